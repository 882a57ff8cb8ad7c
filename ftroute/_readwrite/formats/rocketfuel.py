"""Rocketfuel's weights.intra and latencies.intra: "router router value", once per direction."""

import re
from dataclasses import replace

from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats import edge_list
from ftroute._readwrite.text.decoding import Text

# A router is its city and a number, with "+" for a space: Some+Town,+ST12.
_ROUTER = r"[^\s,]++(?:,\+[^\s,]++)*+(?<=[0-9])"
_LINE = re.compile(rf"\s*+{_ROUTER}[ \t]++{_ROUTER}[ \t]++[0-9.]++[ \t]*+$", re.MULTILINE)


def matches(text: Text) -> bool:
    """Whether the first line has that shape, and the routers' commas could pass for CSV's."""
    return ",+" in text.content[: 2**16] and bool(_LINE.match(text.content, 0, 2**16))


def read(text: Text, draft: Draft) -> None:
    """Read it as an edge list whose draft.dialect is known."""
    draft.dialect = replace(draft.dialect, delimiter="space", header=bool(draft.dialect.header))
    edge_list.read(text, draft)
