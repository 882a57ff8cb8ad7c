"""The label headers in a capture."""

import os
from collections.abc import Iterator
from dataclasses import dataclass

from ftroute import FormatError
from ftroute._internal.switching import Header, read_header
from ftroute_controller._captures.frame import CapturedFrame
from ftroute_controller._captures.reader import read_packets
from ftroute_controller._wire import icmp, inet, labelled

_PROTOCOLS = {inet.TCP: "TCP", inet.UDP: "UDP", inet.IPV6_FRAGMENT: "fragment"}

# Each with its type in ICMP and in ICMPv6.
_ICMP_TYPES = {
    "echo request": (8, 128),
    "echo reply": (0, 129),
    "unreachable": (3, 1),
    "time exceeded": (11, 3),
    "packet too big": (None, 2),
}


@dataclass(frozen=True)
class LabelledFrame:
    """A frame with a label header. `number` counts all the capture's frames, from 1."""

    number: int
    packet: CapturedFrame
    header: Header | None
    raw_header: bytes
    summary: str
    """What the host sent, or why there is no header."""


def read_labelled(path: str | os.PathLike[str]) -> Iterator[LabelledFrame]:
    """The labelled frames of a capture file, damaged ones included."""
    for number, packet in enumerate(read_packets(path), 1):
        try:
            contents = labelled.read(packet.ethertype, packet.payload)
            header = read_header(contents.header) if contents else None
        except FormatError as error:
            yield LabelledFrame(number, packet, None, b"", str(error))
        else:
            if contents:
                summary = _summary(contents.packet)
                yield LabelledFrame(number, packet, header, contents.header, summary)


def _summary(packet: bytes) -> str:
    if not packet or len(packet) < {4: 20, 6: 40}.get(packet[0] >> 4, len(packet) + 1):
        return "no IP packet"
    number, is_ipv6 = inet.contents(packet)[0], inet.is_ipv6(packet)
    protocol = _PROTOCOLS.get(number, f"protocol {number}")
    if message := icmp.message_in(packet):
        names = (name for name, types in _ICMP_TYPES.items() if types[is_ipv6] == message[0])
        protocol = f"{'ICMPv6' if is_ipv6 else 'ICMP'} {next(names, f'type {message[0]}')}"
    return "{} > {} {}".format(*map(inet.ntop, inet.ends(packet)), protocol)
