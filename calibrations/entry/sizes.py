"""About how large a column's readings should be: enough to tell 50,010 °C from fifty thousand."""

import re
from statistics import median

import pydantic

from calibrations.entry.inputs import Inputs, digits_of
from calibrations.entry.layout import split_cell
from calibrations.procedures import blocks
from metrology.curves.nominal import Sensor

MIDDLE_W = 1.5  # an SPRT's W runs from 0.84 at mercury to 2.57 at zinc


def _nominal_temperature(inputs: Inputs, column: str) -> float | None:
    if point := re.match(r"points\.([0-9]+)\.", column):
        return blocks.planned(inputs).get(int(point[1]))
    return inputs.number("recheck.nominal") if column.startswith("recheck.") else None


def _nominal_ohms(inputs: Inputs, t: float) -> float | None:
    described = {"material": inputs.text("sensor.material"), **inputs.numbers("sensor", "nominal_resistance", "beta")}
    try:
        sensor = Sensor.model_validate(described)
        return sensor.at(t)[0] if sensor.has_curve else None
    except (pydantic.ValidationError, ArithmeticError):
        return None  # the set-up is not yet filled in, or not yet right


def _by_the_point(inputs: Inputs, column: str, unit: str) -> float | None:
    t = _nominal_temperature(inputs, column)
    if unit == "°C":
        return t
    if unit == "Ω" and (of_sprt := inputs.number("nominal_resistance")):
        return of_sprt * MIDDLE_W
    if unit == "Ω" and t is not None and ".indication" in column:
        return _nominal_ohms(inputs, t)
    return None


def expected_size(inputs: Inputs, key: str, unit: str) -> float | None:
    """Return the size that a cell's point gives it, else that of its column's readings, else None."""
    cell = split_cell(key)
    if cell is None:
        return None
    column = cell[0]
    if (nominal := _by_the_point(inputs, column, unit)) is not None:
        return abs(nominal)
    written = [digits_of(inputs.text(f"{column}.{row}")) for row in inputs.rows(column)]
    sizes = [abs(float(digits)) for digits in written if digits]
    return median(sizes) if sizes else None
