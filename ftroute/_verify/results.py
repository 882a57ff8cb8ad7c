"""What `verify` found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ftroute._graph.indexed import Link, Node
from ftroute._results.table import Table, Tabular, link_name, overview_of, table_of
from ftroute._verify.coverage import Coverage


@dataclass(frozen=True)
class Case:
    """One scenario. `network.route(case.source, case.target, case.failed)` replays it.

    With failed routers or groups, `failed` has all their links.
    """

    source: Node
    """The node that the packet starts from."""
    target: Node
    """The node that it is sent to."""
    failed: tuple[Link, ...]
    """The links that are down."""
    outcome: str
    """What became of the packet, as for `Walk.outcome`."""
    stretch: float | None
    """The cost of its walk divided by that of the best way left, if it was delivered."""
    max_header_bytes: int
    """The size of its largest header."""
    fault: str | None
    """Why the outcome is wrong, or None if it is right."""
    failed_nodes: tuple[Node, ...] = ()
    """The routers that are down, if routers are what fails."""
    failed_groups: tuple[str, ...] = ()
    """The shared-risk groups that are down, if groups are what fails."""


@dataclass(frozen=True)
class Verification(Tabular):
    """The result of `verify`. A scenario is one ordered pair with one set of failures.

    `to_frame` gives a row for each of its cases.
    """

    parameters: Mapping[str, Any]
    """All that is needed to repeat it, with ftroute's version."""
    pairs: int
    """How many ordered pairs of a source and a target were checked."""
    failure_sets: int
    """How many sets of failures there are, with the empty set."""
    scenarios: int
    """How many scenarios were covered. The search counts them, branch by branch, as it goes."""
    walks: int
    """How many packets had to be sent. One walk can stand for many scenarios."""
    delivered: int
    """In how many scenarios the packet was delivered."""
    unreachable: int
    """In how many the router said that there was no way."""
    gave_up: int
    """In how many it dropped the packet with no proof of that."""
    wrong: int
    """In how many the outcome was wrong. With 0, the router keeps its promise."""
    max_stretch: float | None
    """The greatest stretch of any delivered packet, or None if there was none."""
    max_header_bytes: int
    """The size of the largest header in any scenario."""
    worst_case: Case | None
    """A scenario with the greatest stretch."""
    largest_header_case: Case | None
    """A scenario with the largest header."""
    wrong_cases: tuple[Case, ...]
    """Up to 20 of the wrong scenarios, those with the fewest failures first."""
    coverage: Coverage | None = None
    """For "lfa", "ti-lfa", "ti-lfa-node" and "igp-labels", if at least one failure is checked."""

    def summary(self) -> dict[str, Any]:
        """The figures and cases as plain values, as `ftroute verify --json` prints them."""

        def unpacked(value: object) -> object:
            if isinstance(value, tuple):
                return [unpacked(case) for case in value]
            return dict(vars(value)) if isinstance(value, Case) else value

        figures = {name: unpacked(value) for name, value in vars(self).items()}
        del figures["parameters"], figures["coverage"]
        return figures | ({"coverage": self.coverage.summary()} if self.coverage else {})

    def _records(self) -> list[dict[str, Any]]:
        return [{"why": why, **vars(case)} for why, case in cases_of(self)]

    def _overview(self) -> list[Table]:
        cases = [
            record | {"failed": ", ".join(map(link_name, record["failed"]))}
            for record in self._records()
        ]
        tables = [table_of("Figures", [facts_of(self)]), table_of("Cases", cases)]
        return [*tables, *(overview_of(self.coverage) if self.coverage else ())]


def sets_checked(result: Verification) -> str:
    model = result.parameters["model"]
    what = "groups" if model.startswith("srlg") else model
    return f"every set of up to {result.parameters['failures']} failed {what}"


def facts_of(result: Verification) -> dict[str, object]:
    return {
        "pairs": result.pairs,
        "failure sets": result.failure_sets,
        "scenarios covered": result.scenarios,
        "walks needed": result.walks,
        "delivered": result.delivered,
        "unreachable": result.unreachable,
        "gave up": result.gave_up,
        "wrong": result.wrong,
        "worst stretch": result.max_stretch,
        "largest header, bytes": result.max_header_bytes,
    }


def cases_of(result: Verification) -> list[tuple[str, Case]]:
    """Its worst and wrong cases, each after the reason for reporting it."""
    worst = [("Worst stretch", result.worst_case), ("Largest header", result.largest_header_case)]
    wrong = [("Wrong", case) for case in result.wrong_cases]
    return [(why, case) for why, case in (*worst, *wrong) if case]
