"""What is kept of each failure set, and of each arc, as the sets go by."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftroute._failures.risks import RiskSet
from ftroute._graph.indexed import Ints, Reals
from ftroute._impact.totals import ADDED_COST, CUT_PAIRS, FIGURES, LOST, LOST_PAIRS

_BATCH_NUMBERS = 200_000

ROW = np.dtype(
    [
        ("lost", float),
        ("lost_pairs", np.int32),
        ("cut_pairs", np.int32),
        ("added_cost", float),
        ("max_load", float),
        ("pressure", float),
        ("busiest", np.int32),
    ]
)
"""A set's figures, counted in `Steps`. An arc's *pressure* is its load over its capacity, or its
load alone if no link has a capacity. The row has the greatest, and `busiest` is that arc."""


@dataclass(frozen=True)
class Ledger:
    """The results of the sets of one size: each set, in ascending order, and its `ROW`."""

    sets: Ints
    rows: NDArray[Any]
    worst_loads: Reals
    """For each arc, the greatest load that any of the sets gives it."""
    worst_sets: Ints
    """For each arc, the first set that gives it that load."""

    def entry(self, place: int) -> tuple[RiskSet, Any]:
        """The set at this place, and its row."""
        return tuple(self.sets[place].tolist()), self.rows[place]


def pressure(loads: Reals, capacities: Reals) -> Reals:
    """Loads over capacities. Any load on a link of no capacity is infinite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        pressures = loads / capacities
    return pressures if capacities.all() else np.where(loads > 0, pressures, 0.0)


def figures(totals: Reals, capacities: Reals) -> NDArray[Any]:
    """A `ROW` for each line of totals. `capacities` has one for each arc, and may hold infinity."""
    rows = np.zeros(len(totals), ROW)
    rows["lost"], rows["added_cost"] = totals[:, LOST], totals[:, ADDED_COST]
    rows["lost_pairs"], rows["cut_pairs"] = totals[:, LOST_PAIRS], totals[:, CUT_PAIRS]
    if len(capacities):
        loads = totals[:, :-FIGURES]
        pressures = pressure(loads, capacities)
        rows["max_load"], rows["pressure"] = loads.max(axis=1), pressures.max(axis=1)
        rows["busiest"] = pressures.argmax(axis=1)
    return rows


def keep(results: Iterable[tuple[RiskSet, Reals]], capacities: Reals) -> list[Ledger]:
    """A ledger for each size of set. Sets are taken in batches, since numpy is slow on one."""
    waiting: dict[int, list[tuple[RiskSet, Reals]]] = {}
    done: list[Ledger] = []
    for failed, totals in results:
        batch = waiting.setdefault(len(failed), [])
        batch.append((failed, totals))
        if len(batch) * len(totals) > _BATCH_NUMBERS:
            done.append(_of_batch(waiting.pop(len(failed)), capacities))
            if len(done) * len(capacities) > _BATCH_NUMBERS:
                done = merged(done)
    return merged(done + [_of_batch(batch, capacities) for batch in waiting.values()])


def _of_batch(batch: list[tuple[RiskSet, Reals]], capacities: Reals) -> Ledger:
    sets, totals = (np.array(column) for column in zip(*batch, strict=True))
    sets, loads = sets.astype(np.int32), totals[:, :-FIGURES]
    return Ledger(sets, figures(totals, capacities), loads.max(axis=0), sets[loads.argmax(axis=0)])


def merged(ledgers: list[Ledger]) -> list[Ledger]:
    """One ledger for each size of set, the smallest first. The sets keep their order."""
    sizes = sorted({each.sets.shape[1] for each in ledgers})
    return [_joined([each for each in ledgers if each.sets.shape[1] == size]) for size in sizes]


def _joined(ledgers: list[Ledger]) -> Ledger:
    loads = np.array([ledger.worst_loads for ledger in ledgers])
    causes = np.array([ledger.worst_sets for ledger in ledgers])
    return Ledger(
        np.concatenate([ledger.sets for ledger in ledgers]),
        np.concatenate([ledger.rows for ledger in ledgers]),
        loads.max(axis=0),
        causes[loads.argmax(axis=0), np.arange(loads.shape[1])],
    )
