"""Windows, before and after, and samples of the demands, against a brute force."""

import json
import re
import shlex
from itertools import combinations, permutations
from random import Random

import networkx as nx
import pytest
from impact.test_impact import some_demands, truth
from impact.test_real_networks import brute_force
from oracles import messy_graph, real_network, routers_of

import ftroute


def with_capacities(seed):
    graph = messy_graph(seed, 6, 11, "unit" if seed % 2 else "real")
    for number, (*_, link) in enumerate(graph.edges(data=True)):
        link["capacity"] = 40 + 30 * (number % 3)
    return graph


def agrees(found, router, demands, failed):
    figures = truth(router, demands, failed)[0]
    return {name: found[name] for name in figures} == pytest.approx(figures, abs=1e-7)


@pytest.mark.parametrize("scheme", ["ecmp", "cover"])
@pytest.mark.parametrize("seed", range(4))
def test_a_window_equals_a_brute_force(scheme, seed):
    graph = with_capacities(seed)
    router, demands = ftroute.build_router(scheme, graph), some_demands(graph, seed, 8)
    links, nodes = Random(seed).sample(sorted(graph.edges(keys=True)), 1), [3] * (seed > 1)
    down = {
        x for x in graph.edges(keys=True) if x in links or (x[0] != x[1] and {*x[:2]} & {*nodes})
    }
    result = ftroute.impact(router, demands, 2, failed=links, failed_nodes=nodes)
    left = sorted(set(graph.edges(keys=True)) - down)
    sets = result.ranked(most=None)
    assert {x.failed for x in sets} == {*combinations(left, 1), *combinations(left, 2)}
    for each in (result.calm, *sets):
        assert agrees(vars(each), router, demands, [*down, *each.failed])
    for each in ftroute.impact(router, demands, failed=links, model="nodes").ranked(most=None):
        assert agrees(vars(each), router, demands, list({*links, *each.failed}))


@pytest.mark.parametrize("scheme", ["ecmp", "cover"])
@pytest.mark.parametrize("seed", range(3))
def test_before_and_after_equal_a_brute_force(cli, tmp_path, scheme, seed):
    graph = nx.relabel_nodes(with_capacities(seed), str)
    graph.graph["demands"] = demands = some_demands(graph, seed, 8)
    ftroute.save_topology(graph, tmp_path / "old.json")
    graph = ftroute.load_topology(tmp_path / "old.json")
    gone, dearer, wider = [x for x in graph.edges(keys=True) if x[0] != x[1]][:3]
    new = next(pair for pair in combinations(graph, 2) if not graph.has_edge(*pair))
    changed = graph.copy()
    changed.remove_edge(*gone)
    changed.edges[dearer]["weight"], changed.edges[wider]["capacity"] = 7, 500
    changed.add_edge(*new, weight=2, capacity=60)
    ftroute.save_topology(changed, tmp_path / "new.json")
    named = lambda link: (link[0], f"{link[1]} [{link[2]}]")  # noqa: E731
    options = "--remove-link", *named(gone), "--set-cost", *named(dearer), 7, "--add-link", *new
    options += (
        "--set-capacity",
        *named(wider),
        500,
        "--set-cost",
        *new,
        2,
        "--set-capacity",
        *new,
        60,
    )
    for words, after in (
        (options, changed),
        (("--against", tmp_path / "new.json"), ftroute.load_topology(tmp_path / "new.json")),
    ):
        command = "impact", tmp_path / "old.json", "--scheme", scheme, *words, "--top", 99
        figures = json.loads(cli(*command, "--json").stdout)
        for side, topology in (("before", graph), ("after", after)):
            router, sets = ftroute.build_router(scheme, topology), figures[side]["ranked"]["loss"]
            assert len(sets) == topology.number_of_edges()
            assert all(agrees(x, router, demands, list(map(tuple, x["failed"]))) for x in sets)
        costs = [x for x in figures["better"] + figures["worse"] if x["figure"] == "cost"]
        change = figures["after"]["total_cost"] - figures["before"]["total_cost"]
        assert sum(x["change"] for x in costs) == pytest.approx(change)
        assert all(x["change"] < 0 for x in figures["better"])
    assert f"Worse, under {scheme}" in cli(*command).stdout


