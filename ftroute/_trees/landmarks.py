"""Landmark trees: a few more shortest-path trees that span a component, to shorten paths.

The stretch bounds do not rest on them. A packet starts on one only when it can afford to.
"""

import math
from collections.abc import Iterator

import numpy as np

from ftroute import _kernel
from ftroute._trees.cluster import Cluster, ClusterMaker

# Each one adds to every table, and takes a percent or so off mean stretch. A large network's tables
# are mostly its cover, so it can afford more.
_USUAL, _IN_A_LARGE_NETWORK, _LARGE = 8, 10, 2_500


def default_count(nodes: int) -> int:
    return _IN_A_LARGE_NETWORK if nodes >= _LARGE else min(_USUAL, math.isqrt(2 * nodes))


def landmark_trees(maker: ClusterMaker, component: int, count: int | None) -> Iterator[Cluster]:
    """Trees from `count` nodes that are far from each other and, where it differs, well linked."""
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
