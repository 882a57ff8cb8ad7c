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
from ftroute._impact.totals import CUT_PAIRS, LOST_PAIRS, SetTotals, Totals

_Branch = Branch[int, Effect]
"""A demand's effect with some risks down."""
_NO_FORKS: dict[int, _Branch] = {}


class WalkTotals(Totals):
    """Caches effects under fewer than `most` risks. One under `most` would serve only one set."""

    def __init__(
        self, walks: DemandWalks, risks: Risks, most: int, progress: Progress | None = None
    ) -> None:
        self._walks, self._most = walks, most
        self.risks, self.steps = risks, walks.steps
        self._effects = Branching(risks, walks.effect)
        self._calm_branches: list[_Branch] = []
        for demand in range(walks.count):
            self._calm_branches.append(self._effects.branch(demand))
            if progress and not demand % 1000:
                progress("Routing with nothing down", demand, walks.count)
        self.calm = self._sum(self._calm_branches)
        self._calm_touches = self._touches(self._calm_branches, after=-1)

    def whole_cost(self) -> float:
        return self._walks.whole_cost()

    def under_each(self, sets: Iterable[RiskSet]) -> SetTotals:
        return ((failed, self.under(failed)) for failed in sets)

    def under(self, failed: RiskSet) -> Reals:
        before, after = self._rerouted(failed)
        return self.calm + self._sum(after) - self._sum(before)

    def _rerouted(self, failed: RiskSet) -> tuple[list[_Branch], list[_Branch]]:
        """The demands whose walks the set touches: their branches without it, and with it."""
        touched = {demand for risk in failed for demand in self._calm_touches.get(risk, ())}
        return [self._calm_branches[x] for x in touched], self._branches(touched, failed)

    def at_each_moment(self, sets: Iterable[RiskSet]) -> SetTotals:
        """Walks do not depend on volumes, so each is worked out once for all the moments."""
        from scipy import sparse

        # A row for each demand's volumes, and then one for whether it sends at all.
        series, count = self.steps.series.T, self._walks.count
        factors = sparse.vstack((series, series.sign()), "csr")

        def weighed(branches: Sequence[_Branch]) -> Reals:
            places, amounts = self._entries(branches)
            lengths = [len(x.result.places) for x in branches]
            demands = np.repeat([x.subject for x in branches], lengths).astype(int)
            is_count = np.isin(places - self.steps.width, (LOST_PAIRS, CUT_PAIRS))
            each = np.where(is_count, amounts, amounts / self._walks.volumes[demands])
            cells = each, (places, demands + count * is_count)
            matrix = sparse.csr_array(cells, (self.steps.width, 2 * count))
            return np.asarray((matrix @ factors).toarray().T)

        calm = weighed(self._calm_branches)
        for failed in sets:
            before, after = self._rerouted(failed)
            yield failed, calm + weighed(after) - weighed(before)

    def shares(self, failed: RiskSet, arc: int) -> Reals:
        changed = {x.subject: x for x in self._rerouted(failed)[1]}
        walks = (changed.get(x.subject, x).result.places for x in self._calm_branches)
        return np.array([walk.count(arc) for walk in walks], float)

    def starting_with(self, firsts: Iterable[int], most: int) -> SetTotals:
        return self._extend((), self.calm, self._calm_branches, self._calm_touches, firsts, most)

    def _extend(
        self,
        failed: RiskSet,
        totals: Reals,
        branches: list[_Branch],
        touches: dict[int, list[int]],
        risks: Iterable[int],
        most: int,
    ) -> SetTotals:
        for risk in risks:
            larger, touched = (*failed, risk), touches.get(risk, ())
            after = self._branches(touched, larger)
            changed = totals + self._sum(after) - self._sum([branches[x] for x in touched])
            yield larger, changed
            if len(larger) < most:
                now = branches.copy()
                for demand, branch in zip(touched, after, strict=True):
                    now[demand] = branch
                later = range(risk + 1, len(self.risks))
                yield from self._extend(larger, changed, now, self._touches(now, risk), later, most)

    def _branches(self, demands: Iterable[int], failed: RiskSet) -> list[_Branch]:
        if len(failed) == self._most == 1:
            # The commonest case by far: each demand needs this one risk, and nothing is kept.
            links, effect, calm = self.risks.links(failed), self._walks.effect, self._calm_branches
            return [
                Branch(x, failed, effect(x, links, calm[x].result, True)[0], (), _NO_FORKS)
                for x in demands
            ]
        holding, calm, kept = self._effects.holding, self._calm_branches, self._most - 1
        return [holding(calm[demand], failed, kept) for demand in demands]

    @staticmethod
    def _touches(branches: Sequence[_Branch], after: int) -> dict[int, list[int]]:
        """For each risk numbered above `after`, the demands whose walks need it up."""
        touches = defaultdict(list)
        for demand, branch in enumerate(branches):
            for risk in branch.needs:
                if risk > after:
                    touches[risk].append(demand)
        return touches

    @staticmethod
    def _entries(branches: Sequence[_Branch]) -> tuple[NDArray[np.int64], Reals]:
        """The places and the amounts of all their effects."""
        places = np.frombuffer(b"".join([branch.result.places for branch in branches]), np.int64)
        return places, np.frombuffer(b"".join([branch.result.amounts for branch in branches]))

    def _sum(self, branches: Sequence[_Branch]) -> Reals:
        return np.bincount(*self._entries(branches), self.steps.width).astype(float, copy=False)
