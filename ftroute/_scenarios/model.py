"""A scenario, checked against its topology. Every time is in seconds from the start."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx

from ftroute._arguments import Progress, look_up, real_number
from ftroute._errors import ParameterError
from ftroute._graph.indexed import Link, Node
from ftroute._limits import check_limit
from ftroute._network.build import build_network
from ftroute._network.network import Network
from ftroute._network.router import Router, engine_of
from ftroute._rivals import build_router
from ftroute._tables.schemes import SCHEMES

OUTCOMES = ("delivered", "unreachable", "gave-up", "lost")
MAX_SECONDS = 10**6
MAX_LISTED_PACKETS = 1_000_000
"""The most that may be written out, or sent on a live network. The clock has no such limit."""

TIMERS = {"detection": 0.3, "flooding": 0.001, "spf": 0.05}
"""Each with its default."""
TTL = 64
"""A packet that has looped dies once it has crossed this many links."""


def tick(seconds: float) -> float:
    """To the nanosecond, so that 0.1 + 0.2 and 0.3 are the same moment."""
    return round(seconds, 9)


def _nanoseconds(seconds: float) -> int:
    return round(seconds * 1e9)


@dataclass(frozen=True)
class Event:
    """A link or a node fails, or is repaired. Exactly one of `link` and `node` is set."""

    at: float
    """When it happens, in seconds from the start."""
    action: str
    """"fail" or "repair"."""
    link: Link | None
    """The link, or None if it is a node's."""
    node: Node | None
    """The node, or None if it is a link's."""
    silent: bool
    """Whether the carrier stays up while frames vanish. A repair repeats its failure's value."""


@dataclass(frozen=True)
class Flow:
    """One packet every `interval`, from `start` until just before `stop`."""

    name: str
    """The name that results give it."""
    source: Node
    """The node that sends it."""
    target: Node
    """The node that it is sent to."""
    start: float
    """When its first packet is sent, in seconds."""
    stop: float
    """When it stops sending, in seconds."""
    interval: float
    """The seconds between its packets."""
    forbidden: tuple[Link, ...] = ()
    """The links that its packets must not touch. Only the source is told."""
    forbidden_nodes: tuple[Node, ...] = ()
    """The nodes that they must not touch."""
    group: str | None = None
    """If it is one of many from one table, that table's name, which may be empty."""

    def count_before(self, time: float) -> int:
        """How many packets are sent before `time`."""
        intervals = _nanoseconds(min(time, self.stop) - self.start) / _nanoseconds(self.interval)
        # An interval of 0.333333333 s gives three packets in a second, and not four.
        return max(0, math.ceil(round(intervals, 6)))

    def count_within(self, seconds: float) -> int:
        """How many packets are sent in so many seconds, from one's sending until just before."""
        return -(-_nanoseconds(min(seconds, 2 * MAX_SECONDS)) // _nanoseconds(self.interval))

    def time_of(self, number: int) -> float:
        """When a packet is sent. The first is number 0."""
        return tick(self.start + number * self.interval)

    def times(self) -> list[float]:
        """When each packet is sent."""
        return list(map(self.time_of, range(self.count_before(self.stop))))


@dataclass(frozen=True)
class Expectation:
    """One condition on the packets that a flow sends from `start` until just before `stop`."""

    flow: Flow
    """The flow whose packets it is about."""
    start: float
    """When its window opens, in seconds."""
    stop: float
    """When its window closes, in seconds."""
    condition: str
    """Its key in the file, such as "max_lost"."""
    value: Any
    """The value that the file gives for that key."""


@dataclass(frozen=True)
class Scenario:
    """What `load_scenario` returns. Times are in seconds, and nodes and links are of `graph`."""

    title: str
    """The title that results and reports show."""
    topology: str
    """The topology's name or file, as the scenario gives it."""
    graph: nx.MultiGraph[Any] = field(repr=False)
    """The topology."""
    settings: Mapping[str, Any]
    """Keywords of `build_network`."""
    duration: float
    """How long it lasts."""
    detection: float
    """How long a silent failure goes unnoticed, on the simulated clock."""
    delays: Mapping[Link, float] = field(repr=False)
    """The time that a packet takes to cross each link."""
    events: tuple[Event, ...]
    """The failures and repairs, in order of time."""
    flows: tuple[Flow, ...]
    """The flows of packets."""
    expectations: tuple[Expectation, ...]
    """What must hold for it to pass."""
    notices: tuple[str, ...] = ()
    """What was guessed in reading it."""
    saved: Network | None = field(default=None, repr=False)
    """The network, if the topology is a saved one."""
    flooding: float = TIMERS["flooding"]
    """What news of a change takes at each hop, besides the link's delay."""
    spf: float = TIMERS["spf"]
    """From a router's hearing of a change until its new routes are in use."""
    seed: int = 0
    """What drew its random pairs and failures."""
    drawn: tuple[float, ...] = field(default=(), repr=False)
    """When each random failure came. Their links and nodes are among `events`."""
    gives_delays: bool = True
    """False if the file says nothing of delays, so that `delays` are the clock's default."""

    @property
    def timers(self) -> dict[str, float]:
        """`detection`, `flooding` and `spf`, by name."""
        return {name: getattr(self, name) for name in TIMERS}

    def with_timers(self, **seconds: float) -> Scenario:
        """The same flows and failures, with another `detection`, `flooding` or `spf`.

        Returns
        -------
        A new `Scenario`. This one is not changed.
        """
        timers: dict[str, Any] = {}
        for name, value in seconds.items():
            look_up("timer", name, TIMERS)
            timers[name] = tick(real_number(name, value, 0, MAX_SECONDS))
        return replace(self, **timers)

    @property
    def has_forbidden_sets(self) -> bool:
        """Whether any flow has links or nodes that it must not touch."""
        return any(flow.forbidden or flow.forbidden_nodes for flow in self.flows)

    def build(self, progress: Progress | None = None, **settings: Any) -> Router:
        """The network to run it on. `settings` are `build_network`'s, and overrule the file's.

        The scheme may be any that `build_router` takes. One of ftroute's own gives a `Network`.
        """
        settings = {**self.settings, **settings}
        if settings.get("scheme", "cover") not in SCHEMES:
            return build_router(settings.pop("scheme"), self.graph, progress=progress, **settings)
        if self.saved and engine_of(self.saved).stands_for(settings, self.has_forbidden_sets):
            return self.saved
        return build_network(self.graph, progress=progress, **settings)


def check_scenario(scenario: object) -> None:
    if not isinstance(scenario, Scenario):
        raise ParameterError(f"expected what load_scenario returns, not {type(scenario).__name__}")


def check_listable(scenario: Scenario, purpose: str) -> None:
    """Refuse to handle a scenario's packets one by one, if they are too many."""
    packets = sum(flow.count_before(flow.stop) for flow in scenario.flows)
    check_limit(scenario.title, packets, MAX_LISTED_PACKETS, f"packets {purpose}")
