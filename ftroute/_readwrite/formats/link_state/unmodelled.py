"""What a dump shows that changes real routes, and that a graph of routers and links cannot hold."""

from collections import defaultdict
from collections.abc import Iterator
from ipaddress import IPv4Network

from ftroute._graph.igp import OSPF_LAST_RESORT
from ftroute._readwrite.formats.link_state.database import (
    BACKBONE,
    Advertisement,
    Database,
    Scope,
    by_number,
    prefix_of,
)
from ftroute._readwrite.formats.link_state.repeats import Wire
from ftroute._wording import counted, examples


def unmodelled(
    database: Database, advertisements: list[Advertisement], wires: list[Wire]
) -> Iterator[str]:
    """Short noun phrases."""
    if ends := sum(each.virtual_links for each in advertisements):
        yield counted((ends + 1) // 2, "virtual link")
    scopes = {each.scope for each in advertisements}
    if stubs := {x.area for x in scopes & database.stub_areas} - {BACKBONE, ""}:
        yield f"stub {_listed(stubs)}, whose routers may follow a default route"
    if ranged := _areas_with_ranges(database, advertisements, scopes):
        yield f"address ranges that stand for several routers in {_listed(ranged)}"
    if uneven := sum(map(_differs_between_areas, wires)):
        yield f"the other costs of {counted(uneven, 'link')} in several areas"
    if borders := _costed_out_borders(advertisements):
        yield f"the costs that a max-metric border router may announce ({examples(borders)})"
    if processes := _separate_processes(advertisements):
        yield f"the borders between processes ({examples(processes)})"
    yield from sorted({phrase for each in advertisements for phrase in each.unmodelled})


def _listed(areas: set[str]) -> str:
    numbers = [area.partition(" ")[2] for area in sorted(areas, key=by_number)]
    more = f" and {len(numbers) - 4:,} more" if len(numbers) > 4 else ""
    return f"area{'s' * (len(numbers) > 1)} {', '.join(numbers[:4])}{more}"


def _areas_with_ranges(
    database: Database, advertisements: list[Advertisement], scopes: set[Scope]
) -> set[str]:
    """The areas that learn of some router's ID only as part of a shorter prefix."""
    homes: defaultdict[IPv4Network, set[str]] = defaultdict(set)
    for each in advertisements if database.summaries else ():
        if each.node in each.host_routes and (address := prefix_of(each.node, 32)):
            homes[address].add(each.scope.area)
    areas = set()
    for scope in scopes & database.summaries.keys():
        prefixes = database.summaries[scope]
        lengths = {prefix.prefixlen for prefix in prefixes}
        unlisted = (x for x in homes if scope.area not in homes[x] and x not in prefixes)
        if any(x.supernet(new_prefix=n) in prefixes for x in unlisted for n in lengths):
            areas.add(scope.area)
    return areas


def _differs_between_areas(wire: Wire) -> bool:
    is_ospf = wire.links[0].scope.protocol != "IS-IS"
    return is_ospf and len({link.metrics() for link in wire.by_area().values()}) > 1


def _costed_out_borders(advertisements: list[Advertisement]) -> list[str]:
    """FRRouting's give all their summaries one great cost, and other makes may be told to."""
    areas: defaultdict[str, set[str]] = defaultdict(set)
    costed_out = set()
    for each in advertisements:
        if each.adjacencies and not each.is_lan and each.scope.protocol != "IS-IS":
            areas[each.node].add(each.scope.area)
            if all(x.metric == OSPF_LAST_RESORT for x in each.adjacencies):
                costed_out.add(each.node)
    return sorted(router for router in costed_out if len(areas[router]) > 1)


def _separate_processes(advertisements: list[Advertisement]) -> list[str]:
    """Those in which one router says different things of one area. Others may be one process."""
    views: defaultdict[tuple[str, str], dict[str, set[object]]] = defaultdict(dict)
    if len({each.scope.process for each in advertisements}) > 1:
        for each in advertisements:
            if each.adjacencies:
                said = views[each.node, each.scope.area].setdefault(each.scope.process, set())
                said.update((x.neighbour, x.metric, each.is_overloaded) for x in each.adjacencies)
    differing = (view for view in views.values() if len(set(map(frozenset, view.values()))) > 1)
    return sorted({process for view in differing for process in view})
