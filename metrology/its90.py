"""The ITS-90 reference functions for platinum, and the deviation functions of sub-ranges 4 to 11."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

KELVIN = 273.15
T_TPW = 273.16
FIXED_POINTS = {"Zn": 419.527, "Sn": 231.928, "Ga": 29.7646, "Hg": -38.8344, "TPW": 0.01}
LOWEST, HIGHEST = 13.8033 - KELVIN, 961.78
ARGON, INDIUM, ALUMINIUM, SILVER = -189.3442, 156.5985, 660.323, HIGHEST


class Subrange(NamedTuple):
    """Its ends in °C, and the coefficients of its deviation function."""

    low: float
    high: float
    coefficients: tuple[str, ...]


# Numbered as certificates number their coefficients (NIST SP 250-81): a8 and b8 belong to sub-range 8.
SUBRANGES = {
    4: Subrange(ARGON, FIXED_POINTS["TPW"], ("a", "b")),
    5: Subrange(FIXED_POINTS["Hg"], FIXED_POINTS["Ga"], ("a", "b")),
    6: Subrange(0.0, SILVER, ("a", "b", "c", "d")),
    7: Subrange(0.0, ALUMINIUM, ("a", "b", "c")),
    8: Subrange(0.0, FIXED_POINTS["Zn"], ("a", "b")),
    9: Subrange(0.0, FIXED_POINTS["Sn"], ("a", "b")),
    10: Subrange(0.0, INDIUM, ("a",)),
    11: Subrange(0.0, FIXED_POINTS["Ga"], ("a",)),
}
ARGON_SUBRANGE = 4
CRYOGENIC_SUBRANGES = {1: "13.8033 K", 2: "24.5561 K", 3: "54.3584 K"}
"""Where each begins. Their functions are not implemented."""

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
    """A thermometer's W and dW/dt at t °C, where its deviation function is a polynomial in W - 1."""
    return _solve_ratio(t, lambda W: deviation(W, coefficients))


def subrange_ratio(t: float, subrange: int, coefficients: Mapping[str, float]) -> tuple[float, float]:
    """A thermometer's W and dW/dt at t °C, by the deviation function of that sub-range."""
    names = SUBRANGES[subrange].coefficients
    W_aluminium = aluminium_ratio(coefficients) if "d" in names else math.inf

    def deviation_at(W: float) -> tuple[float, float]:
        offset = gain = 0.0
        for name, (term, slope) in deviation_terms(W, subrange, W_aluminium).items():
            offset += coefficients.get(name, 0.0) * term
            gain += coefficients.get(name, 0.0) * slope
        return offset, gain

    return _solve_ratio(t, deviation_at)


def aluminium_ratio(coefficients: Mapping[str, float]) -> float:
    """The thermometer's own W at the aluminium point, by its a, b and c. Sub-range 6's d counts above it."""
    return ratio(ALUMINIUM, [coefficients.get(name, 0.0) for name in "abc"])[0]


def deviation_terms(W: float, subrange: int, W_aluminium: float) -> dict[str, tuple[float, float]]:
    """What each coefficient of the sub-range multiplies at W, and the derivative of that by W."""
    x = W - 1
    above_aluminium = max(W - W_aluminium, 0.0)
    terms = {"a": (x, 1.0), "b": (x**2, 2 * x), "c": (x**3, 3 * x**2), "d": (above_aluminium**2, 2 * above_aluminium)}
    if subrange == ARGON_SUBRANGE:
        if W <= 0:
            raise ArithmeticError("a resistance ratio must be positive")
        terms["b"] = (x * math.log(W), math.log(W) + x / W)
    return {name: terms[name] for name in SUBRANGES[subrange].coefficients}


def _solve_ratio(t: float, deviation_at: Callable[[float], tuple[float, float]]) -> tuple[float, float]:
    """The W, and dW/dt, for which W - deviation(W) = W_r(t), by Newton's method."""
    W_r, slope = reference(t)
    W = W_r
    for _ in range(30):
        offset, gain = deviation_at(W)
        step = (W - offset - W_r) / (1 - gain)
        W -= step
        if abs(step) < 1e-11:
            return W, slope / (1 - gain)
    raise ArithmeticError("the deviation function has no solution")
