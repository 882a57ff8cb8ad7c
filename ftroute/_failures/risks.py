"""A risk is a thing that can fail: a link, a router or a shared-risk group. Each goes by number."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from ftroute._errors import ParameterError
from ftroute._failures.models.shared_risk import groups_of
from ftroute._graph.indexed import IndexedGraph, Link, Node, either_way
from ftroute._network.router import Router, engine_of

RiskSet = tuple[int, ...]

KINDS = {"links": "link", "nodes": "router", "srlg": "group"}
"""Each model, and what one of its risks is called."""


@cache
def subsets(count: int, most: int) -> int:
    """How many sets of up to `most` of so many things there are, with the empty set."""
    return sum(math.comb(count, size) for size in range(min(most, count) + 1))


@dataclass(frozen=True)
class Window:
    """What is down already, as in a maintenance window."""

    links: tuple[int, ...] = ()
    """They include every link of the `nodes`."""
    nodes: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.links or self.nodes)

    def named(self, graph: IndexedGraph) -> tuple[list[Link], list[Node]]:
        """Its links and its nodes by name. The links of those nodes are left out."""
        nodes = [graph.nodes[node] for node in self.nodes]
        of_nodes = set(graph.failed_links((), nodes))
        return graph.named(link for link in self.links if link not in of_nodes), nodes


NO_WINDOW: Window = Window()


class Risks:
    """All that can fail in a router's network, but for what the `window` has down already.

    `model` is "links", "nodes", "srlg" or "srlg:ATTRIBUTE".
    """

    def __init__(self, router: Router, model: str = "links", window: Window = NO_WINDOW) -> None:
        indexed = engine_of(router).graph
        self.window, self.model = window, model
        self.kind, _, attribute = str(model).partition(":")
        self._of_node: dict[int, int] = {}
        members: dict[Any, list[int]]
        if model == "links":
            members = {link: [number] for number, link in enumerate(indexed.links)}
        elif model == "nodes":
            working = [node for node in indexed.routers if node not in window.nodes]
            self._of_node = {node: risk for risk, node in enumerate(working)}
            members = {
                indexed.nodes[x]: [wire[2] for wire in indexed.wiring[x]] for x in self._of_node
            }
        elif self.kind == "srlg":
            members = groups_of(indexed, router.graph, attribute)
        else:
            raise ParameterError(f"unknown model {model!r}; choose from links, nodes, srlg[:ATTR]")
        self._nodes = list(self._of_node)
        if window and model != "nodes":
            down = set(window.links)
            members = {name: links for name, links in members.items() if not down.issuperset(links)}
        self._are_link_numbers = model == "links" and not window
        self.names: list[Hashable] = list(members)
        self._links = list(members.values())
        self._of_link: list[list[int]] = [[] for _ in indexed.keys]
        for risk, links in enumerate(self._links):
            for link in links:
                self._of_link[link].append(risk)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def noun(self) -> str:
        """What one of them is called."""
        return KINDS[self.kind]

    def count_sets(self, most: int) -> int:
        """How many sets there are of 1 to `most` risks."""
        return subsets(len(self), most) - 1

    def most_within(self, sets: int, most: int) -> int:
        """The largest size, up to `most`, for which `count_sets` is no more than so many."""
        return next(size for size in range(most, -1, -1) if self.count_sets(size) <= sets)

    def matcher(self, other: Risks) -> Callable[[RiskSet], RiskSet]:
        """A function that renumbers a set as `other` would, and drops the risks that it lacks."""
        key: Callable[[Any], Hashable] = either_way if self.kind == "links" else lambda name: name
        names = other.names if other.kind == self.kind else []
        theirs = {key(name): number for number, name in enumerate(names)}
        numbers = {risk: theirs[x] for risk, x in enumerate(map(key, self.names)) if x in theirs}
        return lambda risks: tuple(sorted(numbers[risk] for risk in risks if risk in numbers))

    def dead_links(self, risks: Sequence[int]) -> list[int]:
        """The links that are down when these have failed, with the window's."""
        return [*self.window.links, *self.links(risks)]

    def dead_nodes(self, risks: Sequence[int]) -> list[int]:
        """The routers that are down when these have failed, with the window's."""
        return [*self.window.nodes, *(self._nodes[risk] for risk in risks if self._nodes)]

    def spared_links(self) -> int:
        """When groups fail, how many working links are in no group, and so never fail."""
        unshared = {link for link, risks in enumerate(self._of_link) if not risks}
        return len(unshared.difference(self.window.links)) if self.kind == "srlg" else 0

    def of_nodes(self, nodes: Iterable[int]) -> RiskSet:
        """The risks that stand for these nodes. Only a working router has one."""
        return tuple(self._of_node[node] for node in nodes if node in self._of_node)

    def links(self, risks: Sequence[int]) -> Sequence[int]:
        """The links that are down when these have failed, but for the window's."""
        if self._are_link_numbers:
            return risks
        return list(dict.fromkeys([link for risk in risks for link in self._links[risk]]))

    def threatening(self, links: Iterable[int]) -> RiskSet:
        """The risks that would take down any of the links, in their order."""
        if not self._are_link_numbers:
            links = [risk for link in links for risk in self._of_link[link]]
        return tuple(dict.fromkeys(links))

    def named(self, kind: str, risks: Sequence[int]) -> tuple[Any, ...]:
        """The risks' names if they are of this kind, and otherwise none."""
        return tuple(self.names[risk] for risk in risks) if kind == self.kind else ()
