"""What networkx, SciPy and pyNTM write or read is the network that ftroute reads."""

import json
import random

import networkx as nx
import numpy as np
import pytest
import scipy.io
from readwrite.samples import FILES, MISLEADING, links, noticed

from ftroute import TopologyError, load_topology


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


WRITERS = {
    "gexf": nx.write_gexf,
    "pajek": nx.write_pajek,
    "adjacency-json": as_json(nx.adjacency_data),
    "cytoscape": as_json(nx.cytoscape_data),
    "adjlist": nx.write_multiline_adjlist,
}


def weighted(graph, seed):
    rng = random.Random(seed)
    for *_, link in graph.edges(data=True):
        link["weight"] = rng.randint(1, 999) / 4
    return graph


@pytest.mark.parametrize("format", WRITERS)
def test_what_networkx_writes(format, tmp_path):
    for seed in range(10):
        graph = nx.MultiGraph(nx.gnm_random_graph(12, 14, seed))
        graph.add_edges_from([(0, 1), (1, 0), (2, 2)])
        graph = weighted(nx.relabel_nodes(graph, "Köln {}".format if seed % 2 else str), seed)
        WRITERS[format](graph, tmp_path / "graph")
        read = load_topology(tmp_path / "graph")
        assert (read.graph["format"], list(read)) == (format, list(graph))
        assert links(read) == links(graph)


@pytest.mark.parametrize(
    "write",
    [
        *(write for name, write in WRITERS.items() if name != "pajek"),
        nx.write_edgelist,
        nx.write_weighted_edgelist,
        lambda graph, path: nx.write_edgelist(graph, path, delimiter=":"),
        lambda graph, path: nx.write_weighted_edgelist(graph, path, delimiter=","),
        lambda graph, path: path.write_text(str(list(graph.edges(data=True)))),
    ],
)
def test_tuples_as_names(write, tmp_path):
    graph = weighted(nx.grid_2d_graph(3, 4), 0)
    write(graph, tmp_path / "grid")
    read = load_topology(tmp_path / "grid")
    nodes = {name: tuple(map(int, name.strip("()").split(","))) for name in read}
    assert links(nx.relabel_nodes(read, nodes)) == links(graph)


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_what_scipy_and_numpy_write(dense, symmetry, tmp_path):
    graph = weighted(nx.gnm_random_graph(9, 8, 1), 1)
    matrix = nx.to_scipy_sparse_array(graph)
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix.toarray() if dense else matrix, symmetry=symmetry)
    read = nx.relabel_nodes(load_topology(tmp_path / "a.mtx"), lambda name: int(name) - 1)
    assert (list(read), links(read)) == (list(graph), links(graph))
    np.savetxt(tmp_path / "a.txt", matrix.toarray())
    assert links(nx.relabel_nodes(load_topology(tmp_path / "a.txt"), int)) == links(graph)
    nx.to_pandas_adjacency(graph).to_csv(tmp_path / "a.csv")
    assert links(nx.relabel_nodes(load_topology(tmp_path / "a.csv"), int)) == links(graph)


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,,2,\nb,2,,3\nc,,3,",
        "Costs\nnode;c;b;a\na;inf;2;0\nb;3,0;0;2\nc;0;3;-",
        "a b c\n0 2 0\n0 0 3\n0 0 0",
        "a 0 2 0\nb 2 0 3\nc 0 3 0",
        '*Vertices 3\n1 a\n2 b\n3 "c"\n*Matrix\n0 2 0\n2 0 3\n0 0 0',
        "*Vertices 3 2\n1 a\n2 c\n3 b\n*Matrix\n2\n3\n*Partition x\n*Vertices 3\n1\n1\n2",
        '{"nodes": {"a": {}, "b": {}, "c": {}},'
        ' "links": [["a", "b", 2], ["b", "c", {"weight": 3}]]}',
        '[{"from": "a", "to": "b", "properties": {"cost": 2}},'
        ' {"from": "b", "to": "c", "cost": 3}]',
        '{"nodes": [{"id": 7, "name": "a"}, {"id": 8, "name": "b"}, {"id": 9, "name": "c"}],'
        ' "links": [["a", "b", 2], ["b", "c", 3]]}',
        '[{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"id": "c"}},'
        ' {"data": {"source": "a", "target": "b", "weight": 2}},'
        ' {"data": {"source": "b", "target": "c", "weight": 3}}]',
    ],
)
def test_one_path_in_many_layouts(text, load):
    graph = load(text)
    assert (len(graph), links(graph)) == (3, [("a", "b", 2), ("b", "c", 3)])


def test_a_long_list_of_links_on_one_line(load):
    assert load(str(list(nx.path_graph(6000).edges))).size() == 5999


def test_pajek_lists_and_shared_labels(load):
    graph = load('*Vertices 4\n1 "x"\n2 "x"\n*Edgeslist\n1 2 3\n2 3')
    assert list(graph) == ["x@1", "x@2", "3", "4"]
    assert links(graph) == [("3", "x@1", 1), ("3", "x@2", 1), ("x@1", "x@2", 1)]


