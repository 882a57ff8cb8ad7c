import itertools

import networkx as nx
import pytest
from oracles import build_with_hubs, check_trace, failure_sets, weighted

import ftroute
from ftroute._switch.header import Header
from ftroute._tables import hubs


def fetches(trace):
    return sum(Header.unpack(hop.header).fetch > 0 for hop in trace.hops)


def test_a_hub_of_2000_spokes_needs_a_tenth_of_the_table():
    wheel = nx.wheel_graph(2001)
    cover, balanced = (ftroute.build_network(wheel, scheme=s) for s in ("cover", "balanced"))
    assert max(balanced.table_sizes()) <= max(cover.table_sizes()) / 10


def test_tables_do_not_follow_the_degree():
    small, large = (
        max(ftroute.build_network(nx.wheel_graph(n), scheme="balanced", landmarks=4).table_sizes())
        for n in (300, 6000)
    )
    assert large < 1.6 * small


def test_every_failure_set_round_a_hub(monkeypatch):
    monkeypatch.setattr(hubs, "LEAST_ROWS", 0)
    graph = weighted(nx.wheel_graph(13), 0)
    for spoke in range(1, 13):
        graph[0][spoke][0]["weight"] = 0.001
    network = build_with_hubs(graph, f=2, landmarks=0)
    fetched = sum(
        fetches(check_trace(graph, network, s, t, failed))
        for failed in failure_sets(graph, 2)
        for s, t in itertools.product((0, 1), range(7, 13))
    )
    assert fetched


@pytest.mark.parametrize("f", [1, 2, 3, 4])
def test_failures_that_hit_the_nodes_holding_a_label(f):
    """Each further failure cuts off the very holder that the packet turned to."""
    graph = nx.MultiGraph(nx.complete_bipartite_graph(f + 1, 60))
    network = build_with_hubs(graph, f=f, landmarks=0)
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
