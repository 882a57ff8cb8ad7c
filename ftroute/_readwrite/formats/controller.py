"""The links that an SDN controller reports over REST, once for each direction.

Ryu's /v1.0/topology/links; ONOS's /onos/v1/links, and its network configuration; and Floodlight's
/wm/topology/links/json.
"""

import re

from ftroute._notation.numbers import scalar
from ftroute._readwrite.assembly.names import tell_of_lookalikes
from ftroute._readwrite.draft import Attributes, Draft, ports_of
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import members_of, parse_json, peek_json, spelt
from ftroute._wording import counted, quoted

# ONOS configures a link under the key DEVICE/PORT-DEVICE/PORT.
_LINK_KEY = re.compile(r"([^/]++)/([^-]++)-([^/]++)/(.+)")


def matches(text: Text) -> bool:
    """Whether the first link's ends are a switch and a port."""
    links = _links(peek_json(text, "dpid", "device", "src-switch", "basic"))
    return bool(links) and _end(members_of(links[0]), "src") is not None


def _links(document: object) -> list[object]:
    """The links, with those of a configuration in the shape of ONOS's list."""
    if isinstance(document, dict):
        document = None if "nodes" in document else document.get("links")
    if not isinstance(document, dict):
        return document if isinstance(document, list) else []
    links: list[object] = []
    for key, settings in document.items():
        match = _LINK_KEY.fullmatch(key)
        ends = match and {
            "src": {"device": match[1], "port": match[2]},
            "dst": {"device": match[3], "port": match[4]},
        }
        links.append(members_of(settings, "basic") | ends if ends else key)
    return links


def _end(link: Attributes, side: str) -> tuple[str, object] | None:
    """The node and port at the "src" or "dst" side."""
    end = members_of(link, side)
    node = link.get(f"{side}-switch", end.get("dpid", end.get("device", end.get("host"))))
    port = link.get(f"{side}-port", end.get("port_no", end.get("port")))
    if "port_no" in end and isinstance(port, str) and re.fullmatch("[0-9a-f]{8}", port):
        # Ryu writes a port's number as eight hexadecimal digits.
        port = int(port, 16)
    return None if node in (None, "") or isinstance(node, dict) else (spelt(node), port)


def read(text: Text, draft: Draft) -> None:
    """Read the links. The switches are those that they mention, under the controller's IDs."""
    for number, listed in enumerate(_links(parse_json(text)), 1):
        link = members_of(listed)
        source, target = _end(link, "src"), _end(link, "dst")
        if source is None or target is None:
            raise draft.error(
                0, f'link number {number} needs a switch as "src" and as "dst": {quoted(listed)}'
            )
        for side, (node, _) in (("src", source), ("dst", target)):
            if "host" in members_of(link, side):
                draft.nodes[node] = {"kind": "host"}
        own = {x: link[x] for x in link if not x.startswith(("src", "dst", "annotations"))}
        noted = draft.scalars(members_of(link, "annotations"))
        attributes = draft.scalars(own) | {x: scalar(str(value)) for x, value in noted.items()}
        if attributes.get("metric") == -1:
            # ONOS's word for no metric.
            del attributes["metric"]
        attributes |= ports_of(source[0], source[1], target[1])
        draft.add_link(source[0], target[0], attributes, 0, directed=True)
    draft.declare_link_ends()
    tell_of_lookalikes(draft)
    if down := sum(link.attributes.get("state") == "INACTIVE" for link in draft.listings):
        draft.notices.append(f"kept {counted(down, 'listing')} of links whose state is INACTIVE")
