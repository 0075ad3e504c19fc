from typing import Any

from drf_spectacular.utils import OpenApiExample, extend_schema_field, extend_schema_serializer
from rest_framework import serializers

from accounts.api.base import IdField, ModelSerializer, Strict
from accounts.api.fields import ProcedureCodeField
from calibrations.entry.assessment import KINDS
from calibrations.models import Attachment, Session, Study
from calibrations.outcome_fields import OutcomeFields
from instruments.api import FileSerializer
from instruments.models import Instrument, Standard


class SessionSerializer(OutcomeFields, ModelSerializer):
    verdict = serializers.SerializerMethodField(help_text="Of the result of record; null until there is one.")
    serial = serializers.CharField(source="item.serial", help_text="Once approved, as its documents print it.")

    class Meta:
        model = Session
        fields = ["id", "number", "procedure", "status", "verdict", "instrument", "serial", "customer"]
        fields += ["performed_on", "amends", "amended_because", "returned_because", "version", "updated_at"]
        fields += ["outcome", "conformity", "later_failed_on"]

    def get_verdict(self, session: Session) -> str | None:
        return session.verdict or None


@extend_schema_serializer(
    examples=[OpenApiExample("Receive and open", {"instrument": 7, "condition": "Intact"}, request_only=True)]
)
class OpeningSerializer(Strict):
    instrument = IdField(queryset=Instrument.objects.all())
    procedure = ProcedureCodeField(default="", help_text="The instrument's usual one if left out.")
    condition = serializers.CharField(
        max_length=500, default="", help_text="Needed unless it is in the laboratory already."
    )
    received_on = serializers.DateField(required=False)
    run_with = IdField(queryset=Session.objects.all(), required=False, help_text="A draft whose bath run it joins.")


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "number"}]})
class TypedField(serializers.CharField):
    """Text keeps the digits exactly, trailing zeros included; a JSON number is taken too."""

    def __init__(self) -> None:
        super().__init__(allow_blank=True, max_length=2000)


@extend_schema_serializer(
    examples=[
        OpenApiExample("Conditions", {"entries": {"environment.temperature": "23.2", "environment.humidity": "54"}})
    ]
)
class EntriesSerializer(Strict):
    entries = serializers.DictField(child=TypedField(), help_text="By key. An empty text clears an entry.")
    reason = serializers.CharField(
        max_length=2000, default="", allow_blank=True, help_text="Needed after a first submission."
    )


@extend_schema_serializer(examples=[OpenApiExample("From the bridge", {"series": {"series.FPZn.i1": ["2.624827560"]}})])
class ReadingsSerializer(Strict):
    series = serializers.DictField(child=serializers.ListField(child=TypedField()))
    replace = serializers.BooleanField(default=False, help_text="Else they are appended.")
    reason = serializers.CharField(max_length=2000, default="", allow_blank=True)


class FieldSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    step = serializers.CharField()
    name = serializers.CharField()
    kind = serializers.CharField()
    unit = serializers.CharField(allow_blank=True)
    choices = serializers.ListField(child=serializers.CharField())
    is_column = serializers.BooleanField(help_text="Its cells are key.0, key.1 and so on.")
    is_required = serializers.BooleanField()


class NoticeSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(list(KINDS))
    key = serializers.CharField(allow_blank=True)
    message = serializers.CharField()


class DraftSerializer(serializers.Serializer[Any]):
    entries = serializers.DictField(child=serializers.CharField())
    days = serializers.ListField(child=serializers.DateField(), help_text="The days of work, earliest first.")
    notices = NoticeSerializer(many=True)
    to_justify = serializers.ListField(
        child=serializers.CharField(), help_text="Keys of the justifications still lacking."
    )
    can_submit = serializers.BooleanField()


class JoinSerializer(Strict):
    run_with = IdField(queryset=Session.objects.all(), allow_null=True, help_text="Null leaves the run.")


class ChangeSerializer(Strict):
    procedure = ProcedureCodeField(required=False)
    instrument = IdField(queryset=Instrument.objects.all(), required=False, help_text="One in the laboratory.")
    swap = serializers.BooleanField(default=False, help_text="If that has a draft too, it takes this instrument.")
    reason = serializers.CharField(max_length=2000)


class TakeBackSerializer(Strict):
    reason = serializers.CharField(max_length=2000, default="", allow_blank=True)


class NoteToReviewerSerializer(Strict):
    note = serializers.CharField(max_length=2000, allow_blank=True)


class AttachmentSerializer(ModelSerializer):
    class Meta:
        model = Attachment
        fields = ["id", "name", "sha256"]


class ReadFileSerializer(FileSerializer):
    decimal = serializers.ChoiceField([".", ","], required=False)
    sheet = serializers.CharField(required=False)


class WorkbookSerializer(FileSerializer):
    reason = serializers.CharField(max_length=2000, default="", allow_blank=True)


class PeriodSerializer(Strict):
    since = serializers.DateField()
    until = serializers.DateField()


class StudyRequestSerializer(PeriodSerializer):
    standard = IdField(queryset=Standard.objects.all())
    offset = serializers.FloatField(
        required=False, min_value=-100, max_value=100, help_text="True value less believed value."
    )
    U = serializers.FloatField(required=False, min_value=0, max_value=100)
    drift = serializers.FloatField(required=False, min_value=0, max_value=100)
    stability = serializers.FloatField(required=False, min_value=0, max_value=100)
    uniformity = serializers.FloatField(required=False, min_value=0, max_value=100)


class StudySerializer(ModelSerializer):
    class Meta:
        model = Study
        fields = "__all__"
