"""Whether links' costs follow their lengths, and what a new link would then cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ftroute._graph.indexed import Reals

# Costs follow length if this share of the links, or of their length, is this close to one rate.
_MOST, _CLOSE = 0.75, 0.25


@dataclass(frozen=True)
class Tariff:
    """The rule by which a network's link costs follow from the links' lengths."""

    rate: float
    """The cost of a unit of length."""
    lengths: Reals
    costs: Reals
    shortest: float
    """The least length that follows the rate. Links within a site often have a flat cost."""

    def cost(self, length: float) -> float:
        nearest = np.abs(self.lengths - length).argmin()
        if self.lengths[nearest] < self.shortest:
            return float(self.costs[nearest])
        cost = length * self.rate
        return float(f"{cost:.5g}" if (self.costs % 1).any() else max(1, round(cost)))


def find_tariff(lengths: Sequence[float | None], costs: Sequence[float]) -> Tariff | None:
    """The tariff that most links follow, if there is one. An unknown length is None."""
    known = [(length, cost) for length, cost in zip(lengths, costs, strict=True) if length and cost]
    if not known:
        return None
    spans, charges = np.array(known).T
    rates = charges / spans
    order = rates.argsort()
    for weights in (np.ones(len(spans)), spans):
        median = rates[order][np.searchsorted(weights[order].cumsum(), weights.sum() / 2)]
        follows = np.abs(rates - median) <= _CLOSE * median
        if weights[follows].sum() >= _MOST * weights.sum() and len(set(charges[follows])) > 1:
            return Tariff(float(np.median(rates[follows])), spans, charges, spans[follows].min())
    return None
