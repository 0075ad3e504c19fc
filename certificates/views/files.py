"""Downloads that staff and customers share. Another customer's address gives 404."""

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from accounts.access import SIGNED_IN, Request, allow, visible_to
from calibrations.entry.frozen import approved_work
from calibrations.models import Session, Status
from calibrations.procedures import PROCEDURES
from certificates.models import Certificate, stored_document
from common import exports
from common.downloads import download_stored
from common.errors import error_page


def _document(request: Request, session_id: int, kind: str) -> HttpResponse:
    if file := stored_document(session_id, kind):
        return download_stored(file)
    return error_page(request, 409, "conflict", _("The document is still being prepared"), _("Try again in a moment."))


@allow(*SIGNED_IN)
def certificate_file(request: Request, pk: int, kind: str) -> HttpResponse:
    return _document(request, get_object_or_404(Certificate, pk=pk, **visible_to(request.user)).session_id, kind)


@allow(*SIGNED_IN)
def certificate_tables(request: Request, pk: int, form: str) -> HttpResponseBase:
    certificate = get_object_or_404(Certificate, pk=pk, **visible_to(request.user))
    if form not in exports.FORMATS:
        raise Http404
    return exports.export_tables(
        certificate.number, form, PROCEDURES[certificate.procedure].results(approved_work(certificate.session))
    )


@allow(*SIGNED_IN)
def session_file(request: Request, pk: int, kind: str) -> HttpResponse:
    failed = {"verdict": "fail"} if kind == "notice" else {}
    session = get_object_or_404(Session, pk=pk, status=Status.APPROVED, **failed, **visible_to(request.user))
    return _document(request, session.pk, kind)
