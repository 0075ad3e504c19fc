"""A reviewer's decision on several sessions at once: a loop over the service for one, with all of its guards."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from accounts.access import require
from accounts.models import Role, User
from calibrations.models import Run, Session
from calibrations.services import review
from calibrations.services.sessions import required_reason
from common.wording import Text, joined
from instruments.models import Order


class Tick(NamedTuple):
    """A session that the reviewer ticked, with the submission that they saw and the codes that they accepted."""

    session_id: int
    submission_id: int
    accepted: Collection[str] = ()


@dataclass
class Decided:
    """`refused` has a sentence for each item that could not go ahead, which names it."""

    done: list[Session] = field(default_factory=list)
    refused: list[Text] = field(default_factory=list)


def sessions_of(batch: Order | Run) -> QuerySet[Session]:
    """Return the sessions of an order or a run, whatever their status, in the order of opening."""
    own = Session.objects.filter(run=batch) if isinstance(batch, Run) else Session.objects.filter(receipt__order=batch)
    return own.select_related("instrument", "customer").order_by("pk")


def _for_each(batch: Order | Run, ticks: Sequence[Tick], decide: Callable[[Session, Tick], object]) -> Decided:
    decided = Decided()
    for tick in ticks:
        session = sessions_of(batch).filter(pk=tick.session_id).first()
        if session is None:
            stranger = Session.objects.filter(pk=tick.session_id).first() or f"#{tick.session_id}"
            decided.refused.append(joined(": ", stranger, _("It is not part of this order or run.")))
            continue
        name = joined(" · ", session, session.instrument)
        try:
            decide(session, tick)
        except ValidationError as error:
            decided.refused.append(joined(": ", name, " ".join(error.messages)))
        except PermissionDenied as error:
            decided.refused.append(joined(": ", name, str(error)))
        else:
            decided.done.append(session)
    return decided


def approve(
    actor: User, batch: Order | Run, ticks: Sequence[Tick], password: str, request: HttpRequest | None = None
) -> Decided:
    """Return what was approved and what was not. The write lock is given up between one item and the next."""
    approver = review.confirm(actor, password, request)
    return _for_each(batch, ticks, lambda session, tick: approver.approve(session, tick.submission_id, tick.accepted))


def return_to_draft(actor: User, batch: Order | Run, ticks: Sequence[Tick], reason: str) -> Decided:
    """Return what was given back to the technician and what was not."""
    require(actor, Role.REVIEWER)
    reason = required_reason(reason)
    return _for_each(
        batch, ticks, lambda session, tick: review.return_to_draft(actor, session, reason, tick.submission_id)
    )
