"""A network as OpenFlow sees it: a datapath ID for each node, and two ports for each link."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import networkx as nx

from ftroute import Network
from ftroute._internal.networks import Link, Node


class End(NamedTuple):
    """One end of a link: a switch's datapath ID and its OpenFlow port."""

    switch: int
    port: int


class Cable(NamedTuple):
    """A link by its two ends, the lower-numbered first."""

    near: End
    far: End


def cable_between(one: End, other: End) -> Cable:
    return Cable(*sorted((one, other)))


class Wiring:
    """Translates between a network's nodes and links and the switches and cables that run it.

    By default the i-th of `network.nodes` has the datapath ID i, and ports are the tables' own.
    Otherwise `numbers` gives each node's ID, and `cables` each link's cable, either way round.
    """

    def __init__(
        self,
        network: Network,
        numbers: Mapping[Node, int] | None = None,
        cables: Mapping[Link, Cable] | None = None,
    ) -> None:
        self.network = network
        self.numbers = dict(numbers or {node: i for i, node in enumerate(network.nodes, 1)})
        self.nodes = {self.numbers[node]: node for node in network.nodes}
        self.ends: dict[int, list[End]] = {number: [] for number in self.nodes}
        """Each switch's ends, in the order of its table's ports."""
        self.peers: dict[End, End] = {}
        self.links: dict[Cable, Link] = {}
        self.weights: dict[Cable, float] = {}
        self._cables: dict[Link, Cable] = {}
        for number, node in self.nodes.items():
            for port, (neighbour, far_port, key) in network.ports(node).items():
                link = node, neighbour, key
                if cables is None:
                    cable = cable_between(End(number, port), End(self.numbers[neighbour], far_port))
                else:
                    cable = cables.get(link) or cables[neighbour, node, key]
                near, far = cable if cable.near.switch == number else cable[::-1]
                self.ends[number].append(near)
                self.peers[near], self._cables[link] = far, cable
                self.links.setdefault(cable, link)
                self.weights[cable] = float(network.graph.edges[link]["weight"])

    def cable_at(self, end: End) -> Cable:
        """The cable plugged into a port."""
        return cable_between(end, self.peers[end])

    def cables(self, links: Iterable[Link]) -> list[Cable]:
        """The cables of links given as (u, v, key). A self-loop has none."""
        return [self._cables[link] for link in links if link[0] != link[1]]

    def cables_of(self, switch: int) -> list[Cable]:
        """The cables of all of a switch's links, in the order of its table's ports."""
        return list(map(self.cable_at, self.ends[switch]))

    def graph(self, without: Iterable[Cable] = ()) -> "nx.MultiGraph[int]":
        """The switches and the cables that remain, each keyed by itself and weighted."""
        graph: nx.MultiGraph[int] = nx.MultiGraph()
        graph.add_nodes_from(self.nodes)
        gone = set(without)
        for cable, weight in self.weights.items():
            if cable not in gone:
                graph.add_edge(cable.near.switch, cable.far.switch, cable, weight=weight)
        return graph

    def islands(self) -> dict[int, int]:
        """For each switch, the lowest-numbered one that cables join it to."""
        islands = map(sorted, nx.connected_components(self.graph()))
        return {switch: island[0] for island in islands for switch in island}
