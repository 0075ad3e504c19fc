"""Owed work: recorded with the write that causes it, done by a worker, and re-queued if a crash loses it."""

import logging
from collections.abc import Callable
from datetime import timedelta

from celery import current_app
from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from common.models import Job, Pulse
from common.transactions import writing
from metrology.messages import Message, message

logger = logging.getLogger(__name__)
Handler = Callable[[int], None]
_HANDLERS: dict[str, Handler] = {}
_AWAITED: set[str] = set()
LONGEST_PAUSE = timedelta(minutes=30)
SWEPT_AT_ONCE = 100


class CannotYetError(Exception):
    """The work must wait for something that a person can mend."""

    def __init__(self, reason: Message) -> None:
        self.reason = reason


def handles(kind: str, awaited: bool = False) -> Callable[[Handler], Handler]:
    """Register the function that does a kind of work. It may run twice for one target, and must bear that.

    Work is `awaited` if a person usually sits watching for it. It goes before all other work.
    """

    def register(handler: Handler) -> Handler:
        _HANDLERS[kind] = handler
        if awaited:
            _AWAITED.add(kind)
        return handler

    return register


def owe(kind: str, target: int, page: str = "") -> None:
    job, _ = Job.objects.get_or_create(kind=kind, target=target, defaults={"page": page})
    transaction.on_commit(lambda: wake(job.pk))


def wake(job_id: int) -> bool:
    try:
        current_app.send_task("common.tasks.run_job", (job_id,), retry=False)
    except Exception as error:
        logger.warning("The queue is out of reach (%s); the next sweep will take job %s.", error, job_id)
        return False
    return True


def run(job_id: int) -> None:
    now, lease = timezone.now(), timedelta(seconds=settings.JOB_LEASE_SECONDS)
    row = Job.objects.filter(pk=job_id)
    # Claiming moves the job into the future. If this process dies, it simply falls due again.
    with writing():
        if not row.filter(due_at__lte=now).update(due_at=now + lease, attempts=F("attempts") + 1):
            return
        job = row.get()
    try:
        _HANDLERS[job.kind](job.target)
    except CannotYetError as error:
        reason = error.reason
    except Exception as error:
        logger.exception("Job %s %s failed", job.kind, job.target)
        cause = f"{type(error).__name__}: {error}"
        reason = message("The work failed: %(error)s", error=cause[:300])
    else:
        with writing():
            row.delete()
        return
    pause = min(lease / 8 * 2 ** min(job.attempts, 10), LONGEST_PAUSE)
    with writing():
        row.update(error=reason, due_at=timezone.now() + pause)


def run_in_turn(job_id: int) -> None:
    """Do all the awaited work that is due, oldest first, and then this job.

    The queue delivers in the order of owing. Eight certificates would then each wait for the record of the one before.
    """
    awaited = Job.objects.filter(kind__in=_AWAITED).order_by("pk")
    while urgent := awaited.filter(due_at__lte=timezone.now()).first():
        run(urgent.pk)
    run(job_id)


def run_all_due() -> None:
    """Do the owed work in this process, for the sample laboratory and tests."""
    while job := Job.objects.filter(due_at__lte=timezone.now()).order_by("pk").first():
        run(job.pk)


def sweep() -> None:
    record_pulse("worker")
    due = Job.objects.filter(due_at__lte=timezone.now()).order_by("due_at")
    for job_id in due.values_list("pk", flat=True)[:SWEPT_AT_ONCE]:
        if not wake(job_id):
            return


@writing()
def retry_failed(page: str | None = None) -> None:
    failed = Job.objects.filter(error__isnull=False, **({} if page is None else {"page": page}))
    ids = list(failed.values_list("pk", flat=True))
    failed.update(error=None, due_at=timezone.now())
    transaction.on_commit(lambda: all(wake(job_id) for job_id in ids))


@writing()
def record_pulse(name: str) -> None:
    Pulse.objects.update_or_create(name=name, defaults={"at": timezone.now()})


def workers_are_alive() -> bool:
    lately = timezone.now() - timedelta(seconds=settings.JOB_LEASE_SECONDS)
    return Pulse.objects.filter(name="worker", at__gte=lately).exists()
