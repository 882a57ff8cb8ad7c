"""The real controller logic and the real agents, joined by a small OpenFlow interpreter.

Its bridges have no flow cache, so an agent sees every frame that needs a decision.
"""

import struct
from collections import deque
from dataclasses import dataclass, field
from functools import partial

import networkx as nx

from ftroute_controller._agent.agent import Agent
from ftroute_controller._agent.ports import Ports
from ftroute_controller._agent.setup import Setup
from ftroute_controller._control.labels import LabelRouting
from ftroute_controller._control.routing import Announce, CountFlows, Install, Port
from ftroute_controller._control.rules import Bits
from ftroute_controller._plan.blueprint import blueprint_of
from ftroute_controller._plan.wiring import End, cable_between
from ftroute_controller._wire.addressing import host_ip, ipv6_of, mac_of, switch_ip
from ftroute_controller._wire.frames import is_probe
from ftroute_controller._wire.messages import ProbeArrival
from ftroute_controller._wire.openflow import CONTROLLER, LOCAL
from ftroute_controller._wire.tables import ARRIVAL, CHECKS


def word_sum(data):
    """RFC 1071, word by word."""
    total = sum(word for (word,) in struct.iter_unpack("!H", data + bytes(len(data) % 2)))
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return total


def ip_frame(source, target, payload=b"some payload!", protocol=17, fragment=0, to=bytes(6), tos=0):
    """The ends are hosts' numbers, or addresses of either version."""
    source, target = (host_ip(x) if isinstance(x, int) else x for x in (source, target))
    if len(source) == 16:
        header = struct.pack("!IHBB", 6 << 28, len(payload), protocol, 64) + source + target
        return to + bytes(6) + b"\x86\xdd" + header + payload
    fields = 0x45, tos, 20 + len(payload), 7, fragment, 64, protocol, 0
    header = struct.pack("!BBHHHBBH", *fields) + source + target
    header = header[:10] + (word_sum(header) ^ 0xFFFF).to_bytes(2) + header[12:]
    return to + bytes(6) + b"\x08\x00" + header + payload


def arp_frame(ip, wanted, mac=None, operation=1):
    mac = mac or mac_of(ip)
    body = bytes.fromhex("00010800060400") + bytes([operation]) + mac + ip + bytes(6) + wanted
    return b"\xff" * 6 + mac + b"\x08\x06" + body


def _number(value):
    return int.from_bytes(value) if isinstance(value, bytes) else value


def _value_and_mask(value):
    return tuple(map(_number, value)) if isinstance(value, tuple) else (_number(value), -1)


class Bridge:
    def __init__(self):
        self.flows, self.groups = [], {}

    def apply(self, rules):
        for group in rules.stale_groups:
            self.groups.pop(group, None)
        assert not self.groups.keys() & rules.groups.keys(), "a group exists already"
        self.flows = [
            (flow, match)
            for flow, match in self.flows
            if flow.cookie != rules.stale_cookie and flow.group not in rules.stale_groups
        ]
        self.groups |= rules.groups
        for flow in rules.flows:
            self.flows.append((flow, [(k, *_value_and_mask(v)) for k, v in flow.match.items()]))

    def count(self, selection):
        return sum(
            flow.cookie == selection.cookie and flow.match.items() >= selection.match.items()
            for flow, _ in self.flows
        )

    def interpret(self, frame, in_port, down=(), table=0):
        """The port that OpenFlow sends the frame out of, or None, and the frame as rewritten."""
        fields = {"eth_dst": frame[:6], "eth_src": frame[6:12], "eth_type": frame[12:14]}
        fields = {name: _number(value) for name, value in fields.items()} | {"in_port": in_port}
        fields["vlan_vid"] = 0
        if fields["eth_type"] == 0x8100:
            # Linux takes the tag off before the agent reads the frame.
            fields["vlan_vid"] = 0x1000 | _number(frame[14:16]) & 0xFFF
            fields["eth_type"], frame = _number(frame[16:18]), frame[:12] + frame[16:]
        fields["ip_proto"], fields["icmpv6_type"] = _number(frame[20:21]), _number(frame[54:55])
        while table is not None:
            hits = [
                flow
                for flow, match in self.flows
                if flow.table == table and all(fields[k] & mask == v for k, v, mask in match)
            ]
            if not hits:
                return None, frame
            (flow,) = [hit for hit in hits if hit.priority == max(x.priority for x in hits)]
            for bits, name in flow.copies:
                low = (1 << bits.width) - 1
                fields[name] = fields[name] & ~low | fields[bits.field] & low
            for name, written in flow.rewrite.items():
                value, mask = _value_and_mask(written)
                fields[name] = fields[name] & ~mask | value
            table, port = flow.goto, flow.output
            if flow.group:
                port = next(port for port in self.groups[flow.group] if port not in down)
                table = CHECKS if port == LOCAL else None
        if isinstance(port, Bits):
            port = fields[port.field] % (1 << port.width)
        frame = fields["eth_dst"].to_bytes(6) + fields["eth_src"].to_bytes(6) + frame[12:]
        return None if port == fields["in_port"] else port, frame


