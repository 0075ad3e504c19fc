"""ĐLVN 244:2011: verification of low-temperature blackbody sources."""

import math
from typing import Literal

from pydantic import Field

from metrology.budget import Term, budget, components, rectangular, scatter, term
from metrology.curves.characteristic import Characteristic
from metrology.its90 import KELVIN
from metrology.limits import above
from metrology.messages import beyond, brief, message, translatable
from metrology.procedures.common import (
    accredited,
    check_condition,
    check_confirmations,
    check_count,
    check_curves,
    check_environment,
    check_standard,
    cmc_at,
    examine_reference,
    has_figures,
    inspection_passes,
    need,
    not_below_cmc,
    stated,
    warn_of_a_short_budget,
)
from metrology.report import Report
from metrology.results.dlvn_244 import BlackbodyFigures, BlackbodyPoint
from metrology.rounding import fixed, reported_value
from metrology.schema import BaseWorksheet, Bath, Celsius, Drifting, Positive, Real, Strict
from metrology.series import examine, figures_of

CODE, STANDARD = "dlvn-244", "ĐLVN 244:2011"
SUBJECT = translatable("Low-temperature blackbody source")
INTERVAL_MONTHS = 12  # §9

ROOM_TEMPERATURE, ROOM_HUMIDITY = (21.0, 25.0), (30.0, 70.0)  # §5.3
REFERENCE_U_LIMIT, INDICATOR_U_LIMIT, RADIATION_U_LIMIT = 0.01, 0.008, 0.015  # K, Bảng 2
NOMINALS, NOMINAL_TOLERANCE = (35.5, 37.0, 41.5), 0.5  # °C, §7.2.1.1 a
FEWEST_READINGS = {"reference": 10, "readings": 10, "radiation": 3}  # §7.2.1.1 b, c
C2, WAVELENGTH = 14387.69, 9.25  # µm·K and µm, §7.2.1.2 e
LEAST_EMISSIVITY = 0.9995  # §7.2.1.2 e
EMISSIVITY_DECIMALS = 5
ERROR_LIMIT = 0.05  # K, §7.2.3

CONFIRMATIONS = {
    "radiation_thermometer": translatable(
        "The radiation thermometer resolves 0.01 °C, works from 8 to 12 µm with a field under 90°, "
        "and was set to ε = 1 (§4)."
    ),
    "placement": translatable("The source stood clear of draughts, with enough light to read by (§5.1, §6.2)."),
    "immersion": translatable("The SPRT reached the tip of the cavity's cone without touching it (§6.3)."),
    "order": translatable(
        "The points rose in order; once stable, standard and source were read in turn, then the radiation (§7.2.1)."
    ),
}


class Reference(Drifting):
    characteristics: list[Characteristic] = Field(default_factory=list)


class Point(Strict):
    reference: list[Real] = Field(default_factory=list)
    reference_correction: Real = 0.0
    readings: list[Celsius] = Field(default_factory=list)
    radiation: list[Celsius] = Field(default_factory=list)
    radiation_correction: Real = 0.0


class Worksheet(BaseWorksheet):
    resolution: Positive | None = None
    bath: Bath | None = None
    reference: Reference | None = None
    indicator: Drifting | None = None
    radiation_thermometer: Drifting | None = None
    points: list[Point] = Field(default_factory=list, max_length=len(NOMINALS))
    confirmations: dict[Literal["radiation_thermometer", "placement", "immersion", "order"], bool] = Field(
        default_factory=dict
    )


