"""`ftroute impact`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from ftroute._cli.changes import CHANGE_OPTIONS, study_of
from ftroute._cli.failures import FAILURE_SET_OPTIONS, take_experiments
from ftroute._cli.help import ANY_ROUTER, Command, building_option, failing_option
from ftroute._cli.options import (
    Source,
    jobs_option,
    json_option,
    no_limit_option,
    scheduler_option,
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
from ftroute._cli.reporting import Outputs, check_outputs, page_option
from ftroute._cli.traffic import TRAFFIC_OPTIONS

if TYPE_CHECKING:
    from ftroute._planning.assessment import Assessment

    Windows = Mapping[Any, Assessment]
    """Each maintenance window's assessment, by its name in --fail-file, or else under None."""

_USUAL_ROWS = 5
_ROOM_FOR_CHANGES = 120

_SCHEMES_HELP = f"From {ANY_ROUTER}.  [default: cover,ecmp]"
_schemes_option = building_option("--scheme", "--schemes", metavar="NAME,...", help=_SCHEMES_HELP)


@click.command(cls=Command)
@page_option
@topology_options(scheme=_schemes_option)
@with_options(FAILURE_SET_OPTIONS)
@failing_option("--fail-file", metavar="FILE", help="Sets to take down, a window for each.")
@with_options(CHANGE_OPTIONS)
@with_options(TRAFFIC_OPTIONS)
@click.option(
    "--availability",
    metavar="SHARE|ATTR",
    help="Of every link, such as 99.9%; each demand's is then bounded.  [default: each link's own]",
)
@click.option(
    "--max-utilization",
    metavar="SHARE",
    help="Such as 0.8 or 80%. Exit 1 above it.  [default: 100%]",
)
@click.option(
    "--max-loss",
    metavar="AMOUNT",
    help="Such as 0, 2G or 1%. Exit 1 above it.  [default: only a failed router's own traffic]",
)
@click.option(
    "--check",
    is_flag=True,
    help="Exit 1 unless it is safe under every scheme; with a change, only if something got worse.",
)
@click.option("--sample", type=int, help="Check only so many sets, the smaller sizes first.")
@click.option("--pairs", type=int, help="Check only so many demands, which gives an interval.")
@no_limit_option
@click.option(
    "--top",
    type=click.IntRange(1),
    metavar="N",
    help="Print every table, with the N worst in each.",
)
@click.option("--per-set", metavar="FILE.csv", help="Write every set's figures.")
@jobs_option
@scheduler_option
@json_option
@printed_last(notices_too=True)
def command(
    source: Source,
    check: bool,
    top: int | None,
    per_set: str | None,
    as_json: bool,
    outputs: Outputs,
    **options: Any,
) -> None:
    """Say whether a network is safe, and which failures lose traffic or overload links.

    \b
    Is it safe to take a link down tonight, on today's routers?
      ftroute impact sndlib/geant --capacity 1M --scheme ecmp \\
        --fail at1.at ny1.ny --check

    --fail and its kin take things as already down. --against, --add-link and their kin compare
    the network before and after a change.

    Each scheme gets a verdict. ecmp is what today's routers do once they have converged. Without
    --check, the exit status goes only by the limits that you give, under the first scheme and
    after any change.
    """
    from ftroute._impact.results import model_of
    from ftroute._planning.assessment import lead_result
    from ftroute._planning.outcome import MustPass
    from ftroute._reports.impact_page import write_sets

    inputs = [source.topology, options["demands"], options["against"], options["fail_file"]]
    check_outputs([*outputs.paths, per_set], inputs)
    title = " against ".join(filter(None, (source.topology, options["against"])))
    has_files = bool(outputs) or per_set is not None
    windows = _assess(source, options, has_files)
    if check:
        windows = {name: MustPass(**vars(each)) for name, each in windows.items()}
    first = next(iter(windows.values()))
    notice_once(*(text for each in windows.values() for text in each.notices))
    if as_json:
        print_json(_summary(windows, top or _USUAL_ROWS))
    else:
        _print(title, windows, top)
    lead = lead_result(first)
    outputs.write(first, model_of(lead).router.graph)
    if per_set is not None:
        write_sets(first.results, per_set)
        notice(f"wrote {per_set}")
    _exit_on_objections(windows)


