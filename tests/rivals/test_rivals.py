"""Each rival's published guarantee, and a case in which it is known to fail."""

import math
import pickle
from itertools import combinations, pairwise, permutations

import networkx as nx
import pytest
from igp_model import backup_of
from oracles import failure_sets, messy_graph, true_distance, weighted, without

import ftroute
from ftroute._graph.flows import arcs_of
from ftroute._graph.indexed import IndexedGraph
from ftroute._network.router import engine_of
from ftroute._rivals import ROUTERS, packing


def nodes_of(graph, source, walk, failed=()):
    """The walk's nodes and cost. It must keep to working links."""
    nodes, cost, left = [source], 0, without(graph, failed)
    for u, v, key in walk.links:
        assert nodes[-1] in (u, v)
        nodes.append(v if nodes[-1] == u else u)
        cost += left[u][v][key].get("weight", 1)
    return nodes, cost


def assert_survives(router, failures):
    graph = router.graph
    for failed in failure_sets(graph, failures):
        for component in nx.connected_components(without(graph, failed)):
            for source, target in permutations(component, 2):
                walk = router.route(source, target, failed)
                assert walk.outcome == "delivered", (source, target, failed)


def lettered(*links):
    return nx.MultiGraph([(u, v, {"weight": weight}) for (u, v), weight in links])


@pytest.mark.parametrize("weights", ["unit", "real", "wide", "zeros"])
@pytest.mark.parametrize("name", ROUTERS)
def test_every_router_keeps_its_promises_on_messy_graphs(name, weights):
    for seed, links in enumerate([1, 12, 20, 45]):
        router = ftroute.build_router(name, messy_graph(seed, 12, links, weights), f=2)
        for failures in (0, 1, 2, 5):
            assert ftroute.drill(router, failures, 60, seed=seed).wrong() == []
        assert len(router.table_sizes()) == 12
        assert pickle.loads(pickle.dumps(router)).route(3, 3).outcome == "delivered"


def test_without_protection_the_shortest_path_is_all_there_is():
    graph = weighted(nx.petersen_graph(), 1)
    router = ftroute.build_router("none", graph)
    for source, target in permutations(graph, 2):
        walk = router.route(source, target)
        assert nodes_of(graph, source, walk)[0] == nx.dijkstra_path(graph, source, target)
        for link in graph.edges:
            lost = router.route(source, target, [link]).outcome == "gave-up"
            assert lost == (link in walk.links)


@pytest.mark.parametrize("seed", range(4))
def test_lfa_repairs_exactly_where_rfc_5286_finds_an_alternate(seed):
    graph = weighted(nx.connected_watts_strogatz_graph(12, 4, 0.5, seed=seed), seed)
    router, far = ftroute.build_router("lfa", graph), nx.floyd_warshall(graph)
    outcomes = set()
    for s, d in permutations(graph, 2):
        e = nx.dijkstra_path(graph, s, d)[1]
        loop_free = [n for n in graph[s] if n != e and far[n][d] + 1e-9 < far[n][s] + far[s][d]]
        node_protecting = [n for n in loop_free if far[n][d] + 1e-9 < far[n][e] + far[e][d]]
        walk = router.route(s, d, [(s, e)])
        outcomes.add(walk.outcome)
        assert (walk.outcome == "delivered") == bool(loop_free)
        if loop_free:
            assert nodes_of(graph, s, walk, [(s, e, 0)])[0][1] in (node_protecting or loop_free)
    assert outcomes == {"delivered", "gave-up"}


def test_lfa_takes_any_alternate_that_survives():
    router = ftroute.build_router("lfa", nx.complete_graph(6))
    walk = router.route(0, 1, [(0, 1), (0, 2), (0, 3), (0, 4)])
    assert (walk.outcome, nodes_of(router.graph, 0, walk)[0]) == ("delivered", [0, 5, 1])


