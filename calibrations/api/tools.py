"""Calculating, reading files, tracing and budget templates through the API."""

from typing import Any

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import parsers
from rest_framework.fields import CharField, DictField, ListField
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import SIGNED_IN
from accounts.api.base import Resource, Writable, idempotent
from accounts.models import STAFF, Role
from calibrations.api import serializers
from calibrations.api.described import ResultSerializer, WorksheetSerializer
from calibrations.models import Study, TermTemplate
from calibrations.services import templates
from calibrations.studies import start_study
from calibrations.tracing import dependants_of
from common.wording import say
from instruments.api import serializer_of
from instruments.models import Standard
from metrology import evaluate
from metrology.readings import AmbiguousError, ReadError, read_table

_EXAMPLE: dict[str, Any] = {
    "procedure": "dkd-r-5-1",
    "environment": {"temperature": 23, "humidity": 50},
    "inspection_passed": True,
    "output": "temperature",
    "points": [{"reference": {"mean": 100.012, "u": 0.008}, "indication": {"readings": [100.05, 100.04, 100.05]}}],
}


class Calculate(APIView):
    readers, changes_nothing = SIGNED_IN, True

    @extend_schema(
        request=WorksheetSerializer,
        responses=ResultSerializer,
        examples=[OpenApiExample("A display", _EXAMPLE, request_only=True)],
    )
    def post(self, request: Request) -> Response:
        """A worksheet's result. Nothing is stored."""
        return Response(evaluate(dict(request.data)))


class Read(APIView):
    readers, changes_nothing = STAFF, True
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=serializers.ReadFileSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request) -> Response:
        """A file's table of readings, as `labsite read` prints it. Nothing is stored."""
        serializer = serializers.ReadFileSerializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        given = serializer.validated_data
        try:
            return Response(
                read_table(given["file"].read(), decimal=given.get("decimal"), sheet=given.get("sheet")).as_json()
            )
        except ReadError as error:
            raise ValidationError(
                {"decimal" if isinstance(error, AmbiguousError) else "file": say(error.detail)}
            ) from None


class Dependants(APIView):
    readers = STAFF

    @extend_schema(parameters=[serializers.PeriodSerializer], responses=serializers.SessionSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Every session that rests on a standard in a period, through in-house standards to any depth."""
        standard, period = get_object_or_404(Standard, pk=pk), serializers.PeriodSerializer(data=request.query_params)
        period.is_valid(raise_exception=True)
        sessions = [dependant.session for dependant in dependants_of(standard, **period.validated_data)]
        return Response(serializers.SessionSerializer(sessions, many=True).data)


class Studies(Resource):
    """A bad standard's dependants, evaluated anew. `findings` is null until a worker has done it."""

    readers = writers = STAFF
    queryset = Study.objects.all()
    serializer_class, filterset_class = serializers.StudySerializer, None

    @extend_schema(request=serializers.StudyRequestSerializer)
    @idempotent
    def create(self, request: Request) -> Response:
        given = self.given(serializers.StudyRequestSerializer)
        return self.answer(start_study(self.actor, given["standard"], given["since"], given["until"], given), 201)


class Templates(Writable):
    """Templates of budget terms. Each term maps the names of the terms table's columns to texts."""

    readers, writers = STAFF, (Role.MANAGER,)
    queryset = TermTemplate.objects.all()
    serializer_class = serializer_of(TermTemplate, terms=ListField(child=DictField(child=CharField(max_length=100))))

    def save(self, obj: TermTemplate) -> object:
        return templates.save_template(self.actor, obj)

    def destroy(self, request: Request, pk: str) -> Response:
        templates.remove_template(self.actor, self.get_object())
        return Response(status=204)
