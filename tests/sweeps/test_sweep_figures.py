"""Label sizes and additive stretch in a sweep, and intervals that keep to what can be."""

import json
import shutil
import statistics
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from oracles import weighted

import ftroute
from ftroute._drills.tables import cell
from ftroute._sweeps.pooling import pooled

QUICK = {"packets": 40, "failures": 1, "jobs": 1}


def test_label_sizes_are_those_of_the_labels_themselves():
    graph, schemes = (
        weighted(nx.gnm_random_graph(20, 90, seed=1), 1),
        ["cover", "igp-labels", "fcp"],
    )
    rows = ftroute.sweep(graph, schemes=schemes, f=[1, 4], syndromes="always", **QUICK)
    for row in rows[:4]:
        labels = ftroute.build_labels(graph, row["f"], syndromes="always")
        network = ftroute.build_network(graph, row["f"], syndromes="always")
        kinds = {
            "node": [labels.node(x) for x in graph],
            "link": [labels.link(*x) for x in graph.edges],
            "routing": [network.link_label(*x) for x in graph.edges],
        }
        for kind, own in kinds.items():
            assert row[f"mean_{kind}_label_bytes"] == statistics.fmean(map(len, own))
            assert row[f"max_{kind}_label_bytes"] == max(map(len, own))
    assert rows[0]["max_link_label_bytes"] < rows[1]["max_link_label_bytes"]
    assert [x for key, x in rows[-1].items() if key.endswith("label_bytes")] == [None] * 6


@pytest.mark.parametrize(
    ("topologies", "unit"),
    [(["ring:6", "torus:3x3"], "hops"), (["sndlib/polska", "topozoo/Abilene"], "km")],
)
def test_additive_stretch_is_pooled_in_one_unit(topologies, unit):
    rows = ftroute.sweep(topologies, **QUICK)
    mean = statistics.fmean(row["mean_additive_stretch"] for row in rows)
    assert rows.pooled()[0]["mean_additive_stretch"] == mean
    (axes,) = ftroute.plot(rows, "additive", against="k", pool=True).axes
    assert (axes.lines[0].get_ydata(), axes.get_ylabel().split()[-1]) == ([mean], f"({unit})")


@pytest.mark.parametrize(
    "topologies",
    [
        ["ring:6", "sndlib/polska"],
        ["sndlib/atlanta", "sndlib/polska"],
        [weighted(nx.cycle_graph(5), 1), weighted(nx.cycle_graph(6), 1)],
    ],
)
def test_it_is_not_pooled_where_units_may_differ(topologies):
    rows = ftroute.sweep(topologies, **QUICK)
    (line,) = rows.pooled()
    assert line["mean_additive_stretch"] is line["max_additive_stretch"] is None
    assert "not pooled" in rows._repr_html_()
    for how in ({"against": "k", "pool": True}, {"against": "nodes"}):
        with pytest.raises(ftroute.ParameterError, match="unit may differ"):
            ftroute.plot(rows, "additive", **how)
    for against in ("k", "topology"):
        panels = ftroute.plot(rows, "additive", against=against).axes
        drawn = [y for axes in panels for y in axes.lines[0].get_ydata()]
        assert drawn == [row["mean_additive_stretch"] for row in rows]


def test_an_earlier_file_resumes_and_plots_and_says_what_it_lacks(tmp_path, monkeypatch):
    journal, table = tmp_path / "rows.jsonl", tmp_path / "rows.csv"
    shutil.copy(Path(__file__).parent / "sweep-format-1.jsonl", journal)
    early = json.loads(journal.read_text())
    monkeypatch.setattr("ftroute._sweeps.run.__version__", early["version"])
    rows = ftroute.sweep(["ring:4", "ring:5"], table, f=1, packets=5, jobs=1)
    assert rows[0] == early
    assert pooled(rows, "max_link_label_bytes") is None
    assert "on 'ring:4', rows that an earlier release saved" in rows.notices[0]
    for form in (journal, table):
        for key in ("mean_stretch", "max_link_load"):
            drawn = [
                y for x in ftroute.plot(form, key).axes[0].containers for y in x[0].get_ydata()
            ]
            assert drawn == [row[key] for row in rows]
        for kind in ("label", "additive", "max_link_share"):
            with pytest.raises(ftroute.ParameterError, match="into a new file"):
                ftroute.plot(form, kind)


def test_intervals_between_seeds_keep_to_what_a_figure_can_be(tmp_path):
    path = tmp_path / "rows.csv"
    rows = ftroute.sweep("regular:12x3", path, schemes="lfa", seed=[0, 1], **QUICK)
    # Two seeds that differ this much give every interval a reach far past its figure's range.
    ranges = {
        ("mean_stretch", "p90_stretch", "median_stretch", "price"): (1, 1.5, 1, np.inf),
        ("mean_additive_stretch", "mean_header_bytes", "price_in_hops"): (0.5, 9, 0, np.inf),
        ("delivery_rate",): (0.2, 0.9, 0, 1),
        ("delivered", "gave_up"): (5, 30, 0, 40),
    }
    for keys, (first, second, least, most) in ranges.items():
        for key in keys:
            sample = [rows[0] | {key: first}, rows[1] | {key: second}]
            _, low, high = pooled(sample, key).interval
            assert (low, max(high, most)) == (least, most)
            (bars,) = ftroute.plot(sample, key, against="k").axes[0].collections
            assert bars.get_segments()[0][:, 1] == pytest.approx([low, high])
    (line,) = rows.pooled()
    assert line["mean_stretch_ci"][0] == 1


def test_a_saved_interval_that_reaches_under_1_is_cut_off():
    (row,) = ftroute.sweep("torus:3x3", **QUICK)
    row |= {"mean_stretch": 1.1, "mean_stretch_ci": [0.8, 1.4]}
    (bars,) = ftroute.plot([row]).axes[0].collections
    assert bars.get_segments()[0][:, 1] == pytest.approx([1, 1.4])


@pytest.mark.parametrize("count", range(1, 12))
def test_pooling_stretches_of_exactly_1_gives_exactly_1(count):
    row = {"mean_stretch": 1.0, "mean_stretch_ci": [1.0, 1.0]}
    rows = [row | {"topology": i % 3, "delivered": 7 * i + 3} for i in range(count)]
    assert pooled(rows, "mean_stretch").interval == (1, 1, 1)


def test_rounding_does_not_take_a_wide_interval_under_1():
    assert cell({"mean_stretch": 4.2, "mean_stretch_ci": [1, 38]}, "mean_stretch") == "4 [1, 38]"
