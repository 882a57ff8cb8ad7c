"""A traffic file is read, or its error lists the shapes that are."""

import json
from pathlib import Path

import networkx as nx
import pytest

from ftroute import FtrouteError, load_demands

EVERYDAY = Path(__file__).parent / "everyday"
SHAPES = "a traffic file is read as rows of source,target,volume; as a square table"


@pytest.fixture
def read(tmp_path):
    def read(text):
        path, notices = tmp_path / "traffic", []
        path.write_text(text)
        graph = nx.cycle_graph(["ash", "birch", "cedar", "damson"])
        return load_demands(path, graph, on_notice=notices.append), notices

    return read


@pytest.fixture
def impact(cli, monkeypatch):
    monkeypatch.chdir(EVERYDAY)
    return lambda arguments: cli("impact", *arguments.split(), "--scheme", "ecmp", "--json")


@pytest.mark.parametrize("name", ["demands-list.json", "arrows.tm"])
def test_the_command_line_lists_the_shapes(name, impact):
    result = impact(f"three.csv --demands {name}")
    assert result.exit_code == 2
    assert SHAPES in " ".join(result.stderr.split())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 1 2\n3 0 4\n5 6 0", "line 1: this looks like a matrix"),
        ("ash,birch,cedar\n0,1,2\n3,0,4\n5,6,0", "this looks like a matrix"),
        ("0 1 2 3\n3 0 4 7\n5 6 0 11", "no node '0', nor any other"),
        ("ash -> birch 5", "line 1: arrows"),
        ("\nash->birch: 5", "line 2: arrows"),
        ("ash → birch 5", "arrows"),
        ("ash:\n  birch: 5", "no row names two"),
        ('{"ash": {"birch": 5}}', "no demands in this JSON"),
        ('{"graph": "x", "demands": [["ash", "birch", 5]]}', "no demands in this JSON"),
    ],
)
def test_other_shapes_are_told_which_are_read(text, cause, read):
    with pytest.raises(FtrouteError, match=f"{cause}.*{SHAPES}"):
        read(text)


@pytest.mark.parametrize("text", ["ash,birch,-1", "ash,birch,1\nash,zzz,1", "from,to,rate\nx,y,-1"])
def test_a_fault_in_one_row_is_not_blamed_on_the_shape(text, read):
    with pytest.raises(FtrouteError, match=r"line \d") as caught:
        read(text)
    assert SHAPES not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "sums"),
    [
        ("ASH BIRCH CEDAR\nash 0 1 2\nbirch 3 0 0", ""),
        ("from -> to: ,Ash,Birch,Cedar\nash,0,1,2\nbirch,3,0,0", ""),
        ("ash birch cedar Total\nash 0 1 2 3\nbirch 3 0 0 3", "'Total'"),
        (",ash,birch,cedar,Row total (all)\nash,0,1,2,3\nbirch,3,0,0,3", "'Row total (all)'"),
        (",ash,birch,cedar,All\nash,0,1,2,3\nbirch,3,0,0,3\nAll,3,1,2,6", "'All'"),
    ],
)
def test_squares_in_another_case_or_with_sums(text, sums, read):
    demands, notices = read(text)
    assert demands == {("ash", "birch"): 1, ("ash", "cedar"): 2, ("birch", "ash"): 3}
    assert "".join(notices).partition("left out the sums under ")[2] == sums


def test_an_adjacency_matrix_may_have_its_top_in_another_case(load):
    graph = load(",B,A,C\na,1,0,2\nb,0,1,3\nc,3,2,0\n")
    assert sorted(graph.edges(data="weight")) == [("a", "b", 1), ("a", "c", 2), ("b", "c", 3)]


def test_a_matrix_over_the_hosts(impact):
    command = "hosts.dot --demands hosts-matrix.txt"
    assert "name them with --hosts" in " ".join(impact(command).stderr.split())
    result = impact(f"{command} --hosts h1,h2,h3")
    assert json.loads(result.stdout)["total_traffic"] == 27
    assert "the hosts in the order 'h1', 'h2', 'h3'" in " ".join(result.stderr.split())
