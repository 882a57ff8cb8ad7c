"""Whether a network is safe, in a word and in a sentence. Everything that says so asks here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ftroute._errors import ParameterError
from ftroute._impact.baseline import worsenings
from ftroute._impact.breaches import BreachSearch
from ftroute._impact.hurt import Hurt, find_hurt
from ftroute._impact.limits import LOSS, UTILIZATION, Breach, Gauge
from ftroute._impact.model import LoadModel, SetImpact
from ftroute._impact.unchecked import in_doubt, not_checked
from ftroute._impact.wording import (
    down_and_fault,
    fault_of,
    moment_of,
    percent,
    set_name,
    some_of,
    under_scheme,
    volume,
    window_name,
)
from ftroute._wording import counted

SAFE, SAFE_UNLESS, NOT_SAFE = STATUSES = "safe", "safe unless", "not safe"
NEW, WORSE, STANDING = _ORIGINS = "new", "worse", "standing"

_SETTLE_UNITS = "give --demands with --demand-unit, such as 1M for Mbit/s, or 1 if they are right"


@dataclass(frozen=True)
class Hazard:
    """A further set of failures that breaks a limit, when no part of it does."""

    failed: SetImpact
    """The set, with its figures at the `moment`."""
    moment: str | None
    """Of a series, the moment at which it breaks the limit most."""
    origin: str
    """"new" if it keeps the limits without the window, "worse" if the window adds to its breach,
    and otherwise "standing"."""
    fault: str
    """How it breaks the limits, in words."""

    def summary(self) -> dict[str, Any]:
        return vars(self.failed) | {x: getattr(self, x) for x in ("moment", "origin", "fault")}


def hazard_of(model: LoadModel, breach: Breach, origin: str, fault: str) -> Hazard:
    return Hazard(model.named(breach.risks, breach.row), moment_of(model, breach), origin, fault)


@dataclass(frozen=True)
class SafetyVerdict:
    """Whether the limits hold under one scheme, at every moment of the traffic."""

    status: str
    """"not safe" if a limit is broken with only the window down, "safe unless" if a further set
    breaks one or the units are in doubt, and otherwise "safe"."""
    sentence: str
    """The status and its reason, in words."""
    brief: str = field(repr=False)
    """A few words to follow the status, where there is no room for the sentence."""
    hazards: tuple[Hazard, ...] = field(repr=False)
    """The further sets that must not fail, if it is "safe unless". New risks come first."""
    limits: str
    """The limits that it was judged by, in words."""
    unchecked: tuple[str, ...]
    """What it did not check. The sentence ends with these."""
    hurt: Hurt = field(repr=False)
    """Who suffers under the worst sets."""
    broken: tuple[str, ...]
    """How each limit that the user gave is broken, if it is."""
    in_doubt: tuple[str, ...]
    """"utilization" or "loss", if that limit may hold only because a unit was mistaken."""

    @property
    def sets(self) -> tuple[SetImpact, ...]:
        """The failed set of each of the `hazards`."""
        return tuple(each.failed for each in self.hazards)

    def summary(self) -> dict[str, Any]:
        """The verdict as a dict of plain values."""
        return {
            "status": self.status,
            "sentence": self.sentence,
            "sets": [hazard.summary() for hazard in self.hazards],
            "limits": self.limits,
            "unchecked": self.unchecked,
            "broken": self.broken,
            "in_doubt": self.in_doubt,
            "cut_off": self.hurt.cut_off,
            "heaviest_demands": self.hurt.heaviest,
        }


def refuse_doubts(verdict: SafetyVerdict, kinds: Iterable[str]) -> None:
    """Raise an error if one of these kinds of limit may hold only because a unit was mistaken."""
    if names := [f"--max-{kind}" for kind in kinds if kind in verdict.in_doubt]:
        raise ParameterError(
            f"{' and '.join(names)} cannot be checked while the units are in doubt; {_SETTLE_UNITS}"
        )


def reach_verdict(search: BreachSearch, failures: int, is_sampled: bool) -> SafetyVerdict:
    """The verdict on all the sets that `search` covers, which have up to so many `failures`."""
    gauge, model, limits = search.gauge, search.model, search.gauge.limits
    worst = {kind: search.worst(kind) for kind in (UTILIZATION, LOSS)}
    found = search.smallest()
    origins = _origins(search, [breaches[0] for breaches in found])
    doubts = [kind for kind in in_doubt(search) if not worst[kind]]
    unchecked = not_checked(search, failures)
    if doubts:
        unchecked.insert(0, "The traffic is so small that its unit is in doubt.")

    under = under_scheme(model, is_sampled)
    state = f"with {window_name(model)} down"
    unless = f"Safe {under}{',' * is_sampled} {state}, unless"
    hazards: list[Hazard] = []
    if search.calm:
        status, sentence = NOT_SAFE, f"Not safe {under}: {state}, {_faults(model, search.calm)}."
        if model.window and origins != [NEW]:
            sentence += " A limit is broken without the window too."
    elif found:
        for breaches, origin in zip(found, origins, strict=True):
            hazards.append(hazard_of(model, breaches[0], origin, _faults(model, breaches)))
        hazards.sort(key=lambda hazard: _ORIGINS.index(hazard.origin))
        status = SAFE_UNLESS
        sentence = f"{unless} {_must_not_fail(hazards, bool(model.window))}"
    elif doubts:
        status = SAFE_UNLESS
        sentence = f"{unless} the units are mistaken: {_SETTLE_UNITS}."
    else:
        status, sentence = SAFE, f"Safe {under}: {state}, {_what_holds(gauge, failures)}."

    if _fails_routers(model, failures):
        counts = "is not counted here" if limits.loss is None else "counts against the limit"
        sentence += f" Traffic from or to a router that is down is lost, and {counts}."
    return SafetyVerdict(
        status=status,
        sentence=" ".join([sentence, *unchecked]),
        brief=_brief(search.calm, hazards, doubts),
        hazards=tuple(hazards),
        limits=_in_words(gauge),
        unchecked=tuple(unchecked),
        hurt=find_hurt(search, worst[LOSS], worst[UTILIZATION]),
        broken=_broken(gauge, worst),
        in_doubt=tuple(doubts),
    )


def _origins(search: BreachSearch, breaches: Sequence[Breach]) -> list[str]:
    model, sets = search.model, [breach.risks for breach in breaches]
    if not (model.window and sets):
        return [STANDING] * len(sets)
    without = model.without_window(min(2, len(sets[-1])), search.progress)
    found = worsenings(search.gauge, Gauge(without, search.gauge.limits), sets)
    return [STANDING if x is None else NEW if x.is_new else WORSE for x in found]


def _fails_routers(model: LoadModel, failures: int) -> bool:
    return bool(model.window.nodes or (model.risks.kind == "nodes" and failures))


def _faults(model: LoadModel, breaches: Sequence[Breach]) -> str:
    return " and ".join(fault_of(model, breach) for breach in breaches)


def _must_not_fail(hazards: Sequence[Hazard], has_window: bool) -> str:
    count = len(hazards)
    names = some_of((set_name(x.failed, " with ") for x in hazards), "; ", count)
    which = "this" if count == 1 else f"one of these {count:,}"
    if not has_window:
        return f"{which} fails: {names}."
    origins = Counter(hazard.origin for hazard in hazards)
    meanings = {
        NEW: "new with the window",
        WORSE: "made worse by the window",
        STANDING: "standing, and as bad without the window",
    }
    if len(origins) > 1:
        parts = (f"{n:,} {'is' if n == 1 else 'are'} {meanings[x]}" for x, n in origins.items())
        split = f"Of those, {', '.join(parts)}"
    else:
        split = f"{'That' if count == 1 else 'Each'} risk is {meanings[hazards[0].origin]}"
    return f"{which} also fails: {names}. {split}."


def _brief(calm: Sequence[Breach], hazards: Sequence[Hazard], doubts: Sequence[str]) -> str:
    if calm:
        return ", ".join(f"{percent(x.size)} {'lost' if x.kind == LOSS else 'full'}" for x in calm)
    if hazards:
        origins = Counter(hazard.origin for hazard in hazards)
        worse = f", {origins[WORSE]:,} worse" if origins[WORSE] else ""
        return f"{counted(len(hazards), 'set')} ({origins[NEW]:,} new{worse})"
    return "the units are mistaken" if doubts else ""


def _what_holds(gauge: Gauge, failures: int) -> str:
    model = gauge.model
    holds = "the loss is within its limit" if gauge.limits.loss else "no traffic is lost"
    if gauge.limits.loss is None and _fails_routers(model, failures):
        holds = "no traffic between working routers is lost"
    if gauge.checks_loads and model.traffic.origin != "uniform":
        holds += f" and no link is over {percent(gauge.limits.ceiling)}"
    if moments := model.traffic.moments:
        holds += f" at all {len(moments):,} moments"
    if failures:
        holds += f", even with any {counted(failures, f'further {model.risks.noun}')} down"
    return holds


def _in_words(gauge: Gauge) -> str:
    limits, words = gauge.limits, "no traffic lost"
    if limits.loss and limits.loss_is_share:
        words = f"at most {100 * limits.loss:g}% of the traffic lost"
    elif limits.loss:
        words = f"at most {volume(gauge.model, gauge.allowed_volume)} lost"
    return words + f", and no link over {100 * limits.ceiling:g}%" * gauge.checks_loads


def _broken(gauge: Gauge, worst: Mapping[str, Breach | None]) -> tuple[str, ...]:
    model, found = gauge.model, []
    for kind in gauge.limits.given:
        if breach := worst[kind]:
            moment = moment_of(model, breach)
            when = "" if moment is None else f"at the moment {moment!r}, "
            what = down_and_fault(model, breach, tells_moment=False)
            found.append(f"{when}over --max-{kind}: under {model.router.name}, with {what}")
    return tuple(found)
