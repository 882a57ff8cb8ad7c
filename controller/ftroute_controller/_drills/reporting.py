"""One live drill or several, in the forms that the terminal and ftroute's reports take."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ftroute import Network, ParameterError, Table, Walk
from ftroute._internal.networks import PacketLog, Promise, numbered, record, rule
from ftroute._internal.results import MeasuredDrill, cell, counted, interval_of, spell
from ftroute_controller._drills.results import LiveDrill, delay_in_words
from ftroute_controller._drills.trials import UNENDING, FailureResult

_REACHABILITY = {
    "pairs": "pairs",
    "connected_pairs": "connected",
    "reached_pairs": "reached",
    "unreachable_pairs": "ICMP unreachable",
    "gave_up_pairs": "gave up",
    "lost_pairs": "lost",
    "wrong": "wrong",
    "packet_ins": "packet-ins",
}
_PATHS = {
    "mean_stretch": "mean stretch",
    "max_stretch": "stretch, worst seen",
    "restored_pairs": "back on first path after repair",
}
_BYTES = {
    "max_header_bytes": "header, worst seen",
    "max_table_bytes": "largest table",
    "directory_bytes": "directory",
}
_FLOWS = {
    "mean_mbits": "mean Mbit/s",
    "total_sent": "packets sent",
    "total_lost": "lost",
    "total_reordered": "reordered",
}
_ABOUT_TCP = "For TCP, lost is what it sent again, and reordered is what its sender noticed."
_TIMED = {"outage_ms": "outage (ms)", "lost": "pings lost"}
_UNTIMED = {
    "never-resumed": ("never", "traffic did not come back, though a way was left"),
    "already-down": ("down", "an earlier failure had stopped the pings, though a way was left"),
    "cut-off": ("cut off", "no way was left"),
    "off-path": ("off path", "the pings did not cross the failure"),
}

Figures = Mapping[str, Any]


def live_tables(result: LiveDrill) -> list[Table]:
    """The drill's figures, and a row for each failure."""
    figures = result.summary()

    def table(title: str, columns: dict[str, str], note: str = "") -> Table:
        return Table(
            title, list(columns.values()), [[cell(figures, name) for name in columns]], note
        )

    ground = "FRRouting" if "frrouting" in result.parameters else "Open vSwitch"
    note = f"Real pings on {ground}."
    tables = [table("Reachability under the failures", _reachability(result), note)]
    if result.failures:
        tables.append(_failure_table(result, figures))
    tables.append(table("Paths seen on the wire", _PATHS))
    if not result.parameters["baseline"]:
        tables.append(table("Bytes", _BYTES))
    if "timers_ms" in result.parameters:
        tables.append(_timer_table([result.parameters]))
    if result.flows:
        tables.append(_flow_table(figures, result))
    return tables


def comparison_tables(drills: Mapping[str, LiveDrill]) -> list[Table]:
    """The outages first, with a column for each method."""
    first, summaries = next(iter(drills.values())), {x: drills[x].summary() for x in drills}
    tables = []
    if first.failures:
        watched = [[failure.name, failure.kind, _watched(failure)] for failure in first.failures]
        tables.append(_outage_table(drills, summaries))
        tables.append(Table("Watched under every method", ["failure", "kind", "hosts"], watched))
    rows = [
        [heading, *(cell(figures, key) for figures in summaries.values())]
        for key, heading in (_reachability(first) | _PATHS).items()
    ]
    title = "Reachability and paths under the failures"
    tables.append(Table(title, ["", *drills], rows))
    if routers := [x.parameters for x in drills.values() if "timers_ms" in x.parameters]:
        tables.append(_timer_table(routers))
    if first.flows:
        tables.append(_compared_flows(summaries, first))
    return tables


def _reachability(result: LiveDrill) -> dict[str, str]:
    return _REACHABILITY | ({"retried_pairs": "tried twice"} if result.parameters["bfd"] else {})