def test_lfa_has_no_alternate_on_a_ring():
    assert ftroute.build_router("lfa", nx.cycle_graph(6)).route(0, 1, [(0, 1)]).outcome == "gave-up"


@pytest.mark.parametrize("name", ["lfa", "ti-lfa"])
def test_two_repairs_can_hand_a_packet_back_and_forth(name):
    graph = lettered(("ad", 1), ("bd", 1), ("ab", 1), ("ac", 5), ("cd", 5))
    walk = ftroute.build_router(name, graph).route("a", "d", [("a", "d"), ("b", "d")])
    assert (walk.outcome, nodes_of(graph, "a", walk)[0]) == ("gave-up", ["a", "b", "a"])


@pytest.mark.parametrize("weights", ["unit", "real", "zeros"])
def test_ti_lfa_follows_the_post_convergence_path_after_any_one_failure(weights):
    for seed in range(6):
        graph = messy_graph(seed, 11, 16, weights)
        router = ftroute.build_router("ti-lfa", graph)
        assert_survives(router, 1)
        for source, target in permutations(graph, 2):
            failed = router.route(source, target).links[:1]
            walk = router.route(source, target, failed)
            if walk.outcome == "delivered":
                cost = nodes_of(graph, source, walk, failed)[1]
                assert cost == pytest.approx(true_distance(graph, source, target, failed))


@pytest.mark.parametrize("weights", ["unit", "real", "zeros"])
def test_node_protection_follows_the_post_convergence_path_round_any_router(weights):
    for seed in range(4):
        graph = messy_graph(seed, 11, 18, weights)
        router = ftroute.build_router("ti-lfa-node", graph)
        assert_survives(router, 1)
        for source, dead, target in permutations(graph, 3):
            failed = list(router.graph.edges(dead, keys=True))
            distance, walk = (
                true_distance(graph, source, target, failed),
                router.route(source, target, failed),
            )
            assert (walk.outcome == "delivered") == (distance < math.inf)
            first = router.route(source, target).links[:1]
            if walk.outcome == "delivered" and dead in first[0][:2]:
                assert nodes_of(graph, source, walk, failed)[1] == pytest.approx(distance)


def test_ti_lfa_needs_two_segments_at_most_with_symmetric_weights():
    router = ftroute.build_router("ti-lfa", weighted(nx.grid_2d_graph(3, 5), 3, "wide"))
    counts = {
        len(backup_of(router, at, goal, link, beyond)) - 1
        for at, goal in permutations(router.graph, 2)
        for beyond, link in engine_of(router).next_hops(at, goal)
    }
    assert counts == {0, 1, 2}


@pytest.mark.parametrize("careful", [False, True])
@pytest.mark.parametrize("degree", [2, 3, 4, 7])
def test_packing_gives_disjoint_spanning_arborescences(degree, careful, monkeypatch):
    if careful:
        monkeypatch.setattr(packing._Packing, "take", lambda *_: False)
    for seed in range(4):
        graph = nx.random_regular_graph(degree, 16, seed) if degree > 2 else nx.cycle_graph(16)
        count, indexed = nx.edge_connectivity(graph), IndexedGraph(weighted(graph, seed))
        for root in range(0, 16, 3):
            trees = packing.pack(arcs_of(indexed), indexed.weights, root, 16, count)
            arcs = [[(head, tail) for tail, (head, _) in tree.items()] for tree in trees]
            assert len(set().union(*arcs)) == 15 * count
            for tree in map(nx.DiGraph, arcs):
                assert nx.is_arborescence(tree)
                assert tree.in_degree(root) == 0
                assert all(graph.has_edge(*arc) for arc in tree.edges)


