"""Compact routing with stretch 3, and no protection (Thorup and Zwick, SPAA 2001).

Some nodes are *centres*. A node's *cluster* is the nodes that are nearer to it than to any centre.
A switch has a port for each centre and for each node of its cluster. For any other target the
packet heads for the target's nearest centre, whose port onward is part of the address.
"""

from __future__ import annotations

import math
from random import Random
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ftroute._graph.indexed import Ints
from ftroute._rivals.rival import Leg, Metered, Rival


class _Nearest(NamedTuple):
    centre: int
    distance: float
    link: int
    """The first link towards the centre; -1 at a centre."""


class ThorupZwick(Rival):
    name = "thorup-zwick"
    _cluster_sizes: NDArray[np.int64]

    def __init__(self, graph: nx.Graph[Any], seed: int) -> None:
        super().__init__(graph)
        self._settings = {"seed": seed}
        count, rng = len(self._indexed.nodes), Random(seed)
        # Their procedure `center`: draw from the nodes whose clusters are too large, until none is.
        drawn = math.sqrt(count / math.log2(count + 1))
        centres: set[int] = set()
        crowded = list(range(count))
        while crowded:
            centres.update(rng.sample(crowded, min(len(crowded), math.ceil(drawn))))
            # A component without a centre would have nowhere to send a packet.
            centres.update(set(self._component) - {self._component[x] for x in centres})
            self._choose(np.array(sorted(centres), np.int32))
            crowded = np.flatnonzero(self._cluster_sizes > 4 * count / drawn).tolist()
        self._centres_in = np.bincount([self._component[x] for x in centres], minlength=count)

    def _choose(self, centres: Ints) -> None:
        graph = self._indexed
        self._nearest: dict[int, _Nearest] = {}
        reach = (x.tolist() for x in graph.search.grow(centres, math.inf, math.inf))
        for node, link, distance in zip(*reach, strict=True):
            centre = self._nearest[node ^ self._ends[link]].centre if link >= 0 else node
            self._nearest[node] = _Nearest(centre, distance, link)
        self._cluster_sizes = np.zeros(len(graph.nodes), np.int64)
        for node in range(len(graph.nodes)):
            self._cluster_sizes[list(self._links_toward(node))] += 1
        self._cluster_sizes[centres] = 0

    def _links_toward(self, target: int) -> dict[int, int]:
        """For the switches whose clusters hold the target, and for its centre, the link to take."""
        nearer = math.nextafter(self._nearest[target].distance, -math.inf)
        nodes, via, _ = self._indexed.search.grow(np.array([target], np.int32), nearer, math.inf)
        links = dict(zip(nodes[1:].tolist(), via[1:].tolist(), strict=True))
        # The way from the centre lies in those clusters already, unless a link on it is free.
        at = target
        while (link := self._nearest[at].link) >= 0:
            at ^= self._ends[link]
            links.setdefault(at, link)
        return links

    def _steer(self, flight: Metered) -> Leg[str]:
        centre, links = self._nearest[flight.target].centre, self._links_toward(flight.target)
        flight.header_bits += self._node_bits + self._port_bits(centre)
        while (at := flight.at) != flight.target:
            link = links[at] if at in links else self._tree(centre)[0][at]
            if link in flight.down:
                return "gave-up"
            yield link
        return "delivered"

    def stretch_bound(self, failures: int) -> float:
        return math.inf if failures else 3.0

    def address_sizes(self) -> list[float]:
        """A node's number, its centre's, and the centre's port."""
        centres = (self._nearest[node].centre for node in range(len(self._indexed.nodes)))
        return [(2 * self._node_bits + self._port_bits(centre)) / 8 for centre in centres]

    def _table_bits(self, node: int) -> float:
        """Centres are numbered first, and so index an array of ports. A cluster is a list."""
        port = self._port_bits(node)
        centres = int(self._centres_in[self._component[node]])
        return centres * port + int(self._cluster_sizes[node]) * (self._node_bits + port)
