"""A curve beside a certificate's printed table, which is the only sure check of typed coefficients."""

import math
from typing import NamedTuple

from metrology.curves.characteristic import Characteristic
from metrology.limits import above

_ROUND_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500)  # K
_MOST_STEPS = 7
_ROUNDED_COEFFICIENTS = 0.001  # K: by this much, printed coefficients may miss a table made from unrounded ones


class RowComparison(NamedTuple):
    computed: float
    """What the curve gives, in the row's own terms: R, or W."""
    kelvin_off: float
    agrees: bool


def round_temperatures(low: float, high: float) -> list[float]:
    """A few round temperatures between the ends, and the ends where they are not next to one."""
    step = next((step for step in _ROUND_STEPS if (high - low) / step <= _MOST_STEPS), high - low)
    inner = [float(step * multiple) for multiple in range(math.ceil(low / step), math.floor(high / step) + 1)]
    ends = [end for end in (low, high) if all(abs(end - t) > step / 10 for t in inner)]
    return sorted(inner + ends)


def compare_with_row(curve: Characteristic, t: float, printed: float, last_digit: float, U: float) -> RowComparison:
    """Whether the curve gives the printed value at t, within its rounding and half the certificate's U in kelvin."""
    computed, slope = curve.at(t)
    if curve.model == "its-90":
        # An SPRT's table often gives W, not R.
        R_TPW = curve.coefficients["R_TPW"]
        if abs(computed / R_TPW - printed) < abs(computed - printed):
            computed, slope = computed / R_TPW, slope / R_TPW
    allowed = last_digit / 2 + max(U / 2, _ROUNDED_COEFFICIENTS) * abs(slope)
    return RowComparison(computed, (computed - printed) / slope, not above(abs(computed - printed), allowed))
