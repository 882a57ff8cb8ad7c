"""A report's first words, against figures that are counted here from the packets."""

import html
import math
import re

import networkx as nx
import pytest
import report_kinds

import ftroute
from ftroute._drills.conditions import _MODELS, conditions
from ftroute._failures.models import NAMES
from ftroute._reports import drill_page, page, scenario_page
from ftroute._reports.drill_openings import drill_opening
from ftroute._rivals import ROUTERS
from ftroute._rivals.descriptions import DESCRIPTIONS
from ftroute_controller._control.baselines import BASELINES
from ftroute_controller._frr.config import TIMERS

RING = nx.cycle_graph("abcdef")


@pytest.fixture(autouse=True)
def _without_plots(monkeypatch):
    monkeypatch.setattr(drill_page, "_distributions", lambda *_: "")
    monkeypatch.setattr(scenario_page, "_picture", lambda *_: "")
    monkeypatch.setattr(page.markup, "picture", lambda *_: "")


def summary_in(path):
    return html.unescape(re.search('<p id="summary">(.*?)</p>', path.read_text())[1])


@pytest.fixture
def opening(tmp_path):
    def opening(results, network):
        ftroute.write_report(results, tmp_path / "page.html", network)
        return summary_in(tmp_path / "page.html")

    return opening


def ring_drill(scheme="cover", **options):
    return drill_opening([{scheme: ftroute.drill(ftroute.build_router(scheme, RING), **options)}])


def test_every_scheme_and_model_has_its_words():
    assert set(DESCRIPTIONS) == {*ROUTERS, *BASELINES, *TIMERS}
    assert set(_MODELS) == set(NAMES)


def test_a_failed_node_and_a_ttl_are_in_the_sentence_the_tiles_and_the_table(cli, tmp_path):
    graph = ftroute.load_topology(report_kinds.ABILENE)
    graph.remove_node("Denver")
    hops = [len(x) - 1 for _, paths in nx.all_pairs_dijkstra_path(graph) for x in paths.values()]
    expired, path = sum(count > 3 for count in hops), tmp_path / "page.html"
    options = "--scheme", "ecmp", "--fail-node", "Denver", "--ttl", 3, "--pairs", "all", "-j", 1
    printed = cli("drill", report_kinds.ABILENE, *options, "--report", path).stdout
    met = "the node Denver down, and a limit (TTL) of 3 hops"
    assert met in printed
    assert f"90 packets between all pairs of nodes, with {met}, by" in summary_in(path)
    assert f"90 had a path left, and {90 - expired} arrived" in summary_in(path)
    assert f"{expired} packets expired" in summary_in(path)
    assert f"<dt>expired</dt><dd>{expired}</dd>" in path.read_text()
    assert "<span>expired</span></th>" in path.read_text()
    assert "0 failures" not in path.read_text()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"failures": 0, "model": "path-hitting"}, "nothing down"),
        (
            {"failures": 2, "model": "cuts", "failed_links": [("a", "b", 0)]},
            "the link a \u2013 b down, and up to 2 failed links where each packet's two ends",
        ),
        ({"failures": 0, "forbidden_nodes": list("abcdef")}, "6 nodes forbidden"),
        ({"failures": 1, "model": "disc:30"}, "1 failed disc-shaped area"),
        ({"failures": 1, "model": "storm"}, "1 failure drawn for each packet by storm"),
    ],
)
def test_what_the_packets_met(given, words):
    assert conditions(given).startswith(words)


def test_packets_that_had_no_way_or_were_given_up():
    cut = ring_drill(failed=[("a", "b"), ("a", "f")], pairs={("a", "c"): 1}, packets=5)
    assert "no packet had a path left" in cut
    assert "arrived" not in cut
    # Ten pairs have the node a for an end.
    dropped = ring_drill("none", failed=[("a", "b"), ("a", "f")], pairs="all")
    count = int(re.search(r"20 had a path left, and (\d+) arrived", dropped)[1])
    assert f"gave up on {30 - count} packets, of which 10 had no path left" in dropped


