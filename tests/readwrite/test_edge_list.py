"""Tables as people and spreadsheets write them."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from readwrite.samples import FILES, links, noticed

from ftroute import TopologyError, load_topology
from ftroute._readwrite.assembly.assemble import assemble
from ftroute._readwrite.draft import Dialect
from ftroute._readwrite.reading import read_draft
from ftroute._readwrite.text.decoding import decode_text


@pytest.mark.parametrize(
    "text",
    [
        "A B 1.5\nB C 2",
        "A B 1,5\nB C 2,0",
        "A  B\t1.5 # old\n B C\t2",
        "A;B;1,5\nB;C;2",
        "A|B|1.5\nB|C|2",
        'A,B,"1,5"\nB,C,2',
        '"A", "B", "1.5",\n"B", "C", "2",\n,,,',
        "sep=:\nA:B:1.5\nB:C:2",
        "My network\n\nA B 1.5\nB C 2",
        "My network\nA B 1.5\nB C 2",
        "Links of the west\nA B 1.5\nB C 2",
        "Ville;Voisine;Coût\nA;B;1,5\nB;C;2",
        "Backbone\nA,B,1.5\nB,C,2",
        "Links of the west, as of May\nsource target weight\nA B 1.5\nB C 2",
        "# weight target source\n1.5 B A\n2 C B",
        ",Node A,Node B,Link cost\n0,A,B,1.5\n1,B,C,2",
        "id,src_node,dst_node,distance_km\n1,A,B,1.5\n2,B,C,2\nTotal,,,3.5",
        "Stadt;Nachbar;km\nA;B;1,5\nB;C;2",
        "weight,u,v\n1.5,A,B\n2,B,C",
        "from,to,cost\nA,B,1.5\nfrom,to,cost\nB,C,2",
        "% KONECT\nA B 15e-1 7\nB C 2. 8",
    ],
)
def test_layouts(text, load):
    assert links(load(text)) == [("A", "B", 1.5), ("B", "C", 2)]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("a,b\nc,d", {"a", "b"}),
        ("u v\nx y", {"u", "v"}),
        ("node1 node2\nnode3 node4", {"node1", "node2"}),
        ("start end\nend loop", {"start", "end"}),
        ("source target 3\ntarget x 4", {"source", "target"}),
        ("A B\nC D 2", {"A", "B"}),
        ("New York,Los Angeles\nLos Angeles,Reno", {"New York", "Los Angeles"}),
        ('"New York" Reno\nReno Boise', {"New York", "Reno"}),
        ("Paris, TX;Rome, GA\nRome, GA;Reno", {"Paris, TX", "Rome, GA"}),
        ("AS 1,2\nAS 3,4", {"AS 1", "2"}),
        ("node_a,node_b\nnode_1,node_2\nnode_2,node_3", {"node_1", "node_2"}),
        ("007 7\n7 7.0", {"007", "7"}),
        ("NA,null\n東京,القاهرة", {"NA", "null"}),
    ],
)
def test_a_first_link_is_not_taken_for_a_header(text, first, load):
    graph = load(text)
    assert graph.number_of_edges() == 2
    assert graph.has_edge(*first)


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        (["1.234", "2,5"], [1234, 2.5]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1 234,5", "1\xa0234"], [1234.5, 1234]),
        (["1,234,567.5", "0,125"], [1234567.5, 0.125]),
    ],
)
def test_numbers_follow_their_column(cells, weights, load):
    graph = load("a;b;{}\nb;c;{}".format(*cells))
    assert [weight for *_, weight in links(graph)] == weights


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        ("a;b;7\nb;c;1.234", "line 2: .*--decimal", {"decimal": "comma"}, ("b", "c", 1234)),
        ('a,b,7\nb,c,"1,234"', "line 2: .*--decimal", {"decimal": ","}, ("b", "c", 1.234)),
        ("a:b\nb:c", "line 2: .*--delimiter", {"delimiter": ":"}, ("b", "c", 1)),
        ("a b fibre", "line 1: .*--weight", {"weight": "hops"}, ("a", "b", 1)),
        (
            "wer,hier,dort,km\nme,a,b,3",
            "line 1: .*--columns",
            {"columns": "owner,source,target,weight"},
            ("a", "b", 3),
        ),
    ],
)
def test_an_ambiguity_names_its_line_and_option(text, message, options, expected, load):
    with pytest.raises(TopologyError, match=f"network, {message}"):
        load(text)
    assert expected in links(load(text, **options))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,weight\na,b,1,5", "line 2: 4 cells"),
        ("a,b,1\nb,c,2\nc,d,2,5", "line 3: 4 cells"),
        ("a,b,1\n,c,2", "line 2: a link needs two ends"),
        ('a,b,1\n"c,d,2\nd,e,3', "line 2: a quote is never closed"),
        ("a b 1\nb c -2", "line 2: .* negative"),
        ("a b nan\nc d 2", "line 1: .* not a finite number"),
        ("a b 1\nb c 1e999", "line 2: .* not a finite number"),
        ("from,to,cost,Cost\na,b,1,2", "line 1: two columns"),
        ("a b {'weight': 1}\nb c {oops}", "line 2: expected"),
    ],
)
def test_refusals(text, message, load):
    with pytest.raises(TopologyError, match=message):
        load(text)


def test_what_is_skipped_or_guessed_is_told(load):
    assert noticed(load_topology(FILES / "spreadsheet.csv"), "skipped 1 line")
    assert noticed(load("a,b\n#c,d\nb,e"), "comments: line 2")
    assert noticed(load("a;b;1,250"), "--decimal point")
    assert noticed(load("Bonn,Mainz\nBONN,Trier"), "almost the same name")
    assert noticed(load("from,to\n#1,#2\na,b"), "comments: line 2")
    assert noticed(load('from,to,note\na,b,"x\nc,d,y\nd,e,z"'), "line 2: a quoted cell runs")
    text = "hier,dort\na,b\nb,c\nc,a"
    assert noticed(load(text), "--header")
    assert sorted(load(text, header=True)) == ["a", "b", "c"]
    assert len(load("from,to\na,b", header=False)) == 4


def test_a_header_with_empty_columns_below_it_is_no_title(load):
    text = "May\nbus1,bus2,x,owner\n1,2,5,\n2,3,6,\n3,1,7,"
    assert load(text, header=True, columns="source,target,weight").size("weight") == 18


def test_other_columns_are_kept(load):
    graph = load('From,To,Capacity,SRLG,key\na,b,10,"1,2",x')
    assert graph["a"]["b"][0] == {"capacity": 10, "srlg": "1,2", "key": "x", "weight": 1}


names = st.text("abÄ東 ,;|'\"1.", min_size=1, max_size=6).map(lambda name: " ".join(name.split()))


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    rows=st.lists(
        st.tuples(names.filter(bool), names.filter(bool), st.integers(0, 10**7)), min_size=1
    ),
    order=st.permutations(range(3)),
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_whatever_the_csv_module_writes(rows, order, delimiter, mark, encoding):
    stream = io.StringIO()
    cells = [(u, v, f"{cents / 100:.2f}".replace(".", mark)) for u, v, cents in rows]
    table = [("Source", "TARGET", "weight"), *cells]
    csv.writer(stream, delimiter=delimiter).writerows([row[at] for at in order] for row in table)
    text = decode_text(stream.getvalue().encode(encoding), "table")
    graph = assemble(read_draft(text, None, Dialect()), None, "keep")
    assert links(graph) == sorted((*sorted((u, v)), cents / 100) for u, v, cents in rows)
