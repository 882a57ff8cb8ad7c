"""Read version 1 of a table into today's values. It has no escape records and no listed tree."""

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._tables.entry import EntryFields, PortRow

_FIXED_NUMBERS = 8


def read_numbers(numbers: list[int]) -> tuple[int, int, int, int]:
    """f, k, the ports and the label limit. The hop limit now follows from each tree's size."""
    if len(numbers) != 5 or max(numbers) >= 2**32:
        raise FormatError("a table is damaged")
    f, k, ports, _, label_limit = numbers
    return f, k, ports, label_limit


def read_entry(data: bytes, port_count: int) -> EntryFields:
    numbers, labels = _kernel.unpack_record(data, 0, "a table")
    if len(numbers) < _FIXED_NUMBERS:
        raise FormatError("a table is damaged")
    number, size, shape, complete, hubs_above, up, children, others = numbers[:_FIXED_NUMBERS]
    past = _FIXED_NUMBERS + 3 * (children + others)
    ports, firsts, counts = (numbers[_FIXED_NUMBERS + i : past : 3] for i in range(3))
    held = numbers[past:]
    if (
        past > len(numbers)
        or len(labels) != 1 + len(ports) + len(held)
        or 0 in ports
        or max(numbers[:2] + numbers[5:]) >= 2**24
        or max([up, *ports]) > port_count
    ):
        raise FormatError("a table is damaged")
    # A child's number counts from its parent's.
    firsts[:children] = [number + first for first in firsts[:children]]
    rows = list(map(PortRow, ports, firsts, counts, labels[1:]))
    held_labels = labels[1 + len(rows) :]
    kept = [PortRow(port, 0, 0, label) for port, label in zip(held, held_labels, strict=True)]
    own = PortRow(up, number, size, labels[0])
    return EntryFields(
        shape, bool(complete), hubs_above, -1, own, rows[:children], rows[children:], kept
    )
