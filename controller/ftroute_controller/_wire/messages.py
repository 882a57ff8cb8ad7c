"""What the controller and an agent tell each other, and the frames that carry it.

The frames travel as packet-outs and packet-ins on the switch's own OpenFlow connection, so an
agent has no way to name, let alone fetch, another switch's table. Each message states how things
are or should be, never a step, so either side may repeat one, lose one or start afresh.

Switches go by datapath ID and ports by OpenFlow number.
"""

import hashlib
import json
import struct
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ftroute import FormatError
from ftroute_controller._wire.frames import ETHERNET_BYTES, FROM_HOST, ethernet

CONTROL = 0x88B6

# No host has port 0, so no frame that a bridge hands over for a host can start like this.
CONTROL_MAC = FROM_HOST + bytes(2)

_VERSION = 3
_ETHERNET = ethernet(CONTROL_MAC, b"\x02" + bytes(5), CONTROL)
_PIECE = struct.Struct("!B8sIIH")  # version, digest of the whole, index, count, bytes that follow
_PIECE_BYTES = 1400

Binding = tuple[bytes, int, bytes, bool]
"""An IP address, its host's port and MAC, and whether IPv6 calls it a router. Port 0 is the
switch itself."""

FlowKey = tuple[int, int, int, int | None]
"""A source's port; its target's switch and port; and the DSCP of the packets meant, or None."""

Members = tuple[tuple[tuple[int, int], ...], tuple[int, ...]]
"""A forbidden set's links, each by one end, and its switches."""

PathConstraint = tuple[FlowKey, *Members]
"""A flow key, and the forbidden set that the flow's packets must avoid."""


@dataclass(frozen=True)
class Message:
    """Fields hold only numbers, text, bytes and tuples."""

    @cached_property
    def _whole(self) -> bytes:
        values = [getattr(self, name) for name in self.__dataclass_fields__]
        text = json.dumps([_WIRE_NAMES[type(self)], *values], default=lambda data: {"": data.hex()})
        return zlib.compress(text.encode(), 1)

    @cached_property
    def digest(self) -> bytes:
        """A short hash, by which an agent's report says which message it holds."""
        return _digest(self._whole)

    def frames(self) -> list[bytes]:
        """The frames from which a `Reassembler` makes this message again."""
        whole = self._whole
        pieces = [whole[at : at + _PIECE_BYTES] for at in range(0, len(whole), _PIECE_BYTES)]
        return [
            _ETHERNET + _PIECE.pack(_VERSION, self.digest, index, len(pieces), len(piece)) + piece
            for index, piece in enumerate(pieces)
        ]


@dataclass(frozen=True)
class Provision(Message):
    """To an agent: its share of one build. It may hold several, each under its own generation."""

    generation: int
    name: bytes
    """A hash of the whole build, wiring included."""
    switch: int
    table: bytes
    ports: tuple[int, ...]
    """The OpenFlow number of each of the table's ports; 0 if the link is not there."""
    targets: tuple[int, ...]
    directory: bytes
    """Its entries are for the switches in `targets`."""
    forbidden: tuple[tuple[PathConstraint, tuple[bytes, ...]], ...] = ()
    """Each constraint that the agent has asked for, with its labels."""
    addresses: tuple[tuple[int, bytes], ...] = ()
    """The addresses of the constraints' targets, since a directory cannot plan round a set."""


@dataclass(frozen=True)
class HostTable(Message):
    """To every agent: where the hosts are, by switch."""

    hosts: tuple[tuple[int, tuple[Binding, ...]], ...]


@dataclass(frozen=True)
class Orders(Message):
    """To an agent: what to do with the builds that it holds."""

    use: int = 0
    """The generation in which to send new packets, or 0 to go on as before."""
    retire: bool = False
    """Whether to forget all the others."""
    fault: str = ""
    """Why the switch is not ready, for whoever asks the agent."""


@dataclass(frozen=True)
class Ack(Message):
    """To an agent: the sequence number of its latest report. If that is stale, it reports again."""

    sequence: int


@dataclass(frozen=True)
class AddressQuery(Message):
    """From an agent, and then to all: ask your hosts who has this address."""

    ip: bytes
    is_check: bool = False
    """Whether a host is checking that the address is free, and must be told of any owner."""


@dataclass(frozen=True)
class AddressConflict(Message):
    """From an agent, and then to all: an address that a host is checking has an owner."""

    ip: bytes
    mac: bytes
    is_router: bool


@dataclass(frozen=True)
class ProbeArrival(Message):
    """From an agent: one of the controller's probes has arrived on a trunk."""

    port: int
    probe: bytes
    time: int
    """In nanoseconds, by the clock that all the switches share."""


@dataclass(frozen=True)
class Report(Message):
    """From an agent: all that the controller needs to know of it."""

    sequence: int
    """Goes up whenever one of the next four changes."""
    trunks: tuple[int, ...]
    """The ports that lead to other switches."""
    edges: tuple[int, ...]
    """All its other ports."""
    hosts: tuple[Binding, ...]
    constraints: tuple[PathConstraint, ...]
    builds: tuple[tuple[int, bytes, bytes], ...]
    """The generation, name and digest of each provision that it holds."""
    using: int
    host_table: bytes
    """The digest of the `HostTable` that it holds."""
    fault: str


def is_control(frame: bytes) -> bool:
    """Whether a frame is a piece of a message."""
    return frame.startswith(_ETHERNET)


# Each kind of message, by the name that it has on the wire.
_KINDS: dict[str, type[Message]] = {
    "Provision": Provision,
    "Whereabouts": HostTable,
    "Orders": Orders,
    "Receipt": Ack,
    "Seek": AddressQuery,
    "Taken": AddressConflict,
    "Heard": ProbeArrival,
    "Report": Report,
}
_WIRE_NAMES = {kind: name for name, kind in _KINDS.items()}


class Reassembler:
    """Puts a message together from its frames, in any order and with any repeats."""

    def __init__(self) -> None:
        self._digest = b""
        self._pieces: dict[int, bytes] = {}

    def add(self, frame: bytes) -> Message | None:
        """Take one frame, and return the message if that completes it."""
        start = ETHERNET_BYTES + _PIECE.size
        if len(frame) < start or frame[ETHERNET_BYTES] != _VERSION:
            raise FormatError("a control frame is cut off or from another release of ftroute")
        _, digest, index, count, size = _PIECE.unpack_from(frame, ETHERNET_BYTES)
        if digest != self._digest:
            self._digest, self._pieces = digest, {}
        self._pieces[index] = frame[start : start + size]
        if len(self._pieces) < count:
            return None
        whole = b"".join(piece for _, piece in sorted(self._pieces.items()))
        self._pieces = {}
        if _digest(whole) != digest:
            raise FormatError("a control message arrived damaged")
        kind, *values = _frozen(json.loads(zlib.decompress(whole)))
        message = _KINDS[kind](*values)
        # Another zlib might compress it otherwise, and the sender knows it by this digest.
        vars(message)["digest"] = digest
        return message


def _digest(whole: bytes) -> bytes:
    return hashlib.blake2b(whole, digest_size=8).digest()


def _frozen(value: Any) -> Any:
    """A value from JSON with its tuples and bytes again."""
    if isinstance(value, list):
        return tuple(map(_frozen, value))
    return bytes.fromhex(value[""]) if isinstance(value, dict) else value
