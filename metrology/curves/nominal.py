"""What a sensor or transmitter gives by its standard or its maker, before any calibration."""

import math
from typing import Literal, Self

from pydantic import model_validator

from metrology.curves.characteristic import callendar_van_dusen, invert
from metrology.its90 import KELVIN, polynomial
from metrology.schema import Celsius, Positive, Real, Strict

IEC_60751 = {"A": 3.9083e-3, "B": -5.775e-7, "C": -4.183e-12}
_NICKEL = (1.0, 5.485e-3, 6.65e-6, 0.0, 2.805e-11, 0.0, -2e-17)  # DIN 43760
_COPPER = (1.0, 4.28e-3)  # OIML R 84, α = 0.00428
_COPPER_BELOW_ZERO = (1.0, 4.28e-3 - 6.7 * 6.2032e-7, -6.2032e-7, 8.5154e-10)
# A little beyond each standard's range, where an imperfect sensor at the range's end still falls.
_SPANS = {"platinum": (-210, 870), "nickel": (-70, 260), "copper": (-190, 210), "thermistor": (-100, 350)}


class Sensor(Strict):
    """`nominal_resistance` is at 0 °C, or at 25 °C for a thermistor."""

    material: Literal["platinum", "nickel", "copper", "thermistor"] = "platinum"
    nominal_resistance: Positive
    beta: Positive | None = None

    @property
    def has_curve(self) -> bool:
        return self.material != "thermistor" or self.beta is not None

    def at(self, t: float) -> tuple[float, float]:
        R0 = self.nominal_resistance
        if self.material == "platinum":
            return callendar_van_dusen(t, {"R0": R0, **IEC_60751})
        if self.material == "thermistor":
            beta, T = self.beta or 0.0, t + KELVIN
            R = R0 * math.exp(beta * (1 / T - 1 / (25 + KELVIN)))
            return R, -beta * R / T**2
        W, slope = polynomial(_NICKEL if self.material == "nickel" else _COPPER_BELOW_ZERO if t < 0 else _COPPER, t)
        return R0 * W, R0 * slope

    def temperature(self, value: float) -> float:
        return invert(self.at, value, *_SPANS[self.material])


class Transmitter(Strict):
    temperature_low: Celsius
    temperature_high: Celsius
    output_low: Real
    output_high: Real

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        if self.temperature_low == self.temperature_high or self.output_low == self.output_high:
            raise ValueError("the two ends of the span must differ")
        return self

    def at(self, t: float) -> tuple[float, float]:
        slope = (self.output_high - self.output_low) / (self.temperature_high - self.temperature_low)
        return self.output_low + slope * (t - self.temperature_low), slope

    def temperature(self, value: float) -> float:
        return self.temperature_low + (value - self.output_low) / self.at(0)[1]
