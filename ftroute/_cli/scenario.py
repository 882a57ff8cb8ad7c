"""`ftroute scenario`."""

from __future__ import annotations

from typing import Any

import click

import ftroute
from ftroute._cli.help import Command
from ftroute._cli.options import build_options, json_option, with_options, without_unset
from ftroute._cli.output import notice, print_json, print_table, progress_bar, say
from ftroute._cli.reporting import Outputs, report_options
from ftroute._results.table import overview_of


@click.command(cls=Command)
@click.argument("file")
@with_options(build_options())
@click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250.")
@report_options
@json_option
def command(
    file: str, encoding: str | None, outputs: Outputs, as_json: bool, **building: Any
) -> None:
    """Run a file of timed failures, repairs and flows.

    Options overrule the file's [network]. The exit status is 1 if an expectation is missed.
    """
    outputs.check_plots(scenario=True)
    scenario = ftroute.load_scenario(file, encoding=encoding)
    notice(*scenario.notices)
    with progress_bar() as bar:
        network = scenario.build(bar, **without_unset(building))
        result = ftroute.run_scenario(scenario, network, progress=bar)
    notice(*network.notices)
    print_scenario(result, as_json)
    outputs.write(result, network)
    if not result.passed:
        raise SystemExit(1)


def print_scenario(result: ftroute.ScenarioResult, as_json: bool) -> None:
    """Print each flow's figures and each expectation's verdict."""
    summary = result.summary()
    if as_json:
        print_json(summary)
    else:
        for table in overview_of(result):
            print_table(table.columns, table.rows, table.title)
            say()
        met, count = sum(check.met for check in result.checks), len(result.checks)
        verdict = "passed" if result.passed else "FAILED"
        say(f"{summary['title']}: {verdict}, {met} of {count} expectations met")
    for name, packets in result.observations.items():
        if wrong := next((packet for packet in packets if packet.fault), None):
            notice(f"{name}, the packet sent at {wrong.sent:g} s: {wrong.fault}")
