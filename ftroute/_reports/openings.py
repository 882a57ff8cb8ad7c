"""The words that open a report: what was run and what came of it, for a reader new to ftroute."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ftroute._drills.conditions import some_named
from ftroute._drills.judge import Packet
from ftroute._graph.indexed import IndexedGraph, Link
from ftroute._impact.results import Impact, fullest, model_of
from ftroute._impact.wording import percent, window_name
from ftroute._planning.assessment import Assessment
from ftroute._reports.cases import ReplayCase
from ftroute._rivals.descriptions import introduced
from ftroute._scenarios.check import ScenarioResult, flow_runs
from ftroute._scenarios.comparison import TimerSweep
from ftroute._scenarios.figures import flow_figures
from ftroute._scenarios.tables import milliseconds
from ftroute._verify.results import Verification
from ftroute._wording import counted, listed

_TIMERS = {
    "detection": "the time that a silent failure goes unnoticed",
    "flooding": "the time that news of a failure takes at each hop",
    "spf": "the time that a router takes to compute new routes",
}


def longer(stretch: float) -> str:
    """A stretch in words, to stand before the best path's name."""
    if stretch <= 1 + 1e-9:
        return "no longer than"
    if stretch == math.inf:
        return "costlier than"
    if stretch >= 2:
        return f"{stretch:,.1f} times as long as"
    return "under 1% longer than" if stretch < 1.01 else f"{stretch - 1:.0%} longer than"


def about_wrong(count: int, noun: str = "packet") -> str:
    """The sentence on outcomes that the judge found wrong, if there are any."""
    words = "went wrong, by an impossible path, a false answer or a broken promise"
    return f"{counted(count, noun)} {words}." if count else ""


