"""How one link holds what differs between its two directions.

A link from a to b that costs 1, and 50 back, has these attributes:

    weight=25.5, forward_from="a", forward_weight=1, reverse_weight=50

Any other amount goes the same way. The plain attribute is the mean of two weights, the smaller of
two capacities, and otherwise the forward value. Once a user has changed it, it holds both ways.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Hashable, Iterator, Mapping
from numbers import Real
from typing import Any

import networkx as nx

from ftroute._errors import TopologyError
from ftroute._graph.capacities import capacity_of, capacity_unit, is_capacity
from ftroute._graph.metric import weight_fault
from ftroute._notation.rates import Rate, read_rate
from ftroute._notation.times import read_seconds
from ftroute._wording import counted

FORWARD_FROM = "forward_from"

# Attributes with these names identify something, and so are not amounts even if they are numbers.
_LABEL = re.compile(
    r"id$|port|name|label|key|index|srlg|risk|group|duct|^(?:source|target|column)", re.IGNORECASE
)


def joined(
    forward: Mapping[str, Any], reverse: Mapping[str, Any], source: Hashable
) -> dict[str, Any]:
    """The attributes of a link, from those of its direction from `source` and of the way back."""
    link = {**forward, **reverse, **forward}
    for name, there in forward.items():
        back = reverse.get(name, there)
        if _differ(name, there, back):
            link[name] = _for_both(name, there, back)
            link |= {FORWARD_FROM: source, f"forward_{name}": there, f"reverse_{name}": back}
    return link


def each_way(link: Mapping[str, Any], name: str, u: Hashable, v: Hashable) -> tuple[Any, Any]:
    """An attribute's value from `u` to `v`, and back. None if the link lacks it."""
    value = link.get(name)
    if FORWARD_FROM not in link:
        return value, value
    there, back = link.get(f"forward_{name}"), link.get(f"reverse_{name}")
    if not _differ(name, there, back) or value != _for_both(name, there, back):
        return value, value
    if link[FORWARD_FROM] not in (u, v):
        warnings.warn(
            f'a link\'s "{FORWARD_FROM}" names neither of its ends, so its {name} holds both ways;'
            " after renaming nodes, rename that too",
            stacklevel=1,
        )
        return value, value
    return (there, back) if link[FORWARD_FROM] == u else (back, there)


def capacities_of(link: Mapping[str, Any], u: Hashable, v: Hashable) -> tuple[Rate, Rate] | None:
    """A link's capacity from `u` to `v`, and back, if it has one."""
    if not (found := capacity_of(link)):
        return None
    name, least = found
    there, back = (read_rate(x, capacity_unit(name)) or least for x in each_way(link, name, u, v))
    return there, back


def _differ(name: str, there: Any, back: Any) -> bool:
    if name == "weight":
        return there is not None and back is not None and bool(there != back)
    if not isinstance(there, Real | str) or not isinstance(back, Real | str) or there == back:
        return False
    amounts = _amount(name, there), _amount(name, back)
    return None not in amounts and amounts[0] != amounts[1] and not _LABEL.search(str(name))


def _amount(name: str, value: object) -> float | None:
    """A number, a rate or a time."""
    if rate := read_rate(value, capacity_unit(name)):
        return rate.amount
    try:
        return read_seconds(str(value), "a time")
    except ValueError:
        return None


def _for_both(name: str, there: Any, back: Any) -> Any:
    if name == "weight":
        # An invalid weight is passed on as it is, so that the later check can name it.
        faulty = [x for x in (there, back) if weight_fault(x)]
        return faulty[0] if faulty else (float(there) + float(back)) / 2
    if is_capacity(name):
        return min(there, back, key=lambda value: _amount(name, value) or 0)
    return there


def undirected(graph: nx.Graph[Any]) -> nx.Graph[Any]:
    """`graph` itself, or if it is directed, a multigraph with a link for each pair of arcs."""
    if not isinstance(graph, nx.DiGraph):
        return graph
    links: nx.MultiGraph[Any] = nx.MultiGraph()
    links.graph.update(graph.graph)
    links.add_nodes_from(graph.nodes(data=True))
    for u, v in graph.edges():
        if not links.has_edge(u, v):
            for key, there, back in _opposite_arcs(graph, u, v):
                links.add_edge(u, v, key)
                links.edges[u, v, key].update(
                    joined(_weighed(there, back), _weighed(back, there), u)
                )
    return links


def _weighed(arc: dict[str, Any], opposite: dict[str, Any]) -> dict[str, Any]:
    """An arc without a weight costs 1, whatever the way back costs."""
    return {"weight": 1.0} | arc if "weight" in opposite else arc


def _opposite_arcs(
    graph: nx.DiGraph[Any], u: Hashable, v: Hashable
) -> Iterator[tuple[Any, dict[str, Any], dict[str, Any]]]:
    """Each key, with its arc and the one back. Parallel arcs pair by key, and else in order."""

    def arcs(tail: Hashable, head: Hashable) -> dict[Any, Any]:
        if not graph.has_edge(tail, head):
            return {}
        return dict(graph[tail][head]) if graph.is_multigraph() else {0: graph[tail][head]}

    there, back = arcs(u, v), arcs(v, u)
    if len(there) != len(back):
        raise TopologyError(
            f"the graph is directed, with {counted(len(there), 'arc')} from {u!r} to {v!r} and"
            f" {len(back)} back, and links go both ways: add the missing arcs, or use"
            " to_undirected()"
        )
    others = (arc for key, arc in back.items() if key not in there)
    for key, arc in there.items():
        yield key, arc, back[key] if key in back else next(others)
