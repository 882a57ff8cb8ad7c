"""Every scheme on networks with a cost for each direction, LANs and an overloaded router."""

import itertools
import math
import pickle
import random

import networkx as nx
import pytest
from igp_model import Adjacency, backup_of
from oracles import real_network, routed_paths, routers_of

import ftroute
from ftroute._drills.judge import OVER_BOUND, THROUGH_OVERLOAD
from ftroute._network.router import engine_of
from ftroute._network.walk import nodes_along
from ftroute._rivals import ROUTERS
from ftroute._verify.tally import Counting

AS_ROUTERS_DO = ["none", "lfa", "ti-lfa", "ti-lfa-node", "fcp", "fcp-presuming", "ecmp"]


def cost_of(graph, path):
    return nx.path_weight(graph, path, "weight")


@pytest.mark.parametrize("scheme", AS_ROUTERS_DO)
@pytest.mark.parametrize("seed", range(3))
def test_rivals_and_the_judge_go_by_each_direction(scheme, seed):
    graph = real_network(seed, most=9)
    router = ftroute.build_router(scheme, graph)
    for failures in (0, 2):
        drill = ftroute.drill(router, failures, pairs="all")
        assert not drill.notices
        for packet in drill.packets:
            best = routed_paths(graph, packet.source, packet.target, packet.failed)
            path = nodes_along(packet.source, packet.links)
            assert packet.shortest == (cost_of(graph, best[0]) if best else math.inf)
            assert (packet.cost, packet.fault) == (cost_of(graph, path), None)
            assert not any(graph.nodes[node].get("overload") for node in path[1:-1])
            if best and (scheme == "ecmp" or not failures):
                assert path in best


@pytest.mark.parametrize("scheme", ROUTERS)
@pytest.mark.parametrize("seed", range(2))
def test_no_promise_is_broken(scheme, seed):
    router = ftroute.build_router(scheme, real_network(seed, routers=6, links=2, most=50), f=2)
    assert ftroute.verify(router, 2).wrong == 0


def test_our_schemes_say_what_they_do_not_heed():
    graph = real_network(1, most=9)
    network = ftroute.build_network(graph)
    drill = ftroute.drill(network, 1, pairs="all")
    for notices in (network.notices, drill.notices, ftroute.impact(network).notices):
        assert sum("mean of each link" in x or "overload bit" in x for x in notices) == 2
    for packet in drill.packets:
        alive = nx.restricted_view(
            graph, [], [x for u, v, _ in packet.failed for x in ((u, v), (v, u))]
        )
        assert packet.cost == cost_of(graph, nodes_along(packet.source, packet.links))
        if packet.outcome == "delivered":
            assert packet.shortest == nx.dijkstra_path_length(alive, packet.source, packet.target)


def test_a_bound_is_held_in_the_mean_costs():
    """The direct link is the shorter in the mean, and fifty times the longer from a to b."""
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", "b", 100), ("b", "a", 1)])
    graph.add_weighted_edges_from([("a", "c", 1), ("c", "a", 99), ("c", "b", 1), ("b", "c", 99)])
    network = ftroute.build_network(graph, scheme="shortest")
    result = ftroute.verify(network, 0)
    assert (result.max_stretch, result.wrong) == (50, 0)

    class Roundabout(ftroute.Router):
        def route(self, source, target, failed=()):
            return ftroute.Walk("delivered", [("a", "c", 0), ("c", "b", 0)])

        def table_sizes(self):
            return [0] * 3

        def stretch_bound(self, failures):
            return 1.0

    packet = ftroute.drill(Roundabout(graph), 0, 1, pairs={("a", "b"): 1}).packets[0]
    assert (packet.stretch, packet.fault) == (1, OVER_BOUND)


def careless_ecmp(graph):
    """Its routes are those of the graph with no overload bit."""
    plain = graph.copy()
    nx.set_node_attributes(plain, False, "overload")
    router = ftroute.build_router("ecmp", graph)
    router._indexed.igp = ftroute.build_router("ecmp", plain)._indexed.igp
    return router


def test_the_judge_catches_a_rival_that_crosses_an_overloaded_router():
    graph = nx.cycle_graph(5)
    graph.nodes[1]["overload"] = True
    router = careless_ecmp(graph)
    assert ftroute.drill(router, 0, 1, pairs={(0, 2): 1}).packets[0].fault == THROUGH_OVERLOAD
    assert ftroute.verify(router, 0).wrong == 2


@pytest.mark.parametrize("seed", range(3))
def test_verify_judges_each_walk_that_is_no_worst_case_too(seed, monkeypatch):
    """One router crosses the overloaded node, and one breaks a bound in the mean costs."""
    graph = real_network(seed, most=20)
    careless, network = careless_ecmp(graph), ftroute.build_network(graph)
    monkeypatch.setattr(careless, "stretch_bound", lambda failures: 99)
    monkeypatch.setattr(network, "stretch_bound", lambda failures, known: 1.2)
    for router in (careless, network):
        with monkeypatch.context() as patch:
            quick = ftroute.verify(router, 1)
            patch.setattr(Counting, "_is_ordinary", lambda *_: False)
            assert ftroute.verify(router, 1) == quick
        assert quick.wrong


