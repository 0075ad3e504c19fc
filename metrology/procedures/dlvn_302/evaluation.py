"""§7 of ĐLVN 302, in its order: inspection, insulation, stability, the fixed points, the coefficients."""

import math
from statistics import median

from metrology import its90
from metrology.its90 import FIXED_POINTS
from metrology.limits import above
from metrology.messages import brief, message
from metrology.procedures.common import check_condition, check_confirmations, check_environment, inspection_passes, need
from metrology.procedures.dlvn_302.measurement import Measurement, measure
from metrology.procedures.dlvn_302.uncertainty import check_standards, evaluate_uncertainty
from metrology.procedures.dlvn_302.worksheet import (
    CONFIRMATIONS,
    SEQUENCE,
    SOLVED_FROM,
    SPANS,
    Anneal,
    Insulation,
    Worksheet,
    points_for,
)
from metrology.procedures.insulation import judge_bound
from metrology.report import Report
from metrology.results.dlvn_302 import SprtAnneal, SprtFigures, SprtSubrange, SprtTableRow

ROOM_TEMPERATURE, ROOM_HUMIDITY = (18.0, 28.0), (0.0, 70.0)  # §5
NOMINAL_RESISTANCES = (25, 25.5, 100)  # §2.1
STABILITY_LIMIT_25, STABILITY_LIMIT_100 = 0.0005, 0.005  # K, §7.2.2
MOST_ANNEALS = 3
ANNEAL_TEMPERATURE, ANNEAL_HOURS = (440.0, 460.0), (3.5, 5.0)  # §7.2.2: 450 °C, for about 4 hours
READING_INTERVAL = 10.0  # s, §7.3.2
LEAST_W_GALLIUM, MOST_W_MERCURY = 1.11807, 0.844235  # §7.3.3
GALLIUM_RESIDUAL_WARNING = 0.001  # K
SLOPE_DISAGREEMENT = 1.5e-4  # of (W - 1)/(W_r - 1): 6 mK at mercury
TPW_SLOPE = its90.reference(FIXED_POINTS["TPW"])[1]


def evaluate(sheet: Worksheet, report: Report[SprtFigures]) -> None:
    report.figures.update({"series": {}, "points": {}, "subranges": {}})
    check_environment(sheet.environment, report, ROOM_TEMPERATURE, ROOM_HUMIDITY, "§5")
    if not inspection_passes(sheet, report, "§7.1") or not _insulation_passes(sheet.insulation, report):
        return
    _check_conduct(sheet, report)
    anneal = _check_stability(sheet, report)
    if report.stopped:
        check_standards(sheet, ["TPW"], report)
        return
    points = points_for(sheet.subranges)
    standards_complete = check_standards(sheet, [*points, "TPW"], report)
    tpw = None  # in the end, the last TPW that the sub-ranges need
    pairs = {}
    for point in points:
        name, tpw_name = SEQUENCE[point]
        at_point = measure(sheet, sheet.series.get(name), point, name, f"series.{name}", report)
        tpw = measure(sheet, sheet.series.get(tpw_name), "TPW", tpw_name, f"series.{tpw_name}", report)
        if at_point and tpw:
            pairs[point] = (at_point, tpw)
    _ask_ohms_or_ratios(sheet, report)
    for point, (at_point, at_tpw) in pairs.items():
        report.figures["points"][point] = {"t": FIXED_POINTS[point], "R": at_point.R, "W": at_point.R / at_tpw.R}
    # An exact fit hides a bad plateau, so the points are compared with each other.
    _warn_of_spread_tpws(sheet, anneal and anneal[1], pairs, report)
    _warn_of_an_odd_point(report)
    if not _purity_passes(points, report):
        return
    for subrange in sorted(set(sheet.subranges)):
        if all(point in pairs for point in points_for([subrange])):
            _solve_subrange(subrange, pairs, tpw.R if tpw else None, report)
    if tpw is None:
        return
    report.figures.update({"R_TPW": tpw.R, "R_TPW_1mA": tpw.R1})
    report.figures["points"]["TPW"] = {"t": FIXED_POINTS["TPW"], "R": tpw.R, "W": 1.0}
    if anneal and standards_complete and len(pairs) == len(points):
        at_points = {point: pair[0] for point, pair in pairs.items()} | {"TPW": tpw}
        evaluate_uncertainty(sheet, at_points, anneal[0].R, report)


def _insulation_passes(insulation: Insulation | None, report: Report[SprtFigures]) -> bool:
    name = message("insulation resistance")
    if insulation is None or insulation.measured is None:
        need(report, "insulation.measured", name)
    elif insulation.required is None:
        need(report, "insulation.required", message("the maker's least insulation resistance"))
    elif insulation.is_lower_bound:
        if undecided := judge_bound(report, name, insulation.measured, insulation.required, "§7.2.1"):
            report.missing("insulation", "insulation.measured", undecided)
    elif not report.within(name, insulation.measured / 1e6, "MΩ", low=insulation.required / 1e6):
        text = message(
            "§7.2.1: the insulation resistance of %(measured)s MΩ is below the maker's %(required)s MΩ.",
            measured=insulation.measured / 1e6,
            required=insulation.required / 1e6,
        )
        report.failure("insulation", "insulation.measured", text, stop=True)
    return not report.stopped


