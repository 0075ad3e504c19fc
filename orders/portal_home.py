"""What a customer has in the laboratory, for the portal's home: ready to collect, or still in work."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Prefetch, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from calibrations.models import Session
from certificates.models import certificate_of
from common.briefs import SHOWN, Brief, Panel, Tally, counted_concerns
from common.listing import Badge
from common.wording import phrase
from instruments.models import Order, Receipt
from instruments.outcomes import BADGES
from orders.stages import Stage, badge_of, session_of, stage_of

COLLECTABLE = (Stage.READY, Stage.CLOSED)


class Stays(NamedTuple):
    ready: Panel
    in_work: Panel
    ready_tally: Tally
    in_work_tally: Tally


def _standing(item: Receipt) -> Badge:
    """Return an item's outcome once it is approved. Before that, only whether work has begun; review counts as work."""
    stage, session = stage_of(item), session_of(item)
    if item.done_elsewhere:
        return BADGES[item.done_elsewhere.outcome]
    if stage == Stage.READY and session:
        certificate = certificate_of(session)
        if certificate and certificate.ended:
            return certificate.standing
        return session.outcome_badge or badge_of(stage)
    return badge_of(Stage.IN_WORK if stage == Stage.IN_REVIEW else stage)


def _rows(items: Sequence[Receipt]) -> list[Brief]:
    """Return a row for each order, with what is not good in it, and a row for each item that has no order."""
    groups: dict[Order | Receipt, list[Receipt]] = defaultdict(list)
    for item in items:
        groups[item.order or item].append(item)

    rows = []
    for group, members in list(groups.items())[:SHOWN]:
        standings = Counter(_standing(item) for item in members)
        if isinstance(group, Receipt):
            address = reverse("portal-instrument", args=[group.instrument_id])
            rows.append(Brief(group.instrument, address, [group.received_on], list(standings)))
            continue
        details = [phrase("Instruments: %(count)s", count=len(members)), group.reference]
        if group.promised_on and stage_of(members[0]) not in COLLECTABLE:
            details.append(phrase("Promised for %(day)s", day=group.promised_on))
        concerns = counted_concerns(standings)
        title = phrase("Order %(number)s", number=group.number)
        rows.append(Brief(title, reverse("portal-order", args=[group.pk]), details, concerns))
    return rows


def stays_of(contact: User) -> Stays:
    """Return what this person's customers have in the laboratory, the newest first."""
    customers = contact.customers.values("pk")
    is_theirs = Q(order__customer__in=customers) | Q(order=None, instrument__customer__in=customers)
    sessions = Prefetch("sessions", Session.objects.select_related("certificate").defer("entries"))
    here = Receipt.objects.filter(is_theirs, returned_on=None).select_related("order", "instrument", "done_elsewhere")
    ready: list[Receipt] = []
    in_work: list[Receipt] = []
    for item in here.prefetch_related(sessions).order_by("-pk"):
        (ready if stage_of(item) in COLLECTABLE else in_work).append(item)

    # Items that came without an order are found among the instruments.
    has_orders = all(item.order_id for item in ready + in_work)
    more = reverse("portal-orders") if has_orders else reverse("portal-instruments") + "?state=here"
    return Stays(
        ready=Panel(_("Ready to collect"), "package-check", _rows(ready), more),
        in_work=Panel(_("Still in work"), "thermometer", _rows(in_work), more),
        ready_tally=Tally(_("Ready to collect"), "package-check", len(ready), more),
        in_work_tally=Tally(_("Still in work"), "thermometer", len(in_work), more),
    )