@pytest.mark.parametrize(
    ("graph", "tolerated"),
    [
        (nx.cycle_graph(7), 1),
        (nx.petersen_graph(), 2),
        (nx.circular_ladder_graph(4), 2),
        (nx.barbell_graph(4, 1), 2),
        (nx.complete_graph(6), 2),
        (nx.MultiGraph([(0, 1)] * 4 + [(1, 2)] * 4 + [(2, 0)] * 3), 3),
        (nx.compose(nx.barbell_graph(4, 0), nx.Graph([(0, 7)])), 1),
    ],
)
def test_arborescences_survive_what_the_connectivity_promises(graph, tolerated):
    router = ftroute.build_router("arborescences", weighted(graph, 5))
    assert router.f == tolerated
    assert_survives(router, tolerated)


def test_arborescences_lose_packets_that_still_have_a_way():
    router = ftroute.build_router("arborescences", nx.grid_2d_graph(4, 4))
    figures = ftroute.drill(router, 2, 200).summary()
    assert figures["wrong"] == 0
    assert figures["delivered"] < figures["connected"]


@pytest.mark.parametrize("seed", range(6))
def test_dags_are_disjoint_acyclic_and_maximal(seed):
    graph = weighted(nx.connected_watts_strogatz_graph(14, 4, 0.6, seed=seed), seed)
    router = ftroute.build_router("max-dag", graph)
    assert_survives(router, 1)
    for root in graph:
        dags = [
            nx.DiGraph([(tail, head) for tail, steps in dag.arcs.items() for head, _ in steps])
            for dag in router._build(root)
        ]
        used = [arc for dag in dags for arc in dag.edges]
        assert len(used) == len(set(used))
        for dag in dags:
            assert nx.is_directed_acyclic_graph(dag)
            assert nx.ancestors(dag, root) == set(dag) - {root}
        block = graph.subgraph(router._block[root]).to_directed()
        for tail, head in set(block.edges()) - set(used):
            assert all(
                head not in dag or (tail in dag and nx.has_path(dag, head, tail)) for dag in dags
            )


def test_dags_deliver_nine_in_ten_on_germany50_where_arborescences_deliver_two_in_three():
    drills = ftroute.compare(
        ftroute.load_topology("sndlib/germany50"), ["max-dag", "arborescences"]
    )
    dags, trees = (drill.summary()["delivery_rate"] for drill in drills.values())
    assert trees < 0.7 < 0.9 < dags


@pytest.mark.parametrize(("protect", "tried"), [("links", 2), ("nodes", 1)])
def test_presuming_fcp_goes_round_a_dead_hub(protect, tried):
    wheel = nx.wheel_graph(31)
    dead = list(wheel.edges(0))
    assert ftroute.build_router("fcp", wheel).route(1, 16, dead).repairs > 10
    router = ftroute.build_router("fcp-presuming", wheel, protect=protect)
    walk = router.route(1, 16, dead)
    assert (walk.outcome, walk.repairs) == ("delivered", tried)
    for packet in ftroute.drill(router, 8, 100).packets:
        assert packet.outcome == ("delivered" if packet.shortest < math.inf else "unreachable")


def fcp_by_the_paper(graph, node, target, failed):
    """Every switch on the way searches the map without the links that the packet lists."""
    path, carried = [node], []
    while node != target:
        try:
            onward = nx.dijkstra_path(without(graph, carried), node, target)[1]
        except nx.NetworkXNoPath:
            break
        if (link := (*sorted((node, onward)), 0)) in failed:
            carried.append(link)
        else:
            path.append(node := onward)
    return path, len(carried)


def test_fcp_delivers_whenever_there_is_a_way_however_many_links_fail():
    graph = weighted(nx.gnm_random_graph(16, 45, seed=2), 2)
    drill = ftroute.drill(ftroute.build_router("fcp", graph, f=1), 8, 120)
    for packet in drill.packets:
        assert packet.outcome == ("delivered" if packet.shortest < math.inf else "unreachable")
        expected = fcp_by_the_paper(graph, packet.source, packet.target, packet.failed)
        assert (nodes_of(graph, packet.source, packet)[0], packet.repairs) == expected
    assert max(p.repairs for p in drill.packets if p.outcome == "delivered") == 8


