"""Find the sets that break the limits at any moment of the traffic.

Loads and losses grow with each demand, so a set that passes with every demand at its peak passes at
every moment. Only the rest are worked out moment by moment.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ftroute._arguments import Progress
from ftroute._failures.risks import RiskSet
from ftroute._impact import ledger
from ftroute._impact.limits import KINDS_OF_LIMIT, Breach, Gauge

Suspect = tuple[RiskSet, Any]
"""A set that breaks a limit with every demand at its peak, and its row of the ledger."""


def holds_any(risks: RiskSet, others: Collection[RiskSet]) -> bool:
    """Whether one of the others is a proper subset of this set."""
    parts = (part for size in range(len(risks)) for part in combinations(risks, size))
    return bool(others) and any(map(others.__contains__, parts))


class BreachSearch:
    """The gauge's model and the `ledgers` must have every demand at its peak."""

    def __init__(
        self, gauge: Gauge, ledgers: Sequence[ledger.Ledger], progress: Progress | None = None
    ) -> None:
        self.gauge, self.model, self.progress = gauge, gauge.model, progress
        self.ledgers = [self.model.calm_ledger, *ledgers]
        self.calm = next(self._judged(self._suspects(self.ledgers[0], KINDS_OF_LIMIT)), [])
        """The breaches with only the window down."""

    def suspects(self, kinds: Sequence[str] = KINDS_OF_LIMIT) -> Iterator[list[RiskSet]]:
        """For each size from 0, the sets that may break such a limit."""
        return ([risks for risks, _ in self._suspects(each, kinds)] for each in self.ledgers)

    def _suspects(self, sets: ledger.Ledger, kinds: Sequence[str]) -> Iterator[Suspect]:
        """The sets that may break such a limit, by greatest loss and then by fullest link."""
        rows = sets.rows
        places = np.flatnonzero(np.any([self.gauge.bounds(x, rows)[1] for x in kinds], axis=0))
        order = np.lexsort((-rows["pressure"][places], -rows["lost"][places]))
        return map(sets.entry, places[order])

    def _judged(self, suspects: Iterable[Suspect]) -> Iterator[list[Breach]]:
        """Each suspect's breaches at the real moments of the traffic, which may be none."""
        if not self.model.traffic.moments:
            for risks, row in suspects:
                yield self.gauge.breaches(risks, np.array([row]))
            return
        for risks, totals in self.model.at_each_moment(risks for risks, _ in suspects):
            if self.progress:
                self.progress(f"Checking each moment under {self.model.router.name}", 0, 0)
            yield self.gauge.breaches(risks, ledger.figures(totals, self.model.arc_capacities))

    def every(self, kind: str) -> Iterator[Breach]:
        """Every breach of one kind of limit, the smaller sets first."""
        for each in self.ledgers:
            for breaches in self._judged(self._suspects(each, [kind])):
                yield from (breach for breach in breaches if breach.kind == kind)

    def smallest(self) -> list[list[Breach]]:
        """The breaches of each minimal set: one that breaks a limit when no subset of it does."""
        found: list[list[Breach]] = []
        for each in self.ledgers:
            known = {breaches[0].risks for breaches in found}
            if () in known:
                break
            suspects = self._suspects(each, KINDS_OF_LIMIT)
            found += filter(None, self._judged(x for x in suspects if not holds_any(x[0], known)))
        return found

    def worst(self, kind: str) -> Breach | None:
        """The largest breach of a limit, the smaller set winning a tie.

        If the window alone breaks the limit, that breach is given instead.
        """
        if worst := next((breach for breach in self.calm if breach.kind == kind), None):
            return worst
        for each in self.ledgers[1:]:
            bounds, is_suspect = self.gauge.bounds(kind, each.rows)
            order = np.flatnonzero(is_suspect & (bounds > (worst.size if worst else 0)))
            places = order[np.argsort(-bounds[order], kind="stable")]
            for place, breaches in zip(places, self._judged(map(each.entry, places)), strict=True):
                if worst and bounds[place] <= worst.size:
                    break
                for breach in breaches:
                    if breach.kind == kind and (not worst or breach.size > worst.size):
                        worst = breach
        return worst
