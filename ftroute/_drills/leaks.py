"""Find out whether a user's router lets one packet of a drill change the next."""

from __future__ import annotations

import copy

import numpy as np

from ftroute._drills.log import PacketLog
from ftroute._network.router import Router, engine_of

_FIRST, _SPREAD = 20, 40


def packets_to_repeat(log: PacketLog) -> list[int]:
    """The first few, which met a fresh router; some of all; and some that met a failure."""
    chosen = set(range(min(len(log), _FIRST)))
    for among in (np.arange(len(log)), np.flatnonzero(log.rows["repairs"])):
        chosen.update(among[:: 1 + len(among) // _SPREAD].tolist())
    # Backwards, so that none follows the packets that it followed before.
    return sorted(chosen, reverse=True)


def stand_in_for(router: Router) -> Router:
    """A copy if one can be made, so that packets which are only a check leave no trace."""
    shared = {id(part): part for part in (router.graph, engine_of(router).graph)}
    try:
        return copy.deepcopy(router, shared)
    except Exception:
        return router


def leak_notice(router: Router) -> str:
    return (
        f"{router.name} sent the same packet two ways, so its packets are not independent, the"
        " intervals may not hold, and another run may differ. They were sent in order, in one"
        " process. A LocalRouter should clear its state in reset(), and draw from the self.rng that"
        " it inherits"
    )
