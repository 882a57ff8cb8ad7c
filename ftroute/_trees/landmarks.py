"""Landmark trees: a few more shortest-path trees that span a component, to shorten paths.

The stretch bounds do not rest on them. A packet starts on one only when it can afford to.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ftroute import _kernel
from ftroute._errors import UnknownNodeError
from ftroute._graph.indexed import IndexedGraph, Node
from ftroute._trees.cluster import Cluster, ClusterMaker, Reach
from ftroute._tuning import build as tuning

Landmarks = int | list[int] | None
"""How many to choose in each component, or their nodes' numbers, or None for the usual count."""


def numbered_landmarks(graph: IndexedGraph, given: int | Sequence[Node] | None) -> Landmarks:
    if given is None or isinstance(given, int):
        return given
    try:
        return [graph.node_number(node) for node in given]
    except UnknownNodeError as error:
        if _is_node(graph, tuple(given)):
            raise UnknownNodeError(
                f"landmarks must come as a list: for one node, give [{tuple(given)!r}]"
            ) from None
        raise UnknownNodeError(f"among the landmarks: {error}") from None


def _is_node(graph: IndexedGraph, name: Node) -> bool:
    return any(node == name for node in graph.nodes)


def default_count(nodes: int) -> int:
    if nodes >= tuning.LARGE_NETWORK:
        return tuning.LANDMARKS_IF_LARGE
    return min(tuning.LANDMARKS, math.isqrt(tuning.LANDMARKS_SQUARED_PER_NODE * nodes))


def landmark_trees(maker: ClusterMaker, component: int, landmarks: Landmarks) -> Iterator[Cluster]:
    """The trees of one component's landmarks."""
    reaches: Iterator[Reach]
    if isinstance(landmarks, list):
        reaches = (maker.search(x) for x in landmarks if maker.component[x] == component)
    else:
        reaches = _far_apart(maker, component, landmarks)
    for reach in reaches:
        _, _, depth = reach
        # A link heavier than the tree is wide is on no shortest path, but would add to the span.
        yield maker.cluster(reach, 2 * float(depth[-1]), _kernel.EXACT)


def _far_apart(maker: ClusterMaker, component: int, count: int | None) -> Iterator[Reach]:
    """Searches from `count` nodes that are far from each other and have many links."""
    size = int(maker.component_nodes[component])
    root = maker.centre(component)
    nearest = np.full(size, math.inf)
    for _ in range(min(size, default_count(size) if count is None else count)):
        nodes, _, depth = reach = maker.search(root)
        yield reach
        by_node = np.argsort(nodes)
        nearest = np.minimum(nearest, depth[by_node])
        if not nearest.any():
            return
        members = nodes[by_node]
        root = int(members[(nearest * maker.degree[members]).argmax()])