def test_a_wrong_packet_has_not_arrived():
    class Liar(ftroute.Router):
        def route(self, source, target, failed=()):
            return ftroute.Walk("delivered", [])

        def table_sizes(self):
            return [0] * 6

    words = drill_opening([{"liar": ftroute.drill(Liar(RING), 0, 7)}])
    assert "7 had a path left, and 0 arrived. 7 packets went wrong" in words


def test_a_users_description_stays_text(opening, tmp_path):
    class Idle(ftroute.Router):
        """Goes <b>nowhere</b>.

        This line is left out.
        """

        name = "idle"

        def route(self, source, target, failed=()):
            return ftroute.Walk("gave-up", [])

        def table_sizes(self):
            return [0] * 6

    drills = ftroute.compare(RING, ["cover", Idle], failures=1, packets=20)
    assert "idle (Goes <b>nowhere</b>) delivered 0" in opening(drills, RING)
    assert "<b>" not in (tmp_path / "page.html").read_text()


def test_each_set_says_what_it_met(tmp_path):
    report_kinds.sets(path := tmp_path / "page.html")
    assert "160 packets in all, under the 2 sets" in summary_in(path)
    assert "Who wins on what, with the node Denver down" in path.read_text()


def test_one_packet(opening):
    network = ftroute.build_network(RING, f=2)
    round_about = opening(network.route("a", "b", [("a", "b")]), network)
    assert "from a to b with the link a \u2013 b down" in round_about
    assert "arrived after 5 hops, by a path no longer than the best one left" in round_about
    cut_off = opening(network.route("a", "c", [("b", "c"), ("c", "d")]), network)
    assert "with every link of the node c down" in cut_off
    assert "no path was left, and the network said so" in cut_off


def test_a_verification(opening):
    network = ftroute.build_network(RING, f=1)
    words = opening(ftroute.verify(network), network)
    assert "30 pairs of nodes under every set of up to 1 failed link" in words
    assert f"of {30 * 7} cases, the packet arrived in {30 * 7}." in words


def test_a_change(opening):
    chain = nx.path_graph("abcdef")
    words = opening(ftroute.assess(RING, against=chain, schemes=["ecmp"]), RING)
    assert f"at worst, {2 * 3 * 3 / math.perm(6, 2):.1%} of it was lost (0.0% before)" in words


def test_scenarios(opening, ring):
    def lost(result):
        return sum(x.outcome != "delivered" for x in result.observations["ping"])

    scenario = ring()
    sweep = ftroute.sweep_scenario(scenario, ["cover", "ecmp"], "spf", [0.01, 0.5])
    fast, slow = sweep.values()
    words = opening(sweep, scenario.graph)
    assert f"from {lost(fast['ecmp'])} to {lost(slow['ecmp'])} under the scheme ecmp (" in words
    words = opening(slow, scenario.graph)
    assert re.search(f"from {lost(slow['cover'])} under cover .* to {lost(slow['ecmp'])} ", words)
    words = opening(slow["ecmp"], scenario.graph)
    assert f"of 300 packets, {lost(slow['ecmp'])} did not arrive" in words


@pytest.mark.parametrize(
    ("ours", "theirs", "verdict"),
    [
        ([4.0, 5.0, 6.0], [50.0, 51.0, 55.0], "ftroute wins."),
        ([4.0, 5.0, 6.0], [5.0, 6.0, 7.0], "No clear difference."),
        ([5.0], [50.0], "Outages are not ranked"),
    ],
)
def test_live_methods_are_ranked_only_beyond_their_noise(tmp_path, ours, theirs, verdict):
    report_kinds.write_live(path := tmp_path / "page.html", ftroute=ours, ospf=theirs)
    assert "stopped traffic for 5.0 ms on average, and 10 of the 10 pairs" in summary_in(path)
    assert verdict in path.read_text()
    assert (" wins.<" in path.read_text()) == (verdict == "ftroute wins.")
