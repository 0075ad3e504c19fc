"""The customer's portal. Every query here starts from `_own`, which knows only the contact's customers."""

import secrets
from typing import Any, TypeVar

from django.db.models import F, Model, Q, QuerySet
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
from calibrations.channel_results import by_channel, probes_of
from calibrations.entry.frozen import approved_work
from calibrations.entry.work import Work
from calibrations.models import Session
from calibrations.procedures import PROCEDURES
from certificates import forms
from certificates.columns import FACTS, CertificateFilters
from certificates.documents import delivery
from certificates.models import STANDINGS, Certificate, Document, has_later_failure
from common.briefs import SHOWN, Brief, Panel, Tally
from common.forms import bound, form_page
from common.listing import Action, Column, Link, list_page
from common.wording import Figure, Text, figure, joined, phrase
from instruments.filters import InstrumentFilters, due_within
from instruments.models import Instrument
from instruments.models.register import DUE_SOON_DAYS
from instruments.outcomes import CONCERNS, NOT_MET, meant_by
from instruments.services import register
from metrology import in_use
from metrology.rounding import reported

Row = TypeVar("Row", bound=Model)
LIST = "common/compact_list.html"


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


def _certificate_in_brief(certificate: Certificate) -> Brief:
    """Return a certificate's row. Its own standing is told only once it no longer simply holds."""
    standing = certificate.standing if certificate.standing != STANDINGS["valid"] else None
    return Brief(
        _as_printed(certificate.session),
        _certificate(certificate).url,
        [certificate, certificate.performed_on],
        [standing, certificate.outcome_badge],
        [Link("PDF", reverse("certificate-pdf", args=[certificate.pk]))],
    )


def _not_met_in_brief(session: Session) -> Brief:
    """Return the row of work that found an instrument wanting. It leads to the certificate, or to the notice."""
    name, badges = _as_printed(session), [session.outcome_badge]
    if session.outcome in CONCERNS:
        return Brief(name, _certificate(session.certificate).url, [session.certificate, session.performed_on], badges)
    record = Link(_("Record"), reverse("session-record", args=[session.pk]))
    details = [_("Notice of failure"), session.performed_on]
    return Brief(name, reverse("session-notice", args=[session.pk]), details, badges, [record])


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
    """What is in the laboratory comes from `orders.portal_home`, through the template."""
    own, listed = _own(request, Instrument), reverse("portal-instruments")
    due, all_due = due_within(DUE_SOON_DAYS, own), f"{listed}?sort=due_on"
    wanting, all_wanting = own.filter(outcome__in=meant_by(NOT_MET)), f"{listed}?outcome={NOT_MET}"
    not_met = [_not_met_in_brief(session) for session in _latest_not_met(request)[:SHOWN]]
    latest = [_certificate_in_brief(certificate) for certificate in _certificates(request)[:SHOWN]]
    due_first = []
    for instrument in due.order_by("due_on")[:SHOWN]:
        details = [instrument.tag, instrument.due_on]
        due_first.append(Brief(instrument, _instrument(instrument).url, details, [instrument.standing]))
    none_yet = _("Your certificates appear here as soon as they are issued.")
    feed = request.user.feed_key and Laboratory.current().url(reverse("calendar", args=[request.user.feed_key]))
    context = {
        "customers": request.user.customers.all(),
        "not_met_tally": Tally(_("Need attention"), "triangle-alert", wanting.count(), all_wanting, "bad"),
        "due_tally": Tally(_("Due soon or overdue"), "calendar-clock", due.count(), all_due, "warn"),
        "not_met": Panel(_("Failed, or not fully conforming"), "triangle-alert", not_met, all_wanting),
        "due": Panel(_("Instruments due"), "calendar-clock", due_first, all_due),
        "latest": Panel(_("Latest certificates"), "file-badge", latest, reverse("portal-certificates"), none_yet),
        "feed": feed,
    }
    return render(request, "portal/home.html", context)


@allow(Role.CUSTOMER)
def instruments(request: Request) -> HttpResponseBase:
    rows = _own(request, Instrument).select_related("customer").order_by("-pk")
    empty = _("Your instruments appear here once the laboratory has received them.")
    return list_page(
        request, _("My instruments"), rows, _with_owner(request, _INSTRUMENTS), InstrumentFilters, LIST, empty=empty
    )


@allow(Role.CUSTOMER)
def certificates(request: Request) -> HttpResponseBase:
    return list_page(
        request,
        _("My certificates"),
        _certificates(request),
        _with_owner(request, _CERTIFICATES),
        CertificateFilters,
        LIST,
        actions=[Link(_("Download everything (ZIP)"), reverse("portal-archive"))],
        empty=_("Your certificates appear here as soon as they are issued."),
    )


@allow(Role.CUSTOMER)
def instrument_page(request: Request, pk: int) -> HttpResponse:
    instrument, form = get_object_or_404(_own(request, Instrument), pk=pk), bound(forms.AskForm, request)

    def act() -> str:
        register.ask_for_recalibration(request.user, instrument, form.cleaned_data["note"])
        return request.path

    issued = [_certificate_in_brief(each) for each in _certificates(request).filter(instrument=instrument)]
    failed = [_not_met_in_brief(session) for session in _failures(request).filter(instrument=instrument)]
    context: dict[str, Any] = {
        "instrument": instrument,
        "stay": register.stay_of(instrument),
        "asked": instrument.requests.filter(is_open=True).first(),
        "certificates": Panel(_("Certificates"), "file-badge", issued, ""),
        "failures": Panel(_("Did not pass"), "triangle-alert", failed, ""),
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


def _calibrations(work: Work) -> dict[str, in_use.Calibration]:
    """Return the way from a reading to a temperature, for each channel that has one."""
    found = {}
    for channel, result in by_channel(work.result).items():
        if calibration := PROCEDURES[result["procedure"]].calibration(result):
            found[channel] = calibration
    return found


def _converter(request: Request, work: Work) -> dict[str, Any]:
    """The converter's part of the page: its form, its answer, and what it assumes of a resistance."""
    calibrations = _calibrations(work)
    if not calibrations:
        return {}
    # Until a channel is chosen, any of them tells the unit.
    calibration = calibrations.get(request.GET.get("channel", "")) or next(iter(calibrations.values()))
    form = forms.ConvertForm(
        data=request.GET if "reading" in request.GET else None,
        unit=calibration.unit,
        offers_zero_current=bool(calibration.zero_current_curves),
        probes={name: probe for name, probe in probes_of(work.result).items() if name in calibrations},
    )
    converted = None
    if form.is_valid():
        if form.cleaned_data.get("zero_current"):
            calibration = calibration._replace(curves=calibration.zero_current_curves, current=0.0)
        converted = _converted(form, calibration)
    assumptions = [_assumed_current(calibration, work), _assumed_leads(work)] if calibration.unit == "Ω" else []
    return {
        "form": form,
        "converted": converted,
        "calibration": calibration,
        "assumptions": assumptions,
        "has_own_terms": any(request.GET.get(name) for name in forms.IN_USE_TERMS),
    }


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
    if not certificate.ended:
        context |= _converter(request, work)
    return render(request, "portal/certificate.html", context)


@allow(Role.CUSTOMER)
def archive(request: Request) -> HttpResponseBase:
    return delivery.archive(_own(request, Document, "session__customer"), request.user)


@allow(Role.CUSTOMER)
@require_POST
def new_feed(request: Request) -> HttpResponse:
    people.update_own(request.user, feed_key=secrets.token_urlsafe(24))
    return redirect(reverse("portal") + "#calendar")
