"""Additive stretch and the busiest link's share, against networkx and by hand."""

import dataclasses
import statistics

import networkx as nx
import pytest
from oracles import messy_graph, true_distance

import ftroute
from ftroute._drills.tables import cell
from ftroute._results.table import figure


@pytest.fixture(scope="module")
def drills():
    graph = messy_graph(3, 14, 26, "zeros")
    return graph, ftroute.compare(graph, ["cover", "lfa"], failures=2, packets=300)


def added_costs(graph, drill):
    return {
        number: sum(graph.edges[link]["weight"] for link in packet.links)
        - true_distance(graph, packet.source, packet.target, packet.failed)
        for number, packet in enumerate(drill.packets)
        if packet.outcome == "delivered"
    }


def test_additive_stretch_is_the_cost_above_the_best_way_left(drills):
    graph, results = drills
    ours, theirs = (added_costs(graph, drill) for drill in results.values())
    for drill, added in zip(results.values(), (ours, theirs), strict=True):
        figures = drill.summary()
        assert figures["mean_additive_stretch"] == pytest.approx(statistics.fmean(added.values()))
        assert figures["max_additive_stretch"] == max(added.values()) > 0
        assert drill.to_frame().additive_stretch.dropna().to_dict() == added
    low, high = results["cover"].summary()["mean_additive_stretch_ci"]
    assert 0 < low < statistics.fmean(ours.values()) < high
    paired = statistics.fmean(theirs[x] - ours[x] for x in ours.keys() & theirs.keys())
    assert results.differences()["lfa"]["mean_additive_stretch"] == pytest.approx(paired)


@pytest.mark.parametrize("unit", [1e-7, 1, 1e7])
def test_additive_stretch_keeps_its_digits_in_any_unit(unit):
    ring = nx.cycle_graph(9)
    nx.set_edge_attributes(ring, unit, "weight")
    router = ftroute.build_router("fcp", ring)
    for drill in (
        ftroute.drill(router, 1, 200),
        ftroute.drill(router, 1, 10),
        ftroute.drill(router, failed=[(0, 1)], pairs="all"),
    ):
        figures = drill.summary()
        for key in ("mean_additive_stretch", "max_additive_stretch"):
            printed = figure(cell(figures, key)).split()[0].replace(",", "")
            assert float(printed) == pytest.approx(figures[key], rel=0.1)


def test_a_packet_that_comes_back_over_the_busiest_link_counts_once():
    # Every packet crosses 0-1, finds 1-2 down, and crosses it again.
    router = ftroute.build_router("fcp", nx.cycle_graph(5))
    drill = ftroute.drill(router, packets=30, pairs={(0, 2): 1}, failed=[(1, 2)])
    figures = drill.summary()
    assert (figures["max_link_load"], figures["max_link_share"]) == (60, 1)
    assert (figures["mean_additive_stretch"], cell(figures, "max_link_share")) == (2, "100%")


def test_the_share_is_of_all_packets_sent(drills):
    _graph, results = drills
    for drill in results.values():
        crossed = [{(frozenset(x[:2]), x[2]) for x in packet.links} for packet in drill.packets]
        most = max(sum(link in each for each in crossed) for link in set().union(*crossed))
        listed = dataclasses.replace(drill, packets=list(drill.packets))
        assert drill.summary()["max_link_share"] == listed.summary()["max_link_share"] == most / 300


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (0.0002, "0.020%"), (0.054, "5.4%"), (0.54, "54%"), (0.9996, "99.960%")],
)
def test_a_share_is_not_rounded_to_none_or_all(share, text):
    assert cell({"max_link_share": share}, "max_link_share") == text


def test_the_terminal_and_the_notebook_show_both(cli):
    words = ("sndlib/polska", "--packets", 100, "-j", 1)
    drills = ftroute.compare(ftroute.load_topology(words[0]), ["cover", "fcp"], packets=100)
    figures = drills["cover"].summary()
    additive = cell(figures, "mean_additive_stretch")
    assert additive in cli("drill", *words).stdout
    for text in (cli("compare", *words, "--schemes", "cover,fcp").stdout, drills._repr_html_()):
        for part in (additive, f"{figures['max_link_share']:.0%}", "different failures", "impact"):
            assert part in text
