"""Which attribute of a link is its capacity."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from ftroute._notation.rates import Rate, read_rate, unit_in
from ftroute._notation.spelling import subject

# In order of preference, as `subject` spells them.
CAPACITY_NAMES = (
    *("capacity", "bandwidth", "bw", "linkspeedraw", "speed", "modulecapacity"),
    *("linkcapacity", "linkbandwidth", "linkbw", "edgecapacity", "edgebandwidth", "edgebw"),
)
# These are a capacity only under a heading with a unit, such as "Link speed (Gbps)" or "Gbps".
_IF_WITH_UNIT = ("linkspeed", "portspeed", "rate", "linkrate", "linerate", "cap", "")


@lru_cache(1024)
def _rank(name: str) -> int | None:
    known = CAPACITY_NAMES + (_IF_WITH_UNIT if unit_in(name) else ())
    return known.index(subject(name)) if subject(name) in known else None


def is_capacity(name: object) -> bool:
    return _rank(str(name)) is not None


def capacity_names(names: Iterable[str]) -> list[str]:
    """The attributes that are named like a capacity, the likeliest first."""
    return sorted(filter(is_capacity, names), key=lambda name: _rank(str(name)) or 0)


def capacity_of(attributes: Mapping[str, object]) -> tuple[str, Rate] | None:
    """A link's first attribute that is named like a capacity and can be read, and its rate."""
    for name in capacity_names(attributes):
        if rate := read_rate(attributes[name], capacity_unit(name)):
            return name, rate
    return None


def capacity_unit(name: object) -> float | None:
    """The unit that an attribute's name gives. The Topology Zoo's LinkSpeedRaw is in bit/s."""
    return 1.0 if subject(str(name)) == "linkspeedraw" else unit_in(str(name))
