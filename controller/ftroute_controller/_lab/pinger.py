"""Real pings between the lab's hosts, and the links that each is seen to cross.

The echo requests leave through the hosts' own IP stacks, and their kernels answer. One process
holds a socket in every host, which is what lets it ping thousands of pairs, or one pair every
millisecond. Paths come from listening on the links, never from the tables.
"""

from __future__ import annotations

import bisect
import itertools
import select
import socket
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field

from ftroute import FormatError
from ftroute_controller import _linux as linux
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.taps import Taps
from ftroute_controller._plan.wiring import End
from ftroute_controller._wire import frames, icmp, inet, labelled, sockets
from ftroute_controller._wire.frames import ETHERNET_BYTES

_HOST_QUEUE_BYTES = 4 * 2**20
_CAUSES = {"unreachable": "unreachable", "gave-up": "gave-up", "expired": "gave-up"}
_OUTCOMES = {bytes(icmp.ERRORS[cause][0]): outcome for cause, outcome in _CAUSES.items()}

# Few enough pings at once that no queue in Open vSwitch overflows.
_WINDOW = 32
_WINDOW_NS = 250 * 10**6
_TIMEOUT_SECONDS = 2
_ATTEMPTS = 3

Pair = tuple[int, int]
"""Two hosts, by their numbers."""


@dataclass
class Ping:
    """One echo request, filled in as news of it comes. Times are nanoseconds since 1970."""

    source: int
    target: int
    sent: int
    arrived: int | None = None
    outcome: str = "lost"
    """Becomes "delivered" with the reply, or "unreachable" or "gave-up" with an ICMP error."""
    sightings: list[tuple[int, End]] = field(default_factory=list)
    max_header_bytes: int = 0

    @property
    def hops(self) -> list[End]:
        """The ports at which the request reached each switch after the first."""
        return [end for _, end in self.sightings]


