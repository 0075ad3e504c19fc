"""Handing an order's items back, closing those that can't be done, and undoing either."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import User
from calibrations.models import Status
from calibrations.services import sessions
from common.errors import ConflictError
from common.transactions import writing
from common.wording import Text, joined, show
from instruments.models import HandOver, Order
from instruments.services.register import CLERKS
from orders.results import ItemResult, results_of

Obstacle = Callable[[ItemResult], Text]
"""Returns why an action can't be taken on an item, or an empty text."""


class Done(NamedTuple):
    """The ids of the items that an action took, and why it left each of the others."""

    items: list[int]
    left: dict[int, str]


def _sort_out(order: Order, ids: Collection[int], obstacle: Obstacle) -> tuple[list[ItemResult], dict[int, str]]:
    """Return the items that can go ahead, and the others' obstacles. At least one must be able to."""
    chosen = [result for result in results_of(order) if result.item.pk in ids]
    if not chosen or len(chosen) != len(set(ids)):
        raise ValidationError({"items": _("Choose one or more of this order's items.")})
    going, left = [], {}
    for result in chosen:
        if why := obstacle(result):
            left[result.item.pk] = show(joined(": ", result.name, why))
        else:
            going.append(result)
    if not going:
        raise ConflictError(list(left.values()))
    return going, left


@writing()
def hand_back(
    actor: User, order: Order, to: str, items: Collection[int] | None, unfinished: Collection[int] = (), note: str = ""
) -> tuple[HandOver, Done]:
    """Return the hand-over, and what it took. `items` of None means all that are still here.

    An item whose work is not finished leaves only if it is named in `unfinished`.
    """
    require(actor, *CLERKS)

    def obstacle(result: ItemResult) -> Text:
        if result.item.returned_on:
            return _("It has been handed back already.")
        if not result.is_finished and result.item.pk not in unfinished:
            return _("Its work is not finished, so it stays in the laboratory.")
        return ""

    if items is None:
        items = list(order.items.filter(returned_on=None).values_list("pk", flat=True))
        if not items:
            raise ConflictError(_("Everything in this order has been handed back."))
    going, left = _sort_out(order, {*items, *unfinished}, obstacle)
    hand_over = audit.store(actor, HandOver(order=order, to=to.strip(), by=actor, note=note))
    for result in going:
        audit.update(actor, result.item, returned_on=hand_over.on, hand_over=hand_over)
    return hand_over, Done([result.item.pk for result in going], left)


def why_not_undone(result: ItemResult) -> Text:
    item = result.item
    if item.returned_on is None:
        return _("It has not been handed back.")
    if item.instrument.receipts.filter(pk__gt=item.pk).exists():
        return _("It has been received again since.")
    if item.order and item.instrument.customer_id != item.order.customer_id:
        return _("It has another owner now.")
    return ""


@writing()
def undo_hand_back(actor: User, order: Order, items: Collection[int], reason: str) -> Done:
    """The items are in the laboratory again. A hand-over that is left with none lives on in the trail alone."""
    require(actor, *CLERKS)
    reason = sessions.required_reason(reason)
    going, left = _sort_out(order, items, why_not_undone)
    for result in going:
        audit.update(actor, result.item, reason, returned_on=None, hand_over=None)
    for emptied in order.hand_overs.filter(items=None):
        audit.remove(actor, emptied)
    return Done([result.item.pk for result in going], left)


def why_not_closed(result: ItemResult) -> Text:
    if result.item.closed_because:
        return _("It is closed already.")
    if result.elsewhere:
        return _("A subcontractor has done its work.")
    if result.session and not result.is_withdrawn:
        return _("Its work is approved.")
    if any(session.status == Status.SUBMITTED for session in result.item.sessions.all()):
        return _("It awaits review. Take the submission back first.")
    if result.item.returned_on and not result.is_in_work:
        return _("It has been handed back already.")
    return ""


@writing()
def close(actor: User, order: Order, items: Collection[int], reason: str) -> Done:
    """Close items as "can't be done". The customer sees the reason. A draft is cancelled, and keeps its readings."""
    require(actor, *CLERKS)
    reason = sessions.required_reason(reason)
    going, left = _sort_out(order, items, why_not_closed)
    for result in going:
        audit.update(actor, result.item, closed_because=reason)
        for draft in result.item.sessions.filter(status=Status.DRAFT):
            sessions.cancel(actor, draft, reason)
    return Done([result.item.pk for result in going], left)


def why_not_reopened(result: ItemResult) -> Text:
    if not result.item.closed_because:
        return _("It is not closed.")
    if result.item.returned_on:
        return _("It has been handed back already.")
    return ""


@writing()
def reopen(actor: User, order: Order, items: Collection[int], reason: str) -> Done:
    """The items wait for work again, which starts in a new session."""
    require(actor, *CLERKS)
    reason = sessions.required_reason(reason)
    going, left = _sort_out(order, items, why_not_reopened)
    for result in going:
        audit.update(actor, result.item, reason, closed_because="")
    return Done([result.item.pk for result in going], left)
