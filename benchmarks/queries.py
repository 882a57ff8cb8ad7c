"""`connected` beside a search of the graph: remove the links, search, and put them back."""

from random import Random

import networkx as nx
import rustworkx as rx
from measure import fastest, print_table, simple

import ftroute
from ftroute._failures.models.path_hitting import PathHitting
from ftroute._graph.indexed import IndexedGraph

QUERIES = 300


def measure(name: str) -> list[object]:
    graph = ftroute.load_topology(name)
    labels, indexed, rng = ftroute.build_labels(graph), IndexedGraph(graph), Random(0)
    ends = list(zip(indexed.u.tolist(), indexed.v.tolist(), strict=True))
    queries, in_labels = [], []
    for _ in range(QUERIES):
        s, t = rng.sample(range(len(graph)), 2)
        failed = PathHitting(indexed)(rng, s, t, 3)
        queries.append((s, t, [ends[link] for link in failed]))
        down = [labels.link(*indexed.links[link]) for link in failed]
        in_labels.append((labels.node(indexed.nodes[s]), labels.node(indexed.nodes[t]), down))
    plain = nx.relabel_nodes(simple(graph), indexed.index)
    rust = rx.PyGraph()
    rust.add_nodes_from(range(len(graph)))
    rust.add_edges_from_no_data(ends)

    def by_networkx(s: int, t: int, failed: list[tuple[int, int]]) -> bool:
        plain.remove_edges_from(failed)
        answer = nx.has_path(plain, s, t)
        plain.add_edges_from(failed)
        return answer

    def by_rustworkx(s: int, t: int, failed: list[tuple[int, int]], search) -> bool:
        rust.remove_edges_from(failed)
        answer = search(s, t)
        rust.add_edges_from_no_data(failed)
        return answer

    connected = ftroute.connected
    ours, answers = fastest(lambda: [connected(s, t, down) for s, t, down in in_labels], 20)
    networkx, expected = fastest(lambda: [by_networkx(*query) for query in queries])
    assert answers == expected
    times = []
    for search in (
        lambda s, t: rx.has_path(rust, s, t),
        lambda s, t: t in rx.node_connected_component(rust, s),
    ):
        taken, expected = fastest(lambda x=search: [by_rustworkx(*q, x) for q in queries])
        assert answers == expected
        times.append(taken)
    each = [1e6 * taken / QUERIES for taken in (ours, networkx, min(times))]
    return [name, len(graph), *each, f"{min(each[1:]) / each[0]:,.0f}x"]


if __name__ == "__main__":
    names = "topozoo/Abilene", "sndlib/germany50", "caida/2024-08/7018", "backbone/world"
    print_table(
        ("network", "nodes", "ftroute, µs", "networkx, µs", "rustworkx, µs", "over the faster"),
        map(measure, (*names, "grid:316x316")),
    )
