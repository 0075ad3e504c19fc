"""Handing back, closing and an order's documents, in the API."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.access import SIGNED_IN, visible_to
from accounts.api.base import ModelSerializer, Resource, Strict, SyncFilters, idempotent
from common.api_schema import file_of
from common.downloads import PDF
from instruments.models import HandOver, Order
from instruments.services.register import CLERKS
from orders import deliveries
from orders.services import handing_back
from orders.services.handing_back import Done


def _ids(help_text: str, **options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(min_value=1), help_text=help_text, **options)


class HandBackSerializer(Strict):
    to = serializers.CharField(max_length=150)
    items = _ids("Left out: all that are still in the laboratory.", required=False)
    unfinished = _ids("Items that leave although their work is not finished.", default=list)
    note = serializers.CharField(max_length=500, allow_blank=True, default="")


class ItemsWithReasonSerializer(Strict):
    items = _ids("Ids of the order's items.")
    reason = serializers.CharField(max_length=500)


class ItemLeftSerializer(Strict):
    item = serializers.IntegerField()
    message = serializers.CharField()


class ItemsDoneSerializer(Strict):
    items = _ids("The items that the action took.")
    left = ItemLeftSerializer(many=True)


class HandedBackSerializer(ItemsDoneSerializer):
    hand_over = serializers.IntegerField()


def _told(done: Done) -> dict[str, Any]:
    return {"items": done.items, "left": [{"item": pk, "message": text} for pk, text in done.left.items()]}


class HandingBack(Resource):
    @extend_schema(request=HandBackSerializer, responses={201: HandedBackSerializer})
    @action(["POST"], detail=True, writers=CLERKS, url_path="hand-back")
    @idempotent
    def hand_back(self, request: Request, pk: str) -> Response:
        """Hand items to a named person. Those that can't go are listed in `left`; if none can, the answer is 409."""
        order, given = self.get_object(), self.given(HandBackSerializer)
        hand_over, done = handing_back.hand_back(
            self.actor, order, given["to"], given.get("items"), given["unfinished"], given["note"]
        )
        return Response({"hand_over": hand_over.pk, **_told(done)}, 201)

    @extend_schema(request=ItemsWithReasonSerializer, responses=ItemsDoneSerializer)
    @action(["POST"], detail=True, writers=CLERKS, url_path="undo-hand-back")
    @idempotent
    def undo_hand_back(self, request: Request, pk: str) -> Response:
        """Count items that were handed back by mistake as in the laboratory again."""
        order = self.get_object()
        return Response(_told(handing_back.undo_hand_back(self.actor, order, **self.given(ItemsWithReasonSerializer))))

    @extend_schema(request=ItemsWithReasonSerializer, responses=ItemsDoneSerializer)
    @action(["POST"], detail=True, writers=CLERKS, url_path="close-items")
    @idempotent
    def close_items(self, request: Request, pk: str) -> Response:
        """Close items as "can't be done". The customer sees the reason."""
        order = self.get_object()
        return Response(_told(handing_back.close(self.actor, order, **self.given(ItemsWithReasonSerializer))))

    @extend_schema(request=ItemsWithReasonSerializer, responses=ItemsDoneSerializer)
    @action(["POST"], detail=True, writers=CLERKS, url_path="reopen-items")
    @idempotent
    def reopen_items(self, request: Request, pk: str) -> Response:
        """Let closed items wait for work again."""
        order = self.get_object()
        return Response(_told(handing_back.reopen(self.actor, order, **self.given(ItemsWithReasonSerializer))))

    @extend_schema(responses=file_of("application/zip"))
    @action(["GET"], detail=True, readers=SIGNED_IN)
    def documents(self, request: Request, pk: str) -> HttpResponseBase:
        """The certificates and notices that are ready, with a list of what is still to come; for staff, the labels."""
        return deliveries.documents(self.actor, self.get_object())


class HandOverSerializer(ModelSerializer):
    class Meta:
        model = HandOver
        fields = read_only_fields = ("id", "order", "on", "to", "note", "items", "updated_at")


class HandOverFilters(SyncFilters):
    order = django_filters.NumberFilter("order_id", min_value=1, max_value=2**62, decimal_places=0)


class HandOvers(Resource):
    """The occasions on which an order's items left the laboratory."""

    readers = SIGNED_IN
    queryset = HandOver.objects.none()
    serializer_class, filterset_class = HandOverSerializer, HandOverFilters

    def get_queryset(self) -> QuerySet[HandOver]:
        orders = Order.objects.filter(**visible_to(self.actor))
        return HandOver.objects.filter(order__in=orders).prefetch_related("items")

    @extend_schema(responses=file_of(PDF))
    @action(["GET"], detail=True)
    def slip(self, request: Request, pk: str) -> HttpResponse:
        """The slip that both sides sign."""
        return deliveries.slip(self.get_object())
