"""Split a topology into its switches, which route, and its hosts, which do not."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import networkx as nx

import ftroute
from ftroute import Network, TopologyError
from ftroute._internal.networks import Link, Node, settings_of
from ftroute_controller._limits import MAX_HOSTS, check_is_network, check_network, check_node_count


@dataclass(frozen=True)
class Fabric:
    network: Network
    """Built on the switches alone."""
    access: tuple[Link, ...]
    """For each node of kind "host": itself, its switch and the link's key. A host has one link."""
    notices: tuple[str, ...] = ()


def hosts_in(graph: nx.Graph[Any]) -> set[Node]:
    """The nodes of kind "host". Refuses a graph with too many of them, or of the rest."""
    hosts = {node for node in graph if str(graph.nodes[node].get("kind")).lower() == "host"}
    check_node_count(len(graph) - len(hosts))
    check_node_count(len(hosts), "hosts", MAX_HOSTS)
    return hosts


def fabric_of(network: Network) -> Fabric:
    """Split a network. If no node is a host, the fabric's network is `network` itself."""
    check_is_network(network)
    hosts = hosts_in(network.graph)
    if not hosts:
        check_network(network)
        return Fabric(network, ())
    access, notices = [], []
    for host in filter(hosts.__contains__, network.nodes):
        links = [(host, to, key) for to, _, key in network.ports(host).values() if to not in hosts]
        if not links:
            raise TopologyError(f"the host {host!r} has no link to a switch")
        if len(network.ports(host)) > 1:
            notices.append(f"the host {host!r} has several links, and uses that to {links[0][1]!r}")
        access.append(links[0])
    switches = network.graph.copy()
    switches.remove_nodes_from(hosts)
    settings = settings_of(network)
    if isinstance(network.landmarks, list):
        switch_of = {host: switch for host, switch, _ in access}
        settings["landmarks"] = list(dict.fromkeys(switch_of.get(x, x) for x in network.landmarks))
        notices += [
            f"the landmark {host!r} is a host, so its switch {switch_of[host]!r} takes its place"
            for host in network.landmarks
            if host in hosts
        ]
    built = ftroute.build_network(switches, **settings)
    check_network(built)
    return Fabric(built, tuple(access), tuple(notices))
