"""The customer's portal. Every query here starts from `_own`, which knows only the contact's customers."""

import secrets
from typing import Any, TypeVar

from django.db.models import F, Model, Prefetch, Q, QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import Laboratory, Role
from accounts.services import people
from calibrations import outcomes
from calibrations.entry.frozen import approved_work
from calibrations.entry.work import Work
from calibrations.models import Session, Status
from calibrations.procedures import PROCEDURES
from certificates import forms
from certificates.columns import FACTS, CertificateFilters
from certificates.documents import delivery
from certificates.models import Certificate, Document, certificate_of, has_later_failure
from common.forms import bound, form_page
from common.listing import Action, Badge, Column, Link, list_page, tabulate
from common.wording import Figure, Text, figure, joined, phrase
from instruments.filters import InstrumentFilters, due_within
from instruments.models import Instrument, Receipt
from instruments.models.register import DUE_SOON_DAYS
from instruments.outcomes import CONCERNS, NOT_MET, meant_by
from instruments.services import register
from metrology import in_use
from metrology.rounding import reported

Row = TypeVar("Row", bound=Model)
SHOWN = 10


def _own(request: Request, model: type[Row], path: str = "customer") -> QuerySet[Row]:
    return model._default_manager.filter(**{f"{path}__in": request.user.customers.values("pk")})


def _instrument(instrument: Instrument) -> Link:
    return Link(instrument, reverse("portal-instrument", args=[instrument.pk]))


def _certificate(certificate: Certificate) -> Link:
    return Link(certificate, reverse("portal-certificate", args=[certificate.pk]))


def _as_printed(session: Session) -> Text:
    return joined(" · ", session.item["name"], session.item["serial"])


_INSTRUMENTS = [
    Column(_("Instrument"), _instrument, "serial"),
    Column(_("Tag number"), lambda instrument: instrument.tag),
    Column(_("Last calibrated"), lambda instrument: instrument.calibrated_on, "calibrated_on"),
    Column(_("Due"), lambda instrument: instrument.due_on, "due_on"),
    Column(_("Status"), lambda instrument: instrument.standing),
]
_CERTIFICATES = [
    Column(_("Certificate number"), _certificate, "number"),
    Column(_("Instrument"), lambda certificate: _as_printed(certificate.session)),
    *FACTS[1:],
    Column(_("Download"), lambda certificate: Action("PDF", reverse("certificate-pdf", args=[certificate.pk]))),
]
_FAILURES = [
    Column(_("Instrument"), _as_printed),
    Column(_("Date of work"), lambda session: session.performed_on),
    Column(_("Notice of failure"), lambda session: Action("PDF", reverse("session-notice", args=[session.pk]))),
    Column(_("Record"), lambda session: Action("PDF", reverse("session-record", args=[session.pk]))),
]
_CONCERNS = [
    *_FAILURES[:2],
    Column(_("Outcome"), lambda session: session.outcome_badge),
    Column(_("Certificate"), lambda session: _certificate(session.certificate)),
]


def _progress(receipt: Receipt) -> Badge:
    """How far the work has come, and nothing of what it has found."""
    statuses = {session.status for session in receipt.sessions.all() if not session.amends_id} - {Status.CANCELLED}
    if not statuses:
        return Badge(_("Received"))
    return Badge(_("Ready to collect") if statuses == {Status.APPROVED} else _("In progress"), "info")


def _approved_outcome(receipt: Receipt) -> Badge | None:
    """Return the outcome of the stay's last approved work. Before approval, the customer is told none."""
    approved = [session for session in receipt.sessions.all() if session.status == Status.APPROVED]
    if not approved:
        return None
    last = max(approved, key=lambda session: (session.performed_on, session.origin_id or session.pk, session.pk))
    certificate = certificate_of(last)
    return certificate.standing if certificate and certificate.ended else last.outcome_badge


def _with_owner(request: Request, columns: list[Column]) -> list[Column]:
    return columns + [Column(_("Customer"), lambda row: row.customer.name)] * (request.user.customers.count() > 1)


