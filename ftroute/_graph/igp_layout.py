"""Lay a network out in places and wires, as the kernel's model of an IGP takes it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftroute import _kernel
from ftroute._graph.igp import BACKBONE, ISIS_LAST_RESORT, OSPF_LAST_RESORT, Areas


def build_igp(
    areas: Areas,
    count: int,
    ends: NDArray[np.int32],
    arc_costs: NDArray[np.float64],
    lans: Sequence[int],
    overloaded: Sequence[int],
) -> _kernel.Igp:
    """Lay out `count` nodes, and links with these `ends`, as kernel/igp/igp.hpp describes."""
    links, wire_areas = np.arange(len(ends)), np.zeros(len(ends), np.int64)
    if areas.are_several:
        links = links.repeat([len(each) for each in areas.of_links])
        wire_areas = np.concatenate(areas.of_links)
    ends, costs = ends[links], arc_costs.reshape(-1, 2)[links]
    for link, level_2_costs in areas.level_2_costs.items():
        # A link's first wire is that of its lowest area.
        costs[links.searchsorted(link)] = level_2_costs
    last_resort = ISIS_LAST_RESORT if areas.has_levels else OSPF_LAST_RESORT
    last_resorts = np.flatnonzero((costs == last_resort).any(axis=1))
    # Free arcs would let equal paths go in circles. An IGP has none but those that leave a LAN, so
    # any other is given a billionth of the least cost.
    least = 1e-9 * costs[costs > 0].min() if costs.any() else 1.0
    costs = np.where(np.isin(ends, lans), costs, np.maximum(costs, least))

    # A place is known by its node and its area, in one number that sorts by both.
    def key(node: Any, area: Any) -> Any:
        return np.asarray(node, np.int64) << 32 | area

    wire_ends = key(ends, wire_areas[:, None])
    homes = key(list(areas.homes), np.array(list(areas.homes.values()), np.int64))
    alone = key(np.setdiff1d(np.arange(count), ends), BACKBONE)
    places = np.unique(np.concatenate((wire_ends.ravel(), homes, alone)))
    nodes, place_areas = places >> 32, places & (2**32 - 1)
    # By default a router's address is in its lowest area, but in level 1 rather than level 2.
    home_places = nodes.searchsorted(np.arange(count))
    if areas.has_levels:
        home_places = nodes.searchsorted(np.arange(count), "right") - 1
    home_places[list(areas.homes)] = places.searchsorted(homes)
    partly = [key(node, area) for node, each in areas.barred.items() for area in each]
    is_barred = np.isin(nodes, overloaded) | np.isin(places, partly)
    lows, highs = places.searchsorted(wire_ends).T
    numbers = {
        "nodes": nodes,
        "areas": np.unique(np.append(place_areas, BACKBONE)).searchsorted(place_areas),
        "homes": home_places,
        "barred": np.flatnonzero(is_barred),
        "lans": lans,
        "overloaded": overloaded,
        "unattached": areas.unattached,
        "links": links,
        "lows": lows,
        "highs": highs,
        "last_resorts": last_resorts,
    }
    return _kernel.Igp(
        has_levels=areas.has_levels,
        arc_costs=arc_costs,
        costs=costs.ravel(),
        **{name: np.array(values, np.int32) for name, values in numbers.items()},
    )
