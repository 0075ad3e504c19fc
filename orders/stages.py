"""How far each item of an order has come. A stage is never stored: it follows from the item and its sessions."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from calibrations.models import Session, Status
from common.listing import Badge
from instruments.models import Receipt


class Stage(models.TextChoices):
    RECEIVED = "received", _("Received")
    IN_WORK = "in-work", _("In progress")
    IN_REVIEW = "in-review", _("Awaiting review")
    READY = "ready", _("Ready to collect")
    CLOSED = "closed", _("Can't be done")
    HANDED_BACK = "handed-back", _("Handed back")


_OF_STATUS: dict[str, Stage] = {
    Status.DRAFT: Stage.IN_WORK,
    Status.SUBMITTED: Stage.IN_REVIEW,
    Status.APPROVED: Stage.READY,
}
_TONES = {Stage.IN_WORK: "info", Stage.IN_REVIEW: "info", Stage.READY: "info", Stage.CLOSED: "warn"}


def session_of(item: Receipt) -> Session | None:
    """The item's latest work, leaving out cancelled sessions and unapproved amendments. Prefetch `sessions`."""
    if item.done_elsewhere_id:
        return None  # at most a withdrawn certificate of ours came before theirs
    counting = [
        session
        for session in item.sessions.all()
        if session.status == Status.APPROVED or (session.status != Status.CANCELLED and not session.amends_id)
    ]
    return max(counting, key=lambda session: (session.origin_id or session.pk, session.pk), default=None)


def stage_of(item: Receipt) -> Stage:
    if item.returned_on:
        return Stage.HANDED_BACK
    if item.closed_because:
        return Stage.CLOSED
    if item.done_elsewhere_id:
        return Stage.READY
    session = session_of(item)
    return _OF_STATUS[session.status] if session else Stage.RECEIVED


def badge_of(stage: Stage) -> Badge:
    """Never green: that colour says that an instrument is good, which no stage does."""
    return Badge(stage.label, _TONES.get(stage, ""))
