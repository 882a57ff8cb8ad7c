"""The verdicts of several schemes on one window, and whether they pass as a check."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ftroute._impact.results import Impact
from ftroute._impact.verdict import SAFE, STATUSES, SafetyVerdict
from ftroute._planning.difference import Difference, summary_of_sides
from ftroute._results.table import Table, Tabular
from ftroute._wording import counted


@dataclass(frozen=True)
class Assessment(Tabular):
    """The result of `assess`. Each mapping goes by scheme. `to_frame` gives a row for each."""

    results: Mapping[str, Impact] = field(repr=False)
    """Each scheme's analysis of the network, after any change."""
    differences: Mapping[str, Difference] = field(default_factory=dict, repr=False)
    """What the change did under each scheme. Empty if there is no change."""
    changes: tuple[str, ...] = ()
    """What was done to each link that was named, in words."""
    notices: tuple[str, ...] = ()
    """What was guessed, sampled or left out."""

    @property
    def verdicts(self) -> dict[str, SafetyVerdict]:
        """Each scheme's verdict on the network, after any change."""
        return {name: result.verdict() for name, result in self.results.items()}

    @property
    def sentences(self) -> list[str]:
        """Each scheme's verdict, and then what any change did under each."""
        verdicts = [prefix_of(self) + verdict.sentence for verdict in self.verdicts.values()]
        return verdicts + [each.verdict.sentence for each in self.differences.values()]

    @property
    def passes(self) -> bool:
        """Whether it is safe under every scheme; or with a change, whether nothing got worse."""
        is_in_doubt = any(verdict.in_doubt for verdict in self.verdicts.values())
        return not (failed_checks(self) or is_in_doubt)

    def summary(self, most: int = 10) -> dict[str, Any]:
        """The figures, as `ftroute impact --json` prints them. The first scheme leads."""

        def of_side(results: Mapping[str, Impact]) -> dict[str, Any]:
            figures = {
                name: result.summary(most) | {"parameters": result.parameters}
                for name, result in results.items()
            }
            return figures.pop(next(iter(figures))) | {"beside": figures}

        figures = of_side(self.results)
        if self.differences:
            before = of_side({name: each.before for name, each in self.differences.items()})
            lead = next(iter(self.differences.values()))
            figures = summary_of_sides(lead, before, figures, most) | {"changes": self.changes}
        return figures | {"verdicts": dict(verdict_summaries(self)), "passes": self.passes}

    def _records(self) -> Iterator[dict[str, Any]]:
        for name, record in verdict_summaries(self):
            change = {f"change_{key}": x for key, x in record.pop("change", {}).items()}
            yield {"scheme": name, **record, **change}

    def _overview(self) -> list[Table]:
        return [Table("Verdict", [""], [[sentence] for sentence in self.sentences])]


def lead_result(assessment: Assessment) -> Impact:
    """The analysis under the first scheme."""
    return next(iter(assessment.results.values()))


def prefix_of(assessment: Assessment) -> str:
    """What stands before each verdict's sentence."""
    return "After the change: " if assessment.differences else ""


def failed_checks(assessment: Assessment) -> list[str]:
    """Why it does not pass, under each scheme where it does not."""
    if assessment.differences:
        worse = [name for name, each in assessment.differences.items() if each.verdict.got_worse]
        return [f"the check fails, as the change is worse under {name}" for name in worse]
    unsafe = [name for name, verdict in assessment.verdicts.items() if verdict.status != SAFE]
    return [f"the check fails under {name}" for name in unsafe]


def verdict_summaries(assessment: Assessment) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, verdict in assessment.verdicts.items():
        record: dict[str, Any] = {"status": verdict.status, "sentence": verdict.sentence}
        if assessment.differences:
            change = assessment.differences[name].verdict
            record["change"] = {"got_worse": change.got_worse, "sentence": change.sentence}
        yield name, record


def over_windows(windows: Mapping[str, Assessment]) -> dict[str, dict[str, str]]:
    """For each scheme, the "status" of the worst of several windows, and a "sentence" on all."""
    return {name: _over_windows(windows, name) for name in next(iter(windows.values())).results}


def _over_windows(windows: Mapping[str, Assessment], scheme: str) -> dict[str, str]:
    statuses = [each.verdicts[scheme].status for each in windows.values()]
    words = "safe", "safe unless more fails", "not safe"
    counts = [
        f"{count:,} {'is' if count == 1 else 'are'} {word}"
        for status, word in reversed(list(zip(STATUSES, words, strict=True)))
        if (count := statuses.count(status))
    ]
    sentence = f"Of {counted(len(windows), 'window')} under {scheme}, {', '.join(counts)}."
    changes = [x.differences[scheme].verdict for x in windows.values() if x.differences]
    if changes:
        worse = sum(change.got_worse for change in changes)
        sentence += f" That is after the change, which makes {worse or 'none'} of them worse."
    unchecked = {x: None for each in windows.values() for x in each.verdicts[scheme].unchecked}
    return {
        "status": max(statuses, key=STATUSES.index),
        "sentence": " ".join([sentence, *unchecked]),
    }