class Pinger(ExitStack):
    """Sends pings and collects what becomes of them. Use it in a `with` block.

    Meanwhile every method's daemons go ahead of the machine's other work, as Linux's forwarding
    always does. They do not under flows, since a bridge would then wake for each single packet.
    """

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._blueprint = lab.blueprint
        self.longest_round_trip = lab.blueprint.longest_round_trip
        self._timeout_ns = round((_TIMEOUT_SECONDS + self.longest_round_trip) * 1e9)
        self._addresses = {number: lab.address(number) for number in lab.blueprint.hosts}
        self._pings: dict[bytes, Ping] = {}
        self._serials = itertools.count(time.monotonic_ns() // 1000)
        self.enter_context(linux.on_time(linux.threads_of(lab.repairers()), linux.DAEMON))
        self._poller = self.enter_context(select.epoll())
        self._taps = self.enter_context(closing(Taps(lab.net.switches)))
        self._hosts = {}
        for number in lab.blueprint.hosts:
            wire = lab.socket_at(number, socket.SOCK_RAW, socket.IPPROTO_ICMP)
            if len(lab.host(number).intfs) > 1:
                # A router would send from the address of whichever interface it sends by.
                with suppress(OSError):
                    wire.bind((inet.ntop(self._addresses[number]), 0))
            wire.setblocking(False)
            sockets.set_queue(wire, _HOST_QUEUE_BYTES)
            sockets.ask_for_times(wire)
            self._hosts[number] = self.enter_context(wire)
            self._poller.register(wire, select.EPOLLIN)
        self._by_descriptor = {wire.fileno(): wire for wire in self._hosts.values()}

    def path(self, ping: Ping) -> list[int]:
        """The switches that a request passed through."""
        return [self._blueprint.switch_of(ping.source), *(end.switch for end in ping.hops)]

    def send(self, source: int, target: int, dscp: int = 0) -> Ping:
        """Send one echo request, numbered in its identifier and sequence fields."""
        serial = (next(self._serials) % 2**32).to_bytes(4)
        ping = self._pings[serial] = Ping(source, target, time.time_ns())
        message = icmp.message(icmp.ECHO_REQUEST, 0, serial + bytes(56))
        mark = socket.IPPROTO_IP, socket.IP_TOS, bytes([dscp << 2])
        # A host whose own link is down refuses to send, and the ping stays lost.
        with suppress(OSError):
            destination = inet.ntop(self._addresses[target]), 0
            self._hosts[source].sendmsg([message], [mark], 0, destination)
        return ping

    def listen(self, seconds: float, on_links: bool = True) -> None:
        """Wait for `seconds`, then take in what has arrived. What links have seen can wait."""
        # Sleeping keeps finer time than epoll, whose timeouts are whole milliseconds.
        time.sleep(seconds)
        for descriptor, _ in self._poller.poll(0):
            while arrival := sockets.receive_timed(self._by_descriptor[descriptor]):
                self._heard_at_host(arrival[0], arrival[2])
        for time_ns, end, frame in self._taps.read() if on_links else ():
            self._heard_on_link(frame, end, time_ns)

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
            overdue = time.time_ns() - self._timeout_ns
            flying = [(ping, attempt) for ping, attempt in flying if ping.outcome == "lost"]
            while flying and flying[0][0].sent < overdue:
                ping, attempt = flying.pop(0)
                if attempt < _ATTEMPTS:
                    waiting.append(((ping.source, ping.target), attempt + 1))
        return pings

    def stream(
        self,
        pair: Pair,
        interval: float,
        until: Callable[[list[Ping]], bool],
        on_links: bool = True,
    ) -> list[Ping]:
        """Ping one pair every `interval` seconds, until the pings so far satisfy `until`.

        Without `on_links`, their paths are filled in only at the next `listen`.
        """
        pings: list[Ping] = []
        due = time.monotonic()
        while not until(pings):
            if (now := time.monotonic()) >= due:
                pings.append(self.send(*pair))
                due = max(due + interval, now)
            self.listen(max(0, due - time.monotonic()), on_links)
        return pings

    def drain(self, pings: Iterable[Ping]) -> None:
        """Wait until each ping has its answer, or has timed out."""
        for ping in pings:
            while ping.outcome == "lost" and time.time_ns() < ping.sent + self._timeout_ns:
                self.listen(0.01)

    def _heard_at_host(self, packet: bytes, time_ns: int) -> None:
        message = icmp.message_in(packet)
        if len(message) < 8:
            return
        if outcome := _OUTCOMES.get(message[:2]):
            # A host that cannot reach its own switch sends itself an error, which proves nothing.
            if len(set(inet.ends(packet))) == 2 and (ping := self._ping_in(message[8:])):
                ping.outcome = outcome
        elif ping := self._ping_in(packet):
            if message[0] == icmp.ECHO_REPLY:
                ping.outcome = "delivered"
            else:
                ping.arrived = time_ns

    def _heard_on_link(self, frame: bytes, end: End, time_ns: int) -> None:
        payload = frame[ETHERNET_BYTES:]
        try:
            contents = labelled.read(frames.ethertype_of(frame), payload)
        except FormatError:
            return
        header_bytes, packet = (len(contents.header), contents.packet) if contents else (0, payload)
        if (ping := self._ping_in(packet)) and icmp.message_in(packet)[0] == icmp.ECHO_REQUEST:
            bisect.insort(ping.sightings, (time_ns, end))
            ping.max_header_bytes = max(ping.max_header_bytes, header_bytes)

    def _ping_in(self, packet: bytes) -> Ping | None:
        """The ping whose request or reply `packet` is, if it is one of this pinger's."""
        message = icmp.message_in(packet)
        ping = self._pings.get(message[4:8])
        if ping is None or message[0] not in (icmp.ECHO_REQUEST, icmp.ECHO_REPLY):
            return None
        hosts = {self._addresses[ping.source], self._addresses[ping.target]}
        return ping if hosts == set(inet.ends(packet)) else None
