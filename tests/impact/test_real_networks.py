"""Loads where costs and capacities differ by direction, with LANs and an overloaded router."""

import itertools
import random
from collections import Counter

import networkx as nx
import pytest
from igp_model import REPAIRS
from oracles import next_steps, real_network, routers_of

import ftroute


def brute_force(graph, demands, failed):
    """Each router halves, or thirds, what it has among its next routers."""
    loads, lost = Counter(), 0
    for (source, target), volume in demands.items():
        parts = [(source, volume)]
        for at, amount in parts:
            steps = next_steps(graph, at, target, failed) if at != target else ()
            lost += amount if at != target and not steps else 0
            for step in steps:
                loads.update(dict.fromkeys(itertools.pairwise(step), amount / len(steps)))
                parts.append((step[-1], amount / len(steps)))
    return loads, lost


@pytest.mark.parametrize("seed", range(8))
def test_ecmp_equals_a_brute_force(seed):
    graph, rng = real_network(seed), random.Random(seed)
    for *_, arc in graph.edges(data=True):
        arc["capacity"] = rng.choice((10, 40, 100))
    pairs = rng.sample(list(itertools.permutations(routers_of(graph), 2)), 20)
    demands = {pair: rng.randint(1, 9) for pair in pairs}
    result = ftroute.impact(ftroute.build_router("ecmp", graph), demands, failures=2)
    for case in [result.calm, *rng.sample(result.ranked(most=None), 8), result.worst_loss]:
        loads, lost = brute_force(graph, demands, case.failed)
        found = {arc[:2]: load for arc, load in result.loads(case).items() if load}
        assert found == pytest.approx(dict(loads))
        assert case.lost_traffic == pytest.approx(lost)
        fullest = max(load / graph.edges[arc]["capacity"] for arc, load in loads.items())
        assert case.max_utilization == pytest.approx(fullest)


def test_each_router_beyond_a_lan_is_a_next_hop_of_its_own():
    graph = nx.DiGraph()
    graph.add_node("lan", kind="lan")
    for u, v in ("sa", "at", "bt", "ct"):
        graph.add_weighted_edges_from([(u, v, 1), (v, u, 1)])
    for member in "sbc":
        graph.add_weighted_edges_from([(member, "lan", 1), ("lan", member, 0)])
    loads = ftroute.impact(ftroute.build_router("ecmp", graph), {("s", "t"): 9}).loads()
    assert (loads["s", "a", 0], loads["s", "lan", 0], loads["lan", "b", 0]) == (3, 6, 3)


@pytest.mark.parametrize("scheme", ["none", *REPAIRS, "fcp", "cover"])
def test_loads_are_those_of_each_packet_sent_alone(scheme):
    """Where a scheme would split traffic, the costs are too wide for paths to tie."""
    most = 10**6 if scheme in REPAIRS else 3
    router = ftroute.build_router(scheme, real_network(3, routers=6, links=2, most=most))
    result = ftroute.impact(router, failures=2)
    for case in result.ranked(most=None)[::3]:
        loads = Counter()
        for at, target in itertools.permutations(routers_of(router.graph), 2):
            for u, v, key in router.route(at, target, case.failed).links:
                loads[at, (at := v if u == at else u), key] += 1
        assert {arc: load for arc, load in result.loads(case).items() if load} == loads
        assert case.max_load == max(loads.values())


def test_a_lan_sends_nothing_and_is_no_router():
    network = ftroute.build_network(real_network(0))
    result = ftroute.impact(network, model="nodes")
    assert (result.total_traffic, result.sets) == (8 * 7, 8)
    assert result.under(["r3"]).failed_nodes == ("r3",)
    with pytest.raises(ftroute.ParameterError, match="is a LAN"):
        result.under(["lan0"])
    checked = ftroute.verify(network, model="nodes")
    assert (checked.pairs, checked.scenarios, checked.wrong) == (56, 56 * 7, 0)
    for packet in ftroute.drill(network, model="nodes", packets=200).packets:
        assert "lan" not in packet.source + packet.target
        assert set.intersection(*({u, v} for u, v, _ in packet.failed)) - {"lan0", "lan1"}