def _assess(source: Source, options: dict[str, Any], has_files: bool) -> Windows:
    from ftroute._drills.experiments import Experiments
    from ftroute._graph.selection import Selection
    from ftroute._planning.study import by_name

    own = source.settings("scheme").get("scheme", "cover")
    names = own.split(",") if "scheme" in source.building else [own, "ecmp"]
    names = list(dict.fromkeys(name.strip() for name in names))
    source.refuse_unused(names)
    study, sources = study_of(source, options)
    study.check_limits(options["max_utilization"], options["max_loss"])
    experiments = Experiments(**take_experiments(options), encoding=source.encoding)
    found = experiments.on(study.both, notice)
    windows = {
        name: Selection(tuple(x["failed"]), tuple(x["failed_nodes"])) for name, x in found.items()
    }
    if len(windows) > 1 and has_files:
        raise click.UsageError("--report and --per-set take one window, and the file has several")
    fails_routers = options["model"] == "nodes" or any(x.nodes for x in windows.values())
    routers = [
        by_name((x, each.router(x, routers=fails_routers)) for x in names) for each in sources
    ]
    with progress_bar() as progress:
        return {
            name: study.assess(routers, window, seed=source.seed, progress=progress, **options)
            for name, window in windows.items()
        }


def _exit_on_objections(windows: Windows) -> None:
    from ftroute._planning import outcome

    objections = [
        text if name is None else f"{name}: {text}"
        for name, each in windows.items()
        for text in outcome.objections(each)
    ]
    if objections:
        notice(*objections)
        raise SystemExit(1)
    for each in windows.values():
        outcome.refuse_doubtful_pass(each)
    excuses = filter(None, map(outcome.excuse, windows.values()))
    notice_once(*(f"the exit status is 0, since {excuse}" for excuse in excuses))


def _summary(windows: Windows, most: int) -> dict[str, Any]:
    from ftroute._planning.assessment import over_windows

    if None in windows:
        return windows[None].summary(most)
    verdicts = over_windows(windows)
    return {
        "verdict": next(iter(verdicts.values())),
        "verdicts": verdicts,
        "passes": all(each.passes for each in windows.values()),
        "sets": {name: each.summary(most) for name, each in windows.items()},
    }


def _print(title: str, windows: Windows, top: int | None) -> None:
    from ftroute._planning.assessment import over_windows
    from ftroute._reports.verdicts import windows_table

    if len(windows) == 1:
        [(name, assessment)] = windows.items()
        _print_one(title, name, assessment, top)
    else:
        for verdict in over_windows(windows).values():
            say(verdict["sentence"])
        print_tables([windows_table(windows)])
        for name, assessment in windows.items() if top else ():
            say()
            _print_one(title, name, assessment, top)
    say()
    last = "ecmp is today's routers, once converged."
    if "ecmp" not in next(iter(windows.values())).results:
        last = f"--scheme {last}"
    say(last if top else f"{last} --top 5 prints every table.")


def _print_one(title: str, window: str | None, assessment: Assessment, top: int | None) -> None:
    from ftroute._planning.assessment import lead_result
    from ftroute._reports import impact_tables
    from ftroute._reports.impact_changes import before_and_after, what_changed
    from ftroute._reports.impact_page import assessment_tables
    from ftroute._reports.verdicts import hurt_sentences

    lead, changes = lead_result(assessment), assessment.differences
    for sentence in assessment.sentences:
        say(sentence if window is None else f"{window}: {sentence}")
    if changes and not top:
        print_tables([what_changed(next(iter(changes.values())), _ROOM_FOR_CHANGES)])
    if hurt := hurt_sentences(assessment):
        say()
        for sentence in hurt:
            say(sentence)
    say()
    say(f"{title}: {impact_tables.subject_of(lead)}")
    if top:
        print_tables(table for table, _ in assessment_tables(assessment, top, top))
        return
    if changes:
        table = before_and_after(changes)
    else:
        table = impact_tables.overview(assessment.results, has_counts=False)
    print_table(table.columns, table.rows)
    print_tables([impact_tables.availability(lead, _USUAL_ROWS)])
