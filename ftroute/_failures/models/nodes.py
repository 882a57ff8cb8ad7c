"""Fail a node inside the pair's current shortest path, which is to fail its links, and repeat."""

from __future__ import annotations

from collections.abc import Container, Sequence
from random import Random
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph


class Nodes:
    """The pair's own ends and LANs never fail. If the path has no other node, one off it fails."""

    def __init__(self, graph: IndexedGraph, _: nx.MultiGraph[Any], value: str | None) -> None:
        if value is not None:
            raise ParameterError("the nodes model takes no value; --fail-node names a node")
        self._graph = graph

    def __call__(
        self, rng: Random, source: int, target: int, count: int, down: Sequence[int] = ()
    ) -> list[int]:
        graph, failed = self._graph, dict.fromkeys(down)
        spared = {source, target, *graph.lans}
        for _ in range(count):
            path = graph.routed.shortest_path(source, target, list(failed))
            if path is None:
                break
            inside = graph.ends_of(path) - spared
            if not (nodes := sorted(inside or self._working(failed) - spared)):
                break
            failed.update((link, None) for _, _, link in graph.wiring[rng.choice(nodes)])
        return list(failed)

    def _working(self, failed: Container[int]) -> set[int]:
        wiring = enumerate(self._graph.wiring)
        return {node for node, wires in wiring if any(link not in failed for _, _, link in wires)}
