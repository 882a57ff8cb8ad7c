"""The way that a packet takes between two hosts, when a `Topo` has hosts that are routers.

A leg is one crossing of ftroute's switches: from a host or router to the next one.
"""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from ipaddress import IPv4Address, IPv4Network
from itertools import pairwise
from typing import Any

import networkx as nx

from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.pinger import Pair
from ftroute_controller._mininet.links import far_end
from ftroute_controller._plan.blueprint import Blueprint

_MININETS_SUBNET = "10.0.0.0/8"

Leg = tuple[int, int]
"""The switch that a packet enters by, and the one that it leaves by."""


class Legs:
    """Follows the hosts' own routing tables, as they are now."""

    def __init__(self, lab: Lab) -> None:
        from ftroute_controller._mininet.hosts import addresses_of, routes_of

        self._lab = lab
        hosts = lab.net.hosts if lab.blueprint.topo else []
        self._routes = {host: routes_of(host) for host in hosts}
        intfs = [intf for host in hosts for intf in host.intfList()]
        self._owners = {ip: intf for intf in intfs for ip in addresses_of(intf)}
        numbers = {name: number for number, name in lab.blueprint.switch_names.items()}
        self._switches = {x: numbers.get(far_end(x).node.name) for x in intfs if far_end(x)}

    def between(self, source: int, target: int) -> list[Leg]:
        """Where the tables show no way through routers, it is one leg between the two switches."""
        lab = self._lab
        direct = [(lab.blueprint.switch_of(source), lab.blueprint.switch_of(target))]
        node, goal, address = lab.host(source), lab.host(target), lab.address(target)
        legs = []
        for _ in self._routes:
            if not (step := self._step(node, address)):
                break
            enters, leaves = map(self._switches.get, step)
            # Two routers may be joined with no switch between them.
            if enters and leaves:
                legs.append((enters, leaves))
            if (node := step[1].node) is goal:
                return legs or direct
        return direct

    def _step(self, node: Any, address: bytes) -> tuple[Any, Any] | None:
        """The interface that a node sends by, and the next one that gets the packet."""
        route = next((x for x in self._routes[node] if IPv4Address(address) in x.network), None)
        if route is None or route.interface not in node.nameToIntf:
            return None
        # The switch stands in for a gateway that no host has.
        receiver = self._owners.get(route.gateway) or self._owners.get(address)
        return (node.intf(route.interface), receiver) if receiver else None


class PlannedLegs:
    """Tells the legs before any lab starts, from the addresses that a `Topo` declares.

    Where they show no way, it guesses one through the fewest routers.
    """

    def __init__(self, blueprint: Blueprint) -> None:
        self._blueprint, topo = blueprint, blueprint.topo
        # Each joins hosts to segments, by edges that have the switch at the host's port.
        self._subnets: nx.Graph[Hashable] = nx.Graph()
        self._islands: nx.Graph[Hashable] = nx.Graph()
        if not topo or all(len(topo.ports.get(host, ())) < 2 for host in topo.hosts()):
            return
        numbers = {name: number for number, name in blueprint.switch_names.items()}
        island_of = blueprint.wiring.islands()
        for u, v, info in topo.links(withInfo=True):
            for side, other in ("12", "21"):
                if topo.isSwitch(host := info[f"node{side}"]):
                    continue
                switch = numbers.get(info[f"node{other}"])
                self._islands.add_edge(host, island_of.get(switch or 0, (u, v)), switch=switch)
                address = (info.get(f"params{side}") or {}).get("ip")
                if info[f"port{side}"] == min(topo.ports[host]):
                    address = topo.nodeInfo(host).get("ip", _MININETS_SUBNET) or address
                with suppress(ValueError):
                    self._subnets.add_edge(host, _subnet_of(str(address)), switch=switch)

    def is_guess(self, pair: Pair) -> bool:
        return bool(self._islands) and self._through(self._subnets, pair) is None

    def between(self, pair: Pair) -> list[Leg]:
        home = self._blueprint.switch_of
        legs = self._through(self._subnets, pair) or self._through(self._islands, pair)
        return legs or [(home(pair[0]), home(pair[1]))]

    def _through(self, graph: nx.Graph[Hashable], pair: Pair) -> list[Leg] | None:
        source, target = (self._blueprint.hosts[host].name for host in pair)
        try:
            path = nx.shortest_path(graph, source, target)
        except (nx.NetworkXNoPath, nx.NodeNotFound):
            return None
        switches = [graph.edges[step]["switch"] for step in pairwise(path)]
        return [leg for leg in zip(switches[::2], switches[1::2], strict=True) if all(leg)]


def _subnet_of(address: str) -> IPv4Network:
    """As in Mininet, an address with no prefix has one of 8 bits."""
    return IPv4Network(address if "/" in address else f"{address}/8", strict=False)
