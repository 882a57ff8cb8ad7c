"""Balanced tables (Corollary 2's second bound): what a hub leaves to its children.

A hub keeps rows for its few largest subtrees only. The way to each other, light, child is in the
addresses of the nodes below it, and its link's label is held by the f light siblings before it in a
cycle. When that link has failed, at most f - 1 other failures cannot hide all f.
"""

from collections import defaultdict
from collections.abc import Set
from dataclasses import dataclass, field

from ftroute._tables.address import Directions
from ftroute._topology.indexed import Reals
from ftroute._trees.tree import Tree

# Directions lengthen every label of a tree, so a node of modest degree is better off with rows.
LEAST_ROWS = 16


@dataclass(frozen=True)
class Hubs:
    """Everything goes by preorder number."""

    directions: list[Directions]
    holds: dict[int, list[int]] = field(default_factory=dict)
    """For each light child, the siblings whose labels it holds."""


def rows_kept(f: int) -> int:
    """How many children, and how many other links, a hub keeps rows for."""
    return max(LEAST_ROWS, 2 * f + 2)


def find_hubs(tree: Tree, weight: Reals, port: list[int], chosen: Set[int], f: int) -> Hubs:
    """Those of the `chosen` nodes that have many children. `port` is that of each node's link, at
    its parent, and `weight` is of the graph's links."""
    hubs = Hubs([()] * len(port))
    if not chosen:
        return hubs
    parent, size = tree.parent.tolist(), tree.forest.sizes().tolist()
    length = weight[tree.uplink].tolist()
    children = defaultdict(list)
    for child, above in enumerate(parent):
        if above in chosen:
            children[above].append(child)
    turns = {}
    for siblings in children.values():
        if len(siblings) > rows_kept(f) + f:
            by_size = sorted(siblings, key=lambda child: -size[child])
            # Neighbours in the cycle are about as far away as each other, so a fetch costs little.
            light = sorted(by_size[rows_kept(f) :], key=length.__getitem__)
            for i, child in enumerate(light):
                turns[child] = tuple(port[light[i - back]] for back in range(f + 1))
                hubs.holds[child] = [light[(i + on) % len(light)] for on in range(1, f + 1)]
    for child in range(1, len(parent)):
        hubs.directions[child] = hubs.directions[parent[child]] + turns.get(child, ())
    return hubs
