"""Find where an edge list's data starts and what its columns are."""

from collections import Counter
from dataclasses import dataclass

from ftroute._graph.capacities import CAPACITY_NAMES, is_capacity
from ftroute._graph.igp import is_area
from ftroute._limits import MAX_ATTRIBUTES, check_limit
from ftroute._notation.rates import with_bytes_spelt
from ftroute._notation.spelling import plain, tidy
from ftroute._readwrite.assembly.weights import WEIGHT_NAMES
from ftroute._readwrite.draft import Draft
from ftroute._readwrite.text.decimals import is_number
from ftroute._readwrite.text.headings import NUMBERED_END, named_ends, named_ports
from ftroute._readwrite.text.ports import has_port_columns, is_port_name
from ftroute._readwrite.text.rows import TITLE_ROWS, Row
from ftroute._wording import examples, quoted

_NOT_AN_END = {
    *WEIGHT_NAMES,
    *CAPACITY_NAMES,
    *("", "id", "link", "linkid", "edge", "label", "name"),
    *("uid", "idx", "index", "lat", "latitude", "lon", "lng", "longitude"),
}


@dataclass(frozen=True)
class Columns:
    """The columns' names, which two hold the ends, and the line on which the links start."""

    names: list[str]
    source: int
    target: int
    start: int
    header: list[str] | None = None
    ports: tuple[int, int] | None = None


def find_columns(draft: Draft, sample: list[Row]) -> Columns:
    """Work out the columns from the first rows, of which at least one is not a comment."""
    dialect = draft.dialect
    rows = [row for row in sample if not row.comment]
    header = None if dialect.header is False else _named_header(sample, rows)
    if header is None:
        rows = _from_header(rows) if dialect.header else _without_titles(rows)
        if dialect.header or (dialect.header is None and _unlike_the_rest(rows)):
            header = rows[0]
    start = header.line + 1 if header else rows[0].line
    body = [row for row in rows if row.line >= start]

    if dialect.columns is not None:
        cells = dialect.columns.split(",")
        if (ends := named_ends(cells)) is None:
            raise draft.error(
                0, f"--columns must have source and target: {quoted(dialect.columns)}"
            )
    elif header:
        cells = header.cells
        ends = named_ends(cells) or _likely_ends(draft, header, body)
        _refuse_ports_alone(draft, header, ends, body)
        cells = _with_ports_apart(cells, ends)
    else:
        cells = _unnamed(draft, body)
        ends = cells.index("source"), cells.index("target")
    check_limit(draft.origin, len(cells), MAX_ATTRIBUTES, "columns in an edge list")

    names = [
        with_bytes_spelt(tidy(cell)).lower() or f"column{at}" for at, cell in enumerate(cells, 1)
    ]
    foreign = dialect.columns is None and len(cells) == 3 and not named_ends(cells)
    is_lone_number = foreign and 2 in _numeric_columns(body) - set(ends)
    if is_lone_number and not is_capacity(names[2]) and not is_area(names[2]):
        # The header is in words unknown to us, but a lone third column is the weight.
        draft.usual_weight = names[2]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise draft.error(
            header.line if header else 0,
            f"two columns are called {quoted(repeated[0])}; name them all with --columns",
        )
    return Columns(names, *ends, start, header.cells if header else None, named_ports(cells, ends))


def links_without_header(sample: list[Row]) -> list[Row] | None:
    """The rows of `sample` that would be links. None if it is empty, or a header names the ends."""
    rows = [row for row in sample if not row.comment]
    if not rows or _named_header(sample, rows):
        return None
    rows = _without_titles(rows)
    return rows[1:] if _unlike_the_rest(rows) else rows


def _refuse_ports_alone(draft: Draft, header: Row, ends: tuple[int, int], body: list[Row]) -> None:
    """NetBox's table of cables, with the columns that it shows at first, names no device."""
    if not all(plain(header.cells[end]).startswith("termination") for end in ends):
        return
    cells = [cell for row in body for end in ends for cell in row.cells[end : end + 1]]
    if 2 * sum(map(is_port_name, cells)) > len(cells):
        raise draft.error(
            header.line,
            f"the ends are ports with no device, such as {examples(cells, 2)}; in NetBox, export "
            '"All Data", or add the columns Device A and Device B to the table',
        )


def _with_ports_apart(cells: list[str], ends: tuple[int, int]) -> list[str]:
    """In "From, Port, To, Port", each port belongs to the end on its left."""
    beside = {end + 1: name for end, name in zip(ends, ("source_port", "target_port"), strict=True)}
    headings = {plain(cells[at]) if at < len(cells) else "" for at in beside}
    if headings in ({"port"}, {"interface"}):
        return [beside.get(at, cell) for at, cell in enumerate(cells)]
    return cells


