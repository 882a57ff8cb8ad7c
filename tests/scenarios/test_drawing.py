"""Flows for many pairs, drawn failures, and delays from the topology."""

from collections import Counter
from itertools import permutations
from statistics import fmean

import pytest
import scipy.stats

import ftroute
from ftroute._scenarios.timeline import failures

ONE_PAIR = 'source = "a"\ntarget = "c"\n'
NODES = ("a", "b", "c", "Köln")


def process(**keys):
    keys = {"mtbf": "10ms", "mttr": "5ms"} | keys
    return "[[failures]]\n" + "".join(f"{key} = {value!r}\n" for key, value in keys.items())


@pytest.fixture
def load(write):
    return lambda *changes, seed=None: ftroute.load_scenario(write(*changes), seed=seed)


def ends(scenario):
    return [(flow.source, flow.target) for flow in scenario.flows]


def test_all_pairs_each_send_the_same_number_out_of_step(load):
    scenario = load("", (ONE_PAIR, 'pairs = "all"\n'))
    assert sorted(ends(scenario)) == sorted(permutations(NODES, 2))
    assert {len(flow.times()) for flow in scenario.flows} == {10}
    assert len({flow.start for flow in scenario.flows}) == 12
    assert "ping: a to b" in [flow.name for flow in scenario.flows]


def test_random_pairs_follow_the_seed_and_keep_out_of_forbidden_nodes(load):
    five = ONE_PAIR, "pairs = 5\n"
    assert len(set(ends(load("", five)))) == 5
    assert ends(load("", five)) == ends(load(process(), five)) != ends(load("", five, seed=1))
    assert ends(load("", five, ("version = 1", "version = 1\nseed = 1"))) == ends(
        load("", five, seed=1)
    )
    assert not any("b" in pair for pair in ends(load('forbid_nodes = ["b"]', five)))


def test_a_matrix_sets_the_rates_and_names_what_is_too_slow(load, tmp_path):
    (tmp_path / "t.csv").write_text("source,target,volume\na,c,8\nc,b,2\nb,a,1e-9\n")
    scenario = load("", (ONE_PAIR, 'demands = "t.csv"\n'), ("100ms", "1ms"))
    assert {x.name: len(x.times()) for x in scenario.flows} == {
        "ping: a to c": 1000,
        "ping: c to b": 250,
    }
    assert any("left out 1 pair, with 0.00% of the traffic" in x for x in scenario.notices)


def test_a_topologys_own_matrix(load):
    scenario = load("", (ONE_PAIR, 'pairs = "demands"\n'), ("ring.csv", "sndlib/polska"))
    demands = scenario.graph.graph["demands"]
    products = [flow.interval * demands[flow.source, flow.target] for flow in scenario.flows]
    assert products == pytest.approx([0.1 * max(demands.values())] * len(demands))


def test_an_expectation_may_name_the_table_and_the_tables_say_what_they_leave_out(load):
    rest = '[[event]]\nat = 0\nfail_node = "b"\n[[expect]]\nflow = "ping"\nmin_delivered = 1\n'
    result = ftroute.run_scenario(load(rest, (ONE_PAIR, 'pairs = "all"\n')))
    missed = {x.expectation.flow.name for x in result.checks if not x.met}
    assert missed == {f"ping: {u} to {v}" for u, v in permutations(NODES, 2) if "b" in (u, v)}
    flows, *_, checks = result._overview()
    assert missed <= {row[0] for row in flows.rows}
    assert flows.note.startswith("2 more flows")
    assert checks.note == "2 more are not shown, of which 0 were missed."


def test_failures_are_a_poisson_process_with_exponential_repairs(load):
    """On 760 links, few failures fall on one that is down."""
    larger = ("ring.csv", "grid:20x20"), ('"a"', '"r0c0"'), ('"c"', '"r0c1"')
    scenario = load(process(mtbf="1ms", mttr="2ms"), *larger)
    gaps = [b - a for a, b in zip((0, *scenario.drawn), scenario.drawn, strict=False)]
    repairs = [end - event.at for event, end in failures(scenario) if end < 1]
    for sample, mean in (gaps, 0.001), (repairs, 0.002):
        assert len(sample) > 900
        assert scipy.stats.kstest(sample, "expon", args=(0, mean)).pvalue > 0.01
    assert len({event.link for event in scenario.events}) > 500


def test_overlapping_failures_of_one_link_merge(load):
    given = '[[event]]\nat = 0.2\nfail = ["a", "b"]\n[[event]]\nat = 0.8\nrepair = ["a", "b"]\n'
    scenario = load(given + process(mttr="30ms") + process(start=0.5).replace("10ms", "20ms"))
    depth = Counter()
    for event in scenario.events:
        depth[event.link] += 1 if event.action == "fail" else -1
        assert depth[event.link] in (0, 1)
        assert event.link[:2] != ("a", "b") or not 0.2 < event.at < 0.8
    assert len(scenario.drawn) > sum(event.action == "fail" for event in scenario.events)


