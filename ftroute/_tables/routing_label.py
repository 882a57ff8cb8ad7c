"""What a source holds in order to forbid a link."""

from dataclasses import dataclass
from typing import Self

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._tables.envelope import ROUTING_LABEL

LONGEST_STORED_LIST = 512
"""In bytes. For a longer label of the listed tree, tables and headers hold only a stub."""


@dataclass(frozen=True, slots=True)
class Loan:
    """A label in the listed tree that a packet cannot bring to its source.

    Either it is that of a hub's port, and a forbidden link leads to a node that holds it. Or it is
    too long for a table, and then `hub` is its tree and the port is 0.
    """

    hub: int
    port: int
    label: bytes


@dataclass(frozen=True, slots=True)
class RoutingLabel:
    build: int
    links: tuple[bytes, ...]
    """For each link, a frame with its label in each tree."""
    loans: tuple[Loan, ...] = ()

    def pack(self) -> bytes:
        numbers = [number for loan in self.loans for number in (loan.hub, loan.port)]
        strings = [*self.links, *(loan.label for loan in self.loans)]
        return ROUTING_LABEL.seal(self.build, numbers, strings)

    @classmethod
    def unpack(cls, data: bytes, build: int | None = None) -> Self:
        """Version 1 is the same, with one link and no loans."""
        build, numbers, strings = ROUTING_LABEL.open(data, build)
        links = len(strings) - len(numbers) // 2
        if links < 0 or len(numbers) % 2:
            raise FormatError(f"{ROUTING_LABEL.what} is damaged")
        loans = map(Loan, numbers[::2], numbers[1::2], strings[links:])
        return cls(build, tuple(strings[:links]), tuple(loans))

    def by_tree(self) -> dict[int, tuple[bytes, ...]]:
        """The links' labels in each tree."""
        labels: dict[int, list[bytes]] = {}
        for frames in self.links:
            for tree, label in _kernel.read_frames(frames, ROUTING_LABEL.what).items():
                labels.setdefault(tree, []).append(label)
        return {tree: tuple(some) for tree, some in labels.items()}
