"""What flows a drill runs: their protocols, their pairs of hosts and their rates."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import permutations
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from ftroute import Network, ParameterError, TopologyError
from ftroute._internal.networks import (
    Demands,
    Finder,
    Node,
    as_matrix,
    draw_by_volume,
    read_rate,
    volumes_of,
)
from ftroute._internal.results import counted
from ftroute._internal.switching import look_up
from ftroute_controller._drills.legs import PlannedLegs
from ftroute_controller._lab.pinger import Pair
from ftroute_controller._lab.streams import PROTOCOLS
from ftroute_controller._plan.blueprint import Blueprint

# In Mbit/s. One process sends and receives each of UDP's datagrams.
_USUAL_MBITS, _LEAST_MBITS = 10.0, 0.1
_MOST_MBITS = {"tcp": 10_000.0, "udp": 200.0}

# One process carries all of a flow's pairs. A TCP connection starts with a burst, and is polled.
_MOST_PAIRS = {"tcp": 50, "udp": 500}

Between = tuple[Node, Node] | Iterable[tuple[Node, Node]]


class FlowRequest(NamedTuple):
    protocol: str
    mbits: float | None


class FlowPlan(NamedTuple):
    protocol: str
    rates: Mapping[Pair, float | None]
    """In Mbit/s. None is as much as TCP can."""


def read_flows(flows: Iterable[str]) -> list[FlowRequest]:
    """From words such as "tcp" and "udp:50M"."""
    if isinstance(flows, str):
        raise ParameterError(f"flows must come as a list, not {flows!r}")
    requests = []
    for flow in flows:
        protocol, colon, text = str(flow).partition(":")
        look_up("protocol", protocol := protocol.lower(), PROTOCOLS)
        mbits = None
        if colon:
            rate, most = read_rate(text), _MOST_MBITS[protocol]
            mbits = 0 if rate is None else rate.amount / 1e6 if rate.has_unit else rate.amount
            if not _LEAST_MBITS <= mbits <= most:
                raise ParameterError(
                    f"a {protocol.upper()} flow's rate is from 100k to {most:g}M bits a second, "
                    f"as in {protocol}:20M; not {text!r}"
                )
        requests.append(FlowRequest(protocol, mbits))
    return requests


def pairs_between(blueprint: Blueprint, between: Any) -> list[Pair]:
    """One pair of hosts or several, by name. A host's own name may be a tuple."""
    numbers = {host.node: number for number, host in blueprint.hosts.items()}
    is_list = isinstance(between, Iterable) and not isinstance(between, str)
    items = list(between) if is_list else []
    is_several = items and all(
        isinstance(x, list) or (isinstance(x, tuple) and x not in numbers) for x in items
    )
    pairs = []
    for ends in items if is_several else [items]:
        if len(ends) != 2 or ends[0] == ends[1]:
            shown = ends if is_several else between
            raise ParameterError(f"a flow goes between two different hosts, not {shown!r}")
        for node in ends:
            if isinstance(node, list) or node not in numbers:
                raise ParameterError(f"a flow goes between two hosts, and {node!r} is not one")
        if (pair := (numbers[ends[0]], numbers[ends[1]])) in pairs:
            raise ParameterError(f"the pair {ends[0]!r} to {ends[1]!r} is named twice")
        pairs.append(pair)
    return pairs


def plan_between(request: FlowRequest, pairs: Sequence[Pair]) -> FlowPlan:
    """Each pair sends at the flow's rate."""
    protocol, mbits = request
    mbits = mbits or (_USUAL_MBITS if protocol == "udp" else None)
    if len(pairs) > _MOST_PAIRS[protocol] or (mbits or 0) * len(pairs) > _MOST_MBITS[protocol]:
        raise ParameterError(
            f"a {protocol.upper()} flow carries at most {_MOST_MBITS[protocol]:g} Mbit/s in all,"
            f" between at most {_MOST_PAIRS[protocol]} pairs; lower its rate, or name fewer than"
            f" {len(pairs)} pairs"
        )
    return FlowPlan(protocol, dict.fromkeys(pairs, mbits))


