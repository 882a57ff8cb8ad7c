"""Formats that look like an edge list: matrices, lists below counts, and lists of neighbours.

Each test returns its format if the table is in it, refuses the table if it may be, and
otherwise returns None.
"""

from dataclasses import dataclass

from ftroute._limits import MAX_LINKS, MAX_NODES, check_limit
from ftroute._notation.numbers import finite
from ftroute._readwrite.formats import adjacency_list, matrix
from ftroute._readwrite.formats.counted import counts_in, fits
from ftroute._readwrite.recognition.plain_table import ChosenFormat, PlainTable
from ftroute._readwrite.text.decimals import is_number
from ftroute._readwrite.text.rows import SAMPLE_ROWS, Row, whole_numbers
from ftroute._wording import counted, place


def as_matrix(table: PlainTable) -> ChosenFormat | None:
    """Recognize a matrix. A small square may be links: three with weights, or two without."""
    if (square := matrix.find_square(table.text, table.dialect)) is None:
        return None
    size, cells = len(square.names), square.cells
    what = f"an adjacency matrix of {counted(size, 'node')}"
    if square.has_both_margins:
        return table.guess("matrix", what)
    if size < 3:
        return None
    only_ones = all(finite(cell) == 1 for cell in cells.values())
    if not square.has_loops or only_ones or (size > 3 and square.is_symmetric):
        return table.guess("matrix", what)
    if size > 3:
        advice = "if so, give --format matrix, or adjlist if the rows list neighbours"
        raise table.refusal(table.head[0], f"this square of numbers may be {what}", advice)
    return None


@dataclass
class _Below:
    """What stands below the first row. `ends` is complete unless there are too many."""

    rows: int
    cells: int
    ends: set[str]


def _survey(table: PlainTable, most_ends: int) -> _Below:
    below = _Below(0, 0, set())
    for row in table.rows(table.head[1]):
        below.rows += 1
        below.cells += len(row.cells)
        if len(below.ends) <= most_ends:
            below.ends.update(row.cells[:2])
    return below


def as_counted(table: PlainTable) -> ChosenFormat | None:
    """A first row such as "4 5" is a link between 4 and 5, unless the rest bears out counts."""
    first, *rest = table.head
    nodes, links = counts_in(first) or (0, 0)
    if nodes < 2 or not rest or len({row.cells[0] for row in rest}) > nodes:
        return None
    below = _survey(table, min(nodes, MAX_NODES))
    what = f"the counts of {counted(nodes, 'node')} and {counted(links, 'link')}"
    widths = {len(row.cells) for row in rest}
    both_ways = below.rows <= nodes and below.cells == 2 * links
    if both_ways and (_are_mutual(rest) if below.rows == links else max(widths) > 2):
        what += " above lists of neighbours make a METIS graph"
        raise table.refusal(first, what, "write one link to a row")

    numbers = whole_numbers(list(below.ends)) or [0]
    in_range = max(numbers) <= nodes or min(numbers) > max(nodes, links)
    nodes_fit = len(below.ends) <= nodes and in_range
    all_nodes_used = nodes_fit and len(below.ends) == nodes
    other_width = len(rest) > 1 and len(first.cells) not in widths
    if nodes_fit and below.rows == links:
        # Above a tree on the nodes up to 4, "5 4" fits either way, and only the order can tell.
        joined = str(links) in below.ends or (str(nodes) in below.ends and not all_nodes_used)
        either = joined and not other_width and len(first.cells) == 2 and nodes != links
        order = [whole_numbers(row.cells[:2]) or [] for row in rest]
        if either and sorted([[nodes, links], *order], reverse=True) == [[nodes, links], *order]:
            where = place(table.text.origin, first.line)
            return ChosenFormat(
                "edgelist", f"{where}: read as a link; --format counted reads {what}"
            )
        if either and sorted(order) != order:
            advice = "if it is the counts, give --format counted"
            raise table.refusal(first, f"this may be a link, or {what}", advice)
        return table.guess("counted", f"{what}, and then the links")

    # The first row is an unlikely link if it touches no other, or its second number is too high.
    apart = str(links) not in below.ends and (str(nodes) not in below.ends or links > nodes + 1)
    stands_out = (nodes_fit and other_width) or (all_nodes_used and apart)
    if stands_out and fits(links, below.rows):
        return table.guess("counted", f"{what}, and then the links")
    if len(rest) > 2 and (stands_out or (other_width and _are_numbered(table, nodes))):
        what = f"this looks like {what}, but {counted(below.rows, 'row')} follow"
        raise table.refusal(first, what, "the file may be cut off")
    return None


