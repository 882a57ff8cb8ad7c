"""IS-IS's link-state packets (LSPs) as advertisements, whichever way they were printed.

An LSP's ID, such as r1.02-00, is a system, a pseudo-node and a fragment. Pseudo-node 00 is the
router itself, and any other is a LAN for which it speaks.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from ftroute._notation.spelling import plain
from ftroute._readwrite.formats.link_state.database import (
    LEVEL_1,
    Adjacency,
    Advertisement,
    Database,
    Scope,
    ScopedNode,
    lan_name,
)
from ftroute._readwrite.formats.link_state.system_ids import match_in_order
from ftroute._wording import counted, quoted

LSP_ID = r"(\S{1,255})\.([0-9A-Fa-f]{2})-([0-9A-Fa-f]{2})"
SYSTEM_ID = re.compile(r"[0-9A-Fa-f]{4}\.[0-9A-Fa-f]{4}\.[0-9A-Fa-f]{4}")

# A link may be listed in several styles of metric. The first here that a node uses counts.
WIDE, DIGEST, NARROW = range(3)
# With multi-topology (RFC 5120), each topology has its own links, metrics and bits.
STANDARD = "standard"
_IPV6 = "IPv6"
_TOPOLOGIES = dict.fromkeys(("", "0", "standard", "ipv4", "ipv4unicast"), STANDARD)
_TOPOLOGIES |= dict.fromkeys(("2", "ipv6", "ipv6unicast"), _IPV6)
# Cisco and FRRouting cut a name to this length in an LSP's ID.
_CUT_NAME = 14
_MOST_COMPARED = 100

# The routers that each way of naming a neighbour may stand for.
_Aliases = dict[str, set[str]]


@dataclass(kw_only=True)
class Lsp(Advertisement):
    """Its `node` is the system as printed, until `add_packets` names it and gives it its links."""

    pseudonode: str
    listing: int = 0
    """Which of the file's databases it stands in, counted by their headings."""
    hostname: str = ""
    has_body: bool = False
    neighbours: dict[tuple[str, int], list[Adjacency]] = field(default_factory=dict)
    """By topology and style. Each is as printed: a system and a pseudo-node, such as r2.00."""
    bits: dict[str, tuple[bool, bool]] = field(default_factory=dict)
    """The attached and overload bits of each topology. The standard one's are in the heading."""

    def add_neighbour(self, topology: str, style: int, adjacency: Adjacency) -> None:
        self.neighbours.setdefault((_topology(topology), style), []).append(adjacency)

    def set_bits(self, topology: str, *, attached: bool, overload: bool) -> None:
        self.bits[_topology(topology)] = attached, overload

    def note_down_bit(self) -> None:
        """Note a prefix that came from a higher level (RFC 5302)."""
        if self.scope.area == LEVEL_1:
            self.unmodelled.add("routes leaked from level 2 into level 1")


def _topology(spelt: str) -> str:
    """One name for a topology, whether it is printed by name or by number."""
    return _TOPOLOGIES.get(plain(spelt), plain(spelt)[:30])


def add_packets(packets: list[Lsp], hostnames: dict[str, str], database: Database) -> None:
    """`hostnames` are those that the file gives by system ID."""
    routers = _name_routers(packets, hostnames, database)
    aliases = _aliases(packets, routers, hostnames)
    _match_system_ids(packets, routers, aliases, database)
    for packet, router in zip(packets, routers, strict=True):
        packet.node = _node(router, packet.pseudonode)
        packet.is_lan = packet.pseudonode != "00"
    _choose_links(packets)
    for packet in packets:
        database.add(packet)
    _resolve_neighbours(packets, aliases, database)


def _choose_links(packets: list[Lsp]) -> None:
    """Give each packet the links and bits of one topology for each VRF, by choice the standard."""
    topologies: defaultdict[str, set[str]] = defaultdict(set)
    styles: defaultdict[tuple[ScopedNode, int, str], set[int]] = defaultdict(set)
    for packet in packets:
        for topology, style in packet.neighbours:
            styles[packet.scoped_node, packet.listing, topology].add(style)
            if not packet.is_lan:
                topologies[packet.scope.vrf].add(topology)
    chosen = {
        vrf: min(names, key=lambda name: (name != STANDARD, name != _IPV6, name))
        for vrf, names in topologies.items()
    }
    for packet in packets:
        # A LAN lists its members once, for all topologies.
        topology = STANDARD if packet.is_lan else chosen.get(packet.scope.vrf, STANDARD)
        style = min(styles[packet.scoped_node, packet.listing, topology], default=WIDE)
        packet.adjacencies = packet.neighbours.get((topology, style), [])
        if topology != STANDARD and topology in packet.bits:
            packet.is_attached, packet.is_overloaded = packet.bits[topology]
        others = {name for name, _ in packet.neighbours if name != topology}
        packet.unmodelled.update(f"another topology ({name})" for name in others)


def _node(router: str, pseudonode: str) -> str:
    return router if pseudonode == "00" else lan_name(f"{router}.{pseudonode.lower()}")


def _folded(system: str) -> str:
    return system.lower() if SYSTEM_ID.fullmatch(system) else system


