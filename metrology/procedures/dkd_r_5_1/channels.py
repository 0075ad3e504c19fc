"""An instrument with several channels: each has its own curve, U and conformity, against one reference."""

from metrology import conformity
from metrology.messages import message
from metrology.procedures.common import need
from metrology.procedures.dkd_r_5_1.curve import report_curve
from metrology.procedures.dkd_r_5_1.points import MeasuredPoint, as_left, of_channel
from metrology.procedures.dkd_r_5_1.worksheet import Channel, Worksheet
from metrology.report import Report
from metrology.results.dkd_r_5_1 import DkdChannel, DkdFigures


def points_of(name: str, points: list[MeasuredPoint]) -> list[MeasuredPoint]:
    return [point for point in points if point.given.channel == name]


def check_adjustment(sheet: Worksheet, report: Report[DkdFigures]) -> None:
    """Each channel needs points as it is left, and an adjustment its description."""
    for channel in sheet.channels if sheet.points else ():
        own = [point for point in sheet.points if point.channel == channel.name]
        if not own:
            need(report, "points", of_channel(channel.name, message("the calibration points")))
        elif all(map(sheet.is_superseded, own)):
            need(report, "points", of_channel(channel.name, message("the points after adjustment")))
    if any(point.before_adjustment for point in sheet.points) and not sheet.adjustment.strip():
        need(report, "adjustment", message("a description of the adjustment"))


def add_curve(sheet: Worksheet, points: list[MeasuredPoint], report: Report[DkdFigures]) -> None:
    try:
        report_curve(sheet, points, report)
    except ArithmeticError:
        report.missing("curve", "curve", message("No curve of this form fits these points. Check the readings."))


def _add_own_curve(
    sheet: Worksheet, points: list[MeasuredPoint], figures: DkdChannel, report: Report[DkdFigures]
) -> None:
    """Fit the channel's curve. What is said of the curve as a whole gains the channel's name; a point has it."""
    own: Report[DkdFigures] = Report(sheet.procedure)
    add_curve(sheet, points, own)
    if "curve" in own.figures:
        figures["curve"] = own.figures["curve"]
    for finding in own.findings:
        if "place" not in finding["params"]:
            named = of_channel(figures["name"], message(finding["template"], **finding["params"]))
            finding["message"], finding["template"] = named["message"], named["template"]
            finding["params"] = named["params"]
        report.findings.append(finding)


def _summary(sheet: Worksheet, channel: Channel, points: list[MeasuredPoint], report: Report[DkdFigures]) -> DkdChannel:
    final = as_left(points)
    before = [point for point in points if point.figures["before_adjustment"]]
    figures: DkdChannel = {"name": channel.name, "probe": channel.probe, "adjusted": bool(before)}
    if not final:
        return figures
    figures["U"] = max(point.figures["U_kelvin"] for point in final)
    figures["reported"] = {"U": max((point.figures["reported"]["U_kelvin"] for point in final), key=float)}
    if "conformity" in report.figures:
        overall = report.figures["conformity"]
        figures["conformity"] = overall.copy()
        figures["conformity"]["outcome"] = conformity.worst(point.figures["conformity"] for point in final)
        figures["as_found"] = conformity.worst(point.figures["conformity"] for point in before or final)
    if sheet.curve:
        _add_own_curve(sheet, final, figures, report)
    return figures


def report_channels(sheet: Worksheet, points: list[MeasuredPoint], report: Report[DkdFigures]) -> None:
    """Put each channel's figures into the result, once the points have theirs."""
    report.figures["channels"] = [
        _summary(sheet, channel, points_of(channel.name, points), report) for channel in sheet.channels
    ]
    _say_each_finding_once(report)


def _say_each_finding_once(report: Report[DkdFigures]) -> None:
    """The reference and the bath serve every channel, so a fault of theirs is found once for each."""
    said = set()
    kept = []
    for finding in report.findings:
        gist = (finding["code"], finding["message"])
        if gist not in said:
            said.add(gist)
            kept.append(finding)
    report.findings[:] = kept
