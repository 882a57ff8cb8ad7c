"""Change a copy of a topology. Whatever is not changed stays as it was, in each direction."""

from __future__ import annotations

import math
from functools import cached_property
from statistics import median_low
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError
from ftroute._graph.capacities import capacity_names
from ftroute._graph.earth import great_circle_km
from ftroute._graph.indexed import IndexedGraph, Link, Node
from ftroute._graph.metric import weight_fault
from ftroute._graph.roles import is_lan
from ftroute._graph.two_way import FORWARD_FROM, each_way, joined
from ftroute._impact.attributes import LinkValue, bare_unit, capacities
from ftroute._impact.traffic import choose_traffic
from ftroute._impact.units import Scale, common_scale
from ftroute._network.router import own_copy
from ftroute._notation.numbers import finite
from ftroute._notation.rates import read_rate, unit_name
from ftroute._notation.spelling import subject
from ftroute._planning.tariff import Tariff, find_tariff
from ftroute._results.table import figure, link_name
from ftroute._traffic.pairs import Demands


class Editor:
    """Edits its own copy of a topology, `graph`. `capacity` and `demands` are as for `impact`.

    The copy has the given capacity written into the attribute that `impact` reads by default.
    """

    def __init__(
        self, graph: nx.Graph[Any], capacity: LinkValue, demands: Demands | str | None = None
    ) -> None:
        self._demands = demands
        self.graph = own_copy(graph)
        self.added: list[Link] = []
        self._indexed = IndexedGraph(self.graph)
        self.capacities = capacities(self._indexed, self.graph, capacity)
        self._attribute = self.capacities.attribute or "capacity"
        if capacity is not None and self.capacities.arcs is not None:
            self._make_usual(capacity)

    def _make_usual(self, capacity: LinkValue) -> None:
        source = self.capacities.attribute
        names = dict.fromkeys(x for *_, link in self.graph.edges(data=True) for x in link)
        if capacity_names(names)[:1] == [source]:
            return
        unit = bare_unit(self.graph, source)
        self.graph.graph.pop("capacity_unit", None)
        self._attribute = f"capacity ({unit_name(unit)})" if unit else "capacity"
        for link in self._indexed.links:
            record = self.graph.edges[link]
            values = each_way(record, source, *link[:2]) if source else (_tidy(capacity),) * 2
            for name in [x for x in capacity_names(record) if subject(str(x)) == "capacity"]:
                self._set(link, f"former {name}", *each_way(record, name, *link[:2]))
                self._set(link, name, None, None)
            self._set(link, self._attribute, *values)

    @cached_property
    def scale(self) -> Scale:
        """How the capacities stand to the demands, before any change."""
        traffic = choose_traffic(self._indexed, self.graph.graph, self._demands, sample=1)
        return common_scale(self.capacities, traffic)

    @property
    def written_unit(self) -> float | None:
        """The bits a second in a capacity of 1, as the topology writes it, if that is known."""
        if self.capacities.unit or self.capacities.arcs is None or not self.scale.unit:
            return self.capacities.unit
        return self.scale.factor * self.scale.unit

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
        """Add a link with the `usual_cost` and the `usual_capacity`."""
        if u == v:
            raise ParameterError(f"a new link needs two different ends, and both are {u!r}")
        if all(is_lan(self.graph.nodes[end]) for end in (u, v)):
            raise ParameterError(f"{u!r} and {v!r} are both LANs; a link needs a router")
        # A key is never used twice, so that a name means the same link before and after.
        taken = {self._indexed.keys[link] for link in self._indexed.links_between(u, v)}
        taken.update(self.graph.get_edge_data(u, v, default={}))
        link = u, v, next(key for key in range(len(taken) + 1) if key not in taken)
        self.graph.add_edge(*link)
        self.added.append(link)
        self.set_cost(link, self.usual_cost(u, v))
        if self.usual_capacity is not None:
            self.write_capacity(link, self.usual_capacity, self.usual_capacity)
        return link

    def remove_link(self, link: Link) -> None:
        self.graph.remove_edge(*link)

    def set_cost(self, link: Link, cost: object) -> None:
        """Set both directions' cost, except that leaving a LAN stays free."""
        if (value := finite(cost)) is None or weight_fault(value):
            raise ParameterError(f"a cost is a number, zero or more, not {cost!r:.40}")
        there, back = (0.0 if is_lan(self.graph.nodes[end]) else value for end in link[:2])
        self._set(link, "weight", there, back)

    def set_capacity(self, link: Link, capacity: object) -> None:
        """Set both directions' capacity as a user gives it. A bare number has the heading's unit.

        If the other links each have their own unit, it counts in bit/s or in the demands' unit,
        whichever is nearer to theirs. `describe` says which.
        """
        if not (rate := read_rate(capacity)) or not rate.amount:
            raise ParameterError(
                f"a capacity is a number above zero or a rate such as 10G, not {capacity!r:.40}"
            )
        written, usual = _tidy(capacity), self.usual_capacity
        if rate.has_unit and not self.capacities.unit and self.written_unit:
            # One unit among bare capacities would turn the rest into bit/s.
            written = rate.amount / self.written_unit
        elif rate.has_unit and self.capacities.unit:
            written = self._spelt(rate.amount)
        elif usual and self.capacities.unit == 1:
            readings = (rate.amount * unit for unit in (1.0, self.scale.unit or 1.0))
            written = self._spelt(min(readings, key=lambda x: abs(math.log(x / usual))))
        self._set(link, self._attribute, written, written)

    def write_capacity(self, link: Link, there: float, back: float) -> None:
        """Set the capacity from the link's first end and back, in the unit of `capacities.arcs`."""
        self._set(link, self._attribute, self._spelt(there), self._spelt(back))

    def _spelt(self, capacity: float) -> float | str:
        """A capacity, written as the topology writes its others."""
        if unit := bare_unit(self.graph, self._attribute):
            return capacity / unit
        if self.capacities.unit is None:
            return capacity
        sizes = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))
        size, letter = next((x for x in sizes if capacity >= x[0]), (1.0, "bps"))
        return f"{capacity / size:.15g}{letter}"

    def cost(self, link: Link) -> float:
        """The cost of the link's dearer direction."""
        return float(max(each_way(self.graph.edges[link], "weight", *link[:2])))

    def settings(self, link: Link) -> str:
        """Its cost and its capacity in words, each way if they differ."""
        unit = bare_unit(self.graph, self._attribute)

        def capacity(value: object) -> str:
            is_bare = unit and finite(value) is not None
            return f"{figure(value)} {unit_name(unit or 1)}" if is_bare else figure(value)

        words = []
        for what, name, spell in (
            ("cost", "weight", figure),
            ("capacity", self._attribute, capacity),
        ):
            there, back = each_way(self.graph.edges[link], name, *link[:2])
            other_way = f" ({spell(back)} back)" * (there != back)
            words.append(f"no {what}" if there is None else f"{what} {spell(there)}{other_way}")
        return " and ".join(words)

    def describe(self, link: Link) -> str:
        return f"{link_name(link)}, with {self.settings(link)}"

    @cached_property
    def usual_capacity(self) -> float | None:
        """The median of the links' capacities, which a new link gets."""
        arcs = self.capacities.arcs
        return None if arcs is None else float(median_low(arcs[arcs > 0].tolist()))

    def length(self, u: Node, v: Node) -> float | None:
        """The distance, in km on a map or else in the drawing's units. None without coordinates."""
        try:
            a, b = ((float(x), float(y)) for x, y in (self.graph.nodes[n]["pos"] for n in (u, v)))
        except (KeyError, TypeError, ValueError):
            return None
        return great_circle_km(a, b) if self.graph.graph.get("geographic") else math.dist(a, b)

    def usual_cost(self, u: Node, v: Node) -> float:
        """A new link's cost: by its length if costs follow lengths, and otherwise the median."""
        if self._tariff and (length := self.length(u, v)):
            return self._tariff.cost(length)
        return median_low([cost for cost in self._costs if cost] or [1.0])

    @cached_property
    def _costs(self) -> list[float]:
        costs: list[float] = self._indexed.costs.reshape(-1, 2).max(axis=1).tolist()
        return costs

    @cached_property
    def _tariff(self) -> Tariff | None:
        return find_tariff([self.length(u, v) for u, v, _ in self._indexed.links], self._costs)


def _tidy(value: object) -> object:
    """A number that was typed is stored as one."""
    number = finite(value)
    return value if number is None else number