def _check_conduct(sheet: Worksheet, report: Report[SprtFigures]) -> None:
    if sheet.nominal_resistance is None:
        need(report, "nominal_resistance", message("the nominal resistance"))
    elif sheet.nominal_resistance not in NOMINAL_RESISTANCES:
        text = message("§2.1: the procedure covers 25 Ω and 100 Ω, not %(ohms)s Ω.", ohms=sheet.nominal_resistance)
        report.deviation("scope", "nominal_resistance", text)
    if not sheet.subranges:
        need(report, "subranges", message("the sub-range"))
    name, interval = message("time between readings"), sheet.reading_interval
    check_condition(report, "reading-interval", "reading_interval", name, interval, "s", "§7.3.2", READING_INTERVAL)
    check_confirmations(sheet.confirmations, CONFIRMATIONS, report)


def _ask_ohms_or_ratios(sheet: Worksheet, report: Report[SprtFigures]) -> None:
    """Readings are taken for ohms unless the worksheet says otherwise, but only while they look like ohms."""
    if "readings_in" not in sheet.model_fields_set and any(f["code"] == "implausible" for f in report.findings):
        need(report, "readings_in", message("whether the readings are ohms or ratios"))


def _stability_limit(sheet: Worksheet, R_TPW: float) -> float:
    return STABILITY_LIMIT_25 if (sheet.nominal_resistance or R_TPW) < 50 else STABILITY_LIMIT_100


def _measure_anneal(
    sheet: Worksheet, attempt: Anneal, index: int, report: Report[SprtFigures]
) -> tuple[Measurement, Measurement] | None:
    """The TPW before and after one anneal, once both are measured."""
    field, number = f"anneals.{index}", index + 1
    name, t = message("temperature of anneal %(number)s", number=number), attempt.temperature
    check_condition(report, "anneal", f"{field}.temperature", name, t, "°C", "§7.2.2", *ANNEAL_TEMPERATURE)
    name = message("duration of anneal %(number)s", number=number)
    check_condition(report, "anneal", f"{field}.hours", name, attempt.hours, "h", "§7.2.2", *ANNEAL_HOURS)
    place = message("TPW before anneal %(number)s", number=number)
    before = measure(sheet, attempt.before, "TPW", place, f"{field}.before", report)
    place = message("TPW after anneal %(number)s", number=number)
    after = measure(sheet, attempt.after, "TPW", place, f"{field}.after", report)
    return (before, after) if before and after else None


def _check_stability(sheet: Worksheet, report: Report[SprtFigures]) -> tuple[Measurement, Measurement] | None:
    """TPW0 and TPW1, which are the last attempt's (§7.2.2)."""
    if not sheet.anneals:
        need(report, "anneals.0", message("the stability test"))
        return None
    attempts: list[SprtAnneal] = []
    report.figures["anneals"] = attempts
    for index, attempt in enumerate(sheet.anneals):
        pair = _measure_anneal(sheet, attempt, index, report)
        if pair is None:
            attempts.append({"stability": None})
            continue
        before, after = pair
        stability = (before.R - after.R) / (before.R * TPW_SLOPE)
        limit = _stability_limit(sheet, before.R)
        attempts.append({"stability": stability})
        if len(attempts) == MOST_ANNEALS and above(abs(stability), limit):
            break  # the procedure ended here; a further anneal can't undo that
    field = f"anneals.{len(attempts) - 1}"
    if len(attempts) > MOST_ANNEALS:
        report.deviation("anneal", field, message("§7.2.2: the procedure allows three anneals at most."))
    if pair is None:
        return None
    report.figures.update({"stability": stability, "stability_limit": limit})
    if not report.within(message("change on annealing"), abs(stability), "K", high=limit):
        change, most = brief(abs(stability) * 1000), limit * 1000
        if len(attempts) < MOST_ANNEALS:
            text = message(
                "§7.2.2: annealing changed the TPW by %(change)s mK, over the limit of %(limit)s mK. Anneal again.",
                change=change,
                limit=most,
            )
            report.missing("stability", f"anneals.{len(attempts)}", text)
        else:
            text = message(
                "§7.2.2: after three anneals the TPW still changes by %(change)s mK, over the limit of %(limit)s mK.",
                change=change,
                limit=most,
            )
            report.failure("stability", f"{field}.after", text, stop=True)
    return pair


