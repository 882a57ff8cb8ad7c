"""`ftroute compare`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import click

import ftroute
from ftroute._cli.failures import by_set, router_for
from ftroute._cli.help import ANY_ROUTER, Command
from ftroute._cli.options import Source, json_option, say_unused, split_commas
from ftroute._cli.output import (
    notice,
    print_json,
    print_standings,
    print_table,
    print_tables,
    progress_bar,
    say,
)
from ftroute._cli.reporting import Outputs, report_options
from ftroute._cli.workload import conclude, describe_failures, figures_of, workload_arguments

_PATHS = ("delivery_rate", "wrong", "mean_stretch", "max_stretch")
_HOPS = ("mean_hops_with_no_way", "max_hops_with_no_way", "max_link_share")
_ADDITIVE = ("mean_additive_stretch", "max_additive_stretch")
_OWN_HEADINGS = {
    "connected": "have a way",
    "max_hops_with_no_way": "worst seen",
    "mean_additive_stretch": "mean",
    "max_additive_stretch": "worst seen",
}
_BYTES = (
    "max_header_bytes",
    "median_table_bytes",
    "max_table_bytes",
    "median_state_bytes",
    "median_directory_state_bytes",
    "mean_repair_bytes",
)


@click.command(cls=Command)
@report_options
@workload_arguments
@click.option(
    "--schemes",
    multiple=True,
    metavar="NAME,...",
    help=f"From {ANY_ROUTER}. Differences are from the first.  [default: all]",
)
@json_option
def command(
    source: Source,
    workload: dict[str, Any],
    experiments: dict[str | None, dict[str, Any]],
    schemes: tuple[str, ...],
    as_json: bool,
    outputs: Outputs,
) -> None:
    """Run the same drill for each scheme and rival."""
    settings = source.shared_settings
    chosen = _chosen(source, schemes, experiments)
    with progress_bar() as progress:
        if len(experiments) > 1:
            # Each is built once, rather than for every experiment.
            build = partial(
                ftroute.build_router, graph=source.graph, seed=source.seed, progress=progress
            )
            chosen = [build(x, **settings) if isinstance(x, str) else x for x in chosen]
        compare = partial(ftroute.compare, source.graph, chosen, progress=progress, **settings)
        results = {name: compare(**workload, **fixed) for name, fixed in experiments.items()}
    if as_json:
        figures = {
            name: {
                "schemes": {scheme: figures_of(drill) for scheme, drill in drills.items()},
                "differences": drills.differences(),
            }
            for name, drills in results.items()
        }
        print_json(by_set(figures))
    else:
        for name, drills in results.items():
            _print(source.topology if name is None else f"{source.topology}, set {name}", drills)
    runs = {(x, name): drills[x] for name, drills in results.items() for x in drills}
    conclude(runs, source.graph, outputs)


def _chosen(
    source: Source, words: tuple[str, ...], experiments: dict[str | None, dict[str, Any]]
) -> list[str | ftroute.Router]:
    """The schemes to compare. One from --scheme or a saved network replaces ftroute's three."""
    from ftroute._drills.compare import usual_schemes
    from ftroute._rivals import ROUTERS
    from ftroute._tables.schemes import SCHEMES

    names = split_commas(words)
    own = source.settings("scheme").get("scheme", "")
    if "," in own:
        # Several names mean what they do after --schemes.
        own, *more = split_commas((own,))
        names = [*more, *names]
    if not names and not own:
        names = usual_schemes(source.graph)
        for name in [x for x in ROUTERS if x not in names]:
            notice(f"left out {name}, which is slow to build at this size; --schemes can name it")
    elif not names:
        names = [own, *(name for name in usual_schemes(source.graph) if name not in SCHEMES)]
    elif "scheme" in source.building:
        names.insert(0, own)
    say_unused(source.unused_by(names), "on these schemes")
    return [
        router_for(source, experiments, own) if name == own in SCHEMES else name
        for name in dict.fromkeys(names)
    ]


def _print(topology: str, drills: ftroute.Comparison) -> None:
    from ftroute._drills.standings import drill_standings
    from ftroute._drills.tables import (
        ABOUT_ADDITIVE,
        ABOUT_LINK_SHARE,
        ABOUT_PRICES,
        BRACKETS,
        HEADINGS,
        cell,
        difference_table,
        set_headings,
    )

    summaries = {name: drill.summary() for name, drill in drills.items()}
    of_the_set = set_headings(summaries.values())
    headings = HEADINGS | of_the_set | _OWN_HEADINGS

    def show(keys: Sequence[str], title: str) -> None:
        rows = [[name, *(cell(each, key) for key in keys)] for name, each in summaries.items()]
        print_table(["scheme", *(headings.get(key, key) for key in keys)], rows, title)

    lead, first = next(iter(summaries.items()))
    say(f"{topology}: {describe_failures(drills[lead])}. {BRACKETS}")
    paths = (*_PATHS, *["expired"] * bool(drills[lead].parameters["ttl"]))
    if all(figures["connected"] == first["connected"] for figures in summaries.values()):
        show(paths, "{packets:,} packets, of which {connected:,} have a way".format_map(first))
    else:
        # The failures were aimed at each scheme's own walk.
        show(("connected", *paths), f"{first['packets']:,} packets")
    say()
    show(_ADDITIVE, "Additive stretch")
    say(ABOUT_ADDITIVE)
    if differences := drills.differences():
        table = difference_table(lead, differences)
        print_tables([table])
        say(table.note)
        say()
        print_standings(drill_standings(drills))
    say()
    show(_HOPS, "Hops")
    say(ABOUT_LINK_SHARE)
    say()
    state = f"a table and the addresses of {first['targets']:,} targets"
    show(_BYTES, f"Bytes; state is {state}" + ", with the forbidden set" * bool(of_the_set))
    if of_the_set:
        say()
        show(("mean_header_bytes", *of_the_set), "The forbidden set; sizes are in bytes")
        say(ABOUT_PRICES)
