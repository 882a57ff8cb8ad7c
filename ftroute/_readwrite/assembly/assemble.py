"""Turn a draft into the graph that the rest of ftroute reads."""

from __future__ import annotations

import networkx as nx

from ftroute._readwrite.assembly.areas import settle_level2_metrics, tell_of_areas
from ftroute._readwrite.assembly.directions import settle_directions
from ftroute._readwrite.assembly.names import name_nodes
from ftroute._readwrite.assembly.positions import place_nodes
from ftroute._readwrite.assembly.reverse_columns import add_reverse_listings
from ftroute._readwrite.assembly.roles import settle_roles
from ftroute._readwrite.assembly.traffic import matrix_of
from ftroute._readwrite.assembly.unit_columns import apply_unit_columns
from ftroute._readwrite.assembly.weights import weigh
from ftroute._readwrite.draft import Draft
from ftroute._traffic.matrix import TrafficMatrix
from ftroute._wording import counted, examples


def assemble(
    draft: Draft, weight: str | None, directions: str | None, hosts: str | None = None
) -> nx.MultiGraph[str]:
    """Settle names, weights and directions. Whatever changes is told in the graph's notices."""
    if draft.nested:
        draft.notices.append(
            f"dropped attributes that hold nested data: {examples(draft.nested, 6)}"
        )
    _declare_link_ends(draft)
    if draft.demands and not draft.nodes:
        raise draft.error(0, "holds a traffic matrix, not a topology")
    if not draft.nodes:
        raise draft.error(0, "holds no nodes and no links")
    names = name_nodes(draft)
    place_nodes(draft)
    reverses = add_reverse_listings(draft, weight)
    apply_unit_columns(draft)
    weights, weight_source = weigh(draft, weight)
    for (_, _, attributes, *_), cost in zip(draft.listings, weights, strict=True):
        if weight_source != "weight" and "weight" in attributes:
            attributes["original_weight"] = attributes["weight"]
        attributes["weight"] = cost
    settle_roles(draft, names, hosts)
    settle_directions(draft, names, directions, reverses)
    tell_of_areas(draft, names)
    settle_level2_metrics(draft, names, weight_source if weight else None)
    draft.notices += [f"the routes ignore {phrase}" for phrase in draft.unmodelled]

    if draft.format == "edgelist" and _are_all_apart(draft):
        draft.notices.append(
            "no two links share a node, so the ends may be ports or the wrong columns; "
            "see --ports and --columns"
        )

    graph: nx.MultiGraph[str] = nx.MultiGraph()
    graph.add_nodes_from((names[node], attributes) for node, attributes in draft.nodes.items())
    for source, target, attributes, *_ in draft.listings:
        # Not passed as keywords, since a file may well have an attribute called "key".
        ends = names[source], names[target]
        graph.get_edge_data(*ends, graph.add_edge(*ends)).update(attributes)

    graph.graph.update(
        name=draft.name or draft.origin,
        format=draft.format,
        weight_source=weight_source,
        geographic=draft.geographic,
        notices=draft.notices,
    )
    if draft.capacity_unit:
        graph.graph["capacity_unit"] = draft.capacity_unit
    if draft.unmodelled:
        graph.graph["unmodelled"] = "; ".join(draft.unmodelled)
    if strangers := [end for end in draft.demand_ends if end not in names]:
        draft.notices.append(
            f"dropped the demands, which name unknown nodes: {examples(strangers)}"
        )
    elif draft.demands:
        give_traffic(graph, matrix_of(draft, names, draft.notices.append))
    return graph


def give_traffic(graph: nx.MultiGraph[str], matrix: TrafficMatrix[str]) -> None:
    """Store the matrix on the graph. Its unit also applies to any demands that replace it."""
    graph.graph["demands"] = matrix
    if matrix.unit:
        graph.graph["demand_unit"] = matrix.unit


def _declare_link_ends(draft: Draft) -> None:
    if draft.links_miss_nodes():
        first = draft.listings[0]
        raise draft.error(
            first.line,
            f"no link mentions a declared node: the nodes are {examples(draft.nodes)}, and the "
            f"first link joins {examples(first[:2])}; call the nodes the same in both places",
        )
    if undeclared := draft.declare_link_ends():
        draft.notices.append(
            f"added {counted(len(undeclared), 'node')} that only links mention: "
            f"{examples(undeclared)}"
        )


def _are_all_apart(draft: Draft) -> bool:
    """Whether there are several links, and each has two nodes to itself."""
    links = draft.listings
    return len(draft.nodes) == 2 * len(links) > 4 and all(x.source != x.target for x in links)
