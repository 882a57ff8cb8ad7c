"""Judge one packet against a plain search of the graph without its failed links."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from ftroute._drills.promise import Promise
from ftroute._graph.indexed import Link, Node
from ftroute._network.router import Router, engine_of
from ftroute._network.walk import (
    CROSSED_FAILURE,
    NO_WALK,
    TOUCHED_FORBIDDEN,
    WRONG_NODE,
    Walk,
    check_walk,
    stretch,
)

OVER_BOUND = "its stretch is over the proven bound"
FALSE_UNREACHABLE = "it was called unreachable, but there is a way"
GAVE_UP = "it gave up within the budget"
LOST_AT_ROUTER = "it gave up at one failed router, and there is a way"
THROUGH_OVERLOAD = "it passed through an overloaded router"
FAULTS = (
    *(None, NO_WALK, CROSSED_FAILURE, TOUCHED_FORBIDDEN, WRONG_NODE),
    *(OVER_BOUND, FALSE_UNREACHABLE, GAVE_UP, LOST_AT_ROUTER, THROUGH_OVERLOAD),
)

Ruling = tuple[list[int], float, float, float | None, str | None]
"""A walk's links by number, its cost, the true distance, its stretch and its fault."""


@dataclass(frozen=True, slots=True)
class Packet:
    """One packet of a drill."""

    source: Node
    """The node that it started from."""
    target: Node
    """The node that it was sent to."""
    failed: tuple[Link, ...]
    """The links that were down for it."""
    outcome: str
    """Its `Walk.outcome`, or "expired" if it needed more hops than the drill's TTL."""
    links: tuple[Link, ...]
    """The links that it crossed, in order, with their ends either way round."""
    cost: float
    """The sum of the costs of the links that it crossed."""
    shortest: float
    """The true distance without the failed and forbidden links; infinite if there is no way."""
    stretch: float | None
    """`cost` divided by `shortest`, or None unless it was delivered."""
    max_header_bytes: int
    """The size of its largest header."""
    repairs: int
    """How many times a switch had to work out a new way for it."""
    fault: str | None
    """Why the outcome is wrong, or None if it is right."""
    repair_bytes: int = 0
    """The size of what those switches computed on, in all."""
    plans: tuple[str, ...] = ()
    """What settled each of its plans: "hint", "list", "syndrome" or "escape"."""
    set_bytes: int = 0
    """What its source held for the links and nodes that it was told to avoid."""

    @property
    def additive_stretch(self) -> float | None:
        """Its cost less the true distance, in the links' cost. None unless it was delivered."""
        if self.stretch is None:
            return None
        # Costs that differ only by rounding have a stretch of exactly 1.
        return 0.0 if self.stretch == 1 else self.cost - self.shortest


def judge(
    router: Router,
    source: int,
    target: int,
    failed: list[int],
    walk: Walk,
    forbidden: Sequence[int] = (),
) -> Packet:
    promise = Promise(router, forbidden)
    graph = promise.graph
    links, cost, shortest, ratio, fault = rule(promise, source, target, failed, walk)
    return Packet(
        graph.nodes[source],
        graph.nodes[target],
        tuple(graph.named(failed)),
        walk.outcome,
        tuple(graph.named(links)),
        cost,
        shortest,
        ratio,
        walk.max_header_bytes,
        walk.repairs,
        fault,
        walk.repair_bytes,
        set_bytes=walk.set_bytes,
    )


def send(
    router: Router,
    ends: tuple[Node, Node],
    failed: list[int],
    forbidden: Sequence[int] = (),
    known: bool = False,
) -> Packet:
    """Send one packet by any router, and judge it."""
    engine = engine_of(router)
    graph = engine.graph
    walk = engine.route(*ends, graph.named(failed), graph.named(forbidden), known)
    source, target = map(graph.node_number, ends)
    return judge(router, source, target, failed, walk, forbidden)


def flow_judge(
    router: Router, forbidden: Sequence[int] = ()
) -> Callable[[int, int, tuple[int, ...], str, tuple[Link, ...]], Packet]:
    """Judge by source, target, failed links, outcome and links crossed, remembering each answer.

    Between a scenario's events, a flow's packets all go the same way.
    """

    @lru_cache(1024)
    def judge_once(
        source: int, target: int, failed: tuple[int, ...], outcome: str, links: tuple[Link, ...]
    ) -> Packet:
        return judge(router, source, target, list(failed), Walk(outcome, links), forbidden)

    return judge_once


def rule(promise: Promise, source: int, target: int, failed: list[int], walk: Walk) -> Ruling:
    """Follow the walk link by link, and believe nothing else that it says."""
    graph = promise.graph
    links, fault = check_walk(
        walk, promise.router.name, graph, (source, target), failed, promise.barred
    )
    measured, avoided = promise.measured, failed + promise.forbidden
    cost, shortest = measured.cost(source, links), measured.distance(source, target, avoided)
    if fault:
        return links, cost, shortest, None, fault
    ratio = stretch(cost, shortest) if walk.outcome == "delivered" else None
    held_to = cost, shortest
    if (proven := promise.proven) is not measured:
        held_to = proven.cost(source, links), proven.distance(source, target, avoided)
    fault = broken_promise(promise, (source, target), walk.outcome, links, *held_to, failed)
    return links, cost, shortest, ratio, fault


def broken_promise(
    promise: Promise,
    ends: tuple[int, int],
    outcome: str,
    links: list[int],
    cost: float,
    shortest: float,
    failed: Sequence[int],
) -> str | None:
    """The promise that a valid walk breaks, if any. The figures are in `promise.proven`."""
    metric, graph = promise.proven, promise.graph
    if metric.barred and not metric.barred.isdisjoint(graph.ends_of(links).difference(ends)):
        return THROUGH_OVERLOAD
    if outcome == "delivered":
        ratio = stretch(cost, shortest)
        return OVER_BOUND if ratio > promise.bound(len(failed)) * (1 + 1e-9) else None
    if outcome == "unreachable":
        is_false = shortest < math.inf and promise.engine.has_route(ends, failed)
        return FALSE_UNREACHABLE if is_false else None
    # A packet that has left an overloaded source cannot come back through it to try another way.
    if promise.may_give_up(failed, shortest < math.inf) or (links and ends[0] in metric.barred):
        return None
    return GAVE_UP if promise.covers_links(len(failed)) else LOST_AT_ROUTER
