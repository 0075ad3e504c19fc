"""What is due or overdue: instruments, standards and verifiers' cards."""

from datetime import timedelta

from django.conf import settings
from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow
from accounts.models import STAFF, VerifierCard
from common import clock
from common.listing import Badge, Column, Filters, Link, list_page
from instruments.columns import INSTRUMENTS, STANDARDS, standards_at_risk
from instruments.filters import InstrumentFilters, StandardFilters, due_within
from instruments.models import all_standards
from instruments.models.register import DUE_SOON_DAYS


def card_standing(card: VerifierCard) -> Badge:
    """Return the standing of a card that is running out."""
    return Badge(_("Expired"), "bad") if card.valid_until < clock.today() else Badge(_("Due soon"), "warn")


CARDS = [
    Column(_("Person"), lambda card: str(card.user), "user__full_name"),
    Column(_("Card number"), lambda card: card.number, "number"),
    Column(_("Valid until"), lambda card: card.valid_until, "valid_until"),
    Column(_("Status"), card_standing),
]
LIST = "common/compact_list.html"
NOTHING = _("Nothing is due in the next 60 days.")


class CardFilters(Filters):
    search_field = "user__search_text"


def cards_running_out() -> QuerySet[VerifierCard]:
    renewed = VerifierCard.objects.filter(user=OuterRef("user"), valid_until__gt=OuterRef("valid_until"))
    soon = clock.today() + timedelta(days=DUE_SOON_DAYS)
    return (
        VerifierCard.objects.filter(~Exists(renewed), user__is_active=True, valid_until__lte=soon)
        .select_related("user")
        .order_by("valid_until")
    )


def _tabs() -> list[Link]:
    named = (
        (_("Instruments"), "due"),
        (_("Standards"), "due-standards"),
        (_("Verifiers' cards"), "due-cards"),
        (_("Requests for recalibration"), "requests"),
    )
    return [Link(text, reverse(route)) for text, route in named]


@allow(*STAFF)
def instruments(request: Request) -> HttpResponseBase:
    rows = due_within(DUE_SOON_DAYS).select_related("customer").order_by("due_on", "pk")
    warning = "" if settings.MAIL_IS_SET else _("No mail server is set, so no mail is being sent.")
    return list_page(
        request,
        _("Instruments due"),
        rows,
        INSTRUMENTS,
        InstrumentFilters,
        LIST,
        tabs=_tabs(),
        empty=NOTHING,
        warning=warning,
    )


@allow(*STAFF)
def standards(request: Request) -> HttpResponseBase:
    rows = all_standards().filter(pk__in=[standard.pk for standard in standards_at_risk()])
    rows = rows.annotate(due=Max("certificates__valid_until", filter=Q(certificates__withdrawn=False))).order_by(
        "due", "pk"
    )
    return list_page(
        request, _("Standards at risk"), rows, STANDARDS, StandardFilters, LIST, tabs=_tabs(), empty=NOTHING
    )


@allow(*STAFF)
def cards(request: Request) -> HttpResponseBase:
    return list_page(
        request, _("Verifiers' cards"), cards_running_out(), CARDS, CardFilters, LIST, tabs=_tabs(), empty=NOTHING
    )
