"""What `compare` found."""

from collections.abc import Iterator, Mapping
from typing import Any

from ftroute._arguments import look_up
from ftroute._drills.results import Drill, have_same_packets
from ftroute._drills.tables import comparison_table, difference_table
from ftroute._results.table import Table, Tabular, records_of
from ftroute._wording import sentences


class Comparison(Tabular, dict[str, Drill]):
    """The result of `compare`: a dict of each scheme's `Drill`.

    `to_frame` gives a row for each packet of each scheme.
    """

    def differences(self, baseline: str | None = None) -> dict[str, dict[str, Any]]:
        """Each other scheme's `Drill.difference` from one of them, by default the first.

        Returns
        -------
        A dict from the name of each scheme but the baseline to its differences.
        """
        base = next(iter(self.values())) if baseline is None else look_up("scheme", baseline, self)
        return {name: drill.difference(base) for name, drill in self.items() if drill is not base}

    def _records(self) -> Iterator[dict[str, Any]]:
        return (
            {"scheme": name, **row} for name, drill in self.items() for row in records_of(drill)
        )

    def _overview(self) -> list[Table]:
        return drill_tables(self, next(iter(self))) if self else []


def drill_tables(drills: Mapping[str, Drill], lead: str) -> list[Table]:
    """Their figures, and how those that sent the same packets as `lead` differ from it."""
    notices = dict.fromkeys(text for drill in drills.values() for text in drill.notices)
    summaries = {name: drill.summary() for name, drill in drills.items()}
    tables, base = [comparison_table(summaries, sentences(notices))], drills[lead]
    alike = {
        x: drill for x, drill in drills.items() if x != lead and have_same_packets(drill, base)
    }
    if alike:
        tables.append(
            difference_table(lead, {x: each.difference(base) for x, each in alike.items()})
        )
    return tables
