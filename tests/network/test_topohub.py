"""Every Zoo and SNDlib network, judged by networkx."""

import random

import pytest
from oracles import check_trace, path_hitting

import ftroute
from ftroute._kernel import with_hops
from ftroute._readwrite.topohub import list_topologies

NAMES = [*list_topologies("topozoo/*"), *list_topologies("sndlib/*")]


def test_none_is_missing():
    assert len(NAMES) >= 203 + 26


@pytest.mark.parametrize("name", NAMES)
def test_within_and_past_the_budget(name):
    graph, rng = ftroute.load_topology(name), random.Random(name)
    networks = [ftroute.build_network(graph, 3, scheme) for scheme in ("cover", "balanced")]
    for count in [0, 1, 2, 3, 3, 5, 8] * 6:
        s, t = rng.sample(list(graph), 2)
        failed = path_hitting(graph, s, t, count, rng)
        for network in networks:
            trace = check_trace(graph, network, s, t, failed, known=rng.random() < 0.2)
            # No loop: a packet never stands in one place with the same knowledge twice.
            states = [(hop.node, with_hops(hop.header, 0)) for hop in trace.hops]
            assert len(set(states)) == len(states)
    assert ftroute.drill(networks[0], packets=100, model="nodes").summary()["delivery_rate"] in (
        1,
        None,
    )
