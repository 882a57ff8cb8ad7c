"""The controller's precomputation: from a graph to every switch's table."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import networkx as nx

from ftroute import _kernel
from ftroute._arguments import Progress
from ftroute._graph.indexed import IndexedGraph
from ftroute._labels.connectivity import Labels, build_labels
from ftroute._labels.labeling import LabelSettings
from ftroute._network.catalogue import Catalogue
from ftroute._network.network import Network
from ftroute._network.parts import Parts, label_limit
from ftroute._network.protection import when_to_presume
from ftroute._network.router import own_copy
from ftroute._network.settings import Settings, takes_settings
from ftroute._switch.header import longest_header
from ftroute._switch.presuming import LABELS_PAST_BUDGET
from ftroute._tables.address import Address
from ftroute._tables.balance import balance
from ftroute._tables.gather import Gathered
from ftroute._tables.hubs import HubChoice
from ftroute._tables.layout import TableNeeds
from ftroute._tables.routing_label import RoutingLabel
from ftroute._tables.schemes import SCHEMES
from ftroute._tables.table import SwitchTable
from ftroute._trees.cluster import ClusterMaker
from ftroute._trees.landmarks import numbered_landmarks
from ftroute._tuning import build as tuning
from ftroute._wording import examples


@takes_settings
def build_network(
    graph: nx.Graph[Any],
    f: int = 3,
    scheme: str = "cover",
    k: int = 2,
    *,
    progress: Progress | None = None,
    **settings: Any,
) -> Network:
    """Precompute labels, addresses and tables (the paper's Corollary 2).

    Parameters
    ----------
    graph
        Any networkx graph or multigraph. A link without "weight" costs 1. In a directed one, two
        opposite arcs are one link.
    f
        A packet that meets up to this many failed links is delivered or proved unreachable. One
        failed router, and forbidden sets of any size, are served whatever f is.
    scheme
        "cover", "balanced" (a table's size does not follow its switch's degree) or "shortest".
    k
        The tree cover's parameter. A larger k gives smaller tables and a looser stretch bound.
    settings
    progress
        Called with a description, the work done and the work in all.

    Returns
    -------
    The `Network`, which holds every switch's table and can route packets.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> network = ftroute.build_network(nx.cycle_graph(5), f=1)
    >>> network.route(0, 1, failed=[(0, 1)]).path
    [0, 4, 3, 2, 1]
    >>> ftroute.build_network(nx.cycle_graph(5), landmarks=[1, 3]).landmarks
    [1, 3]
    """
    chosen = Settings(scheme=scheme, f=f, k=k, **settings)
    f, k, rules = chosen.f, chosen.k, SCHEMES[scheme]
    # Escape links are recovery links, and labels for no failures have none.
    budget = max(1, f)
    labelling = LabelSettings(
        budget, chosen.hierarchy, chosen.seed, chosen.threshold, syndromes=chosen.syndromes
    )
    indexed = IndexedGraph(graph)
    presume = when_to_presume(chosen, indexed)
    maker, landmarks = ClusterMaker(indexed), numbered_landmarks(indexed, chosen.landmarks)
    notices: tuple[str, ...] = ()
    if isinstance(landmarks, list):
        # As the graph spells them: numpy's 3 finds the node 3, and could not be written as JSON.
        chosen = replace(chosen, landmarks=[indexed.nodes[node] for node in landmarks])
        notices = _idle_landmarks(maker, scheme, landmarks)
    if progress:
        progress("Growing trees", 0, 0)
    trees = rules.trees(maker, k, landmarks)

    def gather(hubs: HubChoice) -> Gathered:
        needs = TableNeeds(budget, rules.hints if labelling.lists else 0, hubs)
        return Gathered(indexed, trees, labelling, needs, progress)

    pieces = balance(indexed, budget, gather) if rules.balanced else gather(HubChoice())

    def header_bytes(labels: int) -> int:
        sizes = pieces.longest_label, pieces.longest_recovery_label
        return longest_header(labels, *sizes, pieces.scales, pieces.longest_directions)

    most_labels = label_limit(f)
    while (
        most_labels > budget + LABELS_PAST_BUDGET
        and header_bytes(most_labels) > tuning.USUAL_HEADER_LIMIT
    ):
        most_labels -= 1

    build = pieces.name_build(f, k, presume)
    tables = []
    for node, ports in enumerate(indexed.degree.tolist()):
        places = _kernel.pack_places(_drain(pieces.places[node]))
        address = Address(build, node, places, pieces.directions[node])
        listed, entries = pieces.listed_tree[node], _drain(pieces.entries[node])
        tables.append(
            SwitchTable(budget, k, ports, most_labels, presume, listed, address, entries).pack()
        )
    labels = [
        RoutingLabel(build, (_drain(frames),), tuple(pieces.loans.get(link, ()))).pack()
        for link, frames in enumerate(pieces.labels)
    ]
    catalogue = Catalogue(indexed, build, labels, pieces.shapes, pieces.trees)
    limit = header_bytes(most_labels)
    notices += pieces.notices()
    return Network(Parts(own_copy(graph), chosen, tables, catalogue, limit, notices))


def connectivity_labels(network: Network) -> Labels:
    """The labels of its whole graph on one spanning tree, with the network's own settings."""
    return build_labels(
        network.graph,
        network.f,
        network.hierarchy,
        seed=network.seed,
        syndromes=network.syndromes,
        threshold=network.threshold,
    )


def _idle_landmarks(maker: ClusterMaker, scheme: str, landmarks: list[int]) -> tuple[str, ...]:
    """A notice, if some of the landmarks that were named get no tree of their own."""
    if scheme == "shortest":
        idle, why = landmarks, "under shortest every node has one already"
    else:
        idle = [node for node in landmarks if not maker.has_cycle(int(maker.component[node]))]
        why = "that part of the network has no cycle, and so no choice of paths"
    names = examples(maker.graph.nodes[node] for node in idle)
    return (f"no landmark's tree is added for {names}, since {why}",) if idle else ()


def _drain(buffer: bytearray) -> bytes:
    """Empty each buffer as it is used, so that the network is never in memory twice."""
    data = bytes(buffer)
    buffer.clear()
    return data
