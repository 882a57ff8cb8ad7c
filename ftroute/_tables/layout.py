"""From one cluster to its labels, and to an entry and a place for each of its nodes.

A node's *entry* is the part of its table for this tree, and its *place* that of its address.
"""

from dataclasses import dataclass, replace

import numpy as np

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph, Ints, Reals
from ftroute._labels.labeling import Hints, LabelSettings, TreeLabels, certificate, label_tree
from ftroute._tables.address import Directions
from ftroute._tables.escapes import EscapeLinks, find_escape_links, places_in
from ftroute._tables.hubs import HubChoice, Hubs, find_hubs, rows_kept
from ftroute._tables.routing_label import LONGEST_STORED_LIST, Loan
from ftroute._tables.rows import Rows, find_payloads, find_rows
from ftroute._trees.cluster import Cluster
from ftroute._trees.tree import Tree, number_tree
from ftroute._tuning import build as tuning


@dataclass(frozen=True)
class TableNeeds:
    """What tables need to know, and distance labels do not."""

    f: int
    hints: int
    hubs: HubChoice


@dataclass(frozen=True)
class LaidOutTree:
    """Lists go by preorder number."""

    cluster: Cluster
    tree: Tree
    labels: TreeLabels
    places: list[bytes]
    directions: dict[int, Directions]
    entries: list[bytes]
    loans: dict[int, list[Loan]]
    """What forbidding a node's link to its parent puts out of the parent's reach."""


def lay_out_labels(
    graph: IndexedGraph, cluster: Cluster, tree_id: int, settings: LabelSettings
) -> LaidOutTree:
    """Labels and places alone, as distance labels have them."""
    tree = number_tree(graph, cluster.nodes, cluster.via, cluster.depth, cluster.links)
    labels = label_tree(tree, routing_certificate(graph, tree, settings), settings)
    places = _places(cluster, tree, tree_id, _in_units(tree.depth, cluster.span))
    return LaidOutTree(cluster, tree, labels, places, directions={}, entries=[], loans={})


def lay_out_tables(
    graph: IndexedGraph, cluster: Cluster, tree_id: int, settings: LabelSettings, needs: TableNeeds
) -> LaidOutTree:
    """Number the tree, choose its recovery links, label its links, and write each node's share."""
    if cluster.listed:
        settings = LabelSettings("all")
        needs = replace(needs, hints=min(needs.hints, tuning.HINTS_IN_LISTED_TREE))
    tree, recovery, escape_links = number_for_routing(graph, cluster, settings, needs.hubs, needs.f)
    hubs, is_directed = find_hubs(graph, tree, recovery, needs.hubs, needs.f), needs.hubs.directed
    payloads = find_payloads(graph, tree, recovery, hubs, needs.f) if is_directed else ()

    depth = _in_units(tree.depth, cluster.span)
    weight = _in_units(graph.weight[tree.links], cluster.span)
    hints = Hints(needs.hints, depth, weight)
    labels = label_tree(tree, recovery, settings, hints, payloads, compact=True, hubs=hubs.numbers)

    records: list[list[bytes]] = []
    if escape_links:
        most_kept = rows_kept(needs.f) if needs.hubs.nodes else None
        records = escape_links.records(tree, depth, weight, labels, hubs, most_kept)

    # A listed tree is for forbidden sets alone, unless its component has no cycle and so no other
    # tree. Its places then give no depth, so that no ordinary packet chooses it.
    is_set_apart = cluster.listed and not cluster.scale.any()
    rounded_depth = depth // _kernel.DEPTH_STEP * _kernel.DEPTH_STEP
    places = _places(cluster, tree, tree_id, depth[:0] if is_set_apart else rounded_depth)

    rows = find_rows(
        graph,
        tree,
        # With payloads a plan names its ports, so a recovery link needs no row.
        needed=recovery[:0] if payloads else recovery,
        shortcuts=not is_set_apart,
        limited=hubs.numbers if is_directed else hubs.numbers[:0],
        f=needs.f,
    )
    stored = _with_stubs(labels) if cluster.listed else labels
    down_port = _ports_at(graph, tree, tree.nodes[tree.parent])
    entries = _entries(graph, cluster, tree, stored, hubs, rows, records, needs.f)
    loans: dict[int, list[Loan]] = {}
    for child, holders in hubs.holders.items() if cluster.listed else ():
        loan = Loan(int(tree.parent[child]), int(down_port[child]), stored.tree_links[child])
        for holder in holders:
            loans.setdefault(holder, []).append(loan)
    return LaidOutTree(cluster, tree, labels, places, hubs.directions, entries, loans)


