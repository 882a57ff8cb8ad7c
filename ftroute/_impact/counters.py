"""The three ways to count a scheme's loads. `counter_for` chooses one, and nothing else asks."""

from __future__ import annotations

from collections.abc import Sequence

from ftroute._arguments import Progress
from ftroute._failures.risks import Risks
from ftroute._impact.destinations import DestinationTotals
from ftroute._impact.effects import DemandWalks, ResumedWalks
from ftroute._impact.estimate import Estimate, by_destination, by_walk
from ftroute._impact.totals import Totals
from ftroute._impact.traffic import Traffic
from ftroute._impact.walks import WalkTotals
from ftroute._network.network import NetworkEngine
from ftroute._network.router import Engine, Router, engine_of
from ftroute._rivals.forwarding import MultipathEngine


class LoadCounter:
    """Follows each demand's walk from its source. This works for any scheme."""

    walks_each_demand = True
    may_make_cycles = True
    """Whether the garbage collector can find anything in what the counting leaves behind."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def walks(self, traffic: Traffic, window: Sequence[int]) -> DemandWalks:
        return DemandWalks(self.engine, traffic, window)

    def totals(
        self, traffic: Traffic, risks: Risks, most: int, progress: Progress | None
    ) -> Totals:
        return WalkTotals(self.walks(traffic, risks.window.links), risks, most, progress)

    def estimate(self, traffic: Traffic, risks: Risks, most: int) -> Estimate:
        return by_walk(self.walks(traffic, risks.window.links), risks, most)


class _FromTheFailure(LoadCounter):
    """Resumes each walk where it meets a failure, which ftroute's own switches allow."""

    engine: NetworkEngine
    may_make_cycles = False

    def walks(self, traffic: Traffic, window: Sequence[int]) -> DemandWalks:
        return ResumedWalks(self.engine, traffic, window)


class _ByDestination(LoadCounter):
    """Splits all the traffic for one destination over its equal paths at once."""

    engine: MultipathEngine
    walks_each_demand = False

    def totals(
        self, traffic: Traffic, risks: Risks, most: int, progress: Progress | None
    ) -> Totals:
        return DestinationTotals(self.engine, traffic, risks, most, progress)

    def estimate(self, traffic: Traffic, risks: Risks, most: int) -> Estimate:
        return by_destination(self.engine, traffic, risks, most)


def counter_for(router: Router) -> LoadCounter:
    match engine := engine_of(router):
        case NetworkEngine():
            return _FromTheFailure(engine)
        case MultipathEngine():
            return _ByDestination(engine)
    return LoadCounter(engine)
