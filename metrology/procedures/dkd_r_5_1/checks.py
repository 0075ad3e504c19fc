"""The checks of §5 to §8. Each becomes figures for the certificate, findings, and terms of the points' budgets."""

from metrology.budget import rectangular
from metrology.limits import above
from metrology.messages import brief, message, translatable
from metrology.procedures.common import check_condition, has_figures, need
from metrology.procedures.dkd_r_5_1.points import MeasuredPoint
from metrology.procedures.dkd_r_5_1.worksheet import Worksheet
from metrology.report import Report
from metrology.results.dkd_r_5_1 import BathLogCheck, DifferenceCheck, DkdFigures
from metrology.schema import Bath

AGEING_SHARE, MOST_AGEING_RUNS = 0.3, 2  # of the target uncertainty, §6
AGEING_HOURS, AGEING_MARGIN = (8.0, 12.0), 10.0  # h, and K above the highest point, §6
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


def check_on_receipt(sheet: Worksheet, report: Report[DkdFigures]) -> None:
    """§5 and §6, which come before any point is measured."""
    if sheet.insulation:
        required = ROOM_INSULATION if sheet.insulation.required is None else sheet.insulation.required
        name, measured = message("insulation resistance"), sheet.insulation.measured
        check_condition(report, "insulation", "insulation", name, measured / 1e6, "MΩ", "§5", low=required / 1e6)
        report.figures["checks"]["insulation"] = {"measured": measured, "required": required}
    if sheet.ageing:
        _ageing(sheet, report)


def _ageing(sheet: Worksheet, report: Report[DkdFigures]) -> None:
    assert sheet.ageing
    ageing, nominal = sheet.ageing, sheet.nominal_curve
    sensitivity = ageing.sensitivity or (1.0 if sheet.reads_temperature else nominal and nominal.at(0)[1])
    values = ageing.ice_point
    if not sheet.target_uncertainty:
        need(report, "target_uncertainty", message("the target uncertainty"))
    if not sensitivity:
        need(report, "ageing.sensitivity", message("the sensitivity at the ice point"))
    if len(values) < 2 and not (values and ageing.previous is not None):
        need(report, "ageing.ice_point", message("the ice point before and after ageing"))
        return
    if not sheet.target_uncertainty or not sensitivity:
        return
    limit, allowed = AGEING_SHARE * sheet.target_uncertainty, values[: MOST_AGEING_RUNS + 1]
    if values != allowed and above(abs((allowed[-1] - allowed[-2]) / sensitivity), limit):
        values = allowed  # the calibration ended there; a further run can't undo that
    runs = len(values) - 1
    change = (values[-1] - (values[-2] if runs else ageing.previous or 0.0)) / abs(sensitivity)
    stable = report.within(message("change of the ice point"), abs(change), "K", high=limit)
    report.figures["checks"]["ageing"] = {
        "before": values[0],
        "after": values[-1],
        "runs": runs,
        "change": change,
        "waived": stable and not runs,
    }
    if not stable and runs < MOST_AGEING_RUNS:
        text = message(
            "§6: the ice point moved by %(change)s K, over the limit of %(limit)s K. Age the sensor and measure again.",
            change=brief(abs(change)),
            limit=brief(limit),
        )
        report.missing("ageing", "ageing.ice_point", text)
    elif not stable:
        text = message(
            "§6: after the second ageing the ice point still moves by %(change)s K, over the limit of %(limit)s K.",
            change=brief(abs(change)),
            limit=brief(limit),
        )
        report.failure("ageing", "ageing.ice_point", text, stop=True)
    if runs > MOST_AGEING_RUNS:
        report.deviation("ageing-run", "ageing.ice_point", message("§6: the guideline allows two ageing runs at most."))
    name = message("duration of ageing")
    check_condition(report, "ageing-run", "ageing.hours", name, ageing.hours, "h", "§6", *AGEING_HOURS)
    if nominals := [point.nominal for point in sheet.points if point.nominal is not None]:
        least, most = max(nominals) + AGEING_MARGIN, ageing.highest_permitted
        least = least if most is None else min(least, most)
        name = message("temperature of ageing")
        check_condition(report, "ageing-run", "ageing.temperature", name, ageing.temperature, "°C", "§6", least, most)


def _slope_near(points: Points, value: float) -> float:
    """The sensitivity where a check was made: at the point whose indication is nearest."""
    return abs(min(points, key=lambda point: abs(point.indication.as_read - value)).slope)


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
    change = abs(test.reduced - test.full) / _slope_near(points, test.full)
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
    loop = connection.loop_resistance or 0.0
    if connection.wires != 4:
        if connection.loop_resistance is None:
            need(report, "connection.loop_resistance", message("the loop resistance of the leads"))
        if connection.wires == 2 and connection.lead_temperature is None:
            need(report, "connection.lead_temperature", message("the temperature of the leads"))
        in_series = loop if connection.wires == 2 else loop * connection.leads_in_reading / 2
        width = in_series * COPPER_PER_KELVIN * connection.lead_temperature_variation
        offset = 0.0 if connection.wires == 2 else -in_series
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
    """§8.4.5. The warming goes with I²·R. Heat leaves differently in each bath, so a correction keeps half as doubt."""
    if not (test := sheet.self_heating):
        return
    current = sheet.current or test.current_1
    per_square = (test.value_2 - test.value_1) / (test.current_2**2 - test.current_1**2)
    kelvins = per_square * current**2 / _slope_near(points, test.value_1)
    for point in points:
        power = point.indication.as_read / test.value_1 if sheet.unit == "Ω" else 1.0
        effect = kelvins * power
        width, correction = (effect / 2, -effect) if test.extrapolate else (effect, 0.0)
        _add_kelvins([point], translatable("Self-heating"), width, "§8.4.5", correction)
    if kelvins * points[0].slope < 0:
        text = message("§8.4.5: the sensor seems cooler at the higher current. Are the two values swapped?")
        report.warning("currents-swapped", "self_heating", text)
    report.figures["checks"]["self_heating"] = {
        "current": current,
        "kelvins": abs(kelvins),
        "at_zero_current": test.value_1 - per_square * test.current_1**2,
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
    check_condition(report, "insulation", "hot_insulation", name, test.measured / 1e6, "MΩ", "§8.4.6", required / 1e6)
    for point in points:
        shunted = point.indication.value**2 / test.measured
        _add_ohms(sheet, [point], translatable("Leakage through the insulation"), shunted, "§8.4.6")
    report.figures["checks"]["hot_insulation"] = {
        "measured": test.measured,
        "required": required,
        "temperature": hottest,
    }


def _half_the_difference(points: Points, first: float, second: float, name: str, clause: str) -> DifferenceCheck:
    kelvins = abs(first - second) / _slope_near(points, first)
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
