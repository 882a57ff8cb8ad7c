"""The real rules and the real agents, joined by a small OpenFlow interpreter instead of a lab."""

import struct
from itertools import permutations
from random import Random

import networkx as nx
import pytest

import ftroute
from ftroute._switch.header import ANY_SWITCH, Header
from ftroute._switch.wire import header_length
from ftroute_controller._agent.forwarder import Forwarder
from ftroute_controller._control.pipeline import aligned_blocks, switch_rules
from ftroute_controller._control.routing import LabelRouting
from ftroute_controller._control.rules import CONTROLLER, LOCAL
from ftroute_controller._wire import frames
from ftroute_controller._wire.addressing import host_ip, mac_of, switch_ip
from ftroute_controller._wire.provision import REQUEST, Collector, Provision
from ftroute_controller._wire.wiring import End, Wiring


def word_sum(data):
    """RFC 1071, word by word."""
    total = sum(word for (word,) in struct.iter_unpack("!H", data + bytes(len(data) % 2)))
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return total


def ip_frame(source, target, payload=b"some payload!", protocol=17, fragment=0):
    fields = 0x45, 0, 20 + len(payload), 7, fragment, 64, protocol, 0
    header = struct.pack("!BBHHHBBH", *fields) + host_ip(source) + host_ip(target)
    header = header[:10] + (word_sum(header) ^ 0xFFFF).to_bytes(2) + header[12:]
    return bytes(12) + b"\x08\x00" + header + payload


def arp_frame(source, wanted):
    mac = mac_of(host_ip(source))
    body = bytes.fromhex("0001080006040001") + mac + host_ip(source) + bytes(6) + wanted
    return b"\xff" * 6 + mac + b"\x08\x06" + body


def matches(value, wanted):
    if isinstance(wanted, tuple):
        return int.from_bytes(value) & int.from_bytes(wanted[1]) == int.from_bytes(wanted[0])
    return value == wanted


def interpret(rules, frame, in_port, down=()):
    """The port that OpenFlow sends the frame out of, or None, and the frame as rewritten."""
    fields = {"in_port": in_port, "eth_dst": frame[:6], "eth_src": frame[6:12]}
    fields["eth_type"] = int.from_bytes(frame[12:14])
    table = 0
    while table is not None:
        hits = [
            flow
            for flow in rules.flows
            if flow.table == table and all(matches(fields[k], v) for k, v in flow.match.items())
        ]
        if not hits:
            return None, frame
        (flow,) = [hit for hit in hits if hit.priority == max(x.priority for x in hits)]
        fields |= flow.rewrite
        table = flow.goto
    port = flow.output or next(port for port in rules.groups[flow.group] if port not in down)
    return None if port == fields["in_port"] else port, fields["eth_dst"] + fields[
        "eth_src"
    ] + frame[12:]


class Fabric:
    def __init__(self, network):
        self.wiring, self.routing = Wiring(network), LabelRouting(network)
        self.agents = {number: Forwarder() for number in self.wiring.nodes}
        for number, agent in self.agents.items():
            for frame in self.routing.agent_frames(number):
                agent.handle(frame)
        self.fail([])

    def fail(self, cables):
        self.down = {number: set() for number in self.agents}
        for cable in cables:
            for end in cable:
                self.down[end.switch].add(end.port)
        for number, agent in self.agents.items():
            agent.set_live_ports(set(range(1, 100)) - self.down[number])

    def send(self, source, frame):
        """The host that gets a frame, that frame, each link crossed and each agent that acted."""
        at, crossed, acted = self.wiring.host_end(source), [], []
        while True:
            number = at.switch
            port, frame = interpret(self.routing.rules(number), frame, at.port, self.down[number])
            if port == LOCAL:
                acted.append(number)
                port, frame = self.agents[number].handle(frame) or (None, None)
            if port is None or End(number, port) == self.wiring.host_end(number):
                return port and number, frame, crossed, acted
            assert port not in self.down[number]
            at = self.wiring.peers[End(number, port)]
            crossed.append((self.wiring.cable_at(at), frame))


