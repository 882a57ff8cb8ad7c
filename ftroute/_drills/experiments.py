"""What is down, and what is forbidden, for every packet of a run, from what the user typed."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError
from ftroute._topology.indexed import LinkName, Node
from ftroute._topology.selection import Finder, Selection
from ftroute._topology.sets import load_sets

FIXED = ("failed", "failed_nodes", "forbidden", "forbidden_nodes")
"""The keywords of `Network.route`, `drill` and `compare` that an experiment sets."""


@dataclass(frozen=True)
class Experiments:
    """Links and nodes may be named by text. A file gives one experiment for each of its sets."""

    failed: Iterable[LinkName] = ()
    failed_nodes: Iterable[Node] = ()
    forbidden: Iterable[LinkName] = ()
    forbidden_nodes: Iterable[Node] = ()
    forbidden_where: Iterable[str] = ()
    failed_file: str | os.PathLike[str] | None = None
    forbidden_file: str | os.PathLike[str] | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.failed_file is not None and self.forbidden_file is not None:
            raise ParameterError("give a file of sets to fail or one of sets to forbid, not both")
        if isinstance(self.forbidden_where, str):
            object.__setattr__(self, "forbidden_where", [self.forbidden_where])
        for name in (*FIXED, "forbidden_where"):
            given = getattr(self, name)
            if isinstance(given, str) or not isinstance(given, Iterable):
                raise ParameterError(f"{name} must come as a list, not {given!r}")
            object.__setattr__(self, name, tuple(given))

    def on(
        self, graph: nx.Graph[Any], on_notice: Callable[[str], None]
    ) -> dict[str | None, dict[str, list[Any]]]:
        """The `FIXED` keywords of each experiment, by its set's name, or None without a file."""
        finder = Finder(graph)
        down = finder.find(self.failed, self.failed_nodes, "--fail-link U V KEY")
        named = finder.find(self.forbidden, self.forbidden_nodes, "--forbid-link U V KEY")
        barred = Selection.union([named, *map(finder.where, self.forbidden_where)])
        path = self.forbidden_file if self.failed_file is None else self.failed_file
        if path is None:
            return {None: _keywords(down, barred)}
        sets = load_sets(path, graph, encoding=self.encoding, on_notice=on_notice).items()
        if self.failed_file is None:
            return {name: _keywords(down, Selection.union([barred, more])) for name, more in sets}
        return {name: _keywords(Selection.union([down, more]), barred) for name, more in sets}


def _keywords(down: Selection, barred: Selection) -> dict[str, list[Any]]:
    parts = down.links, down.nodes, barred.links, barred.nodes
    return {name: list(part) for name, part in zip(FIXED, parts, strict=True)}
