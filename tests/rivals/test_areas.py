"""Areas, levels and equal paths as a user meets them: in files, commands and verdicts."""

import json
import math
import pickle
import re
from pathlib import Path

import networkx as nx
import pytest
from igp_model import REPAIRS, area_network
from readwrite.test_as_routers_read import ATTACHED, CLEAR, level

import ftroute
from ftroute._graph.igp import parse_areas
from ftroute._network.walk import nodes_along

ROUTERS = Path(__file__).parents[1] / "readwrite" / "routers"
TWO_AREAS = "ospf-two-areas 10.0.0.3 10.0.0.4"
SQUARE = "source,target,metric,capacity\na,b,10,100G\nb,d,10,100G\na,c,10,100G\nc,d,10,100G\n"
# The backbone is the long way from a to b, and x is in an area of its own.
DETOUR = "source,target,metric,{}\na,b,100,{}\na,x,1,{}\nx,b,1,{}\n"


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "links.csv").write_text(text)
        return ftroute.load_topology(tmp_path / "links.csv")

    return write


def path_of(graph, source, target, failed=(), scheme="ecmp"):
    walk = ftroute.build_router(scheme, graph).route(source, target, failed)
    return "".join(nodes_along(source, walk.links)) if walk.outcome == "delivered" else walk.outcome


@pytest.mark.parametrize(
    ("question", "scheme", "cost"),
    [
        ("isis-level-2-bridge w1 e1 --fail c1 c2", "ecmp", None),
        (TWO_AREAS, "ecmp", 120),
        (f"{TWO_AREAS} --fail 10.0.0.1 10.0.0.2", "ecmp", None),
        ("isis-overload-one-level ash damson", "ecmp", 20),
        ("ospf-lfa-prefers-max-metric 1.1.1.1 5.5.5.5 --fail 1.1.1.1 2.2.2.2", "lfa", 30),
        *((TWO_AREAS, scheme, 120) for scheme in ("none", *REPAIRS)),
    ],
)
def test_routes_of_a_database(question, scheme, cost, cli):
    name, *words = question.split()
    result = cli("route", ROUTERS / f"{name}.txt", *words, "--scheme", scheme, "--json")
    packet = json.loads(result.stdout)
    assert (result.exit_code, packet["fault"]) == (0, None)
    assert packet["outcome"] == ("delivered" if cost else "unreachable")
    assert packet["cost"] == (cost or 0)


def test_a_split_backbone_is_not_safe_and_the_verdict_says_why(cli):
    words = [ROUTERS / "ospf-two-areas.txt", "--fail", "10.0.0.1", "10.0.0.2"]
    said = " ".join(cli("impact", *words, "--failures", 0).stdout.split())
    assert "Not safe under ecmp" in said
    assert "The rules of areas give no route to traffic that has a path." in said
    assert said.count("Real routers keep to areas, and this scheme does not.") == 1
    said = cli("route", *words, "10.0.0.3", "10.0.0.4", "--scheme", "ecmp").stdout
    assert "it has no route, though there is a path" in said


def test_the_verdict_names_what_the_routes_ignore():
    graph = ftroute.load_topology(ROUTERS / "isis-level-2-bridge.txt")
    sentence = ftroute.impact(ftroute.build_router("ecmp", graph)).verdict().sentence
    assert "The routes ignore 1 level-1 area with no attached bit" in sentence


def test_repairs_split_traffic_over_equal_paths(table):
    graph, demands = table(SQUARE), {("a", "d"): 120e9}
    result = ftroute.impact(ftroute.build_router("ti-lfa", graph), demands)
    assert result.calm.max_utilization == pytest.approx(0.6)
    result = ftroute.impact(ftroute.build_router("lfa", graph), demands)
    lost = {"".join(x.failed[0][:2]): x.lost_traffic for x in result.ranked(most=None)}
    assert lost == {"ab": 0, "ac": 0, "bd": 60e9, "cd": 60e9}


