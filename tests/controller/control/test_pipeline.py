"""A bridge's flows and groups, on a model of OpenFlow."""

from itertools import permutations

import networkx as nx
import pytest
from openflow_model import Bridge, hub_and_ring, ip_frame, running

import ftroute
from ftroute._switch.header import ANY_SWITCH
from ftroute_controller._control import pipeline
from ftroute_controller._control.rules import FlowRule, Rules
from ftroute_controller._wire import frames
from ftroute_controller._wire.openflow import LOCAL


def test_transit_stays_in_the_bridges(abilene):
    model, _ = running(abilene)
    for source, target in permutations(model.hosts, 2):
        assert model.send(source, ip_frame(source, target)).acted == [source, target]


@pytest.mark.parametrize("scheme", ["cover", "balanced"])
def test_flows_are_the_routes_and_nothing_else(scheme):
    network = ftroute.build_network(hub_and_ring(), f=1, scheme=scheme)
    for node in network.nodes[:5]:
        switch, bridge = ftroute.Switch(network.table(node)), Bridge()
        routes, numbers = switch.routes(), [900 - 7 * port for port in range(switch.port_count)]
        bridge.apply(pipeline.base_rules())
        bridge.apply(pipeline.port_rules(numbers))
        bridge.apply(pipeline.tree_rules(9, network.table(node), numbers))
        for tree in (*range(network.tree_count), 2**22 - 1):
            for waypoint in (*range(18), ANY_SWITCH - 1, ANY_SWITCH):
                heading = frames.heading_mac(tree, waypoint)
                frame, other = (
                    frames.ethernet(heading, frames.stamp(x, 5), 0x88B5) for x in (9, 8)
                )
                ports = [
                    r.ports for r in routes if r.tree == tree and r.first <= waypoint <= r.last
                ]
                order = [*(numbers[own - 1] for own in (ports[0] if ports else ())), LOCAL]
                for count, port in enumerate(order):
                    assert bridge.interpret(frame, 900, order[:count])[0] == port
                assert bridge.interpret(other, 900)[0] == LOCAL


def test_each_link_takes_one_hop_from_a_frame():
    bridge = Bridge()
    bridge.apply(pipeline.base_rules())
    bridge.apply(pipeline.port_rules([7]))
    for hops in (*range(1, 600), 2**15, 2**16 - 1):
        _, frame = bridge.interpret(frames.ethernet(bytes(6), frames.stamp(3, hops), 0x88B5), 7)
        assert frame[6:12] == frames.stamp(3, hops - 1, 7)


def test_no_frame_circles_for_ever_whatever_the_tables():
    model, _ = running(ftroute.build_network(nx.cycle_graph(5)))
    for switch, bridge in model.bridges.items():
        onward = next(
            x.port for x, peer in model.peers.items() if (x[0], peer[0]) == (switch, switch % 5 + 1)
        )
        bridge.apply(Rules([FlowRule(202, 99, {}, output=onward)]))
    fate = model.send(1, ip_frame(1, 3))
    assert sum(x.counters["expired"] for x in model.agents.values()) in (1, 2)
    assert len(fate.crossed) <= 2 * (frames.hop_limit(5) + 1)


def test_blocks_make_up_their_range():
    for first in range(40):
        for last in range(first - 1, 70):
            blocks = list(pipeline.aligned_blocks(first, last))
            assert all(start % 2**bits == 0 for start, bits in blocks)
            members = [x for start, bits in blocks for x in range(start, start + 2**bits)]
            assert members == list(range(first, last + 1))
