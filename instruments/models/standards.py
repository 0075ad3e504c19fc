"""The laboratory's standards, and what is known of each through time."""

from datetime import date
from typing import Any

import pydantic
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import check_period, procedure_field
from common import clock
from common.models import StoredFile, Versioned
from common.text import fold, identity
from common.wording import Text, phrase
from instruments.curves import CURVE_NAMES as CURVE_NAMES
from instruments.curves import NO_CURVE, problems_in_words, read_curve, title_of
from instruments.models.register import Instrument
from metrology.curves.characteristic import Characteristic
from metrology.its90 import FIXED_POINTS
from metrology.schema import Real

_LARGEST = 1e15
_ROWS = pydantic.TypeAdapter(list[list[Real]], config=pydantic.ConfigDict(strict=True, allow_inf_nan=False))


def _bounds(least: float = -_LARGEST) -> list[Any]:
    return [MinValueValidator(least), MaxValueValidator(_LARGEST)]


def _figure(
    name: Text, least: float = -_LARGEST, help_text: Text = ""
) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(name, null=True, blank=True, validators=_bounds(least), help_text=help_text)


class Kind(models.TextChoices):
    CELL = "cell", _("Fixed-point cell")
    BRIDGE = "bridge", _("Resistance bridge")
    RESISTOR = "resistor", _("Standard resistor")
    THERMOMETER = "thermometer", _("Reference thermometer")
    INDICATOR = "indicator", _("Temperature indicator")
    RADIATION = "radiation", _("Radiation thermometer")
    OHMMETER = "ohmmeter", _("Ohmmeter")
    AMMETER = "ammeter", _("Ammeter")
    VOLTMETER = "voltmeter", _("Voltmeter")
    BATH = "bath", _("Bath")
    FURNACE = "furnace", _("Furnace")
    DRY_BLOCK = "dry-block", _("Dry block")
    MEGOHMMETER = "megohmmeter", _("Megohmmeter")
    ROOM_MONITOR = "room-monitor", _("Room monitor")


RELATIVE_KINDS = (Kind.BRIDGE, Kind.RESISTOR)
METERS = (Kind.OHMMETER, Kind.AMMETER, Kind.VOLTMETER)
# How many numbers a row of `ranges` may have. A furnace's [from, to, U] is an older form, which still opens.
_RANGE_WIDTHS: dict[str, tuple[int, ...]] = {Kind.BATH: (4,), Kind.FURNACE: (4, 3), Kind.DRY_BLOCK: (6,)}
_RANGE_FIGURES = {
    1: ("U",),
    2: ("stability", "uniformity"),
    4: ("stability", "axial_uniformity", "radial_uniformity", "loading"),
}
_HALF_WIDTHS: dict[str, Text] = {
    "stability": _("Stability ±"),
    "uniformity": _("Uniformity ±"),
    "axial_uniformity": _("Axial uniformity ±"),
    "radial_uniformity": _("Radial uniformity ±"),
    "loading": _("Loading effect ±"),
}
_RANGE_UNITS: dict[str, str] = {
    Kind.BRIDGE: "Ω",
    Kind.RESISTOR: "Ω",
    Kind.OHMMETER: "Ω",
    Kind.AMMETER: "mA",
    Kind.VOLTMETER: "V",
    Kind.MEGOHMMETER: "MΩ",
}


def unit_of(kind: str, range_unit: str) -> str:
    """The unit of a standard's U, drift and checks: none for a bridge or resistor, whose figures are relative."""
    return "" if kind in RELATIVE_KINDS else range_unit.replace("°C", "K")