@pytest.mark.parametrize(
    "columns",
    [("area", 0, 1, 1), ("OSPF Area", "backbone", "0.0.0.7", 7), ("Level", "L2", 1, "L1")],
)
def test_a_table_gives_areas_in_a_column(columns, table):
    graph = table(DETOUR.format(*columns))
    is_isis = columns[0] == "Level"
    assert any("which ecmp and its repairs keep to" in x for x in graph.graph["notices"])
    # IS-IS prefers level 1, and OSPF the area of the target's address.
    assert path_of(graph, "a", "b") == ("axb" if is_isis else "ab")
    assert path_of(graph, "a", "b", scheme="fcp") == "axb"
    assert (
        "fcp does not keep to" in ftroute.drill(ftroute.build_router("fcp", graph), 0).notices[-1]
    )


@pytest.mark.parametrize("suffix", ["json", "graphml", "ftr"])
@pytest.mark.parametrize("name", ["ospf-two-areas", "isis-level-2-bridge"])
def test_routes_are_the_same_after_export_and_saving(name, suffix, tmp_path):
    graph, file = ftroute.load_topology(ROUTERS / f"{name}.txt"), tmp_path / f"again.{suffix}"
    if suffix == "ftr":
        ftroute.build_network(graph).save(file)
        again = ftroute.load_network(file).graph
    else:
        ftroute.save_topology(graph, file)
        again = ftroute.load_topology(file)
    before, after = (ftroute.impact(ftroute.build_router("ecmp", x)) for x in (graph, again))
    assert before.worst_loss.lost_pairs > before.worst_loss.cut_pairs
    assert (after.loads(), after.worst_loss) == (before.loads(), before.worst_loss)


def test_a_network_saved_as_one_graph_stays_one(table):
    graph = table(DETOUR.format("area", 0, 1, 1))
    graph.graph["notices"] = ["joined 2 areas or levels into one graph ('area 0.0.0.0', ...)"]
    assert path_of(graph, "a", "b") == "axb"
    verdict = ftroute.impact(ftroute.build_router("ecmp", graph)).verdict()
    assert "The routes ignore areas and levels" in verdict.sentence


def test_the_area_of_a_new_link_is_said(cli):
    file, ends = ROUTERS / "ospf-two-areas.txt", ("10.0.0.3", "10.0.0.4")
    for words in (["suggest", file], ["impact", file, "--scheme", "ecmp", "--add-link", *ends]):
        assert "10.0.0.3 - 10.0.0.4 in area 0.0.0.0" in " ".join(cli(*words).stderr.split())


@pytest.mark.parametrize(
    ("text", "are_levels", "areas"),
    [
        *((x, False, (1,)) for x in ("1", "1.0", "Area 1", "0.0.0.1")),
        ("backbone+0.0.1.0", False, (0, 256)),
        *((x, True, (0, 1)) for x in ("1+2", "L1L2", "level-1-2", "both", "1,2", "L1/L2")),
        *((x, True, (0,)) for x in ("2", "2.0", "level-2-only")),
        *((x, False, None) for x in ("north", "-1", "1.5", "9999999999")),
        ("3", True, None),
    ],
)
def test_the_spellings_of_areas(text, are_levels, areas):
    assert parse_areas(text, are_levels) == areas


@pytest.mark.parametrize(
    ("values", "path", "notice"),
    [
        (("north", "south", "south"), "axb", "routes ignore the links' 'area', as 'north' is no"),
        ((0, 1, ""), "ab", "no area is given for 1 link, so put 'b - x in area 0.0.0.0'"),
        ((2, 1, 1), "axb", "no link is in area 0.0.0.0"),
    ],
)
def test_what_is_guessed_about_areas_is_said(values, path, notice, table):
    graph = table(DETOUR.format("area", *values))
    assert path_of(graph, "a", "b") == path
    result = ftroute.impact(ftroute.build_router("ecmp", graph))
    assert any(notice in x for x in result.notices)
    assert (notice in result.verdict().sentence) == ("ignore" in notice)


