"""Traffic matrices."""

import networkx as nx
import pytest
from readwrite.samples import FILES

from ftroute import TopologyError, UnknownNodeError, load_demands, load_topology

TRAFFIC = {("Köln", "Mainz"): 12.5, ("Trier", "Bonn"): 3}


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", graph=None):
        path, notices = tmp_path / "traffic", []
        path.write_text(text, encoding=encoding)
        graph = graph or load_topology(FILES / "repetita.graph")
        return load_demands(path, graph, on_notice=notices.append), notices

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "sample", ["traffic.csv", "matrix.csv", "repetita.demands", "sndlib.txt", "sndlib.xml"]
)
def test_samples(sample, encoding, read):
    assert read((FILES / sample).read_text(encoding="utf-8"), encoding)[0] == TRAFFIC


@pytest.mark.parametrize(
    "text",
    [
        "Köln Mainz 12.5\nTrier Bonn 3",
        "Peak hour\n\nMbit/s;To;From\n12,5; Mainz;Köln\n;;\n3;Bonn;Trier",
        "Peak hour;;\nfrom \\ to;Mainz;Bonn\nKöln;12,5;0\nTrier;;3",
        ",MAINZ,BONN,Total\nKöln,12.5,,12.5\nTrier,0,3,3\nTotal,12.5,3,15.5",
        "      Köln Bonn Mainz Trier\nKöln 0 0 12.5 0\nTrier 0 3 0 0",
    ],
)
def test_layouts(text, read):
    assert read(text)[0] == TRAFFIC


def test_a_topology_brings_its_own():
    assert load_topology(FILES / "sndlib.xml").graph["demands"] == TRAFFIC


def test_directions_stay_apart_and_repeats_add_up(read):
    demands, notices = read("0 1 1\n1 0 2\n0 1 4", graph=nx.path_graph(3))
    assert demands == {(0, 1): 5, (1, 0): 2}
    assert notices == ["added 1 demand to an earlier one for the same pair"]


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("Bonn,Mainz,1\nBonn,Triert,2", UnknownNodeError, "line 2: .*did you mean 'Trier'"),
        ("DEMANDS 1\nlabel src dest bw\nd 0 4 1", UnknownNodeError, "line 3"),
        ("Bonn,Mainz,-1", TopologyError, "line 1: the demand"),
        ("Bonn,Mainz", TopologyError, "which column is the volume"),
        (",Bonn,Mainz\nBonn,0,1,2", TopologyError, "line 2: 3 volumes"),
        ("Boon,Mainz,1\nBonn,Trier,2", UnknownNodeError, "line 1: .*did you mean 'Bonn'"),
        ("", TopologyError, "no demands"),
    ],
)
def test_refusals(text, error, message, read):
    with pytest.raises(error, match=message):
        read(text)
