"""The answers to the page's requests, with no web in them."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx

from ftroute._arguments import look_up, whole_number
from ftroute._drills.compare import usual_schemes
from ftroute._drills.judge import send
from ftroute._drills.pairs import Demands
from ftroute._errors import ParameterError
from ftroute._explore.choice import read_changes, read_choice, some
from ftroute._explore.scenario import scenario_text
from ftroute._failures.risks import KINDS
from ftroute._impact.analysis import impact, window_of
from ftroute._impact.attributes import Setting
from ftroute._impact.estimate import fit
from ftroute._impact.results import Impact
from ftroute._impact.traffic import choose_traffic
from ftroute._limits import check_limit
from ftroute._network.network import Network
from ftroute._network.router import Router, check_router, notices_of
from ftroute._planning.difference import difference
from ftroute._planning.editor import Editor
from ftroute._reports import impact_tables, markup
from ftroute._reports.cases import Exhibit
from ftroute._reports.impact_changes import change_tables
from ftroute._reports.page import short_title, subtitle
from ftroute._reports.replay import MOST_NODES, Replay
from ftroute._results.cells import to_json
from ftroute._rivals import ROUTERS, build_router
from ftroute._topology.indexed import Link, Node

Request = Mapping[str, Any]
_Down = tuple[list[Link], list[Node]]

# How long the loads may take to work out at first, and a search for the worst sets.
_LOAD_SECONDS, _SEARCH_SECONDS = 3.0, 15.0
_WORST_SETS = 5
_SCRIPTS = ("names.js", "history.js", "planning.js", "explore.js")


def _own_part(router: Router, down: _Down) -> _Down:
    """A link may be only in the network before a change, or only in the one after.

    A LAN is no router, so it goes down as its links.
    """
    graph, (links, nodes) = router._indexed, down
    lans = [node for node in nodes if graph.node_number(node) in graph.lans]
    own = graph.failed_links([link for link in links if router.graph.has_edge(*link)], lans)
    return graph.named(own), [node for node in nodes if node not in lans]


def check_size(graph: nx.Graph[Any]) -> None:
    check_limit("the topology", len(graph), MOST_NODES, "nodes on a map")
    if len(graph) < 2:
        raise ParameterError("there must be two nodes for a packet to go between")


@dataclass(frozen=True)
class _Changed:
    """The network with the page's changes, under one scheme."""

    request: str
    router: Router
    done: list[str]
    added: list[Link]
    loads: Impact
    replay: Replay


