"""One self-contained HTML page about a drill, a comparison or a scenario."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx

from ftroute import __version__
from ftroute._drills.results import Drill
from ftroute._drills.scenarios.check import ScenarioResult
from ftroute._errors import ParameterError
from ftroute._files import write_atomically
from ftroute._network.build import build_network
from ftroute._network.network import Network
from ftroute._network.parts import SETTINGS
from ftroute._network.router import Router
from ftroute._reports import markup
from ftroute._reports.cases import Case, drill_cases, scenario_cases
from ftroute._reports.cells import to_bytes, to_json
from ftroute._reports.harm import EXPLANATION, LinkHarm, harmful_links
from ftroute._reports.plots import COLOURS, draw
from ftroute._reports.replay import replay_data
from ftroute._reports.results import Results, forbidden_in, named_drills
from ftroute._reports.tables import Table, comparison_table, event_table, link_name, scenario_tables
from ftroute._tables.schemes import SCHEMES
from ftroute._topology.draft import counted
from ftroute._topology.indexed import IndexedGraph

_HARMFUL_LINKS = 10


def write_report(
    results: Results,
    path: str | os.PathLike[str],
    network: Router | nx.Graph[Any],
    *,
    title: str | None = None,
    tables: Iterable[Table] = (),
) -> None:
    """Write a page that works offline: a map, packets replayed hop by hop, plots and tables.

    Parameters
    ----------
    results
        What `drill`, `compare` or `run_scenario` returned.
    network
        The network that they were measured on, or its graph. A scheme of ftroute's own whose
        network is not given is built again, to replay its headers.
    title
        By default the topology's name, or the scenario's title.
    tables
        Tables of your own to add, each a `Table`.

    Examples
    --------
    >>> import ftroute
    >>> network = ftroute.build_network(ftroute.load_topology("topozoo/Abilene"))
    >>> ftroute.write_report(ftroute.drill(network), "abilene.html", network)
    """
    graph = network.graph if isinstance(network, Router) else network
    indexed = network._indexed if isinstance(network, Router) else IndexedGraph(graph)
    own = [markup.table(_checked(table)) for table in tables]
    harms: list[LinkHarm] = []
    if isinstance(results, ScenarioResult):
        lead = str(results.parameters.get("scheme", "scenario"))
        runs, title = {lead: results.parameters}, title or results.scenario.title
        cases = scenario_cases(results, indexed, lead)
        tiles, sections = _scenario_tiles(results), _scenario_sections(results)
    else:
        drills = named_drills(results)
        runs = {name: drill.parameters for name, drill in drills.items()}
        lead = min(runs, key=lambda name: runs[name].get("scheme") not in SCHEMES)
        cases, harms = drill_cases(drills, lead), harmful_links(drills[lead], indexed)
        tiles = _drill_tiles(drills[lead])
        sections = _drill_sections(drills, lead, cases, harms, indexed)
    networks = _networks(network, graph, runs)
    data = replay_data(graph, indexed, cases, harms, networks, runs)
    if not title:
        title = str(runs[lead].get("topology") or "Drill")
        title = os.path.basename(title) if os.path.isfile(title) else title
    given = {key: value for key, value in runs[lead].items() if value not in (None, [])}
    settings = ", ".join(f"{key} = {value}" for key, value in given.items() if key != "version")
    body = [
        f"<header><div><h1>{markup.text(title)}</h1>",
        f"<p>{markup.text(_subtitle(indexed, lead, runs[lead]))}</p></div>{tiles}</header>",
        markup.asset("player.html"),
        *own,
        *sections,
        f"<footer>Made by ftroute {__version__}. {markup.text(settings)}</footer>",
    ]
    write_atomically(path, to_bytes(markup.document(title, "\n".join(body), to_json(data))))


def _checked(table: Table) -> Table:
    if not isinstance(table, Table) or any(len(row) != len(table.columns) for row in table.rows):
        raise ParameterError("each of tables must be a Table with one cell for each column")
    return table


def _networks(
    given: object, graph: nx.Graph[Any], runs: Mapping[str, Mapping[str, Any]]
) -> dict[str, Network]:
    """The network of each run that had one. Runs with the same settings share it."""
    built = [given] if isinstance(given, Network) else []
    networks = {}
    for run, parameters in runs.items():
        if parameters.get("scheme") in SCHEMES and "hierarchy" in parameters:
            settings = {name: parameters[name] for name in SETTINGS if name in parameters}
            if not (fitting := [x for x in built if settings.items() <= x._settings().items()]):
                fitting = [build_network(graph, seed=parameters.get("seed", 0), **settings)]
                built += fitting
            networks[run] = fitting[0]
    return networks


def _subtitle(graph: IndexedGraph, scheme: str, parameters: Mapping[str, Any]) -> str:
    sizes = "".join(f", {key} = {parameters[key]}" for key in "fk" if key in parameters)
    parts = [
        f"{counted(len(graph.nodes), 'node')}, {counted(len(graph.keys), 'link')}",
        scheme + sizes,
    ]
    if (failures := parameters.get("failures")) is not None:
        model = f" ({parameters['model']})" if parameters.get("model") else ""
        parts.append(f"{counted(failures, 'failure')} per packet{model}")
    if barred := graph.failed_links(*forbidden_in(parameters)):
        parts.append(f"{counted(len(barred), 'link')} forbidden")
    return " · ".join(parts)


def _drill_tiles(drill: Drill) -> str:
    figures = drill.summary()
    return markup.tiles(
        [
            ("delivered", figures["delivered"]),
            ("cut off", figures["packets"] - figures["connected"]),
            *([("gave up", figures["gave_up"])] if figures["gave_up"] else []),
            ("wrong", figures["wrong"]),
            ("mean stretch", figures["mean_stretch"]),
            ("worst stretch", figures["max_stretch"]),
            ("largest header", f"{figures['max_header_bytes']:,} B"),
        ]
    )


def _drill_sections(
    drills: Mapping[str, Drill],
    lead: str,
    cases: Sequence[Case],
    harms: Sequence[LinkHarm],
    graph: IndexedGraph,
) -> list[str]:
    keys = "".join(
        f'<li><i style="background:{colour}"></i>{markup.text(name)}</li>'
        for name, colour in zip(drills, itertools.cycle(COLOURS))
    )
    plots = "".join(
        markup.picture(draw(drills, kind, "svg", legend=False), f"The distribution of {what}")
        for kind, what in (("stretch", "stretch"), ("header", "headers"), ("table", "tables"))
    )
    sections = [
        markup.table(comparison_table(drills)),
        markup.section(
            "Distributions",
            "Stretch is a walk's cost over the shortest distance that the failures leave. A curve"
            " that ends below 100% belongs to a scheme that dropped packets.",
            f'<ul class="keys">{keys}</ul><div class="plots">{plots}</div>',
        ),
    ]
    if cases[1:]:
        shows = [("case", i) for i in range(1, len(cases))]
        sections.append(markup.table(_worst_cases(cases[1:]), shows))
    if harms := harms[:_HARMFUL_LINKS]:
        shows = [("link", i) for i in range(len(harms))]
        sections.append(markup.table(_harmful_links(harms, graph, lead), shows))
    return sections


def _worst_cases(cases: Sequence[Case]) -> Table:
    rows = [
        (
            *(case.why, case.scheme, f"{packet.source} → {packet.target}"),
            ", ".join(map(link_name, packet.failed[:6])) + ", …" * (len(packet.failed) > 6),
            *(packet.fault or packet.outcome, len(packet.links)),
            *(packet.stretch, packet.max_header_bytes),
        )
        for case in cases
        for packet in [case.packet]
    ]
    columns = ("why", "scheme", "packet", "failed links", "outcome", "hops", "stretch", "header")
    return Table("Worst cases", columns, rows)


def _harmful_links(harms: Sequence[LinkHarm], graph: IndexedGraph, scheme: str) -> Table:
    rows = [
        (link_name(graph.links[x.link]), f"{x.share:.1%}", x.packets, x.undelivered, x.crossings)
        for x in harms
    ]
    columns = ("link", "share of harm", "packets hit", "not delivered", "crossings while up")
    return Table("The links that matter most", columns, rows, f"Under {scheme}. {EXPLANATION}")


def _scenario_tiles(result: ScenarioResult) -> str:
    flows, checks = result.summary()["flows"].values(), result.checks
    return markup.tiles(
        [
            ("verdict", "passed" if result.passed else "failed"),
            ("expectations met", f"{sum(check.met for check in checks)} of {len(checks)}"),
            *((name, sum(flow[name] for flow in flows)) for name in ("delivered", "lost")),
            ("longest outage", f"{max(flow['outage'] for flow in flows) * 1000:,.10g} ms"),
        ]
    )


def _scenario_sections(result: ScenarioResult) -> list[str]:
    plot = markup.picture(draw(result, "timeline", "svg"), "Each flow's latency over time")
    tables = [*scenario_tables(result), event_table(result.scenario)]
    return [markup.section("Timeline", "", plot), *(markup.table(x) for x in tables if x.rows)]
