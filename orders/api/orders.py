"""Orders: receiving, correcting, and what the counter prints."""

from functools import cached_property
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.access import SIGNED_IN, visible_to
from accounts.api.base import Editable, IdField, ModelSerializer, ProcedureSerializer, Strict, SyncFilters, idempotent
from accounts.models import STAFF
from calibrations.sensors import misfit
from common.api_schema import file_of
from common.downloads import PDF, download, download_stored
from instruments.agreements import AGREED, outside_scope
from instruments.api import ChannelSerializer, ChannelsField, FileSerializer, Receipts, points_field
from instruments.models import Instrument, Order, Photograph, Receipt, ScopeLine
from instruments.models.register import PRINTED, SENSOR_CHOICES
from instruments.services.register import CLERKS
from orders import receipts
from orders.api.handing_back import HandingBack
from orders.filters import OrderFilters
from orders.lines import sessions_without_entries
from orders.services import photographs, receiving
from orders.stages import Stage, session_of, stage_of

_PARTICULARS = ("contact", "phone", "email", "reference", "received_on", "promised_on", "on_site", "site", "note")


class NewItemSerializer(ModelSerializer):
    """A known `instrument`, or the `procedure`, `name` and `serial` of one. A known type and serial is found again."""

    instrument = IdField(queryset=Instrument.objects.all(), required=False)
    name = serializers.CharField(max_length=250, required=False)
    model = serializers.CharField(max_length=100, required=False, allow_blank=True)
    serial = serializers.CharField(max_length=100, required=False)
    tag = serializers.CharField(max_length=100, required=False, allow_blank=True)
    maker = serializers.CharField(max_length=150, required=False, allow_blank=True)
    year = serializers.IntegerField(min_value=1900, max_value=2200, required=False, allow_null=True)
    specification = serializers.CharField(max_length=500, required=False, allow_blank=True)
    sensor = serializers.ChoiceField(SENSOR_CHOICES, required=False, allow_blank=True)
    channels = ChannelsField()
    points = points_field()

    class Meta:
        model = Receipt
        fields = ["instrument", *PRINTED, *receiving.MAKE_UP, "condition", "accessories", *AGREED]

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        problems: dict[str, Any]
        if "instrument" in given:
            problems = {name: _("This field can't be set here.") for name in PRINTED if name in given}
        else:
            needed = ("procedure", "name", "serial")
            problems = {name: self.error_messages["required"] for name in needed if not given.get(name)}
        if problems:
            raise serializers.ValidationError(problems)
        return given


def _item_of(given: dict[str, Any]) -> Receipt:
    particulars = {name: given.pop(name) for name in PRINTED if name in given}
    instrument = given.pop("instrument", None) or Instrument(**particulars)
    for name in receiving.MAKE_UP:
        if name in given:
            setattr(instrument, name, given.pop(name))
    return Receipt(instrument=instrument, **given)


class NewItemsSerializer(Strict):
    items = NewItemSerializer(many=True)


class NewOrderSerializer(ModelSerializer):
    items = NewItemSerializer(many=True)

    class Meta:
        model = Order
        fields = ["customer", *_PARTICULARS, "items"]


class OrderItemSerializer(ProcedureSerializer):
    """Its id is that of a receipt, and `receipts/{id}/` corrects it."""

    name = serializers.CharField(source="instrument.name")
    model = serializers.CharField(source="instrument.model")
    serial = serializers.CharField(source="instrument.serial")
    sensor = serializers.CharField(source="instrument.sensor")
    channels = ChannelSerializer(source="instrument.channels", many=True)
    misfit = serializers.SerializerMethodField(help_text="Why the method does not suit the sensor; else empty.")
    points = points_field()
    stage = serializers.SerializerMethodField(help_text=", ".join(Stage.values))
    session = serializers.SerializerMethodField(help_text="A customer sees it once it is approved.")
    outcome = serializers.SerializerMethodField(help_text="A customer sees it once it is approved.")
    outside_scope = serializers.SerializerMethodField(help_text="What is not accredited work, in words; else empty.")
    photographs = serializers.SerializerMethodField()

    class Meta:
        model = Receipt
        fields = [
            *("id", "instrument", "name", "model", "serial", "received_on", "condition", "accessories", *AGREED),
            *("outside_scope", "photographs", "stage", "session", "outcome", "closed_because", "returned_on"),
            *("sensor", "channels", "misfit", "done_elsewhere"),
        ]

    @cached_property
    def _scope(self) -> list[ScopeLine]:
        return list(ScopeLine.objects.all())

    def _visible_session(self, item: Receipt) -> Any:
        session = session_of(item)
        return session if session and (session.status == "approved" or self.context["request"].user.is_staff) else None

    def get_stage(self, item: Receipt) -> str:
        return stage_of(item).value

    def get_session(self, item: Receipt) -> int | None:
        session = self._visible_session(item)
        return session.pk if session else None

    def get_outcome(self, item: Receipt) -> str:
        if item.done_elsewhere:
            return item.done_elsewhere.outcome
        session = self._visible_session(item)
        return str(session.outcome or "") if session else ""

    def get_misfit(self, item: Receipt) -> str:
        return str(misfit(item.procedure or item.instrument.procedure, item.instrument.sensor) or "")

    def get_outside_scope(self, item: Receipt) -> str:
        return str(outside_scope(item.procedure, item.points, self._scope))

    @extend_schema_field(serializers.ListField(child=serializers.IntegerField()))
    def get_photographs(self, item: Receipt) -> list[int]:
        return [photograph.pk for photograph in item.photographs.all()]


