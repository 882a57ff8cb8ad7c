"""Each link's capacity and availability, from one value for all or from an attribute."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from ftroute._errors import ParameterError, TopologyError
from ftroute._graph.capacities import capacity_names, capacity_unit
from ftroute._graph.indexed import IndexedGraph, Reals
from ftroute._graph.two_way import each_way
from ftroute._notation.numbers import fraction
from ftroute._notation.rates import read_rate
from ftroute._notation.spelling import plain, subject
from ftroute._wording import counted, quoted

LinkValue = float | str | None
"""A value for every link, or an attribute's name, None for the usual attribute, or False."""


@dataclass(frozen=True)
class Capacities:
    arcs: Reals | None
    """Each arc's capacity, or NaN if it has none. None if no link has one."""
    unit: float | None
    """The bit/s that a bare number stood for, if the capacities have a unit. `arcs` is then in
    bit/s."""
    notices: list[str]
    attribute: str = ""
    """The links' attribute that they were read from, if any."""


def bare_unit(graph: nx.Graph[Any], attribute: str) -> float | None:
    """What a capacity without a unit counts in, if its heading or its file says."""
    return (capacity_unit(attribute) or graph.graph.get("capacity_unit")) if attribute else None


def capacities(indexed: IndexedGraph, graph: nx.MultiGraph[Any], given: LinkValue) -> Capacities:
    """Read every link's capacity. One with a unit comes out in bit/s: 10G is 10,000,000,000."""
    kinds = set()

    def read(value: object, heading: str) -> float | None:
        if rate := read_rate(value, bare_unit(graph, heading)):
            kinds.update([rate.has_unit] if rate.amount else [])
        return rate.amount if rate else None

    what = "a number or a rate such as 10G or 100 Mbit/s"
    values, name = _values(indexed, graph, given, "capacity", capacity_names, read, what)
    if given is not None and not name and not values.all():
        raise ParameterError("the capacity must be above zero")
    if not (values > 0).any():
        notice = "no link has a capacity, so this is load alone; --capacity gives one to all"
        return Capacities(None, None, [notice])
    notices = []
    if given is None and subject(name) != "capacity":
        notices.append(f"took each link's capacity from {quoted(name)}")
    if missing := int(np.isnan(values).any(axis=1).sum()):
        notices.append(f"no capacity, and so no utilization, for {counted(missing, 'link')}")
    if empty := int((values == 0).any(axis=1).sum()):
        notices.append(
            f"a capacity of 0 lets {counted(empty, 'link')} carry nothing; leave out one that is"
            " not known"
        )
    if len(kinds) > 1:
        notices.append("some capacities have a unit, so those with none were read as bit/s")
    unit = bare_unit(graph, name) or (1.0 if True in kinds else None)
    return Capacities(values.ravel(), unit, notices, name)


def availabilities(
    indexed: IndexedGraph, graph: nx.MultiGraph[Any], given: LinkValue
) -> tuple[Reals | None, list[str]]:
    """Each link's chance of being up; None if no link has one."""

    def usual(names: Iterable[str]) -> list[str]:
        return [name for name in names if plain(str(name)) == "availability"]

    def read(value: object, _: str) -> float | None:
        share = fraction(value)
        return share if share is not None and 0 <= share <= 1 else None

    what = "from 0 to 1, or a percentage such as 99.9%"
    values = _values(indexed, graph, given, "availability", usual, read, what)[0].min(axis=1)
    if (missing := int(np.isnan(values).sum())) == len(values):
        return None, []
    notice = f"took {counted(missing, 'link')} with no availability to be always up"
    return np.nan_to_num(values, nan=1.0), [notice] if missing else []


def _values(
    indexed: IndexedGraph,
    graph: nx.MultiGraph[Any],
    given: LinkValue,
    option: str,
    usual: Callable[[Iterable[str]], list[str]],
    read: Callable[[object, str], float | None],
    what: str,
) -> tuple[Reals, str]:
    """A row for each link, with its value each way or NaN; and the attribute that gave them."""
    values = np.full((len(indexed.links), 2), math.nan)
    if given is False:
        return values, ""
    if given is not None and (value := read(given, "")) is not None:
        return np.full_like(values, value), ""
    records = [graph.edges[link] for link in indexed.links]
    names = list(dict.fromkeys(name for record in records for name in record))
    if given is None:
        fitting = usual(names)
    else:
        alike = (name for name in names if plain(str(name)) == plain(str(given)))
        fitting = sorted(alike, key=lambda name: name != given)
    if not fitting:
        if given is None:
            return values, ""
        raise ParameterError(
            f"the {option} is {what}, or one of the links' attributes"
            f" ({', '.join(map(str, names))}); not {given!r}"
        )
    name = fitting[0]
    for link, ((u, v, _), record) in enumerate(zip(indexed.links, records, strict=True)):
        for way, cell in enumerate(each_way(record, name, u, v)):
            if cell is None or cell == "":
                continue
            if (value := read(cell, name)) is None:
                raise TopologyError(
                    f"link {quoted(u)} - {quoted(v)} has {quoted(name)} = {quoted(cell)}, which is"
                    f" not {what}; mend it, or give --{option}"
                )
            values[link, way] = value
    return values, str(name)
