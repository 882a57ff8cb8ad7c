"""The worst that any set does to each direction of each link."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ftroute._graph.indexed import Link
from ftroute._impact import ledger
from ftroute._impact.breaches import BreachSearch
from ftroute._impact.limits import UTILIZATION
from ftroute._impact.model import LoadModel


@dataclass(frozen=True)
class LinkLoad:
    """One direction of a link, and the worst that any set does to it."""

    link: Link
    """The link and its direction, as `(from, to, key)`."""
    capacity: float | None
    """Its capacity in the demands' unit, or None if it has none."""
    calm_load: float
    """Its load with nothing down, or only what was given as down already."""
    worst_load: float
    """Its greatest load under any set."""
    worst_utilization: float | None
    """That load divided by its capacity, or None if it has no capacity."""
    failed: tuple[Hashable, ...]
    """The smallest set that gives it that load: links, nodes or groups. Empty if none adds any."""


def link_loads(model: LoadModel, ledgers: Sequence[ledger.Ledger]) -> list[LinkLoad]:
    """Every arc, by worst utilization and then load. The first ledger must be the empty set's."""
    worst = np.array([each.worst_loads for each in ledgers]) * model.step
    utilizations = ledger.pressure(worst.max(axis=0), model.arc_capacities).tolist()
    loads = []
    for arc, size in enumerate(worst.argmax(axis=0).tolist()):
        is_known = model.capacities is not None and model.arc_capacities[arc] < math.inf
        cause = ledgers[size].worst_sets[arc].tolist()
        loads.append(
            LinkLoad(
                link=model.arc(arc),
                capacity=float(model.arc_capacities[arc]) if is_known else None,
                calm_load=float(worst[0, arc]),
                worst_load=float(worst[size, arc]),
                worst_utilization=utilizations[arc] if is_known else None,
                failed=tuple(model.risks.names[risk] for risk in cause),
            )
        )
    return sorted(loads, key=lambda x: (-(x.worst_utilization or 0), -x.worst_load))


def overloaded_links(search: BreachSearch) -> list[LinkLoad]:
    """The arcs that are over the limit under any set, at any moment."""
    model, ledgers = search.model, search.ledgers
    if model.traffic.moments:
        _, *suspects = search.suspects([UTILIZATION])
        results = model.at_each_moment([(), *chain(*suspects)])
        highest = ((risks, totals.max(axis=0)) for risks, totals in results)
        ledgers = ledger.keep(highest, model.arc_capacities)
    links = link_loads(model, ledgers)
    return [link for link in links if search.gauge.overloads(link.worst_utilization or 0)]
