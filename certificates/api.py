from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.access import SIGNED_IN, visible_to
from accounts.api.base import ModelSerializer, ReasonSerializer, Resource, SyncFilters, idempotent
from accounts.models import STAFF, Laboratory, Role
from calibrations.api import sessions
from calibrations.api.serializers import SessionSerializer
from certificates.columns import CertificateFilters
from certificates.documents import archives, labels
from certificates.models import STANDINGS, Certificate, stored_document
from certificates.services import issuing
from common.api_schema import file_of
from common.downloads import PDF, download, download_spooled, download_stored
from common.errors import ConflictError


def _document(session_id: int, kind: str) -> HttpResponse:
    if file := stored_document(session_id, kind):
        return download_stored(file)
    raise ConflictError(_("There is no such document yet. It is made shortly after approval."))


class SessionsWithDocuments(sessions.Sessions):
    __doc__ = sessions.Sessions.__doc__

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True)
    def record(self, request: Request, pk: str) -> HttpResponse:
        """The Biên bản."""
        return _document(self.get_object().pk, "record")

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True)
    def notice(self, request: Request, pk: str) -> HttpResponse:
        """The notice to the customer, for work that failed."""
        return _document(self.get_object().pk, "notice")

    @extend_schema(request=ReasonSerializer, responses={201: SessionSerializer})
    @action(["POST"], detail=True, writers=(Role.TECHNICIAN,))
    @idempotent
    def amend(self, request: Request, pk: str) -> Response:
        """Open the copy that corrects an approved fail. A pass is amended through its certificate."""
        copy = issuing.amend_failure(self.actor, self.get_object(), self.given(ReasonSerializer)["reason"])
        return Response(SessionSerializer(copy).data, 201)

    @extend_schema(responses=file_of("application/zip"))
    @action(["GET"], detail=True, readers=STAFF, url_path="whole-file")
    def whole_file(self, request: Request, pk: str) -> HttpResponseBase:
        session = self.get_object()
        return download_spooled(f"{session}.zip", archives.zipped(archives.whole_file(session)), "application/zip")


class CertificateSerializer(ModelSerializer):
    status = serializers.ChoiceField(list(STANDINGS), read_only=True)
    serial = serializers.CharField(source="instrument.serial")
    verify_url = serializers.SerializerMethodField()

    class Meta:
        model = Certificate
        fields = ["id", "number", "procedure", "status", "performed_on", "issued_on", "valid_until", "verify_url"]
        fields += ["session", "instrument", "serial", "customer", "replaces", "updated_at"]

    def get_verify_url(self, certificate: Certificate) -> str:
        return f"{self.context['site']}{certificate.verify_path}"


class Certificates(Resource):
    """A customer's token sees that customer's certificates."""

    class Filters(CertificateFilters, SyncFilters):
        pass

    readers = SIGNED_IN
    queryset = Certificate.objects.none()
    serializer_class, filterset_class = CertificateSerializer, Filters

    def get_queryset(self) -> QuerySet[Certificate]:
        return Certificate.objects.filter(**visible_to(self.request.user)).select_related("instrument")

    def get_serializer_context(self) -> dict[str, Any]:
        site = "" if getattr(self, "swagger_fake_view", False) else Laboratory.current().url("")
        return {**super().get_serializer_context(), "site": site}

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return _document(self.get_object().session_id, "certificate")

    @extend_schema(responses=file_of("application/xml"))
    @action(["GET"], detail=True)
    def dcc(self, request: Request, pk: str) -> HttpResponse:
        return _document(self.get_object().session_id, "dcc")

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True, readers=STAFF)
    def label(self, request: Request, pk: str) -> HttpResponse:
        certificate = self.get_object()
        return download(f"tem-{certificate}.pdf", labels.labels_pdf([certificate], on_a_sheet=False), PDF)

    @extend_schema(request=ReasonSerializer, responses={201: SessionSerializer})
    @action(["POST"], detail=True, writers=(Role.TECHNICIAN,))
    @idempotent
    def amend(self, request: Request, pk: str) -> Response:
        """Open the copy that an amendment starts from."""
        return Response(
            SessionSerializer(
                issuing.amend(self.actor, self.get_object(), self.given(ReasonSerializer)["reason"])
            ).data,
            201,
        )

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, writers=(Role.REVIEWER, Role.MANAGER))
    @idempotent
    def withdraw(self, request: Request, pk: str) -> Response:
        issuing.withdraw(self.actor, certificate := self.get_object(), self.given(ReasonSerializer)["reason"])
        return self.answer(certificate)
