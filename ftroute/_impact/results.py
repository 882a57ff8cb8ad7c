"""What `impact` found."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from operator import attrgetter
from typing import Any

import numpy as np

from ftroute._arguments import look_up, whole_number
from ftroute._graph.indexed import Link
from ftroute._impact.availability import Availability
from ftroute._impact.cuts import WeakSpots, weak_spots
from ftroute._impact.limits import Limit, read_limits
from ftroute._impact.links import LinkLoad, link_loads
from ftroute._impact.model import LoadModel, SetImpact
from ftroute._impact.survey import RANKINGS, Survey
from ftroute._impact.verdict import SafetyVerdict
from ftroute._impact.wording import set_name
from ftroute._results.table import Table, Tabular, table_of
from ftroute._traffic.sampling import at_least, at_most
from ftroute._wording import sentences


@dataclass(frozen=True)
class Impact(Tabular):
    """The result of `impact`. `to_frame` gives a row for each set, the greatest loss first.

    Of a series of matrices, `verdict` covers every moment, and the figures are for `moment`.
    """

    parameters: Mapping[str, Any]
    """All that is needed to repeat it, with ftroute's version."""
    sets: int
    """How many sets of failures were checked. The empty set is not counted."""
    is_sampled: bool
    """Whether only some of the sets, or only some of the demands, were checked."""
    notices: tuple[str, ...]
    """What was guessed, sampled or left out."""
    availability: tuple[Availability, ...] = field(repr=False)
    """For each demand, the least available first. Empty unless links have availabilities."""
    _survey: Survey = field(repr=False, compare=False)

    @property
    def _model(self) -> LoadModel:
        return self._survey.model

    @property
    def moment(self) -> str | None:
        """The name of a series' busiest moment, or None for a single matrix."""
        return self._model.traffic.moment

    @property
    def total_traffic(self) -> float:
        """The sum of the demands' volumes."""
        return self._model.traffic.total

    @cached_property
    def total_cost(self) -> float:
        """With nothing down: each demand's volume times the cost of its walk, added up."""
        return self._model.totals.whole_cost()

    @cached_property
    def calm(self) -> SetImpact:
        """The figures with nothing down, or only what was given as down already."""
        return self._model.impact(())

    @cached_property
    def worst_loss(self) -> SetImpact:
        """The set that loses the most traffic."""
        return next(self._survey.ranked("loss"), self.calm)

    @cached_property
    def worst_utilization(self) -> SetImpact:
        """The set that fills a link most, or without capacities, that gives the greatest load."""
        return next(self._survey.ranked("utilization"), self.calm)

    def ranked(self, by: str = "loss", most: int | None = 10) -> list[SetImpact]:
        """The `most` worst sets, or with None all, by "loss", "utilization" or added "cost".

        Of two that tie, the smaller comes first, and then the one that adds more cost.
        """
        look_up("ranking", by, RANKINGS)
        return list(
            islice(self._survey.ranked(by), None if most is None else whole_number("most", most))
        )

    def under(self, failed: Iterable[Hashable] | SetImpact = ()) -> SetImpact:
        """The figures for any set of the model's links, nodes or groups, checked or not."""
        return self._model.impact(self._model.numbers(failed))

    def loads(self, failed: Iterable[Hashable] | SetImpact = ()) -> dict[Link, float]:
        """The load on each direction of each link, under a set as `under` takes it.

        Returns
        -------
        A dict from `(from, to, key)` to the load, in the demands' unit.
        """
        loads = self._model.loads(self._model.numbers(failed)).tolist()
        return {self._model.arc(arc): load for arc, load in enumerate(loads)}

    @cached_property
    def links(self) -> tuple[LinkLoad, ...]:
        """Each direction of each link, by worst utilization and then by worst load."""
        return tuple(link_loads(self._model, [self._model.calm_ledger, *self._survey.ledgers]))

    @cached_property
    def weak_spots(self) -> WeakSpots:
        """The bridges, cut nodes and small cuts of what is left with the window down.

        Small cuts have two links; from 3 failures, three. The most harmful come first.
        """
        return weak_spots(self._model, self.parameters["failures"])

    def verdict(self, max_utilization: Limit = None, max_loss: Limit = None) -> SafetyVerdict:
        """Whether it is safe with what is down already, and with each further set on top.

        The limits are such as 0.8 or "80%", and 0, "2G" or "1%". A bare loss is in the demands'
        unit. With neither, they are those that `impact` was given. By default no link may be over
        its capacity, and no traffic may be lost but that from or to a router that is down.

        Returns
        -------
        A `SafetyVerdict`, with its status and a sentence that gives the reason.
        """
        limits = read_limits(max_utilization, max_loss)
        return self._survey.judge(limits if limits.given else self._survey.limits)

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """With a sample of the demands, the ranges in which the true worst figures lie.

        The keys are "lost_traffic", "max_load" and, with capacities, "max_utilization". Each range
        holds with 95% confidence, over the sets that were checked. Without a sample it is empty.
        """
        traffic, links = self._model.traffic, self.links
        if not traffic.grain:
            return {}

        def bounds(seen: float, among: int) -> tuple[float, float]:
            return at_least(seen, traffic.grain, among), at_most(seen, traffic.grain)

        lost = bounds(max(self.calm.lost_traffic, self.worst_loss.lost_traffic), self.sets + 1)
        found = {"lost_traffic": (lost[0], min(lost[1], traffic.total))}
        loads = np.array([bounds(x.worst_load, (self.sets + 1) * len(links)) for x in links])
        loads = loads.reshape(-1, 2)
        found["max_load"] = tuple(loads.max(axis=0, initial=0).tolist())
        if self._model.capacities is not None:
            capacities = np.array([[x.capacity or math.inf] for x in links])
            found["max_utilization"] = tuple((loads / capacities).max(axis=0).tolist())
        return found

    def counts(self) -> dict[str, int | None]:
        """How many sets lose traffic, cut a pair off, and fill a link past its capacity.

        Returns
        -------
        A dict with "losing_sets", "cutting_sets" and "overloading_sets". The first two count only
        sets that are worse than `calm`, and the last is None without capacities.
        """
        rows, calm = [ledger.rows for ledger in self._survey.ledgers], self.calm
        full = (1 + 1e-12) / self._model.step
        return {
            "losing_sets": sum(int((x["lost_pairs"] > calm.lost_pairs).sum()) for x in rows),
            "cutting_sets": sum(int((x["cut_pairs"] > calm.cut_pairs).sum()) for x in rows),
            "overloading_sets": None
            if calm.max_utilization is None
            else sum(int((x["pressure"] > full).sum()) for x in rows),
        }

    def summary(self, most: int = 10) -> dict[str, Any]:
        """The figures as plain values, as `ftroute impact --json` prints them."""
        spots = self.weak_spots
        return {
            "scheme": self.parameters["scheme"],
            "verdict": self.verdict().summary(),
            "moment": self.moment,
            "sets": self.sets,
            "sampled": self.is_sampled,
            "demands": len(self._model.traffic),
            "total_traffic": self.total_traffic,
            "total_cost": self.total_cost,
            **self.counts(),
            "calm": dict(vars(self.calm)),
            "worst_loss": dict(vars(self.worst_loss)),
            "worst_utilization": dict(vars(self.worst_utilization)),
            "intervals": self.intervals,
            "ranked": {by: [dict(vars(x)) for x in self.ranked(by, most)] for by in RANKINGS},
            "links": [dict(vars(link)) for link in self.links],
            "bridges": spots.bridges,
            "cut_nodes": spots.cut_nodes,
            "small_cuts": spots.small_cuts,
            "small_cuts_complete": spots.is_complete,
            "notices": self.notices,
            "availability": [dict(vars(demand)) for demand in self.availability],
        }

    def _records(self) -> Iterator[dict[str, Any]]:
        return map(vars, self._survey.ranked("loss"))

    def _overview(self) -> list[Table]:
        figures = ("lost_traffic", "cut_pairs", "added_cost", "max_load", "max_utilization")

        def worst(by: str, note: str = "") -> Table:
            rows = [
                {"failed": set_name(each)} | {name: getattr(each, name) for name in figures}
                for each in self.ranked(by, 5)
            ]
            return table_of(f"The worst of {self.sets:,} sets, by {by}", rows, note)

        verdict = Table("Verdict", [], [], self.verdict().sentence)
        return [verdict, worst("loss"), worst("utilization", sentences(self.notices))]


def survey_of(result: Impact) -> Survey:
    return result._survey  # noqa: SLF001


def model_of(result: Impact) -> LoadModel:
    return survey_of(result).model


def fullest(result: Impact) -> SetImpact:
    """The set that fills a link most. It is the empty set if every failure only relieves them."""
    figure = "max_load" if result.calm.max_utilization is None else "max_utilization"
    return max(result.calm, result.worst_utilization, key=attrgetter(figure))
