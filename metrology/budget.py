"""Uncertainty budgets by the GUM, for sums of independent terms."""

import math
from collections.abc import Sequence
from typing import Literal

from metrology.messages import Message
from metrology.results import Budget
from metrology.results import Term as Term

Distribution = Literal["normal", "rectangular", "triangular", "u-shaped"]
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "u-shaped": math.sqrt(2)}
COVERAGE_FACTOR = 2.0
COVERAGE_PROBABILITY = 0.95
LEAST_COVERAGE = 0.94


def term(
    symbol: str,
    name: str,
    u: float,
    distribution: str = "normal",
    *,
    source: str = "",
    estimate: float = 0.0,
    sensitivity: float = 1.0,
    dof: float | None = None,
) -> Term:
    return {
        "symbol": symbol,
        "name": name,
        "distribution": distribution,
        "estimate": estimate,
        "u": u,
        "sensitivity": sensitivity,
        "contribution": abs(sensitivity) * u,
        "dof": dof,
        "source": source,
        "parts": [],
    }


def rectangular(symbol: str, name: str, *half_widths: float, source: str = "", estimate: float = 0.0) -> Term:
    """One row for one or more independent rectangles; Monte Carlo draws each of its `parts` apart."""
    parts = [abs(width) / DIVISORS["rectangular"] for width in half_widths]
    row = term(symbol, name, math.hypot(*parts), "rectangular", source=source, estimate=estimate)
    row["parts"] = parts if len(parts) > 1 else []
    return row


def scatter(symbol: str, name: str, means: Sequence[tuple[float, int]]) -> Term:
    """A type A row from the (u, n) of several means."""
    u = math.hypot(*(u for u, _ in means))
    return term(symbol, name, u, dof=_welch_satterthwaite(u, [(u, n - 1) for u, n in means]))


def combined(terms: Sequence[Term]) -> float:
    return math.hypot(*[row["contribution"] for row in terms])


def components(terms: Sequence[Term]) -> dict[str, float]:
    return {row["symbol"]: row["contribution"] for row in terms}


def budget(name: Message | str, unit: str, terms: list[Term], k: float = COVERAGE_FACTOR) -> Budget:
    u = combined(terms)
    dof = _welch_satterthwaite(u, [(row["contribution"], row["dof"]) for row in terms if row["dof"]])
    return {"name": name, "unit": unit, "terms": terms, "u": u, "dof": dof, "k": k, "U": k * u}


def student_factor(dof: float | None) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(dof or math.inf, (1 + COVERAGE_PROBABILITY) / 2))


def student_coverage(k: float, dof: float) -> float:
    from scipy.special import stdtr

    return float(2 * stdtr(dof, k) - 1)


def _welch_satterthwaite(u: float, parts: Sequence[tuple[float, float]]) -> float | None:
    """Effective degrees of freedom; None stands for infinitely many."""
    share = sum((part / u) ** 4 / dof for part, dof in parts) if u else 0.0
    return 1 / share if share > 1e-12 else None
