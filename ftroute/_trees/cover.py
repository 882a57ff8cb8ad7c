"""A deterministic tree cover at every scale, after Awerbuch and Peleg.

At the scale of radius r, links heavier than r are dropped, each node's r-ball lies inside its home
cluster, trees are at most (2k-1)r high, and a node is in at most about 3k n^(1/k) clusters. The
radii are 0 and the powers of two, so the guarantees hold in the user's own units.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ftroute import _kernel
from ftroute._graph.indexed import Ints
from ftroute._limits import check_limit
from ftroute._trees.cluster import Cluster, ClusterMaker, Reach
from ftroute._tuning import build as tuning

MAX_COVER_SIZE = 100_000_000


@dataclass(frozen=True)
class Cover:
    """Clusters, each stored once however many scales use it."""

    clusters: list[Cluster]
    alone: Ints
    """For each node, the highest scale at which its ball holds only itself; 0 if none."""


def scale_of(weight: float) -> int:
    """The lowest scale whose radius is at least `weight`."""
    mantissa, exponent = math.frexp(weight)
    return _kernel.SCALE_OF_ONE + exponent - (mantissa == 0.5) if weight else 1


def radius_of(scale: int) -> float:
    return math.ldexp(1.0, scale - _kernel.SCALE_OF_ONE) if scale > 1 else 0.0


class CoverBuilder:
    """Covers the given components, up to the scale at which each is one complete cluster."""

    def __init__(self, maker: ClusterMaker, k: int, components: list[int]) -> None:
        self.maker, self.k, self.graph = maker, k, maker.graph
        count = len(self.graph.nodes)
        self.open = np.isin(maker.component, components)
        self.lightest = np.full(count, math.inf)
        real = self.graph.u != self.graph.v
        for ends in (self.graph.u, self.graph.v):
            np.minimum.at(self.lightest, ends[real], self.graph.weight[real])
        # Trying central and well-linked nodes first gives fewer clusters, with better trees.
        priority = maker.degree.copy()
        priority[[maker.centre(component) for component in components]] = 2 * len(real) + 1
        self.order = np.argsort(-priority, kind="stable")
        self.stored: dict[tuple[bytes, int], Cluster] = {}
        self.size = 0

    def run(self) -> Cover:
        weights = np.unique(self.graph.weight[self.graph.u != self.graph.v])
        scale = scale_of(float(weights[0])) if len(weights) else 1
        while self.open.any():
            radius = radius_of(scale)
            homes = self._cover_scale(radius)
            following = scale + 1
            if all(closed for _, _, closed in homes):
                # Nothing can change until heavier links come in.
                heavier = weights[weights > radius]
                following = scale_of(float(heavier[0])) if len(heavier) else following
            for cluster, housed, _ in homes:
                if cluster.flags & _kernel.COMPLETE:
                    cluster.scale[:] = _kernel.TOP_SCALE
                    self.open[cluster.nodes] = False
                else:
                    cluster.scale[np.isin(cluster.nodes, housed)] = following - 1
            scale = following
        alone = [scale_of(w) - 1 if w < math.inf else 0 for w in self.lightest.tolist()]
        return Cover(list(self.stored.values()), np.array(alone, dtype=np.int32))

    def _cover_scale(self, radius: float) -> list[tuple[Cluster, Ints, bool]]:
        """Each cluster, the nodes that it is home to, and whether no light link leaves it."""
        homeless = self.open & (self.lightest <= radius)
        homes = []

        def house(reach: Reach, sure: Ints) -> Ints:
            """Make a cluster, and give its nodes."""
            inner = self.graph.search.interior(reach[0], radius)
            housed = np.concatenate((inner[homeless[inner]], sure))
            homeless[housed] = False
            is_closed = len(inner) == len(reach[0])
            if not is_closed:
                needed = self.pruned(reach, housed, radius)
                if len(needed[0]) * tuning.PRUNED_FROM < len(reach[0]):
                    reach = needed
            homes.append((self._store(reach, radius), housed, is_closed))
            return reach[0]

        # Balls of the full height house the most nodes each, but nothing bounds their overlap.
        # So they are taken only while no node is in too many, and Awerbuch and Peleg's method,
        # which has a bound, houses the rest.
        load = np.zeros(len(homeless), dtype=np.int32)
        most = self.k * _integer_root(len(homeless), self.k)
        for centre in self.order[homeless[self.order]].tolist():
            if homeless[centre] and load[centre] < most:
                reach = self.maker.search(centre, (2 * self.k - 1) * radius, radius)
                if load[reach[0]].max() < most:
                    load[house(reach, reach[0][:1])] += 1
        while homeless.any():
            free = homeless.copy()
            for centre in self.order[free[self.order]].tolist():
                if free[centre] and homeless[centre]:
                    core = self._grow_core(centre, radius, free)
                    members = self.graph.search.grow(core, radius, radius)[0]
                    house(self.maker.search(centre, math.inf, radius, members), core)
        return homes

    def pruned(self, reach: Reach, housed: Ints, radius: float) -> Reach:
        """The part of a tree that leads to the balls of the nodes that it houses."""
        graph, (nodes, via, depth) = self.graph, reach
        parent = np.empty(len(graph.nodes), dtype=np.int32)
        parent[nodes] = graph.u[via] ^ graph.v[via] ^ nodes
        kept = np.zeros(len(graph.nodes), dtype=np.bool_)
        kept[nodes[0]] = True
        more = graph.search.grow(housed, radius, radius)[0]
        while len(more := more[~kept[more]]):
            kept[more] = True
            more = parent[more]
        return nodes[kept[nodes]], via[kept[nodes]], depth[kept[nodes]]

    def _grow_core(self, centre: int, radius: float, free: np.ndarray) -> Ints:
        """Add the free nodes whose balls meet the core's while that multiplies it by n^(1/k).

        That happens under k times. The nodes that touch the final core wait for the next phase,
        so one phase's clusters are disjoint.
        """
        core = np.array([centre], dtype=np.int32)
        while True:
            near = self.graph.search.grow(core, 2 * radius, radius)[0]
            near = near[free[near]]
            if len(near) ** self.k <= len(free) * len(core) ** self.k:
                free[near] = False
                return core
            core = near

    def _store(self, reach: Reach, radius: float) -> Cluster:
        cluster = self.maker.cluster(reach, radius)
        key = (np.sort(cluster.nodes).tobytes(), len(cluster.links))
        if key not in self.stored:
            self.size += len(cluster.nodes) + len(cluster.links)
            where = f"the cover for k = {self.k} (a larger k makes it smaller)"
            check_limit(where, self.size, MAX_COVER_SIZE, "nodes and links in all its trees")
            self.stored[key] = replace(cluster, span=min(cluster.span, (4 * self.k - 1) * radius))
        return self.stored[key]


def _integer_root(n: int, k: int) -> int:
    """The least r with r^k >= n, whatever the maths library's rounding."""
    root = max(1, int(n ** (1 / k)) - 1)
    while root**k < n:
        root += 1
    return root
