import hashlib
import json
from functools import cached_property
from typing import Any

from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.history import entries_of
from accounts.models import User, procedure_field
from calibrations import outcomes
from common import clock
from common.listing import Badge
from common.models import Sealed, StoredFile, Versioned
from common.text import fold
from instruments.models import Customer, Hold, Instrument, Receipt, Standard, StandardCertificate
from instruments.models.register import PRINTED

VERDICTS = {"pass": Badge(_("Pass"), "good"), "fail": Badge(_("Fail"), "bad"), "incomplete": Badge(_("Incomplete"))}
"""A verdict says whether the work ends in a certificate. What people are shown is the outcome: see `outcomes`."""


class Status(models.TextChoices):
    DRAFT = "draft", _("Draft")
    SUBMITTED = "submitted", _("Awaiting review")
    APPROVED = "approved", _("Approved")
    CANCELLED = "cancelled", _("Cancelled")


NEVER_SUBMITTED = models.Q(status=Status.DRAFT, submissions=None, amends=None)
"""The drafts that can share a bath run's entries."""


class Run(models.Model):
    """A bath run. Each of its sessions keeps its own copy of the shared entries, so none depends on another."""

    common = models.JSONField(default=dict, blank=True)
    """What was entered for all its sensors. Each session still holds its own copy."""
    exceptions = models.JSONField(default=dict, blank=True)
    """By entry, then by session: the values that a change for all has passed over."""

    def __str__(self) -> str:
        return f"#{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("run-page", args=[self.pk])


class SessionQuerySet(models.QuerySet["Session"]):
    def listed(self) -> "SessionQuerySet":
        return self.select_related("instrument", "customer", "performed_by").defer("entries")

    def in_order_of_work(self) -> "SessionQuerySet":
        """Within one day, an amendment takes the turn of the work that it corrects."""
        return self.alias(turn=Coalesce("origin", "pk", output_field=models.BigIntegerField())).order_by(
            "performed_on", "turn", "pk"
        )

    def that_count(self) -> "SessionQuerySet":
        """Approved, and neither amended nor withdrawn since; oldest first."""
        approved = self.filter(status=Status.APPROVED).exclude(amendments__status=Status.APPROVED)
        return approved.exclude(certificate__ended="withdrawn").in_order_of_work()


