"""A traffic matrix that knows its unit, and the series of moments that it stands for."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

from ftroute._errors import ParameterError
from ftroute._notation.numbers import finite
from ftroute._notation.rates import read_rate, unit_name
from ftroute._wording import examples, quoted

NodeT = TypeVar("NodeT", bound=Hashable)


class TrafficMatrix(dict[tuple[NodeT, NodeT], float]):
    """{(source, target): volume}. For a series of matrices, it holds the busiest one's volumes."""

    unit: float | None = None
    """The bits a second that a volume of 1 stands for, if the file says."""
    is_vouched_for: bool = False
    """Whether the user has given the volumes' unit, so that it is not called into question."""
    moments: Mapping[str, TrafficMatrix[NodeT]] = {}
    """Every matrix of the file, if it has several and the user has not chosen one."""
    chosen_among: int = 0
    """If the user has chosen one matrix of a series, how many there were to choose from."""

    @property
    def moment(self) -> str | None:
        """The name of this matrix among `moments`. None if it was changed and matches none."""
        return next((name for name, each in self.moments.items() if each == self), None)

    def with_volumes(self, volumes: Mapping[tuple[NodeT, NodeT], float]) -> TrafficMatrix[NodeT]:
        """A matrix with these volumes and the same unit, which belongs to no series."""
        matrix = TrafficMatrix(volumes)
        vars(matrix).update(vars(self), moments={})
        return matrix

    def scaled(self, factor: float, unit: float | None) -> TrafficMatrix[NodeT]:
        matrix = self.with_volumes({pair: volume * factor for pair, volume in self.items()})
        matrix.unit = unit
        matrix.moments = {name: each.scaled(factor, unit) for name, each in self.moments.items()}
        return matrix

    def in_unit(self, unit: str | float, on_notice: Callable[[str], None]) -> TrafficMatrix[NodeT]:
        """A rate takes the place of the file's unit. A plain number is a factor on top of it."""
        if not (rate := read_rate(unit)) or not rate.amount:
            raise ParameterError(f"--demand-unit is a number or a rate such as 1M, not {unit!r}")
        is_factor = not rate.has_unit and rate.amount != self.unit
        if self.unit and not is_factor and self.unit not in (1, rate.amount):
            on_notice(f"the demands' file says {unit_name(self.unit)}, which is overruled")
        matrix = self.scaled(rate.amount, self.unit if is_factor else 1.0)
        matrix.is_vouched_for = True
        return matrix

    def at(self, moment: str | int) -> TrafficMatrix[NodeT]:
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
    """`demands` as a matrix. If they are the topology's own, its attributes give their unit."""
    if isinstance(demands, TrafficMatrix):
        return demands
    matrix = TrafficMatrix(demands)
    if demands is about.get("demands"):
        matrix.unit = finite(about.get("demand_unit"))
    return matrix


def traffic_to_store(about: Mapping[str, Any]) -> dict[str, Any]:
    """The unit and series to store beside "demands". Their own moment is stored as None."""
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
