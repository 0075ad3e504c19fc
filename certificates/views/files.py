"""Downloads that staff and customers share. Another customer's address gives 404."""

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from accounts.access import SIGNED_IN, Request, allow, visible_to
from calibrations.models import Session, Status
from certificates.documents import delivery
from certificates.models import Certificate
from common.errors import ConflictError, error_page


def _document(request: Request, session: Session, kind: str) -> HttpResponse:
    try:
        return delivery.stored(request.user, session, kind)
    except ConflictError as error:
        return error_page(request, 409, "conflict", _("The document is still being prepared"), error.messages[0])


@allow(*SIGNED_IN)
def certificate_file(request: Request, pk: int, kind: str) -> HttpResponse:
    return _document(request, get_object_or_404(Certificate, pk=pk, **visible_to(request.user)).session, kind)


@allow(*SIGNED_IN)
def certificate_tables(request: Request, pk: int, form: str) -> HttpResponseBase:
    return delivery.tables(get_object_or_404(Certificate, pk=pk, **visible_to(request.user)), form)


@allow(*SIGNED_IN)
def session_file(request: Request, pk: int, kind: str) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk, status=Status.APPROVED, **visible_to(request.user))
    return _document(request, session, kind)
