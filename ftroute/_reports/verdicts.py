"""How an assessment's verdicts are laid out, for the terminal, a report and the map."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ftroute._impact.verdict import SAFE_UNLESS, Hazard
from ftroute._impact.wording import set_name
from ftroute._planning.assessment import Assessment, lead_result, prefix_of
from ftroute._planning.outcome import is_failed
from ftroute._reports import markup
from ftroute._reports.impact_tables import SetTable
from ftroute._results.table import Table, as_html
from ftroute._wording import listed


def hurt_sentences(assessment: Assessment) -> list[str]:
    """Sentences on who is hurt. One that holds under only some schemes starts with their names."""
    schemes = defaultdict(list)
    for name, verdict in assessment.verdicts.items():
        for sentence in verdict.hurt.sentences:
            schemes[sentence].append(name)
    return [
        sentence if len(names) == len(assessment.results) else f"{listed(names)}: {sentence}"
        for sentence, names in schemes.items()
    ]


def hazard_tables(assessment: Assessment, most: int, has_window: bool) -> list[SetTable]:
    """Tables of the failure sets that break a limit or got worse. Empty ones are left out."""
    tables = [
        _hazards(f"Worse after the change, under {name}", each.verdict.hazards, most, True)
        for name, each in assessment.differences.items()
    ]
    title = f"What must not {'also ' * has_window}fail"
    tables += [
        _hazards(f"{title}, under {name}", x.hazards, most, has_window)
        for name, x in assessment.verdicts.items()
    ]
    return [each for each in tables if each.sets]


def _hazards(title: str, hazards: Sequence[Hazard], most: int, has_origins: bool) -> SetTable:
    rows = [[set_name(x.failed), *[x.origin] * has_origins, x.fault] for x in hazards[:most]]
    title += f" ({most:,} of {len(hazards):,})" * (len(hazards) > most)
    table = Table(title, ["failed", *["risk"] * has_origins, "what it does"], rows)
    return SetTable(table, [x.failed for x in hazards[:most]])


def windows_table(windows: Mapping[str, Assessment]) -> Table:
    """A row for each maintenance window, with its verdict in brief under each scheme."""

    def in_brief(assessment: Assessment, scheme: str) -> str:
        verdict = assessment.verdicts[scheme]
        words = verdict.status.capitalize()
        if verdict.brief:
            words += f"{' ' if verdict.status == SAFE_UNLESS else ': '}{verdict.brief}"
        change = assessment.differences.get(scheme)
        return words + "; worse after" * bool(change and change.verdict.got_worse)

    schemes = list(next(iter(windows.values())).results)
    rows = [[name, *(in_brief(each, x) for x in schemes)] for name, each in windows.items()]
    return Table("", ["window", *schemes], rows)


def verdict_html(assessment: Assessment, note: str) -> str:
    """The page's section of verdicts. `note` is printed after the limits."""
    parts: list[str] = []
    for name, verdict in assessment.verdicts.items():
        kind = "failed" if is_failed(assessment, name) else verdict.status.replace(" ", "-")
        start = prefix_of(assessment)
        if kind == "failed" and verdict.status == SAFE_UNLESS:
            start = f"The check fails. {start}"
        first = "" if parts else ' id="verdict"'
        sentence = f"<span{first}>{_text(verdict.sentence)}</span>"
        parts.append(f'<p class="verdict {kind}">{start}{sentence}</p>')
        if change := assessment.differences.get(name):
            kind = "failed" if change.verdict.got_worse else "safe"
            parts.append(_sentence(change.verdict.sentence, kind))
    parts += [_sentence(sentence, "hurt") for sentence in hurt_sentences(assessment)]
    limits = f"The limits: {lead_result(assessment).verdict().limits}. {note}".strip()
    return markup.section("Verdict", limits, "".join(parts))


def _sentence(text: str, kind: str) -> str:
    return f'<p class="verdict {kind}">{_text(text)}</p>'


def _text(text: str) -> str:
    return markup.isolated(as_html(text))
