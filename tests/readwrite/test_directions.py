"""Each direction of a link keeps its own cost and capacity, from every kind of source."""

import networkx as nx
import pytest
from readwrite.samples import links, noticed

import ftroute
from ftroute._graph.indexed import IndexedGraph
from ftroute._graph.two_way import each_way


def ways(graph, name="weight"):
    """From a to b, and back."""
    return [each_way(link, name, "a", "b") for link in graph["a"]["b"].values()]


@pytest.mark.parametrize(
    "text",
    [
        "a b 1\nb a 50",
        "b a 50\na b 1",
        ",a,b\na,0,1\nb,50,0",
        "digraph { b -> a [cost=50]; a -> b [cost=1] }",
        "from,to,metric,reverse_metric\nb,a,50,1",
        "from,to,metric,reverse_metric\na,b,1,50\nb,a,50,1",
        "from,to,Cost,Cost reverse\na,b,1,50",
        "from,to,Cost (A-Z),Cost (Z-A)\na,b,1,50",
        "A End,Z End,IGP metric A-Z,IGP metric Z-A\na,b,1,50",
        "from,to,local_cost,remote_cost\na,b,1,50",
        '{"links": [{"source": "a", "target": "b", "weight": 1, "reverse_weight": 50}]}',
        "NODES 2\nlabel x y\na 0 0\nb 0 0\nEDGES 2\nlabel src dest weight\ne 0 1 1\nf 1 0 50",
    ],
)
def test_costs(text, load):
    graph = load(text)
    assert (links(graph), ways(graph)) == ([("a", "b", 25.5)], [(1, 50)])
    assert noticed(graph, "1 link with unequal weights")


def test_capacities_and_the_weights_that_follow_from_them(load):
    graph = load("from,to,capacity,reverse_capacity\nb,a,1G,10G", weight="inverse-capacity")
    assert (ways(graph, "capacity"), ways(graph)) == ([("10G", "1G")], [(1, 10)])
    assert graph["a"]["b"][0]["capacity"] == "1G"


def test_parallel_links_that_are_each_symmetric_stay_so(load):
    graph = load("from,to,capacity\na,b,10\na,b,40\nb,a,40\nb,a,10")
    assert list(graph["a"]["b"].values()) == [{"capacity": x, "weight": 1} for x in (10, 40)]


def test_a_column_that_is_named_as_the_weight_holds_both_ways(load):
    assert ways(load("from,to,cost_a,cost_b\na,b,1,50", weight="cost_b")) == [(50, 50)]


@pytest.mark.parametrize("name", ["out.json", "out.graphml"])
def test_export(name, load, tmp_path):
    graph = load("from,to,cost,bw\na,c,1,1\nb,a,50,10\na,b,1,100")
    ftroute.save_topology(graph, tmp_path / name)
    again = ftroute.load_topology(tmp_path / name)
    assert (ways(again), ways(again, "bw")) == ([(1, 50)], [(100, 10)])
    assert ways(ftroute.load_topology(tmp_path / name, weight="1/bw")) == [(1, 10)]


def test_what_a_program_sets_afterwards_holds_both_ways(load):
    graph = load("from,to,cost,capacity\na,b,1,100\nb,a,50,10")
    graph["a"]["b"][0].update(weight=7, capacity=100)
    assert (IndexedGraph(graph).costs.tolist(), ways(graph, "capacity")) == ([7, 7], [(100, 100)])


def test_renamed_nodes_lose_the_directions_but_not_in_silence(load):
    with pytest.warns(UserWarning, match="names neither of its ends"):
        indexed = IndexedGraph(nx.convert_node_labels_to_integers(load("a b 1\nb a 3")))
    assert indexed.costs.tolist() == [2, 2]


def test_a_multidigraph_pairs_its_arcs_by_key(tmp_path):
    graph, (a, b) = nx.MultiDiGraph(), ((0, 0), (0, 1))
    for u, v, key, weight in (b, a, "x", 2), (b, a, "y", 4), (a, b, "y", 3):
        graph.add_edge(u, v, key, weight=weight)
    with pytest.raises(ftroute.TopologyError, match="add the missing arcs"):
        ftroute.build_network(graph)
    graph.add_edge(a, b, "x")
    assert IndexedGraph(graph).costs.tolist() == [1, 2, 3, 4]
    ftroute.save_topology(graph, tmp_path / "out.json")
    assert IndexedGraph(ftroute.load_topology(tmp_path / "out.json")).costs.tolist() == [1, 2, 3, 4]
    graph.edges[a, b, "x"]["weight"] = -1
    with pytest.raises(ftroute.TopologyError, match="is negative"):
        ftroute.build_network(graph)


def test_a_link_that_is_free_both_ways_makes_no_lan(load):
    graph = load("a x 0\nx a 0\nb x 5\nx b 0")
    assert "kind" not in graph.nodes["x"]


def test_a_value_that_one_direction_lacks_is_told(load):
    assert noticed(
        load("from,to,capacity\na,b,10\nb,a,"), "used one direction's 'capacity' for both"
    )
    assert noticed(
        load("from,to,cost,reverse_cost\na,b,,5\nb,c,1,1"), "filled in a weight of 1 for 1 link"
    )
