"""A net of at most N/2 + 1 points that hits every rectangle of O(log log N) (Lemma 10).

As in Aronov, Ezra and Sharir's construction, the points are halved by x again and again, so that a
rectangle is two pieces anchored to one dividing line. As in Mustafa, Dutta and Ghosh's, few small
sets stand for all heavy ranges. Here a sweep finds them, and a greedy choice replaces the sample:

1. An anchored rectangle of more than 4g - 4 points contains one of the `cores`, of g points each.
2. One round of halving gives at most 2N/g cores, and there are at most L = log N rounds.
3. Some point always lies in a g/N share of the cores not yet hit, so the greedy choice needs at
   most (N/g)(1 + ln 2L) + 1 points. With g = 2(1 + ln 2L) that is N/2 + 1.
"""

import heapq
import math
from bisect import bisect_right, insort
from collections.abc import Iterable, Iterator

import numpy as np

from ftroute._graph.indexed import Flags, Ints
from ftroute._labels.hierarchies.hierarchy import Hierarchy, Request
from ftroute._labels.hierarchies.nets import from_nets, slabs


def build(request: Request) -> Hierarchy:
    return from_nets(request, find_net, most_missed, "loglog")


def core_size(points: int) -> int:
    """g."""
    return math.ceil(2 * (1 + math.log(2 * max(1, points.bit_length()))))


def most_missed(points: int) -> int:
    """The most points in a rectangle that misses the net: 4g - 4 on each side of a line."""
    return 8 * core_size(points) - 8


def find_net(y: Ints) -> Flags:
    heights: list[int] = y.tolist()
    size = core_size(len(y))
    found: list[list[int]] = []
    for first, middle, past in slabs(len(y), most_missed(len(y))):
        found += cores(reversed(heights[first:middle]), size)
        found += cores(heights[middle:past], size)
    return hitting_set(found, len(y))[y]


def cores(heights: Iterable[int], size: int) -> Iterator[list[int]]:
    """Sweep away from a line, keeping the points in bands and halving a band of 2 * size.

    Each half is a core. An anchored rectangle that contains none covers no whole band, so it holds
    parts of at most two bands, and at most 2 * size - 2 points of each.
    """
    bands: list[list[int]] = [[]]
    floors: list[int] = []
    for height in heights:
        i = bisect_right(floors, height)
        band = bands[i]
        insort(band, height)
        if len(band) == 2 * size:
            yield band[:size]
            yield band[size:]
            bands[i : i + 1] = band[:size], band[size:]
            floors.insert(i, band[size])


def hitting_set(sets: list[list[int]], points: int) -> Flags:
    """Keep choosing the point that lies in the most sets not yet hit, the lowest on a tie."""
    holders: list[list[int]] = [[] for _ in range(points)]
    for i, members in enumerate(sets):
        for point in members:
            holders[point].append(i)
    gain = [len(held) for held in holders]
    queue = [(-count, point) for point, count in enumerate(gain) if count]
    heapq.heapify(queue)
    hit, chosen = [False] * len(sets), np.zeros(points, dtype=np.bool_)
    while queue:
        promised, point = heapq.heappop(queue)
        if gain[point] == -promised:
            chosen[point] = True
            for i in holders[point]:
                if not hit[i]:
                    hit[i] = True
                    for member in sets[i]:
                        gain[member] -= 1
        elif gain[point]:
            heapq.heappush(queue, (-gain[point], point))
    return chosen
