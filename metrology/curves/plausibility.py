"""Whether a curve of resistance against temperature can be a real thermometer's.

The limits are wide enough for any real certificate, and narrow enough for a lost sign or a slipped exponent.
A slip that gives another real thermometer can't be seen here: only a row of the certificate's table shows it.
"""

import math

import numpy as np

from metrology import its90
from metrology.curves.characteristic import Characteristic
from metrology.curves.nominal import IEC_60751
from metrology.its90 import KELVIN
from metrology.limits import above, below, inside
from metrology.messages import Message, brief, message

COLD_ENOUGH_FOR_C = -1.0  # °C
COLDEST_WITHOUT_SUBRANGE = -40.0  # °C: below mercury, ITS-90's function is no polynomial
SUBRANGE_OVERRUN = 2.0  # K: certificates round their ends, as in -40 to 30 °C for sub-range 5
COLDEST_IN_SUBRANGE_4 = -200.0  # °C: boiling nitrogen often stands in for the argon point
_PLACES = 41  # at which a curve's shape is looked at

# Callendar-Van Dusen. Platinum runs from α = 0.00375 to the purest wire; B and C may be a factor of three off.
_PLATINUM_A = (3.7e-3, 4.05e-3)
_PLATINUM_B = (-1.8e-6, -1.8e-7)
_PLATINUM_C = (-1.3e-11, -1e-12)
_HARMLESS_C = 0.05  # K at the coldest end: a fit that goes just below zero leaves C undetermined
_OTHER_METALS = {"copper": ((4.2e-3, 4.35e-3), (-1e-6, 1e-6)), "nickel": ((5e-3, 6.8e-3), (0.0, 2e-5))}  # A and B

# ITS-90: the limits of a, and the most that b, c or d may add to (W - W_r)/(W - 1).
_SPRT_RESISTANCES = ((0.2, 3.0), (24.0, 27.0))  # Ω: only standard thermometers are wound to 0.25, 2.5 and 25 Ω
_SPRT_LIMITS = ((-1e-3, 5e-4), 5e-4)
_INDUSTRIAL_LIMITS = ((-0.06, 1e-3), 5e-3)

_THERMISTOR_BETA = (1500.0, 7000.0)  # K
_THERMISTOR_OHMS = (0.1, 1e9)
_THERMISTOR_CUBIC_SHARE = (-0.1, 0.33)  # of the slope of 1/T against ln R
_SPAN_THAT_FIXES_CUBIC = 40.0  # K
_METAL_SENSITIVITY = (0.5, 3.5)  # (T/R)·dR/dT: about 1 for platinum and copper, up to 2 for nickel


def problems_of(curve: Characteristic) -> list[Message]:
    """Why the curve can't be a real thermometer's; empty if it can."""
    checks = {
        "callendar-van-dusen": _callendar_van_dusen_problems,
        "steinhart-hart": _thermistor_problems,
        "its-90": _its90_problems,
        "polynomial": _polynomial_problems,
    }
    try:
        return checks[curve.model](curve) or _shape_problems(curve)
    except (ArithmeticError, ValueError):
        return [message("These coefficients and this range do not describe a curve.")]


def needs_subrange(curve: Characteristic) -> bool:
    """Whether an ITS-90 curve reaches so far down that it matters which function its coefficients belong to."""
    return curve.model == "its-90" and curve.subrange is None and below(curve.low, COLDEST_WITHOUT_SUBRANGE)


def within_subrange(t: float, number: int) -> bool:
    """Whether the sub-range's function may serve at t °C."""
    subrange = its90.SUBRANGES[number]
    lowest = COLDEST_IN_SUBRANGE_4 if number == its90.ARGON_SUBRANGE else subrange.low - SUBRANGE_OVERRUN
    return inside(t, lowest, subrange.high + SUBRANGE_OVERRUN)


def _places(curve: Characteristic) -> list[float]:
    return [float(t) for t in np.linspace(curve.low, curve.high, _PLACES)]


def _shape_problems(curve: Characteristic) -> list[Message]:
    values, slopes = zip(*map(curve.at, _places(curve)), strict=True)
    if min(values) <= 0:
        return [message("The curve gives a resistance of zero or less within its range.")]
    if min(slopes) <= 0 <= max(slopes):
        return [message("The curve is not monotonic: some readings would match two temperatures.")]
    return []


def _not_platinum(name: str, value: float, usual: float) -> Message:
    return message(
        "%(name)s = %(value)s is not platinum's, which is near %(usual)s. Check its sign and its exponent.",
        name=name,
        value=value,
        usual=usual,
    )