class Explorer:
    """Hold `lock` while calling any method. A long search lets go of it now and then.

    `topology` and `reading` are for a scenario file: the topology's name, and how it was read.
    """

    def __init__(
        self,
        network: Network,
        demands: Demands | str | None,
        capacity: Setting,
        rivals: Iterable[Router],
        topology: str,
        reading: Mapping[str, Any],
    ) -> None:
        graph = self._graph = network._indexed
        self._network, self._topology, self._reading = network, topology, reading
        self._demands, self._capacity = demands, capacity
        # A mistake should show now, and not at the first look at the loads.
        self._editor = Editor(network.graph, capacity)
        choose_traffic(graph, network.graph.graph, demands, sample=1)
        self._routers: dict[str, Router] = {network.name: network}
        for rival in rivals:
            check_router(rival, "explore")
            if rival._indexed.links != graph.links:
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
        title = short_title(self._topology or "Network")
        heading = markup.header(title, subtitle(graph, network.name, network._built_with, ""))
        body = heading + markup.asset("explore.html", __package__) + markup.asset("player.html")
        script = "".join(markup.asset(name, __package__) for name in _SCRIPTS)
        return markup.document(title, body, to_json(data), script, is_served=True)

    def _far_pair(self) -> list[int]:
        """Something to look at when the page opens."""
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
        settings = dict(self._network._built_with)
        del settings["scheme"]
        return build_router(self._classes.get(name) or name, graph, **settings)

    def _with_changes(self, request: Request) -> _Changed | None:
        """The last one is kept, since most clicks leave the changes as they are."""
        if not (changes := read_changes(request, self._graph)):
            return None
        name = self._router(request.get("scheme")).name
        key = to_json([name, request["changes"]])
        if self._changed is None or self._changed.request != key:
            editor, done = changes.applied(self._network.graph, self._capacity)
            router = self._build(name, editor.graph)
            loads = self._impact(router, 0, "links", _LOAD_SECONDS)
            replay = Replay(router._indexed, self._graph.nodes, {}, {})
            # The page knows the old links by their numbers, and the new ones as following those.
            places = {link: place for place, link in enumerate(self._graph.links)}
            for place, (u, v, link_key) in enumerate(editor.added, len(places)):
                places[u, v, link_key] = places[v, u, link_key] = place
            replay.links = {i: places[link] for i, link in enumerate(router._indexed.links)}
            self._changed = _Changed(key, router, done, editor.added, loads, replay)
        return self._changed

    def packet(self, request: Request) -> dict[str, Any]:
        """The chosen packet, under our scheme and any `rival`; and any trees the page lacks."""
        graph, choice, own = self._graph, read_choice(request, self._graph), self._network.name
        down = graph.failed_links(choice.failed, choice.failed_nodes)
        barred = graph.failed_links(choice.forbidden, choice.forbidden_nodes)
        ends, names = (choice.source, choice.target), (own, request.get("rival") or own)
        packets = {}
        for name in names:
            packets[name] = send(self._router(name), ends, down, barred)
        case = self._replay.case(Exhibit("", own, packets, tuple(barred)))
        trees = self._replay.trees
        parts = ([*x.get("hops", ()), *x.get("repairs", {}).values()] for x in case["walks"])
        wanted = {part["tree"] for each in parts for part in each}
        had = some(request, "trees", list(range(len(trees))))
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
            self._loads[router.name] = self._impact(router, 0, "links", _LOAD_SECONDS)

        def shown(replay: Replay, result: Impact) -> dict[str, Any]:
            graph = result._model.graph
            links = graph.named(graph.failed_links(*_own_part(result._model.router, down)))
            return replay.load(result, result.under(links)) | {"notices": result.notices}

        before = shown(self._replay, self._loads[router.name])
        if not (changed := self._with_changes(request)):
            return before
        after = shown(changed.replay, changed.loads)
        return after | {"before": before["facts"], "notices": [*changed.done, *after["notices"]]}

    def _down(self, request: Request) -> _Down:
        graph, changed = self._graph, self._with_changes(request)
        links = graph.links + (changed.added if changed else [])
        return some(request, "failed", links), some(request, "failedNodes", graph.nodes)

    def worst(self, request: Request) -> dict[str, Any]:
        """The worst sets of up to so many `failures` of a `model`, under a `scheme`.

        They fail on top of what has failed already. With `changes`, it compares before and after.
        """
        router, down = self._router(request.get("scheme")), self._down(request)
        model = look_up("model", request.get("model"), {kind: kind for kind in KINDS})
        failures = whole_number("failures", request.get("failures"), 1, 3)
        result = self._impact(router, failures, model, _SEARCH_SECONDS, down)
        replay = self._replay
        listings: list[impact_tables.SetTable] = []
        if changed := self._with_changes(request):
            before, replay = result, changed.replay
            result = self._impact(changed.router, failures, model, _SEARCH_SECONDS, down)
            tables = change_tables({router.name: difference(before, result)}, _WORST_SETS)
            listings += map(impact_tables.SetTable, tables)
        verdict = result.verdict() if any(down) else None
        if verdict and verdict.sets:
            listings.append(impact_tables.verdict_listing(result, verdict, _WORST_SETS))
        listings += impact_tables.impact_listings({router.name: result}, _WORST_SETS, _WORST_SETS)
        return {
            "verdict": verdict and {"status": verdict.status, "sentence": verdict.sentence},
            "subject": impact_tables.subject_of(result),
            "notices": result.notices,
            "tables": [self._listing(each, replay) for each in listings],
        }

    def _listing(self, listing: impact_tables.SetTable, replay: Replay) -> dict[str, Any]:
        choices = [
            {
                "failed": [] if each.failed_nodes else replay.places(each.failed),
                "failedNodes": list(map(self._graph.node_number, each.failed_nodes)),
            }
            for each in listing.sets
        ]
        return {
            "html": markup.table(listing.table, "load", range(len(choices))),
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

    def _impact(
        self, router: Router, failures: int, model: str, seconds: float, down: _Down = ([], [])
    ) -> Impact:
        links, nodes = _own_part(router, down)
        window = window_of(router._indexed, links, nodes)
        return impact(
            router,
            self._demands,
            failures,
            failed=links,
            failed_nodes=nodes,
            model=model,
            # A changed topology has its capacities written in.
            capacity=self._capacity if router in self._routers.values() else None,
            availability=False,
            limit=False,
            progress=self._give_way,
            **fit(router, self._demands, failures, model, seconds, window),
        )

    def _give_way(self, *_: object) -> None:
        self.lock.release()
        time.sleep(0.001)
        self.lock.acquire()
