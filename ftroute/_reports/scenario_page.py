"""The report of a scenario."""

from ftroute._graph.indexed import IndexedGraph
from ftroute._reports import markup
from ftroute._reports.cases import scenario_cases
from ftroute._reports.content import Content
from ftroute._reports.timeline_plot import timeline
from ftroute._results.table import overview_of
from ftroute._scenarios.check import ScenarioResult
from ftroute._scenarios.tables import event_table


def scenario_content(result: ScenarioResult, graph: IndexedGraph) -> Content:
    lead = str(result.parameters.get("scheme", "scenario"))
    flows, checks = result.summary()["flows"].values(), result.checks
    banner = [
        ("verdict", "passed" if result.passed else "failed"),
        ("expectations met", f"{sum(check.met for check in checks)} of {len(checks)}"),
        *((name, sum(flow[name] for flow in flows)) for name in ("delivered", "lost")),
        ("outage ms", max(flow["outage"] for flow in flows) * 1000),
    ]
    wide, narrow = timeline(result), timeline(result, is_narrow=True)
    plot = markup.picture(wide, "Each flow's latency over time", narrow)
    tables = [*overview_of(result), event_table(result.scenario)]
    sections = [markup.section("Timeline", "", plot), *(markup.table(x) for x in tables if x.rows)]
    cases = scenario_cases(result, graph, lead)
    runs = {lead: result.parameters}
    return Content(runs, lead, banner, sections, title=result.scenario.title, cases=cases)
