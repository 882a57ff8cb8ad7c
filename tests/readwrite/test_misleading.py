"""Files that pass for an edge list, or for node-link JSON, give the right network or a refusal."""

import random

import networkx as nx
import pytest
from readwrite.samples import FILES, MISLEADING, SAVINGS, links, noticed

from ftroute import TopologyError, load_demands, load_topology

# The format, nodes, links and total weight.
RIGHT = {
    "all-costs-zero.dot": ("dot", 3, 3, 0),
    "annotated.txt": ("ndnsim", 3, 3, 9),
    "app-topology.json": ("p4", 3, 3, 6),
    "cabling-colon.csv": ("edgelist", 3, 3, 3),
    "cabling-local-remote.csv": ("edgelist", 3, 3, 9),
    "cabling-ports.csv": ("edgelist", 3, 3, 3),
    "controller-links.json": ("controller", 3, 3, 3),
    "counts-first.txt": ("counted", 4, 5, 5),
    "editor.mn": ("miniedit", 3, 2, 2),
    "generator.brite": ("brite", 3, 3, 12),
    "generator.inet": ("inet", 4, 4, 2163),
    "keyed-nodes.json": ("json", 3, 3, 3),
    "lab.clab.yml": ("containerlab", 3, 3, 3),
    "matrix-asymmetric.txt": ("matrix", 3, 3, 9.5),
    "matrix-upper.txt": ("matrix", 4, 4, 4),
    "model-tables.csv": ("pyntm", 3, 2, 5),
    "neighbours-colon.txt": ("adjlist", 4, 4, 4),
    "nested-weight.json": ("json", 3, 3, 9),
    "nx-adjacency.json": ("adjacency-json", 4, 5, 21),
    "nx-grid-tuples.edgelist": ("tuples", 4, 4, 4),
    "nx-pajek.net": ("pajek", 4, 5, 21),
    "nx.adjlist": ("adjlist", 4, 5, 5),
    "ospf-column.csv": ("edgelist", 3, 3, 60),
    "ryu-links-bare.json": ("controller", 3, 3, 3),
    "switch-ports.json": ("p4", 4, 4, 4),
    "triples.json": ("json", 3, 3, 9),
    "tuples.txt": ("tuples", 4, 4, 4),
    "unplaced.graph": ("repetita", 4, 4, 4),
    "weighted.mtx": ("mtx", 4, 5, 21),
}
REFUSED = {
    "custom-topo.py.txt": "Python source.*live --custom",
    "roads.gr": "DIMACS.*--columns",
    "routers.cch": r"Rocketfuel \.cch.*weights\.intra",
}


def figures(graph):
    return graph.graph["format"], len(graph), graph.size(), graph.size("weight")


def test_every_file_has_its_expectation():
    assert {path.name for path in MISLEADING.iterdir()} == {*RIGHT, *REFUSED}


@pytest.mark.parametrize("name", RIGHT)
def test_the_right_network_however_saved_and_named(name, load):
    assert figures(load_topology(MISLEADING / name)) == RIGHT[name]
    for saving, save in SAVINGS.items():
        assert figures(load(save((MISLEADING / name).read_text()))) == RIGHT[name], saving


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_by_name(name):
    with pytest.raises(TopologyError, match=REFUSED[name]):
        load_topology(MISLEADING / name)


def test_a_guess_is_told_and_can_be_overruled():
    for name, rows in ("matrix-asymmetric.txt", 3), ("counts-first.txt", 6):
        assert noticed(load_topology(MISLEADING / name), "--format edgelist")
        assert load_topology(MISLEADING / name, format="edgelist").size() == rows
        assert load_topology(MISLEADING / name, header=False).size() == rows


def test_a_node_at_zero_zero_in_repetita_has_no_position():
    graph = load_topology(MISLEADING / "unplaced.graph", weight="great-circle")
    assert "pos" not in graph.nodes["3_elm"]
    assert graph.size("weight") == pytest.approx(365, abs=1)
    assert noticed(graph, "2 links without coordinates at both ends (the median")


def test_free_links_are_told():
    assert noticed(load_topology(MISLEADING / "all-costs-zero.dot"), "every link is free")
    graph = load_topology(MISLEADING / "all-costs-zero.dot", weight="inverse-capacity")
    assert graph.size("weight") == 21
    assert not noticed(graph, "free")


