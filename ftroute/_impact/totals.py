"""The totals under a set of failures: all that is known of it, as one vector.

It has the load on each arc (2 * link from its lower node, and 2 * link + 1 back), and then four
more figures. Traffic and cost are counted in whole steps of about 10^-14 of their totals, so adding
and taking away are exact. Equal loads then tie, in whatever order the sets were visited.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ftroute._failures.risks import RiskSet
from ftroute._graph.indexed import IndexedGraph, Reals
from ftroute._impact.traffic import Traffic

LOST, LOST_PAIRS, CUT_PAIRS, ADDED_COST = range(-4, 0)
FIGURES = 4

# A double holds 53 bits, which leaves room for a walk to cross one link 128 times.
_STEP_BITS = 46

SetTotals = Iterator[tuple[RiskSet, Reals]]


class Steps:
    """The fixed-point units of the totals: `volume` is one step of traffic, and `cost` of cost."""

    def __init__(self, graph: IndexedGraph, traffic: Traffic) -> None:
        self.width = 2 * len(graph.keys) + FIGURES
        self.volume = _step_for(traffic.total)
        reach = graph.search.grow(traffic.sources[:1].copy(), math.inf, math.inf)[2]
        self.distance = _step_for(float(reach.max()) or 1.0) * 2**_STEP_BITS
        self.cost = self.volume * self.distance
        self.series: Any = None
        """The traffic's series of matrices, if it has one, in steps."""
        if traffic.moments:
            self.series = traffic.series.copy()
            self.series.data = self.of(self.series.data)

    def of(self, volumes: Reals) -> Reals:
        """Volumes in whole steps. No demand is less than one step."""
        steps: Reals = np.maximum(1.0, np.rint(volumes / self.volume))
        return steps


def _step_for(total: float) -> float:
    """A power of two, so that whole numbers stay whole."""
    return math.ldexp(1, max(math.frexp(total)[1] - _STEP_BITS, -1000))


class Totals(ABC):
    """Works out the totals of one router's traffic. Every set fails on top of the window."""

    steps: Steps
    calm: Reals
    """The totals with only the window down."""
    share_size: int | None = None
    """How many sets, or lowest risks, a task should have; None if that makes no difference."""

    @abstractmethod
    def whole_cost(self) -> float:
        """Volume times cost, over all the traffic, with nothing down, not even the window."""

    @abstractmethod
    def under_each(self, sets: Iterable[RiskSet]) -> SetTotals:
        """Each of these sets, and its totals."""

    @abstractmethod
    def starting_with(self, firsts: Iterable[int], most: int) -> SetTotals:
        """Each set of up to `most` risks whose lowest is one of these, in order, and its totals."""

    @abstractmethod
    def at_each_moment(self, sets: Iterable[RiskSet]) -> SetTotals:
        """Each of these sets, with a row of totals for each moment of the traffic's series."""

    @abstractmethod
    def shares(self, failed: RiskSet, arc: int) -> Reals:
        """How much of each demand crosses an arc, where 1 is all of it."""

    def under(self, failed: RiskSet) -> Reals:
        return next(self.under_each([failed]))[1]
