"""Fault-tolerant approximate distance labels (Corollary 1).

A node's label is its place in each of its trees, and a link's is its connectivity label in each.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import networkx as nx

from ftroute import _kernel
from ftroute._arguments import Progress, count_or_nodes, whole_number
from ftroute._graph.indexed import IndexedGraph, Node
from ftroute._labels.connectivity import LabelSet
from ftroute._labels.labeling import Budget, LabelSettings
from ftroute._limits import MAX_K
from ftroute._tables.envelope import DISTANCE_LINK, DISTANCE_NODE
from ftroute._tables.gather import Gathered
from ftroute._tables.schemes.cover import cover_trees
from ftroute._trees.cluster import ClusterMaker
from ftroute._trees.landmarks import numbered_landmarks


@dataclass(frozen=True, eq=False)
class DistanceLabels(LabelSet):
    """Distance labels, for `distance`. `build_distance_labels` makes them."""

    k: int
    """The `k` that they were built with. A larger one gives a looser estimate."""


def build_distance_labels(
    graph: nx.Graph[Any],
    f: Budget = 3,
    k: int = 2,
    *,
    hierarchy: str = "certified",
    landmarks: int | Iterable[Node] | None = None,
    seed: int = 0,
    syndromes: str = "auto",
    progress: Progress | None = None,
) -> DistanceLabels:
    """Build labels from which `distance` estimates distances under failures (Corollary 1).

    Parameters
    ----------
    graph
        Any undirected networkx graph or multigraph. A link without "weight" costs 1.
    f
        The most failed links in one query, or "all" for any number of failed links and nodes.
    k, hierarchy, landmarks, seed, syndromes, progress
        As for `build_network`.

    Returns
    -------
    The `DistanceLabels`, which give each node's and each link's label as bytes.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> far = ftroute.build_distance_labels(nx.cycle_graph(8), f=2, k=2)
    >>> 7 <= ftroute.distance(far.node(0), far.node(1), [far.link(0, 1)]) <= 7 * 28
    True
    """
    settings = LabelSettings(f, hierarchy, seed, syndromes=syndromes)
    k = whole_number("k", k, 1, MAX_K)
    indexed = IndexedGraph(graph)
    roots = numbered_landmarks(indexed, count_or_nodes("landmarks", landmarks))
    maker = ClusterMaker(indexed)
    trees = cover_trees(maker, k, roots, maker.components())
    pieces = Gathered(indexed, trees, settings, None, progress)
    build = pieces.name_build(settings.coded_f, k)
    nodes = []
    for node, places in enumerate(map(bytes, pieces.places)):
        shapes = [pieces.shapes[place.tree] for place in _kernel.read_places(places)]
        nodes.append(DISTANCE_NODE.seal(build, [settings.coded_f, node, *shapes], [places]))
    links = [DISTANCE_LINK.seal(build, [], [bytes(frames)]) for frames in pieces.labels]
    return DistanceLabels(indexed, nodes, links, settings.f, pieces.notices(), k)
