"""DKD-R 5-1 from receipt to result: checks, each point's budget, the curve and the statement of conformity."""

from metrology import conformity, monte_carlo
from metrology.budget import COVERAGE_FACTOR, LEAST_COVERAGE, Term, budget, student_coverage, student_factor
from metrology.curves.characteristic import OutOfRangeError
from metrology.limits import above, inside
from metrology.messages import beyond, brief, message
from metrology.procedures.common import (
    check_confirmations,
    check_curves,
    check_environment,
    check_point,
    cmc_of_point,
    inspection_passes,
    need,
    not_below_cmc,
    stated,
    warn_of_a_short_budget,
)
from metrology.procedures.dkd_r_5_1 import channels
from metrology.procedures.dkd_r_5_1.checks import apply_checks, check_on_receipt
from metrology.procedures.dkd_r_5_1.curve import fit_curve
from metrology.procedures.dkd_r_5_1.points import MeasuredPoint, as_left, measure_points
from metrology.procedures.dkd_r_5_1.worksheet import CONFIRMATIONS, Worksheet
from metrology.report import Report
from metrology.results import Budget
from metrology.results.dkd_r_5_1 import DkdFigures
from metrology.rounding import reported_value

AMPLE_DOF = 20  # from here up, k = 2 covers 94 % of Student's t
TRIALS_FOR_K = 200_000  # settles k to about 0.005, and is quick enough to run while typing
FAR_FROM_NOMINAL = 5.0  # K
FAR_PER_DEGREE = 0.02  # K more for each degree from 0 °C
MOST_MILLIWATTS = 2.0


def evaluate(sheet: Worksheet, report: Report[DkdFigures]) -> None:
    report.figures.update({"unit": sheet.unit, "points": [], "checks": {}})
    check_environment(sheet.environment, report, None, None, "§4")
    if not inspection_passes(sheet, report, "§5"):
        return
    check_on_receipt(sheet, report, _points_for_the_ice_point(sheet))
    if report.stopped:
        return
    if sheet.output is None:
        need(report, "output", message("the kind of output"))
        return
    check_confirmations(sheet.confirmations, CONFIRMATIONS, report)
    check_curves(sheet.reference_characteristics, "reference_characteristics", report)
    points = _with_sensitivity(sheet, measure_points(sheet, report), report)
    apply_checks(sheet, points, report)
    for point in points:
        _evaluate_point(sheet, point, report)
    final = as_left(points)
    if sheet.adjustment:
        report.figures["adjustment"] = sheet.adjustment
    if sheet.channels:
        channels.check_adjustment(sheet, report)
    elif sheet.points and all(point.before_adjustment for point in sheet.points):
        need(report, "points", message("the points after adjustment"))
    if sheet.curve and not sheet.channels:
        channels.add_curve(sheet, final, report)
    _warn_of_a_strong_current(sheet, points, report)
    if sheet.conformity and points:
        _state_conformity(sheet, points, report)
    if sheet.channels:
        channels.report_channels(sheet, points, report)
    if final:
        widest = max(final, key=lambda point: point.figures["U_kelvin"])
        # Rounding up to a CMC can lift a point above the one whose U was largest.
        largest = max((point.figures["reported"]["U_kelvin"] for point in final), key=float)
        report.figures.update({"U": widest.figures["U_kelvin"], "reported": {"U": largest}})
        warn_of_a_short_budget(sheet, widest.figures["u"] / abs(widest.slope), widest.figures["U_kelvin"], report)


def _points_for_the_ice_point(sheet: Worksheet) -> list[MeasuredPoint]:
    """The points, ahead of their turn, where the ice point needs their sensitivity to be brought to zero current."""
    if not (sheet.ageing and sheet.self_heating and sheet.self_heating.extrapolate):
        return []
    unheard: Report[DkdFigures] = Report(sheet.procedure)  # their findings come in their turn
    unheard.figures["points"] = []
    return _with_sensitivity(sheet, measure_points(sheet, unheard), unheard)


