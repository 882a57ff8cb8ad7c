"""Matrix Market files: a square matrix whose entries are links. Nodes are numbered from 1."""

import re
from collections.abc import Iterator

from ftroute._notation.numbers import finite, scalar
from ftroute._readwrite.draft import Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import Row, data_rows, whole_numbers
from ftroute._wording import quoted

# A program that prints the banner with printf leaves a single %.
_BANNER = re.compile(r"\s*+%{1,2} ?MatrixMarket\b(.*)", re.IGNORECASE)


def matches(text: Text) -> bool:
    return bool(_BANNER.match(text.content))


def read(text: Text, draft: Draft) -> None:
    """Read the sparse or the dense layout. A symmetric matrix lists each link once."""
    banner = _BANNER.match(text.content)
    words = set(banner[1].lower().split()) if banner else set()
    if words & {"complex", "skew-symmetric"}:
        raise draft.error(1, "the entries of a complex or skew-symmetric matrix are no weights")
    dense, symmetric = "array" in words, "symmetric" in words
    rows = data_rows(text)
    start, cells, _ = next(rows, (1, [], False))
    if not (sizes := whole_numbers(cells)) or len(sizes) != (2 if dense else 3):
        raise draft.error(
            start,
            "expected the counts of rows, of columns and of entries; "
            "if the file has none, give --format edgelist",
        )
    if sizes[0] != sizes[1]:
        raise draft.error(
            start, f"has {sizes[0]:,} rows and {sizes[1]:,} columns, and a network's are as many"
        )
    draft.declare_numbered(sizes[0], 1, start)
    if dense:
        _read_dense(draft, rows, symmetric, start)
        return
    for line, cells, _ in rows:
        if len(cells) not in (2, 3):
            raise draft.error(line, f"expected ROW COLUMN VALUE, not {quoted(' '.join(cells))}")
        draft.check_ends(cells[:2], line)
        attributes = {"weight": scalar(cells[2])} if cells[2:] else {}
        draft.add_link(cells[0], cells[1], attributes, line, directed=not symmetric)
    draft.check_count(sizes[2], len(draft.listings), "link", start)


def _read_dense(draft: Draft, rows: Iterator[Row], symmetric: bool, start: int) -> None:
    """The values run down each column in turn; in a symmetric matrix, from the diagonal."""
    size = len(draft.nodes)
    places = (
        (str(row), str(column))
        for column in range(1, size + 1)
        for row in range(column if symmetric else 1, size + 1)
    )
    found = 0
    for line, cells, _ in rows:
        for cell in cells:
            found += 1
            if (ends := next(places, None)) and finite(cell) != 0:
                draft.add_link(*ends, {"weight": scalar(cell)}, line, directed=not symmetric)
    draft.check_count(size * (size + 1) // 2 if symmetric else size**2, found, "value", start)
