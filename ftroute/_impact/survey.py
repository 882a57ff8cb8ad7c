"""What lies behind an `Impact`, for the stages that plan with it and report it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ftroute._arguments import Progress
from ftroute._failures.risks import RiskSet
from ftroute._impact.breaches import BreachSearch
from ftroute._impact.ledger import Ledger
from ftroute._impact.limits import Gauge, Limits
from ftroute._impact.model import LoadModel, SetImpact
from ftroute._impact.verdict import SafetyVerdict, reach_verdict

# What each ranking goes by. After that come the smaller set, and then the greater added cost.
RANKINGS = {"loss": "lost", "utilization": "pressure", "cost": "added_cost"}


@dataclass(eq=False)
class Survey:
    """The figures of every set that was checked. Of a series, they are the busiest moment's."""

    model: LoadModel
    ledgers: list[Ledger]
    """One for each size of set, the smallest first."""
    peak_model: LoadModel
    """The model with each demand of a series at its greatest. For a single matrix, `model`."""
    peak_ledgers: list[Ledger]
    limits: Limits
    """The limits that `impact` was given."""
    failures: int
    is_sampled: bool
    _verdicts: dict[Limits, SafetyVerdict] = field(default_factory=dict)

    def ranked(self, by: str) -> Iterator[SetImpact]:
        if not self.ledgers:
            return
        rows = np.concatenate([ledger.rows for ledger in self.ledgers])
        counts = [len(ledger.rows) for ledger in self.ledgers]
        which, starts = np.repeat(np.arange(len(counts)), counts), np.cumsum([0, *counts])
        for place in np.lexsort((-rows["added_cost"], which, -rows[RANKINGS[by]])):
            size = which[place]
            yield self.model.named(*self.ledgers[size].entry(place - starts[size]))

    @cached_property
    def gauge(self) -> Gauge:
        """Compares the figures of `model` with the limits."""
        return Gauge(self.model, self.limits)

    def loses_too_much(self, failed: RiskSet, lost_traffic: float) -> bool:
        return bool(self.gauge.loses(failed, np.array([lost_traffic / self.model.step]))[1].any())

    def search(self, progress: Progress | None = None) -> BreachSearch:
        """A search for the sets that break the limits at any moment."""
        return BreachSearch(Gauge(self.peak_model, self.limits), self.peak_ledgers, progress)

    def judge(self, limits: Limits, progress: Progress | None = None) -> SafetyVerdict:
        if limits not in self._verdicts:
            search = replace(self, limits=limits).search(progress)
            self._verdicts[limits] = reach_verdict(search, self.failures, self.is_sampled)
        return self._verdicts[limits]
