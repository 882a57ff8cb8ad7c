"""Which hosts a drill watches, with no lab."""

from itertools import pairwise

import networkx as nx
import pytest

import ftroute
from ftroute_controller import topo_graph
from ftroute_controller._drills.failures import Failure, switch_failure
from ftroute_controller._drills.plan import plan_drill
from ftroute_controller._drills.watching import Watcher
from ftroute_controller._plan.blueprint import blueprint_of

pytest.importorskip("os_ken")


def steps(path):
    return set(map(frozenset, pairwise(path)))


@pytest.mark.parametrize("topology", ["torus:4x4", "ring:6", "sndlib/geant"])
@pytest.mark.parametrize("seed", range(4))
def test_the_failure_is_on_our_route_and_on_every_shortest_path(topology, seed):
    network = ftroute.build_network(ftroute.load_topology(topology), f=3)
    plan = plan_drill(network, 3, seed=seed)
    wiring, graph, failed = plan.blueprint.wiring, network.graph.copy(), []

    def is_always_crossed(link, ends):
        if not nx.has_path(graph, *ends):
            return False
        paths = network.route(*ends, failed).path, *nx.all_shortest_paths(graph, *ends, "weight")
        return all(frozenset(link[:2]) in steps(path) for path in paths)

    assert plan.watches
    for failure, pair, is_cut_off in plan.watches:
        link, ends = wiring.links[failure.cables[0]], [wiring.nodes[host] for host in pair]
        assert is_always_crossed(link, ends) or not is_always_crossed(link, link[:2])
        failed.append(link)
        graph.remove_edge(*link)
        assert is_cut_off == (not nx.has_path(graph, *ends)) == (not nx.has_path(graph, *link[:2]))


def test_a_pair_that_survives_a_switch_is_watched_and_not_one_that_ends_there():
    blueprint = blueprint_of(ftroute.build_network(nx.cycle_graph(7), f=1))
    failure = switch_failure(blueprint.wiring, 2)
    assert Watcher(blueprint, [failure], [(1, 2), (5, 6)]).watches() == [(failure, (1, 3), False)]


def test_a_link_that_no_method_uses_is_not_watched():
    graph = nx.cycle_graph(3)
    graph.edges[0, 1]["weight"] = 100
    plan = plan_drill(ftroute.build_network(graph, f=1), failed=[(0, 1)])
    assert [watch.pair for watch in plan.watches] == [None]


def test_with_reconvergence_the_failure_is_on_the_route_of_the_fresh_build():
    network = ftroute.build_network(ftroute.load_topology("sndlib/geant"), f=3)
    for seed in range(6):
        plan = plan_drill(network, 3, seed=seed, reconverges=True)
        wiring, graph = plan.blueprint.wiring, plan.blueprint.wiring.graph()
        for failure, pair, _ in plan.watches:
            numbered = nx.MultiGraph()
            numbered.add_nodes_from(graph)
            numbered.add_edges_from(sorted(graph.edges(data=True), key=lambda x: sorted(x[:2])))
            path = ftroute.build_network(numbered, f=3).route(*pair).path
            ends = [end.switch for end in failure.cables[0]]
            assert frozenset(ends) in steps(path), wiring.links[failure.cables[0]]
            graph.remove_edge(*ends)


@pytest.mark.parametrize("is_one_fabric", [False, True])
def test_a_path_through_a_router_host_is_foreseen(is_one_fabric):
    """Only the router's second port puts any traffic on the link from s3 to s4."""
    topo = pytest.importorskip("mininet.topo").Topo()
    s1, s2, s3, s4 = (topo.addSwitch(f"s{x}") for x in range(1, 5))
    for link in [(s1, s2), (s3, s4), *[(s1, s4)] * is_one_fabric]:
        topo.addLink(*link)
    topo.addLink(topo.addHost("h1", ip="10.0.1.1/24"), s1)
    topo.addLink(topo.addHost("h2", ip="10.0.2.2/24"), s4)
    topo.addLink(topo.addHost("r", ip="10.0.1.9/24"), s2)
    # Between two fabrics, the way shows even if the router sets its address by a command.
    topo.addLink("r", s3, params1={"ip": "10.0.2.9/24"} if is_one_fabric else {})
    plan = plan_drill(ftroute.build_network(topo_graph(topo)), failed=[(s3, s4)], topo=topo)
    assert "h2" in [plan.blueprint.hosts[host].node for host in plan.watches[0].pair]


def test_flows_go_where_the_failures_are_and_a_path_remains():
    blueprint = blueprint_of(ftroute.build_network(nx.cycle_graph(7), f=1))
    wiring, pairs = blueprint.wiring, [(5, 6), (1, 2), (1, 3)]
    link = Failure("carrier", tuple(wiring.cables([(1, 2, 0)])))
    assert Watcher(blueprint, [link], pairs).most_exposed() == (1, 3)
    assert Watcher(blueprint, [switch_failure(wiring, 2)], pairs).most_exposed() == (1, 3)


def test_with_no_failures_flows_go_between_connected_hosts():
    blueprint = blueprint_of(ftroute.build_network(nx.Graph([(0, 1), (2, 3)]), f=1))
    assert Watcher(blueprint, [], [(1, 3), (3, 4), (4, 1)]).most_exposed() == (3, 4)