def _certificates(request: Request) -> QuerySet[Certificate]:
    rows = _own(request, Certificate).select_related("session__snapshot", "customer", "instrument")
    return rows.annotate(failed_later=has_later_failure()).defer("session__entries").order_by("-pk")


def _failures(request: Request) -> QuerySet[Session]:
    failed = Session.objects.that_count().filter(pk__in=_own(request, Session).filter(verdict="fail"))
    return failed.select_related("snapshot").defer("entries").order_by("-pk")


def _latest_not_met(request: Request) -> QuerySet[Session]:
    """Return the work by which an instrument now stands failed, or short of its tolerance; newest first."""
    as_it_stands = Q(instrument__outcome__in=meant_by(NOT_MET), performed_on=F("instrument__calibrated_on"))
    own = _own(request, Session).filter(outcomes.having(NOT_MET), as_it_stands)
    sessions = Session.objects.that_count().filter(pk__in=own)
    return sessions.select_related("snapshot", "certificate").defer("entries").order_by("-pk")


@allow(Role.CUSTOMER)
def home(request: Request) -> HttpResponse:
    # An order's items show with their order.
    stays = _own(request, Receipt, "instrument__customer").filter(returned_on=None, order=None)
    here = stays.select_related("instrument")
    progress = [
        Column(_("Instrument"), lambda receipt: _instrument(receipt.instrument)),
        Column(_("Received on"), lambda receipt: receipt.received_on),
        Column(_("Status"), _progress),
        Column(_("Outcome"), _approved_outcome),
    ]
    with_certificates = Prefetch("sessions", Session.objects.select_related("certificate").defer("entries"))
    not_met = list(_latest_not_met(request)[: 2 * SHOWN])
    latest = _certificates(request)
    feed = request.user.feed_key and Laboratory.current().url(reverse("calendar", args=[request.user.feed_key]))
    context = {
        "customers": request.user.customers.all(),
        "due": tabulate(due_within(DUE_SOON_DAYS, _own(request, Instrument)).order_by("due_on")[:SHOWN], _INSTRUMENTS),
        "here": tabulate(here.prefetch_related(with_certificates).order_by("-pk")[:100], progress),
        "latest": tabulate(latest[:SHOWN], _CERTIFICATES),
        "failures": tabulate([session for session in not_met if session.outcome == "fail"], _FAILURES),
        "concerns": tabulate([session for session in not_met if session.outcome in CONCERNS], _CONCERNS),
        "feed": feed,
    }
    return render(request, "portal/home.html", context)


@allow(Role.CUSTOMER)
def instruments(request: Request) -> HttpResponseBase:
    rows = _own(request, Instrument).select_related("customer").order_by("-pk")
    empty = _("Your instruments appear here once the laboratory has received them.")
    return list_page(
        request, _("My instruments"), rows, _with_owner(request, _INSTRUMENTS), InstrumentFilters, empty=empty
    )


@allow(Role.CUSTOMER)
def certificates(request: Request) -> HttpResponseBase:
    return list_page(
        request,
        _("My certificates"),
        _certificates(request),
        _with_owner(request, _CERTIFICATES),
        CertificateFilters,
        actions=[Link(_("Download everything (ZIP)"), reverse("portal-archive"))],
        empty=_("Your certificates appear here as soon as they are issued."),
    )


@allow(Role.CUSTOMER)
def instrument_page(request: Request, pk: int) -> HttpResponse:
    instrument, form = get_object_or_404(_own(request, Instrument), pk=pk), bound(forms.AskForm, request)

    def act() -> str:
        register.ask_for_recalibration(request.user, instrument, form.cleaned_data["note"])
        return request.path

    context: dict[str, Any] = {
        "instrument": instrument,
        "stay": register.stay_of(instrument),
        "asked": instrument.requests.filter(is_open=True).first(),
        "certificates": tabulate(
            _certificates(request).filter(instrument=instrument),
            [_CERTIFICATES[0], *_CERTIFICATES[2:]],
        ),
        "failures": tabulate(_failures(request).filter(instrument=instrument), _FAILURES[1:]),
        "submit": _("Ask for recalibration"),
    }
    return form_page(
        request, form, act, str(instrument), "portal/instrument.html", _("The laboratory has your request."), **context
    )