class Standard(Versioned):
    unaudited = ("key", "search_text")

    kind = models.CharField(_("Kind"), max_length=20, choices=Kind.choices)
    name = models.CharField(_("Name"), max_length=200)
    model = models.CharField(_("Type"), max_length=100, blank=True)
    serial = models.CharField(_("Serial number"), max_length=60)
    maker = models.CharField(_("Maker"), max_length=150, blank=True)
    fixed_point = models.CharField(_("Fixed point"), max_length=5, blank=True, choices=[(p, p) for p in FIXED_POINTS])
    immersion_depth = _figure(_("Immersion depth"), 0)
    nominal = _figure(_("Nominal value"), 1e-6)
    temperature_coefficient = _figure(_("Temperature coefficient"))
    low = _figure(_("Range from"))
    high = _figure(_("Range to"))
    resolution = _figure(_("Resolution"), 0)
    maker_drift = _figure(
        _("Maker's drift between two calibrations"),
        0,
        _("Budgets use the larger of this and the drift that the certificates show."),
    )
    maker_drift_set_aside = models.CharField(
        _("Reason to set the maker's drift aside"),
        max_length=300,
        blank=True,
        help_text=_("With a reason here, only the history counts, but never less than the certificate's U/k."),
    )
    check_limit = _figure(_("Limit for intermediate checks"), 0)
    instrument = models.OneToOneField(
        Instrument,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="standard",
        verbose_name=_("Calibrated in-house as"),
        help_text=_("Each certificate issued for that instrument becomes this standard's."),
    )
    retired_on = models.DateField(_("Retired on"), null=True, blank=True)
    key = models.CharField(max_length=500, unique=True, editable=False, blank=True)
    search_text = models.TextField(editable=False, blank=True)

    def __str__(self) -> str:
        return f"{self.name} · {self.serial}"

    def get_absolute_url(self) -> str:
        return reverse("standard", args=[self.pk])

    def derive(self) -> None:
        self.key = identity(self.kind, self.serial, self.model)
        self.search_text = fold(self.name, self.model, self.serial, self.maker)

    def clean(self) -> None:
        if self.kind == Kind.CELL and not self.fixed_point:
            raise ValidationError({"fixed_point": _("Choose the cell's fixed point.")})
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValidationError({"high": _("The end of the range must lie above its start.")})

    @property
    def range_unit(self) -> str:
        return _RANGE_UNITS.get(self.kind, "°C")

    @property
    def unit(self) -> str:
        return unit_of(self.kind, self.range_unit)

    def history(self) -> list["StandardCertificate"]:
        """The certificates that still count, oldest first."""
        counting = (certificate for certificate in self.certificates.all() if not certificate.withdrawn)
        return sorted(counting, key=lambda certificate: (certificate.calibrated_on, certificate.pk))

    def certificate_on(self, day: date) -> "StandardCertificate | None":
        """The latest calibration up to that day, unless it has expired: an older one never takes its place."""
        latest = next((c for c in reversed(self.history()) if c.calibrated_on <= day), None)
        return latest if latest and day <= latest.valid_until else None

    @property
    def is_on_hold(self) -> bool:
        return self.hold_on(clock.today()) is not None

    def hold_on(self, day: date) -> "Hold | None":
        return next((h for h in self.holds.all() if h.since <= day and (h.until is None or day < h.until)), None)

    def problem_on(self, day: date) -> Text:
        """Why it may not be used on that day; empty if it may."""
        if self.retired_on and self.retired_on <= day:
            return phrase("%(standard)s was retired on %(day)s.", standard=self, day=self.retired_on)
        if hold := self.hold_on(day):
            return phrase(
                "%(standard)s is on hold from %(day)s: %(why)s", standard=self, day=hold.since, why=hold.reason
            )
        if self.certificate_on(day):
            return ""
        if earlier := [c for c in self.history() if c.calibrated_on <= day]:
            return phrase(
                "The certificate of %(standard)s expired on %(day)s.", standard=self, day=earlier[-1].valid_until
            )
        return phrase("%(standard)s has no certificate that is valid on %(day)s.", standard=self, day=day)


def all_standards() -> models.QuerySet[Standard]:
    return Standard.objects.prefetch_related("certificates", "holds").order_by("kind", "name")


class StandardEvent(Versioned):
    standard: models.ForeignKey[Standard, Standard]

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.standard)

    @property
    def page(self) -> Standard:
        return self.standard


