"""The listed tree of each component, whose labels name every link that crosses them.

Such labels are exact for any number of failures, so a source can always settle a forbidden set on
this tree. Their total length is that of the cycles which the other links close.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ftroute._trees.cluster import Cluster, ClusterMaker
from ftroute._trees.spanning import spanning_forest
from ftroute._trees.tree import number_tree
from ftroute._tuning import build as tuning


def listed_trees(maker: ClusterMaker, components: list[int]) -> Iterator[Cluster]:
    graph, short_cycles = maker.graph, None
    for component in components:
        root = maker.centre(component) if maker.has_cycle(component) else component
        cluster = maker.cluster(maker.search(root), math.inf)
        tree = number_tree(graph, cluster.nodes, cluster.via, cluster.depth, cluster.links)
        listed = tree.forest.crossings(tree.low, tree.high).sum(dtype=np.int64)
        if listed > tuning.LISTED_LINKS_PER_NODE * len(cluster.nodes):
            short_cycles = short_cycles or graph.search_without(spanning_forest(graph).links)
            reach = short_cycles.grow(np.array([root], dtype=np.int32), math.inf, math.inf)
            cluster = maker.cluster(reach, math.inf)
        yield replace(cluster, listed=True)
