"""Graphs to test on, failure sets that aim at cuts, and the truth according to networkx."""

import itertools
import math
import random
from unittest import mock

import networkx as nx

import ftroute
import ftroute._network.build  # It would keep any constant that a test had patched when it loaded.
from ftroute._tables.hubs import HubChoice

WEIGHTS = {
    "unit": lambda rng: 1,
    "real": lambda rng: rng.uniform(0.01, 10),
    "wide": lambda rng: 10 ** rng.uniform(-6, 6),
    "zeros": lambda rng: rng.choice([0, 0, 0.5, 1, 3]),
}


def messy_graph(seed, nodes, links, weights="real"):
    """A random multigraph. It may have parallel links, self-loops and several components."""
    rng = random.Random(seed)
    graph = nx.MultiGraph()
    graph.add_nodes_from(range(nodes))
    for _ in range(links):
        graph.add_edge(rng.randrange(nodes), rng.randrange(nodes), weight=WEIGHTS[weights](rng))
    return graph


def weighted(graph, seed, weights="real"):
    rng, graph = random.Random(seed), nx.MultiGraph(graph)
    for *_, data in graph.edges(data=True):
        data["weight"] = WEIGHTS[weights](rng)
    return graph


def build_with_hubs(graph, directed=False, **options):
    """Balanced tables in which every node of high degree is a hub, whether or not that pays."""

    def every_node(indexed, f, gather):
        return gather(HubChoice(frozenset(range(len(indexed.nodes))), directed))

    with mock.patch("ftroute._network.build.balance", every_node):
        return ftroute.build_network(graph, scheme="balanced", **options)


def build(graph, scheme, **options):
    """Also with the schemes "hubs" and "directed hubs", for `build_with_hubs`."""
    if scheme.endswith("hubs"):
        return build_with_hubs(graph, scheme != "hubs", **options)
    return ftroute.build_network(graph, scheme=scheme, **options)


def links_of(graph, nodes):
    return list(graph.edges(nodes, keys=True))


def failure_sets(graph, most):
    links = list(graph.edges(keys=True))
    for count in range(most + 1):
        yield from itertools.combinations(links, count)


def without(graph, failed):
    return nx.restricted_view(graph, [], failed)


def shortest_way(graph, source, target, failed):
    """The cost and the nodes. Hiding links by their weight is much quicker than `without`."""
    down = {x for u, v, key in failed for x in ((u, v, key), (v, u, key))}

    def cheapest(u, v, links):
        costs = [data.get("weight", 1) for key, data in links.items() if (u, v, key) not in down]
        return min(costs) if costs else None

    return nx.bidirectional_dijkstra(graph, source, target, cheapest)


def true_distance(graph, source, target, failed):
    try:
        return shortest_way(graph, source, target, failed)[0]
    except nx.NetworkXNoPath:
        return math.inf


def path_hitting(graph, source, target, count, rng):
    """Fail a link of the shortest path, `count` times or until the pair is cut off."""
    failed = []
    while len(failed) < count and source != target:
        left = without(graph, failed)
        try:
            path = shortest_way(graph, source, target, failed)[1]
        except nx.NetworkXNoPath:
            break
        u, v = rng.choice(list(itertools.pairwise(path)))
        failed.append((u, v, min(left[u][v], key=lambda key: left[u][v][key].get("weight", 1))))
    return failed


def cut_seeking(graph, f, rng):
    """A pair and up to f links on the thinnest boundary found round one of them.

    The boundary is that of a region grown at random. If it has more than f links, the failures
    leave the region hanging by a few, which is where a decoder has the most to find.
    """
    source = rng.choice(list(graph))
    region, boundary, best = set(), [], None
    node = source
    for _ in range(rng.choice([1, 2, 4, 8, 30])):
        region.add(node)
        boundary = [x for x in boundary + list(graph.edges(node, keys=True)) if x[1] not in region]
        if not boundary:
            break
        if best is None or len(boundary) <= max(f, len(best)):
            best = boundary
        node = rng.choice(boundary)[1]
    if best is None:
        return source, rng.choice(list(graph)), []
    return source, rng.choice(best)[1], rng.sample(best, min(f, len(best)))


