"""A comparison's options, statistics, tables and plots, with no lab."""

import inspect
import math
from dataclasses import replace

import networkx as nx
import pytest
from scipy import stats

import ftroute
from ftroute_controller import LiveComparison, LiveDrill, compare_live, live_drill, topo_graph
from ftroute_controller._drills.flows import FlowEvent, FlowResult
from ftroute_controller._drills.methods import LAB_KEYWORDS, share_out
from ftroute_controller._drills.outage import summarise
from ftroute_controller._drills.plan import plan_drill
from ftroute_controller._drills.reporting import comparison_tables, live_tables
from ftroute_controller._drills.trials import FailureResult, OutageTrial, trial_of
from ftroute_controller._lab.pinger import Ping


def resumed(*outages):
    return [OutageTrial("resumed", int(x) - 1, x, [(-0.5, x - 0.5)]) for x in outages]


def drill(scheme, *failures, **flows):
    parameters = {"scheme": scheme, "baseline": scheme, "bfd": None, "repeat": len(failures[0])}
    results = [
        FailureResult("carrier", None, [("$a$", end, 0)], ("x", "y"), trials)
        for end, trials in zip("bcd", failures, strict=False)
    ]
    return LiveDrill(parameters, results, [], [], [], 0, {}, [], None, **flows)


def students(sample):
    return pytest.approx(stats.ttest_1samp(sample, 0).confidence_interval())


def test_the_sample_is_the_repeats():
    figures = drill("cover", resumed(10, 12, 14), resumed(50, 54, 52)).summary()
    first = figures["failures"][0]
    assert (first["outage_ms"], first["lost"], figures["mean_outage_ms"]) == (12, 11, 32)
    assert first["outage_ms_ci"] == students([10, 12, 14])
    assert figures["mean_outage_ms_ci"] == students([30, 33, 33])
    assert figures["mean_lost_ci"] == students([29, 32, 32])


def test_no_untimed_failure_vanishes_from_the_table():
    never, cut_off = OutageTrial("never-resumed", 3000), [OutageTrial("cut-off", 7)] * 2
    results = LiveComparison(
        ftroute=drill("cover", resumed(4, 7), resumed(10, 10), cut_off),
        reactive=drill("reactive", [*resumed(5), never], resumed(10, 10), cut_off),
        ospf=drill("ospf", [OutageTrial("off-path")] * 2, resumed(10, 10), cut_off),
    )
    rows = [list(row) for row in comparison_tables(results)[0].rows]
    assert rows[1:5] == [
        ["  $a$ - b", "6 [0, 25]", "never in 1 of 2", "off path"],
        ["  $a$ - c", "10 [?]", "10 [?]", "10 [?]"],
        ["  $a$ - d", "cut off", "cut off", "cut off"],
        ["  mean", "8 [0, 18]", "unbounded", "10 [?]"],
    ]
    assert rows[6][2] == "1,502 or more"
    assert rows[-1] == ["failures in the means", 2, 2, 1]
    assert live_tables(results["ftroute"])[1].rows[-1][0] == "mean, 2 of 3"
    figures = results.summary()["methods"]["reactive"]
    assert (figures["mean_outage_ms"], figures["never_resumed"]) == (None, 1)
    assert figures["failures"][0]["outage_ms"] is None
    assert results.notices == [
        "ospf: in 2 of 2 repeats, the watched pings did not cross $a$ - b, so there was no outage"
        " to time"
    ]
    assert len(results.to_frame()) == 18


def test_gaps_count_from_the_failure():
    def trial(lost, is_cut_off=False):
        pings = [Ping(1, 2, x * 10**6, x * 10**6, "delivered") for x in range(1, 30)]
        for x in lost:
            pings[x - 1] = replace(pings[x - 1], arrived=None, outcome="lost")
        began = 10_500_000
        return trial_of(summarise(pings, began, began), began, is_cut_off)

    assert trial([11, 12, 13, 20]) == OutageTrial("resumed", 4, 4, [(-0.5, 3.5), (8.5, 10.5)])
    assert trial(range(11, 30)) == OutageTrial("never-resumed", 19, None, [(-0.5, None)])
    assert trial(range(11, 30), is_cut_off=True).outcome == "cut-off"


