"""TCP and UDP flows through a drill's failures, and what became of them over time."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import networkx as nx

from ftroute import ParameterError
from ftroute._internal.networks import read_rate
from ftroute._internal.switching import look_up
from ftroute_controller._drills.failures import Failure
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.pinger import Pair
from ftroute_controller._lab.streams import DATAGRAM_BYTES, INTERVAL_NS, PROTOCOLS, Counts, Stream
from ftroute_controller._plan.blueprint import Blueprint
from ftroute_controller._plan.wiring import Cable

# In Mbit/s. One process sends and receives each of UDP's datagrams.
_UDP_MBITS, _LEAST_MBITS = 10.0, 0.1
_MOST_MBITS = {"tcp": 10_000.0, "udp": 200.0}

# The quiet time before the first failure, and after the network has converged on each change.
_CALM_SECONDS = 1.5


class FlowPlan(NamedTuple):
    protocol: str
    mbits: float | None


@dataclass(frozen=True)
class FlowResult:
    """One flow. Each list has an entry for each interval, from the start of the flows."""

    protocol: str
    rate_mbits: float | None
    """What it was asked to send. None is as much as TCP can."""
    source: Hashable
    target: Hashable
    interval_s: float
    throughput_mbits: list[float]
    """Of data that reached the target's application."""
    sent: list[int]
    """UDP's datagrams, or TCP's segments."""
    lost: list[int]
    """UDP's datagrams, by when they were sent. For TCP, the segments that it sent again."""
    reordered: list[int]
    """UDP's datagrams that came after a later one. For TCP, the times that its sender saw that."""

    @property
    def name(self) -> str:
        rate = f" at {self.rate_mbits:g} Mbit/s" if self.rate_mbits else ""
        return self.protocol.upper() + rate

    @property
    def fell_behind(self) -> bool:
        """Whether the machine was too slow to send UDP at its rate."""
        due = (self.rate_mbits or 0) * 1e6 * self.interval_s * len(self.sent)
        return self.protocol == "udp" and sum(self.sent) * DATAGRAM_BYTES * 8 < 0.95 * due

    def summary(self) -> dict[str, Any]:
        totals = {f"total_{x}": sum(getattr(self, x)) for x in ("sent", "lost", "reordered")}
        mean = sum(self.throughput_mbits) / len(self.throughput_mbits)
        return {"mean_mbits": mean, **totals, **asdict(self)}


class FlowEvent(NamedTuple):
    """A failure, or the repair of them all, at so many seconds from the start of the flows."""

    action: str
    at: float


def plan_flows(flows: Iterable[str]) -> list[FlowPlan]:
    """From words such as "tcp" and "udp:50M"."""
    if isinstance(flows, str):
        raise ParameterError(f"flows must come as a list, not {flows!r}")
    plans = []
    for flow in flows:
        protocol, colon, text = str(flow).partition(":")
        look_up("protocol", protocol := protocol.lower(), PROTOCOLS)
        mbits = _UDP_MBITS if protocol == "udp" else None
        if colon:
            rate, most = read_rate(text), _MOST_MBITS[protocol]
            mbits = 0 if rate is None else rate.amount / 1e6 if rate.has_unit else rate.amount
            if not _LEAST_MBITS <= mbits <= most:
                raise ParameterError(
                    f"a {protocol.upper()} flow's rate is from 100k to {most:g}M bits a second, "
                    f"as in {protocol}:20M; not {text!r}"
                )
        plans.append(FlowPlan(protocol, mbits))
    return plans


def most_exposed(blueprint: Blueprint, failures: Sequence[Failure], pairs: list[Pair]) -> Pair:
    """The pair that stays connected, if any does, and has the most failures on its path.

    It counts ftroute's paths and the shortest alike, so that every method gets the same pair.
    """
    wiring, down = blueprint.wiring, set[Cable]()
    hits: Counter[Pair] = Counter()
    homes = {pair: tuple(map(blueprint.switch_of, pair)) for pair in pairs}
    for failure in failures:
        graph, failed = wiring.graph(down), [wiring.links[cable] for cable in sorted(down)]
        steps = {frozenset(end.switch for end in cable) for cable in failure.cables}
        for pair, (u, v) in homes.items():
            if u != v and nx.has_path(graph, u, v):
                shortest = nx.utils.pairwise(nx.dijkstra_path(graph, u, v))
                ours = wiring.network.route(wiring.nodes[u], wiring.nodes[v], failed).links
                hits[pair] += not steps.isdisjoint(map(frozenset, shortest))
                hits[pair] += not set(failure.cables).isdisjoint(wiring.cables(ours))
        down.update(failure.cables)
    graph, dead = wiring.graph(down), {failure.switch for failure in failures}

    def merit(pair: Pair) -> tuple[bool, int, bool]:
        survives = dead.isdisjoint(homes[pair]) and nx.has_path(graph, *homes[pair])
        return survives and hits[pair] > 0, hits[pair], survives

    return max(pairs, key=merit)


def run_flows(
    lab: Lab, plans: Sequence[FlowPlan], pair: Pair, failures: Sequence[Failure]
) -> tuple[list[FlowResult], list[FlowEvent]]:
    """Run the flows together, through each failure in turn and then the repair of all."""
    streams = [Stream(lab, pair, *plan) for plan in plans]
    first = time.time_ns() // INTERVAL_NS + 1
    events = []

    def note(action: str) -> None:
        events.append(FlowEvent(action, (time.time_ns() - first * INTERVAL_NS) / 1e9))

    def rest() -> None:
        # Polling the switches takes processor time, so they are first left to repair in peace.
        time.sleep(_CALM_SECONDS / 3)
        lab.converge()
        time.sleep(_CALM_SECONDS)

    time.sleep(_CALM_SECONDS)
    for failure in failures:
        note("fail")
        failure.inflict(lab)
        rest()
    if failures:
        note("repair")
        for failure in failures:
            failure.repair(lab)
        rest()
    span = range(first, time.time_ns() // INTERVAL_NS)
    ends = [lab.blueprint.hosts[host].node for host in pair]
    counts = [stream.finish() for stream in streams]
    return [_result(*each, ends, span) for each in zip(plans, counts, strict=True)], events


def _result(plan: FlowPlan, counts: Counts, ends: list[Hashable], span: range) -> FlowResult:
    return FlowResult(
        plan.protocol,
        plan.mbits,
        source=ends[0],
        target=ends[1],
        interval_s=INTERVAL_NS / 1e9,
        throughput_mbits=[counts.received_bytes[x] * 8000 / INTERVAL_NS for x in span],
        sent=[counts.sent[x] for x in span],
        lost=[counts.lost[x] for x in span],
        reordered=[counts.reordered[x] for x in span],
    )
