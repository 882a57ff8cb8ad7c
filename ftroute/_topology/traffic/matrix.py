"""A traffic matrix that knows its unit, and the series of moments that it stands for."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

from ftroute._errors import ParameterError
from ftroute._results.table import counted
from ftroute._topology.draft import Draft, examples, quoted
from ftroute._topology.numbers import finite
from ftroute._topology.rates import read_rate, unit_name

Node = TypeVar("Node", bound=Hashable)


class TrafficMatrix(dict[tuple[Node, Node], float]):
    """{(source, target): volume}. Of a series, these are the busiest moment's."""

    unit: float | None = None
    """The bits a second that a volume of 1 stands for, if the file says."""
    is_vouched_for: bool = False
    """The user has said what the volumes count in, so they are not doubted."""
    moments: Mapping[str, TrafficMatrix[Node]] = {}
    """Every matrix of the file, if it has several and the user has not chosen one."""
    chosen_among: int = 0
    """How many it has, if the user has."""

    @property
    def moment(self) -> str | None:
        """Which of them this is. None if a program has changed it, so that it stands alone."""
        return next((name for name, each in self.moments.items() if each == self), None)

    def with_volumes(self, volumes: Mapping[tuple[Node, Node], float]) -> TrafficMatrix[Node]:
        """Another single matrix, of which the same is known."""
        matrix = TrafficMatrix(volumes)
        vars(matrix).update(vars(self), moments={})
        return matrix

    def scaled(self, factor: float, unit: float | None) -> TrafficMatrix[Node]:
        matrix = self.with_volumes({pair: volume * factor for pair, volume in self.items()})
        matrix.unit = unit
        matrix.moments = {name: each.scaled(factor, unit) for name, each in self.moments.items()}
        return matrix

    def in_unit(self, unit: str | float, on_notice: Callable[[str], None]) -> TrafficMatrix[Node]:
        """A rate takes the place of the file's unit. A plain number is a factor on top of it."""
        if not (rate := read_rate(unit)) or not rate.amount:
            raise ParameterError(f"--demand-unit is a number or a rate such as 1M, not {unit!r}")
        is_factor = not rate.has_unit and rate.amount != self.unit
        if self.unit and not is_factor and self.unit not in (1, rate.amount):
            on_notice(f"the demands' file says {unit_name(self.unit)}, which is overruled")
        matrix = self.scaled(rate.amount, self.unit if is_factor else 1.0)
        matrix.is_vouched_for = True
        return matrix

    def at(self, moment: str | int) -> TrafficMatrix[Node]:
        """The matrix that the file calls `moment`, or else the one with that number, from 1."""
        name, names = str(moment).strip(), list(self.moments)
        numbers = {str(number): each for number, each in enumerate(self.moments.values(), 1)}
        if name == "1" and not names:
            return self
        if (chosen := self.moments.get(name, numbers.get(name))) is not None:
            matrix = self.with_volumes(chosen)
            matrix.chosen_among = len(names)
            return matrix
        found = f"{examples(names)}, or a number from 1 to {len(names)}" if names else "only 1"
        raise ParameterError(f"the traffic has no moment {quoted(moment)}; --moment takes {found}")


def as_matrix(demands: Mapping[Any, float], about: Mapping[str, Any]) -> TrafficMatrix[Any]:
    """A topology's own demands may have their unit beside them, among its attributes."""
    if isinstance(demands, TrafficMatrix):
        return demands
    matrix = TrafficMatrix(demands)
    if demands is about.get("demands"):
        matrix.unit = finite(about.get("demand_unit"))
    return matrix


def traffic_to_store(about: Mapping[str, Any]) -> dict[str, Any]:
    """What a file must keep beside a topology's "demands". Their own moment stands as None."""
    if not isinstance(about.get("demands"), Mapping):
        return {}
    matrix = as_matrix(about["demands"], about)
    stored: dict[str, Any] = {"demand_unit": matrix.unit} if matrix.unit else {}
    if (own := matrix.moment) is not None:
        stored["demand_moments"] = {**matrix.moments, own: None}
    return stored


def restore_series(about: dict[str, Any]) -> None:
    """Put the "demand_moments" of `traffic_to_store` back into the demands."""
    if moments := about.pop("demand_moments", None):
        matrix = as_matrix(about["demands"], about)
        matrix.moments = {
            name: matrix.with_volumes(matrix if each is None else each)
            for name, each in dict(moments).items()
        }
        about["demands"] = matrix


def matrix_of(
    draft: Draft,
    nodes: Mapping[str, Node],
    on_notice: Callable[[str], None],
    moment: str | int | None = None,
) -> TrafficMatrix[Node]:
    """The demands between the `nodes` that the IDs stand for, by default with every moment.

    Those of one pair at one moment add up.
    """
    has_units = {demand.volume.has_unit for demand in draft.demands if demand.volume.amount}
    if len(has_units) > 1:
        on_notice("some demands have a unit, so those with none were read as bit/s")
    moments: dict[str, TrafficMatrix[Node]] = {name: TrafficMatrix() for name in draft.moments}
    for matrix in moments.values():
        matrix.unit = draft.demand_unit or (1.0 if True in has_units else None)
    for source, target, volume, name in draft.demands:
        pair = nodes[source], nodes[target]
        moments[name][pair] = moments[name].get(pair, 0.0) + volume.amount / (
            draft.demand_unit or 1
        )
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
