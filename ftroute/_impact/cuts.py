"""Where a network is thin, whatever the routing: its bridges, cut nodes and small cuts.

Give each link outside a spanning forest a random number, and each link in it the XOR of those
that close a cycle through it. A set of links is a cut just when its numbers XOR to zero (Pritchard
and Thurimella, 2011). With 128 bits, a false one will not be met.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import reduce
from itertools import combinations, islice, product
from operator import xor
from random import Random

import networkx as nx

from ftroute._graph.indexed import IndexedGraph, Link, Node
from ftroute._impact.model import LoadModel

MOST_CUTS = 10_000

# Cuts of three links take a look at every pair.
_MOST_LINKS_FOR_THREES = 3_000


@dataclass(frozen=True)
class WeakSpots:
    """The few links or nodes whose failure splits the network."""

    bridges: tuple[Link, ...]
    """Links whose failure alone splits the network."""
    cut_nodes: tuple[Node, ...]
    """Nodes whose failure alone splits it."""
    small_cuts: tuple[tuple[Link, ...], ...]
    """Sets of two links, then of three, that split it when no part of them does."""
    is_complete: bool
    """False if there were too many small cuts to list, or too many links to look for threes."""
    link_harms: Mapping[tuple[Link, ...], float] = field(repr=False)
    """The traffic that each bridge and small cut cuts off, beyond what the window does."""
    node_harms: Mapping[Node, float] = field(repr=False)
    """The traffic that each cut node cuts off, not counting what it sends and gets itself."""


def weak_spots(model: LoadModel, largest: int) -> WeakSpots:
    """Find them with the window down. Cuts of three links are sought only if `largest` > 2."""
    graph, down = model.graph, set(model.window.links)
    alike: dict[int, list[Link]] = defaultdict(list)
    up = [link for link in range(len(graph.keys)) if link not in down]
    simple = nx.Graph(zip(graph.u[up].tolist(), graph.v[up].tolist(), strict=True))
    numbers = _numbers(graph, simple, down)
    for link in up:
        alike[numbers[link]].append(graph.links[link])
    bridges = alike.pop(0, [])
    has_threes = largest > 2 and len(alike) <= _MOST_LINKS_FOR_THREES
    cuts = tuple(islice(_small_cuts(alike, has_threes), MOST_CUTS + 1))
    cut_nodes = [graph.nodes[x] for x in sorted(set(nx.articulation_points(simple)) - graph.lans)]
    is_complete = len(cuts) <= MOST_CUTS and (has_threes or largest <= 2)
    cuts, already = cuts[:MOST_CUTS], model.components(())

    def apart(links: Sequence[Link], nodes: Sequence[Node] = ()) -> float:
        """The traffic between the components that are left. That of the `nodes` does not count."""
        components = graph.sides([*down, *graph.link_numbers(links)])
        components[already < 0] = components[list(map(graph.node_number, nodes))] = -1
        return model.traffic.between(components)

    def harm_of(node: Node) -> float:
        return apart(graph.named(graph.failed_links((), [node])), [node]) - apart((), [node])

    calm = apart(())
    harms = {cut: apart(cut) - calm for cut in (*((link,) for link in bridges), *cuts)}
    node_harms = {node: harm_of(node) for node in cut_nodes}
    return WeakSpots(
        bridges=tuple(sorted(bridges, key=lambda link: -harms[link,])),
        cut_nodes=tuple(sorted(cut_nodes, key=lambda node: -node_harms[node])),
        small_cuts=tuple(sorted(cuts, key=lambda cut: (len(cut), -harms[cut]))),
        is_complete=is_complete,
        link_harms=harms,
        node_harms=node_harms,
    )


def _small_cuts(alike: dict[int, list[Link]], has_threes: bool) -> Iterator[tuple[Link, ...]]:
    for links in alike.values():
        yield from combinations(links, 2)
    for one, other in combinations(sorted(alike) if has_threes else (), 2):
        if (third := one ^ other) > other and third in alike:
            yield from product(alike[one], alike[other], alike[third])


def _numbers(graph: IndexedGraph, simple: nx.Graph[int], down: Set[int]) -> list[int]:
    """Each link's number. `simple` has the links that are up, without their parallel twins."""
    rng = Random(0)
    numbers = [0 if link in down else rng.getrandbits(128) for link in range(len(graph.keys))]
    for root in map(min, nx.connected_components(simple)):
        # Children come first. A node's links must XOR to zero, which fixes its link to its parent.
        for parent, node in reversed(list(nx.bfs_edges(simple, root))):
            wires = graph.wiring[node]
            uplink = next(link for far, _, link in wires if far == parent and link not in down)
            numbers[uplink] = reduce(xor, (numbers[x] for _, _, x in wires if x != uplink), 0)
    return numbers
