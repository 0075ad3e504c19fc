"""One box that finds a serial, a tag, a certificate or a customer, whatever the accents or case."""

from typing import Any, NamedTuple

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow
from accounts.models import STAFF
from calibrations.columns import SESSIONS
from calibrations.models import Session
from certificates.columns import CERTIFICATES
from certificates.models import Certificate
from common.listing import Column, link, matching, on_page, tabulate
from common.text import tidy
from common.wording import Text
from instruments.columns import CUSTOMERS, INSTRUMENTS, STANDARDS
from instruments.models import Customer, Instrument, Order, StandardCertificate, all_standards
from orders.lines import sessions_without_entries
from orders.views.counter import ORDERS

SHOWN = 10
_OF_STANDARDS = [
    Column(_("Certificate number"), lambda certificate: link(certificate.standard, certificate.number)),
    Column(_("Standard"), lambda certificate: link(certificate.standard)),
    Column(_("Valid until"), lambda certificate: certificate.valid_until),
]


class Found(NamedTuple):
    """The first matches of one kind, and the address of them all."""

    title: Text
    icon: str
    listed: dict[str, Any]
    more: str


@allow(*STAFF)
def search(request: Request) -> HttpResponse:
    query = tidy(request.GET.get("q", ""))[:200]
    orders = Order.objects.select_related("customer").prefetch_related(sessions_without_entries("items__sessions"))
    kinds = (
        (_("Instruments"), "gauge", "instruments", Instrument.objects.select_related("customer"), INSTRUMENTS),
        (_("Orders"), "clipboard-list", "orders", orders, ORDERS),
        (_("Certificates"), "file-badge", "certificates", Certificate.objects.listed(), CERTIFICATES),
        (_("Sessions"), "notebook-pen", "sessions", Session.objects.listed(), SESSIONS),
        (_("Customers"), "building-2", "customers", Customer.objects.all(), CUSTOMERS),
        (_("Standards"), "ruler", "standards", all_standards(), STANDARDS),
    )
    panels = [
        Found(
            title,
            icon,
            tabulate(matching(rows.order_by("-pk"), query)[:SHOWN], on_page(columns)),
            f"{reverse(route)}?{urlencode({'q': query})}",
        )
        for title, icon, route, rows, columns in (kinds if query else ())
    ]
    if query:
        certified = StandardCertificate.objects.filter(number__icontains=query, in_house=False).select_related(
            "standard"
        )
        listed = tabulate(certified.order_by("-pk")[:SHOWN], _OF_STANDARDS)
        panels.append(Found(_("Certificates of standards"), "file-check", listed, reverse("standards")))
    return render(
        request, "overview/search.html", {"query": query, "panels": [panel for panel in panels if panel.listed["rows"]]}
    )
