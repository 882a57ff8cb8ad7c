"""The options of an OSPF router's advertisement, which routers print as a number or by name."""

import re

from ftroute._readwrite.formats.link_state.database import Advertisement, Database

# RFC 5340, appendix A.2, and RFC 5838. Version 2 shares only E.
_BITS = {"V6": 0x1, "E": 0x2, "R": 0x10, "AF": 0x100}


def read_options(spelt: str, router: Advertisement, database: Database) -> None:
    """Note a stub area, and an OSPFv3 router that carries no transit."""
    if number := re.match("0x([0-9a-fA-F]{1,6})", spelt):
        options = {name for name, bit in _BITS.items() if int(number[1], 16) & bit}
    elif "|" in spelt or (spelt and router.scope.is_ospfv3):
        options = set(re.findall("[A-Z0-9]+", spelt.upper()))
    else:
        # For version 2, Cisco's words leave E out whether it is set or not.
        return
    if "E" not in options:
        database.stub_areas.add(router.scope)
    if router.scope.is_ospfv3:
        # V6 means nothing in another address family.
        router.is_overloaded = "R" not in options or options.isdisjoint(("V6", "AF"))
