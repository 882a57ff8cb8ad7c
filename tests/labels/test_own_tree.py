"""Labels on a spanning forest that the user gives."""

from itertools import combinations
from random import Random

import networkx as nx
import numpy as np
import pytest
from oracles import messy_graph, without

import ftroute

BUILDS = [
    {},
    {"f": "all"},
    {"sparse": False, "syndromes": "always"},
    *(
        {"hierarchy": name, "syndromes": "always"}
        for name in ("certified", "netfind", "netfind-proved", "loglog", "random")
    ),
    {"paper_constants": True},
    {"method": "cycle-space"},
    {"method": "sketch"},
]


def random_forest(graph, rng):
    weighed = nx.MultiGraph(graph)
    for *_, link in weighed.edges(data=True):
        link["weight"] = rng.random()
    return nx.minimum_spanning_tree(weighed)


def graphs_and_forests(rng):
    wheel = nx.MultiGraph(nx.wheel_graph(12))
    yield wheel, nx.path_graph(12)
    yield wheel, nx.star_graph(11)
    grid = nx.MultiGraph(nx.grid_2d_graph(4, 4))
    yield grid, nx.dfs_tree(grid, (2, 1))
    for seed in range(3):
        graph = messy_graph(seed, 14, 14 + 8 * seed)
        yield graph, random_forest(graph, rng)


def every_label(labels, graph):
    return [*map(labels.node, graph), *(labels.link(*link) for link in graph.edges)]


@pytest.mark.parametrize("options", BUILDS, ids=str)
def test_any_forest_gives_the_answers_of_networkx(options):
    rng, answers = Random(1), set()
    for graph, forest in graphs_and_forests(rng):
        labels = ftroute.build_labels(graph, **{"f": 3} | options, tree=forest)
        for _ in range(25):
            near = list(graph.edges(rng.sample(list(graph), 2), keys=True))
            failed = rng.sample(near, min(3, len(near)))
            left, down = without(graph, failed), [labels.link(*link) for link in failed]
            for s, t in (rng.sample(list(graph), 2), *(link[:2] for link in failed)):
                answers.add(answer := ftroute.connected(labels.node(s), labels.node(t), down))
                assert answer == nx.has_path(left, s, t)
    assert answers == {True, False}


def test_only_the_given_trees_links_carry_syndromes():
    ring = nx.cycle_graph(8)
    for spare in ring.edges:
        tree = [link for link in ring.edges if link != spare]
        labels = ftroute.build_labels(ring, 1, tree=tree, syndromes="always")
        assert len(labels.link(*spare)) < min(len(labels.link(*link)) for link in tree)


def test_every_way_to_write_a_tree_gives_the_same_labels():
    graph = nx.petersen_graph()
    tree = nx.dfs_tree(graph, 4)
    links = list(tree.edges)
    forms = [
        *(tree, tree.reverse(), nx.Graph(tree), nx.MultiGraph(links), nx.Graph(tree).to_directed()),
        *(tree.edges, iter(links), set(links), np.array(links), [[v, u] for u, v in links]),
        nx.minimum_spanning_edges(nx.Graph(tree)),
        nx.minimum_spanning_edges(nx.MultiGraph(links)),
    ]
    expected = every_label(ftroute.build_labels(graph, tree=links), graph)
    assert expected != every_label(ftroute.build_labels(graph), graph)
    for form in forms:
        assert every_label(ftroute.build_labels(graph, tree=form), graph) == expected


@pytest.mark.parametrize("options", BUILDS, ids=str)
def test_labels_of_different_trees_do_not_mix(options):
    graph = nx.MultiGraph([(0, 1), (0, 1), (0, 1), (1, 2), (2, 0)])
    trees = [[(0, 1, key), (1, 2)] for key in range(3)] + [[(0, 2), (1, 2)]]
    builds = [ftroute.build_labels(graph, **options, tree=tree) for tree in trees]
    for one, other in combinations(builds, 2):
        with pytest.raises(ftroute.FormatError, match="different build"):
            ftroute.connected(one.node(0), one.node(1), [other.link(0, 1, 1)])


def test_a_graph_without_keys_gets_the_first_parallel_link_and_a_notice():
    graph = nx.MultiGraph([(0, 1, "a"), (0, 1, "b"), (1, 2, "c")])
    guessed = ftroute.build_labels(graph, tree=nx.bfs_tree(graph, 0))
    named = ftroute.build_labels(graph, tree=[(0, 1, "a"), (1, 2)])
    assert every_label(guessed, graph) == every_label(named, graph)
    assert ("(0, 1, 'a')" in guessed.notices[0], named.notices) == (True, ())


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ([(0, 1), (1, 2), (2, 0), (2, 3, 0)], r"\(0, 2, 0\) closes a cycle"),
        ([(0, 1), (1, 2), (2, 3, 0), (2, 3, 1)], r"\(2, 3, 1\) closes a cycle"),
        ([(0, 0)], r"\(0, 0, 0\) closes a cycle"),
        ([(0, 1), (1, 0)], r"\(0, 1, 0\) is given twice"),
        ([(0, 1), (1, 2)], "does not join 3 to 0"),
        ([], "does not join 1 to 0"),
        ([(0, 9)], "in the tree: unknown node 9"),
        (nx.empty_graph([9]), "in the tree: unknown node 9"),
        (nx.path_graph([0, 3]), "no link between 0 and 3"),
        ([(0, 1), (1, 2), (2, 3)], "2 links join 2 and 3; name one by its key"),
        ([(2, 3, 7)], "has the key 7"),
        ([0, 1, 2], "a link is"),
        ({1: 0}, "must be a networkx graph, a list of links or a name"),
        (None, "not None"),
        ("mine", "unknown tree 'mine'"),
    ],
)
def test_a_bad_tree_is_refused_with_its_culprit(tree, message):
    graph = nx.MultiGraph([(0, 0), (0, 1), (1, 2), (2, 0), (2, 3), (2, 3)])
    with pytest.raises(ftroute.FtrouteError, match=message):
        ftroute.build_labels(graph, tree=tree)
