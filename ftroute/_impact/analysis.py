"""`impact`: a traffic matrix under every set of failures."""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from random import Random

import numpy as np

from ftroute._arguments import Progress, whole_number
from ftroute._failures.risks import Risks, Window
from ftroute._graph.indexed import IndexedGraph, LinkName, Node
from ftroute._impact import attributes
from ftroute._impact.attributes import LinkValue
from ftroute._impact.availability import bound_demands
from ftroute._impact.counters import counter_for
from ftroute._impact.estimate import MAX_SETS
from ftroute._impact.ledger import Ledger
from ftroute._impact.limits import Limit, read_limits
from ftroute._impact.model import LoadModel, router_numbers
from ftroute._impact.results import Impact, fullest
from ftroute._impact.sets import fail_sets
from ftroute._impact.sizing import refuse_if_too_long, refuse_long_bounds
from ftroute._impact.survey import Survey
from ftroute._impact.traffic import Traffic, choose_traffic
from ftroute._impact.units import common_scale
from ftroute._impact.wording import amount, percent
from ftroute._network.router import Router, caveats_of, check_router, parameters_of
from ftroute._results.table import figure
from ftroute._traffic.pairs import Demands
from ftroute._wording import counted, examples
from ftroute._workers.runner import Workers

_MOST_FAILURES = 100