def test_saved_and_pickled_networks_keep_it_all(tmp_path):
    graph = real_network(2, most=9)
    network = ftroute.build_network(graph)
    network.save(tmp_path / "real.ftr")
    ftroute.save_topology(graph, tmp_path / "real.graphml")
    ftroute.save_topology(network.graph, tmp_path / "real.json")
    saved = ftroute.load_network(tmp_path / "real.ftr")
    assert saved.notices == network.notices
    ecmp = ftroute.build_router("ecmp", graph)
    expected = ftroute.impact(ecmp).loads()
    assert ftroute.impact(pickle.loads(pickle.dumps(ecmp))).loads() == expected
    files = (ftroute.load_topology(tmp_path / name) for name in ("real.graphml", "real.json"))
    for again in (saved.graph, *files):
        assert ftroute.impact(ftroute.build_router("ecmp", again)).loads() == expected


def test_compare_takes_a_digraph_and_refuses_other_directions():
    graph = real_network(0)
    drills = ftroute.compare(graph, ["cover", ftroute.build_router("lfa", graph)], packets=20)
    assert [drill.summary()["wrong"] for drill in drills.values()] == [0, 0]
    with pytest.raises(ftroute.ParameterError, match="other weights"):
        ftroute.compare(graph, [ftroute.build_router("lfa", graph.reverse())])


def test_lfa_repairs_a_hop_across_a_lan_at_the_router_before_it():
    graph = nx.DiGraph()
    graph.add_node("lan", kind="lan")
    graph.add_weighted_edges_from([("s", "n", 5), ("n", "s", 5), ("n", "t", 5), ("t", "n", 5)])
    for member in "st":
        graph.add_weighted_edges_from([(member, "lan", 1), ("lan", member, 0)])
    for scheme, dead in itertools.product(("lfa", "ti-lfa"), "st"):
        walk = ftroute.build_router(scheme, graph).route("s", "t", [(dead, "lan")])
        assert (walk.outcome, nodes_along("s", walk.links)) == ("delivered", ["s", "n", "t"])


def repairs_of(router):
    """Each router's repair of each link toward each other: the link, and the legs that follow."""
    for at, goal in itertools.permutations(routers_of(router.graph), 2):
        for beyond, link in engine_of(router).next_hops(at, goal):
            if backup := backup_of(router, at, goal, link, beyond):
                here, legs = at, []
                for segment in (*backup, goal):
                    if isinstance(segment, Adjacency):
                        here = segment.step[-1][1]
                    elif here != segment:
                        legs.append((here, here := segment))
                yield at, goal, link, legs, backup[1:]


def unit_digraph(name):
    return nx.DiGraph(nx.Graph(ftroute.load_topology(name)))


@pytest.mark.parametrize(
    "graph",
    [unit_digraph("fattree:4"), unit_digraph("torus:4x4"), *map(real_network, range(6))],
)
def test_no_equal_cost_path_of_a_ti_lfa_repair_crosses_the_failed_link(graph):
    repairs = list(repairs_of(ftroute.build_router("ti-lfa", graph)))
    assert len(repairs) > len(routers_of(graph))
    for *_, (u, v, _), legs, segments in repairs:
        assert not any(graph.nodes[leg[1]].get("kind") for leg in legs)
        for leg in legs:
            for path in routed_paths(graph, *leg):
                assert {u, v} not in map(set, itertools.pairwise(path))
        if graph.name:
            assert len(segments) <= 2


def test_nor_does_one_of_a_node_protecting_repair_cross_the_next_router():
    graph = unit_digraph("fattree:4")
    for at, goal, (u, v, _), legs, _ in repairs_of(ftroute.build_router("ti-lfa-node", graph)):
        beyond = v if u == at else u
        if beyond != goal:
            assert not any(beyond in path for leg in legs for path in routed_paths(graph, *leg))


def test_searches_on_a_large_graph_stay_directed():
    """On a graph of this size the symmetric search goes on to use landmarks."""
    rng, graph = random.Random(0), nx.DiGraph(nx.grid_2d_graph(40, 40))
    for *_, arc in graph.edges(data=True):
        arc["weight"] = rng.uniform(1, 50)
    packets = ftroute.drill(ftroute.build_router("ecmp", graph), 0, 300).packets
    for packet in list(packets)[-15:]:
        truth = nx.dijkstra_path_length(graph, packet.source, packet.target)
        assert packet.shortest == pytest.approx(truth)


def test_a_free_link_and_back_is_no_path_across_it():
    graph = nx.Graph([("s", "t"), ("s", "n"), ("n", "t"), ("t", "d")])
    graph.edges["s", "t"]["weight"] = 0
    graph.edges["s", "n"]["weight"] = 5
    router = ftroute.build_router("ti-lfa", graph)
    [segments] = [x[-1] for x in repairs_of(router) if x[:2] == ("s", "d")]
    assert segments == []
