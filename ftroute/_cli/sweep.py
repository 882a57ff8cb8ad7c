"""`ftroute sweep`."""

from __future__ import annotations

import logging
from typing import Any

import click

import ftroute
from ftroute._cli.failures import EXPERIMENT_OPTIONS, take_experiments
from ftroute._cli.options import (
    PROTECTION_OPTIONS,
    jobs_option,
    json_option,
    seed_option,
    with_options,
)
from ftroute._cli.output import notice, print_json, print_table, progress_bar
from ftroute._cli.reading import READER_OPTIONS
from ftroute._cli.reporting import check_outputs
from ftroute._cli.workload import targets_option
from ftroute._errors import ParameterError

_MOST_NOTICES = 20


@click.command()
@click.argument("topologies", nargs=-1, required=True, metavar="TOPOLOGY...")
@click.option("-o", "--output", metavar="FILE", help="Keep the rows in a .csv or .jsonl file.")
@click.option(
    "--schemes",
    "--scheme",
    multiple=True,
    metavar="NAME,...",
    help="Any that compare takes, or all.  [default: cover]",
)
@click.option("-f", "f", multiple=True, metavar="N,...", help="Values of f.  [default: 3]")
@click.option("-k", "k", multiple=True, metavar="N,...", help="Values of k.  [default: 2]")
@click.option("--hierarchy", metavar="NAME", help="As for build.")
@click.option("--landmarks", type=int, help="As for build.")
@with_options(PROTECTION_OPTIONS)
@click.option("--failures", type=int, help="Failures for each packet.  [default: the row's f]")
@click.option("--packets", type=int, help="Packets for each row.  [default: 1000]")
@click.option("--model", metavar="NAME", help="As for drill.")
@click.option("--pairs", type=click.Choice(["sampled", "demands"]), help="As for drill.")
@with_options(EXPERIMENT_OPTIONS)
@targets_option
@seed_option
@with_options(READER_OPTIONS)
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster: tcp://HOST:8786.")
@json_option
def command(
    topologies: tuple[str, ...],
    output: str | None,
    schemes: tuple[str, ...],
    f: tuple[str, ...],
    k: tuple[str, ...],
    as_json: bool,
    **options: Any,
) -> None:
    """Drill every combination of topology, scheme, f and k.

    A TOPOLOGY may be a pattern, such as 'sndlib/*'. With -o, the same command resumes a sweep that
    was cut short. The exit status is 1 if a row has an error or a wrong packet.
    """
    from ftroute._drills.rivals import ROUTERS
    from ftroute._reports.tables import sweep_table

    names = [x for name in _listed(schemes) for x in (ROUTERS if name == "all" else [name])]
    options |= {"schemes": names or None, "f": _numbers("-f", f), "k": _numbers("-k", k)}
    options |= take_experiments(options)
    given = {name: value for name, value in options.items() if value is not None}
    sets = [given[name] for name in ("failed_file", "forbidden_file") if name in given]
    check_outputs([] if output is None else [output], [*topologies, *sets])
    # Dask logs a traceback when it loses its scheduler, which the sweep reports in one line.
    logging.getLogger("distributed.client").disabled = True
    with progress_bar() as progress:
        rows = ftroute.sweep(topologies, output, progress=progress, **given)
    if as_json:
        print_json({"rows": rows})
    else:
        table = sweep_table(rows)
        print_table(table.columns, table.rows, table.title)
    faults = list(dict.fromkeys(_fault(row) for row in rows if row["error"] or row.get("wrong")))
    for fault in faults[:_MOST_NOTICES]:
        notice(fault)
    if len(faults) > _MOST_NOTICES:
        notice(f"and {len(faults) - _MOST_NOTICES:,} more")
    if faults:
        raise SystemExit(1)


def _listed(words: tuple[str, ...]) -> list[str]:
    return [item.strip() for word in words for item in word.split(",")]


def _numbers(option: str, words: tuple[str, ...]) -> list[int] | None:
    try:
        return [int(item) for item in _listed(words)] or None
    except ValueError:
        raise ParameterError(f"{option} takes whole numbers, such as 1,2,3") from None


def _fault(row: dict[str, Any]) -> str:
    if not row["fingerprint"]:
        return str(row["error"])
    fault = row["error"] or f"{row['wrong']:,} packets were wrong"
    where = row["topology"] + (f", set {row['set']}" if row.get("set") else "")
    return f"{where}, {row['scheme']}, f = {row['f']}, k = {row['k']}: {fault}"
