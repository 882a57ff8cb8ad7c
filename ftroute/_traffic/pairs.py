"""Which pairs a drill's packets travel between. Nodes go by number."""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass
from itertools import accumulate
from numbers import Real
from random import Random
from typing import Any

from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph, Node

Demands = Mapping[tuple[Node, Node], float]


@dataclass(frozen=True)
class Sampled:
    """Any two different nodes, uniformly."""

    nodes: list[int]
    name = "sampled"

    def __len__(self) -> int:
        return len(self.nodes) * (len(self.nodes) - 1)

    def __call__(self, rng: Random, packet: int) -> tuple[int, int]:
        return self.pair(rng.randrange(len(self)))

    def pair(self, number: int) -> tuple[int, int]:
        source, target = divmod(number, len(self.nodes) - 1)
        return self.nodes[source], self.nodes[target + (target >= source)]


class Every(Sampled):
    """Every ordered pair in turn."""

    name = "all"

    def __call__(self, rng: Random, packet: int) -> tuple[int, int]:
        return self.pair(packet % len(self))


class Weighted:
    """Pairs in proportion to their traffic."""

    name = "demands"

    def __init__(self, graph: IndexedGraph, nodes: list[int], demands: Demands) -> None:
        self.demands, volumes = demands, volumes_of(demands, graph, set(nodes))
        self._pairs, largest = sorted(volumes), max(volumes.values())
        self._totals = list(accumulate(volumes[pair] / largest for pair in self._pairs))

    def __call__(self, rng: Random, packet: int) -> tuple[int, int]:
        return rng.choices(self._pairs, cum_weights=self._totals)[0]


def volumes_of(
    demands: Demands, graph: IndexedGraph, working: Container[int]
) -> dict[tuple[int, int], float]:
    """The traffic between different nodes that are `working`. There must be some."""
    volumes: dict[tuple[int, int], float] = {}
    for pair, volume in demands.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise ParameterError(f"a demand's key is (source, target), not {pair!r}")
        if not isinstance(volume, Real) or not 0 <= float(volume) < math.inf:
            raise ParameterError(f"the demand {pair!r} must be zero or more, not {volume!r}")
        source, target = map(graph.node_number, pair)
        if volume and source != target and source in working and target in working:
            volumes[source, target] = float(volume)
    if not volumes:
        raise ParameterError("the traffic matrix has no traffic between two working nodes")
    return volumes


def choose_pairs(
    pairs: str | Demands, graph: IndexedGraph, nodes: list[int], attributes: Mapping[str, Any]
) -> Sampled | Weighted:
    """`nodes` are those that may send and receive, and `attributes` the topology's own.

    A LAN sends and receives only what a traffic matrix gives it.
    """
    routers = [node for node in nodes if node not in graph.lans]
    if len(routers) < 2:
        raise ParameterError(f"a drill needs two working nodes, and there are {len(routers)}")
    if isinstance(pairs, Mapping):
        return Weighted(graph, nodes, pairs)
    if not isinstance(pairs, str) or pairs not in ("sampled", "all", "demands"):
        raise ParameterError(f"pairs is sampled, all, demands or a traffic matrix, not {pairs!r}")
    if pairs != "demands":
        return Every(routers) if pairs == "all" else Sampled(routers)
    if not isinstance(demands := attributes.get("demands"), Mapping):
        raise ParameterError("the topology has no traffic matrix of its own to draw pairs from")
    return Weighted(graph, nodes, demands)
