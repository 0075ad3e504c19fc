"""Certificates that another laboratory issued for a customer's instrument (ISO/IEC 17025 §6.6, §7.8.2.1 p)."""

from datetime import date, datetime, time

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from common import clock
from common.listing import Badge
from common.models import StoredFile
from common.text import file_name, fold
from common.wording import Text, phrase
from instruments.models.register import Customer, Instrument, InstrumentEvent
from instruments.outcomes import BADGES, CHOICES

NOON = time(12)


class SubcontractedQuerySet(models.QuerySet["SubcontractorCertificate"]):
    def in_force(self) -> "SubcontractedQuerySet":
        """Return those not withdrawn, in the order of the work."""
        return self.filter(withdrawn_on=None).order_by("performed_on", "pk")

    def seen_by(self, reader: User) -> "SubcontractedQuerySet":
        """A withdrawn one is kept from customers: it may have been recorded for the wrong one."""
        if reader.is_staff:
            return self.all()
        return self.filter(customer__contacts=reader.pk or 0, withdrawn_on=None)


class SubcontractorCertificate(InstrumentEvent):
    """Our record of their document. It has no number, label, public page or signature of ours."""

    unaudited = ("performed_at", "recorded_on", "search_text")

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="subcontracted", verbose_name=_("Instrument")
    )
    customer = models.ForeignKey(
        Customer, models.PROTECT, editable=False, related_name="subcontracted", verbose_name=_("Customer")
    )
    """The owner when it was recorded. Like our own certificates, it does not pass to a later owner."""
    issuer = models.CharField(_("Subcontractor"), max_length=250)
    number = models.CharField(_("Their certificate number"), max_length=100)
    performed_on = models.DateField(_("Date of work"))
    due_on = models.DateField(
        _("Due"), null=True, blank=True, help_text=_("As they state it. Left empty, the usual interval applies.")
    )
    outcome = models.CharField(_("Outcome"), max_length=20, choices=CHOICES)
    file = models.ForeignKey(StoredFile, models.PROTECT, editable=False, related_name="+", verbose_name=_("Their PDF"))
    recorded_on = models.DateField(_("Recorded on"), default=clock.today, editable=False, db_index=True)
    withdrawn_on = models.DateField(_("Withdrawn"), null=True, blank=True, editable=False)
    withdrawn_because = models.TextField(_("Reason"), blank=True, editable=False)
    performed_at = models.DateTimeField(null=True, blank=True, editable=False)
    """Noon of `performed_on`, so that a query can set their fail beside the moment at which ours was approved."""
    search_text = models.TextField(editable=False, blank=True)

    objects = SubcontractedQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.issuer} · {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("subcontracted", args=[self.pk])

    def derive(self) -> None:
        self.search_text = fold(self.issuer, self.number, self.instrument.name, self.instrument.serial)
        if isinstance(self.performed_on, date):
            self.performed_at = timezone.make_aware(datetime.combine(self.performed_on, NOON))

    def clean(self) -> None:
        if self.performed_on and self.performed_on > clock.today():
            raise ValidationError({"performed_on": _("This date lies in the future.")})
        if self.performed_on and self.due_on and self.due_on < self.performed_on:
            raise ValidationError({"due_on": _("The due date must not come before the calibration.")})
        if self.outcome == "fail" and self.due_on:
            raise ValidationError({"due_on": _("An instrument that failed has no due date.")})

    @property
    def title(self) -> Text:
        return phrase("Certificate %(number)s of subcontractor %(issuer)s", number=self.number, issuer=self.issuer)

    @property
    def download_name(self) -> str:
        return file_name(f"{self.issuer[:60]} {self.number[:60]}") + ".pdf"

    @property
    def outcome_badge(self) -> Badge:
        """Green only while it is the instrument's latest result, and that is in date."""
        if self.withdrawn_on:
            return Badge(_("Withdrawn"), "bad")
        badge, instrument = BADGES[self.outcome], self.instrument
        is_overdue = instrument.due_on is not None and instrument.due_on < clock.today()
        if badge.tone == "good" and (is_overdue or not self.is_latest):
            return Badge(badge.text)
        return badge

    @property
    def is_latest(self) -> bool:
        as_it_stands = (self.instrument.calibrated_on, self.instrument.outcome)
        return not self.withdrawn_on and as_it_stands == (self.performed_on, self.outcome)