def refuse_hpcc(table: PlainTable) -> None:
    """Refuse the HPCC simulator's format: three counts, the switches' numbers, and the links."""
    counts = whole_numbers(table.head[0].cells)
    if counts and len(counts) == 3 and len(table.head) > 2:
        switches, link = table.head[1].cells, table.head[2].cells
        if len(switches) == counts[1] and len(link) == 5 and link[2].endswith("bps"):
            raise table.refusal(
                table.head[0],
                "counts above a row of switches make a topology of the HPCC simulator",
                "delete those two rows, and give --columns source,target,capacity,delay,loss",
            )


def _are_mutual(rows: list[Row]) -> bool:
    """Whether row 1 lists 2 just if row 2 lists 1, and so on, as far as the rows go."""
    lists = {str(number): row.cells for number, row in enumerate(rows, 1)}
    arcs = {(node, other) for node, cells in lists.items() for other in cells if other in lists}
    return bool(arcs) and all(node != other and (other, node) in arcs for node, other in arcs)


def _are_numbered(table: PlainTable, nodes: int) -> bool:
    """Whether the rows below the first start with 0, 1, 2 and so on, as a table of nodes does."""
    starts = [row.cells[0] for row in table.head[1 : nodes + 1]]
    return starts == [str(number) for number in range(len(starts))]


def as_adjacency_list(table: PlainTable) -> ChosenFormat | None:
    """One row for each node, whose other cells are nodes too, and could not be weights."""
    what = "an adjacency list, with a node and then its neighbours in each row"
    marked = adjacency_list.is_marked(table.text)
    only_pairs = all(len(row.cells) == 2 for row in table.head)
    if not marked and only_pairs and len(table.head) > SAMPLE_ROWS:
        return None
    if (lists := _neighbour_lists(table, may_repeat=marked)) is None:
        return None
    arcs = {(node, neighbour) for node, neighbours in lists.items() for neighbour in neighbours}
    known = sum(neighbour in lists for _, neighbour in arcs)
    if marked:
        if known or "->" in table.text.content:
            return table.guess("adjlist", what)
        advice = "if it is a list, give --format adjlist"
        raise table.refusal(table.head[0], "this may be settings, or an adjacency list", advice)
    lengths = {len(neighbours) for neighbours in lists.values()}
    if not arcs or known < len(arcs) or lengths == {1}:
        return None
    mutual = all((target, source) in arcs for source, target in arcs)
    if len(lists) == len({neighbours[0] for neighbours in lists.values() if neighbours}) <= 3:
        # "1 2 3", "2 3 1" and "3 1 2" are as likely a triangle with weights.
        mutual = False
    no_numbers = not any(map(is_number, lists))
    ragged = 0 in lengths or (max(lengths) > 2 and len(lengths) > 1)
    return table.guess("adjlist", what) if mutual or no_numbers or ragged else None


def _neighbour_lists(table: PlainTable, may_repeat: bool) -> dict[str, list[str]] | None:
    lists: dict[str, list[str]] = {}
    mentions = 0
    for _, (node, *neighbours), _ in adjacency_list.neighbour_rows(table.text, table.dialect):
        mentions += len(neighbours)
        if (node in lists and not may_repeat) or mentions > 2 * MAX_LINKS:
            return None
        lists.setdefault(node, []).extend(filter(None, neighbours))
        check_limit(table.text.origin, len(lists), MAX_NODES, "nodes")
    return lists


LOOKALIKES = (refuse_hpcc, as_matrix, as_counted, as_adjacency_list)
