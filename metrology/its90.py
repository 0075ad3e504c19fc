"""The ITS-90 reference functions for platinum, and the deviation function of sub-ranges 5 to 11."""

import math
from collections.abc import Sequence

KELVIN = 273.15
T_TPW = 273.16
FIXED_POINTS = {"Zn": 419.527, "Sn": 231.928, "Ga": 29.7646, "Hg": -38.8344, "TPW": 0.01}
LOWEST, HIGHEST = 13.8033 - KELVIN, 961.78

# fmt: off
_A = (-2.13534729, 3.18324720, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322,
      0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134)
_C = (2.78157254, 1.64650916, -0.13714390, -0.00649767, -0.00234444,
      0.00511868, 0.00187982, -0.00204472, -0.00046122, 0.00045724)
# fmt: on


def polynomial(coefficients: Sequence[float], x: float) -> tuple[float, float]:
    """A polynomial's value and derivative, from the constant term up."""
    value = slope = 0.0
    for coefficient in reversed(coefficients):
        slope = slope * x + value
        value = value * x + coefficient
    return value, slope


def reference(t: float) -> tuple[float, float]:
    """W_r and dW_r/dt at t °C: ĐLVN 302 eq. (3) below the triple point of water, eq. (4) from there up."""
    T = t + KELVIN
    if t < FIXED_POINTS["TPW"]:
        logarithm, slope = polynomial(_A, (math.log(T / T_TPW) + 1.5) / 1.5)
        W_r = math.exp(logarithm)
        return W_r, W_r * slope / (1.5 * T)
    W_r, slope = polynomial(_C, (T - 754.15) / 481)
    return W_r, slope / 481


def deviation(W: float, coefficients: Sequence[float]) -> tuple[float, float]:
    """W - W_r = a(W - 1) + b(W - 1)² + …, and its derivative by W."""
    return polynomial((0.0, *coefficients), W - 1)


def solve_deviation(first: tuple[float, float], second: tuple[float, float]) -> tuple[float, float]:
    """a and b, exactly, from the (t, W) of two fixed points."""
    (x1, y1), (x2, y2) = ((W - 1, (W - reference(t)[0]) / (W - 1)) for t, W in (first, second))
    b = (y2 - y1) / (x2 - x1)
    return y1 - b * x1, b


def ratio(t: float, coefficients: Sequence[float]) -> tuple[float, float]:
    """A thermometer's W and dW/dt at t °C."""
    W_r, slope = reference(t)
    W = W_r
    for _ in range(30):
        offset, gain = deviation(W, coefficients)
        step = (W - offset - W_r) / (1 - gain)
        W -= step
        if abs(step) < 1e-11:
            return W, slope / (1 - gain)
    raise ArithmeticError("the deviation function has no solution")