class Matrix:
    """A traffic matrix between the lab's hosts. A switch's demands go to its first host."""

    def __init__(
        self,
        network: Network,
        blueprint: Blueprint,
        demands: Demands | str,
        tell: Callable[[str], None],
    ) -> None:
        self._blueprint, self._tell = blueprint, tell
        self._unit: float | None = None
        if demands == "uniform":
            volumes = dict.fromkeys(permutations(blueprint.hosts, 2), 1.0)
        else:
            volumes = self._between_hosts(network, self._matrix(network, demands))
        island_of = blueprint.wiring.islands()
        home, legs = blueprint.switch_of, PlannedLegs(blueprint)
        self._volumes = {
            (u, v): volume
            for (u, v), volume in volumes.items()
            if island_of[home(u)] == island_of[home(v)]
            or all(island_of[start] == island_of[end] for start, end in legs.between((u, v)))
        }
        self._say_left_out(volumes, self._volumes, "between hosts that nothing joins")

    def _say_left_out(self, given: Mapping[Pair, float], kept: Collection[Pair], why: str) -> None:
        if not kept:
            raise ParameterError(f"all of the traffic is {why}")
        if left_out := [volume for pair, volume in given.items() if pair not in kept]:
            share = sum(left_out) / sum(given.values())
            self._tell(f"left out {counted(len(left_out), 'demand')} {why}: {share:.1%} by volume")

    def _matrix(self, network: Network, demands: Demands | str) -> Demands:
        about = network.graph.graph
        if demands == "topology":
            if fault := about.get("demands_fault"):
                raise TopologyError(f"{fault}. Mend it, or give --demands a file")
            if not (demands := about.get("demands") or {}):
                raise ParameterError("the topology has no traffic matrix of its own")
        if not isinstance(demands, Mapping):
            raise ParameterError(
                'demands is {(source, target): volume}, "uniform" or "topology", not'
                f" {demands!r:.60}; `load_demands` reads a file"
            )
        matrix = as_matrix(demands, about)
        if matrix.moment is not None:
            self._tell(f"flows follow the moment {matrix.moment!r}, of {len(matrix.moments):,}")
        self._unit = matrix.unit
        return matrix

    def _between_hosts(self, network: Network, demands: Demands) -> dict[Pair, float]:
        hosts, switches = self._blueprint.hosts, self._blueprint.wiring.nodes
        numbers = {switches[hosts[x].end.switch]: x for x in reversed(list(hosts))}
        numbers |= {host.node: number for number, host in hosts.items()}
        graph = Finder(nx.empty_graph([*network.nodes, *numbers])).indexed
        given = volumes_of(demands, graph, range(len(graph.nodes)))
        if not sum(given.values()) < 1e100:
            raise ParameterError("the demands must add up to less than 1e100")
        volumes: dict[Pair, float] = {}
        kept = set()
        for ends, volume in given.items():
            u, v = (numbers.get(graph.nodes[end]) for end in ends)
            if u and v and u != v:
                volumes[u, v] = volumes.get((u, v), 0) + volume
                kept.add(ends)
        self._say_left_out(given, kept, "without a host at each end")
        return volumes

    def plan(self, request: FlowRequest, rng: Random) -> FlowPlan:
        """The pairs share the flow's rate. By default that fills no link more than half."""
        protocol, volumes = request.protocol, self._volumes
        shaped = [x for each in self._blueprint.rates.values() for x in _both_ways(each) if x]
        mbits = request.mbits or min(_USUAL_MBITS, min(shaped, default=math.inf) / 2)
        scale = mbits / math.fsum(volumes.values())
        how = f"a volume of 1 is {scale * 1e3:,.4g} kbit/s"
        if self._unit:
            how = f"that is {scale * 1e6 / self._unit:.3g} times the matrix's own rates"
        self._tell(
            f"{counted(len(volumes), 'demand')} scaled to {mbits:g} Mbit/s of {protocol.upper()}"
            f" in all; {how}"
        )
        if len(volumes) > (most := _MOST_PAIRS[protocol]):
            volumes, _ = draw_by_volume(volumes, most, rng)
            self._tell(
                f"{protocol.upper()} runs between a sample of {most} of those pairs, drawn by"
                " volume and scaled up to the whole traffic"
            )
        # A share too small for a float would leave the flow with no rate at all.
        return FlowPlan(protocol, {x: max(scale * volumes[x], 1e-12) for x in sorted(volumes)})


def _both_ways(mbits: float | tuple[float, float]) -> tuple[float, ...]:
    return mbits if isinstance(mbits, tuple) else (mbits,)
