"""The manager's routes: the board, assigning, the report, and duplicates."""

from datetime import date
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.api.base import IdField, ReasonSerializer, Strict, idempotent
from accounts.models import MANAGERS, STAFF, User, check_period
from common.api_schema import file_of
from common.exports import XLSX
from instruments.duplicates import similar_customers, similar_instruments
from instruments.models import Customer, Instrument, Receipt
from orders import board, report_exhibits
from orders.report import Report
from orders.services import assigning, merging


def _checked(serializer_class: type[Strict], data: Any) -> Any:
    serializer = serializer_class(data=data)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


class BoardItemSerializer(Strict):
    id = serializers.IntegerField(source="item.pk", help_text="Of the receipt.")
    order = serializers.IntegerField(source="item.order_id", allow_null=True)
    customer = serializers.IntegerField(source="item.instrument.customer_id")
    instrument = serializers.IntegerField(source="item.instrument_id")
    session = serializers.IntegerField(source="session.pk", allow_null=True)
    stage = serializers.CharField()
    assigned_to = serializers.IntegerField(source="item.assigned_to_id", allow_null=True)
    person = serializers.IntegerField(source="person.pk", allow_null=True, help_text="The assignee, or the performer.")
    received_on = serializers.DateField(source="item.received_on")
    promised_on = serializers.DateField(allow_null=True)
    days_late = serializers.IntegerField()


class BoardSerializer(Strict):
    total = serializers.IntegerField()
    late = serializers.IntegerField()
    due_today = serializers.IntegerField()
    stages = serializers.DictField(child=serializers.IntegerField())
    items = BoardItemSerializer(many=True)


class Board(APIView):
    readers = STAFF

    @extend_schema(responses=BoardSerializer)
    def get(self, request: Request) -> Response:
        """What is in the laboratory, the most urgent first."""
        lines = board.lines()
        figures = board.figures(lines)
        stages = {counted.stage.value: counted.count for counted in figures.stages}
        return Response(BoardSerializer(vars(figures) | {"stages": stages, "items": lines}).data)


class AssignmentSerializer(Strict):
    items = serializers.ListField(child=IdField(queryset=Receipt.objects.all()), min_length=1, max_length=500)
    assigned_to = IdField(queryset=User.objects.all(), allow_null=True)


class AssignedSerializer(Strict):
    assigned = serializers.ListField(child=serializers.IntegerField())
    refused = serializers.DictField(child=serializers.CharField(), help_text="For each receipt's id, the reason.")


class Assign(APIView):
    writers = MANAGERS

    @extend_schema(request=AssignmentSerializer, responses=AssignedSerializer)
    @idempotent
    def post(self, request: Any) -> Response:
        """Give receipts to a technician, or with null to nobody. One that is refused does not hold up the rest."""
        given = _checked(AssignmentSerializer, request.data)
        assigned = assigning.assign_all(request.user, given["items"], given["assigned_to"])
        refused = {str(item.pk): reason for item, reason in assigned.refused}
        return Response({"assigned": [item.pk for item in assigned.done], "refused": refused})


class ReportPeriodSerializer(Strict):
    since = serializers.DateField(validators=[MinValueValidator(date(1900, 1, 1))])
    until = serializers.DateField(validators=[MaxValueValidator(date(2200, 12, 31))])


class TallySerializer(Strict):
    items = serializers.IntegerField()
    promised = serializers.IntegerField(help_text="Those with a promised date.")
    on_time = serializers.IntegerField(help_text="Those first approved by that date.")
    median_days = serializers.FloatField(allow_null=True, help_text="Calendar days from receipt to first approval.")


class FinishedSerializer(Strict):
    finished_on = serializers.DateField()
    customer = serializers.CharField()
    tax_code = serializers.CharField()
    order = serializers.CharField(allow_null=True)
    reference = serializers.CharField(allow_null=True)
    instrument = serializers.CharField()
    model = serializers.CharField()
    serial = serializers.CharField()
    procedure = serializers.CharField()
    on_site = serializers.BooleanField(allow_null=True)
    outcome = serializers.CharField()
    record = serializers.CharField(allow_null=True)
    certificate = serializers.CharField(allow_null=True)
    received_on = serializers.DateField()
    promised_on = serializers.DateField(allow_null=True)
    returned_on = serializers.DateField(allow_null=True)
    days = serializers.IntegerField(allow_null=True)
    on_time = serializers.BooleanField(allow_null=True)


class ReportSerializer(Strict):
    received = serializers.IntegerField()
    total = TallySerializer()
    by_procedure = serializers.DictField(child=TallySerializer())
    by_customer = serializers.DictField(child=TallySerializer())
    by_outcome = serializers.DictField(child=TallySerializer())
    stamps = serializers.ListField(child=serializers.CharField())
    items = FinishedSerializer(many=True)


def _report_for(request: Request) -> Report:
    period = _checked(ReportPeriodSerializer, request.query_params)
    check_period(period["since"], period["until"], "until")
    return Report(**period)


