"""`ftroute connected`."""

from __future__ import annotations

from typing import Any

import click

import ftroute
from ftroute._cli.failures import FAIL_OPTIONS
from ftroute._cli.help import Command
from ftroute._cli.options import Source, flag, without_unset
from ftroute._cli.output import print_json, say
from ftroute._cli.question import Question, question_arguments
from ftroute._errors import ParameterError

_OF_LABELS = ("hierarchy", "syndromes", "threshold")


@click.command(cls=Command)
@question_arguments(FAIL_OPTIONS, used=("f", *_OF_LABELS))
@click.option(
    "--method",
    metavar="NAME",
    help="One of <ftroute._labels.connectivity.METHODS>.  [default: syndrome]",
)
@click.option(
    "--support",
    metavar="NAME",
    help="Of a randomized method: <ftroute._labels.connectivity.SUPPORTS>.  [default: full]",
)
@click.option(
    "--paper-constants",
    is_flag=True,
    default=None,
    help="Build the paper's labels, with none of the savings.",
)
@click.option(
    "--tree",
    metavar="NAME",
    help="One of <ftroute._labels.connectivity.TREES>.  [default: short-cycles]",
)
@click.option(
    "--sparse/--no-sparse", default=None, help="Keep only the sparse certificate, or every link."
)
@click.option(
    "--distributed", is_flag=True, help="Have the nodes build the labels, as congest does."
)
@click.option("--explain", is_flag=True, help="Show the paper's decoder at work.")
def command(
    source: Source,
    question: Question,
    as_json: bool,
    distributed: bool,
    explain: bool,
    **options: Any,
) -> None:
    """Say from labels alone whether A still reaches B."""
    from ftroute._labels.explanation import lines_of

    labels = _build(source, question, distributed, without_unset(options))
    s, t, failed = question.in_labels(labels)
    answer, size = ftroute.connected(s, t, failed), sum(map(len, (s, t, *failed)))
    steps = labels.explain(question.a, question.b, question.down) if explain else None
    if as_json:
        explained = {"explanation": steps.summary()} if steps else {}
        print_json({"connected": answer, "label_bytes": size} | explained)
        return
    for line in lines_of(steps) if steps else ():
        say(line)
    verdict = "connected" if answer else "cut off"
    say(f"{question.a} and {question.b} are {verdict} (from {size:,} bytes of labels)")


def _build(
    source: Source, question: Question, distributed: bool, given: dict[str, Any]
) -> ftroute.Labels:
    given = given | source.settings(*source.building.keys() & _OF_LABELS)
    if distributed:
        for name in given:
            raise ParameterError(f"{flag(name)} does not go with --distributed")
        return ftroute.build_labels_distributed(source.graph, **question.budget(source, False))
    # A saved network's settings are defaults for labels of its own kind only.
    if given.get("method", "syndrome") == "syndrome" and not given.get("paper_constants"):
        given = source.settings(*_OF_LABELS) | given
        takes_all = given.get("syndromes", "auto") == "auto" and given.get("threshold") is None
    else:
        takes_all = False
    budget = question.budget(source, takes_all)
    return ftroute.build_labels(source.graph, seed=source.seed, **given | budget)
