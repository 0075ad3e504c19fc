"""Health, the manager's status page, and the validation report."""

from operator import itemgetter

from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import ANYONE, Request, allow
from accounts.models import Laboratory, Role
from common import jobs
from common.forms import act_and_return
from common.listing import Column, tabulate
from common.models import Job
from common.version import VERSION
from operations.status import ATTENTION, BAD, checks
from operations.validation import report, report_pdf

PARTS = [
    Column(_("Part"), itemgetter(0)),
    Column(_("Status"), itemgetter(1)),
    Column(_("Details"), itemgetter(2)),
]


@allow(ANYONE)
def health(request: HttpRequest) -> HttpResponse:
    try:
        Laboratory.objects.exists()
    except Error:
        return JsonResponse({"database": "unavailable"}, status=503)
    return JsonResponse({"database": "ok"})


@allow(Role.MANAGER)
def status(request: Request) -> HttpResponse:
    parts = checks()
    owed = Job.objects.order_by("pk")
    context = {
        "version": VERSION,
        "parts": tabulate(parts, PARTS),
        "broken": [name for name, badge, _details in parts if badge == BAD],
        "doubtful": [name for name, badge, _details in parts if badge == ATTENTION],
        "owed": owed[:50],
        "owed_count": owed.count(),
    }
    return render(request, "operations/status.html", context)


@allow(Role.MANAGER)
@require_POST
def retry(request: Request) -> HttpResponse:
    return act_and_return(request, jobs.retry_failed, "status")


@allow(Role.MANAGER)
def validation(request: Request) -> HttpResponse:
    return render(request, "operations/validation.html", report())


@allow(Role.MANAGER)
def validation_pdf(request: Request) -> HttpResponse:
    return report_pdf(request.user)