def _name_routers(packets: list[Lsp], hostnames: dict[str, str], database: Database) -> list[str]:
    """Each packet's router. Only the first fragment has the whole name, and the rest follow it."""
    for packet in packets:
        if packet.is_withdrawn:
            # The name in a purge is that of the router that purged it (RFC 6232).
            packet.hostname = ""
    known = hostnames | {_folded(x.node): x.hostname for x in reversed(packets) if x.hostname}
    routers = []
    seen = set()
    for packet in packets:
        system = _folded(packet.node)
        router = known[system] = packet.hostname or known.get(system, system)
        routers.append(router)
        place = packet.listing, router, packet.pseudonode, packet.fragment
        if packet.has_body and packet.listing and not packet.is_withdrawn:
            if place in seen:
                raise database.draft.error(
                    packet.line,
                    f"a second router is called {quoted(router)}, so their links cannot be told "
                    "apart; give each its own host name, or print the database by system ID",
                )
            seen.add(place)
    return routers


def _aliases(packets: list[Lsp], routers: list[str], hostnames: dict[str, str]) -> _Aliases:
    aliases: _Aliases = {}
    for packet, router in zip(packets, routers, strict=True):
        for alias in (_folded(packet.node), router[:_CUT_NAME]):
            aliases.setdefault(alias, set()).add(router)
    aliases.update((system, {name}) for system, name in hostnames.items())
    aliases.update((router, {router}) for router in routers)
    return aliases


def _match_system_ids(
    packets: list[Lsp], routers: list[str], aliases: _Aliases, database: Database
) -> None:
    """Add the aliases that FRRouting leaves out, unless the file has its table of host names."""
    listings: defaultdict[object, dict[str, set[str]]] = defaultdict(dict)
    for packet, router in zip(packets, routers, strict=True):
        if packet.has_body:
            mentions = listings[packet.scope, packet.listing].setdefault(router, set())
            for adjacencies in packet.neighbours.values():
                mentions.update(_folded(x.neighbour.rpartition(".")[0]) for x in adjacencies)
    identified = {x for alias in aliases if SYSTEM_ID.fullmatch(alias) for x in aliases[alias]}
    known = len(aliases)
    # The database with the most routers goes first, since its matches may settle the rest.
    for listing in sorted(listings.values(), key=len, reverse=True):
        systems = set[str]().union(*listing.values())
        is_settled = aliases.keys() >= systems or identified.issuperset(listing)
        if is_settled or not all(map(SYSTEM_ID.fullmatch, systems)):
            continue
        if (found := match_in_order(listing)) is None:
            raise database.draft.error(
                0,
                "the routers go by name and their neighbours by system ID, and the two cannot be "
                "matched, so the dump may be cut short; add the output of `show isis hostname`",
            )
        aliases.update((system, {x}) for system, x in found.items() if system not in aliases)
        identified.update(found.values())
    if matched := len(aliases) - known:
        database.draft.notices.append(
            f"matched {counted(matched, 'system ID')} to host names by the order of the database; "
            "with the output of `show isis hostname` in the file, no matching is needed"
        )


def _resolve_neighbours(packets: list[Lsp], aliases: _Aliases, database: Database) -> None:
    """Turn each printed neighbour into a node. A cut name goes to the node that lists it back."""
    listers: defaultdict[tuple[Scope, str, str], list[tuple[str, int]]] = defaultdict(list)
    doubtful = []
    for each in packets:
        cut_name = _cut(each.node)
        for adjacency in each.adjacencies:
            system, _, pseudonode = adjacency.neighbour.rpartition(".")
            routers = aliases.get(_folded(system), {_folded(system)})
            adjacency.is_lan = pseudonode != "00"
            if len(routers) == 2 and not adjacency.is_lan:
                routers = routers - {each.node}
            if len(routers) > 1:
                doubtful.append((each, adjacency, _node(system, pseudonode)))
            else:
                adjacency.neighbour = _node(next(iter(routers)), pseudonode)
                lister = each.node, adjacency.metric
                listers[each.scope, adjacency.neighbour, cut_name].append(lister)
    unsure = {(each.scope, _cut(each.node)) for each, _, _ in doubtful}
    for each, adjacency, name in doubtful:
        if len(aliases.get(_cut(each.node), ())) > 1 and (each.scope, name) in unsure:
            raise database.draft.error(
                adjacency.line,
                f"names are cut to {_CUT_NAME} characters here, and {quoted(name)} may be one of "
                "several routers; print the database on a router that shows them whole",
            )
        adjacency.neighbour = name
        if waiting := listers[each.scope, each.node, name]:
            metrics = [metric for _, metric in waiting[:_MOST_COMPARED]]
            place = metrics.index(adjacency.metric) if adjacency.metric in metrics else 0
            adjacency.neighbour = waiting.pop(place)[0]
    if doubtful:
        database.draft.notices.append(
            f"names are cut to {_CUT_NAME} characters here, so took {quoted(doubtful[0][2])} and "
            "its like for the routers that list the link back, by metric and else in order"
        )


def _cut(node: str) -> str:
    """A node's name as it is printed when its router's name is cut to `_CUT_NAME` characters."""
    lan = re.fullmatch(rf"{lan_name('(.+)')}\.(..)", node)
    return _node(lan[1][:_CUT_NAME], lan[2]) if lan else node[:_CUT_NAME]
