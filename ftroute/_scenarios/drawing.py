"""Flows that stand for many pairs, and failures that come at random."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError
from ftroute._failures.models import GROUP_MODELS, NAMES
from ftroute._graph.indexed import IndexedGraph, Link, Node
from ftroute._limits import check_limit
from ftroute._scenarios.model import Event, Flow, tick
from ftroute._traffic.pairs import Demands, Sampled, volumes_of
from ftroute._wording import counted, quoted

MAX_FLOWS = 200_000
MAX_DRAWN = 20_000

_MODELS = "uniform, nodes, srlg[:ATTRIBUTE] or disc[:RADIUS]"

Part = tuple[Link | None, Node | None]
"""A link or a node, as in an `Event`."""


def shares_of(
    pairs: int | Demands | None, graph: IndexedGraph, avoided: Iterable[Node], rng: Random
) -> dict[tuple[int, int], float]:
    """So many pairs, or all, or those of a matrix, each with its rate as a share of the largest."""
    working = set(range(len(graph.nodes))).difference(map(graph.node_number, avoided))
    if isinstance(pairs, Mapping):
        volumes = volumes_of(pairs, graph, working)
        largest = max(volumes.values())
        return {pair: volumes[pair] / largest for pair in sorted(volumes)}
    every = Sampled([node for node in graph.routers if node in working])
    count = len(every) if pairs is None else pairs
    if not 0 < count <= len(every):
        raise ParameterError(f"pairs is {count:,}, and the topology has {len(every):,}")
    check_limit("pairs", count, MAX_FLOWS, "flows")
    return {every.pair(number): 1.0 for number in sorted(rng.sample(range(len(every)), count))}


def flows_like(
    model: Flow, shares: Mapping[tuple[int, int], float], graph: IndexedGraph, rng: Random
) -> tuple[list[Flow], list[str]]:
    """A flow for each pair, and notices. Each starts at a random point of its first interval.

    So the flows do not all meet a failure in the same phase, and a slow one sends, on average, just
    as many packets as its rate gives.
    """
    flows, silent = [], []
    prefix = f"{model.group}: " if model.group else ""
    for (u, v), share in shares.items():
        source, target, interval = graph.nodes[u], graph.nodes[v], model.interval / share
        start = model.start + int(rng.random() * interval * 1e9) / 1e9
        name = f"{prefix}{source} to {target}"
        flow = replace(model, name=name, source=source, target=target, start=tick(start))
        if (flow := replace(flow, interval=tick(interval))).count_before(flow.stop):
            flows.append(flow)
        else:
            silent.append(share)
    if not silent:
        return flows, []
    return flows, [
        f"left out {counted(len(silent), 'pair')}, with {sum(silent) / sum(shares.values()):.2%} of"
        " the traffic, that would send no packet in so short a time; a shorter interval keeps more"
    ]


def failure_drawer(
    model: str, graph: IndexedGraph, topology: nx.MultiGraph[Any]
) -> Callable[[Random], list[Part]]:
    """What one failure takes down, by a model that needs no packet to aim at."""
    name, colon, value = model.partition(":")
    if name not in NAMES or (colon and name in ("uniform", "nodes")):
        raise ParameterError(f"unknown failure model {quoted(model)}; choose from {_MODELS}")
    if not graph.links:
        raise ParameterError("the topology has no link to fail")
    if name == "nodes":
        return partial(_one_of, [(None, graph.nodes[node]) for node in graph.routers])
    if name == "uniform":
        return partial(_one_of, [(link, None) for link in graph.links])
    if name not in GROUP_MODELS:
        raise ParameterError(
            f"the {name} model aims at one packet, and here all flows meet the same failures;"
            f" choose from {_MODELS}"
        )
    draw = GROUP_MODELS[name](graph, topology, value if colon else None)
    return lambda rng: [(link, None) for link in graph.named(draw(rng, 0, 0, 1))]


def _one_of(parts: list[Part], rng: Random) -> list[Part]:
    return [rng.choice(parts)]


def draw_failures(
    draw: Callable[[Random], list[Part]],
    window: tuple[float, float],
    *,
    mtbf: float,
    mttr: float,
    silent: bool,
    rng: Random,
) -> Iterator[tuple[float, list[Event]]]:
    """A Poisson process, with exponential times to repair. Each failure's time, and its events."""
    time, stop = window
    check_limit("failures", round((stop - time) / mtbf), MAX_DRAWN, "drawn failures")
    while (time := tick(time + rng.expovariate(1 / mtbf))) < stop:
        parts, repaired = draw(rng), tick(time + rng.expovariate(1 / mttr))
        moments = ("fail", time), ("repair", repaired)
        yield time, [Event(at, action, *x, silent) for action, at in moments for x in parts]


def merged(events: Iterable[Event], duration: float) -> tuple[Event, ...]:
    """In order of time. What fails again while it is down stays down until its last repair."""
    depth: Counter[Part] = Counter()
    silent: dict[Part, bool] = {}
    kept = []
    for event in sorted(events, key=lambda event: event.at):
        part = event.link, event.node
        if event.action == "fail" and not depth[part]:
            silent[part] = event.silent
            kept.append(event)
        depth[part] += 1 if event.action == "fail" else -1
        if not depth[part]:
            kept.append(replace(event, silent=silent[part]))
    return tuple(event for event in kept if event.at <= duration)
