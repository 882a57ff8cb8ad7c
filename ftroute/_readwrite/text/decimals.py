"""Read a table's numbers, whether a point or a comma marks the decimals."""

import re
import unicodedata
from collections.abc import Sequence

from ftroute._errors import ParameterError
from ftroute._notation.numbers import scalar
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._wording import quoted

_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:[1-9][0-9]{{0,2}}(?:[{group} '\u2019][0-9]{{3}})++|[0-9]*+)"
        rf"(?:[{mark}][0-9]*+)?(?<=[0-9.])(?:[eE][-+]?[0-9]++)?"
    )
    for mark, group in (".,", ",.")
}

Value = int | float | str


def _reading(cell: str, mark: str) -> int | float | None:
    if not cell.isascii() and len(cell) < 100:
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    if not _SPELLINGS[mark].fullmatch(cell):
        return None
    value = scalar(re.sub(rf"[^-+0-9eE{mark}]", "", cell).replace(",", "."))
    return None if isinstance(value, str) else value


def is_number(cell: str) -> bool:
    """Whether `cell` is a number under either mark."""
    return cell.isdecimal() or any(_reading(cell, mark) is not None for mark in ".,")


class _Column:
    """A column's distinct cells: those with one reading, and those such as 1,234 with two."""

    def __init__(self, marks: str) -> None:
        self.marks = marks
        self.values: dict[str, Value] = {}
        self.doubts: dict[str, int] = {}
        self.evidence: set[str] = set()

    def add(self, cell: str, line: int) -> None:
        if cell in self.values or cell in self.doubts:
            return
        if cell.isascii() and cell.isdigit():
            self.values[cell] = scalar(cell)
            return
        found = {mark: value for mark in self.marks if (value := _reading(cell, mark)) is not None}
        if len(set(found.values())) > 1:
            self.doubts[cell] = line
            return
        self.values[cell] = next(iter(found.values()), cell)
        if len(found) == 1:
            self.evidence.update(found)


def convert_numbers(
    draft: Draft, records: Sequence[tuple[int, Attributes]], names: Sequence[str], delimiter: str
) -> None:
    """In each (line, record), turn the cells called `names` into numbers where they are such.

    A cell with two readings follows the rest of its column, or else the rest of the file.
    """
    decimal = draft.dialect.decimal
    if decimal is not None and decimal.lower() not in _MARKS:
        raise ParameterError(f"--decimal takes point or comma, not {quoted(decimal)}")
    columns = {name: _Column(_MARKS[decimal.lower()] if decimal else ".,") for name in names}
    for line, record in records:
        for name, cell in record.items():
            if name in columns:
                columns[name].add(cell, line)
    everywhere = {mark for column in columns.values() for mark in column.evidence}
    for column in columns.values():
        if column.doubts:
            mark = _settle(draft, column.doubts, column.evidence or everywhere, delimiter)
            column.values.update((cell, _reading(cell, mark) or cell) for cell in column.doubts)
    for _, record in records:
        for name, cell in record.items():
            if name in columns:
                record[name] = columns[name].values[cell]


def _settle(draft: Draft, doubts: dict[str, int], evidence: set[str], delimiter: str) -> str:
    if len(evidence) == 1:
        return next(iter(evidence))
    commas = [cell for cell in doubts if "," in cell]
    if not evidence and not commas and delimiter != ";":
        return "."
    cell = commas[0] if commas else next(iter(doubts))
    if not evidence and len(commas) == len(doubts) and delimiter == ";":
        draft.notices.append(
            f"{draft.where(doubts[cell])}: read {quoted(cell)} as {_reading(cell, ',')}, as is "
            "usual with semicolons; --decimal point takes the comma for thousands"
        )
        return ","
    raise draft.error(
        doubts[cell],
        f"{quoted(cell)} is {_reading(cell, '.')} with --decimal point "
        f"and {_reading(cell, ',')} with --decimal comma; say which",
    )