def _warn_of_a_strong_current(sheet: Worksheet, points: list[MeasuredPoint], report: Report[DkdFigures]) -> None:
    """Most often a Pt100's current that was left standing for a thermistor. It is printed on the certificate."""
    if sheet.unit == "Ω" and sheet.current and points:
        milliwatts = sheet.current**2 * max(point.indication.value for point in points) / 1000
        if milliwatts > MOST_MILLIWATTS:
            text = message(
                "%(current)s mA would heat this sensor with %(power)s mW. Is that the current it was measured with?",
                current=sheet.current,
                power=brief(milliwatts, 2),
            )
            report.warning("implausible", "current", text)


def _with_sensitivity(sheet: Worksheet, points: list[MeasuredPoint], report: Report[DkdFigures]) -> list[MeasuredPoint]:
    """Each point's own sensitivity, else the fitted curve's, else the nominal curve's or the span's."""
    for name in dict.fromkeys(point.given.channel for point in points):
        _find_sensitivities(sheet, channels.points_of(name, points), report)
    return [point for point in points if point.slope]


def _find_sensitivities(sheet: Worksheet, points: list[MeasuredPoint], report: Report[DkdFigures]) -> None:
    """Set the slopes of one channel's points."""
    fit = None
    if sheet.curve and not sheet.reads_temperature and any(point.given.sensitivity is None for point in points):
        fit = fit_curve(sheet, as_left(points))
    curve = fit.curve if fit else sheet.nominal_curve
    for point in points:
        point.figures["temperature"] = point.reference.value
        if sheet.reads_temperature:
            point.slope = 1.0
        elif point.given.sensitivity:
            point.slope = point.given.sensitivity
        elif curve:
            point.slope = curve.at(point.reference.value)[1]
        if not point.slope:
            need(report, f"{point.path}.sensitivity", message("%(place)s, the sensitivity", place=point.place))


def _budget_of(sheet: Worksheet, point: MeasuredPoint, report: Report[DkdFigures]) -> Budget:
    """Annex A: u = u(indication) ⊕ c·u(reference)."""
    c = abs(point.slope)
    of_reference: list[Term] = [
        {**row, "sensitivity": c * row["sensitivity"], "contribution": c * row["contribution"]}
        for row in point.reference.terms
    ]
    found = budget(point.place, "K" if sheet.reads_temperature else sheet.unit, of_reference + point.indication.terms)
    found["k"] = _coverage_factor(sheet, found, point, report)
    found["U"] = found["k"] * found["u"]
    found["reference_terms"] = len(of_reference)
    return found


def _evaluate_point(sheet: Worksheet, point: MeasuredPoint, report: Report[DkdFigures]) -> None:
    c, t, value = abs(point.slope), point.reference.value, point.value(sheet)
    found = _budget_of(sheet, point, report)
    report.budgets.append(found)
    in_scope = cmc_of_point(t, point.given.nominal, sheet.scope)
    cmc = max((known for known in (in_scope, point.given.cmc) if known is not None), default=None)
    floor = c * (cmc or 0.0)
    U = not_below_cmc(found["U"], floor, point.place, point.path, report, found["unit"])
    point.figures.update(
        {
            "u_temperature": point.reference.u,
            "indication": point.indication.value,
            "value": value,
            "sensitivity": point.slope,
            "u": found["u"],
            "dof": found["dof"],
            "k": found["k"],
            "U": U,
            "U_kelvin": U / c,
            "cmc": cmc,
            "accredited": None if sheet.scope is None else cmc is not None,
        }
    )
    point.figures["reported"] = {
        "value": reported_value(value, U, floor),
        "U": stated(U, floor),
        "U_kelvin": stated(U / c, cmc),
        "temperature": reported_value(t, U / c, cmc or 0.0),
    }
    if sheet.reads_temperature:
        point.figures["reported"]["indication"] = reported_value(point.indication.value, U, floor)
    _warn_of_odd_figures(sheet, point, report)
    _compare_with_nominal(sheet, point, report)


