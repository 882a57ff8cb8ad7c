"""What the page's script is given: the map, and each chosen packet hop by hop.

A node or link is given by its *place*, which is its index in the list "nodes" or "links".
"""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from ftroute._graph.indexed import IndexedGraph, Link, Node, Reals
from ftroute._impact.ledger import pressure
from ftroute._impact.model import SetImpact
from ftroute._impact.results import Impact, model_of, survey_of
from ftroute._impact.totals import CUT_PAIRS, FIGURES, LOST
from ftroute._impact.wording import all_down, amount, arc_name, percent
from ftroute._network.network import Network
from ftroute._network.trace import Hop, Trace, journey_of
from ftroute._network.walk import nodes_along
from ftroute._planning.delta import TopologyChanges
from ftroute._reports.cases import ReplayCase
from ftroute._reports.colours import styles
from ftroute._reports.content import Content
from ftroute._reports.impact_tables import peak_word
from ftroute._reports.layout import place_nodes
from ftroute._reports.moments import moments_data
from ftroute._reports.repairs import MOST_REPAIRS, repair, repairing_hops
from ftroute._reports.results import forbidden_in
from ftroute._results.table import figure
from ftroute._switch.wire import read_header
from ftroute._wording import counted

MOST_NODES = 20_000
"""Past this many nodes, the map has only those nearest to the chosen packets."""


def replay_data(
    graph: nx.Graph[Any], indexed: IndexedGraph, content: Content, networks: Mapping[str, Network]
) -> dict[str, Any]:
    """All that a report's map shows."""
    for case in content.cases:
        # This raises, naming the link or node, if the results are from another network.
        indexed.failed_links(case.packet.links, [case.packet.source, case.packet.target])
    shown = _shown(graph, content.cases, indexed.named(link for link, _ in content.harms[:20]))
    replay = Replay(indexed, shown, networks, content.runs)
    places, moments = replay.links, None
    if content.scenarios:
        moments = moments_data(content.scenarios, indexed, replay.nodes, places)
    return replay.map(graph) | {
        "harm": [[places[link], round(heat, 6)] for link, heat in content.harms if link in places],
        "loads": [
            replay.for_graph(model_of(result).graph).load(result, failed) | {"scheme": name}
            for name, result, failed in content.loads
        ],
        "changes": None if content.changes is None else replay.changes(content.changes),
        "cases": [replay.case(case) for case in content.cases],
        "caseNote": content.case_note,
        "trees": replay.trees,
        "moments": moments,
    }


def _shown(graph: nx.Graph[Any], cases: Sequence[ReplayCase], links: list[Link]) -> list[Node]:
    if len(graph) <= MOST_NODES:
        return list(graph)
    packets = [packet for case in cases for packet in case.packets.values()]
    links = links + [link for packet in packets for link in (*packet.links, *packet.failed)]
    ends = [(packet.source, packet.target) for packet in packets] + [link[:2] for link in links]
    needed = list(dict.fromkeys(itertools.chain(*ends))) or [next(iter(graph))]
    around = itertools.chain.from_iterable(nx.bfs_layers(graph, needed))
    return list(itertools.islice(around, max(MOST_NODES, len(needed))))


def _load_facts(result: Impact, totals: Reals, peak: float) -> str:
    """The caption of a load map. `totals` has one failure set's row for each moment of traffic."""
    model = survey_of(result).peak_model
    lost = (totals[:, LOST] * model.step / np.maximum(model.moment_totals, model.step)).max()
    fullest = figure(amount(peak)) if model.capacities is None else percent(peak)
    facts = [
        result.parameters["scheme"],
        f"peak {peak_word(result)} {fullest}",
        f"traffic lost {percent(lost)}",
        f"{counted(int(totals[:, CUT_PAIRS].max()), 'pair')} cut off",
    ]
    facts += [f"each at the worst of {len(totals):,} moments"] * (len(totals) > 1)
    return " · ".join(facts)


def _for_script(heat: float) -> float | str:
    """JSON has no infinity, and a script reads this word as one."""
    return "Infinity" if heat == math.inf else heat


