"""Choose the hubs of balanced tables: only those that lower the largest table.

A hub's neighbours take over its rows, and every label of its trees grows by a payload. Whether that
pays is not known until the tables are laid out, so they are laid out a few times.
"""

from collections.abc import Callable, Set

from ftroute._tables.gather import Gathered
from ftroute._tables.hubs import rows_kept
from ftroute._topology.indexed import IndexedGraph

# Making one node a hub is of no use while others have tables nearly as large.
_NEARLY_AS_LARGE = 0.7
_MOST_ROUNDS = 8


def balance(graph: IndexedGraph, f: int, gather: Callable[[Set[int]], Gathered]) -> Gathered:
    """`gather` lays out every table for a set of hubs."""
    hubs: set[int] = set()
    best = gather(hubs)
    sizes = best.table_sizes()
    least = max(sizes)
    for _ in range(_MOST_ROUNDS):
        largest = max(sizes)
        large = {node for node, size in enumerate(sizes) if size >= _NEARLY_AS_LARGE * largest}
        more = {node for node in large - hubs if graph.degree[node] > rows_kept(f)}
        if sizes.index(largest) not in more:
            break
        # A hub that does not pay may do so along with the next.
        hubs = hubs | more
        trial = gather(hubs)
        sizes = trial.table_sizes()
        if max(sizes) < least:
            best, least = trial, max(sizes)
    return best
