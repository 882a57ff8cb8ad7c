"""Landmark trees: a few more shortest-path trees that span a component, to shorten paths.

The stretch bounds do not rest on them. A packet starts on one only when it can afford to.
"""

import math
from collections.abc import Iterator

import numpy as np

from ftroute import _kernel
from ftroute._trees.cluster import Cluster, ClusterMaker
from ftroute._tuning import build as tuning


def default_count(nodes: int) -> int:
    if nodes >= tuning.LARGE_NETWORK:
        return tuning.LANDMARKS_IF_LARGE
    return min(tuning.LANDMARKS, math.isqrt(tuning.LANDMARKS_SQUARED_PER_NODE * nodes))


def landmark_trees(maker: ClusterMaker, component: int, count: int | None) -> Iterator[Cluster]:
    """Trees from `count` nodes that are far from each other and have many links."""
    size = int(maker.component_nodes[component])
    root = maker.centre(component)
    nearest = np.full(size, math.inf)
    for _ in range(min(size, default_count(size) if count is None else count)):
        nodes, _, depth = reach = maker.search(root)
        # A link heavier than the tree is wide is on no shortest path, but would add to the span.
        yield maker.cluster(reach, 2 * float(depth[-1]), _kernel.EXACT)
        by_node = np.argsort(nodes)
        nearest = np.minimum(nearest, depth[by_node])
        if not nearest.any():
            return
        members = nodes[by_node]
        root = int(members[(nearest * maker.degree[members]).argmax()])
