"""One box that finds a serial, a tag, a certificate or a customer, whatever the accents or case."""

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
from common.listing import Column, link, matching, tabulate
from common.text import tidy
from instruments.columns import CUSTOMERS, INSTRUMENTS, STANDARDS
from instruments.models import Customer, Instrument, Order, StandardCertificate, all_standards
from orders.lines import sessions_without_entries
from orders.views.counter import ORDERS
from overview.home import Panel

SHOWN = 10
_OF_STANDARDS = [
    Column(_("Certificate number"), lambda certificate: certificate.number),
    Column(_("Standard"), lambda certificate: link(certificate.standard)),
    Column(_("Valid until"), lambda certificate: certificate.valid_until),
]


@allow(*STAFF)
def search(request: Request) -> HttpResponse:
    query = tidy(request.GET.get("q", ""))[:200]
    orders = Order.objects.select_related("customer").prefetch_related(sessions_without_entries("items__sessions"))
    kinds = (
        (_("Instruments"), "instruments", Instrument.objects.select_related("customer"), INSTRUMENTS),
        (_("Orders"), "orders", orders, ORDERS),
        (_("Certificates"), "certificates", Certificate.objects.listed(), CERTIFICATES),
        (_("Sessions"), "sessions", Session.objects.listed(), SESSIONS),
        (_("Customers"), "customers", Customer.objects.all(), CUSTOMERS),
        (_("Standards"), "standards", all_standards(), STANDARDS),
    )
    panels = [
        Panel(
            title,
            tabulate(matching(rows.order_by("-pk"), query)[:SHOWN], columns),
            f"{reverse(route)}?{urlencode({'q': query})}",
        )
        for title, route, rows, columns in (kinds if query else ())
    ]
    if query:
        certified = StandardCertificate.objects.filter(number__icontains=query, in_house=False).select_related(
            "standard"
        )
        listed = tabulate(certified.order_by("-pk")[:SHOWN], _OF_STANDARDS)
        panels.append(Panel(_("Certificates of standards"), listed, reverse("standards")))
    return render(
        request, "overview/search.html", {"query": query, "panels": [panel for panel in panels if panel.listed["rows"]]}
    )
