"""`impact` opens with its verdict, fits a screen, and loses no file to a closed pipe."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from impact.test_impact import some_demands, spread, walked
from oracles import messy_graph

import ftroute

BACKBONE = "backbone.json", "--demands", "backbone-traffic.csv"


@pytest.fixture(autouse=True)
def _among_the_inputs(monkeypatch):
    """A topology's path is printed, so an absolute one would wrap in some checkouts."""
    monkeypatch.chdir(Path(__file__).parents[1] / "planning/inputs")


@pytest.mark.parametrize(
    "words",
    [
        ("sndlib/geant", "--capacity", "1M", "--failures", 2),
        BACKBONE,
        (*BACKBONE, "--fail-node", "ams-cr-a"),
        (*BACKBONE, "--model", "srlg", "--scheme", "ecmp,ti-lfa"),
    ],
)
def test_a_plain_run_fits_a_screen(cli, monkeypatch, words):
    monkeypatch.setenv("COLUMNS", "80")
    result = cli("impact", *words)
    lines = result.stdout.splitlines()
    assert re.match("(Not safe|Safe) under", result.output)
    assert (len(lines) <= 24, max(map(len, lines)) <= 80) == (True, True), result.stdout
    assert sum(bool(re.match("(Not safe|Safe) under ecmp", line)) for line in lines) == 1
    tables = cli("impact", *words, "--top", 3).stdout
    assert (max(map(len, tables.splitlines())) <= 80, "Weak spots" in tables) == (True, True)


def test_several_windows_get_a_line_each(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("COLUMNS", "80")
    (sets := tmp_path / "sets.csv").write_text("set,source,target\nmon,0,1\ntue,0,1\ntue,2,3\n")
    words = "impact", "ring:5", "--fail-file", sets
    rows = [re.split("  +", line) for line in cli(*words).stdout.splitlines()]
    assert [row for row in rows if row[0] in ("mon", "tue")] == [
        ["mon", *["Safe unless 4 sets (4 new)"] * 2],
        ["tue", *["Not safe: 60.0% lost"] * 2],
    ]
    result = cli(*words, "--json", "--check")
    assert (result.exit_code, json.loads(result.stdout)["verdict"]["status"]) == (1, "not safe")


def test_new_risks_come_before_standing_ones():
    graph = nx.complete_graph("abcd")
    graph.add_edges_from(["ax", "ay", "az", "bz"])

    def verdict(*window):
        return ftroute.assess(graph, failed=[window]).verdicts["ecmp"]

    assert "Each risk is standing" in verdict("c", "d").sentence
    assert [(x.failed.failed[0][1], x.origin) for x in verdict("b", "z").hazards] == [
        ("z", "new"),
        ("x", "standing"),
        ("y", "standing"),
    ]


@pytest.mark.parametrize("scheme", ["ecmp", "cover"])
@pytest.mark.parametrize("seed", range(5))
def test_the_demands_that_fill_the_worst_link(scheme, seed):
    graph = messy_graph(seed, 7, 16, "unit")
    router, demands = ftroute.build_router(scheme, graph), some_demands(graph, seed, 30)
    calm = ftroute.impact(router, demands, 0).calm
    result = ftroute.impact(router, demands, capacity=calm.max_load)
    worst, follow = result.worst_utilization, spread if scheme == "ecmp" else walked
    loads = {x: demands[x] * follow(router, *x, worst.failed)[0][worst.busiest] for x in demands}
    named = {(source, target): x for source, target, x in result.verdict().hurt.heaviest}
    assert named == pytest.approx({pair: loads[pair] for pair in named})
    assert list(named.values()) == pytest.approx(sorted(filter(None, loads.values()))[:-4:-1])


def test_the_routers_that_are_cut_off_and_weak_spots_by_harm(cli):
    graph = nx.complete_graph("abcd")
    graph.add_edges_from(["ae", "bx", "xy"])
    result = ftroute.impact(
        ftroute.build_router("ecmp", graph), {("e", "c"): 1, ("y", "c"): 5, ("c", "x"): 2}
    )
    assert result.verdict().hurt.cut_off == ("x", "y")
    assert [x[:2] for x in result.weak_spots.bridges] == [("b", "x"), ("x", "y"), ("a", "e")]
    assert result.weak_spots.cut_nodes == ("b", "x", "a")
    assert "Cut off: mrs-pe1." in cli("impact", *BACKBONE).stdout


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("ring:5 --check", 0, ""),
        ("ring:5 --check --scheme ecmp,none", 1, "fails under none"),
        ("ring:5 --check --fail 0 1", 1, "fails under cover"),
        ("ring:5 --fail 0 1 --fail 2 3", 0, "since no limit was given; --check"),
        ("ring:5 --fail 0 1 --fail 2 3 --capacity 9 --max-utilization 1", 0, "no limit that was"),
        ("grid:1x5 --check --add-link r0c0 r0c2 --max-loss 0", 0, ""),
        ("grid:1x5 --add-link r0c0 r0c2 --max-loss 0", 1, "over --max-loss"),
        ("ring:5 --check --remove-link 0 1", 1, "the change is worse"),
        ("ring:5 --check --fail 0 1 --fail 2 3 --set-cost 3 4 2", 0, "makes nothing worse"),
    ],
)
def test_the_exit_status_and_why(cli, words, status, said):
    result = cli("impact", *words.split())
    assert (result.exit_code, said in result.stderr) == (status, True), result.stderr


def test_a_second_overload_does_not_hide_behind_a_greater_one():
    graph, demands = nx.complete_graph("abcd"), {("a", "b"): 30, ("c", "d"): 8}

    def passes(capacity):
        changes = ftroute.Changes(capacities=[(("c", "d"), capacity)])
        return ftroute.assess(graph, demands, 0, capacity=10, changes=changes).passes

    assert (passes(9), passes(7)) == (True, False)


@pytest.mark.parametrize(
    "command",
    [
        "impact ring:5 --per-set a.csv --report b.html",
        "suggest grid:1x4 -o a.json",
        "drill ring:5 --packets 5 --per-packet a.csv",
        "congest ring:5 --plot a.svg",
    ],
)
def test_files_are_written_though_nobody_reads(command, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = sys.executable, "-m", "ftroute", *command.split()
    status = subprocess.run(words, stdout=writer, stderr=writer, cwd=tmp_path).returncode
    os.close(writer)
    assert (status, sorted(os.listdir(tmp_path))) == (141, re.findall(r"\w\.\w+", command))


def test_suggest_advises_no_sample(cli):
    result = cli("suggest", "sndlib/germany50", "--failures", 5)
    assert (result.exit_code, "; check fewer --failures" in result.stderr) == (2, True)


@pytest.mark.parametrize("command", ["impact", "suggest"])
def test_help_opens_with_an_example_that_runs(cli, command):
    page = cli(command, "--help").stdout
    example = re.search(rf"  ftroute ({command} .*)\\\n(.*)", "\n".join(page.splitlines()[:9]))
    assert "under ecmp" in cli(*" ".join(example.groups()).split()).stdout
