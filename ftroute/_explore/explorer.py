"""The answers to the page's requests. `server.py` does the HTTP."""

from __future__ import annotations

import hashlib
import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx

from ftroute._arguments import look_up, whole_number
from ftroute._drills.compare import usual_schemes
from ftroute._drills.judge import send
from ftroute._errors import ParameterError
from ftroute._explore.choice import list_field, read_changes, read_choice, text_field
from ftroute._explore.scenario import scenario_text
from ftroute._failures.risks import KINDS
from ftroute._graph.selection import Selection
from ftroute._impact.attributes import LinkValue
from ftroute._impact.results import Impact, model_of
from ftroute._limits import check_limit
from ftroute._network.network import Network
from ftroute._network.router import Router, check_router, engine_of, notices_of
from ftroute._notation.rates import unit_name
from ftroute._planning.assessment import lead_result, verdict_summaries
from ftroute._planning.editor import Editor
from ftroute._planning.study import Study, analyse
from ftroute._reports import impact_tables, markup
from ftroute._reports.cases import ReplayCase
from ftroute._reports.impact_page import assessment_tables
from ftroute._reports.page import subtitle
from ftroute._reports.replay import MOST_NODES, Replay
from ftroute._reports.verdicts import verdict_html
from ftroute._results.cells import to_json
from ftroute._rivals import ROUTERS, build_router
from ftroute._traffic.pairs import Demands

Request = Mapping[str, Any]

# How long the loads may take to work out at first, and a search for the worst sets.
_LOAD_SECONDS, _SEARCH_SECONDS = 3.0, 15.0
_WORST_SETS = 5
_SCRIPTS = ("names.js", "planning.js", "link.js", "history.js", "explore.js")


def check_map_size(graph: nx.Graph[Any]) -> None:
    check_limit("the topology", len(graph), MOST_NODES, "nodes on a map")
    if len(graph) < 2:
        raise ParameterError("there must be two nodes for a packet to go between")


@dataclass(frozen=True)
class _Changed:
    """The network with the page's changes, under one scheme."""

    request: str
    router: Router
    study: Study
    loads: Impact
    replay: Replay


