"""Using a certificate: a reading becomes a temperature with its uncertainty (DKD-R 5-1 Annex B)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from metrology.budget import COVERAGE_FACTOR, DIVISORS
from metrology.curves.characteristic import Characteristic, OutOfRangeError, invert, temperature_of
from metrology.curves.interpolation import interpolate


class Calibration(NamedTuple):
    """What a certificate says of a thermometer, in one of three forms, with U in kelvin along its range."""

    unit: str
    uncertainties: list[tuple[float, float]]
    k: float = COVERAGE_FACTOR
    curves: Sequence[Characteristic] = ()
    correction_curve: Characteristic | None = None
    corrections: Sequence[tuple[float, float]] = ()
    """(indication, correction) pairs."""
    current: float | None = None
    """The measuring current in mA that the curves hold for, if they depend on one."""
    range_rounding: float = 0.0
    """How far, in kelvin, the stated ends of the range may lie inside the measured ones."""

    @property
    def span(self) -> tuple[float, float]:
        curves = [*self.curves, *filter(None, [self.correction_curve])]
        ends = [end for curve in curves for end in (curve.low, curve.high)] or [x + c for x, c in self.corrections]
        return min(ends), max(ends)


def convert(calibration: Calibration, reading: float, half_widths: Sequence[float] = ()) -> tuple[float, float]:
    """The temperature and its U, with the user's own rectangular terms in kelvin. Never extrapolates."""
    # An end point's own reading can fall just outside the range, by its residual from the curve.
    margin = calibration.range_rounding + max((U for _t, U in calibration.uncertainties), default=0.0)
    if calibration.curves:
        t = temperature_of(reading, calibration.curves, margin)
    elif curve := calibration.correction_curve:
        t = invert(lambda t: (t - curve.at(t)[0], 1 - curve.at(t)[1]), reading, curve.low - margin, curve.high + margin)
    elif calibration.corrections:
        t = reading + interpolate(calibration.corrections, reading, margin)
    else:
        raise OutOfRangeError
    U = interpolate(calibration.uncertainties, t, margin=math.inf)
    if not any(half_widths):
        return t, U
    u = math.hypot(U / calibration.k, *(width / DIVISORS["rectangular"] for width in half_widths))
    return t, max(calibration.k, COVERAGE_FACTOR) * u
