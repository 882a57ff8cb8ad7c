import math
import random

import networkx as nx
import pytest

import ftroute
from ftroute._reports.cases import scenario_cases
from ftroute._scenarios.check import ScenarioResult
from ftroute._scenarios.packets import Observation


def event(at, action, what, silent=False):
    return f"[[event]]\nat = {at}\n{action} = {what!r}\n" + "silent = true\n" * silent


def ways(result):
    """Each packet's outcome by its initial, and the initials of its path."""
    return [
        packet.outcome[0].upper() + "".join(node[0] for node in packet.path)
        for packet in result.observations["ping"]
    ]


def test_traffic_leaves_a_failed_link_and_returns_on_its_repair(run):
    result = run(event(0.25, "fail", ["a", "b"]) + event(0.55, "repair", ["a", "b"]))
    assert ways(result) == ["Dabc"] * 3 + ["DaKc"] * 3 + ["Dabc"] * 4


@pytest.mark.parametrize(
    ("at", "way", "latency"), [(0.105, "DabaKc", 0.04), (0.115, "Lab", None), (0.125, "Dabc", 0.02)]
)
def test_a_link_fails_ahead_of_under_or_behind_a_packet(run, at, way, latency):
    result = run(event(at, "fail", ["b", "c"]))
    assert ways(result)[:3] == ["Dabc", way, "DabaKc"]
    assert result.observations["ping"][1].latency == latency
    assert result.passed


def test_a_flap_shorter_than_the_link_still_takes_the_packet(run):
    result = run(event(0.112, "fail", ["b", "c"]) + event(0.113, "repair", ["b", "c"]))
    assert ways(result)[:3] == ["Dabc", "Lab", "Dabc"]


def test_a_silent_failure_drops_packets_until_it_is_detected(run):
    result = run(event(0.25, "fail", ["a", "b"], silent=True))
    assert ways(result) == ["Dabc"] * 3 + ["La"] * 2 + ["DaKc"] * 5
    assert result.summary()["flows"]["ping"]["outage"] == 0.2


def test_a_link_stays_down_until_both_it_and_its_node_are_repaired(run):
    result = run(
        event(0.05, "fail_node", "b")
        + event(0.15, "fail", ["a", "b"])
        + event(0.25, "repair_node", "b")
        + event(0.45, "repair", ["a", "b"])
    )
    assert ways(result) == ["Dabc"] + ["DaKc"] * 4 + ["Dabc"] * 5


@pytest.mark.parametrize(("node", "outcome"), [("a", "lost"), ("c", "unreachable")])
def test_a_flow_whose_end_has_failed(run, node, outcome):
    packets = run(event(0, "fail_node", node)).observations["ping"]
    assert {packet.outcome for packet in packets} == {outcome}


def test_delays_by_weight_and_by_link(run):
    slow = '[[link]]\nends = ["b", "a"]\ndelay = "7ms"\n'
    result = run(slow, ('delay = "10ms"', 'delay_per_weight = "3ms"'))
    assert result.observations["ping"][0].latency == 0.01


@pytest.mark.parametrize(
    ("met", "missed"),
    [
        ("max_lost = 2", "max_lost = 1"),
        ("min_delivered = 8", "min_delivered = 9"),
        ('max_outage = "200ms"', 'max_outage = "199ms"'),
        ("max_stretch = 1.5", "max_stretch = 1.49"),
        ("max_header_bytes = 200", "max_header_bytes = 5"),
        ('start = 0.5\noutcome = "delivered"', 'start = 0.4\noutcome = "delivered"'),
        ('stop = 0.3\noutcome = "delivered"', 'stop = 0.31\noutcome = "delivered"'),
        ('stop = 0.5\npath = ["a", "b", "c"]', 'path = ["a", "b", "c"]'),
        ('start = 0.3\nvia = "Köln"', 'via = "Köln"'),
        ('stop = 0.5\navoid = ["Köln"]', 'avoid = ["Köln"]'),
        ('start = 0.3\nvia = ["a"]', 'start = 0.3\nstop = 0.5\nvia = ["a"]'),
    ],
)
def test_each_expectation_can_be_met_and_missed(run, met, missed):
    failure = event(0.25, "fail", ["b", "c"], silent=True)
    result = run(f"{failure}[[expect]]\n{met}\n[[expect]]\n{missed}\n")
    assert [check.met for check in result.checks] == [True, False]
    assert not result.passed


