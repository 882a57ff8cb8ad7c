"""Bounds on the share of time for which each demand is delivered, as links fail independently.

The chance of a branch's sets is a product: all of its links are down, and all that it leaves out
are up. What is left unexplored, past so many failures on the demand's own walk, may be either
outcome. That is the gap between the bounds.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ftroute._arguments import Progress
from ftroute._failures.branching import Branching
from ftroute._failures.risks import Risks
from ftroute._graph.indexed import Node, Reals
from ftroute._impact.effects import sound_way
from ftroute._impact.model import LoadModel
from ftroute._workers.runner import Workers, shares_of


@dataclass(frozen=True)
class Availability:
    """Bounds on the chance that one demand is delivered."""

    source: Node
    """The node that the demand starts from."""
    target: Node
    """The node that it goes to."""
    volume: float
    """Its volume."""
    low: float
    """The chance is at least this."""
    high: float
    """The chance is at most this."""


def bound_demands(
    model: LoadModel, chances: Reals, most: int, workers: Workers, progress: Progress | None
) -> tuple[Availability, ...]:
    """The least available first. Links are up with these `chances`, and up to `most` fail."""
    bounds: list[Availability] = []
    for share in workers.in_order(_Bounder(model, chances, most), shares_of(len(model.traffic))):
        bounds += share
        if progress:
            progress("Bounding availability", len(bounds), len(model.traffic))
    return tuple(sorted(bounds, key=lambda bound: (bound.high, bound.low)))


class _Bounder:
    """Each task bounds a range of the demands."""

    def __init__(self, model: LoadModel, chances: Reals, most: int) -> None:
        self._engine, self._traffic, self._window = model.engine, model.traffic, model.window
        self._chances, self._most = chances.tolist(), most
        self._deliveries = Branching(Risks(model.router), self._delivery)

    def __call__(self, demands: range) -> list[Availability]:
        return list(map(self._bound, demands))

    def _delivery(
        self, ends: tuple[int, int], down: Sequence[int], *_: object
    ) -> tuple[bool, list[int]]:
        way = sound_way(self._engine, ends, [*self._window.links, *down])
        return way.outcome == "delivered", [link for link in way.needs if self._chances[link] < 1]

    def _bound(self, demand: int) -> Availability:
        ends, chances = self._traffic.pairs[demand], self._chances
        lost = unexplored = 0.0
        for branch, up, own in self._deliveries.every(self._deliveries.branch(ends), self._most):
            reached = math.prod([1 - chances[link] for link in branch.down])
            reached *= math.prod(map(chances.__getitem__, up))
            holds = math.prod(map(chances.__getitem__, own))
            if not branch.result:
                lost += reached * holds
            if len(branch.down) == self._most:
                unexplored += reached * (1 - holds)
        source, target = (self._engine.graph.nodes[node] for node in ends)
        low, high = (max(0.0, 1 - x) for x in (lost + unexplored, lost))
        return Availability(source, target, float(self._traffic.volumes[demand]), low, high)
