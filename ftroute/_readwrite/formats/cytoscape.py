"""Cytoscape's JSON, as Cytoscape, Cytoscape.js and networkx write it: "elements" with "data".

networkx's reader takes only networkx's own files, so the elements are read as node-link JSON.
"""

from ftroute._readwrite.assembly.positions import from_screen
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.formats.node_link import read_document
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import items_of, members_of, parse_json, peek_json


def matches(text: Text) -> bool:
    """Whether the text is JSON with "elements", or is such elements itself."""
    document = peek_json(text, "data")
    members = members_of(document)
    if "elements" in members:
        return members.keys().isdisjoint({"links", "edges"})
    elements = members.get("nodes", document)
    first = members_of(elements[0]) if isinstance(elements, list) and elements else {}
    return "id" not in first and "id" in members_of(first, "data")


def read(text: Text, draft: Draft) -> None:
    """Read the elements, whether they are in two lists or in one."""
    document = parse_json(text)
    top = members_of(document)
    elements = top.get("elements", document)
    if not isinstance(elements, list):
        lists = {x: items_of(draft, members_of(elements), x) for x in ("nodes", "edges")}
        elements = [{"group": x} | members_of(each) for x in lists for each in lists[x]]
    nodes, links = [], []
    for number, element in enumerate(elements, 1):
        data = members_of(element, "data")
        usual = "edges" if data.keys() >= {"source", "target"} else "nodes"
        if members_of(element).get("group", usual) == "edges":
            links.append({name: value for name, value in data.items() if name != "id"})
        elif isinstance(element, dict):
            nodes.append({"id": f"element{number}"} | _node(element, "multigraph" in top))
        else:
            raise draft.error(0, f"element number {number} is no object")
    kept: Attributes = {name: top[name] for name in ("directed", "multigraph") if name in top}
    about = {"name": members_of(top, "data").get("name")}
    read_document({"nodes": nodes, "links": links, "graph": about, **kept}, draft)


def _node(element: Attributes, by_networkx: bool) -> Attributes:
    data = members_of(element, "data")
    if by_networkx and "value" in data:
        # Its links name the node itself, which is the "value", and "id" is that as text.
        data["id"] = data.pop("value")
    position = from_screen(members_of(element, "position"))
    return {"x": position[0], "y": position[1]} | data if position else data
