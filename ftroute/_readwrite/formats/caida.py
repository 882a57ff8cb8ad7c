"""CAIDA's AS relationships, serial 1 and 2: "provider|customer|-1" and "peer|peer|0"."""

import re
from itertools import islice

from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.formats.edge_list import check_size
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import SAMPLE_ROWS, data_rows
from ftroute._wording import quoted

_START = re.compile(r"(?:\s++|#.*+)*+[0-9]++ *+\| *+[0-9]++ *+\|")
_RELATIONSHIPS = {"-1": "provider-customer", "0": "peer", "1": "provider-customer", "2": "sibling"}


def matches(text: Text) -> bool:
    """Whether the third column holds relationships, which could not well be weights."""
    if not _START.match(text.content, 0, 2**20):
        return False
    rows = islice(data_rows(text, "|"), SAMPLE_ROWS)
    codes = {"".join(row.cells[2:3]) for row in rows}
    return codes == {"0"} or "-1" in codes


def read(text: Text, draft: Draft) -> None:
    """Read one link to a line. The relationship is an attribute, and never the weight."""
    check_size(text, "|", 0, 1)
    for line, cells, _ in data_rows(text, "|"):
        if len(cells) < 3 or cells[2] not in _RELATIONSHIPS or not all(cells[:2]):
            raise draft.error(
                line,
                f"expected AS|AS|-1 or AS|AS|0, not {quoted('|'.join(cells))}; "
                "if this is a list of weighted links, give --format edgelist",
            )
        attributes: Attributes = {"relationship": _RELATIONSHIPS[cells[2]]}
        if cells[2] in ("-1", "1"):
            attributes["provider"] = cells[cells[2] == "1"]
        draft.add_link(cells[0], cells[1], attributes, line, directed=True)
    draft.declare_link_ends()
