"""One labelled shortest-path tree for each destination.

Without failures every path is a shortest one. With them no stretch bound is proved: a recovery link
is the cheapest only if a hint names it. Tables grow with the size of the network.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ftroute import _kernel
from ftroute._limits import check_limit
from ftroute._tables.schemes.scheme import Scheme, Trees
from ftroute._trees.cluster import Cluster, ClusterMaker
from ftroute._trees.landmarks import Landmarks
from ftroute._trees.listed import listed_trees
from ftroute._tuning import build as tuning

MAX_SIZE = 60_000_000


def _trees(maker: ClusterMaker, k: int, landmarks: Landmarks) -> Trees:
    size = int(maker.component_nodes @ (maker.component_nodes + maker.component_links))
    where = "the shortest scheme (the cover scheme has room for more)"
    check_limit(where, size, MAX_SIZE, "nodes and links in all its trees")
    roots, components = np.flatnonzero(maker.degree).tolist(), maker.components()

    def clusters() -> Iterator[Cluster]:
        for root in roots:
            cluster = maker.cluster(maker.search(root), math.inf, _kernel.OWN)
            # No bound rests on the span here. It only sets the unit of cost.
            longest = tuning.SPAN_IN_HEIGHTS * cluster.depth[-1] or math.inf
            yield replace(cluster, span=min(cluster.span, longest))
        yield from listed_trees(maker, components)

    count = len(roots) + len(components)
    return Trees(clusters(), count, np.zeros(len(maker.degree), dtype=np.int32))


def _stretch_bound(k: int, failures: int, known: bool) -> float:
    return math.inf if failures else 1.0


SHORTEST = Scheme(_trees, _stretch_bound, hints=tuning.HINTS_UNDER_SHORTEST)
