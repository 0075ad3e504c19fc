"""Certificates as the laboratory handles them."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.audit import reference
from accounts.history import history_of
from accounts.models import STAFF, Laboratory, Role, User
from calibrations.instrument_history import drift_of
from calibrations.models import Session, Status
from certificates import forms
from certificates.columns import CERTIFICATES, CertificateFilters
from certificates.documents import delivery, labels, signing
from certificates.models import Certificate, certificate_of
from certificates.services import consequences, issuing
from common import jobs
from common.downloads import PDF, download
from common.errors import ConflictError, error_page
from common.forms import ReasonForm, act_and_return, bound, form_page
from common.listing import Action, Column, Link, link, list_page, tabulate
from common.models import Job
from common.transactions import reads_one_state
from common.wording import joined
from instruments.models import Instrument
from instruments.services.register import stay_of

Original = TypeVar("Original", Certificate, Session)


@allow(*STAFF)
def certificate_list(request: Request) -> HttpResponseBase:
    return list_page(
        request,
        _("Certificates"),
        Certificate.objects.listed().order_by("-pk"),
        CERTIFICATES,
        CertificateFilters,
        actions=[Link(_("Print a sheet of labels"), reverse("labels") + "?" + request.GET.urlencode())],
        empty=_("A certificate is issued when a reviewer approves a session that passed."),
    )


@allow(*STAFF)
@reads_one_state
def certificate_page(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate.objects.listed(), pk=pk)
    session = certificate.session
    context = {
        "certificate": certificate,
        "session": session,
        "document": session.documents.filter(kind="certificate").first(),
        "amendment": session.amendment,
        "may_be_labelled": labels.may_be_labelled(certificate),
        "owed": Job.objects.filter(page=reference(session)),
    }
    return render(request, "certificates/certificate.html", context)


def _amendment_page(
    request: Request, original: Original, service: Callable[[User, Original, str], Session]
) -> HttpResponse:
    form = bound(ReasonForm, request)

    def act() -> str:
        return reverse("entry-step", args=[service(request.user, original, form.cleaned_data["reason"]).pk, "set-up"])

    intro = _(
        "This opens a copy, which goes through review and gets its own number. The reason is printed on it. "
        "To correct a name or a serial number, edit the customer or the instrument, then submit the copy."
    )
    return form_page(
        request, form, act, joined(" · ", _("Amend"), original), done="", intro=intro, submit=_("Open a copy")
    )


@allow(Role.TECHNICIAN)
def amend(request: Request, pk: int) -> HttpResponse:
    return _amendment_page(request, get_object_or_404(Certificate, pk=pk), issuing.amend)


@allow(Role.TECHNICIAN)
def amend_failure(request: Request, pk: int) -> HttpResponse:
    return _amendment_page(request, get_object_or_404(Session, pk=pk), issuing.amend_failure)


@allow(Role.REVIEWER, Role.MANAGER)
def withdraw(request: Request, pk: int) -> HttpResponse:
    certificate, form = get_object_or_404(Certificate, pk=pk), bound(ReasonForm, request)

    def act() -> Certificate:
        issuing.withdraw(request.user, certificate, form.cleaned_data["reason"])
        return certificate

    intro = _(
        "This can't be undone. The customer sees the reason in the portal, and the public page will say “withdrawn”."
    )
    return form_page(request, form, act, joined(" · ", _("Withdraw"), certificate), intro=intro, submit=_("Withdraw"))


@allow(*STAFF)
def label(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    try:
        return download(f"tem-{certificate}.pdf", labels.labels_pdf([certificate], on_a_sheet=False), PDF)
    except ConflictError as error:
        return error_page(request, 409, "conflict", str(_("You can't do this")), error.messages[0])


@allow(*STAFF)
def label_sheet(request: Request) -> HttpResponse:
    """Offers the latest valid certificates of the list that it was opened from."""
    filtered = CertificateFilters({**request.GET.dict(), "status": "valid"}, Certificate.objects.listed()).qs
    latest = filtered.still_marked().order_by("-pk")[: labels.MOST_LABELS]
    offered = {certificate.pk: certificate for certificate in latest if not certificate.later_concern}
    form: Any = bound(forms.LabelsForm, request)
    form.fields["certificates"].choices = [
        (pk, f"{c} · {c.instrument} · {c.customer} · {c.outcome_badge}") for pk, c in offered.items()
    ]

    def act() -> HttpResponse:
        chosen = [offered[pk] for pk in sorted(form.cleaned_data["certificates"])]
        return download("tem.pdf", labels.labels_pdf(chosen, True, form.cleaned_data["skipped"]), PDF)

    intro = _("A4 with 3 × 8 labels of 70 × 37 mm. Print at actual size.")
    return form_page(
        request, form, act, _("Print a sheet of labels"), done="", intro=intro, submit=_("Download the PDF")
    )


@allow(*STAFF)
def preview(request: Request, pk: int, kind: str) -> HttpResponse:
    return delivery.preview(get_object_or_404(Session, pk=pk), kind)


@allow(*STAFF)
def whole_file(request: Request, pk: int) -> HttpResponseBase:
    return delivery.whole_file(get_object_or_404(Session, pk=pk))


def _certificate_link(session: Session) -> Action | None:
    """Return a link of its own, since the session's row leads to the session."""
    certificate = certificate_of(session)
    return Action(certificate, certificate.get_absolute_url()) if certificate else None


