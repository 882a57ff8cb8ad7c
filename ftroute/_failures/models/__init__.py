"""Failure models. A new one is a file and a line here.

A model is set up once for a graph. It then gives the numbers of the failed links for one packet.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from random import Random
from typing import Any, Protocol

import networkx as nx

from ftroute._arguments import look_up
from ftroute._errors import ParameterError
from ftroute._failures.models.cuts import Cuts
from ftroute._failures.models.disc import Disc
from ftroute._failures.models.function import Function, ModelFunction
from ftroute._failures.models.nodes import Nodes
from ftroute._failures.models.path_hitting import PathHitting
from ftroute._failures.models.shared_risk import SharedRisk
from ftroute._failures.models.uniform import Uniform
from ftroute._failures.models.walk_hitting import Probe, WalkHitting
from ftroute._graph.indexed import IndexedGraph


class FailureModel(Protocol):
    def __call__(
        self, rng: Random, source: int, target: int, count: int, down: Sequence[int] = ()
    ) -> list[int]:
        """The links in `down`, which have failed already, then those of `count` more failures."""


MODELS: dict[str, Callable[[IndexedGraph], FailureModel]] = {
    "path-hitting": PathHitting,
    "uniform": Uniform,
    "cuts": Cuts,
}
"""The models in which a failure is one link."""

GROUP_MODELS: dict[str, Callable[[IndexedGraph, nx.MultiGraph[Any], str | None], FailureModel]] = {
    "nodes": Nodes,
    "srlg": SharedRisk,
    "disc": Disc,
}
"""The models in which a failure takes several links. Each is given the VALUE of NAME:VALUE."""


PROBING_MODELS: dict[str, Callable[[Probe], FailureModel]] = {
    "walk-hitting": WalkHitting,
}
"""The models that aim at a router's own walk, so that each router meets other failed links."""

NAMES = dict.fromkeys([*MODELS, *PROBING_MODELS, *GROUP_MODELS])

Model = str | ModelFunction


def failure_model(
    model: Model, graph: IndexedGraph, topology: nx.MultiGraph[Any], f: int
) -> tuple[Callable[[Probe], FailureModel], int]:
    """A function that makes the model from a router's probe, and its default count of failures."""
    if callable(model):
        return partial(_whatever_the_router, Function(graph, topology, model)), 1
    name, colon, value = model.partition(":") if isinstance(model, str) else (model, "", "")
    look_up("failure model", name, NAMES)
    if name in GROUP_MODELS:
        made = GROUP_MODELS[name](graph, topology, value if colon else None)
        return partial(_whatever_the_router, made), 1
    if colon:
        raise ParameterError(f"the {name} model takes no value, but was given {value!r}")
    if name in PROBING_MODELS:
        return PROBING_MODELS[name], f
    return partial(_whatever_the_router, MODELS[name](graph)), f


def _whatever_the_router(model: FailureModel, _: Probe) -> FailureModel:
    return model


def model_name(model: Model) -> str:
    return model if isinstance(model, str) else getattr(model, "__name__", type(model).__name__)
