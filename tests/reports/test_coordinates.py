"""What a plot has drawn is read back from it, and held against the rows."""

import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

import ftroute
from ftroute._reports import rounds_plot
from ftroute._table1 import plots as table1_plots

SCHEMES, FAILURES = ["cover", "fcp", "ti-lfa", "ti-lfa-node"], [10, 50, 100, 200, 300]


@pytest.fixture(scope="module")
def rows():
    graph = nx.gnm_random_graph(40, 450, seed=1)
    return ftroute.sweep(
        graph, schemes=SCHEMES, failures=FAILURES, model="uniform", packets=60, jobs=1
    )


def drawn(container):
    """A line's points as (x, y), and its error bars as (x, low, x, high)."""
    line, _, bars = container
    ends = [np.ravel(segment) for each in bars for segment in each.get_segments()]
    return np.array(line.get_xydata(), float), np.reshape(ends, (-1, 4))


def look(line):
    return to_rgba(line.get_color()), line._dash_pattern, line.get_linewidth()


def assert_the_legend_matches(figure, lines):
    """`lines` has each name's line. A key's own lines come before its error bar's caps."""
    (legend,) = figure.legends or [figure.axes[0].get_legend()]
    keys = {
        entry.get_children()[1].get_text(): entry.get_children()[0].findobj(Line2D)
        for column in legend._legend_handle_box.get_children()
        for entry in column.get_children()
    }
    assert list(keys) == list(lines)
    for name, line in lines.items():
        assert look(line) in map(look, keys[name])
        marks = [(x.get_marker(), x.get_markersize(), look(x)[0]) for x in keys[name]]
        assert (line.get_marker(), line.get_markersize(), look(line)[0]) in marks


@pytest.mark.parametrize("log", [None, "xy"])
@pytest.mark.parametrize(
    "key", ["delivery_rate", "mean_stretch", "mean_additive_stretch", "max_link_share"]
)
def test_points_and_bars_are_the_rows(rows, key, log):
    figure = ftroute.plot(rows, key, log=log)
    (axes,) = figure.axes
    for scheme, container in zip(SCHEMES, axes.containers, strict=True):
        own = [row for row in rows if row["scheme"] == scheme]
        points, bars = drawn(container)
        assert points.tolist() == [[x, row[key]] for x, row in zip(FAILURES, own, strict=True)]
        ends = [row.get(f"{key}_ci") or [row[key]] * 2 for row in own]
        expected = [[x, low, x, high] for x, (low, high) in zip(FAILURES, ends, strict=True)]
        if len(bars) or any(low < high for low, high in ends):
            assert bars == pytest.approx(np.array(expected))
        # A point at 0 is in view on a logarithmic axis too.
        figure.draw_without_rendering()
        assert all(axes.bbox.contains(*x) for x in axes.transData.transform(points))
    lines = [container[0] for container in axes.containers]
    assert_the_legend_matches(figure, dict(zip(SCHEMES, lines, strict=True)))


def test_uneven_values_are_spaced_by_their_size_in_any_form(rows):
    as_floats = [row | {"failures_drawn": np.float64(row["failures_drawn"])} for row in rows]
    for form in (rows.to_frame(), as_floats):
        (axes,) = ftroute.plot(form, "delivery").axes
        assert drawn(axes.containers[0])[0][:, 0].tolist() == FAILURES
        assert (axes.get_xscale(), axes.get_xticks().tolist()) == ("linear", FAILURES)


def test_equal_points_on_an_axis_of_names_stand_together_and_all_show():
    schemes, models = ["cover", "shortest", "fcp"], ["uniform", "path-hitting"]
    rows = ftroute.sweep("torus:3x3", schemes=schemes, model=models, f=1, packets=20, jobs=1)
    (axes,) = ftroute.plot(rows, "delivery").axes
    assert [label.get_text() for label in axes.get_xticklabels()] == models
    for container in axes.containers:
        points, bars = drawn(container)
        assert points.tolist() == [[0, 1], [1, 1]]
        assert bars[:, 0].tolist() == [0, 1]
    markers, caps = zip(*((line, ends[0]) for line, ends, _ in axes.containers), strict=True)
    assert {line.get_markerfacecolor() for line in markers} == {"none"}
    for marks in (markers, caps):
        assert (np.diff([line.get_markersize() for line in marks]) <= -2).all()


def test_a_scheme_with_no_labels_has_no_line_and_no_key(rows):
    figure = ftroute.plot(rows, "label")
    (container,) = figure.axes[0].containers
    assert drawn(container)[0][:, 1].tolist() == [x["max_link_label_bytes"] for x in rows[:5]]
    assert_the_legend_matches(figure, {"cover": container[0]})


