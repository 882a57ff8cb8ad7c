"""What a verdict did not check, and what it cannot be sure of."""

from __future__ import annotations

import numpy as np

from ftroute._impact.breaches import BreachSearch
from ftroute._impact.limits import LOSS, UTILIZATION
from ftroute._impact.wording import some_of
from ftroute._wording import counted


def not_checked(search: BreachSearch, failures: int) -> list[str]:
    """A sentence for each thing that the verdict leaves out."""
    model, found = search.model, []
    traffic, risks = model.traffic, model.risks
    if traffic.origin == "uniform":
        loads = "Real loads" if search.gauge.checks_loads else "Loads"
        found.append(f"{loads} were not checked, as there is no traffic matrix.")
    elif model.capacities is None:
        found.append("No link has a capacity, so overloads were not checked.")
    unknown = int(np.isinf(model.arc_capacities).reshape(-1, 2).any(axis=1).sum())
    if unknown and search.gauge.checks_loads:
        found.append(f"Loads were not checked on {counted(unknown, 'link')} with no capacity.")
    most = min(failures, len(risks))
    sets, in_all = sum(len(each.rows) for each in search.ledgers[1:]), risks.count_sets(most)
    if sets < in_all:
        whole = risks.most_within(sets, most)
        among = f", among them all of up to {counted(whole, risks.noun)}" if whole else ""
        found.append(f"Only {sets:,} of the {in_all:,} sets were checked{among}.")
    if len(traffic) < traffic.pairs_in_all:
        found.append(f"Only {len(traffic):,} of the {traffic.pairs_in_all:,} demands were checked.")
    if traffic.alone_among:
        found.append(f"Only one of the traffic's {traffic.alone_among:,} moments was checked.")
    if failures and (spared := risks.spared_links()):
        found.append(f"The {counted(spared, 'link')} in no group went unchecked.")
    areas, ignored = model.graph.areas, model.router.graph.graph.get("unmodelled")
    if areas.are_several and not model.engine.traits.keeps_to_areas:
        found.append(f"Real routers keep to {areas.word}s, and this scheme does not.")
    if ignored:
        found.append(f"The routes ignore {ignored}.")
    if areas.ignored and model.engine.traits.keeps_to_areas:
        found.append(f"The routes ignore {some_of(areas.ignored, '; ')}.")
    if not failures:
        found.append("No further failure was checked.")
    return found


def in_doubt(search: BreachSearch) -> list[str]:
    """The kinds of limit that may hold only because a unit was mistaken.

    A program's own numbers are taken as they are, and so are those that the user vouches for.
    """
    gauge, model = search.gauge, search.model
    traffic, limits, scale = model.traffic, gauge.limits, model.scale
    is_made_up = traffic.origin == "uniform"
    if traffic.is_vouched_for or not (traffic.is_from_a_file or is_made_up):
        return []
    is_too_empty = False
    if model.capacities is not None:
        fullest = max(each.rows["pressure"].max() for each in search.ledgers) * model.step
        # Where all is lost no link has a load, and the largest demand must tell.
        largest = traffic.largest / np.nanmax(model.capacities)
        is_too_empty = scale.is_suspect(float(fullest or largest))
    doubts = []
    if is_too_empty and (limits.utilization is not None or not is_made_up):
        doubts.append(UTILIZATION)
    is_guessed = limits.loss and limits.loss_has_unit and traffic.unit is None
    if is_guessed and any(each.rows["lost"].any() for each in search.ledgers):
        cannot_break = scale.unit is None and gauge.allowed_volume >= traffic.total
        doubts += [LOSS] if is_too_empty or cannot_break else []
    return doubts
