"""Equal-cost multipath after convergence: every switch has learnt of the failures.

It is where an IGP ends up, and so the baseline for any fast reroute. Each switch splits traffic
evenly over its next hops. One packet takes the first of them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph
from ftroute._network.router import Router
from ftroute._rivals.igp import IgpEngine, IgpRival
from ftroute._rivals.rival import Metered


class MultipathEngine(IgpEngine):
    """A scheme whose loads are counted over all its equal paths."""

    def spreader(self, down: Sequence[int], cost_unit: float) -> _kernel.Spreader:
        """What splits its traffic, while these links are `down`."""
        return _kernel.Spreader(self.graph.igp, None, None, down, cost_unit)


class _ConvergedEngine(MultipathEngine):
    _IN_ONE_AREA = replace(IgpEngine.traits, has_converged=True)
    # A failure far from a packet's walk can make another border router the better one.
    _IN_AREAS = replace(_IN_ONE_AREA, needs_only_its_walk=False)

    def __init__(self, router: Router, graph: IndexedGraph, settings: Mapping[str, Any]) -> None:
        super().__init__(router, graph, settings)
        self.traits = self._IN_AREAS if graph.areas.are_several else self._IN_ONE_AREA


class Converged(IgpRival):
    name = "ecmp"
    _engine_class = _ConvergedEngine

    def __init__(self, graph: nx.Graph[Any], f: int) -> None:
        super().__init__(graph)
        self.f = f

    def _bound_in_one_area(self, failures: int) -> float:
        return 1.0

    def _has_route(self, at: int, goal: int) -> bool:
        """A failure can give a router a route, by cutting it off from a piece of the backbone."""
        return True

    def _fly(self, flight: Metered) -> str:
        passage = self._indexed.igp.send(flight.at, flight.target, flight.failed)
        flight.follow(passage.links)
        return "delivered" if passage.arrives else "unreachable"
