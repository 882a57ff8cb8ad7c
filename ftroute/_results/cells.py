"""Values as they go into JSON and CSV files."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

_FORMULA = re.compile(r"[\t\r\n']|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_FIGURE = re.compile(r"[-+<]?[0-9\u221e][0-9,.]*[%MGT]?( \[([-+0-9,. ]+|\?)\])?")
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


class OverLimit(str):
    """A cell that breaks a limit. A page marks it."""


def is_figure(cell: object) -> bool:
    """Whether a cell is aligned right: None, or a number, perhaps with a unit or interval."""
    if isinstance(cell, str):
        return bool(_FIGURE.fullmatch(cell))
    return cell is None or isinstance(cell, int | float)


def to_json(value: Any) -> str:
    """Strict JSON in one line. It has no infinity, so that is null."""
    spell = partial(json.dumps, default=str, ensure_ascii=False, separators=(",", ":"))
    try:
        return spell(value, allow_nan=False, default=_plain)
    except ValueError:
        return spell(finite_or_null(value))


def _plain(value: object) -> object:
    return dict(value) if isinstance(value, Mapping) else str(value)


def finite_or_null(value: Any) -> Any:
    """The value with None for each infinity or NaN in it, at any depth."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [finite_or_null(item) for item in value]
    if isinstance(value, Mapping):
        return {key: finite_or_null(item) for key, item in value.items()}
    return value


def flattened(row: Mapping[str, Any]) -> dict[str, Any]:
    """The row with two columns, NAME_low and NAME_high, in place of each NAME_ci."""
    flat = {}
    for name, value in row.items():
        if name.endswith("_ci"):
            flat[f"{name[:-3]}_low"], flat[f"{name[:-3]}_high"] = value or (None, None)
        else:
            flat[name] = value
    return flat


def to_csv(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """The rows as CSV. Text that a spreadsheet would run as a formula gets an apostrophe first.

    All text is quoted, for spreadsheets that split at semicolons as well as commas.
    """
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerow(columns)
    writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return stream.getvalue()


def _cell(value: object) -> object:
    if value is None or isinstance(value, int | float):
        return finite_or_null(value)
    text = to_json(value) if isinstance(value, list | tuple | dict) else str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def to_bytes(text: str) -> bytes:
    """UTF-8. A lone surrogate in a name is spelt out, as JSON spells it."""
    return text.encode(errors="backslashreplace")
