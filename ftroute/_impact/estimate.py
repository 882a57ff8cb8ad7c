"""How long an analysis would take, worked out in a moment from a few random descents.

The figure comes from counts and not from a clock, so the same work is refused on every machine.
"""

from __future__ import annotations

from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

from ftroute._failures.branching import Branching
from ftroute._failures.risks import NO_WINDOW, Risks, Window
from ftroute._impact.effects import demands_on
from ftroute._impact.refusal import TooMuchWork, sampling
from ftroute._impact.totals import Steps
from ftroute._impact.traffic import MAX_PAIRS, USUAL_SAMPLE, Traffic, choose_traffic
from ftroute._network.router import Router
from ftroute._rivals.ecmp import Converged
from ftroute._traffic.pairs import Demands
from ftroute._wording import roughly

MAX_SECONDS = 1800.0
MAX_SETS = 20_000_000

_PROBES = 30
_MOST_PAIRS_TO_FIT = 30_000
_SAMPLE_SECONDS = 60.0

# For a set; for each number in its totals; and for each part that it touches.
_SET_SECONDS, _NUMBER_SECONDS, _TOUCH_SECONDS = 30e-6, 10e-9, 4e-6
# For each arc that the kernel looks at under ecmp.
_ARC_SECONDS = 100e-9
_SET_PROBES = 200


@dataclass(frozen=True)
class Estimate:
    """In seconds of one core."""

    sets: int
    parts: int
    """The demands, or under ecmp the destinations."""
    calm_seconds: float
    walk_seconds: float
    """For every part's effect under every set."""
    all_seconds: float
    each_seconds: float
    """For one set of a sample, which shares little with the others."""

    def seconds(self, sample: int | None) -> float:
        if sample is None or sample >= self.sets:
            return self.all_seconds
        return self.calm_seconds + sample * self.each_seconds

    def fits(self, sample: int | None) -> bool:
        sets = min(self.sets, sample or self.sets)
        return self.seconds(sample) <= MAX_SECONDS and sets <= MAX_SETS

    def sample_within(self, seconds: float) -> int:
        """A number of sets that would take about so long."""
        return max(1, _one_digit(seconds / self.each_seconds))

    def way_out(self) -> str:
        """Options with which the work fits. Demands are sampled only if nothing else will do."""
        share, words = 1.0, []
        if self.calm_seconds > MAX_SECONDS / 4:
            share = _SAMPLE_SECONDS / 20 / self.calm_seconds
            words.append(f"--pairs {max(1, _one_digit(self.parts * share))}")
        sets = self.sample_within(_SAMPLE_SECONDS / share)
        if self.sets > 1 and (share == 1 or sets < self.sets):
            words.insert(0, f"--sample {min(sets, self.sets - 1)}")
        return " ".join(words)


def _one_digit(number: float) -> int:
    return int(float(f"{number:.1g}"))


def _span(seconds: float) -> str:
    if seconds < 90:
        return "a minute"
    if seconds < 7200:
        return f"{seconds / 60:.0f} minutes"
    return f"{roughly(round(seconds / 3600))} hours"


def refuse_if_too_long(
    router: Router, traffic: Traffic, risks: Risks, most: int, sample: int | None, limit: bool
) -> None:
    """Without `limit`, refuse only what would not fit in memory."""
    is_ecmp = isinstance(router, Converged)

    def exact_way() -> str:
        if is_ecmp:
            return ""
        work = estimate(Converged(router.graph, most), traffic, risks, most)
        advice = f"--scheme ecmp is exact, in about {_span(work.all_seconds)}"
        return advice if work.fits(None) else ""

    if not is_ecmp and traffic.origin == "uniform" and len(traffic) > MAX_PAIRS:
        raise TooMuchWork(
            f"uniform traffic here is {len(traffic):,} demands, over the limit of {MAX_PAIRS:,} for"
            f" {router.name}",
            [exact_way(), "give --demands", sampling(f"--pairs {USUAL_SAMPLE}")],
        )
    sets = risks.count_sets(most)
    sets = min(sets, sample or sets)
    if not limit and sets <= MAX_SETS:
        return
    work = estimate(router, traffic, risks, most)
    if not work.fits(sample):
        raise TooMuchWork(
            f"{roughly(sets)} failure sets and {len(traffic):,} demands would take about"
            f" {_span(work.seconds(sample))} of one core under {router.name}",
            [
                exact_way(),
                sampling(work.way_out()),
                "check fewer --failures" if most > 1 else "",
                "give --no-limit" if sets <= MAX_SETS else "",
            ],
        )


