"""A whole matrix on each line, row after row and without names, as series are often published."""

from collections.abc import Sequence
from itertools import chain, product

from ftroute._limits import MAX_DEMANDS, check_limit
from ftroute._readwrite.draft import Attributes, Dialect, Draft
from ftroute._readwrite.text.decimals import convert_numbers, is_number
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import choose_delimiter, data_rows, whole_numbers
from ftroute._wording import counted, examples

# A row with fewer numbers is taken for one demand, or for a row of a small square table.
_FEWEST = 9


def read_flat(
    text: Text, dialect: Dialect, routers: Sequence[str], hosts: Sequence[str]
) -> Draft | None:
    """Read such lines, if the text is made of them. A time may stand at the start of each.

    A matrix is over all the `routers`, or over those of them that are `hosts`.
    """
    if dialect.names_columns:
        return None
    delimiter = choose_delimiter(text, dialect.delimiter)
    rows = data_rows(text, delimiter)
    first = next(rows, None)
    if first is None or len(first.cells) < _FEWEST or not all(map(is_number, first.cells[1:])):
        return None
    draft, width = Draft(text.origin, dialect, notices=list(text.notices)), len(first.cells)
    # A square without names has a line for each node, and a number on it for each.
    if width == len(routers) and (
        width - len(hosts) ** 2 not in (0, 1) or len(list(data_rows(text, delimiter))) == width
    ):
        return None
    nodes = next((x for x in (routers, hosts) if width - len(x) ** 2 in (0, 1)), None)
    if nodes is None:
        of_hosts = f", nor for its {counted(len(hosts), 'host')}" if hosts else ""
        over_hosts = "" if hosts else "if it is over the hosts, name them with --hosts; "
        raise draft.error(
            first.line,
            f"{width:,} numbers on a line are no whole matrix for the topology's "
            f"{counted(len(routers), 'node')}, which takes {len(routers) ** 2:,}{of_hosts}; "
            f"{over_hosts}if each row is a demand, give --columns",
        )
    size = len(nodes) ** 2
    labels = width - size
    order = sorted(nodes, key=int) if whole_numbers(nodes) else nodes
    # pandas numbers the columns in a row of its own.
    is_header = first.cells[labels:] == [str(number) for number in range(size)]
    records: list[tuple[int, Attributes]] = []
    places = []
    for number, (line, cells, _) in enumerate(rows if is_header else chain([first], rows), 1):
        draft.check_count(width, len(cells), "value", line)
        for (source, target), cell in zip(product(order, order), cells[labels:], strict=True):
            # One zero is kept, so that a moment without traffic keeps its number.
            if cell != "0" or source == target == order[0]:
                records.append((line, {"volume": cell}))
                places.append((source, target, cells[0] if labels else str(number)))
        check_limit(text.origin, len(records), MAX_DEMANDS, "demands")
    convert_numbers(draft, records, ["volume"], delimiter)
    for (source, target, moment), (line, record) in zip(places, records, strict=True):
        if source != target and record["volume"] != 0:
            draft.add_demand(source, target, record["volume"], line, moment)
        else:
            draft.moments.setdefault(moment)
    draft.notices.append(
        f"{draft.where(first.line)}: read a whole matrix from each line, source by source, with "
        f"the {'nodes' if nodes is routers else 'hosts'} in the order {examples(order, 12)}"
    )
    return draft
