"""`ftroute route` for a rival or a user's router, of whose packet only the walk is known."""

from __future__ import annotations

import ftroute
from ftroute._cli.failures import by_set
from ftroute._cli.output import print_json, print_table, say
from ftroute._cli.price import price_fields, print_prices
from ftroute._cli.question import Question
from ftroute._cli.reporting import Outputs
from ftroute._cli.workload import exit_if_wrong, run_name
from ftroute._errors import ParameterError
from ftroute._results.table import figure
from ftroute._wording import counted


def route_by_rival(
    router: ftroute.Router,
    question: Question,
    known: bool,
    prices: tuple[str, ...],
    as_json: bool,
    outputs: Outputs,
) -> None:
    from ftroute._drills.judge import send
    from ftroute._drills.results import Drill, packet_record
    from ftroute._graph.price import Pricing
    from ftroute._network.router import engine_of, notices_of, parameters_of

    engine = engine_of(router)
    if known and not engine.traits.can_be_told:
        raise ParameterError(f"{router.name} cannot be told its failures in advance")
    graph, ends = engine.graph, (question.a, question.b)
    pricing, metric = Pricing(graph, router.graph, prices), engine.traits.metric(graph)
    numbers = graph.node_number(question.a), graph.node_number(question.b)
    drills, priced = {}, {}
    for name, fixed in question.experiments.items():
        down = graph.failed_links(fixed["failed"], fixed["failed_nodes"])
        barred = graph.failed_links(fixed["forbidden"], fixed["forbidden_nodes"])
        packet, forbidden = send(router, ends, down, barred, known), graph.named(barred)
        parameters = parameters_of(router, forbidden=forbidden)
        bound, notices = router.stretch_bound(len(down)), notices_of(router, bool(barred))
        drills[name] = Drill(parameters, [packet], router.table_sizes(), bound, tuple(notices))
        walk = graph.link_numbers(packet.links)
        priced[name] = pricing.of(metric, numbers, down, barred, walk) if barred or prices else {}
    records = {name: packet_record(0, drill.packets[0]) for name, drill in drills.items()}
    if as_json:
        names = ("outcome", "path", "cost", "shortest", "stretch", "max_header_bytes", "fault")
        fields = {
            name: {key: record[key] for key in (*names, "set_bytes")}
            | price_fields(priced[name])
            | {"notices": drills[name].notices}
            for name, record in records.items()
        }
        print_json(by_set(fields))
    else:
        for name, record in records.items():
            print_table(("hop", "switch"), enumerate(map(str, record["path"])), name)
            say()
            say(outcome_line(drills[name].packets[0]))
            print_prices(priced[name])
    outputs.write({run_name(router.name, name): drill for name, drill in drills.items()}, router)
    exit_if_wrong(drills.values())


def outcome_line(packet: ftroute.Trace | ftroute.Packet, why_given_up: str = "") -> str:
    walk = f"{counted(len(packet.links), 'hop')}, cost {figure(packet.cost)}"
    if packet.stretch is not None:
        walk += f" against {figure(packet.shortest)} at best, stretch {figure(packet.stretch)}"
    why = why_given_up if packet.outcome == "gave-up" else ""
    sizes = f"largest header {counted(packet.max_header_bytes, 'byte')}"
    if packet.set_bytes:
        sizes += f", {counted(packet.set_bytes, 'byte')} at the source"
    return f"{packet.outcome}{why}: {walk}, {sizes}"
