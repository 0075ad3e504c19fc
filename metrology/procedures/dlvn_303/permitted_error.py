"""Phụ lục 3 of ĐLVN 303. Its rows overlap; they are read as groups by where the scale ends."""

from typing import NamedTuple

from metrology.limits import above, below, inside
from metrology.procedures.dlvn_303.worksheet import Thermometer

OVERRUN_DIVISIONS = 10  # scales run on a little past their nominal range
LOWEST = {"mercury": -35.0, "mercury-thallium": -56.0}


class Row(NamedTuple):
    low: float
    high: float
    division: float
    error: float


_BELOW_ZERO = {0.5: 0.5, 0.2: 0.4}
_BY_SCALE_END = (
    (150.0, (Row(0, 150, 0.5, 0.5), Row(0, 150, 0.2, 0.4), Row(0, 100, 0.1, 0.3))),
    (300.0, (Row(0, 100, 0.5, 0.5), Row(100, 300, 0.5, 1.0), Row(0, 100, 0.2, 0.4), Row(100, 200, 0.2, 0.5))),
    (float("inf"), (Row(0, 300, 0.5, 2.0), Row(300, 500, 0.5, 4.0))),
)


def table_row(thermometer: Thermometer, nominal: float) -> Row | None:
    """The row that applies at a point, or None: a limit is never guessed."""
    if thermometer.scale_max is None or thermometer.division is None:
        return None
    division = round(thermometer.division, 9)
    scale_end = thermometer.scale_max - OVERRUN_DIVISIONS * division
    if below(nominal, 0) or not above(scale_end, 0):
        lowest = LOWEST[thermometer.liquid]
        listed = division in _BELOW_ZERO and not below(nominal, lowest)
        return Row(lowest, 0, division, _BELOW_ZERO[division]) if listed else None
    end, rows = next(group for group in _BY_SCALE_END if not above(scale_end, group[0]))
    for row in rows:
        # A row that reaches the group's end also serves the few divisions by which the scale overruns it.
        in_the_overrun = row.high == end and nominal > end
        if row.division == division and (inside(nominal, row.low, row.high) or in_the_overrun):
            return row
    return None
