"""The little of IPv4 (RFC 791) and IPv6 (RFC 8200) that the edge needs.

An address is 4 or 16 bytes, and its length says which kind it is.
"""

import socket
import struct

IPV4, IPV6 = 0x0800, 0x86DD
ICMP, TCP, UDP, ICMPV6 = 1, 6, 17, 58
IPV6_FRAGMENT = 44
_OSPF = 89
_BGP_PORT = (179).to_bytes(2)

_IPV4_HEADER = struct.Struct("!BBHHHBBH4s4s")
_IPV6_HEADER = struct.Struct("!IHBB16s16s")
_IPV6_OPTIONS = frozenset({0, 43, 60})
_CHECKSUM_AT = {TCP: 16, UDP: 6}
_DONT_FRAGMENT, _MORE_FRAGMENTS = 0x4000, 0x2000
_END_OF_OPTIONS, _NO_OPERATION, _COPIED = 0, 1, 0x80

LEAST_MTU = 68
"""Every link takes a packet of this size: IPv4's longest header, and eight bytes."""


def ntop(ip: bytes) -> str:
    """An address as text."""
    return socket.inet_ntop(socket.AF_INET if len(ip) == 4 else socket.AF_INET6, ip)


def checksum(data: bytes) -> int:
    """The Internet checksum. A one's complement sum of words is a remainder modulo 0xFFFF."""
    return -int.from_bytes(data + bytes(len(data) % 2)) % 0xFFFF


def ethertype_for(packet: bytes) -> int:
    """The EtherType of a sound packet; 0 if its version, lengths or header checksum are wrong."""
    if len(packet) >= 20 and 0x45 <= packet[0] <= 0x4F:
        size = (packet[0] & 15) * 4
        fits = size <= (packet[2] << 8 | packet[3]) <= len(packet)
        return IPV4 if fits and int.from_bytes(packet[:size]) % 0xFFFF == 0 else 0
    if len(packet) >= 40 and packet[0] >> 4 == 6:
        return IPV6 if 40 + (packet[4] << 8 | packet[5]) <= len(packet) else 0
    return 0


def is_ipv6(packet: bytes) -> bool:
    return packet[0] >> 4 == 6


def ends(packet: bytes) -> tuple[bytes, bytes]:
    """A packet's source and destination."""
    if packet[0] >> 4 == 6:
        return packet[8:24], packet[24:40]
    return packet[12:16], packet[16:20]


def is_unicast(ip: bytes) -> bool:
    """Whether one host can have this address."""
    if len(ip) == 4:
        return 0 < ip[0] < 224 and ip[0] != 127
    return 0 < ip[0] < 0xFF


def dscp(packet: bytes) -> int:
    """The packet's differentiated services code point."""
    return int.from_bytes(packet[:2]) >> 6 & 63 if is_ipv6(packet) else packet[1] >> 2


def ttl(packet: bytes) -> int:
    """The packet's time to live, which IPv6 calls its hop limit."""
    return packet[7 if is_ipv6(packet) else 8]


def with_ttl(packet: bytes, value: int) -> bytes:
    """A sound packet, with another time to live."""
    if is_ipv6(packet):
        return packet[:7] + bytes([value]) + packet[8:]
    end = (packet[0] & 15) * 4
    return _with_checksum(packet[:8] + bytes([value]) + packet[9:end]) + packet[end:]


def contents(packet: bytes) -> tuple[int, bytes]:
    """The protocol and the bytes that a packet carries; it may be a cut-off quote of one.

    A fragment other than the first has the protocol `IPV6_FRAGMENT`, in either version.
    """
    if len(packet) < 20 or (is_ipv6(packet) and len(packet) < 40):
        return 0, b""
    if not is_ipv6(packet):
        is_later_fragment = int.from_bytes(packet[6:8]) & 0x1FFF
        body = packet[(packet[0] & 15) * 4 : int.from_bytes(packet[2:4])]
        return IPV6_FRAGMENT if is_later_fragment else packet[9], body
    protocol, body = packet[6], packet[40 : 40 + int.from_bytes(packet[4:6])]
    while len(body) >= 8:
        if protocol in _IPV6_OPTIONS:
            protocol, body = body[0], body[8 + 8 * body[1] :]
        elif protocol == IPV6_FRAGMENT and not int.from_bytes(body[2:4]) >> 3:
            protocol, body = body[0], body[8:]
        else:
            break
    return protocol, body