def notes_table(result: LiveDrill, notices: Sequence[str]) -> Table:
    """For a report, where it stands above the tables of `measured_drill`."""
    notes = [*notices, "below, a ping that was lost counts as given up"]
    if any(pair.routers for pair in result.during):
        notes.append("pings that passed a router host are left out below")
    return Table("Notices", [""], [[note] for note in notes])


def _failure_table(result: LiveDrill, figures: Figures) -> Table:
    rows = [
        [failure.name, *(_timed(failure, key) for key in _TIMED), failure.kind, _watched(failure)]
        for failure in result.failures
    ]
    if len(result.failures) > 1:
        heading = _mean_of([figures["timed_failures"]], result)
        rows.append([heading, *(_mean(figures, key, result) for key in _TIMED), "", ""])
    columns = ["failure", *_TIMED.values(), "kind", "watched"]
    return Table(_title(result), columns, rows, _about_outages([result]))


def _outage_table(drills: Mapping[str, LiveDrill], summaries: Mapping[str, Figures]) -> Table:
    first, rows = next(iter(drills.values())), list[list[object]]()
    counts = [figures["timed_failures"] for figures in summaries.values()]
    for key, heading in _TIMED.items():
        rows.append([heading, *[""] * len(drills)])
        for failures in zip(*(drill.failures for drill in drills.values()), strict=True):
            # With no way left, the pings lost would show only how long each method was watched.
            cells = (_timed(x, "outage_ms" if _is_cut_off(x) else key) for x in failures)
            rows.append([f"  {failures[0].name}", *cells])
        if len(first.failures) > 1:
            means = (_mean(figures, key, first) for figures in summaries.values())
            rows.append([f"  {_mean_of(counts, first)}", *means])
    if len(first.failures) > 1 and len(set(counts)) > 1:
        rows.append(["failures in the means", *counts])
    return Table(_title(first), ["", *drills], rows, _about_outages(list(drills.values())))


def _is_cut_off(failure: FailureResult) -> bool:
    return any(trial.outcome == "cut-off" for trial in failure.trials)


def _title(result: LiveDrill) -> str:
    delay = delay_in_words(result.parameters)
    return "Failures, at one ping a millisecond" + (f", with {delay}" if delay else "")


def _watched(failure: FailureResult) -> str:
    return "{} to {}".format(*failure.watched) if failure.watched else "on no path"


def _timed(failure: FailureResult, key: str) -> object:
    """A failure's outage or loss; or, for an outage that has no figure, the reason."""
    figures, outcomes = failure.summary(), Counter(trial.outcome for trial in failure.trials)
    repeats = len(failure.trials)
    if key == "lost" and figures[key] is not None and not outcomes.keys().isdisjoint(UNENDING):
        return f"{figures[key]:,.0f} or more"
    if key == "lost" or not outcomes:
        return _figure(figures, key, repeats)
    words = [
        word + (f" in {count} of {repeats}" if count < repeats else "")
        for outcome, (word, _) in _UNTIMED.items()
        if (count := outcomes[outcome])
    ]
    if figures[key] is None:
        return ", ".join(words)
    return ", ".join([str(_figure(figures, key, repeats)), *words])


def _mean_of(counts: Sequence[int], result: LiveDrill) -> str:
    """The heading of the means, which are each of so many failures."""
    total = len(result.failures)
    return f"mean, {counts[0]} of {total}" if set(counts) == {counts[0]} != {total} else "mean"


def _mean(figures: Figures, key: str, result: LiveDrill) -> object:
    if figures["never_resumed"]:
        return "unbounded"
    return _figure(figures, f"mean_{key}", result.parameters["repeat"])


def _figure(figures: Figures, key: str, repeats: int) -> object:
    if (value := figures[key]) is None or repeats == 1:
        return value and round(value, 1)
    interval = interval_of(figures, key)
    return spell(interval, to_ones=True) if interval else f"{round(value, 1):,.10g} [?]"


def _about_outages(drills: Sequence[LiveDrill]) -> str:
    outcomes = {x.outcome for drill in drills for each in drill.failures for x in each.trials}
    notes = ["The outage is the longest gap between arrivals."]
    notes += [f'"{word}": {why}.' for x, (word, why) in _UNTIMED.items() if x in outcomes]
    if len(drills[0].failures) > 1 and outcomes & {"cut-off", "off-path"}:
        notes.append("The mean is of the failures that were on the path and left a way.")
    return " ".join(notes + _about_repeats(drills[0]))


