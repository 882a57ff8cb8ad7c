"""A table with no mark of its format, as the tests of its shape see it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ftroute._errors import TopologyError
from ftroute._readwrite.draft import Dialect
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.rows import Row, data_rows
from ftroute._wording import place


class ChosenFormat(NamedTuple):
    """A format, and what to tell the user if it is a guess."""

    format: str
    notice: str = ""


@dataclass(frozen=True)
class PlainTable:
    text: Text
    dialect: Dialect
    delimiter: str
    head: list[Row]
    """The first rows that are not comments. There is at least one."""
    links: list[Row]
    """Those of them that an edge list would have as links."""

    def rows(self, start: Row) -> Iterator[Row]:
        return (row for row in data_rows(self.text, self.delimiter) if row.line >= start.line)

    def guess(self, format: str, what: str) -> ChosenFormat:
        """The choice of `format`, with a notice that says how to overrule it."""
        where = place(self.text.origin, self.head[0].line)
        return ChosenFormat(
            format, f"{where}: read as {what}; --format edgelist reads a link in each row"
        )

    def refusal(self, row: Row, what: str, advice: str) -> TopologyError:
        """An error that says what was seen at `row`, and what to do whether or not it is a link."""
        return TopologyError(
            f"{place(self.text.origin, row.line)}: {what}; {advice}. "
            "If every row is a link, give --format edgelist"
        )
