"""Circular arborescence routing (Chiesa et al., arXiv 1409.0034).

A packet follows one of k arc-disjoint arborescences to its destination, and at a failed link moves
to the next in a fixed circle. Its in-port says which it is on, so there is no added header.

The scheme is defined for k-edge-connected graphs. Here each block, a piece that no one link can
cut, has arborescences of its own, and the bridges between blocks are shared.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator, Sequence
from typing import Any

import networkx as nx

from ftroute._graph.flows import arcs_of, disjoint_paths
from ftroute._graph.indexed import IndexedGraph
from ftroute._rivals.packing import Tree, pack
from ftroute._rivals.rival import TTL_BITS, Leg, Metered, Rival, bits


class Arborescences(Rival):
    name = "arborescences"

    def __init__(self, graph: nx.Graph[Any], f: int) -> None:
        super().__init__(graph)
        self._bridges = _bridges(self._indexed)
        self._arcs = arcs_of(self._indexed, self._bridges)
        self._block: list[list[int]] = [[] for _ in self._arcs]
        self._place = [0] * len(self._arcs)
        self._count = [0] * len(self._arcs)
        self._packed: dict[int, list[Sequence[int]]] = {}
        enough = f + 1 if f <= 2 else 2 * f + 1
        for node in range(len(self._arcs)):
            if not self._block[node]:
                self._measure_block(node, enough)
        self.f = min([f, *(_tolerance(count) for count in set(self._count) if count)])

    def _measure_block(self, start: int, enough: int) -> None:
        """Find a node's block, and its edge connectivity up to `enough`."""
        block, seen = [start], {start}
        for node in block:
            onward = dict.fromkeys(head for head, _ in self._arcs[node] if head not in seen)
            seen.update(onward)
            block += onward
        count = min(enough, *(len(self._arcs[node]) for node in block))
        # A smallest cut separates some node from all the nodes before it, so these flows find it.
        before = {start}
        for node in block[1:]:
            if count > 2:
                count, _ = disjoint_paths(self._arcs, node, before, count)
            before.add(node)
        for place, node in enumerate(block):
            self._block[node], self._place[node], self._count[node] = block, place, count

    def stretch_bound(self, failures: int) -> float:
        return math.inf

    def _steer(self, flight: Metered) -> Leg[str]:
        flight.header_bits += TTL_BITS
        node = flight.at
        for link in self._path(node, flight.target):
            if link in self._bridges:
                if not (yield from self._circle(flight, node)) or link in flight.down:
                    return "gave-up"
                yield link
            node ^= self._ends[link]
        return "delivered" if (yield from self._circle(flight, node)) else "gave-up"

    def _circle(self, flight: Metered, root: int) -> Leg[bool]:
        """Go to a node of this block, starting on the arborescence that is shortest from here."""
        if flight.at == root:
            return True
        trees = self._arborescences(root)
        current = min(range(len(trees)), key=lambda i: self._length(trees[i], flight.at, root))
        met: dict[tuple[int, int], int] = {}
        while (yield from flight.follow(self._along(trees[current], flight.at, root))) is not None:
            if self._is_stuck(flight, met, current):
                return False
            current = (current + 1) % len(trees)
            flight.repairs += 1
        return True

    def _is_stuck(self, flight: Metered, met: dict[tuple[int, int], int], current: int) -> bool:
        """Whether the packet has tried every way out of its switch, or ends in a loop.

        `met` has the hop at which it was last at each switch on each arborescence.
        """
        state, hop = (flight.at, current), len(flight.links)
        if state in met and (met[state] == hop or flight.ends_in_loop()):
            return True
        met[state] = hop
        return False

    def _along(self, tree: Sequence[int], node: int, root: int) -> Iterator[int]:
        place, ends = self._place, self._ends
        while node != root:
            yield (link := tree[place[node]])
            node ^= ends[link]

    def _length(self, tree: Sequence[int], node: int, root: int) -> float:
        length, weights = 0.0, self._indexed.weights
        for link in self._along(tree, node, root):
            length += weights[link]
        return length

    def _arborescences(self, root: int) -> list[Sequence[int]]:
        """Each arborescence to `root`, as the next link of each node in the order of its block."""
        if root not in self._packed:
            block = self._block[root]

            def compact(tree: Tree) -> Sequence[int]:
                return array("i", [tree[node][1] >> 1 if node != root else -1 for node in block])

            trees = pack(self._arcs, self._indexed.weights, root, len(block), self._count[root])
            self._add_to_cache(self._packed, root, list(map(compact, trees)))
        return self._packed[root]

    def _table_bits(self, node: int) -> float:
        """For each destination: each arborescence's port, each in-port's, and the first to try."""
        count, ports = max(1, self._count[node]), len(self._arcs[node])
        entry = count * self._port_bits(node) + (1 + ports) * bits(count)
        return self._destinations[node] * entry


def _tolerance(count: int) -> int:
    """The failures that so many arborescences are proven to survive. One can break two of them."""
    return count - 1 if count <= 3 else (count - 1) // 2


def _bridges(graph: IndexedGraph) -> set[int]:
    simple: nx.Graph[Any] = nx.Graph([(u, v) for u, v, _ in graph.links if u != v])
    between = (graph.links_between(u, v) for u, v in nx.bridges(simple))
    return {links[0] for links in between if len(links) == 1}
