import itertools

import networkx as nx
import numpy as np
import pytest
from oracles import messy_graph

import ftroute
from ftroute._graph.indexed import IndexedGraph
from ftroute._trees.spanning import breadth_first_forest
from ftroute._tuning import build as tuning


def crossing_sets(tree):
    """For each tree link, the links that cross it, as the bits of an integer."""
    last = np.arange(len(tree.nodes)) + tree.forest.sizes() - 1
    ends = list(zip(tree.low.tolist(), tree.high.tolist(), strict=True))
    return [
        sum(1 << i for i, (a, b) in enumerate(ends) if (v <= a <= last[v]) != (v <= b <= last[v]))
        for v in np.flatnonzero(tree.parent >= 0)
    ]


def is_good(tree, promoted, f, unit):
    """By trying every set of up to f tree links."""
    upper = sum(1 << i for i in np.flatnonzero(promoted).tolist())
    for count in range(1, f + 1):
        for cut in itertools.combinations(crossing_sets(tree), count):
            crossing = 0
            for links in cut:
                crossing ^= links
            size = count + (crossing & upper).bit_count()
            if size <= f and (crossing & ~upper).bit_count() > unit * size:
                return False
    return True


@pytest.mark.parametrize(("f", "unit"), [(1, 1), (2, 1), (3, 1), (3, 2), (3, 4), (4, 1)])
def test_the_certifier_agrees_with_brute_force(f, unit):
    already_good = set()
    for seed in range(40):
        graph = messy_graph(seed, 16, 15 + seed)
        tree = breadth_first_forest(IndexedGraph(graph))
        promoted, _ = tree.forest.certify(tree.low, tree.high, f, unit, 10**9)
        assert is_good(tree, promoted, f, unit)
        good = is_good(tree, np.zeros_like(promoted), f, unit)
        assert promoted.any() != good
        already_good.add(good)
    assert False in already_good


def test_cuts_of_several_tree_links_need_more_than_single_ones():
    """Guards the test above: passing for f = 1 is not enough to pass for f = 3."""
    trees = [breadth_first_forest(IndexedGraph(messy_graph(seed, 16, 40))) for seed in range(10)]
    assert not all(
        is_good(tree, tree.forest.certify(tree.low, tree.high, 1, 1, 10**9)[0], 3, 1)
        for tree in trees
    )


def test_past_its_budget_the_search_gives_way_to_netfind_and_says_so(monkeypatch):
    monkeypatch.setattr(tuning, "BASE_STEPS", 1000)
    monkeypatch.setattr(tuning, "STEPS_PER_ELEMENT", 0)
    graph = nx.random_regular_graph(6, 300, seed=1)
    labels = ftroute.build_labels(graph)
    assert labels.hierarchy == "netfind"
    assert "netfind" in labels.notices[0]
    assert "netfind" in ftroute.build_network(graph, landmarks=0).notices[0]