def test_a_sweeps_cdf_is_its_rows_counts(rows):
    last = rows[4::5]
    figure = ftroute.plot(last, "cdf")
    (axes,) = figure.axes
    for row, line, band in zip(last, axes.lines, axes.collections, strict=True):
        for stretch, share in line.get_xydata():
            within = sum(count for x, count in row["stretch_counts"] if x <= stretch)
            assert share == within / row["connected"]
        assert {x for x, _ in row["stretch_counts"]} <= set(line.get_xdata())
        heights = band.get_paths()[0].vertices[:, 1]
        assert 0 <= heights.min() < heights.max() <= 1
    assert_the_legend_matches(figure, dict(zip(SCHEMES, axes.lines, strict=True)))


def test_a_large_step_of_a_long_cdf_stands_at_its_stretch(rows):
    counts = [[x / 100, 500 if x in (333, 334, 335) else 1] for x in range(100, 1000)]
    row = rows[0] | {"stretch_counts": counts, "connected": 2397}
    (line,) = ftroute.plot([row], "cdf").axes[0].lines
    assert len(line.get_xdata()) < 600
    assert {3.33, 3.34, 3.35} <= set(line.get_xdata())


def test_a_comparisons_curves_and_means_are_its_packets():
    names = ["cover", "shortest", "fcp", "lfa"]
    drills = ftroute.compare(ftroute.load_topology("sndlib/polska"), names, 1, 700)
    values_of = {
        "stretch": lambda drill: [x.stretch for x in drill.packets if x.stretch],
        "header": lambda drill: [x.max_header_bytes for x in drill.packets],
        "table": lambda drill: drill.table_sizes,
    }
    for kind, read in values_of.items():
        figure = ftroute.plot(drills, kind)
        lines = dict(zip(names, figure.axes[0].lines, strict=True))
        for name, line in lines.items():
            values, total = np.array(read(drills[name])), 12 if kind == "table" else 700
            expected = [[x, (values <= x).sum() / total] for x in sorted(set(values))]
            assert line.get_xydata()[1:-1].tolist() == expected
        assert len({repr(look(line)[1:]) for line in lines.values()}) == len(names)
        assert_the_legend_matches(figure, lines)
    containers = ftroute.plot(drills, "mean_stretch").axes[0].containers
    for place, (drill, container) in enumerate(zip(drills.values(), containers, strict=True)):
        figures, (points, bars) = drill.summary(), drawn(container)
        assert points.tolist() == [[figures["mean_stretch"], place]]
        assert bars[0, ::2] == pytest.approx(figures["mean_stretch_ci"])


def test_a_timer_at_zero_keeps_its_place_on_a_log_axis(ring):
    sweep = ftroute.sweep_scenario(ring(), ["ecmp", "cover"], "spf", [0, 0.002, 0.2])
    figure = ftroute.plot(sweep, log="x")
    figure.draw_without_rendering()
    (axes,) = figure.axes
    for line in axes.lines:
        totals = [each[line.get_label()].summary()["totals"] for each in sweep.values()]
        lost = [each["undelivered"] for each in totals]
        assert line.get_xydata().T.tolist() == [[0, 2, 200], lost]
        assert all(axes.bbox.contains(*x) for x in axes.transData.transform(line.get_xydata()))
    assert_the_legend_matches(figure, {line.get_label(): line for line in axes.lines})


def test_table_1_is_drawn_as_measured(monkeypatch):
    figures = []
    monkeypatch.setattr(table1_plots, "save_figure", lambda figure, path: figures.append(figure))
    names = ["paper-netfind", "netfind", "certified"]
    table = ftroute.measure_table1(nodes=[8, 20], budgets=[1, 2], rows=names, queries=2)
    table.plot("unused.png")
    for axes, axis in zip(figures[0].axes, ("nodes", "f", "failures"), strict=False):
        for name, line in zip(names, axes.lines, strict=True):
            own = [[getattr(x, axis), x.label_bytes] for x in table.against(axis) if x.row == name]
            assert line.get_xydata().tolist() == own
        assert_the_legend_matches(figures[0], dict(zip(names, axes.lines, strict=True)))


def test_rounds_are_drawn_as_counted(monkeypatch):
    figures = []
    monkeypatch.setattr(rounds_plot, "save_figure", lambda figure, path: figures.append(figure))
    runs = [{"topology": "ring:5", "bound": x, "rounds": y} for x, y in ((9, 0), (30, 70))]
    rounds_plot.plot_rounds(runs, "unused.png")
    assert figures[0].axes[0].lines[0].get_xydata().tolist() == [[9, 0], [30, 70]]
