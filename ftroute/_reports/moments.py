"""What the map shows at each moment of a scenario.

Each mark is one row, `[start, end, ...]`, and is on the map from `start` until just before `end`.
The page finds a moment's picture among the rows, so nothing is stored for each moment.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from ftroute._graph.indexed import IndexedGraph, Node
from ftroute._scenarios.check import ScenarioResult, flow_runs
from ftroute._scenarios.convergence import Convergence
from ftroute._scenarios.model import Scenario, tick
from ftroute._scenarios.packets import CAUSES
from ftroute._scenarios.tables import event_table
from ftroute._scenarios.timeline import Spans, Timeline

MOST_MARKS = 120_000
"""About 4 MB. A run that has more is shown up to the moment at which they run out."""

_BRIEFEST = 1e-6
"""How long a loop is shown if its links have no delay."""

Rows = list[list[Any]]


def moments_data(
    results: Mapping[str, ScenarioResult],
    graph: IndexedGraph,
    nodes: Mapping[Node, int],
    links: Mapping[int, int],
) -> dict[str, Any]:
    """The runs must be of one scenario. `nodes` and `links` give the places on the map."""
    first = next(iter(results.values()))
    scenario, timeline = first.scenario, Timeline(first.scenario, graph)
    numbers = {graph.node_number(node): place for node, place in nodes.items()}
    # Only the simulated clock knows when a silent failure is noticed.
    noticed = timeline.noticed if "spf" in first.parameters else timeline.dead
    shared = {
        "dead": _placed(timeline.dead, links),
        "noticed": _placed(noticed, links),
        "deadNodes": _placed(timeline.dead_nodes, numbers),
        "behind": [],
    }
    until = math.inf
    if any(result.parameters.get("converges") for result in results.values()):
        # Each change may put a mark on every router, so those that cannot fit are not flooded.
        changes = sorted({time for spans in noticed.values() for time in spans.edges})
        until = min(changes[MOST_MARKS // len(nodes) :], default=math.inf)
        shared["behind"] = _placed(_behind(scenario, graph, until), numbers)
    traffic = {name: _traffic(result, graph, nodes, links) for name, result in results.items()}
    every = shared, *traffic.values()
    starts = sorted(row[0] for marks in every for rows in marks.values() for row in rows)
    until = min([until, *starts[MOST_MARKS : MOST_MARKS + 1]])

    def kept(marks: Mapping[str, Rows]) -> dict[str, Rows]:
        return {kind: [row for row in rows if row[0] < until] for kind, rows in marks.items()}

    events = [
        [event.at, f"{what} of {where}"]
        for event, (_, what, where) in zip(scenario.events, event_table(scenario).rows, strict=True)
    ]
    notes = []
    if until < math.inf:
        notes.append(
            f"The slider stops before {until:g} s, and the run lasts {scenario.duration:g} s."
            " The rest would make this page too large. The plots and totals cover it all."
        )
    if len(nodes) < len(graph.nodes):
        notes.append("Only what is on the map is counted.")
    return kept(shared | {"events": events}) | {
        "schemes": [
            {"name": name, "converges": result.parameters.get("converges"), **kept(traffic[name])}
            for name, result in results.items()
        ],
        "until": until,
        "note": " ".join(notes),
    }


def _behind(scenario: Scenario, graph: IndexedGraph, until: float) -> dict[int, Spans]:
    """When each router is on old routes. It is the same under every scheme that converges."""
    early = replace(scenario, events=tuple(x for x in scenario.events if x.at < until))
    convergence = Convergence(early, graph, Timeline(early, graph))
    return {node: convergence.behind(node) for node in range(len(graph.nodes))}


def _pairs(spans: Spans) -> Iterator[tuple[float, float]]:
    return zip(spans.edges[::2], spans.edges[1::2], strict=True)


def _placed(marked: Mapping[int, Spans], places: Mapping[int, int]) -> Rows:
    return [[*span, places[x]] for x in marked if x in places for span in _pairs(marked[x])]


def _traffic(
    result: ScenarioResult, graph: IndexedGraph, nodes: Mapping[Node, int], links: Mapping[int, int]
) -> dict[str, Rows]:
    """A loop is `[start, end, flow, link]`, and a drop `[start, end, flow, node, link, cause]`.

    A loop lasts until the flow's last packet has been round. A drop takes no time, so it is shown
    until the flow's next packet is due there. Its link is None unless it vanished on one.
    """
    delays = [result.scenario.delays[link] for link in graph.links]
    loops: Rows = []
    drops: Rows = []
    for number, (flow, runs) in enumerate(flow_runs(result)):
        looping, dropping = defaultdict(list), defaultdict(list)
        for packet, size in runs:
            if packet.outcome == "delivered" and not packet.has_looped:
                continue
            crossed, length = graph.link_numbers(packet.links), size * flow.interval
            times = list(accumulate((delays[link] for link in crossed), initial=packet.sent))
            if packet.has_looped:
                for link, (first, last) in looped_links(packet.path, crossed).items():
                    end = max(times[last + 1], times[first] + _BRIEFEST)
                    looping[link].append((tick(times[first]), tick(end + length)))
            node = packet.path[-1] if packet.path else flow.source
            if packet.outcome != "delivered" and node in nodes:
                time, place = times[-1], None
                if packet.lost_on:
                    link = graph.link_number(packet.lost_on)
                    place = links.get(link)
                    if packet.cause == "wire":
                        # The link still worked when the packet set out on it.
                        time += delays[link]
                cause = CAUSES[packet.cause] if packet.cause else packet.outcome
                dropping[nodes[node], place, cause].append((tick(time), tick(time + length)))
        # Each span runs on for one interval, only so that it joins that of the next packet.
        loops += (
            [start, tick(end - flow.interval), number, links[link]]
            for link, spans in looping.items()
            if link in links
            for start, end in _pairs(Spans(spans))
        )
        drops += (
            [*span, number, *where]
            for where, spans in dropping.items()
            for span in _pairs(Spans(spans))
        )
    return {"loops": loops, "drops": drops}


def looped_links(path: Sequence[Node], links: Sequence[int]) -> dict[int, tuple[int, int]]:
    """Each link of a walk's cycles, with the first and the last hop that closes a cycle over it."""
    closings: dict[int, tuple[int, int]] = {}
    # The walk so far, with its cycles cut out.
    way_nodes = list(path[:1])
    way_links: list[int] = []
    for hop, (link, node) in enumerate(zip(links, path[1:], strict=True)):
        way_links.append(link)
        if node in way_nodes:
            start = way_nodes.index(node)
            for each in way_links[start:]:
                first, _ = closings.get(each, (hop, hop))
                closings[each] = first, hop
            del way_nodes[start:], way_links[start:]
        way_nodes.append(node)
    return closings
