"""`ftroute route`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import click

import ftroute
from ftroute._cli.failures import EXPERIMENT_OPTIONS, by_set, router_for
from ftroute._cli.help import Command
from ftroute._cli.options import Source, router_option
from ftroute._cli.output import print_json, print_table, say, typed_link
from ftroute._cli.question import Question, question_arguments
from ftroute._cli.reporting import Outputs, page_option
from ftroute._cli.workload import conclude
from ftroute._errors import ParameterError
from ftroute._results.table import figure
from ftroute._wording import counted

if TYPE_CHECKING:
    from ftroute._graph.price import Price

_FOUND_BY = {
    "hint": "which the labels' hints offer as a short way",
    "list": "from the labels' lists",
    "syndrome": "from the labels' syndromes",
    "escape": "to go round a router that may be dead",
}


@click.command(cls=Command)
@page_option
@question_arguments(EXPERIMENT_OPTIONS, scheme=router_option())
@click.option("--explain", is_flag=True, help="Show the paper's decoder at work on each plan.")
def command(
    source: Source,
    question: Question,
    known: bool,
    prices: tuple[str, ...],
    explain: bool,
    as_json: bool,
    outputs: Outputs,
) -> None:
    """Send one packet from A to B, hop by hop."""
    from ftroute._graph.indexed import IndexedGraph
    from ftroute._graph.price import Pricing
    from ftroute._network.router import notices_of

    if prices:
        # A mistake should show now, not after a long build.
        Pricing(IndexedGraph(source.graph), source.graph, prices)
    network = router_for(source, question.experiments)
    if not isinstance(network, ftroute.Network):
        if explain:
            raise click.UsageError(f"--explain does not apply to {network.name}")
        _route_by_rival(network, question, known, prices, source.seed, as_json, outputs)
        return
    route = partial(network.route, question.a, question.b)
    traces, before, priced = {}, {}, {}
    for name, fixed in question.experiments.items():
        traces[name] = route(known=known, **fixed)
        before[name] = route(forbidden=fixed["forbidden"], forbidden_nodes=fixed["forbidden_nodes"])
        has_set = fixed["forbidden"] or fixed["forbidden_nodes"]
        priced[name] = traces[name].prices(*prices) if has_set or prices else {}
    if as_json:
        notices = {"notices": notices_of(network)}
        fields = {
            name: _fields(trace, before[name], explain) | _price_fields(priced[name]) | notices
            for name, trace in traces.items()
        }
        print_json(by_set(fields))
    else:
        for name, trace in traces.items():
            _print(trace, before[name], name, explain)
            _print_prices(priced[name])
            if name is not None:
                say()
    outputs.write({name or "Packet": trace for name, trace in traces.items()}, network)


def _route_by_rival(
    router: ftroute.Router,
    question: Question,
    known: bool,
    prices: tuple[str, ...],
    seed: int,
    as_json: bool,
    outputs: Outputs,
) -> None:
    """Of a rival's packet, or that of a user's router, only the walk is known."""
    from ftroute._drills.judge import send
    from ftroute._drills.results import Drill, packet_record
    from ftroute._graph.price import Pricing
    from ftroute._network.draws import all_draws
    from ftroute._network.router import engine_of, notices_of, parameters_of

    engine = engine_of(router)
    if known and not engine.traits.can_be_told:
        raise ParameterError(f"{router.name} cannot be told its failures in advance")
    graph, ends = engine.graph, (question.a, question.b)
    pricing, metric = Pricing(graph, router.graph, prices), engine.traits.metric(graph)
    numbers = graph.node_number(question.a), graph.node_number(question.b)
    drills, priced, events = {}, {}, {}
    for name, fixed in question.experiments.items():
        down = graph.failed_links(fixed["failed"], fixed["failed_nodes"])
        barred = graph.failed_links(fixed["forbidden"], fixed["forbidden_nodes"])
        with engine.seeding():
            engine.begin_packet(seed, 0)
            drawn = all_draws(router)
            packet = send(router, ends, down, barred, known)
            has_drawn = all_draws(router) != drawn
        parameters = parameters_of(router, forbidden=graph.named(barred))
        bound, notices = router.stretch_bound(len(down)), notices_of(router, bool(barred))
        if has_drawn:
            notices.append(
                f"{router.name} draws at random, so this is one walk of many. Another --seed gives"
                " another, and a drill's packets each have draws of their own"
            )
        drills[name] = Drill(parameters, [packet], router.table_sizes(), bound, tuple(notices))
        events[name] = engine.events(numbers, down + barred)
        walk = graph.link_numbers(packet.links)
        priced[name] = pricing.of(metric, numbers, down, barred, walk) if barred or prices else {}
    records = {name: packet_record(0, drill.packets[0]) for name, drill in drills.items()}
    if as_json:
        names = ("outcome", "path", "cost", "shortest", "stretch", "max_header_bytes", "fault")
        fields = {
            name: {key: record[key] for key in (*names, "set_bytes")}
            | _price_fields(priced[name])
            | {"notices": drills[name].notices}
            for name, record in records.items()
        }
        print_json(by_set(fields))
    else:
        for name, record in records.items():
            told = events[name]
            rows = [(i, str(node), told.get(i, "")) for i, node in enumerate(record["path"])]
            print_table(("hop", "switch", "what happens")[: 3 if told else 2], rows, name)
            say()
            say(_outcome_line(drills[name].packets[0]))
            _print_prices(priced[name])
    conclude({(router.name, name): drill for name, drill in drills.items()}, router, outputs)


def _outcome_line(packet: ftroute.Trace | ftroute.Packet, why_given_up: str = "") -> str:
    walk = f"{counted(len(packet.links), 'hop')}, cost {figure(packet.cost)}"
    if packet.stretch is not None:
        walk += f" against {figure(packet.shortest)} at best, stretch {figure(packet.stretch)}"
    why = why_given_up if packet.outcome == "gave-up" else ""
    if packet.outcome == "unreachable" and packet.shortest < math.inf:
        why = " (it has no route, though there is a path)"
    sizes = f"largest header {counted(packet.max_header_bytes, 'byte')}"
    if packet.set_bytes:
        sizes += f", {counted(packet.set_bytes, 'byte')} at the source"
    return f"{packet.outcome}{why}: {walk}, {sizes}"


def _price_fields(prices: Mapping[str, Price]) -> dict[str, Any]:
    return {"prices": {name: x._asdict() | {"ratio": x.ratio} for name, x in prices.items()}}


def _print_prices(prices: Mapping[str, Price]) -> None:
    if not prices:
        return
    rows = [(name, *x, f"{100 * (x.ratio - 1):+z,.1f}%") for name, x in prices.items()]
    say()
    columns = ("", "this walk", "best way round the set", "best way with no set", "price")
    print_table(columns, rows, "The price of the forbidden set")


def _fields(trace: ftroute.Trace, calm: ftroute.Trace, explain: bool) -> dict[str, Any]:
    names = ("outcome", "path", "cost", "shortest", "stretch", "max_header_bytes", "set_bytes")
    hops = [
        {**vars(hop), "header": hop.header.hex(), "header_bytes": len(hop.header)}
        for hop in trace.hops
    ]
    for i, steps in (trace.explain() if explain else {}).items():
        hops[i]["explanation"] = steps.summary()
    before = calm.cost if calm.outcome == "delivered" else None
    return {name: getattr(trace, name) for name in names} | {"cost_before": before, "hops": hops}


def _print(trace: ftroute.Trace, calm: ftroute.Trace, name: str | None, explain: bool) -> None:
    from ftroute._labels.explanation import lines_of
    from ftroute._network.trace import journey_of

    rows = [
        (i, str(hop.node), hop.port, len(hop.header), "; ".join(_events(hop, before)))
        for i, (hop, before) in enumerate(zip(trace.hops, [None, *trace.hops], strict=False))
    ]
    print_table(("hop", "switch", "port", "header bytes", "what happens"), rows, name)
    for i, steps in (trace.explain() if explain else {}).items():
        hop = trace.hops[i]
        say()
        say(f"At hop {i}, {hop.node} looked for a way. The paper's decoder, on the same labels:")
        for line in lines_of(steps):
            say(line)
        if hop.recovery:
            links = ", then ".join(map(typed_link, hop.recovery))
            say(f"{hop.node}'s own plan takes {links}, {_FOUND_BY[hop.plans[-1]]}.")
    say()
    say(_outcome_line(trace, " (it met more failures than the tables provide for)"))
    if journey_of(trace).failed and calm.outcome == "delivered":
        growth = ""
        if trace.outcome == "delivered" and calm.cost:
            times = figure(trace.cost / calm.cost)
            growth = ", the same as now" if times == "1" else f", and now {times} times that"
        hops = counted(len(calm.links), "hop")
        stretch = figure(calm.stretch)
        excess = "" if stretch == "1" else f" (stretch {stretch})"
        say(f"before the failure: {hops}, cost {figure(calm.cost)}{excess}{growth}")


def _events(hop: ftroute.Hop, before: ftroute.Hop | None) -> list[str]:
    events = [f"finds {typed_link(link)} down" for link in hop.met]
    same_tree = before is not None and hop.tree == before.tree
    if before and not same_tree:
        events.append(f"moves to tree {hop.tree}")
    elif not before and hop.action == "forward":
        events.insert(0, f"starts on tree {hop.tree}")
    held = before.carried if before and same_tree else ()
    gained = [link for link in hop.carried if link not in held]
    events += [f"adds the label of {typed_link(link)}" for link in gained if link not in hop.met]
    earlier = before.presumed if before and same_tree else ()
    events += [f"presumes {node} dead" for node in hop.presumed if node not in earlier]
    if hop.returning and not (before and same_tree and before.returning):
        events.append("has no way on from here, so back to the source")
    if hop.plans and hop.keeper is not None:
        events.append(f"heads for {hop.keeper} to learn a way round")
    if hop.plans and hop.recovery:
        verb = "takes" if hop.plans[-1] in ("hint", "escape") else "decodes"
        events.append(f"{verb} recovery link " + ", then ".join(map(typed_link, hop.recovery)))
    elif hop.link and hop.recovery[:1] == (hop.link,):
        events.append(f"crosses {typed_link(hop.link)}")
    return events if hop.action == "forward" else [*events, hop.action]
