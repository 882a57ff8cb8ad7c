"""Links' delays, from files of each shape. Light in fibre takes 5 us a km."""

import json
import math

import networkx as nx
import numpy as np
import pytest

import ftroute
from ftroute._graph.delays import link_delays
from ftroute._graph.indexed import IndexedGraph

# A degree of the equator is 111.195 km.
DEGREE = 555.975e-6
REPETITA = """NODES 2
label x y
a 10.0 0.0
b 20.0 0.0

EDGES 2
label src dest weight bw delay
edge_0 0 1 10 1000 {0}
edge_1 1 0 10 1000 {1}
"""
BRITE = """Topology: ( 2 Nodes, 1 Edges )

Nodes: ( 2 )
0 0 0 1 1 -1 RT_NODE
1 300 0 1 1 -1 RT_NODE

Edges: ( 1 )
0 0 1 300.0 1.0007 10.0 -1 -1 E_RT U
"""


def delays_of(topology, unit=None):
    delays, notices = link_delays(IndexedGraph(topology), topology, unit)
    return pytest.approx(delays, rel=1e-5), notices


def on_equator(links, **longitudes):
    topology = nx.MultiGraph(links, geographic=True)
    nx.set_node_attributes(topology, {node: (x, 0) for node, x in longitudes.items()}, "pos")
    return topology


@pytest.fixture
def load(tmp_path):
    def load(text, name="links.csv", **options):
        path = tmp_path / name
        path.write_text(f"source,target,{text}\n" if name == "links.csv" else text, "utf-8")
        return ftroute.load_topology(path, **options)

    return load


@pytest.mark.parametrize(
    ("heading", "cells", "seconds"),
    [
        ("delay", "5ms", 0.005),
        ("delay_ms", "5", 0.005),
        ("delay_ms", "5 us", 5e-6),
        ("delay_s", "1e-3", 0.001),
        ("Delay (us)", "5", 5e-6),
        ("Delay [\xb5s]", "5", 5e-6),
        ("LatencyNs", "5", 5e-9),
        ("One-way latency in milliseconds", "0", 0),
        ("delay,delay_unit", "5,usec", 5e-6),
        ("delay,km,unit", "5,9,ms", 0.005),
        ("delay_ms,cost,length", "5,1,unknown", 0.005),
        ("km", "200", 0.001),
        ("distance_km", "200", 0.001),
        ("Cable length (m)", "200", 1e-6),
        ("length,unit", "100,miles", 804.672e-6),
        ("cost,length", "1,200 km", 0.001),
    ],
)
def test_a_unit_that_is_given_is_no_guess(load, heading, cells, seconds):
    delays, (notice,) = delays_of(load(f"{heading}\na,b,{cells}"))
    assert delays == [seconds]
    assert notice.startswith("took the delay of 1 link from '")
    assert "bare" not in notice


@pytest.mark.parametrize(
    ("name", "text", "seconds"),
    [
        ("p4.json", json.dumps({"switches": ["s1", "s2"], "links": [["s1", "s2", "5ms"]]}), 0.005),
        ("ndn.txt", "router\na\nb\nlink\na b 10Mbps 1 250us 20\n", 250e-6),
        ("net.brite", BRITE, 0.0010007),
    ],
)
def test_other_formats(load, name, text, seconds):
    delays, (notice,) = delays_of(load(text, name))
    assert delays == [seconds]
    assert "wrong" not in notice


@pytest.mark.parametrize("heading", ["delay", "delays", "latency"])
def test_a_bare_number_is_in_milliseconds_unless_a_unit_is_given(load, heading):
    topology = load(f"{heading}\na,b,4", weight=heading)
    delays, (notice,) = delays_of(topology)
    assert delays == [0.004]
    assert "milliseconds (delay_unit" in notice
    delays, (notice,) = delays_of(topology, 1e-6)
    assert delays == [4e-6]
    assert "milliseconds" not in notice


def test_a_unit_that_nothing_uses_is_told(load):
    delays, notices = delays_of(load("delay_ms\na,b,4"), 1e-6)
    assert delays == [0.004]
    assert notices[1].startswith("delay_unit has no effect")


def test_lengths_that_the_reader_brought_to_metres(load):
    assert delays_of(load("length (km),length_unit\na,b,2,km\nb,c,400,m"))[0] == [1e-5, 2e-6]


