"""Which of its links each node of a tree keeps a row for. Nodes go by preorder number."""

from collections.abc import Set

import numpy as np

from ftroute._labels.labeling import TreeLabels
from ftroute._tables.entry import Row
from ftroute._tables.hubs import find_hubs, rows_kept
from ftroute._tables.payload import pack_payload
from ftroute._topology.indexed import IndexedGraph, Ints
from ftroute._trees.tree import Tree, cycle_lengths


class Rows:
    """`recovery` are the places in `tree.links` of the recovery links, and `hubs` the graph's."""

    def __init__(
        self, graph: IndexedGraph, tree: Tree, recovery: Ints, hubs: Set[int], f: int
    ) -> None:
        self._graph, self._tree, self._most = graph, tree, rows_kept(f)
        self._sizes = tree.forest.sizes().tolist()
        self._down_ports = [
            0,
            *graph.port_at(tree.nodes[tree.parent[1:]], tree.uplink[1:]).tolist(),
        ]
        self._end_ports = [
            graph.port_at(tree.nodes[end], tree.links).tolist() for end in (tree.low, tree.high)
        ]
        self._is_hub = set(np.flatnonzero(np.isin(tree.nodes, list(hubs))).tolist() if hubs else ())
        self.hubs = find_hubs(tree, graph.weight, self._down_ports, self._is_hub, f)
        self.payloads: tuple[bytes, ...] = ()
        self._needed = recovery
        ends = np.concatenate((tree.low[recovery], tree.high[recovery]))
        if self.hubs.holds or any((ends == hub).sum() > self._most for hub in self._is_hub):
            # With payloads a plan names its ports, so a recovery link needs no row.
            self.payloads, self._needed = self._payloads(), recovery[:0]

    def _payloads(self) -> tuple[bytes, ...]:
        directions, tree = self.hubs.directions, self._tree
        ends = zip(tree.low.tolist(), tree.high.tolist(), *self._end_ports, strict=True)
        return tuple(
            pack_payload((directions[low], low_port), (directions[high], high_port))
            for low, high, low_port, high_port in ends
        )

    def up(self, labels: TreeLabels) -> list[Row]:
        tree = self._tree
        ports = [0, *self._graph.port_at(tree.nodes[1:], tree.uplink[1:]).tolist()]
        return list(zip(ports, range(len(ports)), self._sizes, labels.tree_links, strict=True))

    def children(self, labels: TreeLabels) -> list[list[Row]]:
        rows: list[list[Row]] = [[] for _ in self._sizes]
        for child, parent in enumerate(self._tree.parent.tolist()):
            if child and child not in self.hubs.holds:
                rows[parent].append(self._row_down(child, labels))
        return rows

    def held(self, labels: TreeLabels) -> dict[int, list[Row]]:
        """The rows that a hub leaves to each of its light children."""
        return {
            holder: [self._row_down(sibling, labels) for sibling in siblings]
            for holder, siblings in self.hubs.holds.items()
        }

    def _row_down(self, child: int, labels: TreeLabels) -> Row:
        return self._down_ports[child], child, self._sizes[child], labels.tree_links[child]

    def others(self, labels: TreeLabels, shortcuts: bool) -> list[list[Row]]:
        """Rows for the recovery links that need one, and for shortcuts, the best first.

        A link to a node y that is neither above nor below leads onto the tree path to everything
        below y. It is a shortcut if it is lighter than the tree path to y.
        """
        tree = self._tree
        weight = self._graph.weight[tree.links]
        saving = cycle_lengths(tree, -weight)
        across = tree.forest.meet(tree.low, tree.high) != tree.low
        shortcut = across & (saving > 1e-9 * weight) & shortcuts
        required = np.zeros(len(weight), dtype=np.bool_)
        required[self._needed] = True
        order = np.argsort(-saving, kind="stable")
        order = order[(shortcut | required)[order]]

        rows: list[list[Row]] = [[] for _ in self._sizes]
        low, high, saves, musts = (a.tolist() for a in (tree.low, tree.high, shortcut, required))
        low_ports, high_ports = self._end_ports
        for i in order.tolist():
            ends = (low[i], high[i], low_ports[i]), (high[i], low[i], high_ports[i])
            for near, far, port in ends:
                if musts[i] or near not in self._is_hub or len(rows[near]) < self._most:
                    count = self._sizes[far] if saves[i] else 0
                    rows[near].append((port, far, count, labels.other_links[i]))
        return rows
