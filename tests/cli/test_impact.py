import csv
import json
import re
from itertools import permutations

import pytest

import ftroute


@pytest.fixture
def square(tmp_path):
    """With a - b down, d to c carries 11G of its 10G. Two failures can lose all 11G."""
    (tmp_path / "net.csv").write_text(
        "source,target,capacity\na,b,10G\nb,c,100G\nc,d,10G\nd,a,100G\n"
    )
    (tmp_path / "traffic.csv").write_text("source,target,volume\na,b,6G\nd,c,5000 Mbit/s\n")
    return "impact", tmp_path / "net.csv", "--demands", tmp_path / "traffic.csv"


def test_figures_of_a_scheme_beside_those_after_convergence(cli, square, tmp_path):
    result = cli(*square, "--failures", 2, "--json", "--per-set", tmp_path / "sets.csv")
    figures = json.loads(result.stdout)
    assert (result.exit_code, figures["sets"], figures["calm"]["max_utilization"]) == (0, 10, 0.6)
    assert figures["worst_utilization"]["failed"] == [["a", "b", 0]]
    assert figures["worst_loss"]["lost_traffic"] == 11e9
    assert figures["beside"]["ecmp"]["worst_utilization"]["max_utilization"] == pytest.approx(1.1)
    rows = list(csv.DictReader((tmp_path / "sets.csv").read_text().splitlines()))
    assert [row["scheme"] for row in rows] == ["cover"] * 10 + ["ecmp"] * 10
    assert re.search(
        r"d → c +10G +50\.0% +110\.0% +110\.0% +a . b\n", cli(*square, "--top", 5).stdout
    )


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("--max-utilization 1.1", 0),
        ("--max-utilization 109%", 1),
        ("--max-utilization 0.5 --failures 0", 1),
        ("--max-utilization 1 --capacity 11G", 0),
        ("--max-utilization 1 --demand-unit 0.5", 0),
        ("--max-loss 0", 0),
        ("--max-loss 0 --scheme none,cover", 1),
        ("--max-loss 6G --scheme none", 0),
        ("--max-loss 50% --scheme none", 1),
        ("--max-loss 0 --model nodes", 1),
    ],
)
def test_limits_set_the_exit_status(cli, square, words, status):
    result = cli(*square, *words.split())
    assert (result.exit_code, "over --max" in result.stderr) == (status, bool(status))


def test_without_a_matrix_or_capacities_it_says_so(cli):
    result = cli("impact", "ring:5", "--availability", "99%")
    assert "every node sends 1 to every other" in result.stderr
    assert "load alone" in result.stderr
    assert "worst load" in result.stdout
    assert "least available" in result.stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("ring:5 --max-utilization 1", "needs capacities"),
        ("ring:5 --max-loss lots", "--max-loss is an amount"),
        ("ring:5 --scheme cover,ospf", "unknown scheme 'ospf'"),
        ("ring:5 --demand-unit 1M", "needs a traffic matrix"),
        ("ring:5 --report page.txt", "must end in .html"),
        ("grid:40x40 --scheme none", "2,558,400 demands, over the limit"),
    ],
)
def test_bad_input(cli, words, cause):
    result = cli("impact", *words.split())
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_too_much_work_is_refused_with_a_sample_that_is_not(cli, monkeypatch):
    monkeypatch.setattr("ftroute._impact.estimate._SAMPLE_SECONDS", 1)
    words = "impact", "sndlib/germany50", "--failures", 5, "--json"
    refused = cli(*words)
    advice = re.search(r"would take about .* take a sample with (.*?), or check", refused.stderr)
    assert (refused.exit_code, "42,000,000 failure sets" in refused.stderr) == (2, True)
    assert json.loads(cli(*words, *advice[1].split()).stdout)["sampled"]


def test_route_says_when_the_way_before_was_not_the_shortest(cli):
    network = ftroute.build_network(ftroute.load_topology("sndlib/polska"))
    traces = (network.route(*pair) for pair in permutations(network.nodes, 2))
    calm = max(traces, key=lambda trace: trace.stretch)
    said = cli("route", "sndlib/polska", calm.path[0], calm.path[-1], "--fail", *calm.path[:2])
    told = re.search(r"before the failure: .* \(stretch ([0-9.]+)\)", said.stdout)
    assert float(told[1]) == round(calm.stretch, 3) > 1


def test_route_tells_the_cost_before_and_three_commands_write_pages(cli, tmp_path):
    route = "route", "ring:18", 0, 1, "--fail", 0, 1
    assert "before the failure: 1 hop, cost 1, and now 17 times" in cli(*route).stdout
    assert json.loads(cli(*route, "--json").stdout)["cost_before"] == 1
    for words in (route, ("verify", "ring:5"), ("impact", "ring:5", "--model", "nodes")):
        assert cli(*words, "--report", tmp_path / f"{words[0]}.html").exit_code == 0
        assert 'id="map"' in (tmp_path / f"{words[0]}.html").read_text()
