"""REPETITA's graphs and demands: counted sections, in which nodes go by their position."""

import re
from collections.abc import Iterator
from itertools import islice

from ftroute._limits import MAX_DEMANDS, MAX_LINKS, MAX_NODES, check_limit
from ftroute._notation.numbers import finite, scalar
from ftroute._readwrite.draft import Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._wording import counted, quoted

_START = re.compile(
    r"(?:\s++|#.*+)*+(?:NODES|DEMANDS)[ \t]++[0-9]++\s++label\s", re.IGNORECASE | re.ASCII
)
_SECTIONS = {
    "NODES": (MAX_NODES, "nodes", ("x", "y")),
    "EDGES": (MAX_LINKS, "links", ("src", "dest")),
    "DEMANDS": (MAX_DEMANDS, "demands", ("src", "dest", "bw")),
}


def matches(text: Text) -> bool:
    """Whether the text starts with a counted section and its column names."""
    return bool(_START.match(text.content, 0, 2**20))


def read(text: Text, draft: Draft) -> None:
    """Read each section, and check it against the count that it declares."""
    lines = (
        (number, words)
        for number, line in text.lines()
        if (words := line.split(None, 64)) and not words[0].startswith("#")
    )
    seen = set()
    for number, words in lines:
        section = words[0].upper()
        if section not in _SECTIONS or not re.fullmatch("[0-9]{1,99}", " ".join(words[1:])):
            raise draft.error(
                number,
                f"expected NODES, EDGES or DEMANDS and a count, not {quoted(' '.join(words))}; "
                "is the count above too small?",
            )
        seen.add(section)
        for line, record in _records(draft, section, int(words[1]), number, lines):
            _add(draft, section, record, line)
    if "NODES" in seen and "EDGES" not in seen:
        raise draft.error(0, "has no EDGES section; is the file cut off?")


def _records(
    draft: Draft, section: str, count: int, start: int, lines: Iterator[tuple[int, list[str]]]
) -> Iterator[tuple[int, dict[str, str]]]:
    limit, unit, needed = _SECTIONS[section]
    check_limit(draft.where(start), count, limit, unit)
    names = [name.lower() for name in next(lines, (0, []))[1]]
    if not set(needed) <= set(names):
        raise draft.error(start, f"the line below {section} must name {', '.join(needed)}")
    found = 0
    for number, words in islice(lines, count):
        if len(words) == 2 and words[0].upper() in _SECTIONS:
            break
        if (extra := len(words) - len(names)) > 0 and names[0] == "label" and section == "NODES":
            words = [" ".join(words[: extra + 1]), *words[extra + 1 :]]
        if len(words) != len(names):
            raise draft.error(number, f"expected {len(names)} values, not {len(words)}")
        found += 1
        yield number, dict(zip(names, words, strict=True))
    if found < count:
        raise draft.error(
            start, f"{section} promises {counted(count, 'line')} but has {found}; is it cut off?"
        )


def _add(draft: Draft, section: str, record: dict[str, str], line: int) -> None:
    if section == "NODES":
        node = str(len(draft.nodes))
        draft.labels[node] = record.get("label", "")
        position = finite(record["x"]), finite(record["y"])
        # Where the Topology Zoo gives no place, REPETITA has 0.0 0.0.
        draft.declare_node(node, {} if position == (0, 0) else {"pos": position}, line)
        return
    source, target = record.pop("src"), record.pop("dest")
    if section == "DEMANDS":
        draft.add_demand(source, target, record["bw"], line)
        return
    draft.check_ends((source, target), line)
    attributes = {name: scalar(value) for name, value in record.items() if name != "label"}
    if "bw" in attributes:
        attributes.setdefault("capacity", attributes["bw"])
    draft.add_link(source, target, attributes, line, directed=True)
