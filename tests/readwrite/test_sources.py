"""TopoHub, the generators and the shipped samples."""

from pathlib import Path

import networkx as nx
import pytest
import topohub
from readwrite.samples import links

from ftroute import FileError, ParameterError, TopologyError, load_topology
from ftroute._readwrite.topohub import list_topologies


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_topohub_loses_nothing():
    names = [*list_topologies("topozoo/"), *list_topologies("sndlib/*"), "backbone/world"]
    assert len(names) > 200
    for name in names:
        graph, original = load_topology(name), topohub.get(name)
        assert len(graph) == len(original["nodes"])
        assert sorted(w for *_, w in links(graph)) == sorted(e["dist"] for e in original["edges"])


def test_topohub_names_positions_and_demands():
    graph = load_topology("sndlib/germany50")
    assert graph.nodes["Aachen"]["pos"] == (6.04, 50.76)
    assert graph.graph["geographic"]
    assert graph.graph["demands"]["Essen", "Duesseldorf"] == 34
    assert graph.graph["notices"] == []
    assert not load_topology("gabriel/25/0").graph["geographic"]
    assert not load_topology("sndlib/ta2").graph["geographic"]


@pytest.mark.parametrize("name", ["sndlib/germny50", "germany50", "SNDlib/Germany50", "germany"])
def test_close_matches(name):
    with pytest.raises(TopologyError, match="did you mean sndlib/germany50"):
        load_topology(name)


@pytest.mark.parametrize(
    ("recipe", "expected"),
    [
        ("grid:3x5", nx.grid_2d_graph(3, 5)),
        ("grid:1x1", nx.empty_graph(1)),
        ("torus:3x4", nx.grid_2d_graph(3, 4, periodic=True)),
        ("ring:10", nx.cycle_graph(10)),
        ("path:10", nx.path_graph(10)),
        ("wheel:6", nx.wheel_graph(7)),
        ("hypercube:4", nx.hypercube_graph(4)),
        ("regular:6x5", nx.complete_graph(6)),
    ],
)
def test_generators_agree_with_networkx(recipe, expected):
    graph = load_topology(recipe)
    assert nx.is_isomorphic(graph, nx.MultiGraph(expected))
    assert len({position for _, position in graph.nodes(data="pos")}) == len(graph)


def test_fat_tree():
    graph = load_topology("fattree:8")
    assert (len(graph), graph.number_of_edges()) == (80, 256)
    assert all(degree == (4 if "edge" in node else 8) for node, degree in graph.degree)
    assert len(list(nx.all_shortest_paths(graph, "edge0_0", "edge7_3"))) == 16


def test_regular_graphs_follow_the_seed():
    first, again, other = (load_topology("regular:50x6", seed=seed) for seed in (1, 1, 2))
    assert {degree for _, degree in first.degree} == {6}
    assert links(first) == links(again) != links(other)


@pytest.mark.parametrize(
    "recipe", ["fattree:7", "grid:3", "grid:0x4", "ring:-4", "ring:", "ring", "regular:5x3"]
)
def test_a_bad_recipe_shows_a_good_one(recipe):
    with pytest.raises(TopologyError, match="such as"):
        load_topology(recipe)


def test_what_is_not_there(tmp_path):
    with pytest.raises(FileError, match="no such file"):
        load_topology(tmp_path / "missing.graphml")
    with pytest.raises(FileError, match="folder"):
        load_topology(tmp_path)
    with pytest.raises(TopologyError, match="fattree, grid"):
        load_topology("mesh:4")
    with pytest.raises(ParameterError):
        load_topology(3)


@pytest.mark.parametrize(
    ("name", "size"),
    [("campus.csv", (9, 15)), ("nordic.graphml", (10, 14)), ("leaf-spine.dot", (6, 8))],
)
def test_shipped_samples(name, size):
    graph = load_topology(Path(__file__).parents[2] / "topologies" / name)
    assert (len(graph), graph.number_of_edges()) == size
    assert nx.is_connected(graph)
