"""The .mn files of MiniEdit, Mininet's editor: JSON with "hosts", "switches" and "links"."""

from ftroute._notation.rates import in_megabits
from ftroute._readwrite.assembly.positions import from_screen
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import items_of, members_of, parse_json, peek_json, spelt


def matches(text: Text) -> bool:
    document = members_of(peek_json(text, "opts"))
    groups = (document.get(name) for name in ("switches", "hosts"))
    return any(type(group) is list and group and "opts" in members_of(group[0]) for group in groups)


def read(text: Text, draft: Draft) -> None:
    """Read hosts, switches and links. Controllers are not part of the network."""
    document = members_of(parse_json(text))
    for group, prefix, kind in (("hosts", "h", "host"), ("switches", "s", "switch")):
        for node in map(members_of, items_of(draft, document, group)):
            options = members_of(node, "opts")
            name = options.get("hostname") or f"{prefix}{node.get('number', '')}"
            attributes: Attributes = {"kind": kind, "pos": from_screen(node)}
            attributes |= draft.scalars({x: options[x] for x in ("ip", "dpid") if options.get(x)})
            draft.declare_node(spelt(name), attributes)
    for number, link in enumerate(map(members_of, items_of(draft, document, "links")), 1):
        if not (link.get("src") and link.get("dest")):
            raise draft.error(0, f'link number {number} needs a "src" and a "dest"')
        attributes = in_megabits(draft.scalars(members_of(link, "opts")))
        draft.add_link(spelt(link["src"]), spelt(link["dest"]), attributes, 0, directed=False)
