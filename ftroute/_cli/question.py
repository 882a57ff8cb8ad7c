"""The arguments of route, connected and distance: two nodes, and what has failed."""

from __future__ import annotations

import functools
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from ftroute._cli.failures import experiments_of
from ftroute._cli.help import Decorator
from ftroute._cli.options import BUILD_KEYWORDS, Source, json_option, topology_options, with_options
from ftroute._cli.output import notice
from ftroute._errors import BudgetError
from ftroute._limits import MAX_F

if TYPE_CHECKING:
    from ftroute._graph.indexed import Link, Node
    from ftroute._labels.connectivity import LabelSet

_USUAL_F = 3


@dataclass(frozen=True)
class Question:
    a: Node
    b: Node
    experiments: dict[str | None, dict[str, list[Any]]]
    """What is down and forbidden in each experiment, as `Experiments.on` gives it."""
    down: list[Link]
    """The links that are down in the first experiment, including those of failed nodes."""

    def budget(self, source: Source, takes_all: bool = True) -> dict[str, Any]:
        """The f to build labels for, as a keyword. Unless -f is given, it covers the failed nodes.

        `takes_all` is whether these labels can be built for any number of failures.
        """
        f, count = source.settings("f").get("f", _USUAL_F), len(self.down)
        if f == "all" or count <= f:
            return {"f": f}
        enough = "all" if takes_all else count if count <= MAX_F else None
        if enough and "f" not in source.building and self.experiments[None]["failed_nodes"]:
            return {"f": enough}
        if count <= MAX_F and not takes_all:
            cure = f"use -f {count}"
        else:
            cure = "use -f all" + ", with the default labels" * (not takes_all)
        raise BudgetError(f"{count} links are down, but the labels are for f = {f}; {cure}")

    def in_labels(self, labels: LabelSet) -> tuple[bytes, bytes, list[bytes]]:
        """The two nodes' labels, and those of all the failed links."""
        notice(*labels.notices)
        return labels.node(self.a), labels.node(self.b), [labels.link(*x) for x in self.down]


def question_arguments(
    options: Sequence[Decorator],
    used: Container[str] = BUILD_KEYWORDS,
    scheme: Decorator | None = None,
) -> Decorator:
    """Add the arguments. The command gets a `Source` and a `Question`, checked before any build."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @topology_options(used, scheme=scheme)
        @with_options([click.argument("a"), click.argument("b"), *options, json_option])
        @functools.wraps(function)
        def command(source: Source, a: str, b: str, **rest: Any) -> Any:
            from ftroute._graph.indexed import IndexedGraph

            graph, ends = IndexedGraph(source.graph), (source.finder.node(a), source.finder.node(b))
            experiments = experiments_of(source, rest, spared=ends)
            first = next(iter(experiments.values()))
            down = graph.failed_links(first["failed"], first["failed_nodes"])
            question = Question(*ends, experiments, graph.named(down))
            return function(source, question, **rest)

        return command

    return decorate
