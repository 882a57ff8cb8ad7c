"""Split text into rows of cells, as a spreadsheet or a text editor left them."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ftroute._errors import ParameterError, TopologyError
from ftroute._limits import MAX_COLUMNS, check_limit
from ftroute._readwrite.text.decoding import Text
from ftroute._wording import place, quoted

SAMPLE_ROWS = 200
# A header is looked for among this many rows, since titles may stand above it.
TITLE_ROWS = 20

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*$', re.IGNORECASE | re.MULTILINE)
_WORD = re.compile(r'"([^"]*+)"(?!\S)|(#.*)|(\S+)')
_COMMENT_MARKS = ("#", "%", "//", "```")


class Row(NamedTuple):
    """A line's cells, trimmed, without the empty ones at its end."""

    line: int
    cells: list[str]
    comment: bool = False


def split_rows(text: Text, delimiter: str) -> Iterator[Row]:
    """The rows that are not empty. The delimiter " " stands for any run of white space."""
    lines = text.lines()
    for number, line in lines:
        if not line:
            continue
        if comment := line.lstrip().startswith(_COMMENT_MARKS):
            line = line.lstrip().lstrip("#%/`").replace('"', "")
        if len(line) > MAX_COLUMNS and not comment:
            width = len(line.split(delimiter.strip(" ") or None, MAX_COLUMNS))
            check_limit(place(text.origin, number), width, MAX_COLUMNS, "columns")
        if delimiter == " ":
            cells = _words(line) if '"' in line or "#" in line else line.split(None, MAX_COLUMNS)
        elif '"' in line:
            cells = _quoted_cells(text, number, line, lines, delimiter)
        else:
            cells = [cell.strip() for cell in line.split(delimiter, MAX_COLUMNS)]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (number == 1 and _EXCEL_HINT.match(line)):
            yield Row(number, cells, comment)


def data_lines(text: Text, marks: str = "#") -> Iterator[tuple[int, str]]:
    """The whole lines, with their numbers, that are not blank and start with none of `marks`."""
    skipped = ("", *marks)
    return ((number, line) for number, line in text.lines() if line.strip()[:1] not in skipped)


def data_rows(text: Text, delimiter: str = " ") -> Iterator[Row]:
    return (row for row in split_rows(text, delimiter) if not row.comment)


def take_sample(rows: Iterator[Row]) -> list[Row]:
    """The first rows, with the last few comments above them. Empty if all are comments."""
    comments: list[Row] = []
    for row in rows:
        if not row.comment:
            return [*comments, row, *islice(rows, SAMPLE_ROWS)]
        comments = [*comments[-5:], row]
    return []


def whole_numbers(cells: Sequence[str]) -> list[int] | None:
    """The cells as counts or node numbers, if all are such."""
    if all(cell.isascii() and cell.isdigit() and len(cell) < 20 for cell in cells):
        return [int(cell) for cell in cells]
    return None


def is_total(cell: str) -> bool:
    """Whether `cell` heads a spreadsheet's row or column of sums."""
    return cell.lower().rstrip("s:") in ("total", "grand total", "sum")


def _words(line: str) -> list[str]:
    return [(inside or bare).strip() for inside, remark, bare in _WORD.findall(line) if not remark]


def _quoted_cells(
    text: Text, number: int, first: str, rest: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    """One record, which takes further lines from `rest` while a quote is open."""

    def record() -> Iterator[str]:
        yield f"{first}\n"
        for _, line in rest:
            yield f"{line}\n"
        raise csv.Error

    try:
        cells = next(csv.reader(record(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise TopologyError(f"{place(text.origin, number)}: a quote is never closed") from error
    return [cell.strip() for cell in cells]


def choose_delimiter(
    text: Text, given: str | None, is_header: Callable[[list[str]], object] = lambda cells: False
) -> str:
    """The delimiter `given`; else the one that shows a header; else one that splits most rows."""
    if text.delimiter:
        return text.delimiter
    if given is not None:
        delimiter = _DELIMITER_NAMES.get(given.lower(), given)
        if len(delimiter) != 1 or delimiter in '"\r\n\0':
            raise ParameterError(f"--delimiter takes one character, tab or space: {quoted(given)}")
        return delimiter
    if (hint := _EXCEL_HINT.match(text.content)) and hint[1] != '"':
        return hint[1]
    samples = {delimiter: _sample(text, delimiter) for delimiter in "\t;|, "}
    for delimiter, rows in samples.items():
        if _splits_most(rows, 0.25) and any(map(is_header, rows[:TITLE_ROWS])):
            return delimiter
    for delimiter, rows in samples.items():
        if _splits_most(rows, 0.5) and not _cuts_only_numbers(rows, delimiter):
            return delimiter
    return " "


def _sample(text: Text, delimiter: str) -> list[list[str]]:
    head = islice(split_rows(text, delimiter), 100 * SAMPLE_ROWS)
    rows = (row.cells for row in head if not row.comment)
    sample: list[list[str]] = []
    # Quotes may pair up under another delimiter. If not, the real pass names the line.
    with suppress(TopologyError):
        for cells in islice(rows, SAMPLE_ROWS):
            sample.append(cells)
    return sample


def _splits_most(rows: list[list[str]], share: float) -> bool:
    return bool(rows) and sum(len(cells) > 1 for cells in rows) >= share * len(rows)


def _cuts_only_numbers(rows: list[list[str]], delimiter: str) -> bool:
    """Whether the rows read like "A B 1,5", in which spaces are what separates the nodes."""
    spaces = 2 if delimiter == "," else 1
    split = (cells for cells in rows if len(cells) > 1)
    return all(cells[0].count(" ") >= spaces and cells[1][:1].isdigit() for cells in split)