class Session(Versioned):
    """One instrument's calibration. `entries` maps each field's key to its text exactly as typed."""

    unaudited = ("entries", "search_text", "submission", "origin", "hold", "conformity")
    has_search_index = True

    number = models.CharField(_("Record number"), max_length=60, unique=True)
    procedure = procedure_field()
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="sessions", verbose_name=_("Instrument"))
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="sessions", verbose_name=_("Customer"))
    receipt = models.ForeignKey(Receipt, models.PROTECT, related_name="sessions", verbose_name=_("Receipt"))
    status = models.CharField(_("Status"), max_length=10, choices=Status.choices, default=Status.DRAFT)
    verdict = models.CharField(
        _("Verdict"), max_length=10, blank=True, choices=[(k, v.text) for k, v in VERDICTS.items()]
    )
    conformity = models.CharField(_("Conformity"), max_length=20, blank=True, editable=False)
    """The result's statement of conformity, if the customer asked for one. It comes and goes with the verdict."""
    performed_on = models.DateField(_("Date of work"))
    performed_by = models.ForeignKey(User, models.PROTECT, related_name="performed", verbose_name=_("Performed by"))
    entries = models.JSONField(default=dict, blank=True)
    editors = models.ManyToManyField(User, related_name="edited")
    run = models.ForeignKey(
        Run, models.PROTECT, null=True, blank=True, related_name="sessions", verbose_name=_("Bath run")
    )
    submission = models.OneToOneField("Submission", models.PROTECT, null=True, blank=True, related_name="current_of")
    note_to_reviewer = models.TextField(_("Note to the reviewer"), max_length=2000, blank=True)
    returned_because = models.TextField(_("Returned because"), blank=True)
    amends = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="amendments", verbose_name=_("Amends")
    )
    origin = models.ForeignKey("self", models.PROTECT, null=True, blank=True, editable=False, related_name="+")
    """Of an amendment: the first session in its chain."""
    amended_because = models.TextField(_("Amended because"), blank=True)
    standard_certificate = models.OneToOneField(
        StandardCertificate, models.PROTECT, null=True, blank=True, related_name="session", verbose_name=_("Serves as")
    )
    hold = models.ForeignKey(Hold, models.PROTECT, null=True, blank=True, editable=False, related_name="+")
    """Of an own standard that failed: the hold that followed."""
    search_text = models.TextField(editable=False, blank=True)

    objects = SessionQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["status", "id"]),
            models.Index(fields=["procedure", "id"]),
            models.Index(fields=["verdict", "id"]),
            models.Index(fields=["conformity", "id"]),
            models.Index(fields=["performed_on", "id"]),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("session", args=[self.pk])

    def derive(self) -> None:
        self.search_text = fold(self.number, self.instrument.search_text)
        self.origin_id = (self.amends.origin_id or self.amends_id) if self.amends else None
        self.conformity = self._conformity_of_record()

    def _conformity_of_record(self) -> str:
        if self.verdict != "pass":
            return ""
        of_record = Outcome.objects.filter(submission=self.submission_id).only("result_json").first()
        return outcomes.conformity_of(of_record.result) if of_record else ""

    @property
    def standing(self) -> Badge:
        if self.status == Status.DRAFT and self.returned_because:
            return Badge(_("Returned"), "warn")
        # "Approved" is not green: it is said of the work, however the instrument did.
        return Badge(self.get_status_display(), "info" if self.status == Status.SUBMITTED else "")

    @property
    def outcome(self) -> str:
        """A key of `instruments.outcomes.BADGES`; empty until there is a result of record."""
        return outcomes.outcome_of(self.procedure, self.verdict, self.conformity)

    @property
    def outcome_badge(self) -> Badge | None:
        return outcomes.badge_of(self.procedure, self.verdict, self.conformity)

    @property
    def verdict_badge(self) -> Badge | None:
        """The earlier name of `outcome_badge`."""
        return self.outcome_badge

    @property
    def is_in_a_run(self) -> bool:
        """Once submitted it keeps its own copy, even if it is returned: the others may have moved on."""
        return bool(self.run_id) and self.status == Status.DRAFT and not self.changes_need_a_reason

    @cached_property
    def name_in_run(self) -> str:
        """N1, N2 and so on. A thermometer keeps its number when another is submitted or cancelled."""
        before = Session.objects.filter(run=self.run_id, amends=None, pk__lt=self.pk).count() if self.run_id else 0
        return f"N{before + 1}"

    def run_drafts(self) -> list["Session"]:
        """The drafts that share this draft's entries, itself among them, in reading order."""
        if not self.is_in_a_run:
            return [self]
        drafts = Session.objects.filter(NEVER_SUBMITTED, run=self.run_id).select_related(
            "instrument", "customer", "receipt"
        )
        return [self if draft == self else draft for draft in drafts.order_by("pk")]

    @property
    def item(self) -> dict[str, Any]:
        """The instrument's particulars. After approval, as printed: it may since have another serial or owner."""
        snapshot = getattr(self, "snapshot", None)
        return dict(snapshot.facts["item"]) if snapshot else {name: getattr(self.instrument, name) for name in PRINTED}

    @property
    def amendment(self) -> "Session | None":
        return self.amendments.exclude(status=Status.CANCELLED).defer("entries").first()

    @property
    def repeats_its_original(self) -> bool:
        """An amendment with the same performer and day, whose qualification was settled then."""
        original = self.amends
        return original is not None and (original.performed_by_id, original.performed_on) == (
            self.performed_by_id,
            self.performed_on,
        )

    @property
    def changes_need_a_reason(self) -> bool:
        return bool(self.amends_id) or self.submissions.exists()


