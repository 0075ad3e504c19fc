from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.access import SIGNED_IN, visible_to
from accounts.api.base import (
    IdField,
    ModelSerializer,
    ReasonSerializer,
    Resource,
    Strict,
    SyncFilters,
    idempotent,
    tagged,
)
from accounts.models import STAFF, Laboratory, Role
from calibrations import later_failures
from calibrations.api import sessions
from calibrations.api.serializers import SessionSerializer
from calibrations.outcome_fields import LATER_FAIL
from certificates.columns import CertificateFilters
from certificates.documents import delivery, labels
from certificates.models import STANDINGS, Certificate, Document
from certificates.services import issuing
from common.api_schema import file_of
from common.downloads import PDF, download
from common.exports import XLSX
from instruments.outcome_fields import ConformityField, OutcomeField


class SessionsWithDocuments(sessions.Sessions):
    __doc__ = sessions.Sessions.__doc__

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True)
    def record(self, request: Request, pk: str) -> HttpResponse:
        """The Biên bản."""
        return delivery.stored(self.actor, self.get_object(), "record")

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True)
    def notice(self, request: Request, pk: str) -> HttpResponse:
        """The notice to the customer, for work that failed."""
        return delivery.stored(self.actor, self.get_object(), "notice")

    @extend_schema(request=ReasonSerializer, responses={201: SessionSerializer})
    @action(["POST"], detail=True, writers=(Role.TECHNICIAN,))
    @idempotent
    def amend(self, request: Request, pk: str) -> Response:
        """Open the copy that corrects an approved fail. A pass is amended through its certificate."""
        copy = issuing.amend_failure(self.actor, self.get_object(), self.given(ReasonSerializer)["reason"])
        return self.answer(copy, 201)

    @extend_schema(responses=file_of("application/zip"))
    @action(["GET"], detail=True, readers=STAFF, url_path="whole-file")
    def whole_file(self, request: Request, pk: str) -> HttpResponseBase:
        """All that an assessor needs of the session."""
        return delivery.whole_file(self.get_object())

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True, readers=STAFF, url_path="preview/(?P<kind>record|certificate|notice)")
    def preview(self, request: Request, pk: str, kind: str) -> HttpResponse:
        """A document of a session under review, marked as a draft."""
        return delivery.preview(self.get_object(), kind)


class CertificateSerializer(ModelSerializer):
    status = serializers.ChoiceField(list(STANDINGS), read_only=True)
    serial = serializers.CharField(source="session.item.serial", help_text="As printed.")
    replaced_by = serializers.IntegerField(source="successor.pk", allow_null=True)
    verify_url = serializers.SerializerMethodField()
    outcome = OutcomeField()
    conformity = ConformityField()
    later_failed_on = serializers.DateField(
        source="mark_removed_on", read_only=True, allow_null=True, help_text=LATER_FAIL
    )

    class Meta:
        model = Certificate
        fields = ["id", "number", "procedure", "status", "performed_on", "issued_on", "valid_until", "verify_url"]
        fields += ["session", "instrument", "serial", "customer", "replaces", "replaced_by"]
        fields += ["outcome", "conformity", "later_failed_on"]
        fields += ["ended_on", "ended_because", "updated_at"]

    def get_verify_url(self, certificate: Certificate) -> str:
        return f"{self.context['site']}{certificate.verify_path}"


class LabelsSerializer(Strict):
    certificates = serializers.ListField(
        child=IdField(queryset=Certificate.objects.all()), max_length=labels.MOST_LABELS
    )
    skipped = serializers.IntegerField(
        min_value=0, max_value=labels.LABELS_ON_A_SHEET - 1, default=0, help_text="Places already used."
    )


class Certificates(Resource):
    """A customer's token sees that customer's certificates."""

    class Filters(CertificateFilters, SyncFilters):
        pass

    readers = SIGNED_IN
    queryset = Certificate.objects.none()
    serializer_class, filterset_class = CertificateSerializer, Filters

    def get_queryset(self) -> QuerySet[Certificate]:
        visible = Certificate.objects.filter(**visible_to(self.request.user))
        visible = visible.annotate(later_failed_at=later_failures.later_failure_at("session__"))
        return visible.select_related("session__snapshot", "successor").defer("session__entries")

    def get_serializer_context(self) -> dict[str, Any]:
        site = "" if getattr(self, "swagger_fake_view", False) else Laboratory.current().url("")
        return {**super().get_serializer_context(), "site": site}

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The certificate as issued."""
        return delivery.stored(self.actor, self.get_object().session, "certificate")

    @extend_schema(responses=file_of("application/xml"))
    @action(["GET"], detail=True)
    def dcc(self, request: Request, pk: str) -> HttpResponse:
        """Its Digital Calibration Certificate."""
        return delivery.stored(self.actor, self.get_object().session, "dcc")

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True, readers=STAFF)
    def label(self, request: Request, pk: str) -> HttpResponse:
        """Its label, 70 × 37 mm."""
        certificate = self.get_object()
        return download(f"tem-{certificate}.pdf", labels.labels_pdf([certificate], on_a_sheet=False), PDF)

    @extend_schema(request=ReasonSerializer, responses={201: SessionSerializer})
    @action(["POST"], detail=True, writers=(Role.TECHNICIAN,))
    @idempotent
    def amend(self, request: Request, pk: str) -> Response:
        """Open the copy that an amendment starts from."""
        copy = issuing.amend(self.actor, self.get_object(), self.given(ReasonSerializer)["reason"])
        return tagged(Response(SessionSerializer(copy).data, 201), copy)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, writers=(Role.REVIEWER, Role.MANAGER))
    @idempotent
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw it for good. The customer is told the reason."""
        issuing.withdraw(self.actor, certificate := self.get_object(), self.given(ReasonSerializer)["reason"])
        return self.answer(certificate)

    @extend_schema(responses=file_of(XLSX) | file_of("text/csv"))
    @action(["GET"], detail=True, url_path="tables/(?P<form>xlsx|csv)")
    def tables(self, request: Request, pk: str, form: str) -> HttpResponseBase:
        """Its tables of results, as a spreadsheet."""
        return delivery.tables(self.get_object(), form)

    @extend_schema(responses=file_of("application/zip"))
    @action(["GET"], detail=False, readers=(Role.CUSTOMER,))
    def archive(self, request: Request) -> HttpResponseBase:
        """Every document of the token's customers."""
        return delivery.archive(Document.objects.filter(session__customer__contacts=self.actor), self.actor)

    @extend_schema(request=LabelsSerializer, responses=file_of(PDF))
    @action(["POST"], detail=False, readers=STAFF, changes_nothing=True, url_path="labels")
    def label_sheet(self, request: Request) -> HttpResponse:
        """Labels on A4 sheets of 3 × 8."""
        given = self.given(LabelsSerializer)
        return download("tem.pdf", labels.labels_pdf(given["certificates"], True, given["skipped"]), PDF)
