"""OSPF's topology as BIRD prints it: each area's routers and networks, with their neighbours."""

import re
from itertools import chain, pairwise

from ftroute._readwrite.formats.link_state.database import (
    Adjacency,
    Advertisement,
    Database,
    Scope,
    lan_name,
    ospf_area,
)
from ftroute._readwrite.text.decoding import Text

# Its control socket starts lines with a code, such as "1016-".
_CODE = r"(?:[0-9]{4}-)?"
_ROUTER = r"router [0-9.]{7,15}[ \t]*+$"
MARK = re.compile(
    rf"^{_CODE}[ \t]*+(?:area [0-9.]{{7,15}}(?:\s|[0-9]{{4}}-)++{_ROUTER}"
    rf"|{_ROUTER}\s++distance [0-9]++\s++(?:router|network|stubnet) )",
    re.MULTILINE,
)
COMMAND = "`birdc show ospf state`"

# An address, a prefix, or in OSPFv3 a router and its interface: [192.0.2.1-3].
_NAME = re.compile(r"\[?[0-9][-0-9./]*+\]?")
# BIRD gives an OSPFv2 LAN in this way if its advertisement is withdrawn or gone.
_GONE = re.compile(r"\[[0-9.]++\]")
_CODED = re.compile(rf"^{_CODE}")


def read(text: Text, database: Database) -> None:
    """Routers that BIRD itself cannot reach are read too, as `show ospf state all` lists them."""
    scope: Scope | None = Scope("OSPF")
    current = None
    lines = ((n, _CODED.sub("", line).split()) for n, line in text.lines())
    filled = (each for each in lines if each[1])
    for (number, words), (_, below) in pairwise(chain(filled, [(0, [""])])):
        match words:
            case ["area", area]:
                scope, current = Scope("OSPF", ospf_area(area)), None
            case ["other", "ASBRs"]:
                scope = current = None
            case ["router", member] if current and current.is_lan and not _opens_router(below):
                current.adjacencies.append(Adjacency(member, 0))
            case ["router" | "network" as kind, name] if scope and _NAME.fullmatch(name):
                is_lan = kind == "network"
                current = Advertisement(scope, lan_name(name) if is_lan else name, number, is_lan)
                database.add(current)
            case ["router" | "network" as kind, name, "metric", cost] if current:
                current.add_link(name, cost, number, is_lan=kind == "network")
                if _GONE.fullmatch(name):
                    lan = Advertisement(current.scope, lan_name(name), number, is_lan=True)
                    lan.is_withdrawn = True
                    database.add(lan)
            case ["dr", router] if current and current.is_lan:
                current.advertiser = router
            case ["stubnet", prefix, *_] if current:
                address, _, length = prefix.partition("/")
                current.add_stub(address, length)
            case ["xnetwork", prefix, *_] if current:
                address, _, length = prefix.partition("/")
                database.add_summary(current.scope, address, length)
            case ["vlink", *_] if current:
                current.virtual_links += 1
            case ["router" | "network", *_] if current:
                current.is_whole = False


def _opens_router(below: list[str]) -> bool:
    """Only indentation, which pasting may lose, tells a LAN's member from the next router."""
    return below[0] in ("distance", "unreachable") or "metric" in below
