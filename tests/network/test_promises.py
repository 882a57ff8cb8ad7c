"""The README's four promises, with everything that has broken one drawn together.

Each graph has several components, some with hubs. Each packet has a forbidden set that may lie in
any of them, given to its source in any of the forms that there are.
"""

import math
import random

import networkx as nx
import pytest
from oracles import (
    WEIGHTS,
    add_hubs,
    build,
    by_hand,
    check_trace,
    links_of,
    messy_graph,
    true_distance,
    weighted,
)

from ftroute._tuning import build as tuning

SCHEMES = ["cover", "balanced", "hubs", "directed hubs", "shortest"]


def component(rng, weights):
    seed, kind = rng.getrandbits(32), rng.randrange(4)
    if kind == 0:
        graph = messy_graph(seed, 24, rng.choice([30, 60, 200]), weights)
        add_hubs(graph, rng.randint(0, 2), 20, rng)
        return graph
    if kind == 1:
        return weighted(nx.wheel_graph(rng.randint(20, 40)), seed, weights)
    return weighted(nx.complete_bipartite_graph(kind, rng.randint(20, 45)), seed, weights)


def scattered(seed):
    """A graph, and the options to build it with."""
    rng = random.Random(seed)
    weights = "unit" if seed % 2 else rng.choice(list(WEIGHTS))
    graph = nx.disjoint_union_all([component(rng, weights) for _ in range(rng.randint(2, 3))])
    graph.add_node(len(graph))
    options = {"f": rng.randint(1, 3), "k": rng.randint(1, 3), "landmarks": rng.choice([0, 3])}
    options["syndromes"] = "auto" if seed % 5 else "always"
    options["protect"] = "links" if seed % 3 else "nodes"
    return graph, options


def draw_set(graph, rng):
    """Some links, and some nodes, among which hubs are likely."""
    links = list(graph.edges(keys=True))
    count = rng.choice([0, 1, 2, len(links) // 20, len(links) // 3])
    degrees = [degree for _, degree in graph.degree]
    nodes = rng.choices(list(graph), degrees, k=rng.randint(count == 0, 2))
    return rng.sample(links, count), nodes


def draw_pair(graph, rng):
    """Mostly within one component."""
    source = rng.choice(list(graph))
    near = sorted(nx.node_connected_component(graph, source)) if rng.random() < 0.9 else list(graph)
    return source, rng.choice(near)


def check_by_hand(graph, network, ends, failed, links, nodes):
    """With a label for each link and node, as programs for earlier releases give them."""
    held = [network.link_label(*link) for link in links] + list(map(network.node_label, nodes))
    outcome, crossed = by_hand(network, *ends, held, failed)
    avoided = [*failed, *links, *links_of(graph, nodes)]
    assert {(frozenset(x[:2]), x[2]) for x in crossed}.isdisjoint(
        (frozenset(x[:2]), x[2]) for x in avoided
    )
    truth = "delivered" if true_distance(graph, *ends, avoided) < math.inf else "unreachable"
    assert outcome == truth or (outcome == "gave-up" and len(failed) > network.f)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", range(10))
def test_every_promise_holds(scheme, seed, monkeypatch):
    if seed % 4 == 3:
        monkeypatch.setattr(tuning, "HUB_LINKS", 0)
    graph, options = scattered(seed)
    network, rng, outcomes = build(graph, scheme, **options), random.Random(seed), set()
    for _ in range(40):
        ends, (links, nodes) = draw_pair(graph, rng), draw_set(graph, rng)
        forbidden = links + links_of(graph, nodes)
        # Failures are aimed at the last walk, up to f and then past it.
        failed = []
        while True:
            trace = check_trace(graph, network, *ends, failed, forbidden=forbidden)
            check_by_hand(graph, network, ends, failed, links, nodes)
            outcomes.add(trace.outcome)
            if len(failed) > network.f + 1 or trace.outcome != "delivered" or not trace.links:
                break
            failed.append(rng.choice(trace.links[len(trace.links) // 2 :]))

        inside = [node for node in network.route(*ends).path if node not in ends]
        dead = links_of(graph, [rng.choice(inside or list(graph))])
        check_trace(graph, network, *ends, dead, forbidden=forbidden)
        if true_distance(graph, *ends, dead) < math.inf:
            assert check_trace(graph, network, *ends, dead).outcome == "delivered"
    assert outcomes >= {"delivered", "unreachable"}


def test_a_hub_is_lent_nothing_from_another_component():
    graph = nx.disjoint_union(
        nx.complete_bipartite_graph(2, 41), nx.complete_bipartite_graph(3, 34)
    )
    graph, failed = nx.MultiGraph(graph), [(43, 46, 0), (44, 46, 0)]
    network = build(graph, "balanced", f=2)
    assert network.route(51, 46, failed, forbidden_nodes=[0]).outcome == "delivered"
    for links, nodes in (([], [0]), (links_of(graph, [0]), []), (links_of(graph, [0]), [50])):
        check_by_hand(graph, network, (51, 46), failed, links, nodes)
