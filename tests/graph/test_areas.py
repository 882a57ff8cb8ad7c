"""Sets that are given as a place on the map."""

import math
import random

import networkx as nx
import numpy as np
import pytest

import ftroute
from ftroute._graph.earth import great_circle_km


def drawn(seed, on_earth):
    rng, graph = random.Random(seed), nx.MultiGraph(nx.gnm_random_graph(25, 50, seed))
    graph.graph["geographic"] = on_earth
    for node in graph:
        graph.nodes[node]["pos"] = rng.uniform(-180, 180), rng.uniform(-60, 60)
    return graph


def along(graph, u, v):
    """Many positions on a link, by the usual formula for points on a great circle."""
    a, b = (np.array(graph.nodes[x]["pos"]) for x in (u, v))
    shares = np.linspace(0, 1, 1500)[:, None]
    if not graph.graph["geographic"]:
        return (a + shares * (b - a)).tolist()
    angle = great_circle_km(a, b) / 6371.0088
    lon, lat = np.radians([a, b]).T
    ends = np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))
    x, y, z = (np.sin((1 - shares) * angle) * ends[0] + np.sin(shares * angle) * ends[1]).T
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T.tolist()


def check(graph, where, holds):
    found = ftroute.select(graph, where)
    nodes = {node for node, position in graph.nodes(data="pos") if holds(position)}
    others = [link for link in graph.edges(keys=True) if nodes.isdisjoint(link[:2])]
    links = {link for link in others if any(map(holds, along(graph, *link[:2])))}
    assert (set(found.nodes), set(found.links)) == (nodes, links)
    return len(links)


@pytest.mark.parametrize("on_earth", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_place_has_its_nodes_and_the_links_that_pass_through(seed, on_earth):
    graph = drawn(seed, on_earth)
    distance, radius = (great_circle_km, 3000) if on_earth else (math.dist, 30)
    passing = check(
        graph, f"disc:-20, 10.5, {radius}", lambda x: distance(x, (-20, 10.5)) <= radius
    )
    passing += check(
        graph, f"disc:3,{radius}", lambda x: distance(x, graph.nodes[3]["pos"]) <= radius
    )
    passing += check(graph, "box:-50,-20,40,30", lambda x: -50 <= x[0] <= 40 and -20 <= x[1] <= 30)
    assert passing >= 3
    if on_earth:
        check(graph, "box:150,-40,-160,40", lambda x: not -160 < x[0] < 150 and abs(x[1]) <= 40)


def test_a_node_with_no_position_gets_a_notice():
    graph, notices = ftroute.load_topology("sndlib/germany50"), []
    del graph.nodes["Fulda"]["pos"]
    found = ftroute.select(graph, "disc:Kassel,100km", on_notice=notices.append)
    assert found.nodes == ("Kassel",)
    assert notices == ["took 1 node with no position to be outside the disc: 'Fulda'"]


@pytest.mark.parametrize(
    ("topology", "where", "cause"),
    [
        ("sndlib/germany50", "disc:51.3,9.5,100", "the longitude comes first"),
        ("sndlib/germany50", "disc:9,200,100", "not a longitude and a latitude"),
        ("sndlib/germany50", "disc:Kasel,100", "did you mean 'Kassel'"),
        ("sndlib/germany50", "disc:Kassel,far", "radius is a number"),
        ("sndlib/germany50", "disc:100", "a disc is disc:NODE,RADIUS"),
        ("sndlib/germany50", "box:9,50,10", "four numbers"),
        ("sndlib/germany50", "box:9,52,10,50", "the wrong way round"),
        ("sndlib/germany50", "ring:9,52", "a condition is"),
    ],
)
def test_a_bad_place_is_refused_with_its_cause(topology, where, cause):
    with pytest.raises(ftroute.FtrouteError, match=cause):
        ftroute.select(ftroute.load_topology(topology), where)


def test_a_place_needs_a_map():
    with pytest.raises(ftroute.ParameterError, match="a box needs coordinates"):
        ftroute.select(nx.path_graph(3), "box:0,0,1,1")
