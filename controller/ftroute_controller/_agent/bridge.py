"""An agent's view of its own bridge: the frames handed to it, its ports and their state.

Port state comes from the bridge's management socket. OpenFlow's LIVE bit is the one that
fast-failover groups watch, and it covers both carrier and BFD, so agent and groups agree. A
port that the agent has diverted counts as dead a moment sooner.
"""

import errno
import logging
import socket
from collections.abc import Iterable, Set
from contextlib import ExitStack, suppress

from ftroute_controller._agent import flow_mods
from ftroute_controller._agent.cache_entries import CacheEntry, Eviction
from ftroute_controller._agent.links import Links
from ftroute_controller._agent.ports import Ports
from ftroute_controller._agent.queues import DaemonSockets
from ftroute_controller._errors import LabError
from ftroute_controller._programs import run
from ftroute_controller._wire import appctl, sockets, tables
from ftroute_controller._wire import openflow as of
from ftroute_controller._wire.management import BODY, ManagementSocket

_PORT_DELETED = 1

# Messages for the controller skip table 0, where other applications' flows could stop them.
_PAST_TABLE_0 = of.resubmit(tables.ARRIVAL)

_PURGE = appctl.request("revalidator/purge")

_QUEUE_BYTES = 8 * 2**20


class Bridge:
    """A connection to the bridge `name`. Raises `OSError` while there is no such bridge."""

    def __init__(self, name: str, directory: str, links: Links) -> None:
        self.refusals = 0
        """How many of the agent's messages the bridge has answered with an error."""
        self._name, self._has_warned = name, False
        self.names: dict[int, str] = {}
        self._live: set[int] = set()
        self._diverted: set[int] = set()
        self._senders: dict[int, socket.socket] = {}
        self._links = links
        with ExitStack() as stack:
            self.management = stack.enter_context(ManagementSocket(f"{directory}/{name}.mgmt"))
            self.daemon_sockets = DaemonSockets(self.management)
            self.local = stack.enter_context(sockets.listener(name, _QUEUE_BYTES))
            self._daemon = stack.enter_context(socket.socket(socket.AF_UNIX))
            self._daemon.setblocking(False)
            with suppress(OSError):
                self._daemon.connect(appctl.socket_path(directory))
            self.management.sendall(of.WATCH_PORTS + of.LIST_PORTS)
            # An agent before this one may have left flows, which nobody would keep up to date.
            self.management.sendall(flow_mods.EVICT_ALL)
            stack.pop_all()

    def close(self) -> None:
        for wire in (self.management, self.local, self._daemon, *self._senders.values()):
            wire.close()

    def send(self, port: int, frame: bytes) -> None:
        """Put a frame on a port's interface, or hand it to the bridge or the controller."""
        if port == of.LOCAL:
            self.local.send(frame)
            return
        if port == of.CONTROLLER:
            self.management.sendall(of.packet_out(of.LOCAL, _PAST_TABLE_0, frame))
            return
        wire = self._senders.get(port)
        if wire is None:
            wire = self._senders[port] = sockets.sender(self.names[port])
        try:
            wire.send(frame)
        except OSError as error:
            if error.errno not in (errno.ENXIO, errno.ENODEV):
                raise
            # The interface was deleted. One of the same name may have taken its place.
            wire.bind((self.names[port], 0))
            wire.send(frame)

    def change_flows(self, changes: Iterable[CacheEntry | Eviction]) -> None:
        self.management.sendall(b"".join(map(flow_mods.messages, changes)))

    def divert(self, ports: Set[int]) -> bool:
        """Take the frames for just these ports from the bridge. Returns whether that is new."""
        fresh, stale = (ports & self._live) - self._diverted, self._diverted - ports
        if not (fresh or stale):
            return False
        additions = (flow_mods.diversion(port, of.ADD) for port in fresh)
        deletions = (flow_mods.diversion(port, of.DELETE_STRICT) for port in stale)
        self.management.sendall(b"".join((*additions, *deletions)))
        if (fresh | stale) & self._live:
            self.purge_cache()
        self._diverted = (self._diverted | fresh) - stale
        return True

    def ports(self) -> Ports:
        live = frozenset(self._live - self._diverted)
        return Ports(dict(self.names), live, self._mtu_of, self._needs_agent)

    def read_ports(self) -> bool:
        """Whether the bridge has sent news of any port. Raises `OSError` once it is gone."""
        has_news, was_live = False, self._live.copy()
        for kind, body in self.management.receive():
            if kind == of.ERROR:
                self.refusals += 1
                self._warn_of(of.message(kind, body))
            elif kind in (of.PORT_STATUS, of.MULTIPART_REPLY):
                has_news, deleted = True, kind == of.PORT_STATUS and body[0] == _PORT_DELETED
                for number, interface, is_live in of.read_ports(body[BODY]):
                    self._update(number, interface, is_live, deleted)
        if not has_news:
            return False
        if self._live != was_live:
            self.purge_cache()
        self.daemon_sockets.widen_receivers(set(self.names.values()))
        return True

    def _warn_of(self, error: bytes) -> None:
        if not self._has_warned:
            self._has_warned = True
            # Open vSwitch spells out the error, and the message that caused it.
            with suppress(LabError):
                said = " ".join(run("ovs-ofctl", "ofp-print", error.hex()).split())
                logging.warning("%s refused a message of its agent's: %s", self._name, said)

    def purge_cache(self) -> None:
        """Make the datapath follow the ports and flows now, and not some milliseconds later."""
        with suppress(OSError):
            self._daemon.send(_PURGE)
            # Earlier answers are of no interest, but must not pile up.
            self._daemon.recv(2**12)

    def _update(self, number: int, interface: str, is_live: bool, deleted: bool) -> None:
        if deleted or self.names.get(number) != interface:
            self.names.pop(number, None)
            if wire := self._senders.pop(number, None):
                wire.close()
        if deleted or not is_live:
            self._links.forget(interface)
        self._live.discard(number)
        if not deleted:
            self.names[number] = interface
            if is_live:
                self._live.add(number)

    def _mtu_of(self, port: int, size: int) -> int:
        return self._links.mtu_of(self.names.get(port, ""), size)

    def _needs_agent(self, port: int) -> bool:
        return self._links.needs_agent(self.names.get(port, ""))
