"""What the rivals that stand for real routers share: they route as OSPF and IS-IS do.

They go by each direction's own cost, and through no overloaded router. A LAN decides nothing: the
router that sends across it chooses the router beyond, and is the one to find that hop dead.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ftroute._graph.metric import Metric
from ftroute._network.router import Engine, Way
from ftroute._rivals.rival import Metered, Rival, RivalEngine

Step = tuple[int, ...]
"""The links from one router to the next: one, or two across a LAN."""


class LinkStateEngine(Engine):
    traits = replace(RivalEngine.traits, routes_as_igp=True)

    def probe(
        self,
        ends: tuple[int, int],
        failed: Sequence[int],
        before: Way | None,
        known: bool,
        is_leaf: bool,
    ) -> Way:
        """A walk also needs its routers' links into LANs, which they check without crossing."""
        way, graph = super().probe(ends, failed, before, known, is_leaf), self.graph
        if not graph.lans or not failed:
            return way
        visited = {ends[0], *graph.ends_of(way.links)}
        entrances = [
            link
            for node in sorted(visited)
            for neighbour, _, link in graph.wiring[node]
            if neighbour in graph.lans and link not in failed
        ]
        return way._replace(needs=[*way.needs, *entrances])


class LinkStateRival(Rival):
    _engine_class = LinkStateEngine

    @property
    def _metric(self) -> Metric:
        return self._indexed.routed

    def _has_route(self, at: int, goal: int) -> bool:
        if self._indexed.overloaded:
            return self._tree(goal)[1][at] < math.inf
        return super()._has_route(at, goal)

    def _if_reversible(self, bound: float) -> float:
        """The bound if every walk can be retraced at its cost, as the proof needs, or else none."""
        graph = self._indexed
        return bound if bound == 1 or (graph.is_symmetric and not graph.overloaded) else math.inf

    def _follow(self, flight: Metered, goal: int) -> int | None:
        """Go by the routing tables to `goal`, or until the failed link that is returned."""
        return self._cross(flight, self._path(flight.at, goal))

    def _cross(self, flight: Metered, links: Iterable[int]) -> int | None:
        """As `_follow`, along these links. A packet does not enter a LAN whose way out is dead."""
        before = len(flight.links)
        dead = flight.follow(links)
        if dead is not None and len(flight.links) > before and flight.at in self._indexed.lans:
            del flight.links[-1], flight.nodes[-1]
        return dead

    def _steps(self, at: int, links: Iterable[int]) -> Iterator[tuple[Step, int]]:
        """A path in steps, each with the node that it leads to."""
        rest = iter(links)
        for link in rest:
            step: Step = (link,)
            at ^= self._ends[link]
            if at in self._indexed.lans and (onward := next(rest, None)) is not None:
                step, at = (link, onward), at ^ self._ends[onward]
            yield step, at
