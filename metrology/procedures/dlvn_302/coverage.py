"""Whether the U of ĐLVN 302 also holds for W, which is what the coefficients are made of.

W = R(point)/R(TPW) takes on the water cell's error, which the printed budget of the point has no row for. And the
hydrostatic head is an error of known sign that is left uncorrected, though the budget takes it for a rectangle.
"""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

from metrology.budget import LEAST_COVERAGE
from metrology.messages import message
from metrology.procedures.common import with_advice_on_a_short_budget
from metrology.report import Report
from metrology.results.dlvn_302 import SprtFigures, SprtPoint

# The rows that scatter W. The resistor cancels in a ratio, self-heating is corrected for, and immersion is the bias.
ROWS_IN_W = ("u_ch1", "u_ch2", "u_ch3", "u_ch5", "u_bk1", "u_bk2", "u_bk5")


class ErrorOfW(NamedTuple):
    """In kelvin at the fixed point. `from_water_cell` is one part of `u`."""

    bias: float
    u: float
    from_water_cell: float

    def share_within(self, U: float) -> float:
        if not self.u:
            return float(abs(self.bias) <= U)
        error = NormalDist(self.bias, self.u)
        return error.cdf(U) - error.cdf(-U)


def _error_of_W(point: SprtPoint, head: float, water: SprtPoint, head_of_water: float) -> ErrorOfW:
    # A kelvin at the water cell counts as 2.9 at zinc.
    gain = point["W"] * water["sensitivity"] / point["sensitivity"]
    from_water_cell = gain * math.hypot(water["components"]["u_ch1"], water["components"]["u_ch2"])
    u = math.hypot(from_water_cell, *(point["components"][symbol] for symbol in ROWS_IN_W))
    return ErrorOfW(head - gain * head_of_water, u, from_water_cell)


def warn_if_W_is_not_covered(heads: Mapping[str, float], report: Report[SprtFigures]) -> None:
    """Name the point where ±U covers least. `heads` are the kelvins by which depth shifts each cell's temperature."""
    points = report.figures["points"]
    errors, shares = {}, {}
    for name, head in heads.items():
        if name != "TPW":
            errors[name] = _error_of_W(points[name], head, points["TPW"], heads["TPW"])
            shares[name] = errors[name].share_within(points[name]["U"])
    worst = min(shares, key=lambda name: shares[name])
    if shares[worst] >= LEAST_COVERAGE:
        return
    if abs(errors[worst].bias) > errors[worst].from_water_cell:
        cause = message("the hydrostatic head, which is not corrected")
    else:
        cause = message("the water cell's error, which enters W")
    text = message(
        "At %(point)s, the procedure's U covers the error of W in only about %(percent)s per cent of cases. "
        "The main cause is %(cause)s.",
        point=worst,
        percent=math.floor(100 * shares[worst]),
        cause=cause,
    )
    report.warning("budget-short", f"cells.{worst}", with_advice_on_a_short_budget(text))
