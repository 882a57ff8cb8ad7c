"""A place on the map as a user types it, a disc or a box, and what is in it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np

from ftroute._errors import ParameterError
from ftroute._graph.earth import on_earth
from ftroute._graph.geometry import Geometry, read_radius
from ftroute._graph.indexed import Flags, IndexedGraph, Link, Node
from ftroute._notation.numbers import finite
from ftroute._wording import counted, examples, quoted

SHAPES = ("disc", "box")
DISC, BOX = "disc:NODE,RADIUS", "box:WEST,SOUTH,EAST,NORTH"


def in_area(
    graph: IndexedGraph,
    topology: nx.Graph[Any],
    shape: str,
    text: str,
    find_node: Callable[[str], Node],
    on_notice: Callable[[str], None],
) -> tuple[tuple[Link, ...], tuple[Node, ...]]:
    """The links that only pass through, and the nodes inside. `text` follows the shape's name."""
    geometry = Geometry(graph, topology, f"a {shape}")
    if shape == "disc":
        is_inside, is_crossing = _in_disc(geometry, text, lambda x: graph.index[find_node(x)])
    else:
        is_inside, is_crossing = _in_box(geometry, text)
    # A link with an end inside is left out, since it goes with that node.
    links = geometry.links[is_crossing]
    links = links[~is_inside[graph.u[links]] & ~is_inside[graph.v[links]]]
    nodes = [graph.nodes[node] for node in np.flatnonzero(is_inside).tolist()]
    if not nodes and not len(links):
        advice = "; the longitude comes first" * geometry.on_earth
        raise ParameterError(f"no node or link is in the {shape} {quoted(text)}{advice}")
    if unplaced := [graph.nodes[x] for x in np.flatnonzero(~geometry.is_placed).tolist()]:
        on_notice(
            f"took {counted(len(unplaced), 'node')} with no position to be outside the {shape}:"
            f" {examples(unplaced)}"
        )
    return tuple(graph.named(links.tolist())), tuple(nodes)


def _in_disc(geometry: Geometry, text: str, number_of: Callable[[str], int]) -> tuple[Flags, Flags]:
    middle, comma, radius = text.rpartition(",")
    if not comma:
        raise ParameterError(f"a disc is {DISC} or disc:X,Y,RADIUS; not {quoted(text)}")
    if "km" in radius and not geometry.on_earth:
        raise ParameterError("this map is not of the earth, so a radius has no unit")
    reach = geometry.reach_of(read_radius(radius, "disc:Berlin,100"))
    position = _numbers(middle)
    if len(position) == 2:
        _check_position(geometry, *position)
        (centre,) = geometry.points_at(np.array([position]))
    else:
        centre = geometry.points[number_of(middle.strip())]
        if not np.isfinite(centre).all():
            raise ParameterError(f"{quoted(middle)} has no position to be a disc's centre")
    return geometry.nodes_in_disc(centre, reach), geometry.links_in_disc(centre, reach)


def _in_box(geometry: Geometry, text: str) -> tuple[Flags, Flags]:
    if len(sides := _numbers(text)) != 4:
        raise ParameterError(f"a box is {BOX}, with four numbers; not {quoted(text)}")
    west, south, east, north = sides
    _check_position(geometry, west, south)
    _check_position(geometry, east, north)
    if geometry.on_earth and east < west:
        # It spans the 180th meridian, as in GeoJSON.
        east += 360
    if east < west or north < south:
        raise ParameterError(f"a box is {BOX}, and {quoted(text)} has a side the wrong way round")
    half = np.array([east - west, north - south]) / 2
    middle = np.array([west, south]) + half
    return geometry.nodes_in_box(middle, half), geometry.links_in_box(middle, half)


def _numbers(text: str) -> list[float]:
    """The numbers between the commas, or an empty list if any item is not a number."""
    items = text.split(",")
    numbers = [number for number in map(finite, items) if number is not None]
    return numbers if len(numbers) == len(items) else []


def _check_position(geometry: Geometry, x: float, y: float) -> None:
    if geometry.on_earth and not on_earth((x, y)):
        raise ParameterError(f"{x:g},{y:g} is not a longitude and a latitude, in that order")
