"""What OpenFlow does not say of a link: its MTU, whether a host offloads, and when those change.

A link's MTU is the smaller of its two ends'. The far end of a veth pair drops a frame that is too
long for it, and tells nobody. It is in another network namespace, so it is read by netlink.
"""

import math
import socket
import struct
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from ftroute_controller import _linux as linux
from ftroute_controller._agent import netlink
from ftroute_controller._agent.netlink import INTERFACE
from ftroute_controller._wire.addressing import HOST_MTU

_FRESH_SECONDS = 1.0

_NUMBER = struct.Struct("=i")
_NEW_LINK, _GET_LINK = 16, 18
_MTU, _FAR_INDEX, _FAR_NAMESPACE, _IN_NAMESPACE = 4, 5, 37, 46
_INDEX = -1
_SOL_NETLINK, _HEAR_ALL_NAMESPACES = 270, 8


class _Link(NamedTuple):
    mtu: int = HOST_MTU
    needs_agent: bool = True
    stale_at: float = 0.0


class Links:
    """Asks the kernel again after news of a link, and before any packet is found too big for it.

    If it may not hear news from other namespaces, it also asks once a second for a link in use.
    """

    def __init__(self, far_ends: Mapping[str, tuple[int, str]]) -> None:
        self._far_ends = far_ends
        self._known: dict[str, _Link] = {}
        self._indexes: dict[str, set[int]] = {}
        """For each interface, the kernel's indexes of both ends of its link."""
        self._news = netlink.link_news()
        self._fresh_seconds = _FRESH_SECONDS
        with suppress(PermissionError):
            self._news.setsockopt(_SOL_NETLINK, _HEAR_ALL_NAMESPACES, 1)
            self._fresh_seconds = math.inf

    def fileno(self) -> int:
        """Readable when `changed` has something to say."""
        return self._news.fileno()

    def set_far_ends(self, far_ends: Mapping[str, tuple[int, str]]) -> None:
        """Take a new `Setup.far_ends`."""
        if far_ends != self._far_ends:
            self._far_ends = far_ends
            self._known = {name: _Link() for name in self._known}

    def forget(self, interface: str) -> None:
        """Drop what is known of an interface's link, which may be a different one next time."""
        self._known.pop(interface, None)

    def mtu_of(self, interface: str, size: int) -> int:
        return self._link(interface, size).mtu

    def needs_agent(self, interface: str) -> bool:
        """False only if the far end is a host's own, and that host finishes its checksums."""
        return self._link(interface).needs_agent

    def changed(self) -> set[str]:
        """The interfaces whose links may have changed at either end since they were looked up."""
        try:
            heard = netlink.indexes_in(self._news.recv(2**16))
            names = {name for name in self._known if self._indexes[name] & heard}
        except OSError:
            # The socket overflowed, so any link may have changed.
            names = set(self._known)
        for name in names:
            self.forget(name)
        return names

    def _link(self, interface: str, size: int = 0) -> _Link:
        link, now = self._known.get(interface, _Link()), time.monotonic()
        if now >= link.stale_at or size > link.mtu:
            with suppress(KeyError, OSError):
                link = _Link(self._watch(interface), self._offloads(interface))
                self._known[interface] = link._replace(stale_at=now + self._fresh_seconds)
        return link

    def _watch(self, interface: str) -> int:
        """Listen for news of both ends of a link, and return its MTU."""
        with netlink.connect() as kernel:
            ends = [near := _describe(kernel, socket.if_nametoindex(interface))]
            if near.get(_FAR_INDEX):
                ends.append(_describe(kernel, near[_FAR_INDEX], near.get(_FAR_NAMESPACE)))
        if (indexes := {end[_INDEX] for end in ends}) != self._indexes.get(interface):
            self._indexes[interface] = indexes
            netlink.hear_only_of(self._news, set().union(*self._indexes.values()), has_carrier=True)
        return min(end[_MTU] for end in ends)

    def _offloads(self, interface: str) -> bool:
        with suppress(KeyError, OSError):
            pid, far_end = self._far_ends[interface]
            with linux.network_of(pid):
                return linux.offloads_checksums(far_end)
        return True


def _describe(kernel: socket.socket, index: int, namespace: int | None = None) -> dict[int, int]:
    """An interface's index and numeric attributes, by kind; nothing if the kernel refuses."""
    place = b"" if namespace is None else netlink.attribute(_IN_NAMESPACE, _NUMBER.pack(namespace))
    kernel.send(netlink.message(_GET_LINK, netlink.REQUEST, INTERFACE.pack(index) + place))
    kind, body = next(netlink.messages_in(kernel.recv(2**15)))
    if kind != _NEW_LINK:
        return {}
    values = netlink.attributes_in(body[INTERFACE.size :])
    numbers = {key: _NUMBER.unpack(x)[0] for key, x in values.items() if len(x) == _NUMBER.size}
    return numbers | {_INDEX: INTERFACE.unpack_from(body)[0]}
