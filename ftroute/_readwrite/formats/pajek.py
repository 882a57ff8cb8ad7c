"""Pajek's .net files: numbered vertices, then arcs or edges as pairs, as lists or as a matrix.

networkx's reader is not used, since it joins vertices that share a label and takes lists for pairs.
"""

import re

from ftroute._notation.numbers import finite, scalar
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import whole_numbers
from ftroute._wording import quoted

_START = re.compile(r"(?:\s++|[%#].*+)*+\*(?:network|vertices)\b", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*+)"|(\S+)')
_LINK_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
# What may follow the network in a project file, each with a "*Vertices" of its own.
_OTHER_PARTS = ("*network", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def matches(text: Text) -> bool:
    return bool(_START.match(text.content, 0, 2**20))


def read(text: Text, draft: Draft) -> None:
    reader = _Reader(draft)
    for line, whole in text.lines():
        words = [inside or bare for inside, bare in _WORD.findall(whole)]
        if not words or words[0].startswith(("%", "#")):
            continue
        if words[0].lower() in _OTHER_PARTS and reader.section:
            draft.notices.append(f"{draft.where(line)}: left out what follows the first network")
            break
        if words[0].startswith("*"):
            reader.open_section(words, line)
        else:
            reader.add_row(words, line)
    reader.close_section()
    if reader.section == "*vertices":
        raise draft.error(reader.start, "has no *Arcs or *Edges; is the file cut off?")


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.section, self.start, self.rows = "", 0, 0
        # In a two-mode network, links join the first `first_mode` vertices to the rest.
        self.size = self.first_mode = 0

    def open_section(self, words: list[str], line: int) -> None:
        name = words[0].lower()
        if name == "*network":
            self.draft.name = " ".join(words[1:])
            return
        if name == "*vertices" and not self.section and (counts := whole_numbers(words[1:3])):
            self.size, self.first_mode = counts[0], sum(counts[1:])
        elif name in _LINK_SECTIONS and self.section:
            self.close_section()
        else:
            raise self.draft.error(
                line, f"expected *Vertices and a count, then *Arcs or *Edges: {quoted(words[0])}"
            )
        self.section, self.start, self.rows = name, line, 0

    def close_section(self) -> None:
        if self.section == "*vertices" and len(self.draft.nodes) < self.size:
            # A vertex with nothing to say needs no line.
            self.draft.declare_numbered(self.size, int("0" not in self.draft.nodes), self.start)
        if self.section == "*matrix":
            self.draft.check_count(self.first_mode or self.size, self.rows, "row", self.start)

    def add_row(self, words: list[str], line: int) -> None:
        self.rows += 1
        if self.section == "*vertices":
            self.add_vertex(words, line)
        elif self.section == "*matrix":
            self.draft.check_count(self.size - self.first_mode, len(words), "value", line)
            for column, cell in enumerate(words, self.first_mode + 1):
                if finite(cell) != 0:
                    self.add_link(str(self.rows), str(column), {"weight": scalar(cell)}, line)
        elif self.section.endswith("list"):
            for neighbour in words[1:]:
                self.add_link(words[0], neighbour, {}, line)
        elif self.section and len(words) > 1:
            has_weight = len(words) > 2 and finite(words[2]) is not None
            attributes = _pairs(words[2 + has_weight :])
            if has_weight:
                attributes["weight"] = scalar(words[2])
            self.add_link(words[0], words[1], attributes, line)
        else:
            raise self.draft.error(line, f"expected a link's two ends, not {quoted(words[0])}")

    def add_vertex(self, words: list[str], line: int) -> None:
        """A number, a label, up to three coordinates, a shape, and then names with values."""
        node, rest = words[0], words[2:]
        place: list[str] = []
        while rest and len(place) < 3 and finite(rest[0]) is not None:
            place.append(rest.pop(0))
        self.draft.declare_node(node, _pairs(rest[len(rest) % 2 :]) | {"pos": place}, line)
        if words[1:]:
            self.draft.labels[node] = words[1]

    def add_link(self, source: str, target: str, attributes: Attributes, line: int) -> None:
        self.draft.check_ends((source, target), line)
        self.draft.add_link(source, target, attributes, line, "edges" not in self.section)


def _pairs(words: list[str]) -> Attributes:
    return dict(zip(words[::2], map(scalar, words[1::2]), strict=False))