@pytest.mark.parametrize(
    ("text", "name", "doubt"),
    [
        # Ten degrees take 5.56 ms.
        (REPETITA.format(556, 556), "a.graph", "100 times what light in fibre needs: try delay_"),
        ("delay,km\na,b,0.001,200", "links.csv", "1,000 times faster than light in fibre: try"),
        ("delay\na,b,1900", "links.csv", 'takes 1.9 s: try delay_unit = "1us"'),
    ],
)
def test_an_absurd_guess_is_made_plain(load, text, name, doubt):
    (notice,) = delays_of(load(text, name))[1]
    assert "probably wrong" in notice
    assert doubt in notice
    assert "wrong" not in delays_of(load(text, name), 1e-3)[1][0]


def test_a_bare_length_is_in_kilometres_but_never_silently(load):
    delays, (notice,) = delays_of(load("length\na,b,200"))
    assert delays == [0.001]
    assert "as kilometres (they may be a drawing's units" in notice
    in_metres = on_equator([("a", "b", {"length": 111_195})], a=0, b=1)
    assert "probably wrong, since they are 1,000 times" in delays_of(in_metres)[1][0]


def test_topohub_has_kilometres_only_on_the_globe():
    assert delays_of(ftroute.load_topology("sndlib/geant"))[1] == [
        "took the delay of 36 links from 'dist' at 200,000 km/s"
    ]
    assert "a drawing's units" in delays_of(ftroute.load_topology("sndlib/atlanta"))[1][0]


def test_each_link_takes_the_best_that_it_has_and_else_the_median():
    links = [
        ("d", "e", {}),
        ("c", "d", {}),
        ("a", "b", {"delay_ms": np.float32(9), "km": 1}),
        ("a", "b", {"km": 400, 7: "not a name"}),
    ]
    delays, notices = delays_of(on_equator(links, a=0, b=1, c=2, d=3))
    assert delays == [0.009, 0.002, DEGREE, 0.002]
    assert len(notices) == 4
    assert "great circle" in notices[2]
    assert "median delay, 2 ms" in notices[3]
    assert notices[3].endswith("1 link: 'd - e'")


@pytest.mark.parametrize("copy", ["net.ftr", "net.json", "net.graphml"])
def test_directions_that_differ_give_their_mean_in_a_stored_copy_too(load, tmp_path, copy):
    topology, path = load(REPETITA.format(4, 8), "a.graph"), tmp_path / copy
    if copy == "net.ftr":
        ftroute.build_network(topology, f=1).save(path)
        again = ftroute.load_network(path).graph
    else:
        ftroute.save_topology(topology, path)
        again = ftroute.load_topology(path)
    for each in (topology, again):
        delays, notices = delays_of(each)
        assert delays == [0.006]
        assert notices[1:] == ["took the mean of two directions that differ for 1 link: 'a - b'"]


def test_directions_that_differ_as_text_give_their_mean(load):
    delays, notices = delays_of(load("source,target,delay\na,b,5ms\nb,a,7000us\n", "a.csv"))
    assert delays == [pytest.approx(0.006)]
    assert "the mean of two directions" in notices[-1]


@pytest.mark.parametrize("heading", ["rtt_ms", "Latency (RTT)", "round-trip delay", "queue_delay"])
def test_a_round_trip_is_no_one_way_delay(load, heading):
    delays, notices = delays_of(load(f"{heading},km\na,b,50,200"))
    assert delays == [0.001]
    assert notices[1].startswith(f"ignored '{heading.lower()}'")
    with pytest.raises(ftroute.ParameterError, match=r"ignored '.*give a time instead"):
        delays_of(load(f"{heading}\na,b,50"))


def test_a_drawing_gives_no_delay():
    with pytest.raises(ftroute.ParameterError, match=r"a drawing's; give a time instead"):
        delays_of(ftroute.load_topology("grid:2x2"))


def test_no_links_need_no_delays():
    assert delays_of(nx.empty_graph(1, nx.MultiGraph)) == ([], [])


@pytest.mark.parametrize("name", ["delay", "length"])
@pytest.mark.parametrize("value", [-1, "-5ms", "-5km", math.nan, math.inf, "nan", "slow", [1]])
def test_a_faulty_value_is_named_with_its_link(name, value):
    with pytest.raises(ftroute.TopologyError) as caught:
        delays_of(nx.MultiGraph([("a", "b", {name: value})]))
    assert str(caught.value).startswith(f"link 'a' - 'b' has '{name}' = {value!r}, which ")


def test_an_unknown_unit_is_refused(load):
    with pytest.raises(ftroute.TopologyError, match="unknown unit 'ticks'"):
        delays_of(load("delay,delay_unit\na,b,5,ticks"))
