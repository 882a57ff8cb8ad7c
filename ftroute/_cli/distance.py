"""`ftroute distance`."""

import math

import click

import ftroute
from ftroute._cli.failures import FAIL_OPTIONS
from ftroute._cli.help import Command
from ftroute._cli.options import Source
from ftroute._cli.output import print_json, progress_bar, say
from ftroute._cli.question import Question, question_arguments
from ftroute._results.table import figure


@click.command(cls=Command)
@question_arguments(FAIL_OPTIONS, used=("f", "k", "hierarchy", "landmarks", "syndromes"))
def command(source: Source, question: Question, as_json: bool) -> None:
    """Estimate the distance from A to B from labels alone.

    In JSON the distance is null when they are cut off.
    """
    graph, settings = source.graph, source.settings("k", "hierarchy", "landmarks", "syndromes")
    settings |= question.budget(source, takes_all=settings.get("syndromes", "auto") == "auto")
    with progress_bar() as bar:
        labels = ftroute.build_distance_labels(graph, seed=source.seed, progress=bar, **settings)
    s, t, failed = question.in_labels(labels)
    estimate, factor = ftroute.distance(s, t, failed), (8 * labels.k - 2) * (len(failed) + 1)
    if as_json:
        answer = {"distance": estimate, "connected": estimate < math.inf, "factor": factor}
        print_json(answer | {"label_bytes": sum(map(len, (s, t, *failed)))})
    elif estimate == math.inf:
        say(f"{question.a} and {question.b} are cut off")
    else:
        say(
            f"{question.a} and {question.b} are at most {figure(estimate)} apart,"
            f" and at least 1/{factor} of that"
        )