class SessionRecord(Sealed):
    session: models.ForeignKey[Session, Session]

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.session)

    @property
    def page(self) -> Session:
        return self.session


class Submission(SessionRecord):
    """A frozen worksheet, with the entries and the standards' figures that it was built from."""

    sealed = ("session_id", "at", "by_id", "worksheet_json", "sha256", "entries_json", "standards_json", "software")

    session = models.ForeignKey(Session, models.PROTECT, related_name="submissions")
    at = models.DateTimeField(default=clock.now)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    worksheet_json = models.TextField()
    sha256 = models.CharField("SHA-256", max_length=64)
    entries_json = models.TextField()
    standards_json = models.TextField()
    sources_json = models.TextField(default="")
    """Where each figure came from, and what the technician was cautioned of. Version 0.1 froze none."""
    software = models.CharField(max_length=40)

    def fingerprint(self) -> str:
        """A submission without sources keeps the fingerprint that it was sealed with."""
        sealed = super().fingerprint()
        return hashlib.sha256((sealed + self.sources_json).encode()).hexdigest() if self.sources_json else sealed

    @cached_property
    def worksheet(self) -> Any:
        return json.loads(self.worksheet_json)


class StandardUse(models.Model):
    """An index of the certificates named in a submission, for tracing."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="uses")
    certificate = models.ForeignKey(StandardCertificate, models.PROTECT, related_name="uses")


class Outcome(SessionRecord):
    """The result of record, and the Monte Carlo check of each of its budgets."""

    sealed = ("session_id", "submission_id", "result_json", "monte_carlo_json", "software")

    session = models.ForeignKey(Session, models.PROTECT, related_name="+")
    submission = models.OneToOneField(Submission, models.PROTECT, related_name="outcome")
    result_json = models.TextField()
    monte_carlo_json = models.TextField()
    software = models.CharField(max_length=40)

    @cached_property
    def result(self) -> Any:
        return json.loads(self.result_json)


class Approval(SessionRecord):
    sealed = ("session_id", "submission_id", "at", "by_id")

    session = models.OneToOneField(Session, models.PROTECT, related_name="approval")
    submission = models.OneToOneField(Submission, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now, db_index=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")


class Stamp(models.Model):
    """A verification stamp that has been used."""

    key = models.CharField(max_length=300, unique=True)
    session = models.ForeignKey(Session, models.PROTECT, related_name="+")


class Attachment(SessionRecord):
    sealed = ("session_id", "file_id", "sha256")

    session = models.ForeignKey(Session, models.PROTECT, related_name="attachments")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    name = models.CharField(_("File"), max_length=200)
    sha256 = models.CharField("SHA-256", max_length=64)

    @property
    def citation(self) -> str:
        """How the audit trail names the source of imported readings."""
        return f"{self.name} ({self.sha256[:12]})"

    @property
    def gave_readings(self) -> bool:
        return entries_of(self.session).filter(reason__contains=self.sha256[:12]).exists()


class ImportMapping(models.Model):
    """How a layout of file was last mapped onto a kind of grid."""

    layout = models.CharField(max_length=200, unique=True)
    choices = models.JSONField()


class TermTemplate(Versioned):
    """A manager's set of budget terms; `terms` holds rows of the terms table, as typed."""

    name = models.CharField(_("Name"), max_length=100, unique=True)
    terms = models.JSONField(_("Terms"), default=list)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("termtemplate", args=[self.pk])


class Study(models.Model):
    """What a bad standard did: its dependants, evaluated anew with corrected figures. No record is changed by it."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="studies")
    since = models.DateField()
    until = models.DateField()
    corrected = models.JSONField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)
    findings = models.JSONField(null=True)

    def __str__(self) -> str:
        return str(self.standard)

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @property
    def page(self) -> Standard:
        return self.standard