@dataclass
class Fate:
    """What came of a frame that a host sent."""

    received: list = field(default_factory=list)
    """Each as a host's end and a frame."""
    crossed: list = field(default_factory=list)
    acted: list = field(default_factory=list)
    """The switches whose agents saw something."""


class Model:
    """`cables` join switches, and `hosts` has each host's end. With `seeded`, hosts are known."""

    def __init__(self, cables, hosts, seeded=True):
        self.now, self.routing, self.down = 1.0, None, set()
        self.peers = {one: other for cable in cables for one, other in (cable, cable[::-1])}
        self.hosts, self.seeded = dict(hosts), seeded
        self.answering = {}
        """Hosts that answer ARP by themselves: for each end, an address and a MAC."""
        self.constraints, self.refusing, self.packet_ins = {}, set(), 0
        self.mtus = dict.fromkeys(self.peers, 12_000)
        """By end. A host's is 1,500 unless it is here."""
        self.switches = sorted({end.switch for end in (*self.peers, *self.hosts.values())})
        self.bridges = {switch: Bridge() for switch in self.switches}
        self._queue, self._fate, self.connected = deque(), Fate(), set()
        self.agents = {switch: Agent(self.setup(switch)) for switch in self.switches}
        self.fail([])

    @classmethod
    def of(cls, blueprint, routing, **options):
        hosts = {number: host.end for number, host in blueprint.hosts.items()}
        model = cls(blueprint.wiring.links, hosts, **options)
        model.control(routing)
        model.run(0.5)
        return model

    def setup(self, switch):
        known = [(host_ip(x), end.port) for x, end in self.hosts.items() if end.switch == switch]
        known = [*known, (switch_ip(switch), 0)] if self.seeded else []
        return Setup(
            frozenset(str(end.port) for end in self.peers if end.switch == switch),
            tuple((x, port, mac_of(ip), not port) for ip, port in known for x in (ip, ipv6_of(ip))),
            constraints=self.constraints.get(switch, ()),
        )

    def ports(self, switch):
        ends = (*self.peers, *self.hosts.values())
        return {
            x.port: Port("mac", x not in self.down, x not in self.down)
            for x in ends
            if x.switch == switch
        }

    def control(self, routing, switches=None):
        """Start a controller; or with None, kill it, and lose what it had yet to send."""
        self.routing, self.connected = routing, set()
        for switch in (self.switches if switches is None else switches) if routing else ():
            self.connect(switch)

    def connect(self, switch):
        self.connected.add(switch)
        groups = list(self.bridges[switch].groups)
        self._tell(switch, "connected", f"s{switch}", self.ports(switch), groups)

    def disconnect(self, switch):
        self._tell(switch, "disconnected")
        self.connected.remove(switch)

    def _tell(self, switch, event, *arguments):
        if switch in self.connected:
            self.routing.now = self.now
            getattr(self.routing, event)(switch, *arguments)

    def fail(self, cables):
        """Have just these cables down."""
        before, self.down = self.down, {end for cable in cables for end in cable}
        for switch, agent in self.agents.items():
            ports = self.ports(switch)
            live = {number for number, port in ports.items() if port.is_live}
            names = {number: str(number) for number in ports}
            agent.set_ports(Ports(names, live, partial(self._mtu_of, switch)))
        for end in before ^ self.down:
            self._tell(end.switch, "port_changed", end.port, self.ports(end.switch)[end.port])

    def _mtu_of(self, switch, port, size):
        return self.mtus.get(End(switch, port), 1500)

    def steps(self, seconds):
        """Let time pass, and stop after each of the controller's commands."""
        for _ in range(round(seconds / 0.05)):
            self.now += 0.05
            for switch in self.agents:
                self._wake(switch)
            self._flow()
            if self.routing:
                self.routing.now = self.now
                self.routing.tick()
            while self.routing and self.routing.outbox:
                self._obey(self.routing.outbox.pop(0))
                self._flow()
                yield

    def run(self, seconds):
        """Returns what the hosts received meanwhile."""
        self._fate = fate = Fate()
        deque(self.steps(seconds), 0)
        return fate.received

    def _obey(self, command):
        switch = command.switch
        if switch not in self.connected or isinstance(command, Announce):
            return
        if isinstance(command, CountFlows):
            counts = list(map(self.bridges[switch].count, command.selections))
            self._tell(switch, "counted", counts)
        elif not isinstance(command, Install):
            for frame in command.frames:
                self._leave(switch, command.port, frame)
        elif switch in self.refusing and command.rules.groups:
            self._tell(switch, "installed", "TABLE_FULL")
        else:
            self.bridges[switch].apply(command.rules)
            self._tell(switch, "installed", "")

    def send(self, host, frame):
        return self.inject(self.hosts[host], frame)

    def inject(self, end, frame):
        """Follow a frame that arrives at a port, and all that it causes, with no time passing."""
        self._fate = fate = Fate()
        self._queue.append((end, frame))
        self._flow()
        self._fate = Fate()
        return fate

    def reaches(self, source, target):
        sent = ip_frame(source, target)
        received = [(end, x[14:]) for end, x in self.send(source, sent).received if x[13] != 6]
        return received == [(self.hosts[target], sent[14:])]

    def _flow(self):
        while self._queue:
            (switch, in_port), frame = self._queue.popleft()
            down = {end.port for end in self.down if end.switch == switch}
            if End(switch, in_port) in self.peers and is_probe(frame):
                self.agents[switch].tell(ProbeArrival(in_port, frame, round(self.now * 10**9)))
                self._wake(switch)
            table = 0
            if in_port == CONTROLLER:
                in_port, table = LOCAL, ARRIVAL
            port, frame = self.bridges[switch].interpret(frame, in_port, down, table)
            if port == CONTROLLER:
                self.packet_ins += 1
                self._tell(switch, "packet_in", in_port, frame)
            elif port:
                self._leave(switch, port, frame)

    def _leave(self, switch, port, frame):
        end = End(switch, port)
        if port == LOCAL:
            self._fate.acted.append(switch)
            self.agents[switch].handle(frame, self.now)
            self._wake(switch)
        elif end in self.peers:
            assert end not in self.down
            self._fate.crossed.append((cable_between(end, self.peers[end]), frame))
            self._queue.append((self.peers[end], frame))
        elif frame[12:14] == b"\x08\x06" and frame[21] == 1:
            ip, mac = self.answering.get(end, (None, None))
            if frame[38:42] == ip:
                self._queue.append((end, arp_frame(ip, bytes(4), mac, operation=2)))
        elif frame[:3] != b"\x33\x33\xff":
            self._fate.received.append((end, frame))

    def _wake(self, switch):
        agent = self.agents[switch]
        agent.tick(self.now)
        outputs, agent.outbox[:] = agent.outbox.copy(), []
        for port, frame in outputs:
            if port in (LOCAL, CONTROLLER):
                self._queue.append((End(switch, port), frame))
            else:
                self._leave(switch, port, frame)


def running(network):
    blueprint = blueprint_of(network)
    return Model.of(blueprint, LabelRouting(blueprint.wiring)), blueprint.wiring


def hub_and_ring():
    graph = nx.MultiGraph(nx.wheel_graph(14))
    graph.add_edges_from([(1, 2), (3, 3), (5, "leaf")])
    return graph
