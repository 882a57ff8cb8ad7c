"""Failure-Carrying Packets (Lakshminarayanan et al., SIGCOMM 2007).

Every switch holds the whole map. A packet lists the failed links that it has met, and follows a
shortest path without them. It is delivered whenever there is a way, however many links fail.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from ftroute._arguments import look_up
from ftroute._graph.indexed import Ints, Reals
from ftroute._graph.metric import DirectedMetric, Metric
from ftroute._rivals.igp import LinkStateEngine, LinkStateRival
from ftroute._rivals.rival import Leg, Metered, bits, whole_bytes

_ROUNDED_BITS = 6


class _FcpEngine(LinkStateEngine):
    traits = replace(LinkStateEngine.traits, can_be_told=True, avoids_any_set=True)


class FailureCarrying(LinkStateRival):
    name = "fcp"
    _engine_class = _FcpEngine

    def __init__(self, graph: nx.Graph[Any], f: int) -> None:
        super().__init__(graph)
        self.f = f
        self._is_real = self._indexed.u != self._indexed.v
        self._link_bits = bits(int(self._is_real.sum()))
        self._map_bits = self._bits_of_map(self._indexed.costs, _weight_bits)
        self._last_set: tuple[list[int], Ints] | None = None

    def _bits_of_map(self, costs: Reals, bits_of: Callable[[Reals], int]) -> int:
        there, back = costs.reshape(-1, 2)[self._is_real].T
        # Each link is listed once, under its lower end. A bit for each says where lists end.
        size = len(self._indexed.nodes) + len(there) * (1 + self._node_bits) + bits_of(there)
        if (is_uneven := back != there).any():
            # A bit says which links cost something else on the way back.
            size += len(there) + bits_of(back[is_uneven])
        return size

    def stretch_bound(self, failures: int) -> float:
        # Each leg is a shortest path from where the packet stands, so is at most the way back to
        # the source and on from there.
        return self._if_reversible(2.0 ** min(failures + 1, 1000) - 1)

    def _has_route(self, at: int, goal: int) -> bool:
        if self._indexed.overloaded:
            return self._metric.shortest_path(at, goal, ()) is not None
        return super()._has_route(at, goal)

    def _steer(self, flight: Metered) -> Leg[str]:
        carried, alive = list(flight.told), {flight.at, flight.target}
        flight.set_bits = self._bits_of_set(flight.at, carried) if carried else 0
        flight.header_bits += 1 + self._bits_told(flight)
        while (path := self._way(flight, carried, alive)) is not None:
            if (link := (yield from self._cross(flight, path))) is None:
                return "delivered"
            carried.append(link)
            alive.add(flight.at)
            flight.header_bits += 1 + self._link_bits
            # One search for each failure, as if the switches further on had its result cached.
            flight.repairs += 1
            flight.repair_bytes += whole_bytes(self._map_bits + flight.header_bits)
        # The packet may not return through an overloaded source, so it cannot prove a cut.
        is_stranded = flight.links and flight.nodes[0] in self._indexed.overloaded
        return "gave-up" if is_stranded else "unreachable"

    def _bits_told(self, flight: Metered) -> int:
        """What the header says of the source's set: the set, or else just the path round it.

        Only a switch that knows the set can repair, so a path will do only if nothing else is down.
        """
        if not flight.told:
            return 0
        size = flight.set_bits
        if flight.failed is not None and set(flight.told).issuperset(flight.failed):
            at, ports = flight.at, 0
            for link in self._metric.shortest_path(at, flight.target, flight.told) or ():
                ports += self._port_bits(at)
                at ^= self._ends[link]
            size = min(size, ports)
        # One more bit says whether the header has the set or the path.
        return 1 + size

    def _bits_of_set(self, source: int, links: list[int]) -> int:
        """The bits to list the links that the source can reach, or the nodes beyond if shorter."""
        graph = self._indexed
        if self._last_set is None or self._last_set[0] != links:
            self._last_set = list(links), graph.sides(links)
        sides = self._last_set[1]
        ends = np.column_stack((graph.u[links], graph.v[links]))[self._is_real[links]]
        is_inside = sides[ends] == sides[source]
        is_leaving = is_inside[:, 0] != is_inside[:, 1]
        beyond = len(np.unique(ends[is_leaving][~is_inside[is_leaving]]))
        within, leaving = int(is_inside.all(axis=1).sum()), int(is_leaving.sum())
        all_links = int(self._is_real.sum())
        by_nodes = _bits_of_choice(beyond, len(graph.nodes)) + _bits_of_choice(within, all_links)
        return 1 + min(by_nodes, _bits_of_choice(within + leaving, all_links))

    def _way(self, flight: Metered, carried: list[int], alive: set[int]) -> list[int] | None:
        """`alive` has the packet's ends and the switches that met its failures."""
        return self._metric.shortest_path(flight.at, flight.target, carried)

    def _table_bits(self, node: int) -> float:
        return self._map_bits


