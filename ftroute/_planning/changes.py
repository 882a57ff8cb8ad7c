"""Changes to a topology as a user states them, on the command line or on the map."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError, UnknownLinkError
from ftroute._graph.indexed import Link, LinkName, either_way
from ftroute._graph.selection import Finder
from ftroute._planning.editor import Editor
from ftroute._results.table import link_name

_KEYED = re.compile(r"(.*) \[(.*)\]")


@dataclass(frozen=True)
class Changes:
    """Changes to links, for `assess`. A link is `(u, v)` or `(u, v, key)`.

    Examples
    --------
    >>> import ftroute
    >>> bool(ftroute.Changes(added=[("a", "c")], capacities=[(("a", "c"), "100G")]))
    True
    """

    added: Sequence[LinkName] = ()
    """Links to add. Unless given its own, each gets a cost and a capacity like the others'."""
    removed: Sequence[LinkName] = ()
    """Links to take away."""
    costs: Sequence[tuple[LinkName, object]] = ()
    """Each link with its new cost, both ways."""
    capacities: Sequence[tuple[LinkName, object]] = ()
    """Each link with its new capacity, such as 40 or "100G"."""

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            has_values = name in ("costs", "capacities")
            if not isinstance(given, list | tuple) or not all(
                _is_pair(x, (2,)) and _is_pair(x[0]) if has_values else _is_pair(x) for x in given
            ):
                each = "((u, v), value)" if has_values else "(u, v)"
                raise ParameterError(f"{name} must come as a list of {each}, not {given!r:.60}")

    def __bool__(self) -> bool:
        return any(astuple(self))


def apply_changes(changes: Changes, editor: Editor) -> list[str]:
    """Make the changes, and say each in words. A link may be named `(u, "v [key]")` too."""
    finder = Finder(editor.graph)
    removed = list(dict.fromkeys(_find(finder, name, editor.graph) for name in changes.removed))
    for link in removed:
        editor.remove_link(link)
    added = [editor.add_link(finder.node(u), finder.node(v)) for u, v, *_ in changes.added]
    finder = Finder(editor.graph)
    changed: dict[Link, None] = {}
    for settings, change in (
        (changes.costs, editor.set_cost),
        (changes.capacities, editor.set_capacity),
    ):
        for name, value in settings:
            link = _find(finder, name, editor.graph, added)
            change(link, value)
            changed[link] = None
    new = set(map(either_way, added))
    return [
        *(f"removed {link_name(link)}" for link in removed),
        *(f"added {editor.describe(link)}" for link in added),
        *(f"changed {editor.describe(x)}" for x in changed if either_way(x) not in new),
    ]


def _is_pair(value: object, lengths: Container[int] = (2, 3)) -> bool:
    """A link's two ends may be followed by its key."""
    return isinstance(value, list | tuple) and len(value) in lengths


def _find(finder: Finder, name: LinkName, graph: nx.Graph[Any], added: Sequence[Link] = ()) -> Link:
    """Of several links between two nodes, a name with no key means the one just `added`."""
    if len(name) == 2 and name[1] not in graph and (keyed := _KEYED.fullmatch(str(name[1]))):
        name = name[0], keyed[1], keyed[2]
    try:
        return finder.link(name, '"V [KEY]" as the second end')
    except UnknownLinkError:
        ends = {finder.node(name[0]), finder.node(name[1])}
        new = [link for link in added if set(link[:2]) == ends]
        if len(name) > 2 or len(new) != 1:
            raise
        return new[0]
