"""Links drawn uniformly. On a large network they mostly miss the packet."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from ftroute._graph.indexed import IndexedGraph


@dataclass(frozen=True)
class Uniform:
    graph: IndexedGraph

    def __call__(
        self, rng: Random, source: int, target: int, count: int, down: Sequence[int] = ()
    ) -> list[int]:
        links, total = len(self.graph.keys), len(down) + count
        return list(dict.fromkeys([*down, *rng.sample(range(links), min(total, links))]))[:total]
