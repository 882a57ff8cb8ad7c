"""A drill's flows, their pairs and their rates, with no lab."""

import networkx as nx
import pytest

import ftroute
from ftroute_controller._drills.flows import FlowResult, summed
from ftroute_controller._drills.plan import plan_drill


def flows_on(graph, **options):
    plan = plan_drill(ftroute.build_network(graph, f=1), 0, **options)
    return plan.flows, " ".join(plan.notices)


def test_rates_have_units_and_defaults_and_hold_for_each_pair():
    words = ["tcp", "UDP", "udp:500k", "tcp:1G", "udp:20"]
    plans, _ = flows_on(nx.cycle_graph(4), flows=words, between=[(0, 1), (3, 2)])
    assert [plan.protocol for plan in plans] == ["tcp", "udp", "udp", "tcp", "udp"]
    assert [plan.rates for plan in plans] == [
        {(1, 2): x, (4, 3): x} for x in (None, 10, 0.5, 1000, 20)
    ]


def test_one_pair_is_told_from_two_when_hosts_are_named_by_tuples():
    graph, one = nx.grid_2d_graph(2, 2), ((0, 0), (1, 1))
    for between, count in ((one, 1), ([one], 1), ((one, one[::-1]), 2)):
        ((_, rates),), _ = flows_on(graph, flows=["udp"], between=between)
        assert len(rates) == count


def test_a_matrix_shares_the_rate_and_says_what_it_left_out():
    graph = nx.Graph([("web", "a"), ("a", "b"), ("b", "c"), ("c", "db")])
    nx.set_node_attributes(graph, {"web": "host", "db": "host"}, "kind")
    demands = {("web", "db"): 2, ("a", "c"): 4, ("db", "a"): 2, ("b", "db"): 2}
    ((protocol, rates),), notices = flows_on(graph, demands=demands, flows=["tcp:4M"])
    assert (protocol, rates) == ("tcp", {(2, 1): 3, (1, 2): 1})
    assert "left out 1 demand without a host at each end: 20.0%" in notices
    assert "a volume of 1 is 500 kbit/s" in notices


def test_a_series_gives_its_busiest_moment_and_its_unit(tmp_path):
    (tmp_path / "m.csv").write_text("time,source,target,Mbps\n1,a,b,3\n2,a,b,300\n2,b,a,100\n")
    graph = nx.path_graph("ab")
    demands = ftroute.load_demands(tmp_path / "m.csv", graph, on_notice=lambda _: None)
    ((_, rates),), notices = flows_on(graph, demands=demands)
    assert rates == {(1, 2): 7.5, (2, 1): 2.5}
    assert "the moment '2', of 2" in notices
    assert "0.025 times the matrix's own rates" in notices


def test_no_flow_runs_between_islands():
    ((_, rates),), notices = flows_on(nx.Graph([(0, 1), (2, 3)]), demands="uniform")
    assert rates == dict.fromkeys([(1, 2), (2, 1), (3, 4), (4, 3)], 2.5)
    assert "left out 8 demands between hosts that nothing joins" in notices


def test_a_large_matrix_is_sampled_and_fills_no_link():
    ((protocol, rates),), notices = flows_on(nx.cycle_graph(30), demands="uniform", link_rate="2M")
    assert (protocol, len(rates), sum(rates.values())) == ("udp", 500, pytest.approx(1))
    assert "870 demands scaled to 1 Mbit/s" in notices
    assert "a sample of 500" in notices


def test_many_flows_are_summed_by_what_was_asked_for():
    def flow(group, sent):
        return FlowResult("udp", 1, "a", "b", 0.05, [1.0, 0.5], [sent] * 2, [0, 2], [0, 0], group)

    flows = [flow(0, 5), flow(0, 5), flow(1, 5), flow(1, 1)]
    assert summed(flows, 4) == flows
    steady, slow = summed(flows, 3)
    assert (steady.name, steady.hosts) == ("UDP at 2 Mbit/s", "2 pairs in all")
    assert (steady.throughput_mbits, steady.lost) == ([2, 1], [0, 4])
    assert (steady.fell_behind, slow.fell_behind) == (False, True)
