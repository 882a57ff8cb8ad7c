"""Unit-capacity flows, for smallest cuts and for packing arborescences.

An arc is one direction of a link: `2 * link` from its lower node and `2 * link + 1` back.
"""

from collections.abc import Container, Iterable

from ftroute._graph.indexed import IndexedGraph

Arcs = list[list[tuple[int, int]]]
"""For each node, the head and the number of each arc that leaves it."""


def arcs_of(graph: IndexedGraph, without: Container[int] = ()) -> Arcs:
    """Each node's arcs, lightest first, leaving out some links."""
    return [
        [
            (head, 2 * link + (head < tail))
            for head, _, link in sorted(wires, key=lambda wire: graph.weights[wire[2]])
            if link not in without
        ]
        for tail, wires in enumerate(graph.wiring)
    ]


def disjoint_paths(
    arcs: Arcs, source: int, sinks: Container[int], most: int, closed: Container[int] = ()
) -> tuple[int, Iterable[int]]:
    """How many arc-disjoint paths, up to `most`, lead from `source` to `sinks` by open arcs.

    If there are fewer than `most`, the source's side of a smallest cut comes with the count.
    """
    flow: set[int] = set()
    for count in range(most):
        came: dict[int, tuple[int, int]] = {source: (source, -1)}
        queue, end = [source], None
        for tail in queue:
            for head, arc in arcs[tail]:
                if head not in came and (arc ^ 1 in flow or not (arc in flow or arc in closed)):
                    came[head] = tail, arc
                    queue.append(head)
                    if head in sinks:
                        end = head
                        break
            if end is not None:
                break
        if end is None:
            return count, queue
        while end != source:
            end, arc = came[end]
            flow ^= {arc ^ 1 if arc ^ 1 in flow else arc}
    return most, ()
