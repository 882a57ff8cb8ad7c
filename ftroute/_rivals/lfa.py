"""Loop-Free Alternates (RFC 5286): backup ports for each destination, and no added header.

A neighbour N of S is loop-free for D if dist(N, D) < dist(N, S) + dist(S, D). Where S has one, a
single failure of its primary link is survived. Two failures can make a loop. If the primary
crosses a LAN, the same must hold with the LAN in place of S.
"""

import math
from functools import cached_property
from statistics import fmean

from ftroute._graph.indexed import Link, Node
from ftroute._rivals.igp import LinkStateRival, Step
from ftroute._rivals.rival import TTL_BITS, Metered


class LoopFreeAlternates(LinkStateRival):
    name = "lfa"

    def _fly(self, flight: Metered) -> str:
        flight.header_bits += TTL_BITS
        repaired = set()
        is_dead = flight.down.__contains__
        while self._follow(flight, flight.target) is not None:
            alternates = self._alternates(flight.at, flight.target)
            alternate = next((step for step in alternates if not any(map(is_dead, step))), None)
            # A second repair at one switch is a loop, which only the TTL would end.
            if alternate is None or flight.at in repaired:
                return "gave-up"
            repaired.add(flight.at)
            flight.repairs += 1
            flight.follow(alternate)
        return "delivered"

    def links_toward(self, node: Node, target: Node) -> list[Link]:
        """A switch's links in the order that it tries them; none if there is no path."""
        at, goal = map(self._indexed.node_number, (node, target))
        if (primary := self._tree(goal)[0][at]) < 0:
            return []
        links = [primary, *(step[0] for step in self._alternates(at, goal))]
        return self._indexed.named(dict.fromkeys(links))

    def _alternates(self, at: int, target: int) -> list[Step]:
        """The loop-free steps: first those that avoid the next router too, and then by cost."""
        graph = self._indexed
        primary, beyond = next(self._steps(at, self._path(at, target)))
        to_target, to_beyond = self._tree(target)[1], self._tree(beyond)[1]
        to_here, onward = self._tree(at)[1], to_target[at]
        if at in graph.overloaded:
            # No neighbour sends traffic back through it.
            onward = math.inf
        lan = at ^ self._ends[primary[0]] if len(primary) > 1 else None
        options = []
        for step, neighbour, cost in self._neighbours[at]:
            is_closed = neighbour in graph.overloaded or neighbour in graph.lans
            if step == primary or (is_closed and neighbour != target):
                continue
            # Equal distances that were summed in different orders must not pass for unequal.
            rest = to_target[neighbour] * (1 + 1e-12)
            is_loop_free = rest < to_here[neighbour] + onward
            if lan is not None:
                is_loop_free &= rest < self._tree(lan)[1][neighbour] + to_target[lan]
            # With links that cost nothing, these two are loop-free and yet fail the inequality.
            if is_loop_free or neighbour in (beyond, target):
                exposed = rest >= to_beyond[neighbour] + to_target[beyond]
                options.append((exposed, cost + to_target[neighbour], step))
        return [step for *_, step in sorted(options)]

    @cached_property
    def _neighbours(self) -> list[list[tuple[Step, int, float]]]:
        """For each node: each step from it, where that leads, and its cost."""
        graph, found = self._indexed, []
        for at, wires in enumerate(graph.wiring):
            steps: list[tuple[Step, int]] = [((link,), near) for near, _, link in wires]
            for lan, _, link in wires:
                if lan in graph.lans:
                    steps += [((link, out), far) for far, _, out in graph.wiring[lan] if far != at]
            found.append([(step, node, self._metric.cost(at, step)) for step, node in steps])
        return found

    @cached_property
    def _share_of_ports(self) -> float:
        """Of a switch's ports besides the primary, those that are alternates, in a fixed sample."""
        wiring = self._indexed.wiring
        shares = [
            len(self._alternates(at, goal)) / (len(wiring[at]) - 1)
            for at, _, goal in self._sampled_primaries()
        ]
        return fmean(shares or [0])

    def _table_bits(self, node: int) -> float:
        """For each destination a list of ports, each with a bit that says whether more follow."""
        if not (port := self._port_bits(node)):
            return 0
        listed = 1 + self._share_of_ports * (len(self._indexed.wiring[node]) - 1)
        return self._destinations[node] * listed * (port + 1)
