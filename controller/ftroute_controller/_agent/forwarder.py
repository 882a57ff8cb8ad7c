"""What an agent does with each frame, with no I/O.

Every routing decision is `Switch.forward`'s. A decision depends only on the header, the port of
arrival and the ports that are down, so it is cached until a port changes.
"""

from collections import Counter
from collections.abc import Set

from ftroute import FtrouteError, Switch
from ftroute._switch.wire import header_length, heading
from ftroute_controller._wire import addressing, frames, inet
from ftroute_controller._wire.frames import ETHERNET_BYTES, STAMP_PORT
from ftroute_controller._wire.provision import CONTROLLER_PORT, Collector, Provision

_CACHE_ENTRIES = 4096

Output = tuple[int, bytes]
"""A port, and the frame to send on it."""

_Step = tuple[str, int, bytes]
"""A decision's action, then the port to send on and the bytes that go before the IP packet."""


class Forwarder:
    """Turns the frames that a bridge hands over into frames to send, and counts them."""

    def __init__(self) -> None:
        self.counters: Counter[str] = Counter()
        self._collector = Collector()
        self._live_ports: Set[int] = frozenset()
        self._edge: _Edge | None = None

    @property
    def has_table(self) -> bool:
        """Whether the controller has given this agent its table."""
        return self._edge is not None

    @property
    def down_ports(self) -> Set[int]:
        """The links' ports that are not live."""
        return self._edge.down_ports if self._edge else frozenset()

    def set_live_ports(self, ports: Set[int]) -> None:
        """Take every port not among `ports` to be down."""
        self._live_ports = frozenset(ports)
        if self._edge:
            self._edge.set_live_ports(ports)

    def handle(self, frame: bytes) -> Output | None:
        """The frame to send in answer to a stamped frame, if any. Never raises on bad bytes."""
        in_port = int.from_bytes(frame[STAMP_PORT])
        try:
            if in_port == CONTROLLER_PORT:
                self._collect(frame)
            elif self._edge is None:
                self.counters["no_table"] += 1
            elif in_port == self._edge.host_port:
                return self._edge.from_host(frame)
            else:
                return self._edge.from_link(frame, in_port)
        except FtrouteError:
            self.counters["malformed"] += 1
        return None

    def _collect(self, frame: bytes) -> None:
        if provision := self._collector.add(frame):
            self._edge = _Edge(provision, self.counters)
            self._edge.set_live_ports(self._live_ports)
            self.counters["tables"] += 1


class _Edge:
    """One switch and its host, as one provision describes them."""

    def __init__(self, provision: Provision, counters: Counter[str]) -> None:
        self._switch = Switch(provision.table)
        self._counters = counters
        self._number = provision.number
        self._host_ip = addressing.host_ip(provision.number)
        self._own_ip = addressing.switch_ip(provision.number)
        self._directory = {
            addressing.host_ip(number): address
            for number, address in enumerate(provision.directory, 1)
        }
        self._first_steps: dict[bytes, _Step] = {}
        self._next_steps: dict[bytes, _Step] = {}
        self.host_port = addressing.host_port(self._switch.port_count)
        self.down_ports: Set[int] = frozenset()

    def set_live_ports(self, ports: Set[int]) -> None:
        self.down_ports = frozenset(range(1, self.host_port)).difference(ports)
        self._first_steps.clear()
        self._next_steps.clear()

    def from_host(self, frame: bytes) -> Output | None:
        ethertype = frames.ethertype_of(frame)
        if ethertype == inet.ARP:
            return self._answer_arp(frame)
        packet = frame[ETHERNET_BYTES:]
        if ethertype != inet.IPV4:
            refusal = "injected" if ethertype == frames.LABELLED else "not_ipv4"
        elif not inet.is_ipv4(packet) or len(packet) > addressing.HOST_MTU:
            refusal = "malformed"
        elif packet[inet.SOURCE] != self._host_ip:
            refusal = "spoofed"
        else:
            return self._originate(packet)
        self._counters[refusal] += 1
        return None

    def from_link(self, frame: bytes, in_port: int) -> Output | None:
        end = ETHERNET_BYTES + header_length(frame[ETHERNET_BYTES:])
        key = frame[STAMP_PORT.start : end]
        step = self._next_steps.get(key)
        if step is None:
            if len(self._next_steps) >= _CACHE_ENTRIES:
                self._next_steps.clear()
            step = self._next_steps[key] = self._decide(frame[ETHERNET_BYTES:end], in_port)
        return self._take(step, frame[end:])

    def _originate(self, packet: bytes) -> Output | None:
        destination = packet[inet.DESTINATION]
        step = self._first_steps.get(destination)
        if step is None:
            if destination not in self._directory:
                self._counters["unknown_host"] += 1
                return None
            header = self._switch.originate(self._directory[destination])
            step = self._first_steps[destination] = self._decide(header, None)
        return self._take(step, packet)

    def _decide(self, header: bytes, in_port: int | None) -> _Step:
        decision = self._switch.forward(header, in_port=in_port, down_ports=self.down_ports)
        if decision.action != "forward":
            host, gateway = addressing.mac_of(self._host_ip), addressing.mac_of(self._own_ip)
            return decision.action, self.host_port, frames.ethernet(host, gateway, inet.IPV4)
        assert decision.port is not None
        destination = frames.heading_mac(*heading(decision.header))
        source = frames.stamp(self._number, in_port or self.host_port)
        outer = frames.ethernet(destination, source, frames.LABELLED)
        return "forwarded", decision.port, outer + decision.header

    def _take(self, step: _Step, packet: bytes) -> Output | None:
        action, port, prefix = step
        self._counters[action] += 1
        if action not in inet.ERRORS:
            return port, prefix + packet
        error = inet.icmp_error(action, self._own_ip, packet) if inet.is_ipv4(packet) else None
        return self._originate(error) if error else None

    def _answer_arp(self, frame: bytes) -> Output | None:
        request = inet.read_arp_request(frame)
        if request is None:
            self._counters["malformed"] += 1
            return None
        mac, ip, wanted = request
        # A host that asks for its own address is looking for a duplicate, and there is none.
        if wanted == self._own_ip or (wanted in self._directory and wanted != self._host_ip):
            self._counters["arp_replies"] += 1
            return self.host_port, inet.arp_reply(mac, ip, wanted)
        self._counters["unknown_host"] += 1
        return None
