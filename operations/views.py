"""Health, the manager's status page, and the validation report."""

import platform
from datetime import timedelta
from importlib.metadata import version
from typing import Any

import redis
from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import ANYONE, Request, allow
from accounts.models import Laboratory, Role
from certificates.documents import signing
from certificates.documents.printing import fonts_cover_vietnamese, logo_of, pdf_of
from common import clock, jobs
from common.downloads import PDF, download
from common.forms import act_and_return
from common.listing import Badge
from common.models import Job, Mail, Pulse
from common.tables import Heading, Table
from common.version import VERSION
from common.wording import Text, figure, joined, phrase
from metrology.messages import brief
from metrology.published import comparisons

BACKUP_AGE = timedelta(days=7)
GOOD, ATTENTION, BAD = Badge(_("In order"), "good"), Badge(_("Needs attention"), "warn"), Badge(_("Not working"), "bad")
Check = tuple[Text, Badge, Any]


@allow(ANYONE)
def health(request: HttpRequest) -> HttpResponse:
    try:
        Laboratory.objects.exists()
    except Error:
        return JsonResponse({"database": "unavailable"}, status=503)
    return JsonResponse({"database": "ok"})


def _workers(pulses: dict[str, Any]) -> Check:
    if not (seen := pulses.get("worker")):
        return _("Workers"), BAD, _("No worker has been heard from. Start the worker and beat.")
    return _("Workers"), GOOD if jobs.workers_are_alive() else BAD, phrase("Last heard from: %(when)s", when=seen)


def _queue() -> Check:
    if not settings.REDIS_URL:
        return _("Queue"), GOOD, _("Inside the web server")
    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=1) as client:
            return _("Queue"), GOOD, phrase("Redis, with %(count)s messages waiting", count=client.llen("celery"))
    except redis.RedisError:
        return _("Queue"), BAD, _("Redis does not answer. Owed work is kept, and goes on when it is back.")


def _mail() -> Check:
    if not settings.MAIL_IS_SET:
        return _("Mail"), ATTENTION, _("No mail server is set, so no mail is being sent.")
    last = Mail.objects.exclude(sent_at=None).order_by("-pk").values_list("sent_at", flat=True).first()
    failing = Job.objects.filter(kind="mail", error__isnull=False).exists()
    return _("Mail"), BAD if failing else GOOD, phrase("Last sent: %(when)s", when=last or "—")


def _key() -> Check:
    try:
        key = signing.stored_key(Laboratory.current())
    except jobs.CannotYetError as error:
        return _("Signing key"), BAD, error.reason
    if key is None:
        return _("Signing key"), ATTENTION, _("No key is set, so certificates are issued unsigned, and say so.")
    until = key.certificate.not_valid_after_utc
    return (
        _("Signing key"),
        GOOD if until - timezone.now() > timedelta(days=30) else ATTENTION,
        joined(" · ", key.signer, until),
    )


def _fonts() -> Check:
    if fonts_cover_vietnamese():
        return _("Fonts"), GOOD, ""
    return (
        _("Fonts"),
        ATTENTION,
        _("Documents mix two typefaces. Install Liberation 2 (fonts-liberation2), then restart."),
    )


@allow(Role.MANAGER)
def status(request: Request) -> HttpResponse:
    pulses = dict(Pulse.objects.values_list("name", "at"))
    backup = pulses.get("backup")
    checks = [
        (_("Database"), GOOD, connection.display_name),
        _workers(pulses),
        _queue(),
        _mail(),
        (
            _("Last backup"),
            GOOD if backup and timezone.now() - backup < BACKUP_AGE else ATTENTION,
            backup or _("None yet. Run: labsite backup FILE"),
        ),
        _key(),
        _fonts(),
    ]
    table = Table(f"Labsite {VERSION}", [Heading(_("Part")), Heading(_("Status")), Heading(_("Details"))], checks)
    owed = Job.objects.order_by("pk")
    return render(request, "operations/status.html", {"table": table, "owed": owed[:50], "owed_count": owed.count()})


@allow(Role.MANAGER)
@require_POST
def retry(request: Request) -> HttpResponse:
    return act_and_return(request, jobs.retry_failed, "status")


def _report() -> dict[str, Any]:
    found = comparisons()
    rows = [
        [
            c.source,
            c.quantity,
            figure(c.expected),
            figure(brief(c.computed, 10 if c.tolerance < 1e-6 * abs(c.expected) else 7)),
            figure(c.tolerance),
            Badge(_("Agrees"), "good") if c.agrees else Badge(_("Differs"), "bad"),
        ]
        for c in found
    ]
    names = (_("Publication"), _("Quantity"), _("Expected"), _("Computed"), _("Tolerance ±"), _("Outcome"))
    software = ", ".join(
        [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in ("numpy", "scipy"))]
    )
    return {
        "table": Table(_("Published examples"), [Heading(name) for name in names], rows),
        "summary": phrase(
            "%(good)s of %(all)s published figures are reproduced.", good=sum(c.agrees for c in found), all=len(found)
        ),
        "software": f"Labsite {VERSION}; {software}",
        "at": clock.now(),
    }


@allow(Role.MANAGER)
def validation(request: Request) -> HttpResponse:
    return render(request, "operations/validation.html", _report())


@allow(Role.MANAGER)
def validation_pdf(request: Request) -> HttpResponse:
    laboratory = Laboratory.current()
    with translation.override("vi"):
        context = {"laboratory": laboratory, "logo": logo_of(laboratory.logo_id), "by": request.user, **_report()}
        return download(
            f"labsite-{VERSION}-validation.pdf",
            pdf_of(render_to_string("documents/validation.html", context)),
            PDF,
        )
