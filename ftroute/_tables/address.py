"""A node's address: its place in each tree that it is in (kernel/tables/places.cpp)."""

from dataclasses import dataclass
from typing import Self

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._tables.envelope import ADDRESS

Directions = tuple[int, ...]
"""For each hub above a node that keeps no record of the way to it: the port to take there, then f
ports that lead to copies of that port's label. Empty but for balanced tables."""


@dataclass(frozen=True, slots=True)
class Address:
    build: int
    node: int
    places: bytes
    """Packed. In a table they have their trees' spans, which only a source needs."""
    directions: dict[int, Directions]
    """By tree."""

    def numbers(self) -> list[int]:
        numbers = [self.node]
        for tree, ports in self.directions.items():
            numbers += tree, len(ports), *ports
        return numbers

    def pack(self) -> bytes:
        return ADDRESS.seal(self.build, self.numbers(), [_kernel.without_spans(self.places)])

    @classmethod
    def unpack(cls, data: bytes, build: int) -> Self:
        _, numbers, (places,) = ADDRESS.open(data, build)
        return cls.from_record(build, numbers, places)

    @classmethod
    def from_record(cls, build: int, numbers: list[int], places: bytes) -> Self:
        directions = {}
        at = 1
        while at + 1 < len(numbers):
            tree, past = numbers[at], at + 2 + numbers[at + 1]
            directions[tree], at = tuple(numbers[at + 2 : past]), past
        if at != len(numbers):
            raise FormatError("an address is damaged")
        return cls(build, numbers[0], places, directions)
