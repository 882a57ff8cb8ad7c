"""TI-LFA (RFC 9855): segments steer a packet along the post-convergence path.

One failed link is always survived if there is a way. A repair knows of its own link alone, so a
second failure is protected in its turn, on top of the stack, and the two can make a loop.

A node segment may take any of the equal-cost paths to its node. So a node is in a P-space or a
Q-space only if none of those paths crosses what is protected.
"""

import math
from functools import cached_property
from itertools import accumulate
from operator import xor
from statistics import fmean
from typing import NamedTuple

from ftroute._rivals.igp import LinkStateRival, Step
from ftroute._rivals.rival import TTL_BITS, Metered


class _Segment(NamedTuple):
    """Go to `node`: by the routing tables, or by `step` if this is an adjacency segment."""

    node: int
    step: Step = ()


_Repair = tuple[Step, list[_Segment]]
"""The backup step, and the segments that lead from its far end into the goal's Q-space."""


class TopologyIndependent(LinkStateRival):
    name = "ti-lfa"
    f = 1

    def stretch_bound(self, failures: int) -> float:
        # Out to the failure, at worst back again, and then the shortest way that is left.
        return self._if_reversible(3.0) if failures == 1 else super().stretch_bound(failures)

    def _fly(self, flight: Metered) -> str:
        flight.header_bits = bare = flight.header_bits + TTL_BITS
        stack = [_Segment(flight.target)]
        # The depth of the stack at which each repair that is still under way was made.
        under_way: dict[tuple[int, int, int], int] = {}
        while stack:
            goal, step = stack[-1]
            link = self._cross(flight, step) if step else self._follow(flight, goal)
            if link is None:
                stack.pop()
                under_way = {key: depth for key, depth in under_way.items() if depth <= len(stack)}
                continue
            case = flight.at, link, goal
            # A repair that leads back to itself is a loop, which only the TTL would end.
            repair = None if case in under_way else self._repair(*case)
            if repair is None or any(link in flight.down for link in repair[0]):
                return "gave-up"
            under_way[case] = len(stack)
            stack[-1:] = _Segment(goal), *reversed(repair[1])
            flight.header_bits = max(flight.header_bits, bare + self._bits(stack[1:]))
            flight.repairs += 1
            flight.follow(repair[0])
        return "delivered"

    def _repair(self, at: int, broken: int, goal: int) -> _Repair | None:
        return self._avoiding(broken, None, at, goal)

    def _avoiding(self, broken: int, router: int | None, at: int, goal: int) -> _Repair | None:
        """The repair that avoids a link, and a router too if one is given."""
        wires = [] if router is None else self._indexed.wiring[router]
        if not (path := self._metric.shortest_path(at, goal, [broken, *(x[2] for x in wires)])):
            return None
        steps, nodes = zip(*self._steps(at, path), strict=True)
        last = len(nodes) - 1
        u, v = self._indexed.ends(broken)
        hazards = [(u, v, self._metric.cost(u, [broken])), (v, u, self._metric.cost(v, [broken]))]
        if router is not None:
            hazards.append((router, router, 0.0))

        def is_clear(start: int, end: int) -> bool:
            return not any(self._may_cross(nodes[start], nodes[end], *x) for x in hazards)

        # The first node of the path that is in the goal's Q-space.
        q = next((i for i in range(last) if is_clear(i, last)), last)
        segments, here = [], 0
        while here < q:
            # The farthest node of this one's P-space, or else the next step.
            p = next((i for i in range(q, here, -1) if is_clear(here, i)), None)
            segments.append(_Segment(nodes[p]) if p else _Segment(nodes[here + 1], steps[here + 1]))
            here = p or here + 1
        return steps[0], segments

    def _may_cross(self, start: int, end: int, tail: int, head: int, cost: float) -> bool:
        """Whether some shortest path from `start` to `end` goes from `tail` to `head` at `cost`."""
        overloaded = self._indexed.overloaded
        if (tail in overloaded and tail != start) or (head in overloaded and head != end):
            return False
        to_end = self._tree(end)[1]
        # Equal distances that were summed in different orders must not pass for unequal.
        if self._tree(tail)[1][start] + cost + to_end[head] > to_end[start] * (1 + 1e-12):
            return False
        if not self._has_free_links:
            return True
        # A step aside over a free link and back costs nothing, but is no path.
        before, after = self._nodes(start, tail), self._nodes(head, end)
        is_path = set(before) & set(after) <= {tail} & {head}
        return is_path or {tail, head} <= set(self._nodes(start, end))

    def _nodes(self, start: int, end: int) -> list[int]:
        """The nodes that the routing tables lead through."""
        return list(accumulate((self._ends[x] for x in self._path(start, end)), xor, initial=start))

    @cached_property
    def _has_free_links(self) -> bool:
        return not self._indexed.weight.all()

    def _bits(self, segments: list[_Segment]) -> int:
        """A segment takes a bit for its kind, one for the stack's end, and a node or its ports."""
        size = 0
        for node, step in segments:
            size += 2 if step else 2 + self._node_bits
            for link in reversed(step):
                node ^= self._ends[link]
                size += self._port_bits(node)
        return size

    @cached_property
    def _mean_list_bits(self) -> float:
        repairs = (self._repair(*case) for case in self._sampled_primaries())
        return fmean([1 + self._bits(repair[1] if repair else []) for repair in repairs] or [0])

    def _table_bits(self, node: int) -> float:
        port = self._port_bits(node)
        return self._destinations[node] * (2 * port + self._mean_list_bits) if port else 0


class NodeProtecting(TopologyIndependent):
    """The repair avoids the whole next node, and only its link where there is no way round that."""

    name = "ti-lfa-node"

    def stretch_bound(self, failures: int) -> float:
        return math.inf if failures else 1.0

    def _repair(self, at: int, broken: int, goal: int) -> _Repair | None:
        graph = self._indexed
        others = [node for node in graph.ends(broken) if node != at]
        beyond = min(others, key=graph.lans.__contains__)
        if beyond in graph.lans and (onward := self._tree(goal)[0][beyond]) >= 0:
            beyond ^= self._ends[onward]
        return self._avoiding(broken, beyond, at, goal) or super()._repair(at, broken, goal)
