"""One drill for each of several schemes, all with the same packets and failures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import networkx as nx

from ftroute._arguments import Progress, check_list
from ftroute._drills.comparison import Comparison
from ftroute._drills.run import run
from ftroute._drills.workload import Workload
from ftroute._errors import ParameterError
from ftroute._failures.models import Model
from ftroute._graph.indexed import IndexedGraph, LinkName, Node, either_way
from ftroute._network.router import Router, check_router, engine_of, own_copy
from ftroute._network.settings import takes_settings
from ftroute._rivals import ROUTERS, Builder, find_scheme
from ftroute._rivals.custom import is_router_class
from ftroute._traffic.pairs import Demands
from ftroute._workers.runner import Workers

Scheme = str | Router | type[Router]

_SLOW_SCHEMES, _MOST_NODES_FOR_SLOW = ("shortest", "max-dag"), 1000


@takes_settings
def compare(
    graph: nx.Graph[Any],
    schemes: Iterable[Scheme] | Mapping[str, Scheme] | None = None,
    failures: int | None = None,
    packets: int | None = None,
    *,
    model: Model = "path-hitting",
    pairs: str | Demands = "sampled",
    failed: Iterable[LinkName] = (),
    failed_nodes: Iterable[Node] = (),
    forbidden: Iterable[LinkName] = (),
    forbidden_nodes: Iterable[Node] = (),
    known: bool = False,
    prices: Iterable[str] = (),
    targets: int | None = None,
    ttl: int | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    progress: Progress | None = None,
    **settings: Any,
) -> Comparison:
    """Run the same drill on several schemes, and give each one's result by its name.

    Parameters
    ----------
    graph
        Any networkx graph or multigraph.
    schemes
        Names that `build_router` knows, `Router` subclasses, or routers built on `graph`. A mapping
        gives them names of your own. By default all, but "shortest" and "max-dag" only up to
        1,000 nodes.
    failures, packets, model, pairs, targets, ttl, seed, jobs, progress
        As for `drill`. Under "walk-hitting" the pairs are the same, and the failures are not.
    failed, failed_nodes, forbidden, forbidden_nodes, known, prices
        As for `drill`. A rival that cannot be told what to avoid meets it as failures.
    settings

    Returns
    -------
    A `Comparison`, which maps each scheme's name to its `Drill`, in the order given.

    Examples
    --------
    >>> import ftroute
    >>> drills = ftroute.compare(ftroute.load_topology("torus:5x5"), ["cover", "fcp"], packets=50)
    >>> {name: drill.summary()["delivered"] for name, drill in drills.items()}
    {'cover': 50, 'fcp': 50}
    """
    indexed, workers = IndexedGraph(graph), Workers(jobs)
    builder = Builder(graph, settings | {"seed": seed}, progress)
    entrants = by_name(usual_schemes(graph) if schemes is None else schemes, builder.build)
    workload = Workload(
        indexed,
        own_copy(graph),
        f=builder.f,
        failures=failures,
        packets=packets,
        model=model,
        pairs=pairs,
        seed=seed,
        failed=failed,
        failed_nodes=failed_nodes,
        forbidden=forbidden,
        forbidden_nodes=forbidden_nodes,
        targets=targets,
        ttl=ttl,
        prices=prices,
    )
    for entrant in entrants.values():
        if isinstance(entrant, Router) and _outline(engine_of(entrant).graph) != _outline(indexed):
            raise ParameterError(f"{entrant.name} was built on another graph, or other weights")
    drills = Comparison()
    for name, entrant in entrants.items():
        router = builder.build(entrant) if isinstance(entrant, str) else entrant
        drills[name] = run(router, workload, known, workers, progress)
    return drills


def usual_schemes(graph: nx.Graph[Any]) -> list[str]:
    """Every scheme, less those that would take minutes to build on a large network."""
    return [x for x in ROUTERS if x not in _SLOW_SCHEMES or len(graph) <= _MOST_NODES_FOR_SLOW]


def by_name(
    schemes: Iterable[Scheme] | Mapping[str, Scheme], build: Callable[[str | type[Router]], Router]
) -> dict[str, str | Router]:
    """A user's class is built, to learn its name. A built-in scheme is left for later."""
    check_list("schemes", schemes)
    given = schemes.values() if isinstance(schemes, Mapping) else schemes
    entrants: list[str | Router] = []
    for scheme in given:
        if is_router_class(scheme) or (isinstance(scheme, str) and find_scheme(scheme) != scheme):
            scheme = build(scheme)  # type: ignore[arg-type]
        if not isinstance(scheme, str):
            check_router(scheme)
        entrants.append(scheme)  # type: ignore[arg-type]
    if not entrants:
        raise ParameterError("there are no schemes to compare")
    if isinstance(schemes, Mapping):
        return dict(zip(schemes, entrants, strict=True))
    names = [entrant if isinstance(entrant, str) else entrant.name for entrant in entrants]
    [(name, count)] = Counter(names).most_common(1)
    if count > 1:
        raise ParameterError(f"{count} schemes are named {name!r}; each needs a name of its own")
    return dict(zip(names, entrants, strict=True))


def _outline(graph: IndexedGraph) -> tuple[set[Node], set[object]]:
    """Its nodes, costs, areas and overloads, in a form that does not depend on their numbers."""
    ways = (way for u, v, key in graph.links for way in ((u, v, key), (v, u, key)))
    overloaded = {(graph.nodes[node], "overloaded") for node in graph.overloaded}
    areas = {
        (either_way(link), graph.areas.of_link(number)) for number, link in enumerate(graph.links)
    }
    return set(graph.nodes), {*zip(ways, graph.costs.tolist(), strict=True), *overloaded, *areas}
