"""Connectivity labels for a whole graph (Theorem 1)."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ftroute import _kernel
from ftroute._arguments import look_up
from ftroute._errors import BudgetError, ParameterError
from ftroute._graph.indexed import IndexedGraph, Ints, LinkName, Node
from ftroute._labels.budget import check_budget, cure
from ftroute._labels.explanation import Explanation, explain, explain_apart
from ftroute._labels.labeling import (
    ONE_LIST,
    Budget,
    LabelSettings,
    TreeLabels,
    certificate,
    fallback_notice,
    label_tree,
)
from ftroute._labels.methods import RANDOMIZED, paper
from ftroute._trees.given import given_forest
from ftroute._trees.spanning import breadth_first_forest, spanning_forest
from ftroute._trees.tree import Tree, cycle_lengths, later_parallels

TREE_LEVEL = -2
METHODS = {"syndrome": None, **RANDOMIZED}
SUPPORTS = {"full": True, "per-query": False}
TREES: dict[str, Callable[[IndexedGraph], Tree]] = {
    "short-cycles": spanning_forest,
    "breadth-first": breadth_first_forest,
}


@dataclass(frozen=True, eq=False)
class LabelSet:
    """A label for every node and link of one graph."""

    _graph: IndexedGraph = field(repr=False)
    _nodes: Sequence[bytes] = field(repr=False)
    _links: Sequence[bytes] = field(repr=False)
    f: Budget
    """The most failed links in one query, or "all" for any number."""
    notices: tuple[str, ...]
    """What the build did that was not asked for, or cannot promise."""

    def node(self, node: Node) -> bytes:
        """The label of a node."""
        return self._nodes[self._graph.node_number(node)]

    def link(self, u: Node, v: Node, key: Hashable = None) -> bytes:
        """The label of a link. One of several parallel links needs its key."""
        return self._links[self._graph.link_number((u, v) if key is None else (u, v, key))]

    def failed_node(self, node: Node) -> list[bytes]:
        """The labels that stand for a failed node: those of all its links."""
        links = self._graph.failed_links((), [node])
        if not isinstance(self.f, str) and len(links) > self.f:
            raise BudgetError(
                f"failing the node {node!r} fails its {len(links)} links, but the labels were"
                f" built for f = {self.f}; {cure(len(links))}"
            )
        return [self._links[link] for link in links]

    def node_sizes(self) -> list[int]:
        """The bytes in each node's label."""
        return [len(label) for label in self._nodes]

    def link_sizes(self) -> list[int]:
        """The bytes in each link's label."""
        return [len(label) for label in self._links]


@dataclass(frozen=True, eq=False)
class Labels(LabelSet):
    """Connectivity labels, for `connected`. `build_labels` makes them."""

    hierarchy: str | None
    """The hierarchy that was used. Only the "syndrome" method has one."""
    levels: tuple[int, ...]
    """How many links are in each level of the hierarchy, from the first."""

    def explain(
        self, s: Node, t: Node, failed: Iterable[LinkName] = (), failed_nodes: Iterable[Node] = ()
    ) -> Explanation:
        """Work a query step by step, with the paper's decoder written on galois.

        Returns
        -------
        An `Explanation`, which has the steps of the query and its answer.

        Examples
        --------
        >>> import ftroute, networkx as nx
        >>> labels = ftroute.build_labels(nx.cycle_graph(4), f=1, syndromes="always")
        >>> labels.explain(0, 1, [(0, 1)]).summary()["levels"][0]["links"]
        [(2, 3)]
        """
        graph = self._graph
        if self._nodes[0][0] != _kernel.CONNECTIVITY_FORMAT:
            raise ParameterError("only the default method's labels can be explained")
        down = graph.failed_links(failed, failed_nodes)
        if not isinstance(self.f, str):
            check_budget(len(down), self.f)
        places = [_kernel.read_node_label(label) for label in self._nodes]
        (shape, root, source), (_, other, target) = (places[graph.node_number(x)] for x in (s, t))
        if root != other:
            return explain_apart(s, t)
        in_preorder = [
            node for _, node in sorted(zip(places, graph.nodes, strict=True), key=lambda x: x[0][2])
        ]
        named = {_kernel.unwrap_label(self._links[link]): graph.links[link] for link in down}
        return explain(shape, named, in_preorder, source, target)


