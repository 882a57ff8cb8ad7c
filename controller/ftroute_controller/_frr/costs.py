"""A topology's costs as OSPF can hold them, and the paths that its routers should then choose."""

import math
from collections.abc import Collection

import networkx as nx

from ftroute._internal.networks import numbered
from ftroute_controller._plan.wiring import Cable, End, Wiring

# A cost is a whole number of 16 bits, and not zero. An overloaded router advertises the greatest.
MOST = 2**16 - 1


class OspfCosts:
    """`of` has the cost of leaving by each end of a link. `notices` says what had to change."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring, graph = wiring, numbered(wiring.network)
        self.overloaded = {wiring.numbers[graph.nodes[node]] for node in graph.overloaded}
        given = _given_costs(wiring)
        factor = _factor(list(given.values()), len(wiring.nodes) if self.overloaded else 1)
        self.of = {end: max(1, round(cost * factor)) for end, cost in given.items()}
        self.notices = []
        rounded = sum(not _is_whole(cost * factor) for cost in given.values())
        if factor != 1 or rounded:
            changes = [f"multiplied by {factor:.4g}"] if factor != 1 else []
            if rounded:
                changes.append(f"rounded ({rounded} of {len(given)}), which can change a path")
            self.notices.append(
                f"OSPF's costs are whole numbers from 1 to {MOST:,}, so the topology's are "
                + " and ".join(changes)
            )

    def next_ports(
        self, down: Collection[Cable], targets: Collection[int] = ()
    ) -> dict[int, dict[int, set[int]]]:
        """Each router's ports on shortest paths to the `targets` that it can reach, or to all."""
        wiring = self._wiring
        arcs = [
            (end, wiring.peers[end].switch, MOST if end.switch in self.overloaded else cost)
            for end, cost in self.of.items()
            if wiring.cable_at(end) not in down
        ]
        backwards: nx.MultiDiGraph[int] = nx.MultiDiGraph()
        backwards.add_nodes_from(wiring.nodes)
        backwards.add_weighted_edges_from((far, end.switch, cost) for end, far, cost in arcs)
        ports: dict[int, dict[int, set[int]]] = {number: {} for number in wiring.nodes}
        for target in targets or wiring.nodes:
            distances = nx.single_source_dijkstra_path_length(backwards, target)
            for end, far, cost in arcs:
                if far in distances and distances[end.switch] == cost + distances[far]:
                    ports[end.switch].setdefault(target, set()).add(end.port)
        return ports


def _given_costs(wiring: Wiring) -> dict[End, float]:
    graph = numbered(wiring.network)
    costs: dict[End, float] = {}
    for link, both in zip(graph.links, graph.costs.reshape(-1, 2).tolist(), strict=True):
        for cable in wiring.cables([link]):
            ends = cable if wiring.nodes[cable.near.switch] == link[0] else cable[::-1]
            costs.update(zip(ends, both, strict=True))
    # A LAN is a router here, and OSPF has no cost of 0. So move some cost from entry to exit.
    lans = {wiring.numbers[graph.nodes[node]] for node in graph.lans}
    exits = [end for end in costs if end.switch in lans and not costs[end]]
    toll = min((costs[wiring.peers[end]] for end in exits), default=0) / 2
    for end in exits:
        costs[end] += toll
        costs[wiring.peers[end]] -= toll
    return costs


def _is_whole(cost: float) -> bool:
    return cost > 0 and math.isclose(cost, round(cost))


def _factor(costs: list[float], hops: int) -> float:
    """A power of ten that makes every cost whole, or else the greatest factor that fits.

    It leaves a path of so many `hops` cheaper than one link of an overloaded router.
    """
    if not any(costs) or all(_is_whole(cost) and cost <= MOST for cost in costs):
        return 1
    greatest = MOST / sum(sorted(costs)[-hops:])
    if math.isinf(greatest):
        return 1
    top = math.floor(math.log10(greatest))
    powers = (10.0**power for power in range(top - 4, top + 1))
    return next((x for x in powers if all(_is_whole(cost * x) for cost in costs)), greatest)
