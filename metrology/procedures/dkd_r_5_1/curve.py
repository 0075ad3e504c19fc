"""The characteristic curve of a calibration (§10 h, Annex B): its fit, residuals, uncertainty and table."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from metrology import its90
from metrology.curves import fitting
from metrology.curves.interpolation import interpolate
from metrology.curves.nominal import IEC_60751
from metrology.limits import above
from metrology.messages import brief, message
from metrology.procedures.common import stated
from metrology.procedures.dkd_r_5_1.points import MeasuredPoint
from metrology.procedures.dkd_r_5_1.worksheet import CurveOptions, Worksheet
from metrology.report import Report
from metrology.rounding import reported

DISTINCT = 1.0  # K
COLD_ENOUGH_FOR_C = -1.0  # °C
RANGE_DECIMALS = 1
MOST_TABLE_ROWS = 60


def curve_form(sheet: Worksheet, points: list[MeasuredPoint]) -> fitting.Form:
    options = sheet.curve_options or CurveOptions()
    if sheet.curve == "callendar-van-dusen":
        cold = any(point.reference.value < COLD_ENOUGH_FOR_C for point in points)
        return fitting.callendar_van_dusen(cold and not options.hold_C, IEC_60751["C"] if options.hold_C else 0.0)
    if sheet.curve == "steinhart-hart":
        return fitting.steinhart_hart()
    if sheet.curve == "its-90":
        near = points[0].indication.value / its90.reference(points[0].reference.value)[0] if points else 1.0
        return fitting.its90_deviation(min(options.degree, 3), near)
    return fitting.polynomial(options.degree, options.origin)


def _distinct(points: list[MeasuredPoint]) -> int:
    count, last = 0, -math.inf
    for t in sorted(point.reference.value for point in points):
        if above(t - last, DISTINCT):
            count, last = count + 1, t
    return count


def fit_curve(sheet: Worksheet, points: list[MeasuredPoint], with_uncertainty: bool = False) -> fitting.Fit | None:
    """None while there are fewer distinct temperatures than coefficients."""
    form = curve_form(sheet, points)
    if _distinct(points) < len(form.names):
        return None
    return fitting.Fit(
        form,
        [point.reference.value for point in points],
        [point.value(sheet) for point in points],
        _covariance(points) if with_uncertainty else None,
        weighted=bool(sheet.curve_options and sheet.curve_options.weighted),
    )


def _covariance(points: list[MeasuredPoint]) -> np.ndarray:
    """Shared terms of the same name and source are one error, felt at each point by its own size."""
    effects: dict[object, np.ndarray] = defaultdict(lambda: np.zeros(len(points)))
    own = np.zeros(len(points))
    for index, point in enumerate(points):
        for side, (quantity, gain) in enumerate(((point.reference, point.slope), (point.indication, 1.0))):
            seen: dict[object, int] = defaultdict(int)
            for row, shared in zip(quantity.terms, quantity.shared, strict=True):
                effect, key = gain * row["sensitivity"] * row["u"], (side, row["name"], row["source"])
                if shared:
                    seen[key] += 1
                    effects[key, seen[key]][index] = effect
                else:
                    own[index] += effect**2
    return np.diag(own) + sum(np.outer(effect, effect) for effect in effects.values())


def report_curve(sheet: Worksheet, points: list[MeasuredPoint], report: Report) -> None:
    fit = fit_curve(sheet, points, with_uncertainty=True)
    needed = len(curve_form(sheet, points).names)
    if fit is None:
        text = message("The curve needs %(count)s temperatures that lie over 1 K apart.", count=needed)
        report.missing("curve", "curve", text)
        return
    # The range is stated to 0.1 K: a bath set to 150 °C that stood at 149.97 °C calibrates up to 150.0 °C.
    low, high = (round(end, RANGE_DECIMALS) + 0.0 for end in (fit.curve.low, fit.curve.high))
    uncertainties = fit.coefficient_uncertainties()
    residuals = []
    for point in points:
        t = point.reference.value
        residual = point.value(sheet) - fit.curve.at(t)[0]
        residuals.append({"t": t, "residual": residual, "kelvin": residual / point.slope})
        if above(abs(residual), point.figures["U"]) and point.figures["U"]:
            text = message(
                "%(place)s lies %(kelvin)s K off the curve, more than its U.",
                place=point.place,
                kelvin=brief(abs(residual / point.slope), 2),
            )
            report.warning("residual", f"{point.path}.indication", text)
    report.figures["curve"] = {
        "model": fit.curve.model,
        "coefficients": fit.curve.coefficients,
        "origin": fit.curve.origin,
        "low": low,
        "high": high,
        "uncertainties": uncertainties,
        "spare_points": fit.spare_points,
        "residuals": residuals,
        "k": (k := max(point.figures["k"] for point in points)),
        "table": [_row(sheet, fit, points, k, t) for t in _table_temperatures(low, high)],
    }
    if _distinct(points) == needed:
        text = message("The curve has no spare points: it passes through each, and cannot reveal a bad one.")
        report.warning("no-spare-points", "curve", text)
    # A correction may rise and fall; what must be monotonic is the indication, t less the correction.
    values = [t * sheet.reads_temperature - fit.curve.at(t)[0] for t in np.linspace(low, high, 201).tolist()]
    monotonic = report.figures["curve"]["monotonic"] = (
        len({later > earlier for earlier, later in pairwise(values)}) == 1
    )
    if not monotonic:
        text = message("The curve is not monotonic: some readings would match two temperatures.")
        report.warning("not-monotonic", "curve", text)
    if sheet.curve == "callendar-van-dusen" and uncertainties.get("C", 0) > abs(IEC_60751["C"]):
        text = message("These points do not determine C. Measure further below zero, or hold C at IEC 60751's value.")
        report.warning("c-undetermined", "curve_options.hold_C", text)
    if sheet.curve == "its-90" and round(low) < round(its90.FIXED_POINTS["Hg"]) - 1:
        text = message("Below the mercury point, ITS-90 prescribes another deviation function than this one.")
        report.warning("its90-range", "curve", text)


def _table_temperatures(low: float, high: float) -> list[float]:
    step = next((step for step in (1, 2, 5, 10, 20) if (high - low) / step <= MOST_TABLE_ROWS), (high - low) / 50)
    inner = (float(step * multiple) for multiple in range(math.ceil(low / step), math.floor(high / step) + 1))
    return sorted({low, *inner, high})


def _row(sheet: Worksheet, fit: fitting.Fit, points: list[MeasuredPoint], k: float, t: float) -> dict[str, Any]:
    value, slope = fit.curve.at(t)
    c = 1.0 if sheet.reads_temperature else abs(slope)
    cmc = interpolate([(point.reference.value, point.figures["cmc"] or 0.0) for point in points], t, margin=DISTINCT)
    cmc = max(cmc, *(line.cmc for line in sheet.scope or () if line.low < t < line.high), 0.0)
    u = fit.u_at(t)
    U = max(k * u, c * cmc)
    return {
        "t": t,
        "value": value,
        "slope": slope,
        "u": u,
        "U": U,
        "U_kelvin": U / c,
        "reported": {**reported(value, U, c * cmc), "U_kelvin": stated(U / c, cmc)},
    }
