"""With any one router down, a packet is delivered if a path survives."""

import itertools
import math
import random

import networkx as nx
import pytest
from oracles import WEIGHTS, add_hubs, build, check_trace, links_of, messy_graph, weighted

import ftroute
from ftroute._tuning import build as tuning

SCHEMES = ["cover", "hubs", "directed hubs", "shortest"]


def check_router(graph, network, source, target, dead):
    trace = check_trace(graph, network, source, target, links_of(graph, [dead]))
    connected = nx.has_path(nx.restricted_view(graph, [dead], []), source, target)
    assert (trace.outcome == "delivered") == connected
    return trace


def hub_with(rim, seed, weights="real"):
    """A node joined to all of `rim` by links so light that every tree goes through it."""
    graph = weighted(nx.convert_node_labels_to_integers(rim, 1), seed, weights)
    graph.add_edges_from((0, node, {"weight": 1e-7}) for node in list(graph))
    return graph


RIMS = {
    "path": lambda seed: nx.path_graph(70),
    "tree": lambda seed: nx.random_labeled_tree(90, seed=seed),
    "star": lambda seed: nx.star_graph(120),
    "stars": lambda seed: nx.balanced_tree(9, 2),
    "pieces": lambda seed: nx.gnm_random_graph(90, 80, seed=seed),
    "grid": lambda seed: nx.grid_2d_graph(4, 25),
}


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rim", RIMS)
def test_every_shape_of_escape_tree(rim, seed, scheme, monkeypatch):
    """Deep and wide ones, which need many keepers, and with the hub away from the root."""
    monkeypatch.setattr(tuning, "HUB_LINKS", 0)
    graph, rng = hub_with(RIMS[rim](seed), seed, list(WEIGHTS)[seed]), random.Random(seed)
    protect = ["links", "nodes"][seed % 2]
    network = build(graph, scheme, f=seed, landmarks=3 * seed, protect=protect)
    for _ in range(150):
        check_router(graph, network, *rng.sample(range(1, len(graph)), 2), 0)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", range(12))
def test_every_pair_and_router_of_messy_graphs(scheme, seed, monkeypatch):
    monkeypatch.setattr(tuning, "HUB_LINKS", 0)
    rng = random.Random(seed)
    graph = messy_graph(seed, 30, rng.choice([30, 45, 120]), list(WEIGHTS)[seed % 4])
    add_hubs(graph, seed % 3, 22, rng)
    options = {"f": seed % 4, "k": rng.randint(1, 3), "landmarks": rng.choice([0, 2])}
    options |= {
        "protect": rng.choice(["links", "nodes"]),
        "syndromes": rng.choice(["auto", "always"]),
    }
    result = ftroute.verify(build(graph, scheme, **options), model="nodes")
    assert (result.wrong, result.scenarios) == (0, 30 * 29 * 29)


@pytest.mark.parametrize("scheme", ["cover", "balanced", "shortest"])
def test_a_wheel_without_its_hub(scheme):
    graph = nx.MultiGraph(nx.wheel_graph(41))
    network = ftroute.build_network(graph, scheme=scheme)
    assert all(check_router(graph, network, 1, t, 0).outcome == "delivered" for t in range(2, 41))


@pytest.mark.parametrize("scheme", ["cover", "balanced"])
def test_the_header_does_not_grow_with_the_way_round(scheme):
    network = ftroute.build_network(nx.wheel_graph(1500), scheme=scheme)
    for target in (300, 750, 1200):
        trace = network.route(1, target, failed_nodes=[0])
        assert (trace.outcome, trace.max_header_bytes < 1000) == ("delivered", True)


@pytest.fixture(scope="module")
def caida():
    return ftroute.load_topology("caida/2024-08/7018")


@pytest.mark.parametrize("protect", ["links", "nodes"])
def test_the_largest_hub_of_a_real_network(caida, protect):
    network, rng = ftroute.build_network(caida, protect=protect), random.Random(0)
    hub = max(caida, key=caida.degree)
    assert caida.degree[hub] == 449
    traces = [
        check_router(caida, network, *rng.sample(sorted(set(caida) - {hub}), 2), hub)
        for _ in range(150)
    ]
    assert max(trace.max_header_bytes for trace in traces) <= 512
    assert any("escape" in trace.plans for trace in traces)
    assert any(hub in hop.presumed for trace in traces for hop in trace.hops)


@pytest.mark.parametrize(("model", "failures"), [("nodes", 2), ("disc", 1)])
def test_nearly_all_packets_arrive_past_the_promises(caida, model, failures):
    figures = ftroute.drill(ftroute.build_network(caida), failures, 1000, model=model).summary()
    assert figures["wrong"] == 0
    assert figures["delivery_rate"] >= 0.98


def test_protecting_nodes_trades_link_stretch_for_router_stretch():
    graph = ftroute.load_topology("sndlib/germany50")
    links, nodes = (ftroute.build_network(graph, protect=x) for x in ("links", "nodes"))

    def stretch(network, model):
        return ftroute.drill(network, 1, 500, model=model).summary()["mean_stretch"]

    assert stretch(nodes, "nodes") < stretch(links, "nodes")
    assert stretch(links, "path-hitting") < stretch(nodes, "path-hitting")


def test_a_presumption_is_no_proof_and_keeps_the_link_bound():
    """Node 1 is alive and is the only cheap way. Going round it would cost a million."""
    graph = nx.MultiGraph([(0, 1), (0, 1), (0, 1), (1, 2), (1, 2), (2, 3)])
    graph.add_edge(0, 3, weight=1e6)
    network = ftroute.build_network(graph, protect="nodes")
    for count in (1, 2):
        for failed in itertools.combinations(list(graph.edges(1, keys=True)), count):
            trace = check_trace(graph, network, 0, 3, failed)
            assert trace.outcome == "delivered"
            assert trace.cost <= trace.shortest + 2


def test_a_dead_end_of_the_pair_is_never_delivered_to_or_from():
    network = ftroute.build_network(nx.wheel_graph(200))
    assert network.route(0, 5, failed_nodes=[0]).outcome == "unreachable"
    lost = network.route(5, 0, failed_nodes=[0])
    assert (lost.outcome, lost.shortest, lost.max_header_bytes <= 512) == (
        "gave-up",
        math.inf,
        True,
    )


@pytest.mark.parametrize("links", [2, 3, 5])
def test_the_way_round_a_dead_hub_is_nearly_as_short_as_fcps(links):
    graph = nx.barabasi_albert_graph(300, links, seed=links)
    ours, theirs = ftroute.compare(graph, ["cover", "fcp"], model="nodes", packets=600).values()
    assert ours.summary()["mean_stretch"] < 1.3 * theirs.summary()["mean_stretch"]


@pytest.mark.parametrize("spokes", [20, 100])
def test_dead_spokes_do_not_send_packets_round_the_rim(spokes):
    graph = ftroute.load_topology(f"wheel:{spokes}")
    drills = ftroute.compare(graph, ["cover", "fcp"], failures=3, packets=300)
    ours, theirs = (drill.summary()["mean_stretch"] for drill in drills.values())
    assert ours < 1.05 * theirs
