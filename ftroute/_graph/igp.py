"""A network as OSPF and IS-IS see it: which areas its links are in.

IS-IS's level 2 counts as area 0, the backbone. Level 1 counts as one more area, whose pieces are
the real ones. docs/internals/igp.md has the attributes, and the rules that routes follow.
"""

from __future__ import annotations

import ipaddress
import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import networkx as nx

from ftroute._errors import TopologyError
from ftroute._graph.metric import weight_fault
from ftroute._graph.roles import is_overloaded, is_yes
from ftroute._graph.two_way import each_way
from ftroute._notation.spelling import plain
from ftroute._wording import counted, examples, quoted

BACKBONE, _LEVEL_1 = 0, 1
# With this on its links a router is still used where there is no other way (RFC 6987, RFC 5305).
OSPF_LAST_RESORT, ISIS_LAST_RESORT = 2**16 - 1, 2**24 - 2

LEVEL_2_METRIC = "level2_metric"
_LEVEL_NAMES, _AREA_NAMES = ("level", "isislevel"), ("area", "ospfarea", "areaid")
# An earlier release noted only one of a link's levels, and said this of what it had read.
_READ_AS_ONE = "areas or levels into one graph"

LinkRecord = tuple[int, int, Mapping[str, Any]]
"""Its lower node, its higher node and its attributes."""


@dataclass
class Areas:
    """Nodes and links go by number. A network of one area has only notices and `ignored`."""

    has_levels: bool = False
    of_links: list[tuple[int, ...]] = field(default_factory=list)
    homes: dict[int, int] = field(default_factory=dict)
    """The area of a router's own address, where that is given."""
    barred: dict[int, tuple[int, ...]] = field(default_factory=dict)
    """For a router that carries some transit, the areas in which it carries none."""
    unattached: list[int] = field(default_factory=list)
    """The routers that offer level 1 no default route."""
    level_2_costs: dict[int, tuple[float, float]] = field(default_factory=dict)
    """For a link that costs something else at level 2, that cost from its lower node and back."""
    notices: list[str] = field(default_factory=list)
    """What was guessed."""
    ignored: list[str] = field(default_factory=list)
    """The attributes that could not be read, each as a phrase."""

    @property
    def are_several(self) -> bool:
        return bool(self.of_links)

    @property
    def word(self) -> str:
        return "level" if self.has_levels else "area"

    def of_link(self, link: int) -> str | None:
        return " and ".join(map(self.name, self.of_links[link])) if self.are_several else None

    def name(self, area: int) -> str:
        return f"level {2 - area}" if self.has_levels else f"area {ipaddress.IPv4Address(area)}"


def is_area(name: object) -> bool:
    """Whether an attribute is named like an area or a level."""
    return plain(str(name)) in _LEVEL_NAMES + _AREA_NAMES


def is_level(name: object) -> bool:
    return plain(str(name)) in _LEVEL_NAMES


@lru_cache(1024)
def parse_areas(text: str, are_levels: bool) -> tuple[int, ...] | None:
    """The areas that a cell names, which are none if it is empty. None if it is no such thing.

    "1", "1.0", "area 1" and "0.0.0.1" are alike, and so are "1+2", "L1L2", "level-1-2" and "both".
    """
    text = text.strip().lower().replace("backbone", "2" if are_levels else "0")
    if text in ("", "none", "nan"):
        return ()
    if are_levels:
        digits = re.sub(r"\.0$|level|only|and|[-l+/&,;_\s]", "", text.replace("both", "12"))
        is_valid = digits in ("1", "2", "12", "21")
        return tuple(sorted(2 - int(digit) for digit in digits)) if is_valid else None
    areas = set()
    for part in re.split("[+;]", text.replace("area", "")):
        number = re.fullmatch(r"\s*(\d{1,10})(?:\.0)?\s*", part)
        try:
            areas.add(int(ipaddress.IPv4Address(int(number[1]) if number else part.strip())))
        except ValueError:
            return None
    return tuple(sorted(areas))


