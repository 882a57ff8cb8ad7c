"""Whether an assessment counts as a failure, for a command's exit status and a page's colours."""

from ftroute._impact.limits import KINDS_OF_LIMIT
from ftroute._impact.results import survey_of
from ftroute._impact.verdict import NOT_SAFE, SAFE, refuse_doubts
from ftroute._planning.assessment import Assessment, failed_checks, lead_result


class MustPass(Assessment):
    """An assessment that fails unless it `passes`, as with --check.

    Any other fails only if a limit that the user gave is broken under the first scheme.
    """


def objections(assessment: Assessment) -> list[str]:
    """The reasons why it fails, if it does."""
    if isinstance(assessment, MustPass):
        return failed_checks(assessment)
    return list(lead_result(assessment).verdict().broken)


def refuse_doubtful_pass(assessment: Assessment) -> None:
    """Raise an error if the assessment may have passed only because a unit was mistaken."""
    lead = lead_result(assessment)
    refuse_doubts(lead.verdict(), survey_of(lead).limits.given)
    if isinstance(assessment, MustPass):
        for verdict in assessment.verdicts.values():
            refuse_doubts(verdict, KINDS_OF_LIMIT)


def excuse(assessment: Assessment) -> str | None:
    """Why it does not fail although a verdict is "not safe". None if no verdict is."""
    if all(verdict.status != NOT_SAFE for verdict in assessment.verdicts.values()):
        return None
    if isinstance(assessment, MustPass):
        return "the change makes nothing worse"
    why = "no limit was given"
    if survey_of(lead_result(assessment)).limits.given:
        why = f"no limit that was given is broken under {next(iter(assessment.results))}"
    return f"{why}; --check makes it follow the verdict"


def is_failed(assessment: Assessment, scheme: str) -> bool:
    """Whether a page must show the scheme's verdict as a failure."""
    verdict = assessment.verdicts[scheme]
    if isinstance(assessment, MustPass) and not assessment.differences:
        return verdict.status != SAFE
    return verdict.status == NOT_SAFE or bool(verdict.broken)
