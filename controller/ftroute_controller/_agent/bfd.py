"""Bring a repaired link's BFD session up at once.

While a session is not up, Open vSwitch sends only once a second (RFC 5880, section 6.8.3), and its
handshake takes three packets. But it answers a poll at once. So the agent sends polls that say what
its own bridge would say. The two bridges still decide, and a link must work both ways to come up.
"""

import re
import struct
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress

from ftroute_controller import _linux as linux
from ftroute_controller._agent.ports import Output
from ftroute_controller._wire import appctl, frames, inet

PORT = 3784

_POLL_SECONDS = 0.05

# Open vSwitch's own addresses for BFD.
_ETHERNET = frames.ethernet(bytes.fromhex("002320000001"), frames.SWITCH_MAC, inet.IPV4)
_SOURCE, _TARGET, _SOURCE_PORT = bytes([169, 254, 1, 1]), bytes([169, 254, 1, 0]), 65535

_UDP = struct.Struct("!HHH2x")
# Version, state and flags, multiplier, length, both ends' numbers, and two intervals.
_CONTROL = struct.Struct("!BBBBIIII4x")
_VERSION, _POLL = 1 << 5, 1 << 5
_STATES = {"down": 1 << 6, "init": 2 << 6, "up": 3 << 6}

# A poll must not promise packets any sooner than the bridge may send its next.
_SLOW_MICROSECONDS = 10**6


class BfdPolls:
    """Polls on each trunk that has been live, for as long as it has a carrier and is not."""

    def __init__(self, run_directory: str) -> None:
        self._run_directory = run_directory
        self._trunks: Mapping[int, str] = {}
        self._live: Set[int] = frozenset()
        self._been_live: set[int] = set()
        self._due: dict[int, float] = {}

    def set_ports(self, trunks: Mapping[int, str], live: Set[int], now: float) -> None:
        was_due, self._due = self._due, {}
        for port in self._been_live & trunks.keys():
            if port not in self._live:
                # If it has just come back, this last poll brings its far end up too.
                self._due[port] = now
            elif port not in live or port in was_due:
                # If it has just failed, the bridge is busy with detours.
                self._due[port] = now + _POLL_SECONDS
        self._trunks, self._live = trunks, live
        self._been_live |= live

    @property
    def deadline(self) -> float | None:
        return min(self._due.values(), default=None)

    def take_due(self, now: float) -> Iterator[Output]:
        for port in [port for port, due in self._due.items() if due <= now]:
            self._due[port] = now + _POLL_SECONDS
            if port in self._live:
                del self._due[port]
            # The interface, its session or the daemon may have gone.
            with suppress(OSError, KeyError):
                if linux.has_carrier(name := self._trunks[port]):
                    yield port, poll(appctl.ask(self._run_directory, "bfd/show", name))


def poll(session: str) -> bytes:
    """The frame that polls the far end of a session, which is given as `bfd/show` prints it."""
    said = dict(re.findall(r"^\s*(.+?): (\S+)$", session, re.MULTILINE))
    control = _CONTROL.pack(
        _VERSION,
        _STATES[said["Local Session State"]] | _POLL,
        int(said["Detect Multiplier"]),
        _CONTROL.size,
        int(said["Local Discriminator"], 16),
        int(said["Remote Discriminator"], 16),
        max(_SLOW_MICROSECONDS, _microseconds(said["Local Minimum TX Interval"])),
        _microseconds(said["Local Minimum RX Interval"]),
    )
    datagram = _UDP.pack(_SOURCE_PORT, PORT, _UDP.size + len(control)) + control
    return _ETHERNET + inet.packet_of(_SOURCE, _TARGET, inet.UDP, datagram, hops=255)


def _microseconds(interval: str) -> int:
    return 1000 * int(interval.removesuffix("ms"))
