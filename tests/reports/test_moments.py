import math

import pytest

import ftroute
from ftroute._graph.indexed import IndexedGraph
from ftroute._reports import moments


def marks(scenario, *schemes):
    """The page's data, with names in place of places."""
    graph = IndexedGraph(scenario.graph)
    nodes = {node: node.replace("<b>e</b>", "e") for node in graph.nodes}
    links = {i: "".join(sorted([nodes[u], nodes[v]])) for i, (u, v, _) in enumerate(graph.links)}
    return moments.moments_data(ftroute.compare_scenario(scenario, schemes), graph, nodes, links)


def test_the_marks_of_a_micro_loop(ring):
    data = marks(ring(), "fcp", "ecmp")
    assert data["dead"] == data["noticed"] == [[1, 2, "ab"]]
    converged = {node: end for start, end, node in data["behind"] if start == 1}
    assert converged == {"a": 1.05, "b": 1.05, "c": 1.151, "e": 1.151, "d": 1.252}
    fcp, ecmp = data["schemes"]
    assert fcp == {"name": "fcp", "converges": False, "loops": [], "drops": []}
    # e first sends a packet back at 1.051 s, and last at 1.149 s.
    assert ecmp["loops"] == [[1.051, 1.15, 0, "ae"]]
    # Those sent from 1.05 to 1.08 s cross 64 links before e converges.
    assert ecmp["drops"] == [
        [1, 1.05, 0, "a", None, "no route"],
        [1.114, 1.154, 0, "a", None, "in a loop"],
    ]
    assert (data["until"], data["note"]) == (math.inf, "")


def test_a_silent_failure_loses_packets_on_its_link(ring):
    data = marks(ring(('at = "1s"', 'at = "1.0005s", silent = true')), "fcp")
    assert (data["dead"], data["noticed"]) == ([[1.0005, 2, "ab"]], [[1.2005, 2, "ab"]])
    assert data["schemes"][0]["drops"] == [
        [1.001, 1.011, 0, "a", "ab", "on the wire"],
        [1.01, 1.21, 0, "a", "ab", "before detection"],
    ]


@pytest.mark.parametrize(("most", "until"), [(9, 1.114), (10, 2)])
def test_too_long_a_run_is_whole_up_to_a_moment_that_is_stated(ring, monkeypatch, most, until):
    whole = marks(ring(), "ecmp")
    monkeypatch.setattr(moments, "MOST_MARKS", most)
    part = marks(ring(), "ecmp")
    assert part["until"] == until
    assert f"stops before {until} s" in part["note"]
    assert part["behind"] == [row for row in whole["behind"] if row[0] < until]
    assert all(row[0] < until for row in part["schemes"][0]["drops"] + part["events"])


def test_only_the_links_of_a_cycle_loop():
    assert moments.looped_links("sabcabt", [0, 1, 2, 3, 1, 4]) == dict.fromkeys([1, 2, 3], (3, 3))
    assert moments.looped_links("ababact", [0, 0, 0, 0, 1, 2]) == {0: (1, 3)}
