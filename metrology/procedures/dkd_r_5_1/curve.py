"""The characteristic curve of a calibration (§10 h, Annex B): its fit, residuals, uncertainty and table."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Literal

import numpy as np

from metrology import its90
from metrology.curves import fitting
from metrology.curves.interpolation import interpolate
from metrology.curves.nominal import IEC_60751
from metrology.curves.plausibility import COLD_ENOUGH_FOR_C, COLDEST_WITHOUT_SUBRANGE, within_subrange
from metrology.limits import above
from metrology.messages import brief, message
from metrology.procedures.common import stated
from metrology.procedures.dkd_r_5_1.points import MeasuredPoint
from metrology.procedures.dkd_r_5_1.worksheet import CurveOptions, Worksheet
from metrology.report import Report
from metrology.results.dkd_r_5_1 import DkdCurve, DkdCurveRow, DkdFigures, DkdResidual
from metrology.rounding import reported

DISTINCT = 1.0  # K
EXACT = 1e-5  # K: a curve with as many coefficients as points passes through each, to within this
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
        if options.subrange:
            return fitting.its90_subrange(options.subrange, {"R_TPW": near})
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
    return fitting.fit(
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


def report_curve(sheet: Worksheet, points: list[MeasuredPoint], report: Report[DkdFigures]) -> None:
    """Put the curve into the result, or say why there is none."""
    form = curve_form(sheet, points)
    if "d" in form.names and not any(above(point.reference.value - its90.ALUMINIUM, DISTINCT) for point in points):
        text = message("Sub-range 6 needs a point above the aluminium point, 660.323 °C. Up to there, use sub-range 7.")
        report.missing("curve", "curve", text)
        return
    fit = fit_curve(sheet, points, with_uncertainty=True)
    if fit is None:
        text = message("The curve needs %(count)s temperatures that lie over 1 K apart.", count=len(form.names))
        report.missing("curve", "curve", text)
        return

    none_to_spare = _distinct(points) == len(form.names)
    missed = [point for point in points if _is_missed(sheet, fit, point)]
    if missed and none_to_spare:
        text = message(
            "The curve misses %(place)s by %(kelvin)s K, and has no point to spare. "
            "Check the readings, add a point, or choose another curve.",
            place=missed[0].place,
            kelvin=brief(abs(_residual(sheet, fit, missed[0])["kelvin"]), 2),
        )
        report.missing("curve", "curve", text)
        return
    for point in missed:
        text = message(
            "%(place)s lies %(kelvin)s K off the curve, more than its U.",
            place=point.place,
            kelvin=brief(abs(_residual(sheet, fit, point)["kelvin"]), 2),
        )
        report.warning("residual", f"{point.path}.indication", text)
    if none_to_spare:
        text = message("The curve has no spare points: it passes through each, and cannot reveal a bad one.")
        report.warning("no-spare-points", "curve", text)

    curve = report.figures["curve"] = _figures(sheet, fit, points)
    if not curve["monotonic"]:
        text = message("The curve is not monotonic: some readings would match two temperatures.")
        report.warning("not-monotonic", "curve", text)
    if sheet.curve == "callendar-van-dusen" and curve["uncertainties"].get("C", 0) > abs(IEC_60751["C"]):
        text = message("These points do not determine C. Measure further below zero, or hold C at IEC 60751's value.")
        report.warning("c-undetermined", "curve_options.hold_C", text)
    if form.subrange:
        _warn_of_points_outside(form.subrange, points, report)
    elif sheet.curve == "its-90" and round(curve["low"]) < COLDEST_WITHOUT_SUBRANGE:
        text = message("Below the mercury point, ITS-90 prescribes another deviation function than this one.")
        report.warning("its90-range", "curve", text)


def _residual(sheet: Worksheet, fit: fitting.Fit, point: MeasuredPoint) -> DkdResidual:
    t = point.reference.value
    residual = point.value(sheet) - fit.curve.at(t)[0]
    return {"t": t, "residual": residual, "kelvin": residual / point.slope}


def _is_missed(sheet: Worksheet, fit: fitting.Fit, point: MeasuredPoint) -> bool:
    """Whether the point lies off the curve by more than its U; for an exact fit, whether it lies off it at all."""
    allowed = point.figures["U_kelvin"] if fit.spare_points else EXACT
    return bool(allowed) and above(abs(_residual(sheet, fit, point)["kelvin"]), allowed)


def _warn_of_points_outside(number: int, points: list[MeasuredPoint], report: Report[DkdFigures]) -> None:
    subrange = its90.SUBRANGES[number]
    for point in points:
        if not within_subrange(point.reference.value, number):
            text = message(
                "%(place)s lies outside sub-range %(number)s, which runs from %(start)s to %(end)s °C.",
                place=point.place,
                number=number,
                start=subrange.low,
                end=subrange.high,
            )
            report.warning("its90-range", "curve_options.subrange", text)


def _figures(sheet: Worksheet, fit: fitting.Fit, points: list[MeasuredPoint]) -> DkdCurve:
    # The range is stated to 0.1 K: a bath set to 150 °C that stood at 149.97 °C calibrates up to 150.0 °C.
    low, high = (round(end, RANGE_DECIMALS) + 0.0 for end in (fit.curve.low, fit.curve.high))
    k = max(point.figures["k"] for point in points)
    figures: DkdCurve = {
        "model": fit.curve.model,
        "coefficients": fit.curve.coefficients,
        "origin": fit.curve.origin,
        "low": low,
        "high": high,
        "uncertainties": fit.coefficient_uncertainties(),
        "spare_points": fit.spare_points,
        "residuals": [_residual(sheet, fit, point) for point in points],
        "k": k,
        "table": [_row(sheet, fit, points, k, t) for t in _table_temperatures(low, high)],
        "monotonic": _is_monotonic(sheet, fit, low, high),
    }
    if fit.curve.subrange:
        figures["subrange"] = fit.curve.subrange
    return figures


def _is_monotonic(sheet: Worksheet, fit: fitting.Fit, low: float, high: float) -> bool:
    """A correction may rise and fall; what must be monotonic is the indication, t less the correction."""
    indications = []
    for t in np.linspace(low, high, 201).tolist():
        value = fit.curve.at(t)[0]
        indications.append(t - value if sheet.reads_temperature else value)
    directions = {later > earlier for earlier, later in pairwise(indications)}
    return len(directions) == 1


def _table_temperatures(low: float, high: float) -> list[float]:
    step = next((step for step in (1, 2, 5, 10, 20) if (high - low) / step <= MOST_TABLE_ROWS), (high - low) / 50)
    inner = (float(step * multiple) for multiple in range(math.ceil(low / step), math.floor(high / step) + 1))
    return sorted({low, *inner, high})


def _between(points: list[MeasuredPoint], figure: Literal["cmc", "U_kelvin"], t: float) -> float:
    """One of the points' figures, interpolated to t."""
    known = [(point.reference.value, point.figures[figure] or 0.0) for point in points]
    return interpolate(known, t, margin=DISTINCT)


def _row(sheet: Worksheet, fit: fitting.Fit, points: list[MeasuredPoint], k: float, t: float) -> DkdCurveRow:
    value, slope = fit.curve.at(t)
    c = 1.0 if sheet.reads_temperature else abs(slope)
    cmc = _between(points, "cmc", t)
    cmc = max(cmc, *(line.cmc for line in sheet.scope or () if line.low < t < line.high), 0.0)
    u = fit.u_at(t)
    # Averaging over the points can't be trusted to remove errors that they may share (Annex B).
    U = max(k * u, c * cmc, c * _between(points, "U_kelvin", t))
    rounded = reported(value, U, c * cmc)
    return {
        "t": t,
        "value": value,
        "slope": slope,
        "u": u,
        "U": U,
        "U_kelvin": U / c,
        "reported": {"value": rounded["value"], "U": rounded["U"], "U_kelvin": stated(U / c, cmc)},
    }
