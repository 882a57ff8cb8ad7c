"""Choose the packets that are worth watching."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftroute._drills.judge import Packet
from ftroute._drills.log import rows_of
from ftroute._drills.results import Drill
from ftroute._graph.indexed import IndexedGraph
from ftroute._reports import markup
from ftroute._reports.results import forbidden_in
from ftroute._results.table import Table, link_name
from ftroute._scenarios.check import ScenarioResult, flow_runs
from ftroute._scenarios.model import Flow
from ftroute._scenarios.packets import Observation
from ftroute._scenarios.timeline import Timeline

_WORST = 8
_MOST_NAMED = 6
_MOST_LOOKED_AT = 10_000
MOST_CHANGES = 60
"""How many of a scenario's packets are replayed."""


@dataclass(frozen=True)
class ReplayCase:
    """One pair under one set of failures, and the packet that each scheme sent."""

    why: str
    scheme: str
    """The scheme whose packet made it worth watching."""
    packets: Mapping[str, Packet]
    forbidden: tuple[int, ...] = ()
    """The links that this case forbids, besides those that its whole run does."""

    @property
    def packet(self) -> Packet:
        return self.packets[self.scheme]


def drill_cases(drills: Mapping[str, Drill], lead: str) -> list[ReplayCase]:
    """An example, then the worst packets of `lead`, then the worst of each other scheme."""
    chosen: dict[tuple[str, int], str] = {}
    rows = {name: rows_of(drill.packets) for name, drill in drills.items()}

    def choose(name: str, why: str, count: int, badness: NDArray[Any]) -> None:
        scores = np.nan_to_num(badness.astype(float))
        # A small network draws the same pair and failures many times.
        distinct: dict[object, int] = {}
        for i in np.argsort(-scores, kind="stable")[:_MOST_LOOKED_AT].tolist():
            if scores[i] <= 0 or len(distinct) == count:
                break
            packet = drills[name].packets[i]
            distinct.setdefault((packet.source, packet.target, frozenset(packet.failed)), i)
        for i in distinct.values():
            chosen.setdefault((name, i), why)

    for name, each in rows.items():
        choose(name, "Wrong", 3, each["fault"] != 0)
    own = rows[lead]
    choose(lead, "High stretch", _WORST, own["stretch"] - 1)
    choose(lead, "Largest header", 1, own["header_bytes"])
    choose(lead, "Cut off", 1, np.isinf(own["shortest"]) * (1 + own["repairs"]))
    for name, each in rows.items():
        choose(name, "High stretch", 1, each["stretch"] - 1)
        choose(name, "Dropped", 1, np.isnan(each["stretch"]) & np.isfinite(each["shortest"]))
    picks = [((lead, _example(drills[lead].packets)), "Example"), *chosen.items()]
    return [ReplayCase(why, name, _alike(drills, name, i)) for (name, i), why in picks]


def _example(packets: Sequence[Packet]) -> int:
    """A long walk with several repairs and little backtracking, which is easy to follow."""

    def interest(i: int) -> tuple[bool, int, float]:
        packet = packets[i]
        length = len(packet.links) - 3 * (len(packet.links) - len(set(packet.links)))
        return packet.outcome == "delivered", min(packet.repairs, 3), length / (packet.stretch or 1)

    return max(range(min(len(packets), _MOST_LOOKED_AT)), key=interest)


def _alike(drills: Mapping[str, Drill], name: str, i: int) -> dict[str, Packet]:
    model = drills[name].packets[i]
    return {
        other: x
        for other, drill in drills.items()
        for x in drill.packets[i : i + 1]
        if (x.source, x.target, x.failed) == (model.source, model.target, model.failed)
        and forbidden_in(drill.parameters) == forbidden_in(drills[name].parameters)
    }


def changed_packets(result: ScenarioResult) -> list[tuple[Flow, Observation]]:
    """Each flow's first packet, and each whose way or fate differs from that of the one before."""
    changed = []
    for flow, runs in flow_runs(result):
        before = None
        for seen, _ in runs:
            if (way := (seen.outcome, seen.links, seen.fault)) != before:
                changed.append((flow, seen))
            before = way
    return changed


