"""`ftroute table1`, `ftroute congest`, and the labelings that `ftroute connected` offers."""

import json

import networkx as nx
import pytest

import ftroute
from ftroute._labels.congest.build import DistributedLabels
from ftroute._labels.methods import memory
from ftroute._table1 import measure as table1
from ftroute._table1.rows import ROWS

SMALL = "-n", 16, "-n", 32, "-f", 1, "-f", 2, "-f", 3, "--queries", 10


@pytest.mark.parametrize(
    "options",
    [
        "--hierarchy loglog",
        "--hierarchy random --threshold 40",
        "--hierarchy netfind-proved --tree breadth-first --no-sparse",
        "--paper-constants",
        "--paper-constants --hierarchy random",
        "--method cycle-space",
        "--method cycle-space --support per-query",
        "--method sketch",
        "--method sketch --support per-query",
        "--distributed",
    ],
)
def test_connected_with_each_labeling(cli, options):
    words = "connected", "ring:6", 0, 3, "--json", *options.split(), "--fail", 0, 1
    assert json.loads(cli(*words).stdout)["connected"] is True
    assert json.loads(cli(*words, "--fail", 4, 5).stdout)["connected"] is False


def test_a_saved_networks_hierarchy_does_not_bind_other_labelings(cli, tmp_path):
    cli("build", "ring:6", "-o", tmp_path / "ring.ftr")
    for option in ("--paper-constants", "--method=sketch", "--distributed"):
        assert "are connected" in cli("connected", tmp_path / "ring.ftr", 0, 3, option).stdout


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("connected ring:6 0 3 --distributed --method sketch", "--method does not go with"),
        ("connected ring:6 0 3 --method sketch --hierarchy loglog", "neither a hierarchy"),
        ("table1 --row nonsense", "unknown row"),
        ("table1 ring:20 -n 5", "not both"),
        ("table1 ring:4", "tree links cannot fail"),
        ("table1 --queries 0", "queries must be at least 1"),
        ("table1 --plot table.doc", "must end in"),
        ("congest ring:4 --plot rounds.doc", "must end in"),
        ("congest ring:4 -f 65", "over the limit"),
    ],
)
def test_bad_input(cli, words, complaint):
    result = cli(*words.split())
    assert (result.exit_code, complaint in result.stderr) == (2, True), result.stderr


def test_table1_measures_every_row_against_every_axis(cli, tmp_path):
    result = cli("table1", *SMALL, "--json", "--plot", tmp_path / "table.svg")
    measured = json.loads(result.stdout)["measurements"]
    points = (16, 2, 2), (32, 2, 2), (32, 3, 1), (32, 3, 2), (32, 3, 3)
    keys = [(m["row"], m["nodes"], m["f"], m["failures"]) for m in measured]
    assert keys == [(row, *point) for row in ROWS for point in points]
    assert all(m["wrong"] == 0 and 0 < m["cut_off"] < 10 for m in measured)
    sizes = {m["row"]: m["label_bytes"] for m in measured}
    assert sizes["paper-netfind"] > 50 * sizes["netfind"]
    assert "paper-loglog" in (tmp_path / "table.svg").read_text()


def test_table1_prints_the_bounds_beside_the_figures(cli):
    result = cli("table1", "torus:4x4", "-f", 2, "--row", "paper-random", "--queries", 5)
    assert "O(f log^3 n)" in result.stdout
    assert "Query time (microseconds); n = 16, f = 2" in result.stdout


def test_table1_counts_wrong_answers(cli, monkeypatch):
    monkeypatch.setattr(table1, "connected", lambda s, t, failed: True)
    result = cli("table1", *SMALL, "--row", "certified", "--json")
    assert result.exit_code == 1
    assert all(m["wrong"] == m["cut_off"] for m in json.loads(result.stdout)["measurements"])


def test_table1_leaves_out_what_does_not_fit(monkeypatch, tmp_path):
    monkeypatch.setattr(memory, "usable_memory", lambda: 1000)
    table = ftroute.measure_table1(nx.wheel_graph(9), budgets=[1], rows=["sketch", "loglog"])
    assert [measured.row for measured in table.measurements] == ["loglog"]
    assert "sketch at n = 9, f = 1 is left out" in table.notices[0]


def test_congest_reports_each_run(cli, tmp_path):
    words = "congest", "ring:8", "grid:4x4", "-f", 1, "-f", 2
    runs = json.loads(cli(*words, "--json", "--plot", tmp_path / "rounds.png").stdout)["runs"]
    assert [(run["links"], run["f"]) for run in runs] == [(8, 1), (8, 2), (24, 1), (24, 2)]
    assert all(run["matches_central"] and run["rounds"] > run["depth"] for run in runs)
    assert runs[0]["bound"] == pytest.approx(8**0.5 * 4 + 1)
    assert (tmp_path / "rounds.png").read_bytes().startswith(b"\x89PNG")
    assert "same as central" in cli(*words).stdout


def test_congest_fails_if_the_labels_differ(cli, monkeypatch):
    monkeypatch.setattr(DistributedLabels, "matches_central", lambda self: False)
    assert cli("congest", "ring:8").exit_code == 1


def test_the_plot_of_rounds_is_the_same_each_time(cli, tmp_path):
    paths = [tmp_path / f"{name}.svg" for name in "ab"]
    for path in paths:
        cli("congest", "ring:4", "--plot", path)
    assert paths[0].read_bytes() == paths[1].read_bytes()
