"""GraphML, with the labels and positions that yEd keeps inside its graphics."""

from ftroute._limits import MAX_ATTRIBUTES, check_limit
from ftroute._notation.numbers import finite, scalar
from ftroute._readwrite.assembly.positions import from_screen
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.formats.node_link import TRAFFIC_TABLES, read_routing, read_traffic
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import parse_json
from ftroute._readwrite.text.markup import Element, check_graph_size, required, root_tag, stream
from ftroute._wording import counted


def matches(text: Text) -> bool:
    return root_tag(text) == "graphml"


def read(text: Text, draft: Draft) -> None:
    """Read every node and link, those in nested graphs too."""
    check_graph_size(text)
    reader = _Reader(draft)
    stream(
        text,
        {
            "key": reader.key,
            "node": reader.node,
            "edge": reader.edge,
            "graph": reader.graph,
            "hyperedge": reader.hyperedge,
        },
    )
    if reader.graphs > 1:
        draft.notices.append(
            f"read {counted(reader.graphs, 'graph')}, nested or side by side, as one; "
            "a group stays a node of its own"
        )


def _typed(text: str, kind: str) -> object:
    if kind == "boolean":
        return text.lower() in ("true", "1")
    if kind in ("float", "double") and (real := finite(text)) is not None:
        return real
    return text if kind == "string" else scalar(text)


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.keys: dict[str, tuple[str, str]] = {}
        self.defaults: dict[str, Attributes] = {"node": {}, "edge": {}, "graph": {}}
        self.graphs = 0

    def key(self, element: Element) -> None:
        identifier = element.attributes.get("id", "")
        name = element.attributes.get("attr.name", identifier)
        kind = element.attributes.get("attr.type", "")
        self.keys[identifier] = name, kind
        if "yfiles.type" in element.attributes:
            self.draft.arrows_are_incidental = True
        elif default := element.text_of("default"):
            for domain, defaults in self.defaults.items():
                if element.attributes.get("for", "all") in (domain, "all"):
                    defaults[name] = _typed(default, kind)
                    check_limit(self.draft.origin, len(defaults), MAX_ATTRIBUTES, "defaults")

    def data(self, element: Element) -> Attributes:
        values = dict(self.defaults[element.tag])
        for child in element.children:
            if child.tag == "data" and not child.children and (text := child.text):
                key = child.attributes.get("key", "")
                name, kind = self.keys.get(key, (key, ""))
                values[name] = _typed(text, kind)
        return values

    def node(self, element: Element) -> None:
        node, attributes = required(self.draft, element, "id"), self.data(element)
        if self.draft.arrows_are_incidental:
            if drawn := element.text_of("NodeLabel") or element.text_of("Label.Text"):
                self.draft.labels[node] = drawn
            if box := next(element.find("Geometry"), None):
                attributes.setdefault("pos", from_screen(box.attributes))
        self.draft.declare_node(node, attributes, element.line)

    def edge(self, element: Element) -> None:
        attributes = self.data(element)
        if self.draft.arrows_are_incidental and (drawn := element.text_of("EdgeLabel")):
            attributes.setdefault("label", scalar(drawn))
        if "weight" in element.attributes:
            attributes.setdefault("weight", scalar(element.attributes["weight"]))
        usual = element.parent and element.parent.attributes.get("edgedefault") == "directed"
        directed = element.attributes.get("directed", "true" if usual else "") in ("true", "1")
        source, target = (required(self.draft, element, end) for end in ("source", "target"))
        self.draft.add_link(source, target, attributes, element.line, directed)

    def graph(self, element: Element) -> None:
        self.graphs += 1
        if element.parent and element.parent.tag == "graphml":
            values = self.data(element)
            self.draft.name = str(values.get("name") or values.get("Network") or "")
            for name in TRAFFIC_TABLES:
                table, origin = str(values.get(name)), f"{self.draft.where(element.line)}, {name}"
                values[name] = parse_json(Text(origin, table)) if table.startswith("{") else None
            read_routing(self.draft, values)
            read_traffic(self.draft, values)

    def hyperedge(self, element: Element) -> None:
        raise self.draft.error(element.line, "a <hyperedge> is not a link; draw it as a node")
