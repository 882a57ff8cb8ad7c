"""A rooted tree or forest with the links round it, numbered in preorder.

The preorder numbers are the paper's ancestry labels (Lemma 7): the nodes below `x` are
`x` to `x + size[x] - 1`. Siblings are in the order of their node numbers, unless they are ranked.
"""

from dataclasses import dataclass

import numpy as np

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph, Ints, Reals, pair_order


@dataclass(frozen=True)
class Tree:
    """The first four arrays go by preorder number, and the last three by link outside the tree."""

    forest: _kernel.Forest
    nodes: Ints
    parent: Ints
    """-1 for a root, as in `uplink`."""
    uplink: Ints
    depth: Reals
    links: Ints
    """In ascending order of `low`, then `high`, then their own numbers."""
    low: Ints
    high: Ints


def number_tree(
    graph: IndexedGraph, nodes: Ints, via: Ints, depth: Reals, links: Ints, rank: Ints | None = None
) -> Tree:
    """The tree in which `via` leads up from each of `nodes`, in the subgraph made of `links`."""
    by_node = np.argsort(nodes)
    nodes, via, depth = nodes[by_node], via[by_node], depth[by_node]
    below = via >= 0
    uplinks = via[below]
    parent = np.full(len(nodes), -1, dtype=np.int32)
    parent[below] = _find(graph.u[uplinks] ^ graph.v[uplinks] ^ nodes[below], nodes)
    order, number, parent = renumber(parent, () if rank is None else rank[by_node])

    outside = np.ones(len(links), dtype=np.bool_)
    outside[_find(uplinks, links)] = False
    others = links[outside]
    a, b = number[_find(graph.u[others], nodes)], number[_find(graph.v[others], nodes)]
    low, high = np.minimum(a, b), np.maximum(a, b)
    by_ends = pair_order(low, high)
    return Tree(
        _kernel.Forest(parent),
        nodes[order],
        parent,
        via[order],
        depth[order],
        others[by_ends],
        low[by_ends],
        high[by_ends],
    )


def renumber(parent: Ints, rank: Ints | tuple[()] = ()) -> tuple[Ints, Ints, Ints]:
    """A forest's nodes in preorder, each node's number in it, and the parents in those numbers."""
    order = _kernel.preorder(parent, rank)
    # One slot more, so that a root's parent stays -1.
    number = np.full(len(parent) + 1, -1, dtype=np.int32)
    number[order] = np.arange(len(parent))
    return order, number[:-1], number[parent[order]]


def _find(wanted: Ints, ascending: Ints) -> Ints:
    """Where each of `wanted` is. In a spanning tree, every number is its own place."""
    if not len(ascending) or ascending[-1] == len(ascending) - 1:
        return wanted
    return ascending.searchsorted(wanted).astype(np.int32)


def later_parallels(tree: Tree) -> Ints:
    """The tree's links that are not the first between their ends. ftroute's own trees have none.

    The tree's shape does not show them, so a build's name must.
    """
    # Parallel links have consecutive numbers.
    is_parallel = tree.parent[tree.high] == tree.low
    uplinks = tree.uplink[tree.high[is_parallel]]
    later: Ints = uplinks[uplinks - 1 == tree.links[is_parallel]]
    return later


def cycle_lengths(tree: Tree, weight: Reals | float) -> Reals:
    """For each link outside the tree, its weight plus that of the tree path between its ends."""
    top = tree.depth[tree.forest.meet(tree.low, tree.high)]
    return (tree.depth[tree.low] - top) + (tree.depth[tree.high] - top) + weight
