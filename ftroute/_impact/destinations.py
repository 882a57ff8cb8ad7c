"""The totals of `ecmp` and the repairs on top of it. The kernel works them out by destination."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations, islice
from typing import Any

import numpy as np

from ftroute import _kernel
from ftroute._arguments import Progress
from ftroute._failures.risks import Risks, RiskSet
from ftroute._graph.indexed import Reals
from ftroute._impact.totals import SetTotals, Steps, Totals
from ftroute._impact.traffic import Traffic
from ftroute._rivals.forwarding import MultipathEngine

# For each batch of sets the kernel fetches each destination's paths from memory, or on a large
# network finds them again. So batches are large, but enough to share among a few processes.
_FEWEST_BATCHES = 8
_BATCH_NUMBERS = 4_000_000
_MOST_IN_A_BATCH = 400
# Moments' spreaders are cached up to so many (destination, node) entries, of 100 bytes each.
_MOST_KEPT_PLACES = 3_000_000


class DestinationTotals(Totals):
    def __init__(
        self,
        engine: MultipathEngine,
        traffic: Traffic,
        risks: Risks,
        most: int,
        progress: Progress | None = None,
    ) -> None:
        self._engine, self._traffic = engine, traffic
        self.risks, self.steps = risks, Steps(engine.graph, traffic)
        if most == 1:
            self.share_size = min(self._batch_size(moments=1), 1 + len(risks) // _FEWEST_BATCHES)
        self._spreader = self._spread(traffic.volumes, progress)
        self._of_moment: dict[int, _kernel.Spreader] = {}
        self.calm = self.under(())

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: value for name, value in vars(self).items() if name != "_spreader"}
        return kept | {"_of_moment": {}}

    @cached_property
    def _spreader(self) -> _kernel.Spreader:
        """A spreader cannot be pickled, so a process that is sent these totals makes its own."""
        return self._spread(self._traffic.volumes)

    def _spread(self, volumes: Reals, progress: Progress | None = None) -> _kernel.Spreader:
        spreader = self._engine.spreader(self.risks.window.links, self.steps.distance)
        for target, demands in self._traffic.by_target():
            if len(sent := demands[volumes[demands] > 0]):
                spreader.add(target, self._traffic.sources[sent], self.steps.of(volumes[sent]))
            if progress and not target % 100:
                progress("Routing with nothing down", target, len(self._engine.graph.nodes))
        return spreader

    def whole_cost(self) -> float:
        return self.steps.volume * self._spreader.whole_cost

    def _batch_size(self, moments: int) -> int:
        return max(1, min(_MOST_IN_A_BATCH, _BATCH_NUMBERS // self.steps.width // moments))

    def under_each(self, sets: Iterable[RiskSet]) -> SetTotals:
        waiting = iter(sets)
        while batch := list(islice(waiting, self._batch_size(moments=1))):
            totals = self._spreader.totals(list(map(self.risks.links, batch)))
            yield from zip(batch, totals.reshape(len(batch), -1), strict=True)

    def starting_with(self, firsts: Iterable[int], most: int) -> SetTotals:
        return self.under_each(
            (first, *rest)
            for first in firsts
            for more in range(most)
            for rest in combinations(range(first + 1, len(self.risks)), more)
        )

    def at_each_moment(self, sets: Iterable[RiskSet]) -> SetTotals:
        waiting, count = iter(sets), len(self._traffic.moments)
        while batch := list(islice(waiting, self._batch_size(count))):
            links = list(map(self.risks.links, batch))
            totals = np.array([self._spreader_at(moment).totals(links) for moment in range(count)])
            yield from zip(batch, totals.reshape(count, len(batch), -1).swapaxes(0, 1), strict=True)

    def _spreader_at(self, moment: int) -> _kernel.Spreader:
        if moment in self._of_moment:
            return self._of_moment[moment]
        spreader = self._spread(self._traffic.at_moment(moment))
        if (len(self._of_moment) + 1) * len(self._engine.graph.nodes) ** 2 <= _MOST_KEPT_PLACES:
            self._of_moment[moment] = spreader
        return spreader

    def shares(self, failed: RiskSet, arc: int) -> Reals:
        spreader = self._engine.spreader(self.risks.dead_links(failed), 1.0)
        shares = np.zeros(len(self._traffic))
        for target, demands in self._traffic.by_target():
            shares[demands] = spreader.shares(target, self._traffic.sources[demands], arc)
        return shares
