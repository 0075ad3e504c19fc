"""The checks of §5 to §8. Each becomes figures for the certificate, findings, and terms of the points' budgets."""

from metrology.budget import rectangular
from metrology.limits import above
from metrology.messages import Message, message, translatable
from metrology.methods import Definition
from metrology.procedures.common import check_condition, has_figures, need
from metrology.procedures.dkd_r_5_1.ageing import (
    AGEING_HOURS,
    AGEING_MARGIN,
    AGEING_SHARE,
    MOST_AGEING_RUNS,
    check_ageing,
)
from metrology.procedures.dkd_r_5_1.corrections import (
    lead_correction,
    leads_in_series,
    rise_per_square_milliampere,
    self_heating_at,
    slope_near,
)
from metrology.procedures.dkd_r_5_1.points import MeasuredPoint
from metrology.procedures.dkd_r_5_1.worksheet import Insulation, Worksheet
from metrology.procedures.insulation import judge_bound
from metrology.report import Report
from metrology.results.dkd_r_5_1 import BathLogCheck, DifferenceCheck, DkdFigures, InsulationCheck
from metrology.schema import Bath
from metrology.sensors import SENSORS

__all__ = ["AGEING_HOURS", "AGEING_MARGIN", "AGEING_SHARE", "MOST_AGEING_RUNS", "apply_checks", "check_on_receipt"]

SENSORS_SERVED = ("resistance", "thermistor")  # §1 and §3
ONLY_FOR_RESISTANCE = translatable(
    "DKD-R 5-1 is for resistance sensors. Its budget lacks the terms of other kinds, "
    "such as a thermocouple's cold junction and inhomogeneity."
)
WRONG_SENSOR = "sensor-kind"
LOG_MINUTES = 20.0  # §7
IMMERSION_SHARE = 0.1  # of the target uncertainty, §8.2
COPPER_PER_KELVIN = 0.0039  # §8.4.1
ROOM_INSULATION = 100e6  # Ω, IEC 60751
HOT_INSULATION = ((250, 20e6), (450, 2e6), (650, 0.5e6), (float("inf"), 0.2e6))  # up to °C: Ω, IEC 60751

# Each row's figure, its name, and the figure of a log that may replace it. A log compares borings, not depths.
BATH_TERMS = (
    ("uniformity", translatable("Bath uniformity"), "uniformity"),
    ("stability", translatable("Bath stability"), "stability"),
)
BLOCK_TERMS = (
    ("axial", translatable("Axial uniformity of the block"), ""),
    ("radial", translatable("Radial uniformity of the block"), "uniformity"),
    ("loading", translatable("Loading of the block"), ""),
    ("stability", translatable("Stability of the block"), "stability"),
)

Points = list[MeasuredPoint]


def _judge_insulation(
    test: Insulation, required: float, field: str, name: Message, clause: str, report: Report[DkdFigures]
) -> InsulationCheck:
    """Return the test's figures. One that does not show the requirement to be met is a deviation."""
    figures: InsulationCheck = {"measured": test.measured, "required": required}
    if not test.is_lower_bound:
        check_condition(report, "insulation", field, name, test.measured / 1e6, "MΩ", clause, low=required / 1e6)
        return figures
    if undecided := judge_bound(report, name, test.measured, required, clause):
        report.deviation("insulation", field, undecided)
    figures["is_lower_bound"] = True
    return figures


def _check_the_sensor(sheet: Worksheet, report: Report[DkdFigures]) -> None:
    """A sensor that the method does not serve leaves the budget incomplete. No justification can mend that."""
    if sheet.sensor_kind is None:
        return
    method: Definition | None = getattr(sheet, "method", None)  # only an own method's worksheet has one
    if method is None and sheet.sensor_kind not in SENSORS_SERVED:
        report.missing(WRONG_SENSOR, "sensor_kind", message(ONLY_FOR_RESISTANCE))
    elif method is not None and sheet.sensor_kind not in method.sensors:
        text = message(
            "%(method)s does not serve this kind of sensor: %(sensor)s.",
            method=method.designation,
            sensor=message(SENSORS[sheet.sensor_kind]),
        )
        report.missing(WRONG_SENSOR, "sensor_kind", text)


