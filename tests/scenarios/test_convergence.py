"""Scenarios under every scheme, against an event-by-event model, worked examples and drills."""

import os
import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import permutations

import networkx as nx
import pytest
from event_model import CONVERGING, TTL, Simulation, Views, ns, reordered
from igp_model import area_network, same
from oracles import real_network, routers_of

import ftroute
from ftroute._graph.indexed import IndexedGraph
from ftroute._graph.two_way import joined
from ftroute._network.router import own_copy
from ftroute._rivals import ROUTERS
from ftroute._scenarios.model import Event, Flow, Scenario

SEEDS = int(os.environ.get("FTROUTE_SCENARIO_SEEDS", "0"))
MS = 1_000_000
# Units of time, each with a start. Late and odd ones show up any rounding of floats.
CLOCKS = [(MS, 0), (100 * MS, 0), (1, 0), (333_333, 3_600_000 * MS), (MS, 86_400_000 * MS + 7)]


class Rotor(ftroute.LocalRouter):
    """It takes the fewest hops until it meets a failure, and then each next port. It may circle."""

    name = "rotor"

    def __init__(self, graph):
        super().__init__(graph)
        self.hops = dict(nx.all_pairs_shortest_path_length(graph))

    def originate(self, source, target):
        return target, 0

    def forward(self, node, header, in_port, down_ports):
        target, phase = header
        if node == target:
            return ftroute.Decision("delivered", None, header)
        left = {port: self.hops[far][target] for port, (far, *_) in self.ports(node).items()}
        in_turn = sorted(left, key=lambda port: (left[port] > 0, port <= (in_port or 0), port))
        for port in in_turn if phase else sorted(left, key=left.get):
            if port not in down_ports:
                return ftroute.Decision("forward", port, header)
            header = target, 1 + phase % 2
        return ftroute.Decision("gave-up", None, header)

    def table_sizes(self):
        return [0] * len(self.graph)


def build(scheme, graph):
    return ftroute.build_router(Rotor if scheme == "rotor" else scheme, graph, f=2)


def ring_with_chords(seed, cost, is_symmetric=True, lans=0):
    """Some of the chords are parallel links, and a spur is easily cut off."""
    rng, graph = random.Random(seed), nx.MultiGraph()
    ring = [f"r{number}" for number in range(rng.randint(4, 7))]
    rng.shuffle(ring)
    pairs = [*nx.utils.pairwise(ring, cyclic=True), (ring[0], "spur")]
    for u, v in pairs + [rng.sample(ring, 2) for _ in range(rng.randint(0, 3))]:
        there = cost(rng)
        back = there if is_symmetric else cost(rng)
        graph.add_edge(u, v, **joined({"weight": there}, {"weight": back}, u))
    for number in range(lans):
        graph.add_node(lan := f"lan{number}", kind="lan")
        for u in rng.sample(ring, 3):
            graph.add_edge(u, lan, **joined({"weight": cost(rng)}, {"weight": 0}, u))
    return graph


KINDS = {
    "ties": lambda seed: ring_with_chords(seed, lambda rng: rng.randint(1, 3)),
    "asymmetric": lambda seed: ring_with_chords(seed, lambda rng: rng.randint(1, 6), False),
    "no ties": lambda seed: ring_with_chords(
        seed, lambda rng: rng.uniform(1, 9), seed % 3 > 0, lans=seed % 2
    ),
    "lans": lambda seed: own_copy(real_network(seed, routers=7, links=3)),
    "ospf": lambda seed: area_network(seed, "ospf"),
    "isis": lambda seed: area_network(seed, "isis"),
}

# Between them these seeds have every kind of loss, micro-loops, repairs that loop, and reordering.
EVENTFUL = {
    "ties": (0, 12),
    "asymmetric": (1, 12, 13),
    "no ties": (4,),
    "lans": (5, 6),
    "ospf": (9,),
    "isis": (3,),
}


