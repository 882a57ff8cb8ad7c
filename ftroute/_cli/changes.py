"""The options that give `impact` a second network."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from ftroute._cli.options import BUILD_KEYWORDS, Source
from ftroute._cli.traffic import take_demands

if TYPE_CHECKING:
    from ftroute._planning.study import Study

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


def study_of(source: Source, options: dict[str, Any]) -> tuple[Study, list[Source]]:
    """Pop the traffic and change options. Give the study, and a `Source` for before and after."""
    from ftroute._planning.changes import Changes
    from ftroute._planning.study import Study

    given = dict(options)
    changes = Changes(
        added=options.pop("add_link"),
        removed=options.pop("remove_link"),
        costs=[((u, v), x) for u, v, x in options.pop("set_cost")],
        capacities=[((u, v), x) for u, v, x in options.pop("set_capacity")],
    )
    demands, against = take_demands(source, options), options.pop("against")
    other = source if against is None else replace(source, topology=against)
    if other is not source and not other.saved:
        # Landmarks that were chosen by name go with the network to its new topology.
        named = {x: y for x, y in source.settings("landmarks").items() if isinstance(y, list)}
        other = replace(other, building={**other.building, **named})
    has_own = other is not source and given["demands"] is None and other.graph.graph.get("demands")
    study = Study(
        source.graph,
        demands,
        options.pop("capacity"),
        against=None if other is source else other.graph,
        against_demands=take_demands(other, given) if has_own else None,
        changes=changes,
    )
    if (graph := study.sides[-1].graph) is not other.graph:
        seed = other.saved.seed if other.saved else other.seed
        other = replace(other, building=other.settings(*BUILD_KEYWORDS), seed=seed)
        vars(other).update(saved=None, graph=graph)
    return study, [source, other][: len(study.sides)]
