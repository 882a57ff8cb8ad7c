"""The report of a drill or a comparison."""

from collections.abc import Mapping, Sequence

from ftroute._drills.comparison import drill_tables
from ftroute._drills.conditions import conditions
from ftroute._drills.measured import MeasuredDrill, live_standings
from ftroute._drills.results import Drill, have_same_packets
from ftroute._drills.standings import drill_standings
from ftroute._drills.tables import HEADINGS, cell
from ftroute._graph.indexed import IndexedGraph
from ftroute._network.router import Router
from ftroute._reports import markup
from ftroute._reports.cases import case_sections, drill_cases
from ftroute._reports.comparing import line_keys, marks_of, schemes_section, standings_section
from ftroute._reports.content import Content
from ftroute._reports.drill_openings import drill_opening, live_opening
from ftroute._reports.drill_plots import drill_styles
from ftroute._reports.harm import rank_links
from ftroute._reports.plots import plot_without_legend
from ftroute._results.table import Table
from ftroute._tables.schemes import SCHEMES

_CONDITIONS = (
    *("topology", "failures", "model", "pairs", "ttl", "seed"),
    *("failed_links", "failed_nodes", "forbidden", "forbidden_nodes"),
)


def lead_of(drills: Mapping[str, Drill]) -> str:
    """The run to feature: the first of ftroute's own schemes, or else the first of all."""
    return min(drills, key=lambda name: drills[name].parameters.get("scheme") not in SCHEMES)


def drill_content(
    drills: Mapping[str, Drill], graph: IndexedGraph, router: Router | None
) -> Content:
    """`router` is that of the run which `lead_of` picks, or None if it cannot be built again."""
    lead = lead_of(drills)
    cases, ranking = drill_cases(drills, lead), rank_links(drills[lead], lead, graph, router)
    runs = {name: drill.parameters for name, drill in drills.items()}
    opening, by_set = [], []
    marks: dict[tuple[str, str], str] = {}
    live = {name: x for name, x in drills.items() if isinstance(x, MeasuredDrill)}
    if len(live) == len(drills):
        summary, banner = live_opening(live), _live_banner(live[lead])
        if len(live) > 1:
            opening += [standings_section(live_standings(live)), schemes_section(runs)]
    else:
        groups = _alike(drills)
        summary, banner = drill_opening(groups), _banner(drills[lead])
        opening += [markup.table(_conditions_table(groups))] if len(groups) > 1 else []
        for group in (x for x in groups if len(x) > 1):
            standings, given = drill_standings(group), next(iter(group.values())).parameters
            if len(groups) > 1:
                by_set.append(standings_section(standings, f"with {conditions(given)}"))
            else:
                opening.append(standings_section(standings))
            marks |= marks_of(standings)
        schemes = {x.get("scheme", name): x for name, x in runs.items()} if groups[1:] else runs
        opening += [schemes_section(schemes)] if len(schemes) > 1 else []
    figures, *differences = drill_tables(drills, lead)
    sections = [markup.table(figures, marks=marks), *map(markup.table, differences), *by_set]
    sections += [_distributions(drills), *case_sections("Worst cases", cases, first=1)]
    if ranking.table.rows:
        sections.append(markup.table(ranking.table, "link", range(len(ranking.table.rows))))
    return Content(
        runs, lead, summary, banner, sections, opening=opening, cases=cases, harms=ranking.heats
    )


def _alike(drills: Mapping[str, Drill]) -> list[dict[str, Drill]]:
    """The drills in groups that can be compared, having the same packets and failures."""
    groups: list[dict[str, Drill]] = []
    for name, drill in drills.items():
        for group in groups:
            first = next(iter(group.values()))
            is_alike = all(first.parameters.get(x) == drill.parameters.get(x) for x in _CONDITIONS)
            if is_alike and have_same_packets(first, drill):
                group[name] = drill
                break
        else:
            groups.append({name: drill})
    return groups


def _conditions_table(groups: Sequence[Mapping[str, Drill]]) -> Table:
    rows = [(", ".join(x), conditions(next(iter(x.values())).parameters)) for x in groups]
    return Table("What each drill met", ("drill", "sent with"), rows)


def _banner(drill: Drill) -> list[tuple[str, object]]:
    figures, keys = drill.summary(), ("delivery_rate", "wrong", "mean_stretch", "max_stretch")
    return [
        ("packets", figures["packets"]),
        ("cut off", figures["packets"] - figures["connected"]),
        *[("expired", figures["expired"])] * bool(drill.parameters.get("ttl")),
        *((HEADINGS[key], cell(figures, key)) for key in keys),
        (HEADINGS["max_header_bytes"], f"{figures['max_header_bytes']:,} B"),
    ]


def _live_banner(drill: MeasuredDrill) -> list[tuple[str, object]]:
    figures, outage = drill.live, drill.live["mean_outage_ms"]
    return [
        *([] if outage is None else [("mean outage", f"{outage:,.1f} ms")]),
        ("pairs", figures["pairs"]),
        ("cut off", figures["pairs"] - figures["connected_pairs"]),
        ("reached", figures["reached_pairs"]),
        *((HEADINGS[key], cell(figures, key)) for key in ("wrong", "mean_stretch", "max_stretch")),
    ]


def _distributions(drills: Mapping[str, Drill]) -> str:
    plots = "".join(
        markup.picture(plot_without_legend(drills, kind), f"The distribution of {what}")
        for kind, what in (("stretch", "stretch"), ("header", "headers"), ("table", "tables"))
        if kind != "table" or any(drill.table_sizes for drill in drills.values())
    )
    return markup.section(
        "Distributions",
        "Stretch is a walk's cost over the shortest distance that the failures leave. A curve"
        " that ends below 100% belongs to a scheme that dropped packets. A band is a 95% interval.",
        f'{line_keys(drill_styles(drills))}<div class="plots">{plots}</div>',
    )
