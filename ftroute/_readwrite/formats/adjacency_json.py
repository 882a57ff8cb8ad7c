"""networkx's adjacency JSON: "nodes", and for each of them a list of neighbours."""

import networkx as nx

from ftroute._limits import MAX_LINKS, check_limit
from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats.from_networkx import run_reader, take_links
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import items_of, members_of, parse_json, peek_json, spelt


def matches(text: Text) -> bool:
    keys = members_of(peek_json(text, "adjacency")).keys()
    return keys >= {"nodes", "adjacency"} and keys.isdisjoint({"links", "edges"})


def read(text: Text, draft: Draft) -> None:
    """Read the nodes here, and let networkx pair the two mentions of each link."""
    document = members_of(parse_json(text))
    nodes, lists = (items_of(draft, document, name) for name in ("nodes", "adjacency"))
    if len(nodes) != len(lists) or not all(isinstance(each, list) for each in lists):
        raise draft.error(0, '"adjacency" must hold one list for each of the "nodes"')
    check_limit(text.origin, sum(map(len, lists)), 2 * MAX_LINKS, "neighbours")
    for each in (*nodes, *(neighbour for some in lists for neighbour in some)):
        if members_of(each).get("id") in (None, ""):
            raise draft.error(0, 'each node and each neighbour needs an "id"')
        each["id"] = spelt(each["id"])
    for node in nodes:
        draft.declare_node(node.pop("id"), draft.scalars(node))

    data = {name: document.get(name) for name in ("directed", "multigraph")}
    data |= {"nodes": [{"id": node} for node in draft.nodes], "adjacency": lists}
    take_links(draft, run_reader(draft, "adjacency JSON", lambda: nx.adjacency_graph(data)), {})
