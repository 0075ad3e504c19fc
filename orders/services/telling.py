"""The one mail that tells a customer that an order is complete."""

from typing import Any

from accounts import audit
from accounts.models import AuditEntry
from calibrations.models import Session, Status
from certificates.services import letters
from common import clock
from common.transactions import writing
from instruments.models import Order, Receipt, SubcontractorCertificate
from orders.results import ItemResult, results_of

TOLD = "told"
"""The audit action. Its entry lists the results that the mail told of, a line each."""


def _name_in_trail(result: ItemResult) -> str:
    """An amendment keeps the name of the work that it corrects, since it has a mail of its own."""
    if result.session:
        return (result.session.origin or result.session).number
    if theirs := result.elsewhere:
        # A correction of what the mail told is news again.
        return " ".join(f"#{result.item.pk}: {theirs} ({theirs.outcome})".split())
    return f"#{result.item.pk}: {' '.join(result.item.closed_because.split())}"


def _told_before(order: Order) -> set[str]:
    told: set[str] = set()
    for entry in AuditEntry.objects.filter(page=audit.reference(order), action=TOLD):
        for _field, _old, names in entry.changes:
            told.update(names.splitlines())
    return told


@writing()
def tell_if_complete(order: Order, **_signal: Any) -> None:
    """Queue the order's mail if every item is settled, and some result is news to the customer.

    The mail and its entry in the trail are written under one lock, so two workers or a repeated call send one mail.
    An item that is added or reopened later brings one more.
    """
    order = Order.objects.select_related("customer").get(pk=order.pk)
    results = results_of(order)
    if not all(result.is_settled for result in results):
        return
    names = [_name_in_trail(result) for result in results if result.is_finished]
    if set(names) <= _told_before(order):
        return
    was_queued = letters.tell_customer(
        "order",
        order.customer,
        [order.email],
        order=order,
        results=results,
        needing_attention=[result for result in results if result.needs_attention],
        to_collect=not order.on_site and any(result.item.returned_on is None for result in results),
    )
    if was_queued:
        audit.record(None, TOLD, order, [("items", "", "\n".join(names))])
        audit.update(None, order, told_on=clock.today())


def item_changed(instance: Receipt, raw: bool = False, created: bool = False, **_signal: Any) -> None:
    if not raw and not created and instance.order:
        tell_if_complete(instance.order)


def subcontracted_changed(certificate: SubcontractorCertificate, **_signal: Any) -> None:
    for item in certificate.items.all():
        item_changed(item)


def session_changed(instance: Session, raw: bool = False, **_signal: Any) -> None:
    """Cancelling the draft of an item that has left the laboratory settles that item."""
    if not raw and instance.status == Status.CANCELLED:
        item_changed(instance.receipt)
