"""A user's own function as a failure model."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph, LinkName, Node
from ftroute._graph.selection import Selection

ModelFunction = Callable[["nx.MultiGraph[Any]", Node, Node, Random], Iterable[LinkName] | Selection]
"""Given the graph, a packet's source and target, and a generator: what one failure takes down."""


class Function:
    def __init__(
        self, graph: IndexedGraph, topology: nx.MultiGraph[Any], function: ModelFunction
    ) -> None:
        self._graph, self._topology, self._function = graph, topology, function
        try:
            inspect.signature(function).bind(topology, None, None, Random())
        except (TypeError, ValueError):
            raise ParameterError("a model's function takes (graph, source, target, rng)") from None

    def __call__(
        self, rng: Random, source: int, target: int, count: int, down: Sequence[int] = ()
    ) -> list[int]:
        graph, failed = self._graph, list(down)
        for _ in range(count):
            taken = self._function(self._topology, graph.nodes[source], graph.nodes[target], rng)
            parts = (taken.links, taken.nodes) if isinstance(taken, Selection) else (taken, ())
            failed += graph.failed_links(*parts)
        return list(dict.fromkeys(failed))
