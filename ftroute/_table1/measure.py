"""Build each labeling of Table 1, and time and check its queries."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from statistics import fmean
from typing import Any, TypeVar

import networkx as nx

from ftroute._arguments import Progress, look_up, whole_number
from ftroute._errors import FormatError, LimitError, ParameterError
from ftroute._graph.indexed import IndexedGraph
from ftroute._labels.connectivity import Labels, build_labels
from ftroute._labels.query import connected
from ftroute._limits import MAX_F, MAX_NODES
from ftroute._table1.measurement import Measurement
from ftroute._table1.queries import Trial, draw_trials, random_graph
from ftroute._table1.results import Point, Table1
from ftroute._table1.rows import ROWS

T = TypeVar("T")

NODES = (64, 256, 1024)
BUDGETS = (1, 2, 4, 8)
MAX_QUERIES = 1_000_000
_REPEATS = 3
_LONG_SECONDS = 0.5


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
    """Measure label bytes, build time, query time and wrong answers, against n, f and `|F|`.

    Times are processor time, the best of three for anything quick.

    Parameters
    ----------
    graph
        Measure on this graph, in place of random ones of mean degree 4.
    nodes
        The random graphs' sizes: by default 64, 256 and 1024. The middle one serves for the rest.
    budgets
        The values of f, and of `|F|` at the largest f: by default 1, 2, 4 and 8. The second least
        is `|F|` while f varies, and both f and `|F|` while n does.
    rows
        Names of the rows to measure. By default, all.
    queries
        How many to time and check for each measurement.
    seed
        Seeds the graphs, the queries and the randomized rows.
    progress
        Called with a description, the builds done and the builds in all.

    Returns
    -------
    A `Table1`, with a `Measurement` for each row at each n, f and `|F|`.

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
    series = _plan([*graphs], fs)
    points = sorted({point for each in series.values() for point in each})
    indexed = {size: IndexedGraph(each) for size, each in graphs.items()}
    trials = {
        (size, failures): draw_trials(indexed[size], failures, queries, seed)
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
                asked = trials[size, point.failures]
                measurements.append(_measure(row, indexed[size], labels, seconds, asked))
        del labels
    return Table1(tuple(measurements), tuple(notices), series)


def _listed(name: str, values: Iterable[T]) -> list[T]:
    if isinstance(values, str) or not isinstance(values, Iterable) or not (listed := [*values]):
        raise ParameterError(f"{name} must come as a list of one or more, not {values!r}")
    return listed


def _ascending(name: str, values: Iterable[int], least: int, most: int) -> list[int]:
    listed = _listed(f"the values of {name}", values)
    return sorted({whole_number(name, value, least, most) for value in listed})


def _plan(sizes: Sequence[int], budgets: Sequence[int]) -> dict[str, list[Point]]:
    size, few = sizes[len(sizes) // 2], budgets[:2][-1]
    return {
        "nodes": [Point(nodes, few, few) for nodes in sizes],
        "f": [Point(size, f, few) for f in budgets if f >= few],
        "failures": [Point(size, budgets[-1], failures) for failures in budgets],
    }


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    times: list[float] = []
    while True:
        start = time.thread_time()
        result = work()
        times.append(time.thread_time() - start)
        if len(times) == _REPEATS or sum(times) > _LONG_SECONDS:
            return result, min(times)
        # Free the labels before building them again, since two sets may not fit in memory.
        del result


def _measure(
    row: str, graph: IndexedGraph, labels: Labels, seconds: float, trials: Sequence[Trial]
) -> Measurement:
    asked = [
        (
            labels.node(graph.nodes[trial.s]),
            labels.node(graph.nodes[trial.t]),
            [labels.link(*link) for link in graph.named(trial.failed)],
        )
        for trial in trials
    ]
    answers, elapsed = _timed(lambda: _answers(asked))
    sizes = labels.link_sizes()
    return Measurement(
        row=row,
        deterministic=ROWS[row].deterministic,
        nodes=len(graph.nodes),
        links=len(sizes),
        f=int(labels.f),
        failures=len(trials[0].failed),
        label_bytes=max(sizes),
        mean_label_bytes=fmean(sizes),
        build_seconds=seconds,
        query_microseconds=1e6 * elapsed / len(trials),
        queries=len(trials),
        cut_off=sum(not trial.connected for trial in trials),
        wrong=sum(got != trial.connected for got, trial in zip(answers, trials, strict=True)),
    )


def _answers(asked: Iterable[tuple[bytes, bytes, list[bytes]]]) -> list[bool | None]:
    answers: list[bool | None] = []
    for s, t, failed in asked:
        try:
            answers.append(connected(s, t, failed))
        except FormatError:
            answers.append(None)
    return answers
