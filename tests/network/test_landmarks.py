"""Landmarks that the user names, and every place that they must reach."""

import json
import shlex
from pathlib import Path
from random import Random

import networkx as nx
import numpy as np
import pytest
from oracles import check_trace, messy_graph, real_network, true_distance, weighted

import ftroute

POLSKA, NAMED = "sndlib/polska", ["Szczecin", "Rzeszow"]


@pytest.fixture(scope="module")
def network():
    return ftroute.build_network(ftroute.load_topology(POLSKA), 2, landmarks=NAMED)


def tables(network):
    return [network.table(node) for node in network.nodes]


@pytest.mark.parametrize("scheme", ["cover", "balanced"])
@pytest.mark.parametrize("seed", range(4))
def test_every_promise_holds_for_any_choice(seed, scheme):
    rng = Random(seed)
    graph = [
        messy_graph(5, 10, 13),
        weighted(nx.grid_2d_graph(3, 3), 1),
        weighted(
            nx.disjoint_union_all([nx.cycle_graph(4), nx.wheel_graph(5), nx.path_graph(2)]), 2
        ),
        real_network(3, routers=6, links=3),
    ][seed]
    for count in (0, 1, 3, len(graph)):
        network = ftroute.build_network(graph, 2, scheme, landmarks=rng.sample(list(graph), count))
        assert ftroute.verify(network, 2).wrong == ftroute.verify(network, model="nodes").wrong == 0
        for _ in range(0 if graph.is_directed() else 10):
            failed = rng.sample(list(graph.edges(keys=True)), 2)
            check_trace(graph, network, *rng.sample(list(graph), 2), failed, known=True)


def test_each_landmark_is_the_root_of_a_tree_of_shortest_paths(network):
    graph = network.graph
    for number, landmark in enumerate(NAMED):
        depth = {}
        for node, link in network.tree(number).items():
            parent = link and link[link[0] == node]
            depth[node] = depth[parent] + graph.edges[link]["weight"] if link else 0
        assert depth == pytest.approx(nx.shortest_path_length(graph, landmark, weight="weight"))


def test_a_number_is_a_count_and_a_list_of_numbers_has_nodes():
    graph = weighted(nx.petersen_graph(), 1)
    counted = ftroute.build_network(graph, landmarks=3)
    roots = [next(iter(counted.tree(number))) for number in range(3)]
    for given in (roots, tuple(roots), iter(roots), np.array(roots)):
        named = ftroute.build_network(graph, landmarks=given)
        assert (tables(named), json.dumps(named.landmarks)) == (tables(counted), str(roots))
    none, zero = (ftroute.build_network(graph, landmarks=x) for x in ([], 0))
    assert tables(none) == tables(zero)


@pytest.mark.parametrize(
    ("landmarks", "message"),
    [
        ([(0, 0), (7, 7)], r"among the landmarks: unknown node \(7, 7\)"),
        ([(0, 1), (0, 1)], r"has \(0, 1\) more than once"),
        ((0, 1), r"for one node, give \[\(0, 1\)\]"),
        ([[0, 1]], "must be a list of nodes"),
        ("ab", "a whole number or a list of nodes"),
        (2.5, "whole number"),
    ],
)
@pytest.mark.parametrize("build", [ftroute.build_network, ftroute.build_distance_labels])
def test_a_bad_choice_is_refused(build, landmarks, message):
    with pytest.raises(ftroute.FtrouteError, match=message):
        build(nx.grid_2d_graph(2, 2), landmarks=landmarks)


