"""All that a live drill chooses before any lab starts. None of it depends on the method."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import islice, permutations
from random import Random
from typing import Any

from ftroute import Network, ParameterError
from ftroute._internal.networks import Demands, LinkName, Node, failure_model, numbered
from ftroute._internal.switching import look_up, whole_number
from ftroute_controller._drills.failures import (
    KINDS,
    Failure,
    draw_cables,
    draw_switches,
    named_failures,
    walk,
)
from ftroute_controller._drills.traffic import (
    Between,
    FlowPlan,
    Matrix,
    pairs_between,
    plan_between,
    read_flows,
)
from ftroute_controller._drills.watching import CANDIDATES, Watch, Watcher
from ftroute_controller._lab.launch import blueprint_for
from ftroute_controller._lab.pinger import Pair
from ftroute_controller._plan.blueprint import Blueprint
from ftroute_controller._plan.rates import LinkRate

_MOST_REPEATS = 1000


@dataclass(frozen=True)
class DrillPlan:
    blueprint: Blueprint
    parameters: dict[str, Any]
    watches: list[Watch]
    """The failures in their order, each with the pair that times it."""
    pairs: list[Pair]
    """Those to ping before, under and after the failures."""
    flows: list[FlowPlan]
    repeat: int
    notices: list[str]

    @property
    def failures(self) -> list[Failure]:
        return [watch.failure for watch in self.watches]


def plan_drill(
    network: Network,
    failures: int | None = None,
    *,
    kind: str = "carrier",
    model: str = "path-hitting",
    failed: Iterable[LinkName] = (),
    failed_nodes: Iterable[Node] = (),
    pairs: int | None = None,
    flows: Iterable[str] = (),
    between: Between | None = None,
    demands: Demands | str | None = None,
    repeat: int = 1,
    link_rate: LinkRate = None,
    delay: str | None = None,
    topo: Any = None,
    seed: int = 0,
    reconverges: bool = False,
) -> DrillPlan:
    """The arguments are those of `live_drill`."""
    look_up("kind of failure", kind, KINDS)
    repeat = whole_number("repeat", repeat, 1, _MOST_REPEATS)
    requests = read_flows(flows) or read_flows([] if demands is None else ["udp"])
    if between is not None and demands is not None:
        raise ParameterError("the demands say which hosts the flows go between; leave one out")
    if between is not None and not requests:
        raise ParameterError("the two hosts are for flows, and none is asked for")
    blueprint = blueprint_for(network, topo, link_rate, delay)
    wiring, rng = blueprint.wiring, Random(whole_number("seed", seed))
    order = [(u, v) for u, v in permutations(blueprint.hosts, 2)]
    rng.shuffle(order)
    homes = (tuple(map(blueprint.switch_of, pair)) for pair in order)
    apart = list(islice(((u, v) for u, v in homes if u != v), CANDIDATES))

    fabric = wiring.network
    model_for, usual_count = failure_model(model, numbered(fabric), fabric.graph, fabric.f)
    chosen = named_failures(network, wiring, kind, failed, failed_nodes)
    if failures is None:
        failures = 0 if chosen else 1 if kind == "switch" else usual_count
    if whole_number("failures", failures) and apart:
        if kind == "switch":
            chosen += draw_switches(wiring, rng, apart[0], failures)
        else:
            draw = model_for(partial(walk, fabric))
            chosen += [Failure(kind, (x,)) for x in draw_cables(wiring, draw, rng, apart, failures)]
    chosen, notices = list(dict.fromkeys(chosen)), []
    if len(chosen) < failures:
        notices.append(
            f"only {len(chosen)} of the {failures} failures could be drawn on this topology"
        )
    pinged = sorted(order if pairs is None else order[: whole_number("pairs", pairs, 1)])

    watcher, flow_plans = Watcher(blueprint, chosen, order), []
    if requests and not order:
        raise ParameterError("a flow needs two hosts, and the lab has fewer")
    if demands is not None:
        matrix = Matrix(network, blueprint, demands, notices.append)
        flow_plans = [matrix.plan(request, rng) for request in requests]
    elif requests:
        ends = [watcher.most_exposed()] if between is None else pairs_between(blueprint, between)
        flow_plans = [plan_between(request, ends) for request in requests]

    delays = [round(1000 * seconds, 6) for seconds in blueprint.delays.values()]
    parameters = {
        "link_rate": link_rate,
        "delay": delay,
        "link_delays_ms": [min(delays), max(delays)] if delays else None,
        "kind": kind,
        "model": model if failures and kind != "switch" else None,
        "failures": len(chosen),
        "repeat": repeat,
        "drill_seed": seed,
    }
    watches = watcher.watches(reconverges)
    return DrillPlan(blueprint, parameters, watches, pinged, flow_plans, repeat, notices)
