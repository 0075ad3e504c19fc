"""Pages of the standards and the accredited scope."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.history import history_of
from accounts.models import STAFF, Role
from common import clock
from common.downloads import download_stored
from common.forms import act_and_return, acted, bound, form_page
from common.listing import Column, Link, link, list_page
from common.models import StoredFile
from common.text import identity
from common.transactions import writing
from common.wording import joined, phrase
from instruments import columns, standard_forms
from instruments.curves import problems_in_words, title_of
from instruments.dcc_reading import SIGNATURE_NOT_CHECKED, read_dcc
from instruments.drift_chart import drift_exhibit
from instruments.filters import StandardFilters
from instruments.models import Hold, IntermediateCheck, Kind, ScopeLine, Standard, StandardCertificate, all_standards
from instruments.services import standards
from metrology.curves.characteristic import Characteristic
from metrology.curves.plausibility import needs_subrange


@allow(*STAFF)
def standard_list(request: Request) -> HttpResponseBase:
    actions = [
        Link(_("Add a standard"), reverse("standard-new")),
        Link(_("Import from a file"), reverse("register-import", args=["standards"])),
    ]
    actions = actions if request.user.is_manager else []
    return list_page(request, _("Standards"), all_standards(), columns.STANDARDS, StandardFilters, actions=actions)


def _curve_notices(standard: Standard) -> list[tuple[StandardCertificate, str]]:
    """What is wrong with the curves of the certificates that count, newest first. Older ones still give the drift."""
    notices = []
    for certificate in reversed(standard.history()):
        for stored in certificate.curves:
            curve = Characteristic.model_construct(**stored)
            notices += [(certificate, problem) for problem in problems_in_words(curve)]
            if needs_subrange(curve) and not certificate.in_house:
                text = phrase(
                    "%(curve)s: it can't serve below −40 °C until a manager has chosen its sub-range.",
                    curve=title_of(curve),
                )
                notices.append((certificate, str(text)))
    return notices


@allow(*STAFF)
def standard_page(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(all_standards(), pk=pk)
    context = {
        "standard": standard,
        "standing": columns.standard_standing(standard),
        "problem": standard.problem_on(clock.today()),
        "curve_notices": _curve_notices(standard),
        "current": standard.certificate_on(clock.today()),
        "certificates": standard.certificates.order_by("-calibrated_on", "-pk"),
        "checks": standard.checks.order_by("-checked_on"),
        "drift": drift_exhibit(standard),
        "history": history_of(standard),
    }
    return render(request, "instruments/standard.html", context)


@allow(Role.MANAGER)
def edit_standard(request: Request, pk: int | None = None) -> HttpResponse:
    """A new standard first gets its kind, and goes on to its first certificate."""
    standard = get_object_or_404(Standard, pk=pk) if pk else Standard(kind=request.GET.get("kind", ""))
    if standard.kind not in Kind.values:
        return render(request, "instruments/kinds.html", {"kinds": Kind.choices})
    form = bound(standard_forms.StandardForm, request, instance=standard)

    def act() -> Any:
        standards.save_standard(request.user, form.edited())
        return standard if pk or standard.instrument else reverse("standard-certificate-new", args=[standard.pk])

    return form_page(request, form, act, standard.get_kind_display())


def _proposal_key(standard: Standard) -> str:
    return f"dcc-{standard.pk}"


def _proposed(request: Request, standard: Standard) -> StandardCertificate:
    """A new certificate, filled in from the DCC just uploaded if there is one."""
    file = StoredFile.objects.filter(pk=request.session.get(_proposal_key(standard), 0)).first()
    if not file or "dcc" not in request.GET:
        return StandardCertificate(standard=standard)
    figures = read_dcc(file.data, request.GET["dcc"])
    if request.method == "GET":
        messages.warning(request, SIGNATURE_NOT_CHECKED)
    if identity(serial := figures.pop("serial")) != identity(standard.serial) and request.method == "GET":
        messages.warning(
            request, phrase("The DCC is for serial number “%(serial)s”, not this standard's.", serial=serial)
        )
    return StandardCertificate(standard=standard, scan=file, **figures)


@allow(Role.MANAGER)
def edit_certificate(request: Request, pk: int, item: int | None = None) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    certificate = get_object_or_404(standard.certificates, pk=item) if item else _proposed(request, standard)
    form = bound(standard_forms.CertificateForm, request, instance=certificate)

    def act() -> Standard:
        file = form.cleaned_data["file"]
        standards.save_certificate(request.user, form.edited(), file and (file.name, file.read()))
        return standard

    page = {"title": joined(": ", _("Certificate"), standard), "lost_file": request.FILES.get("file")}
    if "show_values" in request.POST or not (saved := acted(request, form, act)):
        form.is_valid()
        return render(request, "instruments/certificate_form.html", {"form": form, **page})
    return saved


@allow(Role.MANAGER)
def upload_dcc(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk, kind=Kind.THERMOMETER)
    form = bound(standard_forms.DccForm, request)

    def act() -> str:
        file = form.cleaned_data["file"]
        channel = form.cleaned_data["channel"]
        read_dcc(content := file.read(), channel)
        with writing():
            request.session[_proposal_key(standard)] = StoredFile.keep(file.name, content).pk
        return reverse("standard-certificate-new", args=[pk], query={"dcc": channel})

    title = joined(": ", _("Read a DCC"), standard)
    done = _("These figures come from the DCC. Check them, then save.")
    return form_page(request, form, act, title, done=done, intro=SIGNATURE_NOT_CHECKED, submit=_("Continue"))


@allow(*STAFF)
def certificate_file(request: Request, pk: int, item: int) -> HttpResponse:
    certificate = get_object_or_404(StandardCertificate, pk=item, standard=pk)
    if not certificate.scan:
        raise Http404
    return download_stored(certificate.scan)


@allow(*STAFF)
def add_check(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    form = bound(standard_forms.CheckForm, request, instance=IntermediateCheck(standard=standard))

    def act() -> Standard:
        if standards.record_check(request.user, form.edited()):
            messages.warning(request, _("The check is outside its limit, so the standard is now on hold."))
        return standard

    return form_page(request, form, act, joined(": ", _("Intermediate check"), standard))


def _hold_page(request: Request, hold: Hold) -> HttpResponse:
    form = bound(standard_forms.HoldForm, request, instance=hold)
    title = joined(": ", _("On hold"), hold.standard)
    return form_page(request, form, lambda: standards.save_hold(request.user, form.edited()).standard, title)


@allow(*STAFF)
def add_hold(request: Request, pk: int) -> HttpResponse:
    return _hold_page(request, Hold(standard=get_object_or_404(Standard, pk=pk)))


@allow(Role.MANAGER)
def edit_hold(request: Request, pk: int, item: int) -> HttpResponse:
    return _hold_page(request, get_object_or_404(Hold, pk=item, standard=pk))


@allow(Role.MANAGER)
def scope(request: Request) -> HttpResponseBase:
    shown = [
        Column(_("Procedure"), lambda line: link(line, line.get_procedure_display()), "procedure"),
        Column(_("From (°C)"), lambda line: line.low, "low"),
        Column(_("To (°C)"), lambda line: line.high, "high"),
        Column(_("CMC (K)"), lambda line: line.cmc, "cmc"),
    ]
    return list_page(
        request,
        _("Accredited scope"),
        ScopeLine.objects.order_by("procedure", "low"),
        shown,
        actions=[Link(_("Add a range"), reverse("scope-new"))],
        intro=_("No certificate states a U below the CMC. Once there is a range here, points outside all are marked."),
    )


@allow(Role.MANAGER)
def edit_scope_line(request: Request, pk: int | None = None) -> HttpResponse:
    form = bound(standard_forms.ScopeLineForm, request, instance=get_object_or_404(ScopeLine, pk=pk) if pk else None)

    def act() -> str:
        standards.save_scope_line(request.user, form.edited())
        return "scope"

    return form_page(request, form, act, _("Accredited scope"), remove=pk and reverse("scope-remove", args=[pk]))


@allow(Role.MANAGER)
@require_POST
def remove_scope_line(request: Request, pk: int) -> HttpResponse:
    line = get_object_or_404(ScopeLine, pk=pk)
    return act_and_return(request, lambda: standards.remove_scope_line(request.user, line), "scope", _("Removed."))