def read_areas(
    graph: nx.Graph[Any], nodes: Sequence[Hashable], links: Sequence[LinkRecord], names: list[Any]
) -> Areas:
    """`names` are the links' attributes that are named like areas. Levels come first."""
    if any(_READ_AS_ONE in str(notice) for notice in graph.graph.get("notices", ())):
        return Areas(ignored=["areas and levels, as an earlier release saved them only in part"])
    name = min(names, key=lambda name: (not is_level(name), str(name)))
    areas = Areas(is_level(name))
    given = [parse_areas(str(record.get(name, "")), areas.has_levels) for *_, record in links]
    if None in given:
        kind = "IS-IS level" if areas.has_levels else "OSPF area"
        value = quoted(str(links[given.index(None)][2][name]))
        return Areas(ignored=[f"the links' {quoted(str(name))}, as {value} is no {kind}"])
    areas.of_links = [each or () for each in given]
    for number, node in enumerate(nodes):
        _read_router(areas, number, node, graph.nodes[node])
    # A link that is added to a network of just the backbone can be nowhere else.
    if (missing := _guess_missing(areas, links)) and set(areas.of_links) != {(BACKBONE,)}:
        named = (
            f"{nodes[links[x][0]]} - {nodes[links[x][1]]} in {areas.name(areas.of_links[x][0])}"
            for x in missing
        )
        count = counted(len(missing), "link")
        areas.notices.append(f"no {areas.word} is given for {count}, so put {examples(named)}")
    if len(set(areas.of_links)) < 2 and not areas.barred:
        return Areas(areas.has_levels, notices=areas.notices, ignored=areas.ignored)

    if not any(BACKBONE in each for each in areas.of_links):
        areas.notices.append(f"no link is in {areas.name(BACKBONE)}, which joins the others")
    for link, (u, v, record) in enumerate(links):
        if LEVEL_2_METRIC in record and areas.has_levels:
            weights, metrics, costs = (
                each_way(record, name, nodes[u], nodes[v])
                for name in ("weight", "metric", LEVEL_2_METRIC)
            )
            # Once a user has given the link another cost, that holds at both levels.
            if weights == metrics and BACKBONE in areas.of_links[link]:
                _check_level_2(costs, nodes[u], nodes[v])
                areas.level_2_costs[link] = costs
    return areas


def _check_level_2(costs: tuple[Any, Any], u: Hashable, v: Hashable) -> None:
    for cost in costs:
        if fault := weight_fault(cost):
            raise TopologyError(f"the {LEVEL_2_METRIC} {cost!r} of the link {u!r} - {v!r} {fault}")


def _read_router(areas: Areas, number: int, node: Hashable, given: Mapping[str, Any]) -> None:
    def read(name: str) -> tuple[int, ...]:
        if (found := parse_areas(str(given.get(name, "")), areas.has_levels)) is None:
            value = quoted(str(given[name]))
            areas.ignored.append(f"the {name} of {node}, as {value} is no {areas.word}")
        return found or ()

    barred = () if is_overloaded(given) else read("overload_in")
    if not areas.has_levels:
        areas.homes.update((number, home) for home in read("loopback_area")[:1])
    elif not is_yes(given.get("attached", not (is_overloaded(given) or _LEVEL_1 in barred))):
        areas.unattached.append(number)
    elif is_overloaded(given):
        # FRRouting sends to a router that sets the attached bit, overloaded or not.
        barred = BACKBONE, _LEVEL_1
    if barred:
        areas.barred[number] = barred


def _guess_missing(areas: Areas, links: Sequence[LinkRecord]) -> list[int]:
    """Put each link that has no area in the lowest that its ends share, or else that either has."""
    of_nodes: defaultdict[int, set[int]] = defaultdict(set)
    for (u, v, _), each in zip(links, areas.of_links, strict=True):
        of_nodes[u].update(each)
        of_nodes[v].update(each)
    missing = [link for link, each in enumerate(areas.of_links) if not each]
    # Level 1 is shared only within one of its pieces.
    pieces: Any = nx.utils.UnionFind()
    for (u, v, _), each in zip(links, areas.of_links, strict=True):
        if missing and areas.has_levels and _LEVEL_1 in each:
            pieces.union(u, v)
    for link in missing:
        u, v, _ = links[link]
        shared = of_nodes[u] & of_nodes[v]
        if areas.has_levels and pieces[u] != pieces[v]:
            shared.discard(_LEVEL_1)
        areas.of_links[link] = (min(shared or of_nodes[u] | of_nodes[v], default=BACKBONE),)
    return missing
