"""A table with a row for each source and a column for each target, or several in a stack."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import islice

from ftroute._limits import MAX_DEMANDS, check_limit
from ftroute._notation.rates import unit_in
from ftroute._notation.spelling import likeness, plain, tidy
from ftroute._readwrite.draft import Attributes, Dialect, Draft
from ftroute._readwrite.text.decimals import convert_numbers, is_number
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.headings import named_ends
from ftroute._readwrite.text.rows import TITLE_ROWS, Row, choose_delimiter, data_rows
from ftroute._wording import counted, examples

# What spreadsheets and pandas call a row or a column of sums.
_SUM = re.compile(r"(?:row|col|column|grand)?(?:total|sum)s?(?:in|out|sent|received)?|all")


def read_square(text: Text, dialect: Dialect, nodes: Collection[str]) -> Draft | None:
    """Read the table, if the text is one. `nodes` holds the `likeness` of each node's name."""

    def is_node(cell: str) -> bool:
        return likeness(tidy(cell)) in nodes

    def is_sum(cell: str) -> bool:
        return bool(_SUM.fullmatch(plain(cell))) and not is_node(cell)

    def is_top(cells: list[str]) -> bool:
        if named_ends(cells) or 2 * sum(map(is_node, cells[1:])) < len(cells):
            return False
        if not is_node(cells[0]):
            return True
        # With no corner, the row must be unlike a demand, which has a volume.
        names = [cell for cell in cells if not is_sum(cell)]
        only_names = len(names) > 2 and all(is_node(x) and not is_number(x) for x in names)
        return len(names) == len(set(names)) and (only_names or len(names) == len(nodes) > 3)

    if dialect.columns is not None or dialect.header is False:
        return None
    check_limit(text.origin, text.content.count("\n"), MAX_DEMANDS, "demands, one to a line")
    delimiter = choose_delimiter(text, dialect.delimiter, lambda row: len(row) > 2 and is_top(row))
    rows = data_rows(text, delimiter)
    draft = Draft(text.origin, dialect, notices=list(text.notices))
    draft.demand_unit = unit_in(text.sheet)
    for top in islice(rows, TITLE_ROWS):
        # A title may name the unit, and so may the corner.
        words = [cell for cell in top.cells if not is_node(cell)]
        draft.demand_unit = unit_in(" ".join(words)) or draft.demand_unit
        if is_top(top.cells):
            break
        if named_ends(top.cells) or sum(map(is_node, top.cells[:2])) == 2:
            return None
        draft.notices.append(f"{draft.where(top.line)}: skipped as a title")
    else:
        return None
    targets = top.cells if is_node(top.cells[0]) else top.cells[1:]
    cells: list[tuple[int, Attributes]] = []
    pairs: list[tuple[str, str, int]] = []
    repeats: Counter[str] = Counter()
    for row in rows:
        if row.cells[-len(targets) :] == targets and (row.cells == top.cells or is_top(row.cells)):
            continue
        repeats[row.cells[0]] += 1
        for target, cell in _entries(draft, row, targets):
            pairs.append((row.cells[0], target, repeats[row.cells[0]]))
            cells.append((row.line, {"volume": cell}))
        check_limit(text.origin, len(pairs), MAX_DEMANDS, "demands")
    if not any(map(is_node, repeats)):
        return None
    if sums := [name for name in dict.fromkeys([*targets, *repeats]) if is_sum(name)]:
        draft.notices.append(f"{draft.where(top.line)}: left out the sums under {examples(sums)}")
    convert_numbers(draft, cells, ["volume"], delimiter)
    for (source, target, moment), (line, record) in zip(pairs, cells, strict=True):
        if record["volume"] != 0 and not (is_sum(source) or is_sum(target)):
            draft.add_demand(source, target, record["volume"], line, str(moment))
    return draft if cells else None


def _entries(draft: Draft, row: Row, targets: list[str]) -> list[tuple[str, str]]:
    if len(row.cells) - 1 > len(targets):
        raise draft.error(
            row.line,
            f"{len(row.cells) - 1} volumes for {counted(len(targets), 'node')} in the header; "
            "if the row is split wrongly, give --delimiter",
        )
    entries = zip(targets, row.cells[1:], strict=False)
    return [(target, cell) for target, cell in entries if cell not in ("", "-", "0")]
