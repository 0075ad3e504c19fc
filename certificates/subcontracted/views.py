"""The pages of subcontractors' certificates. Customers have the list and the PDF."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.access import SIGNED_IN, Request, allow
from accounts.models import STAFF
from certificates.subcontracted import recording
from common.downloads import PDF, download
from common.forms import ModelForm, ReasonForm, UploadField, bound, form_page
from common.listing import Action, Column, Filters, link, list_page
from common.wording import Text, joined, phrase, show
from instruments.models import Instrument, Receipt, SubcontractorCertificate
from instruments.services.register import CLERKS

TITLE = _("Subcontractors' certificates")
ONLY_PDF = {"accept": ".pdf,application/pdf"}


class CertificateForm(ModelForm):
    pdf = UploadField(label=_("Their PDF"), widget=forms.FileInput(ONLY_PDF))

    class Meta(ModelForm.Meta):
        model = SubcontractorCertificate
        fields = ["issuer", "number", "performed_on", "due_on", "outcome"]

    def upload(self) -> recording.Upload:
        return self.cleaned_data["pdf"].name, self.cleaned_data["pdf"].read()


class ItemField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, item: Receipt) -> str:
        return item.order.number if item.order else show(phrase("Received on %(day)s", day=item.received_on))


class RecordingForm(CertificateForm):
    item = ItemField(
        None,
        required=False,
        label=_("It finishes the item"),
        empty_label=_("None: it is only for the history"),
        help_text=_("The item is then ready to collect, and a draft of ours for it is cancelled."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        items = recording.items_to_finish(self.instance.instrument)
        if not items:
            self.fields["item"].widget = forms.HiddenInput()
        self.fields["item"].queryset = items  # type: ignore[attr-defined]
        self.initial["item"] = items.filter(returned_on=None).first()


class CorrectionForm(CertificateForm):
    pdf = UploadField(label=_("Another PDF, if this one is wrong"), widget=forms.FileInput(ONLY_PDF), required=False)
    reason = forms.CharField(label=_("Reason"), max_length=500)


def pdf_response(certificate: SubcontractorCertificate) -> HttpResponse:
    return download(certificate.download_name, certificate.file.data, PDF)


def _heading(action: Text, subject: object) -> Text:
    return joined(" · ", action, str(subject))


@allow(*SIGNED_IN)
def certificate_list(request: Request) -> HttpResponseBase:
    is_staff = request.user.is_staff
    columns = [
        Column(_("Their certificate number"), lambda row: link(row, row.number) if is_staff else row.number, "number"),
        Column(_("Subcontractor"), lambda row: row.issuer, "issuer"),
        Column(_("Instrument"), lambda row: str(row.instrument)),
        Column(_("Date of work"), lambda row: row.performed_on, "performed_on"),
        Column(_("Due"), lambda row: row.due_on, "due_on"),
        Column(_("Outcome"), lambda row: row.outcome_badge),
        Column(_("Download"), lambda row: Action("PDF", reverse("subcontracted-pdf", args=[row.pk]))),
    ]
    if is_staff or request.user.customers.count() > 1:
        columns.insert(3, Column(_("Customer"), lambda row: row.customer.name))
    rows = SubcontractorCertificate.objects.seen_by(request.user).select_related("instrument", "customer")
    return list_page(request, TITLE, rows.order_by("-pk"), columns, Filters, "common/compact_list.html")


@allow(*STAFF)
def certificate_page(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(SubcontractorCertificate, pk=pk)
    context = {"title": certificate.title, "certificate": certificate, "item": certificate.items.first()}
    return render(request, "certificates/subcontracted/page.html", context)


@allow(*SIGNED_IN)
def pdf(request: Request, pk: int) -> HttpResponse:
    return pdf_response(get_object_or_404(SubcontractorCertificate.objects.seen_by(request.user), pk=pk))


@allow(*CLERKS)
def record(request: Request, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    form = bound(RecordingForm, request, instance=SubcontractorCertificate(instrument=instrument))

    def act() -> object:
        item = form.cleaned_data["item"]
        recording.record(request.user, form.edited(), form.upload(), item)
        return item.order if item and item.order else instrument

    intro = _(
        "The customer sees it at once, marked as the subcontractor's. It gets no number, label or signature of ours."
    )
    return form_page(request, form, act, _heading(_("Record a subcontractor's certificate"), instrument), intro=intro)


@allow(*CLERKS)
def correct(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(SubcontractorCertificate, pk=pk)
    title, form = _heading(_("Edit"), certificate), bound(CorrectionForm, request, instance=certificate)

    def act() -> SubcontractorCertificate:
        upload = form.upload() if form.cleaned_data["pdf"] else None
        return recording.correct(request.user, form.edited(), form.cleaned_data["reason"], upload)

    return form_page(request, form, act, title)


@allow(*CLERKS)
def withdraw(request: Request, pk: int) -> HttpResponse:
    certificate, form = get_object_or_404(SubcontractorCertificate, pk=pk), bound(ReasonForm, request)

    def act() -> SubcontractorCertificate:
        return recording.withdraw(request.user, certificate, form.cleaned_data["reason"])

    intro = _(
        "It leaves the portal and no longer sets the due date; its item waits for a result again. "
        "No mail is sent, so tell the customer if they have seen it."
    )
    return form_page(request, form, act, _heading(_("Withdraw"), certificate), intro=intro, submit=_("Withdraw"))
