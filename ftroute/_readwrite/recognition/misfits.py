"""Signs that a table is no edge list, nor in another format. Each test refuses or passes."""

import re
from itertools import chain, islice

from ftroute._limits import MAX_NODES
from ftroute._notation.numbers import finite
from ftroute._notation.spelling import likeness
from ftroute._readwrite.recognition.plain_table import PlainTable
from ftroute._readwrite.text.decimals import is_number
from ftroute._readwrite.text.rows import SAMPLE_ROWS, is_total, whole_numbers
from ftroute._wording import examples, quoted

# Not a node's name: punctuation, the start of JSON or XML, "name:", "name=value", or a sentence.
_NO_NAME = re.compile(
    r"[!-/:-@\[-`{-~]++|[{<\[].*+|.*[:=;]|\w++=.*+|(?:\S++\s++){10}.*+", re.DOTALL
)
# A file with none of these is judged by its first rows alone, which saves a pass over it.
_SUSPECT = re.compile(r"[{}<>\[\]()=:]")
_ARROW = re.compile(r"<?-+>?|<?=+>")
_KEYWORDS = ("link", "edge", "arc", "connect", "e", "a")


def _kind(cell: str) -> str:
    if cell.isdecimal():
        return "whole"
    return "real" if is_number(cell) else "word"


def refuse_broken_matrix(table: PlainTable) -> None:
    """The same names along the top and the left, of a table that is not a square of numbers."""
    top, *rest = table.head
    if len(top.cells) < 4 or is_number(top.cells[0]):
        return
    names = set(map(likeness, top.cells))
    named = [row for row in rest if likeness(row.cells[0]) in names]
    cells = [cell for row in named for cell in row.cells[1:] if cell.strip("-")]
    if 2 * len(named) > max(len(rest), 4) and 2 * sum(map(is_number, cells)) > len(cells):
        raise table.refusal(
            top,
            "this looks like an adjacency matrix with names, but is not one",
            "give it the same names along its top and left, only numbers between, and no totals",
        )


def refuse_node_table(table: PlainTable) -> None:
    """Rows that describe the nodes, and then links between those nodes."""
    rows = (row for row in table.rows(table.links[0]) if len(row.cells) > 1)
    nodes: dict[str, list[str]] = {}
    for row in rows:
        if row.cells[0] in nodes:
            break
        if len(nodes) > MAX_NODES or not _may_describe_a_node(row.cells):
            return
        nodes[row.cells[0]] = row.cells
    else:
        return
    links = [each.cells for each in chain([row], islice(rows, SAMPLE_ROWS))]
    if len(nodes) < 3 or not all(end in nodes for cells in links for end in cells[:2]):
        return
    firsts, seconds = (whole_numbers([cells[at] for cells in nodes.values()]) for at in (0, 1))
    if firsts and seconds:
        # With only numbers, the second column must be unlike node numbers, or the widths differ.
        low, high = min(firsts) // 2, max(firsts) * 2
        far_off = 2 * sum(not low <= number <= high for number in seconds) > len(seconds)
        widths = {len(cells) for cells in nodes.values()}
        other_width = widths.isdisjoint(map(len, links)) and not set(seconds) <= set(firsts)
        if not (far_off or other_width):
            return
    raise table.refusal(
        row,
        f"the {len(nodes):,} rows above look like a table of nodes, as in TGF or Inet, and the "
        "links start here",
        "keep only the links",
    )


def _may_describe_a_node(cells: list[str]) -> bool:
    """Whether a row is like "7 Bonn", "Bonn 7.1 50.7" or "7 120 340", and so may be no link."""
    first, second = map(_kind, cells[:2])
    return first != second or (first == "whole" and len(cells) > 2 and is_number(cells[2]))


def refuse_keywords(table: PlainTable) -> None:
    """Rows such as "link A B", in which the first word is no node."""
    led = [
        row
        for row in table.links
        if len(row.cells) > 2
        and row.cells[0].lower() in _KEYWORDS
        and _kind(row.cells[1]) == _kind(row.cells[2])
    ]
    if len(led) < 2 or 2 * len(led) < len(table.links):
        return
    keyword = led[0].cells[0]
    if all(row.cells[1] != keyword for row in table.links):
        raise table.refusal(
            led[0],
            f"{quoted(keyword)} starts most rows, and looks like a keyword",
            "keep only those rows, and give --columns keyword,source,target,weight",
        )


