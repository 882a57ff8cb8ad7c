"""An agent's view of its own bridge: the frames handed to it, its ports and their state.

Port state comes from the bridge's management socket. OpenFlow's LIVE bit is the one that
fast-failover groups watch, and it covers both carrier and BFD, so agent and groups agree.
"""

import errno
import socket
import struct
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

from ftroute_controller._agent import flows
from ftroute_controller._agent.links import Links
from ftroute_controller._agent.ports import Ports
from ftroute_controller._agent.treatments import Forget, RememberedFlow
from ftroute_controller._wire import appctl, sockets
from ftroute_controller._wire import openflow as of
from ftroute_controller._wire.addressing import ARRIVAL_TABLE, CONTROLLER, LOCAL

_PORT = struct.Struct("!I12x16s4xI24x")  # number, name, state
_PORT_DESCRIPTIONS = 13
_PORT_DELETED = 1
_LIVE = 4
_MAX_PORT = 0xFFFFFF00

# Of what a bridge says unasked: no packet-in, every port status, and no removed flow.
_ONLY_PORTS = struct.pack("!6I", 0, 0, 0b111, 0b111, 0, 0)

# A packet-out that skips table 0, where other applications' flows could stop it.
_RESUBMIT = of.resubmit(ARRIVAL_TABLE)
_PAST_TABLE_0 = struct.pack("!IIH6x", 0xFFFFFFFF, LOCAL, len(_RESUBMIT)) + _RESUBMIT

_PURGE = appctl.request("revalidator/purge")

_QUEUE_BYTES = 8 * 2**20


class Bridge:
    """A connection to the bridge `name`. Raises `OSError` while there is no such bridge."""

    def __init__(self, name: str, directory: str, links: Links) -> None:
        self.refusals = 0
        """The messages that the bridge has refused."""
        self.names: dict[int, str] = {}
        self._live: set[int] = set()
        self._senders: dict[int, socket.socket] = {}
        self._links = links
        self._unread = b""
        with ExitStack() as stack:
            self.management = stack.enter_context(socket.socket(socket.AF_UNIX))
            self.management.connect(f"{directory}/{name}.mgmt")
            self.local = stack.enter_context(sockets.listener(name, _QUEUE_BYTES))
            self._daemon = stack.enter_context(socket.socket(socket.AF_UNIX))
            self._daemon.setblocking(False)
            with suppress(OSError):
                self._daemon.connect(str(appctl.socket_path(Path(directory))))
            self._send(of.HELLO)
            # A management connection hears of ports only once it has set a miss length.
            self._send(of.SET_CONFIG, struct.pack("!HH", 0, 1))
            self._send(of.SET_ASYNC, _ONLY_PORTS)
            self._send(of.MULTIPART_REQUEST, struct.pack("!H6x", _PORT_DESCRIPTIONS))
            # An agent before this one may have left flows, which nobody would keep up to date.
            self.management.sendall(flows.FORGET_ALL)
            stack.pop_all()

    def close(self) -> None:
        """Close every socket."""
        for wire in (self.management, self.local, self._daemon, *self._senders.values()):
            wire.close()

    def send(self, port: int, frame: bytes) -> None:
        """Put a frame on a port's interface, or hand it to the bridge or the controller."""
        if port == LOCAL:
            self.local.send(frame)
            return
        if port == CONTROLLER:
            self._send(of.PACKET_OUT, _PAST_TABLE_0 + frame)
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

    def change_flows(self, changes: Iterable[RememberedFlow | Forget]) -> None:
        self.management.sendall(b"".join(map(flows.messages, changes)))

    def read_ports(self) -> Ports | None:
        """The ports, if the bridge has spoken of them. Raises `OSError` once it is gone."""
        data = self.management.recv(2**16)
        if not data:
            raise ConnectionResetError
        messages, self._unread = of.split_messages(self._unread + data)
        has_news, was_live = False, self._live.copy()
        for kind, xid, body in messages:
            if kind == of.ECHO_REQUEST:
                self._send(of.ECHO_REPLY, body, xid)
            elif kind == of.ERROR:
                self.refusals += 1
            elif kind in (of.PORT_STATUS, of.MULTIPART_REPLY):
                has_news, deleted = True, kind == of.PORT_STATUS and body[0] == _PORT_DELETED
                for number, name, state in _PORT.iter_unpack(body[8:]):
                    self._update(number, name.rstrip(b"\0").decode(), state, deleted)
        if not has_news:
            return None
        if self._live != was_live:
            self.purge_cache()
        return Ports(dict(self.names), frozenset(self._live), self._mtu_of, self._needs_agent)

    def purge_cache(self) -> None:
        """Make the datapath follow the ports and flows now, and not some milliseconds later."""
        with suppress(OSError):
            self._daemon.send(_PURGE)
            # Earlier answers are of no interest, but must not pile up.
            self._daemon.recv(2**12)

    def _update(self, number: int, interface: str, state: int, deleted: bool) -> None:
        if number >= _MAX_PORT:
            return
        if deleted or self.names.get(number) != interface:
            self.names.pop(number, None)
            if wire := self._senders.pop(number, None):
                wire.close()
        if deleted or not state & _LIVE:
            self._links.forget(interface)
        self._live.discard(number)
        if not deleted:
            self.names[number] = interface
            if state & _LIVE:
                self._live.add(number)

    def _mtu_of(self, port: int, size: int) -> int:
        return self._links.mtu_of(self.names.get(port, ""), size)

    def _needs_agent(self, port: int) -> bool:
        return self._links.needs_agent(self.names.get(port, ""))

    def _send(self, kind: int, body: bytes = b"", xid: int = 0) -> None:
        self.management.sendall(of.message(kind, body, xid))