def test_pings_are_drawn_on_one_axis_beside_their_failures():
    never = [OutageTrial("never-resumed", 9, None, [(1, None)])]
    ours, theirs = drill("cover", resumed(8), resumed(20)), drill("ospf", resumed(100), never)
    (axes,) = LiveComparison(ftroute=ours, ospf=theirs).plot_pings().axes
    boxes = [path.get_extents() for bars in axes.collections for path in bars.get_paths()]
    names = {label.get_position()[1]: label.get_text() for label in axes.get_yticklabels()}
    assert {(names[min(names, key=lambda y: abs(y - x.y0))], x.x0, x.x1) for x in boxes} == {
        ("$a$ - b", -0.5, 7.5),
        ("$a$ - b", -0.5, 99.5),
        ("$a$ - c", -0.5, 19.5),
        ("$a$ - c", 1, axes.get_xlim()[1]),
    }
    assert "never resumed" in [text.get_text() for text in axes.texts]


def test_flows_are_lined_up_at_each_event_and_no_loss_is_drawn_twice():
    def method(scheme, *times):
        lost = [3 * (x in map(int, times)) for x in range(int(times[-1]) + 2)]
        flow = FlowResult("udp", 1, "x", "y", 1, [1.0] * len(lost), lost, lost, lost)
        events = list(map(FlowEvent, ("fail", "fail", "repair"), times))
        return drill(scheme, resumed(5), resumed(5), flows=[flow], flow_events=events)

    ours, theirs = method("cover", 1.5, 3.5, 5.5), method("ospf", 1.5, 7.5, 12.5)
    top, losses, _ = LiveComparison(ftroute=ours, ospf=theirs).plot_flows().axes
    for line, breaks in zip(losses.lines[:2], (2, 0), strict=True):
        assert [x for x, y in line.get_xydata() if y == 3] == [1, 2, 7, 8, 12, 13]
        assert sum(map(math.isnan, line.get_ydata())) == breaks
    names = [(x.get_position()[0], x.get_text()) for x in top.child_axes[0].get_xticklabels()]
    assert names == [(1.5, "$a$ - b"), (7.5, "$a$ - c"), (12.5, "repair")]


def test_a_comparison_has_the_options_and_defaults_of_a_single_drill():
    def defaults(function, *others):
        parameters = inspect.signature(function).parameters
        return {name: x.default for name, x in parameters.items() if name not in others}

    of_one_drill = defaults(live_drill, *LAB_KEYWORDS, "baseline", "log")
    assert defaults(plan_drill, "reconverges") == of_one_drill


def test_an_option_goes_to_the_methods_that_it_fits_and_says_so():
    given = {"kill_controller": True, "reconverge": 0, "control_delay": 0, "pcap": "a.b/c.pcapng"}
    shares, notices = share_out(["ftroute", "ospf", "reactive"], given)
    assert shares["ftroute"] == given | {"baseline": None, "pcap": "a.b/c-ftroute.pcapng"}
    assert shares["ospf"] == {"baseline": "ospf", "pcap": "a.b/c-ospf.pcapng"}
    assert (shares["reactive"]["kill_controller"], "reconverge" in shares["reactive"]) == (1, 0)
    assert [text.partition(":")[0] for text in notices] == [
        "--kill-controller applies only to ftroute, reactive",
        "--reconverge applies only to ftroute",
        "each method has a capture of its own",
    ]


@pytest.mark.live("vtysh")
def test_what_the_last_method_cannot_run_is_refused_before_the_first_starts():
    from mininet.topo import LinearTopo

    topo, stages = LinearTopo(2), []
    topo.addLink("h1", "s2")
    network = ftroute.build_network(topo_graph(topo))
    with pytest.raises(ftroute.TopologyError, match="only hosts with one link"):
        compare_live(network, ["reactive", "ospf"], topo=topo, log=stages.append)
    assert stages == []


@pytest.mark.parametrize(("baselines", "cause"), [("ospf", "as a list"), ([], "name a baseline")])
def test_baselines_come_as_a_list(baselines, cause):
    pytest.importorskip("os_ken")
    with pytest.raises(ftroute.ParameterError, match=cause):
        compare_live(ftroute.build_network(nx.cycle_graph(3)), baselines)
