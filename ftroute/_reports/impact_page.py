"""The report of an impact analysis, and its file of sets."""

import os
from collections.abc import Mapping
from datetime import datetime

from ftroute._files import write_atomically
from ftroute._impact.model import members_of
from ftroute._impact.results import Impact, fullest, model_of
from ftroute._planning.assessment import Assessment, lead_result
from ftroute._reports import markup
from ftroute._reports.comparing import schemes_section
from ftroute._reports.content import Content
from ftroute._reports.impact_changes import before_and_after, shift_tables, what_changed
from ftroute._reports.impact_tables import SetTable, headlines, ranking_tables
from ftroute._reports.openings import impact_opening
from ftroute._reports.verdicts import hazard_tables, verdict_html
from ftroute._results.cells import to_bytes, to_csv
from ftroute._results.table import answer_first
from ftroute._wording import sentences

_SETS, _LINKS = 10, 40
_ROOM_FOR_CHANGES = 2_000
_FORMAT_VERSION = 1
_ANSWERS = ("worst", "lost", "utilization", "load", "what it does", "traffic cut off")


def assessment_tables(assessment: Assessment, most: int, most_links: int) -> list[SetTable]:
    """Every table of an assessment. Those about a change or a maintenance window come first."""
    changes, has_window = assessment.differences, bool(model_of(lead_result(assessment)).window)
    hazards = hazard_tables(assessment, most, has_window)
    rankings = ranking_tables(assessment.results, most, most_links)
    if not changes:
        return hazards + rankings if has_window else rankings + hazards
    sides = what_changed(next(iter(changes.values())), _ROOM_FOR_CHANGES), before_and_after(changes)
    return [*map(SetTable, sides), *hazards, *map(SetTable, shift_tables(changes, most)), *rankings]


def impact_content(assessment: Assessment) -> Content:
    (name, lead), changes = next(iter(assessment.results.items())), assessment.differences
    views, sides = dict(assessment.results), [lead]
    if changes:
        sides = [changes[name].before, lead]
        views = {
            f"{scheme}, {when}": result
            for scheme, change in changes.items()
            for when, result in (("after", change.after), ("before", change.before))
        }
    shown = {members_of(x): x for x in (fullest(lead), lead.calm)}
    sections = []
    for table, sets in assessment_tables(assessment, _SETS, _LINKS):
        shown |= {members_of(each): each for each in sets}
        places = {members: place * len(views) for place, members in enumerate(shown)}
        shows = [places[members_of(each)] for each in sets]
        sections.append(markup.table(answer_first(table, *_ANSWERS), "load", shows))
    notices = assessment.notices or lead.notices
    sections += [markup.section("Notices", sentences(notices), "")] * bool(notices)
    runs = {scheme: result.parameters for scheme, result in assessment.results.items()}
    sections += [schemes_section(runs)] if len(runs) > 2 else []
    today = datetime.now().astimezone()
    opening = [verdict_html(assessment, f"Judged on {today:%Y-%m-%d at %H:%M %Z}.")]
    opening += [sections.pop(0)] if changes else []
    model = model_of(lead)
    in_view = {view: model.risks.matcher(model_of(x).risks) for view, x in views.items()}
    return Content(
        runs=runs,
        lead=name,
        summary=impact_opening(assessment),
        banner=[(f"{what}, {name}", x) for what, (x,) in headlines({name: lead}).items()],
        sections=sections,
        title=" against ".join(dict.fromkeys(map(_title, sides))),
        opening=opening,
        loads=[
            (view, result, model_of(result).impact(in_view[view](model.numbers(failed))))
            for failed in shown.values()
            for view, result in views.items()
        ],
        changes=changes[name].topology_changes if changes else None,
    )


def _title(result: Impact) -> str:
    return markup.short_title(result.parameters["topology"] or "Network")


def write_sets(results: Mapping[str, Impact], path: str | os.PathLike[str]) -> None:
    """A CSV row for each set under each scheme, by loss."""
    rows = (
        {"scheme": name, **vars(each), "format_version": _FORMAT_VERSION}
        for name, result in results.items()
        for each in result.ranked("loss", None)
    )
    columns = ["scheme", *vars(next(iter(results.values())).calm), "format_version"]
    write_atomically(path, to_bytes(to_csv(columns, rows)))
