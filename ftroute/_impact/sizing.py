"""Refuse an analysis that would take too long, or find the sample with which it fits a time."""

from __future__ import annotations

from typing import Any

from ftroute._failures.risks import NO_WINDOW, Risks, Window
from ftroute._impact.counters import LoadCounter, counter_for
from ftroute._impact.estimate import MAX_SECONDS, MAX_SETS, by_walk
from ftroute._impact.refusal import SAMPLING, TooMuchWork
from ftroute._impact.traffic import MAX_PAIRS, SAMPLE_PAIRS, USUAL_SAMPLE, Traffic, choose_traffic
from ftroute._network.router import Router
from ftroute._rivals.ecmp import Converged
from ftroute._traffic.pairs import Demands
from ftroute._wording import roughly

_MOST_PAIRS_TO_FIT = 30_000
_FEWER_FAILURES, _NO_LIMIT = "check fewer --failures", "give --no-limit"


def _span(seconds: float) -> str:
    if seconds < 90:
        return "a minute"
    if seconds < 7200:
        return f"{seconds / 60:.0f} minutes"
    return f"{roughly(round(seconds / 3600))} hours"


def refuse_if_too_long(
    counter: LoadCounter, traffic: Traffic, risks: Risks, most: int, sets: int, limit: bool
) -> None:
    """Refuse what would take too long. Without `limit`, only what would not fit in memory."""
    router = counter.engine.router

    def exact_way() -> str:
        if counter.engine.traits.has_converged:
            return ""
        work = counter_for(Converged(router.graph, most)).estimate(traffic, risks, most)
        advice = f"--scheme ecmp is exact, in about {_span(work.all_seconds)}"
        return advice if work.fits(work.sets) else ""

    if counter.walks_each_demand and traffic.origin == "uniform" and len(traffic) > MAX_PAIRS:
        raise TooMuchWork(
            f"uniform traffic here is {len(traffic):,} demands, over the limit of {MAX_PAIRS:,} for"
            f" {router.name}",
            [exact_way(), "give --demands", SAMPLE_PAIRS],
        )
    if not limit and sets <= MAX_SETS:
        return
    work = counter.estimate(traffic, risks, most)
    if not work.fits(sets):
        raise TooMuchWork(
            f"{roughly(sets)} failure sets and {len(traffic):,} demands would take about"
            f" {_span(work.seconds(sets))} of one core under {router.name}",
            [
                exact_way(),
                SAMPLING + work.way_out(),
                _FEWER_FAILURES if most > 1 else "",
                _NO_LIMIT if sets <= MAX_SETS else "",
            ],
        )


def refuse_long_bounds(counter: LoadCounter, traffic: Traffic, most: int) -> None:
    """Bounds on availability take every branch of every walk, however few sets are sampled."""
    links = Risks(counter.engine.router)
    is_too_many = traffic.origin == "uniform" and len(traffic) > MAX_PAIRS
    if is_too_many or by_walk(counter.walks(traffic, ()), links, most).walk_seconds > MAX_SECONDS:
        advice = _FEWER_FAILURES if len(traffic) <= USUAL_SAMPLE else SAMPLE_PAIRS
        raise TooMuchWork(
            f"bounding the availability of {len(traffic):,} demands to {most} failures would"
            " take over half an hour",
            [advice, _NO_LIMIT],
        )


def fit(
    router: Router,
    demands: Demands | str | None,
    failures: int,
    model: str,
    seconds: float,
    window: Window = NO_WINDOW,
) -> dict[str, Any]:
    """The `pairs` and `sample` with which `impact` takes about so long. Empty if none is needed."""
    counter = counter_for(router)
    graph, risks = counter.engine.graph, Risks(router, model, window)
    chosen: dict[str, Any] = {}
    pairs = _MOST_PAIRS_TO_FIT
    if not counter.walks_each_demand and len(graph.nodes) ** 2 <= MAX_PAIRS:
        pairs = MAX_PAIRS
    for _ in range(2):
        traffic = choose_traffic(graph, router.graph.graph, demands, pairs)
        traffic = traffic.peaks or traffic
        work = counter.estimate(traffic, risks, min(failures, 1))
        if len(traffic) < traffic.pairs_in_all:
            chosen["pairs"] = pairs
        if work.calm_seconds <= seconds / 2:
            break
        pairs = max(1, int(work.subjects * seconds / 3 / work.calm_seconds))
    if failures > 1:
        work = counter.estimate(traffic, risks, failures)
    if failures and work.all_seconds > seconds:
        # A search for larger sets must find all that a search for smaller ones does.
        whole = failures - 1
        while whole and counter.estimate(traffic, risks, whole).all_seconds > seconds:
            whole -= 1
        chosen["sample"] = risks.count_sets(whole) + max(10, work.sample_within(seconds / 2))
    return chosen
