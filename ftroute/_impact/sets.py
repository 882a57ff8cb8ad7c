"""Go through the failure sets, or a sample of them, on several processes."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from random import Random

from ftroute._arguments import Progress
from ftroute._failures.risks import RiskSet
from ftroute._graph.indexed import Reals
from ftroute._impact import ledger
from ftroute._impact.model import LoadModel
from ftroute._impact.totals import SetTotals, Totals
from ftroute._workers.runner import Workers, shares_of


def fail_sets(
    model: LoadModel,
    most: int,
    sets: int,
    rng: Random,
    workers: Workers,
    progress: Progress | None,
) -> tuple[ledger.Ledger, ...]:
    """A ledger for each size, of all the sets of up to `most` risks or a sample of so many.

    A sample has every set of the sizes that fit in it, and draws the rest from the larger sizes.
    """
    totals, risks = model.totals, model.risks
    whole = risks.most_within(sets, most)
    drawn = _draw_sets(len(risks), whole, most, sets - risks.count_sets(whole), rng)
    parts: list[tuple[Callable[[range], SetTotals], int]] = [
        (partial(totals.starting_with, most=whole), len(risks) if whole else 0),
        (partial(_under_each, totals, drawn), len(drawn)),
    ]
    by_size: dict[int, list[ledger.Ledger]] = {}
    done, stage = 0, f"Failing {sets:,} sets under {model.router.name}"
    if progress:
        progress(stage, done, sets)
    for results, count in parts:
        work = partial(_ledgers, results, model.arc_capacities)
        for ledgers in workers.in_order(work, shares_of(count, totals.share_size)) if count else ():
            for size, each in ledgers.items():
                by_size.setdefault(size, []).append(each)
                done += len(each.rows)
            if progress:
                progress(stage, done, sets)
    return tuple(ledger.joined(by_size[size]) for size in sorted(by_size))


def _draw_sets(count: int, whole: int, most: int, wanted: int, rng: Random) -> list[RiskSet]:
    """Uniformly, among the sets of more than `whole` risks and up to `most`."""
    drawn: set[RiskSet] = set()
    sizes = range(1, most + 1)
    largest = max((math.comb(count, size) for size in sizes), default=1)
    weights = [math.comb(count, size) / largest for size in sizes]
    while len(drawn) < wanted:
        if len(risks := rng.sample(range(count), rng.choices(sizes, weights)[0])) > whole:
            drawn.add(tuple(sorted(risks)))
    return sorted(drawn)


def _under_each(totals: Totals, drawn: list[RiskSet], share: range) -> SetTotals:
    return totals.under_each(drawn[i] for i in share)


def _ledgers(
    results: Callable[[range], SetTotals], capacities: Reals, share: range
) -> dict[int, ledger.Ledger]:
    return ledger.keep(results(share), capacities)
