"""The words that open the report of one drill or several, in process or live."""

from collections.abc import Mapping, Sequence

import numpy as np

from ftroute._drills.conditions import conditions
from ftroute._drills.log import ENDINGS, EXPIRED, rows_of
from ftroute._drills.measured import MeasuredDrill
from ftroute._drills.results import Drill
from ftroute._drills.standings import has_converged
from ftroute._drills.tables import Figures
from ftroute._reports.openings import about_wrong, longer, paragraph
from ftroute._rivals.descriptions import introduced
from ftroute._wording import counted, listed

_MOST_NAMED = 5
_PAIRS = {"all": "all pairs of nodes", "demands": "pairs drawn from a traffic matrix"}
_NO_WAY = "no packet had a path left, so there was nothing to deliver"


def drill_opening(groups: Sequence[Mapping[str, Drill]]) -> str:
    """Each group has the drills that sent the same packets under the same failures."""
    drills = {name: drill for group in groups for name, drill in group.items()}
    if len(drills) == 1:
        sentences = _one(*drills.values())
    else:
        sentences = _compared(drills) if len(groups) == 1 else _sets(groups)
    if len(drills) > 1 and any(drill.parameters.get("ttl") for drill in drills.values()):
        expired = sum(drill.summary()["expired"] for drill in drills.values())
        sentences.append(f"In all, {counted(expired, 'packet')} expired at the limit on hops.")
    if converged := {x.parameters["scheme"] for x in drills.values() if has_converged(x)}:
        sentences.append(f"{listed(converged)} meets no failures, as it knows of them beforehand.")
    wrong = sum(int(np.count_nonzero(rows_of(x.packets)["fault"])) for x in drills.values())
    return paragraph(*sentences, about_wrong(wrong))


def _sent(drill: Drill) -> str:
    pairs = _PAIRS.get(drill.parameters.get("pairs", ""), "random pairs of nodes")
    return f"{counted(len(drill.packets), 'packet')} between {pairs}"


def _scheme(drill: Drill) -> str:
    return introduced(drill.parameters.get("scheme", "drill"), drill.parameters)


def _delivery(drill: Drill) -> tuple[int, int]:
    """How many packets arrived, and how many had a way."""
    rows = rows_of(drill.packets)
    return int((~np.isnan(rows["stretch"])).sum()), int(np.isfinite(rows["shortest"]).sum())


def _one(drill: Drill) -> list[str]:
    figures, (arrived, connected) = drill.summary(), _delivery(drill)
    outcome = _NO_WAY
    if connected:
        outcome = f"{connected:,} had a path left, and {arrived:,} arrived"
    if figures["mean_stretch"] is not None:
        outcome += f", on average by a path {longer(figures['mean_stretch'])} the best one left"
    sentences = [
        f"This drill sent {_sent(drill)}, with {conditions(drill.parameters)}, by the scheme"
        f" {_scheme(drill)}: {outcome}."
    ]
    if drill.parameters.get("ttl"):
        sentences.append(_ended(drill, EXPIRED, "{} expired at the limit on hops"))
    if figures["gave_up"]:
        sentences.append(_ended(drill, "gave-up", "The scheme gave up on {}"))
    return sentences


def _ended(drill: Drill, ending: str, template: str) -> str:
    rows = rows_of(drill.packets)
    shortest = rows["shortest"][rows["outcome"] == ENDINGS.index(ending)]
    cut_off = int(np.isinf(shortest).sum())
    sentence = template.format(counted(len(shortest), "packet"))
    return sentence + f", of which {cut_off:,} had no path left" * bool(cut_off) + "."


