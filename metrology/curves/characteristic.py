"""A curve with known coefficients, as a certificate gives it."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from metrology import its90
from metrology.its90 import KELVIN
from metrology.limits import inside
from metrology.schema import Celsius, Real, Strict

Model = Literal["callendar-van-dusen", "steinhart-hart", "its-90", "polynomial"]
Coefficients = Mapping[str, float]
Curve = Callable[[float], tuple[float, float]]
"""t in °C → the value and its slope per kelvin."""

MAX_DEGREE = 6
_ABOVE_ANY_LN_R = 50.0
# The coefficients that each model must have, and those that it may have.
COEFFICIENTS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "callendar-van-dusen": (("R0", "A", "B"), ("C",)),
    "steinhart-hart": (("A", "B", "C"), ()),
    "its-90": (("R_TPW", "a"), ("b", "c", "d")),
    "polynomial": (("a0",), tuple(f"a{power}" for power in range(1, MAX_DEGREE + 1))),
}


def _known_subrange(number: int) -> int:
    if start := its90.CRYOGENIC_SUBRANGES.get(number):
        raise ValueError(f"ITS-90 sub-range {number} (from {start}) is not supported; sub-ranges 4 to 11 are")
    if number not in its90.SUBRANGES:
        raise ValueError(f"ITS-90 has no sub-range {number}; give one of 4 to 11")
    return number


SubrangeNumber = Annotated[int, AfterValidator(_known_subrange)]


class OutOfRangeError(ArithmeticError):
    """The reading lies outside what was calibrated."""


def callendar_van_dusen(t: float, c: Coefficients) -> tuple[float, float]:
    C = c.get("C", 0.0) if t < 0 else 0.0
    return its90.polynomial([c["R0"] * factor for factor in (1, c["A"], c["B"], -100 * C, C)], t)


def steinhart_hart(t: float, c: Coefficients) -> tuple[float, float]:
    T = t + KELVIN
    # A narrow range can fit B < 0. The cubic then has three roots, and the thermistor's is the largest.
    x = (1 / T - c["A"]) / c["B"] if c["B"] > 0 else _ABOVE_ANY_LN_R
    for _ in range(60):
        inverse_T, gain = its90.polynomial((c["A"], c["B"], 0.0, c["C"]), x)
        step = (inverse_T - 1 / T) / gain
        x -= step
        if abs(step) < 1e-11:
            return math.exp(x), -math.exp(x) / (gain * T * T)
    raise ArithmeticError("the Steinhart-Hart equation has no solution")


def _its90(t: float, c: Coefficients) -> tuple[float, float]:
    W, slope = its90.ratio(t, [c.get(name, 0.0) for name in "abc"])
    return c["R_TPW"] * W, c["R_TPW"] * slope


def _polynomial(t: float, c: Coefficients) -> tuple[float, float]:
    return its90.polynomial([c.get(f"a{power}", 0.0) for power in range(MAX_DEGREE + 1)], t)


_FUNCTIONS = {
    "callendar-van-dusen": callendar_van_dusen,
    "steinhart-hart": steinhart_hart,
    "its-90": _its90,
    "polynomial": _polynomial,
}


def invert(curve: Curve, value: float, low: float, high: float) -> float:
    """The temperature between `low` and `high` at which a monotonic curve gives `value`."""
    first, last = curve(low)[0], curve(high)[0]
    if first == last or not inside(value, min(first, last), max(first, last)):
        raise OutOfRangeError
    t = low + (high - low) * (value - first) / (last - first)
    for _ in range(200):
        found, slope = curve(t)
        low, high = (t, high) if (found < value) == (first < last) else (low, t)
        step = (found - value) / slope if slope else math.inf
        if abs(step) < 1e-10 or high - low < 1e-10:
            break
        # Newton's step, or a bisection where that would leave the bracket.
        t = t - step if low < t - step < high else (low + high) / 2
    return t


class Characteristic(Strict):
    """Only its form is checked here, so that a stored curve always opens. `plausibility` judges its figures."""

    model: Model
    coefficients: dict[str, Real]
    low: Celsius
    high: Celsius
    origin: Real = 0.0
    # Left out of a dump while empty: stored worksheets are compared with rebuilt ones.
    subrange: SubrangeNumber | None = Field(default=None, exclude_if=lambda number: number is None)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        required, optional = COEFFICIENTS[self.model]
        if not set(required) <= set(self.coefficients) <= {*required, *optional}:
            raise ValueError(f"{self.model} takes the coefficients {', '.join((*required, *optional))}")
        if self.low >= self.high:
            raise ValueError("low must be below high")
        if self.subrange is not None and self.model != "its-90":
            raise ValueError("only its-90 has a subrange")
        if self.subrange is None and "d" in self.coefficients:
            raise ValueError("the coefficient d needs subrange 6")
        return self

    def at(self, t: float) -> tuple[float, float]:
        """The value at t °C, and its slope per kelvin."""
        if self.subrange is not None:
            W, slope = its90.subrange_ratio(t, self.subrange, self.coefficients)
            return self.coefficients["R_TPW"] * W, self.coefficients["R_TPW"] * slope
        return _FUNCTIONS[self.model](t - self.origin if self.model == "polynomial" else t, self.coefficients)


def temperature_of(value: float, curves: Sequence[Characteristic], margin: float = 0.0) -> float:
    """By the first curve whose range holds the value; failing that, by one within `margin` kelvin of it."""
    for slack in dict.fromkeys((0.0, margin)):
        for curve in curves:
            try:
                return invert(curve.at, value, max(curve.low - slack, 1 - KELVIN), curve.high + slack)
            except OutOfRangeError:
                continue
    raise OutOfRangeError