def check_on_receipt(sheet: Worksheet, report: Report[DkdFigures], points: Points | None = None) -> None:
    """§5 and §6, which come before any point is measured."""
    _check_the_sensor(sheet, report)
    if sheet.insulation:
        required = ROOM_INSULATION if sheet.insulation.required is None else sheet.insulation.required
        name = message("insulation resistance")
        figures = _judge_insulation(sheet.insulation, required, "insulation", name, "§5", report)
        report.figures["checks"]["insulation"] = figures
    if sheet.ageing:
        check_ageing(sheet, sheet.ageing, points or [], report)


def _add_kelvins(points: Points, name: str, half_width: float, clause: str, correction: float = 0.0) -> None:
    for point in points:
        c = abs(point.slope)
        point.indication.add(rectangular("", name, half_width * c, source=clause, estimate=correction * c))


def _add_ohms(sheet: Worksheet, points: Points, name: str, half_width: float, clause: str, offset: float = 0) -> None:
    for point in points if sheet.unit == "Ω" else ():
        point.indication.add(rectangular("", name, half_width, source=clause, estimate=offset))


def _add_bath_terms(point: MeasuredPoint, bath: Bath, logged: BathLogCheck | None) -> None:
    recorded = bath.figures()
    in_log = {"stability": logged["stability"], "uniformity": logged["uniformity"]} if logged else {}
    is_a_block = "uniformity" not in recorded
    for key, name, key_in_log in BLOCK_TERMS if is_a_block else BATH_TERMS:
        width, source = recorded[key] or 0.0, bath.source
        if key_in_log in in_log and in_log[key_in_log] > width:
            width, source = in_log[key_in_log], "§7"
        # A gradient stays where it is from point to point; the fluctuation in time is new at each.
        point.reference.add(rectangular("", name, width, source=source), shared=key != "stability")


def _bath(sheet: Worksheet, points: Points, report: Report[DkdFigures]) -> None:
    """§7. Where a log was taken, the worse of its figure and the bath's record counts."""
    logged: BathLogCheck | None = None
    if log := sheet.bath_log:
        logged = {
            "minutes": log.minutes,
            "stability": max(max(values) - min(values) for values in log.thermometers) / 2,
            "uniformity": max(max(instant) - min(instant) for instant in zip(*log.thermometers, strict=False)),
        }
        report.figures["checks"]["bath_log"] = logged
        if not above(log.minutes, LOG_MINUTES):
            text = message("§7: the bath's log covers %(minutes)s min; it must cover over 20.", minutes=log.minutes)
            report.deviation("bath-log", "bath_log.minutes", text)
    for point in points:
        bath = point.given.bath
        if point.given.fixed_point or not (bath or logged):
            continue
        if not logged:
            has_figures(bath, f"{point.path}.bath", message("the bath"), report)
        _add_bath_terms(point, bath or Bath(), logged)


def _immersion(sheet: Worksheet, points: Points, report: Report[DkdFigures]) -> None:
    if not (test := sheet.immersion):
        return
    change = abs(test.reduced - test.full) / slope_near(points, test.full)
    _add_kelvins(points, translatable("Heat conduction along the stem"), change, "§8.2")
    if sheet.target_uncertainty:
        name, limit = message("change at 90 % immersion"), IMMERSION_SHARE * sheet.target_uncertainty
        check_condition(report, "immersion", "immersion", name, change, "K", "§8.2", high=limit)
    else:
        need(report, "target_uncertainty", message("the target uncertainty"))
    report.figures["checks"]["immersion"] = {"depth": test.depth, "change": change}


def _connection(sheet: Worksheet, points: Points, report: Report[DkdFigures]) -> None:
    """Two wires: the leads stay in the result. Three: they are taken out by calculation. Four: they don't count."""
    if not (connection := sheet.connection):
        return
    if connection.wires != 4:
        if connection.loop_resistance is None:
            need(report, "connection.loop_resistance", message("the loop resistance of the leads"))
        if connection.wires == 2 and connection.lead_temperature is None:
            need(report, "connection.lead_temperature", message("the temperature of the leads"))
        width = leads_in_series(connection) * COPPER_PER_KELVIN * connection.lead_temperature_variation
        offset = lead_correction(sheet)
        _add_ohms(sheet, points, translatable("Lead resistance"), width, f"§8.4.{connection.wires - 1}", offset)
    report.figures["checks"]["connection"] = {
        "wires": connection.wires,
        "loop_resistance": connection.loop_resistance,
        "leads_in_reading": connection.leads_in_reading,
        "lead_temperature": connection.lead_temperature,
        "lead_temperature_variation": connection.lead_temperature_variation,
    }


