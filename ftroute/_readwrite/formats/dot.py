"""Graphviz's DOT language. The parser's methods follow the rules of its grammar."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from ftroute._limits import MAX_ATTRIBUTES, MAX_LINKS, MAX_NESTING, MAX_NODES, check_limit
from ftroute._notation.numbers import scalar
from ftroute._readwrite.assembly.names import check_name
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._wording import counted, quoted

_GAP = r"(?:\s++|#.*+|//.*+|/\*(?s:.*?)\*/)*+"
_STRING = r'"(?:[^"\\]++|\\(?s:.))*+"'
_START = re.compile(
    rf"{_GAP}(?:strict\s++)?(?:di)?graph\b{_GAP}(?:{_STRING}|[\w.]++)?{_GAP}\{{", re.IGNORECASE
)
_TOKEN = re.compile(
    rf"{_GAP}(?:(?P<word>(?:(?<!\w)-)?(?:[\w.\x80-\U0010ffff]|(?<=[0-9][eE])[-+](?=[0-9]))++)"
    rf"|(?P<string>{_STRING})|(?P<mark>--|->|\S)|\Z)"
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}


class _Token(NamedTuple):
    """`kind` is "id", a keyword, a punctuation mark, or "" at the end."""

    kind: str
    value: str
    line: int


def matches(text: Text) -> bool:
    """Whether the text opens a graph or a digraph."""
    return bool(_START.match(text.content, 0, 2**20))


def read(text: Text, draft: Draft) -> None:
    """Read the file's one graph, with its subgraphs and default attributes."""
    operators = text.content.count("--") + text.content.count("->")
    check_limit(text.origin, operators, MAX_LINKS, "links")
    _Parser(text, draft).graph()
    for node, attributes in draft.nodes.items():
        label = str(attributes.pop("label", ""))
        if label and not label.startswith("<"):
            check_name(draft, label)
            label = re.sub(r"\\[nlr]", " ", label)
            draft.labels[node] = label.replace("\\N", node, 1)


def _tokens(text: Text, draft: Draft) -> Iterator[_Token]:
    content, offset, line, counted_to = text.content, 0, 1, 0
    while (match := _TOKEN.match(content, offset)) and (kind := match.lastgroup):
        value, start, offset = match[kind], match.start(kind), match.end()
        line += content.count("\n", counted_to, start)
        counted_to = start
        if kind == "word":
            yield _Token(value.lower() if value.lower() in _KEYWORDS else "id", value, line)
        elif kind == "string":
            yield _Token("id", value[1:-1].replace("\\\n", "").replace('\\"', '"'), line)
        elif value == "<":
            depth = 1
            while depth and (angle := _ANGLE.search(content, offset)):
                depth, offset = depth + (1 if angle[0] == "<" else -1), angle.end()
            if depth:
                raise draft.error(line, "this '<' is never closed")
            yield _Token("id", content[start:offset], line)
        else:
            yield _Token(value, value, line)
    while True:
        yield _Token("", "", line)


