import csv
import json
import math
from xml.etree import ElementTree

import networkx as nx
import pytest
from matplotlib.figure import Figure

import ftroute
from ftroute._graph.indexed import IndexedGraph
from ftroute._reports import plots
from ftroute._reports.harm import harmful_links
from ftroute._reports.layout import place_nodes

FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", " =A1", "\t=A1", "'quoted"]


@pytest.fixture(scope="module")
def drills():
    graph = ftroute.load_topology("sndlib/polska")
    return ftroute.compare(graph, ["cover", "lfa", "none"], packets=60, seed=5)


def read_csv(path, **dialect):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, **dialect))


def refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


def test_packets_say_what_happened_and_how_to_repeat_it(drills, tmp_path):
    ftroute.write_packets(drills, tmp_path / "p.csv")
    ftroute.write_packets(drills, tmp_path / "p.json")
    rows = read_csv(tmp_path / "p.csv")
    document = json.loads((tmp_path / "p.json").read_text(), parse_constant=refuse)
    assert (document["format_version"], document["version"]) == (1, ftroute.__version__)
    assert document["schemes"]["lfa"]["parameters"]["seed"] == 5
    assert {(row["seed"], row["version"]) for row in rows} == {("5", ftroute.__version__)}
    graph = ftroute.load_topology("sndlib/polska")
    items = [item for scheme in document["schemes"].values() for item in scheme["packets"]]
    assert len(items) == 180
    for row, item in zip(rows, items, strict=True):
        assert json.loads(row["path"]) == item["path"]
        assert float(row["cost"]) == pytest.approx(nx.path_weight(graph, item["path"], "weight"))
        left = nx.restricted_view(graph, [], [tuple(x) for x in json.loads(row["failed"])])
        distances = nx.single_source_dijkstra_path_length(left, row["source"])
        assert item["shortest"] == pytest.approx(distances.get(row["target"]))
        assert (row["shortest"] == "") == (item["shortest"] is None)


def test_a_name_like_a_formula_stays_text(tmp_path):
    harmless = ["-7", 'a";=1,"b', "Łódź\nnorth"]
    drill = ftroute.drill(ftroute.build_network(nx.cycle_graph(FORMULAS + harmless)), pairs="all")
    ftroute.write_packets(drill, tmp_path / "p.csv")
    ftroute.write_packets(drill, tmp_path / "p.json")
    names = {row["source"] for row in read_csv(tmp_path / "p.csv")}
    assert names == {f"'{name}" for name in FORMULAS} | set(harmless)
    packets = json.loads((tmp_path / "p.json").read_bytes())["schemes"]["cover"]["packets"]
    assert {packet["source"] for packet in packets} == {*FORMULAS, *harmless}


@pytest.mark.parametrize("suffix", ["svg", "pdf", "png"])
def test_a_plot_is_the_same_each_time(drills, tmp_path, suffix):
    named = dict(zip(["$\\oops{$", "_<b>", "東京"], drills.values(), strict=True))
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        ftroute.write_plot(named, path)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    if suffix == "svg":
        assert ElementTree.parse(paths[0]).getroot().tag.endswith("svg")


def test_a_stretch_curve_counts_dropped_packets_against_its_scheme(drills):
    axes = Figure().subplots()
    plots.DRILL_PLOTS["stretch"](axes, drills)
    for line, drill in zip(axes.lines, drills.values(), strict=True):
        deliverable = [packet for packet in drill.packets if packet.shortest < math.inf]
        within = [x for x in deliverable if x.stretch is not None and x.stretch <= 1.3]
        height = max(y for x, y in line.get_xydata() if x <= 1.3)
        assert height == pytest.approx(len(within) / len(deliverable))
    assert [line.get_ydata()[-1] for line in axes.lines[::2]] == [1, 0]


def test_a_bridge_does_the_most_harm():
    graph = nx.barbell_graph(5, 0)
    indexed = IndexedGraph(graph)
    drill = ftroute.drill(ftroute.build_network(graph), failures=1, packets=300)
    harms = harmful_links(drill, indexed)
    assert indexed.links[harms[0].link] == (4, 5, 0)
    assert harms[0].undelivered == drill.summary()["unreachable"]
    assert harms[0].crossings == drill.link_loads()[4, 5, 0]
    assert sum(harm.share for harm in harms) == pytest.approx(1)


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.empty_graph(5),
        nx.star_graph(30),
        nx.disjoint_union(nx.cycle_graph(9), nx.path_graph(4)),
        nx.grid_2d_graph(30, 30),
    ],
)
def test_without_coordinates_every_node_has_its_own_place(graph):
    positions = place_nodes(graph).positions
    assert len({(round(x, 2), round(y, 2)) for x, y in positions.values()}) > 0.98 * len(graph)
    assert all(math.dist(positions[u], positions[v]) < 3 for u, v in graph.edges)
    assert place_nodes(graph).positions == positions


def test_coordinates_are_kept_and_filled_in():
    graph = nx.path_graph(["Tokyo", "Honolulu", "Seattle", "unplaced"])
    graph.graph["geographic"] = True
    places = {"Tokyo": (140, 36), "Honolulu": (-158, 21), "Seattle": (-122, 48)}
    nx.set_node_attributes(graph, places, "pos")
    layout = place_nodes(graph)
    assert [layout.positions[name] for name in places] == [(140, 36), (202, 21), (238, 48)]
    assert 0 < math.dist(layout.positions["unplaced"], (238, 48)) < 5
    assert "1 of the nodes" in layout.note


def test_refusals(drills, tmp_path):
    graph = ftroute.load_topology("sndlib/polska")
    for write in (
        lambda: ftroute.write_packets([], tmp_path / "p.csv"),
        lambda: ftroute.write_plot(drills, tmp_path / "p.svg", "timeline"),
        lambda: ftroute.write_report(drills, tmp_path / "p.html", nx.path_graph(3)),
        lambda: ftroute.write_report(drills, tmp_path / "p.html", graph, tables=["text"]),
    ):
        with pytest.raises(ftroute.FtrouteError):
            write()
    assert not list(tmp_path.iterdir())


def test_a_figure_of_ones_own_goes_in_the_report_under_its_title(tmp_path):
    network, path = ftroute.build_network(nx.cycle_graph(4), f=1), tmp_path / "page.html"
    drill = ftroute.drill(network, packets=5)
    ftroute.write_report(drill, path, network, figures={"<b>Mine": Figure()})
    assert 'alt="&lt;b&gt;Mine"' in path.read_text()
    assert "<b>Mine" not in path.read_text()
    with pytest.raises(ftroute.ParameterError, match="matplotlib Figure"):
        ftroute.write_report(drill, path, network, figures={"Mine": "mine.png"})