def evaluate(sheet: Worksheet, report: Report[BlackbodyFigures]) -> None:
    report.figures["points"] = []
    check_environment(sheet.environment, report, ROOM_TEMPERATURE, ROOM_HUMIDITY, "§5.3", own_limits_rule=True)
    if not inspection_passes(sheet, report, "§7.1"):
        return
    check_confirmations(sheet.confirmations, CONFIRMATIONS, report)
    if sheet.reference:
        check_curves(sheet.reference.characteristics, "reference.characteristics", report)
    complete = [
        check_standard(getattr(sheet, key), key, name, limit, "K", report)
        for key, name, limit in (
            ("reference", message("the reference thermometer"), REFERENCE_U_LIMIT),
            ("indicator", message("the indicator"), INDICATOR_U_LIMIT),
            ("radiation_thermometer", message("the radiation thermometer"), RADIATION_U_LIMIT),
        )
    ]
    complete.append(has_figures(sheet.bath, "bath", message("the source's bath"), report))
    if sheet.resolution is None:
        need(report, "resolution", message("the resolution of the display"))
    points = report.figures["points"] = [_verify_point(sheet, index, report) for index in range(len(NOMINALS))]
    if emissivities := [point["emissivity"] for point in points if "emissivity" in point]:
        _check_emissivity(min(emissivities), report)
    if all(complete) and sheet.resolution and all("error" in point and "emissivity" in point for point in points):
        _evaluate_uncertainty(sheet, report)
    else:
        _warn_of_large_errors(points, report)


def emissivity(t_radiation: float, t_true: float) -> float:
    """§7.2.1.2 e. The formula takes no account of room radiation reflected from the cavity."""
    T_bx, T_th = t_radiation + KELVIN, t_true + KELVIN
    return math.exp(C2 * (T_bx - T_th) / (WAVELENGTH * T_bx * T_th))


def _verify_point(sheet: Worksheet, index: int, report: Report[BlackbodyFigures]) -> BlackbodyPoint:
    nominal, field = NOMINALS[index], f"points.{index}"
    point = sheet.points[index] if index < len(sheet.points) else Point()
    place = message("Point %(t)s °C", t=nominal)
    figures: BlackbodyPoint = {"nominal": nominal, "accredited": accredited(nominal, sheet.scope), "series": {}}
    if not (point.reference or point.readings or point.radiation):
        report.missing("readings", f"{field}.reference", message("%(place)s: no readings yet.", place=place))
        return figures
    names = {
        "reference": message("%(place)s, reference", place=place),
        "readings": message("%(place)s, source", place=place),
        "radiation": message("%(place)s, radiation", place=place),
    }
    curves = sheet.reference.characteristics if sheet.reference else []
    reference = examine_reference(point.reference, curves, names["reference"], f"{field}.reference", report)
    readings = examine(point.readings, names["readings"], f"{field}.readings", report)
    radiation = examine(point.radiation, names["radiation"], f"{field}.radiation", report)
    figures["series"] = figures_of(reference=reference, readings=readings, radiation=radiation)
    for key, series in figures["series"].items():
        check_count(report, f"{field}.{key}", names[key], series["n"], FEWEST_READINGS[key], "§7.2.1.1")
    if not reference:
        return figures
    figures["reference"] = true = reference.mean + point.reference_correction
    low, high = nominal - NOMINAL_TOLERANCE, nominal + NOMINAL_TOLERANCE
    check_condition(report, "point-plan", f"{field}.reference", names["reference"], true, "°C", "§7.2.1.1", low, high)
    if readings:
        figures["reading"] = readings.mean
        figures["error"] = readings.mean - true
    if radiation:
        figures["radiation"] = radiation.mean + point.radiation_correction
        figures["emissivity"] = emissivity(figures["radiation"], true)
        if above(figures["emissivity"], 1):
            text = message("%(place)s: ε exceeds 1, as the radiation reads above the reference.", place=place)
            report.warning("emissivity-above-one", f"{field}.radiation", text)
    return figures


def _check_emissivity(smallest: float, report: Report[BlackbodyFigures]) -> None:
    report.figures["emissivity"] = smallest
    if not report.within(message("emissivity ε"), smallest, "", low=LEAST_EMISSIVITY):
        index = next(i for i, point in enumerate(report.figures["points"]) if point.get("emissivity") == smallest)
        text = message(
            "§7.2.1.2: at %(t)s °C the emissivity of %(value)s is below 0.9995.",
            t=NOMINALS[index],
            value=brief(smallest, 7),
        )
        report.failure("emissivity", f"points.{index}.radiation", text)


