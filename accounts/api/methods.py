"""The laboratory's own methods in the API."""

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import ModelSerializer, Strict, SyncFilters, Writable, idempotent
from accounts.models import MANAGERS, STAFF, Method
from accounts.services import methods


@extend_schema_field({"type": "object", "description": "As `method` in a worksheet, without `code` and `edition`."})
class DefinitionField(serializers.JSONField):
    pass


class MethodSerializer(ModelSerializer):
    definition = DefinitionField()
    # The model checks its form on saving. It may be empty, which the schema's pattern would not allow.
    number_pattern = serializers.CharField(max_length=40, required=False, allow_blank=True)

    class Meta:
        model = Method
        fields = "__all__"
        validators: list[object] = []  # the service says when a code is taken


class EditionSerializer(Strict):
    definition = DefinitionField(required=False)
    number_pattern = serializers.CharField(max_length=40, required=False, allow_blank=True)


class RetirementSerializer(Strict):
    retired = serializers.BooleanField(default=True, help_text="False brings the method back.")


class Methods(Writable):
    """The laboratory's own methods, one row for each edition. An edition that has been used can't change."""

    class Filters(SyncFilters):
        class Meta:
            model = Method
            fields = ["code", "is_retired"]

    readers, writers = STAFF, MANAGERS
    queryset = Method.objects.all()
    serializer_class, filterset_class = MethodSerializer, Filters

    def save(self, obj: Method) -> object:
        return methods.save_method(self.actor, obj)

    @extend_schema(request=EditionSerializer, responses={201: MethodSerializer})
    @action(["POST"], detail=True)
    @idempotent
    def editions(self, request: Request, pk: str) -> Response:
        """Make the next edition. What is left out is taken from this one."""
        method = self.get_object()
        for name, value in self.given(EditionSerializer).items():
            setattr(method, name, value)
        return self.answer(methods.new_edition(self.actor, method), 201)

    @extend_schema(request=RetirementSerializer, responses=MethodSerializer)
    @action(["POST"], detail=True)
    @idempotent
    def retire(self, request: Request, pk: str) -> Response:
        """No new session opens under any edition of a retired method."""
        method = self.get_object()
        methods.retire(self.actor, method, self.given(RetirementSerializer)["retired"])
        return self.answer(method)