def _about_repeats(result: LiveDrill) -> list[str]:
    if (repeat := result.parameters["repeat"]) == 1:
        return []
    return [
        f"Figures are means of {counted(repeat, 'repeat')} in one lab, with 95% intervals that"
        " hold for these failures only. [?] says that the repeats give no spread."
    ]


def _timer_table(methods: Sequence[Mapping[str, Any]]) -> Table:
    rows = [{**each["timers_ms"], "bfd": each["bfd"]} for each in methods]
    if len(methods) > 1:
        rows = [{"": each["baseline"], **row} for each, row in zip(methods, rows, strict=True)]
    title = f"FRRouting {methods[0]['frrouting']}, timers in ms"
    columns = [name.replace("_", " ") for name in rows[0]]
    return Table(title, columns, [list(row.values()) for row in rows])


def _flow_table(figures: Figures, result: LiveDrill) -> Table:
    repeats = result.parameters["repeat"]
    rows = [
        [flow["name"], *(_figure(flow, key, repeats) for key in _FLOWS), flow["hosts"]]
        for flow in figures["flow_means"]
    ]
    note = " ".join([_ABOUT_TCP, *_about_repeats(result)])
    return Table("Flows through the failures", ["flow", *_FLOWS.values(), "hosts"], rows, note)


def _compared_flows(summaries: Mapping[str, Figures], first: LiveDrill) -> Table:
    repeats, rows = first.parameters["repeat"], list[list[object]]()
    for flows in zip(*(figures["flow_means"] for figures in summaries.values()), strict=True):
        rows.append([f"{flows[0]['name']}, {flows[0]['hosts']}", *[""] * len(flows)])
        for key, heading in _FLOWS.items():
            rows.append([f"  {heading}", *(_figure(flow, key, repeats) for flow in flows)])
    length = "A method that is slower to converge runs longer, and so sends more."
    note = " ".join([_ABOUT_TCP, length, *_about_repeats(first)])
    return Table("Flows through the failures", ["", *summaries], rows, note)


def measured_drill(result: LiveDrill, network: Network) -> MeasuredDrill:
    """The echo requests sent under the failures, as an ordinary drill's, switch to switch."""
    pairs = [pair for pair in result.during if not pair.routers]
    if not pairs:
        raise ParameterError("no ping went from switch to switch, so there is nothing to report")
    graph = numbered(network)
    links = [link for failure in result.failures for link in failure.links]
    failed = graph.failed_links(links)
    # The network's promises do not cover a baseline, or a build that was made afresh.
    is_own = not result.parameters["baseline"] and result.parameters["reconverge"] is None
    promise = Promise(network, bounded=is_own)
    packets = []
    for pair in pairs:
        outcome = "gave-up" if pair.outcome == "lost" else pair.outcome
        # A request that arrived has a stretch, whatever became of its reply.
        outcome = outcome if pair.stretch is None else "delivered"
        walk = Walk(outcome, pair.links, pair.max_header_bytes)
        source, target = pair.path[0], pair.target_switch
        if is_own:
            # A switch's work does not show on the wire, so the same switches count it in process.
            trace = network.route(source, target, links)
            walk = replace(
                walk, repairs=trace.repairs, repair_bytes=trace.repair_bytes, plans=trace.plans
            )
        ends = graph.node_number(source), graph.node_number(target)
        packets.append((*ends, failed, walk, rule(promise, *ends, failed, walk)))
    log = PacketLog(graph, [record(packets)])
    table_sizes = [] if result.parameters["baseline"] else result.table_sizes
    return MeasuredDrill(
        parameters=result.parameters,
        packets=log,
        table_sizes=table_sizes,
        stretch_bound=promise.bound(len(failed)),
        live=result.summary(),
        failure_names=[failure.name for failure in result.failures],
    )