class PeriodReport(APIView):
    readers = MANAGERS

    @extend_schema(parameters=[ReportPeriodSerializer], responses=ReportSerializer)
    def get(self, request: Request) -> Response:
        """The work first approved in a period, both days included. An amendment does not count again."""
        report = _report_for(request)
        shown = {
            "received": report.received,
            "total": report.total,
            "by_procedure": report.by("procedure"),
            "by_customer": report.by("customer"),
            "by_outcome": report.by("outcome"),
            "stamps": [stamp.number for stamp in report.stamps],
            "items": report.work,
        }
        return Response(ReportSerializer(shown).data)


class ReportWorkbook(APIView):
    readers = MANAGERS

    @extend_schema(parameters=[ReportPeriodSerializer], responses=file_of(XLSX))
    def get(self, request: Request) -> HttpResponseBase:
        """The report as XLSX."""
        return report_exhibits.workbook(_report_for(request))


class LookalikeQuerySerializer(Strict):
    name = serializers.CharField(default="", max_length=250, help_text="Of a customer.")
    tax_code = serializers.CharField(default="", max_length=30)
    customer = IdField(queryset=Customer.objects.all(), required=False, help_text="Whose instruments to look among.")
    serial = serializers.CharField(default="", max_length=100)


class LookalikesSerializer(Strict):
    customers = serializers.ListField(child=serializers.IntegerField())
    instruments = serializers.ListField(child=serializers.IntegerField())


class Lookalikes(APIView):
    readers = STAFF

    @extend_schema(parameters=[LookalikeQuerySerializer], responses=LookalikesSerializer)
    def get(self, request: Request) -> Response:
        """The customers and instruments that a new one may duplicate."""
        given = _checked(LookalikeQuerySerializer, request.query_params)
        customers = similar_customers(given["name"], given["tax_code"])
        instruments = similar_instruments(given["customer"], given["serial"]) if "customer" in given else []
        return Response({"customers": [one.pk for one in customers], "instruments": [one.pk for one in instruments]})


class MergeSerializer(ReasonSerializer):
    duplicate = serializers.IntegerField(min_value=1, max_value=2**62)
    preview = serializers.BooleanField(default=False, help_text="Say what would happen, and change nothing.")


class MergedSerializer(Strict):
    id = serializers.IntegerField(help_text="Of the one kept. The duplicate's id leads to it afterwards.")
    particulars = serializers.DictField()
    moved = serializers.DictField(child=serializers.IntegerField())
    merged_instruments = serializers.DictField(child=serializers.IntegerField(), help_text="Duplicate's id → kept id.")
    contacts = serializers.ListField(child=serializers.IntegerField(), help_text="Who sees all of both afterwards.")
    obstacles = serializers.ListField(child=serializers.CharField())


def _answer(plan: merging.Plan) -> Response:
    shown = {
        "id": plan.kept.pk,
        "particulars": plan.values,
        "moved": plan.moved,
        "merged_instruments": {twins.duplicate.pk: twins.kept.pk for twins in plan.twins},
        "contacts": [person.pk for person in plan.contacts],
        "obstacles": plan.obstacles,
    }
    return Response(MergedSerializer(shown).data)


class MergeCustomers(APIView):
    writers = MANAGERS

    @extend_schema(request=MergeSerializer, responses=MergedSerializer)
    @idempotent
    def post(self, request: Any, pk: int) -> Response:
        """Merge a duplicate into this customer."""
        kept, given = get_object_or_404(Customer, pk=pk), _checked(MergeSerializer, request.data)
        plan = merging.plan_for_customers(kept, get_object_or_404(Customer, pk=given["duplicate"]))
        if not given["preview"]:
            merging.merge_customers(request.user, kept, plan.duplicate, given["reason"])
        return _answer(plan)


class MergeInstruments(APIView):
    writers = MANAGERS

    @extend_schema(request=MergeSerializer, responses=MergedSerializer)
    @idempotent
    def post(self, request: Any, pk: int) -> Response:
        """Merge a duplicate, of the same customer, into this instrument."""
        kept, given = get_object_or_404(Instrument, pk=pk), _checked(MergeSerializer, request.data)
        plan = merging.plan_for_instruments(kept, get_object_or_404(Instrument, pk=given["duplicate"]))
        if not given["preview"]:
            merging.merge_instruments(request.user, kept, plan.duplicate, given["reason"])
        return _answer(plan)


urlpatterns = [
    path("board/", Board.as_view(), name="api-board"),
    path("board/assign/", Assign.as_view(), name="api-board-assign"),
    path("report/", PeriodReport.as_view(), name="api-report"),
    path("report/workbook/", ReportWorkbook.as_view(), name="api-report-workbook"),
    path("lookalikes/", Lookalikes.as_view(), name="api-lookalikes"),
    path("customers/<int:pk>/merge/", MergeCustomers.as_view(), name="api-customers-merge"),
    path("instruments/<int:pk>/merge/", MergeInstruments.as_view(), name="api-instruments-merge"),
]
