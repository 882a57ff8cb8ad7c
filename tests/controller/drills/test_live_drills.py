"""Drills and scenarios on real Open vSwitch."""

import csv
import json
from pathlib import Path

import networkx as nx
import pytest

import ftroute
from ftroute_controller import live_drill

pytestmark = pytest.mark.live

TOPOLOGIES = Path(__file__).parents[3] / "topologies"


def connected_pairs(graph, links):
    remains = nx.restricted_view(graph, [], [tuple(link) for link in links])
    return sum(len(part) * (len(part) - 1) for part in nx.connected_components(remains))


@pytest.mark.parametrize(
    ("topology", "words", "is_cut"),
    [
        ("topozoo/Abilene", [], True),
        ("topozoo/Abilene", ["--kill-controller", "--seed", 1, "--model", "cuts"], True),
        ("sndlib/geant", ["--model", "cuts", "--scheme", "balanced"], True),
        ("sndlib/geant", ["--kill-controller"], False),
        ("sndlib/germany50", [], False),
    ],
)
def test_connected_pairs_ping_and_the_rest_are_unreachable(cli, topology, words, is_cut):
    result = cli("live", topology, "--failures", 3, "--json", *words)
    assert result.exit_code == 0, result.stderr
    figures, graph = json.loads(result.stdout), ftroute.load_topology(topology)
    links = [link for failure in figures["failures"] for link in failure["links"]]
    pairs, connected = len(graph) * (len(graph) - 1), connected_pairs(graph, links)
    assert (len(links), connected < pairs) == (3, is_cut)
    assert figures["pairs"] == figures["restored_pairs"] == pairs
    assert figures["connected_pairs"] == figures["reached_pairs"] == connected
    assert figures["unreachable_pairs"] == pairs - connected
    assert figures["packet_ins"] == 0
    assert figures["failures"][0]["outage_ms"] > 0
    assert figures["max_stretch"] >= figures["mean_stretch"] > 1


@pytest.mark.parametrize("kind", ["silent", "flap", "switch"])
def test_each_kind_of_failure_is_survived_and_undone(abilene, kind):
    result = live_drill(abilene, 1, kind=kind, kill_controller=True)
    assert result.faults() == []
    (failure,) = result.failures
    assert failure.lost > 0 or kind != "silent"
    assert failure.outage_ms is not None
    assert any(set(failure.links) & set(pair.links) for pair in result.after)
    assert not any(set(failure.links) & set(pair.links) for pair in result.during)
    cut_off = {pair.target for pair in result.during if pair.outcome == "unreachable"}
    assert cut_off == ({failure.node} if kind == "switch" else set())


def test_a_double_failure_beats_fast_failover_and_not_the_others(cli):
    failures = ["--fail", "Atlanta", "Houston", "--fail", "Atlanta", "Indianapolis"]
    ours, reactive, plain = (
        cli("live", "topozoo/Abilene", *failures, "--pairs", 30, "--json", *words)
        for words in ([], ["--baseline", "reactive"], ["--baseline", "fast-failover"])
    )
    assert [result.exit_code for result in (ours, reactive, plain)] == [0, 0, 1]
    reached = [json.loads(result.stdout)["reached_pairs"] for result in (ours, reactive, plain)]
    assert 0 < reached.pop() < 30
    assert reached == [30, 30]
    assert "lost, though the hosts are connected" in plain.stderr


def test_a_drill_waits_for_a_distant_reactive_controller():
    network = ftroute.build_network(ftroute.load_topology("ring:5"))
    result = live_drill(network, 1, baseline="reactive", control_delay=200)
    assert result.faults() == []
    assert [pair.links for pair in result.during] != [pair.links for pair in result.after]


def test_odd_names_and_shapes_run_and_are_reported(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["$(touch pwned)", "a; touch pwned", "<script>alert(1)</script>", "Łódź\x1b[2J" * 9]
    graph = nx.MultiGraph(nx.cycle_graph(names))
    graph.add_edges_from([(names[0], names[1]), (names[2], names[2])])
    graph.add_node(("an", "island"))
    ftroute.build_network(graph, f=2).save("odd.ftr")
    outputs = ["--report", "odd.html", "--per-packet", "odd.csv", "--pcap", "odd.pcapng"]
    result = cli("live", "odd.ftr", "--fail", *names[:2], *outputs)
    assert result.exit_code == 0, result.stderr
    assert f"{names[0]} - {names[1]} [1]" in result.stdout
    assert "\x1b" not in result.stdout + cli("decode", "odd.pcapng", "odd.ftr").stdout
    assert not Path("pwned").exists()
    page = Path("odd.html").read_text()
    assert "ICMP unreachable" in page
    assert names[2] not in page
    rows = csv.DictReader(Path("odd.csv").read_text(encoding="utf-8-sig").splitlines())
    assert sorted(row["outcome"] for row in rows) == ["delivered"] * 12 + ["unreachable"] * 8


SCENARIO = """
version = 1
topology = "ring:5"
duration = "9s"
flow = [{ source = "0", target = "1", interval = "50ms" }]
event = [
  { at = 0.5, fail = ["0", "1"] },
  { at = 3, fail_node = "3" },
  { at = 6, repair = ["0", "1"] },
]
expect = [
  { start = 2, stop = 2.3, path = ["0", "4", "3", "2", "1"] },
  { start = 5, stop = 5.5, outcome = "unreachable" },
  { start = 8, path = ["0", "1"] },
  { start = 2, stop = 2.3, max_stretch = 1 },
  { start = 5, stop = 5.5, outcome = "delivered" },
]
"""


def test_one_scenario_gives_the_same_verdicts_live_and_in_process(cli, tmp_path):
    (tmp_path / "ring.toml").write_text(SCENARIO)
    live = cli("live", tmp_path / "ring.toml", "--json", "--report", tmp_path / "ring.html")
    for result in (live, cli("scenario", tmp_path / "ring.toml", "--json")):
        verdicts = [check["met"] for check in json.loads(result.stdout)["expectations"]]
        assert (result.exit_code, verdicts) == (1, [True, True, True, True, False])
    assert (tmp_path / "ring.html").stat().st_size


def test_a_sample_scenario_with_a_silent_failure_passes(cli):
    result = cli("live", TOPOLOGIES / "campus-silent.toml", "--json")
    assert result.exit_code == 0, result.stdout
    assert json.loads(result.stdout)["flows"]["backup"]["lost"] > 0


def test_a_dead_hub_with_no_controller_and_no_lists():
    """Its seven links are more than f, and every repair is decoded from a syndrome."""
    network = ftroute.build_network(nx.wheel_graph(8), f=1, syndromes="always")
    result = live_drill(network, failed_nodes=[0], kill_controller=True)
    assert not result.faults()
    survivors = [pair for pair in result.during if 0 not in (pair.source, pair.target)]
    assert [pair.outcome for pair in survivors] == ["delivered"] * 42