def _thermal_emf(sheet: Worksheet, points: Points, report: Report[DkdFigures]) -> None:
    if not (test := sheet.thermal_emf):
        return
    ohms = (test.forward - test.reverse) / 2
    _add_ohms(sheet, points, translatable("Thermal EMF"), ohms, "§8.4.4")
    report.figures["checks"]["thermal_emf"] = {
        "ohms": ohms,
        "microvolts": ohms * test.current * 1000,
        "current": test.current,
    }


def _self_heating(sheet: Worksheet, points: Points, report: Report[DkdFigures]) -> None:
    """§8.4.5. Heat leaves differently in each bath, so a correction keeps half as doubt."""
    if not (test := sheet.self_heating):
        return
    current = sheet.current or test.current_1
    kelvins = self_heating_at(test.value_1, sheet, points)
    for point in points:
        effect = self_heating_at(point.indication.as_read, sheet, points)
        width, correction = (effect / 2, -effect) if test.extrapolate else (effect, 0.0)
        _add_kelvins([point], translatable("Self-heating"), width, "§8.4.5", correction)
    if kelvins * points[0].slope < 0:
        text = message("§8.4.5: the sensor seems cooler at the higher current. Are the two values swapped?")
        report.warning("currents-swapped", "self_heating", text)
    report.figures["checks"]["self_heating"] = {
        "current": current,
        "kelvins": abs(kelvins),
        "at_zero_current": test.value_1 - rise_per_square_milliampere(test) * test.current_1**2,
        "extrapolated": test.extrapolate,
    }


def _hot_insulation(sheet: Worksheet, points: Points, report: Report[DkdFigures]) -> None:
    """§8.4.6. The insulation lies in parallel with the sensor, and can lower its resistance by R²/R_iso."""
    if not (test := sheet.hot_insulation):
        return
    hottest = max(point.reference.value if point.given.nominal is None else point.given.nominal for point in points)
    required = test.required
    if required is None:
        required = next(ohms for up_to, ohms in HOT_INSULATION if round(hottest) <= up_to)
    name = message("insulation resistance at the highest temperature")
    figures = _judge_insulation(test, required, "hot_insulation", name, "§8.4.6", report)
    for point in points:
        # A lower bound gives the most that can leak.
        shunted = point.indication.value**2 / test.measured
        _add_ohms(sheet, [point], translatable("Leakage through the insulation"), shunted, "§8.4.6")
    figures["temperature"] = hottest
    report.figures["checks"]["hot_insulation"] = figures


def _half_the_difference(points: Points, first: float, second: float, name: str, clause: str) -> DifferenceCheck:
    kelvins = abs(first - second) / slope_near(points, first)
    _add_kelvins(points, name, kelvins / 2, clause)
    return {"difference": abs(first - second), "kelvins": kelvins}


def apply_checks(sheet: Worksheet, points: Points, report: Report[DkdFigures]) -> None:
    """§7 and §8, on points whose sensitivity is known."""
    if not points:
        return
    for check in (_bath, _immersion, _connection, _thermal_emf, _self_heating, _hot_insulation):
        check(sheet, points, report)
    checks = report.figures["checks"]
    if sheet.asymmetry:
        forward, reverse = sheet.asymmetry.forward, sheet.asymmetry.reverse
        checks["asymmetry"] = _half_the_difference(points, forward, reverse, translatable("Asymmetry"), "§8.4.7")
    if sheet.hysteresis:
        rising, falling = sheet.hysteresis.rising, sheet.hysteresis.falling
        checks["hysteresis"] = _half_the_difference(points, rising, falling, translatable("Hysteresis"), "§8.4.8")
