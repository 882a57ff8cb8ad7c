"""Read version 1 of the header into today's value."""

import struct
from collections.abc import Iterator

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._switch.header import ANY_SWITCH, Fallback, Forbidding, Header, Place, Step, epoch_of
from ftroute._tables.table import SwitchTable

_KNOWN, _RETURNING, _OUTCOME_SHIFT, _UNUSED_FLAGS = 1, 2, 4, 0b11001000
# Version, flags, length, build, tree, waypoint, hops left.
_FIXED = struct.Struct("!BBHIIII")


def is_version_1(header: bytes) -> bool:
    return header[:1] == b"\x01"


def header_length(buffer: bytes) -> int:
    length = int.from_bytes(buffer[2:4])
    if len(buffer) < max(length, _FIXED.size):
        raise FormatError("a header is cut off")
    if length < _FIXED.size or buffer[1] & _UNUSED_FLAGS:
        raise FormatError("a header is damaged")
    return length


def read_header(data: bytes) -> tuple[Header, int, int]:
    """The header, the whole name of its build, and its labels' shape (0 before any failure)."""
    if header_length(data) != len(data):
        raise FormatError("a header has stray bytes at its end")
    _, flags, _, build, tree, waypoint, hops_left = _FIXED.unpack_from(data)
    numbers, labels = _kernel.unpack_record(data, _FIXED.size, "a header")
    rest = iter(numbers[5:])
    # Version 1 does not give the width of the tree's numbers, so take the widest.
    header = Header(epoch_of(build), ANY_SWITCH.bit_length(), hops_left, tree)
    try:
        shape, header.turn, header.fetch, fallbacks, steps = numbers[:5]
        gathered = len(labels) - steps
        header.target, header.source = _get_place(rest), _get_place(rest)
        for _ in range(fallbacks):
            header.fallbacks += (Fallback(next(rest), next(rest), _get_place(rest)),)
        for label in labels[gathered:]:
            port = next(rest)
            header.steps += (Step(_get_place(rest), port, label),)
    except (StopIteration, ValueError):
        raise FormatError("a header is damaged") from None
    header.labels, header.returning = tuple(labels[:gathered]), bool(flags & _RETURNING)
    header.outcome = _kernel.OUTCOMES[flags >> _OUTCOME_SHIFT]
    if flags & _KNOWN:
        header.forbidding = Forbidding(carried=True)
    expected = ANY_SWITCH if header.fetch or header.outcome else header.waypoint.number
    if gathered < 0 or list(rest) or waypoint != expected:
        raise FormatError("a header is damaged")
    return header, build, shape


def upgrade(data: bytes, table: SwitchTable) -> bytes:
    """The same header in the version that a switch with this table forwards."""
    header, build, _ = read_header(data)
    if build != table.build:
        raise FormatError("the header and this switch's table come from different builds")
    if (frame := table.entries_by_tree().get(header.tree)) is not None:
        header.width = _kernel.read_shape(table.read_entry(frame).shape).node_bits
    return header.pack()


def _get_place(numbers: Iterator[int]) -> Place:
    code = next(numbers)
    if code >= 2 * ANY_SWITCH:
        raise ValueError
    if code & 1:
        return Place(code >> 1, tuple([next(numbers) for _ in range(next(numbers))]))
    return Place(code >> 1)
