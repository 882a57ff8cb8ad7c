"""Rivals and users' routers in a scenario, and the results of several."""

import itertools
import pickle

import pytest
from own_router import depth_first

import ftroute
from ftroute._scenarios import run as running

CUT = '[[event]]\nat = 0.25\nfail = ["b", "c"]\n'
FAST = ('"100ms"', '"1ms"')


class Whole(ftroute.Router):
    name = "whole"

    def route(self, source, target, failed=()):
        return ftroute.Walk("gave-up", [])

    def table_sizes(self):
        return [0] * len(self.graph)


def test_a_router_that_routes_a_whole_packet_is_refused_for_that(write):
    scenario = ftroute.load_scenario(write())
    for play in (
        lambda: ftroute.run_scenario(scenario, Whole(scenario.graph)),
        lambda: ftroute.compare_scenario(scenario, ["cover", Whole]),
    ):
        with pytest.raises(ftroute.ParameterError, match=r"whole cannot play.*LocalRouter"):
            play()


def test_a_router_that_does_not_repeat_itself_is_refused(write):
    class Moody(depth_first()):
        turns = itertools.count()

        def originate(self, source, target):
            return target, (), frozenset([source, "Köln"][: 1 + next(self.turns) % 2])

    with pytest.raises(ftroute.ParameterError, match="same packet two ways"):
        ftroute.compare_scenario(ftroute.load_scenario(write()), [Moody])


def test_the_manuals_router_is_not_wrong_when_its_way_back_fails_behind_it(write):
    """To reach b with b - c down, a packet goes a, Köln, c, and then back the way that it came."""
    cuts = '[[event]]\nat = 0\nfail = ["b", "c"]\n[[event]]\nat = 0.315\nfail = ["a", "Köln"]\n'
    scenario = ftroute.load_scenario(write(cuts, ('target = "c"', 'target = "b"')))
    result = ftroute.run_scenario(scenario, depth_first()(scenario.graph))
    ways = [(x.cause, len(x.links)) for x in result.observations["ping"][2:5]]
    assert ways == [(None, 5), ("wire", 3), (None, 1)]
    assert result.passed


def test_a_router_that_ignores_a_dead_port_is_wrong(write):
    class Blind(depth_first()):
        def forward(self, node, header, in_port, down_ports):
            return super().forward(node, header, in_port, frozenset())

    scenario = ftroute.load_scenario(write('[[event]]\nat = 0\nfail = ["Köln", "c"]\n'))
    result = ftroute.run_scenario(scenario, Blind(scenario.graph))
    assert {x.fault for x in result.observations["ping"]} == {"it crossed a failed link"}


def test_the_file_may_name_a_rival_but_no_code(write):
    scenario = ftroute.load_scenario(write(CUT, ("shortest", "ecmp")))
    assert ftroute.run_scenario(scenario).parameters["converges"]
    with pytest.raises(ftroute.FormatError, match="runs no code"):
        ftroute.load_scenario(write("", ("shortest", "mine:Router")))


def test_max_lost_counts_what_a_router_drops(write):
    """b drops the packets that reach it from 250 ms until it converges at 300 ms."""
    scenario = ftroute.load_scenario(write(CUT + "[[expect]]\nmax_lost = 10\n", FAST))
    results = ftroute.compare_scenario(scenario, ["ecmp", "shortest"])
    assert [x.checks[0].seen for x in results.values()] == ["60 lost or given up", "10 lost"]
    assert [x.passed for x in results.values()] == [False, True]
    assert not results.passed


@pytest.mark.parametrize(
    ("timer", "silent", "losses"), [("spf", "false", [15, 110]), ("detection", "true", [65, 160])]
)
def test_a_sweep_equals_a_run_at_each_value(write, timer, silent, losses):
    scenario = ftroute.load_scenario(write(f"{CUT}silent = {silent}\n", FAST))
    sweep = ftroute.sweep_scenario(scenario, ["ecmp", "fcp"], timer, [0.1, 0.005, 0.1])
    assert list(sweep) == [0.005, 0.1]
    for value, results in sweep.items():
        alone = ftroute.compare_scenario(scenario.with_timers(**{timer: value}), ["ecmp", "fcp"])
        assert results.summary() == alone.summary()
        assert results["fcp"].parameters[timer] == value
    assert sweep.to_frame().query("scheme == 'ecmp'").undelivered.tolist() == losses


@pytest.mark.parametrize(
    ("timer", "values", "cause"),
    [("ttl", [1], "unknown timer"), ("spf", [], "no values"), ("spf", [-1], "from 0")],
)
def test_a_bad_sweep_is_refused(write, timer, values, cause):
    with pytest.raises(ftroute.ParameterError, match=cause):
        ftroute.sweep_scenario(ftroute.load_scenario(write()), ["ecmp"], timer, values)


@pytest.mark.parametrize("scheme", ["shortest", "ti-lfa"])
def test_the_walks_grow_with_neither_the_packets_nor_changes_elsewhere(write, monkeypatch, scheme):
    walks, send = [], running._Sender._send
    monkeypatch.setattr(running._Sender, "_send", lambda *x: walks.append(1) or send(*x))

    def count(interval, events=""):
        walks.clear()
        scenario = ftroute.load_scenario(write(events, ('"100ms"', interval), ("shortest", scheme)))
        return len(ftroute.run_scenario(scenario).observations["ping"]), len(walks)

    (few, coarse), (many, fine) = count('"100us"', CUT), count("1e-9", CUT)
    assert (few, many) == (10**4, 10**9)
    assert coarse == fine < 20
    flaps = "".join(
        f'[[event]]\nat = {i / 50}\n{"repair" if i % 2 else "fail"} = ["Köln", "c"]\n'
        for i in range(40)
    )
    assert count('"100us"', flaps) == (10**4, 1)


def test_runs_of_packets_behave_as_a_list(run):
    packets = run(CUT).observations["ping"]
    listed = list(packets)
    assert [x.sent for x in listed] == [i / 10 for i in range(10)]
    assert packets == listed == packets
    assert (packets[-1], packets[2:9:3]) == (listed[-1], listed[2:9:3])
    assert pickle.loads(pickle.dumps(packets)) == packets != listed[1:]
    with pytest.raises(IndexError):
        packets[10]


def test_too_many_packets_are_played_but_not_listed(run):
    result = run("", ('"100ms"', "1e-7"))
    assert result.summary()["totals"]["delivered"] == 10**7
    with pytest.raises(ftroute.LimitError, match="1,000,000 packets to list"):
        result.to_frame()
