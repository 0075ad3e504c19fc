"""Bath runs through the API: start one from items, enter for all its sensors, read its table, and submit all."""

from collections.abc import Sequence
from typing import Any

from django_filters import FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import IdField, Resource, Strict, idempotent
from accounts.models import STAFF, Role
from calibrations.api.serializers import TypedField
from calibrations.entry import for_all, run_table
from calibrations.entry.set_up import fields_of
from calibrations.models import Run
from calibrations.services import runs
from common.wording import show_to_a_program
from instruments.models import Receipt


class RunSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    sessions = serializers.PrimaryKeyRelatedField[Any](many=True, read_only=True)

    class Meta:
        model = Run


class RunItemsSerializer(Strict):
    items = serializers.ListField(
        child=IdField(queryset=Receipt.objects.all()), min_length=1, max_length=500, help_text="Ids of receipts."
    )


class RunRefusalSerializer(serializers.Serializer[Any]):
    item = serializers.IntegerField()
    reasons = serializers.ListField(child=serializers.CharField())


class RunOutcomeSerializer(serializers.Serializer[Any]):
    sessions = serializers.ListField(child=serializers.IntegerField(), help_text="Those that went ahead.")
    refused = RunRefusalSerializer(many=True)


class RunsStartedSerializer(serializers.Serializer[Any]):
    runs = RunSerializer(many=True)
    singles = serializers.ListField(child=serializers.IntegerField(), help_text="Sessions that share no bath.")
    refused = RunRefusalSerializer(many=True)


class RunEntriesSerializer(Strict):
    entries = serializers.DictField(child=TypedField(), help_text="By key. An empty text clears an entry.")


class RunCommonSerializer(serializers.Serializer[Any]):
    entries = serializers.DictField(child=serializers.CharField())
    exceptions = serializers.DictField(
        child=serializers.ListField(child=serializers.IntegerField()),
        help_text="By key: the sessions that keep their own value.",
    )


class RunSubmitSerializer(Strict):
    note_to_reviewer = serializers.CharField(max_length=2000, default="", allow_blank=True)


class RunCellSerializer(serializers.Serializer[Any]):
    nominal = serializers.FloatField()
    takes_part = serializers.BooleanField()
    value = serializers.CharField()
    unit = serializers.CharField()
    error = serializers.CharField(help_text="In kelvin, as the certificate prints it; empty if there is none.")
    U = serializers.CharField(help_text="In kelvin.")
    conformity = serializers.CharField()
    channel = serializers.CharField(help_text="For a logger, its least favourable channel, whose figures these are.")


class RunRowSerializer(serializers.Serializer[Any]):
    session = serializers.IntegerField(source="session.pk")
    name = serializers.CharField(source="session.name_in_run")
    serial = serializers.CharField(source="session.instrument.serial")
    status = serializers.CharField(source="session.status")
    points = RunCellSerializer(source="cells", many=True)
    can_submit = serializers.BooleanField()
    missing = serializers.SerializerMethodField()

    def get_missing(self, row: run_table.Row) -> list[str]:
        return [show_to_a_program(notice.text) for notice in row.blockers]


def _refusals(refused: Sequence[runs.Refusal]) -> list[dict[str, Any]]:
    return [{"item": item.pk, "reasons": reasons} for item, reasons in refused]


def _common(run: Run) -> Response:
    drafts = runs.drafts_of(run)
    common = for_all.common_of(run, drafts)
    entries = {key: text for key, text in common.items() if text}
    topics = {for_all.topic_of(key) for key in common}
    for draft in drafts:
        for key, field in fields_of(draft).items():
            if field.shared:
                entries[key] = draft.entries[key]
            elif for_all.is_alike(field):
                topics.add(for_all.topic_of(key))
    exceptions = {}
    for topic in sorted(topics):
        if apart := for_all.exceptions_to(run, common, drafts, topic):
            exceptions[topic] = [exception.session.pk for exception in apart]
    return Response({"entries": entries, "exceptions": exceptions})


class Runs(Resource):
    """A sensor's own readings, and its exceptions, are entered through its session."""

    readers, writers = STAFF, (Role.TECHNICIAN,)
    queryset = Run.objects.all()
    serializer_class, filterset_class = RunSerializer, FilterSet

    def get_queryset(self) -> Any:
        return Run.objects.prefetch_related("sessions")

    @extend_schema(request=RunItemsSerializer, responses={201: RunsStartedSerializer, 200: RunsStartedSerializer})
    @idempotent
    def create(self, request: Request) -> Response:
        """Start the work on items. Those that can share a bath form a run; one that can't go ahead is named."""
        started = runs.start(self.actor, self.given(RunItemsSerializer)["items"])
        body = {
            "runs": RunSerializer(started.runs, many=True).data,
            "singles": [session.pk for session in started.singles],
            "refused": _refusals(started.refused),
        }
        return Response(body, 201 if started.runs or started.singles else 200)

    @extend_schema(request=RunItemsSerializer, responses=RunOutcomeSerializer)
    @action(["POST"], detail=True)
    @idempotent
    def items(self, request: Request, pk: str) -> Response:
        """Add items to the run. They get its common values, and keep what was agreed for them."""
        run = self.get_object()
        before = runs.drafts_of(run)
        refused = runs.add_all(self.actor, run, self.given(RunItemsSerializer)["items"])
        joined = [draft.pk for draft in runs.drafts_of(run) if draft not in before]
        return Response({"sessions": joined, "refused": _refusals(refused)})

    @extend_schema(responses=RunCommonSerializer)
    @action(["GET"], detail=True)
    def entries(self, request: Request, pk: str) -> Response:
        """What is entered for all, and which sensors are exceptions."""
        return _common(self.get_object())

    @extend_schema(request=RunEntriesSerializer, responses=RunCommonSerializer)
    @entries.mapping.patch
    def change_entries(self, request: Request, pk: str) -> Response:
        """Enter for every draft that is no exception. What is measured on one sensor is refused."""
        run = self.get_object()
        runs.enter_for_all(self.actor, run, self.given(RunEntriesSerializer)["entries"])
        return _common(run)

    @extend_schema(responses=RunRowSerializer(many=True))
    @action(["GET"], detail=True, pagination_class=None, filter_backends=[])
    def table(self, request: Request, pk: str) -> Response:
        """Each sensor at each point, and what still keeps it from being submitted."""
        rows = run_table.rows_of(runs.sensors_of(self.get_object()))
        return Response(RunRowSerializer(rows, many=True).data)

    @extend_schema(request=RunSubmitSerializer, responses=RunOutcomeSerializer)
    @action(["POST"], detail=True)
    @idempotent
    def submit(self, request: Request, pk: str) -> Response:
        """Submit every draft that is ready. The others are named, and stay in the run."""
        run, note = self.get_object(), self.given(RunSubmitSerializer)["note_to_reviewer"]
        submitted, refused = runs.submit_all(self.actor, run, note=note)
        return Response({"sessions": [session.pk for session in submitted], "refused": _refusals(refused)})
