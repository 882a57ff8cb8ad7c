"""The rows that a tree's nodes keep for links outside it. Nodes go by preorder number."""

from dataclasses import dataclass

import numpy as np

from ftroute._graph.indexed import IndexedGraph, Ints
from ftroute._tables.hubs import Hubs, rows_kept
from ftroute._tables.payload import pack_payload
from ftroute._trees.tree import Tree, cycle_lengths


@dataclass(frozen=True)
class Rows:
    """Each node's best shortcut comes before its other rows."""

    near: Ints
    far: Ints
    port: Ints
    is_shortcut: Ints
    link: Ints
    """A place in the tree's `links`."""


def find_rows(
    graph: IndexedGraph, tree: Tree, needed: Ints, shortcuts: bool, limited: Ints, f: int
) -> Rows:
    """Rows at both ends of the `needed` links, and of shortcuts. The `limited` nodes keep few.

    A link to a node y that is neither above nor below leads onto the tree path to everything below
    y. It is a shortcut if it is lighter than the tree path to y.
    """
    weight = graph.weight[tree.links]
    saving = cycle_lengths(tree, -weight)
    is_across = tree.forest.meet(tree.low, tree.high) != tree.low
    is_shortcut = is_across & (saving > 1e-9 * weight) & shortcuts
    is_needed = np.zeros(len(weight), dtype=np.bool_)
    is_needed[needed] = True
    links = np.flatnonzero(is_shortcut | is_needed)
    links = links[np.argsort(-saving[links], kind="stable")]

    ends = np.column_stack((tree.low[links], tree.high[links]))
    near, far, link = ends.ravel(), ends[:, ::-1].ravel(), np.repeat(links, 2).astype(np.int32)
    is_kept = np.ones(len(near), dtype=np.bool_)
    for node in limited.tolist():
        surplus = np.flatnonzero(near == node)[rows_kept(f) :]
        is_kept[surplus] = is_needed[link[surplus]]
    near, far, link = near[is_kept], far[is_kept], link[is_kept]
    port = graph.port_at(tree.nodes[near], tree.links[link])
    return Rows(near, far, port, is_shortcut[link].astype(np.int32), link)


def find_payloads(
    graph: IndexedGraph, tree: Tree, recovery: Ints, hubs: Hubs, f: int
) -> tuple[bytes, ...]:
    """With directions, one for each link. There are none if every hub can keep all its rows."""
    ends = np.concatenate((tree.low[recovery], tree.high[recovery]))
    if not hubs.holders and all((ends == hub).sum() <= rows_kept(f) for hub in hubs.numbers):
        return ()
    low_ends, high_ends = (
        zip(
            [hubs.directions.get(node, ()) for node in end.tolist()],
            graph.port_at(tree.nodes[end], tree.links).tolist(),
            strict=True,
        )
        for end in (tree.low, tree.high)
    )
    return tuple(map(pack_payload, low_ends, high_ends))
