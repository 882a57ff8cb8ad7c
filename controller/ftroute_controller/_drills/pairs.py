"""Ping many pairs on the lab as it stands, and judge each answer against the truth."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace

import networkx as nx

from ftroute import Trace
from ftroute._internal.networks import Link, Promise, numbered, stretch
from ftroute_controller._drills.legs import Leg, Legs
from ftroute_controller._frr.costs import OspfCosts
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.pinger import Pair, Ping, Pinger
from ftroute_controller._plan.wiring import Cable


@dataclass(frozen=True)
class PairResult:
    """One host's ping to another."""

    source: Hashable
    """The node whose host sent it."""
    target: Hashable
    """The node whose host it was sent to."""
    connected: bool
    """Whether any path is left between them, in truth."""
    outcome: str
    """One of "delivered" (a reply came), "unreachable" or "gave-up" (by ICMP), and "lost"."""
    path: list[Hashable]
    """The nodes at which the request was seen, on the wire."""
    links: list[Link]
    """The links that the request crossed, in order."""
    cost: float
    """The sum of those links' costs."""
    stretch: float | None
    """Its cost divided by that of the best way left, or None if it did not arrive."""
    max_header_bytes: int
    """The largest header that it was seen with."""
    fault: str | None
    """What is wrong with the outcome or the path, if anything is."""
    target_switch: Hashable = None
    """The target's switch, which is the target itself unless that is of kind "host"."""
    routers: int = 0
    """How many times the request had to leave the switches for a host that is a router."""
    first_fault: str | None = None
    """What was wrong at the first try, if BFD was on and so the pair got a second."""


def ping_and_judge(lab: Lab, pinger: Pinger, pairs: list[Pair]) -> list[PairResult]:
    """Ping each pair whose source has a working switch."""
    judge = _Judge(lab)
    pairs = [pair for pair in pairs if lab.blueprint.switch_of(pair[0]) not in lab.failed_switches]
    results = {pair: judge(ping) for pair, ping in pinger.ping_pairs(pairs).items()}
    if lab.settings.bfd and (doubtful := [pair for pair in pairs if results[pair].fault]):
        # On a busy machine BFD can take a good link down for a moment, so these are tried again.
        lab.converge()
        for pair, ping in pinger.ping_pairs(doubtful).items():
            results[pair] = replace(judge(ping), first_fault=results[pair].fault)
    return list(results.values())


class _Judge:
    """Knows which links are down now, and so what should become of a ping."""

    def __init__(self, lab: Lab) -> None:
        self._hosts, self._legs = lab.blueprint.hosts, Legs(lab)
        self._network, self._wiring = lab.network, lab.wiring
        self._is_baseline = lab.settings.baseline is not None
        self._runs_network = not (self._is_baseline or (lab.reconverges and lab.down))
        self._failed = [lab.wiring.links[cable] for cable in sorted(lab.down)]
        self._distances = dict(nx.all_pairs_dijkstra_path_length(lab.wiring.graph(lab.down)))
        self._ospf = OspfCosts(lab.wiring).next_ports(lab.down) if lab.settings.runs_ospf else None

    def __call__(self, ping: Ping) -> PairResult:
        wiring = self._wiring
        there = self._legs.between(ping.source, ping.target)
        back = self._legs.between(ping.target, ping.source)
        shortest = self._distance(there)
        connected = shortest + self._distance(back) < math.inf
        cables = [wiring.cable_at(end) for end in ping.hops]
        cost = math.fsum(wiring.weights[cable] for cable in cables)
        path = [there[0][0], *(end.switch for end in ping.hops)]
        return PairResult(
            self._hosts[ping.source].node,
            self._hosts[ping.target].node,
            connected,
            ping.outcome,
            [wiring.nodes[number] for number in path],
            [wiring.links[cable] for cable in cables],
            cost,
            stretch(cost, shortest) if shortest < math.inf and ping.arrived else None,
            ping.max_header_bytes,
            self._fault(there, back, connected, ping.outcome, cables) or self._stray(ping, there),
            wiring.nodes[there[-1][1]],
            routers=len(there) - 1,
        )

    def _distance(self, legs: list[Leg]) -> float:
        return math.fsum(self._distances[start].get(end, math.inf) for start, end in legs)

    def _route(self, leg: Leg) -> Trace:
        source, target = (self._wiring.nodes[switch] for switch in leg)
        return self._network.route(source, target, self._failed)

    def _fault(
        self, there: list[Leg], back: list[Leg], connected: bool, outcome: str, path: list[Cable]
    ) -> str | None:
        # A baseline has nothing with which to prove a host cut off, so it can only stay silent.
        due = {"delivered" if connected else "lost" if self._is_baseline else "unreachable"}
        if not connected and self._ospf:
            # A router says that it has no route, but Linux lets it do so only once a second.
            due.add("unreachable")
        if not connected and self._distance(there[:1]) < math.inf:
            # The cut is beyond a router, and a switch's errors do not go back through one.
            due.add("lost")
        if outcome not in due and not self._may_give_up([*there, *back], connected, outcome):
            return f"{outcome}, though the hosts are {'connected' if connected else 'cut off'}"
        if not self._runs_network:
            return None
        expected = []
        for trace in map(self._route, there):
            expected += self._wiring.cables(trace.links)
            if trace.outcome != "delivered":
                break
        return None if path == expected else "its path is not the one that network.route gives"

    def _stray(self, ping: Ping, there: list[Leg]) -> str | None:
        """The fault of a ping under OSPF that took none of the shortest paths."""
        if not self._ospf or ping.outcome != "delivered":
            return None
        at, target = there[0]
        for end in ping.hops:
            left = self._wiring.peers[end]
            if left.switch != at or left.port not in self._ospf[at].get(target, ()):
                break
            at = end.switch
        return None if at == target else "its path is not a shortest one by OSPF's costs"

    def _may_give_up(self, legs: list[Leg], connected: bool, outcome: str) -> bool:
        """Outside its promises a switch may give up: on the request, reply or ICMP error."""
        if not self._runs_network:
            return False
        failed = numbered(self._network).failed_links(self._failed)
        if not Promise(self._network).may_give_up(failed, connected):
            return False
        return outcome in ("gave-up", "lost") and any(
            self._route(leg).outcome != "delivered" for leg in legs
        )
