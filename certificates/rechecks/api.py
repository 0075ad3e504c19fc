"""The findings of a recheck, through the API."""

from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import ModelSerializer, Resource, idempotent
from accounts.models import STAFF, Role
from calibrations.recheck import Severity
from certificates.models import Recheck, RecheckDecision
from certificates.rechecks import deciding


class RecheckChangeSerializer(serializers.Serializer[Any]):
    what = serializers.CharField()
    old = serializers.CharField(help_text="As issued.")
    new = serializers.CharField(help_text="By the rules of the release that rechecked it.")


class RecheckDecisionSerializer(ModelSerializer):
    note = serializers.CharField(max_length=2000)

    class Meta:
        model = RecheckDecision
        fields = ["action", "note", "by", "at"]
        read_only_fields = ["by", "at"]


class RecheckSerializer(ModelSerializer):
    number = serializers.CharField(source="session.number")
    certificate = serializers.IntegerField(source="session.certificate.pk", allow_null=True)
    effect = serializers.SerializerMethodField(help_text=", ".join(name.lower() for name in Severity.names[1:]))
    changes = RecheckChangeSerializer(many=True)
    reasons = serializers.ListField(child=serializers.CharField())
    decision = RecheckDecisionSerializer(allow_null=True, help_text="The latest one.")

    class Meta:
        model = Recheck
        fields = ["id", "session", "number", "certificate", "at", "software", "effect", "severity", "size"]
        fields += ["changes", "reasons", "decision"]

    def get_effect(self, recheck: Recheck) -> str:
        return Severity(recheck.severity).name.lower()


class RecheckFilters(django_filters.FilterSet):  # type: ignore[misc]
    session = django_filters.NumberFilter()
    undecided = django_filters.BooleanFilter("decisions", "isnull", distinct=True)


class Rechecks(Resource):
    """Approved sessions of earlier releases that today's rules compute differently, or would block."""

    readers, writers = STAFF, (Role.MANAGER,)
    queryset = Recheck.objects.current().listed()
    serializer_class, filterset_class = RecheckSerializer, RecheckFilters

    @extend_schema(request=RecheckDecisionSerializer)
    @action(["POST"], detail=True)
    @idempotent
    def decide(self, request: Request, pk: str) -> Response:
        """Record a decision. Amending and withdrawing remain calls of their own."""
        given = self.given(RecheckDecisionSerializer)
        deciding.decide(self.actor, self.get_object(), given["action"], given["note"])
        return self.answer(self.get_object())
