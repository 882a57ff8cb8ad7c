"""A live drill's pings as an ordinary drill's packets, with what only the live network tells."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ftroute._drills.results import Drill
from ftroute._drills.tables import Figures, interval_of
from ftroute._results.standings import Standing, Standings, leaders_by
from ftroute._wording import listed

_ABOUT_WINS = (
    "A method wins if its 95% interval over the repeats lies below that of every other. Methods"
    " whose intervals overlap, or that have none, tie."
)


@dataclass(frozen=True)
class MeasuredDrill(Drill):
    live: Figures = field(kw_only=True, repr=False)
    """The live drill's own summary."""
    failure_names: Sequence[str] = field(kw_only=True)


def live_standings(drills: Mapping[str, MeasuredDrill]) -> Standings:
    """Who wins on what, among methods that met the same failures."""
    figures = {name: drill.live for name, drill in drills.items()}
    reached = {name: -x["reached_pairs"] for name, x in figures.items()}
    standings = [Standing("most pairs reached", "reached", leaders_by(reached), len(reached))]
    first = next(iter(drills.values()))
    if not first.failure_names:
        return Standings(standings, "")
    if first.parameters["repeat"] == 1:
        note = "Outages are not ranked, since one run cannot tell a win from noise; --repeat can."
        return Standings(standings, note)
    return Standings([_outage(figures), *standings], _ABOUT_WINS)


def _outage(figures: Mapping[str, Figures]) -> Standing:
    def beats(one: str, other: str) -> bool:
        if values[other] == math.inf:
            return values[one] < math.inf
        ours, theirs = (interval_of(figures[name], "mean_outage_ms") for name in (one, other))
        return bool(ours and theirs and ours.high < theirs.low)

    # A mean of fewer failures is a mean of other failures.
    most = max(x["timed_failures"] for x in figures.values())
    values = {
        name: math.inf if x["never_resumed"] else x["mean_outage_ms"]
        for name, x in figures.items()
        if x["never_resumed"] or x["timed_failures"] == most > 0
    }
    remarks = []
    if unending := [name for name, value in values.items() if value == math.inf]:
        remarks.append(f"Under {listed(unending)}, traffic did not always come back.")
    if most and (fewer := [name for name in figures if name not in values]):
        remarks.append(f"This leaves out {listed(fewer)}, whose pings missed some failures.")
    leaders = leaders_by(values, beats)
    return Standing("shortest outage", "outage (ms)", leaders, len(values), " ".join(remarks))
