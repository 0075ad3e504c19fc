from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.fields import SkipField
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import SIGNED_IN, visible_to
from accounts.api.base import Creatable, ModelSerializer, Resource, Strict, SyncFilters, Writable, idempotent
from accounts.models import MANAGERS, STAFF, Role
from common.api_schema import file_of
from common.downloads import download_stored
from common.listing import Filters
from instruments import models
from instruments.agreements import check_agreement
from instruments.channels import Channel, read_channels
from instruments.dcc_reading import SIGNATURE_NOT_CHECKED, read_dcc
from instruments.filters import InstrumentFilters, StandardFilters, id_filter
from instruments.models.channels import checked_channels
from instruments.outcome_fields import ConformityField, OutcomeField
from instruments.services import register, standards
from instruments.services.register import CLERKS


def serializer_of(model_class: Any, *left_out: str, **declared: Any) -> type[ModelSerializer]:
    """All of a model's fields. Services check uniqueness themselves, with a message that says what to do."""
    hidden = [name for name in (*left_out, "key", "search_text") if hasattr(model_class, name)]
    meta = type("Meta", (), {"model": model_class, "exclude": hidden, "validators": []})
    return type(f"{model_class.__name__}Serializer", (ModelSerializer,), {"Meta": meta, **declared})


class FileSerializer(Strict):
    file = serializers.FileField()


class DccSerializer(FileSerializer):
    channel = serializers.CharField(default="", allow_blank=True, help_text="Its name, if the DCC has several.")


class PassedOverField(serializers.CharField):
    """A remark in one answer that a program may send on with the figures beside it. It is not kept."""

    def run_validation(self, data: Any = None) -> Any:
        raise SkipField


class ChannelSerializer(Strict):
    name = serializers.CharField()
    probe = serializers.CharField(required=False, allow_blank=True, help_text="The probe's serial number.")


@extend_schema_field(ChannelSerializer(many=True))
class ChannelsField(serializers.Field):  # type: ignore[type-arg]
    """A list of channels. Their count may be sent instead, and names them CH1, CH2 and so on."""

    def __init__(self) -> None:
        super().__init__(required=False, help_text="Empty for a plain instrument. A count, such as 4, may be sent.")

    def to_internal_value(self, data: Any) -> list[Channel]:
        return read_channels(str(data)) if type(data) is int and data >= 0 else checked_channels(data)

    def to_representation(self, value: Any) -> Any:
        return value


class ContactSerializer(Strict):
    email = serializers.CharField(max_length=150, help_text="Or the user name of a known person.")
    full_name = serializers.CharField(max_length=150, default="")


class NoteSerializer(Strict):
    note = serializers.CharField(max_length=2000, default="", allow_blank=True)


class Customers(Writable):
    """The laboratory's customers."""

    class CustomerFilters(Filters, SyncFilters):
        pass

    readers, writers = STAFF, CLERKS
    queryset = models.Customer.objects.prefetch_related("contacts")
    serializer_class = serializer_of(
        models.Customer, contacts=serializers.PrimaryKeyRelatedField(many=True, read_only=True)
    )
    filterset_class = CustomerFilters

    def save(self, obj: models.Customer) -> object:
        return register.save_customer(self.actor, obj)

    @extend_schema(request=ContactSerializer)
    @action(["POST"], detail=True, writers=MANAGERS)
    @idempotent
    def contacts(self, request: Request, pk: str) -> Response:
        """Give a person this customer's portal."""
        given = self.given(ContactSerializer)
        register.add_contact(self.actor, self.get_object(), given["email"], given["full_name"])
        return self.answer(self.get_object())

    @extend_schema(request=None)
    @action(["DELETE"], detail=True, writers=MANAGERS, url_path=r"contacts/(?P<item>[0-9]+)")
    def remove_contact(self, request: Request, pk: str, item: str) -> Response:
        """Take this customer's portal from a person."""
        customer = self.get_object()
        for person in customer.contacts.filter(pk=item):
            register.remove_contact(self.actor, customer, person)
        return Response(status=204)


class InstrumentSerializer(serializer_of(models.Instrument, conformity=ConformityField())):  # type: ignore[misc]
    channels = ChannelsField()
    outcome = OutcomeField()
    notes = serializers.CharField(required=False, allow_blank=True, max_length=5000, help_text="Shown to staff only.")

    def to_representation(self, instance: models.Instrument) -> Any:
        shown = super().to_representation(instance)
        if not self.context["request"].user.is_staff:
            del shown["notes"]
        return shown


class Instruments(Writable):
    """A customer's token sees that customer's instruments."""

    class Filters(InstrumentFilters, SyncFilters):
        pass

    readers, writers = SIGNED_IN, CLERKS
    queryset = models.Instrument.objects.none()
    serializer_class, filterset_class = InstrumentSerializer, Filters

    def get_queryset(self) -> QuerySet[models.Instrument]:
        return models.Instrument.objects.filter(**visible_to(self.request.user))

    def save(self, obj: models.Instrument) -> object:
        return register.save_instrument(self.actor, obj)

    @extend_schema(request=NoteSerializer)
    @action(["POST"], detail=True, writers=(*CLERKS, Role.CUSTOMER), url_path="ask-for-recalibration")
    @idempotent
    def ask_for_recalibration(self, request: Request, pk: str) -> Response:
        """Put the instrument on the laboratory's intake list."""
        register.ask_for_recalibration(self.actor, instrument := self.get_object(), self.given(NoteSerializer)["note"])
        return self.answer(instrument)