def _compared(drills: Mapping[str, Drill]) -> list[str]:
    first = next(iter(drills.values()))
    sent = (
        f"This comparison sent the same {_sent(first)}, with {conditions(first.parameters)}, by"
        f" each of {len(drills):,} routing schemes"
    )
    ranked = {name: x for name, x in drills.items() if not has_converged(x)} or drills
    counts = {name: _delivery(x) for name, x in ranked.items()}
    rates = {name: arrived / ways for name, (arrived, ways) in counts.items() if ways}
    if not rates:
        return [f"{sent}: {_NO_WAY}."]

    def who(rate: float, end: str) -> tuple[str, str]:
        """The schemes that delivered at this rate, and how much that is."""
        names = [name for name in rates if rates[name] == rate]
        subject = f"the scheme {introduced(names[0], drills[names[0]].parameters)}"
        if len(names) == len(ranked) > 1:
            subject = "each of them" if len(ranked) == len(drills) else "each that meets failures"
        elif len(names) > 1:
            subject = f"the {end} {len(names):,}"
        arrived, ways = counts[names[0]]
        if len({counts[name] for name in names}) > 1:
            return subject, "all of those" if rate == 1 else f"{rate:.1%} of those"
        return subject, f"all {ways:,}" if rate == 1 else f"{arrived:,} of the {ways:,}"

    best, worst = max(rates.values()), min(rates.values())
    outcome = "{} delivered {} that had a path left".format(*who(best, "best"))
    if worst < best:
        subject, amount = who(worst, "worst")
        outcome += f", and {subject} delivered {amount}"
    return [f"{sent}: {outcome}."]


def _sets(groups: Sequence[Mapping[str, Drill]]) -> list[str]:
    drills = {name: drill for group in groups for name, drill in group.items()}
    schemes = list(dict.fromkeys(map(_scheme, drills.values())))
    who = f"the scheme {schemes[0]}" if len(schemes) == 1 else f"{len(schemes):,} routing schemes"
    counts = {name: _delivery(x) for name, x in drills.items()}
    arrived, ways = map(sum, zip(*counts.values(), strict=True))
    outcome = f"{ways:,} had a path left, and {arrived:,} arrived" if ways else _NO_WAY
    packets = counted(sum(len(drill.packets) for drill in drills.values()), "packet")
    sentences = [
        f"These drills sent {packets} in all, under the {len(groups):,} sets of conditions that are"
        f" listed below, by {who}: {outcome}."
    ]
    if arrived < ways:
        rates = {name: own / of for name, (own, of) in counts.items() if of}
        worst = min(rates, key=rates.__getitem__)
        own, of = counts[worst]
        sentences.append(f"The lowest share was {own:,} of {of:,}, in the drill {worst!r}.")
    return sentences


def live_opening(drills: Mapping[str, MeasuredDrill]) -> str:
    """Of several methods, it tells of the first, and of the range of the others."""
    (name, first), *others = drills.items()
    failures = first.failure_names
    met = counted(len(failures), "failure")
    met += f" ({listed(failures)})" * (0 < len(failures) <= _MOST_NAMED)
    sent = f"Real pings crossed an emulated network through {met}"
    sent += f", under each of {len(drills):,} routing methods" * bool(others)
    sentences = [f"{sent}: under {introduced(name, first.parameters)}, {_live_outcome(first)}."]
    others.sort(key=lambda each: _badness(each[1]))
    if len(others) > 2:
        del others[1:-1]
        openers = ["At one end of the others, under {},", "At the other end, under {},"]
    else:
        openers = ["Under {},"] * len(others)
    for opener, (other, drill) in zip(openers, others, strict=True):
        subject = opener.format(introduced(other, drill.parameters))
        sentences.append(f"{subject} {_live_outcome(drill)}.")
    wrong = sum(drill.live["wrong"] for drill in drills.values())
    return paragraph(*sentences, about_wrong(wrong, "check"))


def _badness(drill: MeasuredDrill) -> tuple[bool, int, float]:
    figures = drill.live
    return bool(figures["never_resumed"]), -figures["reached_pairs"], figures["mean_outage_ms"] or 0


def _live_outcome(drill: MeasuredDrill) -> str:
    figures: Figures = drill.live
    parts = []
    if figures["never_resumed"]:
        parts.append("traffic did not always come back")
    elif (outage := figures["mean_outage_ms"]) is not None:
        parts.append(f"a failure stopped traffic for {outage:,.1f} ms on average")
    if connected := figures["connected_pairs"]:
        pairs = counted(connected, "pair")
        parts.append(f"{figures['reached_pairs']:,} of the {pairs} with a path left got an answer")
    else:
        parts.append("no pair had a path left")
    return ", and ".join(parts)
