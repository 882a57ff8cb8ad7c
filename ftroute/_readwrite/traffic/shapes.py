"""Recognize a traffic file's shape. The error for any other file lists the shapes that are read."""

import re
from collections.abc import Collection
from itertools import islice, pairwise

from ftroute._errors import TopologyError
from ftroute._notation.spelling import likeness, tidy
from ftroute._readwrite.draft import Dialect
from ftroute._readwrite.formats.matrix import find_square
from ftroute._readwrite.recognition.choice import marked_format
from ftroute._readwrite.recognition.foreign import foreign_kind
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.headings import named_ends
from ftroute._readwrite.text.rows import SAMPLE_ROWS, choose_delimiter, data_rows
from ftroute._wording import place

SHAPES = (
    "a traffic file is read as rows of source,target,volume; as a square table with the nodes' "
    "names along its top and left; as a whole matrix on each line; or as SNDlib, REPETITA, pyNTM "
    "or ftroute's export write it"
)
_ARROW = re.compile(r"->|=>|\u2192")


def wrong_shape(text: Text, fault: str, line: int = 0) -> TopologyError:
    return TopologyError(f"{place(text.origin, line)}: {fault}; {SHAPES}")


def traffic_format(text: Text) -> str:
    """The name of the file's format, which for a plain table is "edgelist"."""
    try:
        chosen = marked_format(text) or "edgelist"
    except TopologyError:
        if (kind := foreign_kind(text)) and "traffic" in kind.name:
            raise
        raise wrong_shape(text, "found no demands in it") from None
    keys = ('"graph"', '"(?:links|edges)"')
    if chosen == "json" and not all(re.search(key, text.content, re.IGNORECASE) for key in keys):
        raise wrong_shape(text, "found no demands in this JSON")
    return chosen


def refuse_other_rows(text: Text, dialect: Dialect, nodes: Collection[str]) -> None:
    """For a text that failed to read as rows: refuse it as a whole if no row is like a demand."""
    delimiter = choose_delimiter(text, dialect.delimiter, named_ends)
    rows = list(islice(data_rows(text, delimiter), SAMPLE_ROWS))
    for _, cells, _ in rows:
        are_nodes = (likeness(tidy(cell)) in nodes for cell in cells)
        if named_ends(cells) or (True, True) in pairwise(are_nodes):
            return
    if arrow := next((row for row in rows if any(map(_ARROW.search, row.cells))), None):
        raise wrong_shape(text, "arrows between nodes are not read", arrow.line)
    raise wrong_shape(text, "found no demands, as no row names two of the topology's nodes")


def refuse_other_square(text: Text, dialect: Dialect, nodes: Collection[str]) -> None:
    """Refuse a matrix that lacks the nodes' names, or it would be misread as rows of demands."""
    square = find_square(text, dialect)
    if square is None:
        return
    size, rows = len(square.names), data_rows(text, square.delimiter)
    are_nodes = [likeness(tidy(x)) in nodes for row in islice(rows, size) for x in row.cells[:2]]
    could_be_rows = all(are_nodes) and size <= 3 and not (size == 3 and square.is_symmetric)
    if (
        not any(are_nodes)
        or (square.has_both_margins and size > 2)
        or not (could_be_rows or square.has_loops)
    ):
        fault = "this looks like a matrix, but the topology's nodes are not named on it"
        raise wrong_shape(
            text, f"{fault} (give --columns if each row is a demand)", square.lines[0]
        )
