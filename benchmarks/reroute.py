"""Labels as an IGP's fast reroute, beside TI-LFA, `cover` and FCP.

Times are processor seconds of one process, the building of tables included.
"""

import statistics
import time

from measure import NETWORKS, in_new_process, print_table

import ftroute

SCHEMES = ("ti-lfa", "igp-labels", "cover")
BACKBONE_AND_FAT_TREE = ("sndlib/germany50", "fattree:8")
PACKETS = 5000
HUBS = "caida/2024-08/7018"


def side_by_side(name: str) -> None:
    """The table of docs/comparison.md. Walk-hitting failures aim at each scheme's own packet."""
    graph = ftroute.load_topology(name)
    calm = ftroute.impact(ftroute.build_router("ecmp", graph), "uniform", 0).calm.max_load
    rows = []
    for scheme in SCHEMES:
        router = ftroute.build_router(scheme, graph)
        one, two = (ftroute.impact(router, "uniform", most, jobs=None) for most in (1, 2))
        drops = sum(x.lost_pairs > x.cut_pairs for x in two.ranked(most=None))
        drill = ftroute.drill(router, 3, PACKETS, model="walk-hitting").summary()
        assert not drill["wrong"]
        state = drill["median_directory_state_bytes"] if scheme == "cover" else None
        rows.append(
            [
                scheme,
                f"{drops:,} of {two.sets:,}",
                f"{drill['delivery_rate']:.1%}",
                one.calm.max_load / calm,
                one.worst_utilization.max_load / calm,
                ftroute.drill(router, 1, PACKETS, model="walk-hitting").summary()["mean_stretch"],
                round(state or statistics.median(router.table_sizes())),
            ]
        )
    columns = ["sets that lose", "delivered", "calm load", "worst load", "stretch"]
    print_table([name, *columns, "state"], rows)


def stretch(name: str) -> list[object]:
    schemes = ["igp-labels", "cover", "fcp"]
    drills = ftroute.compare(ftroute.load_topology(name), schemes, packets=PACKETS, failures=3)
    summaries = [drill.summary() for drill in drills.values()]
    assert not any(summary["wrong"] for summary in summaries)
    means = [summary["mean_stretch"] for summary in summaries]
    return [name, *means, means[0] / means[-1]]


def seconds(scheme: str) -> float:
    graph, start = ftroute.load_topology(HUBS), time.process_time()
    ftroute.impact(ftroute.build_router(scheme, graph)).summary()
    return time.process_time() - start


if __name__ == "__main__":
    for network in BACKBONE_AND_FAT_TREE:
        side_by_side(network)
    print_table(["network", "igp-labels", "cover", "fcp", "over fcp's"], map(stretch, NETWORKS))
    schemes = ("cover", "ecmp", "lfa", "ti-lfa", "ti-lfa-node", "igp-labels")
    times = {scheme: in_new_process(seconds, scheme)[0] for scheme in schemes}
    rows = [[scheme, each, each / times["cover"]] for scheme, each in times.items()]
    print_table([f"every pair of {HUBS}, one failure", "seconds", "over cover's"], rows)