def test_observations_may_come_from_elsewhere(write):
    scenario = ftroute.load_scenario(write("[[expect]]\nmax_lost = 0\n"))
    assert ScenarioResult(scenario, {"ping": [Observation(0.0013, "delivered")]}).passed
    assert not ScenarioResult(scenario, {"ping": [Observation(0.0013, "lost")]}).passed
    assert not ScenarioResult(scenario, {}).passed


def test_a_switch_that_lies_fails_the_scenario(run, monkeypatch):
    lie = lambda switch, header, *_: ftroute.Decision("unreachable", None, header)  # noqa: E731
    monkeypatch.setattr(ftroute.Switch, "forward", lie)
    result = run()
    assert result.summary()["flows"]["ping"]["wrong"] == 10
    assert not result.passed


def test_a_network_of_another_topology_is_refused(write):
    with pytest.raises(ftroute.ParameterError, match="scenario's topology"):
        ftroute.run_scenario(
            ftroute.load_scenario(write()), ftroute.build_network(nx.path_graph(3))
        )


@pytest.mark.parametrize("seed", range(6))
def test_random_flapping_against_networkx(tmp_path, seed):
    rng, graph = random.Random(seed), ftroute.load_topology("grid:3x4")
    text = 'version = 1\ntopology = "grid:3x4"\nduration = 1\n'
    text += '[[flow]]\nname = "x"\nsource = "r0c0"\ntarget = "r2c3"\ninterval = "3ms"\n'
    flapping, spans = rng.sample(list(graph.edges()), 6), []
    for link in flapping:
        times = sorted(x / 1000 + 0.0005 for x in rng.sample(range(999), 6))
        for start, end in zip(times[::2], times[1::2], strict=True):
            text += event(start, "fail", list(link)) + event(end, "repair", list(link))
            spans.append((link, start, end))
    (tmp_path / "flap.toml").write_text(text + "[network]\nf = 6\n")
    result = ftroute.run_scenario(ftroute.load_scenario(tmp_path / "flap.toml"))
    settled = 0
    for packet in result.observations["x"]:
        for hop, (u, v, _) in enumerate(packet.links):
            middle = packet.sent + 0.001 * hop + 0.0004
            assert not any({u, v} == set(x) and start < middle < end for x, start, end in spans)
        moments = (time for _, *times in spans for time in times)
        if not any(0 <= time - packet.sent <= 0.001 * len(packet.path) for time in moments):
            left = nx.Graph(graph)
            left.remove_edges_from(x for x, start, end in spans if start < packet.sent < end)
            distance = nx.shortest_path_length(left, "r0c0").get("r2c3", math.inf)
            assert packet.outcome == ("delivered" if distance < math.inf else "unreachable")
            assert packet.stretch in (None, len(packet.links) / distance)
            settled += 1
    assert settled > 100
    assert result.passed


def test_a_flow_keeps_off_its_forbidden_set_while_another_does_not(run):
    other = '[[flow]]\nname = "free"\nsource = "a"\ntarget = "c"\ninterval = "100ms"\n'
    for forbid in ('forbid = ["b", "c"]', 'forbid = [["c", "b"]]', 'forbid_nodes = "b"'):
        result = run(f"{forbid}\n{other}" + event(0.55, "fail", ["Köln", "c"]))
        assert [way[:3] for way in ways(result)] == ["DaK"] * 6 + ["UaK"] * 4
        assert {packet.path for packet in result.observations["free"]} == {("a", "b", "c")}
        assert result.passed
        assert result.observations["ping"][0].stretch == 1
    network = result.scenario.build()
    case = scenario_cases(result, network._indexed, "shortest")[0]
    assert (len(case.forbidden), case.packet.shortest) == (2, 4)


@pytest.mark.parametrize(
    ("forbid", "cause"),
    [
        ('forbid = "b"', "a list of links"),
        ('forbid = [["a", "c"]]', "no link between"),
        ('forbid = [["a", "b"], "c"]', "must be a link"),
        ('forbid_nodes = ["Rome"]', "unknown node"),
    ],
)
def test_a_bad_forbidden_set_is_refused(run, forbid, cause):
    with pytest.raises(ftroute.FtrouteError, match=cause):
        run(forbid)
