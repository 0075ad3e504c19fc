"""A standard as it stood on one day: all that a worksheet takes from it, fit to be frozen with a submission."""

from datetime import date
from typing import Any

from pydantic import BaseModel, Field

from metrology.chain.history import FROM_MAKER, HalfWidths, choose_drift, fitted_at
from metrology.chain.tables import END_MARGIN, OVERRUN, look_up, reach_of
from metrology.curves.characteristic import Characteristic, OutOfRangeError, temperature_of
from metrology.limits import inside

CELL, BRIDGE, RESISTOR, INDICATOR, DRY_BLOCK = "cell", "bridge", "resistor", "indicator", "dry-block"
OF_A_BATH = ("stability", "uniformity")
OF_A_DRY_BLOCK = ("stability", "axial", "radial", "loading")
FAR_BEYOND_A_CURVE = 5.0  # K: up to here a curve still tells where a bath stood, if only to refuse it there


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
    axial: float | None = None
    radial: float | None = None
    loading: float | None = None
    ranges: list[list[float]] = Field(default_factory=list)
    corrections: list[tuple[float, float]] = Field(default_factory=list)
    curves: list[Characteristic] = Field(default_factory=list)

    drift: float | None = None
    """The largest over the range. It serves everywhere when there are no half-widths by place."""
    drift_origin: str = FROM_MAKER
    maker_drift: float | None = None
    maker_drift_set_aside: str = ""
    table_drifts: HalfWidths = Field(default_factory=list)
    curve_drifts: HalfWidths = Field(default_factory=list)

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
    def is_relative(self) -> bool:
        """Whether its U, drift and corrections are fractions of the reading."""
        return self.kind in (BRIDGE, RESISTOR)

    @property
    def unit(self) -> str:
        """The unit of its U, drift and corrections; empty where they are relative."""
        return "" if self.is_relative else self.range_unit.replace("°C", "K")

    @property
    def _least_margin(self) -> float:
        return END_MARGIN if self.range_unit == "°C" else 0.0

    def _reaches(self, x: float, low: float, high: float) -> bool:
        """Whether x lies in a range, or as little beyond it as a meter reads that is set to its end."""
        if self.range_unit == "°C":
            return inside(x, low - END_MARGIN, high + END_MARGIN)
        return inside(x, low - OVERRUN * abs(low), high + OVERRUN * abs(high))

    def _rows_at(self, x: float) -> list[list[float]]:
        holding = [row for row in self.ranges if inside(x, row[0], row[1])]
        return holding or [row for row in self.ranges if self._reaches(x, row[0], row[1])]

    def is_in_range(self, x: float) -> bool:
        """Whether x lies in the standard's own range, and in one for which its certificate gives figures."""
        low = x if self.low is None else self.low
        high = x if self.high is None else self.high
        return self._reaches(x, low, high) and (not self.ranges or bool(self._rows_at(x)))

    def covers(self, x: float) -> bool:
        """Whether x is in range, and within the table of corrections or else a curve."""
        if self.corrections:
            return self.is_in_range(x) and inside(x, *reach_of(self.corrections, self._least_margin))
        return self.is_in_range(x) and (not self.curves or self.curve_at(x) is not None)

    def curve_at(self, t: float, margin: float = END_MARGIN) -> Characteristic | None:
        """The curve whose range holds t; failing that, one that ends within `margin` of it."""
        for slack in (0.0, margin):
            for curve in self.curves:
                if inside(t, curve.low - slack, curve.high + slack):
                    return curve
        return None

    def U_at(self, *places: float) -> float | None:
        """The largest U among the places; with none named, over the whole certificate."""
        rows = [row for x in places for row in self._rows_at(x)] if places else self.ranges
        absolute = max((row[2] for row in rows), default=self.U)
        if self.U_relative is None:
            return absolute
        reading = 1.0 if self.is_relative else max(map(abs, places), default=0.0)
        return (absolute or 0.0) + self.U_relative * reading

    def drift_at(self, x: float, by_curve: bool = False) -> tuple[float | None, str]:
        """The half-width of the drift at x and its origin, along the curve or along the table."""
        half_widths = self.curve_drifts if by_curve else self.table_drifts
        if not half_widths:
            return self.drift, self.drift_origin
        fitted = fitted_at(half_widths, x, self.maker_drift)
        u = (self.U_at(x) or 0.0) / self.k
        return choose_drift(fitted, self.maker_drift, bool(self.maker_drift_set_aside), u)

    def correction_at(self, x: float, by_curve: bool = False) -> float | None:
        """What to add to the reading x; None beyond the table. A reading `by_curve` takes nothing from the table."""
        correction = self.offset
        try:
            if self.corrections and not by_curve:
                correction += look_up(self.corrections, x, self._least_margin)
            if self.true_curves and (believed := self.curve_at(x, FAR_BEYOND_A_CURVE)):
                correction += temperature_of(believed.at(x)[0], self.true_curves, FAR_BEYOND_A_CURVE) - x
        except OutOfRangeError:
            return None
        return correction

    def certified(self, *places: float) -> dict[str, Any]:
        """Its U in a worksheet's form."""
        return {"U": self.U_at(*places), "k": self.k, "source": self.source}

    def drifting(self, *places: float) -> dict[str, Any]:
        """Its U and its largest drift in a worksheet's form."""
        return self.certified(*places) | {"drift": self.drift, "drift_source": self.drift_source}

    def bath(self, t: float | None = None) -> dict[str, Any]:
        """A bath's, furnace's or dry block's figures at t in a worksheet's form; without t, the worst of each."""
        names = OF_A_DRY_BLOCK if self.kind == DRY_BLOCK else OF_A_BATH
        rows = self.ranges if t is None else self._rows_at(t)
        # A furnace's row may give a U in their place, which says nothing of these.
        rows = [row for row in rows if len(row) == 2 + len(names)]
        figures: dict[str, Any] = {"source": self.source}
        for column, name in enumerate(names, start=2):
            figures[name] = max((row[column] for row in rows), default=getattr(self, name))
        return figures
