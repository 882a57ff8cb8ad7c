"""One repair at a switch, header in to header out, beside the Dijkstra that FCP would run there."""

import math

import numpy as np
import rustworkx as rx
from measure import fastest, print_table
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import ftroute
from ftroute._network.router import engine_of


def measure(name: str) -> list[object]:
    network = ftroute.build_network(ftroute.load_topology(name))
    graph, switches = (
        engine_of(network).graph,
        {v: ftroute.Switch(network.table(v)) for v in network.nodes},
    )
    ours, theirs, expected, truth = [], [], [], []
    for packet in ftroute.drill(network, 3, 250).packets:
        header = switches[packet.source].originate(network.address(packet.target))
        met: list[int] = []
        for hop in network.route(packet.source, packet.target, packet.failed).hops:
            at, links = graph.index[hop.node], [graph.link_number(x) for x in hop.met]
            met = met + links
            if set(hop.met) & set(hop.carried):
                down = {port for port, link in graph.links_by_port[at].items() if link in links}
                ours.append((switches[hop.node], header, down))
                expected.append(hop.header)
                theirs.append((at, graph.index[packet.target], met))
                truth.append(graph.mean.distance(*theirs[-1]))
            header = hop.header

    ends = list(zip(graph.u.tolist(), graph.v.tolist(), strict=True))
    rust = rx.PyGraph()
    rust.add_nodes_from(range(len(graph.nodes)))
    rust.add_edges_from([(*x, w) for x, w in zip(ends, graph.weights, strict=True)])
    rows, columns = np.r_[graph.u, graph.v], np.r_[graph.v, graph.u]
    numbers = np.tile(np.arange(1.0, len(ends) + 1), 2)
    matrix = csr_array((numbers, (rows, columns)), shape=(len(graph.nodes),) * 2)
    links = matrix.data.astype(int) - 1
    slots, matrix.data = np.argsort(links).reshape(-1, 2), graph.weight[links]

    def by_scipy(at: int, target: int, failed: list[int]) -> float:
        matrix.data[slots[failed]] = math.inf
        distances, _ = dijkstra(matrix, indices=at, return_predecessors=True)
        matrix.data[slots[failed]] = graph.weight[failed, None]
        return distances[target]

    def by_rustworkx(at: int, target: int, failed: list[int]) -> float:
        # Distances alone, which rustworkx finds faster than paths.
        failed = list(set(failed))
        rust.remove_edges_from([ends[x] for x in failed])
        distances = rx.graph_dijkstra_shortest_path_lengths(rust, at, float, target)
        rust.add_edges_from([(*ends[x], graph.weights[x]) for x in failed])
        return distances[target] if len(distances) else math.inf

    taken, decisions = fastest(lambda: [s.forward(h, None, down) for s, h, down in ours], 10)
    assert [decision.header for decision in decisions] == expected
    times = [taken]
    for peer in (by_scipy, by_rustworkx):
        taken, distances = fastest(lambda peer=peer: [peer(*repair) for repair in theirs])
        assert np.allclose(distances, truth)
        times.append(taken)
    each = [1e6 * taken / len(ours) for taken in times]
    return [name, *each, f"{min(each[1:]) / each[0]:.1f}x"]


if __name__ == "__main__":
    print_table(
        ("network", "ftroute, µs", "scipy, µs", "rustworkx, µs", "over the faster"),
        map(measure, ("sndlib/germany50", "caida/2024-08/7018", "backbone/world")),
    )
