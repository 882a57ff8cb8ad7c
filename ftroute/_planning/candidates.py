"""The links that could be added, and what each would cost to route over and to buy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError
from ftroute._graph.capacities import capacity_of
from ftroute._graph.indexed import IndexedGraph, Link
from ftroute._graph.selection import Finder
from ftroute._graph.two_way import undirected
from ftroute._notation.numbers import finite
from ftroute._notation.spelling import subject
from ftroute._planning.augment import Cut, likely_pairs
from ftroute._planning.editor import Editor
from ftroute._traffic.sampling import Pair

Offers = nx.Graph | Iterable[Sequence[Any]]  # type: ignore[type-arg]

_BLANK = None, ""


@dataclass(frozen=True)
class Candidate:
    ends: Pair
    price: float
    """What the search goes by. If the user gave none, the link's cost or its length."""
    cost: object = None
    capacity: float | str | None = None
    is_priced: bool = False

    def add_to(self, editor: Editor, graph: IndexedGraph) -> Link:
        link = editor.add_link(*(graph.nodes[end] for end in self.ends))
        if self.cost is not None:
            editor.set_cost(link, self.cost)
        if self.capacity is not None:
            editor.set_capacity(link, self.capacity)
        return link


class Candidates:
    """The links to choose from: those that are `offered`, or else one between any two routers."""

    def __init__(self, editor: Editor, graph: IndexedGraph, offered: Offers | None) -> None:
        self._editor, self._graph = editor, graph
        self._length = cache(lambda ends: editor.length(*(graph.nodes[end] for end in ends)))
        self._longest = max((editor.length(u, v) or 0 for u, v, _ in graph.links), default=0) or 1
        self.offered = None if offered is None else self._read(offered)

    def for_cuts(self, cuts: Sequence[Cut]) -> list[Candidate]:
        if self.offered is not None:
            return self.offered
        return [Candidate(x, self._price(x)) for x in likely_pairs(self._graph, cuts, self._price)]

    def notices(self, chosen: list[Candidate]) -> list[str]:
        """What had to be guessed about the candidates' prices, or the chosen ones' lengths."""
        offered = self.offered or []
        if 0 < (priced := sum(each.is_priced for each in offered)) < len(offered):
            return [
                f"only {priced:,} of the {len(offered):,} candidates have a price, so the others'"
                " costs or lengths were taken for theirs"
            ]
        if self.offered is not None or all(self._length(x.ends) is not None for x in chosen):
            return []
        return [
            "some nodes have no coordinates, so their new links may be long, and got the median"
            " cost; other costs may need other capacities, so give the real ones with --candidates"
        ]

    def _price(self, ends: Pair) -> float:
        """Its length. A link beside another would likely fail with it, so is the last choice."""
        length = self._longest if (known := self._length(ends)) is None else known
        is_parallel = self._editor.graph.has_edge(*(self._graph.nodes[end] for end in ends))
        return float(length + 10 * self._longest * is_parallel)

    def _read(self, offered: Offers) -> list[Candidate]:
        has_costs = True
        if isinstance(offered, nx.Graph):
            has_costs = offered.graph.get("weight_source") not in ("hops", "price")
            offered = undirected(offered).edges(data=True)
        if isinstance(offered, str) or not isinstance(offered, Iterable):
            raise ParameterError(
                "candidates is a graph or a list of links; load_topology reads one"
            )
        finder, found = Finder(self._editor.graph), []
        for offer in offered:
            if not isinstance(offer, tuple | list) or len(offer) not in (2, 3):
                raise ParameterError(f"a candidate is (u, v) or (u, v, attributes), not {offer!r}")
            u, v = (self._graph.node_number(finder.node(end)) for end in offer[:2])
            about = offer[2] if len(offer) == 3 and isinstance(offer[2], Mapping) else {}
            cost = about.get("weight") if has_costs else None
            given = next((x for name, x in about.items() if subject(str(name)) == "price"), None)
            is_priced = given not in _BLANK
            price = given if is_priced else cost
            if price in _BLANK:
                price = self._price((u, v))
            if (amount := finite(price)) is None or amount < 0:
                raise ParameterError(f"the candidate {offer[:2]!r} has the price {price!r:.40}")
            found.append(Candidate((u, v), amount, cost, _capacity(about), is_priced))
        return found


def _capacity(attributes: Mapping[str, Any]) -> float | str | None:
    if not (found := capacity_of(attributes)):
        return None
    rate = found[1]
    return f"{rate.amount:.15g}bps" if rate.has_unit else rate.amount
