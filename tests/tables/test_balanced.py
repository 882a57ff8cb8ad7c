import itertools
import random

import networkx as nx
import pytest
from oracles import build_with_hubs, check_trace, failure_sets, weighted

import ftroute
from ftroute._switch.header import Header
from ftroute._tuning import build as tuning


def fetches(trace):
    return sum(Header.unpack(hop.header).fetch > 0 for hop in trace.hops)


def test_a_hub_of_2000_spokes_needs_a_tenth_of_the_table():
    wheel = nx.wheel_graph(2001)
    cover, balanced = (ftroute.build_network(wheel, scheme=s) for s in ("cover", "balanced"))
    assert max(balanced.table_sizes()) <= max(cover.table_sizes()) / 10


def shuffled(graph):
    """Its hub's ports are then in no useful order."""
    names = random.Random(0).sample(list(graph), len(graph))
    return nx.relabel_nodes(graph, dict(zip(graph, names, strict=True)))


@pytest.mark.parametrize("rename", [nx.Graph, shuffled])
def test_a_wheels_tables_do_not_follow_the_degree(rename):
    small, large = (
        max(
            ftroute.build_network(
                rename(nx.wheel_graph(n)), 3, "balanced", landmarks=4
            ).table_sizes()
        )
        for n in (1500, 6000)
    )
    assert large < 1.6 * small


@pytest.mark.parametrize("directed", [False, True])
def test_every_failure_set_round_a_hub(monkeypatch, directed):
    monkeypatch.setattr(tuning, "HUB_LINKS", 0)
    graph = weighted(nx.wheel_graph(13), 0)
    for spoke in range(1, 13):
        graph[0][spoke][0]["weight"] = 0.001
    network = build_with_hubs(graph, directed, f=2, landmarks=0)
    fetched = sum(
        fetches(check_trace(graph, network, s, t, failed))
        for failed in failure_sets(graph, 2)
        for s, t in itertools.product((0, 1), range(7, 13))
    )
    assert fetched


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("f", [1, 2, 3, 4])
def test_failures_that_hit_the_nodes_holding_a_label(f, directed):
    """Each further failure cuts off the very holder that the packet turned to."""
    graph = nx.MultiGraph(nx.complete_bipartite_graph(f + 1, 60))
    network = build_with_hubs(graph, directed, f=f, landmarks=0)
    hub, hidden = next(iter(network.tree(0))), 0
    for target in range(f + 1, f + 61):
        failed = [(hub, target, 0)]
        while True:
            trace = check_trace(graph, network, hub, target, failed)
            if len(failed) == f or not Header.unpack(trace.hops[0].header).fetch:
                break
            failed.append(trace.links[0])
        hidden += len(failed) == f and fetches(trace) > 0
    assert hidden > 30


@pytest.mark.parametrize(
    "name", ["fattree:8", "fattree:20", "caida/2024-08/7018", "caida/2024-08/3356", "wheel:60"]
)
def test_balancing_never_makes_the_largest_table_larger(name):
    graph = ftroute.load_topology(name)
    cover, balanced = (ftroute.build_network(graph, scheme=s) for s in ("cover", "balanced"))
    assert max(balanced.table_sizes()) <= max(cover.table_sizes())


def test_a_keeper_of_a_dead_hub_shares_its_load():
    """Without the first hub, every spoke's escape link leads to the second."""
    small, large = (
        max(
            ftroute.build_network(
                nx.complete_bipartite_graph(2, n), 1, "balanced", landmarks=2
            ).table_sizes()
        )
        for n in (300, 3000)
    )
    assert large < 1.6 * small


def test_a_real_hub_holds_a_few_bits_for_each_port():
    graph = ftroute.load_topology("caida/2024-08/7018")
    drills = ftroute.compare(graph, ["cover", "balanced"], packets=1000)
    cover, balanced = (drill.summary() for drill in drills.values())
    assert balanced["max_table_bytes"] < 12_000 < cover["max_table_bytes"] / 2
    assert balanced["mean_header_bytes"] < 1.5 * cover["mean_header_bytes"]
    assert balanced["mean_stretch"] < 1.15 * cover["mean_stretch"]
    assert (balanced["wrong"], balanced["delivery_rate"]) == (0, 1)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", ["unit", "wide", "zeros"])
def test_verify_finds_nothing_wrong_among_hubs(monkeypatch, weights, directed):
    """Hubs below hubs, with leaves on bridges and on parallel links."""
    monkeypatch.setattr(tuning, "HUB_LINKS", 0)
    graph = nx.MultiGraph(nx.barabasi_albert_graph(22, 2, seed=len(weights)))
    graph.add_edges_from((leaf % 2, leaf) for leaf in (*range(22, 28), 22, 23))
    graph.add_edges_from((hub, node) for hub in (0, 1) for node in range(8 + hub, 22, 2))
    network = build_with_hubs(weighted(graph, 1, weights), directed, f=2, landmarks=2)
    drill = ftroute.drill(network, 2, 200)
    assert any(fetches(network.route(x.source, x.target, x.failed)) for x in drill.packets)
    assert ftroute.verify(network, sources=network.nodes[::3]).wrong == 0
    assert ftroute.verify(network, model="nodes").wrong == 0
