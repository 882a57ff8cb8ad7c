"""`ftroute scenario`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

import ftroute
from ftroute._cli.help import ANY_ROUTER, Command, Decorator
from ftroute._cli.options import (
    build_options,
    json_option,
    router_option,
    say_unused,
    split_commas,
    with_options,
    without_unset,
)
from ftroute._cli.output import (
    notice,
    notice_once,
    print_json,
    print_standings,
    print_table,
    progress_bar,
    say,
)
from ftroute._cli.reporting import Outputs, report_options
from ftroute._errors import ParameterError
from ftroute._notation.times import read_seconds
from ftroute._results.table import overview_of

if TYPE_CHECKING:
    from ftroute._reports.results import ScenarioResults


def _times(context: click.Context, option: click.Parameter, given: str | None) -> list[float]:
    words = split_commas((given,)) if given is not None else []
    times = []
    for word in words:
        try:
            times.append(read_seconds(word, "a time, such as 50ms"))
        except ValueError as error:
            raise ParameterError(f"--{option.name}: {word!r} {error}") from None
    if len({word[-1].isdigit() for word, time in zip(words, times, strict=True) if time}) > 1:
        raise ParameterError(f"--{option.name} {given}: give each time its own unit")
    return times


def _timer_option(name: str, meaning: str, default: str) -> Decorator:
    words = f"{meaning}  [default: the file's, or {default}]"
    return click.option(f"--{name}", metavar="TIME,...", callback=_times, help=words)


@click.command(cls=Command)
@click.argument("file")
@click.option("--schemes", multiple=True, metavar="NAME,...", help=f"Play each, from {ANY_ROUTER}.")
@_timer_option("spf", "From a router's hearing of a change until it has new routes.", "50ms")
@_timer_option("flooding", "What news takes at each hop, besides the link's delay.", "1ms")
@_timer_option("detection", "How long a silent failure goes unnoticed.", "300ms")
@click.option("--seed", type=int, help="Draws pairs and failures.  [default: the file's, or 0]")
@with_options(build_options(scheme=router_option()))
@click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250.")
@report_options
@json_option
def command(
    file: str,
    schemes: tuple[str, ...],
    seed: int | None,
    encoding: str | None,
    outputs: Outputs,
    as_json: bool,
    **options: Any,
) -> None:
    """Run a file of timed failures, repairs and flows.

    Options overrule the file. One timer may take several values, and --plot then draws loss against
    it. The exit status is 1 if an expectation is missed.
    """
    from ftroute._scenarios.model import TIMERS, check_listable

    timers: dict[str, list[float]] = {name: options.pop(name) for name in TIMERS}
    varied = [name for name, values in timers.items() if len(values) > 1]
    if len(varied) > 1:
        raise ParameterError(f"only one timer may have several values, not {' and '.join(varied)}")
    building = without_unset(options)
    names = split_commas((*filter(None, [building.pop("scheme", None)]), *schemes))
    is_several = bool(schemes) or len(names) > 1
    outputs.check_plots(scenario=True, several=is_several, timer=bool(varied))
    scenario = ftroute.load_scenario(file, encoding=encoding, seed=seed)
    scenario = scenario.with_timers(
        **{name: values[0] for name, values in timers.items() if values}
    )
    notice_once(*scenario.notices)
    if outputs.packets:
        check_listable(scenario, "for --per-packet")
    names = list(dict.fromkeys(names or [scenario.settings.get("scheme", "cover")]))
    _say_unused(building, names)
    result: ScenarioResults
    network: Any = scenario.saved or scenario.graph
    with progress_bar() as bar:
        if varied:
            timer, values = varied[0], timers[varied[0]]
            result = ftroute.sweep_scenario(
                scenario, names, timer, values, progress=bar, **building
            )
        elif is_several:
            result = ftroute.compare_scenario(scenario, names, progress=bar, **building)
        else:
            network = scenario.build(bar, **building, scheme=names[0])
            result = ftroute.run_scenario(scenario, network, progress=bar)
    _say_idle([name for name, values in timers.items() if values], result)
    print_scenario(result, as_json)
    outputs.write(result, network)
    if not result.passed:
        raise SystemExit(1)


def _say_unused(building: Mapping[str, Any], names: Sequence[str]) -> None:
    from ftroute._rivals import settings_taken

    taken = {"f"}.union(*map(settings_taken, names))
    say_unused([name for name in building if name not in taken], f"on {' or '.join(names)}")


def _say_idle(timers: Sequence[str], results: ScenarioResults) -> None:
    from ftroute._reports.results import named_scenarios

    runs = list(named_scenarios(results).values())
    if "detection" in timers and not any(event.silent for event in runs[0].scenario.events):
        say_unused(["detection"], "where no failure is silent")
    if not any(run.parameters["converges"] for run in runs):
        say_unused([x for x in timers if x != "detection"], "where no scheme's routers converge")


def print_scenario(results: ScenarioResults, as_json: bool) -> None:
    """Print the figures, each run's verdict, and the first wrong packet of each flow."""
    from ftroute._reports.results import named_scenarios
    from ftroute._scenarios.check import flow_runs
    from ftroute._scenarios.standings import scenario_standings

    named = named_scenarios(results)
    notice_once(*(text for result in named.values() for text in result.notices))
    if as_json:
        print_json(results.summary())
    else:
        for table in overview_of(results):
            print_table(table.columns, table.rows, table.title)
            if table.note:
                say(table.note)
            say()
        if isinstance(results, ftroute.ScenarioComparison) and len(results) > 1:
            print_standings(scenario_standings(results))
            say()
    is_single = isinstance(results, ftroute.ScenarioResult)
    for name, result in named.items():
        if not as_json and (is_single or result.checks or not result.passed):
            met, count = sum(check.met for check in result.checks), len(result.checks)
            verdict = "passed" if result.passed else "FAILED"
            subject = result.scenario.title if is_single else name
            say(f"{subject}: {verdict}, {met} of {count} expectations met")
        for flow, runs in flow_runs(result):
            if wrong := next((packet for packet, _ in runs if packet.fault), None):
                where = flow.name if is_single else f"{name}, {flow.name}"
                notice(f"{where}, the packet sent at {wrong.sent:g} s: {wrong.fault}")
