import json
from datetime import date
from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import Exists, Expression, OuterRef
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from accounts.models import User, procedure_field
from calibrations import later_failures
from calibrations.models import Session, SessionRecord
from calibrations.procedures import PROCEDURES
from calibrations.recheck import Change, Severity
from common import clock
from common.listing import Badge
from common.models import StoredFile
from common.wording import Text
from instruments.models import Customer, Instrument
from instruments.outcomes import BADGES, CONCERNS, MET

STANDINGS = {
    "valid": Badge(_("Valid")),  # not green: a valid certificate may say that its instrument does not conform
    "expired": Badge(_("Expired"), "warn"),
    "replaced": Badge(_("Replaced")),
    "withdrawn": Badge(_("Withdrawn"), "bad"),
}


class Snapshot(SessionRecord):
    """All that an approved session's documents print, beyond its frozen worksheet and result."""

    sealed = ("session_id", "facts_json")

    session = models.OneToOneField(Session, models.PROTECT, related_name="snapshot")
    facts_json = models.TextField()

    @cached_property
    def facts(self) -> Any:
        return json.loads(self.facts_json)


def has_later_failure() -> Expression:
    """As `failed_later`, it spares a list of certificates a query for each."""
    return later_failures.exists("session__")


class CertificateQuerySet(models.QuerySet["Certificate"]):
    def listed(self) -> "CertificateQuerySet":
        rows = self.select_related("instrument", "customer", "session").defer("session__entries")
        return rows.annotate(failed_later=has_later_failure())

    def still_marked(self) -> "CertificateQuerySet":
        return self.exclude(has_later_failure())


class Certificate(SessionRecord):
    """It never changes, except to end: replaced by an amendment, or withdrawn."""

    sealed = (
        *("session_id", "number", "series", "period", "sequence", "procedure", "sealed_customer", "sealed_instrument"),
        *("performed_on", "issued_on", "valid_until", "token", "replaces_id"),
    )
    may_change = (
        *("ended", "ended_on", "ended_because", "updated_at"),
        # A merge of duplicates moves it. `verify` holds each such move against the audit chain.
        *("customer", "instrument", "customer_before_merge", "instrument_before_merge", "search_text"),
    )
    has_search_index = True

    session = models.OneToOneField(Session, models.PROTECT, related_name="certificate")
    number = models.CharField(_("Certificate number"), max_length=60, unique=True)
    series = models.CharField(max_length=20)
    period = models.PositiveIntegerField()
    sequence = models.PositiveIntegerField()
    procedure = procedure_field()
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="certificates")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="certificates")
    customer_before_merge = models.BigIntegerField(null=True, editable=False)
    instrument_before_merge = models.BigIntegerField(null=True, editable=False)
    performed_on = models.DateField(db_index=True)
    issued_on = models.DateField()
    valid_until = models.DateField(null=True, db_index=True)
    token = models.CharField(max_length=40, unique=True)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="successor")
    ended = models.CharField(
        _("Status"), max_length=10, blank=True, choices=[(k, STANDINGS[k].text) for k in ("replaced", "withdrawn")]
    )
    ended_on = models.DateField(null=True)
    ended_because = models.TextField(blank=True)
    updated_at = models.DateTimeField(default=clock.now, db_index=True)
    search_text = models.TextField()

    objects = CertificateQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["series", "period", "sequence"], name="one_number")]
        indexes = [models.Index(fields=["procedure", "id"]), models.Index(fields=["ended", "id"])]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.pk])

    @property
    def sealed_customer(self) -> int:
        return self.customer_before_merge or self.customer_id

    @property
    def sealed_instrument(self) -> int:
        return self.instrument_before_merge or self.instrument_id

    @property
    def status(self) -> str:
        return self.ended or ("expired" if self.valid_until and self.valid_until < clock.today() else "valid")

    @property
    def mark_removed_on(self) -> date | None:
        """When a later fail took this certificate's mark off (ĐLVN §9.2). A pass after that does not put it back."""
        if hasattr(self, "later_failed_at"):
            return later_failures.day_of(self.later_failed_at)
        return later_failures.later_failed_on(self.session)

    @property
    def latest_successor(self) -> "Certificate | None":
        successor: Certificate | None = getattr(self, "successor", None)
        return successor and (successor.latest_successor or successor)

    @property
    def standing(self) -> Badge:
        """After a fail, a certificate is still true of its day, but must not look like a mark in force."""
        if self.status == "valid" and (self.failed_later if hasattr(self, "failed_later") else self.mark_removed_on):
            return Badge(_("Instrument later failed"), "bad")
        return STANDINGS[self.status]

    @property
    def outcome(self) -> str:
        return self.session.outcome

    @property
    def outcome_badge(self) -> Badge:
        """What it says of the instrument; green only as long as that still stands."""
        badge = BADGES[self.outcome]
        if self.outcome in MET and (self.standing != STANDINGS["valid"] or self.later_concern):
            return Badge(badge.text)
        return badge

    @property
    def later_concern(self) -> Badge | None:
        """What the instrument's latest calibration found, if that is a concern that this certificate does not state."""
        latest = self.instrument.outcome
        return BADGES[latest] if latest in CONCERNS and latest != self.outcome else None

    @property
    def concern(self) -> Badge | None:
        """Its outcome, if that is anything short of conforming to a stated tolerance."""
        return BADGES[self.outcome] if self.outcome in CONCERNS else None

    @property
    def title(self) -> Text:
        return certificate_title(self.procedure)

    @property
    def verify_path(self) -> str:
        return reverse("verify", args=[self.token])

    def file(self, kind: str) -> StoredFile | None:
        return stored_document(self.session_id, kind)


