"""GEXF, as Gephi and networkx write it. networkx reads it once it has passed our limits."""

import io
import re

import networkx as nx

from ftroute._limits import MAX_ATTRIBUTES, check_limit
from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats.from_networkx import run_reader, take_links
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import members_of
from ftroute._readwrite.text.markup import Element, check_graph_size, required, root_tag, stream

# networkx insists on one of a few spellings of the namespace, on one direction throughout, and on
# the types of GEXF 1.2.
_REWRITES = [
    (r"\A\s*+<\?xml[^>]*+>", ""),
    (r"""\sxmlns=["'][^"'<]*+["']""", ""),
    (r"<gexf\b", '<gexf xmlns="http://www.gexf.net/1.2draft"'),
    (r"""xmlns:viz=["'][^"'<]*+["']""", 'xmlns:viz="http://www.gexf.net/1.2draft/viz"'),
    (r"""\stype=["'](?:undirected|directed|mutual)["']""", ""),
    (r"""\stype=["'](?:byte|short|biginteger)["']""", ' type="long"'),
    (r"""\stype=["']bigdecimal["']""", ' type="double"'),
    (r"""\stype=["'](?:list\w++|char|anyURI)["']""", ' type="string"'),
]


def matches(text: Text) -> bool:
    return root_tag(text) == "gexf"


def read(text: Text, draft: Draft) -> None:
    check_graph_size(text)
    links = _survey(text, draft)
    content = text.content
    for pattern, replacement in _REWRITES:
        content = re.sub(pattern, replacement, content)
    graph = run_reader(draft, "GEXF", lambda: nx.read_gexf(io.BytesIO(content.encode())))
    if graph.number_of_edges() != links:
        raise draft.error(0, "two links share their ends and their ID, or lie outside <edges>")

    node_defaults, link_defaults = (graph.graph.get(f"{x}_default", {}) for x in ("node", "edge"))
    check_limit(text.origin, len(node_defaults) + len(link_defaults), MAX_ATTRIBUTES, "defaults")
    for node in filter(graph.has_node, draft.nodes):
        values = graph.nodes[node]
        position = members_of(values.pop("viz", None), "position")
        draft.nodes[node] = draft.scalars(node_defaults | values)
        if position:
            draft.nodes[node]["pos"] = position["x"], position["y"]
    take_links(draft, graph, link_defaults)
    draft.name = graph.graph.get("name", "")


def _survey(text: Text, draft: Draft) -> int:
    """Declare the nodes and count the links. networkx would join repeats without a word."""
    links = 0

    def node(element: Element) -> None:
        draft.declare_node(required(draft, element, "id"), {}, element.line)

    def edge(element: Element) -> None:
        nonlocal links
        links += 1
        for end in ("source", "target"):
            required(draft, element, end)

    def attribute(element: Element) -> None:
        if not element.attributes.get("title"):
            raise draft.error(element.line, "this <attribute> has no title")

    stream(text, {"node": node, "edge": edge, "attribute": attribute})
    return links
