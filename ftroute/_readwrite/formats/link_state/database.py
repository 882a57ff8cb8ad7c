"""What every dump yields: advertisements, in which a router or a LAN lists its neighbours."""

import ipaddress
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ftroute._limits import MAX_LINKS, MAX_NODES, check_limit
from ftroute._readwrite.draft import Draft

# An OSPF advertisement of this age is being withdrawn.
MAX_AGE = 3600


class Scope(NamedTuple):
    """Where an advertisement is flooded."""

    protocol: str
    area: str = ""
    """Such as "area 0.0.0.1" or "level 2"."""
    process: str = ""
    vrf: str = "default"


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
    """Of two for the same node and fragment, the higher is the newer."""
    fragment: str = ""
    adjacencies: list[Adjacency] = field(default_factory=list)
    has_body: bool = True
    """False for a line of a summary."""
    is_whole: bool = True
    """False if it has fewer links than it says, or some that could not be read."""
    is_withdrawn: bool = False
    is_overloaded: bool = False
    virtual_links: int = 0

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
    unreadable: list[int] = field(default_factory=list)
    """The lines of advertisements that could not be read at all."""
    open_line: int = -1
    """The last line, if the file stops in the middle of it."""

    def add(self, advertisement: Advertisement) -> None:
        self.advertisements.append(advertisement)
        check_limit(self.draft.origin, len(self.advertisements), MAX_NODES, "advertisements")
        check_limit(self.draft.origin, len(advertisement.adjacencies), MAX_LINKS, "links")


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
    is_v3 = scope.protocol == "OSPFv3"
    lan = lan_name(f"{router}-{identifier}" if is_v3 else identifier)
    found = re.fullmatch("(?:0x)?([0-9a-fA-F]{1,8})", str(sequence))
    # Sequence numbers are signed, and run from 0x80000001 up.
    order = int(found[1], 16) ^ 2**31 if found else 0
    fragment = identifier if is_v3 else ""
    return Advertisement(scope, lan if is_lan else router, line, is_lan, order, fragment)


def whole(value: object) -> int | None:
    """A metric, a count or an age."""
    text = str(value).removesuffix(".0")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 12 else None
