"""Every scheme that can be built by name. A new rival is a file and a line here."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from operator import methodcaller
from typing import Any

import networkx as nx

from ftroute._arguments import Progress, whole_number
from ftroute._errors import ParameterError
from ftroute._network.build import build_network
from ftroute._network.network import Network
from ftroute._network.router import Router
from ftroute._network.settings import SETTINGS, reusable, takes_settings
from ftroute._rivals.arborescences import Arborescences
from ftroute._rivals.custom import load_class, make, name_of, needed_settings
from ftroute._rivals.dory_parter import DoryParter
from ftroute._rivals.ecmp import Converged
from ftroute._rivals.fcp import FailureCarrying, Presuming, Rounded
from ftroute._rivals.igp_labels import IgpLabels
from ftroute._rivals.lfa import LoopFreeAlternates
from ftroute._rivals.max_dag import MaximalDags
from ftroute._rivals.thorup_zwick import ThorupZwick
from ftroute._rivals.ti_lfa import NodeProtecting, TopologyIndependent
from ftroute._rivals.unprotected import Unprotected
from ftroute._tables.schemes import SCHEMES


class Builder:
    """One graph and its options. A network that two routers need is built once."""

    def __init__(
        self, graph: nx.Graph[Any], settings: Mapping[str, Any], progress: Progress | None
    ) -> None:
        # A rival may take an f that is over the limit of labels.
        self.graph, self.f = graph, whole_number("f", settings["f"])
        self.settings = reusable(settings)
        self.settings |= {"f": self.f, "k": whole_number("k", settings["k"], 1)}
        self._progress = progress
        self._networks: dict[str, Network] = {}

    def network(self, scheme: str) -> Network:
        if scheme not in self._networks:
            self._networks[scheme] = build_network(
                self.graph, scheme=scheme, progress=self._progress, **self.settings
            )
        return self._networks[scheme]

    def build(self, name: str | type[Router]) -> Router:
        if isinstance(scheme := find_scheme(name), str):
            return ROUTERS[scheme](self)
        router = make(
            scheme, self.graph, {name: self.settings[name] for name in ("f", "k", "seed")}
        )
        if router.name == Router.name and isinstance(name, str):
            router.name = name_of(scheme)
        return router


ROUTERS: dict[str, Callable[[Builder], Router]] = {
    **{scheme: methodcaller("network", scheme) for scheme in SCHEMES},
    "igp-labels": lambda given: IgpLabels(given.network("cover")),
    "dory-parter": lambda given: DoryParter(given.network("cover")),
    "fcp": lambda given: FailureCarrying(given.graph, given.f),
    "fcp-rounded": lambda given: Rounded(given.graph, given.f),
    "fcp-presuming": lambda given: Presuming(given.graph, given.f, given.settings["protect"]),
    "max-dag": lambda given: MaximalDags(given.graph, given.f),
    "arborescences": lambda given: Arborescences(given.graph, given.f),
    "ti-lfa": lambda given: TopologyIndependent(given.graph),
    "ti-lfa-node": lambda given: NodeProtecting(given.graph),
    "lfa": lambda given: LoopFreeAlternates(given.graph),
    "ecmp": lambda given: Converged(given.graph, given.f),
    "thorup-zwick": lambda given: ThorupZwick(given.graph, given.settings["seed"]),
    "none": lambda given: Unprotected(given.graph),
}


def find_scheme(name: object) -> str | type[Router]:
    """A built-in scheme's name, or a user's class."""
    if isinstance(name, type) and issubclass(name, Router):
        return name
    if isinstance(name, str) and ":" in name:
        return load_class(name)
    if not isinstance(name, str) or name not in ROUTERS:
        raise ParameterError(
            f"unknown scheme {name!r}; choose from {', '.join(ROUTERS)}, or give your own as"
            " module:Class"
        )
    return name


def settings_taken(name: object) -> tuple[str, ...]:
    """The keywords of `build_router` that make a difference to a scheme, besides f and the seed."""
    if not isinstance(scheme := find_scheme(name), str):
        return tuple(needed_settings(scheme))
    if scheme in SCHEMES or scheme in (IgpLabels.name, DoryParter.name):
        return tuple(SETTINGS)
    return ("protect",) if scheme == Presuming.name else ()


@takes_settings
def build_router(
    name: str | type[Router],
    graph: nx.Graph[Any],
    f: int = 3,
    k: int = 2,
    *,
    progress: Progress | None = None,
    **settings: Any,
) -> Router:
    """Set up one of ftroute's schemes, or a rival, or a router of your own, for a graph.

    Parameters
    ----------
    name
        "cover", "balanced", "shortest", "igp-labels", "dory-parter", "fcp", "fcp-rounded",
        "fcp-presuming", "max-dag", "arborescences", "ti-lfa", "ti-lfa-node", "lfa", "ecmp",
        "thorup-zwick" or "none". Or a `Router` subclass, or one's name as "module:Class" or
        "file.py:Class".
    graph
        Any networkx graph or multigraph.
    f
        The failures to prepare for. The router's own `f` says how many it can guarantee.
    k, progress
        As for `build_network`, and so are the rest. Rivals that use no labels ignore them, except
        that "fcp-presuming" follows `protect`.
    settings

    Returns
    -------
    The router. For "cover", "balanced" and "shortest" it is a `Network`.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> ring = nx.cycle_graph(6)
    >>> ftroute.build_router("lfa", ring).route(0, 1, [(0, 1)]).outcome
    'gave-up'
    >>> ftroute.build_router("ti-lfa", ring).route(0, 1, [(0, 1)]).outcome
    'delivered'
    """
    return Builder(graph, {"f": f, "k": k, **settings}, progress).build(name)
