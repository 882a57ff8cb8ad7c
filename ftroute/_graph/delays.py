"""Each link's one-way delay: from an attribute, or else its length at the speed of light in fibre.

The notices tell where the delays came from, and all that was guessed, ignored or filled in.
"""

from __future__ import annotations

import re
from collections import defaultdict
from contextlib import suppress
from statistics import fmean, median
from typing import Any, NamedTuple

import networkx as nx

from ftroute._errors import ParameterError, TopologyError
from ftroute._graph.earth import great_circle_km, on_earth
from ftroute._graph.indexed import IndexedGraph, Link
from ftroute._graph.metric import weight_fault
from ftroute._graph.two_way import FORWARD_FROM, each_way
from ftroute._notation.units import MeasuredColumn, delay_columns, length_columns
from ftroute._wording import counted, examples, quoted

_SECONDS_A_METRE = 5e-9
# Units are a thousand apart, so beyond this factor the next one fits better.
_ABSURD = 32
_ABOUT_DELAY = re.compile("delay|latenc|(?<![a-z])rtt|rtt(?![a-z])|round.?trip", re.IGNORECASE)

# How a notice's words for a source end.
_AS_GIVEN = ", in the unit that delay_unit gives"
_AS_MS = ", reading bare numbers as milliseconds (delay_unit gives another unit)"
_IN_FIBRE = " at 200,000 km/s"
_AS_KM = f"{_IN_FIBRE}, reading bare numbers as kilometres"
_AS_KM_OFF_THE_GLOBE = (
    f"{_AS_KM} (they may be a drawing's units, since the nodes are not on the globe)"
)


class _Delay(NamedTuple):
    seconds: float
    source: str
    is_mean: bool = False


def link_delays(
    graph: IndexedGraph, topology: nx.MultiGraph[Any], unit: float | None = None
) -> tuple[list[float], list[str]]:
    """The seconds that each of `graph.links` takes one way, and notices.

    `unit` is the seconds that a bare number in a delay attribute stands for.
    """
    sources = _Sources(topology, unit)
    found = {
        link: delay
        for link in graph.links
        if (delay := sources.stated(link) or sources.by_length(link) or sources.by_map(link))
    }
    ignored = [f"ignored {sources.ignored}: not named as a one-way delay"] * bool(sources.ignored)
    if graph.links and not found:
        causes = ["no link has a delay, a length, or a longitude and latitude at both ends"]
        if not sources.is_map and nx.get_node_attributes(topology, "pos"):
            causes.append("the nodes' coordinates are taken as a drawing's")
        raise ParameterError("; ".join([*causes, *ignored, 'give a time instead, such as "1ms"']))
    by_source: dict[str, dict[Link, float]] = defaultdict(dict)
    for link, delay in found.items():
        by_source[delay.source][link] = delay.seconds
    notices = [
        f"took the delay of {counted(len(delays), 'link')} from {source}"
        + sources.doubt(source, delays)
        for source, delays in by_source.items()
    ]
    if uneven := [link for link, delay in found.items() if delay.is_mean]:
        notices.append(f"took the mean of two directions that differ for {_listed(uneven)}")
    usual = median([delay.seconds for delay in found.values()] or [0.0])
    if lacking := [link for link in graph.links if link not in found]:
        notices.append(
            f"filled in the median delay, {usual * 1000:g} ms, where there is no delay, length or "
            f"place on the globe, for {_listed(lacking)}"
        )
    notices += ignored
    if unit is not None and not any(source.endswith(_AS_GIVEN) for source in by_source):
        notices.append("delay_unit has no effect, since no link's delay is a number without a unit")
    return [found[link].seconds if link in found else usual for link in graph.links], notices


def _listed(links: list[Link]) -> str:
    return f"{counted(len(links), 'link')}: {examples(f'{u} - {v}' for u, v, _ in links)}"


