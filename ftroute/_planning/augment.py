"""The fewest new links that keep a network from being cut, and of those the shortest.

A *cut* parts the nodes that a source can still reach from the rest, and needs so many new links
across it. Choosing links for all known cuts is a covering problem, which HiGHS solves. The choice
is then tried under every set of failures, which may show more cuts, until it shows none.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

from ftroute._graph.indexed import Flags, IndexedGraph
from ftroute._impact.limits import Breach
from ftroute._impact.model import LoadModel
from ftroute._traffic.sampling import Pair

# Up to so many pairs are all tried. Past that, each node tries its nearest and a few at random.
_MOST_PAIRS = 3_000
_PARTNERS = 6
# Limits on the solver's search that do not depend on a clock.
_MOST_BRANCHES = 500
_PRICE_GAP = 0.02
# Leaving a cut one link short counts as so many links.
_SHORTFALL = 3


@dataclass(frozen=True)
class Cut:
    near: Flags
    """The nodes that a source can still reach."""
    far: Flags
    """The nodes that a new link from a `near` one could usefully lead to."""
    volume: float
    """The traffic that was lost at it."""

    @property
    def key(self) -> frozenset[bytes]:
        return frozenset((self.near.tobytes(), self.far.tobytes()))

    def crossed_by(self, u: NDArray[Any], v: NDArray[Any]) -> Flags:
        crossing: Flags = (self.near[u] & self.far[v]) | (self.near[v] & self.far[u])
        return crossing


def cuts_under(model: LoadModel, breach: Breach) -> list[Cut]:
    """The cuts that leave demands between working routers with no path, the worst first."""
    graph, traffic, count = model.graph, model.traffic, len(model.graph.nodes)
    is_up = np.ones(len(graph.keys), bool)
    is_up[model.risks.dead_links(breach.risks)] = False
    u, v = graph.u[is_up], graph.v[is_up]
    is_alive = np.ones(count, bool)
    is_alive[model.risks.dead_nodes(breach.risks)] = False
    relays = is_alive.copy()
    relays[list(graph.overloaded)] = False

    # An overloaded router is a zone of its own, since no path leads through it.
    joins = relays[u] & relays[v]
    wiring = sparse.coo_matrix((np.ones(joins.sum()), (u[joins], v[joins])), (count, count))
    zones, zone = sparse.csgraph.connected_components(wiring, directed=False)
    lives = is_alive[traffic.sources] & is_alive[traffic.targets]
    between = zone[traffic.sources[lives]].astype(np.int64) * zones + zone[traffic.targets[lives]]
    sent = traffic.at_moment(breach.moment)[lives]
    volumes = np.bincount(between, sent, zones**2).reshape(zones, zones)
    volumes = volumes + volumes.T

    def cut_between(own: int, other: int) -> Cut | None:
        near, is_target = zone == own, zone == other
        beside = np.concatenate((v[near[u]], u[near[v]]))
        near |= np.isin(zone, zone[beside[relays[beside]]])
        cut = Cut(near, ~near & (relays | is_target), float(volumes[own, other]))
        return None if (near & is_target).any() or cut.crossed_by(u, v).any() else cut

    cuts: dict[tuple[bytes, bytes], Cut] = {}
    for own, other in zip(*np.nonzero(volumes), strict=True):
        if own != other and (cut := cut_between(own, other)):
            key = cut.near.tobytes(), cut.far.tobytes()
            earlier = cuts[key].volume if key in cuts else 0
            cuts[key] = Cut(cut.near, cut.far, cut.volume + earlier)
    return sorted(cuts.values(), key=lambda cut: -cut.volume)


def likely_pairs(
    graph: IndexedGraph, cuts: Sequence[Cut], price: Callable[[Pair], float]
) -> list[Pair]:
    """Pairs of routers to try. Joining the smallest sides of the cuts takes the fewest links."""
    routers = graph.routers
    if len(routers) * (len(routers) - 1) <= 2 * _MOST_PAIRS:
        return list(combinations(routers, 2))
    rng = Random(0)
    needy = sorted(set(_in_smallest_sides(cuts, rng)) - graph.lans)
    is_few = len(needy) * (len(needy) - 1) <= 2 * _MOST_PAIRS
    pairs = set(combinations(needy, 2)) if is_few else set()
    for node in needy:
        for among in (needy, routers):
            others = [(min(node, x), max(node, x)) for x in among if x != node]
            pairs.update(sorted(others, key=price)[:_PARTNERS])
            pairs.update(rng.sample(others, min(_PARTNERS, len(others))))
    return sorted(pairs)


def _in_smallest_sides(cuts: Sequence[Cut], rng: Random) -> Iterator[int]:
    """A few nodes of each side of a cut that holds no other side."""
    sides = sorted((side for cut in cuts for side in (cut.near, cut.far)), key=np.count_nonzero)
    kept = np.zeros((0, len(sides[0])), bool)
    for side in sides:
        if side.any() and (kept & ~side).any(axis=1).all():
            kept = np.vstack((kept, side))
            nodes = np.flatnonzero(side).tolist()
            yield from rng.sample(nodes, min(_PARTNERS, len(nodes)))


def cover_cuts(
    cuts: Sequence[Cut],
    needs: Sequence[int],
    pairs: Sequence[Pair],
    prices: Sequence[float],
    copies: int,
) -> list[int]:
    """Choose places in `pairs`, each up to `copies` times, to cross each cut as often as it needs.

    It seeks the fewest links first, and then the lowest price. A need may be left unmet.
    """
    if not pairs:
        return []
    u, v = np.array(pairs).T
    crossings = sparse.vstack([sparse.csr_matrix(cut.crossed_by(u, v)[None]) for cut in cuts])
    matrix = sparse.hstack([crossings.astype(float), sparse.identity(len(cuts))])
    is_link = np.arange(len(pairs) + len(cuts)) < len(pairs)
    constraints = [optimize.LinearConstraint(matrix, lb=needs)]

    def solve(objective: NDArray[Any], gap: float) -> Any:
        return optimize.milp(
            objective,
            constraints=constraints,
            integrality=np.ones(len(is_link)),
            bounds=optimize.Bounds(0, np.where(is_link, copies, max(needs))),
            options={"node_limit": _MOST_BRANCHES, "mip_rel_gap": gap},
        ).x

    if (fewest := solve(np.where(is_link, 1.0, _SHORTFALL), gap=0)) is None:
        return []
    for kind in (is_link, ~is_link):
        constraints.append(optimize.LinearConstraint(kind * 1.0, ub=np.rint(fewest[kind].sum())))
    scaled = np.array(prices) / (max(prices) or 1)
    cheapest = solve(np.concatenate((scaled, np.zeros(len(cuts)))), _PRICE_GAP)
    counts = np.rint((fewest if cheapest is None else cheapest)[is_link]).astype(int)
    places: list[int] = np.repeat(np.arange(len(pairs)), counts).tolist()
    return places
