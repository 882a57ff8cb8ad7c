"""Real pings between the lab's hosts, and the links that each is seen to cross.

The echo requests leave through the hosts' own IP stacks, and their kernels answer. One process
holds a socket in every host, which is what lets it ping thousands of pairs, or one pair every
millisecond. Paths come from listening on the links, never from the tables.
"""

from __future__ import annotations

import itertools
import select
import socket
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

from ftroute import FormatError
from ftroute._switch.wire import header_length
from ftroute_controller._lab import linux
from ftroute_controller._wire import addressing, frames, inet, sockets
from ftroute_controller._wire.frames import ETHERNET_BYTES
from ftroute_controller._wire.wiring import End

if TYPE_CHECKING:
    from ftroute_controller._lab.lab import Lab

_HOST_QUEUE_BYTES = 4 * 2**20
_LINK_QUEUE_BYTES = 64 * 2**20
_OUTCOMES = {kind: outcome for outcome, (kind, _) in inet.ERRORS.items()}

# Few enough pings at once that no queue in Open vSwitch overflows.
_WINDOW = 32
_WINDOW_NS = 250 * 10**6
_TIMEOUT_NS = 2 * 10**9
_ATTEMPTS = 3

Pair = tuple[int, int]


@dataclass
class Ping:
    """One echo request, filled in as news of it comes. Times are nanoseconds since 1970."""

    source: int
    target: int
    sent: int
    arrived: int | None = None
    outcome: str = "lost"
    """Becomes "delivered" with the reply, or "unreachable" or "gave-up" with an ICMP error."""
    hops: list[End] = field(default_factory=list)
    """The ports at which the request reached each switch after the first."""
    max_header_bytes: int = 0

    @property
    def path(self) -> list[int]:
        """The switches that the request passed through."""
        return [self.source, *(end.switch for end in self.hops)]


class Pinger:
    """Sends pings and collects what becomes of them. Use it in a `with` block."""

    def __init__(self, lab: Lab) -> None:
        self._ends = {end.interface: end for end in lab.wiring.peers}
        self._pings: dict[bytes, Ping] = {}
        self._serials = itertools.count(time.monotonic_ns() // 1000)
        self._stack = ExitStack()
        self._poller = self._stack.enter_context(select.epoll())
        self._links = self._watch(sockets.listener(None, _LINK_QUEUE_BYTES))
        self._hosts = {}
        for number in lab.wiring.nodes:
            with linux.network_of(lab.host(number).pid):
                wire = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP)
            wire.setblocking(False)
            sockets.set_queue(wire, _HOST_QUEUE_BYTES)
            self._hosts[number] = self._watch(wire)
            self._poller.register(wire, select.EPOLLIN)
        self._by_descriptor = {wire.fileno(): wire for wire in self._hosts.values()}

    def _watch(self, wire: socket.socket) -> socket.socket:
        sockets.ask_for_times(wire)
        return self._stack.enter_context(wire)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def send(self, source: int, target: int) -> Ping:
        """Send one echo request, numbered in its identifier and sequence fields."""
        serial = (next(self._serials) % 2**32).to_bytes(4)
        ping = self._pings[serial] = Ping(source, target, time.time_ns())
        message = inet.icmp_message(inet.ECHO_REQUEST, 0, serial + bytes(56))
        # A host whose own link is down refuses to send, and the ping stays lost.
        with suppress(OSError):
            self._hosts[source].sendto(message, (socket.inet_ntoa(addressing.host_ip(target)), 0))
        return ping

    def listen(self, seconds: float) -> None:
        """Wait for `seconds`, then take in what has arrived."""
        # Sleeping keeps finer time than epoll, whose timeouts are whole milliseconds.
        time.sleep(seconds)
        for descriptor, _ in self._poller.poll(0):
            while arrival := sockets.receive_timed(self._by_descriptor[descriptor]):
                self._heard_at_host(arrival[0], arrival[2])
        while arrival := sockets.receive_timed(self._links):
            if end := self._ends.get(arrival[1]):
                self._heard_on_link(arrival[0], end)

    def ping_pairs(self, pairs: Iterable[Pair]) -> dict[Pair, Ping]:
        """Ping each pair until it has an answer, three times at most. Returns the last pings."""
        waiting = deque((pair, 1) for pair in pairs)
        flying: list[tuple[Ping, int]] = []
        pings = {}
        while waiting or flying:
            recent = time.time_ns() - _WINDOW_NS
            for _ in range(min(len(waiting), _WINDOW - sum(p.sent > recent for p, _ in flying))):
                pair, attempt = waiting.popleft()
                pings[pair] = self.send(*pair)
                flying.append((pings[pair], attempt))
            self.listen(0.002)
            overdue = time.time_ns() - _TIMEOUT_NS
            flying = [(ping, attempt) for ping, attempt in flying if ping.outcome == "lost"]
            while flying and flying[0][0].sent < overdue:
                ping, attempt = flying.pop(0)
                if attempt < _ATTEMPTS:
                    waiting.append(((ping.source, ping.target), attempt + 1))
        return pings

    def stream(
        self, pair: Pair, interval: float, until: Callable[[list[Ping]], bool]
    ) -> list[Ping]:
        """Ping one pair every `interval` seconds, until the pings so far satisfy `until`."""
        pings: list[Ping] = []
        due = time.monotonic()
        while not until(pings):
            if (now := time.monotonic()) >= due:
                pings.append(self.send(*pair))
                due = max(due + interval, now)
            self.listen(max(0, due - time.monotonic()))
        return pings

    def drain(self, pings: Iterable[Ping]) -> None:
        """Wait until each ping has its answer, or has had its time."""
        for ping in pings:
            while ping.outcome == "lost" and time.time_ns() < ping.sent + _TIMEOUT_NS:
                self.listen(0.01)

    def _heard_at_host(self, packet: bytes, time_ns: int) -> None:
        message = inet.icmp_of(packet)
        if len(message) < 8:
            return
        if message[0] in _OUTCOMES:
            # A host that cannot reach its own switch sends itself an error, which proves nothing.
            if packet[inet.SOURCE] != packet[inet.DESTINATION] and (
                ping := self._ping_in(message[8:])
            ):
                ping.outcome = _OUTCOMES[message[0]]
        elif ping := self._ping_in(packet):
            if message[0] == inet.ECHO_REPLY:
                ping.outcome = "delivered"
            else:
                ping.arrived = time_ns

    def _heard_on_link(self, frame: bytes, end: End) -> None:
        header_bytes = 0
        if frames.ethertype_of(frame) == frames.LABELLED:
            try:
                header_bytes = header_length(frame[ETHERNET_BYTES:])
            except FormatError:
                return
        packet = frame[ETHERNET_BYTES + header_bytes :]
        if (ping := self._ping_in(packet)) and inet.icmp_of(packet)[0] == inet.ECHO_REQUEST:
            ping.hops.append(end)
            ping.max_header_bytes = max(ping.max_header_bytes, header_bytes)

    def _ping_in(self, packet: bytes) -> Ping | None:
        """The ping whose request or reply `packet` is, if it is one of this pinger's."""
        message = inet.icmp_of(packet)
        ping = self._pings.get(message[4:8])
        if ping is None or message[0] not in (inet.ECHO_REQUEST, inet.ECHO_REPLY):
            return None
        hosts = {addressing.host_ip(ping.source), addressing.host_ip(ping.target)}
        return ping if hosts == {packet[inet.SOURCE], packet[inet.DESTINATION]} else None
