"""TCP and UDP between hosts' own stacks, counted in short intervals.

One process holds both ends, so the two share a clock and need no connection that a failure could
cut. iperf3 needs one, and counts neither TCP's reordering nor intervals this short. The process can
carry many pairs, which would swamp the machine if each had one of its own.
"""

from __future__ import annotations

import heapq
import math
import multiprocessing
import select
import socket
import struct
import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import NamedTuple

from ftroute_controller import _linux as linux
from ftroute_controller._errors import LabError
from ftroute_controller._lab.background import fork
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.pinger import Pair
from ftroute_controller._wire import sockets
from ftroute_controller._wire.inet import ntop

INTERVAL_NS = 50 * 10**6

# At 10 Mbit/s, that is a datagram each millisecond.
DATAGRAM_BYTES = 1250
_SERIAL = struct.Struct("Q")
_QUEUE_BYTES = 64 * 2**20

# Multiples of this, less their whole parts, spread evenly from 0 to 1.
_GOLDEN = (math.sqrt(5) - 1) / 2

# Up to this rate the sender has real-time priority, since one that stalls in an outage hides its
# loss. At a higher rate it would starve the switches.
_ON_TIME_MBITS = 20

# A datagram that has not come this long after the last was sent, and the links' delay, is lost.
_LINGER_SECONDS = 2.0

_CHUNK_BYTES = 2**18
_TALLY_SECONDS = 0.01
_CONNECT_SECONDS = 20.0
_SO_MAX_PACING_RATE = 47

# From Linux's `struct tcp_info`: tcpi_total_retrans, tcpi_data_segs_out and tcpi_reord_seen.
_TCP_INFO = struct.Struct("100xI52xI60xI")


@dataclass
class Counts:
    """A stream's counts for each interval of `INTERVAL_NS`, numbered from 1970."""

    received_bytes: Counter[int] = field(default_factory=Counter)
    sent: Counter[int] = field(default_factory=Counter)
    lost: Counter[int] = field(default_factory=Counter)
    reordered: Counter[int] = field(default_factory=Counter)


class _Ends(NamedTuple):
    sender: socket.socket
    receiver: socket.socket
    mbits: float | None


class Stream:
    """It flows between each pair at its rate in Mbit/s, from when it is made until `finish`.

    With no rate, TCP sends as fast as it can.
    """

    def __init__(self, lab: Lab, protocol: str, rates: Mapping[Pair, float | None]) -> None:
        kind, carry = PROTOCOLS[protocol]
        self._pipe, theirs = multiprocessing.Pipe()
        ends: list[_Ends] = []

        def serve() -> None:
            try:
                theirs.send(carry(ends, lab.blueprint.longest_round_trip, theirs))
            except OSError as error:
                theirs.send(error)

        with theirs, ExitStack() as held:
            for pair, mbits in rates.items():
                sender, receiver = (held.enter_context(lab.socket_at(x, kind)) for x in pair)
                receiver.bind((ntop(lab.address(pair[1])), 0))
                ends.append(_Ends(sender, receiver, mbits))
            self._process = fork(serve)
        self._answer()

    def finish(self) -> list[Counts]:
        """Each pair's counts, in the order that they were given."""
        # A process that has ended cannot hear this, and `_answer` then says why.
        with suppress(BrokenPipeError):
            self._pipe.send("finish")
        counts = self._answer()
        self._process.join()
        return counts

    def _answer(self) -> list[Counts]:
        try:
            answer: list[Counts] | OSError = self._pipe.recv()
        except EOFError:
            raise LabError("a flow's process has ended") from None
        if isinstance(answer, OSError):
            raise LabError(f"a flow could not run: {answer}")
        return answer


def _carry_udp(ends: list[_Ends], round_trip: float, owner: Connection) -> list[Counts]:
    flows, poller = [_UdpFlow(*each) for each in ends], select.epoll()
    readers = {flow.receiver.fileno(): flow for flow in flows}
    for descriptor in (*readers, owner.fileno()):
        poller.register(descriptor, select.EPOLLIN)

    def receive() -> bool:
        """Take in what has arrived, and say whether to go on sending."""
        ready = {descriptor for descriptor, _ in poller.poll(0)}
        for descriptor in ready & readers.keys():
            readers[descriptor].receive()
        return owner.fileno() not in ready

    owner.send([])
    # Each starts at another point of its first interval, so that they do not send in bursts.
    start, interval = time.monotonic(), INTERVAL_NS / 1e9
    schedule = sorted((start + x.spacing * (i * _GOLDEN % 1), i) for i, x in enumerate(flows))
    is_slow = sum(each.mbits or 0 for each in ends) <= _ON_TIME_MBITS * (1 + 1e-9)
    with linux.on_time() if is_slow else nullcontext():
        while receive():
            due, place = schedule[0]
            if (wait := due - time.monotonic()) > 0:
                time.sleep(min(wait, interval))
            if wait <= interval:
                flows[place].send()
                # After a stall it catches up, but with no burst of more than an interval's worth.
                due = max(due + flows[place].spacing, time.monotonic() - interval)
                heapq.heapreplace(schedule, (due, place))
    deadline = time.monotonic() + _LINGER_SECONDS + round_trip
    while any(flow.counter.awaits_last for flow in flows) and time.monotonic() < deadline:
        time.sleep(0.05)
        receive()
    return [flow.counter.counts() for flow in flows]


