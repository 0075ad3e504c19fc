"""Mail to a customer, in the customer's language."""

from collections.abc import Sequence
from typing import Any

from django.dispatch import Signal

from accounts.models import Laboratory
from calibrations.entry.frozen import approved_work
from calibrations.models import Session
from certificates.documents.facts import with_dates
from certificates.models import Certificate
from common import mail
from instruments.models import Customer

result_ready = Signal()
"""Sent with `order`, under the write lock, when the certificate or notice of one of its items has been stored."""


def tell_customer(template: str, customer: Customer, also_to: Sequence[str] = (), **context: Any) -> bool:
    laboratory = Laboratory.current()
    context |= {"laboratory": laboratory, "customer": customer, "site": laboratory.url("")}
    return mail.queue(template, context, [*customer.recipients(), *also_to], customer.language, laboratory.email)


def announce(session: Session) -> None:
    """Tell of a certificate or notice. Call it once, in the transaction that stores the document.

    An order's results wait for its one mail. An amendment can't wait: the customer may be using what it replaces.
    """
    order = session.receipt.order
    if order is None or session.amends_id:
        _tell_of_one_result(session, [order.email] if order else [])
    if order:
        result_ready.send(Session, order=order)


def _tell_of_one_result(session: Session, also_to: Sequence[str]) -> None:
    if session.verdict == "fail":
        failures = approved_work(session).findings("failure")
        tell_customer("failed", session.customer, also_to, session=session, failures=failures)
    # A certificate may have been withdrawn while it waited for a key.
    elif standing := Certificate.objects.filter(session=session, ended="").first():
        facts = with_dates(session.snapshot.facts)
        tell_customer("issued", session.customer, also_to, certificate=standing, facts=facts)
