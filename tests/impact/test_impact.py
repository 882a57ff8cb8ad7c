"""`impact` against a brute force that routes every demand under every set."""

import math
from collections import Counter
from itertools import combinations, permutations, product
from random import Random

import igp_model
import networkx as nx
import pytest
from igp_model import REPAIRS
from oracles import failure_sets, links_of, messy_graph, without

import ftroute
from ftroute._rivals import ROUTERS


def some_demands(graph, seed, count=14):
    rng = Random(seed)
    pairs = list(permutations(graph, 2))
    return {
        pair: rng.choice([1, 2.5, 0.1, 40]) for pair in rng.sample(pairs, min(count, len(pairs)))
    }


def walked(router, source, target, failed):
    """The share of a demand on each arc, and its cost if it is delivered."""
    walk, at, shares, cost = router.route(source, target, failed), source, Counter(), 0
    for u, v, key in walk.links:
        ahead = v if at == u else u
        shares[at, ahead, key] += 1
        at, cost = ahead, cost + router.graph.edges[u, v, key]["weight"]
    return shares, cost if walk.outcome == "delivered" else None


def spread(router, source, target, failed):
    left = without(router.graph, failed)
    distance = nx.single_source_dijkstra_path_length(left, target)
    shares = Counter()

    def send(node, share):
        onward = [
            (node, ahead, key)
            for _, ahead, key, weight in left.edges(node, keys=True, data="weight")
            if node != target and math.isclose(distance[ahead] + weight, distance[node])
        ]
        for arc in onward:
            shares[arc] += share / len(onward)
            send(arc[1], share / len(onward))

    if source in distance:
        send(source, 1)
    return shares, distance.get(source)


def truth(router, demands, failed):
    edges = router.graph.edges
    figures, loads = totals_of(router, demands, failed)
    figures["max_load"] = max(loads.values(), default=0)
    figures["max_utilization"] = max(
        (x / edges[arc]["capacity"] for arc, x in loads.items()), default=0
    )
    return figures, loads


def totals_of(router, demands, failed):
    if router.name in REPAIRS:
        return igp_model.totals(router, demands, failed)
    follow = spread if router.name == "ecmp" else walked
    left, loads = without(router.graph, failed), Counter()
    figures = dict.fromkeys(("lost_traffic", "lost_pairs", "cut_pairs", "added_cost"), 0)
    for pair, volume in demands.items():
        shares, cost = follow(router, *pair, failed)
        loads.update({arc: volume * share for arc, share in shares.items()})
        figures["cut_pairs"] += not nx.has_path(left, *pair)
        if cost is None:
            figures["lost_traffic"] += volume
            figures["lost_pairs"] += 1
        else:
            figures["added_cost"] += volume * (cost - follow(router, *pair, [])[1])
    return figures, loads


def check(router, demands, most, sets, **options):
    """`sets` has the links of each set that there should be."""
    result = ftroute.impact(router, demands, most, **options)
    found = result.ranked("utilization", None)
    as_set = lambda links: frozenset((frozenset(x[:2]), x[2]) for x in links)  # noqa: E731
    assert Counter(as_set(x.failed) for x in found) == Counter(map(as_set, sets))
    assert result.sets == len(found)
    worst = Counter()
    for each in (result.calm, *found):
        figures, loads = truth(router, demands, each.failed)
        assert {name: getattr(each, name) for name in figures} == pytest.approx(figures, abs=1e-8)
        own = result.loads(each)
        assert own == pytest.approx({arc: loads[arc] for arc in own}, abs=1e-9)
        assert result.under(each) == each
        worst |= loads
    for by, name in (
        ("utilization", "max_utilization"),
        ("loss", "lost_traffic"),
        ("cost", "added_cost"),
    ):
        values = [getattr(each, name) for each in result.ranked(by, None)]
        assert values == sorted(values, reverse=True)
    for link in result.links:
        assert link.worst_load == pytest.approx(worst[link.link], abs=1e-9)
        assert result.loads(link.failed)[link.link] == link.worst_load
        assert all(
            result.loads(fewer)[link.link] < link.worst_load
            for fewer in combinations(link.failed, max(0, len(link.failed) - 1))
            if link.failed
        )


def small(seed, weights="real", links=10):
    graph, rng = messy_graph(seed, 6, links, weights), Random(seed)
    for *_, data in graph.edges(data=True):
        data |= {
            "capacity": rng.choice([10, 40, 100]),
            "srlg": rng.choice(["a", "b", "a,c", "d", ""]),
        }
    return graph


