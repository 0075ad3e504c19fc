"""§7 to §9 of ĐLVN 303: the error at each point, one budget for the range, and the verdict."""

import math

from metrology.budget import budget, combined, components, rectangular, scatter, term
from metrology.limits import above
from metrology.messages import Message, beyond, brief, message, translatable
from metrology.procedures.common import (
    accredited,
    check_condition,
    check_confirmations,
    check_count,
    check_curves,
    check_environment,
    check_point,
    check_standard,
    cmc_of_point,
    examine_reference,
    figure_of,
    has_figures,
    inspection_passes,
    need,
    not_below_cmc,
    stated,
    warn_of_a_short_budget,
)
from metrology.procedures.dlvn_303.permitted_error import table_row
from metrology.procedures.dlvn_303.plan import check_plan
from metrology.procedures.dlvn_303.worksheet import CONFIRMATIONS, Point, Thermometer, Worksheet
from metrology.report import Report
from metrology.results.dlvn_303 import GlassFigures, GlassPoint
from metrology.rounding import reported_value
from metrology.schema import Bath
from metrology.series import examine, figures_of

ROOM_TEMPERATURE, ROOM_HUMIDITY = (18.0, 28.0), (0.0, 70.0)  # §5
REFERENCE_U_LIMIT = BATH_LIMIT = 0.01  # K, Bảng 2
TRANSFER_RATIO = 3  # Bảng 2
LEAST_MAGNIFICATION = 4  # Bảng 2
FEWEST_ROUNDS, STANDING_HOURS, SETTLING_MINUTES = 5, 24, 10  # §7.2.1
FAR_FROM_NOMINAL = 2.0  # K


def evaluate(sheet: Worksheet, report: Report[GlassFigures]) -> None:
    report.figures["points"] = []
    check_environment(sheet.environment, report, ROOM_TEMPERATURE, ROOM_HUMIDITY, "§5")
    if not inspection_passes(sheet, report, "§7.1"):
        return
    thermometer = sheet.thermometer or Thermometer()
    _check_conduct(sheet, thermometer, report)
    name = message("the reference thermometer")
    reference_complete = check_standard(sheet.reference, "reference", name, REFERENCE_U_LIMIT, "K", report)
    if sheet.reference:
        check_curves(sheet.reference.characteristics, "reference.characteristics", report)
    points = report.figures["points"] = [
        _compare(sheet, point, message("Point %(t)s °C", t=point.nominal), f"points.{index}", report)
        for index, point in enumerate(sheet.points)
    ]
    baths_complete = _check_baths(sheet, report)
    _measure_hysteresis(sheet, report)
    measured = points and all("error" in point for point in points) and "hysteresis" in report.figures
    if measured and reference_complete and baths_complete and thermometer.division and thermometer.reading_fraction:
        _evaluate_uncertainty(sheet, thermometer.reading_fraction * thermometer.division, report)


def _check_conduct(sheet: Worksheet, thermometer: Thermometer, report: Report[GlassFigures]) -> None:
    for key, name in (
        ("scale_min", message("the start of the scale")),
        ("scale_max", message("the end of the scale")),
        ("division", message("the scale division")),
        ("reading_fraction", message("the fraction of a division that can be read")),
    ):
        if getattr(thermometer, key) is None:
            need(report, f"thermometer.{key}", name)
    name, hours = message("time standing upright"), sheet.standing_hours
    check_condition(report, "standing-time", "standing_hours", name, hours, "h", "§7.2.1", STANDING_HOURS)
    name, minutes = message("time for the bath to settle"), sheet.settling_minutes
    check_condition(report, "settling-time", "settling_minutes", name, minutes, "min", "§7.2.1", SETTLING_MINUTES)
    name, times = message("magnification"), sheet.magnification
    check_condition(report, "magnification", "magnification", name, times, "×", "§4", LEAST_MAGNIFICATION)
    check_confirmations(sheet.confirmations, CONFIRMATIONS, report)
    nominals = [point.nominal for point in sheet.points]
    if not nominals:
        need(report, "points", message("the calibration points"))
    elif thermometer.scale_min is not None and thermometer.scale_max is not None and thermometer.division:
        check_plan(nominals, thermometer.scale_min, thermometer.scale_max, thermometer.division, report)


def _compare(sheet: Worksheet, point: Point, place: Message, field: str, report: Report[GlassFigures]) -> GlassPoint:
    """§7.2.3, eq. (1)."""
    figures: GlassPoint = {"nominal": point.nominal, "accredited": accredited(point.nominal, sheet.scope)}
    _add_permitted_error(figures, sheet.thermometer or Thermometer(), place, report)
    if not point.reference and not point.readings:
        report.missing("readings", f"{field}.reference", message("%(place)s: no readings yet.", place=place))
        return figures
    curves = sheet.reference.characteristics if sheet.reference else []
    of_reference = message("%(place)s, reference", place=place)
    reference = examine_reference(point.reference, curves, of_reference, f"{field}.reference", report)
    readings = examine(point.readings, place, f"{field}.readings", report)
    figures["series"] = figures_of(reference=reference, readings=readings)
    if point.reference_correction is None:
        need(report, "reference", message("the reference's correction at %(t)s °C", t=point.nominal))
    if not reference or not readings or point.reference_correction is None:
        return figures
    check_count(report, f"{field}.readings", place, readings.n, FEWEST_ROUNDS, "§7.2.1")
    check_count(report, f"{field}.reference", of_reference, reference.n, readings.n, "§7.2.1")
    true = reference.mean + point.reference_correction
    error = readings.mean - true
    figures.update({"reference": true, "reading": readings.mean, "error": error, "correction": -error})
    figures["accredited"] = accredited(true, sheet.scope, point.nominal)
    check_point(true, point.nominal, FAR_FROM_NOMINAL, place, f"{field}.reference", report)
    limit = figures.get("permitted_error")
    if limit and not report.within(message("%(place)s, error", place=place), error, "°C", low=-limit, high=limit):
        text = message(
            "§9.1: %(place)s has an error of %(error)s °C; ±%(limit)s °C is permitted.",
            place=place,
            error=beyond(error, limit),
            limit=limit,
        )
        report.failure("error-limit", f"{field}.readings", text)
    return figures


