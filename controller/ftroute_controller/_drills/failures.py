"""The ways in which a drill breaks the lab, and which links or switches it picks."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import networkx as nx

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


def draw_switches(wiring: Wiring, rng: Random, pair: tuple[int, int], count: int) -> list[Failure]:
    """Fail a switch on the shortest path between two others, or any if none is; repeat."""
    graph = wiring.graph()
    failures: list[Failure] = []
    while len(failures) < count and (others := sorted(set(graph) - set(pair))):
        inside = nx.dijkstra_path(graph, *pair)[1:-1] if nx.has_path(graph, *pair) else []
        failures.append(switch_failure(wiring, rng.choice(inside or others)))
        graph.remove_node(failures[-1].switch)
    return failures
