"""ndnSIM's annotated topologies: a section "router" and a section "link"."""

import re

from ftroute._notation.numbers import finite, scalar
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import data_rows
from ftroute._wording import quoted

_ROUTERS, _LINKS = (re.compile(rf"^{x}[ \t]*+$", re.MULTILINE) for x in ("router", "link"))
_LINK_FIELDS = ("bandwidth", "metric", "delay", "queue", "loss_rate")


def matches(text: Text) -> bool:
    start = _ROUTERS.search(text.content, 0, 2**20)
    return bool(start and _LINKS.search(text.content, start.end()))


def read(text: Text, draft: Draft) -> None:
    """Read both sections. Like ndnSIM, skip whatever stands above the first."""
    section = ""
    for line, cells, _ in data_rows(text):
        if cells == ["link" if section else "router"]:
            section = cells[0]
        elif section == "router":
            draft.declare_node(cells[0], _router(cells), line)
        elif section == "link":
            if len(cells) < 2:
                raise draft.error(line, f"a link needs two ends, not {quoted(cells[0])}")
            attributes = dict(zip(_LINK_FIELDS, map(scalar, cells[2:]), strict=False))
            draft.add_link(cells[0], cells[1], attributes, line, directed=True)
    if section != "link":
        raise draft.error(0, 'not an annotated topology: it needs a line "router", then "link"')


def _router(cells: list[str]) -> Attributes:
    """The columns are name, city, y and x."""
    attributes: Attributes = {"pos": [finite(cell) for cell in reversed(cells[2:4])]}
    if cells[1:2] not in ([], ["NA"]):
        attributes["city"] = cells[1]
    return attributes
