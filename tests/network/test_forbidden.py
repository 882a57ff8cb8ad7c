"""Forbidden sets of any size, with up to f unforeseen failures besides."""

import random
from statistics import fmean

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
    path_hitting,
    weighted,
    without,
)

import ftroute
from ftroute._drills.judge import send
from ftroute._drills.workload import Workload
from ftroute._switch.header import Header
from ftroute._tables.set_label import SetLabel, Share
from ftroute._tuning import build as tuning


def aim_at_the_walk(graph, network, source, target, forbidden, rng):
    """Check the packet under 0 to f failures, each on its last walk. Give the last trace."""
    failed = []
    while True:
        trace = check_trace(graph, network, source, target, failed, forbidden=forbidden)
        if len(failed) == network.f or trace.outcome != "delivered" or not trace.links:
            return trace
        failed.append(rng.choice(trace.links[len(trace.links) // 2 :]))


@pytest.mark.parametrize("scheme", ["cover", "hubs", "directed hubs", "shortest"])
@pytest.mark.parametrize("seed", range(16))
def test_any_set_and_f_failures_on_messy_graphs(scheme, seed, monkeypatch):
    monkeypatch.setattr(tuning, "HUB_LINKS", 0)
    rng = random.Random(seed)
    graph = messy_graph(seed, 36, rng.choice([45, 80, 300]), list(WEIGHTS)[seed % 4])
    add_hubs(graph, seed % 3, 30, rng)
    options = {"f": 1 + seed % 3, "landmarks": rng.choice([0, 3]), "k": rng.randint(1, 3)}
    network = build(graph, scheme, syndromes="auto" if seed % 5 else "always", **options)
    links, outcomes = list(graph.edges(keys=True)), set()
    for _ in range(60):
        forbidden = rng.sample(links, int(len(links) * rng.choice([0.01, 0.1, 0.5, 0.8])) + 1)
        forbidden += links_of(graph, rng.sample(range(36), rng.randint(0, 2)))
        outcomes.add(
            aim_at_the_walk(graph, network, *rng.sample(range(36), 2), forbidden, rng).outcome
        )
    assert outcomes == {"delivered", "unreachable"}


def test_a_hub_whose_holders_are_all_forbidden():
    graph = nx.MultiGraph(nx.complete_bipartite_graph(2, 80))
    network, spokes = build(graph, "hubs", f=2, landmarks=0), range(2, 82)
    for target in spokes:
        # Only the hub's link to the target, and one other, are allowed.
        other = 2 + (target + 40) % 80
        for hub in (0, 1):
            forbidden = [(hub, x, 0) for x in spokes if x not in (target, other)]
            trace = check_trace(
                graph, network, hub, target, [(hub, target, 0)], forbidden=forbidden
            )
            assert trace.outcome == "delivered"


def test_far_links_do_not_make_the_source_give_up_or_the_header_grow():
    network = ftroute.build_network(nx.path_graph(400))
    sizes = set()
    for count in (4, 16, 17, 390):
        trace = network.route(0, 1, forbidden=[(x, x + 1) for x in range(2, 2 + count)])
        assert trace.path == [0, 1]
        sizes.add(trace.max_header_bytes)
    assert len(sizes) == 1
    short = ftroute.build_network(nx.path_graph(20))
    assert short.route(0, 1, [(x, x + 1) for x in range(2, 19)], known=True).path == [0, 1]


@pytest.fixture(scope="module")
def germany():
    return ftroute.build_network(ftroute.load_topology("sndlib/germany50"))


def test_one_forbidden_link_and_one_failure(germany):
    failed, forbidden = [("Oldenburg", "Osnabrueck", 0)], [("Oldenburg", "Bremen", 0)]
    trace = check_trace(germany.graph, germany, "Oldenburg", "Bremen", failed, forbidden=forbidden)
    assert trace.outcome == "delivered"


def test_one_forbidden_link_and_one_failure_under_balanced_tables():
    graph, rng = ftroute.load_topology("caida/2024-08/7018"), random.Random(0)
    network = build(graph, "hubs")
    for _ in range(150):
        source, target = rng.sample(list(graph), 2)
        first, *second = path_hitting(graph, source, target, 2, rng)
        check_trace(graph, network, source, target, second, forbidden=[first])


def test_two_nodes_of_the_path_and_twenty_links(germany):
    graph, rng, stretches = germany.graph, random.Random(0), []
    for _ in range(200):
        source, target = rng.sample(list(graph), 2)
        inside = nx.dijkstra_path(graph, source, target)[1:-1]
        forbidden = links_of(graph, rng.sample(inside, min(2, len(inside))))
        forbidden += rng.sample(list(graph.edges(keys=True)), 20)
        stretches.append(
            check_trace(graph, germany, source, target, [], forbidden=forbidden).stretch
        )
    assert fmean(filter(None, stretches)) <= 1.15


def test_a_thousand_links_of_the_world():
    graph, rng = ftroute.load_topology("backbone/world"), random.Random(0)
    network, forbidden = (
        ftroute.build_network(graph),
        rng.sample(list(graph.edges(keys=True)), 1000),
    )
    largest = sorted(max(nx.connected_components(without(graph, forbidden)), key=len))
    for _ in range(10):
        trace = check_trace(graph, network, *rng.sample(largest, 2), [], forbidden=forbidden)
        # It names the fragments on the way and a few more, and so not most of the set.
        assert trace.max_header_bytes < 400 + 30 * len(trace.hops[0].recovery)
        aim_at_the_walk(graph, network, *rng.sample(largest, 2), forbidden, rng)


def region(graph, centre, count):
    """The nodes that are the fewest hops from one."""
    return [centre, *(node for _, node in nx.bfs_edges(graph, centre))][:count]


def region_on_the_path(graph, size, rng):
    """A pair, and the links of some nodes round one of its shortest path."""
    ends = rng.sample(list(graph), 2)
    inside = nx.bidirectional_dijkstra(graph, *ends)[1][1:-1] or list(graph)
    return ends, links_of(graph, set(region(graph, rng.choice(inside), size)) - set(ends))


def goes_back(trace):
    return any(hop.returning for hop in trace.hops)


@pytest.mark.parametrize(
    ("name", "scheme", "size"),
    [
        ("sndlib/germany50", "cover", 2),
        ("topozoo/TataNld", "cover", 7),
        ("fattree:8", "cover", 4),
        ("fattree:8", "hubs", 2),
        ("backbone/europe", "cover", 40),
    ],
)
def test_a_failure_is_repaired_where_it_is(name, scheme, size, monkeypatch):
    monkeypatch.setattr(tuning, "HUB_LINKS", 0)
    graph, rng = ftroute.load_topology(name), random.Random(0)
    network, traces = build(graph, scheme), []
    while len(traces) < 100:
        ends, forbidden = region_on_the_path(graph, size, rng)
        failed = network.route(*ends, forbidden=forbidden).links[-1:]
        trace = check_trace(graph, network, *ends, failed, forbidden=forbidden)
        traces += [trace] * (trace.outcome == "delivered")
    assert sum(map(goes_back, traces)) <= 20


@pytest.mark.parametrize(("name", "size"), [("sndlib/germany50", 2), ("topozoo/TataNld", 7)])
def test_under_two_failures_stretch_is_near_fcps_and_headers_fit_a_remembered_flow(name, size):
    graph, rng = ftroute.load_topology(name), random.Random(0)
    routers = [ftroute.build_router(scheme, graph) for scheme in ("cover", "fcp")]
    packets = []
    for seed in range(300):
        ends, forbidden = region_on_the_path(graph, size, rng)
        options = {"pairs": {tuple(ends): 1}, "forbidden": forbidden, "seed": seed}
        drawn = Workload(routers[0]._indexed, graph, 3, 2, 1, "path-hitting", **options)
        ((_, _, failed),) = drawn.batch(0, None)
        packets.append([send(router, ends, failed, drawn.forbidden) for router in routers])
    ours, fcps = zip(*(pair for pair in packets if pair[1].stretch), strict=True)
    assert fmean(x.stretch for x in ours) < 1.2 * fmean(x.stretch for x in fcps)
    assert sum(x.max_header_bytes > 232 for x in ours) < len(ours) / 10


def test_a_packet_with_no_sure_way_comes_back_to_a_source_that_holds_the_set(germany):
    graph, rng, returns = germany.graph, random.Random(0), 0
    for _ in range(200):
        ends, forbidden = rng.sample(list(graph), 2), rng.sample(list(graph.edges(keys=True)), 25)
        failed = germany.route(*ends, forbidden=forbidden).links[-1:]
        trace = germany.route(*ends, failed, forbidden=forbidden)
        held = germany.set_labels(ends[0], forbidden)
        outcome, crossed = by_hand(germany, *ends, held, failed)
        assert (outcome, [x[1] for x in crossed]) == (trace.outcome, trace.path[1:])
        if goes_back(trace):
            returns += 1
            assert list(trace.explain()) == [i for i, hop in enumerate(trace.hops) if hop.plans]
            # A source that is not given the set again has nothing to plan with.
            assert by_hand(germany, *ends, held, failed, tells_forward=False)[0] == "gave-up"
    assert returns > 3


@pytest.mark.parametrize("form", ["links", "nodes", "set"])
def test_a_program_that_tells_only_originate_still_repairs_on_the_spot(germany, form):
    nodes = ["Essen", "Kassel"]
    held = {
        "links": [germany.link_label(*link) for link in links_of(germany.graph, nodes)],
        "nodes": list(map(germany.node_label, nodes)),
        "set": germany.set_labels("Aachen", nodes=nodes),
    }[form]
    failed = by_hand(germany, "Aachen", "Berlin", held)[1][-1:]
    outcome, crossed = by_hand(germany, "Aachen", "Berlin", held, failed, tells_forward=False)
    assert outcome == "delivered"
    assert {far for _, far, _ in crossed}.isdisjoint([*nodes, "Aachen"])


def test_a_source_holds_the_border_in_its_own_trees():
    graph = ftroute.load_topology("backbone/world")
    network, nodes = ftroute.build_network(graph), region(graph, max(graph, key=graph.degree), 811)
    side = max(nx.connected_components(nx.restricted_view(graph, nodes, [])), key=len)
    border = {frozenset(link) for link in nx.edge_boundary(graph, side, nodes)}
    for source in random.Random(0).sample(sorted(side), 5):
        (held,) = network.set_labels(source, nodes=nodes)
        assert len(held) < 25_000
        named = set()
        for tree, share in SetLabel.unpack(held, network._parts.catalogue.build).shares.items():
            assert source in network.tree(tree)
            named |= {frozenset(network.link_of(tree, x)[:2]) for x in Share.unpack(share).labels}
        assert named == border
        assert network.route(source, min(side), forbidden_nodes=nodes).set_bytes == len(held)


def test_a_set_that_is_out_of_reach_takes_no_labels():
    network = ftroute.build_network(nx.disjoint_union(nx.cycle_graph(5), nx.cycle_graph(5)))
    assert network.set_labels(0) == network.set_labels(0, [(5, 6)], [8]) == []


def test_one_sources_labels_are_refused_by_another(germany):
    held = germany.set_labels("Aachen", nodes=["Kassel"])
    with pytest.raises(ftroute.FormatError, match="each source has its own"):
        ftroute.Switch(germany.table("Kiel")).originate(germany.address("Berlin"), held)


def test_a_switch_refuses_a_plan_that_would_touch_the_set(germany):
    """Whatever has gone wrong with the plan, the mask is checked at every port."""
    nodes, switch = ["Dortmund", "Kassel", "Frankfurt"], ftroute.Switch(germany.table("Essen"))
    held, refused = germany.set_labels("Essen", nodes=nodes), 0
    for target in set(germany.nodes) - {*nodes, "Essen"}:
        header = Header.unpack(switch.originate(germany.address(target), held))
        header.steps = ()
        decision = switch.forward(header.pack())
        assert decision.port is None or germany.ports("Essen")[decision.port][0] not in nodes
        refused += decision.port is None
    assert refused


def test_a_forbidden_end_is_unreachable(germany):
    for node in ("Aachen", "Berlin"):
        trace = germany.route("Aachen", "Berlin", forbidden_nodes=[node])
        assert (trace.outcome, trace.path) == ("unreachable", ["Aachen"])


def test_long_cycles_do_not_make_the_listed_tree_quadratic():
    """A shortest-path tree of this ladder is its two rails, and every rung crosses them."""

    def total(rungs):
        graph = nx.ladder_graph(rungs)
        nx.set_edge_attributes(graph, {(x, x + rungs): 1.5 for x in range(rungs)}, "weight")
        graph[rungs // 2][rungs // 2 + rungs]["weight"] = 0.5
        network = ftroute.build_network(graph, 1, landmarks=0)
        forbidden = [(x, x + 1) for x in range(0, rungs - 2, 4)]
        assert network.route(0, rungs - 1, forbidden=forbidden).outcome == "delivered"
        listed = network.tree_count - 1
        return sum(
            len(network._parts.catalogue.label_in(listed, x)) for x in range(len(graph.edges))
        )

    assert total(800) < 6 * total(200)


@pytest.mark.parametrize("scheme", ["cover", "hubs", "directed hubs"])
def test_a_list_too_long_for_a_table_comes_with_the_forbidden_labels(scheme):
    """Any tree of two hubs has a link that all the other spokes' links cross."""
    graph = nx.MultiGraph(nx.complete_bipartite_graph(2, 600))
    network = build(graph, scheme, f=2, landmarks=0)
    listed = network.tree(network.tree_count - 1)
    second = next(hub for hub in (0, 1) if listed[hub])
    (trunk,) = set(listed[second][:2]) - {second}
    for spare in (300, 301):
        forbidden = [(second, x, 0) for x in range(2, 602) if x not in (trunk, spare)]
        for failed in ([(second, trunk, 0)], [(second, trunk, 0), (1 - second, spare, 0)]):
            trace = check_trace(graph, network, 1 - second, second, failed, forbidden=forbidden)
            for hop in trace.hops:
                assert max(map(len, Header.unpack(hop.header).labels), default=0) < 200
    held = [network.link_label(*link) for link in forbidden]
    assert by_hand(network, 1 - second, second, held, [(second, trunk, 0)])[0] == "delivered"


def test_a_packet_on_its_way_back_names_the_failure_that_it_carries():
    """Its label is then one of the listed tree, while its heading still names the first tree."""
    graph, rng, returns = ftroute.load_topology("sndlib/germany50"), random.Random(0), 0
    network = ftroute.build_network(graph)
    for _ in range(300):
        ends, forbidden = rng.sample(list(graph), 2), rng.sample(list(graph.edges), 25)
        failed = network.route(*ends, forbidden=forbidden).links[-1:]
        for hop in network.route(*ends, failed, forbidden=forbidden).hops:
            if hop.returning and hop.carried:
                assert list(hop.carried) == failed
                returns += 1
    assert returns > 20


def test_a_packet_whose_address_lacked_the_listed_tree_is_not_planned_again():
    """In any other tree, each new label would replace the last, and the packet could circle."""
    network = ftroute.build_network(weighted(nx.circular_ladder_graph(9), 1), f=1)
    source, forbidden = ftroute.Switch(network.table(0)), [network.link_label(4, 5)]
    headers = (source.originate(network.address(x), forbidden) for x in network.nodes[1:])
    header = next(x for x in map(Header.unpack, headers) if x.fallbacks)
    header.returning = True
    assert source.forward(header.pack(), 1, forbidden=forbidden).action == "forward"
    header.fallbacks = ()
    assert source.forward(header.pack(), 1, forbidden=forbidden).action == "gave-up"
