"""IS-IS's database as FRRouting prints it with `json`."""

import re
from typing import Any

from ftroute._notation.numbers import finite
from ftroute._notation.spelling import plain
from ftroute._readwrite.draft import Attributes
from ftroute._readwrite.formats.link_state.database import Adjacency, Database, Scope, whole
from ftroute._readwrite.formats.link_state.isis_packets import (
    LSP_ID,
    NARROW,
    WIDE,
    Lsp,
    add_packets,
)
from ftroute._readwrite.formats.link_state.isis_text import hostnames_in
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import json_objects, members_of

MARK = re.compile(r'"(?:att-p-ol|attPOl)"\s*+:')
COMMAND = '`show isis database detail`, with `json` only if the release lists "lsps"'

_LSP_ID = re.compile(LSP_ID)


def read(text: Text, database: Database) -> None:
    packets = []
    levels = (
        (area, level)
        for document in json_objects(text)
        for area in _objects(members_of(document).get("areas"))
        for level in _objects(area.get("levels"))
    )
    for listing, (area, level) in enumerate(levels, 1):
        if "lsp" in level:
            raise database.draft.error(
                0,
                "this release of FRRouting writes each LSP over the one before, so its JSON lacks "
                "the links; save the output of `show isis database detail`, without `json`",
            )
        process = str(members_of(area, "area").get("name", ""))
        scope = Scope("IS-IS", f"level {whole(level.get('id'))}", process)
        for members in _objects(level.get("lsps")):
            if identifier := _LSP_ID.fullmatch(str(members_of(members, "lsp").get("id"))):
                system, pseudonode, fragment = identifier.groups()
                packet = Lsp(scope, system, pseudonode=pseudonode, fragment=int(fragment, 16))
                packet.listing = listing
                _fill(packet, {plain(name): value for name, value in members.items()})
                packets.append(packet)
            else:
                database.unreadable.append(0)
    add_packets(packets, hostnames_in(text), database)


def _objects(value: Any) -> list[Attributes]:
    return list(map(members_of, value)) if isinstance(value, list) else []


def _plain_objects(value: Any) -> list[Attributes]:
    return [{plain(name): member for name, member in each.items()} for each in _objects(value)]


def _fill(packet: Lsp, members: Attributes) -> None:
    """The keys of `members` have been through `plain`, since "ext-reach" is also "extReach"."""
    if sequence := re.fullmatch("0x([0-9a-f]{1,8})", str(members.get("seqnumber"))):
        packet.sequence = int(sequence[1], 16)
    packet.hostname = str(members.get("hostname", ""))
    packet.is_withdrawn = str(members.get("holdtime")).startswith(("(", "0"))
    packet.is_overloaded = str(members.get("attpol")).endswith("1")
    packet.is_attached = str(members.get("attpol")).startswith("1")
    for each in _plain_objects(members.get("mt")):
        attached, overload = each.get("attachedbit") is True, each.get("overloadbit") is True
        packet.set_bits(str(whole(each.get("mtid"))), attached=attached, overload=overload)
    prefixes = _objects(members.get("extipreach")) + _objects(members.get("ipv6reach"))
    if any(prefix.get("down") is True for prefix in prefixes):
        packet.note_down_bit()
    packet.has_body = not members.keys().isdisjoint(("extreach", "oldreachstyle", "areaaddr"))
    for style, name in ((WIDE, "extreach"), (NARROW, "oldreachstyle")):
        packet.is_whole &= isinstance(members.get(name, []), list)
        for link in _plain_objects(members.get(name)):
            neighbour, metric = link.get("id", link.get("isreach")), whole(link.get("metric"))
            if not isinstance(neighbour, str) or metric is None:
                packet.is_whole = False
                continue
            # Such as "1.25e+09 (Bytes/sec)".
            bandwidth = finite(str(link.get("maxbandwithbytessec", "")).partition(" ")[0])
            adjacency = Adjacency(neighbour, metric, capacity=8 * bandwidth if bandwidth else None)
            adjacency.address = str(link.get("localifaceip", ""))
            topology = str(link.get("mtname", "2")) if link.get("mtid") == "MT" else ""
            packet.add_neighbour(topology, style, adjacency)
