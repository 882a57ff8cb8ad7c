"""OSPF's database as FRRouting prints it with `json`, one object for each command."""

import re

from ftroute._notation.spelling import plain
from ftroute._readwrite.draft import Attributes
from ftroute._readwrite.formats.link_state.database import (
    Adjacency,
    Advertisement,
    Database,
    Scope,
    is_max_age,
    ospf_advertisement,
    ospf_area,
)
from ftroute._readwrite.formats.link_state.ospf_options import read_options
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import json_objects, members_of

MARK = re.compile(r'"(?:router|net(?:work)?) ?Link ?States"\s*+:', re.IGNORECASE)
COMMAND = "`show ip ospf database router json` and `show ip ospf database network json`"

_IS_LAN = {"routerlinkstates": False, "networklinkstates": True, "netlinkstates": True}


def read(text: Text, database: Database) -> None:
    """With `vrf`, each VRF's database stands under its name."""
    for document in json_objects(text):
        for vrf, members in (("default", document), *members_of(document).items()):
            _read_vrf(members_of(members), Scope("OSPF", vrf=vrf), database)


def _read_vrf(members: Attributes, scope: Scope, database: Database) -> None:
    """One kind of advertisement is listed by area, and `detail` lists each area by kind."""
    lists = [
        (kind, area, listed)
        for kind in members
        for area, listed in members_of(members, kind, "areas").items()
    ]
    lists += [
        (kind, area, listed)
        for area, kinds in members_of(members, "areas").items()
        for kind, listed in members_of(kinds).items()
    ]
    for kind, area, listed in lists:
        here = scope._replace(area=ospf_area(area.partition(" ")[0]))
        for each in map(members_of, listed) if isinstance(listed, list) else ():
            if plain(kind) in _IS_LAN:
                _read_advertisement(each, here, _IS_LAN[plain(kind)], database)
            elif plain(kind) == "summarylinkstates" and not is_max_age(each.get("lsaAge")):
                database.add_summary(here, each.get("linkStateId"), each.get("networkMask"))


def _read_advertisement(each: Attributes, scope: Scope, is_lan: bool, database: Database) -> None:
    if not isinstance(identifier := each.get("linkStateId"), str):
        # A summary calls it "lsId".
        database.unreadable += [0] * ("lsId" not in each)
        return
    router, sequence = str(each.get("advertisingRouter", identifier)), each.get("lsaSeqNumber")
    advertisement = ospf_advertisement(scope, router, identifier, is_lan, sequence)
    advertisement.is_withdrawn = is_max_age(each.get("lsaAge"))
    if is_lan:
        # The misspelling is FRRouting's own.
        members = members_of(each, "attchedRouters") or members_of(each, "attachedRouters")
        advertisement.adjacencies = [Adjacency(member, 0) for member in members]
    else:
        links = members_of(each, "routerLinks").values()
        advertisement.is_whole = each.get("numOfLinks") in (None, len(links))
        read_options(str(each.get("options", "")), advertisement, database)
        for link in links:
            _read_link(members_of(link), advertisement)
    database.add(advertisement)


def _read_link(link: Attributes, advertisement: Advertisement) -> None:
    kind = str(link.get("linkType")).lower()
    if "stub" in kind:
        advertisement.add_stub(link.get("networkAddress"), link.get("networkMask"))
    elif "virtual" in kind:
        advertisement.virtual_links += 1
    else:
        is_lan = "transit" in kind
        neighbour = link.get("designatedRouterAddress" if is_lan else "neighborRouterId")
        address = str(link.get("routerInterfaceAddress", ""))
        advertisement.add_link(neighbour, link.get("tos0Metric"), 0, is_lan, address)
