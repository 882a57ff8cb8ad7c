"""Which hosts to watch through a drill's failures, chosen before any lab starts.

The choice goes by the paths of all the methods, whichever of them are to run. So two drills with
the same seed watch the same pairs.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, cached_property
from itertools import islice, permutations
from typing import NamedTuple

import networkx as nx

from ftroute._internal.networks import Link, settings_of
from ftroute_controller._drills.failures import Failure
from ftroute_controller._drills.legs import Leg, PlannedLegs
from ftroute_controller._frr.costs import OspfCosts
from ftroute_controller._lab.pinger import Pair
from ftroute_controller._plan.blueprint import Blueprint
from ftroute_controller._plan.wiring import Cable, End, Wiring

CANDIDATES = 100

_Ports = Callable[[int, int], Collection[int]]
"""The ports by which a switch may send towards a target."""


class Watch(NamedTuple):
    failure: Failure
    pair: Pair | None
    """None if the failure is on the path of no pair that was tried, under any method."""
    is_cut_off: bool = False


class Watcher:
    """`pairs` are in order of preference. The failures come in turn, and none is repaired."""

    def __init__(
        self, blueprint: Blueprint, failures: Sequence[Failure], pairs: Sequence[Pair]
    ) -> None:
        self._blueprint, self._pairs = blueprint, list(pairs[:CANDIDATES])
        self._legs, methods = PlannedLegs(blueprint), _Methods(blueprint.wiring)
        self._stages, self._down = [], set[Cable]()
        for failure in failures:
            self._stages.append(_Stage(methods, self._down, failure))
            self._down = self._down.union(failure.cables)

    def watches(self, reconverges: bool = False) -> list[Watch]:
        """For each failure, a pair that crosses it under most methods, and survives if it can.

        With `reconverges`, a pair is passed over if another would do as well and, unlike it,
        crosses the failure under the fresh build too.
        """
        return [self._watch(stage, reconverges) for stage in self._stages]

    def _watch(self, stage: _Stage, reconverges: bool) -> Watch:
        pairs = self._candidates([stage])
        legs = {pair: self._legs.between(pair) for pair in pairs}
        survivors = [pair for pair in pairs if stage.spares(legs[pair])]

        def crossings(pair: Pair) -> Iterator[bool]:
            yield from stage.crossings(legs[pair])
            if reconverges:
                yield stage.crosses_afresh(legs[pair])

        def merit(pair: Pair) -> tuple[bool, int, bool]:
            # Every comparison has ftroute in it, so its path counts first.
            ours, *others = stage.crossings(legs[pair])
            return ours, sum(others), reconverges and stage.crosses_afresh(legs[pair])

        def best_of(group: list[Pair]) -> Pair | None:
            # The first search stops early, and seldom has to work out the baselines' paths.
            ideal = next((pair for pair in group if all(crossings(pair))), None)
            return ideal or max(group, key=merit, default=None)

        best = best_of(survivors)
        # A detour of ftroute's may cross a link that no other method's surviving path does.
        if not (best and all(merit(best)[:2])):
            best = best_of(list(dict.fromkeys([*survivors, *pairs])))
        if not (best and any(merit(best))):
            return Watch(stage.failure, None)
        return Watch(stage.failure, best, is_cut_off=best not in survivors)

    def most_exposed(self) -> Pair:
        """The pair that stays connected, if any does, and has the most failures on its paths."""
        remains = self._blueprint.wiring.graph(self._down)
        dead = {stage.failure.switch for stage in self._stages}

        def merit(pair: Pair) -> tuple[bool, int, bool]:
            legs = self._legs.between(pair)
            hits = sum(sum(stage.crossings(legs)) for stage in self._stages)
            survives = all(dead.isdisjoint(leg) and nx.has_path(remains, *leg) for leg in legs)
            return survives and hits > 0, hits, survives

        return max(self._candidates(self._stages), key=merit)

    def _candidates(self, stages: Sequence[_Stage]) -> list[Pair]:
        """The random pairs, and then those of the switches beside the failures."""
        touched = {end.switch for x in stages for cable in x.failure.cables for end in cable}
        host_at = {self._blueprint.switch_of(host): host for host in self._blueprint.hosts}
        beside = [host_at[switch] for switch in sorted(touched & host_at.keys())]
        pairs = [*self._pairs, *((u, v) for u, v in islice(permutations(beside, 2), CANDIDATES))]
        return sorted(dict.fromkeys(pairs), key=self._legs.is_guess)


class _Methods:
    """What the baselines work out once, whatever has failed."""

    def __init__(self, wiring: Wiring) -> None:
        from ftroute_controller._control.baselines import FastFailover

        self.wiring, self.costs = wiring, OspfCosts(wiring)
        self.choices = cache(FastFailover(wiring).choices)


class _Stage:
    """One failure, and every method's paths just before it, when the cables `down` have failed."""

    def __init__(self, methods: _Methods, down: set[Cable], failure: Failure) -> None:
        from ftroute_controller._control.baselines import next_ports

        self.failure, self._down = failure, down
        self._wiring = wiring = methods.wiring
        self._remains = wiring.graph([*down, *failure.cables])
        shortest = cache(lambda target: methods.costs.next_ports(down, [target]))
        chosen = cache(lambda target: next_ports(wiring, down, [target]))

        def ospf(at: int, target: int) -> Collection[int]:
            return shortest(target)[at].get(target, ())

        def reactive(at: int, target: int) -> Collection[int]:
            return chosen(target)[at].values()

        def fast_failover(at: int, target: int) -> Collection[int]:
            ports = methods.choices(at).get(target, ())
            return [port for port in ports if wiring.cable_at(End(at, port)) not in down][:1]

        self._baselines: list[_Ports] = [ospf, reactive, fast_failover]

    def spares(self, legs: list[Leg]) -> bool:
        return all(nx.has_path(self._remains, *leg) for leg in legs)

    def crossings(self, legs: list[Leg]) -> Iterator[bool]:
        """For ftroute and then each baseline, whether its path is sure to cross the failure."""
        failed = [self._wiring.links[cable] for cable in sorted(self._down)]
        yield self._is_on_route(self._wiring, legs, failed)
        for ports in self._baselines:
            yield any(self._must_cross(ports, leg) for leg in legs)

    def crosses_afresh(self, legs: list[Leg]) -> bool:
        """Whether ftroute's path does, once its controller has built on what was left."""
        return self._is_on_route(self._fresh_build, legs, [])

    @cached_property
    def _fresh_build(self) -> Wiring:
        from ftroute_controller._control.reconverge import build_on

        wiring = self._wiring
        if not self._down:
            return wiring
        weights = {cable: x for cable, x in wiring.weights.items() if cable not in self._down}
        return build_on(set(wiring.nodes), weights, settings_of(wiring.network), wiring.numbers)

    def _is_on_route(self, wiring: Wiring, legs: list[Leg], failed: list[Link]) -> bool:
        traces = [wiring.network.route(wiring.nodes[u], wiring.nodes[v], failed) for u, v in legs]
        cables = {cable for trace in traces for cable in wiring.cables(trace.links)}
        is_delivered = all(trace.outcome == "delivered" for trace in traces)
        return is_delivered and not cables.isdisjoint(self.failure.cables)

    def _must_cross(self, ports: _Ports, leg: Leg) -> bool:
        """Whether the packet arrives, and does so by the failure whichever port it is sent by."""
        return self._arrives(ports, leg, ()) and not self._arrives(ports, leg, self.failure.cables)

    def _arrives(self, ports: _Ports, leg: Leg, without: Collection[Cable]) -> bool:
        source, target = leg
        seen, waiting = {source}, [source]
        while waiting and target not in seen:
            at = waiting.pop()
            for end in (End(at, port) for port in ports(at, target)):
                far = self._wiring.peers[end].switch
                if far not in seen and self._wiring.cable_at(end) not in without:
                    seen.add(far)
                    waiting.append(far)
        return target in seen
