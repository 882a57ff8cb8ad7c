"""What a drill's flows count, and between whom, with no lab."""

import networkx as nx

import ftroute
from ftroute_controller._drills.failures import Failure, switch_failure
from ftroute_controller._drills.flows import most_exposed, plan_flows
from ftroute_controller._plan.blueprint import blueprint_of


def test_rates_have_units_and_defaults():
    plans = plan_flows(["tcp", "UDP", "udp:500k", "tcp:1G", "udp:20"])
    assert plans == [("tcp", None), ("udp", 10), ("udp", 0.5), ("tcp", 1000), ("udp", 20)]


def test_flows_go_where_the_failures_are_and_a_path_remains():
    blueprint = blueprint_of(ftroute.build_network(nx.cycle_graph(7), f=1))
    wiring, pairs = blueprint.wiring, [(5, 6), (1, 2), (1, 3)]
    link = Failure("carrier", tuple(wiring.cables([(1, 2, 0)])))
    assert most_exposed(blueprint, [link], pairs) == (1, 3)
    assert most_exposed(blueprint, [switch_failure(wiring, 2)], pairs) == (1, 3)
    assert most_exposed(blueprint, [switch_failure(wiring, 2)], pairs[:2]) == (1, 2)


def test_with_no_failures_flows_go_between_connected_hosts():
    blueprint = blueprint_of(ftroute.build_network(nx.Graph([(0, 1), (2, 3)]), f=1))
    assert most_exposed(blueprint, [], [(1, 3), (3, 4), (4, 1)]) == (3, 4)
