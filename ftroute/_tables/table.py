"""A switch's table: its own address, and an entry for each tree that it is in."""

from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar, Self

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._tables.address import Address
from ftroute._tables.entry import EntryFields
from ftroute._tables.envelope import TABLE

_FIXED_NUMBERS = 6


class Presume(IntEnum):
    """When a packet takes the node beyond a dead link to be dead.

    Past the budget, all but NEVER do so at once. A build's name is a hash of the member's name too.
    """

    AT_SECOND_LINK = 0
    AT_FIRST_LINK = 1
    PAST_BUDGET = 2
    NEVER = 3
    READILY = 4
    """For even costs: at the second link whatever that costs, and at the first if it is cheap."""


@dataclass(frozen=True)
class SwitchTable:
    """Today's version. `read_table`, in _switch/legacy/tables.py, reads any."""

    header_version: ClassVar[int] = 3
    f: int
    k: int
    ports: int
    label_limit: int
    """The most labels that a header gathers before its packet gives up."""
    presume: Presume
    listed_tree: int | None
    """The tree of its component whose labels are exact for any number of failures."""
    address: Address
    entries: bytes
    """A frame for each tree."""

    @property
    def build(self) -> int:
        return self.address.build

    def pack(self) -> bytes:
        listed = 0 if self.listed_tree is None else self.listed_tree + 1
        numbers = [self.f, self.k, self.ports, self.label_limit, self.presume, listed]
        numbers += self.address.numbers()
        return TABLE.seal(self.build, numbers, [self.address.places, self.entries])

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        build, numbers, (places, entries) = TABLE.open(data)
        fixed = numbers[:_FIXED_NUMBERS]
        if len(numbers) <= _FIXED_NUMBERS or max(fixed) >= 2**24 or fixed[4] > max(Presume):
            raise FormatError("a table is damaged")
        f, k, ports, limit, presume, listed = fixed
        address = Address.from_record(build, numbers[_FIXED_NUMBERS:], places)
        tree = listed - 1 if listed else None
        return cls(f, k, ports, limit, Presume(presume), tree, address, entries)

    def read_entry(self, frame: bytes) -> EntryFields:
        return _kernel.read_entry(frame, self.ports)

    def own_address(self) -> bytes:
        return self.address.pack()

    def entries_by_tree(self) -> dict[int, bytes]:
        return _kernel.read_frames(self.entries, "a table")
