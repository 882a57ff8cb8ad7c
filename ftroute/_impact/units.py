"""Bring capacities and demands to one unit, and say when they may not be in one."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ftroute._graph.indexed import Reals
from ftroute._impact.attributes import Capacities
from ftroute._impact.traffic import Traffic
from ftroute._notation.rates import unit_name

# A mistaken unit is off by a thousand times or more. No network runs at these utilizations.
_ABSURDLY_HIGH = 100.0
_ABSURDLY_LOW = 1e-3
_LOW_WITH_ONE_UNIT = 1e-2

_WAY_ON = "--demand-unit says what the demands count in"


@dataclass(frozen=True)
class Scale:
    """How the capacities were brought to the demands' unit."""

    capacities: Reals | None
    """Each arc's capacity, in that unit."""
    units: int
    """2 if both the capacities and the demands came with a unit, 1 if one did, or else 0."""
    unit: float | None
    """The bits a second that a volume of 1 stands for, as stated or as guessed."""
    factor: float = 1.0
    """What the capacities, as they were read, have been multiplied by."""
    notices: tuple[str, ...] = ()

    def remarks_on(self, utilization: float | None, scheme: str) -> list[str]:
        """A notice if the worst utilization is so high or low that a unit may be mistaken."""
        if utilization == math.inf:
            return []
        if not utilization or not (self._is_low(utilization) or utilization > _ABSURDLY_HIGH):
            return []
        word = "low" if utilization < 1 else "high"
        return [
            f"the worst utilization under {scheme}, {utilization * 100:.3g}%, is implausibly"
            f" {word}; check that the demands and the capacities are in one unit. {_WAY_ON}"
        ]

    def is_suspect(self, utilization: float) -> bool:
        """Whether it is so low that a missing unit is the likely cause."""
        return self.units < 2 and utilization > 0 and self._is_low(utilization)

    def _is_low(self, utilization: float) -> bool:
        return utilization < (_LOW_WITH_ONE_UNIT if self.units == 1 else _ABSURDLY_LOW)


def common_scale(capacities: Capacities, traffic: Traffic) -> Scale:
    """Bring the capacities to the demands' unit.

    If only one of the two has a unit, the other may count in that same unit or in bit/s. The
    reading that fills the links more is taken, unless it is absurd.
    """
    arcs, largest = capacities.arcs, (traffic.peaks or traffic).largest
    if arcs is None or not (capacities.unit or traffic.unit):
        return Scale(arcs, 0, traffic.unit)
    if capacities.unit and traffic.unit:
        notice = f"loads and capacities are in {unit_name(traffic.unit)}, as the demands are"
        notices = () if traffic.unit == 1 else (notice,)
        return Scale(arcs / traffic.unit, 2, traffic.unit, 1 / traffic.unit, notices)
    room = _ABSURDLY_HIGH * float(np.nanmax(arcs))
    if capacities.unit:
        unit = capacities.unit if largest <= room / capacities.unit else 1.0
        notice = (
            "the capacities have a unit and the demands none, so the demands were read as"
            f" {unit_name(unit)}; {_WAY_ON}"
        )
        # A program's own numbers have no place for a unit, and are taken as they are.
        notices = (notice,) if traffic.is_from_a_file or unit != 1 else ()
        return Scale(arcs / unit, 1, unit, 1 / unit, notices)
    own = traffic.unit or 1.0
    unit = 1.0 if largest <= room / own else own
    notice = (
        "the demands have a unit and the capacities none, so the capacities were read as"
        f" {unit_name(unit)}; give them one, as in 10G or the heading Capacity (Gbps)"
    )
    return Scale(arcs * (unit / own), 1, own, unit / own, (notice,))