def _converted(form: forms.ConvertForm, calibration: in_use.Calibration) -> dict[str, Figure] | None:
    widths = [form.cleaned_data[name] or 0.0 for name in forms.IN_USE_TERMS]
    try:
        t, U = in_use.convert(calibration, form.cleaned_data["reading"], widths)
    except ArithmeticError:
        low, high = (figure(end, 2) for end in calibration.span)
        form.add_error(
            "reading", phrase("This lies outside the calibrated range, %(low)s to %(high)s °C.", low=low, high=high)
        )
        return None
    return {key: Figure(text) for key, text in reported(t, U).items()}


def _assumed_current(calibration: in_use.Calibration, work: Work) -> Text:
    current = work.worksheet.get("current") if calibration.current is None else calibration.current
    if current is None:
        return _("The certificate states no measuring current. Self-heating at yours is not corrected.")
    if current == 0:
        return _("The reading must be extrapolated to zero current, as these results are.")
    return phrase("The reading must be taken at %(current)s mA: its self-heating is included.", current=float(current))


def _assumed_leads(work: Work) -> Text:
    connection = work.worksheet.get("connection", {})
    if connection.get("wires") == 2:
        return phrase(
            "Two wires: the reading must include the sensor's own leads (%(loop)s Ω at %(t)s °C), and no others.",
            loop=connection["loop_resistance"],
            t=connection["lead_temperature"],
        )
    if connection.get("wires") == 3:
        return phrase(
            "Three wires: the leads (a loop of %(loop)s Ω) were taken out of the results. "
            "The reading must be without them too.",
            loop=connection["loop_resistance"],
        )
    return _("Four wires: the reading must include no lead resistance.")


def _converter(request: Request, calibration: in_use.Calibration, work: Work) -> dict[str, Any]:
    """The converter's part of the page: its form, its answer, and what it assumes of a resistance."""
    form = forms.ConvertForm(
        data=request.GET if "reading" in request.GET else None,
        unit=calibration.unit,
        offers_zero_current=bool(calibration.zero_current_curves),
    )
    converted = None
    if form.is_valid():
        if form.cleaned_data.get("zero_current"):
            calibration = calibration._replace(curves=calibration.zero_current_curves, current=0.0)
        converted = _converted(form, calibration)
    assumptions = [_assumed_current(calibration, work), _assumed_leads(work)] if calibration.unit == "Ω" else []
    return {"form": form, "converted": converted, "calibration": calibration, "assumptions": assumptions}


@allow(Role.CUSTOMER)
def certificate_page(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(_own(request, Certificate), pk=pk)
    procedure, work = PROCEDURES[certificate.procedure], approved_work(certificate.session)
    context: dict[str, Any] = {
        "certificate": certificate,
        "title": joined(" ", certificate.title, certificate),
        "is_ready": certificate.session.documents.filter(kind="certificate").exists(),
        "tables": [table for table in procedure.results(work) if not table.long],
        "item": _as_printed(certificate.session),
        "statements": procedure.statements(work),
    }
    if not certificate.ended and (calibration := procedure.calibration(work.result)):
        context |= _converter(request, calibration, work)
    return render(request, "portal/certificate.html", context)


@allow(Role.CUSTOMER)
def archive(request: Request) -> HttpResponseBase:
    return delivery.archive(_own(request, Document, "session__customer"))


@allow(Role.CUSTOMER)
@require_POST
def new_feed(request: Request) -> HttpResponse:
    people.update_own(request.user, feed_key=secrets.token_urlsafe(24))
    return redirect(reverse("portal") + "#calendar")