class _Sources:
    """The three places where a link's delay may be found."""

    def __init__(self, topology: nx.MultiGraph[Any], unit: float | None) -> None:
        self._topology = topology
        every = dict.fromkeys(name for *_, link in topology.edges(data=True) for name in link)
        names = [name for name in every if isinstance(name, str)]
        self._delays, self._lengths = delay_columns(names), length_columns(names)
        self._bare_delay = (1e-3, _AS_MS) if unit is None else (unit, _AS_GIVEN)
        self.is_map = bool(topology.graph.get("geographic"))
        self._format = topology.graph.get("format")
        self._bare_length = 1000.0, _AS_KM if self.is_map else _AS_KM_OFF_THE_GLOBE
        # Off the globe, TopoHub's lengths come from the pixels of a drawing.
        if self.is_map and self._format == "topohub":
            self._bare_length = 1000.0, _IN_FIBRE
        read = {name for column in self._delays for name in (column.name, column.unit_column)}
        # `two_way` writes both directions' columns, and `each_way` reads them.
        read |= {
            f"{way}_{name}"
            for name in read
            for way in ("forward", "reverse")
            if f"forward_{name}" in every and FORWARD_FROM in every
        }
        self.ignored = examples(x for x in names if _ABOUT_DELAY.search(x) and x not in read)

    def stated(self, link: Link) -> _Delay | None:
        return self._first(link, self._delays, self._bare_delay, "", 1.0)

    def by_length(self, link: Link) -> _Delay | None:
        return self._first(link, self._lengths, self._bare_length, _IN_FIBRE, _SECONDS_A_METRE)

    def by_map(self, link: Link) -> _Delay | None:
        return self._great_circle(link) if self.is_map else None

    def _great_circle(self, link: Link) -> _Delay | None:
        try:
            places = [self._topology.nodes[end]["pos"] for end in link[:2]]
            a, b = ((float(x), float(y)) for x, y in places)
        except (KeyError, TypeError, ValueError):
            return None
        if not (on_earth(a) and on_earth(b)):
            return None
        seconds = great_circle_km(a, b) * 1000 * _SECONDS_A_METRE
        return _Delay(seconds, f"the great circle between the ends{_IN_FIBRE}")

    def _first(
        self,
        link: Link,
        columns: list[MeasuredColumn],
        bare: tuple[float, str],
        words: str,
        pace: float,
    ) -> _Delay | None:
        """From the first of `columns` that the link has. `bare` is for a number with no unit."""
        row, (u, v, _) = self._topology.edges[link], link
        for column in columns:
            if (value := row.get(column.name)) is None or (isinstance(value, str) and not value):
                continue
            ways = []
            for value in each_way(row, column.name, u, v):
                try:
                    number, unit = column.read(value, row)
                    fault = weight_fault(number)
                except ValueError as error:
                    fault = str(error)
                if fault:
                    raise TopologyError(
                        f"link {quoted(u)} - {quoted(v)} has {quoted(column.name)} = "
                        f"{quoted(value)}, which {fault}"
                    )
                if unit is None:
                    unit, words = bare
                ways.append(float(number) * unit * pace)
            return _Delay(fmean(ways), quoted(column.name) + words, ways[0] != ways[1])
        return None

    def doubt(self, source: str, delays: dict[Link, float]) -> str:
        """More words for the notice, if the unit of these delays was guessed and is absurd."""
        is_time = source.endswith(_AS_MS)
        if not is_time and not source.endswith(_AS_KM):
            return ""
        guessed = in_fibre = 0.0
        for link, seconds in delays.items():
            # REPETITA's coordinates are longitude and latitude, though its files do not say so.
            known = self._great_circle(link) if self.is_map or self._format == "repetita" else None
            # A faulty length is no error on a link that has a delay.
            with suppress(TopologyError):
                known = known or (self.by_length(link) if is_time else None)
            if known and known.seconds:
                guessed += seconds
                in_fibre += known.seconds
        ratio = guessed / in_fibre if guessed else 1.0
        if ratio > _ABSURD:
            fault, likelier = f"they are {ratio:,.0f} times what light in fibre needs", "1us"
        elif ratio < 1 / _ABSURD:
            fault, likelier = f"they are {1 / ratio:,.0f} times faster than light in fibre", "1s"
        elif is_time and max(delays.values()) > 1:
            fault, likelier = f"one link then takes {max(delays.values()):g} s", "1us"
        else:
            return ""
        advice = f'try delay_unit = "{likelier}"' if is_time else "put the unit in the heading"
        return f"; that is probably wrong, since {fault}: {advice}"
