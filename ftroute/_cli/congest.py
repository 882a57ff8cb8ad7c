"""`ftroute congest`."""

from typing import Any

import click

import ftroute
from ftroute._cli.help import Command
from ftroute._cli.options import Source, json_option, seed_option, with_options, without_unset
from ftroute._cli.output import notice, print_json, print_table, printed_last, progress_bar
from ftroute._cli.reading import READER_OPTIONS

_COLUMNS = {
    "topology": "topology",
    "nodes": "nodes",
    "links": "links",
    "depth": "D",
    "f": "f",
    "rounds": "rounds",
    "bound": "sqrt(m) D + f^2",
    "messages": "messages",
    "message_bits": "bits",
    "matches_central": "same as central",
}


@click.command(cls=Command)
@click.argument("topologies", metavar="TOPOLOGY...", nargs=-1, required=True)
@click.option(
    "-f",
    "budgets",
    type=int,
    multiple=True,
    default=[3],
    help="The most failures to tolerate. Repeat it for more runs.  [default: 3]",
)
@click.option("--plot", metavar="FILE", help="Plot the rounds, as .png, .svg or .pdf.")
@with_options([seed_option, *READER_OPTIONS, json_option])
@printed_last()
def command(
    topologies: tuple[str, ...],
    budgets: tuple[int, ...],
    plot: str | None,
    seed: int,
    as_json: bool,
    **reading: Any,
) -> None:
    """Have the nodes build their own labels, and count the rounds.

    This simulates the paper's CONGEST construction, and checks its labels against the central
    build's, byte for byte. D is the depth of the breadth-first tree.
    """
    from ftroute._reports.figures import plot_format
    from ftroute._reports.rounds_plot import plot_rounds

    if plot is not None:
        plot_format(plot)
    graphs = {name: Source(name, seed, without_unset(reading), {}).graph for name in topologies}
    runs: list[dict[str, Any]] = []
    with progress_bar() as bar:
        for name, graph in graphs.items():
            for f in budgets:
                bar(f"{name}, f = {f}", len(runs), len(graphs) * len(budgets))
                labels = ftroute.build_labels_distributed(graph, f)
                runs.append({"topology": name, **labels.summary()})
    if as_json:
        print_json({"runs": runs})
    else:
        shown = [run | {"bound": round(run["bound"])} for run in runs]
        print_table([*_COLUMNS.values()], ([run[key] for key in _COLUMNS] for run in shown))
    if plot is not None:
        plot_rounds(runs, plot)
    if not all(run["matches_central"] for run in runs):
        notice("the distributed labels differ from the central ones")
        raise SystemExit(1)
