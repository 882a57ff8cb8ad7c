"""What fault tolerance costs, beside routing with no protection, and what hubs hold.

python benchmarks/compact.py [TOPOLOGY ...]      # these besides the usual networks
"""

import sys

from measure import NETWORKS, checked_drill, fastest, print_table, topologies

import ftroute

PACKETS = 5000


def unprotected(title: str, network: ftroute.Network) -> list[object]:
    rival = ftroute.build_router("thorup-zwick", network.graph)
    calm = [ftroute.drill(router, 0, PACKETS).summary() for router in (network, rival)]
    assert not any(figures["wrong"] for figures in calm)
    digits = {
        "median_table_bytes": 0,
        "max_table_bytes": 0,
        "mean_header_bytes": 1,
        "mean_stretch": 3,
    }
    return [title, *(" : ".join(f"{x[key]:,.{n}f}" for x in calm) for key, n in digits.items())]


def hubs(title: str, cover: ftroute.Network, seconds: float) -> list[object]:
    graph = cover.graph
    taken, balanced = fastest(lambda: ftroute.build_network(graph, scheme="balanced"), 1)
    both = [checked_drill(network, 3, PACKETS) for network in (cover, balanced)]
    digits = {
        "max_table_bytes": 0,
        "median_table_bytes": 0,
        "mean_header_bytes": 0,
        "mean_stretch": 2,
    }
    return [
        title,
        max(degree for _, degree in graph.degree),
        *(" : ".join(f"{x[key]:,.{n}f}" for x in both) for key, n in digits.items()),
        f"{seconds:.1f} : {taken:.1f}",
    ]


if __name__ == "__main__":
    costs, with_hubs = [], []
    for title, graph in topologies([*NETWORKS, "wheel:2000", *sys.argv[1:]]):
        seconds, network = fastest(lambda graph=graph: ftroute.build_network(graph), 1)
        if title != "wheel:2000":
            costs.append(unprotected(title, network))
        if max(degree for _, degree in graph.degree) > 100:
            with_hubs.append(hubs(title, network, seconds))
    sizes = ("median table", "largest table", "mean header", "mean stretch")
    print_table(("`cover` : Thorup and Zwick", *sizes), costs)
    sizes = ("largest table", "median table", "mean header", "mean stretch", "build, s")
    print_table(("`cover` : `balanced`", "most ports", *sizes), with_hubs)