def paragraph(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def route_opening(cases: Sequence[ReplayCase], scheme: str, graph: IndexedGraph) -> str:
    """`scheme` is its name and what it is."""
    packets = [case.packet for case in cases]
    pairs = {(x.source, x.target) for x in packets}
    ends = " from {} to {}".format(*pairs.pop()) if len(pairs) == 1 else ""
    wrong = about_wrong(sum(bool(x.fault) for x in packets))
    if len(cases) > 1:
        arrived = sum(x.stretch is not None for x in packets)
        ways = sum(x.shortest < math.inf for x in packets)
        sentence = (
            f"{len(cases):,} packets were sent{ends}, each with its own set of failed or forbidden"
            f" links, by the scheme {scheme}: {ways:,} had a path left, and {arrived:,} arrived."
        )
        return paragraph(sentence, wrong)
    sets = {"down": packets[0].failed, "forbidden": graph.named(cases[0].forbidden)}
    met = ", and ".join(f"{_named(links, graph)} {state}" for state, links in sets.items() if links)
    sent = f"One packet was sent{ends} with {met or 'nothing down'}, by the scheme {scheme}"
    return paragraph(f"{sent}: {_fate(packets[0])}.", wrong)


def _named(links: Sequence[Link], graph: IndexedGraph) -> str:
    """A trace keeps only links, so a node is known by having several, all in the set."""
    numbers = set(graph.link_numbers(links))
    own = {node: {x for _, _, x in graph.wiring[node]} for node in graph.ends_of(list(numbers))}
    whole = [node for node in sorted(own) if len(own[node]) > 1 and own[node] <= numbers]
    rest = graph.named(sorted(numbers.difference(*(own[node] for node in whole))))
    parts = [f"every link of {some_named([graph.nodes[x] for x in whole], ())}"] if whole else []
    return " and ".join(filter(None, [*parts, some_named((), rest)]))


def _fate(packet: Packet) -> str:
    hops = counted(len(packet.links), "hop")
    if packet.stretch is not None:
        return f"it arrived after {hops}, by a path {longer(packet.stretch)} the best one left"
    if packet.shortest < math.inf:
        return f"it did not arrive, and stopped after {hops}, although a path was left"
    ending = "the network said so" if packet.outcome == "unreachable" else "it was dropped"
    return f"no path was left, and {ending} after {hops}"


def verification_opening(result: Verification) -> str:
    given = result.parameters
    noun = {"links": "link", "nodes": "router"}.get(given["model"], "shared-risk group")
    under = f"under every set of up to {counted(given['failures'], f'failed {noun}')}"
    under = under if given["failures"] else "with nothing down"
    under += ", told to the source in advance" * bool(given["known"] and given["failures"])
    fates = [f"the packet arrived in {result.delivered:,}"]
    if result.unreachable:
        fates.append(f"was told that no path was left in {result.unreachable:,}")
    if result.gave_up:
        fates.append(f"was dropped in {result.gave_up:,}")
    sentence = (
        f"The scheme {introduced(given['scheme'], given)} was checked for"
        f" {counted(result.pairs, 'pair')} of nodes {under}:"
        f" of {counted(result.scenarios, 'case')}, {listed(fates)}."
    )
    worst = result.max_stretch and (
        f"At worst, a path was {longer(result.max_stretch)} the best one left."
    )
    wrong = about_wrong(result.wrong, "case") or "The scheme broke no promise."
    return paragraph(sentence, worst or "", wrong)


def impact_opening(assessment: Assessment) -> str:
    (name, result), *others = assessment.results.items()
    model, failures = model_of(result), result.parameters["failures"]
    is_uniform = model.traffic.origin == "uniform"
    traffic = "Equal traffic between all nodes" if is_uniform else "The network's traffic"
    states = [f"with {window_name(model)} down"] if model.window or not failures else []
    if failures:
        most = counted(failures, f"{'more ' * bool(model.window)}failed {model.risks.noun}")
        states.append(f"under {counted(result.sets, 'set')} of up to {most}")
    change = assessment.differences.get(name)
    sentence = (
        f"{traffic} was routed{' before and after a change' * bool(change)} {' and '.join(states)},"
        f" by the scheme {introduced(name, result.parameters)}:"
        f" {'in a sample, ' * result.is_sampled}{'at worst, ' * bool(failures)}"
        f"{_harm(result, change.before if change else None)}."
    )
    moment = f"That is at the busiest moment, {result.moment}." * (result.moment is not None)
    rest = [introduced(other, each.parameters) for other, each in others]
    more = listed(rest) if len(rest) == 1 else counted(len(rest), "other scheme")
    return paragraph(sentence, moment, f"The page also covers {more}." * bool(rest))


def _harm(after: Impact, before: Impact | None) -> str:
    def lost(result: Impact) -> str:
        return percent(result.worst_loss.lost_traffic / result.total_traffic)

    def full(result: Impact | None) -> str | None:
        share = fullest(result).max_utilization if result else None
        return None if share is None else percent(share)

    words = f"{lost(after)} of it was lost" + (f" ({lost(before)} before)" if before else "")
    if full(after):
        words += f", and the fullest link carried {full(after)} of its capacity"
        words += f" ({full(before)} before)" if full(before) else ""
    return words


class _Tally(NamedTuple):
    """Of all a scenario's flows."""

    packets: int
    lost: int
    wrong: int
    outage: float


def _tally(result: ScenarioResult) -> _Tally:
    flows = [flow_figures(flow, runs) for flow, runs in flow_runs(result)]
    packets, delivered, wrong = (
        sum(flow[key] for flow in flows) for key in ("packets", "delivered", "wrong")
    )
    return _Tally(packets, packets - delivered, wrong, max(flow["outage"] for flow in flows))


def scenario_opening(results: Mapping[str, ScenarioResult]) -> str:
    lost = {name: _tally(result).lost for name, result in results.items()}
    fewest, most = min(lost, key=lost.__getitem__), max(lost, key=lost.__getitem__)
    worst, tally = results[most], _tally(results[most])
    under = f"each of {len(results):,} routing schemes"
    outcome = f"{tally.lost:,} did not arrive" if tally.lost else "all arrived"
    if len(results) == 1:
        under = f"the scheme {introduced(most, worst.parameters)}"
        if tally.lost:
            outcome += f", and the longest outage was {milliseconds(round(tally.outage, 6))}"
    elif lost[fewest] == lost[most]:
        outcome += " under each"
    else:
        ends = [f"{lost[x]:,} under {introduced(x, results[x].parameters)}" for x in (fewest, most)]
        outcome = f"the number that did not arrive ranged from {' to '.join(ends)}"
    sentence = f"{_played(worst)}, under {under}: of {counted(tally.packets, 'packet')}, {outcome}."
    return paragraph(sentence, *_verdicts(list(results.values())))


def timer_opening(sweep: TimerSweep) -> str:
    low, high = min(sweep), max(sweep)
    lost = {name: [_tally(sweep[at][name]).lost for at in (low, high)] for name in sweep[low]}
    name = max(lost, key=lambda x: abs(lost[x][1] - lost[x][0]))
    result, (before, after) = sweep[low][name], lost[name]
    values = " and at ".join(map(milliseconds, dict.fromkeys([low, high])))
    values += ", and at values between" * (len(sweep) > 2)
    change = f"went from {before:,} to {after:,}" if before != after else f"was {after:,}"
    sentence = (
        f"{_played(result)}, with {_TIMERS[sweep.timer]} at {values}:"
        f" of {counted(_tally(result).packets, 'packet')}, the number that did not arrive"
        f" {change} under the scheme {introduced(name, result.parameters)}."
    )
    more = "Under no other scheme did it change more." * (len(lost) > 1)
    runs = [each for comparison in sweep.values() for each in comparison.values()]
    return paragraph(sentence, more, *_verdicts(runs))


def _played(result: ScenarioResult) -> str:
    scenario = result.scenario
    failures = sum(event.action == "fail" for event in scenario.events)
    where = "A live emulated network" if result.parameters.get("live") else "A simulation"
    return (
        f"{where} ran {counted(len(scenario.flows), 'flow')} of packets for {scenario.duration:g} s"
        f" through {counted(failures, 'failure')}"
    )


def _verdicts(runs: Sequence[ScenarioResult]) -> list[str]:
    checks = [check for result in runs for check in result.checks]
    met = f"{sum(check.met for check in checks):,} of {counted(len(checks), 'check')}"
    over = f", over {len(runs):,} runs" * (len(runs) > 1)
    wrong = about_wrong(sum(_tally(result).wrong for result in runs))
    return [f"The scenario's expectations were met in {met}{over}." * bool(checks), wrong]
