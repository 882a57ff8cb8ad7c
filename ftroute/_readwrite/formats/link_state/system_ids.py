"""Which system ID is which router's, where a dump does not say.

FRRouting heads each LSP with a host name, but names its neighbours by system ID. It lists the LSPs
in the order of their IDs, so the n-th router has the n-th lowest. The two-way check confirms it.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

# The adjacencies that may be looked at, in all the matchings that are tried.
_MOST_STEPS = 3_000_000
_LEAST_TWO_WAY = 0.9


def match_in_order(mentions: dict[str, set[str]]) -> dict[str, str] | None:
    """Map system IDs to routers, given each router, in order, with the IDs that it mentions.

    A router that has just died is mentioned by none, and an ID may have no LSP. Each choice of
    those is tried. None unless one is best, and almost all its links are listed from both ends.
    """
    routers = [router for router, systems in mentions.items() if systems]
    systems = sorted({system for router in routers for system in mentions[router]})
    most = max(1, _MOST_STEPS // sum(map(len, mentions.values())))
    best, best_score, is_tied = {}, (0, 0), False
    for tried, matching in enumerate(islice(_matchings(systems, routers), most + 1)):
        if tried == most:
            return None
        arcs = {(router, matching.get(x)) for router in matching.values() for x in mentions[router]}
        arcs = {(router, other) for router, other in arcs if other not in (None, router)}
        two_way = sum((other, router) in arcs for router, other in arcs)
        if (score := (two_way, two_way - len(arcs))) > best_score:
            best, best_score, is_tied = matching, score, False
        elif score == best_score:
            is_tied = True
    two_way, one_way = best_score[0], -best_score[1]
    is_sound = one_way <= 1 or two_way >= _LEAST_TWO_WAY * (two_way + one_way)
    return best if best and is_sound and not is_tied else None


def _matchings(systems: Sequence[str], routers: Sequence[str]) -> Iterator[dict[str, str]]:
    """Each way to pair them in order, leaving out some of whichever are more."""
    size = min(len(systems), len(routers))
    for some_systems in combinations(systems, size):
        for some_routers in combinations(routers, size):
            yield dict(zip(some_systems, some_routers, strict=True))
