"""A sample of the demands, and how far a figure from it may be from the true one.

A demand's chance of being drawn is in proportion to its volume, and each that is drawn then stands
for the same volume, the *grain*. Those larger than a grain are all taken, as they are. A link's
load is so a sum of terms of at most one grain that are negatively associated, and Bernstein's
inequality bounds its error, whatever the matrix.
"""

import math
from collections.abc import Mapping
from itertools import accumulate
from random import Random

Pair = tuple[int, int]

# Each end of an interval is wrong in at most this share of samples.
_RISK = 0.025


def draw_by_volume(
    volumes: Mapping[Pair, float], count: int, rng: Random
) -> tuple[dict[Pair, float], float]:
    """Draw `count` demands. Returns the volume that each stands for, and the grain."""
    waiting = sorted(volumes, key=lambda pair: (volumes[pair], pair))
    totals = list(accumulate((volumes[pair] for pair in waiting), initial=0.0))
    drawn: dict[Pair, float] = {}
    while len(drawn) < count - 1 and volumes[waiting[-1]] * (count - len(drawn)) >= totals[-1]:
        largest = waiting.pop()
        totals.pop()
        drawn[largest] = volumes[largest]
    grain = totals[-1] / (count - len(drawn))

    # The pivotal method: each demand in turn competes with `holder` for their summed chance.
    rng.shuffle(waiting)
    holder, left_over = waiting[0], 0.0
    for pair in waiting:
        chance = volumes[pair] / grain
        left_over += chance
        if left_over < 1:
            holder = pair if rng.random() * left_over < chance else holder
        elif rng.random() * (2 - left_over) < 1 - chance:
            drawn[holder], holder = grain, pair
            left_over -= 1
        else:
            drawn[pair] = grain
            left_over -= 1
    if len(drawn) < count:
        drawn[holder] = grain
    return drawn, grain


def at_most(seen: float, grain: float) -> float:
    """An upper confidence bound on a true volume, such as the worst case's, from the sample's."""
    margin = -math.log(_RISK) * grain
    return seen + margin + math.sqrt(margin * (margin + 2 * seen))


def at_least(seen: float, grain: float, among: int) -> float:
    """A lower confidence bound, for a volume that was picked as the worst of `among` volumes."""
    margin = math.log(max(1, among) / _RISK) * grain
    return max(0.0, math.sqrt(seen + margin / 6) - math.sqrt(margin / 2)) ** 2