class Presuming(FailureCarrying):
    """FCP that takes a router to be dead once so many of its links are, as ftroute does.

    The listed links show which those are. If there is no way round them, the packet goes on link
    by link, so FCP's promise stands.
    """

    name = "fcp-presuming"

    def __init__(self, graph: nx.Graph[Any], f: int, protect: str) -> None:
        super().__init__(graph, f)
        self._settings = {"protect": protect}
        self._dead_links = look_up("protection", protect, {"links": 2, "nodes": 1})
        # One more bit for each link says which of its ends the packet did not reach.
        self._link_bits += 1

    def stretch_bound(self, failures: int) -> float:
        return super().stretch_bound(failures) if failures < self._dead_links else math.inf

    def _way(self, flight: Metered, carried: list[int], alive: set[int]) -> list[int] | None:
        graph = self._indexed
        ends = Counter(node for link in carried[len(flight.told) :] for node in graph.ends(link))
        alive = alive | graph.lans
        dead = [x for x, count in ends.items() if count >= self._dead_links and x not in alive]
        if dead:
            around = [link for node in dead for _, _, link in graph.wiring[node]]
            if (path := super()._way(flight, carried + around, alive)) is not None:
                return path
        return super()._way(flight, carried, alive)


class Rounded(FailureCarrying):
    """FCP whose map gives costs in six bits, on a logarithmic scale, if that makes it smaller."""

    name = "fcp-rounded"

    def __init__(self, graph: nx.Graph[Any], f: int) -> None:
        super().__init__(graph, f)
        self._costs, self._step = self._indexed.costs, 1.0
        is_paid = (self._costs > 0) & self._is_real.repeat(2)
        logs = np.log(self._costs[is_paid])
        if not len(logs) or not np.ptp(logs):
            return
        # One code is for a link that costs nothing. The scale's two ends are doubles.
        step, rounded = np.ptp(logs) / (2**_ROUNDED_BITS - 2), self._costs.copy()
        rounded[is_paid] = np.exp(logs.min() + np.rint((logs - logs.min()) / step) * step)
        size = 128 + self._bits_of_map(rounded, lambda costs: _ROUNDED_BITS * len(costs))
        if size < self._map_bits:
            self._costs, self._step, self._map_bits = rounded, math.exp(step), size

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_metric"}

    @cached_property
    def _metric(self) -> Metric:
        graph = self._indexed
        if self._step == 1:
            return graph.routed
        return DirectedMetric(len(graph.nodes), graph.u, graph.v, self._costs, graph.overloaded)

    def stretch_bound(self, failures: int) -> float:
        """Rounding favours one path over another by at most a step of the scale."""
        return super().stretch_bound(failures) * self._step


def _bits_of_choice(count: int, among: int) -> int:
    """The bits to name `count` of so many things: as a list or as a bitmap, and which it is."""
    return 1 + min(1 + count * (1 + bits(among)), among)


def _weight_bits(weights: Reals) -> int:
    """The least of: doubles, a list of the distinct values, and fixed-point decimals."""
    distinct = len(np.unique(weights))
    sizes = [64 * len(weights), 64 * distinct + bits(distinct) * len(weights)]
    for places in range(10):
        if weights.max(initial=0) < 1e15 and (weights.round(places) == weights).all():
            sizes.append(bits(1 + round(weights.max(initial=0) * 10**places)) * len(weights))
    return min(sizes)
