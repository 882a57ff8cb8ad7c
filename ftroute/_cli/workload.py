"""The options that say which packets drill and compare send, and how the two commands end."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import Any

import click

import ftroute
from ftroute._cli.failures import EXPERIMENT_OPTIONS, experiments_of
from ftroute._cli.help import MODELS
from ftroute._cli.options import Source, jobs_option, router_option, topology_options, with_options
from ftroute._cli.output import notice, notice_once, typed_link
from ftroute._cli.reporting import Outputs
from ftroute._cli.traffic import moment_option
from ftroute._errors import ParameterError

TTL_HELP = "A packet that needs more hops than this expires, and is not delivered."
targets_option = click.option(
    "--targets", type=int, help="Addresses to count in each switch's state.  [default: 100]"
)
_OPTIONS = [
    click.option(
        "--failures",
        type=int,
        help="Failures for each packet.  [default: f links, or 1 node, group or disc]",
    ),
    click.option("--packets", type=int, help="How many to send.  [default: 1000, or all pairs]"),
    click.option(
        "--model",
        default="path-hitting",
        metavar="NAME",
        help=f"How failures are drawn: {MODELS}. srlg takes :ATTR, and disc :RADIUS."
        "  [default: path-hitting]",
    ),
    click.option(
        "--pairs",
        type=click.Choice(["sampled", "all", "demands"]),
        help="demands follows the topology's traffic matrix.  [default: sampled]",
    ),
    click.option("--demands", metavar="FILE", help="Draw pairs from this traffic matrix."),
    click.option("--ttl", type=int, help=TTL_HELP),
    moment_option("the busiest"),
    *EXPERIMENT_OPTIONS,
    targets_option,
    jobs_option,
]


def workload_arguments(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options. The command gets a `Source`, the keywords that `drill` and `compare`
    share, and the further keywords of each experiment."""

    @topology_options(scheme=router_option())
    @with_options(_OPTIONS)
    @functools.wraps(function)
    def command(
        source: Source, pairs: str | None, demands: str | None, moment: str | None, **rest: Any
    ) -> Any:
        from ftroute._drills.workload import Workload
        from ftroute._graph.indexed import IndexedGraph
        from ftroute._workers.runner import Workers

        if demands is not None and pairs not in (None, "demands"):
            raise ParameterError(f"--demands chooses the pairs, so --pairs {pairs} cannot")
        graph = source.graph
        keywords: dict[str, Any] = {
            name: rest.pop(name)
            for name in ("failures", "packets", "model", "targets", "ttl", "prices")
        }
        keywords |= {"pairs": pairs or "sampled", "seed": source.seed}
        is_random = rest["forbid_random_nodes"] or rest["forbid_random_links"]
        if keywords["failures"] is None and is_random:
            # Otherwise a random set of size 0 would get drawn failures, and larger sets none.
            keywords["failures"] = 0
        experiments = experiments_of(source, rest)
        if demands is not None:
            keywords["pairs"] = ftroute.load_demands(
                demands, graph, moment=moment, on_notice=notice, **source.side_reading
            )
        elif pairs == "demands" and "demands" not in graph.graph:
            raise ParameterError("the topology has no traffic matrix; give one with --demands FILE")
        elif moment is not None:
            raise ParameterError("--moment needs a traffic matrix; give one with --demands")
        running = {name: rest.pop(name) for name in ("jobs", "known")}
        # A mistake should show now, not after a long build.
        Workers(running["jobs"])
        indexed = IndexedGraph(graph)
        for name, fixed in experiments.items():
            try:
                Workload(indexed, graph, 0, **dict[str, Any](keywords, **fixed))
            except ParameterError as error:
                raise ParameterError(
                    error if name is None else f"in the set {name!r}, {error}"
                ) from None
        return function(source, keywords | running, experiments, **rest)

    return command


def conclude(
    runs: Mapping[tuple[str, str | None], ftroute.Drill], network: Any, outputs: Outputs
) -> None:
    """Write the files, print the notices, and exit with status 1 if any packet is wrong.

    `runs` goes by scheme and experiment. `network` is a router or its graph.
    """
    outputs.write({": ".join(filter(None, name)): drill for name, drill in runs.items()}, network)
    drills = runs.values()
    notice_once(*(text for drill in drills for text in drill.notices))
    wrong = [(drill.parameters["scheme"], packet) for drill in drills for packet in drill.wrong(5)]
    for scheme, packet in wrong:
        failed = ", ".join(map(typed_link, packet.failed)) or "nothing"
        notice(f"{scheme}: {packet.source} to {packet.target} with {failed} down: {packet.fault}")
    if wrong:
        raise SystemExit(1)


def describe_scheme(parameters: Mapping[str, Any]) -> str:
    """A run's scheme, with its f and k if it is one of ftroute's."""
    template = "{scheme}, f = {f}, k = {k}" if "k" in parameters else "{scheme}"
    return template.format_map(parameters)


def describe_failures(drill: ftroute.Drill) -> str:
    """The failures that each packet met, in words."""
    from ftroute._drills.conditions import conditions

    return conditions(drill.parameters, typed_link, names_model=True)


def figures_of(drill: ftroute.Drill) -> dict[str, Any]:
    """What `--json` prints of a drill."""
    return drill.summary() | {"parameters": drill.parameters}
