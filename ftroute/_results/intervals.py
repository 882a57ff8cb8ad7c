"""95% confidence intervals, and figures printed with no more digits than theirs supports."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

_Z = 1.959963984540054
_MOST_DECIMALS = 4
_FEWEST_UNUSUAL = 12
_LARGE_SAMPLE = 200

RATIOS = ("mean_stretch", "median_stretch", "p90_stretch", "p99_stretch", "stretch_bound", "price")
"""The figures with intervals that divide a way's cost by the best, and so are at least 1.

A price in another attribute is not among them, since the ways are still the best by cost.
"""


class Interval(NamedTuple):
    """A figure from a sample. In 95% of samples, the long-run figure is from `low` to `high`."""

    value: float
    low: float
    high: float

    @property
    def decimals(self) -> int:
        """How many decimals to print: up to the first digit that is in doubt."""
        doubt = (self.high - self.low) / 2
        if doubt <= 1e-12 * abs(self.value):
            most = _decimals_to_show(self.value, 3)
            return next((x for x in range(most) if round(self.value, x) == self.value), most)
        most = _decimals_to_show(max(-self.low, self.high), _MOST_DECIMALS)
        return min(-math.floor(math.log10(doubt)), most)

    def around(self, value: float) -> Interval:
        """The same reach from another sum of its figure, which may differ in the last digit."""
        return Interval(value, value - (self.value - self.low), value + (self.high - self.value))

    def within(self, least: float, most: float = math.inf) -> Interval:
        """The part from `least` to `most`. It still holds its value, should that lie outside."""
        least, most = float(min(least, self.value)), float(max(most, self.value))
        return Interval(self.value, max(self.low, least), min(self.high, most))


def _decimals_to_show(value: float, usual: int) -> int:
    """The usual number, or enough for two digits of a small value, such as a cost in seconds."""
    return max(usual, 1 - math.floor(math.log10(abs(value)))) if abs(value) > 1e-12 else usual


def mean_interval(values: Any) -> Interval | None:
    """Student's interval, corrected for skew (Willink, Metrologia 2005).

    Stretch has a long tail. A sample that misses the tail has both a low mean and a low spread, so
    the plain interval falls short too often. If hardly any value differs from the commonest, the
    sample says nothing of that tail, and there is no interval.
    """
    # numpy takes longer to load than a switch or `--help` can wait.
    import numpy as np

    values = np.asarray(values, dtype=float)
    count = len(values)
    commonest = np.unique(values.round(9), return_counts=True)[1].max(initial=0)
    if count - commonest < _FEWEST_UNUSUAL:
        return None
    mean, spread = math.fsum(values) / count, float(values.std(ddof=1))
    cubes = float((((values - mean) / spread) ** 3).sum())
    skew = cubes * count / ((count - 1) * (count - 2))
    bend = skew / (6 * math.sqrt(count))

    def limit(quantile: float) -> float:
        if abs(bend) > 1e-9:
            quantile = (math.cbrt(1 + 6 * bend * (quantile - bend)) - 1) / (2 * bend)
        return mean - quantile * spread / math.sqrt(count)

    quantile = _student(count)
    return Interval(mean, limit(quantile), limit(-quantile))


def _student(count: int) -> float:
    """The 97.5% point of Student's t, for a sample of this size."""
    freedom = count - 1
    if count < _LARGE_SAMPLE:
        from scipy.special import stdtrit

        return float(stdtrit(freedom, 0.975))
    # SciPy takes as long to load as a small drill takes to run. Here Fisher's expansion is right
    # to eight places (Abramowitz and Stegun, 26.7.5).
    first = (_Z**3 + _Z) / 4
    second = (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96
    third = (3 * _Z**7 + 19 * _Z**5 + 17 * _Z**3 - 15 * _Z) / 384
    return _Z + first / freedom + second / freedom**2 + third / freedom**3


def ratio_interval(parts: Sequence[float], wholes: Sequence[float]) -> Interval | None:
    """The interval of sum(parts) / sum(wholes), where each pair is one independent draw.

    A few draws are enough if each is an average already, as a seed's figure is. None if all agree.
    """
    count, total = len(parts), math.fsum(wholes)
    if count < 2 or not total:
        return None
    ratio = math.fsum(parts) / total
    errors = [part - ratio * whole for part, whole in zip(parts, wholes, strict=True)]
    half = _student(count) * math.hypot(*errors) * math.sqrt(count / (count - 1)) / total
    return Interval(ratio, ratio - half, ratio + half) if half > 1e-12 * abs(ratio) else None


def rate_interval(hits: float, count: float) -> Interval | None:
    """Wilson's score interval, which stays sound at 0% and at 100%."""
    if not count:
        return None
    middle = (hits + _Z**2 / 2) / (count + _Z**2)
    half = _Z * math.sqrt(hits * (count - hits) / count + _Z**2 / 4) / (count + _Z**2)
    return Interval(
        hits / count, middle - half if hits else 0.0, middle + half if hits < count else 1.0
    )


def stratified_rate_interval(strata: Sequence[tuple[int, int, int]]) -> Interval | None:
    """The interval of a rate over groups of fixed sizes, each as (hits, trials that count, size).

    Differences between groups add no error, so this is Wilson's at the effective sample size.
    """
    hits, count = (sum(stratum[i] for stratum in strata) for i in (0, 1))
    if not 0 < hits < count:
        return rate_interval(hits, count)
    rate = hits / count
    variance = math.fsum(
        own * (1 - rate) ** 2 + (trials - own) * rate**2 - (own - rate * trials) ** 2 / size
        for own, trials, size in strata
    )
    # The 1 stands for what a group that had no miss, or no hit, could have had.
    worth = max(count, rate * (1 - rate) * count**2 / (variance + 1))
    found = rate_interval(rate * worth, worth)
    return found and found._replace(value=rate)


def paired_rate_interval(only_first: int, only_second: int, count: int) -> Interval | None:
    """The first rate less the second, from the trials where they differ (Bonett and Price)."""
    if not count:
        return None
    first, second = (only_first + 1) / (count + 2), (only_second + 1) / (count + 2)
    half = _Z * math.sqrt((first + second - (first - second) ** 2) / (count + 2))
    middle = first - second
    return Interval((only_first - only_second) / count, middle - half, middle + half).within(-1, 1)


def average(parts: Sequence[Interval], weights: Sequence[float]) -> Interval:
    """The weighted mean of independent figures, whose errors add as squares."""
    shared = [(weight / sum(weights), part) for weight, part in zip(weights, parts, strict=True)]
    value = math.fsum(share * part.value for share, part in shared)
    below = math.hypot(*(share * (part.value - part.low) for share, part in shared))
    above = math.hypot(*(share * (part.high - part.value) for share, part in shared))
    return Interval(value, value - below, value + above)


def spell(interval: Interval, sign: str = "", unit: str = "", *, to_ones: bool = False) -> str:
    """An interval as text, such as 1.26 [1.24, 1.29]. The ends are rounded outwards.

    `to_ones` keeps the units' digit, without which a mean of 4 in a wide interval would read 0.
    """
    value, low, high = interval
    decimals = max(interval.decimals, 0) if to_ones else interval.decimals
    step = 10.0**-decimals

    def number(x: float) -> str:
        return f"{round(x, decimals):{sign}z,.{max(decimals, 0)}f}"

    if low == high:
        return number(value) + unit
    low, high = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    return f"{number(value)}{unit} [{number(low)}, {number(high)}]"


def spell_roughly(value: float, sign: str = "") -> str:
    """A figure that has no interval, as text."""
    if abs(value) >= 100:
        return f"{value:{sign},.0f}"
    decimals = 1 if abs(value) >= 10 else _decimals_to_show(value, 3)
    return f"{round(value, decimals):{sign}z,g}"


def spell_share(share: float) -> str:
    """A share that has no interval, in percent. Only none is 0%, and only all is 100%."""
    nearer_end = 100 * min(share, 1 - share)
    decimals = _decimals_to_show(nearer_end, 0) if nearer_end < 1 else int(share < 0.1)
    return f"{100 * share:.{decimals if nearer_end else 0}f}%"


def spell_rate(interval: Interval, sign: str = "") -> str:
    """A rate's interval as text, in percent. A rate below 100% is never rounded up to it."""
    percent = Interval(*(100 * x for x in interval))
    if percent.value < 100 <= round(percent.value, percent.decimals):
        percent = percent._replace(value=100 - 10.0**-percent.decimals)
    return spell(percent, sign, "%")
