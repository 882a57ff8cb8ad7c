"""What follows the Ethernet header of a frame between switches: a label header and a packet.

The label header rides in a Network Service Header (RFC 8300) of metadata type 2, which
Open vSwitch can add and remove by itself. Flows cannot match metadata, so the 32 bits of path and
index hold a tag that stands for it. A packet for a router host comes in an Ethernet header of its
own, which names the router.

A header that is too long for that starts the frame, under ftroute's own EtherType, as every header
did up to release 0.3.0. A packet for a router host then comes after a zero and the router's MAC.
"""

import struct
from typing import NamedTuple

from ftroute import FormatError
from ftroute._internal.switching import header_length
from ftroute_controller._wire import frames, inet

METADATA_TYPE = 2
CLASS, TYPE = 0xFFF6, 1
"""The metadata class and type of a label header's pieces. RFC 8300 keeps it for experiments."""

# An NSH has room for four bytes more, but Open vSwitch 3.1 aborts if it is asked to fill them.
LONGEST_IN_NSH = 232
_PIECE_BYTES = 124

UNTAGGED = 0
"""The tag of a frame that no flow cache entry may match."""

IPV4, IPV6, ETHERNET = 1, 2, 3
"""The values of an NSH's next-protocol field."""

_BASE = struct.Struct("!HBBI")  # version, TTL and length in words; metadata type; next; tag
_PIECE = struct.Struct("!HBB")  # class, type, bytes
_TTL, _WORDS = 63 << 6, 0x3F
_VIA, _VIA_BYTES = b"\0", 7


class Contents(NamedTuple):
    header: bytes
    tag: int
    router: bytes
    """The MAC of the router host that the packet is for, or nothing."""
    packet: bytes


def pieces(header: bytes) -> list[bytes]:
    """A label header, as the values of an NSH's metadata."""
    return [header[at : at + _PIECE_BYTES] for at in range(0, len(header), _PIECE_BYTES)]


def next_protocol(router: bytes, packet: bytes) -> int:
    """What the NSH before this packet says comes next."""
    return ETHERNET if router else IPV6 if packet and inet.is_ipv6(packet) else IPV4


def wrapping(contents: Contents) -> bytes:
    """All that goes between the two MACs and the packet, byte for byte as a bridge writes it."""
    header, tag, router, packet = contents
    if len(header) > LONGEST_IN_NSH:
        return frames.LABELLED.to_bytes(2) + header + (_VIA + router if router else b"")
    metadata = b"".join(
        _PIECE.pack(CLASS, TYPE, len(piece)) + piece + bytes(-len(piece) % 4)
        for piece in pieces(header)
    )
    words = (_BASE.size + len(metadata)) // 4
    base = _BASE.pack(_TTL | words, METADATA_TYPE, next_protocol(router, packet), tag)
    inner = frames.ethernet(router, bytes(6), inet.ethertype_for(packet)) if router else b""
    return frames.NSH.to_bytes(2) + base + metadata + inner


def read(ethertype: int, payload: bytes) -> Contents | None:
    """What a frame holds. None if it is not ftroute's, and `FormatError` if it is damaged."""
    if ethertype == frames.NSH:
        return _read_nsh(payload)
    if ethertype != frames.LABELLED:
        return None
    size = header_length(payload)
    header, rest = payload[:size], payload[size:]
    if rest.startswith(_VIA):
        return Contents(header, UNTAGGED, rest[1:_VIA_BYTES], rest[_VIA_BYTES:])
    return Contents(header, UNTAGGED, b"", rest)


def _read_nsh(payload: bytes) -> Contents | None:
    if len(payload) < _BASE.size + _PIECE.size:
        raise FormatError("a Network Service Header is cut off")
    start, metadata_type, following, tag = _BASE.unpack_from(payload)
    end, at = 4 * (start & _WORDS), _BASE.size
    is_ours = end > at and _PIECE.unpack_from(payload, at)[:2] == (CLASS, TYPE)
    if metadata_type != METADATA_TYPE or not is_ours:
        return None
    if len(payload) < end:
        raise FormatError("a header is cut off")
    header = b""
    while at < end:
        size, at = _PIECE.unpack_from(payload, at)[2], at + _PIECE.size
        header += payload[at : at + size]
        at += size + -size % 4
    if at != end or header_length(header) != len(header):
        raise FormatError("a header's length is not that of its Network Service Header")
    if following == ETHERNET:
        return Contents(header, tag, payload[end : end + 6], payload[end + frames.ETHERNET_BYTES :])
    return Contents(header, tag, b"", payload[end:])
