"""What the user has chosen on the map, as a request states it. Nodes and links go by number."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph, Link, LinkName, Node
from ftroute._notation.numbers import finite
from ftroute._planning.changes import Changes

T = TypeVar("T")


@dataclass(frozen=True)
class Choice:
    source: Node
    target: Node
    failed: list[Link]
    failed_nodes: list[Node]
    forbidden: list[Link]
    forbidden_nodes: list[Node]


def read_choice(request: Mapping[str, Any], graph: IndexedGraph) -> Choice:
    nodes, links = graph.nodes, graph.links
    source, target = (_one(request.get(key), key, nodes) for key in ("source", "target"))
    return Choice(
        source,
        target,
        list_field(request, "failed", links),
        list_field(request, "failedNodes", nodes),
        list_field(request, "forbidden", links),
        list_field(request, "forbiddenNodes", nodes),
    )


def read_changes(request: Mapping[str, Any], graph: IndexedGraph, unit: float | None) -> Changes:
    """Read a request's "changes". Each has a "link" of the network, or the "ends" of a new one.

    It may have a "cost" and a "capacity" as they were typed, or be "removed". A bare capacity is in
    the page's `unit`.
    """
    given = request.get("changes", [])
    if not isinstance(given, list) or not all(isinstance(each, dict) for each in given):
        raise ParameterError("changes must be a list of objects")
    added, removed = [], []
    settings: dict[str, list[tuple[LinkName, object]]] = {"cost": [], "capacity": []}
    for change in given:
        link: LinkName
        if "link" in change:
            link = _one(change["link"], "link", graph.links)
        else:
            link = tuple(list_field(change, "ends", graph.nodes))
            if len(link) != 2:
                raise ParameterError("a new link needs two different ends")
            added.append(link)
        if change.get("removed"):
            removed.append(link)
            continue
        for name, values in settings.items():
            if value := text_field(change, name):
                if name == "capacity" and unit and (number := finite(value) or 0) > 0:
                    value = f"{number * unit:.15g}bps"
                values.append((link, value))
    return Changes(added, removed, settings["cost"], settings["capacity"])


def text_field(request: Mapping[str, Any], key: str) -> str | None:
    """What is in a field of the page, if anything."""
    if not isinstance(value := request.get(key, ""), str):
        raise ParameterError(f"a {key} must be text")
    return value or None


def list_field(request: Mapping[str, Any], key: str, among: list[T]) -> list[T]:
    """The items of `among` whose indices a request lists under `key`; none if it lacks the key."""
    if not isinstance(places := request.get(key, []), list):
        raise ParameterError(f"{key} must be a list of numbers")
    return list(dict.fromkeys(_one(place, key, among) for place in places))


def _one(place: object, key: str, among: list[T]) -> T:
    if type(place) is not int or not 0 <= place < len(among):
        raise ParameterError(f"{key} takes numbers from 0 to {len(among) - 1}, not {place!r:.40}")
    return among[place]
