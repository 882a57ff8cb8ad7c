"""The facts about a topology that show whether it was read as it was meant."""

from __future__ import annotations

import math
from typing import Any

import networkx as nx

from ftroute._graph.roles import is_lan, is_overloaded
from ftroute._graph.two_way import each_way


def summarise(graph: nx.MultiGraph[Any]) -> dict[str, Any]:
    """Counts, weights and attributes, as plain values."""
    links = list(graph.edges(data=True))
    weights = [float(attributes.get("weight", 1)) for *_, attributes in links]
    loops = sum(u == v for u, v, _ in links)
    sizes = [len(component) for component in nx.connected_components(graph)]
    return {
        "name": str(graph.name),
        "format": graph.graph.get("format"),
        "nodes": len(graph),
        "links": len(links),
        "components": len(sizes),
        "largest_component": max(sizes, default=0),
        "parallel_links": len(links) - loops - len({(u, v) for u, v, _ in links if u != v}),
        "self_loops": loops,
        "lans": sum(map(is_lan, graph.nodes.values())),
        "overloaded_routers": sum(map(is_overloaded, graph.nodes.values())),
        "links_with_two_costs": sum(len(set(each_way(x, "weight", u, v))) - 1 for u, v, x in links),
        "max_degree": max((degree for _, degree in graph.degree), default=0),
        "weight_source": graph.graph.get("weight_source", "weight"),
        "total_weight": math.fsum(weights),
        "min_weight": min(weights, default=None),
        "max_weight": max(weights, default=None),
        "zero_weight_links": weights.count(0),
        "link_attributes": sorted({str(name) for *_, attributes in links for name in attributes}),
        "nodes_with_position": sum("pos" in attributes for attributes in graph.nodes.values()),
        "geographic": bool(graph.graph.get("geographic")),
        "demands": len(graph.graph.get("demands", ())),
        "notices": list(graph.graph.get("notices", ())),
    }
