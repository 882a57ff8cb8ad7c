"""When each real router hears of each change, and so which routes it has at each moment.

News floods from both ends of a link as they notice. It crosses a link in the link's delay plus
`flooding`, and only if the link works all that while. Otherwise it waits for the link's repair, as
routers exchange their databases when they meet again. New routes are in use `spf` after the news.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ftroute._arguments import Progress
from ftroute._graph.indexed import IndexedGraph
from ftroute._kernel import Step
from ftroute._limits import check_limit
from ftroute._scenarios.model import Scenario, tick
from ftroute._scenarios.timeline import Spans, Timeline

T = TypeVar("T")

View = frozenset[int]
"""The links that a router's routes leave out."""

MAX_HEARINGS = 50_000_000
# Flows are played target by target, so little need be kept.
_KEPT = 2048


class Change(NamedTuple):
    noticed: float
    link: int
    is_failure: bool


class History(NamedTuple, Generic[T]):
    """A value that changes: `values[0]` holds at first, and `values[i + 1]` from `times[i]` on."""

    times: list[float]
    values: list[T]

    def change(self, time: float, value: T) -> None:
        if self.times and self.times[-1] == time:
            del self.times[-1], self.values[-1]
        if value != self.values[-1]:
            self.times.append(time)
            self.values.append(value)


class Convergence:
    """Nodes and links go by number."""

    def __init__(
        self,
        scenario: Scenario,
        graph: IndexedGraph,
        timeline: Timeline,
        progress: Progress | None = None,
    ) -> None:
        self._graph, self._dead = graph, timeline.dead
        self._crossings = [tick(scenario.delays[link] + scenario.flooding) for link in graph.links]
        self.changes = sorted(
            Change(time, link, is_failure=place % 2 == 0)
            for link, spans in timeline.noticed.items()
            for place, time in enumerate(spans.edges)
            if time < math.inf and graph.ends(link)
        )
        size = len(self.changes) * len(graph.nodes)
        check_limit(scenario.title, size, MAX_HEARINGS, "changes of links times routers")
        self._in_use = np.empty((len(self.changes), len(graph.nodes)))
        """When each router's routes first take each change into account."""
        for number, change in enumerate(self.changes):
            if progress:
                progress("Flooding", number, len(self.changes))
            self._in_use[number] = [tick(time + scenario.spf) for time in self._flood(change)]
        self._shared: dict[View, View] = {}
        self.views = cache(self._views)
        self.hops = lru_cache(_KEPT)(self._hops)
        self._rerouted = lru_cache(_KEPT)(lambda target, view: graph.igp.rerouted(target, [*view]))

    def _flood(self, change: Change) -> list[float]:
        """When each node first hears of a change. One that stays cut off never does."""
        wiring, heard = self._graph.wiring, [math.inf] * len(self._graph.nodes)
        waiting = [(change.noticed, node) for node in self._graph.ends(change.link)]
        while waiting:
            time, node = heapq.heappop(waiting)
            if heard[node] < math.inf:
                continue
            heard[node] = time
            for neighbour, _, link in wiring[node]:
                if heard[neighbour] == math.inf:
                    crossing, dead = self._crossings[link], self._dead.get(link)
                    leaves = dead.first_gap(time, crossing) if dead else time
                    if leaves < math.inf:
                        heapq.heappush(waiting, (tick(leaves + crossing), neighbour))
        return heard

    def _views(self, node: int) -> History[View]:
        """A router's views. Later news of a link never overtakes earlier news of it."""
        history, times = History[View]([], [frozenset()]), self._in_use[:, node].tolist()
        for time, (_, link, is_failure) in sorted(zip(times, self.changes, strict=True)):
            if time < math.inf:
                view = history.values[-1] | {link} if is_failure else history.values[-1] - {link}
                history.change(time, self._shared.setdefault(view, view))
        return history

    def _hops(self, node: int, target: int, always: View) -> History[Sequence[Step]]:
        """A router's next hops, which few of its views change. Some links are `always` out."""
        igp = self._graph.igp
        calm = igp.hops(node, target, ())
        if not (threats := frozenset(igp.threats(node, target, [*self._dead, *always]))):
            return History([], [calm])
        known = {_arcs(calm): calm}

        def hops_in(view: View) -> Sequence[Step]:
            view = view | always if always else view
            if threats.isdisjoint(view):
                return calm
            hops = self._rerouted(target, view).get(node, calm)
            # Steps are equal only to themselves.
            return hops if hops is calm else known.setdefault(_arcs(hops), hops)

        times, views = self.views(node)
        history = History([], [hops_in(views[0])])
        for time, view in zip(times, views[1:], strict=True):
            history.change(time, hops_in(view))
        return history

    def behind(self, node: int) -> Spans:
        """When a router has yet to take into account some change that has been noticed."""
        times = self._in_use[:, node].tolist()
        return Spans([(x.noticed, time) for x, time in zip(self.changes, times, strict=True)])


def _arcs(hops: Sequence[Step]) -> tuple[tuple[int, int], ...]:
    return tuple((hop.arc, hop.onward) for hop in hops)