def test_rivals_are_charged_what_the_manual_says():
    graph = nx.complete_graph(17)
    sizes = {name: ftroute.build_router(name, graph).table_sizes()[0] for name in ROUTERS}
    assert sizes["none"] == math.ceil((5 + 16 * 4) / 8)
    assert sizes["lfa"] == math.ceil((5 + 16 * 16 * 5) / 8)
    assert sizes["fcp"] == math.ceil((5 + 17 + 136 * 6 + 64) / 8)
    walk = ftroute.build_router("fcp", graph).route(0, 1, [(0, 1)])
    assert walk.max_header_bytes == math.ceil((5 + 1 + 9) / 8)
    assert walk.repair_bytes >= sizes["fcp"]


def test_dory_parter_returns_to_the_source_at_each_failure():
    graph = weighted(nx.circular_ladder_graph(4), 1)
    router, network = ftroute.build_router("dory-parter", graph, 2), ftroute.build_network(graph, 2)
    assert_survives(router, 2)
    for source, target in combinations(graph, 2):
        first = network.route(source, target)
        failed = first.links[-1:]
        path, cost = nodes_of(graph, source, router.route(source, target, failed), failed)
        out = first.path[:-1]
        assert path == out + out[-2::-1] + network.route(source, target, failed, True).path[1:]
        assert cost <= 14 * 2**2 * true_distance(graph, source, target, failed)


def test_dory_parter_plans_round_any_number_of_failures():
    ladder = nx.MultiGraph([pair for pair in pairwise(range(30)) for _ in range(2)])
    router = ftroute.build_router("dory-parter", ladder, f=1)
    assert router.route(0, 29, router.route(0, 29).links).outcome == "delivered"


@pytest.mark.parametrize("weights", ["unit", "real", "wide", "zeros"])
def test_thorup_zwick_has_stretch_three_and_shortest_paths_within_clusters(weights):
    graph = messy_graph(1, 60, 110, weights)
    router, detours = ftroute.build_router("thorup-zwick", graph, seed=2), 0
    far = dict(nx.all_pairs_dijkstra_path_length(graph))
    centres = {nearest.centre for nearest in router._nearest.values()}
    for source, target in permutations(graph, 2):
        walk = router.route(source, target)
        assert (walk.outcome == "delivered") == (target in far[source])
        if walk.outcome == "delivered":
            best, cost = far[source][target], nodes_of(graph, source, walk)[1]
            to_centre = min(far[target].get(centre, math.inf) for centre in centres)
            is_in_cluster = best < to_centre * (1 - 1e-9)
            assert cost <= best * (1 if is_in_cluster or target in centres else 3) * (1 + 1e-9)
            assert router.route(source, target, walk.links[:1]).outcome == "gave-up"
            detours += cost > best * (1 + 1e-9)
    assert detours


def test_thorup_zwick_keeps_a_hubs_cluster_small():
    count = 2000
    router = ftroute.build_router("thorup-zwick", nx.barabasi_albert_graph(count, 2, seed=1))
    assert max(router._cluster_sizes) <= 4 * math.sqrt(count * math.log2(count + 1))
    assert max(router.table_sizes()) < count


def test_fcp_with_rounded_costs_has_a_smaller_map_and_nearly_the_same_paths():
    graph = weighted(nx.grid_2d_graph(9, 9), 1)
    exact, rounded = ftroute.compare(graph, ["fcp", "fcp-rounded"], failures=0).values()
    # 81 nodes, and 144 links with a flag, an end and six bits; and the scale's two ends.
    assert rounded.table_sizes[0] == math.ceil((7 + 81 + 144 * (1 + 7 + 6) + 128) / 8)
    assert rounded.table_sizes[0] < exact.table_sizes[0] / 4
    assert 1 < rounded.summary()["max_stretch"] <= rounded.stretch_bound < 1.12
    even = ftroute.compare(nx.petersen_graph(), ["fcp", "fcp-rounded"], packets=50)
    assert even["fcp"].summary() == even["fcp-rounded"].summary()
