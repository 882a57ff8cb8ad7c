"""Links of a smallest cut between the pair: as few ways as possible are left, or none."""

from collections.abc import Sequence
from random import Random

from ftroute._graph.flows import arcs_of, disjoint_paths
from ftroute._graph.indexed import IndexedGraph


class Cuts:
    """Takes the smallest cut nearest to either end. All of it fails if `count` allows."""

    def __init__(self, graph: IndexedGraph) -> None:
        self._arcs = arcs_of(graph)

    def __call__(
        self, rng: Random, source: int, target: int, count: int, down: Sequence[int] = ()
    ) -> list[int]:
        arcs, closed = self._arcs, {2 * link + way for link in down for way in (0, 1)}
        near, far = rng.sample((source, target), 2)
        side = set(disjoint_paths(arcs, near, (far,), len(arcs[near]) + 1, closed)[1])
        cut = sorted(
            arc >> 1
            for tail in side
            for head, arc in arcs[tail]
            if head not in side and arc not in closed
        )
        return [*down, *rng.sample(cut, min(count, len(cut)))]
