"""What each router says of itself: where it carries no transit, its own area, and its way out."""

from collections import defaultdict

import networkx as nx

from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats.link_state.database import (
    LEVEL_1,
    LEVEL_2,
    Advertisement,
    ScopedNode,
    by_number,
    spelt_areas,
)
from ftroute._readwrite.formats.link_state.repeats import Wire
from ftroute._wording import counted, examples

# The areas or levels of each router.
_Areas = defaultdict[str, set[str]]


def describe_routers(draft: Draft, advertisements: list[Advertisement], wires: list[Wire]) -> None:
    """Give attributes to the routers among the draft's nodes."""
    linked: _Areas = defaultdict(set)
    for wire in wires:
        for link in wire.links:
            linked[link.source].add(link.scope.area)
            linked[link.target].add(link.scope.area)
    # A router's bits count only in its first fragment.
    first: dict[ScopedNode, Advertisement] = {}
    for each in sorted(advertisements, key=lambda each: each.fragment):
        if not each.is_lan and each.node in draft.nodes:
            first.setdefault(each.scoped_node, each)
    routers = list(first.values())
    _mark_overload(draft, routers, linked)
    _mark_loopbacks(draft, routers, linked)
    _mark_unattached(draft, routers, linked, wires)


def _mark_overload(draft: Draft, routers: list[Advertisement], linked: _Areas) -> None:
    barred: _Areas = defaultdict(set)
    for each in routers:
        if each.is_overloaded:
            barred[each.node].add(each.scope.area)
    for router, areas in barred.items():
        if areas >= linked[router]:
            draft.nodes[router]["overload"] = True
        elif some := spelt_areas(areas & linked[router]):
            draft.nodes[router]["overload_in"] = some
    if barred and routers[0].scope.is_ospfv3:
        draft.notices.append(
            f"a clear R-bit or V6-bit is OSPFv3's overload bit, on "
            f"{counted(len(barred), 'router')}: {examples(barred)}"
        )


def _mark_loopbacks(draft: Draft, routers: list[Advertisement], linked: _Areas) -> None:
    """Traffic for a router goes to its ID, or else to another address that it advertises alone."""
    # Point-to-multipoint and PPP links advertise an interface's address alone too.
    interfaces = {adjacency.address for each in routers for adjacency in each.adjacencies}
    of_id: _Areas = defaultdict(set)
    of_others: _Areas = defaultdict(set)
    for each in routers:
        for address in each.host_routes if each.scope.area else ():
            if address == each.node:
                of_id[each.node].add(each.scope.area)
            elif address not in interfaces:
                of_others[each.node].add(each.scope.area)
    for router, areas in (of_others | of_id).items():
        # The backbone is the lowest area of all.
        if linked[router] and min(linked[router], key=by_number) not in areas:
            draft.nodes[router]["loopback_area"] = spelt_areas([min(areas, key=by_number)])


def _mark_unattached(
    draft: Draft, routers: list[Advertisement], linked: _Areas, wires: list[Wire]
) -> None:
    """A level-1 router leaves its area by the nearest router that sets the attached bit."""
    bits = {each.node: each.is_attached for each in routers if each.scope.area == LEVEL_1}
    ends = ((x.source, x.target) for wire in wires for x in wire.links if x.scope.area == LEVEL_1)
    unattached, stranded = [], []
    for area in nx.connected_components(nx.Graph(list(ends))):
        members = sorted(area & bits.keys())
        borders = [router for router in members if LEVEL_2 in linked[router]]
        clear = [router for router in borders if bits[router] is False]
        if any(bits[router] for router in members):
            unattached += clear
        if borders and clear == borders != members:
            stranded.append(next(router for router in members if LEVEL_2 not in linked[router]))
    for router in unattached:
        draft.nodes[router]["attached"] = False
    for each in routers:
        if each.scope.area == LEVEL_1 and each.is_overloaded and each.is_attached:
            draft.nodes[each.node]["attached"] = True
            draft.notices.append(
                f"{each.node} is overloaded and yet sets the attached bit; level-1 routers leave "
                "their area by it, as FRRouting's do and other makes may not"
            )
    if unattached:
        draft.notices.append(
            f"the attached bit is clear on {counted(len(unattached), 'router')} of both levels, so "
            f"level-1 routers leave their area by others: {examples(unattached)}"
        )
    if stranded:
        draft.unmodelled.append(
            f"{counted(len(stranded), 'level-1 area')} with no attached bit to lead routers out "
            f"({examples(stranded)})"
        )
