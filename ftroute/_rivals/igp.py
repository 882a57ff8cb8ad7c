"""What the schemes that stand for real routers share: they route as OSPF and IS-IS do.

They go by each direction's own cost, and through no overloaded router. A LAN decides nothing: the
router that sends across it chooses the router beyond, and is the one to find that hop dead. All but
FCP also keep to areas and levels, and take their next hops from one model, `IndexedGraph.igp`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import zip_longest
from random import Random

from ftroute._graph.indexed import Link, LinkName, Node
from ftroute._graph.metric import Metric
from ftroute._network.router import Traits, Way
from ftroute._rivals.rival import Leg, Metered, Rival, RivalEngine

# How many (switch, destination) pairs to look at, to size the tables.
_PAIRS_COUNTED = 50_000


class LinkStateEngine(RivalEngine):
    traits = replace(RivalEngine.traits, routes_as_igp=True)

    def probe(
        self,
        ends: tuple[int, int],
        failed: Sequence[int],
        before: Way | None,
        known: bool,
        is_leaf: bool,
    ) -> Way:
        """A walk also needs its routers' links into LANs, which they check without crossing."""
        way, graph = super().probe(ends, failed, before, known, is_leaf), self.graph
        if not graph.lans or not failed:
            return way
        visited = {ends[0], *graph.ends_of(way.links)}
        entrances = [
            link
            for node in sorted(visited)
            for neighbour, _, link in graph.wiring[node]
            if neighbour in graph.lans and link not in failed
        ]
        return way._replace(needs=[*way.needs, *entrances])


class LinkStateRival(Rival):
    _engine_class: type[RivalEngine] = LinkStateEngine

    @property
    def _metric(self) -> Metric:
        return self._indexed.routed

    def _if_reversible(self, bound: float) -> float:
        """The bound if every walk can be retraced at its cost, as the proof needs, or else none."""
        graph = self._indexed
        return bound if bound == 1 or (graph.is_symmetric and not graph.overloaded) else math.inf

    def _cross(self, flight: Metered, links: Sequence[int]) -> Leg[int | None]:
        """As `Flight.follow`, but a packet does not enter a LAN whose way out is dead."""
        if not (lans := self._indexed.lans):
            return (yield from flight.follow(links))
        down, is_in_lan = flight.down, False
        for link, onward in zip_longest(links, links[1:]):
            # If the way out has died since the packet entered the LAN, nothing there can react.
            if not is_in_lan and link in down:
                return link
            is_in_lan = (flight.at ^ self._ends[link]) in lans
            if is_in_lan and onward is not None and onward in down:
                return onward
            yield link
        return None


class IgpEngine(LinkStateEngine):
    traits: Traits = replace(LinkStateEngine.traits, keeps_to_areas=True)

    def has_route(self, ends: tuple[int, int], failed: Sequence[int]) -> bool:
        return self.graph.igp.send(*ends, failed if self.traits.has_converged else ()).arrives

    def next_hops(
        self, node: Node, target: Node, failed: Iterable[LinkName] = ()
    ) -> list[tuple[Node, Link]]:
        """A router's next routers, each with the link that it leaves by, after convergence."""
        graph = self.graph
        at, goal = graph.node_number(node), graph.node_number(target)
        hops = graph.igp.hops(at, goal, graph.failed_links(failed))
        return [(graph.nodes[hop.head], graph.links[hop.arc // 2]) for hop in hops]


class IgpRival(LinkStateRival):
    _engine_class = IgpEngine

    def stretch_bound(self, failures: int) -> float:
        """A route that keeps to areas can be any amount longer than the shortest path."""
        return math.inf if self._indexed.areas.are_several else self._bound_in_one_area(failures)

    def _bound_in_one_area(self, failures: int) -> float:
        return math.inf if failures else 1.0

    def _has_route(self, at: int, goal: int) -> bool:
        """Only the routes can tell. A failure can even give a router one that it lacked."""
        return True

    def _loss(self, flight: Metered) -> str:
        """The outcome of a dropped packet. By what its router knows, it may have had no route."""
        known = list(flight.tables.left_out(flight.at)) if flight.tables else ()
        had_route = self._indexed.igp.send(flight.nodes[0], flight.target, known).arrives
        return "gave-up" if had_route else "unreachable"

    def _table_bits(self, node: int) -> float:
        """For each destination a port, or several that each say whether more follow."""
        hops = self._mean_hops[node]
        return self._destinations[node] * hops * (self._port_bits(node) + (hops > 1))

    @cached_property
    def _mean_hops(self) -> list[float]:
        """How many next hops each node has for a destination, in a fixed sample of those."""
        igp, nodes = self._indexed.igp, range(len(self._indexed.nodes))
        targets = Random(0).sample(nodes, min(len(nodes), 1 + _PAIRS_COUNTED // len(nodes)))
        counts = zip(
            *([len(igp.hops(at, goal, ())) for at in nodes] for goal in targets), strict=True
        )
        return [sum(each) / max(1, sum(map(bool, each))) or 1 for each in counts]
