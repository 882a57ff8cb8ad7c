"""Counts, values and places as messages give them."""

from collections.abc import Iterable
from itertools import islice


def sentences(notices: Iterable[str]) -> str:
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in notices)


def counted(count: int, noun: str) -> str:
    """Such as "1 link" or "2 links"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def roughly(count: int) -> str:
    """A count, rounded to two significant digits."""
    digits = len(str(count))
    return f"{round(count, 2 - digits):,}" if digits <= 15 else f"10^{digits - 1}"


def place(origin: str, line: int) -> str:
    """A file and a line in it, where 0 stands for an unknown line."""
    return f"{origin}, line {line}" if line else origin


def quoted(value: object) -> str:
    """A value from a file, short and escaped enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def examples(values: Iterable[object], most: int = 3) -> str:
    """The first few values, for a message."""
    first = [quoted(value) for value in islice(values, most + 1)]
    return ", ".join(first[:most]) + (", ..." if len(first) > most else "")


def listed(words: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *first, last = list(words) or [""]
    return f"{', '.join(first)} and {last}" if first else last
