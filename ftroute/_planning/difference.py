"""What got better and what got worse, from one analysis to another."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, islice
from operator import attrgetter
from typing import Any

from ftroute._errors import ParameterError
from ftroute._impact.limits import SLACK
from ftroute._impact.model import SetImpact
from ftroute._impact.results import Impact, model_of
from ftroute._impact.wording import arc_name, set_name
from ftroute._planning.delta import TopologyChanges, topology_changes
from ftroute._planning.regression import ChangeVerdict, gone_traffic, judge_change
from ftroute._results.table import Table, Tabular, table_of


@dataclass(frozen=True)
class Shift:
    """One figure, before and after. Less is better."""

    kind: str
    """What it is a figure of: the whole "network", one direction of a "link", or a "set"."""
    subject: str
    """The link, the set or the network's figure, in words."""
    figure: str
    """"loss", as a share of the traffic; "utilization"; "load"; "cost"; or a count of "sets"."""
    before: float
    """Its value before the change."""
    after: float
    """Its value after the change."""

    @property
    def change(self) -> float:
        """`after` less `before`."""
        return self.after - self.before


@dataclass(frozen=True)
class Difference(Tabular):
    """The result of `difference`. `to_frame` gives a row for each figure that changed."""

    before: Impact = field(repr=False)
    """The analysis of the network before the change."""
    after: Impact = field(repr=False)
    """The analysis of the network after it."""
    better: tuple[Shift, ...]
    """The figures that got better.

    The network's own come first, then its links', then its sets', each with the greatest change
    first. A figure that falls where more traffic is lost is no improvement, and is left out.
    """
    worse: tuple[Shift, ...]
    """The figures that got worse, in the same order."""
    _judged: ChangeVerdict | None = field(default=None, repr=False, compare=False)
    """The verdict, if it has been reached in advance."""

    @cached_property
    def topology_changes(self) -> TopologyChanges:
        """The routers and links that were added, removed and changed."""
        return topology_changes(model_of(self.before), model_of(self.after))

    @cached_property
    def verdict(self) -> ChangeVerdict:
        """Whether anything got worse by the limits of `after`, at any moment of the traffic."""
        return self._judged or judge_change(self.before, self.after)

    def summary(self, most: int = 10) -> dict[str, Any]:
        """The figures as plain values, with the `most` greatest changes of each kind."""
        return summary_of_sides(self, self.before.summary(most), self.after.summary(most), most)

    def _records(self) -> Iterator[dict[str, Any]]:
        return map(_record, (*self.better, *self.worse))

    def _overview(self) -> list[Table]:
        shifts = {"Better": self.better, "Worse": self.worse}
        tables = [table_of(name, list(map(_record, greatest(x, 5)))) for name, x in shifts.items()]
        return [Table("Verdict", [], [], self.verdict.sentence), *tables]


def summary_of_sides(
    change: Difference, before: dict[str, Any], after: dict[str, Any], most: int
) -> dict[str, Any]:
    """`Difference.summary`, with these summaries for its two sides."""
    shifts = {"better": change.better, "worse": change.worse}
    return {
        "verdict": after["verdict"] | {"change": change.verdict.summary()},
        "topology_changes": change.topology_changes.summary(),
        "before": before,
        "after": after,
        **{name: list(map(_record, greatest(x, most))) for name, x in shifts.items()},
    }


def _record(shift: Shift) -> dict[str, Any]:
    return vars(shift) | {"change": shift.change}


def greatest(shifts: tuple[Shift, ...], most: int) -> list[Shift]:
    """All the whole network's shifts, and the first `most` of each figure of links and of sets."""
    kept: list[Shift] = []
    for (kind, _), alike in groupby(shifts, attrgetter("kind", "figure")):
        kept += islice(alike, None if kind == "network" else most)
    return kept


