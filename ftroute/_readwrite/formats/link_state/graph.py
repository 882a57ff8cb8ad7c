"""The one step from advertisements to a topology, as a router takes it before finding paths.

A link counts only if each end lists the other: the two-way check of RFC 2328, section 16.1.
"""

import ipaddress
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.formats.link_state.database import (
    Adjacency,
    Advertisement,
    Database,
    Scope,
)
from ftroute._wording import counted, examples, quoted

# With this on its links a router is still used where there is no other way (RFC 6987, RFC 5305).
_LAST_RESORT = {"OSPF": 2**16 - 1, "OSPFv3": 2**16 - 1, "IS-IS": 2**24 - 2}
# An IS-IS link with this metric is not used for routing at all (RFC 5305).
_UNUSABLE = 2**24 - 1

_Arcs = dict[tuple[str, str], list[Adjacency]]


class _Link(NamedTuple):
    """A link that has passed the two-way check. If one end is a LAN, that end is the target."""

    scope: Scope
    source: str
    target: str
    there: Adjacency
    back: Adjacency


def fill_draft(database: Database) -> None:
    """Each link has a "metric" and a "reverse_metric". What is left out is told in notices."""
    draft = database.draft
    draft.is_link_state = True
    advertisements = _current(_of_one_network(database))
    scopes: defaultdict[Scope, list[Advertisement]] = defaultdict(list)
    for advertisement in advertisements:
        scopes[advertisement.scope].append(advertisement)
    check = _TwoWayCheck()
    links = _without_repeats([x for scope in sorted(scopes) for x in check.links(scopes[scope])])
    _tell_of_damage(database, advertisements, links)
    check.tell(draft, links)
    links = _usable(draft, links)

    for each in advertisements:
        if not each.is_lan:
            node = draft.nodes.setdefault(each.node, {})
            if each.is_overloaded:
                node["overload"] = True
    for link in links:
        if link.there.is_lan:
            draft.nodes[link.target] = {"kind": "lan"}
        draft.add_link(
            link.source, link.target, _attributes(link, database), link.there.line, False
        )
    if database.hostnames:
        draft.labels = {node: database.hostnames.get(node, node) for node in draft.nodes}
    _tell_of_routing(draft, advertisements, links)


def _of_one_network(database: Database) -> list[Advertisement]:
    """The advertisements of one VRF and one version of the protocol, by choice the default VRF."""
    routers = (x.scope for x in database.advertisements if x.has_body and not x.is_lan)
    networks = list(dict.fromkeys((scope.protocol, scope.vrf) for scope in routers))
    chosen = min(networks, key=lambda network: network[1] != "default")
    if others := [" in the VRF ".join(network) for network in networks if network != chosen]:
        database.draft.notices.append(
            f"read {chosen[0]} in the VRF {quoted(chosen[1])}, and left out {examples(others)}; "
            "print another alone to read it"
        )
    return [x for x in database.advertisements if (x.scope.protocol, x.scope.vrf) == chosen]


def _current(advertisements: list[Advertisement]) -> list[Advertisement]:
    """The newest of each advertisement, unless withdrawn. A summary may add the overload bit."""
    newest: dict[tuple[Scope, str, str], Advertisement] = {}
    overloaded = set()
    for each in advertisements:
        key = each.scope, each.node, each.fragment
        if each.is_overloaded:
            overloaded.add((key, each.sequence))
        if each.has_body or each.is_withdrawn:
            newest[key] = max(each, newest.get(key, each), key=_freshness)
    for key, each in newest.items():
        each.is_overloaded = (key, each.sequence) in overloaded
    return [each for each in newest.values() if not each.is_withdrawn]


def _freshness(each: Advertisement) -> tuple[int, bool, bool, int]:
    return each.sequence, each.is_withdrawn, each.is_whole, len(each.adjacencies)


def _tell_of_damage(
    database: Database, advertisements: list[Advertisement], links: list[_Link]
) -> None:
    draft = database.draft
    if database.unreadable:
        draft.notices.append(
            f"{draft.where(database.unreadable[0])}: could not read "
            f"{counted(len(database.unreadable), 'advertisement')}; is the dump cut short?"
        )
    if broken := [each for each in advertisements if not each.is_whole]:
        draft.notices.append(
            f"{draft.where(broken[0].line)}: could not read all the links of "
            f"{counted(len(broken), 'advertisement')}, which may be cut short: "
            f"{examples(each.node for each in broken)}"
        )
    for link in links:
        # A metric that was cut off in the middle still reads as a number.
        is_last = database.open_line in (link.there.line, link.back.line)
        if is_last and link.there.metric != link.back.metric:
            draft.notices.append(
                f"{draft.where(database.open_line)}: the file stops at this link, with no line "
                "end; check that its metric is whole"
            )


class _TwoWayCheck:
    def __init__(self) -> None:
        self._one_way: dict[tuple[str, str], None] = {}
        self._silent: dict[str, None] = {}
        """Routers that others list, and that have no advertisement."""
        self._inferred: set[str] = set()
        """LANs that routers list, and that have no advertisement."""

    def links(self, advertisements: list[Advertisement]) -> Iterator[_Link]:
        """The links that both ends list, among the advertisements of one scope."""
        speakers = {each.node for each in advertisements}
        lans = {each.node for each in advertisements if each.is_lan}
        arcs: _Arcs = {}
        for each in advertisements:
            for adjacency in each.adjacencies:
                if adjacency.neighbour != each.node:
                    arcs.setdefault((each.node, adjacency.neighbour), []).append(adjacency)
        scope, done = advertisements[0].scope, set()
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
                yield from (_Link(scope, node, neighbour, x, Adjacency(node, 0)) for x in there)
            else:
                if len(there) > len(back):
                    self._one_way[node, neighbour] = None
                if (neighbour, node) not in done and neighbour not in lans:
                    done.add((node, neighbour))
                    yield from (_Link(scope, node, neighbour, *x) for x in _paired(there, back))

    def tell(self, draft: Draft, links: list[_Link]) -> None:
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


