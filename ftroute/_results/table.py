"""A table of figures, and results that show as tables in a notebook and convert to pandas."""

from __future__ import annotations

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ftroute._results.cells import flattened

if TYPE_CHECKING:
    import pandas

_NOTEBOOK_ROWS = 60


@dataclass(frozen=True)
class Table:
    """A table for a report. Cells are text, numbers, booleans or None.

    Examples
    --------
    >>> import ftroute
    >>> ftroute.Table("Outages", ["link", "ms"], [["Oslo - Bergen", 4.2]]).title
    'Outages'
    """

    title: str
    """The heading above it."""
    columns: Sequence[str]
    """The name of each column."""
    rows: Sequence[Sequence[object]]
    """The rows, each with a cell for each column."""
    note: str = ""
    """A sentence under the title, such as how the figures were measured."""

    def _repr_html_(self) -> str:
        def line(cells: Iterable[object], tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{as_html(cell)}</{tag}>' for cell in cells)}</tr>"

        body = "".join(line(row, "td") for row in self.rows[:_NOTEBOOK_ROWS])
        hidden = len(self.rows) - _NOTEBOOK_ROWS
        note = f"{hidden:,} more rows are not shown. " * (hidden > 0) + self.note
        # The classes keep a notebook from reading the $ of a name as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{as_html(self.title)}</b></p><table>'
            f"<thead>{line(self.columns, 'th')}</thead><tbody>{body}</tbody></table>"
            f"<p>{as_html(note)}</p></div>"
        )


class Tabular(ABC):
    """A result that has rows."""

    @abstractmethod
    def _records(self) -> Iterable[Mapping[str, Any]]:
        """The rows of `to_frame`."""

    @abstractmethod
    def _overview(self) -> Sequence[Table]:
        """What a notebook shows."""

    def to_frame(self) -> pandas.DataFrame:
        """Give its rows as a table for pandas.

        Returns
        -------
        A DataFrame, in which an interval is two columns, NAME_low and NAME_high.
        """
        import pandas

        return pandas.DataFrame(list(map(flattened, self._records())))

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self._overview())


def records_of(result: Tabular) -> Iterable[Mapping[str, Any]]:
    return result._records()  # noqa: SLF001


def overview_of(result: Tabular) -> Sequence[Table]:
    return result._overview()  # noqa: SLF001


def table_of(title: str, records: Sequence[Mapping[str, Any]], note: str = "") -> Table:
    """A column for each key of the first record."""
    keys = list(records[0]) if records else []
    rows = [[record.get(key) for key in keys] for record in records]
    return Table(title, [key.replace("_", " ") for key in keys], rows, note)


def answer_first(table: Table, *starts: str) -> Table:
    """The table with the columns whose headings start so beside the rows' names, in that order."""

    def place(column: int) -> int:
        heading = table.columns[column]
        fitting = (i for i, start in enumerate(starts) if heading.startswith(start))
        return next(fitting, len(starts)) if column else -1

    order = sorted(range(len(table.columns)), key=place)
    rows = [[row[i] for i in order] for row in table.rows]
    return Table(table.title, [table.columns[i] for i in order], rows, table.note)


def link_name(link: Sequence[object], between: str = "\u2013") -> str:
    u, v, key = link
    return f"{u} {between} {v}" + (f" [{key}]" if key != 0 else "")


def figure(value: object) -> str:
    """A cell's text: numbers rounded for reading, and a dash for nothing."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and value and not 0.1 <= abs(value) < 1e15:
        return f"{value:.3g}"
    if isinstance(value, float):
        return f"{value:,.3f}".rstrip("0").rstrip(".")
    return f"{value:,}" if isinstance(value, int) else str(value)


def as_html(value: object) -> str:
    if value is None:
        return "&ndash;"
    is_infinite = isinstance(value, float) and math.isinf(value)
    return "&infin;" if is_infinite else html.escape(figure(value))
