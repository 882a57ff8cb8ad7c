"""Run the distributed construction on a graph, and collect what the nodes worked out."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from ftroute._errors import TopologyError
from ftroute._graph.indexed import IndexedGraph
from ftroute._labels.congest.program import label_node
from ftroute._labels.congest.simulator import Simulator
from ftroute._labels.connectivity import Labels, label_forest
from ftroute._labels.labeling import LabelSettings
from ftroute._limits import check_limit
from ftroute._trees.spanning import breadth_first_forest

HIERARCHY = "netfind-proved"
MAX_SIMULATED_LINKS = 200_000
MAX_ANCESTORS = 20_000_000


@dataclass(frozen=True, eq=False)
class DistributedLabels(Labels):
    """Labels that the nodes built among themselves, with what that cost."""

    rounds: int
    """How many rounds of messages the build took."""
    messages_by_stage: Mapping[str, int]
    """How many messages each stage of the build sent."""
    message_bits: int
    """The most bits that one message may have."""
    depth: int
    """The depth of the breadth-first tree, which is from half the diameter to the diameter."""

    @property
    def messages(self) -> int:
        """How many messages were sent in all."""
        return sum(self.messages_by_stage.values())

    @property
    def bound(self) -> float:
        """The paper's bound on rounds, less logarithms: sqrt(m) D + f^2, with `depth` for D."""
        return math.sqrt(len(self._links)) * self.depth + int(self.f) ** 2

    def matches_central(self) -> bool:
        """Whether a central build gives the same labels, byte for byte. This makes that build."""
        settings = LabelSettings(self.f, HIERARCHY, sparse=False)
        central = label_forest(self._graph, breadth_first_forest(self._graph), settings)
        nodes = [central.node(node) for node in self._graph.nodes]
        links = [central.link(*link) for link in self._graph.links]
        return (list(self._nodes), list(self._links)) == (nodes, links)

    def summary(self) -> dict[str, Any]:
        """The graph's size, the run's cost and `matches_central`, by name."""
        names = "depth", "f", "rounds", "bound", "messages", "messages_by_stage", "message_bits"
        return {
            "nodes": len(self._nodes),
            "links": len(self._links),
            **{name: getattr(self, name) for name in names},
            "matches_central": self.matches_central(),
        }


def build_labels_distributed(graph: nx.Graph[Any], f: int = 3) -> DistributedLabels:
    """Build connectivity labels by a program at each node, in the CONGEST model.

    This is section 8 of Izumi, Emek, Wadayama and Masuzawa (PODC 2023). The labels are those of
    `build_labels(graph, f, "netfind-proved", tree="breadth-first", sparse=False)`.

    Parameters
    ----------
    graph
        A connected, undirected networkx graph or multigraph.
    f
        The most failed links in one query.

    Returns
    -------
    The labels, with the rounds and the messages that it took to build them.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> labels = ftroute.build_labels_distributed(nx.cycle_graph(6), f=2)
    >>> labels.matches_central(), labels.rounds > labels.depth
    (True, True)
    """
    f = LabelSettings(f).counted_f("a distributed build")
    indexed = IndexedGraph(graph)
    depth = _check_and_measure_depth(indexed)
    wiring = [[(far, port - 1) for far, port, _ in wires] for wires in indexed.wiring]
    loops: list[list[int]] = [[] for _ in wiring]
    for link in np.flatnonzero(indexed.u == indexed.v).tolist():
        loops[indexed.u[link]].append(link)
    run = Simulator(wiring, [len(own) for own in loops], partial(label_node, f=f)).run()

    links = [b""] * len(indexed.keys)
    for output, wires, own_loops in zip(run.results, indexed.wiring, loops, strict=True):
        for port, label in output.links.items():
            links[wires[port][2]] = label
        for link, label in zip(own_loops, output.loops, strict=True):
            links[link] = label
    nodes, levels = [output.node for output in run.results], tuple(run.results[0].levels)
    cost = run.rounds, run.messages, run.message_bits, depth
    return DistributedLabels(indexed, nodes, links, f, (), HIERARCHY, levels, *cost)


def _check_and_measure_depth(graph: IndexedGraph) -> int:
    """For refusals and the report only: the nodes find their own tree."""
    check_limit("the simulation", len(graph.keys), MAX_SIMULATED_LINKS, "links")
    tree = breadth_first_forest(graph)
    components = int((tree.parent < 0).sum())
    if components > 1:
        raise TopologyError(
            f"the graph has {components:,} components, and no message passes between them;"
            " the distributed construction needs a connected graph"
        )
    check_limit("the simulation", int(tree.depth.sum()), MAX_ANCESTORS, "for the sum of depths")
    return int(tree.depth.max())