@pytest.mark.parametrize("name", ROUTERS)
@pytest.mark.parametrize(
    ("seed", "weights", "most"), [(0, "unit", 3), (1, "real", 2), (2, "unit", 2)]
)
def test_every_set_of_links(name, seed, weights, most):
    graph = small(seed, weights, 8 if most == 3 else 11)
    sets = [failed for failed in failure_sets(graph, most) if failed]
    check(ftroute.build_router(name, graph, f=1), some_demands(graph, seed, 8), most, sets)


@pytest.mark.parametrize("name", ROUTERS)
def test_every_set_of_routers_and_of_groups(name):
    graph = small(3, "unit", 12)
    router, demands = ftroute.build_router(name, graph), some_demands(graph, 3)
    nodes = [links_of(graph, some) for size in (1, 2) for some in combinations(graph, size)]
    check(
        router, demands, 2, [{x for x in links if x[0] != x[1]} for links in nodes], model="nodes"
    )
    members = {
        x: {(u, v, k) for u, v, k, names in graph.edges(keys=True, data="srlg") if x in names}
        for x in "abcd"
    }
    groups = [links for links in members.values() if links]
    sets = [set().union(*some) for size in (1, 2) for some in combinations(groups, size)]
    check(router, demands, 2, sets, model="srlg")


class Timid(ftroute.Router):
    """It takes another path whenever an odd number of links is down, anywhere."""

    name = "timid"

    def route(self, source, target, failed=()):
        paths = sorted(
            nx.all_simple_edge_paths(without(self.graph, failed), source, target), key=str
        )
        return (
            ftroute.Walk("delivered", paths[-(len(failed) % 2)])
            if paths
            else ftroute.Walk("gave-up", [])
        )

    def table_sizes(self):
        return [0] * len(self.graph)


def test_a_users_router_may_look_at_any_link_and_may_not_lie():
    graph = small(4, links=8)
    check(Timid(graph), some_demands(graph, 4, 5), 2, [x for x in failure_sets(graph, 2) if x])
    liar = Timid(graph)
    liar.route = lambda *_: ftroute.Walk("delivered", [])
    with pytest.raises(ftroute.ParameterError, match=r"timid is wrong from .* wrong node"):
        ftroute.impact(liar)


@pytest.mark.parametrize("weights", ["zeros", "wide"])
def test_ecmp_conserves_traffic_where_links_are_free_or_far_apart_in_cost(weights):
    graph = messy_graph(5, 9, 22, weights)
    demands = some_demands(graph, 5, 30)
    result = ftroute.impact(ftroute.build_router("ecmp", graph), demands, 2)
    for each in result.ranked("utilization", 40):
        balance, left = Counter(), without(graph, each.failed)
        for (u, v, _), load in result.loads(each).items():
            balance.update({u: load})
            balance.update({v: -load})
        for (source, target), volume in demands.items():
            if nx.has_path(left, source, target):
                balance.update({source: -volume, target: volume})
        assert list(balance.values()) == pytest.approx([0] * len(balance), abs=1e-9)


@pytest.mark.parametrize("name", ["cover", "ecmp"])
def test_any_number_of_processes_gives_the_same(name):
    router = ftroute.build_router(name, ftroute.load_topology("sndlib/polska"))
    one, two = (ftroute.impact(router, None, 2, availability=0.99, jobs=jobs) for jobs in (1, 2))
    assert one.summary(200) == two.summary(200)
    assert one.parameters["demands"] == "topology"


def test_a_sample_is_marked_and_its_sets_are_right():
    network = ftroute.build_network(ftroute.load_topology("sndlib/polska"))
    whole, some = (ftroute.impact(network, None, 3, sample=count) for count in (None, 60))
    assert (whole.is_sampled, some.is_sampled, some.sets) == (False, True, 60)
    assert "sampled 60 of the 987 sets" in some.notices[-1]
    assert set(some.ranked(most=None)) < set(whole.ranked(most=None))
    assert sum(len(x.failed) == 1 for x in some.ranked(most=None)) == 18
    few = ftroute.impact(network, pairs=10)
    assert (few.is_sampled, few.summary()["demands"]) == (True, 10)
    assert few.total_traffic == pytest.approx(whole.total_traffic)