def impact(
    network: Router,
    demands: Demands | str | None = None,
    failures: int = 1,
    *,
    failed: Iterable[LinkName] = (),
    failed_nodes: Iterable[Node] = (),
    model: str = "links",
    capacity: LinkValue = None,
    availability: LinkValue = None,
    max_utilization: Limit = None,
    max_loss: Limit = None,
    sample: int | None = None,
    pairs: int | None = None,
    seed: int = 0,
    limit: bool = True,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Impact:
    """Find what every set of failures does to the traffic: its losses, its costs and its loads.

    Parameters
    ----------
    network
        From `build_network`, or any other `Router`. `build_router("ecmp", graph)` gives the loads
        after convergence. One that draws at random or keeps state is refused.
    demands
        {(source, target): volume}, or "uniform" for 1 between every two routers. By default the
        topology's own, or else uniform. For a series from `load_demands`, the verdict covers every
        moment, and the other figures are the busiest moment's.
    failures
        The most in a set.
    failed, failed_nodes
        Links and routers that are down already, as in a maintenance window. Every set fails on
        top of them, and `Impact.calm` is the state with only them down.
    model
        What fails: "links", "nodes", or shared-risk groups by "srlg" or "srlg:ATTRIBUTE".
    capacity
        Of every link in each direction, in the demands' unit, such as 40 or "10G"; or the name of
        an attribute. By default an attribute such as "capacity" or "bandwidth"; False for none.
    availability
        The chance that a link is up, such as 0.999, or the name of an attribute. By default the
        attribute "availability"; False for none. Each demand's own is then bounded.
    max_utilization, max_loss
        The limits of the result's verdict, as for `Impact.verdict`.
    sample, pairs, seed
        Check only so many sets, or demands, drawn at random. The smaller sizes of set are checked
        in full where they fit.
    limit
        Refuse work that is estimated to take over half an hour.
    jobs
        How many processes to use, or None for one to a core. The results are the same for any.
    scheduler
        The address of a Dask scheduler to use instead. Its workers need this release of ftroute.
    progress
        Called with a description, the work done and the work in all.

    Returns
    -------
    An `Impact`, which has the figures of each set that was checked, and gives the verdict.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> network = ftroute.build_network(nx.cycle_graph(4))
    >>> result = ftroute.impact(network, {(0, 1): 6, (3, 2): 5}, failures=2, capacity=10)
    >>> result.sets, result.calm.max_utilization, result.worst_loss.lost_traffic
    (10, 0.6, 11.0)
    >>> result.worst_utilization.failed, result.worst_utilization.max_utilization
    (((0, 1, 0),), 1.1)
    >>> print(ftroute.impact(network, {(0, 1): 6}, failed=[(0, 1)]).verdict().status)
    safe unless
    """
    check_router(network, "impact")
    counter = counter_for(network)
    indexed, graph = counter.engine.graph, network.graph
    failures = whole_number("failures", failures, 0, _MOST_FAILURES)
    sample = None if sample is None else whole_number("sample", sample, 1, MAX_SETS)
    workers, seed = Workers(jobs, scheduler, [type(network)]), whole_number("seed", seed)
    limits = read_limits(max_utilization, max_loss)
    traffic = choose_traffic(indexed, graph.graph, demands, pairs, seed)
    if traffic.origin == "uniform" and demands is None and capacity is None:
        traffic = replace(traffic, is_assumed=True)
    capacities = attributes.capacities(indexed, graph, capacity)
    scale = common_scale(capacities, traffic)
    chances, of_chances = attributes.availabilities(indexed, graph, availability)
    window = window_of(indexed, failed, failed_nodes)
    risks = Risks(network, model, window)
    most = min(failures, len(risks))

    in_all = risks.count_sets(most)
    sets = min(in_all, sample or in_all)
    judged = traffic.peaks or traffic
    refuse_if_too_long(counter, judged, risks, most, sets, limit)
    if limit and chances is not None:
        refuse_long_bounds(counter, traffic, failures)
    # Walks are cached only for small sets: those drawn at random seldom share a larger subset.
    depth = max(risks.most_within(sets, most), min(most, 2))

    def count(of: Traffic) -> tuple[LoadModel, list[Ledger]]:
        with _collector_paused(not counter.may_make_cycles):
            routes = LoadModel(counter, of, scale, risks, depth, progress)
            return routes, fail_sets(routes, most, sets, Random(seed), workers, progress)

    routes, ledgers = count(traffic)
    peaks = count(traffic.peaks) if traffic.peaks else (routes, ledgers)
    bounds = () if chances is None else bound_demands(routes, chances, failures, workers, progress)

    notices = [*traffic.notices(), *capacities.notices, *scale.notices, *of_chances]
    notices += caveats_of(network)
    if sets < in_all:
        notices.append(f"sampled {sets:,} of the {in_all:,} sets, so each worst is the worst seen")
    down_links, down_nodes = window.named(indexed)
    parameters = parameters_of(
        network,
        failures=failures,
        failed=down_links,
        failed_nodes=down_nodes,
        model=model,
        demands=traffic.origin,
        capacity=capacity,
        availability=availability,
        max_utilization=max_utilization,
        max_loss=max_loss,
        sample=sample,
        pairs=pairs,
        seed=seed,
    )
    is_sampled = sets < in_all or len(judged) < judged.pairs_in_all
    survey = Survey(routes, ledgers, *peaks, limits, failures, is_sampled)
    result = Impact(parameters, sets, is_sampled, (), bounds, survey)
    if survey.gauge.checks_loads:
        notices += scale.remarks_on(fullest(result).max_utilization, network.name)
    if not window and (cut := result.calm.cut_pairs):
        notices.append(_cut_off_already(indexed, cut))
    if traffic.grain:
        notices.append(_uncertainty(result))
    return replace(result, notices=tuple(notices))


@contextmanager
def _collector_paused(is_wanted: bool) -> Iterator[None]:
    """Walks make millions of objects, and the garbage collector would scan them over and over."""
    if not (is_wanted and gc.isenabled()):
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def window_of(graph: IndexedGraph, links: Iterable[LinkName], nodes: Iterable[Node]) -> Window:
    if isinstance(nodes, Iterable) and not isinstance(nodes, str):
        nodes = list(nodes)
    down = graph.failed_links(links, nodes)
    return Window(tuple(sorted(down)), tuple(sorted(set(router_numbers(graph, nodes)))))


def _uncertainty(result: Impact) -> str:
    bounds = result.intervals
    peak = f"load is {' to '.join(figure(amount(x)) for x in bounds['max_load'])}"
    if "max_utilization" in bounds:
        peak = f"utilization is {' to '.join(map(percent, bounds['max_utilization']))}"
    lost = " to ".join(percent(x / result.total_traffic) for x in bounds["lost_traffic"])
    return (
        f"for all the demands under {result.parameters['scheme']}, with 95% confidence, the worst"
        f" {peak} and the worst loss {lost}"
    )


def _cut_off_already(graph: IndexedGraph, demands: int) -> str:
    components = graph.search.components()
    apart = np.flatnonzero(components != np.bincount(components).argmax())
    why = "overloaded routers carry no transit"
    if len(apart):
        why = f"the rest is not joined to {examples(graph.nodes[node] for node in apart)}"
    return f"with nothing down there is no path for {counted(demands, 'demand')}, since {why}"
