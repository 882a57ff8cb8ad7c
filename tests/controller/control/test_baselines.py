from itertools import permutations

import networkx as nx
import pytest

import ftroute
from ftroute_controller._control.baselines import FastFailover, Reactive, StaticHost
from ftroute_controller._control.routing import Port
from ftroute_controller._plan.wiring import End, Wiring
from ftroute_controller._wire.addressing import host_ip


def cost(wiring, choices, source, target, down):
    """The cost of following each switch's first live port; None if the packet is dropped."""
    total, at = 0, source
    for _ in wiring.nodes:
        if at == target:
            return total
        ends = [End(at, port) for port in choices(at, target)]
        live = [end for end in ends if wiring.cable_at(end) not in down]
        if not live:
            return None
        total, at = total + wiring.weights[wiring.cable_at(live[0])], wiring.peers[live[0]].switch
    pytest.fail("a forwarding loop")


def test_fast_failover_survives_any_one_failure_where_every_neighbour_is_an_alternate():
    network = ftroute.build_network(nx.complete_graph(5), f=1)
    wiring, routing = Wiring(network), FastFailover(Wiring(network))
    for cable in wiring.links:
        for pair in permutations(wiring.nodes, 2):
            assert cost(wiring, lambda at, to: routing.choices(at)[to], *pair, [cable]) <= 2


def test_fast_failover_takes_shortest_paths_and_drops_rather_than_loops(abilene):
    wiring, routing = Wiring(abilene), FastFailover(Wiring(abilene))
    groups = {number: routing.choices(number) for number in wiring.nodes}
    dropped = 0
    for pair in permutations(wiring.nodes, 2):
        whole, *broken = (
            cost(wiring, lambda at, to: groups[at][to], *pair, down)
            for down in ([], *([cable] for cable in wiring.links))
        )
        assert whole == pytest.approx(nx.dijkstra_path_length(wiring.graph(), *pair))
        dropped += broken.count(None)
    assert dropped


def test_the_reactive_controller_keeps_paths_shortest(abilene):
    wiring = Wiring(abilene)
    routing = Reactive(wiring, [StaticHost(End(x, 99), host_ip(x), bytes(6)) for x in wiring.nodes])
    ports = {
        (number, flow.match["ipv4_dst"]): flow.output
        for number in wiring.nodes
        for flow in routing.rules(number).flows
    }
    down = set()

    def choices(at, target):
        return filter(None, [ports[at, host_ip(target)]])

    for cable in [*wiring.cables_of(1), wiring.cables_of(5)[0], *wiring.cables_of(1)]:
        down ^= {cable}
        for end in cable:
            routing.port_changed(*end, Port("", cable not in down, cable not in down))
            while routing.outbox:
                number, flows = routing.outbox.pop(0)
                ports |= {(number, flow.match["ipv4_dst"]): flow.output for flow in flows}
        truth = dict(nx.all_pairs_dijkstra_path_length(wiring.graph(down)))
        for source, target in permutations(wiring.nodes, 2):
            found = cost(wiring, choices, source, target, down)
            assert found == pytest.approx(truth[source].get(target))
