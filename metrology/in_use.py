"""Using a certificate: a reading becomes a temperature with its uncertainty (DKD-R 5-1 Annex B)."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from statistics import fmean
from typing import NamedTuple

from metrology.budget import COVERAGE_FACTOR, DIVISORS
from metrology.chain.tables import END_MARGIN, Table, look_up, reach_of
from metrology.curves.characteristic import Characteristic, OutOfRangeError, invert, temperature_of
from metrology.curves.interpolation import interpolate
from metrology.limits import inside


class Calibration(NamedTuple):
    """What a certificate says of a thermometer, in one of three forms, with U in kelvin along its range."""

    unit: str
    uncertainties: list[tuple[float, float]]
    k: float = COVERAGE_FACTOR
    curves: Sequence[Characteristic] = ()
    correction_curve: Characteristic | None = None
    corrections: Table = ()
    """(reading, correction) pairs."""
    current: float | None = None
    """The measuring current in mA that the curves hold for, if they depend on one."""
    range_rounding: float = 0.0
    """How far, in kelvin, the stated ends of the range may lie inside the measured ones."""
    as_found: Table = ()
    """The corrections before an adjustment, where they were measured."""
    adjusted: bool = False
    auxiliary: Table = ()
    """A glass thermometer's auxiliary 0 °C mark. It is a table of its own: no scale joins it to the others."""
    zero_current_curves: Sequence[Characteristic] = ()
    """Where the certificate has these beside the curves for `current`."""
    largest_residual: float = 0.0
    """How far, in kelvin, a calibration point lies off the curve at most."""

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest temperature calibrated."""
        curves = [*self.curves, *filter(None, [self.correction_curve])]
        ends = [end for curve in curves for end in (curve.low, curve.high)] or [x + c for x, c in self.corrections]
        return min(ends), max(ends)


def corrections_by_reading(printed: Iterable[tuple[str, str]]) -> list[tuple[float, float]]:
    """The table that turns each printed reading into its printed temperature, from (reading, temperature) pairs.

    The printed correction would not always do so, since each figure is rounded by itself.
    A reading that was printed twice gets the mean of its corrections.
    """
    found: dict[float, list[float]] = {}
    for reading, temperature in printed:
        correction = Decimal(temperature) - Decimal(reading)
        found.setdefault(float(reading), []).append(float(correction))
    return [(reading, fmean(found[reading])) for reading in sorted(found)]


def reaching_marks(corrections: Table, marks: Sequence[float]) -> list[tuple[float, float]]:
    """The table, with an end's correction repeated at a calibrated scale mark that it would not serve otherwise."""
    table = sorted(corrections)
    low, high = reach_of(table, END_MARGIN)
    if min(marks) < low:
        table.insert(0, (min(marks), table[0][1]))
    if max(marks) > high:
        table.append((max(marks), table[-1][1]))
    return table


def _temperature(calibration: Calibration, reading: float) -> float:
    # An end point's own reading can fall just outside a curve's range, by its residual from the curve.
    largest_U = max(U for _t, U in calibration.uncertainties)
    margin = calibration.range_rounding + calibration.largest_residual + largest_U
    if calibration.curves:
        return temperature_of(reading, calibration.curves, margin)
    if curve := calibration.correction_curve:

        def indication_at(t: float) -> tuple[float, float]:
            correction, slope = curve.at(t)
            return t - correction, 1 - slope

        return invert(indication_at, reading, curve.low - margin, curve.high + margin)
    for table in (calibration.corrections, calibration.auxiliary):
        if table and inside(reading, *reach_of(table, END_MARGIN)):
            return reading + look_up(table, reading, END_MARGIN)
    raise OutOfRangeError


def convert(calibration: Calibration, reading: float, half_widths: Sequence[float] = ()) -> tuple[float, float]:
    """The temperature and its U, with the user's own rectangular terms in kelvin. Never extrapolates."""
    if not calibration.uncertainties:
        raise OutOfRangeError
    t = _temperature(calibration, reading)
    U = interpolate(calibration.uncertainties, t, margin=math.inf)
    if not any(half_widths):
        return t, U
    u = math.hypot(U / calibration.k, *(width / DIVISORS["rectangular"] for width in half_widths))
    return t, max(calibration.k, COVERAGE_FACTOR) * u
