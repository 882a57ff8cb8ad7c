"""One self-contained HTML page about any kind of result."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx
from matplotlib.figure import Figure

from ftroute import __version__
from ftroute._errors import ParameterError
from ftroute._files import write_atomically
from ftroute._graph.indexed import IndexedGraph
from ftroute._graph.two_way import undirected
from ftroute._impact.results import Impact, model_of
from ftroute._network.build import build_network
from ftroute._network.network import Network
from ftroute._network.router import Router, engine_of
from ftroute._network.settings import settings_among
from ftroute._network.trace import Trace, journey_of
from ftroute._planning.assessment import Assessment
from ftroute._planning.difference import Difference
from ftroute._reports import markup
from ftroute._reports.content import Content
from ftroute._reports.drill_page import drill_content, lead_of
from ftroute._reports.impact_page import impact_content
from ftroute._reports.packet_page import trace_content, verification_content
from ftroute._reports.replay import replay_data
from ftroute._reports.results import PacketResults, ScenarioResults, forbidden_in, named_drills
from ftroute._reports.scenario_page import scenario_content
from ftroute._results.cells import to_bytes, to_json
from ftroute._results.table import Table, as_html
from ftroute._rivals import ROUTERS, build_router
from ftroute._tables.schemes import SCHEMES
from ftroute._verify.results import Verification
from ftroute._wording import counted

_UNSAID = ("version", "description")
_Single = Trace | Impact | Difference
Reportable = PacketResults | Verification | Assessment | _Single | Mapping[str, _Single]


def write_report(
    results: Reportable,
    path: str | os.PathLike[str],
    network: Router | nx.Graph[Any],
    *,
    title: str | None = None,
    tables: Iterable[Table] = (),
    figures: Mapping[str, Figure] | None = None,
) -> None:
    """Write a page that works offline: a map, packets replayed hop by hop, plots and tables.

    Parameters
    ----------
    results
        What `drill`, `compare`, `run_scenario`, `compare_scenario`, `sweep_scenario`, `verify`,
        `assess`, `impact`, `difference` or `Network.route` returned; or several of one of the last
        three, each under a name.
    network
        The network that they were measured on, or its graph. A scheme of ftroute's own whose
        network is not given is built again, to replay its headers.
    title
        By default the topology's name, or the scenario's title.
    tables
        Tables of your own to add, each a `Table`.
    figures
        Matplotlib figures of your own to add, each under its title.

    Examples
    --------
    >>> import ftroute
    >>> network = ftroute.build_network(ftroute.load_topology("topozoo/Abilene"))
    >>> ftroute.write_report(ftroute.drill(network), "abilene.html", network)
    """
    graph = network.graph if isinstance(network, Router) else undirected(network)
    indexed = engine_of(network).graph if isinstance(network, Router) else IndexedGraph(graph)
    own = [markup.table(_checked(table)) for table in tables]
    for name, figure in (figures or {}).items():
        if not isinstance(figure, Figure):
            raise ParameterError("each of figures must be a matplotlib Figure, under its title")
        own.append(markup.section(name, "", markup.picture(figure, name)))
    content, networks = _content(results, network, graph, indexed)
    counted_in = indexed
    if content.changes is not None:
        # The map has every node and link from before the change and from after it.
        after, before = (model_of(result).router.graph for _, result, _ in content.loads[:2])
        counted_in = IndexedGraph(nx.restricted_view(after, content.changes.removed_nodes, ()))
        graph = nx.compose(before, after)
        indexed = IndexedGraph(graph)
    parameters = content.runs[content.lead]
    title = title or content.title or markup.short_title(parameters.get("topology") or "Network")
    given = {key: value for key, value in parameters.items() if value not in (None, [], "")}
    settings = ", ".join(f"{key} = {value}" for key, value in given.items() if key not in _UNSAID)
    whose = f"figures of {content.lead}" if len(content.runs) > 1 else content.lead
    subject = subtitle(counted_in, whose, parameters, content.subject)
    body = [
        markup.header(title, subject, markup.tiles(content.banner), content.summary),
        *content.opening,
        markup.asset("player.html"),
        *own,
        *content.sections,
        f"<footer>Made by ftroute {__version__}. {as_html(settings)}</footer>",
    ]
    data = to_json(replay_data(graph, indexed, content, networks))
    script = "".join(map(markup.asset, ("moments.js", "report.js", "print.js")))
    page = markup.document(title, "\n".join(body), data, script)
    write_atomically(path, to_bytes(page))


def _content(
    results: object, given: object, graph: nx.Graph[Any], indexed: IndexedGraph
) -> tuple[Content, Mapping[str, Network]]:
    """What the page shows, and the networks whose headers it replays."""
    named: dict[Any, Any] = dict(results) if isinstance(results, Mapping) else {}
    if isinstance(results, Trace):
        named = {"Packet": results}
    elif isinstance(results, Impact | Difference):
        last = results if isinstance(results, Impact) else results.after
        named = {last.parameters["scheme"]: results}
    kinds = set(map(type, named.values()))
    if kinds == {Impact}:
        results = Assessment(named)
    elif kinds == {Difference}:
        results = Assessment({name: each.after for name, each in named.items()}, named)
    if isinstance(results, Assessment):
        _check_sides(results, indexed)
        return impact_content(results), {}
    if kinds == {Trace}:
        if not isinstance(given, Network) or any(
            journey_of(x).flight.graph is not indexed for x in named.values()
        ):
            raise ParameterError("a packet's report needs the network that routed it")
        return trace_content(named, given), {given.name: given}
    if isinstance(results, Verification):
        name = results.parameters["scheme"]
        networks = _networks(given, graph, {name: results.parameters})
        if not (router := networks.get(name) or _rival(given, graph, results.parameters)):
            raise ParameterError(f"this report needs {name} itself, to replay its worst cases")
        return verification_content(results, router), networks
    if isinstance(results, ScenarioResults):
        content = scenario_content(results, indexed)
        return content, _networks(given, graph, content.runs)
    drills = named_drills(results)
    networks = _networks(given, graph, {name: drill.parameters for name, drill in drills.items()})
    lead = lead_of(drills)
    router = networks.get(lead) or _rival(given, graph, drills[lead].parameters)
    return drill_content(drills, indexed, router), networks


def _check_sides(assessment: Assessment, graph: IndexedGraph) -> None:
    """Refuse a graph that is neither the one from before the change nor the one from after."""
    sides = [assessment.results.values(), [x.before for x in assessment.differences.values()]]
    if not any(
        side and all(model_of(x).graph.links == graph.links for x in side) for side in sides
    ):
        raise ParameterError("an impact's report needs the network, or graph, that it is of")


def _rival(given: object, graph: nx.Graph[Any], parameters: Mapping[str, Any]) -> Router | None:
    scheme = parameters.get("scheme")
    if isinstance(given, Router) and given.name == scheme:
        return given
    if scheme not in ROUTERS or scheme in SCHEMES:
        return None
    settings: dict[str, Any] = {"f": 0} | settings_among(parameters)
    return build_router(settings.pop("scheme"), graph, **settings)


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
            settings = settings_among(parameters)
            fitting = [x for x in built if engine_of(x).stands_for(settings, routers=False)]
            if not fitting:
                fitting = [build_network(graph, **settings)]
                built += fitting
            networks[run] = fitting[0]
    return networks


def subtitle(graph: IndexedGraph, scheme: str, parameters: Mapping[str, Any], subject: str) -> str:
    sizes = "".join(f", {key} = {parameters[key]}" for key in "fk" if key in parameters)
    parts = [
        f"{counted(len(graph.nodes), 'node')}, {counted(len(graph.keys), 'link')}",
        scheme + sizes,
        subject,
    ]
    if barred := graph.failed_links(*forbidden_in(parameters)):
        parts.append(f"{counted(len(barred), 'link')} forbidden")
    return " · ".join(filter(None, parts))
