"""Lengths of time as people write them: 20ms, 1.5 s, 2min."""

import re

_TIME = re.compile(r"([0-9]{1,20}(?:[.,][0-9]{1,20})?)\s*+(us|\xb5s|\u03bcs|ms|s|min|)")
_UNITS = {"min": 60.0, "s": 1.0, "": 1.0, "ms": 1e-3}


def read_seconds(text: str, wanted: str) -> float:
    """A time in seconds. A `ValueError`'s message is to follow the text, and names `wanted`."""
    found = _TIME.fullmatch(text.strip().lower())
    if not found:
        raise ValueError(f"must be {wanted}")
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", found[1]):
        raise ValueError("is ambiguous; use a point, or no comma")
    return float(found[1].replace(",", ".")) * _UNITS.get(found[2], 1e-6)
