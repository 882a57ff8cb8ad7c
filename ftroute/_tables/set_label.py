"""What a source holds in order to forbid a node, or a whole set: a share for each tree."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._tables.envelope import SET_LABEL
from ftroute._tables.routing_label import Loan, RoutingLabel

_DAMAGED = f"{SET_LABEL.what} is damaged"


@dataclass(frozen=True, slots=True)
class Share:
    """A forbidden set within one tree."""

    labels: tuple[bytes, ...] = ()
    outside: tuple[int, ...] = ()
    """The top node of each fragment that the source has no way into."""
    loans: tuple[Loan, ...] = ()

    @classmethod
    def union(cls, shares: Sequence[Self]) -> Self:
        return cls(
            tuple({label: None for share in shares for label in share.labels}),
            tuple({top: None for share in shares for top in share.outside}),
            tuple({loan: None for share in shares for loan in share.loans}),
        )

    def pack(self) -> bytes:
        numbers = [number for loan in self.loans for number in (loan.hub, loan.port)]
        strings = [*(loan.label for loan in self.loans), *self.labels]
        return _kernel.pack_record([len(self.loans), *numbers, *self.outside], strings)

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        numbers, strings = _kernel.unpack_record(data, 0, SET_LABEL.what)
        if not numbers or max(numbers) >= 2**24:
            raise FormatError(_DAMAGED)
        lent, *rest = numbers
        if len(rest) < 2 * lent or len(strings) < lent:
            raise FormatError(_DAMAGED)
        loans = tuple(map(Loan, rest[::2], rest[1::2], strings[:lent]))
        return cls(tuple(strings[lent:]), tuple(rest[2 * lent :]), loans)


@dataclass(frozen=True, slots=True)
class SetLabel:
    build: int
    source: int | None
    """The one node that it serves, or None if it serves any."""
    shares: Mapping[int, bytes]
    """By tree, each packed. A packet needs only a few of them."""

    def pack(self) -> bytes:
        numbers = [0 if self.source is None else self.source + 1, *self.shares]
        return SET_LABEL.seal(self.build, numbers, list(self.shares.values()))

    @classmethod
    def unpack(cls, data: bytes, build: int) -> Self:
        _, numbers, shares = SET_LABEL.open(data, build)
        if len(numbers) != 1 + len(shares):
            raise FormatError(_DAMAGED)
        source, *trees = numbers
        return cls(build, source - 1 if source else None, dict(zip(trees, shares, strict=True)))


class ForbiddenSet:
    """All that a source was given: any mixture of set labels and links' routing labels."""

    def __init__(self, build: int, labels: Iterable[bytes]) -> None:
        self._sets: list[SetLabel] = []
        self._links: list[tuple[dict[int, tuple[bytes, ...]], tuple[Loan, ...]]] = []
        self._shares: dict[int, Share] = {}
        for label in labels:
            if label.startswith(SET_LABEL.kind):
                self._sets.append(SetLabel.unpack(label, build))
            else:
                link = RoutingLabel.unpack(label, build)
                self._links.append((link.by_tree(), link.loans))
        self.trees = set[int]().union(*(x.shares for x in self._sets), *(x for x, _ in self._links))
        """Those that have any of the set's links."""
        self.sources = {each.source for each in self._sets} - {None}

    def share(self, tree: int) -> Share:
        if tree not in self._shares:
            shares = [Share.unpack(x.shares[tree]) for x in self._sets if tree in x.shares]
            shares += [Share(labels[tree]) for labels, _ in self._links if tree in labels]
            self._shares[tree] = Share.union(shares)
        return self._shares[tree]

    def loans(self, listed_tree: int) -> list[Loan]:
        """Those of one component's listed tree. In another's, they would name other links."""
        lent = list(self.share(listed_tree).loans)
        for labels, loans in self._links:
            if listed_tree in labels:
                lent += [loan for loan in loans if loan.port or loan.hub == listed_tree]
        return list(dict.fromkeys(lent))
