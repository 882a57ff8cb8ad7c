"""`ftroute compare`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

import ftroute
from ftroute._cli.failures import by_set, network_for
from ftroute._cli.options import Source, json_option
from ftroute._cli.output import notice, print_json, print_table, progress_bar, say
from ftroute._cli.reporting import Outputs, report_options
from ftroute._cli.workload import conclude, describe, figures_of, run_name, workload_arguments

if TYPE_CHECKING:
    from ftroute._drills.compare import Scheme
    from ftroute._drills.results import Drill

# Two tables, so that each fits 80 columns.
_PATHS = {
    "delivered": "delivered",
    "wrong": "wrong",
    "mean stretch": "mean_stretch",
    "worst stretch": "max_stretch",
    "link load": "max_link_load",
}
_BYTES = {
    "largest header": "max_header_bytes",
    "median table": "median_table_bytes",
    "largest table": "max_table_bytes",
    "median state": "median_state_bytes",
    "repair work": "mean_repair_bytes",
}


@click.command()
@report_options
@workload_arguments
@click.option(
    "--schemes",
    multiple=True,
    metavar="NAME,...",
    help="From cover, balanced, shortest, dory-parter, fcp, arborescences, ti-lfa, lfa and none."
    "  [default: all]",
)
@json_option
def command(
    source: Source,
    workload: dict[str, Any],
    experiments: dict[str | None, dict[str, Any]],
    schemes: tuple[str, ...],
    as_json: bool,
    outputs: Outputs,
) -> None:
    """Run the same drill for each scheme and rival."""
    from ftroute._drills.rivals import build_router

    settings = source.settings("f", "k", "hierarchy", "landmarks", "protect", "syndromes")
    chosen = _chosen(source, schemes, experiments)
    with progress_bar() as progress:
        if len(experiments) > 1:
            # Each is built once, rather than for every experiment.
            build = partial(build_router, graph=source.graph, seed=source.seed, progress=progress)
            chosen = [build(x, **settings) if isinstance(x, str) else x for x in chosen]
        compare = partial(ftroute.compare, source.graph, chosen, progress=progress, **settings)
        results = {name: compare(**workload, **fixed) for name, fixed in experiments.items()}
    if as_json:
        figures = {
            name: {"schemes": {scheme: figures_of(drill) for scheme, drill in drills.items()}}
            for name, drills in results.items()
        }
        print_json(by_set(figures))
    for name, drills in () if as_json else results.items():
        _print(source.topology if name is None else f"{source.topology}, set {name}", drills)
    runs = {run_name(x, name): drills[x] for name, drills in results.items() for x in drills}
    outputs.write(runs, source.graph)
    conclude(runs.values())


def _chosen(
    source: Source, words: tuple[str, ...], experiments: dict[str | None, dict[str, Any]]
) -> list[Scheme]:
    """A scheme from --scheme or a saved network stands for ftroute's three, as it was built."""
    from ftroute._drills.compare import usual_schemes
    from ftroute._drills.rivals import ROUTERS
    from ftroute._tables.schemes import SCHEMES

    names = [name.strip() for word in words for name in word.split(",")]
    own = source.settings("scheme").get("scheme", "")
    if not names and not own:
        names = usual_schemes(source.graph)
        for name in ROUTERS.keys() - names:
            notice(f"left out {name}, which is slow to build at this size; --schemes can name it")
    elif not names:
        names = [own, *(name for name in ROUTERS if name not in SCHEMES)]
    elif "scheme" in source.building:
        names.insert(0, own)
    return [
        network_for(source, experiments) if name == own in SCHEMES else name
        for name in dict.fromkeys(names)
    ]


def _print(topology: str, drills: dict[str, Drill]) -> None:
    summaries = [(name, drill.summary()) for name, drill in drills.items()]
    say(f"{topology}: {describe(next(iter(drills.values())))}")
    paths, first = _PATHS, summaries[0][1]
    counts = "{packets:,} packets, of which {connected:,} have a way".format_map(first)
    if any(figures["connected"] != first["connected"] for _, figures in summaries):
        # The failures were aimed at each scheme's own walk.
        paths, counts = {"have a way": "connected", **_PATHS}, f"{first['packets']:,} packets"
    rows = [[name, *(figures[key] for key in paths.values())] for name, figures in summaries]
    print_table(["scheme", *paths], rows, counts)
    say()
    rows = [
        [name, *(round(figures[key] or 0) for key in _BYTES.values())]
        for name, figures in summaries
    ]
    print_table(
        ["scheme", *_BYTES], rows, f"Bytes; state is a table and {first['targets']:,} addresses"
    )
