"""One figure, with its 95% interval, from the rows of several topologies and seeds.

Where every seed has the same graphs, only the packets are left to chance. Where each seed draws
graphs or forbidden sets of its own, the seeds are the sample, however many packets each one sends.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ftroute._drills.tables import interval_of, is_in_cost, is_price
from ftroute._readwrite.generators import is_random
from ftroute._results.intervals import (
    RATIOS,
    Interval,
    average,
    ratio_interval,
    stratified_rate_interval,
)
from ftroute._sweeps.label_sizes import LABEL_FIGURES

Rows = Sequence[Mapping[str, Any]]

# What each mean is taken over, if not over all packets.
_COUNTED_BY = {
    "mean_stretch": "delivered",
    "mean_additive_stretch": "delivered",
    "share": "connected",
}
COUNTS = (
    "delivered",
    "unreachable",
    "gave_up",
    "expired",
    "connected",
    "over_budget",
    "infinite_stretch",
)
"""The figures that count some of a row's packets."""


class Pooled(NamedTuple):
    value: float
    interval: Interval | None = None


def varying(rows: Rows, names: Iterable[str]) -> list[str]:
    return [name for name in names if len({row.get(name) for row in rows}) > 1]


def grouped(rows: Rows, names: Sequence[str]) -> dict[tuple[Any, ...], list[Mapping[str, Any]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row.get(name) for name in names)].append(row)
    return groups


def seeds_are_the_sample(rows: Rows) -> bool:
    return draws_graphs(rows) or draws_sets(rows)


def draws_sets(rows: Rows) -> bool:
    """Whether the seeds draw the forbidden sets too."""
    return any(row.get("set_is_random") and row.get("set_size") for row in rows)


def draws_graphs(rows: Rows) -> bool:
    """Whether the seeds draw the graphs too."""
    return any(
        is_random(str(name)) or varying(group, ["fingerprint"])
        for (name,), group in grouped(rows, ["topology"]).items()
    )


def mixes_units(rows: Rows) -> bool:
    """Whether the links' costs may count in different units, so that they cannot be added up."""
    units = {x.get("cost_unit") or (x.get("topology"), x.get("weight_source")) for x in rows}
    return len(units) > 1


def predates(row: Mapping[str, Any], key: str) -> bool:
    """Whether the row is from a release that did not measure this figure."""
    is_early = row.get("max_link_load") is not None and row.get("max_link_share") is None
    is_later = is_in_cost(key) or key in (*LABEL_FIGURES, "max_link_share")
    return is_early and is_later and row.get(key) is None


def range_of(rows: Rows, key: str) -> tuple[float, float]:
    """The least and the most that a figure of these rows can be."""
    if key in COUNTS:
        return 0, max(row["packets"] for row in rows)
    if key in ("delivery_rate", "share", "max_link_share"):
        return 0, 1
    return 1 if key in (*RATIOS, "max_stretch") else 0, math.inf


def pooled(rows: Rows, key: str) -> Pooled | None:
    """One figure over all the rows, with its interval.

    It is None if no row has the figure, if one `predates` it, or if it would mix units of cost.

    Each topology counts once in a mean or a median, and each packet once in the delivery rate. The
    interval is for these topologies, and says nothing of others.
    """
    if any(predates(row, key) for row in rows):
        return None
    rows = [row for row in rows if row.get(key) is not None]
    if not rows or (is_in_cost(key) and mixes_units(rows)):
        return None
    if key.startswith("max_") or key in ("wrong", "expired"):
        return Pooled((max if key.startswith("max_") else sum)(row[key] for row in rows))
    if key == "delivery_rate":
        return _delivery(rows)
    groups = list(grouped(rows, ["topology"]).values())
    means = [_mean(group, key) for group in groups]
    if key.startswith("median_") and len(groups) > 1:
        return Pooled(statistics.median_low(means))
    value = statistics.fmean(means)
    if seeds_are_the_sample(rows) or not any(f"{key}_ci" in row for row in rows):
        interval = _between_seeds(groups, key, value)
    else:
        interval = _between_packets(groups, key)
    return Pooled(value, interval and interval.around(value).within(*range_of(rows, key)))


def _weight(row: Mapping[str, Any], key: str) -> float:
    if key == "mean_hops_with_no_way":
        return float(row["packets"] - row["connected"])
    return float(row["connected" if is_price(key) else _COUNTED_BY.get(key, "packets")])


def _mean(rows: Rows, key: str) -> float:
    if len(values := {row[key] for row in rows}) == 1:
        return float(values.pop())
    return statistics.fmean([row[key] for row in rows], [_weight(row, key) for row in rows])


def _between_seeds(groups: Sequence[Rows], key: str, value: float) -> Interval | None:
    """An interval from how far each seed pulls the mean. One seed's rows are not independent."""
    pulls: dict[object, float] = defaultdict(float)
    for rows in groups:
        mean, total = _mean(rows, key), math.fsum(_weight(row, key) for row in rows)
        for row in rows:
            pulls[row.get("seed")] += (row[key] - mean) * _weight(row, key) / total / len(groups)
    count = len(pulls)
    return ratio_interval([value + count * pull for pull in pulls.values()], [1] * count)


def _between_packets(groups: Sequence[Rows], key: str) -> Interval | None:
    """Average the rows' own intervals. Up to half may have none, since those vary little."""
    parts, weights, thin = [], [], 0
    for rows in groups:
        total = math.fsum(_weight(row, key) for row in rows)
        for row in rows:
            own = interval_of(row, key)
            thin += own is None
            parts.append(own or Interval(row[key], row[key], row[key]))
            weights.append(_weight(row, key) / total)
    return average(parts, weights) if 2 * thin <= len(parts) else None


def _delivery(rows: Rows) -> Pooled:
    def counts(some: Rows) -> tuple[int, int, int]:
        delivered = sum(round(row["delivery_rate"] * row["connected"]) for row in some)
        return delivered, sum(x["connected"] for x in some), sum(x["packets"] for x in some)

    delivered, connected, _ = counts(rows)
    interval = stratified_rate_interval(list(map(counts, grouped(rows, ["topology"]).values())))
    if seeds_are_the_sample(rows):
        parts, wholes, _ = zip(*map(counts, grouped(rows, ["seed"]).values()), strict=True)
        # Seeds that all agree, as they do at 100%, leave only the packets' own doubt.
        interval = (ratio_interval(parts, wholes) or interval) if len(parts) > 1 else None
    return Pooled(delivered / connected, interval and interval.within(0, 1))
