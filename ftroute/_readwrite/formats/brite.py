"""The BRITE generator's output: a heading, then counted sections of nodes and of edges."""

import re

from ftroute._notation.numbers import scalar
from ftroute._readwrite.draft import Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import data_rows
from ftroute._wording import quoted

_START = re.compile(r"\s*+Topology:\s*+\(\s*+[0-9]++\s*+Nodes", re.IGNORECASE)
_SECTION = re.compile(r"(Nodes|Edges) ?: ?\( ?([0-9]{1,19}) ?\):?", re.IGNORECASE)


def matches(text: Text) -> bool:
    return bool(_START.match(text.content))


def drop_zeros(content: str) -> str:
    """BRITE writes the zero that ends a C string into its second line."""
    return content.replace("\0", "") if _START.match(content.removeprefix("\ufeff")) else content


def read(text: Text, draft: Draft) -> None:
    """Read both sections. A link's weight is its length in the plane."""
    section = ""
    promises: dict[str, tuple[int, int]] = {}
    for line, cells, _ in data_rows(text):
        if not cells[0].isdecimal() and (match := _SECTION.fullmatch(" ".join(cells))):
            section = match[1].lower()
            promises[section] = int(match[2]), line
        elif section and len(cells) < 6:
            raise draft.error(line, f"expected six values or more, not {quoted(' '.join(cells))}")
        elif section == "nodes":
            # ID, x, y, degree in, degree out, autonomous system, type
            attributes = {"pos": cells[1:3], **dict(zip(["type"], cells[6:], strict=False))}
            if cells[5] != "-1":
                attributes["as"] = cells[5]
            draft.declare_node(cells[0], attributes, line)
        elif section == "edges":
            # ID, from, to, length, delay, bandwidth, two autonomous systems, type, U or D
            draft.check_ends(cells[1:3], line)
            values = zip(("length", "delay", "bandwidth"), map(scalar, cells[3:6]), strict=True)
            draft.add_link(cells[1], cells[2], dict(values), line, directed=cells[-1] == "D")
    for name, noun, found in (("nodes", "node", draft.nodes), ("edges", "link", draft.listings)):
        if name not in promises:
            last = text.line_at(len(text.content.rstrip()))
            raise draft.error(last, f"has no section {name.title()}; is the file cut off?")
        draft.check_count(promises[name][0], len(found), noun, promises[name][1])
