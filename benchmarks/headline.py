"""ftroute beside its rivals on maps of real routers and autonomous systems: the README's table.

python benchmarks/headline.py [TOPOLOGY ...]      # these besides CAIDA's map of AT&T

Failures are walk-hitting, so no scheme can miss them. A switch that sends does so to every node.
"""

import sys

import networkx as nx
from measure import FCP, print_table, topologies

import ftroute
from ftroute._drills.compare import usual_schemes
from ftroute._drills.tables import cell

PACKETS, FAILURES = 5000, 3
ROWS = {
    "`cover`": ("cover", {}),
    "`cover --syndromes always`": ("cover", {"syndromes": "always"}),
    "`igp-labels`": ("igp-labels", {}),
    "`dory-parter`": ("dory-parter", {}),
    f"`{FCP}`": (FCP, {}),
    "`max-dag`": ("max-dag", {}),
    "`ti-lfa`": ("ti-lfa", {}),
}
COLUMNS = (
    *("have a way", "delivered", "mean stretch", "only forwards", "also sends", "largest table"),
    *("mean header", "repair work", "plans by syndrome"),
)


def row(title: str, graph: nx.MultiGraph) -> list[object]:
    scheme, settings = ROWS[title]
    router = ftroute.build_router(scheme, graph, **settings)
    drill = ftroute.drill(
        router, FAILURES, PACKETS, model="walk-hitting", targets=len(router.graph), jobs=None
    )
    figures = drill.summary()
    assert not figures["wrong"]
    plans = figures["plans_by"]
    return [
        title,
        figures["connected"],
        "all" if figures["delivery_rate"] == 1 else cell(figures, "delivery_rate"),
        cell(figures, "mean_stretch"),
        figures["median_table_bytes"],
        figures["median_directory_state_bytes"],
        figures["max_table_bytes"],
        round(figures["mean_header_bytes"]),
        round(figures["mean_repair_bytes"]),
        f"{plans['syndrome']:,} of {sum(plans.values()):,}",
    ]


if __name__ == "__main__":
    for title, graph in topologies(["caida/2024-08/7018", *sys.argv[1:]]):
        heading = f"{title}, {len(graph):,} nodes"
        quick = [each for each, (scheme, _) in ROWS.items() if scheme in usual_schemes(graph)]
        print_table((heading, *COLUMNS), (row(each, graph) for each in quick))