def number_for_routing(
    graph: IndexedGraph, cluster: Cluster, settings: LabelSettings, hubs: HubChoice, f: int
) -> tuple[Tree, Ints, EscapeLinks | None]:
    """The numbered tree, the places of its recovery links in its `links`, and its escape links."""
    tree = number_tree(graph, cluster.nodes, cluster.via, cluster.depth, cluster.links)
    if cluster.listed or not (cluster.flags & _kernel.COMPLETE) or not len(tree.links):
        return tree, routing_certificate(graph, tree, settings), None
    # This numbers the tree again, with siblings in the order of their escape tree.
    only_to_root = bool(cluster.flags & _kernel.OWN)
    listing = tree.nodes[:0] if hubs.directed else hubs.numbers_in(tree, f)
    tree, escape_links = find_escape_links(graph, cluster, tree, only_to_root, listing)
    recovery = np.union1d(routing_certificate(graph, tree, settings), escape_links.used())
    return tree, recovery, escape_links


def _entries(
    graph: IndexedGraph,
    cluster: Cluster,
    tree: Tree,
    labels: TreeLabels,
    hubs: Hubs,
    rows: Rows,
    records: list[list[bytes]],
    f: int,
) -> list[bytes]:
    hubs_above = np.zeros(len(tree.nodes), np.int32)
    # An address names f + 1 ports for each hub above its node.
    hubs_above[list(hubs.directions)] = [len(x) // (f + 1) for x in hubs.directions.values()]
    return _kernel.write_entries(
        tree.forest,
        shape=labels.shape,
        complete=bool(cluster.flags & _kernel.COMPLETE),
        tree_labels=labels.tree_links,
        other_labels=labels.other_links,
        escapes=records,
        ports=graph.degree[tree.nodes].astype(np.int32),
        up_port=_ports_at(graph, tree, tree.nodes),
        down_port=_ports_at(graph, tree, tree.nodes[tree.parent]),
        kept=hubs.kept,
        hubs_above=hubs_above,
        hubs=hubs.numbers,
        is_holder=hubs.is_holder,
        holder=np.array(list(hubs.holders.values()), np.int32).ravel(),
        held=np.repeat(np.array(list(hubs.holders), np.int32), f),
        row_near=rows.near,
        row_far=rows.far,
        row_port=rows.port,
        row_is_shortcut=rows.is_shortcut,
        row_link=rows.link,
    )


def _ports_at(graph: IndexedGraph, tree: Tree, ends: Ints) -> Ints:
    """The port of each node's uplink at one of its ends; 0 for the root."""
    ports = graph.port_at(ends, tree.uplink)
    ports[0] = 0
    return ports


def _with_stubs(labels: TreeLabels) -> TreeLabels:
    """A long list stays out of tables. A source gets it with its forbidden labels instead."""
    tree_links = [
        _kernel.stub_label(labels.shape, label) if len(label) > LONGEST_STORED_LIST else label
        for label in labels.tree_links
    ]
    return replace(labels, tree_links=tree_links)


def routing_certificate(graph: IndexedGraph, tree: Tree, settings: LabelSettings) -> Ints:
    """It prefers the links that make the cheapest ways to the root."""
    rank = tree.depth[tree.low] + graph.weight[tree.links] + tree.depth[tree.high]
    return certificate(tree, rank, settings)


def _places(cluster: Cluster, tree: Tree, tree_id: int, depth: Reals) -> list[bytes]:
    scale = cluster.scale[places_in(tree.nodes, cluster.nodes)]
    return tree.forest.places(tree_id, cluster.flags, cluster.span, depth, scale)


def _in_units(lengths: Reals, span: float) -> Reals:
    """As shares of the tree's span, on the scale that labels and places are written in."""
    return lengths / span * _kernel.DEPTH_UNITS if span else lengths
