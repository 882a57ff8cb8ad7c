"""`ftroute drill`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import ftroute
from ftroute._cli.failures import by_set, network_for
from ftroute._cli.options import Source, json_option
from ftroute._cli.output import print_json, print_table, progress_bar, say
from ftroute._cli.reporting import Outputs, report_options
from ftroute._cli.workload import conclude, describe, figures_of, run_name, workload_arguments

if TYPE_CHECKING:
    from ftroute._drills.results import Drill

_BUILT = "{scheme}, f = {f}, k = {k}"
_BY_SET = {
    "delivered": "delivered",
    "unreachable": "unreachable",
    "gave up": "gave_up",
    "wrong": "wrong",
    "mean stretch": "mean_stretch",
    "header": "max_header_bytes",
}


@click.command()
@report_options
@workload_arguments
@json_option
def command(
    source: Source,
    workload: dict[str, Any],
    experiments: dict[str | None, dict[str, Any]],
    as_json: bool,
    outputs: Outputs,
) -> None:
    """Send many packets under failures, and check each against the truth."""
    network = network_for(source, experiments)
    with progress_bar() as progress:
        results = {
            name: ftroute.drill(network, progress=progress, **workload, **fixed)
            for name, fixed in experiments.items()
        }
    if as_json:
        print_json(by_set({name: figures_of(result) for name, result in results.items()}))
    elif None in results:
        _print(source.topology, results[None])
    else:
        _print_sets(source.topology, results)
    outputs.write({run_name(network.name, name): x for name, x in results.items()}, network)
    conclude(results.values())


def _print_sets(topology: str, results: dict[str | None, Drill]) -> None:
    summaries = {name: result.summary() for name, result in results.items()}
    rows = [
        [name, *(figures[key] for key in _BY_SET.values())] for name, figures in summaries.items()
    ]
    title = f"{topology}: {_BUILT.format_map(next(iter(results.values())).parameters)}"
    print_table(["set", *_BY_SET], rows, title)


def _print(topology: str, result: Drill) -> None:
    figures = result.summary()

    def row(*names: str) -> list[list[object]]:
        return [[figures[name] for name in names]]

    print_table(
        ("packets", "delivered", "unreachable", "gave up", "wrong"),
        row("packets", "delivered", "unreachable", "gave_up", "wrong"),
        f"{topology}: {_BUILT.format_map(result.parameters)}; {describe(result)}",
    )
    say()
    quantiles = [f"{name}_stretch" for name in ("mean", "median", "p90", "p99", "max")]
    print_table(
        ("mean", "median", "90%", "99%", "worst", "proven bound"),
        row(*quantiles, "stretch_bound"),
        "Stretch",
    )
    say()
    print_table(
        ("mean header", "largest header", "median table", "largest table"),
        row("mean_header_bytes", "max_header_bytes", "median_table_bytes", "max_table_bytes"),
        "Bytes",
    )
    say()
    plans = figures["plans_by"]
    print_table(list(plans), [list(plans.values())], "Plans settled by")