def cases(usual):
    """Each kind with its usual seeds, or as many as are asked for. A failure shows the last."""
    for kind, seeds in usual.items():
        for seed in range(SEEDS) or seeds:
            print("case:", kind, seed)
            yield kind, seed


def scenario_of(graph, delays, events, flows, **timers):
    """Times are in nanoseconds. An event is (time, action, link or node, whether it is silent)."""
    events = [
        Event(at / 1e9, action, *((x, None) if isinstance(x, tuple) else (None, x)), silent)
        for at, action, x, silent in sorted(events, key=lambda event: event[0])
    ]
    flows = [
        Flow(f"{source} to {target}", source, target, *(time / 1e9 for time in times))
        for source, target, *times in flows
    ]
    return Scenario(
        title="test",
        topology="test",
        graph=graph,
        settings={},
        duration=max(x.stop for x in flows),
        delays={link: delays(link) / 1e9 for link in IndexedGraph(graph).links},
        events=tuple(events),
        flows=tuple(flows),
        expectations=(),
        **{name: time / 1e9 for name, time in ({"detection": 0} | timers).items()},
    )


@cache
def random_case(kind, seed):
    """Every time is a small multiple of one unit, so that many things happen at one instant."""
    graph, rng = KINDS[kind](seed), random.Random(f"{kind} {seed}")
    unit, start = rng.choice(CLOCKS)
    links, events = IndexedGraph(graph).links, []
    for part in rng.sample(links, rng.randint(2, 4)) + rng.sample(list(graph), rng.randint(0, 2)):
        at = rng.randrange(30)
        for _ in range(rng.randint(1, 3)):
            silent = rng.random() < 0.3
            events.append((start + unit * at, "fail", part, silent))
            if rng.random() < 0.15:
                break
            at += rng.choice((0, 1, 1, 2, 5, 12, 25, 40))
            events.append((start + unit * at, "repair", part, silent))
            at += rng.choice((0, 1, 2, 6, 15))
    flows = [
        (*pair, start + unit * rng.randrange(3), start + unit * 80, unit * rng.choice((1, 2, 3)))
        for pair in rng.sample(list(permutations(routers_of(graph), 2)), 4)
    ]
    spread = rng.choice(((0, 1), (0, 1, 1, 2, 5), (0, 0, 0, 1, 7)))
    timers = {"detection": (0, 2, 5, 12), "flooding": (0, 1, 3, 8), "spf": (0, 1, 4, 15)}
    timers = {name: unit * rng.choice(values) for name, values in timers.items()}
    scenario = scenario_of(graph, lambda _: unit * rng.choice(spread), events, flows, **timers)
    return scenario, Views(graph)


def maybe_ns(seconds):
    return None if seconds is None else ns(seconds)


def compare_with_model(scenario, scheme, views):
    """Returns how often each thing of interest happened."""
    router, seen = build(scheme, scenario.graph), Counter()
    result = ftroute.run_scenario(scenario, router)
    summary = result.summary()
    model = Simulation(scenario, router, views).packets
    once = tuple(replace(flow, stop=flow.start + flow.interval) for flow in scenario.flows)
    calm = Simulation(replace(scenario, events=(), flows=once), router, views).packets
    for name, packets in model.items():
        usual = calm[name][0].latency
        for found, x in zip(result.observations[name], packets, strict=True):
            assert {
                "sent": ns(found.sent),
                "fate": (found.outcome, found.cause, found.has_looped, found.is_cut_off),
                "nodes": list(found.path[1:]),
                "links": list(map(same, found.links)),
                "lost_on": found.lost_on and same(found.lost_on),
                "latency": maybe_ns(found.latency),
                "added_delay": maybe_ns(found.added_delay),
                "fault": found.fault,
            } == {
                "sent": x.sent,
                "fate": (x.outcome, x.cause, x.has_looped, x.is_cut_off),
                "nodes": [arc[1] for arc in x.arcs],
                "links": list(map(same, x.arcs)),
                "lost_on": x.lost_on,
                "latency": x.latency,
                "added_delay": None if None in (x.latency, usual) else x.latency - usual,
                "fault": None,
            }, (name, x.sent)
        outcomes = Counter(x.outcome.replace("-", "_") for x in packets)
        counts = {
            **{x: outcomes[x] for x in ("delivered", "unreachable", "gave_up", "lost")},
            "packets": len(packets),
            "wrong": 0,
            "cut_off": sum(x.is_cut_off for x in packets),
            "looped": sum(x.has_looped for x in packets),
            "reordered": reordered(packets),
        }
        figures, causes = summary["flows"][name], Counter(x.cause for x in packets if x.cause)
        assert {x: figures[x] for x in counts} == counts
        assert Counter(figures["causes"]) == causes
        seen.update(counts | causes)
        seen["got out"] += sum(x.has_looped and x.outcome == "delivered" for x in packets)
    totals = summary["totals"] | summary["totals"]["causes"]
    shared = totals.keys() & seen.keys()
    assert {x: totals[x] for x in shared} == {x: seen[x] for x in shared}
    return seen