class OrderSerializer(ModelSerializer):
    items = OrderItemSerializer(many=True, read_only=True)

    class Meta:
        model = Order
        fields = ["id", "number", "customer", *_PARTICULARS, "told_on", "items", "version", "updated_at"]
        read_only_fields = ["customer"]


def _with_items(orders: QuerySet[Order]) -> QuerySet[Order]:
    items = Receipt.objects.select_related("instrument", "done_elsewhere").order_by("pk")
    return orders.prefetch_related(Prefetch("items", items.prefetch_related(sessions_without_entries(), "photographs")))


class Orders(HandingBack, Editable):
    """What customers brought, and how far it has come. A customer's token sees that customer's orders."""

    class Filters(OrderFilters, SyncFilters):
        pass

    readers, writers = SIGNED_IN, CLERKS
    queryset = Order.objects.none()
    serializer_class, filterset_class = OrderSerializer, Filters

    def get_queryset(self) -> QuerySet[Order]:
        orders = Order.objects.filter(**visible_to(self.request.user))
        return _with_items(orders) if self.action == "list" else orders

    def answer(self, obj: Any, status: int = 200) -> Response:
        """The order as it stands after the action."""
        return super().answer(_with_items(Order.objects.all()).get(pk=obj.pk), status)

    def save(self, obj: Order) -> object:
        return receiving.correct_order(self.actor, obj)

    @extend_schema(request=NewOrderSerializer, responses={201: OrderSerializer})
    @idempotent
    def create(self, request: Request) -> Response:
        """Receive all of the items, or none. Their sessions open when the work starts."""
        given = self.given(NewOrderSerializer)
        items = [_item_of(item) for item in given.pop("items")]
        order = receiving.receive_order(self.actor, Order(**given), items)
        return self.answer(order, 201)

    @extend_schema(request=NewItemsSerializer)
    @action(["POST"], detail=True, url_path="items", url_name="items")
    @idempotent
    def add_items(self, request: Request, pk: str) -> Response:
        """Receive more items into the order."""
        order = self.get_object()
        items = [_item_of(item) for item in self.given(NewItemsSerializer)["items"]]
        receiving.add_items(self.actor, order, items)
        return self.answer(order)

    @extend_schema(request=None)
    @action(["DELETE"], detail=True, url_path=r"items/(?P<item>[0-9]+)")
    def remove_item(self, request: Request, pk: str, item: str) -> Response:
        """Take back an item that was entered by mistake, and has not been worked on."""
        receiving.remove_item(self.actor, get_object_or_404(Receipt, pk=item, order=self.get_object()))
        return Response(status=204)

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True)
    def receipt(self, request: Request, pk: str) -> HttpResponse:
        """The customer's receipt, in Vietnamese and English."""
        order = self.get_object()
        return download(f"{order.number}.pdf", receipts.receipt_pdf(order), PDF)

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True, readers=STAFF)
    def tags(self, request: Request, pk: str) -> HttpResponse:
        """A tag for each item, on sheets of labels."""
        order = self.get_object()
        return download(f"{order.number}-tags.pdf", receipts.tags_pdf(order), PDF)


class PhotographSerializer(serializers.ModelSerializer[Photograph]):
    class Meta:
        model = Photograph
        fields = ["id", "receipt"]


class ReceiptsWithPhotographs(Receipts):
    """An instrument's stays in the laboratory, which are also the items of orders. `returned_on` hands one back."""

    def save(self, obj: Receipt) -> object:
        return receiving.correct_item(self.actor, obj) if obj.pk else super().save(obj)

    @extend_schema(request=FileSerializer, responses={201: PhotographSerializer})
    @action(["POST"], detail=True, parser_classes=[parsers.MultiPartParser], url_path="photographs")
    def add_photograph(self, request: Request, pk: str) -> Response:
        """Keep a JPEG, PNG or WebP picture, as a JPEG of at most 2000 pixels a side. A retry adds nothing twice."""
        item, sent = self.get_object(), self.given(FileSerializer)["file"]
        file = photographs.keep(self.actor, photographs.picture_of(sent.name, sent.read()))
        return Response(PhotographSerializer(photographs.attach(self.actor, item, file)).data, 201)

    @extend_schema(responses=file_of(photographs.JPEG))
    @action(["GET"], detail=True, url_path=r"photographs/(?P<item>[0-9]+)")
    def photograph(self, request: Request, pk: str, item: str) -> HttpResponse:
        """One of the item's photographs."""
        return download_stored(get_object_or_404(Photograph, pk=item, receipt=self.get_object()).file)

    @extend_schema(request=None)
    @photograph.mapping.delete
    def remove_photograph(self, request: Request, pk: str, item: str) -> Response:
        """Take a photograph off the item."""
        photographs.remove(self.actor, get_object_or_404(Photograph, pk=item, receipt=self.get_object()))
        return Response(status=204)