def difference(before: Impact, after: Impact) -> Difference:
    """Compare two results of `impact`, such as for a network before and after a change.

    Links and failure sets are matched by name. One that only one side has counts towards the
    figures of the whole network alone.

    Returns
    -------
    A `Difference`, which has both results and what changed between them.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> line = ftroute.build_router("ecmp", nx.path_graph(4))
    >>> ring = ftroute.build_router("ecmp", nx.cycle_graph(4))
    >>> change = ftroute.difference(ftroute.impact(line), ftroute.impact(ring))
    >>> [(x.before, x.after) for x in change.better if x.subject == "sets that lose traffic"]
    [(3, 0)]
    """
    if not isinstance(before, Impact) or not isinstance(after, Impact):
        raise ParameterError("difference needs two results of impact")
    in_shares = None not in (before.calm.max_utilization, after.calm.max_utilization)
    shifts = []
    for kind, figures in (("network", _of_network), ("link", _of_links), ("set", _of_sets)):
        old, new = figures(before, in_shares), figures(after, in_shares)
        changed = [
            Shift(kind, subject, figure, old[key][2], value)
            for key, (subject, figure, value) in new.items()
            if key in old and not math.isclose(old[key][2], value, rel_tol=1e-9)
        ]
        if kind != "network":
            changed.sort(key=lambda shift: (shift.figure, -abs(shift.change)))
        shifts += changed
    gone, is_left_out = gone_traffic(before, after)
    if is_left_out:
        shifts.insert(0, Shift("network", "traffic of routers that are gone", "loss", 0.0, gone))
    worse = tuple(shift for shift in shifts if shift.change > 0)
    losing = {x.subject for x in worse if x.kind == "set" and x.figure == "loss"}
    better = [x for x in shifts if x.change < 0 and not (x.kind == "set" and x.subject in losing)]
    calm_losses = [each.calm.lost_traffic / each.total_traffic for each in (before, after)]
    if gone or calm_losses[1] > calm_losses[0] * SLACK:
        better = []
    return Difference(before, after, tuple(better), worse)


_Figures = dict[Hashable, tuple[str, str, float]]
"""Each figure's subject, kind and value, under a key that is the same before and after."""


def _peak(one: SetImpact, in_shares: bool) -> tuple[str, float]:
    return ("utilization", one.max_utilization or 0.0) if in_shares else ("load", one.max_load)


def _of_network(result: Impact, in_shares: bool) -> _Figures:
    counts, (word, calm) = result.counts(), _peak(result.calm, in_shares)
    worst = _peak(result.worst_utilization, in_shares)[1]
    if not in_shares:
        worst = max((link.worst_load for link in result.links), default=0.0)
    figures = [
        (f"calm {word}", word, calm),
        (f"worst {word}", word, worst),
        ("sets that overload", "sets", (counts["overloading_sets"] or 0) * in_shares),
        ("calm loss", "loss", result.calm.lost_traffic / result.total_traffic),
        ("worst loss", "loss", result.worst_loss.lost_traffic / result.total_traffic),
        ("sets that lose traffic", "sets", counts["losing_sets"] or 0),
        ("cost of all paths", "cost", result.total_cost),
    ]
    return {each[0]: each for each in figures}


def _of_links(result: Impact, in_shares: bool) -> _Figures:
    figures: _Figures = {}
    for each in result.links:
        name = str(arc_name(each.link))
        if not in_shares:
            figures[name] = name, "load", each.worst_load
        elif each.worst_utilization is not None:
            figures[name] = name, "utilization", each.worst_utilization
    return figures


def _of_sets(result: Impact, in_shares: bool) -> _Figures:
    figures: _Figures = {}
    for each in result.ranked("loss", None):
        links = ((frozenset((str(u), str(v))), key) for u, v, key in each.failed)
        key: Hashable = frozenset(map(str, each.failed_nodes or each.failed_groups))
        key = key or frozenset(links)
        figures[key, "loss"] = set_name(each), "loss", each.lost_traffic / result.total_traffic
        figures[key, "peak"] = set_name(each), *_peak(each, in_shares)
    return figures