def hub_and_ring():
    graph = nx.MultiGraph(nx.wheel_graph(14))
    graph.add_edges_from([(1, 2), (3, 3), (5, "leaf")])
    return graph


@pytest.mark.parametrize("scheme", ["cover", "balanced", "shortest"])
@pytest.mark.parametrize("graph", [ftroute.load_topology("topozoo/Abilene"), hub_and_ring()])
def test_frames_go_where_the_switches_send_packets(graph, scheme):
    network = ftroute.build_network(graph, f=2, scheme=scheme)
    fabric, rng, outcomes = Fabric(network), Random(1), set()
    wiring = fabric.wiring
    for _ in range(150):
        source, target = rng.sample(sorted(wiring.nodes), 2)
        ends, down = (wiring.nodes[source], wiring.nodes[target]), []
        for _ in range(2):
            path = wiring.cables(network.route(*ends, [wiring.links[x] for x in down]).links)
            down += rng.sample(path, min(1, len(path)))
        fabric.fail(down)
        trace = network.route(*ends, [wiring.links[cable] for cable in down])
        sent = ip_frame(source, target)
        host, frame, crossed, _ = fabric.send(source, sent)
        outcomes.add(trace.outcome)

        requests = [
            cable for cable, wire in crossed if wire[14 + header_length(wire[14:]) :] == sent[14:]
        ]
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


def test_transit_stays_in_the_bridges(abilene):
    fabric = Fabric(abilene)
    for source, target in permutations(fabric.agents, 2):
        assert fabric.send(source, ip_frame(source, target))[3] == [source, target]


@pytest.mark.parametrize("scheme", ["cover", "balanced"])
def test_flows_are_the_routes_and_nothing_else(scheme):
    network = ftroute.build_network(hub_and_ring(), f=1, scheme=scheme)
    for node in network.nodes[:5]:
        routes = ftroute.Switch(network.table(node)).routes()
        rules = switch_rules(1, network.table(node))
        for tree in (*range(network.tree_count), 2**22 - 1):
            for waypoint in (*range(18), ANY_SWITCH - 1, ANY_SWITCH):
                frame = frames.ethernet(frames.heading_mac(tree, waypoint), bytes(6), 0x88B5)
                ports = [
                    r.ports for r in routes if r.tree == tree and r.first <= waypoint <= r.last
                ]
                order = [*(ports[0] if ports else ()), LOCAL]
                for count, port in enumerate(order):
                    assert interpret(rules, frame, 1, order[:count])[0] == port


def test_only_the_agent_can_reach_the_controller(abilene):
    rules = switch_rules(1, abilene.table(abilene.nodes[0]))
    assert interpret(rules, REQUEST, LOCAL)[0] == CONTROLLER
    assert [flow.match["in_port"] for flow in rules.flows if flow.output == CONTROLLER] == [LOCAL]
    assert all(CONTROLLER not in ports for ports in rules.groups.values())


def test_blocks_make_up_their_range():
    for first in range(40):
        for last in range(first - 1, 70):
            blocks = list(aligned_blocks(first, last))
            assert all(start % 2**bits == 0 for start, bits in blocks)
            members = [x for start, bits in blocks for x in range(start, start + 2**bits)]
            assert members == list(range(first, last + 1))


def test_each_agent_is_given_its_own_table_and_no_other(abilene):
    routing = LabelRouting(abilene)
    for number, node in enumerate(abilene.nodes, 1):
        collector = Collector()
        *_, given = map(collector.add, routing.agent_frames(number))
        addresses = tuple(map(abilene.address, abilene.nodes))
        assert given == Provision(number, abilene.table(node), addresses)


def test_a_provision_survives_disorder_and_notices_damage():
    provision = Provision(7, Random(0).randbytes(9000), (b"one", b"", b"three"))
    pieces, collector = provision.frames(), Collector()
    stale = Provision(7, bytes(9000), ()).frames()[:3]
    results = list(map(collector.add, [*stale, pieces[1], *pieces[::-1]]))
    assert results == [None] * (len(results) - 1) + [provision]
    with pytest.raises(ftroute.FormatError, match="damaged"):
        list(map(collector.add, [*pieces[:-1], pieces[-1][:-1] + b"?"]))


