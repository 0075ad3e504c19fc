"""Giving items to technicians. An assignment says who is meant to do the work; it keeps nobody else from it."""

from collections.abc import Iterable
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from common import clock
from common.errors import ConflictError
from common.transactions import writing
from common.wording import phrase
from instruments.models import Receipt
from orders.board import AT_THE_BENCH
from orders.stages import session_of, stage_of


class Assigned(NamedTuple):
    done: list[Receipt]
    refused: list[tuple[Receipt, str]]


def technicians() -> QuerySet[User]:
    return User.objects.filter(is_technician=True, is_active=True).order_by("full_name")


@writing()
def assign(actor: User, item: Receipt, person: User | None) -> Receipt:
    """Return the item, now this person's. With None it is nobody's."""
    require(actor, Role.MANAGER)
    item.refresh_from_db()
    if stage_of(item) not in AT_THE_BENCH:
        raise ConflictError(_("No work at the bench is left on it."))
    if person is not None:
        session = session_of(item)
        procedure = session.procedure if session else item.procedure or item.instrument.procedure
        if not (person.is_active and person.is_technician and person.is_authorised(procedure, clock.today())):
            raise ValidationError(
                phrase("%(person)s is not an authorised technician for its procedure.", person=person)
            )
    return audit.update(actor, item, assigned_to=person)


def assign_all(actor: User, items: Iterable[Receipt], person: User | None) -> Assigned:
    """Return the items that were assigned, and each of the others with the reason why not."""
    require(actor, Role.MANAGER)
    assigned = Assigned([], [])
    for item in items:
        try:
            assigned.done.append(assign(actor, item, person))
        except ValidationError as refusal:
            assigned.refused.append((item, " ".join(refusal.messages)))
    return assigned