@allow(*STAFF)
def instrument_page(request: Request, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    sessions = instrument.sessions.listed().select_related("certificate").order_by("-pk")
    amendments = {session.amends_id: session for session in sessions if session.status == Status.APPROVED}
    columns = [
        Column(_("Record number"), link),
        Column(_("Procedure"), lambda session: session.get_procedure_display()),
        Column(_("Date of work"), lambda session: session.performed_on),
        Column(_("Outcome"), lambda session: session.outcome_badge),
        Column(_("Certificate"), _certificate_link),
        Column(_("Status"), lambda session: (certificate_of(session) or session).standing),
    ]
    if any(session.pk in amendments for session in sessions):
        columns.append(Column(_("Replaced by"), lambda session: amendments.get(session.pk)))
    in_force = instrument.certificates.filter(ended="").order_by("-performed_on", "-pk")
    counting = list(instrument.sessions.that_count().defer("entries"))
    context = {
        "instrument": instrument,
        "latest_certificate": in_force.first(),
        "latest_elsewhere": consequences.latest_if_theirs(instrument, counting[-1] if counting else None),
        "stay": stay_of(instrument),
        "open_session": instrument.sessions.filter(status__in=[Status.DRAFT, Status.SUBMITTED], amends=None).first(),
        "sessions": tabulate(sessions, columns),
        "drift": drift_of(counting),
        "receipts": instrument.receipts.order_by("-pk"),
        "requests": instrument.requests.filter(is_open=True),
        "history": history_of(instrument),
    }
    return render(request, "certificates/instrument.html", context)


@allow(Role.MANAGER)
def signing_key(request: Request) -> HttpResponse:
    form = bound(forms.KeyForm, request)
    context: dict[str, Any]
    try:
        context = {"key": signing.stored_key(Laboratory.current())}
    except jobs.CannotYetError as error:
        context = {"trouble": error.reason}

    def act() -> str:
        signing.set_key(request.user, form.cleaned_data["file"].read(), form.cleaned_data["password"])
        return "signing-key"

    return form_page(request, form, act, _("Signing key"), "certificates/signing_key.html", **context)


@allow(Role.MANAGER)
@require_POST
def remove_key(request: Request) -> HttpResponse:
    return act_and_return(request, lambda: signing.remove_key(request.user), "signing-key", _("Removed."))
