"""One failure as a stream of pings sees it, each time that a drill brings it about."""

from __future__ import annotations

import statistics
import time
from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any

from ftroute._internal.commands import typed_link
from ftroute._internal.networks import Link
from ftroute._internal.results import mean_interval, ratio_interval
from ftroute_controller._drills.outage import INTERVAL_SECONDS, Outage, measure_outage
from ftroute_controller._drills.watching import Watch
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.pinger import Pinger

_PATIENCE_SECONDS = 3.0

# A gap this long has room for a ping that did not come.
_LEAST_GAP_MS = 2 * 1000 * INTERVAL_SECONDS

UNENDING = ("never-resumed", "already-down")
"""The outcomes in which the pair had a way and the method did not find it."""


@dataclass(frozen=True)
class OutageTrial:
    """One repeat of one failure."""

    outcome: str
    """What became of the pings.

    They "resumed"; or "never-resumed", though a way was left; or were "cut-off", since none was.
    They were "already-down" if an earlier failure had stopped them, and "off-path" if they did not
    cross this one.
    """
    lost: int | None = None
    """How many pings were lost, or None if the outage was not measured."""
    outage_ms: float | None = None
    """The longest gap between arrivals, or None unless the pings resumed."""
    gaps_ms: Sequence[tuple[float, float | None]] = field(default=(), repr=False)
    """When arrivals stopped and when they resumed, if they did, from the start of the failure."""


@dataclass(frozen=True)
class FailureResult:
    """One failure, as seen by a stream of pings between two hosts whose path it should be on."""

    kind: str
    """How it failed, as for the `kind` of `live_drill`."""
    node: Hashable | None
    """The switch that failed, if a whole one did."""
    links: list[Link]
    """The links that it took down."""
    watched: tuple[Hashable, Hashable] | None
    """The stream's ends. None if no pair was found whose path the failure was on."""
    trials: Sequence[OutageTrial]
    """What happened in each repeat."""

    @property
    def name(self) -> str:
        """The failed link or switch, as text."""
        return typed_link(self.links[0]) if self.node is None else str(self.node)

    @property
    def lost(self) -> float | None:
        """The pings lost, as a mean over the repeats.

        If traffic never came back, it counts only those that were seen to be lost.
        """
        return statistics.mean(self._losses) if self._losses else None

    @property
    def outage_ms(self) -> float | None:
        """The longest gap between arrivals, as a mean. None if traffic ever failed to come back."""
        return statistics.mean(self._outages) if self._outages else None

    @property
    def _losses(self) -> list[int]:
        return [trial.lost for trial in self.trials if trial.lost is not None]

    @property
    def _outages(self) -> list[float]:
        if any(trial.outcome in UNENDING for trial in self.trials):
            return []
        return [trial.outage_ms for trial in self.trials if trial.outage_ms is not None]

    def summary(self) -> dict[str, Any]:
        """Its fields as plain values, with `lost`, `outage_ms` and their 95% intervals."""
        return {
            **asdict(self),
            **estimate("lost", self._losses),
            **estimate("outage_ms", self._outages),
        }


def estimate(key: str, sample: Sequence[float]) -> dict[str, Any]:
    """The mean under `key`, and its 95% interval, which is None unless the values differ."""
    # A few repeats cannot show their skew, so they get Student's interval as it is.
    interval = mean_interval(sample) or ratio_interval(sample, [1] * len(sample))
    return {
        key: statistics.mean(sample) if sample else None,
        f"{key}_ci": list(interval.within(0)[1:]) if interval else None,
    }


def overall(failures: Sequence[FailureResult]) -> dict[str, Any]:
    """The means over the failures. They are fixed, so the sample is each repeat's own mean.

    An outage that did not end leaves no mean. A failure that cut its pair off, or missed its path,
    has no outage to time, and `timed_failures` counts the rest.
    """
    outcomes = [[trial.outcome for trial in failure.trials] for failure in failures]
    unending = sum(outcome in UNENDING for each in outcomes for outcome in each)
    outages, losses = [], []
    for trials in () if unending else zip(*(x.trials for x in failures if x.trials), strict=True):
        if timed := [trial for trial in trials if trial.outcome == "resumed"]:
            outages.append(statistics.fmean(trial.outage_ms or 0 for trial in timed))
            losses.append(statistics.fmean(trial.lost or 0 for trial in timed))
    return {
        **estimate("mean_outage_ms", outages),
        **estimate("mean_lost", losses),
        "timed_failures": sum(not {"resumed", *UNENDING}.isdisjoint(each) for each in outcomes),
        "never_resumed": unending,
    }


def run_trial(lab: Lab, pinger: Pinger, watch: Watch) -> OutageTrial | None:
    """Bring about a failure and wait for the lab to converge. None if no pair is watched."""
    failure, pair = watch.failure, watch.pair
    began = 0

    def fail() -> None:
        nonlocal began
        began = time.time_ns()
        failure.inflict(lab)

    if pair is None:
        fail()
        lab.converge()
        return None
    ping = pinger.ping_pairs([pair])[pair]
    is_crossed = any(lab.wiring.cable_at(end) in failure.cables for end in ping.hops)
    if ping.outcome == "delivered" and is_crossed:
        patience = _PATIENCE_SECONDS + 4 * (lab.settings.bfd or 0) / 1000
        converge = lab.converge if lab.settings.runs_ospf else None
        outage = measure_outage(pinger, pair, fail, patience, converge)
        trial = trial_of(outage, began, watch.is_cut_off)
    else:
        fail()
        down = "cut-off" if watch.is_cut_off else "already-down"
        trial = OutageTrial("off-path" if ping.outcome == "delivered" else down)
    lab.converge()
    return trial


def trial_of(outage: Outage, began: int, is_cut_off: bool) -> OutageTrial:
    """`began` is the time of the failure, in nanoseconds since 1970."""
    times = sorted((ping.arrived - began) / 1e6 for ping in outage.pings if ping.arrived)
    least = min(_LEAST_GAP_MS, outage.gap_ms or _LEAST_GAP_MS)
    gaps: list[tuple[float, float | None]] = [
        (round(start, 3), round(stop, 3))
        for start, stop in pairwise(times)
        if stop > 0 and stop - start > least - 1e-6
    ]
    if outage.gap_ms is not None:
        return OutageTrial("resumed", outage.lost, outage.gap_ms, gaps)
    gaps.append((round(max(times, default=0), 3), None))
    return OutageTrial("cut-off" if is_cut_off else "never-resumed", outage.lost, None, gaps)
