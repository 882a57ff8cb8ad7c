"""The distance query (Corollary 1). It sees label bytes and nothing else.

Any tree in which the two nodes stay connected bounds their distance from above. The home tree of
the right scale does so within (8k-2)(|F|+1): docs/internals/routing.md.
"""

import math
from collections.abc import Iterable

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._labels.budget import check_budget
from ftroute._labels.query import label_tuple
from ftroute._tables.envelope import DISTANCE_LINK, DISTANCE_NODE, as_bytes


def distance(s: bytes, t: bytes, failed: Iterable[bytes] = ()) -> float:
    """Estimate the distance between two nodes without the failed links.

    The estimate is never below the true distance, at most `(8k-2)(|F|+1)` times it, and `math.inf`
    exactly when the nodes are cut off.

    Parameters
    ----------
    s, t
        Two nodes' labels, from `build_distance_labels`.
    failed
        The labels of at most f links, from the same build. A repeat counts once.

    Returns
    -------
    An estimate that is never below the true distance. It is infinite if there is no way.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> far = ftroute.build_distance_labels(nx.path_graph(4), f=1)
    >>> ftroute.distance(far.node(0), far.node(3), [far.link(1, 2)])
    inf
    """
    build, source, (source_places,) = DISTANCE_NODE.open(s)
    _, target, (target_places,) = DISTANCE_NODE.open(t, build)
    places = _kernel.read_places(source_places)
    if len(source) != 2 + len(places) or len(target) < 2:
        raise FormatError(f"{DISTANCE_NODE.what} is damaged")
    f, node, *shapes = source
    links = [
        _kernel.read_frames(DISTANCE_LINK.open(link, build)[2][0], DISTANCE_LINK.what)
        for link in {as_bytes(link, DISTANCE_LINK.what): 0 for link in label_tuple(failed)}
    ]
    if f != _kernel.ANY_FAILURES:
        check_budget(len(links), f)
    if node == target[1]:
        return 0.0

    theirs = {place.tree: place for place in _kernel.read_places(target_places)}
    best = math.inf
    for place, shape in zip(places, shapes, strict=True):
        if (other := theirs.get(place.tree)) is None:
            continue
        labels = tuple(link[place.tree] for link in links if place.tree in link)
        plan = _kernel.plan(shape, labels, place.number, other.number, 0, b"", True)
        if plan.verdict != _kernel.Verdict.CONNECTED:
            continue
        # Depths were rounded down, each by less than a unit.
        units = _kernel.turn(place.path, place.path) + _kernel.turn(other.path, other.path) + 2
        if not plan.crossings:
            units -= 2 * _kernel.turn(place.path, other.path)
        best = min(best, place.span * (len(plan.crossings) + min(1, units / _kernel.DEPTH_UNITS)))
    return best
