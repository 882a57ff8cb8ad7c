import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from oracles import WEIGHTS, messy_graph, true_distance

import ftroute
from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph


def ints(values):
    return np.array(values, dtype=np.int32)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_shortest_paths_agree_with_networkx(weights):
    rng = random.Random(weights)
    for seed in range(30):
        graph = messy_graph(seed, 40, rng.randint(30, 120), weights)
        indexed = IndexedGraph(graph)
        for _ in range(20):
            s, t = rng.randrange(40), rng.randrange(40)
            failed = rng.sample(range(len(indexed.links)), 5)
            truth = true_distance(graph, s, t, [indexed.links[i] for i in failed])
            assert math.isclose(indexed.mean.distance(s, t, failed), truth)
            if truth < math.inf:
                path, at = indexed.search.shortest_path(s, t, failed), s
                for link in path:
                    u, v, _ = indexed.links[link]
                    assert at in (u, v)
                    assert link not in failed
                    at = u + v - at
                assert at == t


def test_the_fullest_empty_rectangle_agrees_with_brute_force():
    rng = random.Random(0)
    for _ in range(150):
        count = rng.randint(0, 11)
        y = rng.sample(range(count), count)
        net = [rng.random() < 0.3 for _ in y]
        sides = list(itertools.combinations_with_replacement(range(count), 2))
        fullest = 0
        for (left, right), (bottom, top) in itertools.product(sides, sides):
            inside = [net[x] for x in range(left, right + 1) if bottom <= y[x] <= top]
            fullest = fullest if any(inside) else max(fullest, len(inside))
        assert _kernel.fullest_empty_rectangle(ints(y), ints(net), 10**6) == fullest


def test_the_short_cycle_forest_spans_every_component():
    for seed in range(40):
        graph = messy_graph(seed, 60, 20 + 4 * seed)
        indexed = IndexedGraph(graph)
        forest = nx.MultiGraph([indexed.links[i] for i in indexed.search.short_cycle_forest()])
        forest.add_nodes_from(graph)
        assert nx.is_forest(forest)
        assert nx.number_connected_components(forest) == nx.number_connected_components(graph)


@pytest.mark.parametrize(
    "call",
    [
        lambda: _kernel.Forest(ints([-1, 2, 0])),
        lambda: _kernel.Forest(ints([-1, 0, 0, 1])),
        lambda: _kernel.preorder(ints([1, 0])),
        lambda: _kernel.preorder(ints([7])),
        lambda: _kernel.Forest(ints([-1, -1])).meet(ints([0]), ints([1])),
        lambda: _kernel.Forest(ints([-1, 0])).crossings(ints([0]), ints([2])),
        lambda: _kernel.Graph(2, ints([0]), ints([2]), np.ones(1)),
        lambda: _kernel.Graph(2, ints([0]), ints([1]), -np.ones(1)),
        lambda: _kernel.Graph(2, ints([0]), ints([1]), np.ones(1)).shortest_path(0, 1, [1]),
        lambda: _kernel.fullest_empty_rectangle(ints([0, 0]), ints([0, 0]), 10),
    ],
)
def test_numbers_out_of_range_are_refused(call):
    with pytest.raises(ftroute.ParameterError):
        call()


@pytest.mark.parametrize("digits", [0, 1, 9])
def test_landmarks_never_change_the_path_that_is_found(digits):
    """A search that has placed its landmarks against fresh ones, with many ties, some and none."""
    rng, graph = random.Random(digits), nx.grid_2d_graph(40, 40)
    for *_, data in graph.edges(data=True):
        data["weight"] = round(rng.uniform(0, 5), digits)
    graph.add_edge((50, 50), (50, 51))
    indexed = IndexedGraph(graph)
    for _ in range(800):
        s, t = rng.sample(range(len(graph)), 2)
        failed = rng.sample(range(len(indexed.keys)), rng.choice([0, 3, 900]))
        fresh = _kernel.Graph(len(graph), indexed.u, indexed.v, indexed.weight)
        assert indexed.search.shortest_path(s, t, failed) == fresh.shortest_path(s, t, failed)
