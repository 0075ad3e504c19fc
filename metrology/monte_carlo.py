"""JCGM 101 for a budget's sum of terms: does ±U really cover 95 %?"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from metrology.budget import COVERAGE_PROBABILITY, DIVISORS, LEAST_COVERAGE, Term

TRIALS = 1_000_000
SEED = 101
MOST_COVERAGE = 0.97
_BLOCK = 32_768  # small enough to stay in the processor's cache


def simulate(terms: Sequence[Term], trials: int = TRIALS, seed: int = SEED) -> np.ndarray:
    """Draws of the sum's deviation from its estimate. A mean of few readings follows Student's t (§6.4.9)."""
    generator = np.random.Generator(np.random.SFC64(seed))
    # Independent normal terms sum to one normal term, so one draw serves them all.
    normal = math.hypot(*(row["contribution"] for row in terms if row["distribution"] == "normal" and not row["dof"]))
    others = [row for row in terms if row["contribution"] and (row["distribution"] != "normal" or row["dof"])]
    total = np.empty(trials)
    for start in range(0, trials, _BLOCK):
        block = total[start : start + _BLOCK]
        generator.standard_normal(out=block)
        block *= normal
        for row in others:
            for part in row["parts"] or [row["u"]]:
                block += _draw(generator, row, abs(row["sensitivity"]) * part, len(block))
    return total


def _draw(generator: np.random.Generator, row: Term, u: float, size: int) -> np.ndarray:
    if row["distribution"] == "normal":
        return u * generator.standard_t(row["dof"] or math.inf, size)
    half_width = u * DIVISORS[row["distribution"]]
    if row["distribution"] == "rectangular":
        return generator.uniform(-half_width, half_width, size)
    if row["distribution"] == "triangular":
        return generator.triangular(-half_width, 0, half_width, size)
    return half_width * np.cos(generator.uniform(0, math.pi, size))


def check(budget: Mapping[str, Any], trials: int = TRIALS, seed: int = SEED) -> dict[str, Any]:
    """The probability that the budget's ±U covers, and the U and k that would cover 95 %."""
    if not budget["u"]:
        return {"trials": 0, "seed": seed, "coverage": 1.0, "U": 0.0, "k": budget["k"], "agrees": True}
    # Every distribution here is symmetric, so the interval is one quantile of the distance from the estimate.
    distance = simulate(budget["terms"], trials, seed)
    np.abs(distance, out=distance)
    coverage = int(np.count_nonzero(distance <= budget["U"])) / trials
    rank = math.ceil(COVERAGE_PROBABILITY * trials) - 1
    distance.partition(rank)
    U = float(distance[rank])
    agrees = LEAST_COVERAGE <= coverage <= MOST_COVERAGE
    return {"trials": trials, "seed": seed, "coverage": coverage, "U": U, "k": U / budget["u"], "agrees": agrees}


def covers_too_little(outcome: Mapping[str, Any]) -> bool:
    return bool(outcome["coverage"] < LEAST_COVERAGE)
