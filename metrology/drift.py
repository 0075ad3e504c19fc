"""A standard's drift, from the history of its certificates."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import fmean, linear_regression
from typing import NamedTuple

FEWEST_CALIBRATIONS = 3
DAYS_A_YEAR = 365.25
SHORTEST_INTERVAL, LONGEST_INTERVAL = 3, 60  # months


class Observation(NamedTuple):
    day: date
    value: float
    u: float


class Drift(NamedTuple):
    """The line `value` + `rate` · years since `centre`."""

    centre: date
    value: float
    rate: float
    u_rate: float

    def at(self, day: date) -> float:
        return self.value + self.rate * (day - self.centre).days / DAYS_A_YEAR

    def half_width(self, start: date, end: date) -> float:
        """How far the standard may move uncorrected between two dates: the rate and twice its uncertainty."""
        return (abs(self.rate) + 2 * self.u_rate) * (end - start).days / DAYS_A_YEAR


def fit_drift(history: Sequence[Observation]) -> Drift | None:
    """An unweighted line, with the rate's uncertainty from the scatter about it.

    The certificates' own uncertainties are largely one and the same error each year, and already stand in the budget.
    """
    if len({seen.day for seen in history}) < FEWEST_CALIBRATIONS:
        return None
    centre = date.fromordinal(round(sum(seen.day.toordinal() for seen in history) / len(history)))
    years = [(seen.day - centre).days / DAYS_A_YEAR for seen in history]
    values = [seen.value for seen in history]
    rate, at_centre = linear_regression(years, values)
    residuals = [value - (at_centre + rate * year) for year, value in zip(years, values, strict=True)]
    variance = math.fsum(residual**2 for residual in residuals) / (len(history) - 2)
    mean_year = fmean(years)
    u_rate = math.sqrt(variance / math.fsum((year - mean_year) ** 2 for year in years))
    return Drift(centre, at_centre, rate, u_rate)


def suggest_interval(history: Sequence[Observation], allowed_change: float) -> int | None:
    """DKD-R 5-1 §9: the months in which the fastest recent change stays allowed; at most twice the last interval."""
    recent = sorted({seen.day: seen for seen in history}.values())[-3:]
    spans = [((b.day - a.day).days / DAYS_A_YEAR * 12, abs(b.value - a.value)) for a, b in pairwise(recent)]
    if not spans:
        return None
    fastest = max(change / months for months, change in spans)
    months = min(allowed_change / fastest if fastest else math.inf, 2 * round(spans[-1][0]))
    return max(SHORTEST_INTERVAL, min(LONGEST_INTERVAL, math.floor(months)))
