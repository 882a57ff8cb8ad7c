"""A live drill in the forms that the terminal and ftroute's reports take."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ftroute import Drill, Network, ParameterError, Table, Walk
from ftroute._internal.commands import typed_link
from ftroute._internal.networks import PacketLog, Promise, numbered, record, rule
from ftroute._internal.results import cell
from ftroute_controller._drills.results import FailureResult, LiveDrill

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


def live_tables(result: LiveDrill) -> list[Table]:
    """The drill's figures, and a row for each failure."""
    figures = result.summary()

    def table(title: str, columns: dict[str, str], note: str = "") -> Table:
        return Table(
            title, list(columns.values()), [[cell(figures, name) for name in columns]], note
        )

    ground = "FRRouting" if "frrouting" in result.parameters else "Open vSwitch"
    note = f"Real pings on {ground}. Below, one that was lost counts as given up."
    if any(pair.routers for pair in result.during):
        note += " Those that passed a router host are left out there."
    tables = [table("Reachability under the failures", _REACHABILITY, note)]
    if result.failures:
        columns = ("failure", "kind", "watched", "pings lost", "outage (ms)")
        rows = [_failure_row(failure) for failure in result.failures]
        note = "The outage is the longest gap between arrivals; a dash if they never resumed."
        tables.append(Table("Failures, at one ping a millisecond", columns, rows, note))
    tables.append(table("Paths seen on the wire", _PATHS))
    if not result.parameters["baseline"]:
        tables.append(table("Bytes", _BYTES))
    if "timers_ms" in result.parameters:
        tables.append(_timer_table(result.parameters))
    if result.flows:
        tables.append(_flow_table(result))
    return tables


def _timer_table(parameters: Mapping[str, Any]) -> Table:
    timers = {**parameters["timers_ms"], "bfd": parameters["bfd"]}
    title = f"FRRouting {parameters['frrouting']}, timers in ms"
    return Table(title, [name.replace("_", " ") for name in timers], [list(timers.values())])


def _flow_table(result: LiveDrill) -> Table:
    rows = []
    for flow in result.flows:
        totals = map(sum, (flow.sent, flow.lost, flow.reordered))
        ends = f"{flow.source} to {flow.target}"
        rows.append([flow.name, ends, round(flow.summary()["mean_mbits"], 1), *totals])
    columns = ("flow", "hosts", "mean Mbit/s", "packets sent", "lost", "reordered")
    note = "For TCP, lost is what it sent again, and reordered is what its sender noticed."
    return Table("Flows through the failures", columns, rows, note)


def _failure_row(failure: FailureResult) -> list[object]:
    what = typed_link(failure.links[0]) if failure.node is None else str(failure.node)
    watched = "{} to {}".format(*failure.watched) if failure.watched else "on no path"
    outage = None if failure.outage_ms is None else round(failure.outage_ms, 1)
    return [what, failure.kind, watched, failure.lost, outage]


def measured_drill(result: LiveDrill, network: Network) -> Drill:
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
    return Drill(result.parameters, log, table_sizes, promise.bound(len(failed)))