def is_between_routers(packet: bytes) -> bool:
    """Whether it is BGP or OSPF with the TTL of 1 that those use for a neighbour."""
    if ttl(packet) != 1:
        return False
    protocol, body = contents(packet)
    return protocol == _OSPF or (protocol == TCP and _BGP_PORT in (body[:2], body[2:4]))


def pseudo_header(source: bytes, target: bytes, protocol: int, size: int) -> bytes:
    """What the checksums of TCP, UDP and ICMPv6 cover besides their own bytes."""
    return source + target + protocol.to_bytes(2) + size.to_bytes(2)


def packet_of(source: bytes, target: bytes, protocol: int, body: bytes, hops: int) -> bytes:
    if len(source) == 16:
        return _IPV6_HEADER.pack(6 << 28, len(body), protocol, hops, source, target) + body
    header = _IPV4_HEADER.pack(0x45, 0, 20 + len(body), 0, 0, hops, protocol, 0, source, target)
    return _with_checksum(header) + body


def _with_checksum(header: bytes) -> bytes:
    before, after = header[:10], header[12:]
    return before + checksum(before + after).to_bytes(2) + after


def may_fragment(packet: bytes) -> bool:
    """Whether the network may cut a packet up. In IPv6 only its source may."""
    return not is_ipv6(packet) and not (int.from_bytes(packet[6:8]) & _DONT_FRAGMENT)


def fragments(packet: bytes, mtu: int) -> list[bytes]:
    """An IPv4 packet, which may be a fragment itself, in pieces that fit (RFC 791, section 3.2)."""
    header_bytes = (packet[0] & 15) * 4
    options, body = packet[20:header_bytes], packet[header_bytes : int.from_bytes(packet[2:4])]
    flags_and_offset = int.from_bytes(packet[6:8])
    pieces = []
    while body:
        header_bytes = 20 + len(options)
        room = mtu - header_bytes
        size = len(body) if len(body) <= room else room // 8 * 8
        piece, body = body[:size], body[size:]
        place = (flags_and_offset | (_MORE_FRAGMENTS if body else 0)) & 0xFFFF
        start = bytes([0x40 | header_bytes // 4, packet[1]]) + (header_bytes + size).to_bytes(2)
        header = start + packet[4:6] + place.to_bytes(2) + packet[8:20] + options
        pieces.append(_with_checksum(header) + piece)
        flags_and_offset += size // 8
        options = _copied_options(options)
    return pieces


def _copied_options(options: bytes) -> bytes:
    """Those that every fragment repeats, padded to whole words."""
    copied = b""
    while len(options) >= 2 and options[0] != _END_OF_OPTIONS:
        size = 1 if options[0] == _NO_OPERATION else max(options[1], 2)
        if options[0] & _COPIED:
            copied += options[:size]
        options = options[size:]
    return copied + bytes(-len(copied) % 4)


def finish_checksum(packet: bytes) -> bytes:
    """Do what a host with checksum offload expects of its network card.

    Such a host writes only the pseudo-header's sum. A finished checksum that happens to equal
    that sum is worked out again, and comes out the same.
    """
    if packet[0] >> 4 == 6:
        start, protocol, addresses = 40, packet[6], packet[8:40]
    elif int.from_bytes(packet[6:8]) & 0x3FFF:
        return packet
    else:
        start, protocol, addresses = (packet[0] & 15) * 4, packet[9], packet[12:20]
    if protocol not in _CHECKSUM_AT:
        return packet
    at = start + _CHECKSUM_AT[protocol]
    unfinished = (int.from_bytes(addresses) + protocol + len(packet) - start) % 0xFFFF or 0xFFFF
    if int.from_bytes(packet[at : at + 2]) != unfinished or len(packet) < at + 2:
        return packet
    return packet[:at] + (checksum(packet[start:]) or 0xFFFF).to_bytes(2) + packet[at + 2 :]
