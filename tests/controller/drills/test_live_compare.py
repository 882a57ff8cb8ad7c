"""Several methods through one drill or scenario, on real labs."""

import json

import networkx as nx
import pytest

import ftroute
from ftroute_controller._drills.failures import Failure
from ftroute_controller._drills.pairs import ping_and_judge
from ftroute_controller._drills.results import LiveDrill
from ftroute_controller._drills.trials import OutageTrial, run_trial
from ftroute_controller._drills.watching import Watch
from ftroute_controller._lab.pinger import Pinger

pytestmark = pytest.mark.live


@pytest.mark.live("vtysh")
def test_methods_meet_the_same_failure_twice_with_a_matrix(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("ftroute_controller._drills.flows._CALM_SECONDS", 0.3)
    (tmp_path / "m.csv").write_text("source,target,volume\n0,1,4\n1,2,3\n2,0,2\n1,0,1\n")
    words = "--baseline ftroute,ospf-fast --repeat 2 --fail 0 1 --demands m.csv --flow udp:1M"
    outputs = "--json --pcap lab.pcapng --plot pings=p.svg --plot f.svg --report page.html"
    result = cli("live", "ring:3", *words.split(), "--delay", "1ms", *outputs.split())
    assert result.exit_code == 0, result.stderr
    methods = json.loads(result.stdout)["methods"]
    assert list(methods) == ["ftroute", "ospf-fast"]
    for name, figures in methods.items():
        (failure,) = figures["failures"]
        assert failure["watched"] == methods["ftroute"]["failures"][0]["watched"]
        assert [trial["outcome"] for trial in failure["trials"]] == ["resumed"] * 2
        low, high = failure["outage_ms_ci"]
        assert low < failure["outage_ms"] < high
        assert figures["parameters"]["link_delays_ms"] == [1, 1]
        rates = {(x["source"], x["target"]): x["rate_mbits"] for x in figures["flows"]}
        assert rates["1", "2"] == pytest.approx(0.3)
        assert all(flow["total_sent"] > flow["total_lost"] for flow in figures["flows"])
        assert [len(flow["repeats"]) for flow in figures["flow_means"]] == [2] * 4
        assert (tmp_path / f"lab-{name}.pcapng").stat().st_size
    assert all("0 - 1" in (tmp_path / name).read_text() for name in ("p.svg", "f.svg"))
    page = (tmp_path / "page.html").read_text()
    assert all(x in page for x in ('alt="Pings"', "4 demands scaled", "links delayed by 1 ms"))


def test_a_scenario_is_played_under_each_method(cli, tmp_path):
    (tmp_path / "ring.toml").write_text(
        'version = 1\ntopology = "ring:3"\nduration = "1s"\n'
        'flow = [{ source = "0", target = "1", interval = "50ms" }]\n'
        'event = [{ at = 0.3, fail = ["0", "1"] }]\n'
    )
    outputs = "--plot", tmp_path / "loss.svg", "--report", tmp_path / "page.html"
    result = cli("live", tmp_path / "ring.toml", "--baseline", "reactive,ftroute", *outputs)
    assert result.exit_code == 0, result.stderr
    rows = [line.split()[:2] for line in result.stdout.splitlines()]
    assert rows[3:5] == [["ftroute", "20"], ["reactive", "20"]]
    assert "reactive" in (tmp_path / "loss.svg").read_text()


def test_a_second_try_and_a_path_that_misses_the_failure_are_told(in_lab):
    @in_lab(ftroute.build_network(nx.cycle_graph(3)), bfd=1000)
    def _(lab):
        with Pinger(lab) as pinger:
            ping_pairs, spoilt = pinger.ping_pairs, [(1, 2)]

            def lose_one_once(pairs):
                pings = ping_pairs(pairs)
                if spoilt:
                    pings[spoilt.pop()].outcome = "lost"
                return pings

            pinger.ping_pairs = lose_one_once
            pairs = ping_and_judge(lab, pinger, [(1, 2), (2, 3)])
            figures = LiveDrill({}, [], pairs, pairs, pairs, 0, {}, [], None).summary()
            assert (figures["retried_pairs"], figures["wrong"]) == (1, 0)
            assert "1 pair failed a check" in figures["notices"][0]
            failure = Failure("carrier", tuple(lab.wiring.cables([(1, 2, 0)])))
            assert run_trial(lab, pinger, Watch(failure, (1, 2))) == OutageTrial("off-path")
            assert lab.down == set(failure.cables)
