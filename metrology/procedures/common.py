"""The steps that the procedures have in common."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from metrology.budget import COVERAGE_FACTOR, LEAST_COVERAGE
from metrology.curves.characteristic import Characteristic, OutOfRangeError, temperature_of
from metrology.curves.plausibility import problems_of
from metrology.limits import above, inside
from metrology.messages import Message, brief, message, outside
from metrology.report import Report
from metrology.rounding import round_uncertainty
from metrology.schema import BaseWorksheet, Bath, Certified, Drifting, Environment, OtherDay, ScopeRange
from metrology.series import Series, examine

Limits = tuple[float, float]
WRONG_POINT = "wrong-point"
BATH_OFFSET = 0.5  # K: a bath set to the end of a range sits a little to either side of it


def need(report: Report, field: str, what: Message) -> None:
    report.missing("entry", field, message("Still needed: %(what)s.", what=what))


def check_environment(
    environment: Environment | None,
    report: Report,
    temperature: Limits | None,
    humidity: Limits | None,
    clause: str,
    *,
    own_limits_rule: bool = False,
) -> None:
    """The equipment's own limits hold beside the procedure's, or with `own_limits_rule` in their place."""
    room = environment or Environment()
    quantities = (
        ("temperature", message("room temperature"), "°C", room.temperature_limits, temperature),
        ("humidity", message("relative humidity"), "%RH", room.humidity_limits, humidity),
    )
    days: dict[str, Environment | OtherDay] = {"environment": room}
    days |= {f"environment.other_days.{index}": other for index, other in enumerate(room.other_days)}
    for path, measured in days.items():
        for key, quantity, unit, own, standard in quantities:
            value, field, name = getattr(measured, key), f"{path}.{key}", _on_day(quantity, measured.day)
            if value is None:
                need(report, field, name)
            if own:
                check_condition(report, "environment", field, name, value, unit, clause, own.low, own.high)
            if standard and not (own and own_limits_rule):
                check_condition(report, "environment", field, name, value, unit, clause, *standard)


def _on_day(quantity: Message, day: str | None) -> Message:
    """Return the quantity's name with its day, if it has one, written day first."""
    if day is None:
        return quantity
    return message("%(quantity)s on %(day)s", quantity=quantity, day="/".join(reversed(day.split("-"))))


def check_condition(
    report: Report,
    code: str,
    field: str,
    name: Message,
    value: float | None,
    unit: str,
    clause: str,
    low: float | None = None,
    high: float | None = None,
) -> None:
    """A condition of the work: absent, no finding; out of its limits, a deviation."""
    if value is None or report.within(name, value, unit, low=low, high=high):
        return
    too_high = high is not None and value > high
    # A typed figure keeps its digits; a computed one gets as few as show that it breaks the limit.
    shown = outside(value, low, high, 6 if brief(value, 6) == brief(value, 12) else 3)
    figures: dict[str, Any] = {"clause": clause, "name": name, "value": shown, "unit": unit and f" {unit}"}
    if too_high:
        text = message(
            "%(clause)s: %(name)s is %(value)s%(unit)s, above the limit of %(limit)s%(unit)s.",
            limit=brief(high or 0, 6),
            **figures,
        )
    else:
        text = message(
            "%(clause)s: %(name)s is %(value)s%(unit)s, below the limit of %(limit)s%(unit)s.",
            limit=brief(low or 0, 6),
            **figures,
        )
    report.deviation(code, field, text)


def inspection_passes(sheet: BaseWorksheet, report: Report, clause: str) -> bool:
    if sheet.inspection_passed is None:
        need(report, "inspection", message("the external inspection"))
    elif not sheet.inspection_passed:
        text = message("%(clause)s: the instrument failed the external inspection.", clause=clause)
        report.failure("inspection", "inspection", text, stop=True)
    return not report.stopped


def check_confirmations(confirmed: Mapping[Any, bool], statements: Mapping[str, str], report: Report) -> None:
    """What the figures can't show. A statement that the technician denies is a deviation."""
    for key, holds in confirmed.items():
        if not holds:
            text = message("Not as the procedure requires: %(statement)s", statement=message(statements[key]))
            report.deviation(key.replace("_", "-"), f"confirmations.{key}", text)


def has_figures(standard: Bath | Certified | None, field: str, name: Message, report: Report) -> bool:
    """Whether a standard brings all the figures that its kind owes to the budget."""
    if standard is None:
        need(report, field, name)
        return False
    if isinstance(standard, Bath):
        owed = standard.figures()
    elif isinstance(standard, Drifting):
        owed = {"U": standard.U, "drift": standard.drift}
    else:
        owed = {"U": standard.U}
    absent = [key for key, figure in owed.items() if figure is None]
    for key in absent:
        need(report, f"{field}.{key}", figure_of(key, name))
    return not absent


