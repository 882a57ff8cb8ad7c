"""What `verify` found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ftroute._graph.indexed import Link, Node
from ftroute._results.table import Table, Tabular, link_name, table_of


@dataclass(frozen=True)
class Case:
    """One scenario. `network.route(case.source, case.target, case.failed)` replays it.

    With failed routers or groups, `failed` has all their links.
    """

    source: Node
    target: Node
    failed: tuple[Link, ...]
    outcome: str
    stretch: float | None
    max_header_bytes: int
    fault: str | None
    """Why the outcome is wrong, or None if it is right."""
    failed_nodes: tuple[Node, ...] = ()
    failed_groups: tuple[str, ...] = ()


@dataclass(frozen=True)
class Verification(Tabular):
    """The result of `verify`. A scenario is one ordered pair with one set of failures.

    `to_frame` gives a row for each of its cases.
    """

    parameters: Mapping[str, Any]
    pairs: int
    failure_sets: int
    scenarios: int
    """How many the branches covered, added up branch by branch."""
    walks: int
    """How many packets it took."""
    delivered: int
    unreachable: int
    gave_up: int
    wrong: int
    max_stretch: float | None
    max_header_bytes: int
    worst_case: Case | None
    """A scenario with the greatest stretch."""
    largest_header_case: Case | None
    wrong_cases: tuple[Case, ...]
    """Up to 20, those with the fewest failures first."""

    def summary(self) -> dict[str, Any]:
        """The figures and cases as plain values, as `ftroute verify --json` prints them."""

        def unpacked(value: object) -> object:
            if isinstance(value, tuple):
                return [unpacked(case) for case in value]
            return dict(vars(value)) if isinstance(value, Case) else value

        return {name: unpacked(value) for name, value in vars(self).items() if name != "parameters"}

    def _subject(self) -> str:
        model = self.parameters["model"]
        what = "groups" if model.startswith("srlg") else model
        return f"every set of up to {self.parameters['failures']} failed {what}"

    def _facts(self) -> dict[str, object]:
        return {
            "pairs": self.pairs,
            "failure sets": self.failure_sets,
            "scenarios covered": self.scenarios,
            "walks needed": self.walks,
            "delivered": self.delivered,
            "unreachable": self.unreachable,
            "gave up": self.gave_up,
            "wrong": self.wrong,
            "worst stretch": self.max_stretch,
            "largest header, bytes": self.max_header_bytes,
        }

    def _cases(self) -> list[tuple[str, Case]]:
        """Each with why it is reported."""
        worst = [("Worst stretch", self.worst_case), ("Largest header", self.largest_header_case)]
        wrong = [("Wrong", case) for case in self.wrong_cases]
        return [(why, case) for why, case in (*worst, *wrong) if case]

    def _records(self) -> list[dict[str, Any]]:
        return [{"why": why, **vars(case)} for why, case in self._cases()]

    def _overview(self) -> list[Table]:
        cases = [
            record | {"failed": ", ".join(map(link_name, record["failed"]))}
            for record in self._records()
        ]
        return [table_of("Figures", [self._facts()]), table_of("Cases", cases)]
