"""Statements of conformity: IEC 60751's classes, under the decision rules of ILAC G8."""

from collections.abc import Iterable
from typing import Literal, Self

from pydantic import model_validator

from metrology.limits import above
from metrology.schema import NonNegative, Positive, Strict

# Tolerance in kelvin = a + b·|t|, and the widest range for which the class is defined (wire-wound sensors).
CLASSES = {
    "AA": (0.1, 0.0017, (-50, 250)),
    "A": (0.15, 0.002, (-100, 450)),
    "B": (0.3, 0.005, (-196, 600)),
    "C": (0.6, 0.01, (-196, 600)),
}
OUTCOMES = ("pass", "conditional-pass", "conditional-fail", "fail")


def simple_acceptance(error: float, U: float, tolerance: float) -> str:
    return "fail" if above(abs(error), tolerance) else "pass"


def guard_band(error: float, U: float, tolerance: float) -> str:
    return "fail" if above(abs(error) + U, tolerance) else "pass"


def four_outcomes(error: float, U: float, tolerance: float) -> str:
    return OUTCOMES[sum(above(abs(error) + margin, tolerance) for margin in (U, 0, -U))]


RULES = {"simple": simple_acceptance, "guard-band": guard_band, "four-outcomes": four_outcomes}


def worst(outcomes: Iterable[str]) -> str:
    return max(outcomes, key=OUTCOMES.index)


class Requirement(Strict):
    """A class, or a stated tolerance of `tolerance` + `tolerance_per_degree` · |t|, in kelvin."""

    rule: Literal["simple", "guard-band", "four-outcomes"]
    tolerance_class: Literal["AA", "A", "B", "C"] | None = None
    tolerance: Positive | None = None
    tolerance_per_degree: NonNegative = 0.0

    @model_validator(mode="after")
    def _names_one_tolerance(self) -> Self:
        if (self.tolerance_class is None) == (self.tolerance is None):
            raise ValueError("give either tolerance_class or tolerance")
        return self

    def tolerance_at(self, t: float) -> float:
        a, b = (
            CLASSES[self.tolerance_class][:2] if self.tolerance_class else (self.tolerance, self.tolerance_per_degree)
        )
        return (a or 0.0) + b * abs(t)

    def decide(self, error: float, U: float, t: float) -> str:
        return RULES[self.rule](error, U, self.tolerance_at(t))