class StandardCertificate(StandardEvent):
    """What one calibration says of a standard.

    Rows of `corrections` and `as_found` are [reading, correction]. Rows of `ranges` are [from, to, U]; for a bath or
    furnace [from, to, stability, uniformity]; for a dry block [from, to, stability, axial, radial, loading].
    """

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="certificates", verbose_name=_("Standard"))
    issuer = models.CharField(_("Issuer"), max_length=200)
    number = models.CharField(_("Certificate number"), max_length=70)
    calibrated_on = models.DateField(_("Calibrated on"))
    valid_until = models.DateField(_("Valid until"))
    scan = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("File")
    )
    U = _figure(_("Expanded uncertainty U"), 0)
    U_relative = _figure(
        _("Relative part of U"), 0, _("Added to U in proportion to the reading, such as 0.00002 for 20 ppm.")
    )
    k = models.FloatField(_("Coverage factor k"), default=2.0, validators=_bounds(1))
    value = _figure(_("Certified value"))
    stability = _figure(_HALF_WIDTHS["stability"], 0)
    uniformity = _figure(_HALF_WIDTHS["uniformity"], 0)
    axial_uniformity = _figure(_HALF_WIDTHS["axial_uniformity"], 0)
    radial_uniformity = _figure(_HALF_WIDTHS["radial_uniformity"], 0)
    loading = _figure(_HALF_WIDTHS["loading"], 0)
    ranges = models.JSONField(_("Figures by range"), default=list, blank=True)
    corrections = models.JSONField(_("Corrections"), default=list, blank=True)
    adjusted = models.BooleanField(
        _("Adjusted at this calibration"), default=False, help_text=_("An adjustment is not counted as drift.")
    )
    as_found = models.JSONField(_("Corrections as found"), default=list, blank=True)
    curves = models.JSONField(_("Coefficients"), default=list, blank=True)
    in_house = models.BooleanField(_("Issued by this laboratory"), default=False, editable=False)
    withdrawn = models.BooleanField(_("Withdrawn"), default=False)

    def __str__(self) -> str:
        return f"{self.standard} · {self.number}"

    def half_widths(self) -> list[tuple[Text, float]]:
        """The figures of a bath, furnace or dry block that are given, each with its name."""
        given = [(name, getattr(self, field)) for field, name in _HALF_WIDTHS.items()]
        return [(name, value) for name, value in given if value is not None]

    def named_ranges(self) -> list[tuple[float, float, list[tuple[Text, float]]]]:
        """Each range's ends, and its figures with their names."""
        named = []
        for low, high, *figures in self.ranges:
            names = [_HALF_WIDTHS.get(field, "U =") for field in _RANGE_FIGURES[len(figures)]]
            named.append((low, high, list(zip(names, figures, strict=True))))
        return named

    def titled_curves(self) -> list[tuple[Text, dict[str, float]]]:
        """Each curve's title and coefficients."""
        curves = [Characteristic.model_construct(**stored) for stored in self.curves]
        return [
            (title_of(curve), curve.coefficients | ({"t0": curve.origin} if curve.origin else {})) for curve in curves
        ]

    def clean(self) -> None:
        check_period(self.calibrated_on, self.valid_until, "valid_until")
        if not hasattr(self, "standard"):
            return
        self._check_uniformities()
        _check_rows("ranges", self.ranges, *_RANGE_WIDTHS.get(self.standard.kind, (3,)))
        _check_rows("corrections", self.corrections, 2)
        _check_rows("as_found", self.as_found, 2)
        if any(row[0] >= row[1] or min(row[2:]) < 0 for row in self.ranges):
            raise ValidationError({"ranges": _("Each range must rise, and its figures must not be negative.")})
        for field, rows in (("corrections", self.corrections), ("as_found", self.as_found)):
            if len({row[0] for row in rows}) < len(rows):
                raise ValidationError({field: _("Two corrections are given at the same point.")})
        if self.as_found and not self.adjusted:
            raise ValidationError({"as_found": _("Corrections as found belong to a certificate marked as adjusted.")})
        self._check_curves()
        if self.standard.kind == Kind.RESISTOR and self.value is not None and self.value <= 0:
            raise ValidationError({"value": _("A resistance must be above zero.")})

    def _check_uniformities(self) -> None:
        """A figure that this kind's budget doesn't take is refused: it would be left out unseen."""
        if self.standard.kind == Kind.DRY_BLOCK:
            if self.uniformity is not None:
                raise ValidationError({"uniformity": _("For a dry block, give the axial and the radial uniformity.")})
            return
        for field in ("axial_uniformity", "radial_uniformity", "loading"):
            if getattr(self, field) is not None:
                raise ValidationError({field: _("Only a dry block has this figure.")})

    def _check_curves(self) -> None:
        if not isinstance(self.curves, list):
            raise ValidationError({"curves": NO_CURVE})
        try:
            curves = [read_curve(given) for given in self.curves]
        except ValidationError as error:
            raise ValidationError({"curves": error.messages}) from None
        # A bad certificate must remain withdrawable, and an own one is the copy of what was issued.
        if self.withdrawn or self.in_house:
            return
        if problems := [problem for curve in curves for problem in problems_in_words(curve)]:
            raise ValidationError({"curves": problems})


def _check_rows(field: str, rows: Any, *widths: int) -> None:
    """All rows must be numbers, and have the same one of these widths. The first is the usual one."""
    try:
        found = {len(row) for row in _ROWS.validate_python(rows)}
        if len(found) <= 1 and found <= set(widths):
            return
    except pydantic.ValidationError:
        pass
    raise ValidationError({field: phrase("Each line needs %(count)s numbers.", count=widths[0])})


class IntermediateCheck(StandardEvent):
    standard = models.ForeignKey(Standard, models.PROTECT, related_name="checks", verbose_name=_("Standard"))
    checked_on = models.DateField(_("Checked on"), default=clock.today)
    deviation = models.FloatField(_("Change from the certified value"), validators=_bounds())
    U = _figure(_("Expanded uncertainty U"), 0)
    limit = models.FloatField(_("Limit ±"), validators=_bounds(0))
    note = models.CharField(_("Note"), max_length=300, blank=True)


class Hold(StandardEvent):
    """The standard may not be used from `since` up to the day before `until`."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="holds", verbose_name=_("Standard"))
    since = models.DateField(_("On hold from"), default=clock.today)
    until = models.DateField(_("Back in service on"), null=True, blank=True)
    reason = models.CharField(_("Reason"), max_length=500)

    def clean(self) -> None:
        check_period(self.since, self.until, "until")


class ScopeLine(Versioned):
    """One line of the accredited scope."""

    procedure = procedure_field()
    low = models.FloatField(_("From (°C)"), validators=_bounds())
    high = models.FloatField(_("To (°C)"), validators=_bounds())
    cmc = models.FloatField(_("CMC (K)"), validators=_bounds(0))

    def __str__(self) -> str:
        return f"{self.get_procedure_display()}: {self.low:g} … {self.high:g} °C"

    def get_absolute_url(self) -> str:
        return reverse("scope-edit", args=[self.pk])

    def clean(self) -> None:
        if None not in (self.low, self.high) and self.low > self.high:
            raise ValidationError({"high": _("The end of the range must lie above its start.")})
