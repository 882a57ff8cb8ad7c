"""The random hierarchy (appendix A): each level keeps each link of the one below on a coin's toss.

Nothing checks the result. With M nodes in the subdivided graph, at most M^j sets of j links can
fail, and each breaks a level's promise with probability below 2^(-unit * j). At the paper's unit of
5 log M, a level is therefore bad with probability below 2 / M^4. On a bad level a query can be
refused as undecodable or, more rarely, answered wrongly.
"""

from random import Random

import numpy as np

from ftroute._graph.indexed import Ints
from ftroute._labels.hierarchies.hierarchy import Hierarchy, Request


def paper_unit(nodes: int) -> int:
    """5 log n: the paper's threshold is f times this."""
    return 5 * max(1, (nodes - 1).bit_length())


def toss_levels(links: int, seed: int) -> Ints:
    """How many tosses in a row each link survives."""
    # Unlike numpy's generators, this one gives the same bits in every version.
    rng = Random(seed)
    level = np.zeros(links, dtype=np.int32)
    members = np.arange(links)
    while len(members):
        members = members[np.frombuffer(rng.randbytes(len(members)), dtype=np.uint8) > 127]
        level[members] += 1
    return level


def build(request: Request) -> Hierarchy:
    low, high, f = request.low, request.high, request.f
    unit = paper_unit(request.nodes + len(low))
    if request.threshold is not None:
        unit = max(1, request.threshold // max(1, f))
    level = toss_levels(len(low), request.seed)
    top = 0
    while not request.needs_none_above(low[level >= top], high[level >= top], unit):
        top += 1
    return Hierarchy(np.minimum(level, top), (unit,) * (top + 1), quadratic=False, name="random")