class OfInstrument(SyncFilters):
    instrument = id_filter("instrument_id")


def points_field() -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), required=False, help_text="As agreed, in °C.")


class Receipts(Writable):
    """An instrument's stays in the laboratory. Setting `returned_on` hands it back."""

    readers, writers = STAFF, CLERKS
    queryset = models.Receipt.objects.all()
    serializer_class, filterset_class = serializer_of(models.Receipt, points=points_field()), OfInstrument

    def save(self, obj: models.Receipt) -> object:
        check_agreement(obj)
        return register.save_receipt(self.actor, obj)


class Requests(Resource):
    """Customers' requests for recalibration. A customer's token sees those that its owner made."""

    readers, writers = SIGNED_IN, CLERKS
    queryset = models.RecalibrationRequest.objects.none()
    serializer_class, filterset_class = serializer_of(models.RecalibrationRequest), OfInstrument

    def get_queryset(self) -> QuerySet[models.RecalibrationRequest]:
        requests = models.RecalibrationRequest.objects.all()
        return requests if self.actor.is_staff else requests.filter(asked_by=self.actor.pk or 0)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    @idempotent
    def close(self, request: Request, pk: str) -> Response:
        """Take a request off the intake list."""
        register.close_request(self.actor, asked := self.get_object())
        return self.answer(asked)


class Standards(Writable):
    """The laboratory's standards."""

    class Filters(StandardFilters, SyncFilters):
        pass

    readers, writers = STAFF, MANAGERS
    queryset = models.Standard.objects.all()
    serializer_class, filterset_class = serializer_of(models.Standard), Filters

    def save(self, obj: models.Standard) -> object:
        return standards.save_standard(self.actor, obj)


class OfStandard(SyncFilters):
    standard = id_filter("standard_id")


_CURVE = (
    "Each has `model`, `coefficients` by name, and its range `low` to `high` in °C. An `its-90` curve has a "
    "`subrange`, 4 to 11, which names such as `a8` also give; without one it does not serve below -40 °C. "
    "`callendar-van-dusen` takes `R0` with `A`, `B`, `C`, or with `alpha`, `delta`, `beta`, which are stored as those."
)


def _rows_of_numbers() -> serializers.ListField:
    return serializers.ListField(child=serializers.ListField(child=serializers.FloatField()), required=False)


class StandardCertificates(Writable):
    """The certificates of the laboratory's standards.

    Rows of `corrections`, and of `as_found` where `adjusted`, are [reading, correction]. Rows of `ranges` are
    [from, to, U]; for a bath or furnace [from, to, stability, uniformity]; for a dry block
    [from, to, stability, axial, radial, loading].
    """

    readers, writers = STAFF, MANAGERS
    queryset = models.StandardCertificate.objects.all()
    serializer_class = serializer_of(
        models.StandardCertificate,
        "scan",
        ranges=_rows_of_numbers(),
        corrections=_rows_of_numbers(),
        as_found=_rows_of_numbers(),
        curves=serializers.ListField(child=serializers.DictField(), required=False, help_text=_CURVE),
        warning=PassedOverField(write_only=True, required=False, help_text="As `read-dcc/` gives it. It is not kept."),
    )
    filterset_class = OfStandard

    def save(self, obj: models.StandardCertificate) -> object:
        return standards.save_certificate(self.actor, obj)

    @extend_schema(responses=file_of("application/octet-stream"))
    @action(["GET"], detail=True, parser_classes=[parsers.MultiPartParser])
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The scanned certificate."""
        if not (scan := self.get_object().scan):
            raise Http404
        return download_stored(scan)

    @extend_schema(request=FileSerializer)
    @file.mapping.post
    @idempotent
    def attach(self, request: Request, pk: str) -> Response:
        """Keep a scan with the certificate."""
        sent = self.given(FileSerializer)["file"]
        return self.answer(standards.save_certificate(self.actor, self.get_object(), (sent.name, sent.read())))


class ReadDcc(APIView):
    readers, changes_nothing = MANAGERS, True
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=DccSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request) -> Response:
        """The figures in a DCC, to check and then send as a standard's certificate. Nothing is stored.

        The DCC's signature is not checked, as `warning` says.
        """
        serializer = DccSerializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        given = serializer.validated_data
        return Response(read_dcc(given["file"].read(), given["channel"]) | {"warning": str(SIGNATURE_NOT_CHECKED)})


class Checks(Creatable):
    """Intermediate checks. One outside its limit puts the standard on hold."""

    readers = writers = STAFF
    queryset = models.IntermediateCheck.objects.all()
    serializer_class, filterset_class = serializer_of(models.IntermediateCheck), OfStandard

    def save(self, obj: models.IntermediateCheck) -> object:
        return standards.record_check(self.actor, obj)


class Holds(Writable):
    """Periods in which a standard may not be used. Only a manager ends one."""

    readers = writers = STAFF
    queryset = models.Hold.objects.all()
    serializer_class, filterset_class = serializer_of(models.Hold), OfStandard

    def save(self, obj: models.Hold) -> object:
        return standards.save_hold(self.actor, obj)


class Scope(Writable):
    """The accredited scope, with its CMCs in kelvin."""

    readers, writers = STAFF, MANAGERS
    queryset = models.ScopeLine.objects.all()
    serializer_class = serializer_of(models.ScopeLine)

    def save(self, obj: models.ScopeLine) -> object:
        return standards.save_scope_line(self.actor, obj)

    def destroy(self, request: Request, pk: str) -> Response:
        standards.remove_scope_line(self.actor, self.get_object())
        return Response(status=204)