def _named_header(sample: list[Row], rows: list[Row]) -> Row | None:
    """The row that names both ends. One in a comment counts if it fits the data below."""
    for row in rows[:TITLE_ROWS]:
        if ends := named_ends(row.cells):
            below = [each for each in rows if each.line > row.line and each.cells != row.cells]
            if not _names_nodes(row, ends, below):
                return row
    for row in reversed([each for each in sample if each.line < rows[0].line]):
        if len(row.cells) == len(rows[0].cells) and named_ends(row.cells):
            return row
    return None


def _names_nodes(row: Row, ends: tuple[int, int], below: list[Row]) -> bool:
    """Whether a row such as "node1 node2" is a link, since the rows below have nodes like them."""
    if _names_a_weight(row):
        return False
    names = [row.cells[end] for end in ends]
    nodes = {each.cells[end] for each in below for end in ends if end < len(each.cells)}
    if NUMBERED_END.fullmatch(plain(names[0])):
        stem, numbered = names[0][:-1], names[0][-1].isdigit()
        return any(node[:-1] == stem and node[-1:].isdigit() == numbered for node in nodes)
    return len(row.cells) == 2 and not nodes.isdisjoint(names)


def _names_a_weight(row: Row) -> bool:
    return len(row.cells) > 2 and any(plain(cell) in WEIGHT_NAMES for cell in row.cells)


def _without_titles(rows: list[Row]) -> list[Row]:
    """Drop the leading rows that cannot be links, or are unlike the rest in shape and nodes."""
    for at, row in enumerate(rows[:-1]):
        rest = rows[at + 1 :]
        widths = {len(each.cells) for each in rest}
        apart = rest[0].line > row.line + 1 or (len(widths) == 1 and len(rest) > 1)
        weighted = _names_a_weight(row) or (len(row.cells) > 2 and is_number(row.cells[2]))
        unlike = apart and len(row.cells) not in widths and not weighted and _disjoint(row, rest)
        if len(row.cells) > 1 and not unlike:
            return rows[at:]
    return rows[-1:]


def _from_header(rows: list[Row]) -> list[Row]:
    """Drop the titles above a header. It is wider than the links if its last columns are empty."""
    start = len(rows) - len(_without_titles(rows))
    first = rows[start].cells
    if start and any(map(is_number, first)) and len(rows[start - 1].cells) > len(first):
        start -= 1
    return rows[start:]


def _disjoint(row: Row, others: list[Row]) -> bool:
    return set(row.cells[:2]).isdisjoint(cell for each in others for cell in each.cells[:2])


def _numeric_columns(rows: list[Row]) -> set[int]:
    verdicts = {(at, is_number(cell)) for row in rows for at, cell in enumerate(row.cells) if cell}
    return {at for at, numeric in verdicts if numeric and (at, False) not in verdicts}


def _unlike_the_rest(rows: list[Row]) -> bool:
    """Whether the first row has only words, and one of them stands above a column of numbers."""
    first, *rest = rows
    if any(map(is_number, first.cells)) or {"n/a", "nan", "inf"} & set(first.cells):
        return False
    if _names_a_weight(first):
        return True
    numeric = {at for at in _numeric_columns(rest) if at < len(first.cells)}
    return bool(numeric - {0, 1} or numeric == {0, 1}) and _disjoint(first, rest)


def _likely_ends(draft: Draft, header: Row, body: list[Row]) -> tuple[int, int]:
    free = [at for at, cell in enumerate(header.cells) if plain(cell) not in _NOT_AN_END]
    numeric = _numeric_columns(body)
    worded = [at for at in free if at not in numeric]
    if len(worded) == 2:
        source, target = worded
    elif len(free) == 2 or (free[:2] == [0, 1] and not worded):
        source, target = free[:2]
    else:
        raise draft.error(
            header.line,
            f"cannot tell which two of {examples(header.cells, 8)} are a link's ends; "
            "name the columns in order, as in --columns id,source,target,weight",
        )
    draft.notices.append(
        f"{draft.where(header.line)}: read as a header, with the ends in "
        f"{quoted(header.cells[source])} and {quoted(header.cells[target])}; "
        "--columns or --no-header says otherwise"
    )
    return source, target


def _unnamed(draft: Draft, body: list[Row]) -> list[str]:
    widths = Counter(len(row.cells) for row in body)
    width = max(3, widths.most_common(1)[0][0])
    if has_port_columns(body):
        draft.notices.append(
            f"{draft.where(body[0].line)}: no header, so read {examples(body[0].cells, 4)} as a "
            "node, its port, another node and its port; --columns says otherwise"
        )
        return ["source", "source_port", "target", "target_port", *[""] * (width - 4)]
    if width > 3:
        draft.notices.append(
            f"{draft.where(body[0].line)}: {width} columns and no header, so read as source, "
            "target, weight, column4, ...; --columns names them"
        )
    elif len(body) > 2 and _disjoint(body[0], body[1:]) and not any(map(is_number, body[0].cells)):
        draft.notices.append(
            f"{draft.where(body[0].line)}: read {examples(body[0].cells)} as a link; "
            "if these are the columns' names, give --header"
        )
    return ["source", "target", "weight", *[""] * (width - 3)]
