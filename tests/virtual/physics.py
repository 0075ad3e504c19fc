"""How platinum really behaves in the virtual laboratory. Nothing here comes from the product.

ITS-90 is from ĐLVN 302, eqs. (3) and (4), Phụ lục 3 and 4; Callendar–Van Dusen is from DKD-R 5-1.
"""

import math
from typing import NamedTuple

# fmt: off
BELOW_WATER = (
    -2.13534729, 3.18324720, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322,
    0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134,
)
ABOVE_WATER = (
    2.78157254, 1.64650916, -0.13714390, -0.00649767, -0.00234444,
    0.00511868, 0.00187982, -0.00204472, -0.00046122, 0.00045724,
)
# fmt: on
FIXED_POINTS = {"Hg": -38.8344, "TPW": 0.01, "Ga": 29.7646, "Sn": 231.928, "Zn": 419.527}
KELVINS_PER_METRE_OF_DEPTH = {"Hg": 7.1e-3, "TPW": -0.73e-3, "Ga": -1.2e-3, "Sn": 2.2e-3, "Zn": 2.7e-3}


def _polynomial(coefficients, x):
    return sum(coefficient * x**power for power, coefficient in enumerate(coefficients))


def reference_ratio(t):
    kelvins = t + 273.15
    if t < 0:
        return math.exp(_polynomial(BELOW_WATER, (math.log(kelvins / 273.16) + 1.5) / 1.5))
    return _polynomial(ABOVE_WATER, (kelvins - 754.15) / 481)


def slope(function, t):
    return (function(t + 0.05) - function(t - 0.05)) / 0.1


class Sprt(NamedTuple):
    """W − W_r = a(W − 1) + b(W − 1)²."""

    R_TPW: float
    a: float
    b: float

    def ohms(self, t):
        W = W_r = reference_ratio(t)
        for _ in range(4):  # the deviation is about 1e-4 of W, so each pass gains four digits
            W = W_r + self.a * (W - 1) + self.b * (W - 1) ** 2
        return self.R_TPW * W

    def curve(self, low, high, **more):
        return {"model": "its-90", "coefficients": self._asdict(), "low": low, "high": high, **more}


class Pt100(NamedTuple):
    R0: float
    A: float
    B: float
    C: float

    def ohms(self, t):
        below_zero = self.C * (t - 100) * t**3 if t < 0 else 0.0
        return self.R0 * (1 + self.A * t + self.B * t**2 + below_zero)

    def curve(self, low, high):
        return {"model": "callendar-van-dusen", "coefficients": self._asdict(), "low": low, "high": high}