def _warn_of_large_errors(points: list[BlackbodyPoint], report: Report[BlackbodyFigures]) -> None:
    """The verdict waits for U, but the technician should not measure on unaware."""
    for index, point in enumerate(points):
        if above(abs(point.get("error", 0.0)), ERROR_LIMIT):
            text = message(
                "§7.2.3: at %(t)s °C the error of %(error)s °C is beyond 0.05 °C even without U.",
                t=point["nominal"],
                error=beyond(point["error"], ERROR_LIMIT),
            )
            report.warning("error-limit", f"points.{index}.readings", text)


def _means(points: list[BlackbodyPoint], key: str) -> list[tuple[float, int]]:
    """The (u, n) of one series at each point. §8 averages the points' variances, so each u is over √(points)."""
    means = []
    for point in points:
        series = point["series"][key]
        means.append((series["s"] / math.sqrt(series["n"] * len(points)), series["n"]))
    return means


def _both(first: str, second: str) -> str:
    return "; ".join(source for source in (first, second) if source)


def _budget_terms(sheet: Worksheet, points: list[BlackbodyPoint]) -> list[Term]:
    """The rows of §8, from a worksheet that has all their figures."""
    reference, radiation, indicator, bath = sheet.reference, sheet.radiation_thermometer, sheet.indicator, sheet.bath
    assert reference and radiation and indicator and bath and sheet.resolution
    of_standards = _means(points, "reference") + _means(points, "radiation")
    largest_gap = max(abs(point["radiation"] - point["reference"]) for point in points)
    return [
        scatter("u_A1", translatable("Scatter of the standards' readings"), of_standards),
        scatter("u_A2", translatable("Scatter of the source's readings"), _means(points, "readings")),
        term(
            "u_B1",
            translatable("Standard thermometers"),
            math.hypot(reference.u, radiation.u),
            source=_both(reference.source, radiation.source),
        ),
        rectangular(
            "u_B2",
            translatable("Drift of the standard thermometers"),
            reference.drift or 0.0,
            radiation.drift or 0.0,
            source=_both(reference.drift_source, radiation.drift_source),
        ),
        term("u_B3", translatable("Temperature indicator"), indicator.u, source=indicator.source),
        rectangular(
            "u_B4", translatable("Drift of the indicator"), indicator.drift or 0, source=indicator.drift_source
        ),
        rectangular(
            "u_B5", translatable("Stability and uniformity of the bath"), *bath.half_widths(), source=bath.source
        ),
        rectangular("u_B6", translatable("Radiation temperature against true temperature"), largest_gap / 2),
        rectangular("u_B7", translatable("Resolution"), sheet.resolution / 2),
    ]


def _evaluate_uncertainty(sheet: Worksheet, report: Report[BlackbodyFigures]) -> None:
    """§8, then the limit of §7.2.3."""
    points = report.figures["points"]
    whole_range = message("Whole range")
    found = budget(whole_range, "K", _budget_terms(sheet, points))
    report.budgets.append(found)
    cmc = max(cmc_at(nominal, sheet.scope) or 0.0 for nominal in NOMINALS)
    U = not_below_cmc(found["U"], cmc, whole_range, "points", report)
    warn_of_a_short_budget(sheet, found["u"], U, report)
    errors = [abs(point["error"]) for point in points]
    worst = errors.index(max(errors))
    total = errors[worst] + U
    for point in points:
        point["reported"] = {
            "reference": reported_value(point["reference"], U, cmc),
            "reading": reported_value(point["reading"], U, cmc),
            "radiation": reported_value(point["radiation"], U, cmc),
            "error": reported_value(point["error"], U, cmc),
            "emissivity": fixed(point["emissivity"], EMISSIVITY_DECIMALS),
        }
    report.figures["components"] = components(found["terms"])
    report.figures["U"] = U
    report.figures["total_error"] = total
    report.figures["reported"] = {
        "U": stated(U, cmc),
        "total_error": reported_value(total, U, cmc),
        "emissivity": fixed(report.figures["emissivity"], EMISSIVITY_DECIMALS),
    }
    if not report.within(message("largest error plus U"), total, "°C", high=ERROR_LIMIT):
        text = message(
            "§7.2.3: at %(t)s °C the error plus U is %(total)s °C, above 0.05 °C.",
            t=NOMINALS[worst],
            total=beyond(total, ERROR_LIMIT),
        )
        report.failure("error-limit", f"points.{worst}.readings", text)
