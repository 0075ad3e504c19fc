"""A standard as it stood on one day: all that a worksheet takes from it, fit to be frozen with a submission."""

from datetime import date
from typing import Any

from pydantic import BaseModel, Field

from instruments.drift import worst_track
from instruments.models import Standard
from instruments.models.standards import unit_of
from metrology.curves.characteristic import Characteristic, OutOfRangeError, temperature_of
from metrology.curves.interpolation import interpolate
from metrology.limits import inside
from metrology.messages import translatable

FROM_MAKER, FROM_HISTORY = translatable("maker's figure"), translatable("fitted history")
END_MARGIN = 0.1  # K: a certificate whose last point is 49.98 °C serves at 50 °C, with that point's own figures
_OF_STANDARD = "kind name model serial fixed_point immersion_depth nominal temperature_coefficient low high resolution"
_OF_CERTIFICATE = "issuer number calibrated_on valid_until in_house U U_relative k value stability uniformity ranges"


class Figures(BaseModel):
    """Submissions store this as JSON: a field may be added with a default, but none removed or renamed."""

    standard: int
    kind: str
    name: str
    model: str = ""
    serial: str = ""
    fixed_point: str = ""
    immersion_depth: float | None = None
    nominal: float | None = None
    temperature_coefficient: float | None = None
    low: float | None = None
    high: float | None = None
    resolution: float | None = None
    range_unit: str = "°C"
    certificate: int | None = None
    issuer: str = ""
    number: str = ""
    calibrated_on: date | None = None
    valid_until: date | None = None
    in_house: bool = False
    U: float | None = None
    U_relative: float | None = None
    k: float = 2.0
    value: float | None = None
    stability: float | None = None
    uniformity: float | None = None
    ranges: list[list[float]] = Field(default_factory=list)
    corrections: list[tuple[float, float]] = Field(default_factory=list)
    curves: list[Characteristic] = Field(default_factory=list)
    drift: float | None = None
    drift_origin: str = FROM_MAKER
    # Only a study of a bad standard sets these two: what the standard really did, against what was believed.
    offset: float = 0.0
    true_curves: list[Characteristic] = Field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.name} · {self.serial}"

    @property
    def source(self) -> str:
        return f"{self.serial} · {self.number}"

    @property
    def drift_source(self) -> str:
        return f"{self.serial} · {self.drift_origin}"

    @property
    def _margin(self) -> float:
        return END_MARGIN if self.range_unit == "°C" else 0.0

    def _rows_at(self, x: float) -> list[list[float]]:
        return [row for row in self.ranges if inside(x, row[0] - self._margin, row[1] + self._margin)]

    def covers(self, x: float) -> bool:
        """Whether x lies in the standard's own range, and in that of each table of its certificate."""
        low, high = (x if end is None else end for end in (self.low, self.high))
        ends = [at for at, _ in self.corrections]
        spans = [(min(ends), max(ends))] if ends else [(curve.low, curve.high) for curve in self.curves]
        certified = not spans or any(inside(x, a - self._margin, b + self._margin) for a, b in spans)
        return inside(x, low, high) and certified and (not self.ranges or bool(self._rows_at(x)))

    @property
    def unit(self) -> str:
        return unit_of(self.kind, self.range_unit)

    def U_at(self, *places: float) -> float | None:
        """The largest U among the places; with none named, over the whole certificate."""
        rows = [row for x in places for row in self._rows_at(x)] if places else self.ranges
        absolute = max((row[2] for row in rows), default=self.U)
        if self.U_relative is None:
            return absolute
        return (absolute or 0.0) + self.U_relative * max(map(abs, places), default=0.0)

    def certified(self, *places: float) -> dict[str, Any]:
        return {"U": self.U_at(*places), "k": self.k, "source": self.source}

    def drifting(self, *places: float) -> dict[str, Any]:
        return self.certified(*places) | {"drift": self.drift, "drift_source": self.drift_source}

    def bath(self, t: float | None = None) -> dict[str, Any]:
        rows = self.ranges if t is None else self._rows_at(t)
        return {
            "stability": max((row[2] for row in rows), default=self.stability),
            "uniformity": max((row[3] for row in rows), default=self.uniformity),
            "source": self.source,
        }

    def curve_at(self, t: float) -> Characteristic | None:
        return next((c for c in self.curves if inside(t, c.low - END_MARGIN, c.high + END_MARGIN)), None)

    def correction_at(self, x: float, by_curve: bool = False) -> float | None:
        """What to add to a reading: interpolated, and None beyond the table. A reading `by_curve` needs no table."""
        try:
            tabled = interpolate(self.corrections, x, self._margin) if self.corrections and not by_curve else 0.0
            believed = self.curve_at(x) if self.true_curves else None
            misread = temperature_of(believed.at(x)[0], self.true_curves, margin=5) - x if believed else 0.0
        except OutOfRangeError:
            return None
        return tabled + misread + self.offset


def figures_on(standard: Standard, day: date) -> Figures:
    """Without a certificate valid that day, only the standard's own facts: its figures are then missing."""
    facts = {name: getattr(standard, name) for name in _OF_STANDARD.split()}
    facts |= {"standard": standard.pk, "range_unit": standard.range_unit, "drift": standard.maker_drift}
    if certificate := standard.certificate_on(day):
        facts |= {name: getattr(certificate, name) for name in _OF_CERTIFICATE.split()}
        facts |= {"certificate": certificate.pk, "corrections": certificate.corrections, "curves": certificate.curves}
        fit = worst_track(standard, certificate).fit
        # Equal values year after year show only that the drift hides in the certificates' last digit.
        if fit and (projected := fit.half_width(certificate.calibrated_on, certificate.valid_until)):
            facts |= {"drift": projected, "drift_origin": FROM_HISTORY}
    return Figures(**facts)
