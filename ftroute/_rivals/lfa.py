"""Loop-Free Alternates (RFC 5286): backup ports for each destination, and no added header.

A neighbour is loop-free if none of its own paths comes back through the switch, or through a LAN
that the switch's own paths cross. Where there is one, a single failed link is survived. Two
failures can make a loop. kernel/igp/repairs.cpp finds them.
"""

from collections.abc import Sequence
from functools import cached_property
from statistics import fmean

from ftroute import _kernel
from ftroute._graph.indexed import Link, Node
from ftroute._rivals.forwarding import NextHop, Stack
from ftroute._rivals.repaired import Repairing
from ftroute._rivals.rival import Leg, Metered


class LoopFreeAlternates(Repairing):
    name = "lfa"
    _kind = _kernel.Repair.LFA

    def links_toward(self, node: Node, target: Node) -> list[Link]:
        """A switch's links in the order that it tries them; none if there is no path."""
        graph = self._indexed
        at, goal = graph.node_number(node), graph.node_number(target)
        steps = *graph.igp.hops(at, goal, ()), *self.forwarder.alternates(at, goal)
        return graph.named(dict.fromkeys(step.arc // 2 for step in steps))

    def _repair(self, flight: Metered, stack: Stack, dead: Sequence[NextHop]) -> Leg[str | None]:
        alternates = self._view(flight, flight.at).alternates(flight.at, flight.target)
        return self._push(flight, stack, dead[0], ([step] for step in alternates))

    @cached_property
    def _share_of_ports(self) -> float:
        """Of a switch's ports besides the first, those that it may turn to, in a fixed sample."""
        wiring, alternates = self._indexed.wiring, self.forwarder.alternates
        shares = [
            (len(hops) - 1 + len(alternates(at, goal))) / (len(wiring[at]) - 1)
            for at, goal, hops in self._sampled_routes()
        ]
        return fmean(shares or [0])

    def _table_bits(self, node: int) -> float:
        """For each destination a list of ports, each with a bit that says whether more follow."""
        if not (port := self._port_bits(node)):
            return 0
        listed = 1 + self._share_of_ports * (len(self._indexed.wiring[node]) - 1)
        return self._destinations[node] * listed * (port + 1)