def build_labels(
    graph: nx.Graph[Any],
    f: Budget = 3,
    hierarchy: str | None = None,
    *,
    seed: int = 0,
    threshold: int | None = None,
    method: str = "syndrome",
    support: str = "full",
    paper_constants: bool = False,
    tree: str | nx.Graph[Any] | Iterable[LinkName] = "short-cycles",
    sparse: bool = True,
    syndromes: str = "auto",
) -> Labels:
    """Build fault-tolerant connectivity labels (Izumi, Emek, Wadayama, Masuzawa, PODC 2023).

    Parameters
    ----------
    graph
        Any undirected networkx graph or multigraph.
    f
        The most failed links in one query. With "all", labels are plain lists, which are exact for
        any number of failed links and nodes.
    hierarchy
        "certified" (the default), "netfind", "netfind-proved" or "loglog", which are always right;
        or "random", which is right for every query with high probability.
    seed
        Seeds the "random" hierarchy and the randomized methods.
    threshold
        The syndrome length for "certified" (4f by default) or "random" (5f log n), the bits in a
        "cycle-space" label, or the rows in a "sketch". With anything but "certified", a value
        below the default buys shorter labels with wrong answers.
    method
        "syndrome", or Dory and Parter's randomized "cycle-space" or "sketch" (PODC 2021).
    support
        For those two: whether all queries ("full") or any one ("per-query") is likely to be right.
    paper_constants
        Follow the paper with none of the savings, by default with "netfind". Labels that would not
        fit in memory are refused with a `LimitError`.
    tree
        The spanning tree: "short-cycles", or the "breadth-first" one that a network can build. Or
        your own, as a networkx graph or a list of links, with one tree for each component. Any
        tree gives right answers, but one that closes short cycles gives shorter labels. Its root
        and directions play no part. Name one of several parallel links as `(u, v, key)`, or in a
        multigraph; a graph without keys gets the first, with a notice.
    sparse
        Whether default labels leave out the links that no f failures can make necessary.
    syndromes
        "always" stores even a short set as a syndrome, so that every answer is decoded from one.

    Returns
    -------
    The `Labels`, which give each node's and each link's label as bytes, for `connected`.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> labels = ftroute.build_labels(nx.cycle_graph(6), f=2)
    >>> ftroute.connected(labels.node(0), labels.node(3), [labels.link(0, 1), labels.link(4, 5)])
    False
    >>> own = ftroute.build_labels(nx.cycle_graph(6), f=2, tree=nx.path_graph(6))
    >>> ftroute.connected(own.node(0), own.node(3), [own.link(0, 1)])
    True
    """
    randomized = look_up("method", method, METHODS)
    full = look_up("support", support, SUPPORTS)
    if randomized and (hierarchy is not None or paper_constants):
        raise ParameterError(f"the {method} method takes neither a hierarchy nor paper constants")
    if not (randomized or full):
        raise ParameterError(f"per-query support is for the methods {' and '.join(RANDOMIZED)}")
    if paper_constants and threshold is not None:
        raise ParameterError("the paper's constants include its threshold, so give none")
    if hierarchy is None:
        hierarchy = "netfind" if paper_constants else "certified"
    settings = LabelSettings(f, hierarchy, seed, threshold, sparse, syndromes)
    if randomized and not settings.lists:
        raise ParameterError(f"the {method} method has no syndromes")
    indexed = IndexedGraph(graph)
    if isinstance(tree, str):
        forest, notices = look_up("tree", tree, TREES)(indexed), tuple[str, ...]()
    else:
        forest, notices = given_forest(indexed, tree)
    if randomized:
        count = settings.counted_f(f"the {method} method")
        written = randomized(forest, count, full, settings.seed, settings.threshold)
        return Labels(indexed, *written, settings.f, notices + _luck_notices(settings), None, ())
    if paper_constants:
        count = settings.counted_f("building with the paper's constants")
        written, level = paper.build(forest, count, hierarchy, settings.seed)
        return Labels(indexed, *written, settings.f, notices, hierarchy, _nested_sizes(level))
    labels = label_forest(indexed, forest, settings)
    return replace(labels, notices=notices + labels.notices)


def label_forest(graph: IndexedGraph, tree: Tree, settings: LabelSettings) -> Labels:
    """Connectivity labels on a given spanning forest."""
    made = label_tree(tree, certificate(tree, cycle_lengths(tree, 1.0), settings), settings)
    build = _name_build(graph, tree, made)
    nodes = [b""] * len(graph.nodes)
    roots = tree.forest.roots().tolist()
    for number, node in enumerate(tree.nodes.tolist()):
        nodes[node] = _kernel.node_label(build, made.shape, roots[number], number)
    # The last slot takes the roots' empty labels.
    links = [b""] * (len(graph.keys) + 1)
    prefix = _kernel.link_label_prefix(build, made.shape)
    for owners, labels in ((tree.uplink, made.tree_links), (tree.links, made.other_links)):
        for link, label in zip(owners.tolist(), labels, strict=True):
            links[link] = prefix + label
    links.pop()
    used = made.hierarchy.name
    notices = _luck_notices(settings) if used == "random" else ()
    if used not in (settings.hierarchy, ONE_LIST):
        notices += (fallback_notice(settings.hierarchy, used),)
    sizes = _nested_sizes(made.hierarchy.level)
    return Labels(graph, nodes, links, settings.f, notices, used, sizes)


def _luck_notices(settings: LabelSettings) -> tuple[str, ...]:
    if settings.threshold is None:
        return ()
    return ("the error bound holds for the default threshold: below it, answers may be wrong",)


def _nested_sizes(level: Ints) -> tuple[int, ...]:
    return tuple(np.bincount(level)[::-1].cumsum()[::-1].tolist())


def fingerprint(*columns: ArrayLike) -> int:
    """The sum, modulo 2^64, of a hash of each row. Being a sum, it can be taken in any order."""
    mixed: NDArray[np.uint64] = np.zeros(1, dtype=np.uint64)
    for column in columns:
        mixed = mixed + np.asarray(column, dtype=np.int64).astype(np.uint64) + np.uint64(1)
        for _ in range(2):
            mixed = mixed * np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(29)
    return int(mixed.sum())


def name_build(links: int, nodes: int, shape: int, units: Sequence[int]) -> bytes:
    """A build's name, from the fingerprint of its links and what all its labels share."""
    shared = fingerprint([nodes], [shape], *([unit] for unit in units))
    return ((links + shared) % 2**64).to_bytes(8, "big")


def _name_build(graph: IndexedGraph, tree: Tree, made: TreeLabels) -> bytes:
    below = np.flatnonzero(tree.parent >= 0)
    low: Ints = np.concatenate((tree.parent[below], tree.low))
    high: Ints = np.concatenate((below, tree.high))
    level = np.concatenate((np.full(len(below), TREE_LEVEL), made.level))
    links = fingerprint(tree.nodes[low], tree.nodes[high], low, high, level)
    links += fingerprint(later_parallels(tree))
    return name_build(links, len(graph.nodes), made.shape, made.hierarchy.units)
