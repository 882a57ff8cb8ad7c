"""The label headers in a capture."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from socket import inet_ntoa

from ftroute import FormatError
from ftroute._switch.header import Header
from ftroute._switch.wire import header_length, read_header
from ftroute_controller._captures.packet import Packet
from ftroute_controller._captures.reader import read_packets
from ftroute_controller._wire import frames, inet

_PROTOCOLS = {6: "TCP", 17: "UDP"}
_ICMP_TYPES = {
    inet.ECHO_REPLY: "echo reply",
    inet.UNREACHABLE: "unreachable",
    inet.ECHO_REQUEST: "echo request",
    inet.TIME_EXCEEDED: "time exceeded",
}


@dataclass(frozen=True)
class LabelledFrame:
    """A frame of EtherType 0x88B5. `number` counts all the capture's frames, from 1."""

    number: int
    packet: Packet
    header: Header | None
    header_bytes: int
    summary: str
    """What the host sent, or why there is no header."""


def read_labelled(path: str | os.PathLike[str]) -> Iterator[LabelledFrame]:
    """The labelled frames of a capture file, damaged ones included."""
    for number, packet in enumerate(read_packets(path), 1):
        if packet.ethertype == frames.LABELLED:
            try:
                size = header_length(packet.payload)
                header = read_header(packet.payload[:size])
            except FormatError as error:
                yield LabelledFrame(number, packet, None, 0, str(error))
            else:
                yield LabelledFrame(number, packet, header, size, _summary(packet.payload[size:]))


def _summary(packet: bytes) -> str:
    if len(packet) < 20 or packet[0] >> 4 != 4:
        return "no IPv4 packet"
    protocol = _PROTOCOLS.get(packet[9], f"protocol {packet[9]}")
    if message := inet.icmp_of(packet):
        protocol = "ICMP " + _ICMP_TYPES.get(message[0], f"type {message[0]}")
    return f"{inet_ntoa(packet[inet.SOURCE])} > {inet_ntoa(packet[inet.DESTINATION])} {protocol}"
