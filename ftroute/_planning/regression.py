"""Whether a change made anything worse, by the limits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ftroute._arguments import Progress
from ftroute._failures.risks import RiskSet
from ftroute._graph.indexed import Node
from ftroute._impact.baseline import Worsening, worsenings
from ftroute._impact.breaches import holds_any
from ftroute._impact.limits import Gauge
from ftroute._impact.results import Impact, model_of, survey_of
from ftroute._impact.verdict import NEW, WORSE, Hazard
from ftroute._impact.wording import all_down, fault_of, moment_of, percent, some_of, under_scheme
from ftroute._planning.delta import TopologyChanges
from ftroute._wording import counted


@dataclass(frozen=True)
class ChangeVerdict:
    got_worse: bool
    """Some set breaks a limit that it kept before, or breaks one by more."""
    sentence: str
    hazards: tuple[Hazard, ...] = field(repr=False)
    """Those sets, but for any that holds another. Here "new" and "worse" are by the change."""

    def summary(self) -> dict[str, Any]:
        return vars(self) | {"hazards": [hazard.summary() for hazard in self.hazards]}


def gone_traffic(before: Impact, after: Impact, gone: Sequence[Node]) -> tuple[float, bool]:
    """The share that was from and to routers that have gone, and whether `after` has it too."""

    def share(result: Impact) -> float:
        index, traffic = model_of(result).graph.index, survey_of(result).peak_model.traffic
        demands = traffic.of_nodes(index[node] for node in gone if node in index)
        return float(traffic.volumes[demands].sum()) / traffic.total

    return (share(before), share(after) > 0) if gone else (0.0, False)


def judge_change(
    before: Impact, after: Impact, changes: TopologyChanges, progress: Progress | None
) -> ChangeVerdict:
    limits = survey_of(after).limits
    search = survey_of(after).breaches(limits, progress)
    gauge, model = search.gauge, search.model
    baseline = Gauge(survey_of(before).peak_model, limits)
    found: list[Worsening] = []
    for suspects in search.suspects():
        known: set[RiskSet] = {each.breach.risks for each in found}
        sets = [risks for risks in suspects if not holds_any(risks, known)]
        for done, each in enumerate(worsenings(gauge, baseline, sets) if sets else ()):
            found += [each] if each else []
            if progress and not done % 100:
                progress(f"Comparing with before under {model.router.name}", done, len(sets))
    hazards = tuple(
        Hazard(
            failed=gauge.named(x.breach),
            moment=moment_of(model, x.breach),
            origin=NEW if x.is_new else WORSE,
            fault=f"{fault_of(model, x.breach)}, against {percent(x.before)} before",
        )
        for x in found
    )

    gone, is_counted = gone_traffic(before, after, changes.removed_nodes)
    is_left_out = bool(gone) and not is_counted
    under = under_scheme(model, after.is_sampled)
    sentence = f"No worse {under}: the change breaks no limit, and adds to no breach."
    if hazards:
        state = f"with {all_down(model, hazards[0].failed)} down"
        others = f" Worse too: {counted(len(hazards) - 1, 'other set')}." * (len(hazards) > 1)
        sentence = f"Worse {under}: {state}, {hazards[0].fault}.{others}"
    elif is_left_out:
        sentence = f"Worse {under}: the figures after leave out {percent(gone)} of the traffic."
    if gone:
        old = model_of(before).graph
        routers = [x for x in changes.removed_nodes if old.index[x] not in old.lans]
        whose = "its" if len(routers) == 1 else "their"
        sentence += f" Gone: {some_of(routers, ', ')}; {whose} traffic counts as lost."
    return ChangeVerdict(bool(hazards) or is_left_out, sentence, hazards)
