"""A file of named sets of links and nodes. docs/forbidden.md has the format."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import networkx as nx

from ftroute._errors import FtrouteError, TopologyError
from ftroute._graph.selection import Finder, Selection
from ftroute._limits import check_limit
from ftroute._notation.spelling import likeness, plain, tidy
from ftroute._readwrite.reading import read_file, reading
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import TITLE_ROWS, Row, choose_delimiter, data_rows
from ftroute._wording import place, quoted

VERSION = 1
MAX_SETS = 10_000

_COLUMNS = {
    **dict.fromkeys(("set", "name", "experiment", "group"), "set"),
    **dict.fromkeys(("source", "from", "u", "a"), "source"),
    **dict.fromkeys(("target", "to", "v", "b"), "target"),
    **dict.fromkeys(("node", "router"), "node"),
    **{name: name for name in ("key", "where", "version")},
}


def load_sets(
    path: str | os.PathLike[str],
    graph: nx.Graph[Any],
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    on_notice: Callable[[str], None] = warnings.warn,
) -> dict[str, Selection]:
    """Read named sets of `graph`'s links and nodes, to fail or forbid one set at a time.

    Parameters
    ----------
    path
        A table whose header has the column "set" and any of "source" with "target" (and "key"),
        "node" and "where". Each row adds a link, a node or what `select` finds to its set.
    encoding
        The file's encoding, if it has no byte-order mark and is not UTF-8.
    sheet
        The sheet of an .xlsx workbook. By default one called "Sets", if there is one.
    on_notice
        Called with each thing that was guessed or skipped.

    Returns
    -------
    A dict from each set's name to its `Selection`.

    Examples
    --------
    >>> import ftroute, networkx as nx, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sets.csv")
    ...     _ = path.write_text("set,source,target,node\\nwest,a,b,\\nwest,,,c\\n")
    ...     ftroute.load_sets(path, nx.path_graph("abc"))
    {'west': Selection(links=(('a', 'b', 0),), nodes=('c',))}
    """
    with reading(name := os.fsdecode(path)):
        text = read_file(name, encoding, sheet, "sets|failures|forbidden")
        return read_sets(text, Finder(graph), on_notice)


def read_sets(text: Text, finder: Finder, on_notice: Callable[[str], None]) -> dict[str, Selection]:
    """`load_sets` for a file that has been read as text."""
    for notice in text.notices:
        on_notice(notice)
    delimiter = choose_delimiter(text, None, _is_header)
    rows = data_rows(text, delimiter)
    header = _find_header(text, rows, on_notice)
    columns = [_COLUMNS.get(plain(cell)) for cell in header.cells]
    parts: dict[str, list[Selection]] = {}
    names: dict[str, str] = {}
    name = ""
    for row in rows:
        if row.cells == header.cells:
            continue
        try:
            if len(row.cells) > len(columns):
                raise TopologyError(f"{len(row.cells)} cells, and the header has {len(columns)}")
            cells = {x: cell for x, cell in zip(columns, row.cells, strict=False) if x and cell}
            # A spreadsheet often names a group on its first row only.
            if not (name := tidy(cells.get("set", name))):
                raise TopologyError("the first row must name its set")
            name = names.setdefault(likeness(name), name)
            parts.setdefault(name, []).extend(_selections(cells, finder, on_notice))
        except FtrouteError as error:
            raise type(error)(f"{place(text.origin, row.line)}: {error}") from None
        check_limit(text.origin, len(parts), MAX_SETS, "sets")
    if not parts:
        raise TopologyError(f"{text.origin} holds no sets")
    for name in (name for name, some in parts.items() if not some):
        on_notice(f"{text.origin}: the set {quoted(name)} is empty")
    return {name: Selection.union(some) for name, some in parts.items()}


def _is_header(cells: list[str]) -> bool:
    columns = {_COLUMNS.get(plain(cell)) for cell in cells}
    return "set" in columns and bool(columns & {"source", "node", "where"})


def _find_header(text: Text, rows: Iterator[Row], on_notice: Callable[[str], None]) -> Row:
    for skipped, row in enumerate(islice(rows, TITLE_ROWS)):
        if not _is_header(row.cells):
            continue
        where, seen = place(text.origin, row.line), set()
        if skipped:
            on_notice(f"{where}: skipped what is above this header")
        for cell in filter(None, row.cells):
            if (column := _COLUMNS.get(plain(cell))) is None:
                on_notice(f"{where}: ignored the column {quoted(cell)}")
            elif column in seen:
                raise TopologyError(f"{where}: {quoted(cell)} is a second column for the {column}")
            seen.add(column)
        return row
    raise TopologyError(
        f"{text.origin}: a file of sets starts with a header, such as set,source,target,node,where"
    )


def _selections(
    cells: dict[str, str], finder: Finder, on_notice: Callable[[str], None]
) -> Iterator[Selection]:
    if cells.get("version", str(VERSION)).removesuffix(".0") != str(VERSION):
        raise TopologyError(f"this release reads version {VERSION}, not {quoted(cells['version'])}")
    if link := [cells[column] for column in ("source", "target", "key") if column in cells]:
        if not cells.keys() >= {"source", "target"}:
            raise TopologyError(
                'a link needs a source and a target; a node goes in a column "node"'
            )
        yield Selection(links=(finder.link(link, 'a column "key"'),))
    if "node" in cells:
        yield Selection(nodes=(finder.node(cells["node"]),))
    if "where" in cells:
        yield finder.where(cells["where"], on_notice)
