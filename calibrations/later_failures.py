"""Fails that came after a piece of work on the same instrument, and so took its mark off (ĐLVN §9.2).

A subcontractor's fail counts like ours, from the day of their work.
"""

from datetime import date, datetime
from typing import Any

from django.db.models import (
    BigIntegerField,
    BooleanField,
    Exists,
    Expression,
    ExpressionWrapper,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
)
from django.db.models.functions import Coalesce, Least
from django.utils import timezone

from calibrations.models import Session, Status
from instruments.models import SubcontractorCertificate


def _failures_after(instrument: Any, day: Any, turn: Any) -> QuerySet[Session]:
    later = Q(performed_on__gt=day) | Q(performed_on=day, turn__gt=turn)
    return Session.objects.that_count().filter(later, instrument=instrument, verdict="fail")


def _failures_after_row(path: str) -> QuerySet[Session]:
    turn = Coalesce(OuterRef(f"{path}origin"), OuterRef(f"{path}id"), output_field=BigIntegerField())
    return _failures_after(OuterRef("instrument"), OuterRef("performed_on"), turn)


def _their_failures_after(instrument: Any, day: Any) -> QuerySet[SubcontractorCertificate]:
    """Of two pieces of work on one day, the subcontractor's counts as the later."""
    failures = SubcontractorCertificate.objects.in_force().filter(instrument=instrument, outcome="fail")
    return failures.filter(performed_on__gte=day)


def exists(path: str = "") -> Expression:
    """Return, for a query of sessions, whether each has a later fail. From certificates, `path` is "session__"."""
    theirs = _their_failures_after(OuterRef("instrument"), OuterRef("performed_on"))
    return ExpressionWrapper(Q(Exists(_failures_after_row(path))) | Q(Exists(theirs)), BooleanField())


def later_failure_at(path: str = "") -> Expression:
    """Return when the first later fail took effect. Annotated as `later_failed_at`, it spares a query a row."""
    their_failures = _their_failures_after(OuterRef("instrument"), OuterRef("performed_on"))
    ours = Subquery(_failures_after_row(path).values("approval__at")[:1])
    theirs = Subquery(their_failures.values("performed_at")[:1])
    return Coalesce(Least(ours, theirs), ours, theirs)  # in SQLite, the least of a moment and NULL is NULL


def day_of(moment: datetime | None) -> date | None:
    return timezone.localdate(moment) if moment else None


def later_failed_on(session: Session) -> date | None:
    """Return the day on which the first fail after this approved work took effect; None if there is none."""
    if session.status != Status.APPROVED:
        return None
    if hasattr(session, "later_failed_at"):
        return day_of(session.later_failed_at)
    with_moment = Session.objects.filter(pk=session.pk).annotate(later_failed_at=later_failure_at())
    return day_of(with_moment.values_list("later_failed_at", flat=True).first())
