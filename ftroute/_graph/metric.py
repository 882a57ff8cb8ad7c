"""What walks cost and which paths are shortest, under one view of a network's costs."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Rational, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftroute import _kernel
from ftroute._limits import MAX_WEIGHT


class Metric:
    """Each link costs the same both ways. Nodes and links go by number."""

    barred: frozenset[int] = frozenset()
    """The nodes that no path passes through."""

    def __init__(self, search: _kernel.Graph, weights: Sequence[float]) -> None:
        self._search, self._weights = search, weights
        self.shortest_path = search.shortest_path
        """The links from a source to a target that avoid the failed ones; None if none do."""

    def cost(self, source: int, links: Iterable[int]) -> float:
        """The cost of a walk, summed exactly and rounded once."""
        return math.fsum(map(self._weights.__getitem__, links))

    def distance(self, source: int, target: int, failed: Sequence[int] = ()) -> float:
        """The true distance without the failed links, by Dijkstra's algorithm."""
        path = self.shortest_path(source, target, failed)
        return math.inf if path is None else self.cost(source, path)

    def tree(self, root: int, nodes: int) -> tuple[Sequence[int], Sequence[float]]:
        """Each node's next link on a shortest path to `root`, or -1, and its distance."""
        reached, via, reach = self._search.toward(root)
        toward, distance = np.full(nodes, -1, np.intc), np.full(nodes, math.inf)
        toward[reached], distance[reached] = via, reach
        return array("i", toward.tobytes()), array("d", distance.tobytes())


class DirectedMetric(Metric):
    """Each arc has its own cost: `2 * link` from `u[link]`, and `2 * link + 1` back."""

    def __init__(
        self,
        nodes: int,
        u: NDArray[np.int32],
        v: NDArray[np.int32],
        costs: NDArray[np.float64],
        barred: frozenset[int],
    ) -> None:
        search = _kernel.Graph(nodes, u, v, costs[::2].copy())
        search.direct(costs, sorted(barred))
        super().__init__(search, array("d", costs.tobytes()))
        self.barred = barred
        self._u: list[int] = u.tolist()
        self._both_ends: list[int] = (u ^ v).tolist()

    def cost(self, source: int, links: Iterable[int]) -> float:
        costs, at = [], source
        for link in links:
            costs.append(self._weights[2 * link + (at != self._u[link])])
            at ^= self._both_ends[link]
        return math.fsum(costs)


def weight_fault(weight: Any) -> str | None:
    """Why a value in a graph cannot be a weight, if it cannot."""
    if isinstance(weight, Real) and not isinstance(weight, Rational):
        # numpy's narrow floats cannot be compared with the limit.
        weight = float(weight)
    is_number = isinstance(weight, Real | Decimal)
    if not is_number or weight != weight:
        return "is not a number"
    if weight < 0:
        return "is negative"
    return f"is over the limit of {MAX_WEIGHT:g}" if weight > MAX_WEIGHT else None