@pytest.mark.parametrize("name", ["cover", "lfa", "ecmp"])
def test_availability_is_between_its_bounds_which_close_in(name):
    graph, rng = messy_graph(6, 5, 7, "unit"), Random(6)
    for *_, data in graph.edges(data=True):
        data["availability"] = rng.choice([0.9, 0.99, "95%", 1])
    router, links = ftroute.build_router(name, graph, f=1), list(graph.edges(keys=True))
    chances = [{"95%": 0.95}.get(x, x) for *_, x in graph.edges(data="availability")]
    exact = Counter()
    for downs in product([False, True], repeat=len(links)):
        chance = math.prod(1 - x if down else x for x, down in zip(chances, downs, strict=True))
        failed = [link for link, down in zip(links, downs, strict=True) if down]
        for pair in permutations(graph, 2):
            exact[pair] += chance * (router.route(*pair, failed).outcome == "delivered")
    gaps = []
    for most in (0, 1, 2, 7):
        bounds = ftroute.impact(router, "uniform", most).availability
        assert all(x.low - 1e-12 <= exact[x.source, x.target] <= x.high + 1e-12 for x in bounds)
        gaps.append(sum(x.high - x.low for x in bounds))
    assert (len(bounds), gaps[0] > gaps[1] > gaps[3], gaps[3]) == (20, True, 0)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("down", [0, 2])
def test_weak_spots(seed, down):
    whole = messy_graph(seed, 8, 12 + down)
    window = Random(seed).sample([x for x in whole.edges(keys=True) if x[0] != x[1]], down)
    graph = nx.MultiGraph(without(whole, window))
    parts = nx.number_connected_components(graph)
    cuts = []
    for failed in map(frozenset, failure_sets(graph, 3)):
        if (
            not any(cut <= failed for cut in cuts)
            and nx.number_connected_components(without(graph, list(failed))) > parts
        ):
            cuts.append(failed)
    router = ftroute.build_router("none", whole)
    spots = ftroute.impact(router, "uniform", 3, failed=window, sample=1).weak_spots
    found = [*([link] for link in spots.bridges), *spots.small_cuts]
    tidy = lambda cut: sorted((*sorted(x[:2]), x[2]) for x in cut)  # noqa: E731
    assert sorted(map(tidy, found)) == sorted(map(tidy, cuts))
    assert set(spots.cut_nodes) == set(nx.articulation_points(nx.Graph(graph)))


def line(**attributes):
    graph = nx.path_graph("abc")
    for name, values in attributes.items():
        nx.set_edge_attributes(graph, dict(zip(graph.edges, values, strict=False)), name)
    return ftroute.build_router("none", graph)


@pytest.mark.parametrize(
    ("attributes", "capacity", "utilization", "notice"),
    [
        ({"capacity": ["10G", "1Gbps"]}, None, 0.05, None),
        ({"Bandwidth": ["100 Mbit/s", "2.5 Gb/s"]}, None, 0.5, "from 'Bandwidth'"),
        ({"capacity": [1e9]}, None, 0.05, "no utilization, for 1 link"),
        ({"capacity": ["1G", 1e8]}, None, 0.5, "read as bit/s"),
        ({"capacity": [1, 1], "planned": ["50M", "1T"]}, "planned", 1, None),
        ({"capacity": [1, 1]}, "25M", 2, None),
        ({}, None, None, "load alone"),
    ],
)
def test_capacities(attributes, capacity, utilization, notice):
    result = ftroute.impact(
        line(**attributes), {("a", "c"): 5e7, ("c", "a"): 1e7}, capacity=capacity
    )
    assert (result.calm.max_utilization, result.calm.max_load) == (pytest.approx(utilization), 5e7)
    assert [notice in text for text in result.notices] == [True] * bool(notice)


@pytest.mark.parametrize(
    ("attributes", "options", "cause"),
    [
        ({"capacity": ["fast", 1]}, {}, "'a' - 'b' has 'capacity' = 'fast'"),
        ({"capacity": [-1, 1]}, {}, "which is not a number or a rate"),
        ({}, {"capacity": "10 GB/s"}, "a rate such as 10G"),
        ({}, {"capacity": 0}, "above zero"),
        ({}, {"availability": 99.9}, "from 0 to 1, or a percentage"),
        ({}, {"model": "srlg"}, "no link has a shared-risk group"),
        ({}, {"model": "disc"}, "choose from links, nodes, srlg"),
        ({}, {"demands": "traffic.csv"}, "load_demands"),
        ({}, {"demands": {("a", "z"): 1}}, "unknown node 'z'"),
        ({}, {"demands": {("a", "b"): 0}}, "no traffic"),
        ({}, {"failures": -1}, "at least 0"),
    ],
)
def test_bad_input_is_refused_with_its_cause(attributes, options, cause):
    with pytest.raises(ftroute.FtrouteError, match=cause):
        ftroute.impact(line(**attributes), **options)


def test_a_network_without_links_and_no_failures():
    result = ftroute.impact(ftroute.build_network(nx.empty_graph(2)), failures=2)
    assert (result.sets, result.worst_loss.lost_traffic, result.links) == (0, 2, ())
    assert ftroute.impact(line(), failures=0).summary()["worst_utilization"]["failed"] == ()