def estimate(router: Router, traffic: Traffic, risks: Risks, most: int) -> Estimate:
    most = min(most, len(risks))
    if isinstance(router, Converged):
        return _by_destination(router, traffic, risks, most)
    return by_walk(router, traffic, risks, most)


def by_walk(router: Router, traffic: Traffic, risks: Risks, most: int) -> Estimate:
    rng, parts = Random(0), demands_on(router, traffic, risks.window.links)
    calm = everything = needed = 0.0
    effects, share = Branching(risks, parts.effect), parts.count / _PROBES
    for _ in range(_PROBES):
        first = effects.branch(rng.randrange(parts.count))
        calm += share * parts.seconds(first.result)
        needed += share * len(first.needs)
        for branch, alike in effects.descent(first, most, rng):
            everything += share * min(alike, 10**100) * parts.seconds(branch.result)
    sets, touched = risks.count_sets(most), needed / max(1, len(risks))
    adding = _SET_SECONDS + _NUMBER_SECONDS * parts.steps.width + _TOUCH_SECONDS * touched
    each = adding + min(1, most * touched / parts.count) * 2 * calm
    in_all = everything + min(sets, 10**100) * adding
    return Estimate(sets, parts.count, calm, everything, in_all, each)


def _by_destination(router: Converged, traffic: Traffic, risks: Risks, most: int) -> Estimate:
    rng, steps = Random(0), Steps(router._indexed, traffic)
    targets = np.flatnonzero(np.bincount(traffic.targets)).tolist()
    probed = rng.sample(targets, min(_PROBES, len(targets)))
    spreader = router.spreader(risks.window.links, steps.distance)
    for target in probed:
        is_sent = traffic.targets == target
        spreader.add(target, traffic.sources[is_sent], steps.of(traffic.volumes[is_sent]))
    scale = _ARC_SECONDS * len(targets) / len(probed)
    calm = scale * spreader.work
    for _ in range(_SET_PROBES):
        spreader.totals([risks.links(rng.sample(range(len(risks)), most))])
    rerouting = (scale * spreader.work - calm) / _SET_PROBES
    each = _SET_SECONDS + _NUMBER_SECONDS * steps.width + rerouting
    sets = risks.count_sets(most)
    in_all = calm + min(sets, 10**100) * each
    return Estimate(sets, len(targets), calm, in_all, in_all, each)


def fit(
    router: Router,
    demands: Demands | str | None,
    failures: int,
    model: str,
    seconds: float,
    window: Window = NO_WINDOW,
) -> dict[str, Any]:
    """The `pairs` and `sample` with which `impact` takes about so long. Empty if all of it does."""
    graph, about = router._indexed, router.graph.graph
    risks = Risks(graph, router.graph, model, window)
    chosen: dict[str, Any] = {}
    pairs = _MOST_PAIRS_TO_FIT
    if isinstance(router, Converged) and len(graph.nodes) ** 2 <= MAX_PAIRS:
        pairs = MAX_PAIRS
    for _ in range(2):
        traffic = choose_traffic(graph, about, demands, pairs)
        traffic = traffic.peaks or traffic
        work = estimate(router, traffic, risks, min(failures, 1))
        if len(traffic) < traffic.pairs_in_all:
            chosen["pairs"] = pairs
        if work.calm_seconds <= seconds / 2:
            break
        pairs = max(1, int(work.parts * seconds / 3 / work.calm_seconds))
    if failures > 1:
        work = estimate(router, traffic, risks, failures)
    if failures and work.all_seconds > seconds:
        # A search for larger sets must find all that a search for smaller ones does.
        sizes = range(failures - 1, 0, -1)
        whole = next(
            (x for x in sizes if estimate(router, traffic, risks, x).all_seconds <= seconds), 0
        )
        chosen["sample"] = risks.count_sets(whole) + max(10, work.sample_within(seconds / 2))
    return chosen
