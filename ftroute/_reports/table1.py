"""The paper's Table 1, as measurements."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple, TypeVar

import networkx as nx

from ftroute._arguments import Progress, look_up, whole_number
from ftroute._errors import FormatError, LimitError, ParameterError
from ftroute._labels.connectivity import Labels, build_labels
from ftroute._labels.query import connected
from ftroute._limits import MAX_F, MAX_NODES
from ftroute._reports.table1_queries import Case, draw_cases, random_graph
from ftroute._reports.table1_rows import AXES, ROWS
from ftroute._topology.indexed import IndexedGraph

T = TypeVar("T")

NODES = (64, 256, 1024)
BUDGETS = (1, 2, 4, 8)
MAX_QUERIES = 1_000_000
_REPEATS = 3
_LONG_SECONDS = 0.5


@dataclass(frozen=True)
class Measurement:
    """One row's figures, for one graph, f and number of failures."""

    row: str
    deterministic: bool
    nodes: int
    links: int
    f: int
    failures: int
    label_bytes: int
    """The largest link label."""
    mean_label_bytes: float
    build_seconds: float
    query_microseconds: float
    queries: int
    cut_off: int
    """How many queries' true answer was no."""
    wrong: int
    """Refusals to answer count too."""


class _Point(NamedTuple):
    nodes: int
    f: int
    failures: int


