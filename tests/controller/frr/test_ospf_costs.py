"""A topology's costs in OSPF's terms, with no router running."""

import itertools

import networkx as nx
import pytest
from oracles import real_network, routed_paths, routers_of

import ftroute
from ftroute_controller._frr.costs import OspfCosts
from ftroute_controller._plan.wiring import Wiring


def costs_of(graph):
    wiring = Wiring(ftroute.build_network(graph, f=1))
    return wiring, OspfCosts(wiring)


@pytest.mark.parametrize(
    ("weights", "expected", "notice"),
    [
        ([1, 10, 65535], [1, 10, 65535], None),
        ([0.5, 1.25, 3], [50, 125, 300], "are multiplied by 100"),
        ([1e5, 2e6, 3e5], [1, 20, 3], "are multiplied by 1e-05"),
        ([1, 1 / 3, 1e-9], [65535, 21845, 1], "and rounded (2 of 6), which can change a path"),
        ([0, 0, 0], [1, 1, 1], "are rounded (6 of 6), which can change a path"),
    ],
)
def test_costs_are_kept_if_they_fit_and_any_change_is_said(weights, expected, notice):
    graph = nx.Graph((i, i + 1, {"weight": weight}) for i, weight in enumerate(weights))
    wiring, costs = costs_of(graph)
    assert [[costs.of[end] for end in cable] for cable in wiring.links] == [
        [x, x] for x in expected
    ]
    assert [text.endswith(notice) for text in costs.notices] == ([True] if notice else [])


@pytest.mark.parametrize("seed", range(8))
def test_next_hops_heed_directions_lans_and_the_overload_bit(seed):
    design = real_network(seed)
    wiring, costs = costs_of(design)
    ports = costs.next_ports([])
    for source, target in itertools.permutations(routers_of(design), 2):
        at = wiring.numbers[source]
        chosen = ports[at][wiring.numbers[target]]
        hops = {wiring.nodes[wiring.peers[at, port].switch] for port in chosen}
        # An overloaded router's own links all cost the most, and it is a last resort for others.
        if at not in costs.overloaded and (paths := list(routed_paths(design, source, target))):
            assert hops == {path[1] for path in paths}
