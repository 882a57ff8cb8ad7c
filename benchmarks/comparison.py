"""Every scheme on every Topology Zoo and SNDlib network: the tables of docs/comparison.md.

python benchmarks/comparison.py [ROWS.jsonl]

Rows are kept in the file, if one is named, so that a second run only prints.
"""

import statistics
import sys

import ftroute

NETWORKS = ["topozoo/*", "sndlib/*"]
OURS = ["cover", "balanced", "shortest"]
RIVALS = ["dory-parter", "fcp", "arborescences", "ti-lfa", "lfa", "none"]
WORKLOADS = {
    "3 path-hitting": {"failures": 3},
    "3 walk-hitting": {"failures": 3, "model": "walk-hitting"},
    "1 path-hitting": {"failures": 1},
    "3 uniform": {"failures": 3, "model": "uniform"},
    "1 router": {"failures": 1, "model": "nodes"},
}
MEASURES = {
    "mean stretch": "mean_stretch",
    "largest header": "max_header_bytes",
    "median table": "median_table_bytes",
    "median state": "median_state_bytes",
    "repair work": "mean_repair_bytes",
    "worst link load": "max_link_load",
}


def column(rows, key):
    return [row[key] for row in rows if row[key] is not None]


def delivery(rows):
    delivered, connected = (sum(column(rows, key)) for key in ("delivered", "connected"))
    return f"{1000 * delivered // connected / 10}%"


def typical(rows, key):
    """The median over networks, and the largest."""
    if not (values := column(rows, key)):
        return "-"
    digits = 2 if key.endswith("stretch") else 0
    return f"{statistics.median(values):,.{digits}f} / {max(values):,.{digits}f}"


def contest(ours, theirs, key):
    """On how many networks our figure is the lower, and on how many theirs is."""
    pairs = [(a[key], b[key]) for a, b in zip(ours, theirs, strict=True) if a[key] and b[key]]
    return f"{sum(a < b - 1e-9 for a, b in pairs)} : {sum(b < a - 1e-9 for a, b in pairs)}"


def show(columns, lines):
    for cells in (columns, ["---"] * len(columns), *lines):
        print("|", " | ".join(cells), "|")
    print()


def main(path=None):
    runs = {}
    for workload, options in WORKLOADS.items():
        rows = ftroute.sweep(NETWORKS, path, schemes=OURS + RIVALS, f=3, packets=500, **options)
        for row in rows:
            if row["error"] or row["wrong"]:
                sys.exit(f"{row['topology']}, {row['scheme']}: {row['error'] or 'wrong packets'}")
            runs.setdefault(row["scheme"], {}).setdefault(workload, []).append(row)
    hard = {scheme: each["3 path-hitting"] for scheme, each in runs.items()}
    sizes = column(hard["cover"], "nodes")
    print(f"{len(sizes)} networks of {min(sizes)} to {max(sizes)} nodes", end=", ")
    print(f"median {statistics.median(sizes):g}; no wrong packet\n")
    show(["scheme", *WORKLOADS], [[x, *map(delivery, runs[x].values())] for x in runs])
    aimed = {x: typical(each["3 walk-hitting"], "mean_stretch") for x, each in runs.items()}
    show(
        ["scheme", *MEASURES, "walk-hitting stretch"],
        [[x, *(typical(hard[x], key) for key in MEASURES.values()), aimed[x]] for x in hard],
    )
    show(
        ["ours : theirs", *MEASURES],
        [
            [f"{a} : {b}", *(contest(hard[a], hard[b], key) for key in MEASURES.values())]
            for a, b in (("cover", "dory-parter"), ("cover", "fcp"), ("shortest", "fcp"))
        ],
    )


if __name__ == "__main__":
    main(*sys.argv[1:2])
