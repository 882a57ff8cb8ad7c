"""A wire is one link, though several levels, areas or processes list it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable

from ftroute._readwrite.formats.link_state.database import (
    Scope,
)
from ftroute._readwrite.formats.link_state.two_way import Link


def without_repeats(links: list[Link]) -> list[Link]:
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
    links: list[Link], identity: Callable[[Link], Hashable], view: Callable[[Link], str]
) -> list[Link]:
    """Links of equal `identity` are parallel within one `view`, and repeats across views."""
    counts: Counter[Hashable] = Counter()
    first: dict[Hashable, Link] = {}
    for link in links:
        key = identity(link)
        counts[view(link), key] += 1
        first.setdefault((key, counts[view(link), key]), link)
    return list(first.values())


def _within_an_area(link: Link) -> Hashable:
    """A link's identity across processes, since routers may number one process differently."""
    ends = (link.source, link.there), (link.target, link.back)
    return link.scope.area, frozenset((node, x.address or x.metric) for node, x in ends)


def _across_areas(link: Link) -> Hashable:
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
