"""Customers, their instruments, and each instrument's stays in the laboratory."""

from datetime import date

from dateutil.relativedelta import relativedelta
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import User, check_period, procedure_field
from common import clock
from common.listing import Badge
from common.models import Versioned
from common.text import fold, identity
from instruments.models.channels import checked_channels
from instruments.models.merged import Mergeable, UnmergedManager
from instruments.outcomes import CHOICES as OUTCOMES
from instruments.outcomes import with_outcome
from metrology.conformity import CLASSES
from metrology.procedures import PROCEDURES
from metrology.sensors import SENSORS

DUE_SOON_DAYS = 60
DECISION_RULES = {
    "simple": _("Simple acceptance"),
    "guard-band": _("Guard band w = U"),
    "four-outcomes": _("Four outcomes of ILAC G8"),
}
SENSOR_CHOICES = [(kind, _(name)) for kind, name in SENSORS.items()]
PRINTED = ("name", "model", "serial", "tag", "maker", "year", "specification")


def due_date(performed_on: date | None, months: int | None, at_month_end: bool = False) -> date | None:
    """29 February gives 28 February."""
    if not performed_on or not months:
        return None
    return performed_on + relativedelta(months=months, day=31 if at_month_end else None)


class Customer(Mergeable):
    unaudited = ("key", "search_text")

    name = models.CharField(_("Name"), max_length=250)
    address = models.CharField(_("Address"), max_length=300, blank=True)
    tax_code = models.CharField(_("Tax code"), max_length=30, blank=True)
    email = models.EmailField(
        _("E-mail"), blank=True, help_text=_("Reminders and notices go here, and to the contacts.")
    )
    phone = models.CharField(_("Phone"), max_length=50, blank=True)
    language = models.CharField(_("Language"), max_length=2, choices=settings.LANGUAGES, default="vi")
    is_own = models.BooleanField(_("This is our own laboratory"), default=False)
    notes = models.TextField(_("Internal notes"), blank=True, max_length=5000)
    contacts = models.ManyToManyField(User, related_name="customers", blank=True, verbose_name=_("Contacts"))
    key = models.CharField(max_length=600, unique=True, editable=False, blank=True)
    search_text = models.TextField(editable=False, blank=True)

    objects = UnmergedManager["Customer"]()

    class Meta:
        indexes = [models.Index(fields=["name"])]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.pk])

    def derive(self) -> None:
        self.key = identity(self.name)
        self.search_text = fold(self.name, self.tax_code, self.email, self.phone)

    def recipients(self) -> list[str]:
        return [self.email, *self.contacts.filter(is_active=True, is_customer=True).values_list("email", flat=True)]


class Instrument(Mergeable):
    """`calibrated_on` and `due_on` follow the latest work, ours or a subcontractor's; else the earlier dates."""

    unaudited = ("key", "search_text")
    has_search_index = True

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="instruments", verbose_name=_("Customer"))
    procedure = procedure_field(with_subject=True)
    name = models.CharField(_("Name"), max_length=250)
    model = models.CharField(_("Type"), max_length=100, blank=True)
    serial = models.CharField(_("Serial number"), max_length=100)
    tag = models.CharField(_("Tag number"), max_length=100, blank=True)
    maker = models.CharField(_("Maker"), max_length=150, blank=True)
    year = models.PositiveSmallIntegerField(
        _("Year of manufacture"), null=True, blank=True, validators=[MinValueValidator(1900), MaxValueValidator(2200)]
    )
    specification = models.CharField(_("Specification"), max_length=500, blank=True)
    sensor = models.CharField(_("Kind of sensor"), max_length=20, blank=True, choices=SENSOR_CHOICES)
    channels = models.JSONField(_("Channels"), default=list, blank=True)
    """[{"name", "probe"}], the probe being a serial number or empty. A plain instrument has none."""
    interval_months = models.PositiveSmallIntegerField(
        _("Agreed interval (months)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(120)],
        help_text=_("Only where the procedure fixes none."),
    )
    earlier_calibrated_on = models.DateField(_("Last calibrated before Labsite"), null=True, blank=True)
    earlier_due_on = models.DateField(_("Due date from that calibration"), null=True, blank=True)
    retired = models.BooleanField(_("Retired"), default=False)
    notes = models.TextField(_("Internal notes"), blank=True, max_length=5000)
    calibrated_on = models.DateField(_("Last calibrated"), null=True, blank=True, editable=False)
    due_on = models.DateField(_("Due"), null=True, blank=True, editable=False, db_index=True)
    mark_removed_on = models.DateField(_("Old mark removed"), null=True, blank=True, editable=False)
    outcome = models.CharField(_("Outcome"), max_length=20, blank=True, editable=False, choices=OUTCOMES)
    """Of the latest work that counts: a key of `instruments.outcomes.BADGES`."""
    key = models.CharField(max_length=500, editable=False, blank=True)
    search_text = models.TextField(editable=False, blank=True)

    objects = UnmergedManager["Instrument"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["customer", "key"], name="one_instrument")]
        indexes = [
            models.Index(fields=["serial"]),
            models.Index(fields=["name"]),
            models.Index(fields=["outcome", "id"]),
        ]

    def __str__(self) -> str:
        return f"{self.name} · {self.serial}"

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.pk])

    def derive(self) -> None:
        self.key = identity(self.serial, self.model)
        owner = self.customer.name if hasattr(self, "customer") else ""
        self.search_text = fold(self.name, self.model, self.serial, self.tag, self.maker, owner)

    def clean(self) -> None:
        try:
            self.channels = checked_channels(self.channels)
        except ValidationError as problem:
            raise ValidationError({"channels": problem}) from None
        calibrated, due = self.earlier_calibrated_on, self.earlier_due_on
        if calibrated and calibrated > clock.today():
            raise ValidationError({"earlier_calibrated_on": _("This date lies in the future.")})
        if calibrated and due and due < calibrated:
            raise ValidationError({"earlier_due_on": _("The due date must not come before the calibration.")})

    @property
    def usual_interval_months(self) -> int | None:
        fixed = PROCEDURES[self.procedure].interval_months if self.procedure in PROCEDURES else None
        return fixed or self.interval_months

    def take_earlier_dates(self) -> None:
        """A calibration that states no due date falls due by the procedure's interval, or else the agreed one."""
        self.calibrated_on = self.earlier_calibrated_on
        self.due_on = self.earlier_due_on or due_date(self.calibrated_on, self.usual_interval_months)

    @property
    def standing(self) -> Badge:
        return with_outcome(self._standing_by_dates(), self.outcome)

    def _standing_by_dates(self) -> Badge:
        if self.retired:
            return Badge(_("Retired"))
        if self.mark_removed_on:
            return Badge(_("Failed"), "bad")
        if not (self.calibrated_on or self.earlier_due_on):
            return Badge(_("No valid certificate"), "warn")
        if self.due_on is None:
            return Badge(_("No due date"))
        days = (self.due_on - clock.today()).days
        if days < 0:
            return Badge(_("Overdue"), "bad")
        return Badge(_("Due soon"), "warn") if days <= DUE_SOON_DAYS else Badge(_("Valid"), "good")


