from typing import Any, cast

from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.api.base import idempotent
from accounts.api.fields import ProcedureCodeField
from accounts.models import User
from instruments.api import FileSerializer
from instruments.registers.importing import REGISTERS, import_register, preview
from instruments.services.register import CLERKS


class RegisterFileSerializer(FileSerializer):
    register = serializers.ChoiceField(list(REGISTERS))
    confirm = serializers.BooleanField(default=False, help_text="Without it, nothing is saved: this is the preview.")
    date_order = serializers.ChoiceField(["dmy", "mdy"], required=False)
    procedure = ProcedureCodeField(required=False)


class ImportOutcomeSerializer(serializers.Serializer[Any]):
    lines = serializers.IntegerField()
    new = serializers.IntegerField()
    problems = serializers.DictField(child=serializers.ListField(child=serializers.CharField()), help_text="By line.")
    notes = serializers.ListField(child=serializers.CharField())


class Imports(APIView):
    writers = CLERKS
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=RegisterFileSerializer, responses=ImportOutcomeSerializer)
    @idempotent
    def post(self, request: Request) -> Response:
        """Preview or import a register of customers, instruments or standards."""
        serializer = RegisterFileSerializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        given, actor = serializer.validated_data, cast(User, request.user)
        arguments = given["file"].read(), given.get("date_order"), given.get("procedure", "")
        if given["confirm"]:
            plan = import_register(actor, given["register"], given["file"].name, *arguments)
        else:
            plan = preview(actor, given["register"], *arguments)
        problems = {record.line: record.problems for record in plan.faulty}
        outcome = {"lines": len(plan.contents.records), "new": len(plan.adding), "problems": problems}
        return Response(ImportOutcomeSerializer(outcome | {"notes": plan.contents.notes}).data)
