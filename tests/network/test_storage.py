import json
import math
import os
import random
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from oracles import by_hand, check_trace, failure_sets, links_of, messy_graph, true_distance

import ftroute
from ftroute._network import storage

SAVED = Path(__file__).parent / "saved"


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "ring.ftr"
    ftroute.build_network(nx.cycle_graph(4), f=1).save(path)
    return path


@pytest.mark.parametrize("scheme", ["cover", "balanced", "shortest"])
def test_a_network_comes_back_whole(scheme, tmp_path):
    names = ["Köln", 7, (1, ("a", 2.5)), frozenset({1, 2}), b"\xff", "\ud800", np.int64(9), -0.5]
    graph = nx.relabel_nodes(messy_graph(1, 8, 20), dict(enumerate(names)))
    graph.add_edge("Köln", 7, "spare", weight=Fraction(1, 3), owners=["a", {"b": None}])
    graph.nodes[7]["pos"] = (6.1, 50.8)
    graph.graph["demands"] = {("Köln", 7): 2.0}
    network = ftroute.build_network(graph, 2, scheme, 3)
    network.save(tmp_path / "a.ftr")
    loaded = ftroute.load_network(tmp_path / "a.ftr")
    assert nx.utils.graphs_equal(loaded.graph, graph)
    assert (loaded.scheme, loaded.f, loaded.k) == (scheme, 2, 3)
    for node in graph:
        assert (loaded.table(node), loaded.ports(node)) == (
            network.table(node),
            network.ports(node),
        )
    for link in graph.edges(keys=True):
        assert loaded.route(*link[:2], [link], True) == network.route(*link[:2], [link], True)
    loaded.save(tmp_path / "b.ftr")
    assert (tmp_path / "b.ftr").read_bytes() == (tmp_path / "a.ftr").read_bytes()


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.ftr")), ids=lambda path: path.name)
def test_files_of_every_released_version_still_route(path):
    network = ftroute.load_network(path)
    graph = network.graph
    assert (len(graph), graph.number_of_edges(), network.f) == (24, 45, 2)
    for failed in failure_sets(graph, 2):
        if failed:
            check_trace(graph, network, *failed[0][:2], failed, known=len(failed) == 1)


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.ftr")), ids=lambda path: path.name)
def test_files_of_every_released_version_keep_a_packet_out_of_its_set(path):
    network, rng, repaired = ftroute.load_network(path), random.Random(0), 0
    for _ in range(200):
        source, target, *nodes = rng.sample(network.nodes, 4)
        failed = network.route(source, target, forbidden_nodes=nodes).links[-1:]
        trace = network.route(source, target, failed, forbidden_nodes=nodes)
        avoided = [*failed, *links_of(network.graph, nodes)]
        has_way = true_distance(network.graph, source, target, avoided) < math.inf
        assert set(trace.path).isdisjoint(nodes)
        # Version 1 has no listed tree, and so no last resort.
        may_give_up = ["gave-up"] * path.name.startswith("v1")
        assert trace.outcome in ["delivered" if has_way else "unreachable", *may_give_up]
        repaired += trace.outcome == "delivered" and not any(x.returning for x in trace.hops)
    assert repaired > 50


@pytest.mark.parametrize("name", ["v1-cover.ftr", "v1-balanced.ftr"])
def test_headers_of_version_1_go_on_from_where_they_stood(name):
    """Each was taken in mid-flight, with labels, steps, a fetch, a return or a forbidden set."""
    network = ftroute.load_network(SAVED / name)
    assert {network.table(node)[1] for node in network.nodes} == {1}
    for packet in json.loads((SAVED / "v1-headers.json").read_text())[name]:
        at, in_port, header = packet["at"], packet["in_port"], bytes.fromhex(packet["header"])
        dead = {(frozenset((u, v)), key) for u, v, key in packet["failed"]}
        while True:
            ports = network.ports(at)
            out = {p for p, (far, _, key) in ports.items() if (frozenset((at, far)), key) in dead}
            # Forbidden links are up, and still must not be used.
            down = () if packet["known"] else out
            decision = ftroute.Switch(network.table(at)).forward(header, in_port, down)
            if decision.action != "forward":
                break
            assert decision.port not in out
            (at, in_port, _), header = ports[decision.port], decision.header
        assert decision.action == packet["outcome"]
        assert (at == packet["target"]) == (decision.action == "delivered")


