"""An edge list below a line of counts: "NODES LINKS", or "NODES NODES LINKS"."""

from dataclasses import replace

from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats import edge_list
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import Row, choose_delimiter, data_rows, whole_numbers


def counts_in(row: Row) -> tuple[int, int] | None:
    """The counts of nodes and of links, if the row has that shape."""
    match whole_numbers(row.cells if len(row.cells) > 1 else row.cells[0].split()):
        case [nodes, links]:
            return nodes, links
        case [rows, columns, links] if rows == columns:
            return rows, links
    return None


def fits(links: int, rows: int) -> bool:
    """Whether a count of links suits the rows. Either may count both directions."""
    return rows in (links, 2 * links) or links == 2 * rows


def read(text: Text, draft: Draft) -> None:
    """Read the links, and add the numbered nodes that have none."""
    first = next(data_rows(text, choose_delimiter(text, draft.dialect.delimiter)), None)
    if first is None or (counts := counts_in(first)) is None:
        raise draft.error(first.line if first else 0, "expected the counts of nodes and of links")
    nodes, links = counts
    below = "".join(text.content.split("\n", first.line)[first.line :])
    edge_list.read(replace(text, content="\n" * first.line + below), draft)
    if not fits(links, len(draft.listings)):
        draft.check_count(links, len(draft.listings), "link", first.line)
    numbers = whole_numbers(list(draft.nodes))
    if numbers is not None and len(draft.nodes) < nodes:
        draft.declare_numbered(nodes, 0 if 0 in numbers else 1, first.line)
    if len(draft.nodes) > nodes:
        draft.check_count(nodes, len(draft.nodes), "node", first.line)
