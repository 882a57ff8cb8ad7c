"""Frames through the real rules and the real agents, on a model of OpenFlow instead of a lab."""

from dataclasses import replace
from random import Random

import networkx as nx
import pytest
from openflow_model import arp_frame, hub_and_ring, ip_frame, running, word_sum

import ftroute
from ftroute._switch.header import Header
from ftroute_controller._agent.agent import Agent
from ftroute_controller._agent.setup import AddressedSet, Setup
from ftroute_controller._control.lldp import Prober
from ftroute_controller._plan.wiring import End
from ftroute_controller._wire import frames, labelled
from ftroute_controller._wire.addressing import host_ip, ipv6_of, mac_of, switch_ip
from ftroute_controller._wire.messages import Orders


def contents(wire):
    return labelled.read(frames.ethertype_of(wire), wire[14:])


@pytest.mark.parametrize("scheme", ["cover", "balanced", "shortest"])
@pytest.mark.parametrize("graph", [ftroute.load_topology("topozoo/Abilene"), hub_and_ring()])
def test_frames_go_where_the_switches_send_packets(graph, scheme):
    network = ftroute.build_network(graph, f=2, scheme=scheme)
    (model, wiring), rng, outcomes = running(network), Random(1), set()
    model.control(None)
    for _ in range(150):
        source, target = rng.sample(sorted(wiring.nodes), 2)
        ends, down = (wiring.nodes[source], wiring.nodes[target]), []
        for _ in range(2):
            path = wiring.cables(network.route(*ends, [wiring.links[x] for x in down]).links)
            down += rng.sample(path, min(1, len(path)))
        model.fail(down)
        trace = network.route(*ends, [wiring.links[cable] for cable in down])
        sent = ip_frame(source, target)
        fate = model.send(source, sent)
        ((host, _), frame), crossed = fate.received[0], fate.crossed
        outcomes.add(trace.outcome)

        requests = [cable for cable, wire in crossed if contents(wire).packet == sent[14:]]
        assert requests == wiring.cables(trace.links)
        assert all(
            len(wire) <= len(sent) + network.header_limit for _, wire in crossed[: len(requests)]
        )
        if nx.has_path(wiring.graph(down), source, target):
            assert (host, frame[:6], frame[14:]) == (target, mac_of(host_ip(target)), sent[14:])
        else:
            packet, reporter = frame[14:], switch_ip(wiring.numbers[trace.path[-1]])
            assert (host, packet[12:20]) == (source, reporter + host_ip(source))
            assert (packet[9], packet[20:22], packet[28:]) == (1, b"\x03\x01", sent[14:])
            assert word_sum(packet[:20]) == word_sum(packet[20:]) == 0xFFFF
    assert outcomes == {"delivered", "unreachable"}


def test_giving_up_is_never_reported_as_host_unreachable():
    network = ftroute.build_network(nx.complete_graph(12), f=1)
    (model, wiring), rng, seen = running(network), Random(0), 0
    for _ in range(100):
        down = rng.sample(sorted(wiring.links), 45)
        model.fail(down)
        trace = network.route(0, 1, [wiring.links[cable] for cable in down])
        for end, frame in model.send(1, ip_frame(1, 2)).received:
            if trace.outcome == "gave-up":
                assert (end.switch, frame[34:36]) == (1, b"\x03\x00")
                seen += 1
    assert seen


def test_a_host_is_refused_all_but_its_own_ip(abilene):
    (model, _), good = running(abilene), ip_frame(1, 5)
    refusals = [
        ("injected", model.send(1, good).crossed[0][1]),
        ("injected", Orders(fault="forged").frames()[0]),
        ("injected", Prober().frame(End(2, 1))),
        ("not_ipv4", good[:12] + b"\x88\x47" + good[14:]),
        ("tagged", good[:12] + b"\x81\x00\x00\x64" + good[12:]),
        ("malformed", good[:30]),
        ("malformed", good[:-1]),
        ("malformed", good[:24] + b"??" + good[26:]),
        ("malformed", good[:12] + b"\x86\xdd" + good[14:]),
        ("malformed", arp_frame(host_ip(1), host_ip(5))[:-1]),
        ("multicast", ip_frame(1, bytes([224, 0, 0, 251]))),
        ("multicast", ip_frame(1, 5, to=b"\xff" * 6)),
        ("spoofed", ip_frame(2, 5)),
        ("spoofed", ip_frame(switch_ip(1), 5)),
        ("spoofed", arp_frame(host_ip(2), host_ip(5))),
    ]
    counters = model.agents[1].counters
    for reason, frame in refusals:
        before = counters.copy()
        fate = model.send(1, frame)
        assert (fate.received, fate.crossed, counters - before) == ([], [], {reason: 1})


