"""A switch's edge: it learns its hosts, answers their ARP and neighbour discovery, and delivers.

Nothing is flooded across links. To find an unknown address, each switch asks its own hosts.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Set

from ftroute_controller._agent.conflicts import ConflictChecks
from ftroute_controller._agent.hosts import HERE, Host, Hosts
from ftroute_controller._agent.ports import Output, Ports
from ftroute_controller._agent.resolutions import RESOLUTION_SECONDS, Resolutions
from ftroute_controller._wire import frames, inet, neighbours
from ftroute_controller._wire.messages import AddressConflict, AddressQuery, Message
from ftroute_controller._wire.neighbours import NeighbourMessage
from ftroute_controller._wire.openflow import LOCAL

# A host that is sent packets, and has said nothing for this long, may have a new MAC.
_QUIET_SECONDS = 1.0


class Edge:
    """`tell` sends the controller a message, which it passes on to the other switches."""

    def __init__(
        self, outbox: list[Output], counters: Counter[str], tell: Callable[[Message], None]
    ) -> None:
        self.hosts, self.resolutions = Hosts(), Resolutions()
        self.ports = Ports()
        self.live: Set[int] = frozenset()
        """The hosts' ports that are live."""
        self.gateways: Set[bytes] = frozenset()
        self.proxied: set[bytes] = set()
        """The gateway addresses that no host has, for which the switch answers by proxy."""
        self.routers: set[int] = set()
        """The ports of hosts that have several links, or that others use as their next hop."""
        self.heard: dict[int, float] = {}
        """When each port's host last sent a packet, or was last asked for its MAC."""
        self._outbox, self._counters, self._tell = outbox, counters, tell
        self._checks = ConflictChecks()
        self._multihomed: Set[int] = frozenset()

    def set_ports(self, ports: Ports, trunks: Set[int], multihomed: Set[int]) -> None:
        self.hosts.forget_ports(self.ports.names.keys() - ports.names.keys())
        live = ports.live - trunks
        for port in live - self.live:
            self._probe(self.hosts.at(port), [port])
        self.ports, self.live, self._multihomed = ports, live, multihomed
        self.routers = {port for port in live if port in self.routers or port in multihomed}

    def handle_neighbour(
        self, message: NeighbourMessage, port: int, frame: bytes, now: float
    ) -> None:
        """Learn from ARP or neighbour discovery, and answer its question if it has one."""
        ip, mac, wanted, _ = message
        owner = self.hosts.known.get(ip)
        mac = mac or (owner.mac if owner else b"")
        message = message._replace(mac=mac)
        if not inet.is_unicast(ip) or not mac or mac[0] & 1:
            # The host has no address yet, so its interface may just have come up, with a new MAC.
            self.refresh([x for x in self.hosts.at(port) if x != wanted], port, now)
            if message.is_check and inet.is_unicast(wanted):
                self._begin_check(message, port, now)
        elif neighbours.is_prober(wanted):
            # The host is resolving the switch's probing address, which concerns no other switch.
            answer = neighbours.answer(message, frames.SWITCH_MAC, is_router=False)
            self._outbox.append((port, answer))
        elif not self._learn(message, port, now) and port not in self._multihomed:
            self._counters["spoofed"] += 1
            self.resolve(ip, port, now)
        elif inet.is_unicast(wanted or bytes(4)) and wanted != ip:
            self._answer(message, port, frame, now)

    def _learn(self, message: NeighbourMessage, port: int, now: float) -> bool:
        """Whether the host has the address that it claims."""
        ip, is_multihomed = message.ip, port in self._multihomed
        is_new = ip not in self.hosts.known
        # Linux uses any of its addresses on any of its links, which may lead to separate networks.
        # So a multihomed host has an address on each port where it answers, and all are asked.
        if not self.hosts.learn(message, port, may_share=is_multihomed and not message.wanted):
            return False
        if is_new and is_multihomed:
            self.resolve(ip, port, now)
        elif is_new and len(ip) == 16 and message.is_router is None:
            # Only its advertisement says whether it is a router.
            self._probe([ip], [port])
        if self._checks.stop_watching(ip, now):
            self._defend(ip, now)
        return True

    def _answer(self, question: NeighbourMessage, port: int, frame: bytes, now: float) -> None:
        wanted = question.wanted
        host = self.hosts.known.get(wanted)
        if host and (host.switch, host.port) == (HERE, port):
            return
        if host or wanted in self.proxied or not self.wait_for(wanted, port, frame, now):
            # The switch answers for an address that nobody has, so that any gateway will do,
            # and packets for a missing host come here to get their error.
            self._counters["arp_replies"] += 1
            if host:
                answer = neighbours.answer(question, host.mac, wanted in self.hosts.routers)
            else:
                answer = neighbours.answer(question, frames.SWITCH_MAC, is_router=True)
            self._outbox.append((port, answer))

    def _begin_check(self, question: NeighbourMessage, port: int, now: float) -> None:
        wanted = question.wanted
        owner = self.hosts.known.get(wanted)
        if owner and (owner.switch, owner.port) == (HERE, port):
            return
        # Every host checks its link-local address at start, too many to ask all the switches.
        if not owner and neighbours.is_made_from_mac(wanted):
            return
        if self._checks.begin(question, port, now):
            query = AddressQuery(wanted, is_check=True)
            # The host is not asked, since it would take that for another host's claim.
            self.ask(query, now, spared=port)
            self._tell(query)

    def _defend(self, ip: bytes, now: float) -> None:
        """Tell all the switches that an address which some host is checking has an owner here."""
        conflict = AddressConflict(ip, self.hosts.local[ip].mac, ip in self.hosts.routers)
        self.report_conflict(conflict, now)
        self._tell(conflict)

    def report_conflict(self, conflict: AddressConflict, now: float) -> None:
        """Tell those of this switch's hosts that mean to take an address that it has an owner."""
        for port, question in self._checks.end(conflict.ip, now):
            if conflict.ip not in self.hosts.at(port):
                self._counters["duplicates"] += 1
                answer = neighbours.answer(question, conflict.mac, conflict.is_router)
                self._outbox.append((port, answer))

    def wait_for(self, ip: bytes, port: int, frame: bytes, now: float) -> bool:
        """Hold a frame until an unknown address is resolved. False if that has just failed."""
        if self.resolutions.has_failed(ip, now):
            if ip in self.gateways:
                self.proxied.add(ip)
            return False
        self.resolve(ip, port, now)
        if not self.resolutions.hold(ip, port, frame):
            self._counters["unknown_host"] += 1
        return True

    def resolve(self, ip: bytes, port: int, now: float) -> None:
        """Have every switch ask for an address, on behalf of a port."""
        if self.resolutions.begin(ip, port, now):
            self.ask(AddressQuery(ip), now)
            self._tell(AddressQuery(ip))

    def ask(self, query: AddressQuery, now: float, spared: int = 0) -> None:
        """Ask this switch's hosts for an address. One that has it must answer to keep it."""
        ip, owner = query.ip, self.hosts.local.get(query.ip)
        if query.is_check:
            self._checks.watch(ip, now)
        if owner is None:
            self._probe([ip], self.live - {spared})
        elif owner.port:
            self.hosts.unconfirmed.setdefault(ip, now + RESOLUTION_SECONDS)
            self._probe([ip], self.live & {owner.port})
        elif query.is_check:
            self._defend(ip, now)

    def deliver(self, host: Host, packet: bytes, ethertype: int, now: float) -> None:
        """Send a packet to a host by way of the bridge, where other applications' flows see it."""
        source = frames.TO_HOST + host.port.to_bytes(2)
        self._outbox.append((LOCAL, frames.ethernet(host.mac, source, ethertype) + packet))
        if now - self.heard.setdefault(host.port, now) > _QUIET_SECONDS:
            self.refresh([inet.ends(packet)[1]], host.port, now)

    def refresh(self, addresses: Iterable[bytes], port: int, now: float) -> None:
        """Ask a port for these addresses. An answer gives its host's MAC."""
        self.heard[port] = now
        self._probe(addresses, [port])

    def _probe(self, addresses: Iterable[bytes], ports: Iterable[int]) -> None:
        self._outbox += [(port, neighbours.probe(ip)) for ip in addresses for port in ports]
