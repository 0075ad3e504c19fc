"""Receiving an instrument and opening its session, and the intake list."""

from django.db.models import QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow
from accounts.models import STAFF, Role
from calibrations import forms
from calibrations.models import Session, Status
from calibrations.services import sessions
from calibrations.views import runs
from common.forms import bound, form_page
from common.listing import Column, Link, link, list_page, matching, tabulate
from common.wording import joined
from instruments.columns import INSTRUMENTS
from instruments.filters import RequestFilters
from instruments.models import Instrument, RecalibrationRequest
from instruments.services.register import stay_of

FOUND_SHOWN = 15
REQUESTS = [
    Column(_("Instrument"), lambda asked: link(asked.instrument)),
    Column(_("Customer"), lambda asked: link(asked.instrument.customer)),
    Column(_("Asked on"), lambda asked: asked.asked_on, "asked_on"),
    Column(_("Asked by"), lambda asked: str(asked.asked_by)),
    Column(_("Note"), lambda asked: asked.note),
]


def open_requests() -> QuerySet[RecalibrationRequest]:
    return (
        RecalibrationRequest.objects.filter(is_open=True)
        .select_related("instrument__customer", "asked_by")
        .order_by("pk")
    )


def _lead(request: Request) -> Session | None:
    """The draft whose bath run the instrument is to join."""
    run = request.GET.get("run", "")
    return get_object_or_404(Session, pk=run, status=Status.DRAFT) if run.isdecimal() else None


@allow(Role.TECHNICIAN)
def receive_new(request: Request) -> HttpResponse:
    """Leads to the order's table. A form of the first release is still taken here, and opens its session."""
    lead, query = _lead(request), request.GET.get("q", "").strip()
    if request.method != "POST" and not lead:
        return redirect("order-new")
    form = bound(forms.ReceiveNewForm, request, lead=lead)
    suffix = f"?run={lead.pk}" if lead else ""

    def act() -> str:
        session = sessions.receive(request.user, form.edited(), form.receipt(), form.cleaned_data["procedure"], lead)
        return reverse("entry-step", args=[session.pk, "set-up"])

    choose = Column(
        _("Action"), lambda instrument: Link(_("Receive"), reverse("receive", args=[instrument.pk]) + suffix)
    )
    found = (
        matching(Instrument.objects.select_related("customer").order_by("-pk"), query)[:FOUND_SHOWN] if query else []
    )
    context = {
        "query": query,
        "found": tabulate(found, [choose, *INSTRUMENTS[:5]]),
        "lead": lead,
        "submit": _("Open the session"),
    }
    return form_page(request, form, act, _("Receive an instrument"), "calibrations/receive.html", "", **context)


@allow(Role.TECHNICIAN)
def receive(request: Request, pk: int) -> HttpResponse:
    """Opens a session for an instrument that is here. Any other is led to the order's table."""
    instrument, lead = get_object_or_404(Instrument, pk=pk), _lead(request)
    stay = stay_of(instrument)
    if request.method != "POST" and not lead and not stay:
        return redirect(f"{reverse('order-new')}?instrument={pk}")
    initial = {"procedure": (stay and stay.procedure) or instrument.procedure}
    form = bound(forms.ReceiveForm, request, initial=initial, lead=lead, is_here=bool(stay))

    def act() -> str:
        session = sessions.receive(request.user, instrument, form.receipt(), form.cleaned_data["procedure"], lead)
        return reverse("entry-step", args=[session.pk, "set-up"])

    title = joined(" · ", instrument, instrument.customer)
    return form_page(request, form, act, title, done="", submit=_("Open the session"))


@allow(*STAFF)
def requests(request: Request) -> HttpResponseBase:
    empty = _("No customer is waiting. Requests made in the portal appear here.")
    return list_page(request, _("Requests for recalibration"), open_requests(), REQUESTS, RequestFilters, empty=empty)


# Names of version 0.1 that programs may call.
run, leave_run = runs.of_session, runs.leave
