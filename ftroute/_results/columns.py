"""Fit a table to a terminal, or to paper, without splitting a figure or a heading across lines.

Text may fold between words. What is still too wide is cut into parts, one below the other, and each
repeats the first columns, which say what its rows are.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from rich.cells import cell_len

_GAP = 3


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    is_figures: bool
    narrow_text: int = 24
    """Text is not folded to less than this."""
    longest_word: int = 36
    """A word that is longer may be broken."""

    @cached_property
    def widest(self) -> int:
        return max(1, *map(cell_len, (self.heading, *self.cells)))

    @cached_property
    def narrowest(self) -> int:
        if self.is_figures:
            return self.widest
        word = max((cell_len(word) for cell in self.cells for word in cell.split()), default=0)
        least = max(cell_len(self.heading), self.narrow_text, min(word, self.longest_word))
        return min(least, self.widest)


def in_parts(columns: Sequence[Column], room: int) -> Iterator[list[tuple[Column, int]]]:
    """Each part's columns, with their widths."""
    keys = _keys(columns, room // 2)
    part = list(keys)
    for column in columns[len(keys) :]:
        if len(part) > len(keys) and _least_width([*part, column]) > room:
            yield _widened(part, room)
            part = list(keys)
        part.append(column)
    yield _widened(part, room)


def _least_width(columns: Sequence[Column]) -> int:
    return sum(column.narrowest + _GAP for column in columns) - _GAP


def _keys(columns: Sequence[Column], room: int) -> Sequence[Column]:
    """The fewest first columns that tell the rows apart, or as many of them as fit."""
    count, rows = 0, len(columns[0].cells) if columns else 0
    if rows < 2:
        return columns[:1] if rows and not columns[0].is_figures else []
    while len(set(zip(*(column.cells for column in columns[:count]), strict=True))) < rows:
        if count == len(columns) or _least_width(columns[: count + 1]) > room:
            break
        count += 1
    return columns[:count]


def _widened(columns: Sequence[Column], room: int) -> list[tuple[Column, int]]:
    """Give each column its width. Spare room goes first to those that need least not to wrap."""
    widths = [column.narrowest for column in columns]
    spare = max(0, room - _least_width(columns))
    folding = sorted(range(len(columns)), key=lambda i: columns[i].widest - widths[i])
    for done, i in enumerate(folding):
        more = min(columns[i].widest - widths[i], spare // (len(folding) - done))
        widths[i], spare = widths[i] + more, spare - more
    return list(zip(columns, widths, strict=True))
