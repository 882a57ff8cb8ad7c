"""Every scheme on every Topology Zoo and SNDlib network: the tables of docs/comparison.md.

python benchmarks/comparison.py [ROWS.jsonl]

Rows are kept in the file, if one is named, so that a second run only prints.
"""

import statistics
import sys

import ftroute
from ftroute._results.intervals import spell, spell_rate
from ftroute._sweeps.pooling import pooled

NETWORKS = ["topozoo/*", "sndlib/*"]
OURS = ["cover", "balanced", "shortest", "igp-labels"]
RIVALS = [
    "dory-parter",
    "fcp",
    "fcp-rounded",
    "fcp-presuming",
    "max-dag",
    "arborescences",
    "ti-lfa",
    "ti-lfa-node",
    "lfa",
    "thorup-zwick",
    "none",
]
CONTESTS = [
    ("cover", "dory-parter"),
    ("cover", "fcp"),
    ("cover", "fcp-rounded"),
    ("shortest", "fcp"),
]
WORKLOADS = {
    "3 path-hitting": {"failures": 3},
    "3 walk-hitting": {"failures": 3, "model": "walk-hitting"},
    "1 path-hitting": {"failures": 1},
    "3 uniform": {"failures": 3, "model": "uniform"},
    "1 router": {"failures": 1, "model": "nodes"},
    "2 routers": {"failures": 2, "model": "nodes"},
}
MEASURES = {
    "mean stretch": "mean_stretch",
    "largest header": "max_header_bytes",
    "median table": "median_table_bytes",
    "median state": "median_directory_state_bytes",
    "repair work": "mean_repair_bytes",
    "hops with no way": "mean_hops_with_no_way",
}


def column(rows, key):
    return [row[key] for row in rows if row[key] is not None]


def delivery(rows):
    rate = pooled(rows, "delivery_rate")
    return "all" if rate.value == 1 else spell_rate(rate.interval)


def mean_stretch(rows):
    if not (found := pooled(rows, "mean_stretch")):
        return "-"
    return spell(found.interval) if found.interval else f"{found.value:.2f} [?]"


def typical(rows, key):
    """The median over networks, and the largest."""
    if not (values := column(rows, key)):
        return "-"
    return f"{statistics.median(values):,.0f} / {max(values):,.0f}"


def contest(ours, theirs, key):
    """On how many networks our figure is the lower, and on how many theirs is."""
    pairs = [(a[key], b[key]) for a, b in zip(ours, theirs, strict=True) if a[key] and b[key]]
    return f"{sum(a < b - 1e-9 for a, b in pairs)} : {sum(b < a - 1e-9 for a, b in pairs)}"


def show(columns, lines):
    for cells in (columns, ["---"] * len(columns), *lines):
        print("|", " | ".join(cells), "|")
    print()


def swept(path, schemes, **options):
    """Each scheme's rows."""
    rows = ftroute.sweep(NETWORKS, path, schemes=schemes, f=3, packets=500, **options)
    for row in rows:
        if row["error"] or row["wrong"]:
            sys.exit(f"{row['topology']}, {row['scheme']}: {row['error'] or 'wrong packets'}")
    return {scheme: [row for row in rows if row["scheme"] == scheme] for scheme in schemes}


def main(path=None):
    runs = {scheme: {} for scheme in OURS + RIVALS}
    for workload, options in WORKLOADS.items():
        for scheme, rows in swept(path, list(runs), **options).items():
            runs[scheme][workload] = rows
    eager = {"cover": {}, "fcp-presuming": {}}
    for workload in ("1 path-hitting", "1 router", "2 routers"):
        for scheme, rows in swept(
            path, list(eager), protect="nodes", **WORKLOADS[workload]
        ).items():
            eager[scheme][workload] = rows
    hard = {scheme: each["3 path-hitting"] for scheme, each in runs.items()}
    sizes = column(hard["cover"], "nodes")
    print(f"{len(sizes)} networks of {min(sizes)} to {max(sizes)} nodes", end=", ")
    print(f"median {statistics.median(sizes):g}; no wrong packet\n")
    show(["scheme", *WORKLOADS], [[x, *map(delivery, runs[x].values())] for x in runs])
    every = runs | {f"{x} --protect nodes": each for x, each in eager.items()}
    columns = [x for x in WORKLOADS if x != "3 uniform"]
    show(
        ["scheme", *columns],
        [[x, *(mean_stretch(each.get(name, [])) for name in columns)] for x, each in every.items()],
    )
    costs = {name: key for name, key in MEASURES.items() if key != "mean_stretch"}
    show(
        ["scheme", *costs], [[x, *(typical(hard[x], key) for key in costs.values())] for x in hard]
    )
    show(
        ["ours : theirs", *MEASURES],
        [
            [f"{a} : {b}", *(contest(hard[a], hard[b], key) for key in MEASURES.values())]
            for a, b in CONTESTS
        ],
    )


if __name__ == "__main__":
    main(*sys.argv[1:2])