def _callendar_van_dusen_problems(curve: Characteristic) -> list[Message]:
    A, B, C = curve.coefficients["A"], curve.coefficients["B"], curve.coefficients.get("C")
    problems = []
    if C is None and below(curve.low, COLD_ENOUGH_FOR_C):
        text = message(
            "A curve that goes down to %(low)s °C needs C. If the certificate has none, give C = 0.", low=curve.low
        )
        problems.append(text)
    if any(inside(A, *of_A) and inside(B, *of_B) for of_A, of_B in _OTHER_METALS.values()):
        return problems
    if not inside(A, *_PLATINUM_A):
        problems.append(_not_platinum("A", A, IEC_60751["A"]))
    if not inside(B, *_PLATINUM_B):
        problems.append(_not_platinum("B", B, IEC_60751["B"]))
    if C and not inside(C, *_PLATINUM_C):
        coldest = min(curve.low, COLD_ENOUGH_FOR_C)
        kelvin_off = (C - IEC_60751["C"]) * (coldest - 100) * coldest**3 / IEC_60751["A"]
        if abs(kelvin_off) > _HARMLESS_C:
            problems.append(_not_platinum("C", C, IEC_60751["C"]))
    return problems


def _its90_problems(curve: Characteristic) -> list[Message]:
    if curve.subrange is not None and (problems := _subrange_problems(curve, curve.subrange)):
        return problems
    is_sprt = any(inside(curve.coefficients["R_TPW"], *ohms) for ohms in _SPRT_RESISTANCES)
    limits_of_a, most_added = _SPRT_LIMITS if is_sprt else _INDUSTRIAL_LIMITS
    slipped = [] if inside(curve.coefficients["a"], *limits_of_a) else ["a"]

    # Each term is largest at the end furthest from W = 1. The reference function's W is near enough to judge by.
    W = max((its90.reference(t)[0] for t in (curve.low, curve.high)), key=lambda W_r: abs(W_r - 1))
    function = curve.subrange or 7  # with no sub-range, the cubic
    terms = its90.deviation_terms(W, function, W_aluminium=its90.reference(its90.ALUMINIUM)[0])
    for name, (term, _) in terms.items():
        if name != "a" and abs(curve.coefficients.get(name, 0.0) * term) > most_added * abs(W - 1):
            slipped.append(name)
    return [
        message(
            "No platinum thermometer of %(ohms)s Ω has %(name)s = %(value)s. Check its sign and its exponent.",
            ohms=brief(curve.coefficients["R_TPW"], 3),
            name=name,
            value=curve.coefficients[name],
        )
        for name in slipped
    ]


def _subrange_problems(curve: Characteristic, number: int) -> list[Message]:
    subrange = its90.SUBRANGES[number]
    problems = []
    if not (within_subrange(curve.low, number) and within_subrange(curve.high, number)):
        text = message(
            "Sub-range %(number)s runs from %(start)s to %(end)s °C, but this curve from %(low)s to %(high)s °C.",
            number=number,
            start=subrange.low,
            end=subrange.high,
            low=curve.low,
            high=curve.high,
        )
        problems.append(text)
    for name in "abcd":
        if name not in subrange.coefficients and curve.coefficients.get(name):
            problems.append(message("Sub-range %(number)s has no coefficient %(name)s.", number=number, name=name))
        if name in subrange.coefficients and name not in curve.coefficients:
            text = message(
                "Sub-range %(number)s needs the coefficient %(name)s, if only as 0.", number=number, name=name
            )
            problems.append(text)
    return problems


def _thermistor_problems(curve: Characteristic) -> list[Message]:
    t = (curve.low + curve.high) / 2
    R, slope = curve.at(t)
    beta = -slope / R * (t + KELVIN) ** 2
    cubic_share = 3 * curve.coefficients["C"] * math.log(R) ** 2 * beta
    # Over a narrow range, B and C trade against each other and only their sum is known.
    cubic_is_known = above(curve.high - curve.low, _SPAN_THAT_FIXES_CUBIC)
    cubic_is_odd = cubic_is_known and not inside(cubic_share, *_THERMISTOR_CUBIC_SHARE)
    if inside(R, *_THERMISTOR_OHMS) and inside(beta, *_THERMISTOR_BETA) and not cubic_is_odd:
        return []
    text = message(
        "This is no thermistor's curve: it gives %(ohms)s Ω and β = %(beta)s K at %(t)s °C. "
        "Check the signs and exponents of A, B and C.",
        ohms=brief(R),
        beta=brief(beta),
        t=t,
    )
    return [text]


def _polynomial_problems(curve: Characteristic) -> list[Message]:
    """A polynomial may describe any sensor, so only one that rises is held to the shape of a metal."""
    if problems := _shape_problems(curve):
        return problems
    for t in _places(curve):
        R, slope = curve.at(t)
        if slope > 0 and not inside((t + KELVIN) * slope / R, *_METAL_SENSITIVITY):
            text = message(
                "No metal has %(ohms)s Ω and %(slope)s Ω/K at %(t)s °C. Check the coefficients' signs and exponents.",
                ohms=brief(R),
                slope=brief(slope),
                t=brief(t),
            )
            return [text]
    # A parabola with platinum's slope at 0 °C is Callendar's equation under other names.
    R0, slope = curve.at(0.0)
    a2 = curve.coefficients.get("a2")
    is_parabola = not any(value for name, value in curve.coefficients.items() if name not in ("a0", "a1", "a2"))
    if a2 and is_parabola and inside(slope / R0, *_PLATINUM_A) and not inside(a2 / R0, *_PLATINUM_B):
        return [_not_platinum("a2", a2, brief(R0 * IEC_60751["B"]))]
    return []