@pytest.mark.parametrize("path", sorted(SAVED.glob("*-sets.json")), ids=lambda path: path.name)
def test_stored_sets_and_their_headers_go_on_from_where_they_stood(path):
    """Some headers carry their set, some lack it or mask it, and some are on their way back."""
    network = ftroute.load_network(SAVED / "v3-balanced.ftr")
    for packet in json.loads(path.read_text()):
        source, target = packet["ends"]
        held, failed = list(map(bytes.fromhex, packet["held"])), packet["failed"]
        midway = packet["at"], packet["in_port"], bytes.fromhex(packet["header"])
        for start in (None, midway):
            outcome, crossed = by_hand(network, source, target, held, failed, midway=start)
            assert outcome == "delivered"
            assert {far for _, far, _ in crossed}.isdisjoint(packet["forbidden_nodes"])


def test_a_network_of_version_1_is_saved_again_whole_and_is_held_to_its_own_promises(cli, tmp_path):
    old = ftroute.load_network(SAVED / "v1-cover.ftr")
    old.save(tmp_path / "again.ftr")
    again = ftroute.load_network(tmp_path / "again.ftr")
    assert [again.table(x) for x in old.nodes] == [old.table(x) for x in old.nodes]
    drill = ftroute.drill(again, packets=200, model="nodes")
    assert not drill.wrong()
    assert "--protect links builds it afresh" in drill.notices[0]
    done = cli("build", tmp_path / "again.ftr", "--protect", "links", "-o", tmp_path / "new.ftr")
    assert "built afresh" in done.stderr
    assert not ftroute.drill(ftroute.load_network(tmp_path / "new.ftr"), model="nodes").notices


def test_there_is_a_file_for_every_version():
    versions = {path.read_bytes()[9] for path in SAVED.glob("*.ftr")}
    assert versions == set(range(1, storage.VERSION + 1))


def test_every_cut_and_every_flipped_byte_is_refused(saved):
    whole = saved.read_bytes()
    for at in range(1, len(whole), 3):
        saved.write_bytes(whole[:at])
        with pytest.raises(ftroute.FormatError, match="cut off"):
            ftroute.load_network(saved)
        saved.write_bytes(whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :])
        with pytest.raises(ftroute.FormatError, match=r"damaged|cut off|is not one"):
            ftroute.load_network(saved)


def test_a_tree_with_a_link_that_is_not_there_is_refused(tmp_path):
    network = ftroute.build_network(nx.cycle_graph(4))
    _, uplinks = network._parts.catalogue.trees[0]
    uplinks[1] = -9
    network.save(tmp_path / "damaged.ftr")
    with pytest.raises(ftroute.FormatError, match="a tree does not fit the graph"):
        ftroute.load_network(tmp_path / "damaged.ftr")


def test_a_newer_a_foreign_and_a_missing_file_are_refused(saved, tmp_path):
    whole = saved.read_bytes()
    saved.write_bytes(whole[:8] + b"\0\x63" + whole[10:])
    with pytest.raises(ftroute.FormatError, match=r"version 99.*newer release"):
        ftroute.load_network(saved)
    saved.write_text("a b\n")
    with pytest.raises(ftroute.FormatError, match="is not one"):
        ftroute.load_network(saved)
    for path in (tmp_path / "none.ftr", tmp_path):
        with pytest.raises(ftroute.FileError, match="cannot read"):
            ftroute.load_network(path)


@pytest.mark.parametrize(
    ("trouble", "raised"),
    [
        (OSError(28, "No space left on device"), ftroute.FileError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_full_disk_or_ctrl_c_leaves_the_old_file_whole(saved, monkeypatch, trouble, raised):
    def fail(descriptor):
        raise trouble

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        ftroute.build_network(nx.cycle_graph(9)).save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def test_what_cannot_be_saved_is_named(tmp_path):
    with pytest.raises(ftroute.TopologyError, match="type object"):
        ftroute.build_network(nx.path_graph([object(), 1])).save(tmp_path / "a.ftr")
    with pytest.warns(UserWarning, match="'probe'"):
        ftroute.build_network(nx.Graph([(0, 1, {"probe": object()})])).save(tmp_path / "a.ftr")


@pytest.mark.parametrize("path", sorted(SAVED.glob("*-labels.json")), ids=lambda path: path.name)
def test_stored_labels_of_every_released_version_still_answer(path):
    graph, stored = nx.MultiGraph(nx.petersen_graph()), json.loads(path.read_text())

    def query(kind, s, t, failed):
        nodes, links = (list(map(bytes.fromhex, stored[kind][x])) for x in ("nodes", "links"))
        return nodes[s], nodes[t], [links[sorted(graph.edges).index(x)] for x in failed]

    for failed in filter(None, failure_sets(graph, 3)):
        s, t, _ = failed[0]
        truth = true_distance(graph, s, t, failed)
        assert ftroute.connected(*query("connectivity", s, t, failed)) == (truth < math.inf)
        assert truth <= ftroute.distance(*query("distance", s, t, failed)) <= 56 * truth
