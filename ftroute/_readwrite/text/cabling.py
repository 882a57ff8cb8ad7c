"""What a cabling export lists besides the network's links, and what it lists twice."""

import re
from collections import Counter, defaultdict

from ftroute._notation.spelling import plain
from ftroute._readwrite.assembly.areas import area_columns, areas_of
from ftroute._readwrite.draft import Draft, Listing
from ftroute._wording import counted, examples, quoted

_PORTS = ("source_port", "target_port")
# A list counts as cabling only if it has ports, or one of these words in its header.
_CABLING_WORD = re.compile("device|cable|termination|neighbou?r")
_TYPE_COLUMN = re.compile(r".*(?:type|kind)[abz12]?")
_STATUS_COLUMN = re.compile(r"(?:cable|connection|link)?(?:status|state)")
_TYPE = re.compile(r"(?:dcim)?(console|power)(?:server)?(?:port|outlet|feed|cable|cord)?")
_CONSOLE_PORT = re.compile(r"con(?:sole)?(?:port)?[0-9]*")
_POWER_PORT = re.compile(r"(?:psu|power(?:port|supply)?|outlet)[0-9]*[ab]?")
_NOT_IN_SERVICE = ("planned", "decommissioning", "decommissioned")
_PANEL = re.compile(r"(?:dcim)?(?:front|rear)port")


def settle_cabling(draft: Draft, headings: list[str]) -> None:
    """Leave one listing for each direction of each data cable that is in service."""
    names = draft.link_attributes()
    statuses = [name for name in names if _STATUS_COLUMN.fullmatch(plain(name))]
    # A device's type may well be "Console server", and its uplink is a link like any other.
    types = [x for x in names if _TYPE_COLUMN.fullmatch(plain(x)) and "device" not in plain(x)]
    if "source_device" not in names and not any(map(_CABLING_WORD.search, headings)):
        if idle := sum(_idle_status(link, statuses) is not None for link in draft.listings):
            draft.notices.append(f"kept {counted(idle, 'link')} whose status is not in service")
        return
    _drop_other_cables(draft, types, statuses)
    _shorten_neighbours(draft)
    _drop_repeats(draft, types)
    if panels := sum(any(map(_PANEL.fullmatch, _cells(x, types))) for x in draft.listings):
        draft.notices.append(
            f"a patch panel is read as a router, and {counted(panels, 'cable')} end at one; "
            "export the connections between interfaces instead"
        )


def _cells(link: Listing, columns: list[str] | tuple[str, ...]) -> list[str]:
    return [plain(str(link.attributes.get(name, ""))) for name in columns]


def _idle_status(link: Listing, statuses: list[str]) -> str | None:
    return next((cell for cell in _cells(link, statuses) if cell in _NOT_IN_SERVICE), None)


def _other_use(link: Listing, types: list[str]) -> str | None:
    """ "console" or "power", by the ports' types or else by their names."""
    for cell in _cells(link, types):
        if found := _TYPE.fullmatch(cell):
            return found[1]
    ports = _cells(link, _PORTS)
    if any(map(_CONSOLE_PORT.fullmatch, ports)):
        return "console"
    return "power" if any(map(_POWER_PORT.fullmatch, ports)) else None


def _drop_other_cables(draft: Draft, types: list[str], statuses: list[str]) -> None:
    reasons = [_other_use(x, types) or _idle_status(x, statuses) for x in draft.listings]
    if dropped := Counter(filter(None, reasons)):
        draft.listings = [x for x, why in zip(draft.listings, reasons, strict=True) if not why]
        kinds = ", ".join(counted(count, f"{why} cable") for why, count in dropped.items())
        if idle := " or ".join(why for why in dropped if why in _NOT_IN_SERVICE):
            kinds += f"; to keep {idle} cables, change their status in the file to 'connected'"
        if not draft.listings:
            raise draft.error(0, f"holds no data cable that is in service, only {kinds}")
        draft.notices.append(f"left out cables that carry no traffic: {kinds}")


def _shorten_neighbours(draft: Draft) -> None:
    """LLDP and CDP call the device r2 "R2.example.net" or "r2(SERIAL)" when it is the far end."""
    near = dict.fromkeys(link.source for link in draft.listings)
    far = dict.fromkeys(link.target for link in draft.listings if link.target not in near)
    spellings: defaultdict[str, list[str]] = defaultdict(list)
    for name in (*near, *far) if far else ():
        if not name[0].isdigit():
            spellings[re.split(r"[.(]", name, maxsplit=1)[0].casefold()].append(name)
    renamed: dict[str, str] = {}
    for short, (own, *others) in spellings.items():
        # r1.paris and r1.rome are two devices, and then r1 could be either.
        domains = {re.sub(r"\(.*", "", x).casefold() for x in (own, *others)} - {short}
        if own in near and len(domains) < 2 and near.keys().isdisjoint(others):
            renamed |= dict.fromkeys(others, own)
    if renamed:
        draft.listings = [
            x._replace(target=renamed.get(x.target, x.target)) for x in draft.listings
        ]
        other, own = next(iter(renamed.items()))
        draft.notices.append(
            f"took {counted(len(renamed), 'name')} of a far end for a device of almost the same "
            f"name, such as {quoted(other)} for {quoted(own)}"
        )


def _drop_repeats(draft: Draft, types: list[str]) -> None:
    """Drop rows that repeat a cable. A port with several peers may be on a LAN, and is kept."""
    peers: dict[tuple[str, ...], tuple[str, ...]] = {}
    seen, columns = set(), area_columns(draft)
    kept, repeated, shared = [], [], []
    for link in draft.listings:
        ports = [str(link.attributes.get(side, "")) for side in _PORTS]
        # A panel's front and rear ports share their names.
        if not all(ports) or any(map(_PANEL.fullmatch, _cells(link, types))):
            kept.append(link)
            continue
        near, far = _interface(link.source, ports[0]), _interface(link.target, ports[1])
        ways = (near, far), (far, near)
        clashes = [(peers[x], other) for x, other in ways if peers.get(x, other) != other]
        # A row for a cable's other level or area says something new.
        row = near, far, areas_of(link, columns)
        if row in seen or any(known[0] == other[0] for known, other in clashes):
            repeated.append(link.line)
            continue
        if clashes:
            shared.append(link.line)
        seen.add(row)
        for interface, other in ways:
            peers.setdefault(interface, other)
        kept.append(link)
    draft.listings = kept
    if repeated:
        draft.notices.append(
            f"left out {counted(len(repeated), 'row')} with a port that already has a cable to "
            f"that device, since a port holds one cable: line {examples(repeated, 6)}"
        )
    if shared:
        draft.notices.append(
            f"a port holds one cable, but kept {counted(len(shared), 'row')} with a port that "
            f"leads to another device too: line {examples(shared, 6)}"
        )


def _interface(device: str, port: str) -> tuple[str, ...]:
    """A key for a device's port, under which Gi0/1 equals GigabitEthernet0/1 but not Te0/1."""
    port = port.casefold()
    rest = port.lstrip("abcdefghijklmnopqrstuvwxyz- ")
    return (device, port[: min(2, len(port) - len(rest))], rest) if rest else (device, port)
