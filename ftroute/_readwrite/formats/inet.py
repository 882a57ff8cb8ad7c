"""The Inet generator's output: two counts, then "node x y" rows, then "node node weight" rows."""

import re
from itertools import islice

from ftroute._limits import MAX_LINKS, MAX_NODES, check_limit
from ftroute._notation.numbers import scalar
from ftroute._readwrite.draft import Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import data_rows, whole_numbers
from ftroute._wording import quoted

_START = re.compile(r"(?:\s++|[#%].*+)*+[0-9]++[ \t]++[0-9]++\s")


def matches(text: Text) -> bool:
    """Whether two counts stand above that many nodes, in order, and more rows follow."""
    # Another format may have a first line that is too long to be split into columns.
    if not _START.match(text.content, 0, 2**20):
        return False
    rows = (row.cells for row in data_rows(text))
    counts = whole_numbers(next(rows, []))
    if not counts or len(counts) != 2 or not 2 <= counts[0] <= MAX_NODES or not counts[1]:
        return False
    for number in range(counts[0]):
        cells = next(rows, [])
        if len(cells) != 3 or cells[0] != str(number):
            return False
    # If all the rows together match the count of links, this is an edge list below its counts.
    return sum(1 for _ in islice(rows, counts[1] + 1)) not in (0, counts[1] - counts[0])


def read(text: Text, draft: Draft) -> None:
    """Read the nodes with their places in the plane, and the links with their lengths."""
    rows = data_rows(text)
    start, cells, _ = next(rows, (1, [], False))
    if not (counts := whole_numbers(cells)) or len(counts) != 2:
        raise draft.error(start, "expected the counts of nodes and of links")
    check_limit(draft.where(start), counts[0], MAX_NODES, "nodes")
    check_limit(draft.where(start), counts[1], MAX_LINKS, "links")
    for line, cells, _ in rows:
        if len(cells) != 3:
            raise draft.error(line, f"expected three numbers, not {quoted(' '.join(cells))}")
        if len(draft.nodes) < counts[0]:
            draft.declare_node(cells[0], {"pos": cells[1:]}, line)
        else:
            draft.check_ends(cells[:2], line)
            draft.add_link(cells[0], cells[1], {"weight": scalar(cells[2])}, line, directed=False)
    draft.check_count(counts[0], len(draft.nodes), "node", start)
    draft.check_count(counts[1], len(draft.listings), "link", start)
