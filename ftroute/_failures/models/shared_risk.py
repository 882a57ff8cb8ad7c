"""Shared-risk link groups: links that lie in one duct, or on one line card, fail together."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph
from ftroute._graph.selection import listed_names


def groups_of(
    graph: IndexedGraph, topology: nx.MultiGraph[Any], wanted: str | None
) -> dict[str, list[int]]:
    """Each group's links, in order of name, from the attribute `wanted`; by default "srlg"."""
    wanted = wanted or "srlg"
    members: dict[str, list[int]] = {}
    others: set[str] = set()
    for number, link in enumerate(graph.links):
        for attribute, groups in topology.edges[link].items():
            if str(attribute).casefold() != wanted.casefold():
                others.add(str(attribute))
                continue
            for group in listed_names(groups):
                members.setdefault(group, []).append(number)
    if not members:
        raise ParameterError(
            f"no link has a shared-risk group in the attribute {wanted!r}; name another as"
            f" srlg:ATTRIBUTE, from: {', '.join(sorted(others))}"
        )
    return dict(sorted(members.items()))


class SharedRisk:
    """Draws groups uniformly. `value` is the link attribute that names each link's groups."""

    def __init__(
        self, graph: IndexedGraph, topology: nx.MultiGraph[Any], value: str | None
    ) -> None:
        self._groups = list(groups_of(graph, topology, value).values())

    def __call__(
        self, rng: Random, source: int, target: int, count: int, down: Sequence[int] = ()
    ) -> list[int]:
        groups = rng.sample(self._groups, min(count, len(self._groups)))
        return list(dict.fromkeys([*down, *(link for group in groups for link in group)]))
