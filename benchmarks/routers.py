"""Failed routers and disasters.

python benchmarks/routers.py [TOPOLOGY ...]      # these besides the usual networks
python benchmarks/routers.py verify [TOPOLOGY ...]
"""

import os
import sys
from pathlib import Path
from random import Random

import networkx as nx
from measure import NETWORKS, print_table

import ftroute

PACKETS = 2000
PORTS_ON_A_CARD = 16
SCALE_FREE, WHEEL = "preferential attachment", "wheel:100"


def load(name: str) -> nx.MultiGraph:
    """With a drawing if it has no map, and with each line card of each router as a risk group."""
    is_drawn = name == SCALE_FREE
    graph = (
        nx.MultiGraph(nx.barabasi_albert_graph(300, 3, 0))
        if is_drawn
        else ftroute.load_topology(name)
    )
    rng = Random(0)
    if len({tuple(pos) for _, pos in graph.nodes(data="pos") if pos}) < 2:
        drawing = nx.spring_layout(nx.Graph(graph), seed=0, weight=None)
        nx.set_node_attributes(graph, {node: tuple(pos) for node, pos in drawing.items()}, "pos")
        graph.graph["geographic"] = False
    for node in graph:
        links = list(graph.edges(node, keys=True))
        for port, link in enumerate(rng.sample(links, len(links))):
            graph.edges[link].setdefault("srlg", []).append(
                f"{node}/{port // PORTS_ON_A_CARD}".replace(" ", "_")
            )
    return graph


def drill(router: ftroute.Router, failures: int, model: object) -> dict:
    figures = ftroute.drill(router, failures, PACKETS, model=model, jobs=os.cpu_count()).summary()
    assert figures["wrong"] == 0
    return figures


def card_on_the_path(graph: nx.MultiGraph, source: str, target: str, rng: Random) -> list:
    """A group that the shortest path needs. One drawn uniformly mostly misses the packet."""
    path = nx.bidirectional_dijkstra(graph, source, target)[1]
    at = rng.randrange(len(path) - 1)
    card = rng.choice(next(iter(graph[path[at]][path[at + 1]].values()))["srlg"])
    links = graph.edges(path[at : at + 2], keys=True, data="srlg")
    return [(u, v, key) for u, v, key, groups in links if card in groups]


def router_and_link(graph: nx.MultiGraph, source: str, target: str, rng: Random) -> object:
    """A router of the shortest path, and then a link of the shortest path without it."""
    inside = nx.bidirectional_dijkstra(graph, source, target)[1][1:-1]
    dead = rng.sample(inside, min(1, len(inside)))
    try:
        path = nx.bidirectional_dijkstra(nx.restricted_view(graph, dead, []), source, target)[1]
    except nx.NetworkXNoPath:
        return ftroute.Selection(nodes=tuple(dead))
    u, v = path[(at := rng.randrange(len(path) - 1))], path[at + 1]
    return ftroute.Selection(links=((u, v, next(iter(graph[u][v]))),), nodes=tuple(dead))


def one_router(name: str, graph: nx.MultiGraph) -> list[object]:
    plain = drill(ftroute.build_router("fcp", graph), 1, "nodes")["mean_stretch"]
    row: list[object] = [name, f"{plain:.2f}"]
    for protect in ("links", "nodes"):
        rival = ftroute.build_router("fcp-presuming", graph, protect=protect)
        fcp = drill(rival, 1, "nodes")["mean_stretch"]
        network = ftroute.build_network(graph, protect=protect)
        router, link = drill(network, 1, "nodes"), drill(network, 1, "path-hitting")
        assert router["delivery_rate"] == 1
        stretch = router["mean_stretch"]
        row += f"{stretch:.2f} : {fcp:.2f}", router["max_header_bytes"]
        row.append(f"{link['mean_stretch']:.2f}")
    return row


def past_the_promises(name: str, graph: nx.MultiGraph) -> list[object]:
    network = ftroute.build_network(graph)
    workloads = (1, router_and_link), (2, "nodes"), (1, "disc"), (1, "srlg"), (1, card_on_the_path)
    results = (drill(network, *workload) for workload in workloads)
    return [
        name,
        *(
            f"{1000 * x['delivered'] // x['connected'] / 10}% at {x['mean_stretch']:.2f}"
            for x in results
        ),
    ]


def verify(title: str, names: list[str]) -> list[object]:
    results = [
        ftroute.verify(
            ftroute.build_network(ftroute.load_topology(name), scheme=scheme),
            model="nodes",
            jobs=os.cpu_count(),
        )
        for name in names
        for scheme in ("cover", "balanced", "shortest")
    ]
    counts = (sum(getattr(x, key) for x in results) for key in ("scenarios", "walks", "wrong"))
    return [title, *counts, max(x.max_header_bytes for x in results[::3])]


if __name__ == "__main__":
    verifying = sys.argv[1:2] == ["verify"]
    given = {Path(name).stem: name for name in sys.argv[1 + verifying :]}
    if verifying:
        public = [*ftroute.list_topologies("topozoo/*"), *ftroute.list_topologies("sndlib/*")]
        groups = {f"{len(public)} Zoo and SNDlib networks": public, NETWORKS[2]: [NETWORKS[2]]}
        groups |= {title: [name] for title, name in given.items()}
        columns = (
            "all three schemes",
            "scenarios",
            "walks",
            "wrong",
            "largest header under `cover`",
        )
        print_table(columns, (verify(*group) for group in groups.items()))
        sys.exit()
    graphs = {
        title: load(name)
        for title, name in ({x: x for x in (*NETWORKS, SCALE_FREE, WHEEL)} | given).items()
    }
    figures = ("stretch : FCP's", "largest header", "stretch at a dead link")
    columns = (f"{protect}: {figure}" for protect in ("`links`", "`nodes`") for figure in figures)
    print_table(
        ("one router down", "plain FCP", *columns), (one_router(*x) for x in graphs.items())
    )
    print_table(
        (
            "delivered, at mean stretch",
            "a router and a link",
            "two routers",
            "a disc",
            "a line card",
            "a card on the path",
        ),
        (past_the_promises(*item) for item in graphs.items()),
    )
