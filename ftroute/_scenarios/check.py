"""Hold what became of a scenario's packets against its expectations.

The packets may have gone through switches in this process or through a live network: either way
they arrive here as observations.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ftroute._graph.indexed import Node
from ftroute._results.table import Table, Tabular
from ftroute._scenarios.figures import (
    clock_figures,
    flow_figures,
    losses_by_failure,
    per_failure,
    total_figures,
)
from ftroute._scenarios.model import Expectation, Flow, Scenario, check_listable
from ftroute._scenarios.packets import Observation, PacketRun, runs_of, runs_sent
from ftroute._scenarios.tables import scenario_tables
from ftroute._tables.schemes import SCHEMES


@dataclass(frozen=True)
class Check:
    """Whether an expectation was met, and what was seen."""

    expectation: Expectation
    """What was expected."""
    met: bool
    """Whether it was met."""
    seen: str
    """What was seen, in words."""

    def summary(self) -> dict[str, Any]:
        """The check as plain data, with the expectation's value under "expected"."""
        wanted = self.expectation
        return {
            "flow": wanted.flow.name,
            "start": wanted.start,
            "stop": wanted.stop,
            "condition": wanted.condition,
            "expected": wanted.value,
            "seen": self.seen,
            "met": self.met,
        }


@dataclass(frozen=True)
class ScenarioResult(Tabular):
    """The result of `run_scenario`. `to_frame` gives a row for each packet."""

    scenario: Scenario
    """The scenario that was played."""
    observations: Mapping[str, Sequence[Observation]] = field(repr=False)
    """Each flow's packets, by the flow's name, in the order that they were sent."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """The scheme and the settings that it was played with."""
    notices: tuple[str, ...] = ()
    """What was guessed in reading the scenario, and where the scheme departs from real routers."""

    @cached_property
    def checks(self) -> list[Check]:
        """For each expectation, whether it was met."""
        is_own = self.parameters.get("scheme", "cover") in SCHEMES
        return [
            _check(wanted, self.observations.get(wanted.flow.name, ()), is_own)
            for wanted in self.scenario.expectations
        ]

    @property
    def passed(self) -> bool:
        """Whether every expectation was met and no packet's outcome was wrong."""
        runs = (run for packets in self.observations.values() for run in runs_of(packets))
        return all(check.met for check in self.checks) and not any(x.fault for x, _ in runs)

    @cached_property
    def losses_by_failure(self) -> list[int]:
        """For each of `scenario.drawn`, the packets that it cost although they had a way."""
        return losses_by_failure(self.scenario, map(runs_of, self.observations.values()))

    def summary(self) -> dict[str, Any]:
        """The figures, as `ftroute scenario --json` prints them. A live run has no "totals"."""
        is_simulated, flows = "spf" in self.parameters, {}
        for flow, runs in flow_runs(self):
            flows[flow.name] = flow_figures(flow, runs)
            if is_simulated:
                flows[flow.name] |= clock_figures(flow, runs)
        summary = {
            "title": self.scenario.title,
            "passed": self.passed,
            "missed": sum(not check.met for check in self.checks),
            "flows": flows,
            "expectations": [check.summary() for check in self.checks],
            "parameters": dict(self.parameters),
            "notices": list(self.notices),
        }
        if is_simulated:
            totals = total_figures(list(flows.values()))
            if drawn := self.scenario.drawn:
                totals |= {"drawn_failures": len(drawn), **per_failure(self.losses_by_failure)}
            summary["totals"] = totals
        return summary

    def _records(self) -> Iterator[dict[str, Any]]:
        check_listable(self.scenario, "to list one by one")
        for flow in self.scenario.flows:
            for number, packet in enumerate(self.observations.get(flow.name, ())):
                yield {
                    "flow": flow.name,
                    "packet": number,
                    "source": flow.source,
                    "target": flow.target,
                    "sent": packet.sent,
                    "outcome": packet.outcome,
                    "latency": packet.latency,
                    "stretch": packet.stretch,
                    "max_header_bytes": packet.max_header_bytes,
                    "fault": packet.fault,
                    "path": list(packet.path),
                    "cause": packet.cause,
                }

    def _overview(self) -> list[Table]:
        return scenario_tables(self.scenario, self.summary())


def flow_runs(result: ScenarioResult) -> Iterator[tuple[Flow, Sequence[PacketRun]]]:
    return ((x, runs_of(result.observations.get(x.name, ()))) for x in result.scenario.flows)


_FIGURES = {
    "min_delivered": ("delivered", "{:,} delivered"),
    "max_lost": ("lost", "{:,} lost"),
    "max_outage": ("outage", "{:g} s"),
    "max_stretch": ("max_stretch", "stretch {:.4g}"),
    "max_header_bytes": ("max_header_bytes", "{:,} bytes"),
}
_PATH_RULES: dict[str, Callable[[Sequence[Node], tuple[Node, ...]], bool]] = {
    "path": lambda path, nodes: tuple(path) == nodes,
    "via": lambda path, nodes: set(path).issuperset(nodes),
    "avoid": lambda path, nodes: set(path).isdisjoint(nodes),
}


def _check(wanted: Expectation, observed: Sequence[Observation], is_own: bool) -> Check:
    """An expectation with no packet to hold it against is missed.

    Only a switch of ftroute's own tells the source that it gave up. Any other just loses a packet.
    """
    runs, condition = runs_sent(observed, wanted.start, wanted.stop), wanted.condition
    if not runs:
        return Check(wanted, False, "no packet was sent")
    if condition == "outcome":
        counts: Counter[str] = Counter()
        for packet, size in runs:
            counts[packet.outcome] += size
        seen = ", ".join(f"{count:,} {outcome}" for outcome, count in counts.most_common())
        return Check(wanted, set(counts) == {wanted.value}, seen)
    if condition in _FIGURES:
        (name, wording), figures = _FIGURES[condition], flow_figures(wanted.flow, runs)
        if condition == "max_lost" and figures["gave_up"] and not is_own:
            figures[name] += figures["gave_up"]
            wording += " or given up"
        if (value := figures[name]) is not None:
            met = value >= wanted.value if condition == "min_delivered" else value <= wanted.value
            return Check(wanted, met, wording.format(value))
    elif delivered := [run for run in runs if run.packet.outcome == "delivered"]:
        for packet, _ in delivered:
            if not _PATH_RULES[condition](packet.path, wanted.value):
                path = ", ".join(map(str, packet.path))
                return Check(wanted, False, f"at {packet.sent:g} s: {path}")
        return Check(wanted, True, f"all {sum(size for _, size in delivered):,} delivered")
    return Check(wanted, False, "no packet was delivered")
