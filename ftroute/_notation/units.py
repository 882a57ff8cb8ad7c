"""The units of lengths and times, as headings and columns of units spell them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ftroute._notation.numbers import finite
from ftroute._notation.spelling import plain
from ftroute._notation.times import read_seconds
from ftroute._wording import quoted

# As `plain` spells them.
LENGTH_NAMES = ("length", "len", "dist", "distance", "cablelength", "linklength")
METRES = {
    **dict.fromkeys(("km", "kilometer", "kilometre"), 1000.0),
    **dict.fromkeys(("m", "meter", "metre"), 1.0),
    **dict.fromkeys(("cm", "centimeter", "centimetre"), 0.01),
    **dict.fromkeys(("mi", "mile"), 1609.344),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    **dict.fromkeys(("in", "inch", "inche"), 0.0254),
}
SECONDS = {
    **dict.fromkeys(("s", "sec", "second"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond"), 1e-3),
    **dict.fromkeys(("us", "usec", "\u03bcs", "\u03bcsec", "microsecond"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanosecond"), 1e-9),
}

# The group is the rest of the heading, which must be a unit or nothing.
_DELAY = re.compile(
    "(?:link|edge)?(?:oneway|prop|propagation|avg|average|mean)?(?:delay|latency)(?:oneway)?(.*)"
)
_LENGTH = re.compile(
    f"(?:link|edge|fibre|fiber)?(?:{'|'.join(sorted(LENGTH_NAMES, reverse=True))}|(?=km$))(.*)"
)
_WITH_UNIT = re.compile(r"([^a-z]*)([a-z]+)")


class MeasuredColumn(NamedTuple):
    """An attribute that holds times or lengths."""

    name: str
    units: dict[str, float]
    """`SECONDS` or `METRES`."""
    heading_unit: float | None
    unit_column: str | None

    def read(self, value: Any, row: Mapping[str, Any]) -> tuple[Any, float | None]:
        """A value's number, unchecked, and its unit: its own, its row's, its heading's or none.

        A `ValueError`'s message is to follow the value.
        """
        if isinstance(value, str):
            if finite(value) is None:
                return self._read_text(value)
            value = finite(value)
        word = str(row.get(self.unit_column, "")) if self.unit_column else ""
        unit = _size(word, self.units)
        # A column called just "unit" may belong to something else.
        if word and not unit and plain(str(self.unit_column)) not in ("unit", "units"):
            raise ValueError(f"is in the unknown unit {quoted(word)}")
        return value, unit or self.heading_unit

    def _read_text(self, text: str) -> tuple[float, float]:
        if self.units is SECONDS:
            return read_seconds(text, "a time of zero or more, such as 5ms"), 1.0
        found = _WITH_UNIT.fullmatch(text.strip().lower())
        if found and (unit := _size(found[2], METRES)) and (number := finite(found[1])) is not None:
            return number, unit
        raise ValueError("must be a length, such as 80km")


def delay_columns(names: list[str]) -> list[MeasuredColumn]:
    """Those of `names` that are headed like a one-way delay."""
    return _columns(names, _DELAY, SECONDS)


def length_columns(names: list[str]) -> list[MeasuredColumn]:
    return _columns(names, _LENGTH, METRES)


def _columns(
    names: list[str], heading: re.Pattern[str], units: dict[str, float]
) -> list[MeasuredColumn]:
    columns = []
    for name in names:
        # What is in brackets counts, since "Latency (RTT)" is no one-way delay.
        if found := heading.fullmatch(plain(re.sub(r"[(\[]", " ", name))):
            rest = "" if name.lower().endswith(("delays", "lengths", "distances")) else found[1]
            unit = _size(rest, units) or _size(rest.removeprefix("in"), units)
            if unit or not rest:
                columns.append(MeasuredColumn(name, units, unit, unit_column_of(name, names)))
    return columns


def _size(word: str, units: dict[str, float]) -> float | None:
    # A letter has no plural: "ms" is not metres.
    return units.get(re.sub("(?<=..)s$", "", plain(word)))


def unit_column_of(name: str, names: list[str]) -> str | None:
    """The one of `names` that holds the unit of the column `name`. A column "unit" fits any."""
    wanted = [plain(name) + "unit", plain(name) + "units", "unit", "units"]
    by_plain = {plain(each): each for each in names}
    return next((by_plain[each] for each in wanted if each in by_plain), None)
