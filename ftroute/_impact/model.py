"""A router with its traffic and capacities, which answers for any one set of failures."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ftroute._arguments import Progress
from ftroute._failures.risks import Risks, RiskSet
from ftroute._graph.indexed import Ints, Link, Node, Reals
from ftroute._impact import ledger
from ftroute._impact.destinations import DestinationTotals
from ftroute._impact.effects import demands_on
from ftroute._impact.totals import FIGURES, Results, Totals
from ftroute._impact.traffic import Traffic
from ftroute._impact.units import Scale
from ftroute._impact.walks import WalkTotals
from ftroute._network.router import Router
from ftroute._rivals.ecmp import Converged


@dataclass(frozen=True)
class SetImpact:
    """What one set of failures does."""

    failed: tuple[Link, ...]
    """With failed routers or groups, all their links. What was down already is not listed."""
    failed_nodes: tuple[Node, ...]
    failed_groups: tuple[str, ...]
    lost_traffic: float
    lost_pairs: int
    """The demands that are not delivered."""
    cut_pairs: int
    """Those of them that have no path at all."""
    added_cost: float
    """Over the demands that are delivered: volume times the cost that the walk has gained over
    the walk with nothing down."""
    max_load: float
    max_utilization: float | None
    """A load over its link's capacity, so 1 is full. None if no link has a capacity, and
    infinite if a link of capacity 0 carries traffic."""
    busiest: Link | None
    """The link with that utilization, or else that load, as (from, to, key)."""

    @property
    def _members(self) -> tuple[Hashable, ...]:
        """Its routers, its groups or its links."""
        return self.failed_nodes or self.failed_groups or self.failed


class Model:
    """It remembers what serves sets of up to `depth` risks."""

    def __init__(
        self,
        router: Router,
        traffic: Traffic,
        scale: Scale,
        risks: Risks,
        depth: int,
        progress: Progress | None = None,
    ) -> None:
        self.router, self.graph = router, router._indexed
        self.traffic, self.scale, self.risks, self.window = traffic, scale, risks, risks.window
        self.totals: Totals
        if isinstance(router, Converged):
            self.totals = DestinationTotals(router, traffic, risks, depth, progress)
        else:
            parts = demands_on(router, traffic, self.window.links)
            self.totals = WalkTotals(parts, risks, depth, progress)
        self.step, self.capacities = self.totals.steps.volume, scale.capacities
        usable = np.ones(2 * len(self.graph.keys)) if self.capacities is None else self.capacities
        self.arc_capacities = np.nan_to_num(usable, nan=math.inf)

    def without_window(self, depth: int, progress: Progress | None) -> Model:
        risks = Risks(self.graph, self.router.graph, self.risks.model)
        return Model(self.router, self.traffic, self.scale, risks, depth, progress)

    def at_each_moment(self, sets: Iterable[RiskSet]) -> Results:
        """Each set, with a row of totals for each moment. Traffic that is no series has one."""
        if self.traffic.moments:
            return self.totals.at_each_moment(sets)
        return ((failed, totals[None]) for failed, totals in self.totals.under_each(sets))

    @cached_property
    def costs(self) -> list[float]:
        """Each arc's."""
        costs: list[float] = self.graph.costs.tolist()
        return costs

    @cached_property
    def moment_totals(self) -> Reals:
        """All the traffic of each moment."""
        traffic = self.traffic
        return np.array(traffic.series.sum(axis=1) if traffic.moments else [traffic.total])

    def own_steps(self, nodes: Iterable[int]) -> Reals:
        """At each moment, the traffic from and to these nodes."""
        demands, steps = self.traffic.of_nodes(nodes), self.totals.steps
        if self.traffic.moments:
            return np.asarray(steps.series[:, demands].sum(axis=1))
        return np.array([steps.of(self.traffic.volumes[demands]).sum()])

    def parts(self, failed: RiskSet) -> Ints:
        """Each node's component, or -1 for a LAN or a router that is down."""
        parts = self.graph.sides([*self.window.links, *self.risks.links(failed)])
        parts[[*self.risks.dead_nodes(failed), *self.graph.lans]] = -1
        return parts

    def arc(self, number: int) -> Link:
        """A direction of a link, as (from, to, key)."""
        u, v, key = self.graph.links[number // 2]
        return (v, u, key) if number % 2 else (u, v, key)

    def loads(self, failed: RiskSet) -> Reals:
        """On each arc."""
        return self.totals.under(failed)[:-FIGURES] * self.step

    def impact(self, failed: RiskSet) -> SetImpact:
        rows = ledger.figures(self.totals.under(failed)[None], self.arc_capacities)
        return self.named(failed, rows[0])

    def named(self, failed: Sequence[int], row: Any) -> SetImpact:
        """From a row of a ledger."""
        risks = self.risks
        return SetImpact(
            failed=tuple(self.graph.named(risks.links(failed))),
            failed_nodes=risks.named("nodes", failed),
            failed_groups=risks.named("srlg", failed),
            lost_traffic=float(row["lost"]) * self.step,
            lost_pairs=int(row["lost_pairs"]),
            cut_pairs=int(row["cut_pairs"]),
            added_cost=float(row["added_cost"]) * self.totals.steps.cost,
            max_load=float(row["max_load"]) * self.step,
            max_utilization=None if self.capacities is None else float(row["pressure"]) * self.step,
            busiest=self.arc(int(row["busiest"])) if row["pressure"] else None,
        )
