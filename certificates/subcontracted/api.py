"""Subcontractors' certificates in the API."""

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.access import SIGNED_IN
from accounts.api.base import (
    IdField,
    ModelSerializer,
    ReasonSerializer,
    Resource,
    Strict,
    SyncFilters,
    check_if_match,
    idempotent,
)
from certificates.subcontracted import recording
from certificates.subcontracted.views import pdf_response
from common.api import BoundedJSONParser
from common.api_schema import file_of
from common.downloads import PDF
from common.transactions import writing
from instruments.filters import id_filter
from instruments.models import Instrument, Receipt, SubcontractorCertificate
from instruments.outcome_fields import OutcomeField
from instruments.outcomes import CHOICES
from instruments.services.register import CLERKS


class SubcontractorCertificateSerializer(ModelSerializer):
    outcome = OutcomeField()

    class Meta:
        model = SubcontractorCertificate
        fields = ["id", "instrument", "customer", "issuer", "number", "performed_on", "due_on", "outcome"]
        fields += ["recorded_on", "withdrawn_on", "withdrawn_because", "version", "updated_at"]


class TheirParticularsSerializer(Strict):
    issuer = serializers.CharField(max_length=250)
    number = serializers.CharField(max_length=100, help_text="Theirs.")
    performed_on = serializers.DateField()
    due_on = serializers.DateField(required=False, allow_null=True)
    outcome = serializers.CharField(help_text=", ".join(code for code, _text in CHOICES))
    pdf = serializers.FileField()


class SubcontractedRecordingSerializer(TheirParticularsSerializer):
    instrument = IdField(queryset=Instrument.objects.all())
    item = IdField(queryset=Receipt.objects.all(), required=False, help_text="The order's item that it finishes.")


class SubcontractedCorrectionSerializer(TheirParticularsSerializer):
    reason = serializers.CharField(max_length=500)


class SubcontractorCertificates(Resource):
    """Issued by other laboratories. A customer's token sees that customer's, unless they are withdrawn."""

    class SubcontractedFilters(SyncFilters):
        instrument = id_filter("instrument")
        customer = id_filter("customer")

    readers, writers = SIGNED_IN, CLERKS
    queryset = SubcontractorCertificate.objects.none()
    serializer_class, filterset_class = SubcontractorCertificateSerializer, SubcontractedFilters
    parser_classes = [parsers.MultiPartParser, BoundedJSONParser]

    def get_queryset(self) -> QuerySet[SubcontractorCertificate]:
        return SubcontractorCertificate.objects.seen_by(self.actor)

    @extend_schema(request=SubcontractedRecordingSerializer, responses={201: SubcontractorCertificateSerializer})
    @idempotent
    def create(self, request: Request) -> Response:
        """Record one. Send a multipart form, with the file as `pdf`."""
        given = self.given(SubcontractedRecordingSerializer)
        sent, item = given.pop("pdf"), given.pop("item", None)
        certificate = recording.record(self.actor, SubcontractorCertificate(**given), (sent.name, sent.read()), item)
        return self.answer(certificate, 201)

    @extend_schema(request=SubcontractedCorrectionSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Correct it, with a `reason`."""
        changes = SubcontractedCorrectionSerializer(data=request.data, partial=True)
        with writing():
            certificate = self.get_object()
            check_if_match(request, certificate)
            changes.is_valid(raise_exception=True)
            given = changes.validated_data
            reason, sent = given.pop("reason", ""), given.pop("pdf", None)
            for name, value in given.items():
                setattr(certificate, name, value)
            upload = (sent.name, sent.read()) if sent else None
            return self.answer(recording.correct(self.actor, certificate, reason, upload))

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """Their certificate, as they sent it."""
        return pdf_response(self.get_object())

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    @idempotent
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw a record that was made by mistake."""
        certificate = self.get_object()
        return self.answer(recording.withdraw(self.actor, certificate, self.given(ReasonSerializer)["reason"]))
