"""Links as Python prints them: "(A, B)" or "(A, B, 2)", a line each or in one list; and edge
lists whose nodes are tuples, as networkx writes a grid: "(0, 0) (0, 1) {}".
"""

import re
from itertools import islice

from ftroute._notation.numbers import scalar
from ftroute._readwrite.assembly.names import tell_of_lookalikes
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.literals import read_dictionary
from ftroute._readwrite.text.rows import SAMPLE_ROWS, data_lines
from ftroute._wording import quoted

_TUPLE = r"\((?:[^()\n]|\([^()\n]*+\))*+\)"
_END = rf"""{_TUPLE}|'[^'\n]*+'|"[^"\n]*+"|[^\s,;:()\[\]{{}}'"]++"""
_VALUE = r"\{(?:[^{}\n]|\{[^{}\n]*+\})*+\}|[-+]?[0-9.][-+0-9.eE]*+"
_PAIR = re.compile(rf"\( *+({_END}) *+, *+({_END}) *+(?:, *+({_VALUE}) *+)?\)")
_ROW = re.compile(rf"\s*+({_END})[\s,;:]++({_END})(?:[\s,;:]++({_VALUE}))?\s*+")
_BETWEEN_PAIRS = re.compile(r"[\s,;\[\]]*+")


def _has_tuple_ends(text: Text) -> bool:
    """Whether the rows are two ends, some of them tuples. A list's first line is "(a, b),"."""
    rows = [_ROW.fullmatch(line) for _, line in islice(data_lines(text), SAMPLE_ROWS)]
    ends = [end for row in rows if row for end in row.groups()[:2]]
    return all(rows) and any(end.startswith("(") and "," in end for end in ends)


def matches(text: Text) -> bool:
    """Whether the rows have tuples for ends, or the text starts with a pair."""
    if "(" not in text.content:
        return False
    first = next((line for _, line in data_lines(text) if line.strip() != "["), "").lstrip("[ \t")
    pair = _PAIR.match(first)
    is_list = pair and re.match(r"[\s,;\]]*+(?:\(|$)", first[pair.end() :])
    return bool(is_list) or _has_tuple_ends(text)


def read(text: Text, draft: Draft) -> None:
    """Read the links. A node that is a tuple is called as it is written."""
    in_rows = _has_tuple_ends(text)
    for number, line in data_lines(text):
        if in_rows:
            if not (row := _ROW.fullmatch(line)):
                raise draft.error(number, f"expected two ends and a weight, not {quoted(line)}")
            _add(draft, row, number)
            continue
        at = 0
        while (at := _skip(line, at)) < len(line):
            if not (pair := _PAIR.match(line, at)):
                raise draft.error(number, f"expected (A, B) or (A, B, 2), not {quoted(line[at:])}")
            _add(draft, pair, number)
            at = pair.end()
    if text.content.lstrip().startswith("[") and "]" not in text.content.rpartition(")")[2]:
        raise draft.error(
            text.line_at(len(text.content)), "the list is never closed; is it cut off?"
        )
    draft.declare_link_ends()
    tell_of_lookalikes(draft)


def _skip(line: str, at: int) -> int:
    gap = _BETWEEN_PAIRS.match(line, at)
    return gap.end() if gap else at


def _add(draft: Draft, match: re.Match[str], line: int) -> None:
    source, target, value = match.groups()
    attributes: Attributes | None = {"weight": scalar(value)} if value else {}
    if value and value.startswith("{"):
        attributes = read_dictionary(value)
    if attributes is None:
        raise draft.error(line, f"expected {{'name': value}}, not {quoted(value)}")
    draft.add_link(source.strip("'\""), target.strip("'\""), attributes, line, directed=True)
