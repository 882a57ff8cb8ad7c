"""Where to draw each node: at its coordinates if it has them, and otherwise by hop distances.

The drawing without coordinates is Brandes and Pich's pivot MDS, refined on small graphs by stress
majorisation. It is the same on every run.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from ftroute._graph.indexed import Node, Reals
from ftroute._notation.numbers import finite

_PIVOTS = 40
_MOST_REFINED = 700


@dataclass(frozen=True)
class Placement:
    positions: dict[Node, tuple[float, float]]
    geographic: bool
    """Whether positions are longitude and latitude."""
    note: str


def place_nodes(graph: nx.Graph[Any]) -> Placement:
    given = {node: at for node, data in graph.nodes(data=True) if (at := _pair(data.get("pos")))}
    if 2 * len(given) < len(graph) or len(set(given.values())) < 2:
        points = _by_distance(graph).tolist()
        positions = {node: (x, y) for node, (x, y) in zip(graph, points, strict=True)}
        return Placement(positions, False, "No coordinates: drawn by hop distance.")
    geographic = bool(graph.graph.get("geographic"))
    if geographic:
        given = _cut_at_widest_gap(given)
    missing = len(graph) - len(given)
    note = f"Drawn beside a neighbour, for want of coordinates: {missing:,} of the nodes."
    return Placement(_fill_in(graph, given), geographic, note if missing else "")


def _pair(value: object) -> tuple[float, float] | None:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) < 2:
        return None
    x, y = finite(str(value[0])), finite(str(value[1]))
    return None if x is None or y is None or max(abs(x), abs(y)) > 1e100 else (x, y)


def _cut_at_widest_gap(given: dict[Node, tuple[float, float]]) -> dict[Node, tuple[float, float]]:
    """Keep a network that spans the Pacific, and not the Atlantic, in one piece."""
    longitudes = np.sort([x for x, _ in given.values()])
    gaps = np.diff(longitudes)
    if gaps.max() <= max(120, 360 - (longitudes[-1] - longitudes[0])):
        return given
    west = longitudes[gaps.argmax()]
    return {node: (x + 360 * bool(x <= west), y) for node, (x, y) in given.items()}


def _fill_in(
    graph: nx.Graph[Any], given: dict[Node, tuple[float, float]]
) -> dict[Node, tuple[float, float]]:
    if len(given) == len(graph):
        return given
    positions, points = dict(given), np.array(list(given.values()))
    step = float(np.ptp(points, axis=0).max()) / 30
    layers = nx.bfs_layers(graph, list(given))
    for turn, node in enumerate([*(node for layer in layers for node in layer), *graph]):
        if node not in positions:
            near = [positions[other] for other in graph[node] if other in positions]
            x, y = np.mean(near or points, axis=0).tolist()
            # The golden angle keeps the nodes round one neighbour apart.
            positions[node] = x + step * math.cos(2.4 * turn), y + step * math.sin(2.4 * turn)
    return positions


def _by_distance(graph: nx.Graph[Any]) -> Reals:
    nodes, count = list(graph), len(graph)
    if count < 3:
        return np.array([(0.0, 0.0), (1.0, 0.0)][:count])

    def hops_from(index: int) -> Reals:
        found = nx.single_source_shortest_path_length(graph, nodes[index])
        return np.array([found.get(node, math.nan) for node in nodes], dtype=float)

    if count <= _MOST_REFINED:
        rows = list(map(hops_from, range(count)))
    else:
        rows = [hops_from(0)]
        while len(rows) < _PIVOTS:
            rows.append(hops_from(int(np.nan_to_num(rows, nan=count).min(axis=0).argmax())))
    hops = np.nan_to_num(rows, nan=float(np.nanmax(rows)) + 1)
    squares = hops.T**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    vectors, scales, _ = np.linalg.svd(centred, full_matrices=False)
    points = vectors[:, :2] * np.sqrt(scales[:2])
    points *= hops.max() / (np.ptp(points, axis=0).max() or 1)
    # Nodes with the same neighbours would otherwise share one spot.
    points += np.random.default_rng(0).normal(0, 0.15, points.shape)
    if count <= _MOST_REFINED:
        points = _majorise(points, hops)
    # The long way of the drawing goes across the page.
    turned: Reals = points @ np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2].T
    return turned


def _majorise(points: Reals, hops: Reals) -> Reals:
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(hops))
    for _ in range(120):
        plane = points[:, 0] + 1j * points[:, 1]
        pulls = weights * hops / np.maximum(np.abs(plane[:, None] - plane), 1e-9)
        points = inverse @ (pulls.sum(axis=1)[:, None] * points - pulls @ points)
    return points
