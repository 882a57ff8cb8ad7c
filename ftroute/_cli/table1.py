"""`ftroute table1`."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import click

import ftroute
from ftroute._cli.help import Command
from ftroute._cli.options import Source, json_option, say_unused, seed_option, with_options
from ftroute._cli.output import notice, print_json, print_table, printed_last, progress_bar, say
from ftroute._cli.reading import READER_OPTIONS


@click.command(cls=Command)
@click.argument("topology", required=False)
@click.option(
    "-n",
    "nodes",
    type=int,
    multiple=True,
    help="A size of random graph; repeat it.  [default: 64, 256, 1024]",
)
@click.option(
    "-f",
    "budgets",
    type=int,
    multiple=True,
    help="A value of f, and of |F|; repeat it.  [default: 1, 2, 4, 8]",
)
@click.option(
    "--row",
    "rows",
    metavar="NAME",
    multiple=True,
    help="Only these of <ftroute._table1.rows.ROWS>.",
)
@click.option("--queries", type=int, default=200, show_default=True, help="For each measurement.")
@click.option("--plot", metavar="FILE", help="Plot the measurements, as .png, .svg or .pdf.")
@with_options([seed_option, *READER_OPTIONS, json_option])
@printed_last()
def command(
    topology: str | None,
    nodes: tuple[int, ...],
    budgets: tuple[int, ...],
    rows: tuple[str, ...],
    queries: int,
    plot: str | None,
    seed: int,
    as_json: bool,
    **reading: Any,
) -> None:
    """Measure every labeling of the paper's Table 1.

    Label bytes, build time, query time and wrong answers, against n, f and the number of failures
    |F|, on random graphs or on TOPOLOGY. A wrong answer from a deterministic row exits with 1.
    """
    from ftroute._reports.figures import plot_format

    if plot is not None:
        plot_format(plot)
    given = {name: value for name, value in reading.items() if value is not None}
    say_unused(given if topology is None else (), "without a TOPOLOGY")
    graph = None if topology is None else Source(topology, seed, given, {}).graph
    with progress_bar() as bar:
        table = ftroute.measure_table1(
            graph,
            nodes=nodes or None,
            budgets=budgets or None,
            rows=rows or None,
            queries=queries,
            seed=seed,
            progress=bar,
        )
    notice(*table.notices)
    if as_json:
        print_json({"measurements": [asdict(measured) for measured in table.measurements]})
    else:
        _print(table)
    if plot is not None:
        table.plot(plot)
    if any(measured.wrong and measured.deterministic for measured in table.measurements):
        raise SystemExit(1)


def _print(table: ftroute.Table1) -> None:
    from ftroute._table1.rows import AXES, FIGURES, ROWS

    rows = [*dict.fromkeys(measured.row for measured in table.measurements)]
    totals = []
    for row in rows:
        own = [measured for measured in table.measurements if measured.row == row]
        queries, wrong = sum(m.queries for m in own), sum(m.wrong for m in own)
        totals.append((row, *ROWS[row].bounds, queries, wrong))
    columns = ("row", "label bits", "query", "build", "queries", "wrong")
    print_table(columns, totals, "The paper's bounds, and the answers checked")
    for axis, symbol in AXES.items():
        if not (series := table.against(axis)):
            continue
        values = sorted({getattr(measured, axis) for measured in series})
        shown = (
            ["query_microseconds"] if axis == "failures" else [x for x in FIGURES if x != "wrong"]
        )
        for name in shown:
            cells = {(m.row, getattr(m, axis)): _rounded(getattr(m, name)) for m in series}
            say()
            print_table(
                ("row", *(f"{symbol} = {value:,}" for value in values)),
                ((row, *(cells.get((row, value)) for value in values)) for row in rows),
                f"{FIGURES[name]}; {table.held_fixed(axis)}",
            )


def _rounded(value: float) -> float:
    """Timings are good to two or three digits."""
    return value if isinstance(value, int) else float(f"{value:.3g}")
