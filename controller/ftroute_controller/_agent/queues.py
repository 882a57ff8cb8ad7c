"""Keep a bridge from dropping frames unseen, and one full link from harming the rest.

Open vSwitch's userspace datapath sends every frame through one socket, and a frame counts against
that socket while it waits on a slow link. With the usual buffer of about a hundred frames, one
full link stops all the ports of all the daemon's bridges. Each port's socket takes in as few, so
one burst of TCP overflows it. And BFD's packets wait in a full link's queue with the rest, so the
link is taken for dead.
"""

import json
import logging
import os
import socket
import struct
from collections.abc import Iterable, Set
from contextlib import suppress
from pathlib import Path

from ftroute_controller import _linux as linux
from ftroute_controller._agent import bfd, netlink
from ftroute_controller._errors import LabError
from ftroute_controller._programs import run
from ftroute_controller._wire import sockets

# Room for all that Linux's TCP may have under way. The kernel allocates only what is used.
_RECEIVE_BYTES = 4 * 2**20

_BFD_PORT = str(bfd.PORT)
_TRAFFIC_CONTROL_GROUP = 8
_NEW_QDISC, _DELETED_QDISC, _GET_QDISC = 36, 37, 38
_QDISC = struct.Struct("=4xiII4x")  # interface, handle, parent
_ROOT, _STATISTICS, _DROPS = 0xFFFFFFFF, 3, struct.Struct("=12xI")


def obstacle_to_widening(management_path: str) -> str:
    """Why `DaemonSockets` will fail for the bridge that has this socket, if it will."""
    with socket.socket(socket.AF_UNIX) as management:
        try:
            management.connect(management_path)
            os.close(linux.copy_descriptor(_daemon_behind(management), 0))
        except OSError as error:
            return (
                f"Open vSwitch's socket is out of reach ({error.strerror}) without CAP_SYS_PTRACE"
            )
        if not sockets.widen_send_queue(management):
            return "no socket can be widened past net.core.wmem_max in a user namespace"
    return ""


