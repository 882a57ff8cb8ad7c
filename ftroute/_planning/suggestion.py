"""What `suggest` found."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from ftroute._graph.indexed import Link
from ftroute._impact.results import Impact
from ftroute._results.table import Table, Tabular, table_of
from ftroute._wording import counted


@dataclass(frozen=True)
class NewLink:
    """A link that `suggest` advises adding."""

    link: Link
    """The link, as `Suggestion.graph` has it."""
    cost: float
    """Its routing metric, as opposed to its `price`."""
    length: float | None
    """The distance between its ends, in km on a map. None if they have no positions."""
    price: float | None
    """What it costs to buy, if its candidate said."""
    capacity: float | None
    """The capacity to give it, in the demands' unit."""
    cuts: int
    """How many ways to split the network would be left open without it."""
    protected_traffic: float
    """The most traffic that one of those cuts would lose."""


@dataclass(frozen=True)
class Upgrade:
    """A capacity that `suggest` advises raising.

    Amounts are in the demands' unit, and loads are those with the new links in place.
    """

    link: Link
    """The link, as `(from, to, key)`. If both directions have one capacity, both are raised."""
    old_capacity: float
    """The capacity that it has."""
    capacity: float
    """The capacity to give it."""
    worst_load: float
    """Its greatest load under any set."""
    old_utilization: float
    """That load divided by the old capacity."""
    failed: tuple[Hashable, ...]
    """The set that gives it that load."""


@dataclass(frozen=True)
class Suggestion(Tabular):
    """The result of `suggest`. `to_frame` gives a row for each new link and each upgrade."""

    new_links: tuple[NewLink, ...]
    """The links to add. The one that protects the most traffic comes first."""
    upgrades: tuple[Upgrade, ...]
    """The capacities to raise. The link that would be fullest comes first."""
    unmet: tuple[str, ...]
    """How the changed network still breaks the limits, and why. Empty if it meets them."""
    notices: tuple[str, ...]
    """What was guessed or left out."""
    graph: nx.MultiGraph[Any] = field(repr=False)
    """The changed topology, with its capacities."""
    before: Impact = field(repr=False)
    """The analysis of the network as it is."""
    after: Impact = field(repr=False)
    """The analysis of the changed network."""

    @property
    def meets_limits(self) -> bool:
        """Whether the changed network keeps the limits."""
        return not self.unmet

    @property
    def sentence(self) -> str:
        """Whether the limits hold, and with how much work."""
        scheme, links = self.after.parameters["scheme"], counted(len(self.new_links), "new link")
        work = f"{links} and {counted(len(self.upgrades), 'upgrade')}"
        if self.unmet:
            return f"The limits cannot be met under {scheme}, even with {work}: {self.unmet[0]}."
        if self.new_links or self.upgrades:
            return f"The limits hold under {scheme} with {work}. A cheaper plan may exist."
        return f"The limits hold under {scheme} already."

    def summary(self, most: int = 10) -> dict[str, Any]:
        """The advice as plain values, as `ftroute suggest --json` prints it."""
        return {
            "verdict": self.after.verdict().summary(),
            "meets_limits": self.meets_limits,
            "unmet": self.unmet,
            "new_links": [dict(vars(each)) for each in self.new_links],
            "upgrades": [dict(vars(each)) for each in self.upgrades],
            "notices": self.notices,
            "before": self.before.summary(most) | {"parameters": self.before.parameters},
            "after": self.after.summary(most) | {"parameters": self.after.parameters},
        }

    def _records(self) -> Iterator[dict[str, Any]]:
        yield from ({"action": "add", **vars(each)} for each in self.new_links)
        yield from ({"action": "upgrade", **vars(each)} for each in self.upgrades)

    def _overview(self) -> list[Table]:
        return [
            table_of("Links to add", [vars(each) for each in self.new_links], " ".join(self.unmet)),
            table_of("Capacities to raise", [vars(each) for each in self.upgrades]),
        ]
