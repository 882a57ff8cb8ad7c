"""Arc-disjoint arborescences: a k-edge-connected graph has k of them for any root (Edmonds).

Each is grown nearest node first from the arcs that are still free, so that its paths are short.
"""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush

from ftroute._graph.flows import Arcs, disjoint_paths

Tree = dict[int, tuple[int, int]]
"""For each node but the root, the next node and the arc that leads there."""


def pack(arcs: Arcs, weights: Sequence[float], root: int, size: int, count: int) -> list[Tree]:
    """`count` trees to `root`, whose component has `size` nodes and is that well connected."""
    greedy = _Packing(arcs, weights, root, size)
    if all(greedy.grow(greedy.take) for _ in range(count)):
        return greedy.trees
    careful = _Packing(arcs, weights, root, size)
    for left in reversed(range(count)):
        careful.grow(lambda tail, head, arc: careful.spares(tail, head, arc, left))  # noqa: B023
    return careful.trees


def pack_in_turns(
    arcs: Arcs, weights: Sequence[float], root: int, size: int, most: int
) -> list[Tree]:
    """A tree from each of the root's links, up to `most`. They take a node each in turn, and need
    not reach every node."""
    packing = _Packing(arcs, weights, root, size)
    growing = [packing.growth(packing.take, [first]) for first in arcs[root][:most]]
    while growing:
        growing = [growth for growth in growing if next(growth, False)]
    return packing.trees


class _Packing:
    def __init__(self, arcs: Arcs, weights: Sequence[float], root: int, size: int) -> None:
        self._arcs, self._weights, self._root, self._size = arcs, weights, root, size
        self._owner: dict[int, Tree] = {}
        self.trees: list[Tree] = []

    def grow(self, admit: Callable[[int, int, int], bool]) -> bool:
        """Add a tree of the arcs that `admit` lets in, free ones first. False if it gets stuck."""
        return sum(self.growth(admit, self._arcs[self._root])) == self._size - 1

    def growth(
        self, admit: Callable[[int, int, int], bool], first: Sequence[tuple[int, int]]
    ) -> Iterator[bool]:
        """As `grow`, yielding after each node. The tree uses only the root's links in `first`."""
        arcs, weights, owner, root = self._arcs, self._weights, self._owner, self._root
        tree: Tree = {}
        self.trees.append(tree)
        heap: list[tuple[bool, float, int, int, int]] = []
        refused: list[tuple[bool, float, int, int, int]] = []

        def offer(head: int, distance: float) -> None:
            for tail, back in first if head == root else arcs[head]:
                if tail not in tree and tail != root:
                    arc = back ^ 1
                    heappush(heap, (arc in owner, distance + weights[arc >> 1], tail, head, arc))

        offer(root, 0.0)
        before = -1
        while before < len(tree) < self._size - 1:
            before = len(tree)
            while heap:
                _, distance, tail, head, arc = entry = heappop(heap)
                if tail in tree:
                    continue
                if admit(tail, head, arc):
                    tree[tail], owner[arc] = (head, arc), tree
                    offer(tail, distance)
                    yield True
                else:
                    refused.append(entry)
            heap += sorted(refused)
            refused.clear()

    def spares(self, tail: int, head: int, arc: int, trees: int) -> bool:
        """Whether the arc is free, and so many more trees fit without it (Lovász's condition)."""
        if arc in self._owner:
            return False
        paths, _ = disjoint_paths(self._arcs, tail, (head, self._root), trees + 1, self._owner)
        return paths > trees

    def take(self, tail: int, head: int, arc: int) -> bool:
        """Whether the arc is free, or its tree can give it up for a detour by free arcs."""
        owner = self._owner
        if (tree := owner.get(arc)) is None:
            return True
        came, queue = {tail: (tail, arc)}, [tail]
        for node in queue:
            for onward, free in self._arcs[node]:
                is_in_tree = onward in tree or onward == self._root
                if free in owner or onward in came or not is_in_tree:
                    continue
                came[onward] = node, free
                if self._passes(tree, onward, came):
                    queue.append(onward)
                    continue
                while onward != tail:
                    node, free = came[onward]
                    del owner[tree[node][1]]
                    tree[node], owner[free], onward = (onward, free), tree, node
                return True
        return False

    def _passes(self, tree: Tree, node: int, below: dict[int, tuple[int, int]]) -> bool:
        """Whether the way from `node` to the root goes on through one of `below`."""
        while node != self._root:
            node = tree[node][0]
            if node in below:
                return True
        return False
