"""Where one packet went, whichever router moved it."""

import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from numbers import Integral

from ftroute._errors import ParameterError, UnknownLinkError, UnknownNodeError
from ftroute._graph.indexed import IndexedGraph, Link, Node

OUTCOMES = ("delivered", "unreachable", "gave-up")

# What can be wrong with a walk in itself, whatever its router has promised.
NO_WALK = "its links do not form a walk"
CROSSED_FAILURE = "it crossed a failed link"
TOUCHED_FORBIDDEN = "it crossed a forbidden link"
WRONG_NODE = "it was delivered to the wrong node"
LOOPS = "it goes round in a loop"


@dataclass(frozen=True)
class Walk:
    """Where one packet went."""

    outcome: str
    """"delivered", "unreachable" (a claim that there is no way) or "gave-up"."""
    links: Sequence[Link]
    """Each link crossed, in order, as `(u, v, key)` with its ends either way round."""
    max_header_bytes: int = 0
    """The size of its largest header."""
    repairs: int = 0
    """How many times a switch had to work out a new way."""
    repair_bytes: int = 0
    """The size of what those switches computed on, in all. Looking up a stored backup is free."""
    plans: Sequence[str] = ()
    """For ftroute's schemes, what settled each plan: "hint", "list", "syndrome" or "escape"."""
    set_bytes: int = 0
    """What its source held for the links and nodes that it was told to avoid."""


def check_walk(
    walk: Walk,
    scheme: str,
    graph: IndexedGraph,
    ends: tuple[int, int],
    failed: Sequence[int],
    forbidden: Set[int] = frozenset(),
) -> tuple[list[int], str | None]:
    """Follow a walk link by link. Give its links by number, and what is wrong with it, if any."""
    if not isinstance(walk, Walk) or walk.outcome not in OUTCOMES:
        raise ParameterError(f"{scheme} must return a Walk with an outcome in {OUTCOMES}")
    for count in (walk.max_header_bytes, walk.repairs, walk.repair_bytes, walk.set_bytes):
        if not (type(count) is int or isinstance(count, Integral)) or not 0 <= count < 2**53:
            raise ParameterError(f"{scheme} gave {count!r} where a Walk has a whole number")
    try:
        links = graph.link_numbers(walk.links)
    except (UnknownLinkError, UnknownNodeError, TypeError):
        return [], NO_WALK
    source, target = ends
    if (end := graph.search.follow(source, links)) < 0:
        return links, NO_WALK
    if not set(failed).isdisjoint(links):
        return links, CROSSED_FAILURE
    if forbidden and not forbidden.isdisjoint(links):
        return links, TOUCHED_FORBIDDEN
    return links, WRONG_NODE if walk.outcome == "delivered" and end != target else None


def nodes_along(source: Node, links: Sequence[Link]) -> list[Node]:
    """The nodes of a walk, whose links may each be either way round."""
    path = [source]
    for u, v, *_ in links:
        path.append(v if u == path[-1] else u)
    return path


def stretch(cost: float, shortest: float) -> float:
    """`cost / shortest`. Costs that differ only by rounding, and two zeros, give exactly 1."""
    if abs(cost - shortest) <= 1e-12 * shortest:
        return 1.0
    return cost / shortest if shortest else math.inf
