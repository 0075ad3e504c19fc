"""How far the documents of an order's or a run's approved sessions have come."""

from dataclasses import dataclass

from accounts.audit import reference
from calibrations.models import Run, Session, Status
from common.models import Job
from instruments.models import Order
from orders.services.reviewing import sessions_of


@dataclass
class Progress:
    approved: list[tuple[Session, Job | None]]
    """Each with the job that still owes its certificate or notice."""
    submitted: list[Session]
    drafts: list[Session]

    @property
    def being_evaluated(self) -> int:
        return sum(not session.verdict for session in self.submitted)

    @property
    def ready(self) -> int:
        return sum(job is None for _session, job in self.approved)

    @property
    def is_complete(self) -> bool:
        return self.ready == len(self.approved)


def progress_of(batch: Order | Run) -> Progress:
    """Return the progress, in few queries: it is asked for again and again while the worker needs the processor."""
    sessions = list(sessions_of(batch).select_related("certificate").defer("entries"))
    pages = [reference(session) for session in sessions]
    owed = {job.page: job for job in Job.objects.filter(kind__in=("certificate", "notice"), page__in=pages)}
    amended = {session.amends_id for session in sessions if session.status == Status.APPROVED}
    progress = Progress(approved=[], submitted=[], drafts=[])
    for session in sessions:
        if session.status == Status.APPROVED and session.pk not in amended:
            progress.approved.append((session, owed.get(reference(session))))
        elif session.status == Status.SUBMITTED:
            progress.submitted.append(session)
        elif session.status == Status.DRAFT:
            progress.drafts.append(session)
    return progress
