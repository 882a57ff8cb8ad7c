"""What differs between two networks: routers, links, costs and capacities."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from ftroute._graph.indexed import Link, Node, either_way
from ftroute._impact.model import LoadModel

GONE = "gone_nodes"
"""A graph's attribute: the nodes that are kept, with no links, so that their traffic is lost."""

Ways = tuple[float | None, float | None]
"""A value for each direction of a link: from its first end, and back."""


@dataclass(frozen=True)
class LinkChange:
    """A link whose cost, capacity or area changed.

    Each pair has the value from the link's first end, and then the value back.
    """

    link: Link
    """The link, as the network after the change names it."""
    cost_before: Ways
    """Its costs before the change."""
    cost_after: Ways
    """Its costs after it."""
    capacity_before: Ways
    """Its capacities before the change, in the demands' unit."""
    capacity_after: Ways
    """Its capacities after it."""
    area_before: str | None = None
    """Its area before, such as "area 0.0.0.1" or "level 2", in a network that has several."""
    area_after: str | None = None
    """Its area after."""


@dataclass(frozen=True)
class TopologyChanges:
    """What differs between two networks."""

    added_nodes: tuple[Node, ...]
    """The nodes that only the later one has."""
    removed_nodes: tuple[Node, ...]
    """The nodes that only the earlier one has."""
    changed_nodes: tuple[Node, ...]
    """The nodes whose overload bit has been set or cleared."""
    added_links: tuple[Link, ...]
    """The links that only the later one has."""
    removed_links: tuple[Link, ...]
    """The links that only the earlier one has."""
    changed_links: tuple[LinkChange, ...]
    """The links whose cost, capacity or area differs."""

    def summary(self) -> dict[str, Any]:
        return vars(self) | {"changed_links": [dict(vars(each)) for each in self.changed_links]}


def topology_changes(before: LoadModel, after: LoadModel) -> TopologyChanges:
    """Nodes are matched by name, and links by their ends and key."""
    old_nodes, new_nodes = _nodes(before), _nodes(after)
    old_links, new_links = _links(before), _links(after)
    # The two sides' demands may count in different units.
    factor = before.scale.unit / after.scale.unit if before.scale.unit and after.scale.unit else 1
    changed = []
    for key in filter(old_links.__contains__, new_links):
        link = after.graph.links[new_links[key]]
        old_cost, old_capacity = cost_and_capacity(before, old_links[key], link[0], factor)
        cost, capacity = cost_and_capacity(after, new_links[key], link[0])
        areas = (
            before.graph.areas.of_link(old_links[key]),
            after.graph.areas.of_link(new_links[key]),
        )
        if old_cost != cost or old_capacity != capacity or areas[0] != areas[1]:
            changed.append(LinkChange(link, old_cost, cost, old_capacity, capacity, *areas))
    return TopologyChanges(
        added_nodes=tuple(x for x in new_nodes if x not in old_nodes),
        removed_nodes=removed_nodes(before, after),
        changed_nodes=tuple(x for x, bit in new_nodes.items() if old_nodes.get(x, bit) != bit),
        added_links=tuple(x for x in after.graph.links if either_way(x) not in old_links),
        removed_links=tuple(x for x in before.graph.links if either_way(x) not in new_links),
        changed_links=tuple(changed),
    )


def removed_nodes(before: LoadModel, after: LoadModel) -> tuple[Node, ...]:
    kept = _nodes(after)
    return tuple(node for node in _nodes(before) if node not in kept)


def _nodes(model: LoadModel) -> dict[Node, object]:
    """Each node that has not gone, with its overload bit or the areas in which that is set."""
    graph, gone = model.graph, set(model.router.graph.graph.get(GONE, ()))
    return {
        node: graph.areas.barred.get(number, number in graph.overloaded)
        for number, node in enumerate(graph.nodes)
        if node not in gone
    }


def _links(model: LoadModel) -> dict[Hashable, int]:
    return {either_way(x): number for number, x in enumerate(model.graph.links)}


def cost_and_capacity(
    model: LoadModel, link: int, start: Node, factor: float = 1
) -> tuple[Ways, Ways]:
    """A link's cost and its capacity, each from `start` and back."""
    there = 2 * link + (model.graph.links[link][0] != start)

    def capacity(arc: int) -> float | None:
        value = math.nan if model.capacities is None else model.capacities[arc] * factor
        return None if math.isnan(value) else float(f"{value:.12g}")

    cost = model.costs.item
    return (cost(there), cost(there ^ 1)), (capacity(there), capacity(there ^ 1))
