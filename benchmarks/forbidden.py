"""Forbidden sets beside FCP: stretch under failures, headers, and what a source holds.

python benchmarks/forbidden.py [TOPOLOGY ...]      # these in place of the usual networks
"""

import sys
from collections.abc import Callable
from random import Random
from statistics import fmean
from typing import NamedTuple
from unittest import mock

import networkx as nx
from measure import NETWORKS, print_table

import ftroute
from ftroute._drills.judge import send
from ftroute._network.router import engine_of
from ftroute._tuning import switch as tuning
from ftroute_controller._wire.labelled import LONGEST_IN_NSH

PACKETS, FAILURES = 1000, 2
WORLD, LARGE_REGION = "backbone/world", 811

Draw = Callable[[nx.MultiGraph, list, Random], ftroute.Selection]
"""A set, given the nodes inside a pair's shortest path."""


class Case(NamedTuple):
    ends: list
    forbidden: list[int]
    failed: list[int]


def region(graph: nx.MultiGraph, centre: object, count: int) -> list:
    """The nodes that are the fewest hops from one."""
    nodes = [centre]
    for _, node in nx.bfs_edges(graph, centre):
        if len(nodes) == count:
            break
        nodes.append(node)
    return nodes


def nearest(graph: nx.MultiGraph, centre: object, count: int) -> list:
    """The nodes that are the nearest to one, by cost."""
    return list(nx.single_source_dijkstra_path_length(graph, centre))[:count]


def two_nodes(graph: nx.MultiGraph, inside: list, rng: Random) -> ftroute.Selection:
    return ftroute.Selection(nodes=tuple(rng.sample(inside, min(2, len(inside)))))


def a_region(graph: nx.MultiGraph, inside: list, rng: Random) -> ftroute.Selection:
    count = max(2, len(graph) // 20)
    return ftroute.Selection(nodes=tuple(region(graph, rng.choice(inside), count)))


def scattered_links(graph: nx.MultiGraph, inside: list, rng: Random) -> ftroute.Selection:
    links = list(graph.edges(keys=True))
    return ftroute.Selection(links=tuple(rng.sample(links, len(links) // 5)))


SETS: dict[str, Draw] = {"two nodes": two_nodes, "a region": a_region}


def cases(network: ftroute.Network, draw: Draw) -> list[Case]:
    """Each failure is on the shortest way that is left, and each packet has a way in the end."""
    graph, indexed, rng, found = network.graph, engine_of(network).graph, Random(0), []
    while len(found) < PACKETS:
        ends = rng.sample(network.nodes, 2)
        if not (inside := nx.bidirectional_dijkstra(graph, *ends)[1][1:-1]):
            continue
        chosen = draw(graph, inside, rng)
        forbidden = indexed.failed_links(chosen.links, [x for x in chosen.nodes if x not in ends])
        numbers, failed = list(map(indexed.node_number, ends)), []
        while way := indexed.routed.shortest_path(*numbers, forbidden + failed):
            if len(failed) == FAILURES:
                found.append(Case(ends, forbidden, failed))
                break
            failed.append(rng.choice(way))
    return found


def sent(router: ftroute.Router, drawn: list[Case], fails: bool = True) -> list[ftroute.Packet]:
    packets = [send(router, x.ends, x.failed if fails else [], x.forbidden) for x in drawn]
    assert all(packet.outcome == "delivered" and not packet.fault for packet in packets)
    return packets


def mean(packets: list[ftroute.Packet], figure: str) -> float:
    return fmean(getattr(packet, figure) for packet in packets)


def share_that_goes_back(network: ftroute.Network, drawn: list[Case]) -> str:
    named = engine_of(network).graph.named
    traces = (network.route(*x.ends, named(x.failed), forbidden=named(x.forbidden)) for x in drawn)
    return f"{fmean(any(hop.returning for hop in trace.hops) for trace in traces):.0%}"


def beside_fcp(network: ftroute.Network, drawn: list[Case]) -> list[object]:
    fcp = ftroute.build_router("fcp", network.graph)
    ours, theirs = sent(network, drawn), sent(fcp, drawn)
    calm, their_calm = sent(network, drawn, fails=False), sent(fcp, drawn, fails=False)

    def both(figure: str, form: str, sides: tuple[list, list] = (ours, theirs)) -> str:
        return " : ".join(format(mean(side, figure), form) for side in sides)

    return [
        both("stretch", ".2f"),
        both("max_header_bytes", ",.0f"),
        both("set_bytes", ",.0f"),
        f"{mean(ours, 'stretch') / mean(theirs, 'stretch'):.2f}",
        share_that_goes_back(network, drawn),
        f"{fmean(packet.max_header_bytes <= LONGEST_IN_NSH for packet in ours):.0%}",
        f"{mean(calm, 'stretch'):.3f}",
        both("max_header_bytes", ",.0f", (calm, their_calm)),
    ]


def without_each_allowance(network: ftroute.Network, drawn: list[Case]) -> list[object]:
    """The header's two allowances as they are, and then each at zero."""
    row = []
    for change in ({}, {"SET_LABEL_BYTES": 0}, {"SPARE_FRAGMENTS": 0}):
        with mock.patch.dict(vars(tuning), change):
            packets, back = sent(network, drawn), share_that_goes_back(network, drawn)
        stretch, header = mean(packets, "stretch"), mean(packets, "max_header_bytes")
        row.append(f"{stretch:.2f}, {header:.0f}, {back}")
    return row


def large_region(network: ftroute.Network, grow: Callable[..., list]) -> list[object]:
    """What sources hold, over regions round twenty random nodes."""
    fcp, rng, held = ftroute.build_router("fcp", network.graph), Random(0), []
    for centre in rng.sample(network.nodes, 20):
        nodes = grow(network.graph, centre, LARGE_REGION)
        drills = [ftroute.drill(x, packets=100, forbidden_nodes=nodes) for x in (network, fcp)]
        summaries = [drill.summary() for drill in drills]
        held.append([x[key] for x in summaries for key in ("mean_set_bytes", "max_set_bytes")])
    ours, largest, theirs, _ = zip(*held, strict=True)
    return [round(fmean(ours)), max(largest), round(fmean(theirs))]


if __name__ == "__main__":
    names = sys.argv[1:] or NETWORKS
    networks = {name: ftroute.build_network(ftroute.load_topology(name)) for name in names}
    workloads = {
        (name, title): cases(network, draw)
        for title, draw in SETS.items()
        for name, network in networks.items()
    }
    if WORLD in networks:
        workloads[WORLD, "a fifth of the links"] = cases(networks[WORLD], scattered_links)
    columns = ("network", "set", "stretch", "header", "at the source", "stretch over FCP's")
    columns += ("go back", "fit an NSH", "no failure: stretch", "no failure: header")
    print_table(columns, ([*x, *beside_fcp(networks[x[0]], each)] for x, each in workloads.items()))
    print_table(
        (
            "two nodes: stretch, header, go back",
            "as it is",
            "with no labels",
            "with no spare fragments",
        ),
        ([x, *without_each_allowance(networks[x], workloads[x, "two nodes"])] for x in names),
    )
    if WORLD in networks:
        columns = (f"{LARGE_REGION} nodes", "mean at the source", "the most", "FCP's mean")
        ways = {"the nearest": nearest, "the fewest hops": region}
        print_table(columns, ([x, *large_region(networks[WORLD], ways[x])] for x in ways))
