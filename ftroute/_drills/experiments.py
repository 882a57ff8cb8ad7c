"""What is down, and what is forbidden, for every packet of a run, from what the user typed."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any

import networkx as nx

from ftroute._arguments import check_list, whole_number
from ftroute._errors import ParameterError
from ftroute._graph.indexed import LinkName, Node
from ftroute._graph.selection import Finder, Selection
from ftroute._readwrite.sets import load_sets
from ftroute._wording import counted

FIXED = ("failed", "failed_nodes", "forbidden", "forbidden_nodes")
"""The keywords of `Network.route`, `drill` and `compare` that an experiment sets."""

_RANDOM = ("forbidden_random_nodes", "forbidden_random_links")


@dataclass(frozen=True)
class Experiments:
    """Links and nodes may be named by text. Each set of a file, or size, is an experiment."""

    failed: Iterable[LinkName] = ()
    failed_nodes: Iterable[Node] = ()
    forbidden: Iterable[LinkName] = ()
    forbidden_nodes: Iterable[Node] = ()
    forbidden_where: Iterable[str] = ()
    failed_file: str | os.PathLike[str] | None = None
    forbidden_file: str | os.PathLike[str] | None = None
    encoding: str | None = None
    forbidden_random_nodes: Iterable[int] = ()
    forbidden_random_links: Iterable[int] = ()

    def __post_init__(self) -> None:
        if self.failed_file is not None and self.forbidden_file is not None:
            raise ParameterError("give a file of sets to fail or one of sets to forbid, not both")
        if isinstance(self.forbidden_where, str):
            object.__setattr__(self, "forbidden_where", [self.forbidden_where])
        for name in (*FIXED, "forbidden_where", *_RANDOM):
            given = getattr(self, name)
            check_list(name, given)
            object.__setattr__(self, name, tuple(given))
        for name in _RANDOM:
            for size in getattr(self, name):
                whole_number(name, size)

    @property
    def is_random(self) -> bool:
        """Whether the seed draws a part of what is forbidden."""
        return bool(self.forbidden_random_nodes or self.forbidden_random_links)

    def on(
        self,
        graph: nx.Graph[Any],
        on_notice: Callable[[str], None],
        seed: int = 0,
        spared: Iterable[Node] = (),
    ) -> dict[str | None, dict[str, list[Any]]]:
        """The `FIXED` keywords of each experiment, by its name, or by None if it has none.

        A random set never has the nodes that are `spared`.
        """
        finder = Finder(graph)
        down = finder.find(self.failed, self.failed_nodes, "--fail-link U V KEY")
        named = finder.find(self.forbidden, self.forbidden_nodes, "--forbid-link U V KEY")
        found = (finder.where(condition, on_notice) for condition in self.forbidden_where)
        barred = Selection.union([named, *found])
        path = self.forbidden_file if self.failed_file is None else self.failed_file
        listed = {"": Selection()}
        if path is not None:
            listed = load_sets(path, graph, encoding=self.encoding, on_notice=on_notice)
        drawn = self._random_sets(finder, seed, list(spared))
        experiments = {}
        for (name, each), (size, at_random) in product(listed.items(), drawn.items()):
            failed, forbidden = [down], [barred, at_random]
            (forbidden if self.failed_file is None else failed).append(each)
            title = ", ".join(filter(None, (name, size))) or None
            experiments[title] = _keywords(Selection.union(failed), Selection.union(forbidden))
        return experiments

    def _random_sets(self, finder: Finder, seed: int, spared: list[Node]) -> dict[str, Selection]:
        """A random set of each size, under the size in words, or under "" if there is only one."""
        if not self.is_random:
            return {"": Selection()}
        sizes = self.forbidden_random_nodes, self.forbidden_random_links
        sets = {}
        for nodes, links in product(*(given or [0] for given in sizes)):
            words = counted(nodes, "random node"), counted(links, "random link")
            name = " and ".join(text for text, given in zip(words, sizes, strict=True) if given)
            sets[name] = finder.at_random(nodes, links, seed, spared)
        return sets if len(sets) > 1 else {"": sets.popitem()[1]}


def _keywords(down: Selection, barred: Selection) -> dict[str, list[Any]]:
    parts = down.links, down.nodes, barred.links, barred.nodes
    return {name: list(part) for name, part in zip(FIXED, parts, strict=True)}
