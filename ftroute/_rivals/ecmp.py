"""Equal-cost multipath after convergence: every switch has learnt of the failures.

It is where an IGP ends up, and so the baseline for any fast reroute. Each switch splits traffic
evenly over its next hops on shortest paths. One packet takes one of those paths.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from ftroute import _kernel
from ftroute._rivals.igp import LinkStateEngine, LinkStateRival
from ftroute._rivals.rival import Metered


class ConvergedEngine(LinkStateEngine):
    traits = replace(LinkStateEngine.traits, has_converged=True)

    def spreader(self, down: Sequence[int], cost_unit: float) -> _kernel.Spreader:
        """What splits traffic over the equal paths, while these links are `down`.

        Free arcs would let equal paths go in circles. An IGP has none but those that leave a LAN,
        so any other is given a billionth of the least cost.
        """
        graph, costs = self.graph, self.graph.costs
        positive = costs[costs > 0]
        least = 1e-9 * positive.min() if len(positive) else 1.0
        lans, barred = sorted(graph.lans), sorted(graph.overloaded)
        leaves_lan = np.isin(np.column_stack((graph.u, graph.v)).ravel(), lans)
        costs = np.where(leaves_lan, costs, np.maximum(costs, least))
        return _kernel.Spreader(
            len(graph.nodes), graph.u, graph.v, costs, lans, barred, down, cost_unit
        )


class Converged(LinkStateRival):
    name = "ecmp"
    _engine_class = ConvergedEngine

    def __init__(self, graph: nx.Graph[Any], f: int) -> None:
        super().__init__(graph)
        self.f = f

    def stretch_bound(self, failures: int) -> float:
        return 1.0

    def _fly(self, flight: Metered) -> str:
        path = self._metric.shortest_path(flight.at, flight.target, flight.failed)
        flight.follow(path or ())
        return "unreachable" if path is None else "delivered"

    def _table_bits(self, node: int) -> float:
        """One port for each destination. The map from which the switch works them out is free."""
        return self._destinations[node] * self._port_bits(node)
