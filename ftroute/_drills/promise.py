"""What a router has promised a packet, which is what the judge holds it to."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

from ftroute._graph.indexed import IndexedGraph
from ftroute._graph.metric import Metric
from ftroute._network.router import Router, engine_of


class Promise:
    """For packets that have `forbidden` links and, if `known`, are told their failures too.

    A router that cannot be told anything meets forbidden links as failures. Links go by their
    numbers in `graph`, which by default is the router's own. Without `bounded`, any stretch
    will do.
    """

    def __init__(
        self,
        router: Router,
        forbidden: Collection[int] = (),
        known: bool = False,
        graph: IndexedGraph | None = None,
        bounded: bool = True,
    ) -> None:
        self._is_bounded = bounded
        self._bounds: dict[int, float] = {}
        self.router, self.forbidden, self.known = router, list(forbidden), known
        self.engine = engine_of(router)
        self.graph = graph or self.engine.graph
        self.barred = frozenset(forbidden)
        self._traits = self.engine.traits

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not isinstance(value, Metric)}

    @cached_property
    def measured(self) -> Metric:
        """The metric in which the router's costs, distances and stretch are reported."""
        return self._traits.metric(self.graph)

    @cached_property
    def proven(self) -> Metric:
        """The metric in which its bound on stretch is proven."""
        return self.graph.routed if self._traits.routes_as_igp else self.graph.mean

    def bound(self, failures: int) -> float:
        """The most stretch, with so many links down."""
        if not self._is_bounded:
            return math.inf
        if failures not in self._bounds:
            forbidden = len(self.forbidden)
            self._bounds[failures] = self.engine.stretch_bound(failures, forbidden, self.known)
        return self._bounds[failures]

    def covers_links(self, failures: int) -> bool:
        """Whether so many dead links are within the budget."""
        if self._traits.avoids_any_set:
            return self.known or failures <= self.router.f
        if self._traits.can_be_told and self.forbidden and failures and not self.known:
            return False
        return failures + len(self.forbidden) <= self.router.f

    def covers_router(self, failed: Sequence[int]) -> bool:
        """Whether the dead links are those of one node, which the router must go round."""
        if not self._traits.survives_a_router or self.forbidden:
            return False
        graph = self.graph
        ends = graph.ends(failed[0]) if failed else ()
        return any(
            len(graph.wiring[node]) == len(failed)
            and {link for _, _, link in graph.wiring[node]} == set(failed)
            for node in ends
        )

    def may_give_up(self, failed: Sequence[int], connected: bool) -> bool:
        """Any router may drop a packet that has no way. In its budget, a network must prove it."""
        if self.covers_links(len(failed)):
            return not (connected or self._traits.proves_cuts)
        return not (connected and self.covers_router(failed))
