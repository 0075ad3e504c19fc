"""Fails that came after a piece of work on the same instrument, and so took its mark off (ĐLVN §9.2)."""

from datetime import date, datetime
from typing import Any

from django.db.models import BigIntegerField, Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from calibrations.models import Session, Status


def _failures_after(instrument: Any, day: Any, turn: Any) -> QuerySet[Session]:
    later = Q(performed_on__gt=day) | Q(performed_on=day, turn__gt=turn)
    return Session.objects.that_count().filter(later, instrument=instrument, verdict="fail")


def _failures_after_row(path: str) -> QuerySet[Session]:
    turn = Coalesce(OuterRef(f"{path}origin"), OuterRef(f"{path}id"), output_field=BigIntegerField())
    return _failures_after(OuterRef("instrument"), OuterRef("performed_on"), turn)


def exists(path: str = "") -> Exists:
    """Return, for a query of sessions, whether each has a later fail. From certificates, `path` is "session__"."""
    return Exists(_failures_after_row(path))


def later_failure_at(path: str = "") -> Subquery:
    """Return when the first later fail was approved. Annotated as `later_failed_at`, it spares a query a row."""
    return Subquery(_failures_after_row(path).values("approval__at")[:1])


def day_of(moment: datetime | None) -> date | None:
    return timezone.localdate(moment) if moment else None


def later_failed_on(session: Session) -> date | None:
    """Return the day on which the first fail after this approved work was approved; None if there is none."""
    if session.status != Status.APPROVED:
        return None
    if hasattr(session, "later_failed_at"):
        return day_of(session.later_failed_at)
    failures = _failures_after(session.instrument_id, session.performed_on, session.origin_id or session.pk)
    return day_of(failures.values_list("approval__at", flat=True).first())
