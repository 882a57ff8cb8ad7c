"""The drawn coordinates are read back, and held against the packets."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import ftroute

SCHEMES = ["ecmp", "ti-lfa", "cover"]
ALL_PAIRS = 'name = "ping", source = "a", target = "b"', 'pairs = "all"'


def curves(figure):
    return {line.get_label(): line.get_xydata().T for line in figure.axes[0].lines}


def test_loss_over_time_is_that_of_all_flows(ring):
    results = ftroute.compare_scenario(ring(ALL_PAIRS), SCHEMES)
    figure = ftroute.plot(results)
    shares, totals = curves(figure), curves(ftroute.plot(results, "cumulative"))
    assert list(shares) == SCHEMES
    for name, result in results.items():
        flows = result.observations.values()
        lost = np.array([x.sent for flow in flows for x in flow if x.outcome != "delivered"])
        for time in (0.5, 1.03, 1.07, 1.5):
            expected = ((time - 0.01 < lost) & (lost <= time)).sum() / 20
            assert np.interp(time, *shares[name]) == pytest.approx(expected)
        assert totals[name][1][-1] == pytest.approx(len(lost))
    assert shares["ecmp"][1].max() >= 6 / 20
    marks = {x.get_label(): x.get_segments()[0][0][0] for x in figure.axes[0].collections}
    assert marks == {"failure": 1, "repair": 2}
    assert "flooding 100 ms, SPF delay 50 ms" in figure.axes[0].get_title("left")


def test_outages_are_of_the_flows_that_any_scheme_interrupts(ring):
    results = ftroute.compare_scenario(ring(ALL_PAIRS), SCHEMES)
    outages = np.array(
        [[x["outage"] for x in r.summary()["flows"].values()] for r in results.values()]
    )
    hit = 1000 * outages[:, outages.any(axis=0)]
    assert hit.shape == (3, 6)
    for (across, up), own in zip(
        curves(ftroute.plot(results, "outages")).values(), hit, strict=True
    ):
        assert set(own) - {0} <= set(across)
        assert up.tolist() == [(own <= x).mean() for x in across]


def test_loss_against_a_timer(ring):
    """With flooding at 1 ms, a packet in the micro-loop gets out. The rest are dropped at a."""
    scenario = ring(('"100ms"', '"1ms"'), ('"10ms"', '"1ms"'))
    sweep = ftroute.sweep_scenario(scenario, SCHEMES, "spf", [0.002, 0.02, 0.2])
    axes = Figure().subplots()
    drawn = {name: xy.tolist() for name, xy in curves(ftroute.plot(sweep, ax=axes)).items()}
    assert drawn["ecmp"] == [[2, 20, 200], [3, 21, 201]]
    assert drawn["ti-lfa"] == drawn["cover"] == [[2, 20, 200], [1, 1, 1]]
    assert (axes.get_xscale(), axes.get_xlabel()) == ("log", "SPF delay (ms)")
    assert axes.get_title("left") == "Detection 200 ms, flooding 1 ms"


def test_the_timeline_of_many_flows_has_those_that_lose_most(ring):
    scenario = ring(ALL_PAIRS)
    result = ftroute.run_scenario(scenario, scenario.build(scheme="ecmp"))
    titles = [axes.get_title("left") for axes in ftroute.plot(result).axes]
    assert titles[0] == "All 20 flows, and below, the 8 that lose most"
    assert {name for name, x in result.summary()["flows"].items() if x["outage"]} < set(titles)


@pytest.mark.parametrize("kind", ["loss", "cumulative", "outages"])
def test_a_run_with_no_events_is_flat(ring, kind):
    result = ftroute.run_scenario(ring(("event = ", "# ")))
    (curve,) = curves(ftroute.plot(result, kind)).values()
    assert set(curve[1]) == {kind == "outages"}