def _add_permitted_error(
    figures: GlassPoint, thermometer: Thermometer, place: Message, report: Report[GlassFigures]
) -> None:
    if thermometer.permitted_error is not None:
        figures["permitted_error"] = thermometer.permitted_error
        figures["table_row"] = None
    elif row := table_row(thermometer, figures["nominal"]):
        figures["permitted_error"] = row.error
        figures["table_row"] = {"low": row.low, "high": row.high, "division": row.division, "error": row.error}
    else:
        text = message("%(place)s: Phụ lục 3 has no row for this thermometer. State its permitted error.", place=place)
        report.missing("permitted-error", "thermometer.permitted_error", text)


def _check_baths(sheet: Worksheet, report: Report[GlassFigures]) -> bool:
    """Whether each point's bath has its figures. The worst of each figure is held against Bảng 2."""
    visits = {f"points.{index}.bath": point for index, point in enumerate(sheet.points)}
    complete = [has_figures(point.bath, field, _bath_name(point), report) for field, point in visits.items()]
    if sheet.recheck:
        visits["recheck.bath"] = sheet.recheck
    worst: dict[str, tuple[float, str]] = {}
    for field, point in visits.items():
        for key, width in (point.bath or Bath()).figures().items():
            if width is not None and (key not in worst or width > worst[key][0]):
                worst[key] = (width, field)
    for key, (width, field) in worst.items():
        name = figure_of(key, _bath_name(visits[field]))
        check_condition(report, "standard-unfit", field, name, width, "K", "§4", high=BATH_LIMIT)
    return all(complete)


def _bath_name(point: Point) -> Message:
    return message("the bath at %(t)s °C", t=point.nominal)


def _measure_hysteresis(sheet: Worksheet, report: Report[GlassFigures]) -> None:
    """§7.2.2: the closing recheck, against the first visit of the same point."""
    if sheet.recheck is None:
        need(report, "recheck", message("the closing recheck"))
        return
    place = message("Recheck at %(t)s °C", t=sheet.recheck.nominal)
    recheck = report.figures["recheck"] = _compare(sheet, sheet.recheck, place, "recheck", report)
    first = next((point for point in report.figures["points"] if point["nominal"] == recheck["nominal"]), None)
    if first is None:
        report.missing("recheck", "recheck.nominal", message("§7.2.2: the recheck must repeat one of the points."))
    elif "error" in first and "error" in recheck:
        report.figures["hysteresis"] = abs(recheck["error"] - first["error"])


def _means(points: list[GlassPoint], key: str) -> list[tuple[float, int]]:
    """The (u, n) of one series' mean at each point."""
    all_series = [point["series"][key] for point in points]
    return [(series["s"] / math.sqrt(series["n"]), series["n"]) for series in all_series]


def _evaluate_uncertainty(sheet: Worksheet, readable: float, report: Report[GlassFigures]) -> None:
    """§8 and Phụ lục 2."""
    assert sheet.reference
    points, reference = report.figures["points"], sheet.reference
    baths = [point.bath for point in sheet.points if point.bath]
    bath = max(baths, key=lambda bath: math.hypot(*bath.half_widths()))
    standards = [
        scatter("u_ch1", translatable("Scatter of the reference's readings"), _means(points, "reference")),
        term("u_ch2", translatable("Reference thermometer"), reference.u, source=reference.source),
        rectangular(
            "u_ch3", translatable("Stability and uniformity of the bath"), *bath.half_widths(), source=bath.source
        ),
    ]
    terms = [
        *standards,
        scatter("u_bk1", translatable("Scatter of the thermometer's readings"), _means(points, "readings")),
        rectangular("u_bk2", translatable("Hysteresis"), report.figures["hysteresis"]),
        rectangular("u_bk3", translatable("Reading of the scale"), readable),
    ]
    whole_range = message("Whole range")
    found = budget(whole_range, "K", terms)
    report.budgets.append(found)
    cmc = max(cmc_of_point(point["reference"], point["nominal"], sheet.scope) or 0.0 for point in points)
    U = not_below_cmc(found["U"], cmc, whole_range, "points", report)
    warn_of_a_short_budget(sheet, found["u"], U, report)
    report.figures.update({"components": components(terms), "U": U, "reported": {"U": stated(U, cmc)}})
    visits = [*points, report.figures["recheck"]]
    for point in visits:
        point["reported"] = {
            "reference": reported_value(point["reference"], U, cmc),
            "reading": reported_value(point["reading"], U, cmc),
            "error": reported_value(point["error"], U, cmc),
            "correction": reported_value(point["correction"], U, cmc),
        }
    if limits := [point["permitted_error"] for point in visits if "permitted_error" in point]:
        third = min(limits) / TRANSFER_RATIO
        name = message("U of the standards together")
        check_condition(report, "standard-unfit", "reference", name, 2 * combined(standards), "K", "§4", high=third)
        if above(U, third):
            text = message("U = %(U)s °C is more than a third of the permitted error.", U=brief(U, 3))
            report.warning("large-uncertainty", "points", text)
