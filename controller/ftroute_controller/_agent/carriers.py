"""Hear from the kernel that a trunk has lost its carrier.

Open vSwitch hears at the same moment. But it first reconfigures itself, which takes a millisecond
or two, and meanwhile goes on sending frames to the dead port.
"""

import socket
from collections.abc import Mapping
from contextlib import suppress

from ftroute_controller import _linux as linux
from ftroute_controller._agent import netlink

# By then the bridge has caught up, or the carrier came back before the bridge missed it.
_HEAD_START_SECONDS = 0.02


class Carriers:
    def __init__(self) -> None:
        self.lost: dict[int, float] = {}
        """The ports that have only just lost their carrier, each with when to stop saying so."""
        self._trunks: Mapping[int, str] = {}
        self._ports: dict[int, int] = {}
        """By the kernel's index of their interfaces."""
        self._news = netlink.link_news()

    def fileno(self) -> int:
        """Readable when `read` has something to do."""
        return self._news.fileno()

    def watch(self, trunks: Mapping[int, str]) -> None:
        """Listen for just these ports, which come with their interfaces' names."""
        if trunks != self._trunks:
            self._trunks, self._ports = trunks, {}
            for port, name in trunks.items():
                with suppress(OSError):
                    self._ports[socket.if_nametoindex(name)] = port
            netlink.hear_only_of(self._news, self._ports, has_carrier=False)

    def read(self, now: float) -> None:
        """Add to `lost`. If news goes missing, the bridge still tells of it."""
        with suppress(OSError):
            for index in netlink.indexes_in(self._news.recv(2**16)) & self._ports.keys():
                # The news may be old.
                if not linux.has_carrier(self._trunks[port := self._ports[index]]):
                    self.lost[port] = now + _HEAD_START_SECONDS

    def expire(self, now: float) -> bool:
        """Take the ports whose time is up out of `lost`. Returns whether there were any."""
        before, self.lost = self.lost, {x: until for x, until in self.lost.items() if until > now}
        return before != self.lost
