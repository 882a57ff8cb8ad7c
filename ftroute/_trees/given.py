"""A spanning forest of the user's own, checked against the graph."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from ftroute._errors import ParameterError, UnknownLinkError, UnknownNodeError
from ftroute._graph.indexed import IndexedGraph, LinkName
from ftroute._trees.spanning import breadth_first_forest
from ftroute._trees.tree import Tree
from ftroute._wording import counted, examples, quoted


def given_forest(
    graph: IndexedGraph, given: nx.Graph[Any] | Iterable[LinkName]
) -> tuple[Tree, tuple[str, ...]]:
    """The forest, and notices of what had to be guessed.

    Only the links matter. Each tree hangs from its first node, however it was given.
    """
    guessed: list[int] = []
    try:
        if isinstance(given, nx.Graph):
            links, guessed = _links_of_graph(graph, given)
        else:
            links = _links_of_list(graph, given)
    except (UnknownNodeError, UnknownLinkError) as error:
        raise type(error)(f"in the tree: {error}") from None
    _check_spans(graph, links)
    notices: tuple[str, ...] = ()
    if guessed:
        notices = (
            f"for {counted(len(guessed), 'link')} the tree gives no key, so it takes the first of"
            f" the parallel links: {examples(graph.named(guessed))}",
        )
    return breadth_first_forest(graph, np.array(sorted(links), dtype=np.int32)), notices


def _links_of_graph(graph: IndexedGraph, given: nx.Graph[Any]) -> tuple[list[int], list[int]]:
    """Its links, and those of them that stand for parallel ones, since it has no keys."""
    for node in given:
        graph.node_number(node)
    # Two opposite arcs are one link.
    given = given.to_undirected(as_view=True)
    links, guessed = [], []
    edges: Iterable[LinkName] = given.edges
    for u, v, *key in edges:
        between = graph.links_between(u, v)
        if len(between) > 1 and not key:
            links.append(between[0])
            guessed.append(between[0])
        else:
            # networkx numbers keys afresh in some of its trees, so one counts only where needed.
            links.append(graph.link_number((u, v, *key) if len(between) > 1 else (u, v)))
    return links, guessed


def _links_of_list(graph: IndexedGraph, given: object) -> list[int]:
    if isinstance(given, bytes | dict) or not isinstance(given, Iterable):
        raise ParameterError(
            f"tree must be a networkx graph, a list of links or a name, not {quoted(given)}"
        )
    links = []
    for link in given.tolist() if isinstance(given, np.ndarray) else given:
        # `networkx.minimum_spanning_edges` ends each link with its attributes.
        has_attributes = isinstance(link, tuple) and len(link) > 2 and isinstance(link[-1], Mapping)
        links.append(graph.link_number(link[:-1] if has_attributes else link))
    return links


def _check_spans(graph: IndexedGraph, links: list[int]) -> None:
    """Refuse links that are not one tree for each component of the graph."""
    joined: Any = nx.utils.UnionFind(range(len(graph.nodes)))
    u, v = graph.u.tolist(), graph.v.tolist()
    for place, link in enumerate(links):
        if joined[u[link]] == joined[v[link]]:
            fault = "is given twice" if link in links[:place] else "closes a cycle"
            raise ParameterError(f"the tree's link {graph.links[link]!r} {fault}")
        joined.union(u[link], v[link])
    for node, first in enumerate(graph.search.components().tolist()):
        if joined[node] != joined[first]:
            raise ParameterError(
                f"the tree does not span the graph: it does not join {graph.nodes[node]!r} to"
                f" {graph.nodes[first]!r}, and the graph does"
            )
