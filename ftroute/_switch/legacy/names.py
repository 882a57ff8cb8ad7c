"""Name the links in a header of version 1 or 2, given today's build of the same topology.

Those releases pruned and merged no tree, so the trees are grown again as they did it. Version 1
numbered siblings by node, and had no tree set apart for forbidden sets.
"""

from functools import cache

import numpy as np

from ftroute._graph.indexed import Ints, Link, Node
from ftroute._kernel import LinkKind
from ftroute._labels.labeling import LabelSettings
from ftroute._network.network import Network
from ftroute._network.router import engine_of
from ftroute._tables.hubs import HubChoice
from ftroute._tables.layout import number_for_routing, routing_certificate
from ftroute._tables.schemes import SCHEMES
from ftroute._trees.cluster import ClusterMaker
from ftroute._trees.tree import Tree, number_tree


class OldNames:
    def __init__(self, network: Network, version: int) -> None:
        self._graph, self._version, self._f = engine_of(network).graph, version, network.f
        maker = ClusterMaker(self._graph, is_lean=False)
        grown = SCHEMES[network.scheme].trees(maker, network.k, network.landmarks).clusters
        self._clusters = [
            cluster
            for cluster in grown
            if version > 1 or not (cluster.listed and len(cluster.links) >= len(cluster.nodes))
        ]
        self._numbered = cache(self._number)

    def has_tree(self, tree: int, width: int | None = None) -> bool:
        if tree >= len(self._clusters):
            return False
        return width in (None, max(1, (len(self._clusters[tree].nodes) - 1).bit_length()))

    def node_of(self, tree: int, record: bytes) -> Node | None:
        """The node that an escape record is about."""
        nodes = self._numbered(tree)[0].nodes
        number = _Bits(record).take((len(nodes) - 1).bit_length())
        return self._graph.nodes[nodes[number]] if number < len(nodes) else None

    def link_of(self, tree: int, label: bytes) -> Link | None:
        """None if the label is not one that this topology and these options gave."""
        if not self.has_tree(tree):
            return None
        (numbered, recovery), bits = self._numbered(tree), _Bits(label)
        width, kind = max(1, (len(numbered.nodes) - 1).bit_length()), bits.take(2)
        if kind == LinkKind.TREE.value:
            first = bits.take(width)
            last = bits.take(width) if self._version == 1 else first + bits.sized(width)
            sizes = numbered.forest.sizes()
            fits = 0 < first < len(sizes) and sizes[first] == last - first + 1
            return self._graph.links[numbered.uplink[first]] if fits else None
        if is_recovery := kind == LinkKind.RECOVERY.value:
            bits.count()  # The level.
        between = np.flatnonzero(
            (numbered.low == bits.take(width)) & (numbered.high == bits.take(width))
        )
        between = between[np.isin(between, recovery) == is_recovery]
        index = bits.take((len(between) - 1).bit_length()) if is_recovery else bits.count()
        return self._graph.links[numbered.links[between[index]]] if index < len(between) else None

    def _number(self, tree: int) -> tuple[Tree, Ints]:
        """With the places of its recovery links."""
        graph, cluster = self._graph, self._clusters[tree]
        if self._version == 1:
            numbered = number_tree(graph, cluster.nodes, cluster.via, cluster.depth, cluster.links)
            return numbered, routing_certificate(graph, numbered, LabelSettings(self._f))
        f = max(1, self._f)
        settings = LabelSettings("all" if cluster.listed else f)
        return number_for_routing(graph, cluster, settings, HubChoice(), f)[:2]


class _Bits:
    """The start of a label, whose shape a header of version 2 does not give."""

    def __init__(self, data: bytes) -> None:
        self._rest = int.from_bytes(data, "little")

    def take(self, width: int) -> int:
        self._rest, value = divmod(self._rest, 1 << width)
        return value

    def count(self) -> int:
        zeros = max(0, (self._rest & -self._rest).bit_length() - 1)
        return self.take(zeros + 1) + self.take(zeros) - 1

    def sized(self, width: int) -> int:
        length = self.take(width.bit_length())
        return length and (1 << length - 1) + self.take(length - 1)
