"""The demands of an analysis. Nodes go by number."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np

from ftroute._arguments import whole_number
from ftroute._errors import ParameterError, TopologyError
from ftroute._graph.indexed import IndexedGraph, Ints, Node, Reals
from ftroute._impact.refusal import SAMPLING, TooMuchWork
from ftroute._traffic.matrix import TrafficMatrix, as_matrix
from ftroute._traffic.pairs import Demands, Sampled, volumes_of
from ftroute._traffic.sampling import Pair, draw_by_volume

MAX_PAIRS = 1_000_000
"""For a scheme whose packets are followed one by one."""
MAX_UNIFORM_PAIRS = 25_000_000
USUAL_SAMPLE = 5_000
SAMPLE_PAIRS = f"{SAMPLING}--pairs {USUAL_SAMPLE}"


@dataclass(frozen=True, eq=False)
class Traffic:
    """The demands as three arrays, in order of source and then of target."""

    sources: Ints
    targets: Ints
    volumes: Reals
    origin: str
    """"given", "topology" or "uniform"."""
    pairs_in_all: int
    """How many demands there were before any sampling."""
    largest: float = 1.0
    """The greatest demand, before any sampling."""
    unit: float | None = None
    """The bits a second that a volume of 1 stands for, if that is known."""
    is_from_a_file: bool = False
    is_vouched_for: bool = False
    """The user has stated its unit, so that is not to be doubted."""
    is_assumed: bool = False
    """It is uniform for want of any other, and nobody asked about its loads."""
    grain: float = 0.0
    """In a sample, the volume that each demand which was drawn by chance stands for."""
    alone_among: int = 0
    """If only one moment of a series is to be checked, how many moments the series has."""
    moment: str | None = None
    """Of a series, the name of the moment that has these volumes."""
    peaks: Traffic | None = None
    """Of a series, each demand at its greatest. A limit that holds here holds at every moment."""
    moments: tuple[str, ...] = ()
    """The names of the moments. Only the `peaks` of a series has these, and `series`."""
    series: Any = None
    """A sparse matrix with each moment's volumes as a row."""

    def __len__(self) -> int:
        return len(self.volumes)

    @cached_property
    def total(self) -> float:
        return math.fsum(self.volumes) if len(self) <= MAX_PAIRS else float(self.volumes.sum())

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        return list(zip(self.sources.tolist(), self.targets.tolist(), strict=True))

    def by_target(self) -> Iterator[tuple[int, Ints]]:
        """Each target, with the places of its demands."""
        order, bounds = self._by_target
        for target, (first, past) in enumerate(pairwise(bounds)):
            if first < past:
                yield target, order[first:past]

    @cached_property
    def _by_target(self) -> tuple[Ints, list[int]]:
        order = np.argsort(self.targets, kind="stable").astype(np.int32)
        return order, [0, *np.bincount(self.targets).cumsum().tolist()]

    def of_nodes(self, nodes: Iterable[int]) -> Ints:
        """The places of the demands that start or end at any of these nodes."""
        order, bounds = self._by_target
        places = [order[:0]]
        for node in nodes:
            sent = self.sources.searchsorted(np.array((node, node + 1), np.int32))
            places.append(np.arange(*sent, dtype=np.int32))
            if node + 1 < len(bounds):
                places.append(order[bounds[node] : bounds[node + 1]])
        return np.unique(np.concatenate(places))

    def at_moment(self, moment: int) -> Reals:
        """Each demand's volume. A single matrix has only the moment 0."""
        return self.series[[moment]].toarray()[0] if self.moments else self.volumes

    def between(self, components: Ints) -> float:
        """The volume between different components. Nodes in component -1 do not count."""
        if self.origin == "uniform" and not self.grain:
            sizes = np.bincount(components[components >= 0])
            return float(sizes.sum() ** 2 - (sizes**2).sum())
        sources, targets = components[self.sources], components[self.targets]
        return float(self.volumes[(sources != targets) & (sources >= 0) & (targets >= 0)].sum())

    def notices(self) -> list[str]:
        notices = []
        if self.origin == "uniform":
            notices.append("there is no traffic matrix, so every node sends 1 to every other")
        if self.pairs_in_all > len(self):
            notices.append(
                f"sampled {len(self):,} of the {self.pairs_in_all:,} demands, and scaled them"
                " up to the whole traffic"
            )
        return notices