@pytest.mark.parametrize(
    ("columns", "cells", "weight"),
    [
        ("isis_metric", "7", 7),
        ("IGP cost", "7", 7),
        ("te-metric", "7", 7),
        ("ospf,distance", "7,3", 3),
        ("ospf", "0", 1),
        ("ospf", "yes", 1),
        ("ospf_area", "7", 1),
    ],
)
def test_a_protocols_metric_is_a_weight(columns, cells, weight, load):
    assert links(load(f"from,to,{columns}\na,b,{cells}")) == [("a", "b", weight)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"name": "x", "project_id": "1", "topology": {"links": []}}', "GNS3.*containerlab"),
        ('<mxfile host="x"><diagram/></mxfile>', "draw.io.*GraphML"),
        (
            "r1# show\n\n  OSPF Router with ID (10.0.0.1)\n  LS age: 4",
            "OSPF database lacks.*show ip ospf database router",
        ),
        ("IS-IS Level-2 link-state database:\nr1.00-00 *  99", "IS-IS database lacks.*detail"),
        ("IS-IS Instance: 1 VRF: default\n  IS-IS Level 2 Link State Database", "lacks.*detail"),
        ("lab:\n  title: x\nnodes:\n  - id: n0\n    node_definition: iosv", "CML.*start the lab"),
        ('<lab name="x" version="1">\n<topology><nodes/></topology></lab>', "EVE-NG.*start the"),
        ("node n1 {\n    type router\n}", "CORE.*start the lab"),
        ('<scenario name="x">\n <networks/></scenario>', "CORE.*start the lab"),
        ("c roads\np edge 2 1\ne 1 2", "DIMACS"),
        ("import networkx as nx\ng = nx.Graph()", "Python source"),
        ("LEDA.GRAPH\nvoid\nvoid\n-2", "LEDA"),
        ("DL n=2\ndata:\n0 1\n1 0", "UCINET"),
        ("nodes:\n  - r1\n  - r2\nlinks:\n  - r1-r2", "YAML is read as containerlab"),
        ("4 4\n2 3 4\n1 3\n1 2\n1", "line 1: .*METIS"),
        ("4 4\n2 4\n1 3\n2 4\n1 3", "line 1: .*METIS"),
        ("4 9\n0 1\n1 2\n2 3\n3 0\n0 2", "line 1: .*9 links, but 5 rows"),
        ("5 4\n4 2\n2 0\n0 3\n3 1", "line 1: .*--format counted"),
        ("4 4\n0 100 900\n1 400 700\n2 800 650", "line 1: .*cut off"),
        ("0 100 900\n1 400 700\n2 800 650\n0 1 360\n1 2 403", "line 4: .*table of nodes"),
        ("1 ash\n2 birch\n3 cedar\n#\n1 2\n2 3", "line 5: .*TGF"),
        ("ash 1.5 2\nbirch 3.1 4", "line 1: .*measurements"),
        ("uid,idx,name,kv,load,area\n0,1,1,69,2,1\n1,2,2,69,3,1", "cannot tell which two"),
        ("id,name,lat,lon\n1,ash,1.5,2", "cannot tell which two"),
        ("link ash birch\nlink birch cedar", "line 1: .*keyword.*--columns"),
        ("ash -- birch\nbirch -- cedar", "line 1: .*arrow.*--columns"),
        ("host = ash\nport = 3", "line 1: '=' is no node"),
        ("a b\n" * 300 + "{'a': 1} {'b': 2}", "line 301: .*no node"),
        ("h1-eth0<->s1-eth1 (OK OK)\nh2-eth0<->s1-eth2 (OK OK)", "line 1: .*no node"),
        ("1\t2,3\n2\t1,3\n3\t1,2", "line 1: .*adjacency list"),
        ("0 1 2 3\n1 4 5 6\n2 7", "line 3: .*change in length.*--format adjlist"),
        ("0\n1 0\n1 1 0\n0 1 1 0", "triangle"),
        ("0 1 0 1\n1 0 1 0\n0 1 0 1", "line 1: .*not square"),
        ("1 2 3 4\n5 6 7 8\n9 8 7 6\n5 4 3 2", "line 1: .*--format matrix"),
        ("to,1,2,3\n1,0,1,1\n2,1,0,1\n3,1,1,0\nTotal,2,2,2", "line 1: .*no totals"),
        ("[[0, 1, 1], [1, 0, 1], [1, 1, 0]]", "adjacency matrix"),
        ('{"links": [{"source": {"x": 1}, "target": {"x": 2}}]}', "is an object.*--format"),
        ('{"nodes": ["a", "b"], "links": [["a:1", "b:1"]]}', "no link mentions a declared node"),
        (
            '<graphml><graph><node id="a"/><edge source="x" target="y"/></graph></graphml>',
            "line 1: no link mentions a declared node",
        ),
    ],
)
def test_what_is_no_edge_list_is_refused_for_its_cause(text, message, load):
    with pytest.raises(TopologyError, match=message):
        load(text)


