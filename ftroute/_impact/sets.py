"""Go through the failure sets, or a sample of them, on several processes."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from random import Random
from typing import Any

from ftroute._arguments import Progress
from ftroute._failures.risks import RiskSet
from ftroute._graph.indexed import Reals
from ftroute._impact.ledger import Ledger, keep, merged
from ftroute._impact.model import LoadModel
from ftroute._impact.totals import SetTotals
from ftroute._workers.runner import Workers, shares_of


def fail_sets(
    model: LoadModel, most: int, sets: int, rng: Random, workers: Workers, progress: Progress | None
) -> list[Ledger]:
    """A ledger for each size, of all the sets of up to `most` risks or a sample of so many.

    A sample has every set of the sizes that fit in it, and draws the rest from the larger sizes.
    """
    totals, risks = model.totals, model.risks
    whole = risks.most_within(sets, most)
    drawn = _draw_sets(len(risks), whole, most, sets - risks.count_sets(whole), rng)
    # The sizes that are checked in full are shared out by each set's lowest risk.
    passes: list[tuple[Callable[[Any], SetTotals], Sequence[Any]]] = [
        (partial(totals.starting_with, most=whole), range(len(risks) if whole else 0)),
        (totals.under_each, drawn),
    ]
    found: list[Ledger] = []
    done, stage = 0, f"Failing {sets:,} sets under {model.router.name}"
    if progress:
        progress(stage, done, sets)
    for results, items in passes:
        tasks = [items[x.start : x.stop] for x in shares_of(len(items), totals.share_size)]
        for ledgers in workers.in_order(partial(_ledgers, results, model.arc_capacities), tasks):
            found += ledgers
            done += sum(len(each.rows) for each in ledgers)
            if progress:
                progress(stage, done, sets)
    return merged(found)


def _draw_sets(count: int, whole: int, most: int, wanted: int, rng: Random) -> list[RiskSet]:
    """Draw `wanted` sets uniformly, among those of more than `whole` risks and up to `most`."""
    drawn: set[RiskSet] = set()
    sizes = range(1, most + 1)
    largest = max((math.comb(count, size) for size in sizes), default=1)
    weights = [math.comb(count, size) / largest for size in sizes]
    while len(drawn) < wanted:
        if len(risks := rng.sample(range(count), rng.choices(sizes, weights)[0])) > whole:
            drawn.add(tuple(sorted(risks)))
    return sorted(drawn)


def _ledgers(results: Callable[[Any], SetTotals], capacities: Reals, task: Any) -> list[Ledger]:
    return keep(results(task), capacities)
