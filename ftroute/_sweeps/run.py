"""One drill for every combination of topology, scheme and settings.

A row depends only on the columns in `journal.KEY`, so it is the same wherever it was worked out,
and one that is on disk need not be worked out again.
"""

from __future__ import annotations

import contextlib
import difflib
import importlib
import inspect
import itertools
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import networkx as nx

from ftroute import __version__
from ftroute._arguments import Progress, whole_number
from ftroute._drills.compare import compare
from ftroute._drills.experiments import FIXED, Experiments
from ftroute._errors import FileError, FtrouteError, ParameterError
from ftroute._failures.models import Model
from ftroute._files import write_atomically
from ftroute._graph.indexed import LinkName, Node
from ftroute._graph.price import attribute_names
from ftroute._network.network import Network
from ftroute._network.router import Router, engine_of
from ftroute._network.settings import SETTINGS, takes_settings
from ftroute._readwrite.generators import is_recipe
from ftroute._readwrite.load import load_topology
from ftroute._results.cells import flattened, to_bytes, to_csv, to_json
from ftroute._rivals import Builder
from ftroute._rivals.custom import blame
from ftroute._sweeps.grid import AXES, UNKNOWN_CODE, combinations, models_by_name, schemes_by_name
from ftroute._sweeps.journal import STAMP, Journal, Row, key_of, open_journal
from ftroute._sweeps.label_sizes import label_figures
from ftroute._sweeps.pooling import grouped
from ftroute._sweeps.results import Sweep, measured_in, set_size
from ftroute._sweeps.topologies import Name, facts_of, name_topologies, read
from ftroute._workers.crash import Crash
from ftroute._workers.runner import Workers

_CODES = ("code", "model_code")


