"""TCP and UDP flows through a drill's failures, and what became of them over time."""

from __future__ import annotations

import time
from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple

from ftroute_controller._drills.failures import Failure
from ftroute_controller._drills.traffic import FlowPlan
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.streams import DATAGRAM_BYTES, INTERVAL_NS, Stream

# The quiet time before the first failure, and after the network has converged on each change.
_CALM_SECONDS = 1.5

_SERIES = "throughput_mbits", "sent", "lost", "reordered"


@dataclass(frozen=True)
class FlowResult:
    """One flow. Each list has an entry for each interval, from the start of the flows."""

    protocol: str
    """Either "tcp" or "udp"."""
    rate_mbits: float | None
    """The Mbit/s that it was asked to send. None is as much as TCP can."""
    source: Hashable
    """The node whose host sent it."""
    target: Hashable
    """The node whose host received it."""
    interval_s: float
    """The length of an interval, in seconds."""
    throughput_mbits: list[float]
    """The rate at which data reached the target's application, in Mbit/s."""
    sent: list[int]
    """UDP's datagrams, or TCP's segments."""
    lost: list[int]
    """UDP's datagrams, by when they were sent. For TCP, the segments that it sent again."""
    reordered: list[int]
    """UDP's datagrams that came after a later one. For TCP, the times that its sender saw that."""
    group: int = 0
    """The place, among the flows that were asked for, of the one that this is a pair of."""
    pairs: int = 1
    """How many pairs it is the sum of. A sum has no source or target."""

    @property
    def name(self) -> str:
        """Its protocol and rate, such as "UDP at 50 Mbit/s"."""
        rate = f" at {self.rate_mbits:g} Mbit/s" if self.rate_mbits else ""
        return self.protocol.upper() + rate

    @property
    def hosts(self) -> str:
        """Its two ends, in words."""
        if self.pairs > 1:
            return f"{self.pairs:,} pairs in all"
        return f"{self.source} to {self.target}"

    @property
    def fell_behind(self) -> bool:
        """Whether the machine was too slow to send UDP at its rate."""
        due = (self.rate_mbits or 0) * 1e6 * self.interval_s * len(self.sent) / DATAGRAM_BYTES / 8
        # A slow pair's next datagram may be due just after the end.
        return self.protocol == "udp" and sum(self.sent) + self.pairs < 0.95 * due

    def totals(self) -> dict[str, float]:
        """Its "mean_mbits", "total_sent", "total_lost" and "total_reordered", by name."""
        totals = {f"total_{x}": sum(getattr(self, x)) for x in ("sent", "lost", "reordered")}
        return {"mean_mbits": sum(self.throughput_mbits) / len(self.throughput_mbits), **totals}

    def summary(self) -> dict[str, Any]:
        """Its `totals` and its fields, as plain values."""
        return {**self.totals(), **asdict(self)}


class FlowEvent(NamedTuple):
    """A failure, or the repair of them all, while the flows ran."""

    action: str
    """Either "fail" or "repair"."""
    at: float
    """Seconds from the start of the flows."""


class FlowRun(NamedTuple):
    """One repeat of the flows."""

    flows: Sequence[FlowResult]
    """Each flow between each of its pairs."""
    events: Sequence[FlowEvent]
    """The failures in their order, and then the repair."""


def summed(flows: Sequence[FlowResult], most: int = 0) -> list[FlowResult]:
    """The flows as they are if there are at most `most`, and otherwise the sum of each group."""
    if len(flows) <= most:
        return list(flows)
    return [_sum(list(group)) for _, group in groupby(flows, lambda flow: flow.group)]


def _sum(flows: list[FlowResult]) -> FlowResult:
    if len(flows) == 1:
        return flows[0]
    series: dict[str, Any] = {
        name: list(map(sum, zip(*(getattr(flow, name) for flow in flows), strict=True)))
        for name in _SERIES
    }
    mbits = round(sum(flow.rate_mbits or 0 for flow in flows), 6) or None
    return replace(flows[0], rate_mbits=mbits, source=None, target=None, pairs=len(flows), **series)


def run_flows(lab: Lab, plans: Sequence[FlowPlan], failures: Sequence[Failure]) -> FlowRun:
    """Run the flows together, through each failure in turn and then the repair of all."""
    streams = [Stream(lab, *plan) for plan in plans]
    first = time.time_ns() // INTERVAL_NS + 1
    events = []

    def note(action: str) -> None:
        events.append(FlowEvent(action, (time.time_ns() - first * INTERVAL_NS) / 1e9))

    def rest() -> None:
        # Polling the switches takes processor time, so they are first left to repair in peace.
        time.sleep(_CALM_SECONDS / 3 + lab.blueprint.longest_round_trip)
        lab.converge()
        time.sleep(_CALM_SECONDS)

    time.sleep(_CALM_SECONDS + lab.blueprint.longest_round_trip)
    for failure in failures:
        note("fail")
        failure.inflict(lab)
        rest()
    if failures:
        note("repair")
        for failure in failures:
            failure.repair(lab)
        rest()
    span, hosts = range(first, time.time_ns() // INTERVAL_NS), lab.blueprint.hosts
    flows = [
        FlowResult(
            plan.protocol,
            mbits,
            source=hosts[source].node,
            target=hosts[target].node,
            interval_s=INTERVAL_NS / 1e9,
            throughput_mbits=[counts.received_bytes[x] * 8000 / INTERVAL_NS for x in span],
            sent=[counts.sent[x] for x in span],
            lost=[counts.lost[x] for x in span],
            reordered=[counts.reordered[x] for x in span],
            group=group,
        )
        for group, (plan, stream) in enumerate(zip(plans, streams, strict=True))
        for ((source, target), mbits), counts in zip(
            plan.rates.items(), stream.finish(), strict=True
        )
    ]
    return FlowRun(flows, events)
