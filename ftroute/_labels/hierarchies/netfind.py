"""NetFind (Lemmas 11 and 12): about half the points, hitting every rectangle of 12 log N."""

import numpy as np

from ftroute._graph.indexed import Flags, Ints
from ftroute._labels.hierarchies.hierarchy import Hierarchy, Request
from ftroute._labels.hierarchies.nets import from_nets, slabs


def build(request: Request) -> Hierarchy:
    return from_nets(request, find_net, most_missed, "netfind")


def build_proved(request: Request) -> Hierarchy:
    """With the lemma's thresholds, which the nodes of a network can work out for themselves."""
    return from_nets(request, find_net, most_missed, "netfind-proved", measure=False)


def group_size(points: int) -> int:
    """The paper's 2 / epsilon, which is 4 log N."""
    return 4 * max(1, (points - 1).bit_length())


def most_missed(points: int) -> int:
    """The most points in a rectangle that misses the net, by Lemma 12."""
    return 3 * group_size(points) - 1


def find_net(y: Ints, among: int | None = None) -> Flags:
    """Halve the points by x, again and again. At each dividing line, cut the points into groups by
    height, and keep from each group the nearest point on either side of the line.

    `among` is the paper's N, for points that are one slab of a larger set.
    """
    points = among or len(y)
    net = np.zeros(len(y), dtype=np.bool_)
    for first, middle, past in slabs(len(y), most_missed(points)):
        x = first + np.argsort(y[first:past])
        starts = np.arange(0, len(x), group_size(points))
        left = np.maximum.reduceat(np.where(x < middle, x, -1), starts)
        right = np.minimum.reduceat(np.where(x >= middle, x, past), starts)
        net[left[left >= 0]] = net[right[right < past]] = True
    return net