def check_trace(graph, network, source, target, failed, known=False, forbidden=()):
    """Route one packet and check all that is promised of it for failed and forbidden links."""
    trace = network.route(source, target, failed, known, forbidden=forbidden)
    shortest = true_distance(graph, source, target, [*failed, *forbidden])
    down = {*failed, *forbidden}
    assert trace.path[0] == source
    cost = 0
    for (a, b), (u, v, key) in zip(itertools.pairwise(trace.path), trace.links, strict=True):
        assert {a, b} == {u, v}
        assert down.isdisjoint([(u, v, key), (v, u, key)])
        cost += graph.edges[u, v, key].get("weight", 1)
    assert math.isclose(trace.cost, cost)
    assert trace.max_header_bytes <= network.header_limit
    if known or len(failed) <= network.f:
        assert trace.outcome == ("delivered" if shortest < math.inf else "unreachable")
    if trace.outcome == "unreachable":
        assert shortest == math.inf
    if trace.outcome == "delivered":
        assert trace.path[-1] == target
        bound = network.stretch_bound(len(failed) + len(forbidden), known or bool(forbidden))
        if forbidden and failed and not known:
            bound = math.inf
        assert bound == math.inf or cost <= bound * shortest * (1 + 1e-9)
        if shortest:
            assert math.isclose(trace.stretch, cost / shortest)
    if known:
        assert trace.repairs == 0
    return trace


def add_hubs(graph, count, degree, rng):
    """Give each of the first nodes so many cheap links, which shortest-path trees then take."""
    for hub in range(count):
        graph.add_edges_from(
            (hub, v, {"weight": 0.01}) for v in rng.sample(range(len(graph)), degree)
        )


def real_network(seed, routers=8, links=5, lans=2, most=3):
    """A connected DiGraph with a cost for each direction, LANs and one overloaded router.

    Costs are small whole numbers, so that many paths tie.
    """
    rng, graph = random.Random(seed), nx.DiGraph()
    names = [f"r{number}" for number in range(routers)]
    tree = [(name, rng.choice(names[:at])) for at, name in enumerate(names) if at]
    for u, v in tree + [rng.sample(names, 2) for _ in range(links)]:
        graph.add_edge(u, v, weight=rng.randint(1, most))
        graph.add_edge(v, u, weight=rng.randint(1, most))
    for number in range(lans):
        graph.add_node(lan := f"lan{number}", kind="lan")
        for member in rng.sample(names, rng.randint(3, 4)):
            graph.add_edge(member, lan, weight=rng.randint(1, most))
            graph.add_edge(lan, member, weight=0)
    graph.nodes[max(names, key=graph.degree)]["overload"] = True
    return graph


def routers_of(graph):
    return [node for node, kind in graph.nodes(data="kind") if kind != "lan"]


def routed_paths(graph, source, target, failed=()):
    """Every shortest path that real routers may take in such a DiGraph."""
    usable = nx.restricted_view(
        graph,
        [
            x
            for x, overload in graph.nodes(data="overload")
            if overload and x not in (source, target)
        ],
        [arc for u, v, *_ in failed for arc in ((u, v), (v, u))],
    )
    if not nx.has_path(usable, source, target):
        return []
    return list(nx.all_shortest_paths(usable, source, target, "weight"))


def next_steps(graph, source, target, failed=()):
    """The ways from `source` to each next router on those paths: one link, or two across a LAN."""
    paths = routed_paths(graph, source, target, failed)
    return {tuple(path[: 3 if graph.nodes[path[1]].get("kind") else 2]) for path in paths}


def by_hand(network, source, target, held, failed=(), tells_forward=True, midway=None):
    """Move a packet as a user's program does. Give its outcome, and the links that it crossed.

    `midway` is the node, the port and the header to take it up from.
    """
    header = ftroute.Switch(network.table(source)).originate(network.address(target), held)
    dead = {(frozenset(link[:2]), link[2]) for link in failed}
    (at, in_port, header), crossed = midway or (source, None, header), []
    while True:
        ports = network.ports(at)
        down = {p for p, (far, _, key) in ports.items() if (frozenset((at, far)), key) in dead}
        told = held if at == source and tells_forward else None
        decision = ftroute.Switch(network.table(at)).forward(header, in_port, down, told)
        if decision.action != "forward":
            assert decision.action != "delivered" or at == target
            return decision.action, crossed
        far, in_port, key = ports[decision.port]
        crossed.append((at, far, key))
        at, header = far, decision.header