def test_they_are_saved_whatever_their_names(tmp_path):
    names = ["a", 3, (1, ("b", 2)), frozenset({1}), 0]
    network = ftroute.build_network(nx.cycle_graph(names), landmarks=names[:0:-1])
    network.save(tmp_path / "a.ftr")
    assert ftroute.load_network(tmp_path / "a.ftr").landmarks == names[:0:-1]
    ftroute.build_network(nx.cycle_graph(names), landmarks=2).save(tmp_path / "b.ftr")
    assert [(tmp_path / name).read_bytes()[9] for name in ("a.ftr", "b.ftr")] == [4, 3]
    stored = ftroute.load_network(Path(__file__).parent / "saved/v4-landmarks.ftr")
    assert stored.landmarks == [stored.nodes[17], stored.nodes[2]]


def test_results_record_them_and_a_report_builds_the_same_network(network, tmp_path):
    schemes = ["balanced", "cover", "igp-labels"]
    drills = ftroute.compare(network.graph, schemes, packets=20, f=2, landmarks=iter(NAMED))
    assert drills["cover"].table_sizes == network.table_sizes()
    ftroute.write_packets(drills, tmp_path / "a.json")
    written = json.loads((tmp_path / "a.json").read_text())["schemes"]
    assert [written[name]["parameters"]["landmarks"] for name in schemes] == [NAMED] * 3
    usual = ftroute.build_network(network.graph, 2)
    pages = set()
    for given in (network, usual):
        ftroute.write_report(ftroute.verify(network, 1), tmp_path / "a.html", given)
        pages.add((tmp_path / "a.html").read_text())
    assert len(pages) == 1


def test_commands_keep_those_of_a_saved_network(network, cli, tmp_path):
    network.save(path := tmp_path / "a.ftr")
    found = json.loads(cli("verify", path, "-f", 1, "-j", 1, "--json").stdout)
    again = json.loads(cli(*shlex.split(found["worst_case"]["replay"])[1:], "--json").stdout)
    assert (found["parameters"]["landmarks"], again["stretch"]) == (NAMED, found["max_stretch"])
    estimate = json.loads(cli("distance", path, *NAMED, "--json").stdout)["distance"]
    assert estimate >= true_distance(network.graph, *NAMED, [])


def test_a_change_that_removes_one_says_so(network, cli, tmp_path):
    smaller = network.graph.copy()
    smaller.remove_node("Rzeszow")
    smaller.graph.pop("demands")
    judged = ftroute.assess(network.graph, against=smaller, landmarks=iter(NAMED))
    assert judged.results["cover"].parameters["landmarks"] == NAMED
    notice = "no landmark's tree is added for 'Rzeszow'"
    assert notice in " ".join(judged.notices)
    network.save(tmp_path / "a.ftr")
    ftroute.save_topology(smaller, tmp_path / "b.graphml")
    done = cli("impact", tmp_path / "a.ftr", "--against", tmp_path / "b.graphml", "-j", 1)
    assert notice in " ".join(done.stderr.split())


def test_a_scenario_names_them(network, tmp_path):
    def load(names):
        (tmp_path / "a.toml").write_text(
            f'version = 1\ntopology = "{POLSKA}"\nduration = 1\n[network]\nf = 2\n'
            f'landmarks = {json.dumps(names)}\n[[flow]]\nsource = "Gdansk"\ntarget = "Lodz"'
        )
        return ftroute.load_scenario(tmp_path / "a.toml")

    assert tables(load(NAMED).build()) == tables(network)
    with pytest.raises(ftroute.UnknownNodeError, match=r"line 4, \[network\]: unknown node 'Rome'"):
        load(["Rome"])


def test_places_that_take_only_counts_say_so(cli):
    rows = ftroute.sweep(nx.cycle_graph(9), landmarks=[0, 8], packets=2, jobs=1)
    assert [row["landmarks"] for row in rows] == [0, 8]
    for names in (NAMED, [NAMED], [[0, 8]]):
        with pytest.raises(ftroute.ParameterError, match="takes counts"):
            ftroute.sweep(POLSKA, landmarks=names)
    done = cli("build", POLSKA, "--landmarks", ",".join(NAMED))
    assert (done.exit_code, "To name the nodes" in " ".join(done.stderr.split())) == (2, True)
