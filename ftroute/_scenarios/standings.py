"""Who wins on what, among runs of one scenario."""

from collections.abc import Mapping

from ftroute._results.standings import (
    Standing,
    Standings,
    but_delivered_fewer,
    is_clearly_negative,
    leaders_by,
)
from ftroute._scenarios.check import ScenarioResult

_LOSS = "fewest packets lost"
_ABOUT_LIVE = "Each method ran once, which cannot tell a win from the lab's noise."
_ABOUT_EXACT = "No failure was drawn at random, so the ranking is of these flows and events only."
_ABOUT_DRAWN = (
    "A scheme wins if it beats every other over the same drawn failures, with 95% confidence."
    " Schemes that they cannot tell apart tie. Outage and delay have no intervals, and are not"
    " ranked."
)


def scenario_standings(results: Mapping[str, ScenarioResult]) -> Standings:
    summaries = {name: result.summary() for name, result in results.items()}
    if not all("totals" in summary for summary in summaries.values()):
        return Standings([], _ABOUT_LIVE)
    if next(iter(results.values())).scenario.drawn:
        return Standings([_loss_for_each_failure(results)], _ABOUT_DRAWN)

    def values(key: str) -> dict[str, float]:
        found = {name: summary["totals"][key] for name, summary in summaries.items()}
        return {name: value for name, value in found.items() if value is not None}

    def standing(title: str, heading: str, key: str) -> Standing:
        leaders, count = leaders_by(values(key)), len(values(key))
        remark = but_delivered_fewer(leaders, droppers) if len(leaders) < count else ""
        return Standing(title, heading, leaders, count, remark)

    droppers = set(results).difference(leaders_by(values("undelivered")))
    figures = [
        standing(_LOSS, "undelivered", "undelivered"),
        standing("shortest outage", "longest outage ms", "outage"),
        standing("lowest latency", "mean latency ms", "mean_latency"),
    ]
    return Standings(figures, _ABOUT_EXACT)


def _loss_for_each_failure(results: Mapping[str, ScenarioResult]) -> Standing:
    losses = {name: result.losses_by_failure for name, result in results.items()}

    def beats(one: str, other: str) -> bool:
        return is_clearly_negative([x - y for x, y in zip(losses[one], losses[other], strict=True)])

    leaders = leaders_by({name: sum(each) for name, each in losses.items()}, beats)
    return Standing(_LOSS, "lost for each failure", leaders, len(losses))
