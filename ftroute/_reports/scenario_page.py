"""The report of a scenario, under one scheme or several."""

from collections.abc import Mapping
from dataclasses import replace

from ftroute._graph.indexed import IndexedGraph
from ftroute._reports import markup
from ftroute._reports.cases import MOST_CHANGES, ReplayCase, changed_packets, scenario_cases
from ftroute._reports.comparing import marks_of, schemes_section, standings_section
from ftroute._reports.content import Content
from ftroute._reports.openings import scenario_opening, timer_opening
from ftroute._reports.plots import plot, plot_for_phone
from ftroute._reports.results import ScenarioResults, named_scenarios
from ftroute._reports.timeline_plot import timeline
from ftroute._results.table import answer_first, overview_of
from ftroute._scenarios.check import ScenarioResult
from ftroute._scenarios.comparison import TimerSweep
from ftroute._scenarios.standings import scenario_standings
from ftroute._scenarios.tables import event_table, timers_in_words
from ftroute._wording import counted, sentences

MOST_EVENTS = 200
_FEWEST_CASES = 5
_ANSWERS = ("outage ms", "longest outage ms", "seen", "expected")
_PLOTS = {
    "loss": "the share of all packets that is being lost",
    "cumulative": "the packets lost so far",
    "outages": "each flow's longest outage",
}


def scenario_content(results: ScenarioResults, graph: IndexedGraph) -> Content:
    """The banner is about the first scheme. All but a sweep's own plot is of its last value."""
    sections: list[str] = []
    is_sweep = isinstance(results, TimerSweep)
    if isinstance(results, TimerSweep):
        summary = timer_opening(results)
        picture = _picture(results, "timer", "Packets lost against a timer")
        note = "The rest of this page is at the timer's last value."
        sections += markup.section("Loss against the timer", note, picture), *_tables(results, {})
        *_, results = results.values()
    else:
        summary = scenario_opening(named_scenarios(results))
    named = named_scenarios(results)
    runs = {name: result.parameters for name, result in named.items()}
    opening, marks = [], {}
    if len(named) > 1:
        standings = scenario_standings(named)
        when = "at the timer's last value" * is_sweep
        opening = [standings_section(standings, when), schemes_section(runs)]
        marks = marks_of(standings)
    lead, first = next(iter(named.items()))
    flows, checks = first.summary()["flows"].values(), first.checks
    banner = [
        ("verdict", "passed" if first.passed else "failed"),
        *[("expectations met", f"{sum(x.met for x in checks)} of {len(checks)}")] * bool(checks),
        ("delivered", sum(flow["delivered"] for flow in flows)),
        ("undelivered", sum(flow["packets"] - flow["delivered"] for flow in flows)),
        ("outage ms", max(flow["outage"] for flow in flows) * 1000),
    ]
    pictures = "".join(_picture(results, kind, words) for kind, words in _PLOTS.items())
    about = "These show {}, {} and {}.".format(*_PLOTS.values())
    sections.append(markup.section("Loss", about, f'<div class="plots">{pictures}</div>'))
    if isinstance(results, ScenarioResult):
        wide, narrow = timeline(results), timeline(results, is_narrow=True)
        picture = markup.picture(wide, "Each flow's latency over time", narrow)
        sections.append(markup.section("Timeline", "", picture))
    sections += _tables(results, marks)
    if notices := sentences(dict.fromkeys(text for x in named.values() for text in x.notices)):
        sections.append(markup.section("Notices", notices, ""))
    if (events := event_table(first.scenario)).rows:
        if (more := len(events.rows) - MOST_EVENTS) > 0:
            note = (
                f"These are the first {MOST_EVENTS:,}, which leaves out {counted(more, 'event')}."
            )
            events = replace(events, rows=events.rows[:MOST_EVENTS], note=note)
        sections.append(markup.table(events))
    cases, case_note = _cases(named, graph)
    return Content(
        runs=runs,
        lead=lead,
        summary=summary,
        opening=opening,
        banner=banner,
        sections=sections,
        subject=timers_in_words(first.parameters),
        title=first.scenario.title,
        cases=cases,
        case_note=case_note,
        scenarios=named,
    )


def _cases(
    named: Mapping[str, ScenarioResult], graph: IndexedGraph
) -> tuple[list[ReplayCase], str]:
    """The packets to replay, with an equal share for each scheme, and a note if that is not all."""
    most = max(MOST_CHANGES // len(named), _FEWEST_CASES)
    cases = [case for name, x in named.items() for case in scenario_cases(x, graph, name, most)]
    if len(named) > 1:
        cases = [replace(case, why=f"{case.scheme}, {case.why}") for case in cases]
    total = sum(len(changed_packets(result)) for result in named.values())
    note = (
        f"These are {len(cases):,} of the {total:,} packets that start a flow or change its way."
        " Wrong, looping and lost ones were chosen first."
    )
    return cases, note if len(cases) < total else ""


def _picture(results: ScenarioResults, kind: str, description: str) -> str:
    return markup.picture(plot(results, kind), description, plot_for_phone(results, kind))


def _tables(results: ScenarioResults, marks: markup.Marks) -> list[str]:
    tables = (answer_first(table, *_ANSWERS) for table in overview_of(results) if table.rows)
    return [markup.table(table, marks=marks) for table in tables]