@dataclass(frozen=True)
class Table1:
    """What `measure_table1` found."""

    measurements: tuple[Measurement, ...]
    notices: tuple[str, ...]
    """Rows that did not fit in memory, and builds that fell back to another hierarchy."""
    _sweeps: dict[str, list[_Point]]

    def against(self, axis: str) -> list[Measurement]:
        """The measurements in which only "nodes", "f" or "failures" varies."""
        points = look_up("axis", axis, self._sweeps)
        return [m for m in self.measurements if (m.nodes, m.f, m.failures) in points]

    def held_fixed(self, axis: str) -> str:
        """The values of the other two, in words."""
        point = look_up("axis", axis, self._sweeps)[0]
        return ", ".join(f"{AXES[x]} = {getattr(point, x):,}" for x in AXES if x != axis)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw every figure against every axis, in a .png, .svg or .pdf file."""
        from ftroute._reports.table1_plots import plot_table

        plot_table(self, path)


def measure_table1(
    graph: nx.Graph[Any] | None = None,
    *,
    nodes: Iterable[int] | None = None,
    budgets: Iterable[int] | None = None,
    rows: Iterable[str] | None = None,
    queries: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
) -> Table1:
    """Measure label bytes, build time, query time and wrong answers, against n, f and |F|.

    Times are processor time, the best of three for anything quick.

    Parameters
    ----------
    graph
        Measure on this graph, in place of random ones of mean degree 4.
    nodes
        The random graphs' sizes: by default 64, 256 and 1024. The middle one serves for f and |F|.
    budgets
        The values of f, and of |F| at the largest f: by default 1, 2, 4 and 8. The second smallest
        is |F| while f varies, and both f and |F| while n does.
    rows
        Names of the rows to measure. By default, all.
    queries
        How many to time and check for each measurement.
    seed
        Seeds the graphs, the queries and the randomized rows.
    progress
        Called with a description, the builds done and the builds in all.

    Examples
    --------
    >>> import ftroute
    >>> table = ftroute.measure_table1(nodes=[20, 40], budgets=[2], rows=["loglog"], queries=10)
    >>> [(measured.nodes, measured.wrong) for measured in table.against("nodes")]
    [(20, 0), (40, 0)]
    """
    names = [*dict.fromkeys(_listed("rows", ROWS if rows is None else rows))]
    for name in names:
        look_up("row", name, ROWS)
    fs = _ascending("f", BUDGETS if budgets is None else budgets, 1, MAX_F)
    queries, seed = whole_number("queries", queries, 1, MAX_QUERIES), whole_number("seed", seed)
    if graph is None:
        sizes = _ascending("n", NODES if nodes is None else nodes, 2, MAX_NODES)
        graphs: dict[int, nx.Graph[Any]] = {size: random_graph(size, seed) for size in sizes}
    elif nodes is None:
        graphs = {len(IndexedGraph(graph).nodes): graph}
    else:
        raise ParameterError("give a topology or the sizes of random ones, not both")
    sweeps = _plan([*graphs], fs)
    points = sorted({point for sweep in sweeps.values() for point in sweep})
    indexed = {size: IndexedGraph(each) for size, each in graphs.items()}
    cases = {
        (size, failures): draw_cases(indexed[size], failures, queries, seed)
        for size, failures in {(point.nodes, point.failures) for point in points}
    }

    builds = [(row, *key) for row in names for key in dict.fromkeys(p[:2] for p in points)]
    measurements, notices = [], []
    for done, (row, size, f) in enumerate(builds):
        where = f"{row} at n = {size:,}, f = {f}"
        if progress:
            progress(where, done, len(builds))
        try:
            labels, seconds = _timed(
                partial(build_labels, graphs[size], f, seed=seed, **ROWS[row].keywords)
            )
        except LimitError as error:
            notices.append(f"{where} is left out: {error}")
            continue
        notices += [f"{where}: {text}" for text in labels.notices]
        for point in points:
            if point[:2] == (size, f):
                asked = cases[size, point.failures]
                measurements.append(_measure(row, indexed[size], labels, seconds, asked))
        del labels
    return Table1(tuple(measurements), tuple(notices), sweeps)


def _listed(name: str, values: Iterable[T]) -> list[T]:
    if isinstance(values, str) or not isinstance(values, Iterable) or not (listed := [*values]):
        raise ParameterError(f"{name} must come as a list of one or more, not {values!r}")
    return listed


def _ascending(name: str, values: Iterable[int], least: int, most: int) -> list[int]:
    listed = _listed(f"the values of {name}", values)
    return sorted({whole_number(name, value, least, most) for value in listed})


def _plan(sizes: Sequence[int], budgets: Sequence[int]) -> dict[str, list[_Point]]:
    size, few = sizes[len(sizes) // 2], budgets[:2][-1]
    return {
        "nodes": [_Point(nodes, few, few) for nodes in sizes],
        "f": [_Point(size, f, few) for f in budgets if f >= few],
        "failures": [_Point(size, budgets[-1], failures) for failures in budgets],
    }


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    times: list[float] = []
    while True:
        start = time.thread_time()
        result = work()
        times.append(time.thread_time() - start)
        if len(times) == _REPEATS or sum(times) > _LONG_SECONDS:
            return result, min(times)
        # Two sets of the larger labels would not fit where one does.
        del result


def _measure(
    row: str, graph: IndexedGraph, labels: Labels, seconds: float, cases: Sequence[Case]
) -> Measurement:
    asked = [
        (
            labels.node(graph.nodes[case.s]),
            labels.node(graph.nodes[case.t]),
            [labels.link(*graph.links[link]) for link in case.failed],
        )
        for case in cases
    ]
    answers, elapsed = _timed(lambda: _answers(asked))
    sizes = labels.link_sizes()
    return Measurement(
        row=row,
        deterministic=ROWS[row].deterministic,
        nodes=len(graph.nodes),
        links=len(sizes),
        f=int(labels.f),
        failures=len(cases[0].failed),
        label_bytes=max(sizes),
        mean_label_bytes=fmean(sizes),
        build_seconds=seconds,
        query_microseconds=1e6 * elapsed / len(cases),
        queries=len(cases),
        cut_off=sum(not case.connected for case in cases),
        wrong=sum(got != case.connected for got, case in zip(answers, cases, strict=True)),
    )


def _answers(asked: Iterable[tuple[bytes, bytes, list[bytes]]]) -> list[bool | None]:
    answers: list[bool | None] = []
    for s, t, failed in asked:
        try:
            answers.append(connected(s, t, failed))
        except FormatError:
            answers.append(None)
    return answers
