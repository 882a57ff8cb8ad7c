"""The totals of a scheme that gives each demand one walk, from the few that a set touches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ftroute._arguments import Progress
from ftroute._failures.branching import Branch, Branching
from ftroute._failures.risks import Risks, RiskSet
from ftroute._graph.indexed import Reals
from ftroute._impact.effects import DemandWalks, Effect
from ftroute._impact.totals import CUT_PAIRS, LOST_PAIRS, Results, Totals

_Step = Branch[int, Effect]
"""A demand's effect with some risks down."""
_NO_FORKS: dict[int, _Step] = {}


class WalkTotals(Totals):
    """It remembers the steps of fewer than `most` risks. One of `most` serves only that set."""

    def __init__(
        self, parts: DemandWalks, risks: Risks, most: int, progress: Progress | None = None
    ) -> None:
        self._parts, self._most = parts, most
        self.risks, self.steps = risks, parts.steps
        self._effects = Branching(risks, parts.effect)
        self._calm_steps: list[_Step] = []
        for part in range(parts.count):
            self._calm_steps.append(self._effects.branch(part))
            if progress and not part % 1000:
                progress("Routing with nothing down", part, parts.count)
        self.calm = self._sum(self._calm_steps)
        self._calm_touches = self._touches(self._calm_steps, after=-1)

    def whole_cost(self) -> float:
        return self._parts.whole_cost()

    def under_each(self, sets: Iterable[RiskSet]) -> Results:
        return ((failed, self.under(failed)) for failed in sets)

    def under(self, failed: RiskSet) -> Reals:
        touched = self._touched(failed)
        after = self._steps(touched, failed)
        return self.calm + self._sum(after) - self._sum([self._calm_steps[x] for x in touched])

    def _touched(self, failed: RiskSet) -> list[int]:
        return list({part for risk in failed for part in self._calm_touches.get(risk, ())})

    def at_each_moment(self, sets: Iterable[RiskSet]) -> Results:
        """Walks do not depend on volumes, so each is worked out once for all the moments."""
        from scipy import sparse

        # A row for each demand's volumes, and then one for whether it sends at all.
        series, count = self.steps.series.T, self._parts.count
        factors = sparse.vstack((series, series.sign()), "csr")

        def weighed(steps: Sequence[_Step]) -> Reals:
            places, amounts = self._entries(steps)
            parts = np.repeat([x.subject for x in steps], [len(x.result.places) for x in steps])
            parts = parts.astype(int)
            is_count = np.isin(places - self.steps.width, (LOST_PAIRS, CUT_PAIRS))
            each = np.where(is_count, amounts, amounts / self._parts.volumes[parts])
            cells = each, (places, parts + count * is_count)
            totals: Reals = (
                sparse.csr_array(cells, (self.steps.width, 2 * count)) @ factors
            ).toarray()
            return totals.T

        calm = weighed(self._calm_steps)
        for failed in sets:
            touched = self._touched(failed)
            before = weighed([self._calm_steps[part] for part in touched])
            yield failed, calm + weighed(self._steps(touched, failed)) - before

    def shares(self, failed: RiskSet, arc: int) -> Reals:
        steps = {x.subject: x for x in self._steps(self._touched(failed), failed)}
        walks = (steps.get(x.subject, x).result.places for x in self._calm_steps)
        return np.array([walk.count(arc) for walk in walks], float)

    def starting_with(self, firsts: Iterable[int], most: int) -> Results:
        return self._extend((), self.calm, self._calm_steps, self._calm_touches, firsts, most)

    def _extend(
        self,
        failed: RiskSet,
        totals: Reals,
        steps: list[_Step],
        touches: dict[int, list[int]],
        risks: Iterable[int],
        most: int,
    ) -> Results:
        for risk in risks:
            larger, touched = (*failed, risk), touches.get(risk, ())
            after = self._steps(touched, larger)
            changed = totals + self._sum(after) - self._sum([steps[part] for part in touched])
            yield larger, changed
            if len(larger) < most:
                now = steps.copy()
                for part, step in zip(touched, after, strict=True):
                    now[part] = step
                later = range(risk + 1, len(self.risks))
                yield from self._extend(larger, changed, now, self._touches(now, risk), later, most)

    def _steps(self, parts: Iterable[int], failed: RiskSet) -> list[_Step]:
        if len(failed) == self._most == 1:
            # The commonest case by far: each part needs this one risk, and nothing is kept.
            links, effect, calm = self.risks.links(failed), self._parts.effect, self._calm_steps
            return [
                Branch(part, failed, effect(part, links, calm[part].result, True)[0], (), _NO_FORKS)
                for part in parts
            ]
        holding, calm, kept = self._effects.holding, self._calm_steps, self._most - 1
        return [holding(calm[part], failed, kept) for part in parts]

    @staticmethod
    def _touches(steps: Sequence[_Step], after: int) -> dict[int, list[int]]:
        """For each risk above `after`, the parts that need it."""
        touches = defaultdict(list)
        for part, step in enumerate(steps):
            for risk in step.needs:
                if risk > after:
                    touches[risk].append(part)
        return touches

    @staticmethod
    def _entries(steps: Sequence[_Step]) -> tuple[NDArray[np.int64], Reals]:
        """The places and the amounts of all their effects."""
        places = np.frombuffer(b"".join([step.result.places for step in steps]), np.int64)
        return places, np.frombuffer(b"".join([step.result.amounts for step in steps]))

    def _sum(self, steps: Sequence[_Step]) -> Reals:
        return np.bincount(*self._entries(steps), self.steps.width).astype(float, copy=False)
