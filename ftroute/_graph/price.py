"""What a forbidden set costs a pair of nodes, whichever scheme routes them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import networkx as nx

from ftroute._errors import ParameterError, TopologyError
from ftroute._graph.indexed import IndexedGraph
from ftroute._graph.metric import Metric, weight_fault
from ftroute._graph.two_way import each_way
from ftroute._notation.numbers import finite
from ftroute._notation.spelling import plain
from ftroute._notation.times import read_seconds
from ftroute._wording import examples, quoted

COST, HOPS = "cost", "hops"


class Price(NamedTuple):
    """The sum of the links' costs, or of another attribute, along three ways between two nodes.

    All three avoid the failed links. The two best ways are the best by cost, whatever is summed.
    """

    walk: float
    """The sum along the way that the packet took."""
    allowed: float
    """The sum along the best way that avoids the forbidden set."""
    free: float
    """The sum along the best way if nothing were forbidden."""

    @property
    def ratio(self) -> float:
        """`allowed / free`. So 1.11 means that the set adds 11%."""
        if math.isclose(self.allowed, self.free, rel_tol=1e-12):
            return 1.0
        return self.allowed / self.free if self.free else math.inf


class Pricing:
    """Prices in cost, and in each of some link attributes. Nodes and links go by number."""

    def __init__(
        self, graph: IndexedGraph, topology: nx.MultiGraph[Any], attributes: Iterable[str] = ()
    ) -> None:
        self._graph = graph
        self._arcs = {name: _arcs(graph, topology, name) for name in attribute_names(attributes)}
        self.measures = (COST, *self._arcs)

    def of(
        self,
        metric: Metric,
        ends: tuple[int, int],
        failed: Sequence[int],
        forbidden: Sequence[int],
        walk: Sequence[int] = (),
    ) -> dict[str, Price]:
        """The price in each measure. It is empty if the failures and the set leave no way."""
        allowed = free = metric.shortest_path(*ends, failed)
        # Search again only if the set is in the way: a path of equal cost may have another delay.
        if free and not set(free).isdisjoint(forbidden):
            allowed = metric.shortest_path(*ends, [*failed, *forbidden])
        if free is None or allowed is None:
            return {}
        ways, source = (walk, allowed, free), ends[0]
        prices = {COST: Price(*(metric.cost(source, way) for way in ways))}
        for name, arcs in self._arcs.items():
            prices[name] = Price(*(self._sum(arcs, source, way) for way in ways))
        return prices

    def _sum(self, arcs: Sequence[tuple[float, float]], at: int, links: Iterable[int]) -> float:
        values = []
        for link in links:
            is_back = at != self._graph.u[link]
            values.append(arcs[link][int(is_back)])
            at ^= self._graph.both_ends[link]
        return math.fsum(values)


def attribute_names(given: object) -> list[str]:
    """One name or several, without that of the cost, which is always priced."""
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        raise ParameterError(f"a price is in a link attribute, given by its name; not {given!r}")
    return [str(name) for name in dict.fromkeys(names) if name != COST]


def _arcs(
    graph: IndexedGraph, topology: nx.MultiGraph[Any], wanted: str
) -> list[tuple[float, float]]:
    """Each link's value from its lower end, and back. Times with a unit are given in seconds."""
    records: list[Mapping[Any, Any]] = [topology.edges[link] for link in graph.links]
    names = list(dict.fromkeys(name for record in records for name in record))
    alike = [name for name in names if plain(str(name)) == plain(wanted)]
    if not alike and wanted == HOPS:
        return [(1.0, 1.0)] * len(records)
    if not alike:
        raise ParameterError(
            f"no link has the attribute {quoted(wanted)} to give a price in;"
            f" there are {examples([*names, HOPS], 12)}"
        )
    name = wanted if wanted in alike else alike[0]
    arcs, have_units = [], set()
    for (u, v, _), record in zip(graph.links, records, strict=True):
        cells = each_way(record, name, u, v) if u != v else (0, 0)
        link = f"link {quoted(u)} - {quoted(v)}"
        there, back = (_amount(cell, link, name) for cell in cells)
        arcs.append((there, back))
        have_units |= {isinstance(x, str) and finite(x) is None for x in cells if finite(x) != 0}
    if len(have_units) > 1:
        raise TopologyError(f"some links' {quoted(name)} has a unit and some not; give each one")
    return arcs


def _amount(cell: Any, link: str, name: object) -> float:
    if cell is None or cell == "":
        raise TopologyError(f"{link} has no {quoted(name)}, and a price needs it on every link")
    said = f"{link} has {quoted(name)} = {quoted(cell)}, which"
    value = cell
    if isinstance(cell, str) and (value := finite(cell)) is None:
        try:
            value = read_seconds(cell, "a number or a time")
        except ValueError as error:
            raise TopologyError(f"{said} {error}") from None
    if fault := weight_fault(value):
        raise TopologyError(f"{said} {fault}")
    return float(value)