def figure_of(key: str, standard: Message) -> Message:
    """The words for one figure of a standard, such as "drift of the indicator"."""
    names = {
        "stability": message("stability"),
        "uniformity": message("uniformity"),
        "axial": message("axial uniformity"),
        "radial": message("radial uniformity"),
        "loading": message("loading effect"),
        "drift": message("drift"),
    }
    return message("%(figure)s of %(standard)s", figure=names.get(key, key), standard=standard)


def check_standard(
    standard: Certified | None, field: str, name: Message, limit: float, unit: str, report: Report
) -> bool:
    """Bảng 2: a limit on a standard's U applies to 2u, whatever k its certificate has."""
    if standard is not None and standard.U is not None:
        label = figure_of("U", name)
        check_condition(report, "standard-unfit", field, label, 2 * standard.u, unit, "§4", high=limit)
    return has_figures(standard, field, name, report)


def check_count(report: Report, field: str, place: Message | str, count: int, fewest: int, clause: str) -> None:
    if count < fewest:
        text = message(
            "%(clause)s: %(place)s has %(count)s readings; at least %(fewest)s are required.",
            clause=clause,
            place=place,
            count=count,
            fewest=fewest,
        )
        report.deviation("too-few-readings", field, text)


def check_curves(curves: Sequence[Characteristic], field: str, report: Report) -> None:
    """A reference's curve that can't be a real thermometer's holds the result back."""
    for index, curve in enumerate(curves):
        for problem in problems_of(curve):
            text = message("The reference's curve can't be used. %(problem)s", problem=problem)
            report.missing("reference-curve", f"{field}.{index}", text)


def examine_reference(
    readings: Sequence[float], curves: Sequence[Characteristic], place: Message, field: str, report: Report
) -> Series | None:
    """The reference's readings in °C. With its certificate's curves, they were taken in ohms."""
    if curves:
        try:
            temperatures = [temperature_of(reading, curves, BATH_OFFSET) for reading in readings]
        except OutOfRangeError:
            text = message("%(place)s: a reading in ohms lies outside the reference's calibrated range.", place=place)
            report.missing("reference-range", field, text)
            return None
        return examine(temperatures, place, field, report, readings)
    return examine(readings, place, field, report)


def check_point(t: float, nominal: float | None, margin: float, place: Message, field: str, report: Report) -> None:
    if nominal is not None and abs(t - nominal) > margin:
        text = message("%(place)s: the reference reads %(t)s °C. Is this the right point?", place=place, t=brief(t))
        report.warning(WRONG_POINT, field, text)


def cmc_at(t: float, scope: Sequence[ScopeRange] | None, margin: float = 0.0) -> float | None:
    """The CMC at a temperature, or None outside the accredited scope. Where two lines meet, the smaller holds."""
    return min((line.cmc for line in scope or () if inside(t, line.low - margin, line.high + margin)), default=None)


def cmc_of_point(t: float, nominal: float | None, scope: Sequence[ScopeRange] | None) -> float | None:
    """At the point's nominal temperature, unless the bath stood well off it."""
    if nominal is not None and abs(t - nominal) <= BATH_OFFSET:
        return cmc_at(nominal, scope)
    return cmc_at(t, scope, BATH_OFFSET)


def accredited(t: float, scope: Sequence[ScopeRange] | None, nominal: float | None = None) -> bool | None:
    return None if scope is None else cmc_of_point(t, t if nominal is None else nominal, scope) is not None


def not_below_cmc(
    U: float, floor: float | None, place: Message | str, field: str, report: Report, unit: str = "K"
) -> float:
    if floor is None or not above(floor, U):
        return U
    text = message(
        "%(place)s: the budget gives U = %(computed)s %(unit)s, "
        "so the laboratory's CMC of %(cmc)s %(unit)s is stated instead.",
        unit=unit,
        place=place,
        computed=brief(U, 3),
        cmc=brief(floor),
    )
    report.warning("cmc", field, text)
    return floor


def warn_of_a_short_budget(sheet: BaseWorksheet, u: float, U: float, report: Report) -> None:
    """The printed budget gave `u`, and `U` is stated, both in kelvin. Warn if ±U is too narrow for what it left out."""
    if not any(term.u for term in sheet.left_out):
        return
    whole_u = math.hypot(u, *(term.u for term in sheet.left_out))
    coverage = math.erf(U / whole_u / math.sqrt(2))  # of a normal distribution
    if coverage < LEAST_COVERAGE:
        largest = max(sheet.left_out, key=lambda term: term.u)
        text = message(
            "The procedure's budget leaves out some of the standards' terms; the largest is “%(name)s”. "
            "With them, U would be %(whole)s K instead of %(stated)s K.",
            name=message(largest.name),
            whole=brief(COVERAGE_FACTOR * whole_u, 3),
            stated=brief(U, 3),
        )
        report.warning("budget-short", "points", with_advice_on_a_short_budget(text))


def stated(U: float, floor: float | None = None) -> str:
    return format(round_uncertainty(U, floor or 0.0), "f")


def with_advice_on_a_short_budget(finding: Message) -> Message:
    return message(
        "%(finding)s U stands as the procedure prescribes; a manager can state more by raising the scope's CMC.",
        finding=finding,
    )
