"""The two usual ways to survive a failure with OpenFlow, for comparison on the same lab.

Both forward plain IPv4 by destination, with no agents and no header.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from ftroute._internal.networks import LoopFreeAlternates
from ftroute_controller._control.routing import AddFlows, Install, Port, Routing
from ftroute_controller._control.rules import ALLOW_U_TURN, FlowRule, Rules
from ftroute_controller._plan.wiring import Cable, End, Wiring
from ftroute_controller._wire import inet
from ftroute_controller._wire.openflow import Fields
from ftroute_controller._wire.tables import COOKIE


class StaticHost(NamedTuple):
    """A host, which a baseline is told of in advance."""

    end: End
    ip: bytes
    mac: bytes


class Baseline(Routing):
    def __init__(self, wiring: Wiring, hosts: Sequence[StaticHost]) -> None:
        super().__init__()
        self._wiring = wiring
        self._static_hosts: dict[int, list[StaticHost]] = {number: [] for number in wiring.nodes}
        for host in hosts:
            self._static_hosts[host.end.switch].append(host)

    def rules(self, number: int) -> Rules:
        """All that the switch must hold now."""
        raise NotImplementedError

    def connected(
        self, switch: int, name: str, ports: Mapping[int, Port], groups: Collection[int]
    ) -> None:
        if switch in self._wiring.nodes:
            rules = self.rules(switch)
            self.outbox.append(Install(switch, Rules(rules.flows, rules.groups, COOKIE, groups)))

    def _onward(
        self, target: int, *, output: int | None = None, group: int | None = None
    ) -> list[FlowRule]:
        """The flows for the hosts of the switch `target`. With no output or group, they drop."""
        return [
            FlowRule(0, 1, _to(host), ALLOW_U_TURN, output=output, group=group)
            for host in self._static_hosts[target]
        ]

    def _deliveries(self, number: int) -> list[FlowRule]:
        return [
            FlowRule(0, 1, _to(host), {"eth_dst": host.mac}, output=host.end.port)
            for host in self._static_hosts[number]
        ]


def _to(host: StaticHost) -> Fields:
    return {"eth_type": inet.IPV4, "ipv4_dst": host.ip}


def next_ports(
    wiring: Wiring, down: set[Cable], targets: Collection[int] = ()
) -> dict[int, dict[int, int]]:
    """Each switch's port along a shortest path to the `targets` that it can reach, or to all."""
    graph = wiring.graph(without=down)
    # Of parallel links the cheapest comes last, and so is the one that is kept.
    port_to = {
        (near.switch, far.switch): near.port
        for cable in sorted(set(wiring.links) - down, key=wiring.weights.__getitem__, reverse=True)
        for near, far in (cable, cable[::-1])
    }
    ports: dict[int, dict[int, int]] = {number: {} for number in wiring.nodes}
    for target in targets or wiring.nodes:
        for number, path in nx.single_source_dijkstra_path(graph, target).items():
            if number != target:
                ports[number][target] = port_to[number, path[-2]]
    return ports


class FastFailover(Baseline):
    """A group per destination: the shortest path's port, then each loop-free alternate."""

    def __init__(self, wiring: Wiring, hosts: Sequence[StaticHost] = ()) -> None:
        super().__init__(wiring, hosts)
        self._alternates = LoopFreeAlternates(wiring.network.graph)

    def choices(self, number: int) -> dict[int, tuple[int, ...]]:
        """A switch's ports towards each other switch that it can reach, best first."""
        wiring = self._wiring
        port_of = {wiring.cable_at(end): end.port for end in wiring.ends[number]}
        return {
            target: tuple(port_of[cable] for cable in wiring.cables(links))
            for target, node in wiring.nodes.items()
            if (links := self._alternates.links_toward(wiring.nodes[number], node))
        }

    def rules(self, number: int) -> Rules:
        flows, groups = self._deliveries(number), {}
        for group, (target, ports) in enumerate(self.choices(number).items()):
            groups[group] = ports
            flows += self._onward(target, group=group)
        return Rules(flows, groups)


class Reactive(Baseline):
    """Shortest paths, computed again at each port status. Only flows that change are sent."""

    def __init__(self, wiring: Wiring, hosts: Sequence[StaticHost]) -> None:
        super().__init__(wiring, hosts)
        self._down_ends: set[End] = set()
        self._down: set[Cable] = set()
        self._ports = next_ports(wiring, set())

    def rules(self, number: int) -> Rules:
        flows = self._deliveries(number)
        for target, port in self._ports[number].items():
            flows += self._onward(target, output=port)
        return Rules(flows)

    def port_changed(self, switch: int, number: int, port: Port | None) -> None:
        end = End(switch, number)
        if port and port.is_live:
            self._down_ends.discard(end)
        elif end in self._wiring.peers:
            self._down_ends.add(end)
        down = set(map(self._wiring.cable_at, self._down_ends))
        if down == self._down:
            return
        before, self._ports, self._down = self._ports, next_ports(self._wiring, down), down
        for at, ports in self._ports.items():
            moved = [to for to in self._wiring.nodes if ports.get(to) != before[at].get(to)]
            if flows := [flow for to in moved for flow in self._onward(to, output=ports.get(to))]:
                self.outbox.append(AddFlows(at, flows))


BASELINES: dict[str, type[Baseline]] = {"fast-failover": FastFailover, "reactive": Reactive}
