"""Name the links in a header of version 1 or 2, given today's build of the same topology.

Those releases pruned and merged no tree, so the trees are grown again as they did it. Version 1
numbered siblings by node, and had no tree set apart for forbidden sets.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph, Ints, Link, Node
from ftroute._kernel import LinkKind
from ftroute._labels.labeling import LabelSettings
from ftroute._switch.header import Header, epoch_of
from ftroute._switch.legacy.headers import is_version_1, read_header
from ftroute._tables.hubs import HubChoice
from ftroute._tables.layout import number_for_routing, routing_certificate
from ftroute._tables.schemes import SCHEMES
from ftroute._tables.table import SwitchTable
from ftroute._trees.cluster import Cluster, ClusterMaker, Reach
from ftroute._trees.cover import CoverBuilder
from ftroute._trees.landmarks import landmark_trees
from ftroute._trees.listed import listed_trees
from ftroute._trees.tree import Tree, number_tree


def origin_of(data: bytes, table: SwitchTable) -> tuple[int, bool]:
    """The version of the tables that a header was made for, and whether they are of this build."""
    if is_version_1(data):
        return 1, read_header(data)[1] == table.build
    header = Header.unpack(data)
    is_own = header.version == table.header_version and header.epoch == epoch_of(table.build)
    return header.version, is_own


class _UnprunedCover(CoverBuilder):
    def pruned(self, reach: Reach, housed: Ints, radius: float) -> Reach:
        return reach


def _old_clusters(graph: IndexedGraph, scheme: str, k: int, landmarks: int | None) -> list[Cluster]:
    maker = ClusterMaker(graph)
    if scheme == "shortest":
        return list(SCHEMES[scheme].trees(maker, k, landmarks).clusters)
    cyclic = list(filter(maker.has_cycle, maker.components()))
    clusters = [tree for each in cyclic for tree in landmark_trees(maker, each, landmarks)]
    clusters += reversed(_UnprunedCover(maker, k, cyclic).run().clusters)
    return [*clusters, *listed_trees(maker, maker.components())]


class OldNames:
    def __init__(self, graph: IndexedGraph, settings: Mapping[str, Any], version: int) -> None:
        self._graph, self._version, self._f = graph, version, settings["f"]
        grown = _old_clusters(graph, settings["scheme"], settings["k"], settings["landmarks"])
        self._clusters = [
            cluster
            for cluster in grown
            if version > 1 or not (cluster.listed and len(cluster.links) >= len(cluster.nodes))
        ]
        self._numbered = cache(self._number)

    def fits(self, data: bytes) -> bool:
        """Whether a header may be from these trees. Its build's name cannot be worked out again."""
        if self._version == 1:
            header, _, shape = read_header(data)
            has_same_f = not shape or _kernel.read_shape(shape).f == self._f
            return has_same_f and header.tree < len(self._clusters)
        header = Header.unpack(data)
        return header.tree < len(self._clusters) and header.width == self._width(header.tree)

    def _width(self, tree: int) -> int:
        return max(1, (len(self._clusters[tree].nodes) - 1).bit_length())

    def node_of(self, tree: int, record: bytes) -> Node | None:
        """The node that an escape record is about."""
        nodes = self._numbered(tree)[0].nodes
        number = _Bits(record).take((len(nodes) - 1).bit_length())
        return self._graph.nodes[nodes[number]] if number < len(nodes) else None

    def link_of(self, tree: int, label: bytes) -> Link | None:
        """None if the label is not one that this topology and these options gave."""
        if tree >= len(self._clusters):
            return None
        (numbered, recovery), bits = self._numbered(tree), _Bits(label)
        width, kind = self._width(tree), bits.take(2)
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
        """The numbered tree, and the places of its recovery links."""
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
