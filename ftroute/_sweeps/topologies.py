"""A sweep's topologies: names, patterns and graphs."""

from __future__ import annotations

import glob
import hashlib
import os
from collections.abc import Mapping
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError
from ftroute._graph.indexed import IndexedGraph
from ftroute._graph.two_way import each_way
from ftroute._network.network import load_network
from ftroute._network.router import own_copy
from ftroute._network.storage import is_saved_network
from ftroute._readwrite.load import load_topology
from ftroute._readwrite.topohub import list_topologies
from ftroute._sweeps.grid import several
from ftroute._sweeps.journal import Row

Name = str | os.PathLike[str]


def name_topologies(given: Any) -> dict[str, str | nx.Graph[Any]]:
    """Map each topology's name in the rows to its graph, or to the name to load it by."""
    if isinstance(given, Mapping):
        several("topologies", given)
        return {str(name): _checked(each) for name, each in given.items()}
    named: dict[str, str | nx.Graph[Any]] = {}
    listed = [given] if isinstance(given, nx.Graph) else several("topologies", given)
    for place, each in enumerate(map(_checked, listed), 1):
        for topology in _expand(each) if isinstance(each, str) else [each]:
            name = topology if isinstance(topology, str) else str(topology.name or f"graph {place}")
            is_taken = named.get(name, topology) != topology
            named[f"{name} ({place})" if is_taken else name] = topology
    return named


def _checked(topology: object) -> str | nx.Graph[Any]:
    if isinstance(topology, nx.Graph):
        return topology
    if not isinstance(topology, str | os.PathLike):
        raise ParameterError(
            f"a sweep takes names, paths and graphs, not {type(topology).__name__}"
        )
    return os.fsdecode(topology)


def _expand(name: str) -> list[str]:
    if os.path.exists(name) or not set(name) & set("*?["):
        return [name]
    return list_topologies(name) or sorted(glob.glob(name)) or [name]


def read(
    topology: str | nx.Graph[Any], seed: int, reading: Mapping[str, Any]
) -> nx.MultiGraph[Any]:
    if not isinstance(topology, str):
        IndexedGraph(topology)
        return own_copy(topology)
    if is_saved_network(topology):
        return load_network(topology).graph
    return load_topology(topology, seed=seed, **reading)


def facts_of(graph: nx.MultiGraph[Any]) -> Row:
    content = list(graph.nodes(data=True)), list(graph.edges(keys=True, data=True))
    digest = hashlib.sha256(ascii((content, graph.graph.get("demands"))).encode())
    return {
        "fingerprint": digest.hexdigest()[:16],
        "error": None,
        "nodes": len(graph),
        "links": graph.number_of_edges(),
        "weight_source": graph.graph.get("weight_source"),
        "cost_unit": _cost_unit(graph),
    }


def _cost_unit(graph: nx.MultiGraph[Any]) -> str | None:
    """Either "hops" or "km", if that is certain. An attribute's name does not tell its unit."""
    costs = [(each_way(link, "weight", u, v), link) for u, v, link in graph.edges(data=True)]
    if all(both == (1, 1) for both, _ in costs):
        return "hops"
    if graph.graph.get("weight_source") == "great-circle":
        return "km"
    is_length = all(both == (link.get("dist"),) * 2 for both, link in costs)
    # TopoHub's lengths are kilometres only where its coordinates are on the globe.
    is_on_a_map = graph.graph.get("format") == "topohub" and graph.graph.get("geographic")
    return "km" if is_length and is_on_a_map else None
