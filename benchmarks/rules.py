"""Turn off each rule of the switch and of the build in turn, and show what it buys.

python benchmarks/rules.py [RULE ...] [TOPOLOGY ...]      # by default all, on the usual networks

The same packets are sent with each rule on and off. Nothing is timed, so the results are the same
on any machine. tests/walks uses the same list of rules.
"""

import math
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache, partial
from statistics import fmean
from typing import Any, NamedTuple
from unittest import mock

import networkx as nx
import numpy as np
from measure import print_table

import ftroute
from ftroute import _kernel
from ftroute._results.intervals import ratio_interval
from ftroute._switch import presuming, switch
from ftroute._switch.steering import Steering
from ftroute._tables import layout
from ftroute._tables.schemes import SCHEMES
from ftroute._trees import cover
from ftroute._trees.cluster import Cluster
from ftroute._tuning import build as build_tuning
from ftroute._tuning import switch as switch_tuning

PACKETS = 2000
BY_HOPS = " by hops"
NETWORKS = (
    "caida/2024-08/5650",
    "caida/2024-08/7018",
    "backbone/eastern",
    "sndlib/germany50",
    "sndlib/pioro40",
    "topozoo/Dfn",
    "sndlib/germany50" + BY_HOPS,
    "topozoo/TataNld" + BY_HOPS,
    "sndlib/nobel-eu",
    "fattree:8",
)
FAILURES = {
    "1 link": (1, "path-hitting"),
    "3 links": (3, "path-hitting"),
    "6 links": (6, "path-hitting"),
    "1 router": (1, "nodes"),
    "2 routers": (2, "nodes"),
}
WITH_A_SET = "a set and a link"
MEASURES = ("stretch", "delivery", "header", "tables")


class Rule(NamedTuple):
    off: AbstractContextManager[Any]
    rebuilds: bool = False
    settings: tuple[tuple[str, Any], ...] = ()
    """Those of a build in which the rule applies, if the defaults are not."""
    workloads: tuple[str, ...] = tuple(FAILURES)


def of_switch(**constants: Any) -> Rule:
    return Rule(mock.patch.multiple(switch_tuning, **constants))


def of_build(**constants: Any) -> Rule:
    return Rule(mock.patch.multiple(build_tuning, **constants), rebuilds=True)


def returning(owner: object, name: str, value: object) -> AbstractContextManager[Any]:
    return mock.patch.object(owner, name, mock.Mock(return_value=value))


def wrapped(owner: object, name: str, wrapper: Callable[..., Any]) -> AbstractContextManager[Any]:
    """`wrapper` gets the real function, and then its arguments."""
    real = getattr(owner, name)
    return mock.patch.object(owner, name, lambda *given, **named: wrapper(real, *given, **named))


def with_hints(count: int) -> Rule:
    return Rule(mock.patch.dict(SCHEMES, cover=replace(SCHEMES["cover"], hints=count)), True)