class _UdpFlow:
    def __init__(self, sender: socket.socket, receiver: socket.socket, mbits: float | None) -> None:
        assert mbits, "UDP has no rate of its own"
        sender.setblocking(False)
        sockets.widen_send_queue(sender)
        receiver.setblocking(False)
        sockets.set_queue(receiver, _QUEUE_BYTES)
        sockets.ask_for_times(receiver)
        self._sender, self.receiver, self._target = sender, receiver, receiver.getsockname()
        self.spacing, self.counter = DATAGRAM_BYTES * 8 / (mbits * 1e6), DatagramCounter()

    def send(self) -> None:
        datagram = _SERIAL.pack(self.counter.send(time.time_ns())).ljust(DATAGRAM_BYTES)
        # A host whose own link is down or full refuses to send, and the datagram is lost.
        with suppress(OSError):
            self._sender.sendto(datagram, self._target)

    def receive(self) -> None:
        while arrival := sockets.receive_timed(self.receiver):
            self.counter.arrive(_SERIAL.unpack_from(arrival[0])[0], arrival[2])


class DatagramCounter:
    """A datagram is reordered if it arrives after one that was sent later, as in RFC 4737."""

    def __init__(self) -> None:
        self._counts = Counts()
        self._missing: dict[int, int] = {}
        self._last_sent = self._last_arrived = -1

    def send(self, time_ns: int) -> int:
        """Count a datagram as sent, and return its serial number."""
        self._last_sent += 1
        self._missing[self._last_sent] = time_ns // INTERVAL_NS
        self._counts.sent[time_ns // INTERVAL_NS] += 1
        return self._last_sent

    def arrive(self, serial: int, time_ns: int) -> None:
        """Count a datagram as received, unless it is a duplicate."""
        if self._missing.pop(serial, None) is not None:
            self._counts.received_bytes[time_ns // INTERVAL_NS] += DATAGRAM_BYTES
            self._counts.reordered[time_ns // INTERVAL_NS] += serial < self._last_arrived
            self._last_arrived = max(self._last_arrived, serial)

    @property
    def awaits_last(self) -> bool:
        return self._last_arrived < self._last_sent

    def counts(self) -> Counts:
        """Each that is still missing is lost, in the interval in which it was sent."""
        self._counts.lost = Counter(self._missing.values())
        return self._counts


def _carry_tcp(ends: list[_Ends], round_trip: float, owner: Connection) -> list[Counts]:
    flows = [_TcpFlow(*each, _CONNECT_SECONDS + 2 * round_trip) for each in ends]
    poller, chunk = select.epoll(), bytearray(_CHUNK_BYTES)
    poller.register(owner, select.EPOLLIN)
    steps: dict[int, Callable[[bytearray], None]] = {}
    for flow in flows:
        poller.register(flow.receiver, select.EPOLLIN)
        poller.register(flow.sender, select.EPOLLOUT)
        steps |= {flow.receiver.fileno(): flow.receive, flow.sender.fileno(): flow.send}
    owner.send([])
    tallied = 0.0
    while True:
        for descriptor, _ in poller.poll(_TALLY_SECONDS):
            if descriptor == owner.fileno():
                return [flow.counts for flow in flows]
            steps[descriptor](chunk)
        if time.monotonic() >= tallied + _TALLY_SECONDS:
            tallied = time.monotonic()
            for flow in flows:
                flow.tally()


class _TcpFlow:
    """Loss and reordering are the sender's own counts: what it sent again, and what it noticed."""

    def __init__(
        self, sender: socket.socket, listener: socket.socket, mbits: float | None, patience: float
    ) -> None:
        listener.listen()
        for wire in (sender, listener):
            wire.settimeout(patience)
        if mbits:
            pace = math.ceil(mbits * 1e6 / 8)
            sender.setsockopt(socket.SOL_SOCKET, _SO_MAX_PACING_RATE, pace)
        sender.connect(listener.getsockname())
        self.sender, self.receiver = sender, listener.accept()[0]
        sender.setblocking(False)
        self.counts, self._totals = Counts(), (0, 0, 0)

    def send(self, chunk: bytearray) -> None:
        with suppress(BlockingIOError):
            self.sender.send(chunk)

    def receive(self, chunk: bytearray) -> None:
        self.counts.received_bytes[time.time_ns() // INTERVAL_NS] += self.receiver.recv_into(chunk)

    def tally(self) -> None:
        info = self.sender.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _TCP_INFO.size)
        before, self._totals = self._totals, _TCP_INFO.unpack(info)
        series = self.counts.lost, self.counts.sent, self.counts.reordered
        for each, total, last in zip(series, self._totals, before, strict=True):
            each[time.time_ns() // INTERVAL_NS] += (total - last) % 2**32


Transport = Callable[[list[_Ends], float, Connection], list[Counts]]
"""Runs a stream, given the longest round trip in seconds.

It sends its owner a message once it has begun, and stops when it gets one.
"""

PROTOCOLS: dict[str, tuple[int, Transport]] = {
    "tcp": (socket.SOCK_STREAM, _carry_tcp),
    "udp": (socket.SOCK_DGRAM, _carry_udp),
}