class Replay:
    """Puts packets and loads in the terms of the page's map, which has the nodes `shown`.

    A scheme in `networks` is routed again, for its headers. Any other shows only its walk. `runs`
    has each scheme's parameters.
    """

    def __init__(
        self,
        graph: IndexedGraph,
        shown: list[Node],
        networks: Mapping[str, Network],
        runs: Mapping[str, Mapping[str, Any]],
    ) -> None:
        self.graph, self._networks, self._runs = graph, networks, runs
        self._styles = styles({name: run.get("scheme") for name, run in runs.items()})
        self.nodes = {node: i for i, node in enumerate(shown)}
        inside = (
            i for i, (u, v, _) in enumerate(graph.links) if u in self.nodes and v in self.nodes
        )
        self.links = {link: i for i, link in enumerate(inside)}
        self.trees: list[dict[str, Any]] = []
        self._known_trees: dict[tuple[str, int], tuple[int, dict[Link, list[int]]]] = {}

    def map(self, graph: nx.Graph[Any]) -> dict[str, Any]:
        """The nodes, where to draw them, and the links."""
        shown, is_whole = list(self.nodes), len(self.nodes) == len(graph)
        layout = place_nodes(graph if is_whole else nx.Graph(graph.subgraph(shown)))
        part = "" if is_whole else f" The {len(shown):,} nodes nearest to these packets."
        return {
            "nodes": [
                [str(node), *(float(f"{x:.8g}") for x in layout.positions[node])] for node in shown
            ],
            "links": [
                [self.nodes[u], self.nodes[v], *([str(key)] if key != 0 else [])]
                for u, v, key in self.graph.named(self.links)
            ],
            "lans": [self.nodes[x] for x in shown if self.graph.node_number(x) in self.graph.lans],
            "darkColours": {x.colour: x.dark_colour for x in self._styles.values()},
            "geographic": layout.geographic,
            "note": (layout.note + part).strip(),
        }

    def for_graph(self, graph: IndexedGraph, added: Sequence[Link] = ()) -> Replay:
        """A copy for another graph's link numbers. `added` links are placed after the map's own."""
        if graph is self.graph or graph.links == self.graph.links:
            return self
        places = {self.graph.links[link]: place for link, place in self.links.items()}
        places |= {link: place for place, link in enumerate(added, len(places))}
        places |= {(v, u, key): place for (u, v, key), place in places.items()}
        other = copy.copy(self)
        other.graph = graph
        other.links = {i: places[link] for i, link in enumerate(graph.links) if link in places}
        return other

    def changes(self, changes: TopologyChanges) -> dict[str, list[int]]:
        return {
            "added": self.places(changes.added_links),
            "removed": self.places(changes.removed_links),
            "changed": self.places(each.link for each in changes.changed_links),
            "gone": [self.nodes[x] for x in changes.removed_nodes if x in self.nodes],
        }

    def load(self, result: Impact, failed: SetImpact) -> dict[str, Any]:
        """The load map under one failure set. A link's heat is its busier direction's load.

        That is divided by its capacity, or else by the greatest load. With a series of traffic
        matrices, each link is shown at its own busiest moment.
        """
        model = survey_of(result).peak_model
        totals = next(model.at_each_moment([model_of(result).numbers(failed)]))[1]
        loads = totals[:, :-FIGURES].max(axis=0) * model.step
        pressures = pressure(loads, model.arc_capacities)
        full = 1.0 if model.capacities is not None else loads.max(initial=0) or 1.0
        heat = (pressures.reshape(-1, 2).max(axis=1) / full).round(3)
        heaviest = loads.reshape(-1, 2).max(axis=1)
        busiest = [x for x in np.argsort(-pressures, kind="stable")[:10].tolist() if pressures[x]]
        window = model.window
        dead = *window.named(model.graph)[1], *failed.failed_nodes
        return {
            "title": all_down(model, failed),
            "facts": _load_facts(result, totals, float(pressures.max(initial=0))),
            "failed": self.places([*model.graph.named(window.links), *failed.failed]),
            "failedNodes": [self.nodes[x] for x in dead if x in self.nodes],
            "hasCapacities": model.capacities is not None,
            "heat": self._by_place(list(map(_for_script, heat.tolist()))),
            "amounts": self._by_place([figure(amount(x)) for x in heaviest.tolist()]),
            "busiest": [
                [
                    self.links[arc // 2],
                    arc_name(model.arc(arc)),
                    figure(amount(float(loads[arc]))),
                    _for_script(round(float(pressures[arc] / full), 3)),
                ]
                for arc in busiest
                if arc // 2 in self.links
            ],
        }

    def _by_place(self, values: list[Any]) -> list[Any]:
        """Reorder values from link numbers to places. A place that has no link gets None."""
        placed = [None] * (max(self.links.values(), default=-1) + 1)
        for link, place in self.links.items():
            placed[place] = values[link]
        return placed

    def case(self, case: ReplayCase) -> dict[str, Any]:
        return {
            "why": case.why,
            "scheme": case.scheme,
            "source": self.nodes[case.packet.source],
            "target": self.nodes[case.packet.target],
            "failed": self.places(case.packet.failed),
            "forbidden": self.places(self._forbidden(case, case.scheme)),
            "shortest": case.packet.shortest,
            "walks": [self._walk(case, name) for name in case.packets],
        }

    def _forbidden(self, case: ReplayCase, name: str) -> list[Link]:
        barred = *self.graph.failed_links(*forbidden_in(self._runs[name])), *case.forbidden
        return self.graph.named(barred)

    def places(self, links: Iterable[Link]) -> list[int]:
        return [self.links[i] for i in map(self.graph.link_number, links) if i in self.links]

    def _walk(self, case: ReplayCase, name: str) -> dict[str, Any]:
        packet = case.packets[name]
        links = self.places(packet.links)
        walk: dict[str, Any] = {
            "scheme": name,
            "colour": self._styles[name].colour,
            "outcome": packet.outcome,
            "fault": packet.fault,
            "cost": packet.cost,
            "stretch": packet.stretch,
            "bytes": packet.max_header_bytes,
            "path": [self.nodes[node] for node in nodes_along(packet.source, packet.links)],
            "links": links,
        }
        if network := self._networks.get(name):
            known, barred = bool(self._runs[name].get("known")), self._forbidden(case, name)
            trace = network.route(
                packet.source, packet.target, packet.failed, known, forbidden=barred
            )
            if packet.failed and packet.outcome == "delivered":
                walk["before"] = network.route(packet.source, packet.target, forbidden=barred).cost
            # A packet that met a change on its way, or a live one, may have gone otherwise.
            same = (trace.outcome, self.places(trace.links)) == (packet.outcome, links)
            # A packet whose source and target share no tree has no hops to show.
            if same and (trace.links or trace.hops[0].met):
                walk |= self._hops(name, network, trace, barred)
        return walk

    def _hops(
        self, name: str, network: Network, trace: Trace, barred: Sequence[Link]
    ) -> dict[str, Any]:
        """Each hop; each repair, under the index of its hop; and how `barred` cuts each tree."""
        repairing = repairing_hops(trace)
        repairs = {}
        for i in sorted({i for i in repairing if i is not None})[:MOST_REPAIRS]:
            if (query := journey_of(trace).query(i)).failed:
                tree = self._tree(name, network, query.tree)[0]
                repairs[i] = repair(query, trace.hops[i:], self.graph, self.places) | {"tree": tree}
        hops = [
            self._hop(name, network, hop) | {"repair": i}
            for hop, i in zip(trace.hops, repairing, strict=True)
        ]
        numbers = dict.fromkeys(hop.tree for hop in trace.hops)
        trees = (self._tree(name, network, number) for number in numbers)
        cuts = {tree: [below[link] for link in barred if link in below] for tree, below in trees}
        return {"hops": hops, "repairs": repairs, "forbiddenCuts": cuts}

    def _tree(self, name: str, network: Network, number: int) -> tuple[int, dict[Link, list[int]]]:
        """A tree's place in `trees`, and the range of preorder numbers below each of its links.

        Fragments follow from the ranges, so they are right even if the map lacks some nodes.
        """
        if (name, number) not in self._known_trees:
            uplinks = network.tree(number)
            sizes, below, rows = dict.fromkeys(uplinks, 1), {}, []
            for order, (node, link) in reversed(list(enumerate(uplinks.items()))):
                if link:
                    sizes[link[1] if link[0] == node else link[0]] += sizes[node]
                    below[link] = [order, order + sizes[node]]
                if node in self.nodes:
                    rows.append([order, self.nodes[node], *self.places([link] if link else [])])
            self._known_trees[name, number] = len(self.trees), below
            self.trees.append({"size": len(uplinks), "rows": rows})
        return self._known_trees[name, number]

    def _hop(self, name: str, network: Network, hop: Hop) -> dict[str, Any]:
        tree, below = self._tree(name, network, hop.tree)
        header = read_header(hop.header)
        labels = [
            {"link": place, "bytes": len(label)}
            for label in header.labels
            for place in self.places(filter(None, [network.link_of(header.tree_of_labels, label)]))
        ]
        return {
            "tree": tree,
            "cuts": [below[link] for link in hop.carried if link in below],
            "number": hop.tree,
            "port": hop.port,
            "met": self.places(hop.met),
            "labels": labels,
            "recovery": self.places(hop.recovery),
            "presumed": [self.nodes[node] for node in hop.presumed if node in self.nodes],
            "planned": bool(hop.plans),
            "returning": hop.returning,
            "bytes": len(hop.header),
        }
