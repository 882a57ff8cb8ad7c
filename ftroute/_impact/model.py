"""A router with its traffic and capacities, which answers for any one set of failures."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ftroute._arguments import Progress, check_list, look_up
from ftroute._errors import ParameterError
from ftroute._failures.risks import Risks, RiskSet
from ftroute._graph.indexed import IndexedGraph, Ints, Link, Node, Reals
from ftroute._impact import ledger
from ftroute._impact.counters import LoadCounter
from ftroute._impact.totals import FIGURES, SetTotals
from ftroute._impact.traffic import Traffic
from ftroute._impact.units import Scale


@dataclass(frozen=True)
class SetImpact:
    """What one set of failures does."""

    failed: tuple[Link, ...]
    """The failed links, with all those of failed routers or groups, but not the window's."""
    failed_nodes: tuple[Node, ...]
    """The failed routers, if routers are what fails."""
    failed_groups: tuple[str, ...]
    """The failed shared-risk groups, if groups are what fails."""
    lost_traffic: float
    """The volume of the demands that are not delivered."""
    lost_pairs: int
    """How many demands are not delivered."""
    cut_pairs: int
    """How many of those have no path at all."""
    added_cost: float
    """Over the demands that are delivered: volume times the cost that the walk has gained over
    the walk with nothing down."""
    max_load: float
    """The greatest load on one direction of a link, in the demands' unit."""
    max_utilization: float | None
    """A load over its link's capacity, so 1 is full. None if no link has a capacity, and
    infinite if a link of capacity 0 carries traffic."""
    busiest: Link | None
    """The link with that utilization, or else that load, as (from, to, key)."""


def members_of(failed: SetImpact) -> tuple[Hashable, ...]:
    """What the set is made of: its routers, its groups or its links."""
    return failed.failed_nodes or failed.failed_groups or failed.failed


class LoadModel:
    """Gives the loads and losses of one router's traffic under any set of its `risks`.

    Partial results are cached for sets of up to `depth` risks. Larger sets work too.
    """

    def __init__(
        self,
        counter: LoadCounter,
        traffic: Traffic,
        scale: Scale,
        risks: Risks,
        depth: int,
        progress: Progress | None = None,
    ) -> None:
        self._counter, self.engine = counter, counter.engine
        self.router, self.graph = self.engine.router, self.engine.graph
        self.traffic, self.scale, self.risks, self.window = traffic, scale, risks, risks.window
        self.totals = counter.totals(traffic, risks, depth, progress)
        self.step, self.capacities = self.totals.steps.volume, scale.capacities
        usable = np.ones(2 * len(self.graph.keys)) if self.capacities is None else self.capacities
        self.arc_capacities = np.nan_to_num(usable, nan=math.inf)
        (self.calm_ledger,) = ledger.keep([((), self.totals.calm)], self.arc_capacities)

    def without_window(self, depth: int, progress: Progress | None) -> LoadModel:
        risks = Risks(self.router, self.risks.model)
        return LoadModel(self._counter, self.traffic, self.scale, risks, depth, progress)

    def at_each_moment(self, sets: Iterable[RiskSet]) -> SetTotals:
        """Each set, with a row of totals for each moment. A single matrix has one moment."""
        if self.traffic.moments:
            return self.totals.at_each_moment(sets)
        return ((failed, totals[None]) for failed, totals in self.totals.under_each(sets))

    @cached_property
    def costs(self) -> Reals:
        """Each arc's cost. The graph would work them all out again for each look."""
        return self.graph.costs

    @cached_property
    def moment_totals(self) -> Reals:
        """All the traffic of each moment."""
        traffic = self.traffic
        return np.array(traffic.series.sum(axis=1) if traffic.moments else [traffic.total])

    def own_steps(self, nodes: Iterable[int]) -> Reals:
        """At each moment, the traffic from and to these nodes, in steps."""
        demands, steps = self.traffic.of_nodes(nodes), self.totals.steps
        if self.traffic.moments:
            return np.asarray(steps.series[:, demands].sum(axis=1))
        return np.array([steps.of(self.traffic.volumes[demands]).sum()])

    def components(self, failed: RiskSet) -> Ints:
        """Each node's component, or -1 for a LAN or a router that is down."""
        components = self.graph.sides(self.risks.dead_links(failed))
        components[[*self.risks.dead_nodes(failed), *self.graph.lans]] = -1
        return components

    def arc(self, number: int) -> Link:
        """A direction of a link, as (from, to, key)."""
        u, v, key = self.graph.links[number // 2]
        return (v, u, key) if number % 2 else (u, v, key)

    def numbers(self, failed: Any) -> RiskSet:
        """The risks of a `SetImpact`, or of a list of links, nodes or groups."""
        risks, graph = self.risks, self.graph
        if isinstance(failed, SetImpact):
            failed = members_of(failed)
        if risks.kind == "links":
            return risks.threatening(graph.failed_links(failed))
        check_list("the failures", failed)
        if risks.kind == "nodes":
            return risks.of_nodes(router_numbers(graph, failed))
        groups = {str(name): number for number, name in enumerate(risks.names)}
        return tuple(look_up("group", name, groups) for name in failed)

    def loads(self, failed: RiskSet) -> Reals:
        """Each arc's load, in the demands' unit."""
        return self.totals.under(failed)[:-FIGURES] * self.step

    def impact(self, failed: RiskSet) -> SetImpact:
        rows = ledger.figures(self.totals.under(failed)[None], self.arc_capacities)
        return self.named(failed, rows[0])

    def named(self, failed: Sequence[int], row: Any) -> SetImpact:
        """A set and its row of a ledger, with names for numbers and volumes for steps."""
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


def router_numbers(graph: IndexedGraph, nodes: Iterable[Node]) -> list[int]:
    """The numbers of nodes that are to fail. A LAN among them is an error."""
    numbers = [graph.node_number(node) for node in nodes]
    for lan in graph.lans.intersection(numbers):
        raise ParameterError(f"{graph.nodes[lan]!r} is a LAN, and no router that can fail")
    return numbers