@takes_settings
def sweep(
    topologies: Name
    | nx.Graph[Any]
    | Iterable[Name | nx.Graph[Any]]
    | Mapping[str, Name | nx.Graph[Any]],
    path: Name | None = None,
    *,
    schemes: str | type[Router] | Iterable[str | type[Router]] = "cover",
    failures: int | Iterable[int | None] | None = None,
    packets: int | Iterable[int] = 1000,
    model: Model | Iterable[Model] | Mapping[str, Model] = "path-hitting",
    pairs: str | Iterable[str] = "sampled",
    failed: Iterable[LinkName] = (),
    failed_nodes: Iterable[Node] = (),
    failed_file: Name | None = None,
    forbidden: Iterable[LinkName] = (),
    forbidden_nodes: Iterable[Node] = (),
    forbidden_where: str | Iterable[str] = (),
    forbidden_file: Name | None = None,
    forbidden_random_nodes: int | Iterable[int] = (),
    forbidden_random_links: int | Iterable[int] = (),
    known: bool = False,
    prices: Iterable[str] = (),
    targets: int | None = None,
    ttl: int | Iterable[int | None] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Sweep:
    """Run a drill for every combination of topology, scheme and settings, and give a row for each.

    A combination that cannot be run gets a row with an "error", and the sweep goes on.

    Parameters
    ----------
    topologies
        Whatever `load_topology` takes, saved networks, patterns such as `sndlib/*`, and networkx
        graphs. A mapping gives them names of your own.
    path
        A .jsonl file that keeps each row as it arrives; rows already in it are not run again.
        For a .csv file, the .jsonl file is beside it, and the .csv file is written at the end.
    schemes
        One or several of what `build_router` takes: names, and `Router` subclasses.
    failures, packets, model, pairs, ttl
        One value or several, each as for `compare`, and so is each of the build settings below.
        `pairs` is "sampled" or "demands". A mapping gives your own models' functions names.
    settings
    known, prices, targets
        As for `compare`.
    failed, failed_nodes, forbidden, forbidden_nodes
        As for `compare`. They are looked up in each topology.
    forbidden_where
        Conditions as `select` takes them. What any of them finds is forbidden.
    failed_file, forbidden_file
        A file as `load_sets` takes it. Each of its sets gets rows of its own.
    forbidden_random_nodes, forbidden_random_links
        One size or several, for sets as `random_set` draws them. Each seed draws its own.
    jobs
        How many processes to use; by default one to a core.
    scheduler
        The address of a Dask scheduler to use instead. Its workers need this release of ftroute.
    options
        Keywords of `load_topology`, such as `weight`.

    Returns
    -------
    A `Sweep`: a list of rows in the order of the arguments. Each is a dict of its settings, its
    drill's `Drill.summary`, and the sizes of its scheme's labels.

    Examples
    --------
    >>> import ftroute
    >>> rows = ftroute.sweep(["torus:4x4"], schemes=["cover", "fcp"], f=[1, 2], packets=20)
    >>> [(row["scheme"], row["f"], row["delivered"]) for row in rows]
    [('cover', 1, 20), ('cover', 2, 20), ('fcp', 1, 20), ('fcp', 2, 20)]
    """
    named, routers = name_topologies(topologies), schemes_by_name(schemes)
    settings = {name: x for name, x in options.items() if name in SETTINGS and name != "scheme"}
    reading = {name: x for name, x in options.items() if name not in settings}
    _check_reading(reading, named.values())
    models = models_by_name(model)
    grid = combinations(
        routers, models, failures=failures, packets=packets, pairs=pairs, ttl=ttl, **settings
    )
    targets = None if targets is None else whole_number("targets", targets)
    shared = {"known": bool(known), "targets_asked": targets, "prices": attribute_names(prices)}
    grid = [row | shared for row in grid]
    experiments = Experiments(
        failed,
        failed_nodes,
        forbidden,
        forbidden_nodes,
        forbidden_where,
        failed_file,
        forbidden_file,
        reading.get("encoding"),
        _sizes(forbidden_random_nodes),
        _sizes(forbidden_random_links),
    )
    own_code = [x for x in (*routers.values(), *models.values()) if not isinstance(x, str)]
    workers = Workers(jobs, scheduler, own_code)

    with contextlib.ExitStack() as stack:
        journal = None if path is None else stack.enter_context(open_journal(_journal_of(path)))
        run = _Run(named, grid, experiments, reading, journal, progress)
        # Loaded once here, rather than by every row's process.
        importlib.import_module("scipy.special")
        results = workers.as_done(_measure, run.tasks(routers, models), apart=True)
        stack.callback(results.close)
        for task, figures in results:
            outcome = {"error": figures.reason} if isinstance(figures, Crash) else figures
            run.add(task.row | outcome)
        rows = Sweep(run.rows.values())
        if journal:
            journal.finish(rows)
    if path is not None and Path(path).suffix.lower() == ".csv":
        flat = list(map(flattened, rows))
        columns = [name for name in dict.fromkeys(itertools.chain(*flat)) if name not in STAMP]
        write_atomically(path, to_bytes(to_csv([*columns, "format_version"], flat)))
    return rows


def _sizes(given: int | Iterable[int]) -> Iterable[int]:
    return given if isinstance(given, Iterable) else [given]


def _check_reading(reading: Mapping[str, Any], topologies: Iterable[object]) -> None:
    known = {*(load_topology.__kwdefaults__ or {}), *inspect.signature(sweep).parameters}
    for keyword in reading:
        if keyword not in known:
            close = difflib.get_close_matches(keyword, known, 1)
            raise ParameterError(
                f"sweep takes no {keyword!r}" + "".join(f"; did you mean {x!r}?" for x in close)
            )
        if not any(isinstance(topology, str) for topology in topologies):
            raise ParameterError(
                f"{keyword} says how to read a topology, and these are graphs already"
            )


def _journal_of(path: Name) -> str:
    if Path(path).suffix not in (".csv", ".CSV", ".jsonl"):
        raise ParameterError(f"{os.fspath(path)}: a sweep's file must end in .csv or .jsonl")
    if os.path.isdir(path):
        raise FileError(f"cannot write {os.fspath(path)}: it is a folder")
    return os.fspath(Path(path).with_suffix(".jsonl"))


@dataclass(frozen=True)
class _Task:
    row: Row
    graph: nx.MultiGraph[Any]
    """Sent along, since a cluster's workers may not have the file."""
    scheme: Any
    """A name or a class."""
    model: Model


@dataclass
class _Run:
    topologies: Mapping[str, str | nx.Graph[Any]]
    grid: list[Row]
    experiments: Experiments
    reading: dict[str, Any]
    journal: Journal | None
    progress: Progress | None
    rows: dict[str, Row] = field(default_factory=dict)
    """In the order of the arguments, whichever finishes first."""
    _sets: int = 1
    _done: int = 0

    def tasks(self, schemes: Mapping[str, Any], models: Mapping[str, Model]) -> Iterator[_Task]:
        """The rows that are still to be run, reading each topology when its turn comes."""
        for name, graph, variants, grid in self._batches():
            self._sets = max(self._sets, len(variants))
            for facts, settings in itertools.product(variants, grid):
                row = {**STAMP, "topology": name, **settings, "version": __version__, **facts}
                self.rows[key := key_of(row)] = row
                kept = self.journal.rows.get(key) if self.journal else None
                if kept and not kept["error"] and UNKNOWN_CODE not in map(row.get, _CODES):
                    self.add(kept, is_new=False)
                elif graph is None:
                    self.add(row)
                else:
                    yield _Task(row, graph, schemes[row["scheme"]], models[row["model"]])

    def _batches(self) -> Iterator[tuple[str, nx.MultiGraph[Any] | None, list[Row], list[Row]]]:
        """For each topology and seed: the name, what `_read` gives, and that seed's settings.

        Each seed draws its own generated graph and random set.
        """
        by_seed = grouped(self.grid, ["seed"])
        for name, topology in self.topologies.items():
            found, is_generated = None, isinstance(topology, str) and is_recipe(topology)
            for (seed,), grid in by_seed.items():
                if not found or is_generated or self.experiments.is_random:
                    found = self._read(name, topology, seed)
                yield name, *found, list(map(dict, grid))

    def _read(
        self, name: str, topology: str | nx.Graph[Any], seed: int
    ) -> tuple[nx.MultiGraph[Any] | None, list[Row]]:
        """The graph, and what each experiment's rows say of it."""
        graph = None
        notices: list[str] = []
        try:
            graph = read(topology, seed, self.reading)
            experiments = self.experiments.on(graph, notices.append, seed)
        except FtrouteError as error:
            names_itself = graph is None and isinstance(topology, str)
            message = str(error) if names_itself else f"{name}: {error}"
            return None, [{"fingerprint": None, "error": message}]
        facts = facts_of(graph) | {"set_is_random": self.experiments.is_random}
        return graph, [
            facts | {"set": name, "set_size": set_size(fixed), **fixed, "notices": notices}
            for name, fixed in experiments.items()
        ]

    def add(self, row: Row, is_new: bool = True) -> None:
        # As it would be read back, so that a resumed sweep gives the same rows as a fresh one.
        self.rows[key_of(row)] = row = json.loads(to_json(row))
        if self.journal and is_new:
            self.journal.add(row)
        self._done += 1
        if self.progress:
            total = len(self.topologies) * self._sets * len(self.grid)
            self.progress("Sweeping", self._done, total)


def _measure(task: _Task) -> Row:
    row = task.row
    settings = {name: row[name] for name in (*AXES, *FIXED, "known", "prices")}
    settings |= {"targets": row["targets_asked"], "model": task.model}
    if row["failures"] is None and row["set_is_random"] and not callable(task.model):
        # A set of size 0 must meet the same failures as the others.
        settings["failures"] = 0
    try:
        builder = Builder(task.graph, {x: row[x] for x in SETTINGS if x != "scheme"}, None)
        router = builder.build(task.scheme)
        (drill,) = compare(task.graph, [router], **settings).values()
        sizes = label_figures(_network_of(router, builder))
    except FtrouteError as error:
        return {"error": str(error)}
    except MemoryError:
        return {"error": "there is not enough memory"}
    except Exception as error:
        return {"error": blame(error) or f"{type(error).__name__}: {error}"}
    return measured_in(drill) | sizes | {"notices": [*row["notices"], *drill.notices]}


def _network_of(router: Router, builder: Builder) -> Network | None:
    """The network whose labels a scheme uses. A rival that has labels is built on `cover`."""
    if isinstance(router, Network):
        return router
    return builder.network("cover") if "hierarchy" in engine_of(router).settings else None