def test_each_model_takes_down_its_own_kind(load, tmp_path):
    (tmp_path / "ducts.csv").write_text("source,target,duct\na,b,1\nb,c,2\nc,d,1\nd,a,\n")
    assert {x.node for x in load(process(model="nodes")).events} == set(NODES)
    shared = load(process(model="srlg:duct", mttr="1us"), ("ring.csv", "ducts.csv"))
    groups = {frozenset(x.link[:2] for x in shared.events if x.at == time) for time in shared.drawn}
    assert groups == {frozenset([("a", "b"), ("c", "d")]), frozenset([("b", "c")])}
    world = ("ring.csv", "sndlib/polska"), ('"a"', '"Gdansk"'), ('"c"', '"Lodz"')
    discs = load(process(model="disc:100", mttr="1us"), *world)
    assert len(discs.events) > 4 * len(discs.drawn) > 0


def test_a_failures_loss_is_charged_to_it(load):
    scenario = load(process(mtbf="90ms", mttr="1us"), ("100ms", "1ms"), seed=3)
    result = ftroute.run_scenario(scenario)
    struck = {x.at: x.link[:2] for x in scenario.events if x.action == "fail"}
    # The ten packets that are on a link of the path are lost.
    assert result.losses_by_failure == [10 * ("b" in struck[time]) for time in scenario.drawn]
    assert result.summary()["totals"]["lost_per_failure_ci"] is None


def test_the_intervals_hold_the_long_run_figure(load):
    """A failure is of one of the path's two links half the time, and then takes ten packets."""
    rare = process(mtbf="20s", mttr="1us"), ("100ms", "1ms"), ('"1s"', '"1000s"')
    router = load().build(scheme="fcp")
    runs = [ftroute.run_scenario(load(*rare, seed=seed), router) for seed in range(60)]
    intervals = [run.summary()["totals"]["lost_per_failure_ci"] for run in runs]
    assert fmean(low <= 5 <= high for low, high in intervals) >= 0.9
    assert fmean(high - low for low, high in intervals) < 3.2


def test_delays_come_from_the_topology(load, tmp_path):
    (tmp_path / "ring.csv").write_text("source,target,delay\na,b,3\nb,c,4\nc,a,20\n")
    auto = 'delay = "10ms"', 'delay = "auto"'
    assert sorted(load("", auto).delays.values()) == [0.003, 0.004, 0.02]
    assert "milliseconds" in ftroute.run_scenario(load("", auto)).summary()["notices"][-1]
    scenario = load("", (auto[0], f'{auto[1]}, delay_unit = "1us"'))
    assert max(scenario.delays.values()) == 20e-6


@pytest.mark.parametrize(
    ("rest", "change", "cause"),
    [
        ("pairs = 3", None, "not both"),
        ("", (ONE_PAIR, "pairs = 13\n"), "pairs is 13, and the topology has 12"),
        ("", (ONE_PAIR, "pairs = 0\n"), "pairs is 0"),
        ("", (ONE_PAIR, 'pairs = "some"\n'), 'a number, "all" or "demands"'),
        ("", (ONE_PAIR, 'pairs = "demands"\n'), "no traffic matrix"),
        ("", (ONE_PAIR, 'demands = "gone.csv"\n'), "gone.csv"),
        ("pairs = 3", (ONE_PAIR, 'demands = "ring.csv"\n'), "leave pairs out"),
        (process(model="path-hitting"), None, "aims at one packet"),
        (process(model="walk-hitting"), None, "aims at one packet"),
        (process(model="cuts"), None, "aims at one packet"),
        (process(model="meteor"), None, "unknown failure model"),
        (process(model="srlg"), None, "no link has a shared-risk group"),
        (process(mtbf=0), None, "above zero"),
        (process(mtbf="1us"), None, "20,000 drawn failures"),
        ("[[failures]]\nmtbf = 1", None, "mttr is missing"),
        ("", ('"10ms"', '"auto"'), "give a time instead"),
        ("", ('"10ms"', '"length"'), 'a time or "auto"'),
        ("", ("detection", "delay_unit"), 'goes with delay = "auto"'),
    ],
)
def test_a_mistake_is_refused_with_its_place(load, rest, change, cause):
    with pytest.raises(ftroute.FtrouteError, match=rf"scenario\.toml.*{cause}"):
        load(rest, *filter(None, [change]))


def test_packets_are_counted_exactly_late_in_a_long_run(load):
    for count in range(1, 200, 7):
        window = f"start = 10000\nstop = 10000.{count:06}\n"
        (flow,) = load(window, ('"1s"', "20000"), ("100ms", "1us")).flows
        assert len(flow.times()) == count
