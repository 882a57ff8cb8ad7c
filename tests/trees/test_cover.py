import math
from collections import Counter

import networkx as nx
import pytest
from oracles import WEIGHTS, messy_graph, weighted

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph
from ftroute._trees import cover as covers
from ftroute._trees.cluster import ClusterMaker


def check_scale(graph, indexed, k, radius, homes):
    light = nx.MultiGraph()
    light.add_nodes_from(graph)
    light.add_edges_from(x for x in graph.edges(data=True) if x[2]["weight"] <= radius)
    housed = Counter(v for _, nodes, _ in homes for v in set(nodes.tolist()))
    assert housed.keys() == {v for v in light if set(light[v]) - {v}}
    for cluster, nodes, _ in homes:
        members = set(cluster.nodes.tolist())
        for v in nodes.tolist():
            ball = nx.single_source_dijkstra_path_length(light, v, cutoff=radius * (1 - 1e-12))
            assert ball.keys() <= members
        inside = light.subgraph(members)
        assert len(cluster.links) == inside.number_of_edges() - nx.number_of_selfloops(inside)
        tree = nx.Graph()
        tree.add_weighted_edges_from(
            (*indexed.links[i][:2], indexed.weights[i]) for i in cluster.via[1:]
        )
        depths = nx.single_source_dijkstra_path_length(tree, int(cluster.nodes[0]))
        assert depths.keys() == members
        assert max(depths.values()) <= (2 * k - 1) * radius * (1 + 1e-12)
    load = Counter(v for cluster, _, _ in homes for v in cluster.nodes.tolist())
    assert max(load.values(), default=0) <= 3 * k * math.ceil(len(graph) ** (1 / k))


@pytest.mark.parametrize("greedy", [True, False], ids=["greedy first", "Awerbuch-Peleg alone"])
@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_each_scale_is_a_sparse_cover(weights, k, greedy, monkeypatch):
    if not greedy:
        monkeypatch.setattr(covers, "_integer_root", lambda n, k: 0)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    for graph in (messy_graph(k, 60, 90, weights), weighted(grid, k, weights)):
        indexed = IndexedGraph(graph)
        for radius in (0, 0.25, 1, 2, 8, 1024):
            maker = ClusterMaker(indexed)
            homes = covers.CoverBuilder(maker, k, maker.components())._cover_scale(radius)
            check_scale(graph, indexed, k, radius, homes)


def test_every_node_ends_in_a_complete_tree_and_no_cluster_is_stored_twice():
    graph = messy_graph(5, 80, 90, "wide")
    maker = ClusterMaker(IndexedGraph(graph))
    clusters = covers.CoverBuilder(maker, 2, maker.components()).run().clusters
    tops = [set(c.nodes.tolist()) for c in clusters if c.flags & _kernel.COMPLETE]
    assert sorted(map(sorted, tops)) == sorted(
        sorted(c) for c in nx.connected_components(graph) if len(c) > 1
    )
    assert len({frozenset(c.links.tolist()) for c in clusters}) == len(clusters)


@pytest.mark.parametrize("weight", [0, 5e-324, 0.3, 0.5, 1, 1.0001, 1e100])
def test_a_weight_belongs_to_the_first_scale_that_admits_it(weight):
    scale = covers.scale_of(weight)
    assert weight <= covers.radius_of(scale) <= 2 * weight
    assert not weight or covers.radius_of(scale - 1) < weight
