"""The Ethernet headers of frames between switches. labelled.py has what follows them.

    destination MAC   the heading: tree (22 bits) and waypoint (24 bits), marked local and unicast
    source MAC        the stamp: 02 or 06, the generation (1 byte), hops left (2), arrival port (2)

The heading repeats what the label header says, where OpenFlow can match it. The generation says
which of the builds in use the header belongs to. After 06, the hops left are the packet's TTL.

A frame has no spare field, so a bridge and its agent also pass a host's port to each other in the
MAC addresses: see `FROM_HOST` and `TO_HOST`.
"""

from typing import NamedTuple

from ftroute import FormatError

ETHERNET_BYTES = 14
NSH, LABELLED, LLDP = 0x894F, 0x88B5, 0x88CC
WITH_LABELS = NSH, LABELLED
_TREE_BITS, WAYPOINT_BITS = 22, 24

GENERATIONS = range(1, 256)

USUAL_TTL = 64
"""Switches count down only a TTL that is lower. So they show in traceroute, and yet no detour is
too long for a packet that the in-process network would deliver."""

STAMP = slice(6, 12)
_OWN_HOPS, _TTL_HOPS = 2, 6

FROM_HOST = bytes.fromhex("000000f6")
"""Starts the destination of a host's frame, as its bridge hands it over. The host's port follows,
and the destination that the host wrote is moved to the source."""
FROM_VLAN = bytes.fromhex("000000f7")
"""The same, for a frame with a VLAN's tag, which Linux takes off before the agent sees it."""
UNWRAPPED = bytes.fromhex("000000f5")
"""The same, for a packet whose label header the bridge has removed. What follows is the TTL that it
is to have, or 0. The source is the MAC of the router host that it is for, or 0."""
ANY_MARK = bytes.fromhex("000000f40000"), bytes.fromhex("fffffffc0000")
MARK, HOST_PORT, HOSTS_DESTINATION = slice(0, 4), slice(4, 6), slice(6, 12)

TO_HOST = b"\x0a" + bytes(3)
"""Starts the source of a frame that an agent hands its bridge. The host's port follows."""

SWITCH_MAC = TO_HOST + bytes(2)
"""The MAC that a switch uses when it asks or answers for an address that is not its own."""


class Hops(NamedTuple):
    """How many more switches may pass a frame on."""

    left: int
    is_ttl: bool = False

    @property
    def ttl(self) -> int:
        """What the packet's TTL must become if it leaves the switches here, or 0 if it stays."""
        return self.left if self.is_ttl else 0


def ethernet(destination: bytes, source: bytes, ethertype: int) -> bytes:
    return destination + source + ethertype.to_bytes(2)


def ethertype_of(frame: bytes) -> int:
    return int.from_bytes(frame[12:ETHERNET_BYTES])


def is_probe(frame: bytes) -> bool:
    """Whether a frame looks like the LLDP by which ftroute's controller finds links."""
    return frame[6:12] == SWITCH_MAC and ethertype_of(frame) == LLDP


def heading_mac(tree: int, waypoint: int) -> bytes:
    """The destination MAC of frames that follow `tree` to `waypoint`."""
    if tree >> _TREE_BITS or waypoint >> WAYPOINT_BITS:
        raise FormatError("a header's tree or waypoint does not fit a MAC address")
    return bytes([tree >> 16 << 2 | 0b10]) + (tree & 0xFFFF).to_bytes(2) + waypoint.to_bytes(3)


def heading_mask(free_bits: int) -> bytes:
    """The mask that ignores the waypoint's lowest `free_bits` bits."""
    return ((1 << 48) - (1 << free_bits)).to_bytes(6)


def stamp(generation: int, hops: int = 0, in_port: int = 0, is_ttl: bool = False) -> bytes:
    """The source MAC of a labelled frame."""
    kind = _TTL_HOPS if is_ttl else _OWN_HOPS
    return bytes([kind, generation]) + hops.to_bytes(2) + in_port.to_bytes(2)


def read_stamp(mac: bytes) -> tuple[int, Hops, int]:
    """The generation, the hops left and the port of arrival."""
    hops = Hops(int.from_bytes(mac[2:4]), is_ttl=mac[0] == _TTL_HOPS)
    return mac[1], hops, int.from_bytes(mac[4:])


def hop_limit(switches: int) -> int:
    """The links that a frame may cross in all: far more than any repair takes."""
    return min(255 + 16 * switches, 0xFFFF)
