"""The pairs and failures of the live benchmarks, and the timing of one failure after another."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations, permutations
from random import Random
from typing import NamedTuple

import networkx as nx

import ftroute
from ftroute_controller._control.baselines import FastFailover
from ftroute_controller._drills.outage import INTERVAL_SECONDS, Outage, measure_outage
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.pinger import Pair, Pinger
from ftroute_controller._plan.blueprint import blueprint_of
from ftroute_controller._plan.wiring import Cable, End

METHODS = {"ftroute": None, "fast failover": "fast-failover", "reactive": "reactive"}
Case = tuple[Pair, list[Cable]]


class Transfer(NamedTuple):
    pair: Pair
    down: list[Cable]
    forbidden: list[Cable]


class Cases:
    """Picks the pairs and failures before any lab starts, from the seed alone."""

    def __init__(self, network: ftroute.Network, seed: int, delay: str | None = None) -> None:
        self.blueprint = blueprint_of(network, "none", delay)
        self.network, self.wiring, self.rng = network, self.blueprint.wiring, Random(seed)
        baseline = FastFailover(self.wiring)
        self.groups = {number: baseline.choices(number) for number in self.wiring.nodes}
        self.pairs = list(permutations(self.wiring.nodes, 2))
        self.rng.shuffle(self.pairs)

    def our_path(
        self, pair: Pair, down: list[Cable], forbidden: Sequence[Cable] = ()
    ) -> list[Cable]:
        ends = [self.wiring.nodes[number] for number in pair]
        failed, barred = ([self.wiring.links[cable] for cable in x] for x in (down, forbidden))
        trace = self.network.route(*ends, failed, forbidden=barred)
        return self.wiring.cables(trace.links)

    def failover_path(self, pair: Pair, down: list[Cable]) -> list[Cable] | None:
        """Where the fast-failover groups take a packet; None if they drop it or loop."""
        (at, target), path = pair, []
        while at != target:
            ends = [End(at, port) for port in self.groups[at].get(target, ())]
            live = [end for end in ends if self.wiring.cable_at(end) not in down]
            if not live or len(path) > len(self.groups):
                return None
            path.append(self.wiring.cable_at(live[0]))
            at = self.wiring.peers[live[0]].switch
        return path

    def failover_survives(self, pair: Pair, down: list[Cable]) -> bool:
        return all(self.failover_path(way, down) for way in (pair, (pair[1], pair[0])))

    def is_connected(self, pair: Pair, down: list[Cable]) -> bool:
        return nx.has_path(self.wiring.graph(down), *pair)

    def single_failures(self, count: int) -> list[Case]:
        """Failures that are on every method's path, and that every method survives."""
        cases = []
        for pair in self.pairs:
            if len(cases) == count:
                break
            shared = set(self.our_path(pair, [])) & set(self.failover_path(pair, []) or ())
            if cables := [
                cable for cable in sorted(shared) if self.failover_survives(pair, [cable])
            ]:
                cases.append((pair, [self.rng.choice(cables)]))
        return cases

    def double_failure(self) -> Case | None:
        """Two links that fast failover survives singly and not together, with a path left."""
        for pair in self.pairs:
            for down in map(list, combinations(self.wiring.links, 2)):
                if (
                    not self.failover_survives(pair, down)
                    and all(self.failover_survives(pair, [cable]) for cable in down)
                    and self.is_connected(pair, down)
                ):
                    return pair, down
        return None

    def transfers(self) -> list[Transfer]:
        """The shortest and the longest path, each whole and then with up to three links failed.

        Last, the longest with those links forbidden instead.
        """
        cases = []
        by_length = sorted(self.pairs, key=lambda pair: len(self.our_path(pair, [])))
        for pair in (by_length[0], by_length[-1]):
            down: list[Cable] = []
            for _ in range(3):
                path = self.our_path(pair, down)
                if cables := [cable for cable in path if self.is_plain(pair, [*down, cable])]:
                    down.append(self.rng.choice(cables))
            cases += [Transfer(pair, [], []), Transfer(pair, down, [])]
        return [*cases, Transfer(pair, [], down)]

    def is_plain(self, pair: Pair, down: list[Cable]) -> bool:
        """Whether plain flows can copy both walks: they cannot tell two visits to a port apart."""
        walks = [self.arrivals(way, down) for way in (pair, (pair[1], pair[0]))]
        return self.is_connected(pair, down) and all(len(set(w)) == len(w) for w in walks)

    def arrivals(self, pair: Pair, down: list[Cable], forbidden: Sequence[Cable] = ()) -> list[End]:
        """The port at which ftroute's packet reaches each switch, starting from the host's."""
        ends = [self.blueprint.hosts[pair[0]].end]
        for near, far in self.our_path(pair, down, forbidden):
            ends.append(far if near.switch == ends[-1].switch else near)
        return ends


def time_outages(cases: list[Case], lab: Lab) -> list[Outage]:
    """Bring about each failure under a stream of pings, and repair it."""
    outages = []
    with Pinger(lab) as pinger:
        for pair, down in cases:
            pinger.ping_pairs([pair])
            outages.append(measure_outage(pinger, pair, partial(lab.cut, down), patience=3))
            lab.repair(down)
            lab.settle()
            # The reactive controller's flows must be back on their first path too.
            time.sleep(0.1 + 3 * lab.settings.control_delay / 1000)
    return outages


class Healing(NamedTuple):
    """The milliseconds from a repair until pings are back on their first path.

    The two differ since a bridge holds frames back while it looks at its ports.
    """

    last_detour_sent: float
    first_arrival: float
    """Of the pings after that one."""


def time_healing(cases: list[Case], lab: Lab) -> list[Healing]:
    with Pinger(lab) as pinger:
        return [_time_healing(lab, pinger, *case) for case in cases]


def _time_healing(lab: Lab, pinger: Pinger, pair: Pair, down: list[Cable]) -> Healing:
    first = pinger.ping_pairs([pair])[pair].hops
    lab.cut(down)
    lab.settle()
    pinger.stream(pair, INTERVAL_SECONDS, lambda pings: len(pings) >= 200)
    with ThreadPoolExecutor(1) as pool:
        began, repair = time.time_ns(), pool.submit(lab.repair, down)
        pings = pinger.stream(pair, INTERVAL_SECONDS, lambda x: repair.done() and len(x) >= 400)
    pinger.drain(pings)
    if pings[-1].hops != first:
        return Healing(float("inf"), float("inf"))
    sent = max((ping.sent for ping in pings if ping.hops != first), default=began)
    arrival = min(ping.arrived for ping in pings if ping.sent > sent and ping.arrived)
    return Healing((sent - began) / 1e6, (arrival - began) / 1e6)


def gaps(outages: list[Outage]) -> list[float]:
    return [outage.gap_ms or float("inf") for outage in outages]
