"""The kernel's messages about interfaces and their queues (rtnetlink(7))."""

import socket
import struct
from collections.abc import Collection, Iterator

from ftroute_controller._wire import sockets
from ftroute_controller._wire.sockets import ACCEPT, IF_ANY_BIT, IF_EQUAL, LOAD, REJECT

REQUEST, DUMP = 1, 0x300
_LINKS_GROUP = 1

INTERFACE = struct.Struct("=4xi8x")  # its index
_MESSAGE = struct.Struct("=IHH8x")  # length, kind, flags
_ATTRIBUTE = struct.Struct("=HH")  # length, kind

_INDEX_AT, _FLAGS_AT, _HAS_CARRIER = _MESSAGE.size + 4, _MESSAGE.size + 8, 0x10000
_MOST_INDEXES = 256


def connect(flags: int = 0) -> socket.socket:
    return socket.socket(socket.AF_NETLINK, socket.SOCK_RAW | flags)


def link_news() -> socket.socket:
    """A socket for news of links, which hears of none until `hear_only_of` is called."""
    news = connect(socket.SOCK_NONBLOCK)
    sockets.attach_filter(news, [REJECT])
    news.bind((0, _LINKS_GROUP))
    return news


def indexes_in(news: bytes) -> set[int]:
    """The indexes of the interfaces that some news is about."""
    return {INTERFACE.unpack_from(body)[0] for _, body in messages_in(news)}


def hear_only_of(news: socket.socket, indexes: Collection[int], *, has_carrier: bool) -> None:
    """Have the kernel drop news of links, unless they have one of these indexes and this state.

    Otherwise a failure wakes the agents all around it, just when the bridges need the processor.
    """
    skips = (1, 0) if has_carrier else (0, 1)
    program = [(LOAD, 0, 0, _FLAGS_AT), (IF_ANY_BIT, *skips, socket.htonl(_HAS_CARRIER)), REJECT]
    if len(indexes) > _MOST_INDEXES:
        program.append(ACCEPT)
    else:
        program.append((LOAD, 0, 0, _INDEX_AT))
        for index in indexes:
            program += [(IF_EQUAL, 0, 1, socket.htonl(index)), ACCEPT]
        program.append(REJECT)
    sockets.attach_filter(news, program)


def message(kind: int, flags: int, body: bytes) -> bytes:
    return _MESSAGE.pack(_MESSAGE.size + len(body), kind, flags) + body


def attribute(kind: int, value: bytes) -> bytes:
    return _ATTRIBUTE.pack(_ATTRIBUTE.size + len(value), kind) + value


def messages_in(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each message's kind and body."""
    return _items(_MESSAGE, data)


def attributes_in(data: bytes) -> dict[int, bytes]:
    """Each attribute's value, by its kind."""
    return dict(_items(_ATTRIBUTE, data))


def _items(layout: struct.Struct, data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at + layout.size <= len(data):
        length, kind, *_ = layout.unpack_from(data, at)
        yield kind, data[at + layout.size : at + length]
        at += max(length + -length % 4, layout.size)
