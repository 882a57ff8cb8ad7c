"""An agent's host table: its own hosts as it learns them, and the rest from the controller.

An address is learnt only from ARP or neighbour discovery. One that is claimed from a second place
becomes unconfirmed, and its owner loses it only by failing to answer.
"""

from collections import Counter
from collections.abc import Container, Iterable
from typing import NamedTuple

from ftroute_controller._wire.frames import SWITCH_MAC
from ftroute_controller._wire.messages import Binding, HostTable
from ftroute_controller._wire.neighbours import NeighbourMessage

HERE = -1
"""Stands for this switch, which need not know its own datapath ID."""

MOST_PER_PORT = 1024


class Host(NamedTuple):
    switch: int
    port: int
    """0 for an address of the switch itself."""
    mac: bytes


class Hosts:
    def __init__(self) -> None:
        self.known: dict[bytes, Host] = {}
        """By IP address."""
        self.by_mac: dict[bytes, Host] = {}
        self.local: dict[bytes, Host] = {}
        self.routers: set[bytes] = set()
        """The addresses whose advertisements in IPv6 have the router flag."""
        self.changes = 0
        """Goes up whenever `bindings` changes."""
        self.revision = 0
        """Goes up whenever anything that is known of any host changes."""
        self.unconfirmed: dict[bytes, float] = {}
        """When each of these addresses will be forgotten, unless its owner answers."""
        self._local_routers: set[bytes] = set()
        self._remote: list[tuple[bytes, Host]] = []
        self._remote_routers: set[bytes] = set()

    def bindings(self) -> tuple[Binding, ...]:
        """This switch's own hosts and addresses, to report to the controller."""
        return tuple(
            (ip, host.port, host.mac, ip in self._local_routers)
            for ip, host in sorted(self.local.items())
        )

    def at(self, port: int) -> list[bytes]:
        """The addresses on one of this switch's ports."""
        return [ip for ip, host in self.local.items() if host.port == port]

    def set_host_table(self, host_table: HostTable, own_switch: int) -> None:
        others = [(x, bindings) for x, bindings in host_table.hosts if x != own_switch]
        self._remote = [
            (ip, Host(switch, port, mac))
            for switch, bindings in others
            for ip, port, mac, _ in bindings
        ]
        self._remote_routers = {
            ip for _, bindings in others for ip, _, _, is_router in bindings if is_router
        }
        self._index()

    def add(self, bindings: Iterable[Binding]) -> None:
        """Add local addresses, without checking whether another host has them."""
        for ip, port, mac, is_router in bindings:
            self.local[ip] = Host(HERE, port, mac)
            if is_router:
                self._local_routers.add(ip)
            else:
                self._local_routers.discard(ip)
        self.changes += 1
        self._index()

    def learn(self, message: NeighbourMessage, port: int, *, may_share: bool) -> bool:
        """Learn a host's address. False if another host has it, or the port has too many.

        With `may_share`, it does not matter that a host of another switch has it.
        """
        ip, mac, _, is_router = message
        old = (self.local if may_share else self.known).get(ip)
        if old is None:
            if len(self.at(port)) >= MOST_PER_PORT:
                return False
            self.add([(ip, port, mac, False)])
        elif (old.switch, old.port) != (HERE, port):
            return False
        elif old.mac != mac:
            # The host has a new MAC, for all its addresses.
            its_own = [other for other, host in self.local.items() if host == old]
            self.add([(other, port, mac, other in self.routers) for other in its_own])
        if is_router is not None and is_router != (ip in self.routers):
            self.add([(ip, port, mac, is_router)])
        self.unconfirmed.pop(ip, None)
        return True

    def forget_overdue(self, now: float) -> None:
        self._forget([ip for ip, deadline in self.unconfirmed.items() if deadline <= now])

    def forget_ports(self, ports: Container[int]) -> None:
        """The hosts of a port that is removed may turn up anywhere."""
        self._forget([ip for ip, host in self.local.items() if host.port in ports])

    def _forget(self, addresses: list[bytes]) -> None:
        for ip in addresses:
            del self.local[ip]
            self.unconfirmed.pop(ip, None)
            self._local_routers.discard(ip)
        if addresses:
            self.changes += 1
            self._index()

    def _index(self) -> None:
        self.revision += 1
        self.known = dict(self._remote) | self.local
        self.routers = self._remote_routers.difference(self.local) | self._local_routers
        # A router answers for each of its addresses on all its links, so several may have one.
        hosts = {*(host for _, host in self._remote), *self.local.values()}
        # A MAC that two hosts claim, or that is a switch's, cannot be used as a next hop.
        owners = Counter(host.mac for host in {*hosts, Host(HERE, 0, SWITCH_MAC)})
        self.by_mac = {host.mac: host for host in hosts if host.port and owners[host.mac] == 1}
