"""A cluster: a connected subgraph with a shortest-path tree, which gets labels of its own."""

import math
from dataclasses import dataclass

import numpy as np

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph, Ints, Reals
from ftroute._tuning import build as tuning

Reach = tuple[Ints, Ints, Reals]
"""The nodes that a search reached, their uplinks and their depths."""


@dataclass(frozen=True)
class Cluster:
    """`via`, `depth` and `scale` go with `nodes`, whose first is the root."""

    nodes: Ints
    via: Ints
    depth: Reals
    links: Ints
    span: float
    """At least twice the tree's height plus the heaviest link: the most that one leg can cost."""
    flags: int
    scale: Ints
    """The highest scale at which this is the node's home; 0 if it never is."""
    listed: bool = False
    """Whether its labels list every link, for forbidden sets of any size."""

    def is_same_tree(self, other: "Cluster") -> bool:
        return np.array_equal(self.via, other.via) and np.array_equal(self.links, other.links)


class ClusterMaker:
    """Grows clusters in one graph, and knows its components."""

    def __init__(self, graph: IndexedGraph) -> None:
        self.graph = graph
        self.component = graph.search.components()
        self._centres: dict[int, int] = {}
        real = graph.u != graph.v
        count = len(graph.nodes)
        self.degree = graph.degree
        self.component_nodes = np.bincount(self.component, minlength=count)
        self.component_links = np.bincount(self.component[graph.u[real]], minlength=count)

    def search(
        self,
        root: int,
        radius: float = math.inf,
        heaviest: float = math.inf,
        within: Ints | None = None,
    ) -> Reach:
        """Dijkstra's algorithm from one node."""
        return self.graph.search.grow(np.array([root], dtype=np.int32), radius, heaviest, within)

    def cluster(self, reach: Reach, heaviest: float, flags: int = 0) -> Cluster:
        """The cluster on a search's nodes, with every link of at most `heaviest` among them."""
        nodes, via, depth = reach
        links = self.graph.search.induced(nodes, heaviest)
        span = 2 * float(depth[-1]) + float(self.graph.weight[links].max(initial=0))
        if len(links) == self.component_links[self.component[nodes[0]]]:
            flags |= _kernel.COMPLETE
        scale = np.zeros(len(nodes), dtype=np.int32)
        return Cluster(nodes, via, depth, links, _kernel.round_span(span), flags, scale)

    def components(self) -> list[int]:
        """The lowest node of each component that has a link."""
        lowest: list[int] = np.flatnonzero(self.component_links).tolist()
        return lowest

    def has_cycle(self, component: int) -> bool:
        return bool(self.component_links[component] >= self.component_nodes[component])

    def centre(self, component: int) -> int:
        """A node of low eccentricity: the nearest to a few far corners found by repeated sweeps."""
        if component not in self._centres:
            members = np.sort(self.search(component)[0])
            worst, centre = np.zeros(len(members)), component
            for _ in range(tuning.CENTRE_SWEEPS):
                corner = int(self.search(centre)[0][-1])
                nodes, _, depth = self.search(corner)
                worst = np.maximum(worst, depth[np.argsort(nodes)])
                centre = int(members[worst.argmin()])
            self._centres[component] = centre
        return self._centres[component]
