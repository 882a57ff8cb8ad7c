"""TOML as people type it, and typed fields whose refusals name the file and the line."""

from __future__ import annotations

import difflib
import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ftroute._errors import FormatError, FtrouteError, LimitError
from ftroute._limits import MAX_NESTING, check_limit
from ftroute._notation.numbers import scalar
from ftroute._notation.spelling import compose
from ftroute._notation.times import read_seconds
from ftroute._readwrite.text.decoding import Text
from ftroute._scenarios.model import MAX_SECONDS, tick
from ftroute._wording import place, quoted

MAX_CHARACTERS = 4 * 2**20

_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#.*""")
_DEEP_KEY = re.compile(rf"(?:\.[\w \t-]*+){{{MAX_NESTING}}}")
_HEADING = re.compile(r"[ \t]*+\[\[?[ \t]*+([\w-]++)[ \t]*+\]")
# What word processors and web pages make of straight quotes and spaces.
_TYPESET = str.maketrans("\u201c\u201d\u201e\xa0\u202f\u3000", '"""   ', "\u200b")


def parse(text: Text) -> Fields:
    """The top level of a TOML file."""
    check_limit(text.origin, len(text.content), MAX_CHARACTERS, "characters in a scenario")
    # tomllib takes time and memory quadratic in the number of a key's parts.
    if _DEEP_KEY.search(_STRING_OR_COMMENT.sub("", text.content)):
        raise _too_deep(text)
    faults = []
    for content in (text.content, text.content.translate(_TYPESET)):
        try:
            values = tomllib.loads(content)
        except RecursionError:
            raise _too_deep(text) from None
        except ValueError as error:
            faults.append(str(error)[:200])
            continue
        lines: dict[str, list[int]] = {}
        for number, line in text.lines():
            if heading := _HEADING.match(line):
                lines.setdefault(_key(heading[1]), []).append(number)
        return Fields(values, text.origin, lines)
    unquoted = re.match("Invalid value|Expected newline", faults[-1])
    advice = "; text and times with units go in quotes" if unquoted else ""
    raise FormatError(f"{text.origin} is not valid TOML: {faults[-1]}{advice}")


def _too_deep(text: Text) -> LimitError:
    return LimitError(f"{text.origin}: over the limit of {MAX_NESTING} levels of nesting")


def _key(name: str) -> str:
    return name.strip().lower().replace("-", "_")


def shown(value: object) -> str:
    """A value for a message. Only what is small and flat is spelt out."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    return "a huge number" if isinstance(value, int) and abs(value) > 1e30 else quoted(value)


class Fields:
    """One table of the file. Keys may be in any case, with - for _."""

    def __init__(self, values: dict[str, Any], where: str, lines: dict[str, list[int]]) -> None:
        self.where, self._lines = where, lines
        self.values: dict[str, Any] = {}
        for name, value in values.items():
            if _key(name) in self.values:
                raise self.error(f"{quoted(name)} is given twice")
            self.values[_key(name)] = value

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def error(self, message: str) -> FormatError:
        return FormatError(f"{self.where}: {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this table's place in the file before the message of any error raised inside."""
        try:
            yield
        except FtrouteError as error:
            raise type(error)(f"{self.where}: {error}") from None

    def allow(self, keys: Sequence[str]) -> None:
        """Refuse any other key. If a misspelt expectation were ignored, it would seem to pass."""
        for key in self.values:
            if key not in keys:
                close = difflib.get_close_matches(key[:100], keys, 1)
                advice = f"did you mean {close[0]}?" if close else f"use {', '.join(keys)}"
                raise self.error(f"unknown key {quoted(key)}; {advice}")

    def get(self, key: str, kinds: tuple[type, ...], what: str, default: Any = None) -> Any:
        """The value, which is required unless there is a default."""
        if key not in self.values:
            if default is None:
                raise self.error(f"{key} is missing; it is {what}")
            return default
        value = self.values[key]
        if isinstance(value, str) and str not in kinds and int in kinds:
            value = scalar(value.strip()[:100])
        if type(value) not in kinds or value != value or (type(value) is int and value > 1e30):
            raise self.error(f"{key} must be {what}, not {shown(value)}")
        return value

    def text(self, key: str, default: str | None = None) -> str:
        return compose(str(self.get(key, (str, int), "text in quotes", default)).strip())

    def flag(self, key: str) -> bool:
        return bool(self.get(key, (bool,), "true or false", False))

    def number(self, key: str, *, whole: bool = True) -> Any:
        what = "a whole number" if whole else "a number"
        value = self.get(key, (int,) if whole else (int, float), what)
        if value < 0:
            raise self.error(f"{key} must not be negative")
        return value

    def names(self, key: str) -> list[str]:
        items = self.get(key, (list, str, int), "a list of names")
        items = items if isinstance(items, list) else [items]
        return [Fields({key: item}, self.where, {}).text(key) for item in items]

    def time(self, key: str, default: float | None = None) -> float:
        what = 'a time, such as 1.5 (seconds) or "20ms"'
        value = self.get(key, (int, float, str), what, default)
        if isinstance(value, str):
            try:
                value = read_seconds(value, what)
            except ValueError as error:
                raise self.error(f"{key} = {shown(value)} {error}") from None
        if not 0 <= value <= MAX_SECONDS:
            raise self.error(f"{key} must be from 0 to {MAX_SECONDS:,} seconds")
        return tick(float(value))

    def table(self, key: str) -> Fields:
        return self._inner(key, 0, self.get(key, (dict,), f"a table: [{key}]", {}), f"[{key}]")

    def tables(self, key: str) -> list[Fields]:
        what = f"a list of tables, each headed [[{key}]]"
        items = self.get(key, (list, dict), what, [])
        items = items if isinstance(items, list) else [items]
        if not all(isinstance(item, dict) for item in items):
            raise self.error(f"{key} must be {what}")
        return [self._inner(key, i, item, f"{key} {i + 1}") for i, item in enumerate(items)]

    def _inner(self, key: str, index: int, values: dict[str, Any], name: str) -> Fields:
        lines = self._lines.get(key, [])
        where = place(self.where, lines[index]) if index < len(lines) else self.where
        return Fields(values, f"{where}, {name}", {})
