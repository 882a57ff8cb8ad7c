"""What is written reads back the same, in ftroute and in networkx."""

import json

import networkx as nx
import numpy as np
import pytest
from readwrite.samples import FILES, links

from ftroute import FileError, ParameterError, TopologyError, load_topology, save_topology


@pytest.mark.parametrize("name", ["out.graphml", "out.json", "out.graphml.gz"])
@pytest.mark.parametrize(
    "source", ["sndlib/polska", "caida/2024-08/5384", "grid:2x3", FILES / "links.csv"], ids=str
)
def test_round_trip(source, name, tmp_path):
    graph = load_topology(source)
    save_topology(graph, tmp_path / name)
    again = load_topology(tmp_path / name)
    assert list(again.nodes(data="pos")) == list(graph.nodes(data="pos"))
    assert list(again.edges(keys=True, data=True)) == list(graph.edges(keys=True, data=True))
    for key in ("name", "geographic", "demands"):
        assert again.graph.get(key) == graph.graph.get(key)
    assert again.graph["notices"] == []


def test_networkx_reads_both(tmp_path):
    graph = load_topology(FILES / "links.csv")
    save_topology(graph, tmp_path / "a.graphml")
    save_topology(graph, tmp_path / "a", format="json")
    document = json.loads((tmp_path / "a").read_bytes())
    assert links(nx.read_graphml(tmp_path / "a.graphml")) == links(graph)
    assert links(nx.node_link_graph(document, edges="edges")) == links(graph)


@pytest.mark.parametrize("name", ["out.graphml", "out.json"])
def test_any_nodes_and_attributes(name, tmp_path):
    graph = nx.Graph()
    graph.add_node('<a & "b">', label="router", name="x", id=4, pos=np.array([1, 2]))
    graph.add_edge('<a & "b">', (0, 1), weight=np.float32(2.5), source="map", srlg={"y", "x"})
    save_topology(graph, tmp_path / name)
    again = load_topology(tmp_path / name)
    assert links(again) == [("(0, 1)", '<a & "b">', 2.5)]
    assert [groups for *_, groups in again.edges(data="srlg")] == ["x;y"]


@pytest.mark.parametrize(
    ("graph", "name", "error"),
    [
        (nx.path_graph(2), "out.xls", ParameterError),
        (nx.path_graph(2), "missing/out.json", FileError),
        (nx.DiGraph([(0, 1)]), "out.json", TopologyError),
        (nx.Graph([(1, "1")]), "out.json", TopologyError),
        (nx.Graph([("a", "\x1b")]), "out.graphml", TopologyError),
    ],
)
def test_refusals_write_nothing(graph, name, error, tmp_path):
    with pytest.raises(error):
        save_topology(graph, tmp_path / name)
    assert not list(tmp_path.iterdir())
