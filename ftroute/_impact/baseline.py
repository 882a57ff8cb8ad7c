"""Set a breach beside a baseline: the network without its window, or before a change."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftroute._failures.risks import RiskSet
from ftroute._impact import ledger
from ftroute._impact.limits import LOSS, SLACK, UTILIZATION, Breach, Gauge

# The last two columns of the baseline's readings, once the fullest link's has been added.
_LOSS, _FULLEST = -2, -1


@dataclass(frozen=True)
class Worsening:
    """Where a set breaks a limit that it kept in the baseline, or breaks one by more."""

    breach: Breach
    before: float
    """The same figure in the baseline."""
    is_new: bool
    """In the baseline the set broke no limit at all."""


def worsenings(now: Gauge, baseline: Gauge, sets: Sequence[RiskSet]) -> Iterator[Worsening | None]:
    """How each set is worse than in the baseline, or None if it is no worse.

    Links, routers and moments are matched by name, and a set loses what the baseline lacks. Each
    link is compared with itself, so a second overload cannot hide behind a greater one. A new link
    is compared with the baseline's fullest.
    """
    model, old = now.model, baseline.model
    old_sets = map(model.risks.matcher(old.risks), sets)
    old_arcs = {old.arc(arc): arc for arc in range(len(old.arc_capacities))}
    columns = [old_arcs.get(model.arc(arc), _FULLEST) for arc in range(len(model.arc_capacities))]
    columns.append(_LOSS)
    results = zip(model.at_each_moment(sets), old.at_each_moment(old_sets), strict=True)
    for (risks, totals), old_result in results:
        sizes, is_over = now.readings(risks, totals)
        old_sizes, was_over = baseline.readings(*old_result)
        is_new = not was_over.any()
        if model.traffic.moments != old.traffic.moments:
            old_sizes = old_sizes.max(axis=0, keepdims=True)
            was_over = was_over.max(axis=0, keepdims=True)
        before = np.broadcast_to(_with_fullest(old_sizes)[:, columns], sizes.shape)
        is_worse = is_over & (~_with_fullest(was_over)[:, columns] | (sizes > before * SLACK))
        if not is_worse.any():
            yield None
            continue
        kind = LOSS if is_worse[:, -1].any() else UTILIZATION
        is_worse[:, :-1] &= kind == UTILIZATION
        moment, column = divmod(int(np.where(is_worse, sizes, 0).argmax()), sizes.shape[1])
        row = ledger.figures(totals[[moment]], model.arc_capacities)[0]
        breach = Breach(kind, risks, moment, float(sizes[moment, column]), column, row)
        yield Worsening(breach, float(before[moment, column]), is_new)


def _with_fullest(readings: NDArray[Any]) -> NDArray[Any]:
    return np.column_stack((readings, readings[:, :-1].max(axis=1, initial=0)))