class Explorer:
    """The map's state. Hold `lock` while calling any method; a long search releases it at times.

    `topology` and `reading` are for a scenario file: the topology's name, and how it was read.
    """

    def __init__(
        self,
        network: Network,
        demands: Demands | str | None,
        capacity: LinkValue,
        rivals: Iterable[Router],
        topology: str,
        reading: Mapping[str, Any],
    ) -> None:
        engine = engine_of(network)
        graph = self._graph = engine.graph
        self._settings = engine.settings
        self._network, self._topology, self._reading = network, topology, reading
        self._study = Study(network.graph, demands, capacity)
        # A mistake should show now, and not at the first look at the loads.
        self._editor = Editor(network.graph, capacity, demands)
        self._unit = self._editor.scale.unit
        self._routers: dict[str, Router] = {network.name: network}
        for rival in rivals:
            check_router(rival, "explore")
            if engine_of(rival).graph.links != graph.links:
                raise ParameterError(f"{rival.name} was built on another graph")
            self._routers.setdefault(rival.name, rival)
        self._classes = {x: type(each) for x, each in self._routers.items() if x not in ROUTERS}
        self._schemes = dict.fromkeys([*self._routers, *usual_schemes(network.graph)])
        runs = {name: {"scheme": name} for name in self._schemes}
        self._replay = Replay(graph, graph.nodes, {network.name: network}, runs)
        self._loads: dict[str, Impact] = {}
        self._changed: _Changed | None = None
        self.lock = threading.Lock()
        self.page = self._page()

    def _page(self) -> str:
        network, graph = self._network, self._graph
        has_groups = any(
            str(x).casefold() == "srlg" for *_, each in network.graph.edges(data=True) for x in each
        )
        data = self._replay.map(network.graph) | {"schemes": list(self._schemes)}
        data |= {"ends": self._far_pair(), "hasGroups": has_groups, "cases": [], "trees": {}}
        data["settings"] = [self._editor.settings(link) for link in graph.links]
        data |= {"unit": self._unit and unit_name(self._unit)}
        data |= {"writtenUnit": self._editor.written_unit}
        data["basis"] = self._basis(data["settings"])
        title = markup.short_title(self._topology or "Network")
        heading = markup.header(title, subtitle(graph, network.name, self._settings, ""))
        body = heading + markup.asset("explore.html", __package__) + markup.asset("player.html")
        script = "".join(markup.asset(name, __package__) for name in _SCRIPTS)
        return markup.document(title, body, to_json(data), script, is_served=True)

    def _basis(self, link_settings: list[str]) -> str:
        """A digest of what the figures come from, by which a copied link knows another server."""
        (side,) = self._study.sides
        traffic = side.demands or side.graph.graph.get("demands")
        basis = (
            self._graph.links,
            link_settings,
            sorted(self._settings.items()),
            traffic,
            self._unit,
        )
        return hashlib.sha256(ascii(basis).encode()).hexdigest()[:8]

    def _far_pair(self) -> list[int]:
        """Two nodes that are far apart, as the source and target when the page opens."""
        graph = self._graph
        ends = [int(graph.degree.argmax())]
        for _ in range(2):
            reached = graph.search.toward(ends[-1])[0].tolist()
            ends.append(next((x for x in reversed(reached) if x not in graph.lans), reached[-1]))
        return ends[1:] if ends[1] != ends[2] else [0, 1]

    def _router(self, name: object) -> Router:
        look_up("scheme", name, self._schemes)
        if name not in self._routers:
            self._routers[str(name)] = self._build(str(name), self._network.graph)
        return self._routers[str(name)]

    def _build(self, name: str, graph: nx.Graph[Any]) -> Router:
        settings = {key: x for key, x in self._settings.items() if key != "scheme"}
        return build_router(self._classes.get(name) or name, graph, **settings)

    def _with_changes(self, request: Request) -> _Changed | None:
        """The network with the request's changes, if any. It is cached: few clicks alter them."""
        if not (changes := read_changes(request, self._graph, self._unit)):
            return None
        name = self._router(request.get("scheme")).name
        key = to_json([name, request["changes"]])
        if self._changed is None or self._changed.request != key:
            (side,) = self._study.sides
            study = Study(side.graph, side.demands, side.capacity, changes=changes)
            router = self._build(name, study.sides[1].graph)
            # The page knows the old links by their numbers, and the new ones as following those.
            replay = self._replay.for_graph(engine_of(router).graph, study.added)
            self._changed = _Changed(key, router, study, self._calm(study, router), replay)
        return self._changed

    def packet(self, request: Request) -> dict[str, Any]:
        """The chosen packet, under our scheme and any `rival`; and any trees the page lacks."""
        graph, choice, own = self._graph, read_choice(request, self._graph), self._network.name
        down = graph.failed_links(choice.failed, choice.failed_nodes)
        barred = graph.failed_links(choice.forbidden, choice.forbidden_nodes)
        ends, names = (choice.source, choice.target), (own, request.get("rival") or own)
        for engine in (engine_of(self._router(name)) for name in names):
            if not engine.traits.repeats and choice.source != choice.target:
                # This refuses a router that draws at random or keeps state, which has no one way.
                numbers = graph.node_number(choice.source), graph.node_number(choice.target)
                engine.probe(numbers, down + barred, before=None, known=False, is_leaf=True)
        packets = {name: send(self._router(name), ends, down, barred) for name in names}
        case = self._replay.case(ReplayCase("", own, packets, tuple(barred)))
        trees = self._replay.trees
        parts = ([*x.get("hops", ()), *x.get("repairs", {}).values()] for x in case["walks"])
        wanted = {part["tree"] for each in parts for part in each}
        had = list_field(request, "trees", list(range(len(trees))))
        notices = {x: None for name in names for x in notices_of(self._router(name), bool(barred))}
        return {
            "case": case,
            "trees": {tree: trees[tree] for tree in wanted.difference(had)},
            "notices": list(notices),
        }

    def load(self, request: Request) -> dict[str, Any]:
        """Every link's load under the chosen failures and `scheme`, after any `changes`."""
        router, down = self._router(request.get("scheme")), self._down(request)
        if router.name not in self._loads:
            self._loads[router.name] = self._calm(self._study, router)

        def shown(replay: Replay, result: Impact) -> dict[str, Any]:
            model = model_of(result)
            graph, has_link = model.graph, model.router.graph.has_edge
            numbers = graph.failed_links([x for x in down.links if has_link(*x)], down.nodes)
            failed = result.under(graph.named(numbers))
            return replay.load(result, failed) | {"notices": result.notices}

        before = shown(self._replay, self._loads[router.name])
        if not (changed := self._with_changes(request)):
            return before
        after = shown(changed.replay, changed.loads)
        notices = [*changed.study.done, *after["notices"]]
        return after | {"before": before["facts"], "notices": notices}

    def _calm(self, study: Study, router: Router) -> Impact:
        """Analyse the network after any change with nothing down, to ask it for loads later."""
        options = {"failures": 0, "model": "links", "availability": False, "limit": False}
        return analyse(
            study.sides[-1], router, Selection(), _LOAD_SECONDS, progress=self._give_way, **options
        )

    def _down(self, request: Request) -> Selection:
        """The links and routers that the request fails. A LAN is no router, so its links fail."""
        graph, changed = self._graph, self._with_changes(request)
        links = graph.links + (changed.study.added if changed else [])
        nodes = list_field(request, "failedNodes", graph.nodes)
        lans = {node for node in nodes if graph.node_number(node) in graph.lans}
        failed = list_field(request, "failed", links)
        if lans:
            failed += (link for link in links if not lans.isdisjoint(link[:2]))
        return Selection(tuple(failed), tuple(node for node in nodes if node not in lans))

    def worst(self, request: Request) -> dict[str, Any]:
        """The verdict on the sets of up to so many `failures` of a `model`, under a `scheme`.

        They fail on top of what has failed already. With `changes`, it compares before and after.
        """
        router, down = self._router(request.get("scheme")), self._down(request)
        study, routers, replay = self._study, [router], self._replay
        if changed := self._with_changes(request):
            study, routers, replay = changed.study, [router, changed.router], changed.replay
        utilization, loss = text_field(request, "maxUtilization"), text_field(request, "maxLoss")
        try:
            study.check_limits(utilization, loss)
        except ParameterError as error:
            # Here they are fields of the page, and not options.
            raise ParameterError(str(error).replace("--max-", "the limit on ")) from None
        assessment = study.assess(
            [{router.name: each} for each in routers],
            down,
            failures=whole_number("failures", request.get("failures"), 1, 3),
            model=look_up("model", request.get("model"), {kind: kind for kind in KINDS}),
            max_utilization=utilization,
            max_loss=loss,
            availability=False,
            limit=False,
            seconds=_SEARCH_SECONDS,
            progress=self._give_way,
        )
        tables = assessment_tables(assessment, _WORST_SETS, _WORST_SETS)
        return {
            "verdict": dict(verdict_summaries(assessment))[router.name],
            "subject": impact_tables.subject_of(lead_result(assessment)),
            "notices": assessment.notices,
            "tables": [
                {"html": verdict_html(assessment, ""), "choices": []},
                *(self._set_table(each, replay) for each in tables),
            ],
        }

    def _set_table(self, shown: impact_tables.SetTable, replay: Replay) -> dict[str, Any]:
        choices = [
            {
                "failed": [] if each.failed_nodes else replay.places(each.failed),
                "failedNodes": list(map(self._graph.node_number, each.failed_nodes)),
            }
            for each in shown.sets
        ]
        return {
            "html": markup.table(shown.table, "load", range(len(choices))),
            "choices": choices,
        }

    def scenario(self, request: Request) -> dict[str, Any]:
        """The chosen packet and failures as the text of a scenario file."""
        if not self._topology:
            raise ParameterError(
                "this graph has no name, and a scenario file must name its topology"
            )
        if request.get("changes"):
            raise ParameterError("a scenario file cannot hold changes to links; undo them first")
        choice = read_choice(request, self._graph)
        return {"text": scenario_text(self._network, self._topology, self._reading, choice)}

    def _give_way(self, *_: object) -> None:
        """A progress callback that releases `lock` briefly, so that other requests are answered."""
        self.lock.release()
        time.sleep(0.001)
        self.lock.acquire()
