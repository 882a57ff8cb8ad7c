"""topology.json of the P4 tutorials, and p4app.json of p4app and P4-Utils.

Each has "hosts", "switches" and "links", in which a link is a list that starts with its ends.
"""

import re

from ftroute._notation.rates import in_megabits
from ftroute._readwrite.draft import Attributes, Draft, ports_of
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import items_of, members_of, parse_json, peek_json, spelt
from ftroute._wording import quoted

_KINDS = {"hosts": "host", "switches": "switch", "routers": "switch"}
_WITH_PORT = re.compile(r"(.+)[-:](?:p([0-9]+)|([a-z]*[0-9]+))")
_USUAL_NAME = re.compile("[hs][0-9]+")


def matches(text: Text) -> bool:
    """Whether the text is JSON with such a topology in one of its usual places."""
    return bool(_find_topology(peek_json(text, *_KINDS)))


def _find_topology(document: object) -> Attributes:
    places = [document, members_of(document, "topology"), *members_of(document, "targets").values()]
    for each in map(members_of, places):
        links = each.get("links")
        listed = isinstance(links, list) and all(isinstance(link, list) for link in links)
        if listed and "nodes" not in each and each.keys() & _KINDS.keys():
            return each
    return {}


def read(text: Text, draft: Draft) -> None:
    """Read the nodes and links. An end such as s1-p2 is port 2 of s1."""
    if not (topology := _find_topology(parse_json(text))):
        raise draft.error(0, 'not a P4 topology: it needs "hosts" or "switches", and "links"')
    for group, kind in _KINDS.items():
        nodes = members_of(topology, group) or items_of(draft, topology, group)
        for name in nodes:
            settings = members_of(nodes, name)
            addresses: Attributes = {x: settings[x] for x in ("ip", "mac") if x in settings}
            draft.declare_node(spelt(name), {"kind": kind, **draft.scalars(addresses)})
    defaults = {
        name: value
        for name, value in members_of(topology, "default").items()
        if name in ("weight", "bw", "delay", "loss")
    }
    for number, link in enumerate(topology["links"], 1):
        if len(link) < 2 or not all(isinstance(end, str) and end.strip() for end in link[:2]):
            raise draft.error(0, f"link number {number} must start with two names: {quoted(link)}")
        (source, source_port), (target, target_port) = (_end(draft, end) for end in link[:2])
        attributes = in_megabits(draft.scalars(defaults | _options(link[2:])))
        ports = attributes.pop("port1", source_port), attributes.pop("port2", target_port)
        draft.add_link(source, target, attributes | ports_of(source, *ports), 0, directed=False)
    _declare_usual_names(draft)


def _declare_usual_names(draft: Draft) -> None:
    """p4app declares only the nodes that have settings, and tells the rest by their names."""
    if draft.links_miss_nodes():
        return
    for end in (end for link in draft.listings for end in link[:2]):
        if end not in draft.nodes and _USUAL_NAME.fullmatch(end):
            draft.declare_node(end, {"kind": "host" if end[0] == "h" else "switch"})


def _end(draft: Draft, end: str) -> tuple[str, str]:
    name, port = spelt(end), ""
    match = None if name in draft.nodes else _WITH_PORT.fullmatch(name)
    if match and (match[1] in draft.nodes or _USUAL_NAME.fullmatch(match[1])):
        name, port = match[1], match[2] or match[3]
    return name, port


def _options(rest: list[object]) -> Attributes:
    """What follows the ends: an object of options, or else a delay and a rate."""
    if rest and isinstance(rest[-1], dict):
        return rest[-1]
    return dict(zip(("delay", "bw"), rest, strict=False))
