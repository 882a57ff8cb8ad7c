import networkx as nx
import pytest

import ftroute
from ftroute import Selection


@pytest.fixture
def graph():
    graph = nx.MultiGraph([("Köln", "New York"), ("New York", 7), ("New York", 7), (7, "Oslo")])
    nx.set_node_attributes(graph, {"Köln": "DE", "Oslo": "NO", 7: "Korea, Republic of"}, "Country")
    graph.nodes["Oslo"]["asn"] = 224.0
    graph.edges[7, "Oslo", 0].update(country="NO", srlg="north;sea")
    return graph


@pytest.mark.parametrize(
    ("where", "links", "nodes"),
    [
        ("country=de", 0, ["Köln"]),
        (" Country = NO ", 1, ["Oslo"]),
        ("node.country=NO", 0, ["Oslo"]),
        ("link.country=NO", 1, []),
        ("country=Korea, Republic of", 0, [7]),
        ("asn=224", 0, ["Oslo"]),
        ("srlg=sea", 1, []),
    ],
)
def test_selecting_by_attribute(graph, where, links, nodes):
    found = ftroute.select(graph, where)
    assert ([set(x[:2]) for x in found.links], list(found.nodes)) == ([{7, "Oslo"}] * links, nodes)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("contry=DE", "no node or link has the attribute 'contry'; did you mean 'country'"),
        ("country=DEU", "has 'DEU' as its country; did you mean 'DE'"),
        ("country=Peru", "there are 'DE'"),
        ("link.asn=224", "no link has the attribute 'asn'"),
        ("country", "ATTRIBUTE=VALUE"),
    ],
)
def test_what_matches_nothing_gets_the_near_matches(graph, where, message):
    with pytest.raises(ftroute.ParameterError, match=message):
        ftroute.select(graph, where)


TABLE = """\
set,source,target,key,node,where
west,Köln,New York,,,
WEST,,,,Oslo,
,7,New York,1,,
north,,,,,srlg=north
"""


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode(),
        lambda text: text.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: (
            "Planned works\n\n" + text.title().replace("West", "west").replace("North,", "north,")
        ).encode(),
    ],
)
def test_a_file_of_sets(graph, tmp_path, save):
    (tmp_path / "sets").write_bytes(save(TABLE))
    sets = ftroute.load_sets(tmp_path / "sets", graph, on_notice=lambda _: None)
    assert sets == {
        "west": Selection((("Köln", "New York", 0), ("New York", 7, 1)), ("Oslo",)),
        "north": Selection(((7, "Oslo", 0),)),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty|header"),
        ("Köln,New York\n", "starts with a header"),
        ("set,node\n", "holds no sets"),
        ("set,node\n,Oslo\n", "line 2: the first row must name its set"),
        ("set,node\na,Osloo\n", "line 2: unknown node 'Osloo'; did you mean 'Oslo'"),
        ("set,node\na,Oslo,Köln\n", "line 2: 3 cells"),
        ("set,source,target\na,Oslo\n", "needs a source and a target"),
        ("set,source,target\na,7,New York\n", 'use a column "key", where KEY is one of 0, 1'),
        ("set,node,router\na,Oslo,7\n", "second column"),
        ("set,node,version\na,Oslo,2\n", "reads version 1"),
    ],
)
def test_a_bad_file_gets_its_cause(graph, tmp_path, text, message):
    (tmp_path / "sets.csv").write_text(text, encoding="utf-8")
    with pytest.raises(ftroute.FtrouteError, match=message):
        ftroute.load_sets(tmp_path / "sets.csv", graph)
