"""How long an analysis would take, worked out in a moment from a few random descents.

The figure comes from counts and not from a clock, so the same work is refused on every machine.
"""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

import numpy as np

from ftroute._failures.branching import Branching
from ftroute._failures.risks import Risks
from ftroute._impact.effects import DemandWalks
from ftroute._impact.totals import Steps
from ftroute._impact.traffic import Traffic
from ftroute._rivals.forwarding import MultipathEngine

MAX_SECONDS = 1800.0
MAX_SETS = 20_000_000

_PROBES = 30
_SAMPLE_SECONDS = 60.0

# The time to add up a set: a fixed part, one for each number in its totals, and one for each demand
# that it touches.
_SET_SECONDS, _NUMBER_SECONDS, _TOUCH_SECONDS = 30e-6, 10e-9, 4e-6
# For each arc that the kernel looks at, where it counts by destination.
_ARC_SECONDS = 100e-9
_SET_PROBES = 200


@dataclass(frozen=True)
class Estimate:
    """The size of an analysis, and its times in seconds of one core."""

    sets: int
    subjects: int
    """How many things are routed one by one: demands, or else destinations."""
    calm_seconds: float
    """The time to route them with no set down."""
    walk_seconds: float
    """The time to route every demand under every set, without adding up the loads."""
    all_seconds: float
    each_seconds: float
    """The time for one set of a sample, which shares little work with the others."""

    def seconds(self, sets: int) -> float:
        """The time for so many of the sets."""
        if sets == self.sets:
            return self.all_seconds
        return self.calm_seconds + sets * self.each_seconds

    def fits(self, sets: int) -> bool:
        return self.seconds(sets) <= MAX_SECONDS and sets <= MAX_SETS

    def sample_within(self, seconds: float) -> int:
        """A number of sets that would take about so long."""
        return max(1, _one_digit(seconds / self.each_seconds))

    def way_out(self) -> str:
        """Options with which the work fits. Demands are sampled only if nothing else will do."""
        share, words = 1.0, []
        if self.calm_seconds > MAX_SECONDS / 4:
            share = _SAMPLE_SECONDS / 20 / self.calm_seconds
            words.append(f"--pairs {max(1, _one_digit(self.subjects * share))}")
        sets = self.sample_within(_SAMPLE_SECONDS / share)
        if self.sets > 1 and (share == 1 or sets < self.sets):
            words.insert(0, f"--sample {min(sets, self.sets - 1)}")
        return " ".join(words)


def _one_digit(number: float) -> int:
    return int(float(f"{number:.1g}"))


def by_walk(walks: DemandWalks, risks: Risks, most: int) -> Estimate:
    rng, most = Random(0), min(most, len(risks))
    calm = everything = needed = 0.0
    effects, share = Branching(risks, walks.effect), walks.count / _PROBES
    for _ in range(_PROBES):
        first = effects.branch(rng.randrange(walks.count))
        calm += share * walks.seconds(first.result)
        needed += share * len(first.needs)
        for branch, alike in effects.descent(first, most, rng):
            everything += share * min(alike, 10**100) * walks.seconds(branch.result)
    sets, touched = risks.count_sets(most), needed / max(1, len(risks))
    adding = _SET_SECONDS + _NUMBER_SECONDS * walks.steps.width + _TOUCH_SECONDS * touched
    each = adding + min(1, most * touched / walks.count) * 2 * calm
    in_all = everything + min(sets, 10**100) * adding
    return Estimate(sets, walks.count, calm, everything, in_all, each)


def by_destination(engine: MultipathEngine, traffic: Traffic, risks: Risks, most: int) -> Estimate:
    rng, steps, most = Random(0), Steps(engine.graph, traffic), min(most, len(risks))
    targets = np.flatnonzero(np.bincount(traffic.targets)).tolist()
    probed = rng.sample(targets, min(_PROBES, len(targets)))
    spreader, igp = engine.spreader(risks.window.links, steps.distance), engine.graph.igp
    before = igp.work
    for target in probed:
        is_sent = traffic.targets == target
        spreader.add(target, traffic.sources[is_sent], steps.of(traffic.volumes[is_sent]))
    scale = _ARC_SECONDS * len(targets) / len(probed)
    calm = scale * (igp.work - before)
    for _ in range(_SET_PROBES):
        spreader.totals([risks.links(rng.sample(range(len(risks)), most))])
    rerouting = (scale * (igp.work - before) - calm) / _SET_PROBES
    each = _SET_SECONDS + _NUMBER_SECONDS * steps.width + rerouting
    sets = risks.count_sets(most)
    in_all = calm + min(sets, 10**100) * each
    return Estimate(sets, len(targets), calm, in_all, in_all, each)
