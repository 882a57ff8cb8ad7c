"""`ftroute sweep`."""

from collections.abc import Callable
from typing import Any

import click

import ftroute
from ftroute._cli.failures import EXPERIMENT_OPTIONS, take_experiments
from ftroute._cli.help import ANY_ROUTER, MODELS, Command, Decorator, building_option, output_option
from ftroute._cli.options import (
    BUILD_KEYWORDS,
    build_help,
    flag,
    jobs_option,
    json_option,
    numbers_in,
    scheduler_option,
    split_commas,
    with_options,
    without_unset,
)
from ftroute._cli.output import notice, print_json, print_table, printed_last, progress_bar, say
from ftroute._cli.reading import READER_OPTIONS
from ftroute._cli.reporting import check_outputs, kind_and_path
from ftroute._cli.workload import TTL_HELP, targets_option
from ftroute._network.settings import SETTINGS

_NUMBERS = ("failures", "packets", "ttl", *(name for name, x in SETTINGS.items() if not x.registry))
_WORDS = (
    "schemes",
    "model",
    "pairs",
    *(x for x in BUILD_KEYWORDS if x not in (*_NUMBERS, "scheme")),
)


def _list_option(
    *names: str, help: str, option: Callable[..., Decorator] = click.option
) -> Decorator:
    metavar = "N,..." if names[-1] in _NUMBERS else "NAME,..."
    return option(*names, multiple=True, metavar=metavar, help=help)


@click.command(cls=Command)
@click.argument("topologies", nargs=-1, required=True, metavar="TOPOLOGY...")
@_list_option(
    "--schemes", "--scheme", "schemes", help=f"From {ANY_ROUTER}; or all.  [default: cover]"
)
@_list_option("--failures", "failures", help="Failures for each packet.  [default: the row's f]")
@_list_option("--model", "--models", "model", help=f"From {MODELS}.  [default: path-hitting]")
@_list_option("--packets", "packets", help="Packets for each row.  [default: 1000]")
@_list_option("--pairs", "pairs", help="sampled, or demands.  [default: sampled]")
@_list_option("--seed", "--seeds", "seed", help="Each seeds a row of its own.  [default: 0]")
@_list_option("--ttl", "ttl", help=TTL_HELP)
@targets_option
@jobs_option
@scheduler_option
@with_options(EXPERIMENT_OPTIONS)
@output_option("-o", "--output", metavar="FILE", help="Keep the rows in a .csv or .jsonl file.")
@output_option(
    "--plot",
    "plots",
    multiple=True,
    metavar="[FIGURE=]FILE",
    help="Draw a .pdf, .svg or .png, with error bars. FIGURE is one of"
    " <ftroute._reports.sweep_plot.SWEEP_FIGURES>, or price_in_ATTR.",
)
@output_option(
    "--against",
    metavar="SETTING",
    help="Along the plot: <ftroute._reports.sweep_plot.SWEEP_AXES>."
    "  [default: the first that varies]",
)
@output_option(
    "--pool/--no-pool",
    default=None,
    help="Plot all topologies in one panel.  [default: for cdf, or for over 12]",
)
@output_option("--log", type=click.Choice(["x", "y", "xy"]), help="Logarithmic axes.")
@json_option
@with_options(
    _list_option(flag(name), name, help=build_help(name), option=building_option)
    for name in BUILD_KEYWORDS
    if name != "scheme"
)
@with_options(READER_OPTIONS)
@printed_last()
def command(
    topologies: tuple[str, ...],
    output: str | None,
    plots: tuple[str, ...],
    against: str | None,
    pool: bool | None,
    log: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Drill every combination of topology, scheme and settings.

    A TOPOLOGY may be a pattern, such as 'sndlib/*'. Numbers may be lists and ranges, such as 1,3-5.
    With -o, the same command resumes a sweep that was cut short, or plots one that is done.
    The exit status is 1 if a row has an error or a wrong packet.
    """
    from ftroute._rivals import ROUTERS
    from ftroute._sweeps.results import pooled_table, the_first

    if not plots and (against, pool, log) != (None, None, None):
        raise click.UsageError("--against, --pool and --log each need --plot")
    drawings = _drawings(plots, against, options["prices"])
    options |= {name: numbers_in(flag(name), options[name]) or None for name in _NUMBERS}
    options |= {name: split_commas(options[name]) or None for name in _WORDS}
    if names := options["schemes"]:
        options["schemes"] = [x for name in names for x in (ROUTERS if name == "all" else [name])]
    options |= take_experiments(options)
    inputs = [*topologies, options["failed_file"], options["forbidden_file"]]
    check_outputs([output, *(path for _, path in drawings)], inputs)
    with progress_bar() as progress:
        rows = ftroute.sweep(topologies, output, progress=progress, **without_unset(options))
    if as_json:
        print_json({"rows": rows, "pooled": rows.pooled(), "notices": rows.notices})
    else:
        table = pooled_table(rows)
        print_table(table.columns, table.rows, table.title)
        say(table.note)
    faults = list(dict.fromkeys(_fault(row) for row in rows if row["error"] or row.get("wrong")))
    notice(*the_first(rows.notices), *the_first(faults))
    if output is not None:
        notice(f"wrote {output}")
    for kind, path in drawings:
        ftroute.write_plot(
            rows, path, kind, against=None if kind == "cdf" else against, pool=pool, log=log
        )
        notice(f"wrote {path}")
    if faults:
        raise SystemExit(1)


def _drawings(
    plots: tuple[str, ...], against: str | None, prices: tuple[str, ...]
) -> list[tuple[str | None, str]]:
    if not plots:
        return []
    from ftroute._arguments import look_up
    from ftroute._drills.tables import PRICE_IN
    from ftroute._reports.sweep_plot import SWEEP_AXES, SWEEP_FIGURES

    if against is not None:
        look_up("setting", against, SWEEP_AXES)
    figures = SWEEP_FIGURES | {PRICE_IN + name: name for name in prices}
    return [kind_and_path(word, figures) for word in plots]


def _fault(row: dict[str, Any]) -> str:
    if not row["fingerprint"]:
        return str(row["error"])
    fault = row["error"] or f"{row['wrong']:,} packets were wrong"
    where = row["topology"] + (f", set {row['set']}" if row.get("set") else "")
    return f"{where}, {row['scheme']}, f = {row['f']}, k = {row['k']}: {fault}"
