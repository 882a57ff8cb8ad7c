"""A wire is one link or LAN, though several levels, areas or processes list it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats.link_state.database import Scope
from ftroute._readwrite.formats.link_state.two_way import Link, paired
from ftroute._wording import counted, examples

# The interface address of each router on a LAN, or "".
_Members = dict[str, str]


@dataclass(slots=True)
class Wire:
    """Every listing of one link, all from the same end, and the lowest area's or level's first."""

    links: list[Link]

    def by_area(self) -> dict[str, Link]:
        first: dict[str, Link] = {}
        for link in self.links:
            first.setdefault(link.scope.area, link)
        return first


def wires_of(draft: Draft, links: list[Link]) -> list[Wire]:
    """`links` are in the order of their scopes."""
    wires: list[Wire] = []
    between: defaultdict[frozenset[str], list[Wire]] = defaultdict(list)
    lans = _Lans()
    for scope, of_scope in groupby(links, lambda link: link.scope):
        bundles: defaultdict[frozenset[str], list[Link]] = defaultdict(list)
        for link in lans.renamed(scope, list(of_scope)):
            bundles[frozenset((link.source, link.target))].append(link)
        for ends, bundle in bundles.items():
            known = between[ends]
            new = [Wire([link]) for link in (_add_repeats(known, bundle) if known else bundle)]
            known += new
            wires += new
    lans.tell(draft)
    return wires


def _addresses(link: Link) -> Hashable:
    """A link without addresses is like no other."""
    addresses = link.there.address, link.back.address
    return addresses if any(addresses) else id(link)


def _add_repeats(wires: list[Wire], links: list[Link]) -> list[Link]:
    """Add each link to the wire that it repeats, and return the others. All have the same ends."""
    scope, source = links[0].scope, wires[0].links[0].source
    links = [link if link.source == source else link.reversed() for link in links]
    here = [(wire, x) for wire in wires if (x := wire.by_area().get(scope.area))]
    elsewhere = [(wire, wire.links[0]) for wire in wires if scope.area not in wire.by_area()]
    # Routers may number one process differently.
    links = _add_alike(here, links, [_addresses, Link.metrics])
    # A wire at both levels is usual. One in two of OSPF's areas is not, so addresses must show it.
    loosely = [Link.metrics, lambda link: None] if scope.protocol == "IS-IS" else []
    return _add_alike(elsewhere, links, [_addresses, *loosely])


def _add_alike(
    known: list[tuple[Wire, Link]],
    links: list[Link],
    likenesses: Sequence[Callable[[Link], Hashable]],
) -> list[Link]:
    wire_of, added = {id(link): wire for wire, link in known}, set()
    for old, new in paired([link for _, link in known], links, likenesses):
        ends = (old.there.address, new.there.address), (old.back.address, new.back.address)
        if not _clash(ends):
            wire_of[id(old)].links.append(new)
            added.add(id(new))
    return [link for link in links if id(link) not in added]


def _clash(addresses: Iterable[tuple[str, str]]) -> bool:
    """Whether some router's address shows two listings to be of different interfaces."""
    return any(one and other and one != other for one, other in addresses)


@dataclass
class _Lans:
    """Each IS-IS level elects its own router to name a LAN, so one is known by its members."""

    names: dict[str, str] = field(default_factory=dict)
    """The name that each LAN keeps."""
    first: dict[str, tuple[Scope, _Members]] = field(default_factory=dict)
    of_router: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    doubtful: list[str] = field(default_factory=list)

    def renamed(self, scope: Scope, links: list[Link]) -> list[Link]:
        """One scope's links, with each LAN under the name that it had in an earlier scope."""
        if scope.protocol != "IS-IS":
            return links
        lans: defaultdict[str, _Members] = defaultdict(dict)
        for link in links:
            if link.there.is_lan:
                lans[link.target][link.source] = link.there.address
        taken = {self.names[lan] for lan in lans if lan in self.names}
        new = {lan: members for lan, members in lans.items() if lan not in self.names}
        matches = sorted(x for lan in new for x in self._matches(scope, lan, new[lan]))
        for _, lan, other in matches:
            if lan not in self.names and other not in taken:
                self.names[lan] = other
                taken.add(other)
        self.doubtful += dict.fromkeys(
            lan for _, lan, other in matches if lan not in self.names or other not in taken
        )
        for lan, members in new.items():
            if self.names.setdefault(lan, lan) == lan:
                self.first[lan] = scope, members
                for router in members:
                    self.of_router[router].append(lan)
        return [x._replace(target=self.names[x.target]) if x.there.is_lan else x for x in links]

    def _matches(
        self, scope: Scope, lan: str, members: _Members
    ) -> Iterable[tuple[tuple[int, int], str, str]]:
        """The earlier LANs that this may be, each with a rank by which the likeliest is least."""
        counts = Counter(other for router in members for other in self.of_router[router])
        for other, shared in counts.items():
            other_scope, others = self.first[other]
            addresses = [(members[x], others[x]) for x in members.keys() & others.keys()]
            proofs = sum(bool(one) and one == another for one, another in addresses)
            strangers = len(members) + len(others) - 2 * shared
            at_two_levels = other_scope.area != scope.area and (shared > 1 or proofs)
            if (at_two_levels or not strangers) and not _clash(addresses):
                yield (-proofs, strangers), lan, other

    def tell(self, draft: Draft) -> None:
        if joined := [f"{lan} is {name}" for lan, name in self.names.items() if lan != name]:
            draft.notices.append(
                f"took {counted(len(joined), 'LAN')} with two names for one wire, by the routers "
                f"on it: {examples(joined)}"
            )
        if self.doubtful:
            draft.notices.append(
                f"{counted(len(self.doubtful), 'LAN')} may be one wire with a LAN of the other "
                f"level that was kept apart, and so be no spare for it: {examples(self.doubtful)}"
            )
