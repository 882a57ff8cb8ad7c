"""The reports of single packets: those that `route` sent, and those that `verify` picked out."""

from collections.abc import Mapping

from ftroute._drills.judge import judge, send
from ftroute._network.network import Network
from ftroute._network.router import Router, engine_of, parameters_of
from ftroute._network.trace import Trace, journey_of
from ftroute._reports import markup
from ftroute._reports.cases import ReplayCase, case_sections
from ftroute._reports.content import Content
from ftroute._reports.openings import route_opening, verification_opening
from ftroute._results.table import table_of
from ftroute._rivals.descriptions import introduced
from ftroute._verify.coverage import coverage_tables
from ftroute._verify.results import Verification, cases_of, facts_of

_MOST_GAPS = 200


def trace_case(why: str, network: Network, trace: Trace) -> ReplayCase:
    journey = journey_of(trace)
    ends, barred = (journey.flight.nodes[0], journey.target), journey.forbidden
    packet = judge(network, *ends, journey.failed, trace, barred)
    return ReplayCase(why, network.name, {network.name: packet}, tuple(barred))


def trace_content(traces: Mapping[str, Trace], network: Network) -> Content:
    cases = [trace_case(why, network, trace) for why, trace in traces.items()]
    first = cases[0].packet
    banner = [
        ("outcome", first.outcome),
        ("hops", len(first.links)),
        ("stretch", first.stretch),
        ("header", f"{first.max_header_bytes:,} B"),
    ]
    runs = {network.name: parameters_of(network)}
    scheme = introduced(network.name, runs[network.name])
    summary = route_opening(cases, scheme, engine_of(network).graph)
    subject = f"figures of {cases[0].why}" * (len(cases) > 1)
    sections = case_sections("Packets", cases)
    return Content(runs, network.name, summary, banner, sections, subject, cases=cases)


def verification_content(result: Verification, router: Router) -> Content:
    graph, cases = engine_of(router).graph, []
    for why, case in sorted(cases_of(result), key=lambda each: each[0] != "Wrong"):
        failed = graph.failed_links(case.failed)
        told = failed if result.parameters["known"] else []
        packet = send(router, (case.source, case.target), failed, told)
        cases.append(ReplayCase(why, router.name, {router.name: packet}, tuple(told)))
    facts = facts_of(result)
    banner = [(x, facts[x]) for x in ("scenarios covered", "gave up", "wrong", "worst stretch")]
    tables = [table_of("Figures", [facts])]
    if result.coverage:
        tables += coverage_tables(result.coverage, _MOST_GAPS)
    sections = [*map(markup.table, tables), *case_sections("Worst cases", cases)]
    runs = {router.name: result.parameters}
    return Content(runs, router.name, verification_opening(result), banner, sections, cases=cases)
