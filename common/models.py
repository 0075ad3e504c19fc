import base64
import hashlib
import json
from datetime import UTC, datetime
from typing import ClassVar

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from common import clock
from common.text import file_name


class Frozen(models.Model):
    """A row that database triggers keep from being deleted, or changed beyond the fields in `may_change`."""

    may_change: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True


class Sealed(Frozen):
    """A frozen row whose fingerprint stands in the audit chain, so that `verify` can tell if it was altered.

    `sealed` is a stored format: the fingerprints of existing rows depend on it. JSON is kept as text, byte for byte.
    """

    sealed: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    def fingerprint(self) -> str:
        values = [getattr(self, name) for name in self.sealed]
        exact = [value.astimezone(UTC) if isinstance(value, datetime) else value for value in values]
        return hashlib.sha256(json.dumps(exact, default=str).encode()).hexdigest()


class Versioned(models.Model):
    """A row that people edit. An edit names the version it started from, so a stale one can be refused."""

    unaudited: ClassVar[tuple[str, ...]] = ()
    secret: ClassVar[tuple[str, ...]] = ()

    version = models.PositiveIntegerField(default=0, editable=False)
    updated_at = models.DateTimeField(default=clock.now, editable=False, db_index=True)

    class Meta:
        abstract = True

    @property
    def page(self) -> models.Model:
        """The object on whose page this one's history is shown."""
        return self

    def derive(self) -> None:
        """Fill in the fields that follow from the others, just before saving."""


class StoredFile(Frozen):
    """Documents and attachments live in the database, so one backup holds all and no disk is shared."""

    name = models.CharField(max_length=200)
    content_type = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, db_index=True)
    size = models.PositiveIntegerField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def keep(cls, name: str, content: bytes, content_type: str = "application/octet-stream") -> "StoredFile":
        facts = {"name": file_name(name), "content_type": content_type, "sha256": hashlib.sha256(content).hexdigest()}
        known = cls.objects.filter(**facts).defer("content").first()
        return known or cls.objects.create(**facts, size=len(content), content=content)

    @property
    def data(self) -> bytes:
        return bytes(self.content)

    @property
    def data_uri(self) -> str:
        return f"data:{self.content_type};base64,{base64.b64encode(self.data).decode()}"


class Counter(models.Model):
    """The last number given in a series. `period` is the year, or 0 for a series that never restarts."""

    series = models.CharField(max_length=20)
    period = models.PositiveIntegerField()
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["series", "period"], name="one_counter")]


class Job(models.Model):
    """Work that is owed. The queue only wakes a worker; this row is what counts, and it goes when the work is done."""

    kind = models.CharField(max_length=20)
    target = models.BigIntegerField()
    page = models.CharField(max_length=80, blank=True, db_index=True)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    error = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "target"], name="one_job")]

    @property
    def title(self) -> str:
        names = {"evaluate": _("Result"), "certificate": _("Certificate"), "record": _("Record"), "mail": _("Mail")}
        return names.get(self.kind, _("Other work"))


class Mail(models.Model):
    recipients = models.JSONField()
    reply_to = models.EmailField(blank=True)
    subject = models.CharField(max_length=300)
    body = models.TextField()
    message_id = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=clock.now)
    sent_at = models.DateTimeField(null=True)


class Pulse(models.Model):
    """When something last happened: a worker's sweep, a backup."""

    name = models.CharField(max_length=20, unique=True)
    at = models.DateTimeField()
