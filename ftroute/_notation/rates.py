"""Data rates as people write them: 10G, 1Gbps, 100 Mbit/s."""

import re
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

from ftroute._notation.numbers import finite

_RATE = re.compile(
    r"([0-9.]{1,30}(?:e[-+]?[0-9]{1,2})?)\s?([kKmMgGtT]?)"
    r"(bps|BPS|b/s|[bB]its?(?:/s(?:ec)?|ps)?|bE?|E|)"
)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
# A unit stands alone, or ends a word such as "capacityMbps". A bare "G" counts only in brackets.
_UNIT = re.compile(
    r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[KMGT])|capacity|bandwidth|bw|speed|rate|traffic|volume|demand)"
    r"(?i:([kmgt]?)(b|bits?|bytes?)(?:ps|[/_]s(?:ec)?)|([kmgt])bits?)(?![A-Za-z])"
    r"|[(\[](?i:([kmgt])b?)[)\]]"
)
_BYTES = re.compile(r"(?<=[kKMGT(\[])B(?=ps|/s)")


class Rate(NamedTuple):
    amount: float
    has_unit: bool
    """Whether a unit was given. If so, the amount is in bits a second."""


def read_rate(value: object, unit: float | None = None) -> Rate | None:
    """The rate that `value` is or spells. A capital B would mean bytes, and is not read.

    A bare number counts in `unit`, which is what its heading says.
    """
    if isinstance(value, Real) and not isinstance(value, int | float):
        value = float(value)
    if (number := finite(value)) is not None:
        return Rate(number * (unit or 1), has_unit=unit is not None) if number >= 0 else None
    found = _RATE.fullmatch(value.strip()) if isinstance(value, str) else None
    if found and (number := finite(found[1])) is not None:
        return Rate(number * _PREFIXES[found[2].lower()], has_unit=True)
    return None


def with_bytes_spelt(heading: str) -> str:
    """ "MB/s" as "Mbyte/s", which means the same in lower case."""
    return _BYTES.sub("byte", heading)


@lru_cache(1024)
def unit_in(heading: str) -> float | None:
    """The bits a second that a heading counts in: a million for "Traffic (Mbps)"."""
    if not (found := _UNIT.search(with_bytes_spelt(heading[:200]))):
        return None
    prefix = found[1] or found[3] or found[4] or ""
    return _PREFIXES[prefix.lower()] * (8 if "y" in (found[2] or "").lower() else 1)


def unit_name(unit: float) -> str:
    """The name of a unit, such as "Mbit/s" for a million."""
    names = {factor: prefix.upper().replace("K", "k") for prefix, factor in _PREFIXES.items()}
    return f"{names[unit]}bit/s" if unit in names else f"{names.get(unit / 8, '')}byte/s"


def rate_name(bits: float) -> str:
    """A rate as text, such as "2.5 Gbit/s", to three digits."""
    bits = float(f"{bits:.3g}")
    unit = max(size for size in _PREFIXES.values() if size <= max(1, bits))
    return f"{bits / unit:g} {unit_name(unit)}"


def in_megabits(attributes: dict[str, object]) -> dict[str, object]:
    """A Mininet link's options, with its "bw", which is in Mbit/s, as a capacity too."""
    if (bandwidth := finite(attributes.get("bw"))) and bandwidth > 0:
        attributes.setdefault("capacity", f"{bandwidth:f}".rstrip("0").rstrip(".") + "Mbps")
    return attributes
