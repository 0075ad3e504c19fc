"""The installation's status and its validation report, through the API."""

from typing import Any, cast

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.models import MANAGERS, User
from common import jobs
from common.api_schema import file_of
from common.downloads import PDF
from common.models import Job
from common.wording import show
from operations import status
from operations.validation import report_pdf

# Programs know a part in order as "good". On pages that green is kept for instruments.
STATE_OF_TONE = {"success": "good", "warn": "warn", "bad": "bad"}


class PartSerializer(serializers.Serializer[Any]):
    part = serializers.CharField()
    state = serializers.ChoiceField(["good", "warn", "bad"])
    details = serializers.CharField(allow_blank=True)


class StatusSerializer(serializers.Serializer[Any]):
    parts = PartSerializer(many=True)
    owed = serializers.IntegerField(help_text="Results, documents and mails that are still to be made.")
    failed = serializers.IntegerField(help_text="Those of them that have failed at least once.")


class Status(APIView):
    readers = writers = MANAGERS

    @extend_schema(responses=StatusSerializer)
    def get(self, request: Request) -> Response:
        """Workers, queue, mail, backup, signing key and fonts."""
        parts = [
            {"part": part, "state": STATE_OF_TONE[badge.tone], "details": show(details)}
            for part, badge, details in status.checks()
        ]
        failed = Job.objects.filter(error__isnull=False).count()
        return Response({"parts": parts, "owed": Job.objects.count(), "failed": failed})

    @extend_schema(request=None, responses=StatusSerializer)
    def post(self, request: Request) -> Response:
        """Try all failed work again now."""
        jobs.retry_failed()
        return self.get(request)


class Validation(APIView):
    readers = MANAGERS

    @extend_schema(responses=file_of(PDF))
    def get(self, request: Request) -> HttpResponse:
        """The validation report."""
        return report_pdf(cast(User, request.user))
