"""Change a copy of a topology. Whatever is not changed stays as it was, in each direction."""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import cached_property
from statistics import median, median_low
from typing import Any

import networkx as nx
import numpy as np

from ftroute._errors import ParameterError
from ftroute._impact.attributes import Setting, capacities
from ftroute._network.router import own_copy
from ftroute._results.table import figure, link_name
from ftroute._topology.capacities import capacity_names, capacity_unit
from ftroute._topology.indexed import IndexedGraph, Link, Node
from ftroute._topology.numbers import finite, weight_fault
from ftroute._topology.rates import read_rate, unit_name
from ftroute._topology.roles import is_lan
from ftroute._topology.spelling import subject
from ftroute._topology.two_way import FORWARD_FROM, each_way, joined
from ftroute._topology.weights import great_circle_km

# Costs follow distance if most are this close to one multiple of it.
_PROPORTIONAL = 0.25


class Editor:
    """`capacity` is as for `impact`. In `graph` it has become the links' usual attribute."""

    def __init__(self, graph: nx.Graph[Any], capacity: Setting) -> None:
        self.graph, self._original = own_copy(graph), own_copy(graph)
        self.added: list[Link] = []
        self._indexed = IndexedGraph(self.graph)
        self.capacities = capacities(self._indexed, self.graph, capacity)
        self._attribute = self.capacities.attribute or "capacity"
        if capacity is not None and self.capacities.arcs is not None:
            self._make_usual(capacity)

    def _make_usual(self, capacity: Setting) -> None:
        source = self.capacities.attribute
        names = dict.fromkeys(x for *_, link in self.graph.edges(data=True) for x in link)
        if capacity_names(names)[:1] == [source]:
            return
        unit = capacity_unit(source)
        self._attribute = f"capacity ({unit_name(unit)})" if unit else "capacity"
        for link in self._indexed.links:
            record = self.graph.edges[link]
            values = each_way(record, source, *link[:2]) if source else (_tidy(capacity),) * 2
            for name in [x for x in capacity_names(record) if subject(str(x)) == "capacity"]:
                self._set(link, f"former {name}", *each_way(record, name, *link[:2]))
                self._set(link, name, None, None)
            self._set(link, self._attribute, *values)

    def _set(self, link: Link, name: str, there: Any, back: Any) -> None:
        record = self.graph.edges[link]
        for each in (name, f"forward_{name}", f"reverse_{name}"):
            record.pop(each, None)
        if there is None:
            return
        start = record.get(FORWARD_FROM, link[0])
        if start != link[0]:
            there, back = back, there
        record.update(joined({name: there}, {name: back}, start))

    def add_link(self, u: Node, v: Node) -> Link:
        """It gets `usual_cost` and `usual_capacity`."""
        if u == v:
            raise ParameterError(f"a new link needs two different ends, and both are {u!r}")
        if all(is_lan(self.graph.nodes[end]) for end in (u, v)):
            raise ParameterError(f"{u!r} and {v!r} are both LANs; a link needs a router")
        # A key is never used twice, so that a name means the same link before and after.
        taken: set[Hashable] = set()
        for graph in (self.graph, self._original):
            taken.update(graph.get_edge_data(u, v, default={}))
        link = u, v, next(key for key in range(len(taken) + 1) if key not in taken)
        self.graph.add_edge(*link)
        self.added.append(link)
        self.set_cost(link, self.usual_cost(u, v))
        if self.usual_capacity is not None:
            self.set_capacity(link, self.spelt(self.usual_capacity))
        return link

    def remove_link(self, link: Link) -> None:
        self.graph.remove_edge(*link)

    def set_cost(self, link: Link, cost: object) -> None:
        """Both ways, but leaving a LAN stays free."""
        if (value := finite(cost)) is None or weight_fault(value):
            raise ParameterError(f"a cost is a number, zero or more, not {cost!r:.40}")
        there, back = (0.0 if is_lan(self.graph.nodes[end]) else value for end in link[:2])
        self._set(link, "weight", there, back)

    def set_capacity(self, link: Link, there: object, back: object = None) -> None:
        """From the link's first end, and `back` if that differs. A bare number is as the rest."""
        values = [there, there if back is None else back]
        for value in values:
            if not (rate := read_rate(value)) or not rate.amount:
                raise ParameterError(
                    f"a capacity is a number above zero or a rate such as 10G, not {value!r:.40}"
                )
        self._set(link, self._attribute, *map(_tidy, values))

    def spelt(self, capacity: float) -> float | str:
        """One of `capacities.arcs`, or another in their unit, as the topology writes them."""
        if unit := capacity_unit(self._attribute):
            return capacity / unit
        if self.capacities.unit is None:
            return capacity
        sizes = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))
        size, letter = next((x for x in sizes if capacity >= x[0]), (1.0, "bps"))
        return f"{capacity / size:.15g}{letter}"

    def cost(self, link: Link) -> float:
        """The dearer direction's."""
        return float(max(each_way(self.graph.edges[link], "weight", *link[:2])))

    def settings(self, link: Link) -> str:
        """Its cost and its capacity in words, each way if they differ."""
        words = []
        for what, name in (("cost", "weight"), ("capacity", self._attribute)):
            there, back = each_way(self.graph.edges[link], name, *link[:2])
            other_way = f" ({figure(back)} back)" * (there != back)
            words.append(f"no {what}" if there is None else f"{what} {figure(there)}{other_way}")
        return " and ".join(words)

    def describe(self, link: Link) -> str:
        return f"{link_name(link)}, with {self.settings(link)}"

    @cached_property
    def usual_capacity(self) -> float | None:
        """The median."""
        arcs = self.capacities.arcs
        return None if arcs is None else float(median_low(arcs[~np.isnan(arcs)].tolist()))

    def length(self, u: Node, v: Node) -> float | None:
        """In km on a map, or in the drawing's own units. None without coordinates."""
        try:
            a, b = ((float(x), float(y)) for x, y in (self.graph.nodes[n]["pos"] for n in (u, v)))
        except (KeyError, TypeError, ValueError):
            return None
        return great_circle_km(a, b) if self.graph.graph.get("geographic") else math.dist(a, b)

    def usual_cost(self, u: Node, v: Node) -> float:
        """By its length if the other links' costs follow theirs, and otherwise their median."""
        if self._cost_of_length and (length := self.length(u, v)):
            cost = length * self._cost_of_length
            is_whole = all(map(float.is_integer, self._costs))
            return float(max(1, round(cost)) if is_whole else f"{cost:.5g}")
        return median_low([cost for cost in self._costs if cost] or [1.0])

    @cached_property
    def _costs(self) -> list[float]:
        costs: list[float] = self._indexed.costs.reshape(-1, 2).max(axis=1).tolist()
        return costs

    @cached_property
    def _cost_of_length(self) -> float | None:
        lengths = (self.length(u, v) for u, v, _ in self._indexed.links)
        ratios = [
            cost / length for cost, length in zip(self._costs, lengths, strict=True) if length
        ]
        if not ratios or len(set(self._costs)) == 1:
            return None
        usual = median(ratios)
        alike = sum(abs(ratio - usual) <= _PROPORTIONAL * usual for ratio in ratios)
        return usual if alike >= 0.75 * len(ratios) else None


def _tidy(value: object) -> object:
    """A number that was typed is stored as one."""
    number = finite(value)
    return value if number is None else number
