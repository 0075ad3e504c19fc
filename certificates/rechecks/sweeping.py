"""The owed work after an upgrade: every approved session of an earlier release is examined once, a batch at a time."""

import json

from django.db.models import QuerySet

from accounts import audit
from accounts.models import Laboratory
from calibrations.models import Status, Submission
from certificates.models import Recheck, RecheckProgress
from certificates.rechecks.examining import Examiner, Finding, is_earlier
from certificates.services import consequences
from common import clock, jobs
from common.transactions import writing
from common.version import VERSION

JOB = "recheck"
BATCH = 20  # a few seconds, which is as long as a result or a PDF may then wait for the worker


def _earlier_work() -> QuerySet[Submission]:
    releases = Submission.objects.order_by().values_list("software", flat=True).distinct()
    earlier = [release for release in releases if is_earlier(release)]
    return Submission.objects.filter(software__in=earlier, current_of__status=Status.APPROVED)


def start() -> None:
    """Owe the recheck, unless this release has done it or there is no earlier work. It may be called at any time."""
    if RecheckProgress.objects.filter(software=VERSION).exclude(finished_at=None).exists():
        return
    if _earlier_work().exists():
        with writing():
            progress, _created = RecheckProgress.objects.get_or_create(software=VERSION)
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
    remaining = _earlier_work().filter(pk__gt=last_submission).select_related("session", "outcome")
    batch = list(remaining.order_by("pk")[:BATCH])
    examiner = Examiner()
    examiner.catch_up(batch)
    rechecks = [_worth_keeping(submission, examiner.examine(submission)) for submission in batch]
    with writing():
        progress = at_this_batch.first()
        if progress is None:
            return  # another worker was quicker
        for recheck in filter(None, rechecks):
            audit.seal(None, "rechecked", recheck, [("software", "", VERSION)])
        progress.examined += len(batch)
        if len(batch) == BATCH:
            progress.last_submission = batch[-1].pk
            jobs.owe(JOB, progress.last_submission)
        else:
            progress.finished_at = clock.now()
            affected = Recheck.objects.current().count()
            counts = [
                ("release", "", VERSION),
                ("examined", "", str(progress.examined)),
                ("affected", "", str(affected)),
            ]
            audit.record(None, "rechecked", Laboratory.current(), counts)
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