def test_a_border_router_that_loses_a_dear_route_can_draw_traffic():
    """b's way to t is dear inside area 1. Once that is gone, it offers x a cheap one."""
    graph = nx.Graph()
    graph.add_weighted_edges_from([("t", "a", 1), ("t", "b", 50)], area=1)
    graph.add_weighted_edges_from([("a", "b", 1), ("a", "c", 1)], area=0)
    graph.add_weighted_edges_from([("x", "b", 1), ("x", "c", 9)], area=2)
    assert (path_of(graph, "x", "t"), path_of(graph, "x", "t", [("t", "b")])) == ("xcat", "xbat")
    loads = ftroute.impact(ftroute.build_router("ecmp", graph), {("x", "t"): 1}).loads([("t", "b")])
    assert (loads["x", "b", 0], loads["x", "c", 0]) == (1, 0)


def test_a_new_link_between_level_1_areas_does_not_merge_them():
    graph = nx.Graph()
    graph.add_edges_from(["xa", "yb"], level=1)
    graph.add_edges_from([("a", "b", {"level": 2}), ("x", "b")])
    assert "in level 2" in ftroute.drill(ftroute.build_router("ecmp", graph), 0).notices[-1]
    assert path_of(graph, "a", "y") == "aby"


def test_level_2_goes_by_its_own_metric_until_the_cost_is_changed():
    graph = nx.Graph()
    graph.add_edge("a", "b", level="1+2", weight=1, metric=1, level2_metric=50)
    graph.add_edges_from(["ac", "cb", "bd"], level="2", weight=5, metric=5)
    assert (path_of(graph, "a", "b"), path_of(graph, "a", "d")) == ("ab", "acbd")
    graph.edges["a", "b"]["level2_metric"] = "dear"
    with pytest.raises(ftroute.TopologyError, match="level2_metric 'dear'"):
        path_of(graph, "a", "d")
    graph.edges["a", "b"]["weight"] = 2
    assert path_of(graph, "a", "d") == "abd"


@pytest.mark.parametrize(("bits", "path"), [("0/0/1", "xcd"), ("1/0/1", "xbd")])
def test_an_overloaded_router_is_a_way_out_only_if_it_says_so(bits, path, table):
    inner = level(1, x=[CLEAR, "b 1", "c 9"], b=[bits, "x 1"], c=[ATTACHED, "x 9"])
    outer = level(2, d=[CLEAR, "b 1", "c 1"], b=["0/0/1", "d 1"], c=[CLEAR, "d 1"])
    router = ftroute.build_router("ecmp", table(inner + outer))
    assert path_of(router.graph, "x", "d") == path
    assert ftroute.verify(router, 1).wrong == 0


def test_a_max_metric_border_router_is_named(table):
    text = (ROUTERS / "ospf-two-areas.txt").read_text()
    assert "unmodelled" not in table(text).graph
    costed_out = re.sub(r"(TOS 0 Metrics?): \d+", r"\1: 65535", text)
    assert "max-metric border router" in table(costed_out).graph["unmodelled"]


def test_a_link_that_changes_its_area_is_a_change(table):
    old, new = (table(DETOUR.format("area", 0, area, 1)) for area in (1, 0))
    change = ftroute.difference(
        *(ftroute.impact(ftroute.build_router("ecmp", x)) for x in (old, new))
    )
    [link] = change.topology_changes.changed_links
    assert (link.link[:2], link.area_before, link.area_after) == (
        ("a", "x"),
        "area 0.0.0.1",
        "area 0.0.0.0",
    )
    with pytest.raises(ftroute.ParameterError, match="another graph"):
        ftroute.compare(old, [ftroute.build_router("ecmp", new)])


@pytest.mark.parametrize("scheme", ["ecmp", "none", *REPAIRS])
def test_nothing_is_promised_of_stretch_and_routers_can_be_pickled(scheme):
    router = ftroute.build_router(scheme, area_network(0, "ospf"))
    drill = ftroute.drill(router, 2, 50)
    assert router.stretch_bound(0) == math.inf
    assert drill.summary()["wrong"] == 0
    assert list(ftroute.drill(pickle.loads(pickle.dumps(router)), 2, 50).packets) == list(
        drill.packets
    )
