"""A session that another release left submitted: it is approved only if today's rules would print the same."""

from django.utils.translation import gettext_lazy as _

from calibrations import recheck
from calibrations.entry.frozen import rebuilt
from calibrations.entry.work import Work
from calibrations.models import Submission
from common.version import VERSION
from common.wording import Text, joined, phrase
from metrology import WorksheetError, evaluate

MOST_CHANGES_NAMED = 8


def _figures(changes: list[recheck.Change]) -> Text:
    named = [joined(": ", what, joined(" → ", old, new)) for what, old, new in changes[:MOST_CHANGES_NAMED]]
    if more := changes[MOST_CHANGES_NAMED:]:
        named.append(phrase("and %(count)s more", count=len(more)))
    return joined("\n", _("As submitted → by today's rules:"), *named)


def _refusals(submission: Submission) -> list[Text]:
    """Return why today's calculation refuses the frozen worksheet, whose result of record would then never come."""
    try:
        evaluate(submission.worksheet)
    except WorksheetError as error:
        return [joined(": ", path, problem) for path, problem in error.problems]
    return []


def obstacles(submission: Submission, work: Work | None) -> list[Text]:
    """Return the causes, with old and new figures. `work` is None until the result of record is there."""
    if submission.software == VERSION:
        return []
    today = rebuilt(submission)
    if work is None:
        found = recheck.blockers(today) or _refusals(submission)
    elif work.result["verdict"] == "incomplete":
        # The result of record was computed after the upgrade, and today's calculation misses something.
        found = recheck.blockers(today) or recheck.blockers(work)
    else:
        found = recheck.reasons(work, today)
        if changes := recheck.changes(work, today):
            found.append(_figures(changes))
    if not found:
        return []
    heading = phrase(
        "This was submitted with Labsite %(release)s, whose rules have been corrected since. "
        "It must be returned and submitted again.",
        release=submission.software,
    )
    return [heading, *found]


def cautions(submission: Submission) -> dict[str, Text]:
    """Return what today's chain warns of, by entry, where another release froze the submission."""
    return {} if submission.software == VERSION else rebuilt(submission).cautions
