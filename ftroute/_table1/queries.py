"""The graphs and queries that Table 1 is measured on.

Uniform failures seldom make a decoder do any work. Here the failed links are tree links, with the
two nodes on either side of one, or else they include a whole cut, with a node on each side.
"""

from __future__ import annotations

from random import Random
from typing import Any, NamedTuple

import networkx as nx

from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph
from ftroute._trees.spanning import spanning_forest

MEAN_DEGREE = 4
_CUT_TRIES, _CUT_NODES = 1000, 8


class Trial(NamedTuple):
    """One query, in node and link numbers, with the true answer from a search of the graph."""

    s: int
    t: int
    failed: list[int]
    connected: bool


def random_graph(nodes: int, seed: int) -> nx.MultiGraph[Any]:
    """A random tree and then random links, so that it is connected and has cuts of every size."""
    rng = Random(seed)
    graph: nx.MultiGraph[Any] = nx.MultiGraph()
    graph.add_edges_from((node, rng.randrange(node)) for node in range(1, nodes))
    for _ in range(nodes * MEAN_DEGREE // 2 - (nodes - 1)):
        u, v = rng.sample(range(nodes), 2)
        graph.add_edge(u, v)
    return graph


def draw_trials(graph: IndexedGraph, failures: int, count: int, seed: int) -> list[Trial]:
    """Queries of exactly `failures` links. Every second one holds a cut, if one can be found."""
    rng = Random(seed)
    tree_links = [link for link in spanning_forest(graph).uplink.tolist() if link >= 0]
    if failures > len(tree_links):
        raise ParameterError(
            f"{failures} tree links cannot fail where there are {len(tree_links)};"
            " use a smaller f or a larger graph"
        )
    trials = []
    for i in range(count):
        cut = _small_cut(graph, failures, rng) if i % 2 else []
        failed = [*dict.fromkeys(cut + rng.sample(tree_links, failures))][:failures]
        s, t = int(graph.u[failed[0]]), int(graph.v[failed[0]])
        trials.append(Trial(s, t, failed, graph.search.shortest_path(s, t, failed) is not None))
    return trials


def _small_cut(graph: IndexedGraph, most: int, rng: Random) -> list[int]:
    """The links round a few neighbouring nodes, if a short search finds at most `most` such."""
    for _ in range(_CUT_TRIES):
        node, inside = rng.randrange(len(graph.nodes)), set()
        leaving: dict[int, int] = {}
        for _ in range(rng.randint(1, _CUT_NODES)):
            inside.add(node)
            leaving |= {link: far for far, _, link in graph.wiring[node]}
            leaving = {link: far for link, far in leaving.items() if far not in inside}
            if not leaving:
                break
            node = rng.choice([*leaving.values()])
        if 0 < len(leaving) <= most:
            return [*leaving]
    return []
