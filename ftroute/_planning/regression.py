"""Whether a change made anything worse, by the limits."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ftroute._arguments import Progress
from ftroute._impact.baseline import Worsening, worsenings
from ftroute._impact.breaches import holds_any
from ftroute._impact.limits import Gauge
from ftroute._impact.results import Impact, model_of, survey_of
from ftroute._impact.verdict import NEW, WORSE, Hazard, hazard_of
from ftroute._impact.wording import all_down, fault_of, percent, some_of, under_scheme
from ftroute._planning.delta import removed_nodes
from ftroute._wording import counted


@dataclass(frozen=True)
class ChangeVerdict:
    """Whether a change makes the network less safe under one scheme."""

    got_worse: bool
    """Whether some set breaks a limit that it kept before, or breaks one by more."""
    sentence: str
    """The verdict and its reason, in words."""
    hazards: tuple[Hazard, ...] = field(repr=False)
    """The minimal sets that got worse. Their `origin` compares with before the change."""

    def summary(self) -> dict[str, Any]:
        return vars(self) | {"hazards": [hazard.summary() for hazard in self.hazards]}


def gone_traffic(before: Impact, after: Impact) -> tuple[float, bool]:
    """The share of traffic that belonged to removed routers, and whether `after` leaves it out."""
    if not (removed := removed_nodes(model_of(before), model_of(after))):
        return 0.0, False

    def share(result: Impact) -> float:
        model = survey_of(result).peak_model
        index, traffic = model.graph.index, model.traffic
        demands = traffic.of_nodes(index[node] for node in removed if node in index)
        return float(traffic.volumes[demands].sum()) / traffic.total

    gone = share(before)
    return gone, gone > 0 and not share(after)


def judge_change(before: Impact, after: Impact, progress: Progress | None = None) -> ChangeVerdict:
    search, old = survey_of(after).search(progress), survey_of(before).peak_model
    gauge, model = search.gauge, search.model
    baseline = Gauge(old, gauge.limits)
    found: list[Worsening] = []
    for suspects in search.suspects():
        known = {each.breach.risks for each in found}
        sets = [risks for risks in suspects if not holds_any(risks, known)]
        for done, worse in enumerate(worsenings(gauge, baseline, sets) if sets else ()):
            found += [worse] if worse else []
            if progress and not done % 100:
                progress(f"Comparing with before under {model.router.name}", done, len(sets))
    hazards = []
    for each in found:
        fault = f"{fault_of(model, each.breach)}, against {percent(each.before)} before"
        hazards.append(hazard_of(model, each.breach, NEW if each.is_new else WORSE, fault))

    gone, is_left_out = gone_traffic(before, after)
    under = under_scheme(model, after.is_sampled)
    sentence = f"No worse {under}: the change breaks no limit, and adds to no breach."
    if hazards:
        state = f"with {all_down(model, hazards[0].failed)} down"
        others = f" Worse too: {counted(len(hazards) - 1, 'other set')}." * (len(hazards) > 1)
        sentence = f"Worse {under}: {state}, {hazards[0].fault}.{others}"
    elif is_left_out:
        sentence = f"Worse {under}: the figures after leave out {percent(gone)} of the traffic."
    if gone:
        routers = [x for x in removed_nodes(old, model) if old.graph.index[x] not in old.graph.lans]
        whose = "its" if len(routers) == 1 else "their"
        sentence += f" Gone: {some_of(routers, ', ')}; {whose} traffic counts as lost."
    return ChangeVerdict(bool(hazards) or is_left_out, sentence, tuple(hazards))
