"""The way that a packet takes between two hosts, when a `Topo` has hosts that are routers.

A leg is one crossing of ftroute's switches: from a host or router to the next one.
"""

from __future__ import annotations

from ipaddress import IPv4Address
from typing import Any

from ftroute_controller._lab.lab import Lab
from ftroute_controller._mininet.links import far_end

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
