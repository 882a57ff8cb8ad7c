"""The one model of an IGP, and the repairs on top of it, against a brute force."""

import os
import random
from itertools import permutations

import igp_model
import pytest
from igp_model import REPAIRS, Tables, Traffic, area_network, same
from oracles import messy_graph, real_network

import ftroute
from ftroute._network.router import engine_of, own_copy

SEEDS = int(os.environ.get("FTROUTE_IGP_SEEDS", "0"))

KINDS = {
    "ospf": lambda seed: area_network(seed, "ospf"),
    "isis": lambda seed: area_network(seed, "isis"),
    "one area": lambda seed: own_copy(real_network(seed)),
    "messy": lambda seed: messy_graph(seed, 8, 15, "unit"),
}


def some_sets(graph, rng, count):
    links = list(graph.edges(keys=True))
    return [rng.sample(links, rng.choice((1, 2, 2, 3, 5))) for _ in range(count)]


@pytest.mark.parametrize("seed", range(SEEDS or 8))
@pytest.mark.parametrize("kind", KINDS)
def test_next_hops_are_those_that_each_router_works_out(kind, seed):
    graph = KINDS[kind](seed)
    engine = engine_of(ftroute.build_router("ecmp", graph))
    for failed in [(), *some_sets(graph, random.Random(seed), 5)]:
        tables = Tables(graph, failed)
        for pair in permutations(tables.routers, 2):
            found = {(beyond, same(link)) for beyond, link in engine.next_hops(*pair, failed)}
            assert found == {(step[-1][1], same(step[0])) for step in tables.hops(*pair)}


@pytest.mark.parametrize("seed", range(SEEDS or 3))
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scheme", ["ecmp", *REPAIRS])
def test_loads_equal_a_brute_force(scheme, kind, seed):
    graph, rng = KINDS[kind](seed), random.Random(seed)
    router, calm = ftroute.build_router(scheme, graph, f=2), Tables(graph)
    pairs = rng.sample(list(permutations(calm.routers, 2)), 20)
    demands = {pair: rng.randint(1, 9) for pair in pairs}
    links = [link for link in graph.edges(keys=True) if link[0] != link[1]]
    window = rng.sample(links, seed % 3)
    result = ftroute.impact(router, demands, 2, failed=window)
    ranked = result.ranked("loss", None)
    singles = [case for case in ranked if len(case.failed) == 1]
    for case in [result.calm, *ranked[:4], *rng.sample(singles, 6), *rng.sample(ranked, 10)]:
        figures, loads = igp_model.totals(router, demands, [*window, *case.failed], calm)
        assert {name: getattr(case, name) for name in figures} == pytest.approx(figures, abs=1e-8)
        found = {arc: load for arc, load in result.loads(case).items() if abs(load) > 1e-9}
        assert found == pytest.approx(dict(loads))


@pytest.mark.parametrize("seed", range(SEEDS or 2))
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scheme", ["ecmp", *REPAIRS])
def test_a_packet_takes_one_of_those_paths(scheme, kind, seed):
    graph, rng = KINDS[kind](seed), random.Random(seed)
    router, calm = ftroute.build_router(scheme, graph, f=2), Tables(graph)
    for failed in some_sets(graph, rng, 6):
        traffic = Traffic(router, failed, calm)
        for pair in rng.sample(list(permutations(calm.routers, 2)), 20):
            walk = router.route(*pair, failed)
            fates = [(list(map(same, arcs)), arrives) for _, arcs, arrives in traffic.fates(*pair)]
            assert (list(map(same, walk.links)), walk.outcome == "delivered") in fates