@pytest.mark.parametrize("seed", range(4))
def test_a_window_with_lans_and_an_overloaded_router(seed):
    graph = real_network(seed)
    demands = dict.fromkeys(Random(seed).sample(list(permutations(routers_of(graph), 2)), 10), 6)
    router = ftroute.build_router("ecmp", graph)
    down = Random(seed).sample(list(router.graph.edges(keys=True)), 2)
    result = ftroute.impact(router, demands, failed=down)
    for each in (result.calm, *result.ranked(most=None)):
        loads, lost = brute_force(graph, demands, [*down, *each.failed])
        found = {arc[:2]: load for arc, load in result.loads(each).items() if load}
        assert (found, each.lost_traffic) == (pytest.approx(dict(loads)), lost)
    with pytest.raises(ftroute.ParameterError, match="is a LAN"):
        ftroute.impact(router, failed_nodes=["lan0"])


@pytest.mark.parametrize(
    ("words", "verdict", "status"),
    [
        ("ring:5 --fail 0 1 --failures 0", "Safe under cover: with 0 \u2013 1 down, no traffic", 0),
        ("ring:5 --fail 0 1", "unless one of these 4 also fails: ", 0),
        ("ring:5 --fail 0 1 --fail 2 3", "Not safe under cover: with 0 \u2013 1, 2 \u2013 3", 0),
        ("ring:5 --fail 0 1 --capacity 5 --max-utilization 1", "is at 120.0%", 1),
        ("ring:5 --fail-node 0 --failures 0", "a router that is down is lost, and is not", 0),
        ("ring:5 --fail-node 0 --failures 0 --max-loss 0", "Not safe", 1),
        (
            "ring:5 --fail 0 1 --fail 2 3 --add-link 0 2 --failures 0 --max-loss 0",
            "change: Safe",
            0,
        ),
    ],
)
def test_a_window_opens_with_its_verdict(cli, words, verdict, status):
    result = cli("impact", *words.split())
    assert (verdict in result.stdout.splitlines()[0], result.exit_code) == (True, status)


def test_each_set_of_a_file_is_a_window(cli, tmp_path):
    (tmp_path / "sets.csv").write_text("set,source,target\nmon,0,1\ntue,0,1\ntue,2,3\n")
    windows = json.loads(
        cli("impact", "ring:5", "--fail-file", tmp_path / "sets.csv", "--json").stdout
    )
    statuses = {name: x["verdict"]["status"] for name, x in windows["sets"].items()}
    assert statuses == {"mon": "safe unless", "tue": "not safe"}


def test_the_interval_of_a_sample_of_demands_holds_the_true_figure():
    router = ftroute.build_router("ecmp", ftroute.load_topology("sndlib/geant"))
    true = ftroute.impact(router, capacity=1e6).worst_utilization.max_utilization
    for seed in range(10):
        for pairs in (5, 50, 200):
            result = ftroute.impact(router, capacity=1e6, pairs=pairs, seed=seed)
            low, high = result.intervals["max_utilization"]
            assert (low <= true <= high, result.summary()["demands"]) == (True, pairs)
        assert high - low < 0.5 * true


@pytest.mark.parametrize("failures", [1, 3])
def test_what_verify_advises_is_not_refused(cli, monkeypatch, failures):
    monkeypatch.setattr("ftroute._verify.check.MAX_STEPS", 3000)
    words = "verify", "grid:6x6", "--failures", failures
    advice = re.search(r"check only (.*), or give", cli(*words).stderr)[1]
    assert cli(*words, *shlex.split(advice)).exit_code == 0


def test_a_refusal_names_the_exact_way_and_samples_no_demands(cli):
    refusal = cli("impact", "grid:34x34", "--scheme", "none").stderr
    assert "--scheme ecmp is exact" in refusal
    assert "--pairs" not in cli("impact", "sndlib/germany50", "--failures", 5).stderr


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"changes": [(0, 2)]}, "must be a Changes"),
        ({"schemes": "ecmp"}, "schemes must come as a list"),
        ({"failed_nodes": 1}, "failed_nodes must come as a list"),
        ({"against": "ring:5"}, "load_topology reads"),
        ({"max_utilization": 0.8}, "needs capacities"),
    ],
)
def test_assess_names_a_mistake(keywords, cause):
    with pytest.raises(ftroute.FtrouteError, match=cause):
        ftroute.assess(nx.path_graph(3), **keywords)


@pytest.mark.parametrize("keywords", [{"added": (0, 2)}, {"costs": [(0, 1, 5)]}])
def test_misshapen_changes_are_refused(keywords):
    with pytest.raises(ftroute.ParameterError, match="must come as a list of"):
        ftroute.Changes(**keywords)
