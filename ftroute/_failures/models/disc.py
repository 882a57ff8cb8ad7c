"""A disaster: every link that passes through a disc on the map fails."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Any

import networkx as nx
import numpy as np

from ftroute._graph.geometry import Geometry, read_radius
from ftroute._graph.indexed import IndexedGraph

_SHARE_OF_MAP = 0.05


class Disc:
    """The centre is a random point of a random link, so that no disc falls on empty land.

    `value` is the radius, in km or the map's units.
    """

    def __init__(
        self, graph: IndexedGraph, topology: nx.MultiGraph[Any], value: str | None
    ) -> None:
        geometry = self._geometry = Geometry(graph, topology, "the disc model")
        if value is None:
            extent = np.ptp(geometry.points[geometry.is_placed], axis=0)
            self._reach = _SHARE_OF_MAP * float(np.linalg.norm(extent))
        else:
            self._reach = geometry.reach_of(read_radius(value, "disc:100"))

    def __call__(
        self, rng: Random, source: int, target: int, count: int, down: Sequence[int] = ()
    ) -> list[int]:
        geometry, failed = self._geometry, list(down)
        for _ in range(count):
            place = rng.randrange(len(geometry.links))
            hit = geometry.links_in_disc(geometry.point_on(place, rng.random()), self._reach)
            hit[place] = True
            failed += geometry.links[hit].tolist()
        return list(dict.fromkeys(failed))
