"""The standard workload: fail a random link of the pair's current shortest path, and repeat."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from ftroute._graph.indexed import IndexedGraph


@dataclass(frozen=True)
class PathHitting:
    """Stops early once the pair is cut off."""

    graph: IndexedGraph

    def __call__(
        self, rng: Random, source: int, target: int, count: int, down: Sequence[int] = ()
    ) -> list[int]:
        failed, search = list(down), self.graph.routed
        for _ in range(count):
            if not (path := search.shortest_path(source, target, failed)):
                break
            failed.append(rng.choice(path))
        return failed