@pytest.mark.parametrize("scheme", [*CONVERGING, "none", "fcp", "cover", "rotor"])
def test_every_packet_fares_as_in_a_simulation_of_every_event(scheme):
    # The model does not know how FCP chooses among equal paths.
    usual = {"no ties": (3, 4, 7, 11)} if scheme == "fcp" else EVENTFUL
    seen = Counter()
    for kind, seed in cases(usual):
        scenario, views = random_case(kind, seed)
        seen += compare_with_model(scenario, scheme, views)
    wanted = {"delivered", "wire", "undetected", "no_route", "cut_off"}
    if scheme != "none":
        wanted |= {"reordered"}
    if scheme not in ("none", "rotor"):
        wanted |= {"unreachable"}
    if scheme in (*CONVERGING, "rotor"):
        wanted |= {"gave_up", "loop", "got out"}
    assert wanted <= seen.keys()


def play(scheme, graph, events, flow, **timers):
    """One flow, over links of 1 ms. It gives the packets and the flow's figures."""
    scenario = scenario_of(nx.MultiGraph(graph), lambda _: MS, events, [flow], **timers)
    result = ftroute.run_scenario(scenario, build(scheme, scenario.graph))
    (packets,), (figures,) = result.observations.values(), result.summary()["flows"].values()
    return list(packets), figures


def cut_ring(scheme, flooding):
    """On the ring a-b-c-d-e, c sends to a through b. Packet s leaves at s ms.

    The link from b to a fails at 100 ms, and `spf` is 50 ms. So b turns to c at 150 ms. The news
    takes 1 ms and `flooding` to reach c, which turns to d that much later. Meanwhile the two pass
    packets to and fro. The route of d was always through e.
    """
    events, flow = [(100 * MS, "fail", ("a", "b", 0), False)], ("c", "a", 0, 300 * MS, MS)
    return play(scheme, nx.cycle_graph("abcde"), events, flow, flooding=flooding * MS, spf=50 * MS)


def numbers(packets, **wanted):
    return [i for i, x in enumerate(packets) if all(getattr(x, k) == wanted[k] for k in wanted)]


def test_ecmp_has_a_black_hole_until_its_spf():
    # Packet 98 is due at a just as the link fails. Those at b from 100 to 149 ms have no route.
    packets, figures = cut_ring("ecmp", flooding=9)
    assert numbers(packets, outcome="lost", cause="wire") == [98]
    assert numbers(packets, outcome="gave-up", cause="no_route") == list(range(99, 149))
    assert (figures["outage"], figures["delivered"], figures["cut_off"]) == (0.051, 300 - 51, 0)


