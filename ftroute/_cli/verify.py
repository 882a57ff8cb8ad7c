"""`ftroute verify`."""

from __future__ import annotations

import shlex
from typing import Any

import click

import ftroute
from ftroute._cli.failures import risks_option
from ftroute._cli.help import Command
from ftroute._cli.options import (
    Source,
    flag,
    jobs_option,
    json_option,
    no_limit_option,
    router_option,
    scheduler_option,
    topology_options,
)
from ftroute._cli.output import (
    plain,
    print_facts,
    print_json,
    print_tables,
    progress_bar,
    say,
    say_whole,
    typed_link,
)
from ftroute._cli.reporting import Outputs, page_option
from ftroute._cli.workload import describe_scheme

_WRONG_SHOWN, _GAPS_SHOWN = 5, 10


@click.command(cls=Command)
@page_option
@topology_options(scheme=router_option())
@click.option(
    "--failures", type=int, help="The most in a set.  [default: f links, or 1 node or group]"
)
@risks_option
@click.option("--known", is_flag=True, help="Give each source the failed links' labels. Slow.")
@click.option("--source", "sources", multiple=True, metavar="NODE", help="Only packets from here.")
@click.option("--target", "targets", multiple=True, metavar="NODE", help="Only packets to here.")
@no_limit_option
@jobs_option
@scheduler_option
@json_option
def command(
    source: Source,
    failures: int | None,
    sources: tuple[str, ...],
    targets: tuple[str, ...],
    as_json: bool,
    outputs: Outputs,
    **options: Any,
) -> None:
    """Check every pair under every set of failed links, routers or shared-risk groups."""
    model, known = options["model"], options["known"]
    network = source.router(routers=model == "nodes")
    if failures is None and model == "links":
        failures = source.settings("f").get("f")
    with progress_bar() as progress:
        result = ftroute.verify(
            network,
            failures,
            sources=[source.finder.node(name) for name in sources] or None,
            targets=[source.finder.node(name) for name in targets] or None,
            progress=progress,
            **options,
        )
    if as_json:
        summary = result.summary()
        written = [summary["worst_case"], summary["largest_header_case"], *summary["wrong_cases"]]
        cases = [result.worst_case, result.largest_header_case, *result.wrong_cases]
        for fields, case in zip(written, cases, strict=True):
            if case:
                fields["replay"] = _replay(source, case, known)
        print_json(summary | {"parameters": result.parameters})
    else:
        _print(source, result, known)
    outputs.write(result, network)
    if result.wrong:
        raise SystemExit(1)


def _print(source: Source, result: ftroute.Verification, known: bool) -> None:
    from ftroute._verify.coverage import coverage_tables
    from ftroute._verify.results import facts_of, sets_checked

    print_facts(
        facts_of(result),
        f"{source.topology}: {describe_scheme(result.parameters)}; {sets_checked(result)}",
    )
    if result.coverage:
        print_tables(coverage_tables(result.coverage, _GAPS_SHOWN))
    cases = [("Worst stretch", result.worst_case), ("Largest header", result.largest_header_case)]
    cases += [(f"Wrong, as {case.fault}", case) for case in result.wrong_cases[:_WRONG_SHOWN]]
    for heading, case in cases:
        if case:
            names = case.failed_nodes or case.failed_groups or map(typed_link, case.failed)
            failed = ", ".join(map(str, names)) or "nothing"
            say()
            say(f"{heading}: {case.source} to {case.target} with {failed} down")
            say_whole(f"  {_replay(source, case, known)}")


def _replay(source: Source, case: ftroute.Case, known: bool) -> str:
    """The `route` command for a case, on the network that the user's own options give."""
    options: list[object] = []
    seed = {"seed": source.seed} if source.seed else {}
    for name, value in {**source.building, **source.reading, **seed}.items():
        if isinstance(value, bool):
            options.append(f"--{name}" if value else f"--no-{name}")
        else:
            options += flag(name), value
    for node in case.failed_nodes:
        options += "--fail-node", node
    for u, v, key in () if case.failed_nodes else case.failed:
        parallel = source.graph.number_of_edges(u, v) > 1
        options += ("--fail-link", u, v, key) if parallel else ("--fail", u, v)
    options += ["--known"] * known
    arguments = [source.topology, str(case.source), str(case.target)]
    dashed = any(word.startswith("-") for word in arguments)
    words = [*options, "--", *arguments] if dashed else [*arguments, *options]
    return " ".join(["ftroute", "route", *(_quoted(str(word)) for word in words)])


def _quoted(word: str) -> str:
    """Control characters cannot be printed, so they take the $'...' form of POSIX.1-2024."""
    if plain(word) == word:
        return shlex.quote(word)
    return "$'" + "".join(f"\\x{byte:02x}" for byte in word.encode(errors="surrogateescape")) + "'"
