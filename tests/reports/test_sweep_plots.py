"""The pooled CDF against the packets themselves, and the forms in which `plot` takes rows."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import ftroute

NETWORKS, SCHEMES = ["topozoo/Abilene", "sndlib/polska", "grid:3x4"], ["cover", "lfa"]
DRILL = {"failures": 2, "packets": 80}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "rows.csv"
    return path, ftroute.sweep(NETWORKS, path, schemes=SCHEMES, **DRILL)


def curves(figure):
    (axes,) = figure.axes
    return [line.get_xydata().tolist() for line in axes.lines]


def test_the_cdf_is_the_mean_of_each_networks_share_of_deliverable_packets(saved):
    for scheme, curve in zip(SCHEMES, curves(ftroute.plot(saved[1], "cdf")), strict=True):
        routers = (ftroute.build_router(scheme, ftroute.load_topology(x)) for x in NETWORKS)
        drills = [ftroute.drill(router, **DRILL) for router in routers]
        for stretch, share in curve:
            shares = [
                sum(x <= stretch + 1e-9 for x in drill.stretches()) / drill.summary()["connected"]
                for drill in drills
            ]
            assert share == pytest.approx(np.mean(shares))
        assert (curve[-1][1] == 1) == (scheme == "cover")


@pytest.mark.parametrize("kind", ["cdf", "delivery"])
def test_rows_draw_the_same_in_every_form(saved, kind):
    path, rows = saved
    forms = path, str(path.with_suffix(".jsonl")), rows.to_frame(), [rows[:4], rows[2:]]
    expected = curves(ftroute.plot(rows, kind, pool=True))
    for form in (*forms, pd.read_csv(path)):
        for drawn, line in zip(curves(ftroute.plot(form, kind, pool=True)), expected, strict=True):
            assert np.array(drawn) == pytest.approx(np.array(line))


def test_several_results_are_pooled_as_a_sweep_is(saved):
    results = [ftroute.compare(ftroute.load_topology(x), SCHEMES, **DRILL) for x in NETWORKS]
    assert curves(ftroute.plot(results, "cdf")) == curves(ftroute.plot(saved[1], "cdf"))


def test_a_plot_goes_in_the_users_own_axes_with_a_log_scale(saved):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    drill = ftroute.drill(ftroute.build_network(ftroute.load_topology("ring:7")), packets=30)
    assert (
        ftroute.plot(saved[1], "cdf", ax=left, log="x") is ftroute.plot(drill, ax=right) is figure
    )
    assert figure.axes == [left, right]
    assert len(left.lines) == 2
    assert right.lines
    assert (left.get_xscale(), right.get_xscale()) == ("log", "linear")


@pytest.mark.parametrize("count", [1, 3, 12])
@pytest.mark.parametrize("against", ["topology", "scheme"])
def test_no_title_or_label_leaves_the_figure_or_covers_another(saved, count, against):
    names = [f"measurements/of/2026/a-backbone-with-a-long-name-{i}.graphml" for i in range(count)]
    rows = [row | {"topology": name} for name in names for row in saved[1][:2]]
    figure = ftroute.plot(rows, "max_header_bytes", against=against)
    figure.draw_without_rendering()
    texts = [
        x for a in figure.axes for x in (a.title, a.xaxis.label, a.yaxis.label) if x.get_text()
    ]
    boxes = [each.get_window_extent() for each in (*texts, *figure.legends)]
    for place, box in enumerate(boxes):
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners())
        assert not box.count_overlaps(boxes[:place])


def test_rows_that_a_spreadsheet_saved_again_draw_the_same(saved, tmp_path):
    again = tmp_path / "again.csv"
    table = pd.read_csv(saved[0]).rename(columns=str.title).to_csv(sep=";", decimal=",")
    again.write_text(f"Two cuts\n\n{table}", encoding="utf-16")
    for kind in ("cdf", "stretch"):
        drawn, expected = (curves(ftroute.plot(x, kind, pool=True)) for x in (again, saved[1]))
        for curve, line in zip(drawn, expected, strict=True):
            assert np.array(curve) == pytest.approx(np.array(line))

    pd.read_csv(saved[0]).assign(mean_stretch="#DIV/0!").to_csv(again)
    with pytest.raises(ftroute.FormatError, match="row 1: mean_stretch is '#DIV/0!'"):
        ftroute.plot(again)


@pytest.mark.parametrize("text", ["", "a,b\n1,2\n", "\0\xff"])
def test_a_file_that_is_no_sweep_is_refused_by_name(tmp_path, text):
    for name in ("rows.csv", "rows.jsonl"):
        (tmp_path / name).write_text(text)
        with pytest.raises(ftroute.FtrouteError, match=name):
            ftroute.plot(tmp_path / name, "cdf")


def test_a_panel_with_nothing_to_show_does_not_spoil_a_log_plot(tmp_path):
    # Three failures leave no packet a way round the ring.
    rows = ftroute.sweep(["ring:5", "grid:3x3"], k=[1, 2], failures=3, packets=20)
    figure = ftroute.plot(rows, log="y")
    figure.savefig(tmp_path / "plot.svg")
    assert [axes.get_yscale() for axes in figure.axes] == ["linear", "log"]
