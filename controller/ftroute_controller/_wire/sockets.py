"""Linux packet sockets, with the options that Python's `socket` does not name."""

import array
import socket
import struct
import time
from collections.abc import Iterable

_ETH_P_ALL = 3
_SOL_PACKET = 263
_PACKET_STATISTICS, _PACKET_IGNORE_OUTGOING = 6, 23
_SO_SNDBUFFORCE, _SO_RCVBUFFORCE = 32, 33
_SO_ATTACH_FILTER, _SO_TIMESTAMPNS = 26, 35

# Classic BPF (socket(7)), which loads words in the network's byte order.
Instruction = tuple[int, int, int, int]
"""An operation, how many instructions to skip if it is true and if it is false, and a constant."""
LOAD, _LOAD_TWO_BYTES, IF_EQUAL, IF_ANY_BIT, _RETURN = 0x20, 0x28, 0x15, 0x45, 0x06
ACCEPT, REJECT = (_RETURN, 0, 0, 2**32 - 1), (_RETURN, 0, 0, 0)
_INTERFACE_INDEX = 0xFFFFF008

_TIMESPEC = struct.Struct("ll")

MAX_FRAME_BYTES = 2**16 + 18


def sender(interface: str) -> socket.socket:
    """A socket that puts frames on `interface` and receives none."""
    wire = socket.socket(socket.AF_PACKET, socket.SOCK_RAW | socket.SOCK_NONBLOCK, 0)
    wire.bind((interface, 0))
    widen_send_queue(wire)
    return wire


def widen_send_queue(wire: socket.socket) -> bool:
    """Enlarge a send buffer, which frames fill while they wait in a slow link's queue.

    False if it could be widened only as far as the machine's `net.core.wmem_max`.
    """
    return _resize(wire, _SO_SNDBUFFORCE, socket.SO_SNDBUF, 2**29)


def _resize(wire: socket.socket, forced: int, plain: int, size: int) -> bool:
    try:
        wire.setsockopt(socket.SOL_SOCKET, forced, size)
    except PermissionError:
        # Root of a user namespace may not pass the machine's limit.
        wire.setsockopt(socket.SOL_SOCKET, plain, size)
        return False
    return True


def listener(interface: str | None, queue_bytes: int) -> socket.socket:
    """A socket for the frames that arrive on `interface`, or on any interface if it is None."""
    protocol = 0 if interface else socket.htons(_ETH_P_ALL)
    wire = socket.socket(socket.AF_PACKET, socket.SOCK_RAW | socket.SOCK_NONBLOCK, protocol)
    wire.setsockopt(_SOL_PACKET, _PACKET_IGNORE_OUTGOING, 1)
    set_queue(wire, queue_bytes)
    if interface:
        wire.bind((interface, _ETH_P_ALL))
    return wire


def listener_for(ethertype: int, interface: str) -> socket.socket:
    """A socket for one kind of frame, which it hears before any bridge can take it."""
    wire = socket.socket(socket.AF_PACKET, socket.SOCK_RAW | socket.SOCK_NONBLOCK, 0)
    wire.setsockopt(_SOL_PACKET, _PACKET_IGNORE_OUTGOING, 1)
    attach_filter(wire, [(_LOAD_TWO_BYTES, 0, 0, 12), (IF_EQUAL, 0, 1, ethertype), ACCEPT, REJECT])
    ask_for_times(wire)
    # The kernel's datapath takes a frame before sockets that are bound to its EtherType get it.
    wire.bind((interface, _ETH_P_ALL))
    return wire


def set_queue(wire: socket.socket, queue_bytes: int) -> None:
    """Size one socket's receive queue, without raising the host-wide limit."""
    _resize(wire, _SO_RCVBUFFORCE, socket.SO_RCVBUF, queue_bytes)


def ignore_interfaces(wire: socket.socket, indexes: Iterable[int]) -> None:
    """Have the kernel leave out the frames of these interfaces."""
    program = [(LOAD, 0, 0, _INTERFACE_INDEX)]
    for index in indexes:
        program += [(IF_EQUAL, 0, 1, index), REJECT]
    attach_filter(wire, [*program, ACCEPT])


def attach_filter(wire: socket.socket, program: list[Instruction]) -> None:
    code = array.array("B", b"".join(struct.pack("HBBI", *each) for each in program))
    pointer = struct.pack("HP", len(program), code.buffer_info()[0])
    wire.setsockopt(socket.SOL_SOCKET, _SO_ATTACH_FILTER, pointer)


def take_drops(wire: socket.socket) -> int:
    """The frames that found the receive queue full since this was last asked."""
    return int(struct.unpack("II", wire.getsockopt(_SOL_PACKET, _PACKET_STATISTICS, 8))[1])


def ask_for_times(wire: socket.socket) -> None:
    """Have the kernel note each arrival, so that a late reader does not distort the times."""
    wire.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)


def notes_arrivals(wire: socket.socket) -> bool:
    """Whether the kernel timestamps arrivals yet. `wire` is a blocking UDP socket on loopback.

    It begins a while after the machine's first socket asks. Until then it gives the time of
    reading in place of that of arrival, and does not say so.
    """
    wire.sendto(b"", wire.getsockname())
    before_reading = time.time_ns()
    arrival = receive_timed(wire)
    return arrival is not None and arrival[2] < before_reading


def receive_timed(wire: socket.socket) -> tuple[bytes, str, int] | None:
    """The next packet, its interface or sender, and its arrival in nanoseconds since 1970."""
    try:
        data, notes, _, origin = wire.recvmsg(MAX_FRAME_BYTES, socket.CMSG_SPACE(_TIMESPEC.size))
    except BlockingIOError:
        return None
    seconds, nanoseconds = _TIMESPEC.unpack(notes[0][2])
    return data, origin[0], seconds * 10**9 + nanoseconds