def refuse_measurements(table: PlainTable) -> None:
    """Rows such as "Bonn 7.1 50.7", whose second cell is a fraction where a node should be."""
    fractions = [
        row
        for row in table.links
        if _kind(row.cells[0]) != "real" and not (finite(row.cells[1]) or 0.0).is_integer()
    ]
    if 2 * len(fractions) > len(table.links):
        raise table.refusal(
            fractions[0],
            f"the second column holds measurements such as {quoted(fractions[0].cells[1])}",
            "name the columns in order, as in --columns source,weight,target",
        )


def refuse_lists(table: PlainTable) -> None:
    """Rows such as "A;B,C", whose second cell lists several nodes."""
    nodes = {row.cells[0] for row in table.links}
    listing = [
        row
        for row in table.links
        if row.cells[1] not in nodes and re.split("[,;|]", row.cells[1])[0] in nodes
    ]
    if 3 * len(listing) >= len(table.links):
        raise table.refusal(
            listing[0],
            f"{quoted(listing[0].cells[1])} looks like a list, as in an adjacency list",
            "write one link to a row, or each node as in A: B, C",
        )


def refuse_odd_ends(table: PlainTable) -> None:
    """Ends that are arrows, signs, objects or prose."""
    whole_file = _SUSPECT.search(table.text.content)
    for row in table.rows(table.links[0]) if whole_file else table.links:
        if len(row.cells) < 2 or is_total(row.cells[0]):
            continue
        for end in row.cells[:2]:
            if end.isalnum():
                continue
            if _ARROW.fullmatch(end) and len(row.cells) > 2:
                advice = "name the columns in order, as in --columns source,arrow,target"
                raise table.refusal(row, f"{quoted(end)} is an arrow, not a node", advice)
            if _NO_NAME.fullmatch(end) or end.count("(") != end.count(")"):
                raise table.refusal(
                    row,
                    f"{quoted(end)} is no node's name, so this is in no format that ftroute knows",
                    "write one link to a row, or give --delimiter if the row is split wrongly",
                )


def refuse_ragged(table: PlainTable) -> None:
    """Rows of many lengths. A link may lack its last cells, but then the columns differ in kind."""
    links = table.links
    widths = sorted({len(row.cells) for row in links})
    one_kind = len({_kind(cell) for row in links for cell in row.cells if cell}) == 1
    one_row_each = len({row.cells[0] for row in links}) == len(links)
    list_like = one_kind and one_row_each and widths[-1] > 3
    if len(widths) > 2 or (len(widths) == 2 and list_like):
        raise table.refusal(
            next(row for row in links if len(row.cells) != len(links[0].cells)),
            f"the rows change in length ({examples(widths, 6)} cells)",
            "for a node and then its neighbours in each row, give --format adjlist; for a "
            "triangle of weights, fill in the square",
        )


def refuse_block(table: PlainTable) -> None:
    """A block of numbers that is too wide for links, or has too few different ones."""
    links = table.links
    width = min(len(row.cells) for row in links)
    if width < 4 or not all(is_number(cell) for row in links for cell in row.cells):
        return
    only_bits = all(finite(cell) in (0, 1) for row in links for cell in row.cells)
    loops = sum(row.cells[0] == row.cells[1] for row in links)
    diagonal = (cell for at, row in enumerate(links) for cell in row.cells[at : at + 1])
    zero_diagonal = len(links) > 2 and all(finite(cell) == 0 for cell in diagonal)
    if only_bits or zero_diagonal or width > 8 or 2 * loops > len(links):
        raise table.refusal(
            links[0],
            "this block of numbers looks like an adjacency matrix, but is not square",
            "the file may be cut off",
        )


MISFITS = (
    refuse_broken_matrix,
    refuse_node_table,
    refuse_keywords,
    refuse_measurements,
    refuse_lists,
    refuse_odd_ends,
    refuse_ragged,
    refuse_block,
)