def choose_traffic(
    graph: IndexedGraph,
    attributes: Mapping[str, Any],
    demands: Demands | str | None,
    sample: int | None = None,
    seed: int = 0,
) -> Traffic:
    """The given `demands`; or else the topology's own, from its `attributes`; or else uniform."""
    origin = "given"
    sample = None if sample is None else whole_number("pairs", sample, 1, MAX_PAIRS)
    if demands is None:
        if fault := attributes.get("demands_fault"):
            raise TopologyError(f"{fault}. Mend it, or give --demands")
        demands, origin = attributes.get("demands") or "uniform", "topology"
    if isinstance(demands, Mapping):
        matrix = as_matrix(demands, attributes)
        traffic = replace(
            _listed(volumes_of(matrix, graph, range(len(graph.nodes))), origin, sample, seed),
            unit=matrix.unit,
            is_from_a_file=isinstance(demands, TrafficMatrix) or origin == "topology",
            is_vouched_for=matrix.is_vouched_for,
            moment=matrix.moment,
        )
        if traffic.moment is None:
            return replace(traffic, alone_among=matrix.chosen_among or len(matrix.moments))
        return replace(traffic, peaks=_peaks(graph, matrix.moments, traffic, sample, seed))
    if not isinstance(demands, str) or demands != "uniform":
        raise ParameterError(
            f'demands is {{(source, target): volume}} or "uniform", not {demands!r:.60};'
            " `load_demands` reads a file"
        )
    return _uniform(graph.routers, sample, Random(seed))


def _listed(volumes: Mapping[Pair, float], origin: str, sample: int | None, seed: int) -> Traffic:
    in_all, largest, grain = len(volumes), max(volumes.values()), 0.0
    if not sum(volumes.values()) < 1e100:
        raise ParameterError("the demands must add up to less than 1e100")
    if sample and sample < in_all:
        volumes, grain = draw_by_volume(volumes, sample, Random(seed))
    pairs = sorted(volumes)
    sources, targets = np.array(pairs, np.int32).T.copy()
    amounts = np.array([volumes[pair] for pair in pairs])
    return Traffic(sources, targets, amounts, origin, in_all, largest, grain=grain)


def _peaks(
    graph: IndexedGraph,
    moments: Mapping[str, Demands],
    busiest: Traffic,
    sample: int | None,
    seed: int,
) -> Traffic:
    # It takes longer to import than a small analysis takes to run.
    from scipy import sparse

    greatest: dict[tuple[Node, Node], float] = {}
    for matrix in moments.values():
        greatest.update((pair, x) for pair, x in matrix.items() if x > greatest.get(pair, 0))
    volumes = volumes_of(greatest, graph, range(len(graph.nodes)))
    peaks = _listed(volumes, busiest.origin, sample, seed)
    places = {(graph.nodes[s], graph.nodes[t]): place for place, (s, t) in enumerate(peaks.pairs)}
    # A demand that is drawn stands for others too, and does so at every moment.
    weights = peaks.volumes / [volumes[pair] for pair in peaks.pairs]
    cells = [
        (row, places[pair], volume)
        for row, matrix in enumerate(moments.values())
        for pair, volume in matrix.items()
        if volume and pair in places
    ]
    rows, columns, amounts = map(np.array, zip(*cells, strict=True))
    series = sparse.csr_array(
        (amounts * weights[columns], (rows, columns)), (len(moments), len(peaks))
    )
    return replace(
        peaks,
        unit=busiest.unit,
        is_from_a_file=busiest.is_from_a_file,
        is_vouched_for=busiest.is_vouched_for,
        moments=tuple(moments),
        series=series,
    )


def _uniform(routers: list[int], sample: int | None, rng: Random) -> Traffic:
    every = Sampled(routers)
    if not (in_all := len(every)):
        raise ParameterError("there must be two nodes for any traffic to flow")
    if sample and sample < in_all:
        pairs = list(map(every.pair, sorted(rng.sample(range(in_all), sample))))
        sources, targets = np.array(pairs, np.int32).T.copy()
        grain = in_all / sample
        return Traffic(sources, targets, np.full(sample, grain), "uniform", in_all, grain=grain)
    if in_all > MAX_UNIFORM_PAIRS:
        raise TooMuchWork(
            f"uniform traffic here is {in_all:,} demands, over the limit of {MAX_UNIFORM_PAIRS:,}",
            ["give --demands", SAMPLE_PAIRS],
        )
    ends, count = np.array(routers, np.int32), len(routers)
    targets = np.broadcast_to(ends, (count, count))[~np.eye(count, dtype=bool)]
    volumes = np.broadcast_to(1.0, in_all)
    return Traffic(ends.repeat(count - 1), targets, volumes, "uniform", in_all)
