"""Tables that give each link's area or level."""

import json

import pytest
from readwrite.samples import links, noticed, workbook

from ftroute._notation.spelling import plain

HEADERS = ["Area", "OSPF area", "area_id", "Area ID", "IS-IS level", "Level", "Area (OSPF)"]


def areas(graph):
    """Each link's attributes whose names have to do with areas."""
    return sorted(
        [
            str(value)
            for name, value in link.items()
            if "area" in name.lower() or "level" in name.lower()
        ]
        for *_, link in graph.edges(data=True)
    )


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("kind", ["csv", "workbook", "json"])
def test_the_column_arrives_and_is_no_weight(header, kind, load):
    top, *rows = table = [["source", "target", header], ["a", "b", 2], ["b", "c", 1]]
    content = {
        "csv": "".join(",".join(map(str, row)) + "\n" for row in table),
        "workbook": workbook(Links=table),
        "json": json.dumps([dict(zip(top, row, strict=True)) for row in rows]),
    }
    graph = load(content[kind])
    assert links(graph) == [("a", "b", 1), ("b", "c", 1)]
    assert areas(graph) == [["1"], ["2"]]
    assert plain(header) in map(plain, graph["a"]["b"][0])
    assert not noticed(graph, "--weight can choose")


def test_under_a_header_in_other_words(load):
    assert links(load("depuis,vers,area\na,b,0\nb,c,7\n")) == [("a", "b", 1), ("b", "c", 1)]


def test_two_levels_are_no_decimal_number(load):
    graph = load('source,target,cost,level\na,b,1.500,"1,2"\nb,c,2,2\n')
    assert areas(graph) == [["1,2"], ["2"]]
    assert links(graph)[0] == ("a", "b", 1.5)


@pytest.mark.parametrize(
    ("there", "back", "kept"),
    [
        ("1", "0.0.0.1", "1"),
        ("backbone", "0", "backbone"),
        ("", "3", "3"),
        ("both", "L1/L2", "both"),
    ],
)
def test_directions_that_agree(there, back, kept, load):
    column = "level" if there == "both" else "area"
    graph = load(f"source,target,cost,{column}\na,b,1,{there}\nb,a,2,{back}\n")
    assert areas(graph) == [[kept]]
    assert not noticed(graph, "disagree")


def test_directions_that_disagree(load):
    graph = load("source,target,cost,area\na,b,1,0\nb,a,1,1\n")
    assert areas(graph) == [["0"]]
    assert noticed(graph, "whose two directions disagree, such as 'a' - 'b' ('0', and '1' back)")


def test_directions_pair_within_their_level(load):
    graph = load("source,target,cost,level\na,b,1,1\na,b,2,2\nb,a,1,2\nb,a,2,1\n")
    assert areas(graph) == [["1"], ["2"]]
    assert not noticed(graph, "disagree")


@pytest.mark.parametrize(
    "text",
    [
        "source,target,level\na,b,L1\na,b,L2\n",
        "source,source_port,target,target_port,level\na,e0,b,e1,L1\na,e0,b,e1,L2\n",
    ],
)
def test_a_link_listed_once_for_each_level(text, load):
    graph = load(text)
    assert areas(graph) == [["L1"], ["L2"]]
    assert noticed(graph, "if they are one wire, list it once")
