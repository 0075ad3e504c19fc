"""What awaits review, in the groups in which it is reviewed."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from django.db.models import F
from django.urls import reverse

from accounts.models import User
from calibrations.models import Run, Session, Status
from calibrations.services.review import why_not_approver
from common.listing import Link
from common.wording import Text, phrase
from instruments.models import Order
from instruments.outcomes import NOT_MET, meant_by


def title_of(batch: Order | Run | Session) -> Text:
    if isinstance(batch, Order):
        return phrase("Order %(number)s", number=batch.number)
    if isinstance(batch, Run):
        return phrase("Bath run %(number)s", number=str(batch))
    return batch.number


def address_of(batch: Order | Run | Session) -> str:
    """Return the page on which it is reviewed."""
    if isinstance(batch, Session):
        return batch.get_absolute_url()
    return reverse("review-order" if isinstance(batch, Order) else "review-run", args=[batch.pk])


@dataclass
class Waiting:
    """An order, a run or a lone session, with those of its sessions that await review."""

    batch: Order | Run | Session
    sessions: list[Session]
    since: datetime

    @property
    def link(self) -> Link:
        return Link(title_of(self.batch), address_of(self.batch))

    @property
    def customers(self) -> str:
        return ", ".join(dict.fromkeys(str(session.customer) for session in self.sessions))

    @property
    def concerns(self) -> list[Session]:
        """Those that failed, or do not conform."""
        return [session for session in self.sessions if session.outcome in meant_by(NOT_MET)]

    def is_for(self, reviewer: User) -> bool:
        """Whether this reviewer is allowed to approve any of it."""
        return any(not why_not_approver(reviewer, session) for session in self.sessions)


def waiting() -> list[Waiting]:
    """Return the groups, longest waiting first. Each session is in one.

    A run that lies within one order is reviewed with the rest of that order, so that one password serves for all.
    """
    submitted = Session.objects.listed().filter(status=Status.SUBMITTED).select_related("run", "receipt__order")
    sessions = list(submitted.annotate(submitted_at=F("submission__at")).order_by("submitted_at", "pk"))
    orders_in_run: dict[Run | None, set[Order | None]] = defaultdict(set)
    for session in sessions:
        orders_in_run[session.run].add(session.receipt.order)

    groups: dict[Order | Run | Session, Waiting] = {}
    for session in sessions:
        batch: Order | Run | Session = session.receipt.order or session.run or session
        if session.run and len(orders_in_run[session.run]) > 1:
            batch = session.run
        since = session.submitted_at  # type: ignore[attr-defined]
        groups.setdefault(batch, Waiting(batch, [], since)).sessions.append(session)
    return list(groups.values())


def next_for(reviewer: User, after: Order | Run | Session) -> Waiting | None:
    """Return the longest waiting group, other than the one just decided, that this reviewer may approve."""
    for group in waiting():
        if group.batch != after and group.is_for(reviewer):
            return group
    return None
