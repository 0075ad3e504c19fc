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
from common.listing import matching, tabulate
from instruments.columns import CUSTOMERS, INSTRUMENTS, STANDARDS
from instruments.models import Customer, Instrument, all_standards
from overview.home import Panel

SHOWN = 10


@allow(*STAFF)
def search(request: Request) -> HttpResponse:
    query = request.GET.get("q", "").strip()[:200]
    kinds = (
        (_("Instruments"), "instruments", Instrument.objects.select_related("customer"), INSTRUMENTS),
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
    return render(
        request, "overview/search.html", {"query": query, "panels": [panel for panel in panels if panel.listed["rows"]]}
    )
