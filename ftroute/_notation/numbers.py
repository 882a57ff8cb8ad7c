"""Numbers as files spell them."""

import math
import re

# Enough for any float written out in full.
_LONGEST = 400
_INTEGER = re.compile(r"-?(?:0|[1-9][0-9]{0,17})")
_REAL = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")


def scalar(text: str) -> int | float | str:
    """The number that `text` spells, or else `text`. Codes such as 007 stay text."""
    if _INTEGER.fullmatch(text):
        return int(text)
    if _REAL.fullmatch(text) and not text.isdigit() and math.isfinite(real := float(text)):
        return real
    return text


def finite(value: object) -> float | None:
    """`value` as a finite float, if it is a number or spells one."""
    if isinstance(value, str):
        if len(value) > _LONGEST or not _REAL.fullmatch(value.strip()):
            return None
        value = value.strip()
    elif isinstance(value, bool) or not isinstance(value, int | float):
        return None
    try:
        real = float(value)
    except OverflowError:
        return None
    return real if math.isfinite(real) else None


def fraction(value: object) -> float | None:
    """`value` as a finite float, where "80%" is 0.8."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        percent = finite(value.rstrip()[:-1])
        return None if percent is None else percent / 100
    return finite(value)
