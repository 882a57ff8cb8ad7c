"""TCP and UDP between two hosts' own stacks, counted in short intervals.

One process holds both ends, so the two share a clock and need no connection that a failure could
cut. iperf3 needs one, and counts neither TCP's reordering nor intervals this short.
"""

from __future__ import annotations

import multiprocessing
import select
import socket
import struct
import time
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection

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

# Up to this rate the sender has real-time priority, since one that stalls in an outage hides its
# loss. At a higher rate it would starve the switches.
_ON_TIME_MBITS = 20

# A datagram that has not come this long after the last was sent is lost.
_LINGER_SECONDS = 2.0

_CHUNK_BYTES = 2**18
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


class Stream:
    """It flows from when it is made until `finish`. With no rate, TCP sends as fast as it can."""

    def __init__(self, lab: Lab, pair: Pair, protocol: str, mbits: float | None) -> None:
        kind, carry = PROTOCOLS[protocol]
        sender, receiver = (lab.socket_at(host, kind) for host in pair)
        self._pipe, theirs = multiprocessing.Pipe()

        def serve() -> None:
            try:
                theirs.send(carry(sender, receiver, mbits, theirs))
            except OSError as error:
                theirs.send(error)

        with sender, receiver, theirs:
            receiver.bind((ntop(lab.address(pair[1])), 0))
            self._process = fork(serve)
        self._answer()

    def finish(self) -> Counts:
        # A process that has ended cannot hear this, and `_answer` then says why.
        with suppress(BrokenPipeError):
            self._pipe.send("finish")
        counts = self._answer()
        self._process.join()
        return counts

    def _answer(self) -> Counts:
        try:
            answer: Counts | OSError = self._pipe.recv()
        except EOFError:
            raise LabError("a flow's process has ended") from None
        if isinstance(answer, OSError):
            raise LabError(f"a flow could not run: {answer}")
        return answer


def _carry_udp(
    sender: socket.socket, receiver: socket.socket, mbits: float | None, owner: Connection
) -> Counts:
    assert mbits, "UDP has no rate of its own"
    sender.setblocking(False)
    sockets.widen_send_queue(sender)
    receiver.setblocking(False)
    sockets.set_queue(receiver, _QUEUE_BYTES)
    sockets.ask_for_times(receiver)
    counter, target = DatagramCounter(), receiver.getsockname()

    def receive() -> None:
        while arrival := sockets.receive_timed(receiver):
            counter.arrive(_SERIAL.unpack_from(arrival[0])[0], arrival[2])

    owner.send(Counts())
    spacing, due = DATAGRAM_BYTES * 8 / (mbits * 1e6), time.monotonic()
    with linux.on_time() if mbits <= _ON_TIME_MBITS else nullcontext():
        while not select.select([owner], [], [], max(0, due - time.monotonic()))[0]:
            datagram = _SERIAL.pack(counter.send(time.time_ns())).ljust(DATAGRAM_BYTES)
            # A host whose own link is down or full refuses to send, and the datagram is lost.
            with suppress(OSError):
                sender.sendto(datagram, target)
            # After a stall it catches up, but with no burst of more than an interval's worth.
            due = max(due + spacing, time.monotonic() - INTERVAL_NS / 1e9)
            receive()
    deadline = time.monotonic() + _LINGER_SECONDS
    while counter.awaits_last and time.monotonic() < deadline:
        time.sleep(0.05)
        receive()
    return counter.counts()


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


def _carry_tcp(
    sender: socket.socket, listener: socket.socket, mbits: float | None, owner: Connection
) -> Counts:
    """Loss and reordering are the sender's own counts: what it sent again, and what it noticed."""
    listener.listen()
    for wire in (sender, listener):
        wire.settimeout(_CONNECT_SECONDS)
    if mbits:
        sender.setsockopt(socket.SOL_SOCKET, _SO_MAX_PACING_RATE, round(mbits * 1e6 / 8))
    sender.connect(listener.getsockname())
    receiver, _ = listener.accept()
    sender.setblocking(False)
    counts, chunk, before = Counts(), bytearray(_CHUNK_BYTES), (0, 0, 0)
    inputs = receiver.fileno(), owner.fileno()
    owner.send(Counts())
    while True:
        readable, writable, _ = select.select(inputs, [sender], [], 0.01)
        if owner.fileno() in readable:
            return counts
        now = time.time_ns() // INTERVAL_NS
        if readable:
            counts.received_bytes[now] += receiver.recv_into(chunk)
        if writable:
            with suppress(BlockingIOError):
                sender.send(chunk)
        info = sender.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _TCP_INFO.size)
        totals = _TCP_INFO.unpack(info)
        series = counts.lost, counts.sent, counts.reordered
        for each, total, last in zip(series, totals, before, strict=True):
            each[now] += (total - last) % 2**32
        before = totals


Transport = Callable[[socket.socket, socket.socket, float | None, Connection], Counts]
"""Runs a stream. It sends its owner a message once it has begun, and stops when it gets one."""

PROTOCOLS: dict[str, tuple[int, Transport]] = {
    "tcp": (socket.SOCK_STREAM, _carry_tcp),
    "udp": (socket.SOCK_DGRAM, _carry_udp),
}