def without_label_above() -> AbstractContextManager[Any]:
    def blanked(real: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *given: real(*given[:5], b"", *given[6:])

    return mock.patch.multiple(_kernel, plan=blanked(_kernel.plan), bypass=blanked(_kernel.bypass))


def without_referrals(real: Callable[..., _kernel.Bypass], *given: Any) -> _kernel.Bypass:
    bypass = real(*given)
    if bypass.kind == _kernel.BypassKind.TO_KEEPER:
        bypass.kind, bypass.crossings = _kernel.BypassKind.NONE, ()
    return bypass


def without_slack(real: Callable[..., Any], *given: Any, **named: Any) -> Any:
    return replace(real(*given, **named), has_slack=False)


def without_shortcuts(real: Callable[..., Any], *given: Any, **named: Any) -> Any:
    return real(*given, **named | {"shortcuts": False})


def without_detours(real: Callable[..., Any], tree: Any, *given: Any, **named: Any) -> Any:
    """No detour crosses a hub's links, so every node is passed off as one."""
    return real(tree, *given, **named | {"hubs": np.arange(len(tree.nodes), dtype=np.int32)})


def on_set(rule: Rule) -> Rule:
    return rule._replace(workloads=(WITH_A_SET,))


def built_with(rule: Rule, **settings: Any) -> Rule:
    return rule._replace(settings=tuple(settings.items()))


RULES = {
    # The switch's.
    "root near the target": of_switch(TARGET_DEPTH_WEIGHT=0),
    "shortcuts": Rule(wrapped(layout, "find_rows", without_shortcuts), rebuilds=True),
    "skipping steps": Rule(returning(Steering, "_skip_steps", None)),
    "hints from above": Rule(without_label_above()),
    "presuming at the second link": Rule(
        wrapped(presuming, "should_presume", lambda real, *given: real(*given[:-1], again=False))
    ),
    "protecting nodes": Rule(returning(presuming, "starts_protecting_nodes", False)),
    "protecting nodes within f": built_with(of_switch(LABELS_BEFORE_PROTECTING_NODES=99), f=8),
    "changing tree": Rule(returning(presuming, "may_change_tree", False)),
    "slack": Rule(wrapped(switch, "choose", without_slack)),
    "going to a keeper": Rule(wrapped(_kernel, "bypass", without_referrals)),
    "heading for the node": Rule(returning(presuming, "_presumed_node_beyond", None)),
    "presuming several nodes": of_switch(MOST_PRESUMED=1),
    "carrying escape links": of_switch(MOST_LINKS_CARRIED=0),
    "labels past f + 3": of_build(MOST_LABELS=0),
    "giving up on one node": Rule(returning(presuming, "has_tried_enough_links", False)),
    "even costs": of_build(MOST_HOPS_ROUND=-1),
    "even costs: avoiding the suspect": of_switch(ABOUT_A_LINK=-math.inf),
    "even costs: looser with a hub": of_build(EVEN_SPREAD_WITH_HUB=build_tuning.EVEN_SPREAD),
    "even costs: only with a short way round": of_build(MOST_HOPS_ROUND=math.inf),
    "a set's labels": on_set(of_switch(SET_LABEL_BYTES=0)),
    "spare fragments": on_set(of_switch(SPARE_FRAGMENTS=0)),
    # The build's.
    "landmarks": of_build(LANDMARKS=0, LANDMARKS_IF_LARGE=0),
    "fewer landmarks if small": of_build(LANDMARKS_SQUARED_PER_NODE=100),
    "more landmarks if large": of_build(LARGE_NETWORK=math.inf),
    "a central root": of_build(CENTRE_SWEEPS=0),
    "greedy clusters": Rule(returning(cover, "_integer_root", 0), rebuilds=True),
    "pruning clusters": of_build(PRUNED_FROM=math.inf),
    "merging equal trees": Rule(returning(Cluster, "is_same_tree", False), rebuilds=True),
    "hints": with_hints(0),
    "a third hint": with_hints(2),
    "dropping the third hint": of_build(
        LAST_HINT_RATIO=0, LAST_HINT_SAVING=-math.inf, LAST_HINT_SUBTREE=math.inf
    ),
    "hints by shortest cycle": of_build(CYCLE_HINT_SHARE=0),
    "detours in labels": Rule(wrapped(layout, "label_tree", without_detours), rebuilds=True),
    "small escape trees whole": of_build(MOST_SHARED_WHOLE=0),
    "spare escape links": of_build(SPARE_ESCAPE_LINKS=0),
    "copies of a keeper": of_build(KEEPER_COPIES=0),
    "a hint in the listed tree": on_set(of_build(HINTS_IN_LISTED_TREE=0)),
    "near holders": built_with(of_build(ABOUT_AS_NEAR=1e30), scheme="balanced"),
    "balancing only large tables": built_with(
        of_build(BALANCED_TABLE_RATIO=math.inf), scheme="balanced"
    ),
}


class Case(NamedTuple):
    source: Any
    target: Any
    failed: tuple[Any, ...]
    forbidden: tuple[Any, ...]
    shortest: float


class Gain(NamedTuple):
    """In percent, how much worse one measure is without a rule, and its 95% margin."""

    rule: str
    network: str
    workload: str
    measure: str
    percent: float
    margin: float = 0


def draw(network: ftroute.Network, workload: str) -> list[Case]:
    """A set is two routers of the shortest path, and its link is the middle one of the walk."""
    count, model = FAILURES["2 routers" if workload == WITH_A_SET else workload]
    packets = ftroute.drill(network, count, PACKETS, model=model).packets
    if workload != WITH_A_SET:
        return [Case(x.source, x.target, x.failed, (), x.shortest) for x in packets]
    cases = []
    for x in packets:
        if links := network.route(x.source, x.target, forbidden=x.failed).links:
            failed = (links[len(links) // 2],)
            shortest = network.route(x.source, x.target, failed, forbidden=x.failed).shortest
            cases.append(Case(x.source, x.target, failed, x.failed, shortest))
    return cases


def send(network: ftroute.Network, cases: list[Case]) -> dict[str, np.ndarray]:
    """Each packet's figures. Its stretch is 0 unless it is delivered."""
    rows = []
    for source, target, failed, forbidden, shortest in cases:
        trace = network.route(source, target, failed, forbidden=forbidden)
        is_delivered = trace.outcome == "delivered"
        stretch = trace.cost / shortest if is_delivered and shortest else 0
        rows.append((stretch, is_delivered, trace.max_header_bytes))
    return dict(zip(MEASURES, np.array(rows, float).T, strict=False))


def compare(on: dict[str, np.ndarray], off: dict[str, np.ndarray]) -> Iterator[tuple[Any, ...]]:
    """Each measure's gain and margin. Stretch is of the packets that arrive both times."""
    in_both = (on["stretch"] > 0) & (off["stretch"] > 0)
    for measure, sign in (("stretch", 1), ("delivery", -1), ("header", 1)):
        counted = in_both if measure == "stretch" else slice(None)
        without, usual = off[measure][counted], on[measure][counted]
        interval = ratio_interval(without.tolist(), usual.tolist())
        margin = interval.high - interval.value if interval else 0
        yield measure, 100 * sign * (without.sum() / usual.sum() - 1), 100 * margin


def tables_of(network: ftroute.Network) -> list[bytes]:
    return [network.table(node) for node in network.nodes]


def gains_on(name: str, titles: list[str]) -> list[Gain]:
    weight = "hops" if name.endswith(BY_HOPS) else None
    graph: nx.MultiGraph = ftroute.load_topology(name.removesuffix(BY_HOPS), weight=weight)
    built = cache(lambda settings: ftroute.build_network(graph, **dict(settings)))
    cases = cache(lambda workload: draw(built(()), workload))
    usual = cache(lambda settings, workload: send(built(settings), cases(workload)))
    gains = []
    for title in titles:
        rule = RULES[title]
        network = built(rule.settings)
        on = {workload: usual(rule.settings, workload) for workload in rule.workloads}
        with rule.off:
            other = (
                ftroute.build_network(graph, **dict(rule.settings)) if rule.rebuilds else network
            )
            if rule.rebuilds and tables_of(other) == tables_of(network):
                continue
            off = {workload: send(other, cases(workload)) for workload in rule.workloads}
        found = [Gain(title, name, x, *gain) for x in on for gain in compare(on[x], off[x])]
        growth = sum(other.table_sizes()) / sum(network.table_sizes()) - 1
        found.append(Gain(title, name, "", "tables", 100 * growth))
        if any(gain.percent for gain in found):
            gains += found
    return gains


def figure(percent: float) -> str:
    return f"{round(percent, 1) + 0:.1f}".replace("-", "\N{MINUS SIGN}")


def summary(title: str, gains: list[Gain]) -> list[object]:
    """The best case is the surest gain: the largest after its margin is taken off."""
    own = [gain for gain in gains if gain.rule == title]
    if not own:
        return [title, 0, *[""] * (len(MEASURES) + 1)]
    means = [fmean(x.percent for x in own if x.measure == measure) for measure in MEASURES]
    best = max(own, key=lambda gain: (max(0, gain.percent - gain.margin), gain.percent))
    margin = f" ± {best.margin:.1f}" if best.margin else ""
    where = ", ".join(filter(None, (best.network.rpartition("/")[2], best.workload)))
    best_case = f"{best.measure} {figure(best.percent)}{margin} ({where})"
    return [title, len({x.network for x in own}), *map(figure, means), best_case]


def stretch_by_workload(title: str, gains: list[Gain]) -> Iterator[list[object]]:
    own = [x for x in gains if (x.rule, x.measure) == (title, "stretch")]
    for name in dict.fromkeys(x.network for x in own):
        yield [name, *(f"{figure(x.percent)} ± {x.margin:.1f}" for x in own if x.network == name)]


if __name__ == "__main__":
    titles = [word for word in sys.argv[1:] if word in RULES] or list(RULES)
    names = [word for word in sys.argv[1:] if word not in RULES] or NETWORKS
    with ProcessPoolExecutor() as pool:
        gains = [x for some in pool.map(partial(gains_on, titles=titles), names) for x in some]
    columns = ("rule", "networks", *MEASURES, "best case")
    print_table(columns, (summary(title, gains) for title in titles))
    for title in ("even costs", "slack"):
        if rows := list(stretch_by_workload(title, gains)):
            print_table((f"{title}: stretch", *FAILURES), rows)