def test_arp_is_answered_at_the_edge(abilene):
    fabric = Fabric(abilene)
    for wanted in (host_ip(9), switch_ip(2)):
        host, reply, crossed, _ = fabric.send(2, arp_frame(2, wanted))
        assert (host, crossed, reply[:6]) == (2, [], mac_of(host_ip(2)))
        assert reply[20:32] == b"\x00\x02" + mac_of(wanted) + wanted
    for wanted in (host_ip(2), host_ip(12)):
        assert fabric.send(2, arp_frame(2, wanted))[0] is None


def test_no_error_is_sent_about_an_error_or_a_later_fragment(abilene):
    fabric = Fabric(abilene)
    fabric.fail(fabric.wiring.cables_of(1))
    assert fabric.send(1, ip_frame(1, 2, b"\x08" + bytes(9), protocol=1))[0] == 1
    assert fabric.send(1, ip_frame(1, 2, b"\x03" + bytes(9), protocol=1))[0] is None
    assert fabric.send(1, ip_frame(1, 2, fragment=185))[0] is None
    assert len(fabric.send(1, ip_frame(1, 2, bytes(1480)))[1]) == 14 + 576


def test_giving_up_is_never_reported_as_unreachable():
    network = ftroute.build_network(nx.complete_graph(12), f=1)
    fabric, rng, seen = Fabric(network), Random(0), 0
    for _ in range(100):
        down = rng.sample(sorted(fabric.wiring.links), 45)
        fabric.fail(down)
        trace = network.route(0, 1, [fabric.wiring.links[cable] for cable in down])
        host, frame, _, _ = fabric.send(1, ip_frame(1, 2))
        if trace.outcome == "gave-up" and host:
            assert (host, frame[34]) == (1, 11)
            seen += 1
    assert seen


def test_a_host_is_refused_all_but_its_own_ipv4(abilene):
    fabric, good = Fabric(abilene), ip_frame(1, 5)
    labelled = fabric.send(1, good)[2][0][1]
    refusals = [
        ("injected", labelled),
        ("not_ipv4", fabric.routing.agent_frames(2)[0]),
        ("malformed", good[:30]),
        ("malformed", good[:-1]),
        ("malformed", good[:24] + b"??" + good[26:]),
        ("malformed", ip_frame(1, 5, bytes(1481))),
        ("malformed", arp_frame(1, host_ip(5))[:-1]),
        ("spoofed", ip_frame(2, 5)),
        ("unknown_host", ip_frame(1, 12)),
    ]
    counters = fabric.agents[1].counters
    for reason, frame in refusals:
        before = counters.copy()
        host, _, crossed, _ = fabric.send(1, frame)
        assert (host, crossed, counters - before) == (None, [], {reason: 1})


def test_an_agent_counts_every_damaged_frame_from_a_link(abilene):
    fabric, rng = Fabric(abilene), Random(2)
    fabric.fail([fabric.send(1, ip_frame(1, 9))[2][1][0]])
    wires = [wire for _, wire in fabric.send(1, ip_frame(1, 9))[2]]
    assert any(Header.unpack(w[14 : 14 + header_length(w[14:])]).labels for w in wires)
    for _ in range(5000):
        number, frame = rng.choice(list(fabric.agents)), bytearray(rng.choice(wires))
        for _ in range(rng.randint(1, 3)):
            frame[rng.randrange(14, len(frame))] = rng.randrange(256)
        frame[6:12] = frames.stamp(number, 1)
        agent = fabric.agents[number]
        before = agent.counters.total()
        agent.handle(bytes(frame[: rng.choice([len(frame), rng.randrange(14, len(frame))])]))
        assert agent.counters.total() > before


def test_an_agent_without_a_table_drops_and_counts():
    agent = Forwarder()
    assert agent.handle(bytes(6) + frames.stamp(1, 3) + ip_frame(1, 2)[12:]) is None
    assert (agent.has_table, agent.counters) == (False, {"no_table": 1})
