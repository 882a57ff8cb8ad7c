"""Each format's sample, and each way of saving it, gives the network that is in it."""

import gzip
from pathlib import Path

import networkx as nx
import pytest
from readwrite.samples import FILES, RHINE, SAVINGS, links, noticed

from ftroute import FormatError, LimitError, ParameterError, TopologyError, load_topology

SAMPLES = {
    "plain.graphml": "graphml",
    "yed.graphml": "graphml",
    "zoo.gml": "gml",
    "links.json": "json",
    "edges.json": "json",
    "graphviz.dot": "dot",
    "sndlib.txt": "sndlib",
    "sndlib.xml": "sndlib-xml",
    "repetita.graph": "repetita",
    "links.txt": "edgelist",
    "links.csv": "edgelist",
    "links.tsv": "edgelist",
    "networkx.edgelist": "edgelist",
    "spreadsheet.csv": "edgelist",
    "cabling.csv": "edgelist",
    "counted.txt": "counted",
    "tuples.txt": "tuples",
    "multiline.adjlist": "adjlist",
    "lab.clab.yml": "containerlab",
    "miniedit.mn": "miniedit",
    "p4app.json": "p4",
    "onos.json": "controller",
    "annotated.txt": "ndnsim",
    "model.csv": "pyntm",
    "pajek.net": "pajek",
    "gephi.gexf": "gexf",
    "cytoscape.cyjs": "cytoscape",
    "adjacency.json": "adjacency-json",
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_every_sample_however_saved_and_named(sample, saving, load):
    graph = load(SAVINGS[saving]((FILES / sample).read_text(encoding="utf-8")))
    assert graph.graph["format"] == SAMPLES[sample]
    assert sorted(graph) == ["Bonn", "Köln", "Mainz", "Trier"]
    assert links(graph) == RHINE
    assert list(graph["Köln"]["Bonn"]) == [0, 1]


# Cut at the end of a line, these are whole files of a smaller network.
OPEN_ENDED = ("edgelist", "containerlab", "ndnsim", "pyntm", "pajek", "adjlist")


@pytest.mark.parametrize("sample", [x for x, kind in SAMPLES.items() if kind not in OPEN_ENDED])
def test_a_cut_off_file_is_refused(sample, load):
    text = (FILES / sample).read_text(encoding="utf-8")
    with pytest.raises(TopologyError, match=r"network, line \d+"):
        load(text[: len(text) * 3 // 5])


@pytest.mark.parametrize("sample", ["plain.graphml", "zoo.gml", "sndlib.txt", "sndlib.xml"])
def test_longitude_and_latitude(sample):
    graph = load_topology(FILES / sample)
    assert graph.graph["geographic"]
    assert graph.nodes["Köln"]["pos"] == (6.96, 50.94)


def test_yed_positions_are_a_drawing_and_its_arrows_mean_nothing():
    graph = load_topology(FILES / "yed.graphml")
    assert (graph.graph["geographic"], graph.nodes["Bonn"]["pos"]) == (False, (100, -30))
    assert noticed(graph, "kept 1 pair")
    assert load_topology(FILES / "yed.graphml", directions="merge").number_of_edges() == 4


@pytest.mark.parametrize("name", ["weights.intra", "renamed"])
def test_rocketfuel(name, load):
    graph = load((FILES / "weights.intra").read_bytes(), name=name)
    assert links(graph) == [("Bad+Ems,+RP1", "Bad+Ems,+RP2", 2.5), ("Bad+Ems,+RP2", "Bonn,+NW3", 5)]
    assert noticed(graph, "unequal weights")


def test_caida_relationships_are_not_weights():
    graph = load_topology(FILES / "as-rel.txt")
    assert [weight for *_, weight in links(graph)] == [1, 1, 1]
    assert graph["64497"]["64496"][0]["provider"] == "64496"
    assert graph["64497"]["64498"][0]["relationship"] == "peer"


@pytest.mark.parametrize(
    "text",
    [
        'graph [ node [ id 1 label "X" ] node [ id 2 label "X" ] node [ id 3 ]'
        " edge [ source 1 target 2 ] ]",
        '{"nodes": [{"id": 1, "label": "X"}, {"id": 2, "name": " X"}, {"id": 3}],'
        ' "links": [[1, 2]]}',
        "graph { 1 [label=X]; 2 [label=X]; 3; 1 -- 2 }",
    ],
)
def test_nodes_with_one_label_stay_apart(text, load):
    graph = load(text)
    assert list(graph) == ["X@1", "X@2", "3"]
    assert noticed(graph, "2 nodes share a label")
    assert noticed(graph, "1 node with no label")


def test_a_made_up_name_never_takes_a_real_one(load):
    graph = load('graph { 1 [label=X]; 2 [label=X]; 3 [label="X@1"]; 1 -- 3 }')
    assert len(graph) == 3
    assert list(graph["X@1"]) == ["X@1.2"]


def test_dot_chains_groups_and_strictness(load):
    graph = load(
        "strict digraph { a -> b -> {c d}; b -> a; a -> b [weight=3]; e [label=<<b>x</b>>] }"
    )
    assert links(graph) == [("a", "b", 2), ("b", "c", 1), ("b", "d", 1)]
    assert "e" in graph
    assert noticed(graph, "strict")


def test_json_ends_by_position_beside_numbered_ids(load):
    graph = load('{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}')
    assert links(graph) == [("1", "2", 1)]
    assert noticed(graph, "as positions")


def test_json_positions_lists_and_nested_data(load):
    graph = load(
        '{"nodes": [{"id": "a"}, {"id": [0, 1]}],'
        ' "links": [{"source": 0, "target": 1, "srlg": ["x", "y"], "more": {}}]}'
    )
    assert graph["a"]["0,1"][0] == {"srlg": "x;y", "weight": 1}
    assert noticed(graph, "nested data: 'more'")


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_edgelist])
def test_what_networkx_writes(write, tmp_path):
    original = nx.MultiGraph(nx.relabel_nodes(nx.gnm_random_graph(30, 90, seed=1), "n{}".format))
    original.add_edges_from([*list(original.edges())[:5], ("n3", "n3")])
    for number, (*_, attributes) in enumerate(original.edges(data=True)):
        attributes["weight"] = number / 8
    write(original, tmp_path / "graph")
    assert links(load_topology(tmp_path / "graph")) == links(original)


@pytest.mark.parametrize(
    "doctype",
    ['[<!ENTITY x "boom">]', '[<!ENTITY x SYSTEM "secret.txt">]', 'SYSTEM "secret.txt"'],
)
def test_xml_entities_are_not_expanded(doctype, load, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("secret.txt").write_text('<!ENTITY x "boom">')
    node = '<node id="a"><data key="label">&x;</data></node>'
    with pytest.raises(TopologyError, match="not expanded"):
        load(f"<!DOCTYPE graphml {doctype}><graphml><graph>{node}</graph></graphml>")


@pytest.mark.parametrize(
    ("content", "error", "message"),
    [
        ("", TopologyError, "no nodes"),
        ("<svg><g/></svg>", TopologyError, "'svg' is not GraphML, GEXF or SNDlib"),
        ("<graphml><node id='a'/>\n<node id='a'/></graphml>", TopologyError, "line 2: two nodes"),
        ("<graphml><hyperedge/></graphml>", TopologyError, "hyperedge"),
        ("<graphml><edge source='a'/></graphml>", TopologyError, "no target"),
        ("graph [\n edge [ source 1 ] ]", TopologyError, "line 2: this edge needs"),
        ("graph { sw-1 -- b }", TopologyError, "in double quotes"),
        ("graph { a } graph { b }", TopologyError, "expected the end"),
        ('{"a": 1}', TopologyError, "not node-link JSON"),
        ('{"links": [], "links": []}', TopologyError, "'links' twice"),
        ('{"links": [["a", "\\ud800"]]}', TopologyError, "surrogate"),
        ("DEMANDS 1\nlabel src dest bw\nd 0 1 5", TopologyError, "traffic matrix"),
        (b"\x89FTR\0\1", FormatError, "load_network"),
        (b"PK\3\4", FormatError, "save the sheet as CSV"),
        (b"a b\nc d e f g h i j k l m n o p\0", FormatError, "line 2: a zero byte"),
        (gzip.compress(b"a b\n" * 99, mtime=0)[:-9], FormatError, "damaged or cut off"),
        ("graph { " + "x" * 1001 + " }", LimitError, "1,000 characters"),
    ],
)
def test_refusals(content, error, message, load):
    with pytest.raises(error, match=message):
        load(content)


def test_the_format_can_be_named(load):
    assert links(load("1|2|0\n2|3|0", format="csv")) == [("1", "2", 0), ("2", "3", 0)]
    with pytest.raises(ParameterError, match="graphml, gexf, gml"):
        load("a b", format="xls")


@pytest.mark.parametrize("delimiter", "\t ,")
def test_a_pyntm_model_may_have_commas_after_its_rows(delimiter, load):
    text = (FILES / "model.csv").read_text(encoding="utf-8").replace("\t", delimiter)
    assert links(load(text.replace("\n", ",,,\n"))) == RHINE