def _warn_of_odd_figures(sheet: Worksheet, point: MeasuredPoint, report: Report[DkdFigures]) -> None:
    U_kelvin, target = point.figures["U_kelvin"], sheet.target_uncertainty
    if not U_kelvin:
        text = message("%(place)s: U is zero. Add the budget's terms.", place=point.place)
        report.warning("implausible", point.path, text)
    if target and above(U_kelvin, target):
        text = message(
            "%(place)s: U = %(U)s K exceeds the target uncertainty of %(target)s K.",
            place=point.place,
            U=beyond(U_kelvin, target),
            target=target,
        )
        report.warning("target-uncertainty", "target_uncertainty", text)
    if sheet.unit == "Ω" and point.figures["value"] <= 0:
        text = message("%(place)s: a resistance can't be zero or less.", place=point.place)
        report.warning("implausible", f"{point.path}.indication", text)


def _coverage_factor(sheet: Worksheet, found: Budget, point: MeasuredPoint, report: Report[DkdFigures]) -> float:
    """Footnote 1 of Annex A."""
    if sheet.coverage == "student":
        return round(student_factor(found["dof"]), 2)
    if sheet.coverage == "monte-carlo":
        return round(float(monte_carlo.check(found, TRIALS_FOR_K)["k"]), 2)
    dof = found["dof"]
    if dof and dof < AMPLE_DOF and (coverage := student_coverage(COVERAGE_FACTOR, dof)) < LEAST_COVERAGE:
        text = message(
            "%(place)s: with %(dof)s degrees of freedom, k = 2 covers only %(percent)s per cent. "
            "Take more readings, or take k from Student's t or Monte Carlo.",
            place=point.place,
            dof=brief(dof, 2),
            percent=brief(100 * coverage, 3),
        )
        report.warning("coverage", "coverage", text)
    return COVERAGE_FACTOR


def _compare_with_nominal(sheet: Worksheet, point: MeasuredPoint, report: Report[DkdFigures]) -> None:
    """The error in kelvin against the nominal curve, which also shows up readings under the wrong point."""
    t, value, nominal = point.figures["temperature"], point.figures["value"], sheet.nominal_curve
    place = point.place_in_plan or point.place
    check_point(t, point.given.nominal, FAR_FROM_NOMINAL, place, f"{point.path}.reference", report)
    if sheet.reads_temperature:
        error = -value
    elif nominal:
        try:
            error = nominal.temperature(value) - t
        except OutOfRangeError:
            error = (value - nominal.at(t)[0]) / nominal.at(t)[1]
    else:
        return
    point.figures["error"] = error
    point.figures["reported"]["error"] = reported_value(error, point.figures["U_kelvin"], point.figures["cmc"] or 0)
    if abs(error) > FAR_FROM_NOMINAL + FAR_PER_DEGREE * abs(t):
        text = message(
            "%(place)s: the thermometer is %(kelvin)s K off. Check the point, the unit and the decimal mark.",
            place=point.place,
            kelvin=brief(error, 3),
        )
        report.warning("implausible", f"{point.path}.indication", text)


def _state_conformity(sheet: Worksheet, points: list[MeasuredPoint], report: Report[DkdFigures]) -> None:
    """Out of tolerance is a statement on the certificate, not a failed calibration."""
    assert sheet.conformity
    requirement = sheet.conformity
    if any("error" not in point.figures for point in points):
        need(report, "sensor", message("the nominal curve or span to judge conformity against"))
        return
    if requirement.tolerance_class and sheet.sensor and sheet.sensor.material != "platinum":
        text = message("The classes of IEC 60751 are for platinum. State this sensor's tolerance instead.")
        report.missing("conformity", "conformity.tolerance_class", text)
        return
    for point in points:
        t, figures = point.figures["temperature"], point.figures
        figures["tolerance"] = requirement.tolerance_at(t)
        figures["conformity"] = requirement.decide(figures["error"], figures["U_kelvin"], t)
        name = requirement.tolerance_class
        if name and not inside(round(t), *conformity.CLASSES[name][2]):
            text = message("%(place)s lies outside the range of class %(name)s.", place=point.place, name=name)
            report.deviation("class-range", "conformity", text)
    if outcomes := [point.figures["conformity"] for point in as_left(points)]:
        report.figures["conformity"] = {
            "rule": requirement.rule,
            "tolerance_class": requirement.tolerance_class,
            "tolerance": requirement.tolerance,
            "tolerance_per_degree": requirement.tolerance_per_degree,
            "outcome": conformity.worst(outcomes),
        }