def certificate_of(session: Session | None) -> Certificate | None:
    """Work that failed has none."""
    return getattr(session, "certificate", None)


def certificate_title(procedure: str) -> Text:
    return _("Verification certificate") if PROCEDURES[procedure].is_verification else _("Calibration certificate")


class Document(SessionRecord):
    class Kind(models.TextChoices):
        CERTIFICATE = "certificate", _("Certificate")
        DCC = "dcc", _("Digital certificate (DCC)")
        RECORD = "record", _("Record")
        NOTICE = "notice", _("Notice of failure")

    sealed = ("session_id", "kind", "file_id", "sha256", "signer")

    session = models.ForeignKey(Session, models.PROTECT, related_name="documents")
    kind = models.CharField(_("Kind"), max_length=12, choices=Kind.choices)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    sha256 = models.CharField("SHA-256", max_length=64)
    signer = models.CharField(max_length=300, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["session", "kind"], name="one_document")]


def stored_document(session_id: int, kind: str) -> StoredFile | None:
    document = Document.objects.filter(session=session_id, kind=kind).select_related("file").first()
    return document.file if document else None


class Reminder(models.Model):
    """A customer was reminded of this due date at this lead time, and so won't be again."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="reminders")
    due_on = models.DateField()
    lead_days = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instrument", "due_on", "lead_days"], name="one_reminder")]


class RecheckProgress(models.Model):
    """How far one release has come in rechecking the work of earlier ones, in the order of submission."""

    software = models.CharField(_("Release"), max_length=40, unique=True)
    last_submission = models.BigIntegerField(default=0)
    examined = models.PositiveIntegerField(_("Sessions"), default=0)
    finished_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Labsite {self.software}"


class RecheckQuerySet(models.QuerySet["Recheck"]):
    def current(self) -> "RecheckQuerySet":
        """Each session's latest finding, unless that says that nothing differs any more."""
        later = Recheck.objects.filter(session=OuterRef("session"), pk__gt=OuterRef("pk"))
        return self.filter(~Exists(later)).exclude(severity=Severity.NONE)

    def undecided(self) -> "RecheckQuerySet":
        return self.current().filter(decisions=None)

    def listed(self) -> "RecheckQuerySet":
        """Worst first."""
        related = ("session__instrument", "session__customer", "session__certificate")
        rows = self.select_related(*related).defer("session__entries").prefetch_related("decisions__by")
        return rows.order_by("-severity", "-size", "pk")


class Recheck(SessionRecord):
    """What a later release found on computing an approved session again (ISO/IEC 17025 §7.10).

    It is kept in both languages as the manager saw it, since a still later release may compute and word it otherwise.
    """

    sealed = ("session_id", "at", "software", "severity", "size", "finding_json")

    session = models.ForeignKey(Session, models.PROTECT, related_name="rechecks")
    at = models.DateTimeField(default=clock.now)
    software = models.CharField(_("Release"), max_length=40)
    severity = models.PositiveSmallIntegerField(_("Effect"), choices=Severity.choices)
    size = models.FloatField()
    """The largest move of a result or of its U, in multiples of the U that was stated."""
    finding_json = models.TextField()

    objects = RecheckQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["session", "software"], name="one_recheck")]

    def get_absolute_url(self) -> str:
        return reverse("recheck", args=[self.pk])

    @cached_property
    def finding(self) -> Any:
        return json.loads(self.finding_json)

    @property
    def _in_this_language(self) -> Any:
        return self.finding["vi" if translation.get_language() == "vi" else "en"]

    @property
    def changes(self) -> list[Change]:
        return [Change(*parts) for parts in self._in_this_language["changes"]]

    @property
    def reasons(self) -> list[str]:
        return list(self._in_this_language["reasons"])

    @property
    def effect(self) -> Badge:
        severity = Severity(self.severity)
        return Badge(severity.label, severity.tone)

    @property
    def decision(self) -> "RecheckDecision | None":
        """The latest one; those before it stay on record."""
        return max(self.decisions.all(), key=lambda decision: decision.pk, default=None)


class RecheckDecision(SessionRecord):
    class Action(models.TextChoices):
        NONE = "none", _("No action needed")
        INFORMED = "informed", _("Customer informed")
        AMEND = "amend", _("Amend")
        WITHDRAW = "withdraw", _("Withdraw")
        RECALIBRATE = "recalibrate", _("Recalibrate")

    sealed = ("session_id", "recheck_id", "at", "by_id", "action", "note")

    session = models.ForeignKey(Session, models.PROTECT, related_name="+")
    recheck = models.ForeignKey(Recheck, models.PROTECT, related_name="decisions")
    at = models.DateTimeField(default=clock.now)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    action = models.CharField(_("Decision"), max_length=12, choices=Action.choices)
    note = models.TextField(_("Note"))
