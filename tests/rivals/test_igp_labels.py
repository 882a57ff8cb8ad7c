"""Labels as the IGP's fast reroute."""

import json
import math
import random

import networkx as nx
import pytest
from igp_model import area_network
from oracles import add_hubs, messy_graph, weighted

import ftroute
from ftroute._network.walk import nodes_along


def with_hubs():
    graph = weighted(nx.cycle_graph(9), 1)
    add_hubs(graph, 1, 5, random.Random(0))
    return graph


HARD = {
    "barbell": lambda: nx.barbell_graph(3, 2),
    "ladder": lambda: weighted(nx.circular_ladder_graph(4), 0, "wide"),
    "petersen": nx.petersen_graph,
    "hub": with_hubs,
    "free links": lambda: messy_graph(5, 8, 14, "zeros"),
    "parallel links": lambda: messy_graph(2, 6, 14, "unit"),
    "ospf": lambda: area_network(0, "ospf", size=2),
    "isis": lambda: area_network(5, "isis", size=2),
}


@pytest.mark.parametrize("name", HARD)
def test_within_its_budget_it_delivers_or_proves_that_there_is_no_way(name):
    router = ftroute.build_router("igp-labels", HARD[name](), f=3)
    result = ftroute.verify(router, 3)
    assert (result.wrong, result.gave_up) == (0, 0)
    assert result.unreachable
    assert not any(gap.has_path for gap in result.coverage.gaps)
    assert ftroute.verify(router, 1, model="nodes").wrong == 0


def test_the_judge_holds_it_to_that():
    router = ftroute.build_router("igp-labels", nx.petersen_graph(), f=0)
    assert ftroute.verify(router, 2).wrong == 0
    router.f = 8
    assert ftroute.drill(router, 8, 300, model="walk-hitting").summary()["wrong"]


def test_each_repair_has_the_whole_budget():
    """Every link of one rail is dead in turn, and f is 1."""
    graph = nx.ladder_graph(12)
    rail = [(x, x + 1) for x in range(0, 11, 2)]
    walk = ftroute.build_router("igp-labels", graph, f=1).route(0, 11, rail)
    assert (walk.outcome, walk.repairs) == ("delivered", len(rail))


def test_a_packet_has_a_header_only_while_it_is_repaired():
    graph = ftroute.load_topology("sndlib/germany50")
    router, fcp = (ftroute.build_router(x, graph) for x in ("igp-labels", "fcp"))
    calm = ftroute.drill(router, 0, 200).summary()
    assert (calm["max_header_bytes"], calm["max_stretch"]) == (2, 1)
    ours, theirs = (ftroute.drill(x, 3, 500).summary() for x in (router, fcp))
    assert ours["delivered"] == theirs["delivered"]
    assert ours["mean_stretch"] <= 1.15 * theirs["mean_stretch"]
    assert ours["mean_header_bytes"] > 20


def test_it_is_charged_for_routes_and_distances_and_labels_and_a_directory():
    graph = weighted(nx.complete_graph(9), 0)
    router, network = ftroute.build_router("igp-labels", graph), ftroute.build_network(graph)
    directory = len(network.directory(0))
    for size, table in zip(router.table_sizes(), network.table_sizes(), strict=True):
        assert size == pytest.approx(8 * (3 + 32) / 8 + table + directory, abs=0.1 * directory)


def test_a_repair_may_leave_its_area_and_says_so():
    graph = nx.Graph()
    graph.add_edge("a", "b", area=0)
    graph.add_edges_from(["ax", "xb"], area=1)
    router = ftroute.build_router("igp-labels", graph)
    assert nodes_along("a", router.route("a", "b", [("a", "b")]).links) == [*"axb"]
    assert "a repair may leave its area" in ftroute.drill(router).notices[0]
    assert ftroute.build_router("ti-lfa", graph).route("a", "b", [("a", "b")]).outcome == "gave-up"


def test_a_repair_may_cross_an_overloaded_router_and_says_so():
    graph = nx.cycle_graph(4)
    graph.nodes[3]["overload"] = True
    router = ftroute.build_router("igp-labels", graph)
    assert nodes_along(0, router.route(0, 2).links) == [0, 1, 2]
    assert nodes_along(0, router.route(0, 2, [(0, 1)]).links) == [0, 3, 2]
    assert "may pass through 3" in ftroute.drill(router).notices[0]
    assert (ftroute.verify(router, 2).wrong, router.stretch_bound(0)) == (0, math.inf)


def test_the_commands_take_it(cli, tmp_path):
    scheme = "--scheme", "igp-labels"
    said = cli("route", "ring:5", 0, 2, "--fail", 1, 2, *scheme).stdout.splitlines()
    assert [line.split()[1] for line in said if "header" in line and "hops" not in line] == [
        "1",
        "2",
    ]
    for command in ("drill", "verify", "impact"):
        page = tmp_path / f"{command}.html"
        assert cli(command, "ring:5", *scheme, "--report", page).exit_code == 0
        assert "igp-labels" in page.read_text()
    assert "igp-labels" in cli("compare", "ring:5", "--packets", 20).stdout
    rows = ftroute.sweep(["torus:3x3"], schemes=["igp-labels"], f=[1, 2], packets=20)
    assert [(row["f"], row["wrong"], row["error"]) for row in rows] == [(1, 0, None), (2, 0, None)]
    assert (
        json.loads(cli("drill", "ring:5", *scheme, "-k", 3, "--json").stdout)["parameters"]["k"]
        == 3
    )
    for command in (["build", "ring:5", "-o", tmp_path / "x.ftr"], ["live", "ring:5"]):
        result = cli(*command, *scheme)
        assert (result.exit_code, "igp-labels" in result.stderr) == (2, True)
