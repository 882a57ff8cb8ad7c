"""Turn a draft's demands into a traffic matrix."""

import math
from collections.abc import Callable, Mapping

from ftroute._readwrite.draft import Draft
from ftroute._traffic.matrix import NodeT, TrafficMatrix
from ftroute._wording import counted, quoted


def matrix_of(
    draft: Draft,
    nodes: Mapping[str, NodeT],
    on_notice: Callable[[str], None],
    moment: str | int | None = None,
) -> TrafficMatrix[NodeT]:
    """The demands between the `nodes` that the IDs stand for, by default with every moment.

    Those of one pair at one moment add up.
    """
    has_units = {demand.volume.has_unit for demand in draft.demands if demand.volume.amount}
    if len(has_units) > 1:
        on_notice("some demands have a unit, so those with none were read as bit/s")
    moments: dict[str, TrafficMatrix[NodeT]] = {name: TrafficMatrix() for name in draft.moments}
    for matrix in moments.values():
        matrix.unit = draft.demand_unit or (1.0 if True in has_units else None)
    for source, target, volume, name in draft.demands:
        pair = nodes[source], nodes[target]
        amount = volume.amount / (draft.demand_unit or 1)
        moments[name][pair] = moments[name].get(pair, 0.0) + amount
    if repeats := len(draft.demands) - sum(map(len, moments.values())):
        on_notice(f"added {counted(repeats, 'demand')} to an earlier one for the same pair")

    totals = {name: math.fsum(matrix.values()) for name, matrix in moments.items()}
    busiest = max(totals, key=totals.__getitem__)
    matrix = moments[busiest].with_volumes(moments[busiest])
    if len(moments) > 1:
        matrix.moments = moments
    if moment is not None:
        return matrix.at(moment)
    if len(moments) > 1:
        on_notice(
            f"the traffic has {len(moments):,} moments, of {min(totals.values()):g} to "
            f"{totals[busiest]:g} in all; a verdict covers them all, and other figures took the "
            f"busiest, {quoted(busiest)}"
        )
    return matrix
