"""Stream XML record by record. No entity is expanded, and nothing is fetched."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from ftroute._errors import TopologyError
from ftroute._limits import MAX_LINKS, MAX_NESTING, MAX_NODES, check_limit
from ftroute._readwrite.draft import Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._wording import place

_ROOT = re.compile(
    r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?(?:[\w.-]++:)?([\w.-]++)[\s/>\[]", re.DOTALL
)


@dataclass(slots=True)
class Element:
    """An element, named without its namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    # Set only on an element that is passed to a handler, so that there are no reference cycles.
    parent: "Element | None" = None
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        """The text directly inside it, trimmed."""
        return "".join(self.pieces).strip()

    def find(self, tag: str) -> Iterator["Element"]:
        """Its descendants called `tag`, in order."""
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.find(tag)

    def text_of(self, tag: str) -> str:
        """The text of the first such descendant that has any."""
        return next((each.text for each in self.find(tag) if each.text), "")


def root_tag(text: Text) -> str | None:
    """The name of the document's root element, or None if this is not XML."""
    match = _ROOT.match(text.content, 0, 2**20)
    return match[1] if match else None


def required(draft: Draft, element: Element, name: str) -> str:
    """The element's attribute `name`, without which it is refused."""
    if name not in element.attributes:
        raise draft.error(element.line, f"this <{element.tag}> has no {name}")
    return element.attributes[name]


def check_graph_size(text: Text, link_tag: str = "edge") -> None:
    """Refuse too many elements for nodes or links before parsing any."""
    check_limit(text.origin, text.content.count("<node "), MAX_NODES, "nodes")
    check_limit(text.origin, text.content.count(f"<{link_tag} "), MAX_LINKS, "links")


def stream(text: Text, handlers: Mapping[str, Callable[[Element], None]]) -> None:
    """Hand each element named in `handlers` over as it ends, and then forget it."""
    # Blank lines above the declaration are not XML, but editors leave them.
    content = text.content.lstrip()
    skipped = text.line_at(len(text.content) - len(content)) - 1
    parser = expat.ParserCreate()
    stack = [Element("", {}, 0)]

    def here() -> str:
        return place(text.origin, parser.CurrentLineNumber + skipped)

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > MAX_NESTING:
            check_limit(here(), len(stack), MAX_NESTING, "levels of nesting")
        line = parser.CurrentLineNumber + skipped
        stack.append(Element(tag.rpartition(":")[2], attributes, line))

    def end(_: str) -> None:
        element = stack.pop()
        if handler := handlers.get(element.tag):
            element.parent = stack[-1]
            handler(element)
        else:
            stack[-1].children.append(element)

    def characters(piece: str) -> None:
        if stack[-1].pieces or not piece.isspace():
            stack[-1].pieces.append(piece)

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = characters
    _refuse_entities(parser, here)
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        raise TopologyError(
            f"{here()}: the XML is damaged or cut off ({expat.ErrorString(error.code)})"
        ) from error


def check_markup(data: bytes, origin: str) -> None:
    """Hold XML that a library will parse to the same limits. What is not XML passes."""
    parser = expat.ParserCreate()
    depth = 0

    def start(*_: object) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_NESTING:
            check_limit(origin, depth, MAX_NESTING, "levels of nesting")

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    _refuse_entities(parser, lambda: origin)
    with suppress(expat.ExpatError):
        parser.Parse(data, True)


def _refuse_entities(parser: expat.XMLParserType, here: Callable[[], str]) -> None:
    def refuse(*_: object) -> None:
        raise TopologyError(
            f"{here()}: XML entities and DOCTYPE declarations are not expanded; "
            "write the text out in full"
        )

    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
