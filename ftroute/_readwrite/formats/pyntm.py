"""pyNTM's model files: tables of interfaces, nodes and demands, each below its title."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace

from ftroute._readwrite.draft import Attributes, Draft, ports_of
from ftroute._readwrite.text.decimals import convert_numbers, is_number
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import data_rows
from ftroute._wording import counted, examples

_TITLE = re.compile(r"[A-Z_]+[_ ]TABLE", re.IGNORECASE)
# The first title, and the header below it.
_START = re.compile(r'^ *+"?INTERFACES[_ ]TABLE\b.*+\n[\s,;]*+(.*)', re.MULTILINE | re.IGNORECASE)
# pyNTM takes these columns by their position, whatever the header calls them.
_COLUMNS = {
    "INTERFACES_TABLE": ("source", "target", "source_port", "cost", "capacity"),
    "NODES_TABLE": ("node", "lon", "lat"),
    "DEMANDS_TABLE": ("source", "target", "volume"),
}
_NEEDED = {"INTERFACES_TABLE": 5, "NODES_TABLE": 1, "DEMANDS_TABLE": 3}

Records = list[tuple[int, Attributes]]


def matches(text: Text) -> bool:
    """Whether a line near the top is the title INTERFACES_TABLE."""
    return bool(_START.search(text.content, 0, 2**20))


def read(text: Text, draft: Draft) -> None:
    """Read the model. The two interfaces of a circuit become one link."""
    draft.geographic = True
    # A spreadsheet pads its rows with commas or semicolons, even if it took a row for one cell.
    text = replace(text, content="\n".join(line.rstrip(",; \t") for _, line in text.lines()))
    if not (start := _START.search(text.content, 0, 2**20)):
        raise draft.error(0, "not a pyNTM model: it needs an INTERFACES_TABLE with a header")
    delimiter = next((mark for mark in "\t,;" if mark in start[1]), " ")
    tables: defaultdict[str, Records] = defaultdict(list)
    for title, line, record in _records(draft, text, delimiter):
        tables[title].append((line, record))
    numbers = ("cost", "capacity", "lon", "lat", "volume")
    everything = [record for table in tables.values() for record in table]
    convert_numbers(draft, everything, numbers, delimiter)

    if "INTERFACES_TABLE" not in tables:
        raise draft.error(text.line_at(start.start()), "this INTERFACES_TABLE has no rows")
    _add_interfaces(draft, tables.pop("INTERFACES_TABLE"))
    draft.declare_link_ends()
    for _, node in tables.pop("NODES_TABLE", []):
        position = node.pop("lon", None), node.pop("lat", None)
        draft.nodes[node.pop("node")] = {"pos": position, **node}
    for line, demand in tables.pop("DEMANDS_TABLE", []):
        draft.add_demand(demand["source"], demand["target"], demand["volume"], line)
    for title, records in tables.items():
        draft.notices.append(f"left out {title}, with {counted(len(records), 'row')}")


def _records(draft: Draft, text: Text, delimiter: str) -> Iterator[tuple[str, int, Attributes]]:
    """Each row with its table's title. Further columns, such as srlg, go by their headings."""
    title = ""
    names: list[str] | None = None
    for line, cells, _ in data_rows(text, delimiter):
        fixed = _COLUMNS.get(title, ())
        if delimiter == "\t" and not _TITLE.fullmatch(cells[0]):
            cells = _with_tabs_restored(cells, len(fixed), is_header=names is None)
        if len(cells) <= 2 and _TITLE.fullmatch(cells[0]):
            title, names = cells[0].upper().replace(" ", "_"), None
        elif names is None:
            further = (cell.partition("(")[0].lower() for cell in cells[len(fixed) :])
            names = [*fixed, *(f"{name}_" if name in fixed else name for name in further)]
        elif title:
            record = {name: cell for name, cell in zip(names, cells, strict=False) if name and cell}
            if missing := [x for x in names[: _NEEDED.get(title, 0)] if x not in record]:
                raise draft.error(line, f"this row of {title} lacks {examples(missing, 5)}")
            yield title, line, record


def _with_tabs_restored(cells: list[str], fixed: int, is_header: bool) -> list[str]:
    """Split at spaces if an editor replaced the tabs, which shows as no number in cell `fixed`."""

    def is_whole(row: list[str]) -> bool:
        return 0 < fixed <= len(row) and is_number(row[fixed - 1])

    words = " ".join(cells).split()
    return words if is_header or (is_whole(words) and not is_whole(cells)) else cells


def _add_interfaces(draft: Draft, interfaces: Records) -> None:
    """Tell each interface the name of the one opposite: the next with its circuit_id, if any."""
    waiting: defaultdict[tuple[object, ...], deque[Attributes]] = defaultdict(deque)
    for line, attributes in interfaces:
        source, target = attributes.pop("source"), attributes.pop("target")
        circuit = attributes.get("circuit_id")
        attributes |= ports_of(source, attributes["source_port"], None)
        if opposites := waiting.get((target, source, circuit)):
            opposite = opposites.popleft()
            attributes["target_port"] = opposite["source_port"]
            opposite["target_port"] = attributes["source_port"]
            if groups := [each["srlg"] for each in (opposite, attributes) if "srlg" in each]:
                opposite["srlg"] = attributes["srlg"] = ";".join(dict.fromkeys(groups))
        else:
            waiting[source, target, circuit].append(attributes)
        draft.add_link(source, target, attributes, line, directed=True)
