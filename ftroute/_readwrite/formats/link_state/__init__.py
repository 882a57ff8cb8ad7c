"""OSPF's and IS-IS's link-state databases, as routers print them.

Each vendor has a module: a `MARK` to know its output by, the `COMMAND` that prints it, and a `read`
that adds advertisements to a `Database`. `graph` makes the topology from those.
"""

import re
from dataclasses import dataclass, replace
from typing import Protocol

from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats.link_state import (
    bird,
    isis_json,
    isis_text,
    junos_ospf,
    ospf_json,
    ospf_text,
)
from ftroute._readwrite.formats.link_state.database import Database
from ftroute._readwrite.formats.link_state.graph import fill_draft
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.terminal import as_shown, ends_at_a_pager

# A log may hold a router's whole configuration before the database.
_HEAD = 2**22


class _Vendor(Protocol):
    MARK: re.Pattern[str]
    COMMAND: str

    def read(self, text: Text, database: Database) -> None: ...


@dataclass(frozen=True)
class RoutingProtocol:
    name: str
    words: tuple[str, ...]
    """Every dump of the protocol has one of these words, so they are a quick first test."""
    vendors: tuple[_Vendor, ...]

    def matches(self, text: Text) -> bool:
        head = text.content[:_HEAD]
        if not any(word in head for word in self.words):
            return False
        head = as_shown(replace(text, content=head)).content
        return any(vendor.MARK.search(head) for vendor in self.vendors)

    def read(self, text: Text, draft: Draft) -> None:
        """Read the output of every vendor in the text, since a log may visit several routers."""
        database, shown = Database(draft), as_shown(text)
        present = [vendor for vendor in self.vendors if vendor.MARK.search(shown.content)]
        for vendor in present:
            vendor.read(shown, database)
        if not any(each.has_body and not each.is_lan for each in database.advertisements):
            commands = "; or ".join(dict.fromkeys(x.COMMAND for x in present or self.vendors))
            raise draft.error(
                0,
                f"this {self.name} database lacks the routers' links, as a summary does; "
                f"save the output of {commands}",
            )
        if ends_at_a_pager(text):
            draft.notices.append(
                "the dump is cut short at a pager's prompt; turn paging off and save it again"
            )
        elif not shown.content[-1:].isspace():
            database.open_line = shown.line_at(len(shown.content))
        other = ISIS if self is OSPF else OSPF
        if other.matches(text):
            draft.notices.append(
                f"left out the file's {other.name} database; "
                f"--format {other.name.lower().replace('-', '')} reads that instead"
            )
        fill_draft(database)


OSPF = RoutingProtocol(
    "OSPF",
    ("OSPF", "LS Type", "LinkStates", "Link States", "Adv Rtr", " LSAs", "area ", "distance "),
    (ospf_text, ospf_json, junos_ospf, bird),
)
ISIS = RoutingProtocol(
    "IS-IS", ("IS-IS", "ISIS", ".00-00", '"att-p-ol"', '"attPOl"'), (isis_text, isis_json)
)
