"""Edge lists: one link to a row, as plain text, CSV or TSV, or as networkx writes them."""

import re
from itertools import chain, islice

from ftroute._graph.igp import is_area
from ftroute._limits import MAX_LINKS, MAX_NODES, check_limit
from ftroute._readwrite.assembly.names import tell_of_lookalikes
from ftroute._readwrite.draft import Draft, ports_of
from ftroute._readwrite.text.cabling import settle_cabling
from ftroute._readwrite.text.columns import Columns, find_columns
from ftroute._readwrite.text.decimals import convert_numbers
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.headings import named_ends
from ftroute._readwrite.text.literals import read_dictionary
from ftroute._readwrite.text.ports import split_ports
from ftroute._readwrite.text.rows import (
    Row,
    choose_delimiter,
    data_lines,
    data_rows,
    is_total,
    split_rows,
    take_sample,
)
from ftroute._wording import counted, examples, quoted

# In such a column, 1,2 is a list of two and 1.10 is not 1.1.
_LABEL_COLUMN = re.compile(r"srlg|risk|group|duct|label|name|note|remark|comment|(?<![a-z])id$")
# Spaces separate the ends, unless a tab, a comma or a colon does, and then names may hold them.
_WITH_DICTIONARY = [
    re.compile(r"\s*+([^\s,;]++)[\s,;]++([^\s,;]++)[\s,;]++(\{.*\})\s*+"),
    *(re.compile(rf"([^{x}{{]++)[{x}]([^{x}{{]++)[{x}](\{{.*\}})\s*+") for x in "\t,;|:"),
]


def has_dictionaries(text: Text) -> bool:
    """Whether the rows end in a dictionary of attributes, as networkx writes them."""
    _, first = next(data_lines(text), (0, ""))
    return any(pattern.fullmatch(first) for pattern in _WITH_DICTIONARY)


def read(text: Text, draft: Draft) -> None:
    """Read the links. A row that is neither a link nor clearly something else is refused."""
    check_length(text)
    headings = []
    if has_dictionaries(text):
        _read_dictionaries(text, draft)
    else:
        headings = _read_table(text, draft)
    if not draft.dialect.is_traffic:
        split_ports(draft)
        settle_cabling(draft, headings)
    draft.declare_link_ends()
    tell_of_lookalikes(draft)


def check_length(text: Text) -> int:
    """The number of lines, which is refused if links on all of them would be too many."""
    lines = text.content.count("\n")
    check_limit(text.origin, lines - 1, MAX_LINKS, "links, one to a line")
    return lines


def check_size(text: Text, delimiter: str, source: int, target: int) -> None:
    """Refuse too many links or nodes before holding them in memory."""
    if 2 * check_length(text) <= MAX_NODES:
        return
    rows = (row.cells for row in data_rows(text, delimiter))
    ends = ((cells[source], cells[target]) for cells in rows if len(cells) > max(source, target))
    nodes: set[str] = set()
    while batch := list(islice(ends, 1000)):
        nodes.update(chain.from_iterable(batch))
        # A header would count as two nodes. The exact check comes later.
        check_limit(text.origin, len(nodes) - 2, MAX_NODES, "nodes")


def _read_table(text: Text, draft: Draft) -> list[str]:
    """Returns the columns' names."""
    delimiter = choose_delimiter(text, draft.dialect.delimiter, named_ends)
    rows = split_rows(text, delimiter)
    if not (sample := take_sample(rows)):
        return []
    columns = find_columns(draft, sample)
    check_size(text, delimiter, columns.source, columns.target)

    others = [
        (at, name)
        for at, name in enumerate(columns.names)
        if at not in (columns.source, columns.target)
    ]
    width = len(columns.names)
    skipped: list[int] = []
    for row in chain(sample, rows):
        line, cells, comment = row
        if cells == columns.header:
            continue
        if comment or line < columns.start:
            if not comment or (delimiter != " " and line >= columns.start and len(cells) > 1):
                skipped.append(line)
            continue
        padded = cells + [""] * (width - len(cells))
        source, target = padded[columns.source], padded[columns.target]
        if source and target and len(cells) <= width:
            attributes = {name: padded[at] for at, name in others if padded[at]}
            if columns.ports:
                attributes |= ports_of(source, *(padded[at] for at in columns.ports))
            draft.add_link(source, target, attributes, line, directed=True)
        elif not (source and target) and is_total(cells[0]):
            skipped.append(line)
        else:
            raise draft.error(line, _fault(row, columns))
    if skipped:
        draft.notices.append(
            f"skipped {counted(len(skipped), 'line')} of titles, totals or comments: "
            f"line {examples(skipped, 6)}"
        )
    measures = [name for _, name in others if not _LABEL_COLUMN.search(name)]
    if not draft.dialect.is_traffic:
        measures = [name for name in measures if not is_area(name)]
    _tell_of_long_cells(draft, delimiter)
    records = [(link.line, link.attributes) for link in draft.listings]
    convert_numbers(draft, records, measures, delimiter)
    return columns.names


def _tell_of_long_cells(draft: Draft, delimiter: str) -> None:
    """Tell of a cell that spans lines, since two stray quotes swallow the rows between them."""
    for link in draft.listings:
        for cell in (link.source, link.target, *link.attributes.values()):
            if "\n" in cell and delimiter in cell:
                draft.notices.append(
                    f"{draft.where(link.line)}: a quoted cell runs over the lines below, "
                    f"which are not read as links: {quoted(cell)}"
                )
                return


def _fault(row: Row, columns: Columns) -> str:
    if len(row.cells) > len(columns.names):
        return (
            f"{len(row.cells)} cells ({examples(row.cells, 6)}) for {len(columns.names)} columns; "
            "put a cell that holds the separator in double quotes, or give --delimiter or --columns"
        )
    return (
        f"a link needs two ends, but this row has {examples(row.cells, 6)}; "
        "if it is split wrongly give --delimiter, and if this is no edge list give --format"
    )


def _read_dictionaries(text: Text, draft: Draft) -> None:
    """Read lines such as "A B {'weight': 2}"."""
    for number, line in data_lines(text):
        match = next(filter(None, (each.fullmatch(line) for each in _WITH_DICTIONARY)), None)
        ends = (match[1].strip(), match[2].strip()) if match else ("", "")
        if not match or not all(ends) or (attributes := read_dictionary(match[3])) is None:
            raise draft.error(number, f"expected A B {{'name': value}}, not {quoted(line)}")
        draft.add_link(*ends, attributes, number, directed=True)
