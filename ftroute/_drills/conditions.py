"""What a drill's packets met, in words, for the terminal and the page."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ftroute._graph.indexed import Link, Node
from ftroute._results.table import link_name
from ftroute._wording import counted, listed

_MOST_NAMED = 5

# What one failure is, and where it falls. Most models stop early once a pair is cut off.
_MODELS = {
    "path-hitting": ("link", "on each packet's shortest path"),
    "walk-hitting": ("link", "on the path that the scheme picks for each packet"),
    "uniform": ("link", "anywhere at random, afresh for each packet"),
    "cuts": ("link", "where each packet's two ends are most weakly joined"),
    "nodes": ("router", "for each packet, on its shortest path where possible"),
    "srlg": ("group", "for each packet, where a group is links that share a risk"),
    "disc": ("disc-shaped area", "for each packet, with every link that crosses one"),
}


def conditions(
    given: Mapping[str, Any],
    name_link: Callable[[Link], str] = link_name,
    *,
    names_model: bool = False,
) -> str:
    """The words that follow "with": what was down or forbidden, what was drawn, and any TTL."""
    parts = [
        f"{some_named(given.get(nodes, ()), given.get(links, ()), name_link)} {state}"
        for nodes, links, state in (
            ("failed_nodes", "failed_links", "down"),
            ("forbidden_nodes", "forbidden", "forbidden"),
        )
        if given.get(nodes) or given.get(links)
    ]
    if given.get("failures"):
        parts.append(_drawn(given["failures"], given.get("model") or "a model", names_model))
    parts = parts or ["nothing down"]
    if given.get("known"):
        parts.append("the failures told in advance to each source that can use them")
    if given.get("ttl"):
        parts.append(f"a limit (TTL) of {counted(given['ttl'], 'hop')}")
    return ", and ".join(parts)


def some_named(
    nodes: Sequence[Node], links: Sequence[Link], name_link: Callable[[Link], str] = link_name
) -> str:
    """Such as "the node a and the links b - c and c - d", or only counts if they are many."""
    is_few = len(nodes) + len(links) <= _MOST_NAMED
    kinds = {"node": list(map(str, nodes)), "link": list(map(name_link, links))}
    return " and ".join(
        f"the {noun}{'s' * (len(names) > 1)} {listed(names)}"
        if is_few
        else counted(len(names), noun)
        for noun, names in kinds.items()
        if names
    )


def _drawn(count: int, model: str, names_model: bool) -> str:
    kind, _, value = model.partition(":")
    if kind not in _MODELS:
        return f"{counted(count, 'failure')} drawn for each packet by {model}"
    noun, where = _MODELS[kind]
    if names_model:
        where += f" (called {model} failures)"
    elif value:
        where += f" (radius {value})" if kind == "disc" else f" (by the attribute {value})"
    return f"{'up to ' * (count > 1)}{counted(count, f'failed {noun}')} {where}"
