"""The controller builds on switches' numbers, which are not the names of the user's nodes."""

import networkx as nx
import pytest

import ftroute
from ftroute._internal.networks import settings_of
from ftroute_controller._control.method import label_routing
from ftroute_controller._control.reconverge import build_on
from ftroute_controller._plan.fabric import fabric_of
from ftroute_controller._plan.wiring import Wiring


def test_a_rebuild_keeps_the_same_switches_and_names_one_that_has_gone(caplog):
    plan = Wiring(ftroute.build_network(nx.complete_graph(5), landmarks=[4, 2, 0]))
    gone = plan.numbers[2]
    weights = {x: 1.0 for x in plan.weights if gone not in (x.near.switch, x.far.switch)}
    built = build_on(set(plan.nodes) - {gone}, weights, settings_of(plan.network), plan.numbers)
    assert [plan.nodes[switch] for switch in built.network.landmarks] == [4, 0]
    assert "whose switches are gone: [2]" in caplog.text


def test_a_hosts_switch_stands_for_it():
    graph = nx.Graph(["ab", "bc", "ca", "ch"])
    graph.nodes["h"]["kind"] = "host"
    fabric = fabric_of(ftroute.build_network(graph, landmarks=["h", "a", "c"]))
    assert fabric.network.landmarks == ["c", "a"]
    assert "its switch 'c' takes its place" in fabric.notices[0]


def test_a_controller_checks_the_names_before_it_starts():
    network = ftroute.build_network(nx.cycle_graph("abc"), landmarks=["b"])
    label_routing(network, 1, {})
    with pytest.raises(ftroute.UnknownNodeError, match="'d'"):
        label_routing(network, 1, {"landmarks": ["d"]})
    with pytest.raises(ftroute.ParameterError, match="have no names"):
        label_routing(None, 1, {"landmarks": [1]})