class _Parser:
    def __init__(self, text: Text, draft: Draft) -> None:
        self.draft = draft
        self.tokens = _tokens(text, draft)
        self.next = next(self.tokens)
        self.directed = False
        # In a strict graph, the attributes of the one link that each pair of nodes may have.
        self.strict: dict[tuple[str, ...], Attributes] | None = None
        self.mentions = 0
        self.recalled = 0
        self.subgraphs: dict[str, dict[str, None]] = {}

    def accept(self, *kinds: str) -> _Token | None:
        if self.next.kind not in kinds:
            return None
        token, self.next = self.next, next(self.tokens)
        return token

    def expect(self, what: str, *kinds: str) -> _Token:
        if token := self.accept(*kinds):
            return token
        found = quoted(self.next.value) if self.next.kind else "the end of the file"
        hint = "; put a name with other signs than letters and digits in double quotes"
        raise self.draft.error(
            self.next.line, f"expected {what}, not {found}{hint * (len(self.next.kind) == 1)}"
        )

    def identifier(self) -> str:
        pieces = [self.expect("a name", "id").value]
        while self.accept("+"):
            pieces.append(self.expect("a string", "id").value)
        return "".join(pieces)

    def graph(self) -> None:
        self.strict = {} if self.accept("strict") else None
        self.directed = self.expect("graph or digraph", "graph", "digraph").kind == "digraph"
        self.draft.name = self.identifier() if self.next.kind == "id" else ""
        self.body({"node": {}, "edge": {}, "graph": {}}, 1)
        self.accept(";")
        self.expect("the end of the file", "")
        if repeats := self.mentions - len(self.draft.listings):
            self.draft.notices.append(
                f"merged {counted(repeats, 'repeated link')}, as the graph is declared strict"
            )

    def body(self, inherited: dict[str, Attributes], depth: int) -> dict[str, None]:
        """Read { statements }, and return the nodes in them."""
        check_limit(self.draft.origin, depth, MAX_NESTING, "levels of nesting")
        defaults = dict(inherited)
        members: dict[str, None] = {}
        self.expect("'{'", "{")
        while not self.accept("}"):
            if keyword := self.accept("node", "edge", "graph"):
                defaults[keyword.kind] = self.attributes(defaults[keyword.kind])
            elif not self.accept(";", ","):
                self.statement(defaults, depth, members)
        return members

    def attributes(self, base: Attributes) -> Attributes:
        values = dict(base)
        while self.accept("["):
            while not self.accept("]"):
                name = self.identifier()
                values[name] = scalar(self.identifier()) if self.accept("=") else True
                check_limit(self.draft.origin, len(values), MAX_ATTRIBUTES, "attributes")
                self.accept(",", ";")
        return values

    def statement(self, defaults: dict[str, Attributes], depth: int, members: Attributes) -> None:
        line = self.next.line
        name = self.identifier() if self.next.kind == "id" else None
        if name is not None and self.accept("="):
            self.identifier()
            return
        groups = [self.operand(name, defaults, depth)]
        while self.accept("--", "->"):
            groups.append(self.operand(None, defaults, depth))
        own = self.attributes({})
        for group in groups:
            members.update(group)
        if len(groups) == 1 and name is not None:
            for node in groups[0]:
                self.draft.nodes[node].update(own)
        for sources, targets in pairwise(groups):
            self.mentions += len(sources) * len(targets)
            check_limit(self.draft.origin, self.mentions, MAX_LINKS, "links")
            for source, target in product(sources, targets):
                self.link(source, target, defaults["edge"], own, line)

    def operand(
        self, name: str | None, defaults: dict[str, Attributes], depth: int
    ) -> dict[str, None]:
        """A subgraph, or a list of nodes whose first name may have been read already."""
        if name is None and self.next.kind in ("subgraph", "{"):
            if not (self.accept("subgraph") and self.next.kind == "id"):
                return self.body(defaults, depth + 1)
            members = self.subgraphs.setdefault(self.identifier(), {})
            self.recalled += len(members)
            check_limit(self.draft.origin, self.recalled, MAX_NODES, "nodes in reopened subgraphs")
            if self.next.kind == "{":
                members.update(self.body(defaults, depth + 1))
            return members
        names = [self.node(self.identifier() if name is None else name, defaults)]
        while self.accept(",") and self.next.kind == "id":
            names.append(self.node(self.identifier(), defaults))
        return dict.fromkeys(names)

    def node(self, name: str, defaults: dict[str, Attributes]) -> str:
        while self.accept(":"):
            self.identifier()
        if name not in self.draft.nodes:
            self.draft.declare_node(name, dict(defaults["node"]))
        return name

    def link(self, source: str, target: str, usual: Attributes, own: Attributes, line: int) -> None:
        attributes = usual | own
        if self.strict is not None:
            ends = (source, target) if self.directed else tuple(sorted((source, target)))
            if self.strict.setdefault(ends, attributes) is not attributes:
                self.strict[ends].update(own)
                return
        directed = self.directed and attributes.get("dir") not in ("both", "none")
        self.draft.add_link(source, target, attributes, line, directed)
