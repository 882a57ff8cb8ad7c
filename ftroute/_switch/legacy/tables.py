"""Read tables and addresses of versions 1 and 2 into today's values."""

from dataclasses import dataclass, replace
from typing import Self

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._tables.address import Address
from ftroute._tables.entry import EntryFields, PortRow
from ftroute._tables.envelope import TABLE, as_bytes, version_of
from ftroute._tables.table import Presume, SwitchTable

_FIXED_NUMBERS = 8


class TableOfVersion2(SwitchTable):
    """Only its entries differ from today's."""

    header_version = 2

    def read_entry(self, frame: bytes) -> EntryFields:
        return _kernel.read_entry_of_version_2(frame, self.ports)


@dataclass(frozen=True)
class TableOfVersion1(SwitchTable):
    """It has no escape records and no listed tree."""

    header_version = 2
    stored_address: bytes

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        build, numbers, (stored, entries) = TABLE.open(data)
        if len(numbers) != 5 or max(numbers) >= 2**32:
            raise FormatError("a table is damaged")
        # The fourth number is a hop limit. A switch takes that from each tree's size instead.
        f, k, ports, _, label_limit = numbers
        address = read_address(stored, build)
        return cls(f, k, ports, label_limit, Presume.NEVER, None, address, entries, stored)

    def read_entry(self, frame: bytes) -> EntryFields:
        return _read_entry(frame, self.ports)

    def own_address(self) -> bytes:
        return self.stored_address


_OLD_TABLES: dict[int, type[SwitchTable]] = {1: TableOfVersion1, 2: TableOfVersion2}


def read_table(data: bytes) -> SwitchTable:
    """A table of any version."""
    version = version_of(as_bytes(data, TABLE.what))
    return _OLD_TABLES.get(version, SwitchTable).unpack(data)


def read_address(data: bytes, build: int) -> Address:
    """An address of any version. In version 1 its places are not packed."""
    address = Address.unpack(data, build)
    if version_of(data) == 1:
        return replace(address, places=_kernel.pack_places(address.places))
    return address


def _read_entry(data: bytes, port_count: int) -> EntryFields:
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
