"""The options that give `impact` a second network, and the things that are down in both."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import click

from ftroute._cli.failures import take_experiments
from ftroute._cli.options import BUILD_KEYWORDS, Source
from ftroute._cli.output import notice
from ftroute._cli.traffic import demands_of

if TYPE_CHECKING:
    from ftroute._drills.pairs import Demands

CHANGE_OPTIONS = [
    click.option("--against", metavar="NEW", help="Compare with this topology, as the one after."),
    click.option("--add-link", nargs=2, multiple=True, metavar="U V", help="Try a new link."),
    click.option(
        "--remove-link", nargs=2, multiple=True, metavar="U V", help="Try without a link."
    ),
    click.option("--set-cost", nargs=3, multiple=True, metavar="U V X", help="Try a link's cost."),
    click.option(
        "--set-capacity", nargs=3, multiple=True, metavar="U V X", help="Try a link's capacity."
    ),
]


@dataclass(frozen=True)
class Side:
    """The network before or after, with its traffic."""

    source: Source
    demands: Demands | str | None
    capacity: str | None

    def own_part(self, window: Mapping[str, Any]) -> dict[str, Any]:
        """Of what is down, those links and nodes that this side has."""
        graph = self.source.graph
        return {
            "failed": [link for link in window["failed"] if graph.has_edge(*link)],
            "failed_nodes": [node for node in window["failed_nodes"] if node in graph],
        }


def sides_of(source: Source, options: dict[str, Any]) -> tuple[list[Side], list[str]]:
    """Take the options for traffic and changes. Give one side or two, and the changes in words."""
    from ftroute._planning.changes import Changes

    traffic = [options.pop(name) for name in ("demands", "moment", "demand_unit")]
    changes = Changes(
        added=options.pop("add_link"),
        removed=options.pop("remove_link"),
        costs=[((u, v), x) for u, v, x in options.pop("set_cost")],
        capacities=[((u, v), x) for u, v, x in options.pop("set_capacity")],
    )
    before = after = Side(source, demands_of(source, *traffic), options.pop("capacity"))
    done: list[str] = []
    if (against := options.pop("against")) is not None:
        after = _other_topology(before, against, traffic)
    if changes:
        editor, done = changes.applied(after.source.graph, after.capacity)
        saved = after.source.saved
        twin = replace(
            after.source,
            building=after.source.settings(*BUILD_KEYWORDS),
            seed=saved.seed if saved else source.seed,
        )
        vars(twin).update(saved=None, graph=editor.graph)
        after = Side(twin, after.demands, None)
    return [before] if after is before else [before, after], done


def _other_topology(before: Side, topology: str, traffic: list[Any]) -> Side:
    from ftroute._impact.traffic import as_matrix

    other, old = replace(before.source, topology=topology), before.source.graph.graph
    if traffic[0] is None and old.get("demands") and not other.graph.graph.get("demands"):
        notice(f"{topology} has no demands, so it gets those of {before.source.topology}")
        return Side(other, before.demands or as_matrix(old["demands"], old), before.capacity)
    return Side(other, demands_of(other, *traffic), before.capacity)


def windows_of(sides: list[Side], options: dict[str, Any]) -> dict[str | None, dict[str, Any]]:
    """Take the options for what is down. A link or a node need only be on one of the sides."""
    import networkx as nx

    from ftroute._drills.experiments import Experiments

    graph: Any = sides[0].source.graph
    if len(sides) > 1:
        graph = nx.compose(graph, sides[1].source.graph)
    experiments = Experiments(**take_experiments(options), encoding=sides[0].source.encoding)
    return experiments.on(graph, notice)
