"""Check every pair under every set of failed links, routers or groups, on the real switches."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from random import Random

from ftroute._arguments import Progress, whole_number
from ftroute._drills.promise import Promise
from ftroute._errors import LimitError, ParameterError, UnknownNodeError
from ftroute._failures.branching import Branching
from ftroute._failures.risks import Risks, RiskSet, subsets
from ftroute._graph.indexed import IndexedGraph, Node
from ftroute._network.repeating import TWO_WAYS, refuse
from ftroute._network.router import Router, Way, check_router, engine_of, parameters_of
from ftroute._rivals.repaired import RepairEngine
from ftroute._traffic.sampling import Pair
from ftroute._verify.coverage import find_coverage
from ftroute._verify.results import Case, Verification
from ftroute._verify.tally import Counting, Found, Tally
from ftroute._wording import roughly
from ftroute._workers.runner import Workers, shares_of

MAX_STEPS = 1_000_000_000
"""Forwarding decisions: some hours of one core."""

_MOST_FAILURES = 100
_TASK_STEPS = 30_000
_PROBES = 100
_FEWER_FAILURES = (3, 2, 1, 0)


def verify(
    network: Router,
    failures: int | None = None,
    *,
    model: str = "links",
    known: bool = False,
    sources: Iterable[Node] | None = None,
    targets: Iterable[Node] | None = None,
    limit: bool = True,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Find the exact worst case, and every wrong outcome, over all pairs and all failure sets.

    For LFA, TI-LFA and "igp-labels", the result also has their `Coverage`.

    Parameters
    ----------
    network
        From `build_network`, or any other `Router`. One of your own that is not a `LocalRouter`
        may look at any link, so it needs a walk for every set. One that draws at random or keeps
        state is refused.
    failures
        The most in a set; by default as many links as `drill` would draw, or one router or group.
        Past the router's promise, giving up is not wrong.
    model
        What fails: "links"; "nodes" for routers, but never a pair's own ends; or shared-risk groups
        by "srlg" or "srlg:ATTRIBUTE".
    known
        Tell each source the failures. Every set then needs a walk of its own, which is far slower.
    sources, targets
        Check only packets from and to these nodes.
    limit
        Refuse a check that is estimated to take hours.
    jobs
        How many processes to use, or None for one to a core. The results are the same for any.
    scheduler
        The address of a Dask scheduler to use instead. Its workers need this release of ftroute.
    progress
        Called with a description, the work done and the work in all.

    Returns
    -------
    A `Verification`, with the count of each outcome, the worst cases and some wrong ones.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> result = ftroute.verify(ftroute.build_network(nx.cycle_graph(5), f=2))
    >>> result.pairs, result.failure_sets, result.scenarios, result.wrong
    (20, 16, 320, 0)
    """
    check_router(network, "verify")
    engine = engine_of(network)
    if known and not engine.traits.can_be_told:
        raise ParameterError(f"verify cannot tell {network.name} its failures in advance")
    graph, workers = engine.graph, Workers(jobs, scheduler, [type(network)])
    risks = Risks(network, model)
    if failures is None:
        failures = engine.usual_failures if risks.kind == "links" else 1
    failures = whole_number("failures", failures, 0, _MOST_FAILURES)
    ends = _numbers(graph, sources), _numbers(graph, targets)
    check = _Check(Promise(network, known=known), risks, failures, *ends)
    walks, steps = check.estimate()
    if limit and steps > MAX_STEPS:
        raise LimitError(
            f"this would take about {roughly(walks)} walks and {roughly(steps)} forwarding steps,"
            f" over the limit of {MAX_STEPS:,}; check {_smaller_check(check)}, or give --no-limit"
        )
    tasks, total = shares_of(check.slots, check.slots * _TASK_STEPS // max(1, steps)), Tally()
    for done, tally in enumerate(workers.in_order(check, tasks), 1):
        total.merge(tally)
        if progress:
            progress(f"Checking about {roughly(walks)} walks", done, len(tasks))

    coverage = None
    if failures and isinstance(engine, RepairEngine):
        coverage = find_coverage(engine, *ends, workers, progress)

    parameters = parameters_of(network)
    for found in filter(None, (total.longest, total.largest, *total.examples)):
        check.insist_on_repeat(found.ends, found.down, found.outcome, found.links)
    for name, given, nodes in zip(("sources", "targets"), (sources, targets), ends, strict=True):
        parameters[name] = None if given is None else [graph.nodes[node] for node in nodes]
    return Verification(
        parameters=parameters | {"failures": failures, "model": model, "known": known},
        pairs=check.slots - len(set(ends[0]) & set(ends[1])),
        failure_sets=subsets(check.choices, failures),
        scenarios=total.outcomes.total(),
        walks=total.walks,
        delivered=total.outcomes["delivered"],
        unreachable=total.outcomes["unreachable"],
        gave_up=total.outcomes["gave-up"],
        wrong=total.wrong,
        max_stretch=total.longest.stretch if total.longest else None,
        max_header_bytes=total.largest.max_header_bytes if total.largest else 0,
        worst_case=check.case(total.longest) if total.longest else None,
        largest_header_case=check.case(total.largest) if total.largest else None,
        wrong_cases=tuple(check.case(found) for found in total.examples),
        coverage=coverage,
    )


def _smaller_check(check: _Check) -> str:
    """Options with which the check is within the limit, by the same estimate that refused it."""
    nodes, failures = check.promise.graph.nodes, check.failures
    sources, targets = check.sources, check.targets
    source = sources[0]
    target = next((node for node in reversed(targets) if node != source), source)
    one_source = [f"--source {shlex.quote(str(nodes[source]))}"] * (len(sources) > 1)
    one_target = [f"--target {shlex.quote(str(nodes[target]))}"] * (len(targets) > 1)
    choices = [
        ([], sources, targets),
        (one_source, [source], targets),
        (one_source + one_target, [source], [target]),
    ]
    fewer = [most for most in _FEWER_FAILURES if most < failures]
    # A check of no failure at all says little, so it comes last.
    tries = sorted(product(choices, (failures, *fewer)), key=lambda each: each[1] == 0)
    for (words, some, others), most in tries:
        words = [f"--failures {most}"] * (most < failures) + words
        smaller = replace(check, failures=most, sources=some, targets=others)
        if words and smaller.estimate()[1] <= MAX_STEPS:
            return f"only {' '.join(words)}"
    return "a smaller network"


@dataclass
class _Check:
    """The work of `verify`. Each (source, target) is a numbered slot, and a task is a range."""

    promise: Promise
    risks: Risks
    failures: int
    sources: list[int]
    targets: list[int]

    def __post_init__(self) -> None:
        risks, self._engine = self.risks, self.promise.engine
        self.slots = len(self.sources) * len(self.targets)
        self.choices = max(0, len(risks) - 2) if risks.kind == "nodes" else len(risks)
        """How many risks can fail for one pair."""
        self._most = min(self.failures, self.choices)
        self._ways = Branching(risks, self._way)
        self._counting = Counting(self.promise, risks, self._most)

    def __call__(self, slots: range) -> Tally:
        tally = Tally()
        for ends in map(self._pair, slots):
            if ends[0] != ends[1]:
                calm = self._ways.branch(ends)
                branches = self._ways.every(calm, self._most, self._spared(ends), last=self._most)
                self._counting.add(tally, ends, branches)
        return tally

    def _pair(self, slot: int) -> Pair:
        source, target = divmod(slot, len(self.targets))
        return self.sources[source], self.targets[target]

    def _spared(self, ends: Pair) -> frozenset[int]:
        return frozenset(self.risks.of_nodes(ends))

    def _way(
        self, ends: Pair, failed: Sequence[int], before: Way | None, is_leaf: bool
    ) -> tuple[Way, Iterable[int]]:
        way = self._engine.probe(ends, failed, before, self.promise.known, is_leaf)
        return way, way.needs

    def insist_on_repeat(self, ends: Pair, down: RiskSet, outcome: str, links: list[int]) -> None:
        """The engine repeats only some of its probes, and a case that is reported must replay."""
        if self._engine.traits.repeats:
            return
        if self._ways.branch(ends, down).result.course != (outcome, links):
            refuse(self._engine.router, TWO_WAYS)

    def estimate(self) -> tuple[int, int]:
        """The walks and the forwarding steps in all, from random descents."""
        rng, walks, steps = Random(0), 0, 0
        for _ in range(_PROBES):
            ends = self._pair(rng.randrange(self.slots))
            if ends[0] == ends[1]:
                continue
            calm = self._ways.branch(ends)
            for branch, alike in self._ways.descent(calm, self._most, rng, self._spared(ends)):
                way = branch.result
                walks += alike
                steps += alike * (1 + len(way.links) - way.hops_reused)
        return walks * self.slots // _PROBES, steps * self.slots // _PROBES

    def case(self, found: Found) -> Case:
        graph, risks, (source, target) = self._engine.graph, self.risks, found.ends
        return Case(
            graph.nodes[source],
            graph.nodes[target],
            tuple(graph.named(risks.links(found.down))),
            found.outcome,
            found.stretch,
            found.max_header_bytes,
            found.fault,
            failed_nodes=risks.named("nodes", found.down),
            failed_groups=risks.named("srlg", found.down),
        )


def _numbers(graph: IndexedGraph, nodes: Iterable[Node] | None) -> list[int]:
    if nodes is None:
        return graph.routers
    if isinstance(nodes, str) or not isinstance(nodes, Iterable):
        raise UnknownNodeError(f"sources and targets must come as lists, not {nodes!r}")
    if not (numbers := sorted(set(map(graph.node_number, nodes)))):
        raise ParameterError("sources and targets cannot be empty; None means every node")
    return numbers
