"""Equal-cost multipath after convergence: every switch has learnt of the failures.

It is where an IGP ends up, and so the baseline for any fast reroute. Each switch splits traffic
evenly over its next hops. One packet takes the first of them. In a scenario, the routers take
their time to learn, and have no repair meanwhile.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import networkx as nx

from ftroute._graph.indexed import IndexedGraph
from ftroute._network.router import Router
from ftroute._rivals.forwarding import Forwarding, MultipathEngine
from ftroute._rivals.rival import Leg, Metered


class _ConvergedEngine(MultipathEngine):
    _IN_ONE_AREA = replace(MultipathEngine.traits, has_converged=True)
    # A failure far from a packet's walk can make another border router the better one.
    _IN_AREAS = replace(_IN_ONE_AREA, needs_only_its_walk=False)

    def __init__(self, router: Router, graph: IndexedGraph, settings: Mapping[str, Any]) -> None:
        super().__init__(router, graph, settings)
        self.traits = self._IN_AREAS if graph.areas.are_several else self._IN_ONE_AREA


class Converged(Forwarding):
    name = "ecmp"
    _engine_class = _ConvergedEngine

    def __init__(self, graph: nx.Graph[Any], f: int) -> None:
        super().__init__(graph)
        self.f = f

    def _bound_in_one_area(self, failures: int) -> float:
        return 1.0

    def _steer(self, flight: Metered) -> Leg[str]:
        if flight.failed is None:
            return (yield from super()._steer(flight))
        passage = self._indexed.igp.send(flight.at, flight.target, flight.failed)
        yield from passage.links
        return "delivered" if passage.arrives else "unreachable"
