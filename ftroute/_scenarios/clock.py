"""The network as one packet finds it, from the moment that it is sent.

Switches keep no state and links have no queues, so packets cannot affect each other. A packet's
fate follows from what it finds, and a later packet of its flow would find the same until one of
those things changes. The clock notes how long that is.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence

from ftroute._arguments import Progress
from ftroute._kernel import Step
from ftroute._network.router import Engine
from ftroute._scenarios.convergence import Convergence, View
from ftroute._scenarios.model import Scenario, tick
from ftroute._scenarios.timeline import Timeline


class Clock:
    """It serves a flight as its dead links. Nodes and links go by number."""

    def __init__(
        self, scenario: Scenario, engine: Engine, progress: Progress | None = None
    ) -> None:
        graph = engine.graph
        self._timeline = Timeline(scenario, graph)
        self._delays = [scenario.delays[link] for link in graph.links]
        self._standing: dict[int, list[int] | None] = {}
        self.tables: Tables | None = None
        if engine.traits.converges:
            convergence = Convergence(scenario, graph, self._timeline, progress)
            self.tables = Tables(self, convergence, learns_sets=engine.traits.has_converged)
        self.set(0.0, frozenset())

    def set(self, time: float, barred: View) -> None:
        """Start on a new packet, which meets the `barred` links as failures."""
        self.now, self.barred = time, barred
        self.slack = math.inf
        """A packet that is sent less than this much later gets the same answers."""

    def look(self, times: Sequence[float], time: float) -> int:
        """How many of the sorted times have come. Every answer goes through here."""
        count = bisect_right(times, time)
        if count < len(times) and times[count] - time < self.slack:
            self.slack = times[count] - time
        return count

    def __contains__(self, link: object) -> bool:
        """Whether the link's switches know, at this moment, that it is down."""
        if link in self.barred:
            return True
        noticed = self._timeline.noticed.get(link)  # type: ignore[call-overload]
        return noticed is not None and self.look(noticed.edges, self.now) % 2 == 1

    def cross(self, link: int) -> str | None:
        """Advance by a link's delay. If the link is dead meanwhile, give the cause of the loss."""
        left, self.now = self.now, tick(self.now + self._delays[link])
        if self.is_dead(link, left, left):
            return "undetected"
        return "wire" if self.is_dead(link, left, self.now) else None

    def is_dead(self, link: int, start: float, end: float) -> bool:
        """Whether a link is dead at any moment from `start` to `end`."""
        if (dead := self._timeline.dead.get(link)) is None:
            return False
        count = self.look(dead.edges, start)
        return count % 2 == 1 or count != self.look(dead.edges, end)

    def is_node_dead(self, node: int) -> bool:
        dead = self._timeline.dead_nodes.get(node)
        return dead is not None and self.look(dead.edges, self.now) % 2 == 1

    def standing_failures(self, since: float) -> list[int] | None:
        """All the dead links, if each has been known to be dead ever `since`. Otherwise None."""
        changes = self._timeline.changes
        if (count := self.look(changes, since)) != self.look(changes, self.now):
            return None
        if count not in self._standing:
            self._standing[count] = self._timeline.known_at(since)
        return self._standing[count]


class Tables:
    """Converging routers' tables, at the moment that the clock shows."""

    def __init__(self, clock: Clock, convergence: Convergence, learns_sets: bool) -> None:
        """With `learns_sets`, they have converged on a flow's forbidden set from the start."""
        self._clock, self._convergence, self._learns_sets = clock, convergence, learns_sets

    @property
    def _always(self) -> View:
        return self._clock.barred if self._learns_sets else frozenset()

    def left_out(self, node: int) -> View:
        times, views = self._convergence.views(node)
        return views[self._clock.look(times, self._clock.now)] | self._always

    def hops(self, node: int, target: int) -> Sequence[Step]:
        times, hops = self._convergence.hops(node, target, self._always)
        return hops[self._clock.look(times, self._clock.now)]

    def standing_view(self, nodes: Sequence[int], since: float) -> View | None:
        """The one view that these routers have all had ever `since`, if there is one."""
        clock, found = self._clock, set()
        for times, views in map(self._convergence.views, set(nodes)):
            found.update(views[clock.look(times, since) : clock.look(times, clock.now) + 1])
        return found.pop() | self._always if len(found) == 1 else None
