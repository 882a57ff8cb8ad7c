"""ARP (RFC 826) and IPv6 neighbour discovery (RFC 4861), as one idea: who has this address?"""

import struct
from typing import NamedTuple

from ftroute import FormatError
from ftroute_controller._wire import icmp, inet
from ftroute_controller._wire.frames import SWITCH_MAC, ethernet

ARP = 0x0806

_ARP_BODY = struct.Struct("!6sH6s4s6s4s")
_ARP_FOR_IPV4 = bytes.fromhex("000108000604")
_ARP_REQUEST, _ARP_REPLY = 1, 2
_BROADCAST = b"\xff" * 6

DISCOVERY_TYPES = _SOLICITATION, _ADVERTISEMENT = 135, 136
_SOURCE_MAC, _TARGET_MAC = b"\x01\x01", b"\x02\x01"  # options, with their length
_ROUTER, _SOLICITED, _OVERRIDE = 0x80, 0x40, 0x20
_SOLICITED_NODES = bytes.fromhex("ff0200000000000000000001ff")
_ALL_NODES = bytes.fromhex("ff020000000000000000000000000001")
_LINK_LOCAL = bytes.fromhex("fe80000000000000")
_ON_LINK = 255

_PROBER_IPV6 = bytes.fromhex("fe80000000000000080000fffe000000")


class NeighbourMessage(NamedTuple):
    """ARP or neighbour discovery: a host has `ip` at `mac`, and perhaps asks who has `wanted`."""

    ip: bytes
    mac: bytes
    wanted: bytes = b""
    is_router: bool | None = None
    """None unless the message is an IPv6 advertisement, since no other has this flag."""

    @property
    def is_check(self) -> bool:
        """Whether the host means to take `wanted`, unless another has it (RFC 5227, RFC 4862)."""
        return bool(self.wanted) and not any(self.ip)


def read_arp(body: bytes) -> NeighbourMessage:
    if len(body) < _ARP_BODY.size or not body.startswith(_ARP_FOR_IPV4):
        raise FormatError("an ARP message is cut off, or is not for IPv4")
    _, operation, mac, ip, _, wanted = _ARP_BODY.unpack_from(body)
    return NeighbourMessage(ip, mac, wanted if operation == _ARP_REQUEST else b"")


def read_discovery(packet: bytes) -> NeighbourMessage | None:
    """What an IPv6 packet says, if it is a solicitation or an advertisement.

    The MAC is empty if the message leaves it out, as a solicitation to a known neighbour may.
    """
    message = icmp.message_in(packet) if packet[6] == inet.ICMPV6 else b""
    if len(message) < 24 or message[0] not in DISCOVERY_TYPES:
        return None
    asks, subject, options = message[0] == _SOLICITATION, message[8:24], message[24:]
    while len(options) >= 8 and options[:2] != (_SOURCE_MAC if asks else _TARGET_MAC):
        options = options[8 * (options[1] or len(options)) :]
    mac = options[2:8] if len(options) >= 8 else b""
    if asks:
        return NeighbourMessage(inet.ends(packet)[0], mac, subject)
    return NeighbourMessage(subject, mac, is_router=bool(message[4] & _ROUTER))


def answer(question: NeighbourMessage, mac: bytes, is_router: bool) -> bytes:
    """The frame that tells the asker that the wanted address is at `mac`."""
    ip, asker, wanted, _ = question
    if len(wanted) == 4:
        body = _ARP_BODY.pack(_ARP_FOR_IPV4, _ARP_REPLY, mac, wanted, asker, ip)
        return ethernet(asker, mac, ARP) + body
    if question.is_check:
        # The asker has no address yet to be answered at (RFC 4861, section 7.2.4).
        return announcement(wanted, mac, is_router)
    flags = _SOLICITED | (_ROUTER if is_router else 0)
    return ethernet(asker, mac, inet.IPV6) + _advertisement(wanted, mac, ip, flags)


def announcement(ip: bytes, mac: bytes, is_router: bool) -> bytes:
    """The frame by which a host would tell everyone that it has an address."""
    if len(ip) == 4:
        body = _ARP_BODY.pack(_ARP_FOR_IPV4, _ARP_REQUEST, mac, ip, bytes(6), ip)
        return ethernet(_BROADCAST, mac, ARP) + body
    packet = _advertisement(ip, mac, _ALL_NODES, _ROUTER if is_router else 0)
    return ethernet(_mac_of_group(_ALL_NODES), mac, inet.IPV6) + packet


def _advertisement(ip: bytes, mac: bytes, to: bytes, flags: int) -> bytes:
    rest = bytes([flags | _OVERRIDE, 0, 0, 0]) + ip + _TARGET_MAC + mac
    return icmp.packet(ip, to, _ADVERTISEMENT, 0, rest, _ON_LINK)


def _mac_of_group(group: bytes) -> bytes:
    return b"\x33\x33" + group[-4:]


def probe(wanted: bytes) -> bytes:
    """The frame that asks who has an address. It claims no address that a host could want."""
    if len(wanted) == 4:
        body = _ARP_BODY.pack(_ARP_FOR_IPV4, _ARP_REQUEST, SWITCH_MAC, bytes(4), bytes(6), wanted)
        return ethernet(_BROADCAST, SWITCH_MAC, ARP) + body
    group = _SOLICITED_NODES + wanted[-3:]
    rest = bytes(4) + wanted + _SOURCE_MAC + SWITCH_MAC
    packet = icmp.packet(_PROBER_IPV6, group, _SOLICITATION, 0, rest, _ON_LINK)
    return ethernet(_mac_of_group(group), SWITCH_MAC, inet.IPV6) + packet


def is_made_from_mac(ip: bytes) -> bool:
    """Whether this is the link-local address that IPv6 gives an interface (RFC 4291)."""
    return ip.startswith(_LINK_LOCAL) and ip[11:13] == b"\xff\xfe"


def is_prober(ip: bytes) -> bool:
    """Whether this is the source address of `probe`, which hosts then try to resolve."""
    return ip == _PROBER_IPV6
