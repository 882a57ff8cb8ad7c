"""What every dump yields: advertisements, in which a router or a LAN lists its neighbours."""

import ipaddress
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ftroute._limits import MAX_LINKS, MAX_NODES, check_limit
from ftroute._readwrite.draft import Draft

BACKBONE = "area 0.0.0.0"
LEVEL_1 = "level 1"
LEVEL_2 = "level 2"
# An OSPF advertisement of this age is being withdrawn. An age's top bit stops it from growing.
_MAX_AGE = 3600
_DO_NOT_AGE = 2**15


class Scope(NamedTuple):
    """Where an advertisement is flooded."""

    protocol: str
    area: str = ""
    """Such as "area 0.0.0.1" or "level 2"."""
    process: str = ""
    vrf: str = "default"

    @property
    def is_ospfv3(self) -> bool:
        """Whether it is so, for whichever address family."""
        return self.protocol.startswith("OSPFv3")


class ScopedNode(NamedTuple):
    """A router or a LAN, as one scope knows it."""

    scope: Scope
    node: str


@dataclass(slots=True)
class Adjacency:
    """One direction of a link."""

    neighbour: str
    metric: int
    line: int = 0
    is_lan: bool = False
    """Whether the neighbour is a LAN."""
    address: str = ""
    """The interface's address, if the dump gives it."""
    capacity: float | None = None
    """In bits a second."""


@dataclass(slots=True)
class Advertisement:
    scope: Scope
    node: str
    line: int = 0
    is_lan: bool = False
    sequence: int = 0
    """Of two with the same node, advertiser and fragment, the higher is the newer."""
    advertiser: str = ""
    """The router that made it, where the node's name does not say."""
    fragment: int = 0
    adjacencies: list[Adjacency] = field(default_factory=list)
    has_body: bool = True
    """False for a line of a summary."""
    is_whole: bool = True
    """False if it has fewer links than it says, or some that could not be read."""
    is_withdrawn: bool = False
    is_overloaded: bool = False
    is_attached: bool | None = None
    """IS-IS's attached bit, if the dump shows it."""
    virtual_links: int = 0
    host_routes: list[str] = field(default_factory=list)
    """The single addresses that an OSPF router advertises as its own."""
    unmodelled: set[str] = field(default_factory=set)
    """Phrases for what else it shows that changes routes."""

    @property
    def scoped_node(self) -> ScopedNode:
        return ScopedNode(self.scope, self.node)

    def add_stub(self, address: object, mask: object) -> None:
        """Add one of an OSPF router's networks that leads to no other router."""
        if mask in ("255.255.255.255", "32"):
            self.host_routes.append(str(address))

    def add_link(
        self, neighbour: object, cost: object, line: int, is_lan: bool, address: str = ""
    ) -> None:
        """Add one of an OSPF router's links, or note that it cannot be read."""
        if not isinstance(neighbour, str) or (metric := whole(cost)) is None:
            self.is_whole = False
        else:
            node = lan_name(neighbour) if is_lan else neighbour
            self.adjacencies.append(Adjacency(node, metric, line, is_lan, address))


@dataclass
class Database:
    draft: Draft
    """It collects errors and notices, and `fill_draft` adds the nodes and links at the end."""
    advertisements: list[Advertisement] = field(default_factory=list)
    hostnames: dict[str, str] = field(default_factory=dict)
    capacities: dict[tuple[str, str], float] = field(default_factory=dict)
    """Links' capacities by router and interface address, since OSPF advertises them separately."""
    stub_areas: set[Scope] = field(default_factory=set)
    summaries: dict[Scope, set[ipaddress.IPv4Network]] = field(default_factory=dict)
    """The prefixes that OSPF's border routers advertise into each area."""
    unreadable: list[int] = field(default_factory=list)
    """The lines of advertisements that could not be read at all."""
    open_line: int = -1
    """The last line, if the file stops in the middle of it."""

    def add(self, advertisement: Advertisement) -> None:
        self.advertisements.append(advertisement)
        check_limit(self.draft.origin, len(self.advertisements), MAX_NODES, "advertisements")
        check_limit(self.draft.origin, len(advertisement.adjacencies), MAX_LINKS, "links")

    def add_summary(self, scope: Scope, address: object, mask: object) -> None:
        """Only a stub area is sent the default route in this way."""
        if (prefix := prefix_of(address, mask)) is None:
            return
        if prefix.prefixlen:
            self.summaries.setdefault(scope, set()).add(prefix)
        else:
            self.stub_areas.add(scope)


def prefix_of(address: object, mask: object) -> ipaddress.IPv4Network | None:
    """`mask` is dotted, or a length with or without its slash."""
    try:
        return ipaddress.IPv4Network(f"{address}/{str(mask).removeprefix('/')}", strict=False)
    except ValueError:
        return None


def by_number(name: str) -> tuple[list[int], str]:
    """A key that sorts areas, levels and IDs by their numbers."""
    return [int(digits) for digits in re.findall("[0-9]{1,12}", name)], name


def spelt_areas(areas: Iterable[str]) -> str:
    """Areas or levels as an attribute gives them, such as "1+2"."""
    return "+".join(area.partition(" ")[2] for area in sorted(areas, key=by_number) if area)


def lan_name(identifier: str) -> str:
    return f"lan-{identifier}"


def ospf_area(spelt: str) -> str:
    """Area 1 is area 0.0.0.1."""
    number = whole(spelt)
    is_number = number is not None and number < 2**32
    return f"area {ipaddress.IPv4Address(number) if is_number else spelt}"


def ospf_advertisement(
    scope: Scope, router: str, identifier: str, is_lan: bool, sequence: object, line: int = 0
) -> Advertisement:
    """One with no links yet. OSPFv3's identifiers are unique only within their router."""
    found = re.fullmatch("(?:0x)?([0-9a-fA-F]{1,8})", str(sequence))
    # Sequence numbers are signed, and run from 0x80000001 up.
    order = int(found[1], 16) ^ 2**31 if found else 0
    if not scope.is_ospfv3:
        node = lan_name(identifier) if is_lan else identifier
        return Advertisement(scope, node, line, is_lan, order, advertiser=router)
    if is_lan:
        return Advertisement(scope, lan_name(f"{router}-{identifier}"), line, is_lan, order)
    dotted = prefix_of(identifier, 32)
    fragment = int(dotted.network_address) if dotted else whole(identifier) or 0
    return Advertisement(scope, router, line, is_lan, order, fragment=fragment)


def is_max_age(age: object) -> bool:
    """Whether an OSPF advertisement is being withdrawn."""
    return str(age).upper().startswith("MAXAGE") or (whole(age) or 0) % _DO_NOT_AGE >= _MAX_AGE


def whole(value: object) -> int | None:
    """A metric, a count or an age."""
    text = str(value).removesuffix(".0")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 12 else None
