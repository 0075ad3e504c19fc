"""§6 of DKD-R 5-1: the ice point before and after ageing."""

from metrology.limits import above
from metrology.messages import brief, message
from metrology.procedures.common import check_condition, need
from metrology.procedures.dkd_r_5_1.corrections import lead_correction, self_heating_at
from metrology.procedures.dkd_r_5_1.points import MeasuredPoint
from metrology.procedures.dkd_r_5_1.worksheet import Ageing, Worksheet
from metrology.report import Report
from metrology.results.dkd_r_5_1 import DkdFigures

AGEING_SHARE, MOST_AGEING_RUNS = 0.3, 2  # of the target uncertainty
AGEING_HOURS, AGEING_MARGIN = (8.0, 12.0), 10.0  # h, and K above the highest point


def check_ageing(sheet: Worksheet, ageing: Ageing, points: list[MeasuredPoint], report: Report[DkdFigures]) -> None:
    """The `points` serve only to bring the ice point to zero current in the same way as themselves."""
    c, readings = _sensitivity(sheet, ageing), ageing.ice_point
    if not sheet.target_uncertainty:
        need(report, "target_uncertainty", message("the target uncertainty"))
    if not c:
        need(report, "ageing.sensitivity", message("the sensitivity at the ice point"))
    if len(readings) < (2 if ageing.previous is None else 1):
        need(report, "ageing.ice_point", message("the ice point before and after ageing"))
        return
    if not sheet.target_uncertainty or not c:
        return

    limit = AGEING_SHARE * sheet.target_uncertainty
    runs = len(readings) - 1
    if runs > MOST_AGEING_RUNS and above(abs(readings[MOST_AGEING_RUNS] - readings[MOST_AGEING_RUNS - 1]) / c, limit):
        runs = MOST_AGEING_RUNS  # the calibration ended there; a further run can't undo that
    correction = _correction(sheet, ageing, c, points)
    if runs:
        change = (readings[runs] - readings[runs - 1]) / c
    else:
        assert ageing.previous is not None
        today = readings[0] + correction if ageing.previous_corrected else readings[0]
        change = (today - ageing.previous) / c
    stable = report.within(message("change of the ice point"), abs(change), "K", high=limit)
    report.figures["checks"]["ageing"] = {
        "before": readings[0] + correction,
        "after": readings[runs] + correction,
        "runs": runs,
        "change": change,
        "waived": stable and not runs,
        "correction": correction,
        "before_as_read": readings[0],
    }
    if not stable:
        _report_instability(abs(change), limit, runs, report)
    _check_runs(sheet, ageing, runs, report)


def _sensitivity(sheet: Worksheet, ageing: Ageing) -> float | None:
    """The size of the output's change per kelvin at the ice point, if it is known."""
    if ageing.sensitivity:
        return abs(ageing.sensitivity)
    if sheet.reads_temperature:
        return 1.0
    return abs(sheet.nominal_curve.at(0)[1]) if sheet.nominal_curve else None


def _correction(sheet: Worksheet, ageing: Ageing, c: float, points: list[MeasuredPoint]) -> float:
    """What to add to a reading at the ice point, so that it can stand beside the points' results."""
    correction = ageing.correction + lead_correction(sheet)
    if sheet.self_heating and sheet.self_heating.extrapolate and points:
        correction -= c * self_heating_at(ageing.ice_point[0], sheet, points)
    return correction


def _report_instability(change: float, limit: float, runs: int, report: Report[DkdFigures]) -> None:
    if runs < MOST_AGEING_RUNS:
        text = message(
            "§6: the ice point moved by %(change)s K, over the limit of %(limit)s K. Age the sensor and measure again.",
            change=brief(change),
            limit=brief(limit),
        )
        report.missing("ageing", "ageing.ice_point", text)
    else:
        text = message(
            "§6: after the second ageing the ice point still moves by %(change)s K, over the limit of %(limit)s K.",
            change=brief(change),
            limit=brief(limit),
        )
        report.failure("ageing", "ageing.ice_point", text, stop=True)


def _check_runs(sheet: Worksheet, ageing: Ageing, runs: int, report: Report[DkdFigures]) -> None:
    if runs > MOST_AGEING_RUNS:
        report.deviation("ageing-run", "ageing.ice_point", message("§6: the guideline allows two ageing runs at most."))
    name = message("duration of ageing")
    check_condition(report, "ageing-run", "ageing.hours", name, ageing.hours, "h", "§6", *AGEING_HOURS)
    if nominals := [point.nominal for point in sheet.points if point.nominal is not None]:
        least, most = max(nominals) + AGEING_MARGIN, ageing.highest_permitted
        if most is not None:
            least = min(least, most)
        name = message("temperature of ageing")
        check_condition(report, "ageing-run", "ageing.temperature", name, ageing.temperature, "°C", "§6", least, most)
