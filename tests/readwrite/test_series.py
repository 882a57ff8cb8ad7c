"""Traffic at several moments."""

import networkx as nx
import pytest

import ftroute

GRAPH = nx.Graph([("10", "2"), ("2", "1")])
FIRST, SECOND = {("1", "2"): 5, ("10", "1"): 1}, {("1", "2"): 7}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "traffic").write_text(text)
        return ftroute.load_demands(tmp_path / "traffic", GRAPH, on_notice=len, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "0 5 0 0 0 0 1 0 0\n0 7 0 0 0 0 0 0 0",
        "0,1,2,3,4,5,6,7,8\n9,5,0,0,0,0,1e0,0,0\n0.0,7,0,0,0,0,0,0,0",
        "10:00,0,5,0,0,0,0,1,0,0\n10:05,0,7,0,0,0,0,0,0,0",
        "timestamp,src,dst,load\n1714557600,1,2,5\n1714557900,1,2,7\n1714557600,10,1,1",
        "Date,Hour,From,To,Mbps\n1.5.2024,9,1,2,5\n1.5.2024,9,10,1,1\n2.5.2024,9,1,2,7",
        "time,from,to,volume\nDay,1,2,5\nday.,10,1,1\nnight,1,2,7",
        "wann;von;nach;volume\n10:00;1;2;5\n10:00;10;1;1\n10:05;1;2;7",
        ",1,2,10\n1,0,5,0\n10,1,0,0\n\n,1,2,10\n1,0,7,0\n10,0,0,0",
    ],
)
def test_each_moment_stands_alone(text, read):
    assert [read(text, moment=moment) for moment in (1, 2, None)] == [FIRST, SECOND, SECOND]
    with pytest.raises(ftroute.ParameterError, match="a number from 1 to 2"):
        read(text, moment=3)


def test_a_moment_by_its_time(read):
    assert read("time,from,to,volume\n2,1,2,5\n1,1,2,7", moment="2") == {("1", "2"): 5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 " * 16, "16 numbers on a line are no whole matrix .* takes 9"),
        ("0 5 0 0 0 0 1 0 0\n0 7 0 0", "line 2: .*cut off"),
        (
            "time,from,to,volume\nday,1,2,5\n,10,1,1",
            "line 3: some rows have a 'time' and some none",
        ),
    ],
)
def test_lines_that_are_no_whole_matrix(text, message, read):
    with pytest.raises(ftroute.TopologyError, match=message):
        read(text)
