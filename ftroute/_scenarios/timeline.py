"""When each link is dead, and when the switches at its ends know it."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

from ftroute._graph.indexed import IndexedGraph
from ftroute._scenarios.model import Event, Scenario, tick


class Spans:
    """A union of intervals of time, each with its start and without its end."""

    def __init__(self, spans: list[tuple[float, float]]) -> None:
        self.edges: list[float] = []
        for start, end in sorted(spans):
            if self.edges and start <= self.edges[-1]:
                self.edges[-1] = max(end, self.edges[-1])
            elif start < end:
                self.edges += start, end

    def holds(self, time: float) -> bool:
        return bisect_right(self.edges, time) % 2 == 1

    def changes(self, start: float, end: float) -> bool:
        return bisect_right(self.edges, start) != bisect_right(self.edges, end)

    def touches(self, start: float, end: float) -> bool:
        return self.holds(start) or self.changes(start, end)

    def first_gap(self, time: float, length: float) -> float:
        """The first moment from `time` on that begins a stretch of this length outside them."""
        while time < math.inf and self.touches(time, tick(time + length)):
            time = self.edges[bisect_right(self.edges, time) | 1]
        return time


class Timeline:
    """A link is dead while it, or a node at either end, has failed. All go by number."""

    def __init__(self, scenario: Scenario, graph: IndexedGraph) -> None:
        dead, noticed, nodes = defaultdict(list), defaultdict(list), defaultdict(list)
        for failure, end in failures(scenario):
            if failure.link:
                links = graph.failed_links([failure.link])
            else:
                links = graph.failed_links([], [failure.node])
                nodes[graph.node_number(failure.node)].append((failure.at, end))
            known = tick(failure.at + scenario.detection * failure.silent)
            for link in links:
                dead[link].append((failure.at, end))
                noticed[link].append((known, end))
        self.dead = {link: Spans(spans) for link, spans in dead.items()}
        self.noticed = {link: Spans(spans) for link, spans in noticed.items()}
        self.dead_nodes = {node: Spans(spans) for node, spans in nodes.items()}
        every = *self.dead.values(), *self.noticed.values()
        self.changes = sorted({time for spans in every for time in spans.edges})
        """Each moment at which any link dies, is noticed to be dead, or is repaired."""

    def down_during(self, start: float, end: float) -> list[int]:
        """The links that are dead at any moment from `start` to `end`."""
        return [link for link, spans in self.dead.items() if spans.touches(start, end)]

    def known_at(self, time: float) -> list[int] | None:
        """The dead links, unless some have yet to be noticed."""
        dead = self.down_during(time, time)
        return dead if all(self.noticed[link].holds(time) for link in dead) else None


def failures(scenario: Scenario) -> Iterator[tuple[Event, float]]:
    """Each failure with the time of its repair, which is infinite if there is none."""
    down: dict[object, Event] = {}
    for event in scenario.events:
        if event.action == "fail":
            down[event.link, event.node] = event
        else:
            yield down.pop((event.link, event.node)), event.at
    for event in down.values():
        yield event, math.inf