def test_counts_bring_in_the_nodes_without_links(load):
    assert sorted(load("5 3\n1 2\n2 4\n4 1")) == ["1", "2", "3", "4", "5"]
    assert sorted(load("4 4 2\n0 1 7\n1 2 7")) == ["0", "1", "2", "3"]


def test_positions_and_attributes(load):
    assert load_topology(MISLEADING / "generator.inet").nodes["1"]["pos"] == (400, 700)
    brite = load((MISLEADING / "generator.brite").read_text().replace("100 10\n", "100 10\0\n"))
    assert brite["0"]["1"][0] == {"length": 3, "delay": 0.01, "bandwidth": 10, "weight": 3}
    annotated = load_topology(FILES / "annotated.txt")
    assert annotated.nodes["Bonn"] == {"city": "NRW", "pos": (7.1, 50.73)}
    gexf = load_topology(FILES / "gephi.gexf")
    assert (gexf["Köln"]["Bonn"][0]["capacity"], gexf["Bonn"]["Mainz"][0]["capacity"]) == (10, 40)
    assert gexf.nodes["Bonn"]["pos"] == (2, 7)
    assert load_topology(FILES / "cytoscape.cyjs").nodes["Bonn"]["pos"] == (2, 7)


@pytest.mark.parametrize("separator", ["\t", ",", "   "])
def test_a_pyntm_model_brings_demands_and_risk_groups(separator, load):
    text = (FILES / "model.csv").read_text(encoding="utf-8").replace("\t", separator)
    graph = load(text + "\nrsvp_lsp_table\nsource\nKöln\n")
    assert graph.graph["demands"] == {("Köln", "Mainz"): 35}
    assert noticed(graph, "left out RSVP_LSP_TABLE")
    circuits = graph["Köln"]["Bonn"].values()
    found = {(x["weight"], x["source_port"], x["target_port"], x["srlg"]) for x in circuits}
    assert found == {(1.5, "east", "up", "bridge;duct"), (2, "west", "down", "tunnel")}


@pytest.mark.peer
def test_a_model_is_what_pyntm_reads(tmp_path):
    from pyNTM import FlexModel

    graph = nx.MultiGraph(nx.petersen_graph())
    graph.add_edges_from([(0, 1), (0, 1)])
    rows = [
        f"n{a}\tn{b}\tto{b}-{circuit}\t{circuit + 1}\t{100 + circuit}\t{circuit}\n"
        for circuit, (u, v) in enumerate(graph.edges())
        for a, b in ((u, v), (v, u))
    ]
    random.Random(0).shuffle(rows)
    (path := tmp_path / "model.csv").write_text(
        "INTERFACES_TABLE\nnode\tremote\tname\tcost\tcapacity\tcircuit_id\n"
        + "".join(rows)
        + "\nNODES_TABLE\nname\tlon\tlat\nn0\t1\t2\nalone\t3\t4\n"
        + "\nDEMANDS_TABLE\nsource\tdest\ttraffic\tname\nn0\tn7\t12\tone\n"
    )
    model, read = FlexModel.load_model_file(str(path)), load_topology(path)
    model.update_simulation()
    assert set(read) == {node.name for node in model.node_objects}
    theirs = [circuit.get_circuit_interfaces(model) for circuit in model.circuit_objects]
    assert {(a.cost, a.capacity, frozenset((a.name, b.name))) for a, b in theirs} == {
        (x["weight"], x["capacity"], frozenset((x["source_port"], x["target_port"])))
        for *_, x in read.edges(data=True)
    }
    assert read.graph["demands"] == {
        (x.source_node_object.name, x.dest_node_object.name): x.traffic
        for x in model.demand_objects
    }


@pytest.mark.parametrize("name", ["generator.inet", "generator.brite", "weighted.mtx"])
def test_a_file_with_counts_that_lacks_its_last_line_is_refused(name, load):
    with pytest.raises(TopologyError, match=r"line \d+: promises . links but has"):
        load("\n".join((MISLEADING / name).read_text().splitlines()[:-1]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 3 1", "2 rows and 3 columns"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 1 1", "complex"),
        ("%MatrixMarket matrix coordinate pattern general\n2 2 1\n0 1", "line 3: .*number '0'"),
        ("*Vertices 2\n*Arcs\n1 3", "line 3: there is no node number '3'"),
        ('<gexf><graph><nodes><node id="a"/><node id="a"/></nodes></graph></gexf>', "two nodes"),
        ('<!DOCTYPE gexf [<!ENTITY a "b">]><gexf/>', "entities"),
        ("<gexf></gexf>", "not valid GEXF"),
        ('{"nodes": [{"id": 1}], "adjacency": []}', "one list for each"),
        ("(0, 1)\n(1, 2, x)", r"line 2: expected \(A, B\)"),
    ],
)
def test_refusals(text, message, load):
    with pytest.raises(TopologyError, match=message):
        load(text)
