"""Checks on the arguments of public functions, so that each refusal is worded in one place."""

import operator
import os
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from numbers import Real
from typing import SupportsIndex, TypeVar

from ftroute._errors import FtrouteError, LimitError, ParameterError

T = TypeVar("T")

Progress = Callable[[str, int, int], None]
"""Told of long work as it goes: what is being done, how much is done, and how much there is."""


def whole_number(name: str, value: object, least: int = 0, most: int | None = None) -> int:
    """`value` as an int, provided that it is a whole number in range."""
    if isinstance(value, bool) or not isinstance(value, SupportsIndex):
        raise ParameterError(f"{name} must be a whole number, not {value!r}")
    number = operator.index(value)
    if number < least:
        raise ParameterError(f"{name} must be at least {least}, not {number}")
    if most is not None and number > most:
        raise LimitError(f"{name} = {number:,} is over the limit of {most:,}")
    return number


def real_number(name: str, value: object, least: float, most: float) -> float:
    """`value` as a float, provided that it is a number in range."""
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise ParameterError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}")
    return float(value)


def check_list(name: str, value: object, error: type[FtrouteError] = ParameterError) -> None:
    """Refuse a lone value in place of a list. A name would otherwise be taken letter by letter."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise error(f"{name} must come as a list, not {value!r}")


def count_or_nodes(name: str, value: object) -> int | list[Hashable] | None:
    """`value` as None, a whole number, or a new list of distinct names of nodes."""
    if value is None:
        return None
    # An array of no dimensions is a number, though it claims to be iterable.
    if not isinstance(value, Iterable) or getattr(value, "ndim", None) == 0:
        return whole_number(name, value)
    if isinstance(value, str | bytes | dict):
        raise ParameterError(f"{name} must be a whole number or a list of nodes, not {value!r}")
    # A set's own order would differ from one run to the next.
    nodes = sorted(value, key=repr) if isinstance(value, set | frozenset) else list(value)
    try:
        counts = Counter(nodes)
    except TypeError as error:
        raise ParameterError(f"{name} must be a list of nodes, not {nodes!r} ({error})") from None
    for node, count in counts.items():
        if count > 1:
            raise ParameterError(f"{name} has {node!r} more than once")
    return nodes


def look_up(kind: str, name: object, registry: Mapping[str, T]) -> T:
    """The registry's entry for `name`."""
    if not isinstance(name, str) or name not in registry:
        raise ParameterError(f"unknown {kind} {name!r}; choose from {', '.join(registry)}")
    return registry[name]


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
