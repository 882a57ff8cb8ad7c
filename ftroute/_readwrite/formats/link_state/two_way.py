"""A link counts only if each end lists the other: the two-way check of RFC 2328, section 16.1."""

import ipaddress
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeVar

from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats.link_state.database import (
    Adjacency,
    Advertisement,
    Scope,
    ScopedNode,
)
from ftroute._wording import counted, examples, quoted

_Arcs = dict[tuple[str, str], list[Adjacency]]
_T = TypeVar("_T")


class Link(NamedTuple):
    """A link that has passed the two-way check. If one end is a LAN, that end is the target."""

    scope: Scope
    source: str
    target: str
    there: Adjacency
    back: Adjacency

    def metrics(self) -> tuple[int, int]:
        return self.there.metric, self.back.metric

    def reversed(self) -> "Link":
        return Link(self.scope, self.target, self.source, self.back, self.there)


class TwoWayCheck:
    def __init__(self, gone: set[ScopedNode]) -> None:
        self._gone = gone
        """Routers and LANs whose advertisements are there, and do not count."""
        self._one_way: dict[tuple[str, str], None] = {}
        self._silent: dict[str, None] = {}
        """Routers that others list, and that have no advertisement."""
        self._inferred: set[str] = set()
        """LANs that routers list, and that have no advertisement."""

    def links(self, advertisements: list[Advertisement]) -> Iterator[Link]:
        """The links that both ends list, among the advertisements of one scope."""
        speakers = {each.node for each in advertisements}
        lans = {each.node for each in advertisements if each.is_lan}
        scope, done = advertisements[0].scope, set()
        arcs: _Arcs = {}
        for each in advertisements:
            for adjacency in each.adjacencies:
                if (
                    adjacency.neighbour != each.node
                    and (scope, adjacency.neighbour) not in self._gone
                ):
                    arcs.setdefault((each.node, adjacency.neighbour), []).append(adjacency)
        for (node, neighbour), there in arcs.items():
            back = arcs.get((neighbour, node), [])
            if neighbour not in speakers and not there[0].is_lan:
                self._silent[neighbour] = None
            elif node in lans:
                if not back:
                    self._one_way[node, neighbour] = None
            elif there[0].is_lan and (back or neighbour not in speakers):
                if not back:
                    self._inferred.add(neighbour)
                yield from (Link(scope, node, neighbour, x, Adjacency(node, 0)) for x in there)
            else:
                if len(there) > len(back):
                    self._one_way[node, neighbour] = None
                if (neighbour, node) not in done and neighbour not in lans:
                    done.add((node, neighbour))
                    yield from (Link(scope, node, neighbour, *x) for x in _directions(there, back))

    def tell(self, draft: Draft, links: list[Link]) -> None:
        if self._silent:
            lack = (
                f"{counted(len(self._silent), 'router')} that others list but whose own "
                f"advertisement is missing ({examples(self._silent)})"
            )
            if not links:
                raise draft.error(
                    0, f"no link is listed from both ends, with {lack}; is the dump cut short?"
                )
            draft.notices.append(f"left out {lack}; is the dump cut short?")
        if not links:
            draft.notices.append("no two routers list each other; is this the whole database?")
        if self._one_way:
            first = " to ".join(map(quoted, next(iter(self._one_way))))
            draft.notices.append(
                f"left out {counted(len(self._one_way), 'link')} listed one way only, as routers "
                f"do, such as {first}; the network was changing, or the dump is cut short"
            )
        if self._inferred:
            draft.notices.append(
                f"the advertisement is missing for {counted(len(self._inferred), 'LAN')}, so took "
                f"the members from the routers' own ({examples(sorted(self._inferred))}); the dump "
                "is cut short, or lacks OSPF's network advertisements"
            )


def _subnet(adjacency: Adjacency, host_bits: int) -> Hashable:
    """An unnumbered interface has an index in place of an address, and is like no other."""
    with suppress(ValueError):
        if (address := int(ipaddress.IPv4Address(adjacency.address))) >> 24:
            return address >> host_bits
    return id(adjacency)


_LIKENESSES: list[Callable[[Adjacency], Hashable]] = [
    *(partial(_subnet, host_bits=bits) for bits in (1, 2, 3, 4, 8)),
    lambda adjacency: (adjacency.metric, adjacency.capacity),
    lambda adjacency: adjacency.metric,
    lambda adjacency: None,
]


def _directions(there: list[Adjacency], back: list[Adjacency]) -> list[tuple[Adjacency, Adjacency]]:
    """The two directions of each parallel link: by subnet, else by metric, else in order."""
    if len(there) == len(back) == 1:
        return [(there[0], back[0])]
    return paired(there, back, _LIKENESSES)


def paired(
    some: list[_T], others: list[_T], likenesses: Sequence[Callable[[_T], Hashable]]
) -> list[tuple[_T, _T]]:
    """Pair those that are alike in the first of `likenesses`, then the rest by the next."""
    partners: dict[int, _T] = {}
    for likeness in likenesses:
        waiting: defaultdict[Hashable, deque[_T]] = defaultdict(deque)
        for other in others:
            waiting[likeness(other)].append(other)
        for index, each in enumerate(some):
            if index not in partners and (alike := waiting.get(likeness(each))):
                partners[index] = alike.popleft()
        taken = set(map(id, partners.values()))
        others = [other for other in others if id(other) not in taken]
    return [(some[index], partners[index]) for index in sorted(partners)]
