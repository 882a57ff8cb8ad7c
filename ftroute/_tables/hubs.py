"""Balanced tables: what a hub leaves to its children.

A hub does not store the labels of its *light* children's links. Each is held by f other children.
When that link has failed, at most f - 1 other failures cannot hide all f.

The hub finds a light child's port in one of two ways. It may list them all, in a few bits each. Or
the addresses of the nodes below give *directions*, and then its table does not grow with its degree
at all (Corollary 2's second bound).
"""

from dataclasses import dataclass, field

import numpy as np

from ftroute._graph.indexed import IndexedGraph, Ints, Reals
from ftroute._kernel import Kept
from ftroute._tables.address import Directions
from ftroute._tables.holders import holders_of
from ftroute._trees.tree import Tree
from ftroute._tuning import build as tuning


@dataclass(frozen=True)
class HubChoice:
    """The graph's nodes that are hubs, in each tree where they have many links."""

    nodes: frozenset[int] = frozenset()
    directed: bool = False

    def numbers_in(self, tree: Tree, f: int) -> Ints:
        if not self.nodes:
            return tree.nodes[:0]
        links = np.bincount(
            np.concatenate((tree.parent[1:], tree.low, tree.high)), minlength=len(tree.nodes)
        )
        is_hub = np.isin(tree.nodes, list(self.nodes)) & (links > rows_kept(f))
        return np.flatnonzero(is_hub).astype(np.int32)


@dataclass(frozen=True)
class Hubs:
    """Those of one tree. Everything goes by preorder number."""

    numbers: Ints
    kept: Ints
    """What each node's parent keeps of the link between them."""
    is_holder: Ints
    """In a hub's list."""
    holders: dict[int, tuple[int, ...]] = field(default_factory=dict)
    """For each light child, the siblings that hold its label, in the order that they are tried."""
    directions: dict[int, Directions] = field(default_factory=dict)


def rows_kept(f: int) -> int:
    """A node with no more links than this gains nothing as a hub."""
    return max(tuning.HUB_LINKS, 2 * f + 2)


def find_hubs(graph: IndexedGraph, tree: Tree, recovery: Ints, choice: HubChoice, f: int) -> Hubs:
    """`recovery` are the places in `tree.links` of the recovery links."""
    kept = np.full(len(tree.nodes), Kept.LABEL.value, np.int32)
    hubs = Hubs(choice.numbers_in(tree, f), kept, is_holder=np.zeros_like(kept))
    if not len(hubs.numbers):
        return hubs
    size, length = tree.forest.sizes(), graph.weight[tree.uplink]
    is_bridge = tree.forest.crossings(tree.low[recovery], tree.high[recovery]) == 0
    for hub in hubs.numbers.tolist():
        children = hub + np.flatnonzero(tree.parent[hub : hub + size[hub]] == hub)
        if choice.directed:
            light = children[np.argsort(-size[children], kind="stable")[rows_kept(f) :]]
            # Neighbours in this order are about as far away as each other.
            holders = light = light[np.argsort(length[light], kind="stable")]
        else:
            # A bridge's label follows from its range, so nobody need hold it.
            light = children[~is_bridge[children]]
            holders = _nearest(children[~np.isin(children, hubs.numbers)], light, length, f)
        if len(light) <= f:
            continue
        kept[light] = (Kept.NOTHING if choice.directed else Kept.RANGE).value
        hubs.is_holder[holders] = not choice.directed
        lists = light.tolist(), holders.tolist()
        for place, child in enumerate(lists[0]):
            hubs.holders[child] = holders_of(place, *lists, f)
    if choice.directed:
        _give_directions(graph, tree, hubs)
    return hubs


def _nearest(candidates: Ints, light: Ints, length: Reals, f: int) -> Ints:
    """A fetch goes to a holder and mostly comes back, so holders should be near their hub.

    If all light children are about as near, they hold each other's labels.
    """
    wanted = max(f + 1, len(light) // tuning.LIGHT_FOR_A_HOLDER)
    nearest = candidates[np.argsort(length[candidates], kind="stable")[:wanted]]
    if len(nearest) < wanted:
        return light
    are_as_near = length[light] <= tuning.ABOUT_AS_NEAR * length[nearest[-1]]
    return light if are_as_near.all() else np.sort(nearest)


def _give_directions(graph: IndexedGraph, tree: Tree, hubs: Hubs) -> None:
    port = graph.port_at(tree.nodes[tree.parent], tree.uplink).tolist()
    for node, parent in enumerate(tree.parent.tolist()):
        turn = (node, *hubs.holders[node]) if node in hubs.holders else ()
        if directions := hubs.directions.get(parent, ()) + tuple([port[x] for x in turn]):
            hubs.directions[node] = directions
