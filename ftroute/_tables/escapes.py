"""The ways round each node of a complete tree: docs/internals/routers.md."""

from dataclasses import dataclass

import numpy as np

from ftroute._graph.indexed import IndexedGraph, Ints, Reals
from ftroute._labels.labeling import TreeLabels
from ftroute._tables.hubs import Hubs
from ftroute._trees.cluster import Cluster
from ftroute._trees.tree import Tree, number_tree
from ftroute._tuning import build as tuning


@dataclass(frozen=True)
class EscapeLinks:
    """For each node, the escape link of the fragment below it, and of the rest of the tree without
    it. Each is a place in the tree's `links`, or -1."""

    below: Ints
    rest: Ints
    to_root: bool

    def used(self) -> Ints:
        links = np.concatenate((self.below, self.rest))
        return links[links >= 0]

    def records(
        self,
        tree: Tree,
        depth: Reals,
        weight: Reals,
        labels: TreeLabels,
        hubs: Hubs,
        most_kept: int | None,
    ) -> list[list[bytes]]:
        """The records that each node stores. A keeper keeps up to `most_kept` fragments."""
        # A hub stores nothing for a light child. The first holder of the child's label does.
        holder = tree.parent.copy()
        for child, siblings in hubs.holders.items():
            holder[child] = siblings[0]
        return tree.forest.share_escapes(
            tree.low,
            tree.high,
            depth,
            weight,
            labels.shape,
            labels.other_links,
            below=self.below,
            rest=self.rest,
            rest_holder=holder,
            most_kept=most_kept or len(holder),
            to_root=self.to_root,
            most_shared_whole=tuning.MOST_SHARED_WHOLE,
            spare_links=tuning.SPARE_ESCAPE_LINKS,
            copies=tuning.KEEPER_COPIES,
        )


def find_escape_links(
    graph: IndexedGraph, cluster: Cluster, tree: Tree, to_root: bool, hubs: Ints
) -> tuple[Tree, EscapeLinks]:
    """The tree with its siblings in the order of their escape trees, and its escape links."""
    weight = graph.weight[tree.links]
    below, rest, rank = tree.forest.escape_trees(
        tree.low, tree.high, tree.depth, weight, to_root, hubs
    )
    ordered = number_tree(graph, tree.nodes, tree.uplink, tree.depth, cluster.links, rank)
    old_number = places_in(ordered.nodes, tree.nodes)
    # One slot more, so that -1 stays -1.
    new_place = np.append(places_in(tree.links, ordered.links), np.int32(-1))
    return ordered, EscapeLinks(new_place[below[old_number]], new_place[rest[old_number]], to_root)


def places_in(wanted: Ints, shuffled: Ints) -> Ints:
    """Where each of `wanted` is in `shuffled`, which has the same numbers in another order."""
    places = np.empty(len(wanted), dtype=np.int32)
    places[np.argsort(wanted)] = np.argsort(shuffled)
    return places
