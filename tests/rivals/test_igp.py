"""The one model of an IGP, and the repairs on top of it, against a brute force."""

import json
import os
import random
from collections import Counter
from itertools import permutations, product

import igp_model
import networkx as nx
import pytest
from igp_model import REPAIRS, Tables, Traffic, area_network, same
from oracles import failure_sets, links_of, messy_graph, real_network

import ftroute
from ftroute._impact.results import model_of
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


@pytest.mark.parametrize(
    "graph", ["fattree:4", "grid:4x4", area_network(1, "ospf"), area_network(1, "isis")]
)
def test_with_nothing_down_every_repair_loads_links_as_ecmp_does(graph):
    graph = ftroute.load_topology(graph) if isinstance(graph, str) else graph
    ecmp, *others = (
        ftroute.impact(ftroute.build_router(x, graph), failures=0).loads()
        for x in ["ecmp", *REPAIRS]
    )
    assert any(load % 1 for load in ecmp.values())
    assert others == [ecmp] * len(REPAIRS)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scheme", ["ecmp", *REPAIRS])
def test_dead_routers_and_each_demands_share_of_a_link(scheme, kind):
    graph = KINDS[kind](4)
    router, calm = ftroute.build_router(scheme, graph), Tables(graph)
    demands = dict.fromkeys(random.Random(0).sample(list(permutations(calm.routers, 2)), 15), 2)
    result = ftroute.impact(router, demands, model="nodes")
    model = model_of(result)
    for case in result.ranked(most=None):
        figures, _ = igp_model.totals(router, demands, case.failed, calm)
        assert {name: getattr(case, name) for name in figures} == pytest.approx(figures, abs=1e-8)
    case, graph = result.worst_utilization, model.graph
    arc = next(x for x in range(2 * len(graph.keys)) if model.arc(x) == case.busiest)
    traffic, shares = (
        Traffic(router, case.failed, calm),
        model.totals.shares(model.numbers(case), arc),
    )
    for (source, target), share in zip(model.traffic.pairs, shares, strict=True):
        fates = traffic.fates(graph.nodes[source], graph.nodes[target])
        assert share == pytest.approx(sum(x * arcs.count(case.busiest) for x, arcs, _ in fates))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scheme", ["ecmp", *REPAIRS])
def test_verify_counts_what_sending_every_packet_does(scheme, kind):
    graph = KINDS[kind](2)
    router, routers = ftroute.build_router(scheme, graph, f=1), Tables(graph).routers
    sources, targets = routers[-2:], routers[:2]
    result = ftroute.verify(router, 2, sources=sources, targets=targets)
    outcomes = Counter(
        router.route(*pair, failed).outcome
        for failed in failure_sets(graph, 2)
        for pair in product(sources, targets)
    )
    found = {"delivered": result.delivered, "unreachable": result.unreachable}
    assert Counter(found | {"gave-up": result.gave_up}) == outcomes
    assert result.wrong == 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scheme", REPAIRS)
def test_coverage_equals_a_brute_force(scheme, kind):
    graph = KINDS[kind](0)
    router, calm = ftroute.build_router(scheme, graph), Tables(graph)
    pairs, gaps = Counter(), set()
    for at, goal in permutations(calm.routers, 2):
        hops = calm.hops(at, goal)
        links = {same(arc): [arc] for step in hops for arc in step}
        routers = {x: links_of(graph, x) for step in hops if (x := step[-1][1]) != goal}
        pairs.update(link=bool(links), router=bool(routers))
        for name, failed in (links | routers).items():
            if not all(arrives for *_, arrives in Traffic(router, failed, calm).fates(at, goal)):
                gaps.add((at, goal, name))
    coverage = ftroute.verify(router, 1).coverage
    found = {
        (x.router, x.destination, same(x.failed_link) if x.failed_link else x.failed_node): x
        for x in coverage.gaps
    }
    assert found.keys() == gaps
    for kind, protection in (("link", coverage.link), ("router", coverage.router)):
        exposed = {key[:2] for key, gap in found.items() if gap.kind == kind}
        assert (protection.pairs, protection.protected) == (pairs[kind], pairs[kind] - len(exposed))


def test_verify_names_the_gaps(cli):
    """Each router of an odd ring has an alternate for the far routers, and none for the near."""
    words = "verify", "ring:5", "--scheme", "lfa", "--failures", 1
    lines = [line.split() for line in cli(*words).stdout.splitlines()]
    assert ["a", "link", "20", "10", "50.0%", "0"] in lines
    assert ["0", "1", "0", "\u2013", "1"] in lines
    coverage = json.loads(cli(*words, "--json").stdout)["coverage"]
    assert (coverage["link"]["share"], coverage["router"]["share"]) == (0.5, 1)
    assert len(coverage["gaps"]) == 10
    line = ftroute.build_router("ti-lfa", nx.path_graph(3))
    coverage = ftroute.verify(line, jobs=2).coverage
    assert coverage.link == ftroute.Protection(pairs=6, protected=0, unprotectable=6)
    assert not coverage.to_frame()["has_path"].any()
    assert ftroute.verify(ftroute.build_network(nx.path_graph(3))).coverage is None
