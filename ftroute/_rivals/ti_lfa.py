"""TI-LFA (RFC 9855): segments steer a packet along the post-convergence path.

One failed link is always survived if its area has a way. A repair knows of its own link alone, so a
second failure is protected in its turn, on top of the stack, and the two can make a loop.
kernel/igp/repairs.cpp finds the segments.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from statistics import fmean
from typing import Any

import networkx as nx

from ftroute import _kernel
from ftroute._rivals.forwarding import NextHop, Stack, dead_link
from ftroute._rivals.repaired import Repairing
from ftroute._rivals.rival import Leg, Metered


class TopologyIndependent(Repairing):
    name = "ti-lfa"
    _kind = _kernel.Repair.TI_LFA

    def __init__(self, graph: nx.Graph[Any]) -> None:
        super().__init__(graph)
        # With several areas the only way may lead through another, so nothing is promised.
        if not self._indexed.areas.are_several:
            self.f = 1

    def _bound_in_one_area(self, failures: int) -> float:
        # Out to the failure, at worst back again, and then the shortest way that is left.
        return self._if_reversible(3.0) if failures == 1 else super()._bound_in_one_area(failures)

    def _repair(self, flight: Metered, stack: Stack, dead: Sequence[NextHop]) -> Leg[str | None]:
        """Each next hop has a backup of its own, which knows of no other failure."""
        at, goal, view = flight.at, stack.segments[-1].head, self._view(flight, flight.at)
        backups = (
            view.backup(at, goal, link, hop.head)
            for hop in dead
            if (link := dead_link(hop, flight.down)) is not None
        )
        return self._push(flight, stack, dead[0], backups)

    @cached_property
    def _mean_list_bits(self) -> float:
        backups = (
            self.forwarder.backup(at, goal, hops[0].arc // 2, hops[0].head)
            for at, goal, hops in self._sampled_routes()
        )
        return fmean([1 + self._stack_bits(backup[1:]) for backup in backups] or [0])

    def _table_bits(self, node: int) -> float:
        """For each destination its next hops, and a backup port with its segments."""
        if not (port := self._port_bits(node)):
            return 0
        return super()._table_bits(node) + self._destinations[node] * (port + self._mean_list_bits)


class NodeProtecting(TopologyIndependent):
    """The repair avoids the whole next node, and only its link where there is no way round that."""

    name = "ti-lfa-node"
    _kind = _kernel.Repair.TI_LFA_NODE

    def _bound_in_one_area(self, failures: int) -> float:
        return math.inf if failures else 1.0
