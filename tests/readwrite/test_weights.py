"""Where weights come from, and what becomes of a link that is listed both ways."""

import math

import pytest
from readwrite.samples import FILES, links, noticed

from ftroute import TopologyError, load_topology

TABLE = "from,to,Distance (km),delay,bandwidth\na,b,10,3,100\nb,c,0,,25\nc,d,2.5,1,"


@pytest.mark.parametrize(
    ("rule", "source", "weights", "filled"),
    [
        (None, "distance (km)", [10, 0, 2.5], False),
        ("hops", "hops", [1, 1, 1], False),
        ("Delay", "delay", [3, 1, 1], True),
        ("inverse-capacity", "1/bandwidth", [1, 4, 2.5], True),
        ("1/delay", "1/delay", [1, 2, 3], True),
    ],
)
def test_rules(rule, source, weights, filled, load):
    graph = load(TABLE, weight=rule)
    assert graph.graph["weight_source"] == source
    assert [weight for *_, weight in links(graph)] == weights
    assert all(type(weight) is float for *_, weight in links(graph))
    assert noticed(graph, "filled in") == filled


def test_an_unknown_attribute_lists_the_known_ones(load):
    with pytest.raises(TopologyError, match=r"'price'.*'delay', 'bandwidth'"):
        load(TABLE, weight="price")
    with pytest.raises(TopologyError, match="no link has coordinates"):
        load(TABLE, weight="coordinates")


def test_without_a_weight_the_choices_are_told(load):
    graph = load("from,to,delay\na,b,7")
    assert (graph.graph["weight_source"], links(graph)) == ("hops", [("a", "b", 1)])
    assert noticed(graph, "--weight can choose 'delay'")


def test_a_replaced_weight_is_kept(load):
    assert load("a b 7", weight="hops")["a"]["b"][0] == {"original_weight": 7, "weight": 1}


def test_coordinates_agree_with_topohubs_lengths():
    graph = load_topology("sndlib/germany50", weight="coordinates")
    for *_, link in graph.edges(data=True):
        assert link["weight"] == pytest.approx(link["dist"], rel=1e-3)


def test_coordinates_in_a_drawing(load):
    text = 'graph { a [pos="0,0!"]; b [pos="0,90"]; a -- b }'
    assert links(load(text, weight="coordinates")) == [("a", "b", 90)]
    quarter = load(text, weight="great-circle").size("weight")
    assert quarter == pytest.approx(math.pi / 2 * 6371, rel=1e-5)


def test_opposites_pair_by_weight_and_parallel_links_stay(load):
    text = "a b 1\na b 5\nb a 5\nb a 1\nb c 2\nb c 2\nc c 1\nc c 1"
    graph = load(text)
    assert [weight for *_, weight in links(graph)] == [1, 5, 2, 2, 1, 1]
    assert noticed(graph, "merged 2 links")
    assert not noticed(graph, "unequal")
    assert load(text, directions="keep").number_of_edges() == 8


def test_an_undirected_file_means_what_it_says(load):
    graph = load("graph { a -- b; b -- a }")
    assert graph.number_of_edges() == 2
    assert noticed(graph, "--directions merge")


def test_capacity_has_one_name_across_formats():
    for sample in ("repetita.graph", "sndlib.txt", "sndlib.xml", "links.csv"):
        assert load_topology(FILES / sample)["Bonn"]["Mainz"][0]["capacity"] == 40
