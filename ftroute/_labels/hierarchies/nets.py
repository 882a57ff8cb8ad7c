"""A hierarchy from nets for rectangles (Lemmas 3 and 5), with thresholds measured exactly.

A link is the point (low, high). The links that cross a cut of a tree links fill a checkered shape
of a(a+1) rectangles, and each failed link of the net splits at most one in two. So with j failures
a level holds at most j(j+1) times the most points in a rectangle that misses the net.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ftroute import _kernel
from ftroute._errors import ParameterError
from ftroute._graph.indexed import Flags, Ints
from ftroute._labels.hierarchies.hierarchy import Hierarchy, Request

NetFinder = Callable[[Ints], Flags]
"""Given points `(x, y[x])`, a net that leaves some out."""

RECTANGLES_PER_POINT = 500


def heights(high: Ints) -> Ints:
    """The rank of each link by (high, low), for links in ascending order of (low, high)."""
    y = np.empty(len(high), dtype=np.int32)
    y[np.argsort(high, kind="stable")] = np.arange(len(high))
    return y


def slabs(points: int, small: int) -> Iterator[tuple[int, int, int]]:
    """Halve a range until its parts hold at most `small`: each step's first, middle and past."""
    waiting = [(0, points)]
    while waiting:
        first, past = waiting.pop()
        if past - first > small:
            middle = (first + past) // 2
            yield first, middle, past
            waiting += (middle, past), (first, middle)


def from_nets(
    request: Request,
    find_net: NetFinder,
    most_missed: Callable[[int], int],
    name: str,
    *,
    measure: bool = True,
) -> Hierarchy:
    """Take nets of nets until one is empty.

    `most_missed(N)` is the most that a rectangle which misses a net of N points is proved to hold.
    """
    if request.threshold is not None:
        raise ParameterError(f"the {name} hierarchy works out its own threshold")
    level = np.zeros(len(request.low), dtype=np.int32)
    members = np.arange(len(level))
    units = []
    while len(members):
        y = heights(request.high[members])
        net = find_net(y)
        # Some point sets have quadratically many maximal rectangles. The proved figure serves then.
        limit = RECTANGLES_PER_POINT * len(y)
        exact = _kernel.fullest_empty_rectangle(y, net.astype(np.int32), limit) if measure else None
        units.append(most_missed(len(y)) if exact is None else exact)
        members = members[net]
        level[members] += 1
    return Hierarchy(level, tuple(units), quadratic=True, name=name)
