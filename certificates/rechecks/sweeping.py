"""The owed work after an upgrade: every approved session of an earlier release is examined once, a batch at a time."""

import json

from accounts import audit
from calibrations.models import Status, Submission
from certificates.models import Recheck, RecheckProgress
from certificates.rechecks.examining import Examiner, Finding, is_earlier
from certificates.services import consequences
from common import clock, jobs
from common.transactions import writing
from common.version import VERSION

JOB = "recheck"
BATCH = 20  # a few seconds, which is as long as a result or a PDF may then wait for the worker


def start() -> None:
    """Owe the recheck, unless this release has done it or there is no earlier work. It may be called at any time."""
    first_release = Submission.objects.order_by("pk").values_list("software", flat=True).first()
    if first_release is None or not is_earlier(first_release):
        return
    with writing():
        progress, _created = RecheckProgress.objects.get_or_create(software=VERSION)
        if progress.finished_at is None:
            jobs.owe(JOB, progress.last_submission)


def is_under_way() -> bool:
    return RecheckProgress.objects.filter(software=VERSION, finished_at=None).exists()


@jobs.handles(JOB)
def examine_batch(last_submission: int) -> None:
    """The findings, the progress and the next batch are one write, so a crash loses only the batch in hand."""
    at_this_batch = RecheckProgress.objects.filter(software=VERSION, last_submission=last_submission, finished_at=None)
    if not at_this_batch.exists():
        return
    if last_submission == 0:
        consequences.hold_standards_linked_after_a_fail()
    remaining = Submission.objects.filter(pk__gt=last_submission, current_of__status=Status.APPROVED)
    batch = list(remaining.select_related("session", "outcome").order_by("pk")[:BATCH])
    earlier_work = [submission for submission in batch if is_earlier(submission.software)]
    examiner = Examiner()
    examiner.catch_up(earlier_work)
    rechecks = [_worth_keeping(submission, examiner.examine(submission)) for submission in earlier_work]
    with writing():
        progress = at_this_batch.first()
        if progress is None:
            return  # another worker was quicker
        for recheck in filter(None, rechecks):
            audit.seal(None, "rechecked", recheck, [("software", "", VERSION)])
        progress.examined += len(earlier_work)
        if len(batch) == BATCH:
            progress.last_submission = batch[-1].pk
            jobs.owe(JOB, progress.last_submission)
        else:
            progress.finished_at = clock.now()
            audit.record(None, "rechecked", progress, [("examined", "", str(progress.examined))])
        progress.save()


def _worth_keeping(submission: Submission, finding: Finding) -> Recheck | None:
    """None where there is nothing new to say: a manager is not asked twice about the same digits."""
    earlier = Recheck.objects.filter(session=submission.session_id).order_by("pk").last()
    is_known = finding.repeats(earlier) if earlier else not finding.is_affected
    if is_known:
        return None
    return Recheck(
        session=submission.session,
        software=VERSION,
        severity=int(finding.severity),
        size=round(finding.size, 6),
        finding_json=json.dumps(finding.in_both_languages(), ensure_ascii=False),
    )
