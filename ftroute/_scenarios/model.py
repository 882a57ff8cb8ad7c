"""A scenario, checked against its topology. Every time is in seconds from the start."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from ftroute._arguments import Progress
from ftroute._graph.indexed import Link, Node
from ftroute._network.build import build_network
from ftroute._network.network import Network
from ftroute._network.router import engine_of

OUTCOMES = ("delivered", "unreachable", "gave-up", "lost")


def tick(seconds: float) -> float:
    """To the nanosecond, so that 0.1 + 0.2 and 0.3 are the same moment."""
    return round(seconds, 9)


@dataclass(frozen=True)
class Event:
    """A link or a node fails, or is repaired. Exactly one of `link` and `node` is set."""

    at: float
    action: str
    """"fail" or "repair"."""
    link: Link | None
    node: Node | None
    silent: bool
    """Whether the carrier stays up while frames vanish. A repair repeats its failure's value."""


@dataclass(frozen=True)
class Flow:
    """One packet every `interval`, from `start` until just before `stop`."""

    name: str
    source: Node
    target: Node
    start: float
    stop: float
    interval: float
    forbidden: tuple[Link, ...] = ()
    forbidden_nodes: tuple[Node, ...] = ()
    """What its packets must not touch. Only the source is told."""

    def count_before(self, time: float) -> int:
        """How many packets are sent before `time`."""
        return max(0, math.ceil(round((min(time, self.stop) - self.start) / self.interval, 6)))

    def times(self) -> list[float]:
        """When each packet is sent."""
        return [tick(self.start + i * self.interval) for i in range(self.count_before(self.stop))]


@dataclass(frozen=True)
class Expectation:
    """One condition on the packets that a flow sends from `start` until just before `stop`."""

    flow: Flow
    start: float
    stop: float
    condition: str
    """Its key in the file, such as "max_lost"."""
    value: Any


@dataclass(frozen=True)
class Scenario:
    """What `load_scenario` returns. Nodes and links are those of `graph`."""

    title: str
    topology: str
    graph: nx.MultiGraph[Any] = field(repr=False)
    settings: Mapping[str, Any]
    """Keywords of `build_network`."""
    duration: float
    detection: float
    """How long a silent failure goes unnoticed, in process."""
    delays: Mapping[Link, float] = field(repr=False)
    events: tuple[Event, ...]
    """In order of time."""
    flows: tuple[Flow, ...]
    expectations: tuple[Expectation, ...]
    notices: tuple[str, ...] = ()
    saved: Network | None = field(default=None, repr=False)
    """The network, if the topology is a saved one."""

    @property
    def has_forbidden_sets(self) -> bool:
        return any(flow.forbidden or flow.forbidden_nodes for flow in self.flows)

    def build(self, progress: Progress | None = None, **settings: Any) -> Network:
        """The network to run it on. `settings` are `build_network`'s, and overrule the file's."""
        settings = {**self.settings, **settings}
        if self.saved and engine_of(self.saved).stands_for(settings, self.has_forbidden_sets):
            return self.saved
        return build_network(self.graph, progress=progress, **settings)
