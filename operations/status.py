"""How each part of the installation stands."""

from datetime import timedelta
from typing import Any

import redis
from django.conf import settings
from django.db import connection
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from accounts.models import Laboratory
from certificates.documents import signing
from certificates.documents.printing import fonts_cover_vietnamese
from common import jobs
from common.listing import Badge
from common.models import Job, Mail, Pulse
from common.wording import Text, joined, phrase, show

BACKUP_AGE = timedelta(days=7)
GOOD = Badge(_("In order"), "success")
ATTENTION = Badge(_("Needs attention"), "warn")
BAD = Badge(_("Not working"), "bad")
Check = tuple[Text, Badge, Any]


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
    if warning := key.expiry_warning:
        return _("Signing key"), ATTENTION, joined(" · ", key.signer, warning)
    return _("Signing key"), GOOD, joined(" · ", key.signer, key.certificate.not_valid_after_utc)


def _fonts() -> Check:
    if fonts_cover_vietnamese():
        return _("Fonts"), GOOD, ""
    return (
        _("Fonts"),
        BAD,
        _("Documents mix two typefaces. Install Liberation 2 (fonts-liberation2), then restart."),
    )


def troubles() -> list[str]:
    """What would spoil or hold up every certificate, in English for the command line."""
    with translation.override("en"):
        return [show(details) for _part, badge, details in (_key(), _fonts()) if badge == BAD]


def checks() -> list[Check]:
    pulses = dict(Pulse.objects.values_list("name", "at"))
    backup = pulses.get("backup")
    return [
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
