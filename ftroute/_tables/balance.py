"""Choose the hubs of balanced tables, and how they find their ports.

Whether hubs pay is not known until the tables are laid out. So they are laid out two or three
times, and the layout whose largest table is the smallest is kept.
"""

from collections.abc import Callable

from ftroute._graph.indexed import IndexedGraph
from ftroute._tables.gather import Gathered
from ftroute._tables.hubs import HubChoice, rows_kept
from ftroute._tuning import build as tuning


def balance(graph: IndexedGraph, f: int, gather: Callable[[HubChoice], Gathered]) -> Gathered:
    """`gather` lays out every table."""
    best = gather(HubChoice())
    sizes = best.table_sizes()
    least = max(sizes)
    hubs = frozenset(
        node
        for node, size in enumerate(sizes)
        if size > least / tuning.BALANCED_TABLE_RATIO and graph.degree[node] > rows_kept(f)
    )
    if sizes.index(least) not in hubs:
        return best
    choices = [HubChoice(hubs)]
    if len(hubs) <= tuning.MOST_DIRECTED_HUBS:
        choices.append(HubChoice(hubs, directed=True))
    for choice in choices:
        trial = gather(choice)
        if (largest := max(trial.table_sizes())) < least:
            best, least = trial, largest
    return best
