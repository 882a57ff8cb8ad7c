"""Node-link JSON, as networkx, TopoHub and D3 write it, and as scripts do."""

from typing import Any

from ftroute._limits import MAX_LINKS, MAX_NODES, MAX_WEIGHT, check_limit
from ftroute._notation.numbers import finite
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import is_json, members_of, parse_json, spelt
from ftroute._wording import quoted

TRAFFIC_TABLES = ("demands", "demand_moments")
# Marks an export whose links have all their IS-IS levels. Earlier releases wrote only the lower.
ALL_LEVELS = "all_levels"

_END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"))
# Members in which other programs wrap a node's or a link's attributes.
_WRAPPERS = ("attributes", "data", "properties")

# Any JSON matches, so that the error says what it lacks.
matches = is_json


def read(text: Text, draft: Draft) -> None:
    check_limit(text.origin, text.content.count('"source"'), MAX_LINKS, "links")
    read_document(parse_json(text), draft)


def read_document(document: object, draft: Draft) -> None:
    if isinstance(document, list):
        _refuse_matrix(draft, document)
        document = {"links": document}
    top = _folded(members_of(document))
    if not top.keys() & {"links", "edges"}:
        raise draft.error(0, 'not node-link JSON: it needs "nodes", and "links" or "edges"')
    if top.get("links") and top.get("edges"):
        raise draft.error(0, 'has both "links" and "edges"; keep one')
    nodes, links = top.get("nodes") or [], top.get("links") or top.get("edges") or []
    if isinstance(nodes, dict):
        nodes = [members_of(members) | {"id": node} for node, members in nodes.items()]
    if not isinstance(nodes, list) or not isinstance(links, list):
        raise draft.error(0, '"nodes", and "links" or "edges", must be lists')
    check_limit(draft.origin, len(nodes), MAX_NODES, "nodes")
    check_limit(draft.origin, len(links), MAX_LINKS, "links")

    links = [_as_object(link) for link in links]
    ends = [_take_ends(draft, link, number) for number, link in enumerate(links, 1)]
    by_index = all(type(end) is int and 0 <= end < len(nodes) for pair in ends for end in pair)
    nodes = [_unwrapped(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    key = _key_of(nodes, ends, by_index)
    for index, members in enumerate(nodes):
        identifier = members.get(key) if key else _take(members, "id")
        if identifier is None:
            identifier = index if by_index else members.get("name", members.get("label", index))
        draft.declare_node(_id_of(draft, identifier), draft.scalars(members))

    order = list(draft.nodes)
    if by_index := by_index and not all(str(end) in draft.nodes for pair in ends for end in pair):
        draft.notices += ['read the links\' ends as positions in "nodes"'] * bool(links)
    # Without a word on direction, as from D3 or a script, A-B and B-A are most likely one link.
    directed = top.get("directed", not top.get("multigraph")) in (True, "true", "True")
    for pair, link in zip(ends, links, strict=True):
        source, target = (order[end] if by_index else _id_of(draft, end) for end in pair)
        attributes = draft.scalars(link)
        attributes.pop("key", None)
        draft.add_link(source, target, attributes, 0, directed)
    if not nodes:
        draft.declare_link_ends()

    if isinstance(about := top.get("graph"), dict):
        draft.name = str(about.get("name") or "")
        # TopoHub's files, known by their "stats", hold longitude and latitude if these fit.
        draft.geographic = about.get("geographic", "stats" in about) is True
        read_routing(draft, about)
        read_traffic(draft, about)


def read_routing(draft: Draft, about: Attributes) -> None:
    """Read what an export of a router's database says of routing. Call it after the links."""
    if isinstance(phrases := about.get("unmodelled"), str) and phrases:
        draft.unmodelled = phrases.split("; ")
    links = [link.attributes for link in draft.listings]
    is_earlier = "name" in about and about.keys().isdisjoint((ALL_LEVELS, "format"))
    is_database = all(link.keys() >= {"weight", "metric", "level"} for link in links)
    if is_earlier and is_database and {link["level"] for link in links} == {"1", "2"}:
        for link in links:
            link["original_level"] = link.pop("level")
        draft.unmodelled.append(
            "IS-IS's levels, which an earlier release exported only in part (read the dump again)"
        )


def read_traffic(draft: Draft, about: Attributes) -> None:
    """Read "demands" as {source: {target: volume}}, which is how TopoHub and ftroute store them.

    "demand_moments" has such a table for each moment of a series, and null for that of "demands".
    """
    draft.demand_unit = _unit(about.get("demand_unit"))
    draft.capacity_unit = _unit(about.get("capacity_unit"))
    own, moments = about.get("demands") or {}, about.get("demand_moments") or {"": None}
    if not isinstance(moments, dict):
        raise draft.error(0, '"demand_moments" must be {moment: {source: {target: volume}}}')
    tables = {name: own if table is None else table for name, table in moments.items()}
    if not all(map(_is_nested, tables.values())):
        draft.notices.append("dropped the demands, which are not {source: {target: volume}}")
        return
    for moment, table in tables.items():
        draft.moments.setdefault(moment)
        for source, row in table.items():
            for target, volume in row.items():
                draft.add_demand(source, target, volume, moment=moment)


def _unit(value: object) -> float | None:
    unit = finite(value) or 0
    return unit if 1 <= unit <= MAX_WEIGHT else None


def _is_nested(table: object) -> bool:
    return isinstance(table, dict) and all(isinstance(row, dict) for row in table.values())


def _folded(members: Attributes) -> Attributes:
    return {name.strip().lower(): value for name, value in members.items()}


def _take(members: Attributes, wanted: str) -> Any:
    if wanted not in members:
        wanted = next((name for name in members if name.strip().lower() == wanted), wanted)
    return members.pop(wanted, None)


def _refuse_matrix(draft: Draft, rows: list[Any]) -> None:
    """Refuse a square with zeros on its diagonal. Without them, it may be three weighted links."""
    is_square = len(rows) > 2 and all(type(row) is list and len(row) == len(rows) for row in rows)
    if is_square and all(row[at] == 0 for at, row in enumerate(rows)):
        raise draft.error(
            0, "this looks like an adjacency matrix; write it as a table, without the brackets"
        )


def _as_object(link: object) -> Attributes:
    """A link as an object. As a list it is two ends, then perhaps a weight or attributes."""
    if isinstance(link, dict):
        return _unwrapped(link)
    if not isinstance(link, list) or len(link) not in (2, 3):
        return {}
    source, target, *rest = link
    attributes = {} if not rest else rest[0] if isinstance(rest[0], dict) else {"weight": rest[0]}
    return attributes | {"source": source, "target": target}


def _unwrapped(members: Attributes) -> Attributes:
    """`members` with what their wrappers hold. A wrapped label does not rename a node."""
    for wrapper in _WRAPPERS:
        if type(members.get(wrapper)) is dict:
            wrapped = members.pop(wrapper)
            for name in ("label", "name") if "id" in members else ():
                if name in wrapped:
                    wrapped[f"{wrapper}_{name}"] = wrapped.pop(name)
            members = wrapped | members
    return members


def _take_ends(draft: Draft, link: Attributes, number: int) -> tuple[Any, Any]:
    for names in _END_NAMES:
        source, target = (_take(link, name) for name in names)
        if source not in (None, "") and target not in (None, ""):
            return source, target
    raise draft.error(0, f'link number {number} needs a "source" and a "target"')


def _key_of(nodes: list[Attributes], ends: list[tuple[Any, Any]], by_index: bool) -> str | None:
    """The member by which the links mention the nodes, where that is not their "id"."""
    if not nodes or not ends or (by_index and "key" not in nodes[0]):
        return None

    def values(name: str) -> set[str]:
        return {spelt(node[name]) for node in nodes if name in node}

    ids = {spelt(value) for node in nodes for x, value in node.items() if x.lower() == "id"}
    if ids and (by_index or any(spelt(end) in ids for pair in ends for end in pair)):
        return None
    mentioned = {spelt(end) for pair in ends for end in pair}
    names = ["key"] if by_index else ["name", "label", "key", *list(nodes[0])[:20]]
    return next((name for name in names if mentioned <= values(name)), None)


def _id_of(draft: Draft, end: object) -> str:
    """An ID as text. D3 puts whole nodes in links."""
    if not isinstance(end, dict):
        return spelt(end)
    if (identifier := end.get("id", end.get("name"))) is None:
        raise draft.error(
            0,
            f'the end {quoted(end)} is an object with no "id" or "name"; make each end a node\'s '
            "ID, or give --format controller if these are a controller's links",
        )
    return _id_of(draft, identifier)
