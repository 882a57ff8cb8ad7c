"""Hold what became of a scenario's packets against its expectations.

The packets may have gone through switches in this process or through a live network: either way
they arrive here as observations.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Any

from ftroute._graph.indexed import Link, Node
from ftroute._results.table import Table, Tabular
from ftroute._scenarios.model import Expectation, Flow, Scenario, tick
from ftroute._scenarios.tables import scenario_tables


@dataclass(frozen=True, slots=True)
class Observation:
    """What became of one packet of a flow."""

    sent: float
    outcome: str
    """"delivered", "unreachable", "gave-up", or "lost" if it vanished."""
    path: Sequence[Node] = ()
    """The nodes that it reached, starting with its source."""
    stretch: float | None = None
    max_header_bytes: int = 0
    latency: float | None = None
    """The seconds from its source to its target, if it was delivered."""
    links: Sequence[Link] = ()
    fault: str | None = None
    """Why the outcome is wrong whatever the scenario expects, or None."""


@dataclass(frozen=True)
class Check:
    """Whether an expectation was met, and what was seen."""

    expectation: Expectation
    met: bool
    seen: str

    def summary(self) -> dict[str, Any]:
        """The check as plain data, with the expectation's value under "expected"."""
        wanted = self.expectation
        return {
            "flow": wanted.flow.name,
            "start": wanted.start,
            "stop": wanted.stop,
            "condition": wanted.condition,
            "expected": wanted.value,
            "seen": self.seen,
            "met": self.met,
        }


@dataclass(frozen=True)
class ScenarioResult(Tabular):
    """The result of `run_scenario`. `to_frame` gives a row for each packet."""

    scenario: Scenario
    observations: Mapping[str, Sequence[Observation]] = field(repr=False)
    """Each flow's packets, by the flow's name, in the order that they were sent."""
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def checks(self) -> list[Check]:
        """One for each expectation."""
        return [
            _check(expectation, self.observations.get(expectation.flow.name, ()))
            for expectation in self.scenario.expectations
        ]

    @property
    def passed(self) -> bool:
        """Whether every expectation was met and no packet's outcome was wrong."""
        packets = (packet for flow in self.observations.values() for packet in flow)
        return all(check.met for check in self.checks) and not any(x.fault for x in packets)

    def summary(self) -> dict[str, Any]:
        """The figures, as `ftroute scenario --json` prints them."""
        return {
            "title": self.scenario.title,
            "passed": self.passed,
            "missed": sum(not check.met for check in self.checks),
            "flows": {
                flow.name: _figures(flow, self.observations.get(flow.name, ()))
                for flow in self.scenario.flows
            },
            "expectations": [check.summary() for check in self.checks],
            "parameters": dict(self.parameters),
        }

    def _records(self) -> Iterator[dict[str, Any]]:
        for flow in self.scenario.flows:
            for number, packet in enumerate(self.observations.get(flow.name, ())):
                yield {
                    "flow": flow.name,
                    "packet": number,
                    "source": flow.source,
                    "target": flow.target,
                    "sent": packet.sent,
                    "outcome": packet.outcome,
                    "latency": packet.latency,
                    "stretch": packet.stretch,
                    "max_header_bytes": packet.max_header_bytes,
                    "fault": packet.fault,
                    "path": list(packet.path),
                }

    def _overview(self) -> list[Table]:
        return scenario_tables(self.summary())


def _figures(flow: Flow, packets: Sequence[Observation]) -> dict[str, Any]:
    outcomes = Counter(packet.outcome for packet in packets)
    return {
        "packets": len(packets),
        "delivered": outcomes["delivered"],
        "unreachable": outcomes["unreachable"],
        "gave_up": outcomes["gave-up"],
        "lost": outcomes["lost"],
        "wrong": sum(packet.fault is not None for packet in packets),
        "outage": _outage(flow, packets),
        "max_stretch": _most(packet.stretch for packet in packets),
        "max_latency": _most(packet.latency for packet in packets),
        "max_header_bytes": _most(packet.max_header_bytes for packet in packets),
    }


def _most(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def _outage(flow: Flow, packets: Sequence[Observation]) -> float:
    """The longest run of undelivered packets, in seconds of sending."""
    longest, began = 0.0, None
    for packet in packets:
        if packet.outcome == "delivered":
            began = None
        else:
            began = packet.sent if began is None else began
            longest = max(longest, packet.sent + flow.interval - began)
    return tick(longest)


_FIGURES = {
    "min_delivered": ("delivered", "{:,} delivered"),
    "max_lost": ("lost", "{:,} lost"),
    "max_outage": ("outage", "{:g} s"),
    "max_stretch": ("max_stretch", "stretch {:.4g}"),
    "max_header_bytes": ("max_header_bytes", "{:,} bytes"),
}
_PATH_RULES: dict[str, Callable[[Sequence[Node], tuple[Node, ...]], bool]] = {
    "path": lambda path, nodes: tuple(path) == nodes,
    "via": lambda path, nodes: set(path).issuperset(nodes),
    "avoid": lambda path, nodes: set(path).isdisjoint(nodes),
}


def _check(wanted: Expectation, observed: Sequence[Observation]) -> Check:
    """An expectation with no packet to hold it against is missed."""
    first = bisect_left(observed, wanted.start, key=attrgetter("sent"))
    past = bisect_left(observed, wanted.stop, key=attrgetter("sent"))
    packets, condition = observed[first:past], wanted.condition
    if not packets:
        return Check(wanted, False, "no packet was sent")
    if condition == "outcome":
        counts = Counter(packet.outcome for packet in packets)
        seen = ", ".join(f"{count:,} {outcome}" for outcome, count in counts.most_common())
        return Check(wanted, set(counts) == {wanted.value}, seen)
    if condition in _FIGURES:
        name, wording = _FIGURES[condition]
        if (value := _figures(wanted.flow, packets)[name]) is not None:
            met = value >= wanted.value if condition == "min_delivered" else value <= wanted.value
            return Check(wanted, met, wording.format(value))
    elif delivered := [packet for packet in packets if packet.outcome == "delivered"]:
        for packet in delivered:
            if not _PATH_RULES[condition](packet.path, wanted.value):
                path = ", ".join(map(str, packet.path))
                return Check(wanted, False, f"at {packet.sent:g} s: {path}")
        return Check(wanted, True, f"all {len(delivered):,} delivered")
    return Check(wanted, False, "no packet was delivered")
