"""`ftroute suggest`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import ftroute
from ftroute._cli.failures import FAILURE_SET_OPTIONS, experiments_of
from ftroute._cli.help import Command
from ftroute._cli.options import (
    Source,
    jobs_option,
    json_option,
    no_limit_option,
    router_option,
    topology_options,
    with_options,
)
from ftroute._cli.output import (
    notice,
    notice_once,
    print_json,
    print_table,
    print_tables,
    printed_last,
    progress_bar,
    say,
)
from ftroute._cli.reporting import check_outputs
from ftroute._cli.traffic import TRAFFIC_OPTIONS, take_demands

if TYPE_CHECKING:
    from ftroute._planning.suggestion import Suggestion


@click.command(cls=Command)
@topology_options(scheme=router_option("ecmp"))
@with_options(FAILURE_SET_OPTIONS)
@with_options(TRAFFIC_OPTIONS)
@click.option("--max-utilization", metavar="SHARE", help="Such as 0.8 or 80%.  [default: 100%]")
@click.option(
    "--max-loss",
    metavar="AMOUNT",
    help="Such as 2G or 1%.  [default: none, but a failed router's own traffic]",
)
@click.option(
    "--candidates",
    metavar="FILE",
    help="The links that can be had, as a topology.  [default: any, by their length]",
)
@click.option(
    "-o", "--output", metavar="FILE", help="Write the changed topology: .graphml or .json."
)
@no_limit_option
@jobs_option
@json_option
@printed_last(notices_too=True)
def command(
    source: Source, candidates: str | None, output: str | None, as_json: bool, **options: Any
) -> None:
    """Find links to add and capacities to raise, so that limits hold under failures.

    \b
    What must we buy, so that no two failures fill a link past 80%?
      ftroute suggest sndlib/geant --capacity 1M --failures 2 \\
        --max-utilization 80%

    --fail and its kin take things as already down, as for impact. The advice is checked with
    impact. The exit status is 1 if the limits cannot be met.
    """
    from ftroute._impact.results import survey_of
    from ftroute._impact.verdict import refuse_doubts
    from ftroute._network.router import USUAL_FAILURES
    from ftroute._readwrite.export import format_for

    scheme = source.building.get("scheme", "ecmp")
    source.refuse_unused([scheme])
    if output is not None:
        format_for(output)
        check_outputs([output], [source.topology, options["demands"], candidates])
    if candidates is not None:
        options["candidates"] = ftroute.load_topology(candidates)
    window = experiments_of(source, options)[None]
    options |= {name: window[name] for name in ("failed", "failed_nodes")}
    traffic = take_demands(source, options)
    options |= {"scheme": scheme, "seed": source.seed, **source.shared_settings}
    with progress_bar() as progress:
        advice = ftroute.suggest(source.graph, traffic, progress=progress, **options)
    notice_once(*advice.notices)
    refuse_doubts(advice.before.verdict(), survey_of(advice.before).limits.given)
    if as_json:
        print_json(advice.summary())
    else:
        _print(source.topology, advice)
    if output is not None:
        ftroute.save_topology(advice.graph, output)
        f = source.shared_settings.get("f", max(options["failures"], USUAL_FAILURES))
        budget = f" -f {f}" * (f != USUAL_FAILURES)
        notice(f"wrote {output}; to check it again, give impact --scheme {scheme}{budget}")
    if advice.unmet:
        notice(*(f"the limits are not met: {text}" for text in advice.unmet))
        raise SystemExit(1)


def _print(topology: str, advice: Suggestion) -> None:
    from ftroute._reports.impact_changes import before_and_after, suggestion_tables
    from ftroute._reports.impact_tables import subject_of

    say(advice.sentence)
    if advice.new_links or advice.upgrades:
        say(f"As it is: {advice.before.verdict().sentence}")
        say(f"With the plan: {advice.after.verdict().sentence}")
    else:
        say(advice.after.verdict().sentence)
    print_tables(suggestion_tables(advice))
    table = before_and_after({advice.after.parameters["scheme"]: advice})
    say()
    print_table(table.columns, table.rows, f"{topology}: {subject_of(advice.after)}")
