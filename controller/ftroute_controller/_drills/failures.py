"""The ways in which a drill breaks the lab, and which links or switches it picks."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from random import Random

import networkx as nx

from ftroute import Network, ParameterError
from ftroute._internal.networks import FailureModel, LinkName, Node, numbered
from ftroute_controller._lab.lab import Lab
from ftroute_controller._plan.wiring import Cable, Wiring

_FLAPS = 5
_FLAP_SECONDS = 0.05


@dataclass(frozen=True)
class Failure:
    """One failure: its kind, the cables that it takes, and the switch if a whole one fails."""

    kind: str
    cables: tuple[Cable, ...]
    switch: int = 0

    def inflict(self, lab: Lab) -> None:
        KINDS[self.kind](lab, self)

    def repair(self, lab: Lab) -> None:
        if self.switch:
            lab.repair_switch(self.switch)
        else:
            lab.repair(self.cables)


def _flap(lab: Lab, failure: Failure) -> None:
    """Fail and heal several times, and end failed."""
    for _ in range(_FLAPS):
        for change in (lab.cut, lab.repair):
            change(failure.cables)
            time.sleep(_FLAP_SECONDS)
    lab.cut(failure.cables)


KINDS: dict[str, Callable[[Lab, Failure], None]] = {
    "carrier": lambda lab, failure: lab.cut(failure.cables),
    "silent": lambda lab, failure: lab.silence(failure.cables),
    "flap": _flap,
    "switch": lambda lab, failure: lab.fail_switch(failure.switch),
}


def switch_failure(wiring: Wiring, number: int) -> Failure:
    """The failure of a whole switch."""
    return Failure("switch", tuple(wiring.cables_of(number)), number)


def named_failures(
    network: Network, wiring: Wiring, kind: str, links: Iterable[LinkName], nodes: Iterable[Node]
) -> list[Failure]:
    """The names are those of `network`, which may have hosts that `wiring` leaves out."""
    if isinstance(nodes, str):
        raise ParameterError(f"failed nodes must come as a list, not {nodes!r}")
    graph = numbered(network)
    named_links = graph.named(graph.failed_links(links))
    named_nodes = [graph.nodes[graph.node_number(node)] for node in nodes]
    for node in (*named_nodes, *(end for link in named_links for end in link[:2])):
        if node not in wiring.numbers:
            raise ParameterError(f"{node!r} is a host; a drill fails switches and their links")
    cables = wiring.cables(named_links)
    if cables and kind == "switch":
        raise ParameterError("a link cannot fail as a switch does; name a node, or another kind")
    switches = [switch_failure(wiring, wiring.numbers[node]) for node in named_nodes]
    return [Failure(kind, (cable,)) for cable in cables] + switches


def draw_switches(wiring: Wiring, rng: Random, pair: tuple[int, int], count: int) -> list[Failure]:
    """Fail a switch on the shortest path between two others, or any if none is; repeat."""
    graph = wiring.graph()
    failures: list[Failure] = []
    while len(failures) < count and (others := sorted(set(graph) - set(pair))):
        inside = nx.dijkstra_path(graph, *pair)[1:-1] if nx.has_path(graph, *pair) else []
        failures.append(switch_failure(wiring, rng.choice(inside or others)))
        graph.remove_node(failures[-1].switch)
    return failures


def walk(network: Network, source: int, target: int, failed: list[int]) -> list[int]:
    """The links of a delivered packet, for a failure model to aim at."""
    graph = numbered(network)
    trace = network.route(graph.nodes[source], graph.nodes[target], graph.named(failed))
    return graph.link_numbers(trace.links) if trace.outcome == "delivered" else []


def draw_cables(
    wiring: Wiring, draw: FailureModel, rng: Random, pairs: list[tuple[int, int]], count: int
) -> list[Cable]:
    """Draw links for each pair in turn, since a model stops short once its pair is cut off."""
    graph = numbered(wiring.network)
    links: list[int] = []
    for pair in pairs:
        source, target = (graph.node_number(wiring.nodes[switch]) for switch in pair)
        links = max(links, draw(rng, source, target, count), key=len)
        if len(links) >= count:
            break
    return wiring.cables(graph.named(links))
