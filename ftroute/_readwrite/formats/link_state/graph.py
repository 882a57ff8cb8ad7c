"""The one step from advertisements to a topology, as a router takes it before finding paths."""

from collections import defaultdict

from ftroute._graph.igp import ISIS_LAST_RESORT, LEVEL_2_METRIC, OSPF_LAST_RESORT
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.formats.link_state.current import current
from ftroute._readwrite.formats.link_state.database import (
    LEVEL_1,
    LEVEL_2,
    Advertisement,
    Database,
    Scope,
    by_number,
    spelt_areas,
)
from ftroute._readwrite.formats.link_state.repeats import Wire, wires_of
from ftroute._readwrite.formats.link_state.routers import describe_routers
from ftroute._readwrite.formats.link_state.two_way import Link, TwoWayCheck
from ftroute._readwrite.formats.link_state.unmodelled import unmodelled
from ftroute._wording import counted, examples

# An IS-IS link with this metric is not used for routing at all (RFC 5305).
_UNUSABLE = 2**24 - 1


def fill_draft(database: Database) -> None:
    """Each link has a "metric" and a "reverse_metric". What is left out is told in notices."""
    draft = database.draft
    draft.is_link_state = True
    advertisements, gone = current(database)
    listed: defaultdict[Scope, list[Advertisement]] = defaultdict(list)
    for advertisement in advertisements:
        listed[advertisement.scope].append(advertisement)
    scopes = sorted(listed, key=lambda scope: (by_number(scope.area), scope))
    check = TwoWayCheck(gone)
    links = _without_lone_lans([link for scope in scopes for link in check.links(listed[scope])])
    _tell_of_damage(database, advertisements, links)
    check.tell(draft, links)
    _add_routers(draft, advertisements, links)

    links = _without_lone_lans(_usable(draft, links))
    wires = wires_of(draft, links)
    for wire in wires:
        link = wire.links[0]
        if link.there.is_lan:
            draft.nodes[link.target] = {"kind": "lan"}
        attributes = _attributes(wire, database)
        draft.add_link(link.source, link.target, attributes, link.there.line, False)
    if database.hostnames:
        draft.labels = {node: database.hostnames.get(node, node) for node in draft.nodes}
    _tell_of_routing(draft, scopes, links)
    draft.unmodelled += unmodelled(database, advertisements, wires)
    describe_routers(draft, advertisements, wires)


def _without_lone_lans(links: list[Link]) -> list[Link]:
    """A LAN with a single member joins nothing."""
    members: defaultdict[tuple[Scope, str], set[str]] = defaultdict(set)
    for link in links:
        if link.there.is_lan:
            members[link.scope, link.target].add(link.source)
    return [x for x in links if not x.there.is_lan or len(members[x.scope, x.target]) > 1]


def _add_routers(draft: Draft, advertisements: list[Advertisement], links: list[Link]) -> None:
    """A dead router's advertisement lingers, as does one under a router's old ID."""
    routers = dict.fromkeys(each.node for each in advertisements if not each.is_lan)
    if not routers:
        raise draft.error(
            0, "every router's advertisement is withdrawn or incomplete; is the dump cut short?"
        )
    linked = {end for link in links for end in (link.source, link.target)} or set(routers)
    draft.nodes.update((router, {}) for router in routers if router in linked)
    if lone := [router for router in routers if router not in linked]:
        draft.notices.append(
            f"left out {counted(len(lone), 'router')} that no other lists back, which may be down "
            f"or have a new ID: {examples(lone)}"
        )


def _tell_of_damage(
    database: Database, advertisements: list[Advertisement], links: list[Link]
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


def _usable(draft: Draft, links: list[Link]) -> list[Link]:
    if unusable := [link for link in links if _UNUSABLE in link.metrics()]:
        places = (f"{x.source} - {x.target} {x.scope.area}".strip() for x in unusable)
        draft.notices.append(
            f"left out {counted(len(unusable), 'link')} with the metric {_UNUSABLE}, which IS-IS "
            f"does not route over at that level: {examples(places)}"
        )
    return [link for link in links if _UNUSABLE not in link.metrics()]


def _attributes(wire: Wire, database: Database) -> Attributes:
    """The metrics are the lowest area's or level's. Any of them may give the capacity."""
    first, areas = wire.links[0], wire.by_area()
    attributes: Attributes = {"metric": first.there.metric, "reverse_metric": first.back.metric}
    if numbers := spelt_areas(areas):
        attributes["level" if first.scope.protocol == "IS-IS" else "area"] = numbers
    if LEVEL_1 in areas and (second := areas.get(LEVEL_2, first)).metrics() != first.metrics():
        attributes[LEVEL_2_METRIC], attributes[f"reverse_{LEVEL_2_METRIC}"] = second.metrics()
    for link in wire.links:
        for name, node, adjacency in (
            ("capacity", link.source, link.there),
            ("reverse_capacity", link.target, link.back),
        ):
            if rate := adjacency.capacity or database.capacities.get((node, adjacency.address)):
                attributes.setdefault(name, f"{rate / 1e6:.7g}Mbps")
    return attributes


def _tell_of_routing(draft: Draft, scopes: list[Scope], links: list[Link]) -> None:
    if len(scopes) > 1:
        has_several = len({scope.process for scope in scopes}) > 1
        names = (f"{x.area} of {x.process}" if has_several else x.area for x in scopes)
        draft.notices.append(f"read {len(scopes):,} areas or levels ({examples(names, 6)})")
    last_resort = ISIS_LAST_RESORT if scopes[0].protocol == "IS-IS" else OSPF_LAST_RESORT
    costly = dict.fromkeys(
        node
        for link in links
        for node, adjacency in ((link.source, link.there), (link.target, link.back))
        if adjacency.metric == last_resort
    )
    if costly:
        draft.notices.append(
            f"kept the max-metric of {counted(len(costly), 'router')}, so traffic leaves by such a "
            f"link only if there is no other way: {examples(costly)}"
        )
