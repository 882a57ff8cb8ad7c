"""`ftroute drill`."""

from __future__ import annotations

from typing import Any

import click

import ftroute
from ftroute._cli.failures import by_set, router_for
from ftroute._cli.help import Command
from ftroute._cli.options import Source, json_option
from ftroute._cli.output import print_json, print_table, progress_bar, say
from ftroute._cli.reporting import Outputs, report_options
from ftroute._cli.workload import (
    conclude,
    describe_failures,
    describe_scheme,
    figures_of,
    workload_arguments,
)

_ENDINGS = ("delivered", "unreachable", "gave_up")
_BY_SET = (*_ENDINGS, "wrong", "mean_stretch", "mean_additive_stretch", "max_header_bytes")
_PERCENTILES = {"median_stretch": "median", "p90_stretch": "90%", "p99_stretch": "99%"}


@click.command(cls=Command)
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
    from ftroute._network.router import engine_of

    network = router_for(source, experiments)
    uses_labels = "hierarchy" in engine_of(network).settings

    def run(**keywords: Any) -> ftroute.Drill:
        if uses_labels:
            return ftroute.drill(network, **keywords)
        # As in a comparison, a router without labels meets -f failures, whatever it promises.
        drills = ftroute.compare(source.graph, [network], **source.settings("f"), **keywords)
        return drills[network.name]

    with progress_bar() as progress:
        results = {
            name: run(progress=progress, **workload, **fixed) for name, fixed in experiments.items()
        }
    if as_json:
        print_json(by_set({name: figures_of(result) for name, result in results.items()}))
    elif None in results:
        _print(source.topology, results[None])
    else:
        _print_sets(source.topology, results)
    conclude({(network.name, name): x for name, x in results.items()}, network, outputs)


def _print_sets(topology: str, results: dict[str | None, ftroute.Drill]) -> None:
    from ftroute._drills.conditions import conditions
    from ftroute._drills.tables import cell, heading_of, set_headings

    summaries = {name: result.summary() for name, result in results.items()}
    keys = (*_BY_SET, *["expired"] * any(figures["expired"] for figures in summaries.values()))
    keys += tuple(set_headings(summaries.values()))
    rows = [[name, *(cell(figures, key) for key in keys)] for name, figures in summaries.items()]
    headings = list(map(heading_of, keys))
    given = next(iter(results.values())).parameters
    title = f"{topology}: {describe_scheme(given)}"
    shared = {key: given[key] for key in ("failures", "model", "known", "ttl")}
    if given["failures"]:
        title += f"; each set with {conditions(shared, names_model=True)}"
    elif given["ttl"]:
        title += f"; a TTL of {given['ttl']}"
    print_table(["set", *headings], rows, title)


def _print(topology: str, result: ftroute.Drill) -> None:
    from ftroute._drills.tables import ABOUT_PRICES, BRACKETS, HEADINGS, cell, set_headings

    figures = result.summary()

    def show(title: str, headings: dict[str, str]) -> None:
        print_table(list(headings.values()), [[cell(figures, key) for key in headings]], title)
        say()

    endings = (*_ENDINGS, *["expired"] * bool(result.parameters["ttl"]))
    counts = {key: key.replace("_", " ") for key in ("packets", *endings, "wrong")}
    title = f"{topology}: {describe_scheme(result.parameters)}; {describe_failures(result)}"
    show(title, counts | {"delivery_rate": "of those with a way"})
    worst = {"max_stretch": "worst seen", "stretch_bound": "proven bound"}
    show("Stretch", {"mean_stretch": "mean", **_PERCENTILES, **worst})
    additive = {"mean_additive_stretch": "mean", "max_additive_stretch": "worst seen"}
    show("Additive stretch: the cost above the best way left", additive)
    sizes = ("mean_header_bytes", "max_header_bytes", "median_table_bytes", "max_table_bytes")
    show("Bytes", {key: HEADINGS[key] for key in sizes})
    if of_the_set := set_headings([figures]):
        show("The forbidden set", of_the_set | {"mean_set_bytes": "bytes at the source"})
    if figures["connected"] < figures["packets"]:
        hops = {"mean_hops_with_no_way": "mean", "max_hops_with_no_way": "worst seen"}
        show("Hops spent by a packet that had no way", hops)
    if "hierarchy" in result.parameters:
        plans = figures["plans_by"]
        print_table(list(plans), [list(plans.values())], "Plans settled by")
        say()
    say(f"{BRACKETS} {ABOUT_PRICES}" if of_the_set else BRACKETS)