def _paired(there: list[Adjacency], back: list[Adjacency]) -> list[tuple[Adjacency, Adjacency]]:
    """The two directions of each parallel link: by subnet, else by metric, else in order."""
    if len(there) == len(back) == 1:
        return [(there[0], back[0])]
    opposites: dict[int, Adjacency] = {}
    for likeness in _LIKENESSES:
        waiting: defaultdict[Hashable, deque[Adjacency]] = defaultdict(deque)
        for adjacency in back:
            waiting[likeness(adjacency)].append(adjacency)
        for index, adjacency in enumerate(there):
            if index not in opposites and (alike := waiting.get(likeness(adjacency))):
                opposites[index] = alike.popleft()
        taken = set(map(id, opposites.values()))
        back = [adjacency for adjacency in back if id(adjacency) not in taken]
    return [(there[index], opposites[index]) for index in sorted(opposites)]


def _without_repeats(links: list[_Link]) -> list[_Link]:
    """A link at both of IS-IS's levels is one link, and level 1 is preferred, as routers do.

    Each level may name a LAN differently, so one is known by its members. With a single member it
    joins nothing.
    """
    members: defaultdict[tuple[Scope, str], set[str]] = defaultdict(set)
    for link in links:
        if link.there.is_lan:
            members[link.scope, link.target].add(link.source)
    lans = _names_across_levels(members)
    links = [
        link._replace(target=lans[link.scope, link.target]) if link.there.is_lan else link
        for link in links
        if not link.there.is_lan or len(members[link.scope, link.target]) > 1
    ]
    links = _deduplicated(links, _within_an_area, lambda link: link.scope.process)
    return _deduplicated(links, _across_areas, lambda link: link.scope.area)


def _deduplicated(
    links: list[_Link], identity: Callable[[_Link], Hashable], view: Callable[[_Link], str]
) -> list[_Link]:
    """Links of equal `identity` are parallel within one `view`, and repeats across views."""
    counts: Counter[Hashable] = Counter()
    first: dict[Hashable, _Link] = {}
    for link in links:
        key = identity(link)
        counts[view(link), key] += 1
        first.setdefault((key, counts[view(link), key]), link)
    return list(first.values())


def _within_an_area(link: _Link) -> Hashable:
    """A link's identity across processes, since routers may number one process differently."""
    ends = (link.source, link.there), (link.target, link.back)
    return link.scope.area, frozenset((node, x.address or x.metric) for node, x in ends)


def _across_areas(link: _Link) -> Hashable:
    """A link's identity across areas. OSPF's links without addresses are never taken for one."""
    ends = frozenset(((link.source, link.there.address), (link.target, link.back.address)))
    is_told_apart = link.there.address or link.scope.protocol == "IS-IS"
    return ends, None if is_told_apart else link.scope.area


def _names_across_levels(
    members: dict[tuple[Scope, str], set[str]],
) -> dict[tuple[Scope, str], str]:
    first: dict[Hashable, str] = {}
    counts: Counter[Hashable] = Counter()
    known: dict[str, str] = {}
    for (scope, lan), routers in members.items():
        group = frozenset(routers) if scope.protocol == "IS-IS" else lan
        counts[scope, group] += 1
        known.setdefault(lan, first.setdefault((group, counts[scope, group]), lan))
    return {(scope, lan): known[lan] for scope, lan in members}


def _usable(draft: Draft, links: list[_Link]) -> list[_Link]:
    kept = [link for link in links if _UNUSABLE not in (link.there.metric, link.back.metric)]
    if unusable := len(links) - len(kept):
        draft.notices.append(
            f"left out {counted(unusable, 'link')} with the metric {_UNUSABLE}, which IS-IS does "
            "not route over"
        )
    return kept


def _attributes(link: _Link, database: Database) -> Attributes:
    attributes: Attributes = {"metric": link.there.metric, "reverse_metric": link.back.metric}
    if link.scope.area:
        word, _, number = link.scope.area.partition(" ")
        attributes[word] = number
    for name, node, adjacency in (
        ("capacity", link.source, link.there),
        ("reverse_capacity", link.target, link.back),
    ):
        if rate := adjacency.capacity or database.capacities.get((node, adjacency.address)):
            attributes[name] = f"{rate / 1e6:.7g}Mbps"
    return attributes


def _tell_of_routing(draft: Draft, advertisements: list[Advertisement], links: list[_Link]) -> None:
    if len(scopes := sorted({each.scope for each in advertisements})) > 1:
        draft.notices.append(
            f"joined {len(scopes):,} areas or levels into one graph ({_names_of(scopes)}); "
            "real routes between areas may differ from its shortest paths"
        )
    if virtual := sum(each.virtual_links for each in advertisements):
        draft.notices.append(
            f"left out {counted(virtual, 'end')} of virtual links, which run over other links"
        )
    costly = dict.fromkeys(
        node
        for link in links
        for node, adjacency in ((link.source, link.there), (link.target, link.back))
        if adjacency.metric == _LAST_RESORT[link.scope.protocol]
    )
    if costly:
        draft.notices.append(
            f"kept the max-metric of {counted(len(costly), 'router')}, so traffic leaves by such a "
            f"link only if there is no other way: {examples(costly)}"
        )


def _names_of(scopes: Iterable[Scope]) -> str:
    has_several = len({scope.process for scope in scopes}) > 1
    return examples((f"{x.area} of {x.process}" if has_several else x.area for x in scopes), 6)
