"""The one step from advertisements to a topology, as a router takes it before finding paths."""

from collections import defaultdict
from collections.abc import Iterable

from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.formats.link_state.current import current, of_one_network
from ftroute._readwrite.formats.link_state.database import (
    Advertisement,
    Database,
    Scope,
)
from ftroute._readwrite.formats.link_state.repeats import without_repeats
from ftroute._readwrite.formats.link_state.two_way import Link, TwoWayCheck
from ftroute._wording import counted, examples

# With this on its links a router is still used where there is no other way (RFC 6987, RFC 5305).
_LAST_RESORT = {"OSPF": 2**16 - 1, "OSPFv3": 2**16 - 1, "IS-IS": 2**24 - 2}
# An IS-IS link with this metric is not used for routing at all (RFC 5305).
_UNUSABLE = 2**24 - 1


def fill_draft(database: Database) -> None:
    """Each link has a "metric" and a "reverse_metric". What is left out is told in notices."""
    draft = database.draft
    draft.is_link_state = True
    advertisements = current(of_one_network(database))
    scopes: defaultdict[Scope, list[Advertisement]] = defaultdict(list)
    for advertisement in advertisements:
        scopes[advertisement.scope].append(advertisement)
    check = TwoWayCheck()
    links = without_repeats([x for scope in sorted(scopes) for x in check.links(scopes[scope])])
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
    kept = [link for link in links if _UNUSABLE not in (link.there.metric, link.back.metric)]
    if unusable := len(links) - len(kept):
        draft.notices.append(
            f"left out {counted(unusable, 'link')} with the metric {_UNUSABLE}, which IS-IS does "
            "not route over"
        )
    return kept


def _attributes(link: Link, database: Database) -> Attributes:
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


def _tell_of_routing(draft: Draft, advertisements: list[Advertisement], links: list[Link]) -> None:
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