def _daemon_behind(management: socket.socket) -> int:
    (pid,) = struct.unpack("i8x", management.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    return int(pid)


class DaemonSockets:
    """The packet sockets of the daemon behind a bridge. The kernel's datapath has none.

    The only other way to enlarge their buffers is a sysctl, which would change every socket on the
    machine. If the daemon is out of reach nothing is done, and the switch said so when it started.
    """

    def __init__(self, management: socket.socket) -> None:
        self._pid = _daemon_behind(management)
        self._receivers: dict[str, int] = {}
        """The daemon's descriptor for each of the bridge's interfaces."""

    def widen_sender(self) -> bool:
        """Enlarge the buffer of the one socket that sends. False until it has sent a frame."""
        with suppress(OSError):
            if not (senders := self._bound_to({0})):
                return False
            for descriptor in senders:
                with self._copy(descriptor) as wire:
                    sockets.widen_send_queue(wire)
        return True

    def widen_receivers(self, interfaces: Set[str]) -> None:
        """Enlarge the buffer of each port's socket, and watch it for drops from now on."""
        if interfaces == self._receivers.keys():
            return
        known, self._receivers = self._receivers, dict.fromkeys(interfaces, -1)
        with suppress(OSError):
            indexes = {index for index, name in socket.if_nameindex() if name in interfaces}
            for descriptor in self._bound_to(indexes):
                with suppress(OSError), self._copy(descriptor) as wire:
                    sockets.set_queue(wire, _RECEIVE_BYTES)
                    self._receivers[name := wire.getsockname()[0]] = descriptor
                    if name not in known:
                        sockets.take_drops(wire)

    def take_drops(self) -> int:
        """The frames that found a port's socket full since the last call."""
        total = 0
        for name, descriptor in self._receivers.items():
            # The descriptor may since have been closed, and used for something else.
            with suppress(OSError), self._copy(descriptor) as wire:
                if wire.family == socket.AF_PACKET and wire.getsockname()[0] == name:
                    total += sockets.take_drops(wire)
        return total

    def _bound_to(self, indexes: Set[int]) -> list[int]:
        """The descriptors of its packet sockets on these interfaces. Index 0 is no interface."""
        rows = map(str.split, Path(f"/proc/{self._pid}/net/packet").read_text().splitlines()[1:])
        wanted = {f"socket:[{row[8]}]" for row in rows if int(row[4]) in indexes}
        found = []
        for entry in os.listdir(f"/proc/{self._pid}/fd") if wanted else ():
            with suppress(FileNotFoundError):
                if os.readlink(f"/proc/{self._pid}/fd/{entry}") in wanted:
                    found.append(int(entry))
        return found

    def _copy(self, descriptor: int) -> socket.socket:
        copy = linux.copy_descriptor(self._pid, descriptor)
        try:
            return socket.socket(fileno=copy)
        except OSError:
            os.close(copy)
            raise


def shaping_listener() -> socket.socket:
    """A socket that hears of every change to this network's queueing disciplines."""
    wire = netlink.connect(socket.SOCK_NONBLOCK)
    wire.bind((0, _TRAFFIC_CONTROL_GROUP))
    return wire


def reshaped(wire: socket.socket) -> set[str] | None:
    """The interfaces whose shaping has changed, or None if the socket overflowed."""
    names = set()
    try:
        notices = wire.recv(2**16)
    except OSError:
        return None
    for kind, body in netlink.messages_in(notices):
        if kind in (_NEW_QDISC, _DELETED_QDISC):
            with suppress(OSError):
                names.add(socket.if_indextoname(_QDISC.unpack_from(body)[0]))
    return names


class Drops:
    """Counts the frames that found a link's queue full, of which Open vSwitch says nothing."""

    def __init__(self) -> None:
        self._last = _drops()

    def take(self, interfaces: Set[str]) -> int:
        """The frames that these interfaces have dropped since the last call."""
        last, self._last, total = self._last, _drops(), 0
        for (index, handle), count in self._last.items():
            before = last.get((index, handle), 0)
            with suppress(OSError):
                if socket.if_indextoname(index) in interfaces:
                    # A queue that was replaced has started again.
                    total += count - before if count >= before else count
        return total


def _drops() -> dict[tuple[int, int], int]:
    """By interface and handle, for each outermost queue that has dropped anything."""
    drops: dict[tuple[int, int], int] = {}
    with netlink.connect() as kernel:
        kernel.send(netlink.message(_GET_QDISC, netlink.REQUEST | netlink.DUMP, bytes(_QDISC.size)))
        while True:
            for kind, body in netlink.messages_in(kernel.recv(2**16)):
                if kind != _NEW_QDISC:
                    return drops
                index, handle, parent = _QDISC.unpack_from(body)
                if handle and parent == _ROOT:
                    statistics = netlink.attributes_in(body[_QDISC.size :])[_STATISTICS]
                    if count := _DROPS.unpack_from(statistics)[0]:
                        drops[index, handle] = count


def let_bfd_pass(interfaces: Iterable[str]) -> None:
    """Send BFD's packets past the queue of each interface that has an HTB rate, as `TCLink` sets.

    A link that is also set to lose frames is left alone, so that BFD's packets are lost there too.
    """
    for name in interfaces:
        with suppress(LabError, ValueError):
            qdiscs = json.loads(run("tc", "-json", "qdisc", "show", "dev", name))
            is_lossy = any("loss-random" in qdisc.get("options", ()) for qdisc in qdiscs)
            for root in (q["handle"] for q in qdiscs if q["kind"] == "htb" and q.get("root")):
                place = "dev", name, "parent", root, "pref", _BFD_PORT, "protocol", "ip"
                with suppress(LabError):
                    run("tc", "filter", "delete", *place)
                if not is_lossy:
                    # In HTB, the class that has the discipline's own number is not shaped.
                    rule = "u32", "match", "ip", "dport", _BFD_PORT, "0xffff", "flowid", root
                    try:
                        run("tc", "filter", "add", *place, *rule)
                    except LabError as error:
                        logging.warning("BFD may take %s for dead when it is full: %s", name, error)
