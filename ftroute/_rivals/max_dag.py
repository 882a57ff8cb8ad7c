"""Failover between maximal DAGs (after Foerster et al., Grafting Arborescences, INFOCOM 2021).

Spanning arborescences are as few as the weakest node's links. Here one grows from each link of the
destination, as far as it can. Each arc that is left over then joins one in which it closes no
cycle, which makes that a directed acyclic graph (DAG). At a failed link a packet tries the switch's
other arcs in its DAG, and then moves to the next DAG in a fixed circle.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain
from statistics import fmean
from typing import Any, NamedTuple

import networkx as nx

from ftroute._rivals.arborescences import Arborescences
from ftroute._rivals.packing import Tree, pack, pack_in_turns
from ftroute._rivals.rival import Leg, Metered, bits

_MOST_DAGS = 16


class _Dag:
    """A DAG that is being built."""

    def __init__(self, tree: Tree, root: int, weights: Sequence[float]) -> None:
        self.arcs = {root: [], **{node: [step] for node, step in tree.items()}}
        """For each of its nodes, the heads and arcs to try in order."""
        self.length = {root: 0.0}
        for node in tree:
            trail = []
            while node not in self.length:
                trail.append(node)
                node = tree[node][0]
            for node in reversed(trail):
                head, arc = tree[node]
                self.length[node] = self.length[head] + weights[arc >> 1]
        nearest_first = sorted(self.length, key=self.length.__getitem__)
        self._rank: dict[int, tuple[float, ...]] = {
            node: (place, math.inf) for place, node in enumerate(nearest_first)
        }
        """Every arc leads to a lower rank, which keeps the search for a cycle short. Ranks are
        tuples, so that there is always room just below one."""
        self._moves = 0

    def add(self, tail: int, head: int, arc: int, weight: float) -> bool:
        """Take an arc to one of its nodes, unless that closes a cycle."""
        rank = self._rank
        if tail not in self.arcs:
            self.arcs[tail], self.length[tail] = [], self.length[head] + weight
            rank[tail] = len(rank), math.inf
        elif rank[head] > rank[tail]:
            if (too_high := self._reached_above(head, tail)) is None:
                return False
            for node in sorted(too_high, key=rank.__getitem__):
                self._moves += 1
                rank[node] = *rank[tail][:-1], self._moves, math.inf
        self.arcs[tail].append((head, arc))
        return True

    def _reached_above(self, start: int, goal: int) -> set[int] | None:
        """The nodes that `start` leads to and that outrank `goal`; None if it leads to `goal`."""
        queue, seen, rank = [start], {start}, self._rank
        for node in queue:
            for head, _ in self.arcs[node]:
                if head == goal:
                    return None
                if head not in seen and rank[head] > rank[goal]:
                    seen.add(head)
                    queue.append(head)
        return seen


class _Stored(NamedTuple):
    """A DAG's links, with those of the block's i-th node from `starts[i]` to `starts[i + 1]`."""

    starts: Sequence[int]
    links: Sequence[int]

    def at(self, place: int) -> Sequence[int]:
        return self.links[self.starts[place] : self.starts[place + 1]]


class MaximalDags(Arborescences):
    """Every node of a block is in two DAGs at least, so one failed link is always survived."""

    name = "max-dag"

    def __init__(self, graph: nx.Graph[Any], f: int) -> None:
        super().__init__(graph, f)
        self.f = min(f, 1)
        self._dags: dict[int, list[_Stored]] = {}

    def _circle(self, flight: Metered, root: int) -> Leg[bool]:
        if flight.at == root:
            return True
        dags, place = self._dags_to(root), self._place
        own = [i for i, dag in enumerate(dags) if dag.at(place[flight.at])]
        current = min(own, key=lambda i: self._length_in(dags[i], flight.at, root))
        met: dict[tuple[int, int], int] = {}
        while (at := flight.at) != root:
            if self._is_stuck(flight, met, current):
                return False
            for link in dags[current].at(place[at]):
                if link not in flight.down:
                    yield link
                    break
                flight.repairs += 1
            else:
                current = (current + 1) % len(dags)
        return True

    def _length_in(self, dag: _Stored, node: int, root: int) -> float:
        length = 0.0
        while node != root:
            link = dag.at(self._place[node])[0]
            length, node = length + self._indexed.weights[link], node ^ self._ends[link]
        return length

    def _dags_to(self, root: int) -> list[_Stored]:
        if root not in self._dags:
            stored = []
            for dag in self._build(root):
                rows = [[arc >> 1 for _, arc in dag.arcs.get(x, ())] for x in self._block[root]]
                starts = array("i", accumulate(map(len, rows), initial=0))
                stored.append(_Stored(starts, array("i", chain.from_iterable(rows))))
            self._add_to_cache(self._dags, root, stored, 2 * len(stored))
        return self._dags[root]

    def _build(self, root: int) -> list[_Dag]:
        block, arcs, weights = self._block[root], self._arcs, self._indexed.weights
        trees = pack_in_turns(arcs, weights, root, len(block), _MOST_DAGS)
        if any(sum(node in tree for tree in trees) < 2 for node in block if node != root):
            trees = pack(arcs, weights, root, len(block), self._count[root])
        dags = [_Dag(tree, root, weights) for tree in trees]
        used = {arc for tree in trees for _, arc in tree.values()}
        spare = [(x, *step) for x in block if x != root for step in arcs[x] if step[1] not in used]
        while len(left := [each for each in spare if not self._graft(dags, *each)]) < len(spare):
            spare = left
        return dags

    def _graft(self, dags: list[_Dag], tail: int, head: int, arc: int) -> bool:
        """Add an arc to a DAG that lacks its tail, or else to that with the shortest way on."""
        holding = [dag for dag in dags if head in dag.arcs]
        holding.sort(key=lambda dag: (tail in dag.arcs, dag.length[head]))
        weight = self._indexed.weights[arc >> 1]
        return any(dag.add(tail, head, arc, weight) for dag in holding)

    def _table_bits(self, node: int) -> float:
        """For each destination: each port's DAG each way, the ports' order, and the first DAG."""
        ports = len(self._arcs[node])
        entry = (2 * ports + 1) * self._mean_dag_bits + max(1, ports) * self._port_bits(node)
        return self._destinations[node] * entry

    @cached_property
    def _mean_dag_bits(self) -> float:
        return fmean(bits(min(len(arcs), _MOST_DAGS)) for arcs in self._arcs)
