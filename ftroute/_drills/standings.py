"""Who wins on what, among drills of the same packets."""

from collections.abc import Mapping

import numpy as np

from ftroute._drills.log import rows_of
from ftroute._drills.results import Drill, delivery_gap
from ftroute._drills.tables import HEADINGS, Figures
from ftroute._results.standings import (
    Standing,
    Standings,
    but_delivered_fewer,
    is_clearly_negative,
    leaders_by,
    named,
    wins_or_ties,
)
from ftroute._rivals.ecmp import Converged
from ftroute._wording import listed

_TITLES = {
    "delivery_rate": "most packets delivered",
    "mean_stretch": "shortest paths",
    "mean_header_bytes": "smallest header",
    "median_table_bytes": "smallest median table",
    "max_table_bytes": "smallest worst table",
    "median_directory_state_bytes": "least held by a switch that sends",
    "mean_repair_bytes": "least repair work",
}
_PER_PACKET = {
    "mean_stretch": "stretch",
    "mean_header_bytes": "header_bytes",
    "mean_repair_bytes": "repair_bytes",
}
_ABOUT_WINS = (
    "A scheme wins if it beats every other on the same packets, with 95% confidence. Schemes that"
    " this sample cannot tell apart tie."
)


def has_converged(drill: Drill) -> bool:
    """Whether its switches knew of the failures beforehand, so that its packets met none."""
    return bool(drill.parameters.get("scheme") == Converged.name)


def drill_standings(drills: Mapping[str, Drill]) -> Standings:
    """The drills must have sent the same packets."""
    contest = _Contest({name: x for name, x in drills.items() if not has_converged(x)})
    note = _ABOUT_WINS
    if converged := [name for name, drill in drills.items() if has_converged(drill)]:
        note += (
            f" {listed(converged)} meets no failures, since every switch has already learnt of"
            " them. It shows the network after it recovers, and is not ranked."
        )
    if contest.size < 2:
        return Standings([], note)
    delivery = contest.delivery()
    sizes = map(contest.size_of, list(_TITLES)[2:])
    return Standings([delivery, contest.stretch(delivery), *sizes], note)


class _Contest:
    def __init__(self, drills: Mapping[str, Drill]) -> None:
        self.size = len(drills)
        self._rows = {name: rows_of(drill.packets) for name, drill in drills.items()}
        self._summaries = {name: drill.summary() for name, drill in drills.items()}
        rates = self._values("delivery_rate")
        self._droppers = [name for name, rate in rates.items() if rate < max(rates.values())]

    def delivery(self) -> Standing:
        missed = {name: 1 - rate for name, rate in self._values("delivery_rate").items()}
        remark = "" if missed else "No packet had a way."
        return _standing("delivery_rate", leaders_by(missed, self._delivers_more), missed, remark)

    def stretch(self, delivery: Standing) -> Standing:
        """Dropping the hard packets shortens the rest, so only the leaders in delivery compete."""
        every = self._values("mean_stretch")
        values = {name: x for name, x in every.items() if name in delivery.leaders}
        leaders = self._leaders("mean_stretch", values)
        remarks = [self._caveat(leaders, values)]
        if left_out := [name for name in every if name not in values]:
            remarks.append(
                f"This leaves out {named(left_out)}, since dropping the hard packets shortens the"
                " mean path."
            )
        return _standing("mean_stretch", leaders, values, " ".join(filter(None, remarks)))

    def size_of(self, key: str) -> Standing:
        """If only schemes that drop packets lead, the remark names the best of the others."""
        values = self._values(key)
        leaders = self._leaders(key, values)
        remark = self._caveat(leaders, values)
        others = {name: x for name, x in values.items() if name not in self._droppers}
        if remark and len(others) > 1 and others.keys().isdisjoint(leaders):
            best = wins_or_ties(self._leaders(key, others))
            remark += f" Of those that delivered the most, {best}."
        return _standing(key, leaders, values, remark)

    def _caveat(self, leaders: list[str], values: Mapping[str, float]) -> str:
        return but_delivered_fewer(leaders, self._droppers) if len(leaders) < len(values) else ""

    def _values(self, key: str) -> dict[str, float]:
        return {name: x[key] for name, x in self._summaries.items() if x[key] is not None}

    def _leaders(self, key: str, values: Mapping[str, float]) -> list[str]:
        def beats(one: str, other: str) -> bool:
            ours, theirs = (self._rows[name][_PER_PACKET[key]] for name in (one, other))
            both = np.isfinite(ours) & np.isfinite(theirs)
            return is_clearly_negative(ours[both] - theirs[both], self._are_exact(one, other))

        return leaders_by(values, beats if key in _PER_PACKET else None)

    def _delivers_more(self, one: str, other: str) -> bool:
        gap = delivery_gap(self._rows[one], self._rows[other])
        return gap is not None and (gap.value if self._are_exact(one, other) else gap.low) > 0

    def _are_exact(self, *names: str) -> bool:
        return all(_is_exact(self._summaries[name]) for name in names)


def _is_exact(figures: Figures) -> bool:
    """Whether nothing was left to chance. Only then has a rate an interval of no width."""
    ends = figures["delivery_rate_ci"]
    return bool(ends and ends[0] == ends[1])


def _standing(key: str, leaders: list[str], values: Mapping[str, float], remark: str) -> Standing:
    return Standing(_TITLES[key], HEADINGS[key], leaders, len(values), remark)
