"""What addresses, directories, tables and routing, set and distance labels are wrapped in.

An envelope is a kind, a version, the build's name, one record and a checksum.
"""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

from ftroute import _kernel
from ftroute._errors import FormatError

_PREFIX = struct.Struct("!cBI")
_CHECKSUM_BYTES = 4


@dataclass(frozen=True)
class Envelope:
    """One kind of envelope."""

    kind: bytes
    what: str
    version: int
    """The one that is written. Earlier ones open too."""
    strings: int | None
    """How many its record has, if that is fixed."""

    def seal(self, build: int, numbers: Sequence[int], strings: list[bytes]) -> bytes:
        body = _PREFIX.pack(self.kind, self.version, build) + _kernel.pack_record(numbers, strings)
        return body + zlib.crc32(body).to_bytes(_CHECKSUM_BYTES)

    def open(self, data: bytes, build: int | None = None) -> tuple[int, list[int], list[bytes]]:
        """The build, numbers and strings. If `build` is given, the envelope must be of it."""
        data = as_bytes(data, self.what)
        if len(data) < _PREFIX.size + _CHECKSUM_BYTES:
            raise FormatError(f"{self.what} is cut off")
        kind, version, own_build = _PREFIX.unpack_from(data)
        if kind != self.kind:
            raise FormatError(f"{self.what} was expected, and these bytes are something else")
        if not 1 <= version <= self.version:
            raise FormatError(
                f"{self.what} is in format version {version}, and this ftroute reads up to version"
                f" {self.version}: it is damaged or from a newer release"
            )
        body = data[:-_CHECKSUM_BYTES]
        if zlib.crc32(body) != int.from_bytes(data[-_CHECKSUM_BYTES:]):
            raise FormatError(f"{self.what} is cut off or damaged: its checksum is wrong")
        if build is not None and own_build != build:
            raise FormatError(f"{self.what} comes from a different build")
        numbers, strings = _kernel.unpack_record(body, _PREFIX.size, self.what)
        if self.strings not in (None, len(strings)):
            raise FormatError(f"{self.what} is damaged")
        return own_build, numbers, strings


def version_of(envelope: bytes) -> int:
    """The version that an envelope claims, or 0 if it is too short to have one."""
    return int.from_bytes(envelope[1:2])


def as_bytes(data: object, what: str) -> bytes:
    if isinstance(data, bytes | bytearray | memoryview):
        return bytes(data)
    raise FormatError(f"{what} must be bytes, not {type(data).__name__}")


ADDRESS = Envelope(b"A", "an address", 2, 1)
TABLE = Envelope(b"T", "a table", 3, 2)
ROUTING_LABEL = Envelope(b"R", "a routing label", 3, None)
SET_LABEL = Envelope(b"F", "a forbidden set's label", 1, None)
DIRECTORY = Envelope(b"S", "a directory", 1, 1)
DISTANCE_NODE = Envelope(b"D", "a node's distance label", 1, 1)
DISTANCE_LINK = Envelope(b"E", "a link's distance label", 1, 1)
