"""The bytes at a switch against the number of nodes, beside FCP's map, as build/growth.png.

python benchmarks/growth.py [TOPOLOGY ...]      # these besides the usual real networks
"""

import math
import sys
from itertools import pairwise
from pathlib import Path

from matplotlib.figure import Figure
from measure import FCP, print_table

import ftroute

FAMILIES = {
    "real networks": [
        *("sndlib/geant", "sndlib/germany50", "topozoo/TataNld", "caida/2024-08/7018"),
        *sys.argv[1:],
    ],
    "grids": [f"grid:{side}x{side}" for side in (8, 16, 24, 32, 48, 64, 100)],
    "random 4-regular": [f"regular:{nodes}x4" for nodes in (64, 256, 512, 1024, 2048, 4096, 10000)],
}
SERIES = ("FCP's map", "a switch that only forwards", "one that also sends to every node")


def measure(name: str) -> list[int]:
    """The nodes, and the median switch's bytes for each of SERIES."""
    graph = ftroute.load_topology(name)
    drills = ftroute.compare(graph, [FCP, "cover"], packets=100, targets=len(graph))
    fcp, ours = (drill.summary() for drill in drills.values())
    assert fcp["wrong"] == ours["wrong"] == 0
    sending = ours["median_directory_state_bytes"]
    return [len(graph), fcp["median_table_bytes"], ours["median_table_bytes"], sending]


def crossing(rows: list[list[int]], column: int) -> str:
    """The size from which our tables stay the smaller, interpolated on logarithmic axes."""
    gaps = [(math.log(row[0]), math.log(row[column] / row[1])) for row in rows]
    if gaps[-1][1] >= 0:
        return f"over {rows[-1][0]:,}"
    for (x0, gap0), (x1, gap1) in reversed(list(pairwise(gaps))):
        if gap0 >= 0:
            return f"{float(f'{math.exp(x0 + (x1 - x0) * gap0 / (gap0 - gap1)):.2g}'):,.0f}"
    return f"under {rows[0][0]:,}"


if __name__ == "__main__":
    figure, crossings = Figure(figsize=(10, 3.5), layout="constrained"), []
    for axes, (family, names) in zip(
        figure.subplots(1, 3, sharey=True), FAMILIES.items(), strict=True
    ):
        rows = sorted(map(measure, names))
        nodes, *columns = zip(*rows, strict=True)
        for sizes, style in zip(columns, ("k--s", "-o", "-^"), strict=True):
            axes.loglog(nodes, sizes, style, markersize=4)
        axes.set(title=family, xlabel="nodes")
        crossings.append([family, crossing(rows, 2), crossing(rows, 3)])
    figure.axes[0].set_ylabel("median bytes per switch")
    figure.legend(figure.axes[0].lines, SERIES, loc="outside lower center", ncols=3, frameon=False)
    output = Path(__file__).parents[1] / "build" / "growth.png"
    output.parent.mkdir(exist_ok=True)
    figure.savefig(output, dpi=110)
    print_table(("smaller than FCP's map from so many nodes", *SERIES[1:]), crossings)
