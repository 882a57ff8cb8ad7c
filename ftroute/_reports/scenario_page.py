"""The report of a scenario, under one scheme or several."""

from ftroute._graph.indexed import IndexedGraph
from ftroute._reports import markup
from ftroute._reports.cases import scenario_cases
from ftroute._reports.content import Content
from ftroute._reports.plots import plot, plot_for_phone
from ftroute._reports.results import ScenarioResults, named_scenarios
from ftroute._reports.timeline_plot import timeline
from ftroute._results.table import overview_of
from ftroute._scenarios.check import ScenarioResult
from ftroute._scenarios.comparison import TimerSweep
from ftroute._scenarios.tables import event_table, timers_in_words
from ftroute._wording import sentences


def scenario_content(results: ScenarioResults, graph: IndexedGraph) -> Content:
    """The banner is about the first scheme. All but a sweep's own plot is of its last value."""
    sections: list[str] = []
    if isinstance(results, TimerSweep):
        picture = _picture(results, "timer", "Packets lost against a timer")
        note = "The rest of this page is at the timer's last value."
        sections += markup.section("Loss against the timer", note, picture), *_tables(results)
        *_, results = results.values()
    named = named_scenarios(results)
    lead, first = next(iter(named.items()))
    flows, checks = first.summary()["flows"].values(), first.checks
    banner = [
        ("verdict", "passed" if first.passed else "failed"),
        ("expectations met", f"{sum(check.met for check in checks)} of {len(checks)}"),
        ("delivered", sum(flow["delivered"] for flow in flows)),
        ("undelivered", sum(flow["packets"] - flow["delivered"] for flow in flows)),
        ("outage ms", max(flow["outage"] for flow in flows) * 1000),
    ]
    pictures = "".join(
        _picture(results, kind, description)
        for kind, description in (("loss", "Loss over time"), ("outages", "The flows' outages"))
    )
    notices = sentences(dict.fromkeys(text for x in named.values() for text in x.notices))
    sections.append(markup.section("Loss", notices, f'<div class="plots">{pictures}</div>'))
    if isinstance(results, ScenarioResult):
        wide, narrow = timeline(results), timeline(results, is_narrow=True)
        picture = markup.picture(wide, "Each flow's latency over time", narrow)
        sections.append(markup.section("Timeline", "", picture))
    sections += _tables(results)
    if (events := event_table(first.scenario)).rows:
        sections.append(markup.table(events))
    return Content(
        runs={name: result.parameters for name, result in named.items()},
        lead=lead,
        banner=banner,
        sections=sections,
        subject=timers_in_words(first.parameters),
        title=first.scenario.title,
        cases=[case for name, x in named.items() for case in scenario_cases(x, graph, name)],
    )


def _picture(results: ScenarioResults, kind: str, description: str) -> str:
    return markup.picture(plot(results, kind), description, plot_for_phone(results, kind))


def _tables(results: ScenarioResults) -> list[str]:
    return [markup.table(table) for table in overview_of(results) if table.rows]
