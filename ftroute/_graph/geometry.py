"""Where a network's nodes and links lie on its map, and which of them are in a disc or a box."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

from ftroute._errors import ParameterError
from ftroute._graph.indexed import Flags, IndexedGraph, Reals

_EARTH_KM = 6371.0
_SLACK = 1 + 1e-9
# A box's sides are not great circles, so a link is tested as this many straight pieces.
_PIECES = 64


class Geometry:
    """A link is a straight line, or a great circle if "pos" is longitude and latitude.

    One that has only one end on the map is taken to be there. A *point* is on the plane, or on the
    unit sphere. `user` names what needs the map, for the error if there is none.
    """

    def __init__(self, graph: IndexedGraph, topology: nx.Graph[Any], user: str) -> None:
        self.on_earth = bool(topology.graph.get("geographic"))
        self.positions = np.array([_position(topology.nodes[x].get("pos")) for x in graph.nodes])
        self.points = self.points_at(self.positions)
        self.is_placed = np.asarray(np.isfinite(self.points).all(axis=1))
        placed = self.is_placed
        self.links = np.flatnonzero(placed[graph.u] | placed[graph.v])
        """The links that are on the map. Every array of flags for links is in this order."""
        if not len(self.links):
            raise ParameterError(f'{user} needs coordinates, and no linked node has a "pos"')
        u, v = graph.u[self.links], graph.v[self.links]
        self._start = self.points[np.where(placed[u], u, v)]
        self._along = self.points[np.where(placed[v], v, u)] - self._start
        self._squared = np.maximum((self._along**2).sum(axis=1), 1e-300)

    def points_at(self, positions: Reals) -> Reals:
        if not self.on_earth:
            return positions
        lon, lat = np.radians(positions.T)
        return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))

    def point_on(self, place: int, share: float) -> Reals:
        """The point at this share of the way along `links[place]`."""
        return self._lift(self._start[place] + share * self._along[place])

    def reach_of(self, radius: float) -> float:
        """A radius in km or the map's units, as a distance between points (on earth, a chord)."""
        return 2 * math.sin(min(radius / _EARTH_KM, math.pi) / 2) if self.on_earth else radius

    def nodes_in_disc(self, centre: Reals, reach: float) -> Flags:
        inside: Flags = np.linalg.norm(self.points - centre, axis=1) <= reach * _SLACK
        return inside

    def links_in_disc(self, centre: Reals, reach: float) -> Flags:
        """Whether each of `links` passes through the disc."""
        start, along = self._start, self._along
        if self.on_earth:
            # Where the centre's direction, within the link's plane, crosses the chord's line.
            middle = start + along / 2
            height = np.maximum(middle @ centre, 1e-12)
            share = 0.5 + (along @ centre) * (middle**2).sum(axis=1) / height / self._squared
        else:
            share = ((centre - start) * along).sum(axis=1) / self._squared
        nearest = self._lift(start + np.clip(share, 0, 1)[:, None] * along)
        inside: Flags = np.linalg.norm(nearest - centre, axis=1) <= reach * _SLACK
        return inside

    def nodes_in_box(self, middle: Reals, half: Reals) -> Flags:
        """`middle` is a position, and `half` is half the box's width and height."""
        return np.asarray((abs(self._from(middle, self.positions)) <= half * _SLACK).all(axis=1))

    def links_in_box(self, middle: Reals, half: Reals) -> Flags:
        """Whether each of `links` passes through the box."""
        shares = np.linspace(0, 1, _PIECES + 1 if self.on_earth else 2)
        corners = (self._from(middle, self._positions_along(share)) for share in shares)
        inside = np.zeros(len(self.links), np.bool_)
        for one, other in pairwise(corners):
            centre, step = (one + other) / 2, (other - one) / 2
            # A piece misses the box if either of the box's sides, or its own line, parts the two.
            overlaps = (abs(centre) <= half + abs(step)).all(axis=1)
            off_line = abs(centre[:, 0] * step[:, 1] - centre[:, 1] * step[:, 0])
            is_far_side = self.on_earth & (abs(step[:, 0]) > 90)
            inside |= overlaps & (off_line <= abs(step[:, ::-1]) @ half) & ~is_far_side
        return inside

    def _from(self, middle: Reals, positions: Reals) -> Reals:
        """Each position's offset from `middle`. On the earth it goes the shorter way round."""
        offsets = positions - middle
        if self.on_earth:
            offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
        return offsets

    def _positions_along(self, share: float) -> Reals:
        points: Reals = self._start + share * self._along
        if not self.on_earth:
            return points
        x, y, z = points.T
        lon, lat = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
        return np.column_stack((np.degrees(lon), np.degrees(lat)))

    def _lift(self, points: Reals) -> Reals:
        """Move points from a chord up to the great circle above it."""
        if not self.on_earth:
            return points
        lifted: Reals = points / np.maximum(np.linalg.norm(points, axis=-1, keepdims=True), 1e-300)
        return lifted


def read_radius(text: str, example: str) -> float:
    """The radius that `text` spells, in km or in the map's units."""
    try:
        radius = float(text.strip().removesuffix("km"))
    except ValueError:
        radius = math.nan
    if not 0 <= radius < math.inf:
        raise ParameterError(f"a disc's radius is a number, as in {example}, not {text!r}")
    return radius


def _position(pos: Any) -> tuple[float, float]:
    try:
        return (math.nan, math.nan) if isinstance(pos, str) else (float(pos[0]), float(pos[1]))
    except (TypeError, ValueError, LookupError):
        return math.nan, math.nan
