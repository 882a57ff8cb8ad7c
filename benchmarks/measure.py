"""Timing, memory, workloads and tables, for the benchmarks."""

import multiprocessing
import os
import platform
import re
import resource
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import networkx as nx

import ftroute

T = TypeVar("T")

NETWORKS = (
    "sndlib/germany50",
    "topozoo/TataNld",
    "caida/2024-08/7018",
    "backbone/world",
    "fattree:8",
)
FCP = "fcp-rounded"
"""FCP with its smallest map, which is the one that every benchmark charges it for."""


def topologies(names: Iterable[str]) -> Iterator[tuple[str, nx.MultiGraph]]:
    """Each one's title and graph. A file goes by its name, without folders and suffixes."""
    for name in names:
        title = Path(name).name.partition(".")[0] if Path(name).is_file() else name
        yield title, ftroute.load_topology(name)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores"


def fastest(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The least time in seconds that the work took, and its result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def _with_peak(work: Callable[..., T], arguments: tuple[Any, ...]) -> tuple[T, float]:
    return work(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def in_new_process(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """The work's result, and its process's peak memory in MiB, Python and the graph included."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, arguments).result()


def simple(graph: nx.MultiGraph) -> nx.Graph:
    """The same graph in networkx's faster class, for the peers."""
    plain = nx.Graph(graph)
    assert plain.number_of_edges() == graph.number_of_edges()
    return plain


def checked_drill(
    router: ftroute.Router, failures: int, packets: int, model: str = "path-hitting"
) -> dict[str, Any]:
    figures = ftroute.drill(router, failures, packets, model=model).summary()
    assert figures["wrong"] == figures["gave_up"] == 0, figures
    return figures


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, each row as soon as it is measured."""
    print("|", " | ".join(columns), "|")
    print("|", " | ".join(["---"] + ["---:"] * (len(columns) - 1)), "|", flush=True)
    for row in rows:
        print("|", " | ".join(map(_cell, row)), "|", flush=True)
    print()
