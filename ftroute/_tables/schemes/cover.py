"""Corollary 2's two schemes: a tree cover at every scale, and a few landmark trees.

docs/internals/routing.md derives the bounds.
"""

from dataclasses import replace

from ftroute import _kernel
from ftroute._tables.schemes.scheme import Scheme, Trees
from ftroute._trees.cluster import Cluster, ClusterMaker
from ftroute._trees.cover import CoverBuilder
from ftroute._trees.landmarks import Landmarks, landmark_trees
from ftroute._trees.listed import listed_trees
from ftroute._tuning import build as tuning


def cover_trees(maker: ClusterMaker, k: int, landmarks: Landmarks, components: list[int]) -> Trees:
    """The cover and the landmark trees of some components."""
    cover = CoverBuilder(maker, k, components).run()
    homes = cover.clusters[::-1]
    # A component's complete cover tree is usually its first landmark's tree too. Store it once.
    tops = {int(x.nodes[0]): x for x in homes if x.flags & _kernel.COMPLETE}
    clusters: list[Cluster] = []
    merged = set()
    for component in components:
        for landmark in landmark_trees(maker, component, landmarks):
            top = tops.get(int(landmark.nodes[0]))
            if top and top.is_same_tree(landmark):
                merged.add(id(top))
                landmark = replace(top, flags=top.flags | landmark.flags)
            clusters.append(landmark)
    # Landmark trees come first: they hold the most nodes, and low numbers take fewer bytes.
    clusters += [home for home in homes if id(home) not in merged]
    return Trees(clusters, len(clusters), cover.alone)


def _trees(maker: ClusterMaker, k: int, landmarks: Landmarks) -> Trees:
    components = maker.components()
    trees = cover_trees(maker, k, landmarks, [c for c in components if maker.has_cycle(c)])
    clusters = [*trees.clusters, *listed_trees(maker, components)]
    for cluster in clusters[trees.count :]:
        if len(cluster.links) < len(cluster.nodes):
            # There is only one way to go, so one tree serves every scale.
            cluster.scale[:] = _kernel.TOP_SCALE
    return Trees(clusters, len(clusters), trees.alone)


def _stretch_bound(k: int, failures: int, known: bool) -> float:
    return (8 * k - 2) * (failures + 1) if known else 32 * k * (failures + 1) ** 2


COVER = Scheme(_trees, _stretch_bound, hints=tuning.HINTS)
BALANCED = replace(COVER, balanced=True)
