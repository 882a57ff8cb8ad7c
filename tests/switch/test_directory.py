import math
import random
from pathlib import Path

import networkx as nx
import pytest
from oracles import build, messy_graph

import ftroute

SAVED = Path(__file__).parents[1] / "network" / "saved"


def assert_same_headers(network, source, targets=None):
    switch = ftroute.Switch(network.table(source))
    directory = ftroute.Directory(network.directory(source, targets))
    for entry, target in zip(directory, network.nodes if targets is None else targets, strict=True):
        assert switch.originate(entry) == switch.originate(network.address(target))


@pytest.mark.parametrize("weights", ["unit", "real", "wide", "zeros"])
@pytest.mark.parametrize("scheme", ["cover", "shortest"])
def test_an_entry_gives_the_header_that_the_address_does(scheme, weights):
    for seed, links in enumerate((0, 40, 90)):
        network = build(messy_graph(seed, 45, links, weights), scheme, landmarks=seed)
        for source in network.nodes[::4]:
            assert_same_headers(network, source)
        assert_same_headers(network, 3, [7, 3, 7, 0])
        assert_same_headers(network, 3, [])


def test_entries_keep_a_hubs_directions():
    assert_same_headers(build(nx.wheel_graph(60), "directed hubs"), 5)


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.ftr")), ids=lambda path: path.name)
def test_networks_of_every_version_give_directories(path):
    network = ftroute.load_network(path)
    assert_same_headers(network, network.nodes[5])


@pytest.mark.parametrize("scheme", ["cover", "balanced", "shortest"])
def test_a_target_takes_under_four_bytes(scheme):
    network = ftroute.build_network(ftroute.load_topology("topozoo/TataNld"), scheme=scheme)
    assert max(len(network.directory(x)) for x in network.nodes[::9]) < 4 * len(network.nodes)


def test_with_every_node_as_a_target_a_source_holds_less_than_fcps_smallest_map():
    graph = ftroute.load_topology("caida/2024-08/7018")
    ours = ftroute.drill(ftroute.build_network(graph), 0, 1, targets=len(graph)).summary()
    rival = ftroute.build_router("fcp-rounded", graph)
    assert ours["median_directory_state_bytes"] < min(rival.table_sizes()) / 2
    assert ours["median_state_bytes"] > max(rival.table_sizes())


@pytest.mark.parametrize(("targets", "numbers"), [(3, 3), (12, 3), (15, 0), (1000, 0)])
def test_a_rival_that_sends_by_number_lists_its_targets_or_else_the_rest(targets, numbers):
    """So FCP, sending to every node, is charged its map alone."""
    schemes = ["fcp", "ti-lfa", "igp-labels", "thorup-zwick"]
    *by_number, by_address = ftroute.compare(
        nx.hypercube_graph(4), schemes, 0, 1, targets=targets
    ).values()
    for figures in (drill.summary() for drill in by_number):
        held = figures["median_directory_state_bytes"] - figures["median_table_bytes"]
        assert held == math.ceil(numbers * 4 / 8)
    figures = by_address.summary()
    assert figures["median_directory_state_bytes"] == figures["median_state_bytes"]


def test_a_wrong_directory_is_refused_with_the_cause():
    network, other = (ftroute.build_network(nx.petersen_graph(), f) for f in (1, 2))
    switch, stored = ftroute.Switch(network.table(0)), network.directory(0)
    for wrong, cause in ((other.directory(0), "different builds"), (network.directory(1), "own")):
        with pytest.raises(ftroute.FormatError, match=cause):
            switch.originate(ftroute.Directory(wrong)[4])
    with pytest.raises(ftroute.ParameterError, match="needs the target's address"):
        switch.originate(ftroute.Directory(stored)[4], [network.link_label(0, 1)])
    for wrong in (network.address(0), "text", b""):
        with pytest.raises(ftroute.FormatError, match="a directory"):
            ftroute.Directory(wrong)
    with pytest.raises(ftroute.FormatError, match="an address was expected"):
        switch.originate(stored)
    for at in range(len(stored)):
        for wrong in (stored[:at], stored[:at] + bytes([stored[at] ^ 16]) + stored[at + 1 :]):
            with pytest.raises(ftroute.FormatError, match="a directory"):
                ftroute.Directory(wrong)
    for targets in ("ab", 3, [99]):
        with pytest.raises(ftroute.UnknownNodeError):
            network.directory(0, targets)


def test_a_stored_directory_of_version_1_still_opens():
    network = ftroute.load_network(SAVED / "v3-cover.ftr")
    switch = ftroute.Switch(network.table(network.nodes[0]))
    directory = ftroute.Directory((SAVED / "v1.directory").read_bytes())
    for entry, target in zip(directory, network.nodes, strict=True):
        assert switch.originate(entry) == switch.originate(network.address(target))


def test_series_come_back_whatever_their_numbers():
    rng = random.Random(0)
    series = [
        [x for _ in range(rng.randrange(30)) for x in [rng.getrandbits(width)] * rng.choice(runs)]
        for width in range(31)
        for runs in ([1], [1, 40])
    ]
    packed = ftroute._kernel.pack_series(series)
    assert ftroute._kernel.unpack_series(packed, 10**6, "it") == series
    with pytest.raises(ftroute.FormatError, match="it is damaged"):
        ftroute._kernel.unpack_series(packed, sum(map(len, series)) - 1, "it")
