"""Adjacency lists: a node and then its neighbours, as in "A B C", "A: B, C" or "A -> B C".

In networkx's multiline form, "A 2" announces two lines such as "B {'weight': 3}".
"""

import re
from collections.abc import Iterator
from itertools import islice

from ftroute._readwrite.assembly.names import tell_of_lookalikes
from ftroute._readwrite.draft import Dialect, Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.literals import read_dictionary
from ftroute._readwrite.text.rows import SAMPLE_ROWS, Row, choose_delimiter, data_lines, data_rows
from ftroute._wording import quoted

_COMMENTS = "#%"
_LETTER = r'[^\s,;:()\[\]{}"<>=-]'
# A name is a tuple, quoted text, or a word, which may have a colon or a dash inside it.
_NAME = rf'(?:\([^()]*+\)|"[^"]*+"|{_LETTER}(?:{_LETTER}|:++(?=\w)|-(?![->]))*+)'
_MARKED = re.compile(rf"\s*+({_NAME})\s*+(?::(?=\s|$)|->)\s*+\[?((?:[\s,;]*+{_NAME})*+)[\s,;\]]*+")
_ANNOUNCEMENT = re.compile(r"\s*+(\S.*) ([0-9]{1,9})\s*+")
_NEIGHBOUR = re.compile(r"\s*+([^{]+) (\{.*\})\s*+")


def _first_lines(text: Text) -> list[str]:
    return [line for _, line in islice(data_lines(text, _COMMENTS), SAMPLE_ROWS)]


def matches(text: Text) -> bool:
    """Whether the text is in the multiline form. The others could be edge lists."""
    head = _first_lines(text)
    for line in head:
        if not _ANNOUNCEMENT.fullmatch(line):
            return False
        if not line.rstrip().endswith(" 0"):
            return any(map(_NEIGHBOUR.fullmatch, head))
    return False


def is_marked(text: Text) -> bool:
    """Whether a colon or an arrow follows each of the first rows' nodes."""
    head = _first_lines(text)
    return bool(head) and all(map(_MARKED.fullmatch, head))


def neighbour_rows(text: Text, dialect: Dialect) -> Iterator[Row]:
    """Each node with its neighbours, in any form but the multiline one."""
    if not is_marked(text):
        yield from data_rows(text, choose_delimiter(text, dialect.delimiter))
        return
    for number, line in data_lines(text, _COMMENTS):
        if not (match := _MARKED.fullmatch(line)):
            raise Draft(text.origin).error(number, f"expected A: B C, not {quoted(line)}")
        names = (match[1], *re.findall(_NAME, match[2]))
        yield Row(number, [name.strip("\"'") for name in names])


def read(text: Text, draft: Draft) -> None:
    """Read the lists. A link may stand in one end's list, or in both."""
    if matches(text):
        _read_multiline(text, draft)
    else:
        for line, (node, *neighbours), _ in neighbour_rows(text, draft.dialect):
            if not node:
                raise draft.error(line, "a row must start with its node")
            if any(cell.startswith("{") for cell in neighbours):
                raise draft.error(
                    line, "holds attributes; for an edge list, give --format edgelist"
                )
            if node not in draft.nodes:
                draft.declare_node(node, {}, line)
            for neighbour in filter(None, neighbours):
                draft.add_link(node, neighbour, {}, line, directed=True)
    draft.declare_link_ends()
    tell_of_lookalikes(draft)


def _read_multiline(text: Text, draft: Draft) -> None:
    lines = data_lines(text, _COMMENTS)
    for start, line in lines:
        if not (announced := _ANNOUNCEMENT.fullmatch(line)):
            raise draft.error(start, f"expected a node and a count, not {quoted(line)}")
        node, count, before = announced[1].strip(), int(announced[2]), len(draft.listings)
        draft.declare_node(node, {}, start)
        for number, below in islice(lines, count):
            match = _NEIGHBOUR.fullmatch(below)
            if not match or (attributes := read_dictionary(match[2])) is None:
                raise draft.error(number, f"expected B {{'name': value}}, not {quoted(below)}")
            draft.add_link(node, match[1].strip(), attributes, number, directed=True)
        draft.check_count(count, len(draft.listings) - before, "neighbour", start)
