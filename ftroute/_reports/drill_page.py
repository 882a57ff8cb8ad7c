"""The report of a drill or a comparison."""

from collections.abc import Mapping

from ftroute._drills.comparison import drill_tables
from ftroute._drills.results import Drill
from ftroute._drills.tables import HEADINGS, cell
from ftroute._graph.indexed import IndexedGraph
from ftroute._network.router import Router
from ftroute._reports import markup
from ftroute._reports.cases import case_sections, drill_cases
from ftroute._reports.content import Content
from ftroute._reports.drill_plots import drill_styles
from ftroute._reports.harm import rank_links
from ftroute._reports.plots import plot_without_legend
from ftroute._results.table import as_html
from ftroute._tables.schemes import SCHEMES
from ftroute._wording import counted


def lead_of(drills: Mapping[str, Drill]) -> str:
    """The run to feature: the first of ftroute's own schemes, or else the first of all."""
    return min(drills, key=lambda name: drills[name].parameters.get("scheme") not in SCHEMES)


def drill_content(
    drills: Mapping[str, Drill], graph: IndexedGraph, router: Router | None
) -> Content:
    """`router` is that of the run which `lead_of` picks, or None if it cannot be built again."""
    lead = lead_of(drills)
    cases, ranking = drill_cases(drills, lead), rank_links(drills[lead], lead, graph, router)
    sections = [*map(markup.table, drill_tables(drills, lead)), _distributions(drills)]
    sections += case_sections("Worst cases", cases, first=1)
    if ranking.table.rows:
        sections.append(markup.table(ranking.table, "link", range(len(ranking.table.rows))))
    parameters, subject = drills[lead].parameters, ""
    if (failures := parameters.get("failures")) is not None:
        model = f" ({parameters['model']})" if parameters.get("model") else ""
        subject = f"{counted(failures, 'failure')} per packet{model}"
    runs = {name: drill.parameters for name, drill in drills.items()}
    banner = _banner(drills[lead])
    return Content(runs, lead, banner, sections, subject, cases=cases, harms=ranking.heats)


def _banner(drill: Drill) -> list[tuple[str, object]]:
    figures, keys = drill.summary(), ("delivery_rate", "wrong", "mean_stretch", "max_stretch")
    return [
        ("packets", figures["packets"]),
        ("cut off", figures["packets"] - figures["connected"]),
        *((HEADINGS[key], cell(figures, key)) for key in keys),
        (HEADINGS["max_header_bytes"], f"{figures['max_header_bytes']:,} B"),
    ]


def _distributions(drills: Mapping[str, Drill]) -> str:
    keys = "".join(
        f'<li><i style="background:{look.colour}"></i>{as_html(name)}</li>'
        for name, look in drill_styles(drills).items()
    )
    plots = "".join(
        markup.picture(plot_without_legend(drills, kind), f"The distribution of {what}")
        for kind, what in (("stretch", "stretch"), ("header", "headers"), ("table", "tables"))
        if kind != "table" or any(drill.table_sizes for drill in drills.values())
    )
    return markup.section(
        "Distributions",
        "Stretch is a walk's cost over the shortest distance that the failures leave. A curve"
        " that ends below 100% belongs to a scheme that dropped packets. A band is a 95% interval.",
        f'<ul class="keys">{keys}</ul><div class="plots">{plots}</div>',
    )
