"""Reading a certificate's table: between its points, and a very little beyond its ends."""

from collections.abc import Sequence

from metrology.curves.characteristic import OutOfRangeError
from metrology.curves.interpolation import interpolate
from metrology.limits import inside

Table = Sequence[tuple[float, float]]
"""(reading, correction) pairs."""

END_MARGIN = 0.1  # K: a certificate whose last point is 49.98 °C serves at 50 °C, with that point's own figures
OVERRUN = 0.01  # of the last interval: an ammeter certified up to 20 mA serves at 20.02 mA


def reach_of(table: Table, least_margin: float) -> tuple[float, float]:
    """The lowest and the highest reading at which a table may be entered."""
    readings = sorted(reading for reading, _correction in table)
    first_interval = last_interval = 0.0
    if len(readings) > 1:
        first_interval = readings[1] - readings[0]
        last_interval = readings[-1] - readings[-2]
    return (
        readings[0] - max(OVERRUN * first_interval, least_margin),
        readings[-1] + max(OVERRUN * last_interval, least_margin),
    )


def look_up(table: Table, reading: float, least_margin: float) -> float:
    """The correction at a reading; just beyond an end, that end's own. Raises OutOfRangeError further out."""
    if not table or not inside(reading, *reach_of(table, least_margin)):
        raise OutOfRangeError
    return interpolate(table, reading, margin=float("inf"))
