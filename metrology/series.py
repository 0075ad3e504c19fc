"""A series of repeated readings: its statistics, and the signs that it deserves a second look."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from metrology.messages import Message, brief, message
from metrology.report import Report
from metrology.results import SeriesFigures

FEWEST_READINGS = 2
FEWEST_FOR_OUTLIERS = 5
FEWEST_FOR_TREND = 8
SUSPECT_DISTANCE = 3.0  # interquartile ranges
TREND_T_LIMIT = 5.0
MOST_OUTLIERS_NAMED = 5


class Series(NamedTuple):
    n: int
    mean: float
    s: float

    @property
    def u(self) -> float:
        return self.s / math.sqrt(self.n)


def figures_of(**named: Series | None) -> dict[str, SeriesFigures]:
    """The statistics, as a result holds them, of those series that have enough readings."""
    return {name: {"n": series.n, "mean": series.mean, "s": series.s} for name, series in named.items() if series}


def summarise(readings: Sequence[float]) -> Series | None:
    n = len(readings)
    if n < FEWEST_READINGS:
        return None
    mean = math.fsum(readings) / n
    if max(readings) == min(readings):
        return Series(n, readings[0], 0.0)
    return Series(n, mean, math.dist(readings, [mean] * n) / math.sqrt(n - 1))


def examine(
    readings: Sequence[float], place: Message | str, field: str, report: Report, as_typed: Sequence[float] = ()
) -> Series | None:
    """The statistics of a needed series. Outliers and trends are flagged, and nothing is left out.

    Where the readings were converted, a warning quotes them `as_typed`.
    """
    series = summarise(readings)
    if series is None:
        report.missing("readings", field, message("%(place)s: enter at least two readings.", place=place))
    elif series.s and series.n >= FEWEST_FOR_OUTLIERS:
        values = np.asarray(readings, dtype=float) - series.mean
        outliers = _outliers(values, readings)
        for index in outliers:
            text = message(
                "%(place)s: %(reading)s lies far from the other readings. Correct it, exclude it or keep it.",
                place=place,
                reading=(as_typed or readings)[index],
            )
            report.warning("outlier", field, text, index=index)
        if not outliers and (change := _trend(values, readings)):
            text = message(
                "%(place)s: the readings drift by %(change)s from first to last. Had the temperature settled?",
                place=place,
                change=brief(change, 2),
            )
            report.warning("trend", field, text)
    return series


def _last_digit(readings: Sequence[float]) -> float:
    """The step of the last digit written, which a steady display flickers by."""
    exponents = [-1]
    for reading in readings[:10]:
        digits, exponent = f"{reading:.11e}".split("e")
        exponents.append(int(exponent) - len(digits.partition(".")[2].rstrip("0")))
    return float(10.0 ** min(exponents))


def _outliers(values: np.ndarray, readings: Sequence[float]) -> list[int]:
    """The quartiles name suspects, since a few wild readings cannot move them; the other readings then judge these."""
    n = len(values)
    ordered = np.sort(values)
    distance = np.abs(values - ordered[n // 2])
    suspect = distance > SUSPECT_DISTANCE * (ordered[n - 1 - n // 4] - ordered[n // 4])
    others = values[~suspect]
    if not 3 < len(others) < n:
        return []
    # Close to Student's t for one false alarm in some thousand series: 25 at n = 5, 9 at 10, 5.7 at 30.
    threshold = 4.6 + 30 / (len(others) - 2.5)
    spread = max(float(others.std(ddof=1)), _last_digit(readings) / 2)
    far = np.flatnonzero(suspect & (distance > threshold * spread))
    return [int(index) for index in far[:MOST_OUTLIERS_NAMED]]


def _trend(values: np.ndarray, readings: Sequence[float]) -> float:
    """The fitted change from first to last reading, or 0 where the scatter explains it."""
    n = len(values)
    if n < FEWEST_FOR_TREND:
        return 0.0
    x = np.arange(n) - (n - 1) / 2
    sxx = float(x @ x)
    slope = float(x @ values) / sxx
    scatter = math.sqrt(max(float(values @ values) - slope * slope * sxx, 0.0) / (n - 2))
    change = slope * (n - 1)
    significant = abs(slope) * math.sqrt(sxx) > TREND_T_LIMIT * scatter
    return change if significant and abs(change) > 2 * _last_digit(readings) else 0.0