def scenario_cases(
    result: ScenarioResult, graph: IndexedGraph, scheme: str, most: int = MOST_CHANGES
) -> list[ReplayCase]:
    """The changed packets in their order, or if they are too many, the `most` that matter most."""
    timeline, cases = Timeline(result.scenario, graph), []
    for flow, seen in _most_troubled(changed_packets(result), most):
        packet = _as_packet(result, graph, timeline, flow, seen)
        why = f"{flow.name} at {seen.sent:g} s" + ", looped" * seen.has_looped
        barred = graph.failed_links(flow.forbidden, flow.forbidden_nodes)
        cases.append(ReplayCase(why, scheme, {scheme: packet}, tuple(barred)))
    return cases


def _most_troubled(
    packets: Sequence[tuple[Flow, Observation]], most: int
) -> list[tuple[Flow, Observation]]:
    """Wrong packets, then looping and lost ones, then those that changed their way, then the rest.

    Flows take turns, and so do fates, so that one flow or one cause does not fill the list.
    """
    ranks = []
    turns: Counter[object] = Counter()
    for flow, seen in packets:
        is_calm = seen.outcome == "delivered" and not seen.has_looped
        is_first = is_calm and not turns[flow.name]
        fate = seen.outcome, seen.cause, seen.has_looped, is_first
        ranks.append((not seen.fault, is_calm, is_first, turns[flow.name, fate], turns[fate]))
        turns.update([flow.name, (flow.name, fate), fate])
    chosen = sorted(range(len(packets)), key=ranks.__getitem__)[:most]
    return [packets[i] for i in sorted(chosen)]


def _as_packet(
    result: ScenarioResult, graph: IndexedGraph, timeline: Timeline, flow: Flow, seen: Observation
) -> Packet:
    crossed, delays = graph.link_numbers(seen.links), result.scenario.delays
    ended = seen.sent + sum(delays[graph.links[link]] for link in crossed)
    ends = graph.node_number(flow.source), graph.node_number(flow.target)
    failed = timeline.down_during(seen.sent, ended)
    if seen.lost_on:
        failed.append(graph.link_number(seen.lost_on))
    elif seen.outcome == "lost" and seen.path:
        # A live packet may have been lost on a next link that failed while it was crossing.
        onward = (link for _, _, link in graph.wiring[graph.node_number(seen.path[-1])])
        failed += [
            link
            for link in onward
            if link in timeline.down_during(ended, ended + delays[graph.links[link]])
        ]
    failed = [link for link in dict.fromkeys(failed) if link not in crossed]
    return Packet(
        source=flow.source,
        target=flow.target,
        failed=tuple(graph.named(failed)),
        outcome=seen.outcome,
        links=tuple(seen.links),
        cost=graph.directed.cost(ends[0], crossed),
        shortest=graph.directed.distance(
            *ends, failed + graph.failed_links(flow.forbidden, flow.forbidden_nodes)
        ),
        stretch=seen.stretch,
        max_header_bytes=seen.max_header_bytes,
        repairs=0,
        fault=seen.fault,
    )


def _failures(packet: Packet) -> str:
    """For a table's cell. The packet's replay names them all."""
    names = ", ".join(map(link_name, packet.failed[:_MOST_NAMED]))
    others = len(packet.failed) - _MOST_NAMED
    return f"{names} and {others:,} more" if others > 0 else names


def case_sections(title: str, cases: Sequence[ReplayCase], first: int = 0) -> list[str]:
    """A table of `cases[first:]`, with a button to replay each; or nothing if there are none."""
    rows = [
        (
            *(case.why, case.scheme, f"{packet.source} → {packet.target}"),
            _failures(packet),
            *(packet.fault or packet.outcome, len(packet.links)),
            *(packet.stretch, packet.max_header_bytes),
        )
        for case in cases[first:]
        for packet in [case.packet]
    ]
    columns = ("why", "scheme", "packet", "failed links", "outcome", "hops", "stretch", "header")
    table = Table(title, columns, rows)
    return [markup.table(table, "case", range(first, len(cases)))] if rows else []