def _purity_passes(points: list[str], report: Report[SprtFigures]) -> bool:
    """§7.3.3: either condition is enough, so the verdict waits for each that the sub-ranges measure."""
    W = {point: figures["W"] for point, figures in report.figures["points"].items()}
    met = []
    if "Ga" in W:
        met.append(report.within(message("W at gallium"), W["Ga"], "", low=LEAST_W_GALLIUM))
    if "Hg" in W:
        met.append(report.within(message("W at mercury"), W["Hg"], "", high=MOST_W_MERCURY))
    if not met or any(met) or any(point in points and point not in W for point in ("Ga", "Hg")):
        return True
    text = message("§7.3.3: the platinum is not pure enough. W(Ga) = %(W)s is below 1.11807.", W=brief(W["Ga"], 8))
    if "Hg" in W:
        text = message("%(gallium)s W(Hg) = %(W)s is above 0.844235.", gallium=text, W=brief(W["Hg"], 8))
    report.failure("purity", "series.MPGa", text, stop=True)
    return False


def _solve_subrange(
    subrange: int, pairs: dict[str, tuple[Measurement, Measurement]], R_TPW: float | None, report: Report[SprtFigures]
) -> None:
    """Eqs. (2) and (6), at zero current and at the 1 mA that customers measure with. The table waits for R_TPW."""
    first, second = SOLVED_FROM[subrange]
    W = {point: at_point.R / at_tpw.R for point, (at_point, at_tpw) in pairs.items()}
    W_1mA = {point: at_point.R1 / at_tpw.R1 for point, (at_point, at_tpw) in pairs.items()}
    t1, t2 = FIXED_POINTS[first], FIXED_POINTS[second]
    a, b = its90.solve_deviation((t1, W[first]), (t2, W[second]))
    a_1mA, b_1mA = its90.solve_deviation((t1, W_1mA[first]), (t2, W_1mA[second]))
    low, high = SPANS[subrange]
    table: list[SprtTableRow] = []
    if R_TPW is not None:
        for t in range(math.ceil(low), math.floor(high) + 1):
            W_t, slope = its90.ratio(t, (a, b))
            table.append({"t": t, "R": R_TPW * W_t, "W": W_t, "dR_dt": R_TPW * slope, "dW_dt": slope})
    figures: SprtSubrange = {"a": a, "b": b, "a_1mA": a_1mA, "b_1mA": b_1mA, "low": low, "high": high, "table": table}
    report.figures["subranges"][str(subrange)] = figures
    if "Ga" not in SOLVED_FROM[subrange]:
        W_r, slope = its90.reference(FIXED_POINTS["Ga"])
        figures["gallium_residual"] = residual = (W["Ga"] - its90.deviation(W["Ga"], (a, b))[0] - W_r) / slope
        if above(abs(residual), GALLIUM_RESIDUAL_WARNING):
            text = message(
                "Gallium lies %(residual)s mK off the curve through tin and zinc. Look at these three plateaus.",
                residual=brief(residual * 1000, 3),
            )
            report.warning("gallium-residual", "series.MPGa", text)


def _warn_of_spread_tpws(
    sheet: Worksheet,
    tpw1: Measurement | None,
    pairs: dict[str, tuple[Measurement, Measurement]],
    report: Report[SprtFigures],
) -> None:
    if not pairs:
        return
    tpws = [at_tpw.R for _, at_tpw in pairs.values()]
    if tpw1:
        tpws.append(tpw1.R)
    spread = (max(tpws) - min(tpws)) / (tpws[0] * TPW_SLOPE)
    if above(spread, _stability_limit(sheet, tpws[0])):
        text = message(
            "The TPW values after annealing spread over %(spread)s mK, more than the stability limit.",
            spread=brief(spread * 1000, 3),
        )
        furthest = max(pairs, key=lambda point: abs(pairs[point][1].R - median(tpws)))
        report.warning("tpw-spread", f"series.{SEQUENCE[furthest][1]}", text)


def _warn_of_an_odd_point(report: Report[SprtFigures]) -> None:
    """An SPRT's (W − 1)/(W_r − 1) is nearly the same at every fixed point."""
    slopes = {
        point: (figures["W"] - 1) / (its90.reference(figures["t"])[0] - 1)
        for point, figures in report.figures["points"].items()
    }
    if len(slopes) < 2 or max(slopes.values()) - min(slopes.values()) <= SLOPE_DISAGREEMENT:
        return
    # Two points alone can't outvote each other; the one further from pure platinum is the suspect.
    usual = median(slopes.values()) if len(slopes) > 2 else 1.0
    point = max(slopes, key=lambda name: abs(slopes[name] - usual))
    text = message(
        "%(place)s: (W − 1)/(Wr − 1) is %(found)s, against %(others)s at the other points. Look at the plateaus.",
        place=SEQUENCE[point][0],
        found=brief(slopes[point], 6),
        others=brief(median(slope for name, slope in slopes.items() if name != point), 6),
    )
    report.warning("inconsistent-point", f"series.{SEQUENCE[point][0]}", text)
