"""The spanning forest that connectivity labels are built on.

Any forest gives right answers. Labels are shorter, and certified sooner, when the other links
close short cycles, since each link crosses every tree link on its cycle. Weights play no part.
"""

import math

import numpy as np

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph, Ints
from ftroute._trees.tree import Tree, cycle_lengths, number_tree


def breadth_first_forest(graph: IndexedGraph, links: Ints | None = None) -> Tree:
    """A breadth-first forest over `links` (by default all), from each component's first node.

    A node's parent is its lowest neighbour one hop nearer the root, by their lowest link.
    """
    every = np.arange(len(graph.keys), dtype=np.int32)
    links = every if links is None else links
    hops = _kernel.Graph(len(graph.nodes), graph.u[links], graph.v[links], np.ones(len(links)))
    nodes, via, depth = hops.grow(np.unique(hops.components()), math.inf, math.inf)
    via[via >= 0] = links[via[via >= 0]]
    return number_tree(graph, nodes, via, depth, every)


def spanning_forest(graph: IndexedGraph) -> Tree:
    """Whichever of a breadth-first and a clustered forest has the shorter cycles in all."""
    plain = breadth_first_forest(graph)
    total = cycle_lengths(plain, 1.0).sum()
    # Cycles of about log n are as short as an expander's can be, and short enough anywhere.
    if total <= len(plain.links) * len(plain.nodes).bit_length():
        return plain
    clustered = breadth_first_forest(graph, graph.search.short_cycle_forest())
    return clustered if cycle_lengths(clustered, 1.0).sum() < total else plain