@pytest.mark.parametrize("scheme", CONVERGING)
def test_a_short_micro_loop_delays_packets(scheme):
    # c turns at 160 ms. Packet 149 is the first to find b turned, and 159 the last that c sends to
    # b. Packet s is at c every 2 ms, so it gets out at 160 ms if s is even, or else at 161, and
    # arrives 3 ms later. The six odd ones are overtaken by packet 160, which arrives at 163 ms.
    packets, figures = cut_ring(scheme, flooding=9)
    caught = range(149, 160)
    assert [s for s in numbers(packets, has_looped=True) if s >= 149] == list(caught)
    for s in caught:
        assert "".join(packets[s].path) == "cb" * ((161 - s) // 2) + "cdea"
        assert ns(packets[s].latency) == (163 + s % 2 - s) * MS
        assert ns(packets[s].added_delay) == (161 + s % 2 - s) * MS
    assert {"".join(x.path) for x in packets[160:]} == {"cdea"}
    assert (figures["looped"], figures["reordered"], figures["wrong"]) == (11, 6, 0)


@pytest.mark.parametrize("scheme", CONVERGING)
def test_a_long_micro_loop_kills_packets(scheme):
    # c turns at 250 ms, so packet s needs 253 + s % 2 - s links: 65 for 188 and 189, 63 for 190.
    packets, figures = cut_ring(scheme, flooding=99)
    assert numbers(packets, has_looped=True) == list(range(149, 250))
    assert numbers(packets, outcome="gave-up", cause="loop") == list(range(149, 190))
    assert [len(x.links) for x in packets[149:191]] == [TTL] * 41 + [63]
    assert "".join(packets[189].path[-3:]) == "cde"
    assert (figures["causes"]["loop"], figures["wrong"]) == (41, 0)


@pytest.mark.parametrize(("repair", "outcome"), [(63, "delivered"), (64, "gave-up")])
def test_a_packet_that_has_looped_may_arrive_by_its_last_link(repair, outcome):
    # It goes to and fro between a and b, and is at b after each odd number of links.
    events = [(0, "fail", ("b", "c", 0), False), (repair * MS, "repair", ("b", "c", 0), False)]
    (packet,), _ = play("rotor", nx.path_graph("abc"), events, ("a", "c", 0, MS, MS))
    assert (packet.outcome, packet.has_looped, len(packet.links)) == (outcome, True, TTL)


@pytest.mark.parametrize("scheme", [*CONVERGING, "none", "fcp", "fcp-rounded", "fcp-presuming"])
def test_a_lan_cannot_save_a_packet_whose_way_out_dies(scheme):
    graph = nx.Graph([("a", "lan"), ("b", "lan"), ("c", "lan"), ("b", "c")])
    graph.nodes["lan"]["kind"] = "lan"
    events = [(MS // 2, "fail", ("b", "lan", 0), False)]
    (packet,), _ = play(scheme, graph, events, ("a", "b", 0, MS, MS))
    assert (packet.outcome, packet.cause, packet.path) == ("lost", "undetected", ("a", "lan"))


def standing(router, failed, failed_nodes, packets, start, spf, **sets):
    """A packet for each of a drill's, sent at `start`, with failures that last from time 0."""
    events = [(0, "fail", part, False) for part in (*failed, *failed_nodes)]
    flows = [(x.source, x.target, start, start + MS, MS) for x in packets]
    scenario = scenario_of(router.graph, lambda _: MS, events, flows, spf=spf)
    scenario = replace(scenario, flows=tuple(replace(flow, **sets) for flow in scenario.flows))
    observations = ftroute.run_scenario(scenario, router).observations
    return [observations[flow.name][0] for flow in scenario.flows]


def some_parts(graph, rng, links):
    """So many links, and perhaps a router."""
    nodes = rng.sample(routers_of(graph), rng.random() < 0.3)
    return tuple(rng.sample(IndexedGraph(graph).links, links)), tuple(nodes)


@pytest.mark.parametrize("scheme", [*(x for x in ROUTERS if x != "ecmp"), "rotor"])
def test_until_routers_converge_standing_failures_are_a_drill(scheme):
    for kind, seed in cases(dict.fromkeys(KINDS, ()) | {"ties": (0,), "lans": (0,), "isis": (1,)}):
        graph, rng = KINDS[kind](seed), random.Random(f"{kind} {seed}")
        router = build(scheme, graph)
        for is_forbidding in False, True:
            failed, nodes = some_parts(graph, rng, rng.randint(not is_forbidding, 3))
            sets = some_parts(graph, rng, rng.randint(1, 2)) if is_forbidding else ((), ())
            avoided = {*sets[0], *(x for x in IndexedGraph(graph).links if {*sets[1]} & {*x[:2]})}
            sets = dict(zip(("forbidden", "forbidden_nodes"), sets, strict=True))
            drill = ftroute.drill(router, 0, 20, failed=failed, failed_nodes=nodes, **sets)
            drilled = list({(x.source, x.target): x for x in drill.packets}.values())
            played = standing(router, failed, nodes, drilled, start=0, spf=10**6 * MS, **sets)
            for found, x in zip(played, drilled, strict=True):
                assert (found.outcome, found.stretch, found.fault) == (x.outcome, x.stretch, None)
                if found.has_looped:
                    assert found.links[: len(x.links)] == x.links
                    assert (found.cause, len(found.links)) == ("loop", max(TTL, len(x.links)))
                else:
                    assert found.links == x.links
                    # In a drill, FCP may send a path in place of the set, if nothing else is down.
                    # And a drill leaves out the header that our source makes for itself.
                    may_send_a_path = scheme.startswith("fcp") and set(x.failed) <= avoided
                    if is_forbidding and (may_send_a_path or isinstance(router, ftroute.Network)):
                        assert found.max_header_bytes >= x.max_header_bytes
                    else:
                        assert found.max_header_bytes == x.max_header_bytes
                if not is_forbidding:
                    walk = router.route(
                        x.source, x.target, [*failed, *graph.edges(nodes, keys=True)]
                    )
                    assert (walk.outcome, tuple(walk.links)) == (x.outcome, x.links)


@pytest.mark.parametrize("scheme", CONVERGING)
def test_routers_that_have_converged_take_the_paths_of_ecmps_drill(scheme):
    for kind, seed in cases(dict.fromkeys(KINDS, (1, 2))):
        graph, rng = KINDS[kind](seed), random.Random(f"{kind} {seed}")
        failed, nodes = some_parts(graph, rng, rng.randint(1, 4))
        drill = ftroute.drill(build("ecmp", graph), 0, 30, failed=failed, failed_nodes=nodes)
        drilled = list({(x.source, x.target): x for x in drill.packets}.values())
        played = standing(build(scheme, graph), failed, nodes, drilled, start=1000 * MS, spf=MS)
        assert [(x.outcome, x.links, x.fault) for x in played] == [
            (x.outcome, x.links, None) for x in drilled
        ]


@pytest.mark.parametrize("kind", KINDS)
def test_the_kernel_knows_whose_routes_failures_change(kind):
    def steps(hops):
        return [(hop.head, hop.arc, hop.onward) for hop in hops]

    def arcs(igp, *question):
        return steps(igp.hops(*question))

    # At 70 and 326, an overloaded IS-IS router loses its route and becomes a way out of level 1.
    for seed in range(SEEDS) or (0, 1, 70, 326):
        graph, rng = IndexedGraph(KINDS[kind](seed)), random.Random(seed)
        igp, nodes = graph.igp, range(len(graph.nodes))
        for size in 1, 1, 2, 3, 6:
            failed = rng.sample(range(len(graph.links)), min(size, len(graph.links)))
            reduced = igp.without(failed)
            for target in nodes:
                calm = [arcs(igp, node, target, ()) for node in nodes]
                after = [arcs(igp, node, target, failed) for node in nodes]
                changed = {node for node in nodes if after[node] != calm[node]}
                found = igp.rerouted(target, failed)
                assert {x: steps(found[x]) for x in found} == {x: after[x] for x in changed}, seed
                assert all(igp.threats(node, target, failed) for node in changed), seed
                assert [arcs(reduced, node, target, ()) for node in nodes] == after, (seed, failed)