def test_an_agent_survives_any_damaged_frame_and_counts_those_from_links(abilene):
    (model, _), rng = running(abilene), Random(2)
    model.fail([model.send(1, ip_frame(1, 9)).crossed[1][0]])
    wires = [wire for _, wire in model.send(1, ip_frame(1, 9)).crossed]
    assert any(Header.unpack(contents(w).header).labels for w in wires)
    for _ in range(5000):
        agent, frame = rng.choice(list(model.agents.values())), bytearray(rng.choice(wires))
        for _ in range(rng.randint(1, 3)):
            frame[rng.randrange(14, len(frame))] = rng.randrange(256)
        frame[10:12] = b"\0\1"
        before = agent.counters.total()
        agent.handle(bytes(frame[: rng.choice([len(frame), rng.randrange(14, len(frame))])]), 9)
        assert agent.counters.total() > before


def test_an_agent_without_a_table_drops_and_counts():
    agent = Agent(Setup())
    agent.handle(frames.FROM_HOST + b"\0\3" + ip_frame(1, 2)[6:], 0)
    assert (agent.outbox, agent.status().has_table, agent.counters) == ([], False, {"no_table": 1})


@pytest.mark.parametrize("scheme", ["cover", "balanced"])
def test_a_forbidden_set_binds_one_flow_and_outlasts_the_controller(scheme):
    network = ftroute.build_network(ftroute.load_topology("sndlib/geant"), scheme=scheme)
    rng = Random(3)
    model, wiring = running(network)
    routing = model.routing
    for _ in range(12):
        source, target, node = rng.sample(sorted(wiring.nodes), 3)
        ends = wiring.nodes[source], wiring.nodes[target]
        barred = [rng.choice(wiring.cables(network.route(*ends).links))]
        barred += rng.sample(sorted(wiring.links), rng.choice([0, 5]))
        told = {
            "forbidden": [wiring.links[x] for x in barred],
            "forbidden_nodes": [wiring.nodes[node]],
        }
        flow_key = model.hosts[source].port, *model.hosts[target], 10
        model.constraints[source] = ((flow_key, tuple(x.near for x in barred), (node,)),)
        model.agents[source].configure(model.setup(source))
        model.fail([])
        model.run(0.5)
        model.routing, connected, model.connected = None, model.connected, set()
        for down in ([], wiring.cables(network.route(*ends, **told).links)[-1:]):
            model.fail(down)
            failed = [wiring.links[cable] for cable in down]
            for tos, options in ((40, told), (0, {})):
                sent = ip_frame(source, target, tos=tos)
                crossed = [
                    x
                    for x, wire in model.send(source, sent).crossed
                    if contents(wire).packet == sent[14:]
                ]
                assert crossed == wiring.cables(network.route(*ends, failed, **options).links)
        model.fail([])
        model.routing, model.connected = routing, connected


def test_a_set_binds_a_host_by_its_addresses_and_no_packet_goes_without_it():
    model, wiring = running(ftroute.build_network(nx.cycle_graph(6)))
    routing, barred = model.routing, set(wiring.cables_of(2))
    ends = (frozenset([host_ip(x)]) for x in (1, 3))
    addressed = (AddressedSet(*ends, None, ((), (2,))),)
    for switch, agent in model.agents.items():
        agent.configure(replace(model.setup(switch), addressed=addressed))

    # Their IPv6 addresses were never named, but belong to the same hosts.
    sent = [ip_frame(1, 3), ip_frame(*(ipv6_of(host_ip(x)) for x in (1, 3)))]
    model.routing, connected, model.connected = None, model.connected, set()
    refusals = [model.send(1, frame) for frame in sent]
    assert [fate.crossed for fate in refusals] == [[], []]
    assert refusals[0].received[0][1][34:36] == bytes([3, 13])
    assert model.agents[1].counters["withheld"] == 2
    assert model.reaches(1, 4)

    model.routing, model.connected = routing, connected
    model.run(2)
    for frame in sent:
        fate = model.send(1, frame)
        assert [end for end, _ in fate.received] == [model.hosts[3]]
        assert barred.isdisjoint(dict(fate.crossed))
    assert set(dict(model.send(3, ip_frame(3, 1)).crossed)) == barred
    assert [switch for switch, x in model.agents.items() if x.status().set_bytes] == [1]
