"""Ports in a cabling list: in columns of their own, or in the ends: `r1:eth0`, `s1-eth1`."""

import re
from collections import defaultdict

from ftroute._readwrite.draft import Draft, ports_of
from ftroute._readwrite.text.rows import Row
from ftroute._wording import examples, quoted

_INTERFACE = re.compile(
    r"(?:e|eth|en[ops]|em|et|fa|fe|gi?|ge|te|xe|hu|fo|swp|port|p|se|serial|mgmt|bond|ae|po"
    r"|[a-z]*(?:ethernet|gige))[- ]?[0-9][\w/.:-]*|[0-9]+(?:/[0-9]+)+",
    re.IGNORECASE,
)


def is_port_name(cell: str) -> bool:
    """Whether a cell is named like an interface, or is a bare number."""
    return cell.isdecimal() or bool(_INTERFACE.fullmatch(cell))


def has_port_columns(rows: list[Row]) -> bool:
    """Whether rows without a header go device, port, device, port."""
    if any(len(row.cells) < 4 for row in rows):
        return False
    near, near_ports, far, far_ports = ({row.cells[at] for row in rows} for at in range(4))
    ports = near_ports | far_ports
    if not all(re.search("[^-+.,0-9]", device) for device in far) or ports & (near | far):
        return False
    numbered = all(port.isdecimal() for port in ports)
    return all(map(_INTERFACE.fullmatch, ports)) or (numbered and bool(near & far))


def split_ports(draft: Draft) -> None:
    """Make ends such as `r1:eth0` a node and a port, if the user or else the ends say so."""
    choice = draft.dialect.ports
    ends = (end for link in draft.listings for end in link[:2])
    if choice == "keep" or not any(":" in end or "-eth" in end for end in ends):
        return
    peers: defaultdict[str, set[str]] = defaultdict(set)
    for source, target, *_ in draft.listings:
        peers[source].add(target)
        peers[target].add(source)
    parts = {end: pair for end in peers if (pair := _split(end, anyhow=choice == "split"))}
    if not parts:
        return
    sample = next(iter(parts))
    if choice is None and not _are_ports(parts, peers):
        draft.notices.append(
            f"read ends such as {examples(parts)} as names; "
            "--ports split reads each as a node and its port"
        )
        return
    if choice is None:
        node, port = map(quoted, parts[sample])
        draft.notices.append(
            f"read ends such as {quoted(sample)} as the node {node} and its port {port}; "
            "--ports keep reads each as one name"
        )
    for at, link in enumerate(draft.listings):
        source, source_port = parts.get(link.source, (link.source, ""))
        target, target_port = parts.get(link.target, (link.target, ""))
        link.attributes.update(ports_of(source, source_port, target_port))
        draft.listings[at] = link._replace(source=source, target=target)


def _split(end: str, anyhow: bool) -> tuple[str, str] | None:
    """An end's node and port. Several colons are an IPv6 or MAC address, or `r1:et-0/0/1:2`."""
    if mininet := re.fullmatch(r"([^:]+)-(eth[0-9]+)", end):
        return mininet[1], mininet[2]
    node, _, port = (part.strip() for part in end.partition(":"))
    is_address = re.fullmatch("[0-9a-fA-F:.]+", end)
    if ":" in port and (is_address or not _INTERFACE.fullmatch(port)):
        node, _, port = end.rpartition(":") if anyhow else ("", "", "")
    return (node, port) if node and port else None


def _are_ports(parts: dict[str, tuple[str, str]], peers: dict[str, set[str]]) -> bool:
    """Whether the suffixes are ports: named like interfaces, or each with a single cable."""
    nodes = {parts.get(end, (end,))[0] for end in peers}
    if len(nodes) < 2:
        return False
    if all(":" in end and _INTERFACE.fullmatch(port) for end, (_, port) in parts.items()):
        return True
    loose_cables = all(len(peers[end]) == 1 for end in parts)
    return loose_cables and any(not peers[end].isdisjoint(parts) for end in parts)
