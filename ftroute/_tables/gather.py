"""Lay out every tree, on all cores, and gather the pieces by node and by link."""

import hashlib
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from ftroute import _kernel
from ftroute._arguments import Progress, usable_cores
from ftroute._graph.indexed import IndexedGraph, Ints
from ftroute._labels.labeling import ONE_LIST, LabelSettings, fallback_notice
from ftroute._limits import check_limit
from ftroute._tables.address import Address, Directions
from ftroute._tables.layout import LaidOutTree, TableNeeds, lay_out_labels, lay_out_tables
from ftroute._tables.routing_label import Loan
from ftroute._tables.schemes.scheme import Trees
from ftroute._trees.cluster import Cluster
from ftroute._tuning import build as tuning

MAX_TREES = 2**22 - 1


class Gathered:
    """The pieces of every address, table and link label. Without `needs`, of labels alone."""

    def __init__(
        self,
        graph: IndexedGraph,
        trees: Trees,
        settings: LabelSettings,
        needs: TableNeeds | None,
        progress: Progress | None,
    ) -> None:
        check_limit("the network", trees.count, MAX_TREES, "trees")
        self.places = [bytearray(_kernel.start_places(scale)) for scale in trees.alone.tolist()]
        self.directions: list[dict[int, Directions]] = [{} for _ in graph.nodes]
        self.entries = [bytearray() for _ in graph.nodes]
        self.labels = [bytearray() for _ in graph.keys]
        self.loans: dict[int, list[Loan]] = {}
        """By link."""
        self.listed_tree: list[int | None] = [None] * len(graph.nodes)
        self.shapes: list[int] = []
        self.trees: list[tuple[Ints, Ints]] = []
        """Each tree's nodes in preorder, and their uplinks."""
        self.longest_label = self.longest_recovery_label = self.longest_directions = 0
        self._settings = settings
        self._scales: set[int] = set()
        self._hierarchies: Counter[str] = Counter()

        def work(cluster: Cluster, tree: int) -> LaidOutTree:
            if needs is None:
                return lay_out_labels(graph, cluster, tree, settings)
            return lay_out_tables(graph, cluster, tree, settings, needs)

        for tree, layout in enumerate(_in_order(work, trees)):
            self._add(tree, layout)
            if progress:
                progress("Labelling trees", tree + 1, trees.count)

    def _add(self, tree: int, layout: LaidOutTree) -> None:
        cluster, nodes, labels = layout.cluster, layout.tree.nodes, layout.labels
        members = nodes[:1] if cluster.flags & _kernel.OWN else nodes
        for node, place in zip(members.tolist(), layout.places, strict=False):
            self.places[node] += place
        for number, directions in layout.directions.items():
            if number < len(members):
                self.directions[members[number]][tree] = directions
                self.longest_directions = max(self.longest_directions, len(directions))
        if layout.entries:
            _kernel.append_frames(self.entries, nodes, tree, layout.entries)
        _kernel.append_frames(self.labels, layout.tree.uplink[1:], tree, labels.tree_links[1:])
        _kernel.append_frames(self.labels, layout.tree.links, tree, labels.other_links)
        self.shapes.append(labels.shape)
        self.trees.append((nodes, layout.tree.uplink))
        if cluster.listed:
            for node in nodes.tolist():
                self.listed_tree[node] = tree
            for node, loans in layout.loans.items():
                self.loans[int(layout.tree.uplink[node])] = loans
            return
        recovery = max(map(len, labels.other_links), default=0)
        self.longest_recovery_label = max(self.longest_recovery_label, recovery)
        self.longest_label = max(self.longest_label, recovery, *map(len, labels.tree_links))
        self._hierarchies[labels.hierarchy.name] += 1
        self._scales.update(cluster.scale.tolist())

    @property
    def scales(self) -> int:
        """The most home trees that a node can have."""
        return len(self._scales - {0})

    def table_sizes(self) -> list[int]:
        """Each table's bytes, less those that are the same whatever its hubs."""
        return [
            len(entries) + len(Address(0, 0, _kernel.pack_places(bytes(places)), ways).pack())
            for entries, places, ways in zip(
                self.entries, self.places, self.directions, strict=True
            )
        ]

    def name_build(self, *parameters: int) -> int:
        """A hash of everything gathered, so that only builds that agree have one name."""
        digest = hashlib.blake2b(repr((len(self.places), parameters)).encode(), digest_size=4)
        for pieces in (self.places, self.entries, self.labels):
            for piece in pieces:
                digest.update(piece)
        return int.from_bytes(digest.digest())

    def notices(self) -> tuple[str, ...]:
        asked = self._settings.hierarchy
        return tuple(
            fallback_notice(asked, used, f" on {count} of {len(self.trees)} trees")
            for used, count in self._hierarchies.items()
            if used not in (asked, ONE_LIST)
        )


def _in_order(work: Callable[[Cluster, int], LaidOutTree], trees: Trees) -> Iterator[LaidOutTree]:
    """Do the work for each cluster, large ones in threads, holding only a few results at once."""
    threads = min(usable_cores(), tuning.MOST_THREADS)
    running: deque[Future[LaidOutTree]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for tree, cluster in enumerate(trees.clusters):
            large = len(cluster.nodes) >= tuning.THREAD_FROM_NODES
            while len(running) > (threads if large else 0):
                yield running.popleft().result()
            if large:
                running.append(pool.submit(work, cluster, tree))
            else:
                yield work(cluster, tree)
        for future in running:
            yield future.result()