class InstrumentEvent(Versioned):
    instrument: models.ForeignKey[Instrument, Instrument]

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.instrument)

    @property
    def page(self) -> Instrument:
        return self.instrument


class Receipt(InstrumentEvent):
    """One stay in the laboratory, from receipt to handing back. Within an order, it is one of its items."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="receipts", verbose_name=_("Instrument"))
    received_on = models.DateField(_("Received on"), default=clock.today)
    condition = models.CharField(_("Condition on receipt"), max_length=500)
    returned_on = models.DateField(_("Handed back on"), null=True, blank=True, db_index=True)
    order = models.ForeignKey(
        "Order", models.PROTECT, null=True, blank=True, editable=False, related_name="items", verbose_name=_("Order")
    )
    accessories = models.CharField(_("Accessories"), max_length=300, blank=True)

    # What was agreed with the customer (ISO/IEC 17025 §7.1).
    procedure = procedure_field(with_subject=True, blank=True)
    points = models.JSONField(_("Points (°C)"), default=list, blank=True)
    tolerance_class = models.CharField(
        _("Tolerance class"), max_length=2, blank=True, choices=[(name, name) for name in CLASSES]
    )
    tolerance = models.FloatField(_("Tolerance ±"), null=True, blank=True, validators=[MinValueValidator(1e-6)])
    rule = models.CharField(_("Decision rule"), max_length=20, blank=True, choices=DECISION_RULES)
    interval_months = models.PositiveSmallIntegerField(
        _("Agreed interval (months)"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(120)]
    )

    assigned_to = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, editable=False, related_name="+", verbose_name=_("Assigned to")
    )
    closed_because = models.CharField(_("Can't be done, because"), max_length=500, blank=True, editable=False)
    done_elsewhere = models.ForeignKey(
        "SubcontractorCertificate",
        models.PROTECT,
        null=True,
        blank=True,
        editable=False,
        related_name="items",
        verbose_name=_("Done by a subcontractor"),
    )
    hand_over = models.ForeignKey(
        "HandOver",
        models.PROTECT,
        null=True,
        blank=True,
        editable=False,
        related_name="items",
        verbose_name=_("Handed to"),
    )

    def clean(self) -> None:
        if self.received_on and self.received_on > clock.today():
            raise ValidationError({"received_on": _("This date lies in the future.")})
        check_period(self.received_on, self.returned_on, "returned_on")


class RecalibrationRequest(InstrumentEvent):
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="requests", verbose_name=_("Instrument"))
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("Asked by"))
    asked_on = models.DateField(_("Asked on"), default=clock.today)
    note = models.TextField(_("Message to the laboratory"), blank=True, max_length=2000)
    is_open = models.BooleanField(_("Open"), default=True, db_index=True)
