"""SNDlib's native format: sections of nodes, links and demands, one record to a line."""

import re

from ftroute._limits import MAX_DEMANDS, MAX_LINKS, MAX_NODES, check_limit
from ftroute._notation.numbers import finite
from ftroute._notation.rates import unit_in
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._wording import quoted

_START = re.compile(r"(?:\s++|#.*+)*+(?:\?SNDlib|(?:META|NODES|DEMANDS)\s*+\()", re.IGNORECASE)
_SECTION = re.compile(r"(\w++)\s*+\(\s*+(\))?")
_RECORD = re.compile(r"([^\s()]++)\s*+(?:\(\s*+([^\s()]++)\s++([^\s()]++)\s*+\)(.*))?")
_UNIT = re.compile(r"unit\s*+=\s*+(.++)", re.IGNORECASE)
_LINK_FIELDS = ("capacity", "capacity_cost", "routing_cost", "setup_cost", "module_capacity")


def matches(text: Text) -> bool:
    """Whether the text starts with SNDlib's first line, or with one of its sections."""
    return bool(_START.match(text.content, 0, 2**20))


def read(text: Text, draft: Draft) -> None:
    """Read NODES, LINKS, DEMANDS and the unit in META, and skip the rest."""
    most = MAX_NODES + MAX_LINKS + MAX_DEMANDS
    check_limit(text.origin, text.content.count("\n"), most, "lines")
    draft.geographic = True
    section, unit, opened, depth = "", "", 0, 0
    for number, whole in text.lines():
        line = whole.partition("#")[0].strip()
        if not line or line.startswith("?"):
            continue
        if depth <= 0:
            if not (match := _SECTION.fullmatch(line)):
                raise draft.error(number, f"expected a section, as in 'NODES (': {quoted(line)}")
            section, opened, depth = match[1].upper(), number, 0 if match[2] else 1
        elif line != ")" and section in ("NODES", "LINKS", "DEMANDS"):
            _record(draft, section, line, number)
        elif section == "META" and (match := _UNIT.fullmatch(line)):
            unit = match[1]
        elif line == ")" or section != "META":
            depth += line.count("(") - line.count(")")
    if depth > 0:
        raise draft.error(opened, f"{quoted(section)} is never closed; is the file cut off?")
    finish(draft, unit)


def _record(draft: Draft, section: str, line: str, number: int) -> None:
    match = _RECORD.fullmatch(line)
    if match and section == "NODES":
        draft.declare_node(match[1], {"pos": (match[2], match[3])}, number)
        return
    if not match or not match[2]:
        raise draft.error(number, f"expected 'ID ( FIRST SECOND ) ...', not {quoted(line)}")
    fields = match[4].replace("(", " ").replace(")", " ").split(None, len(_LINK_FIELDS))
    if section == "LINKS":
        add_link(draft, match[2], match[3], dict(zip(_LINK_FIELDS, fields, strict=False)), number)
    elif len(fields) < 2:
        raise draft.error(number, "a demand needs a routing unit and a value")
    else:
        draft.add_demand(match[2], match[3], fields[1], number)


def add_link(draft: Draft, source: str, target: str, fields: dict[str, str], line: int) -> None:
    """Add a link. SNDlib writes a capacity of 0 where none is installed, so that is left out."""
    attributes: Attributes = {}
    for name, text in fields.items():
        if (value := finite(text)) is None:
            raise draft.error(line, f"the link's {name} is not a number: {quoted(text)}")
        if value or name != "capacity":
            attributes[name] = value
    draft.add_link(source, target, attributes, line, directed=True)


def finish(draft: Draft, unit: str) -> None:
    """Settle what both of SNDlib's formats leave open. The `unit` is such as MBITPERSEC."""
    if size := unit_in(unit.lower().replace("persec", "/s")):
        draft.count_in(size)
    elif unit:
        draft.notices.append(f"left out the unit {quoted(unit)}, which is not a rate")
    # Links are undirected, except in the instances that list every one of them both ways.
    draft.arrows_are_incidental = True
    if any(link.attributes.get("routing_cost") for link in draft.listings):
        draft.usual_weight = "routing_cost"
