"""OSPF's database as Junos prints it with `detail` or `extensive`, for version 2 or 3."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ftroute._notation.rates import read_rate
from ftroute._readwrite.formats.link_state.database import (
    Adjacency,
    Advertisement,
    Database,
    Scope,
    is_max_age,
    ospf_advertisement,
    ospf_area,
    whole,
)
from ftroute._readwrite.formats.link_state.ospf_options import read_options
from ftroute._readwrite.text.decoding import Text

MARK = re.compile(
    r"^[ \t]*+(?:OSPF3? (?:link state )?database, [Aa]rea|Type[ \t]++ID[ \t]++Adv Rtr"
    r"|[0-9]++ Router LSAs)",
    re.MULTILINE,
)
COMMAND = "`show ospf database extensive`"

_AREA = re.compile(r"(?:OSPF(3)? (?:link state )?database, [Aa]rea|Area) ([0-9.]++)")
_INSTANCE = re.compile(r"Instance: (\S++)")
# Type, ID, advertising router, sequence, age, and in version 2 the options, before the checksum.
_HEADING = re.compile(
    r"([A-Za-z]++) ?\*? ?([0-9.]++) (\S++) (0x[0-9a-f]++) ([0-9]++)\b(?: (0x\w++) 0x)?.*+"
)
_OPTIONS_V3 = re.compile(r"bits \w++, Options (0x\w++)")
_COUNT = re.compile(r"bits \w++, link count ([0-9]++)")
_LINK = re.compile(r"id ([^\s,]++), data ([^\s,]++), [Tt]ype (\w++)")
_METRIC = re.compile(r"(?:Topology|TOS) count:? [0-9]++, (?:Default|TOS 0) metric:? ([0-9]++)")
_LINK_V3 = re.compile(r"Type (\w++) \([0-9]\), Metric ([0-9]++)")
_ENDS_V3 = re.compile(r"Loc-If-Id ([0-9]++), Nbr-If-Id ([0-9]++), Nbr-Rtr-Id (\S++)")
_MEMBER = re.compile(r"[Aa]ttached router (\S++)")

_Lines = list[tuple[int, str]]


def read(text: Text, database: Database) -> None:
    """Read the routers' and the LANs' advertisements, and capacities from the opaque ones."""
    for scope, line, heading, body in _blocks(text):
        kind, identifier, router, sequence, age, options = heading.groups()
        if kind == "OpaqArea":
            _read_opaque(router, body, database)
        elif kind == "Summary" and body and not is_max_age(age):
            database.add_summary(scope, identifier, body[0][1].removeprefix("mask "))
        if kind not in ("Router", "Network"):
            continue
        is_lan = kind == "Network"
        advertisement = ospf_advertisement(scope, router, identifier, is_lan, sequence, line)
        advertisement.is_withdrawn = is_max_age(age)
        if is_lan:
            members = filter(None, (_MEMBER.match(each) for _, each in body))
            advertisement.adjacencies = [Adjacency(member[1], 0) for member in members]
            advertisement.has_body = bool(advertisement.adjacencies)
        else:
            _read_links(body, advertisement)
            below = _OPTIONS_V3.match(body[0][1]) if body else None
            read_options(below[1] if below else options or "", advertisement, database)
        database.add(advertisement)


def _blocks(text: Text) -> Iterator[tuple[Scope, int, re.Match[str], _Lines]]:
    """Each advertisement's scope, line and heading, and the lines below that."""
    scope, block = Scope("OSPF"), None
    for number, whole_line in text.lines():
        if not (line := " ".join(whole_line.split())):
            continue
        if area := _AREA.match(line):
            protocol = "OSPFv3" if area[1] else "OSPF" if line[0] == "O" else scope.protocol
            scope = scope._replace(protocol=protocol, area=ospf_area(area[2]))
        elif instance := _INSTANCE.match(line):
            scope = scope._replace(vrf="default" if instance[1] == "master" else instance[1])
        elif heading := _HEADING.fullmatch(line):
            if block:
                yield block
            body: _Lines = []
            block = scope, number, heading, body
        elif block:
            block[3].append((number, line))
    if block:
        yield block


def _read_links(body: _Lines, advertisement: Advertisement) -> None:
    """A link takes two lines."""
    promised, found = None, 0
    for (_, line), (number, below) in pairwise([*body, (0, "")]):
        if count := _COUNT.match(line):
            promised = whole(count[1])
        elif link := _LINK.match(line):
            found += 1
            metric = _METRIC.match(below)
            _add(advertisement, link[3], link[1], metric and metric[1], link[2], number)
        elif link := _LINK_V3.match(line):
            found += 1
            if not (ends := _ENDS_V3.match(below)):
                advertisement.is_whole = False
                continue
            neighbour = f"{ends[3]}-{_dotted(ends[2])}" if link[1] == "Transit" else ends[3]
            _add(advertisement, link[1], neighbour, link[2], ends[1], number)
    advertisement.has_body = bool(found) or any(line.startswith("bits ") for _, line in body)
    advertisement.is_whole &= promised in (None, found)


def _add(
    advertisement: Advertisement, kind: str, neighbour: str, cost: object, address: str, line: int
) -> None:
    if kind in ("Transit", "PointToPoint"):
        advertisement.add_link(neighbour, cost, line, kind == "Transit", address)
    elif kind == "Virtual":
        advertisement.virtual_links += 1
    elif kind == "Stub":
        advertisement.add_stub(neighbour, address)
    else:
        advertisement.is_whole = False


def _dotted(interface: str) -> str:
    """A link gives an interface's ID as a number, and a LAN's heading as an address."""
    return ospf_area(interface).removeprefix("area ")


def _read_opaque(router: str, body: _Lines, database: Database) -> None:
    """Each value stands on the line below its name."""
    values = {line.partition(" ")[0]: below for (_, line), (_, below) in pairwise(body)}
    if (rate := read_rate(values.get("MaxBW"))) and rate.amount:
        database.capacities[router, values.get("LocIfAdr", "")] = rate.amount
