"""Decide when to build afresh, and build on what is there."""

import logging
import statistics
from collections.abc import Mapping
from typing import Any

import networkx as nx

import ftroute
from ftroute._internal.networks import Link, Node
from ftroute_controller._control.cabling import check_cabling
from ftroute_controller._control.view import View
from ftroute_controller._limits import check_network
from ftroute_controller._plan.wiring import Cable, Wiring

_log = logging.getLogger("ftroute.controller")

Element = int | Cable
"""A switch or a link."""


class Reconverger:
    """Believes that a switch or link has come or gone once that has lasted `hold_down` seconds.

    `plan` is the topology that was given, if any, and `settings` are `build_network`'s.
    """

    def __init__(self, plan: Wiring | None, hold_down: float, settings: Mapping[str, Any]) -> None:
        self._plan, self._hold_down, self._settings = plan, hold_down, settings
        self._believed: set[Element] = set()
        self._differing: dict[Element, float] = {}
        """For each element whose state is not the believed one, the time at which it changed."""

    def observe(self, view: View, now: float) -> None:
        """Call it whenever the view changes."""
        actual: set[Element] = {*view.reports, *view.live_cables()}
        self._differing = {x: self._differing.get(x, now) for x in actual ^ self._believed}

    def rebuild(self, view: View, now: float) -> Wiring | None:
        """A build on what is now believed, if that has changed. The first does not wait."""
        hold_down = self._hold_down if self._believed else 0
        if not any(now - since >= hold_down for since in self._differing.values()):
            return None
        # What changed at about the same time, such as one router's links, goes in one build.
        changed = {x for x, since in self._differing.items() if now - since >= hold_down / 2}
        self._believed ^= changed
        self._differing = {x: since for x, since in self._differing.items() if x not in changed}
        switches = {x for x in self._believed if isinstance(x, int)}
        cables = {
            cable
            for cable in self._believed
            if isinstance(cable, Cable)
            and all(end.switch in switches for end in cable)
            and all(view.peers.get(one, other) == other for one, other in (cable, cable[::-1]))
        }
        return self._build(switches, cables, view) if switches else None

    def _build(self, switches: set[int], cables: set[Cable], view: View) -> Wiring:
        weights: dict[Cable, float] = {}
        if plan := self._plan:
            weights = {
                real: plan.weights[x] for x, real in check_cabling(plan, view).cables.items()
            }
            is_whole = len(weights) == len(plan.links) and cables == weights.keys()
            if is_whole and switches == plan.nodes.keys():
                return plan
        usual_weight = statistics.median(weights.values()) if weights else 1.0
        weights = {x: weights.get(x, usual_weight) for x in cables}
        return build_on(switches, weights, self._settings, plan.numbers if plan else {})


def build_on(
    switches: set[int],
    weights: Mapping[Cable, float],
    settings: Mapping[str, Any],
    numbers: Mapping[Node, int],
) -> Wiring:
    """A network of these switches and cables, whose nodes are the switches' numbers.

    `numbers` has the switch of each node that the settings may name.
    """
    if isinstance(named := settings.get("landmarks"), list):
        if absent := [node for node in named if numbers[node] not in switches]:
            _log.warning("building without the landmarks whose switches are gone: %s", absent)
        settings = {**settings, "landmarks": [numbers[x] for x in named if x not in absent]}
    graph: nx.MultiGraph[int] = nx.MultiGraph()
    graph.add_nodes_from(sorted(switches))
    links: dict[Link, Cable] = {}
    for cable in sorted(weights):
        ends = cable.near.switch, cable.far.switch
        links[*ends, graph.add_edge(*ends, weight=weights[cable])] = cable
    network = ftroute.build_network(graph, **settings)
    check_network(network)
    return Wiring(network, {switch: switch for switch in switches}, links)
