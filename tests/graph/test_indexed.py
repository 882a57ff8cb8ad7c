import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from oracles import messy_graph

import ftroute
from ftroute._graph.indexed import IndexedGraph


def test_the_order_of_adding_nodes_and_links_does_not_matter():
    links = list(nx.petersen_graph().edges)
    shuffled = [link[::-1] for link in random.Random(0).sample(links, len(links))]
    assert IndexedGraph(nx.Graph(links)).links == IndexedGraph(nx.Graph(shuffled)).links


def test_the_forms_of_the_wiring_agree():
    graph = IndexedGraph(messy_graph(3, 8, 30))
    for node, wires in enumerate(graph.wiring):
        for port, (neighbour, far_port, link) in enumerate(wires, 1):
            assert graph.wiring[neighbour][far_port - 1] == (node, port, link)
            assert graph.port_at(np.array([node]), np.array([link])) == [port]
            assert graph.ends_of([link]) == {node, neighbour}
            assert graph.links_by_port[node][port] == link
            assert graph.both_ends[link] ^ node == neighbour
            assert graph.ends(link) == tuple(sorted((node, neighbour)))


@pytest.mark.parametrize("weight", [Fraction(1, 2), Decimal("0.5"), np.float32(0.5)])
def test_any_real_number_is_a_weight(weight):
    assert list(IndexedGraph(nx.Graph([(0, 1, {"weight": weight})])).weights) == [0.5]


@pytest.mark.parametrize(
    ("weight", "fault"),
    [
        (-1, "negative"),
        (float("nan"), "not a number"),
        ("3", "not a number"),
        (None, "not a number"),
        (float("inf"), "limit"),
        (10**400, "limit"),
    ],
)
def test_a_bad_weight_is_refused_with_its_link(weight, fault):
    with pytest.raises(ftroute.TopologyError, match=f"'a' - 'b'.*{fault}"):
        IndexedGraph(nx.Graph([("a", "b", {"weight": weight})]))


@pytest.mark.parametrize("graph", [nx.DiGraph([(0, 1)]), nx.Graph(), "ring:5", None])
def test_what_is_not_an_undirected_graph_is_refused(graph):
    with pytest.raises(ftroute.TopologyError):
        IndexedGraph(graph)


def test_names_of_nodes_and_links():
    graph = IndexedGraph(nx.MultiGraph([("Oslo", "Bern"), ("Oslo", "Bern"), ("Bern", "Rome")]))
    assert graph.links[graph.link_number(["Rome", "Bern"])] == ("Bern", "Rome", 0)
    assert graph.links[graph.link_number(("Oslo", "Bern", 1))] == ("Bern", "Oslo", 1)
    with pytest.raises(ftroute.UnknownNodeError, match="did you mean 'Oslo'"):
        graph.node_number("Osloo")
    for link, words in [
        (("Oslo", "Rome"), "no link"),
        (("Oslo", "Bern"), "name one by its key: 0, 1"),
        (("Oslo", "Bern", 2), "has the key 2"),
        ("Oslo", r"a link is \(u, v\)"),
    ]:
        with pytest.raises(ftroute.UnknownLinkError, match=words):
            graph.link_number(link)
