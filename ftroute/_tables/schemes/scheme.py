"""What a routing scheme is: a choice of trees, and of how their entries are laid out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ftroute._graph.indexed import Ints
from ftroute._trees.cluster import Cluster, ClusterMaker
from ftroute._trees.landmarks import Landmarks


@dataclass(frozen=True)
class Trees:
    clusters: Iterable[Cluster]
    count: int
    alone: Ints
    """For each node, the highest scale at which its ball holds only itself; 0 if none."""


@dataclass(frozen=True)
class Scheme:
    trees: Callable[[ClusterMaker, int, Landmarks], Trees]
    """Given k and the landmarks."""
    stretch_bound: Callable[[int, int, bool], float]
    """Given k, the number of failures, and whether the source knows them."""
    hints: int
    balanced: bool = False
