"""containerlab's topology files: YAML with "nodes", and "links" between their interfaces."""

import re
from collections import defaultdict

from ftroute._notation.numbers import scalar
from ftroute._readwrite.draft import Attributes, Draft, ports_of
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import items_of, members_of, spelt
from ftroute._readwrite.text.yaml_documents import parse_yaml
from ftroute._wording import counted, examples

_TOPOLOGY = re.compile(r"^topology *+: *+(?:[#{].*+)?$", re.MULTILINE)
# Ends that lead out of the lab, unless a node has that name.
_OUTSIDE = ("host", "macvlan", "mgmt-net")
_ROUTING_IMAGE = re.compile(r"frr|quagga|bird|gobgp|exabgp|vyos|openwrt|ovs|openvswitch|router")
_MOST_BINDS = 20
_HOST_NAME = re.compile(r"(?:h|host|pc|client|server|srv)(?![a-z])", re.IGNORECASE)


def matches(text: Text) -> bool:
    return "nodes" in text.content and bool(_TOPOLOGY.search(text.content))


def read(text: Text, draft: Draft) -> None:
    """Read the nodes and the links between them. A link's "vars" and "labels" are attributes."""
    if re.search(r"^[^#\n]*?\{\{-? ?(?:range|if|\$)", text.content, re.MULTILINE):
        raise draft.error(0, "is a template; give the file that containerlab renders from it")
    document = members_of(parse_yaml(text))
    topology = members_of(document, "topology")
    if not members_of(topology, "nodes"):
        raise draft.error(0, 'not a containerlab file: it needs "nodes" below "topology"')
    draft.name = str(document.get("name") or "")
    routing = set()
    for name, node in topology["nodes"].items():
        layers = _layers(topology, members_of(node))
        draft.declare_node(name, _settings(layers))
        if _runs_routing(layers):
            routing.add(name)

    outward = []
    for number, link in enumerate(items_of(draft, topology, "links"), 1):
        if not _add_link(draft, members_of(link), number):
            outward.append(number)
    if outward:
        draft.notices.append(
            f"left out {counted(len(outward), 'link')} with an end outside the lab: "
            f"number {examples(outward, 6)}"
        )
    linked = {end for link in draft.listings for end in link[:2]}
    if apart := [name for name in draft.nodes if name not in linked]:
        draft.notices.append(
            f"kept {counted(len(apart), 'node')} with no link, so any traffic to or from there "
            f"is lost: {examples(apart)}"
        )
    draft.likely_hosts = _likely_hosts(draft, routing)


def _setting(name: str, *layers: Attributes) -> str:
    return next((each[name] for each in layers if isinstance(each.get(name), str)), "")


def _layers(topology: Attributes, node: Attributes) -> list[Attributes]:
    """A node's own settings come before its group's, its kind's and the defaults."""
    defaults = members_of(topology, "defaults")
    group = members_of(topology, "groups", _setting("group", node, defaults))
    kind = _setting("kind", node, group, defaults)
    return [{"kind": kind}, node, group, members_of(topology, "kinds", kind), defaults]


def _settings(layers: list[Attributes]) -> Attributes:
    found = {"lab_kind": _setting("kind", layers[0])}
    found |= {name: _setting(name, *layers) for name in ("image", "type", "group")}
    return {name: value for name, value in found.items() if value}


def _runs_routing(layers: list[Attributes]) -> bool:
    """Whether its image, or a file that is bound into it, is a routing daemon's."""
    lists = (each["binds"] for each in layers if isinstance(each.get("binds"), list))
    inside = (str(bind).partition(":")[2] for binds in lists for bind in binds[:_MOST_BINDS])
    image = _setting("image", *layers).rpartition("/")[2]
    return any(_ROUTING_IMAGE.search(name.lower()) for name in (image, *inside))


def _add_link(draft: Draft, link: Attributes, number: int) -> bool:
    """Add the link, unless it leads out of the lab."""
    if "endpoint" in link:
        return False
    ends = [_endpoint(end) for end in items_of(draft, link, "endpoints")]
    if len(ends) != 2 or not all(node for node, _ in ends):
        raise draft.error(0, f'link number {number} needs two "endpoints", such as r1:eth1')
    if any(node in _OUTSIDE and node not in draft.nodes for node, _ in ends):
        return False
    (source, source_port), (target, target_port) = ends
    own = {x: link[x] for x in link if x not in ("endpoints", "type", "vars", "labels")}
    values = draft.scalars(own | members_of(link, "labels") | members_of(link, "vars"))
    attributes: Attributes = {name: scalar(value) for name, value in values.items()}
    attributes |= ports_of(source, source_port, target_port)
    draft.add_link(source, target, attributes, 0, directed=False)
    return True


def _endpoint(end: object) -> tuple[str, str]:
    if isinstance(end, dict):
        return spelt(end.get("node") or ""), spelt(end.get("interface") or "")
    node, _, port = end.partition(":") if isinstance(end, str) else ("", "", "")
    return node.strip(), port.strip()


def _likely_hosts(draft: Draft, routing: set[str]) -> list[str]:
    """Guess which plain Linux containers are hosts, by their names and their links."""
    neighbours: defaultdict[str, list[str]] = defaultdict(list)
    for source, target, *_ in draft.listings:
        neighbours[source].append(target)
        neighbours[target].append(source)

    def family(name: str) -> tuple[str, object]:
        """rt1 is of the same family as rt2, if their images agree."""
        return name.rstrip("0123456789"), draft.nodes[name].get("image")

    forwarding = {family(name) for name in draft.nodes if len(neighbours[name]) > 1}
    likely = {
        name
        for name, node in draft.nodes.items()
        if node.get("lab_kind") in ("linux", "host", "ext-container") and name not in routing
        if _HOST_NAME.match(name) or (len(neighbours[name]) == 1 and family(name) not in forwarding)
    }
    return [x for x in draft.nodes if x in likely and not likely.issuperset(neighbours[x])]