def test_the_way_forward_works(load):
    dimacs = load("a 1 2 5\na 2 1 5", columns="letter,source,target,weight")
    assert links(dimacs) == [("1", "2", 5)]
    assert links(load("a -- b", columns="source,arrow,target")) == [("a", "b", 1)]
    assert load("5 4\n4 2\n2 0\n0 3\n3 1", format="counted").size() == 4
    assert load("0 1 2 3\n1 4 5 6\n2 7", format="adjlist").size() == 7


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n1 0",
        "0 1 5\n0 2 3\n1 2 4",
        "1 2 3\n2 3 1\n3 1 2",
        "0 1 2\n1 2 3\n2 3 1\n3 0 2",
        "5 4\n4 3\n3 2\n2 1\n1 0",
        "a b 1\na c 2\na d 3",
        "s1 h1\ns2 h2\ns3 h3\ns1 s2 10\ns2 s3 10",
        "1.0 2.0 0.5\n2.0 3.0 0.5",
        "# made by nx.add_edge(a, b) from show ip ospf database\nrouter link\nlink x",
        "Bonn (old),Mainz\nMainz,Trier [2]",
        "fe80::1 fe80::2\nfe80::2 fe80::3",
        "from,to,note\na,b,net.addLink(a)\nb,c,see the IS-IS database",
    ],
)
def test_an_edge_list_that_resembles_something_else_stays_one(text, load):
    assert links(load(text)) == links(load(text, format="edgelist"))


def test_demands_are_never_taken_for_another_table(tmp_path):
    (path := tmp_path / "demands").write_text("0 1 5\n2 0 3\n1 2 0\n")
    assert load_demands(path, nx.path_graph(3)) == {(0, 1): 5, (2, 0): 3, (1, 2): 0}
    path.write_text("a:1 b:1 5\n")
    assert load_demands(path, nx.path_graph(["a:1", "b:1"])) == {("a:1", "b:1"): 5}
    model = load_topology(FILES / "model.csv")
    assert load_demands(FILES / "model.csv", model, on_notice=print) == {("Köln", "Mainz"): 35}


@pytest.mark.parametrize(
    ("text", "nodes"), [("0 1 2\n1 0 3\n2 3 0", 4), (",x,y,z\nx,0,1,2\ny,4,0,3\nz,2,3,0", "abc")]
)
def test_a_traffic_matrix_without_the_nodes_names_is_refused(text, nodes, tmp_path):
    (path := tmp_path / "demands").write_text(text)
    with pytest.raises(TopologyError, match="looks like a matrix"):
        load_demands(path, nx.path_graph(nodes))


def as_matrix(graph):
    return [[graph[u][v]["weight"] if v in graph[u] else 0 for v in graph] for u in graph]


LAYOUTS = {
    "edgelist": lambda g: list(g.edges(data="weight")),
    "counted": lambda g: [(len(g), g.size()), *g.edges(data="weight")],
    "matrix": as_matrix,
    "named matrix": lambda g: [("", *g), *((u, *x) for u, x in zip(g, as_matrix(g), strict=True))],
    "adjlist": lambda g: [line.split() for line in nx.generate_adjlist(g)],
    "adjlist both ways": lambda g: [(u, *g[u]) for u in g],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_networks_in_each_plain_layout(layout, load):
    rng = random.Random(layout)
    for _ in range(100):
        graph = nx.connected_watts_strogatz_graph(
            rng.randint(6, 30), rng.choice((2, 4)), 0.4, 9, rng
        )
        name = rng.choice((str, lambda x: str(x + 1), "s{}".format, lambda x: str(64500 + 7 * x)))
        graph = nx.relabel_nodes(graph, name)
        most = 1 if "adjlist" in layout else rng.choice((1, 5, 900))
        nx.set_edge_attributes(graph, {x: rng.randint(1, most) for x in graph.edges}, "weight")
        delimiter = rng.choice(" \t,;")
        read = load("\n".join(delimiter.join(map(str, row)) for row in LAYOUTS[layout](graph)))
        if layout == "matrix":
            read = nx.relabel_nodes(read, dict(zip(read, graph, strict=True)))
        assert links(read) == links(graph)
