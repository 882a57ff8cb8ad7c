"""Adjacency matrices: a square table of weights, perhaps with names along its top and left."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, dropwhile, islice

from ftroute._limits import MAX_LINKS, check_limit
from ftroute._notation.spelling import likeness
from ftroute._readwrite.draft import Dialect, Draft
from ftroute._readwrite.text.decimals import convert_numbers, is_number
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import TITLE_ROWS, Row, choose_delimiter, data_rows

_NO_LINK = re.compile(r"-?0+(?:[.,]0*)?(?:e[-+]?0+)?|inf(?:inity)?|∞|nan?|n/a|-+|", re.IGNORECASE)


@dataclass
class Square:
    """The nodes, and the cells that hold a link, by row and column."""

    names: list[str]
    cells: dict[tuple[int, int], str]
    lines: list[int]
    has_both_margins: bool
    delimiter: str

    @property
    def has_loops(self) -> bool:
        return any(row == column for row, column in self.cells)

    @property
    def is_symmetric(self) -> bool:
        return all(self.cells.get((j, i)) == cell for (i, j), cell in self.cells.items())


def find_square(text: Text, dialect: Dialect) -> Square | None:
    """The table, if it is square and all numbers. Reads no more rows than the first has cells."""
    delimiter = choose_delimiter(text, dialect.delimiter)
    rows: Iterator[Row] = data_rows(text, delimiter)
    # A title or a count may stand above it.
    head = list(dropwhile(lambda row: len(row.cells) < 2, islice(rows, TITLE_ROWS)))
    if len(head) < 2:
        return None
    top, left = _names_on(head)
    across = head[0].cells[top:] if top is not None else []
    size = len(across) or max(len(row.cells) for row in head) - left
    square = Square([], {}, [], bool(across and left), delimiter)
    for at, row in enumerate(chain(head[top is not None :], rows)):
        values = row.cells[left:]
        # A short row passes only in a spreadsheet that also has empty cells inside its rows.
        is_short = len(values) < size and (delimiter == " " or not _has_gaps(head))
        if at >= size or len(values) > size or is_short:
            return None
        for column, cell in enumerate(values):
            if cell != "0" and not _NO_LINK.fullmatch(cell):
                if not is_number(cell):
                    return None
                square.cells[at, column] = cell
        check_limit(text.origin, len(square.cells), MAX_LINKS, "links")
        square.lines.append(row.line)
        square.names.append(row.cells[0] if left else across[at] if across else str(at))
    if len(square.lines) != size or len(set(square.names)) != size:
        return None
    if across and across != square.names:
        # The top may spell the names in another case than the left does.
        key = str if set(across) == set(square.names) else likeness
        place = {key(name): at for at, name in enumerate(square.names)}
        if len(place) < size or place.keys() != set(map(key, across)):
            return None
        square.cells = {(i, place[key(across[j])]): cell for (i, j), cell in square.cells.items()}
    return square


def _has_gaps(rows: list[Row]) -> bool:
    return any("" in row.cells for row in rows)


def _is_value(cell: str) -> bool:
    return bool(_NO_LINK.fullmatch(cell)) or is_number(cell)


def _names_on(head: list[Row]) -> tuple[int | None, bool]:
    """The cell at which names start in the first row, if they do; and whether rows have names."""
    first, second = head[0].cells, head[1].cells
    worded_top = not all(map(_is_value, first[1:]))
    left = [row.cells[0] for row in head[1:]]
    numbered = len(set(left)) == len(left) > 1 and all(left)
    if numbered and first[1 : len(left) + 1] == left and not is_number(first[0]):
        return 1, True
    if numbered and first[: len(left)] == left and len(second) > len(first):
        return 0, True
    worded_left = not _is_value(second[0])
    if worded_top:
        has_corner = not first[0] or (worded_left and len(second) <= len(first))
        return int(has_corner), worded_left or has_corner
    return None, worded_left


def read(text: Text, draft: Draft) -> None:
    """Read each cell that is not 0, empty or infinite as a link of that weight."""
    if (square := find_square(text, draft.dialect)) is None:
        raise draft.error(
            0,
            "not an adjacency matrix: it needs as many rows as columns, all of numbers, "
            "and the same names, if any, along its top and left",
        )
    for name in square.names:
        draft.declare_node(name, {})
    for (row, column), cell in square.cells.items():
        ends = square.names[row], square.names[column]
        draft.add_link(*ends, {"weight": cell}, square.lines[row], directed=True)
    records = [(link.line, link.attributes) for link in draft.listings]
    convert_numbers(draft, records, ["weight"], square.delimiter)
