"""From a topology to the switches, hosts and rates of a lab."""

import networkx as nx
import pytest

import ftroute
from ftroute_controller._plan.blueprint import blueprint_of
from ftroute_controller._plan.rates import link_rates


@pytest.mark.parametrize(
    ("attributes", "link_rate", "mbits"),
    [
        ({"capacity": "10G"}, None, None),
        ({"capacity": "1Gbps"}, None, 1000),
        ({"Bandwidth": "100 Mbit/s"}, None, 100),
        ({"speed": "2.5 Mb/s"}, "capacity", 2.5),
        ({"bw": 20}, None, 20),
        ({"LinkSpeedRaw": 34e6}, None, 34),
        ({"capacity": "100 MB/s"}, None, None),
        ({"capacity": 0.4}, None, None),
        ({"capacity": 0}, None, None),
        ({"capacity": 20}, "none", None),
        ({"capacity": 20}, "500k", 0.5),
        ({}, 7, 7),
        ({}, "7", 7),
    ],
)
def test_a_links_rate(attributes, link_rate, mbits):
    assert link_rates({"link": attributes}, link_rate)[0].get("link") == mbits


def site():
    graph = nx.MultiGraph([("a", "b"), ("b", "c"), ("web", "c"), ("db", "c"), ("db", "a")])
    nx.set_node_attributes(graph, {"web": "host", "db": "Host", "a": "router"}, "kind")
    return graph


def test_hosts_do_not_route_and_have_one_link():
    pytest.importorskip("mininet")
    from ftroute_controller import FtrouteTopo

    network = ftroute.build_network(site(), f=2, scheme="shortest")
    blueprint, topo = blueprint_of(network), FtrouteTopo(network)
    fabric = blueprint.wiring.network
    assert (fabric.nodes, fabric.f, fabric.scheme) == (("a", "b", "c"), 2, "shortest")
    assert blueprint.notices == ("the host 'db' has several links, and uses that to 'a'",)
    assert [topo.switch_of("web"), topo.host_of("web"), topo.host_of("a")] == ["s3", "h2", "h1"]
    with pytest.raises(ftroute.UnknownNodeError, match="has no host"):
        topo.host_of("b")


def test_a_host_with_no_switch_is_refused():
    graph = site()
    graph.add_node("lonely", kind="host")
    with pytest.raises(ftroute.TopologyError, match="'lonely' has no link to a switch"):
        blueprint_of(ftroute.build_network(graph))


def test_each_direction_runs_at_its_own_capacity():
    graph = nx.DiGraph()
    graph.add_node("h", kind="host")
    for u, v, there, back in ("b", "a", "10M", "100M"), ("h", "a", "5M", "10G"):
        graph.add_edge(u, v, capacity=there)
        graph.add_edge(v, u, capacity=back)
    blueprint = blueprint_of(ftroute.build_network(graph))
    [cable] = blueprint.wiring.links
    assert blueprint.wiring.nodes[cable.near.switch] == "a"
    assert blueprint.rates == {cable: (100, 10), 1: (5, 0)}


def test_the_lab_says_that_it_has_one_area():
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, {(0, 1): 0, (1, 2): 1}, "area")
    notices = blueprint_of(ftroute.build_network(graph)).notices
    assert "in the lab only lfa keeps to areas, and OSPF has one area" in notices
