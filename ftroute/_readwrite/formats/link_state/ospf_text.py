"""OSPF's database as Cisco's IOS, XE, XR and NX-OS print it, and FRRouting and Quagga after them.

Each advertisement is lines of "name: value". Indentation is not relied on.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ftroute._notation.numbers import finite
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
    r"^[ \t]*+(?:OSPF(?:v3)? Router with ID ?\(|LS Type: *+(?:Router Links|router-LSA)"
    r"|Router Link States \(Area|OSPFv3 [0-9]++ address-family )",
    re.MULTILINE,
)
COMMAND = (
    "`show ip ospf database router` and `show ip ospf database network` "
    "(on NX-OS add `detail`, and on IOS XR leave out `ip`)"
)

_PROCESS = re.compile(r"OSPF(v3)? Router with ID")
# IOS XE's heading for `show ospfv3`. One process may run each family, with a database for each.
_FAMILY = re.compile(r"OSPFv3 (\S++) address-family (ipv[46])(?: unicast)?(?: vrf (\S++))?")
_PROCESS_ID = re.compile(r"Process ID ([^\s,)]++)", re.IGNORECASE)
_VRF = re.compile(r"\bVRF (?!Name)([^\s,)]++)")
_AREA = re.compile(r"Link States \(Area ([0-9.]++)")
_ADDRESS = re.compile(r"[0-9]++(?:\.[0-9]++){3}")
_ROUTER_TYPES = ("router links", "router-lsa")
_LAN_TYPES = ("network links", "network-lsa")
_SUMMARY_TYPES = (
    "summary links(network)",
    "summary links (network)",
    "network summary",
    "summary-lsa",
)
_METRICS = ("tos 0 metric", "tos 0 metrics", "link metric", "metric")


@dataclass
class _Record:
    """An advertisement or one of its links, as fields under their names in lower case."""

    line: int
    fields: dict[str, str] = field(default_factory=dict)
    links: list["_Record"] = field(default_factory=list)
    members: list[str] = field(default_factory=list)
    last_line: int = 0

    def word(self, *names: str) -> str:
        """The first word of the first of these fields that is there."""
        values = (self.fields[name].split() for name in names if name in self.fields)
        return next((words[0] for words in values if words), "")


def read(text: Text, database: Database) -> None:
    """Read the routers' and the LANs' advertisements, and capacities from the opaque ones."""
    first = len(database.advertisements)
    identifiers: dict[str, str] = {}
    for scope, record in _records(text):
        kind = record.fields.get("ls type", "").lower()
        if "opaque" in kind:
            _read_opaque(record, database)
        elif kind in _ROUTER_TYPES + _LAN_TYPES:
            _read_advertisement(record, scope, kind in _LAN_TYPES, database, identifiers)
        elif kind in _SUMMARY_TYPES and not is_max_age(record.word("ls age")):
            database.add_summary(scope, record.word("link state id"), record.word("network mask"))
        elif "external" in kind and scope.area:
            # Only a not-so-stubby area has external routes of its own.
            database.stub_areas.add(scope)
        elif not kind:
            database.unreadable.append(record.line)
    # With `ip ospf name-lookup`, a neighbour may go by its name.
    for advertisement in database.advertisements[first:] if identifiers else ():
        for adjacency in advertisement.adjacencies:
            adjacency.neighbour = identifiers.get(adjacency.neighbour, adjacency.neighbour)


def _records(text: Text) -> Iterator[tuple[Scope, _Record]]:
    scope, record = Scope("OSPF"), None
    for number, line in text.lines():
        name, colon, value = line.partition(":")
        name = " ".join(name.lower().split())
        if name == "vrf name" or not colon:
            if (after := _scope_after(line, scope)) is not None:
                if record:
                    yield scope, record
                scope, record = after, None
            continue
        if name == "ls age" or (name == "ls type" and (not record or name in record.fields)):
            if record:
                yield scope, record
            record = _Record(number)
        if record:
            _add_field(record, name, value.strip(), number)
    if record:
        yield scope, record


def _scope_after(line: str, scope: Scope) -> Scope | None:
    """The scope that a heading opens. None if the line is no heading."""
    if "Link States" in line:
        area = _AREA.search(line)
        return scope._replace(area=ospf_area(area[1]) if area else "")
    if line.lstrip().startswith("VRF Name"):
        return scope._replace(vrf=line.partition(":")[2].strip())
    if "with ID" in line and (heading := _PROCESS.search(line)):
        process, vrf = _PROCESS_ID.search(line), _VRF.search(line)
        # FRRouting names no process, and its VRF stands on a line above.
        usual_vrf = "default" if process else scope.vrf
        protocol = "OSPFv3" if heading[1] else "OSPF"
        return Scope(protocol, "", process[1] if process else "", vrf[1] if vrf else usual_vrf)
    if "address-family" in line and (heading := _FAMILY.search(" ".join(line.split()))):
        protocol = "OSPFv3" if heading[2] == "ipv6" else "OSPFv3 for IPv4"
        return Scope(protocol, "", heading[1], heading[3] or "default")
    return None


def _add_field(record: _Record, name: str, value: str, line: int) -> None:
    if name == "attached router":
        record.members += value.split()[:1]
        return
    if name == "link connected to":
        record.links.append(_Record(line))
    if name.startswith("(link"):
        name = name.partition(")")[0].removeprefix("(")
    owner = record.links[-1] if record.links else record
    if name not in owner.fields:
        owner.fields[name], owner.last_line = value, line


def _read_advertisement(
    record: _Record, scope: Scope, is_lan: bool, database: Database, identifiers: dict[str, str]
) -> None:
    identifier, router = record.word("link state id"), record.word("advertising router")
    if not identifier or not router:
        database.unreadable.append(record.line)
        return
    is_v3 = scope.is_ospfv3
    if not is_lan and not is_v3 and not _ADDRESS.fullmatch(router):
        database.hostnames[identifier], identifiers[router] = router, identifier
        router = identifier
    sequence, age = record.word("ls seq number"), record.word("ls age")
    advertisement = ospf_advertisement(scope, router, identifier, is_lan, sequence, record.line)
    advertisement.adjacencies = [Adjacency(member, 0) for member in record.members]
    advertisement.is_withdrawn = is_max_age(age)
    if is_lan:
        advertisement.is_whole = _has_every_member(record)
    else:
        promised = whole(record.word("number of links"))
        advertisement.is_whole = promised in (None, len(record.links))
        advertisement.is_whole &= bool(record.links) or promised is not None or is_v3
        read_options(record.fields.get("options", ""), advertisement, database)
        for link in record.links:
            _read_link(link, advertisement)
    database.add(advertisement)


def _has_every_member(record: _Record) -> bool:
    """A LAN's advertisement is 24 bytes long, and 4 more for each member."""
    return whole(record.word("length")) in (None, 24 + 4 * len(record.members))


def _read_link(link: _Record, advertisement: Advertisement) -> None:
    kind = link.fields["link connected to"].lower()
    is_lan = "transit" in kind
    neighbour = link.word("link id", "neighbor router id", "neighbor (dr) router id")
    if "stub" in kind:
        advertisement.add_stub(neighbour, link.word("link data"))
    elif "virtual" in kind:
        advertisement.virtual_links += 1
    elif neighbour and (is_lan or "point" in kind or "router" in kind):
        if is_lan and (interface := link.word("neighbor (dr) interface id")):
            neighbour += f"-{interface}"
        address = link.word("link data", "local interface id")
        advertisement.add_link(neighbour, link.word(*_METRICS), link.last_line, is_lan, address)
    else:
        advertisement.is_whole = False


def _read_opaque(record: _Record, database: Database) -> None:
    """Traffic engineering gives a link's bandwidth in bytes a second."""
    router = record.word("advertising router")
    if hostname := record.word("hostname", "dynamic hostname"):
        database.hostnames[router] = hostname
    if bandwidth := finite(record.word("maximum bandwidth")):
        database.capacities[router, record.word("interface address", "#0")] = 8 * bandwidth
