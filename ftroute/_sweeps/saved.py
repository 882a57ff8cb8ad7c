"""Read a sweep's saved rows, which may since have been through a spreadsheet or pandas."""

import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import dropwhile, zip_longest
from pathlib import Path
from typing import Any

from ftroute._errors import FormatError, ParameterError
from ftroute._readwrite.reading import reading
from ftroute._readwrite.text.decoding import Text, read_bytes, read_text
from ftroute._readwrite.text.rows import choose_delimiter, data_rows
from ftroute._sweeps.journal import STAMP, Row, key_of, rows_in

_TEXT = ("topology", "fingerprint", "scheme", "set", "code", "model_code", "error", "version")
_FIGURE = re.compile(
    r"(mean|median|max|p\d\d|delivery|price)_.+(?<!_ci)|connected|delivered|packets|price"
)


def load_rows(path: str | os.PathLike[str]) -> list[Row]:
    """Where a .jsonl file has one combination more than once, its latest row counts."""
    name, suffix = os.fspath(path), Path(path).suffix.lower()
    if suffix not in (".csv", ".jsonl"):
        raise ParameterError(f"{name}: a sweep's file must end in .csv or .jsonl")
    with reading(name):
        if suffix == ".csv":
            rows = unflattened(_records(read_text(name)), name)
        else:
            unversioned = dict.fromkeys(("version", "fingerprint", "code", "model_code"))
            latest = {key_of(row | unversioned): row for row in rows_in(read_bytes(name), name)}
            rows = unflattened(latest.values(), name)
    if not rows:
        raise FormatError(f"{name} has no rows of a sweep")
    return rows


def _records(text: Text) -> Iterator[dict[str, Any]]:
    def names(cells: list[str]) -> list[str]:
        return ["_".join(cell.lower().split()) for cell in cells]

    def is_header(cells: list[str]) -> bool:
        return {"topology", "scheme"} <= set(names(cells))

    delimiter = choose_delimiter(text, None, is_header)
    rows = dropwhile(lambda row: not is_header(row.cells), data_rows(text, delimiter))
    if (header := next(rows, None)) is None:
        return
    for row in rows:
        cells = zip_longest(names(header.cells), row.cells, fillvalue="")
        record = {name: _parsed(name, cell) for name, cell in cells if name}
        if record.get("format_version") != STAMP["format_version"]:
            raise FormatError(
                f"{text.origin}, line {row.line}: not a row of a sweep, since its format_version"
                f" is not {STAMP['format_version']}"
            )
        yield record


def _parsed(name: str, text: str) -> Any:
    if not text or name in _TEXT:
        return text or None
    # A sweep groups no digits, so a comma in a number is a spreadsheet's decimal mark.
    spelt = text.replace(",", ".") if _FIGURE.fullmatch(name) else text
    try:
        return json.loads(spelt.lower() if spelt.lower() in ("true", "false") else spelt)
    except ValueError:
        return text


def unflattened(records: Iterable[Mapping[str, Any]], origin: str = "the table") -> list[Row]:
    """The records as rows: NAME_low and NAME_high become NAME_ci, and pandas' NaN becomes None."""
    rows = []
    for number, record in enumerate(records, 1):
        row = {name: _plain(value) for name, value in record.items()}
        for name, value in row.items():
            if _FIGURE.fullmatch(name) and not isinstance(value, int | float | None):
                raise FormatError(f"{origin}, row {number}: {name} is {value!r}, not a number")
        if isinstance(counts := row.get("stretch_counts"), str):
            row["stretch_counts"] = _parsed("stretch_counts", counts)
        for name in [x.removesuffix("_low") for x in row if x.endswith("_low")]:
            ends = [row.pop(f"{name}_low"), row.pop(f"{name}_high", None)]
            row[f"{name}_ci"] = None if None in ends else ends
        rows.append(row)
    return rows


def _plain(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return None if math.isnan(value) else int(value) if value.is_integer() else value
