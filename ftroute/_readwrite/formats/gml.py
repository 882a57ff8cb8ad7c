"""GML, as the Topology Zoo, yEd, igraph and networkx write it."""

import html
import re
from collections.abc import Iterator
from itertools import islice

from ftroute._limits import MAX_LINKS, MAX_NESTING, MAX_NODES, check_limit
from ftroute._notation.numbers import scalar
from ftroute._readwrite.assembly.positions import from_screen
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._wording import quoted

_START = re.compile(
    r'(?:\s++|#.*+|(?!graph\b)\w++[ \t]++(?:"[^"]*+"|[\w.]++))*+graph\s*+\[', re.IGNORECASE
)
_GAP = r"(?:\s++|#.*+)*+"
_ENTRY = re.compile(
    rf'{_GAP}(?:(?P<key>[^\s\[\]"]++){_GAP}'
    r'(?:(?P<open>\[)|"(?P<string>[^"]*+)"|(?P<bare>[^\s\[\]"]++))'
    r"|(?P<close>\])|(?P<stray>\S{1,40})|\Z)"
)
_ENTITY = re.compile(r"&#?\w{1,32};")

_Block = dict[str, "list[int | float | str | _Block]"]


def matches(text: Text) -> bool:
    """Whether "graph [" comes first, but for comments and entries such as Creator."""
    return bool(_START.match(text.content, 0, 2**20))


def read(text: Text, draft: Draft) -> None:
    """Read the file's one graph. Repeated labels and links need no `multigraph 1`."""
    for word, limit, unit in (("node", MAX_NODES, "nodes"), ("edge", MAX_LINKS, "links")):
        if text.content.count(word) > limit:
            blocks = islice(re.finditer(rf"{word}\s*+\[", text.content), limit + 1)
            check_limit(text.origin, sum(1 for _ in blocks), limit, unit)
    graphs = 0
    for path, line, block in _blocks(text, draft):
        if path == ("graph", "node"):
            _node(draft, line, block)
        elif path == ("graph", "edge"):
            _edge(draft, line, block)
        elif path == ("graph",):
            if (graphs := graphs + 1) > 1:
                raise draft.error(line, "a second graph; keep one to a file")
            about = {name.lower(): value for name, value in _scalars(block).items()}
            draft.name = str(about.get("name") or about.get("label") or "")
            if about.get("directed") == 1:
                draft.listings = [link._replace(directed=True) for link in draft.listings]
        elif not path:
            draft.arrows_are_incidental = "yfiles" in str(block.get("Creator")).lower()


def _blocks(text: Text, draft: Draft) -> Iterator[tuple[tuple[str, ...], int, _Block]]:
    """Each block of the top two levels as it closes, with its path and line; then the file's."""
    stack: list[tuple[str, int, _Block]] = [("", 1, {})]
    line, counted_to = 1, 0
    for match in _ENTRY.finditer(text.content):
        kind = match.lastgroup
        if kind == "bare":
            stack[-1][2].setdefault(match["key"], []).append(scalar(match[kind]))
        elif kind == "string":
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), match[kind])
            stack[-1][2].setdefault(match["key"], []).append(value)
        elif kind == "open":
            line += text.content.count("\n", counted_to, match.start("key"))
            counted_to = match.start("key")
            check_limit(text.origin, len(stack), MAX_NESTING, "levels of nesting")
            stack.append((match["key"].lower(), line, {}))
        elif kind == "close" and len(stack) > 1:
            name, start, block = stack.pop()
            if len(stack) > 2:
                stack[-1][2].setdefault(name, []).append(block)
            else:
                yield (*(each[0] for each in stack[1:]), name), start, block
        elif kind:
            raise draft.error(
                text.line_at(match.start(kind)),
                f"expected a GML key and its value, not {quoted(match[kind])}",
            )
    if len(stack) > 1:
        name, start, _ = stack[-1]
        raise draft.error(start, f"{quoted(name)} is never closed; is the file cut off?")
    yield (), 1, stack[0][2]


def _scalars(block: _Block) -> Attributes:
    """The entries that are not blocks. A repeated key is GML's list, and is joined with ";"."""
    entries = {}
    for name, values in block.items():
        plain = [v for v in values if not isinstance(v, dict) and v != "_networkx_list_start"]
        if plain:
            entries[name] = plain[0] if len(plain) == 1 else ";".join(map(str, plain))
    return entries


def _inner(block: _Block, name: str) -> Attributes:
    return next((_scalars(each) for each in block.get(name, ()) if isinstance(each, dict)), {})


def _take(attributes: Attributes, wanted: str) -> str | None:
    name = wanted if wanted in attributes else wanted.title()
    name = name if name in attributes else wanted.upper()
    return str(attributes.pop(name)) if name in attributes else None


def _node(draft: Draft, line: int, block: _Block) -> None:
    attributes = _scalars(block)
    node = _take(attributes, "id") or _take(attributes, "label") or _take(attributes, "name")
    if node is None:
        raise draft.error(line, "this node has no id")
    if label := _inner(block, "labelgraphics").get("text"):
        draft.labels[node] = str(label)
    if graphics := _inner(block, "graphics"):
        attributes.setdefault("pos", from_screen(graphics))
    draft.declare_node(node, attributes, line)


def _edge(draft: Draft, line: int, block: _Block) -> None:
    attributes = _scalars(block)
    source, target = _take(attributes, "source"), _take(attributes, "target")
    if source is None or target is None:
        raise draft.error(line, "this edge needs a source and a target")
    attributes.pop("key", None)
    draft.add_link(source, target, attributes, line, directed=False)
