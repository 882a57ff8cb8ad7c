"""The figures of a flow, and of all flows together, from their runs of packets."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from statistics import fmean
from typing import Any

from ftroute._results.intervals import mean_interval
from ftroute._scenarios.model import Flow, Scenario, tick
from ftroute._scenarios.packets import CAUSES, PacketRun

Figures = dict[str, Any]


def flow_figures(flow: Flow, runs: Sequence[PacketRun]) -> Figures:
    """Those that a live network gives too."""
    outcomes: Counter[str] = Counter()
    for packet, size in runs:
        outcomes[packet.outcome] += size
    lengths = (
        last.packet.sent + last.size * flow.interval - first.packet.sent
        for outage in outages(runs)
        for first, last in [(outage[0], outage[-1])]
    )
    return {
        "packets": outcomes.total(),
        "delivered": outcomes["delivered"],
        "unreachable": outcomes["unreachable"],
        "gave_up": outcomes["gave-up"],
        "lost": outcomes["lost"],
        "wrong": sum(size for packet, size in runs if packet.fault is not None),
        "outage": tick(max(lengths, default=0.0)),
        "max_stretch": _most(packet.stretch for packet, _ in runs),
        "max_latency": _most(packet.latency for packet, _ in runs),
        "max_header_bytes": _most(packet.max_header_bytes for packet, _ in runs),
    }


def clock_figures(flow: Flow, runs: Sequence[PacketRun]) -> Figures:
    """Those that only the simulated clock knows."""
    return {
        "causes": {x: sum(size for packet, size in runs if packet.cause == x) for x in CAUSES},
        "cut_off": sum(size for packet, size in runs if packet.is_cut_off),
        "looped": sum(size for packet, size in runs if packet.has_looped),
        "reordered": _reordered(flow, runs),
        "mean_latency": _mean((packet.latency, size) for packet, size in runs),
        "mean_added_delay": _mean((packet.added_delay, size) for packet, size in runs),
        "max_added_delay": _most(packet.added_delay for packet, _ in runs),
    }


def total_figures(flows: Sequence[Figures]) -> Figures:
    """From each flow's figures of both kinds."""
    counts = ("packets", "delivered", "wrong", "cut_off", "looped", "reordered")
    totals: Figures = {name: sum(flow[name] for flow in flows) for name in counts}
    totals["undelivered"] = totals["packets"] - totals["delivered"]
    totals["causes"] = {x: sum(flow["causes"][x] for flow in flows) for x in CAUSES}
    totals["flows_hit"] = sum(flow["delivered"] < flow["packets"] for flow in flows)
    for name in ("outage", "max_added_delay"):
        totals[name] = _most(flow[name] for flow in flows)
    for name in ("mean_latency", "mean_added_delay"):
        totals[name] = _mean((flow[name], flow["delivered"]) for flow in flows)
    return totals


def outages(runs: Sequence[PacketRun]) -> Iterator[list[PacketRun]]:
    """Each stretch of undelivered packets."""
    groups = groupby(runs, lambda run: run.packet.outcome == "delivered")
    return (list(group) for is_delivered, group in groups if not is_delivered)


def losses_by_failure(scenario: Scenario, flows: Iterable[Sequence[PacketRun]]) -> list[int]:
    """For each drawn failure, the undelivered packets that had a way.

    Packets are not independent draws, but failures are. A whole outage is charged to the last
    failure before its first packet ended, so that no two share one.
    """
    times = sorted({*scenario.drawn, *(x.at for x in scenario.events if x.action == "fail")})
    losses = dict.fromkeys(times, 0)
    for outage in (outage for runs in flows for outage in outages(runs)):
        first = outage[0].packet
        links = [*first.links, first.lost_on] if first.lost_on else first.links
        ended = tick(first.sent + math.fsum(scenario.delays[link] for link in links))
        if place := bisect_right(times, ended):
            losses[times[place - 1]] += sum(size for x, size in outage if not x.is_cut_off)
    return [losses[time] for time in scenario.drawn]


def per_failure(losses: Sequence[int], least: float = 0) -> Mapping[str, Any]:
    """The mean with its 95% interval, which is None if too few failures lost anything."""
    interval = mean_interval(losses)
    return {
        "lost_per_failure": fmean(losses) if losses else None,
        "lost_per_failure_ci": interval and list(interval.within(least)[1:]),
    }


def _reordered(flow: Flow, runs: Sequence[PacketRun]) -> int:
    """The packets that arrive after one that was sent later, as RFC 4737 counts them."""
    count, first_of_later = 0, math.inf
    for packet, size in reversed(runs):
        if packet.latency is not None:
            arrives = tick(packet.sent + packet.latency)
            if first_of_later < math.inf:
                in_order = math.floor(round((first_of_later - arrives) / flow.interval, 6)) + 1
                count += size - min(max(in_order, 0), size)
            first_of_later = min(first_of_later, arrives)
    return count


def _most(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def _mean(weighted: Iterable[tuple[float | None, int]]) -> float | None:
    known = [(value, weight) for value, weight in weighted if value is not None]
    total = sum(weight for _, weight in known)
    return tick(math.fsum(value * weight for value, weight in known) / total) if total else None
