"""A laboratory's own method: the comparison's arithmetic, under no rule but those of the method's definition."""

from collections.abc import Mapping
from typing import Annotated, Any, Final, Self

from pydantic import Field, model_validator

from metrology.messages import Message, message
from metrology.methods import CHECKS, CODE_PATTERN, Definition
from metrology.procedures import dkd_r_5_1
from metrology.procedures.common import check_count, check_environment, need
from metrology.procedures.dkd_r_5_1.worksheet import Point, Quantity, Term
from metrology.report import Report
from metrology.results import Finding
from metrology.schema import NonNegative, Range

STANDARDS_TERMS: Final = "standards_terms"
_LIMITS_OF_THE_GUIDELINE = ("immersion", "bath-log", "c-undetermined")  # the codes of their findings


class Worksheet(dkd_r_5_1.Worksheet):
    """The comparison's worksheet, with the method's definition and the size of each term that it requires."""

    procedure: Annotated[str, Field(pattern=CODE_PATTERN, max_length=20)]
    method: Definition
    method_terms: dict[str, NonNegative] = Field(default_factory=dict)
    method_confirmations: dict[str, bool] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _keeps_to_the_method(self) -> Self:
        method = self.method
        if self.procedure != method.code:
            raise ValueError("procedure: must be the code of the method")
        for name, items in (("method_terms", method.terms), ("method_confirmations", method.confirmations)):
            if unknown := getattr(self, name).keys() - {item.key for item in items}:
                raise ValueError(f"{name}: the method has no {min(unknown)}")
        for check in ("ageing", *CHECKS):
            if getattr(self, check) and check not in method.checks:
                raise ValueError(f"{check}: the method does not ask for this check")
        if self.conformity and self.conformity.tolerance_class:
            raise ValueError("conformity.tolerance_class: a laboratory's own method takes a stated tolerance")
        return self


def evaluate(sheet: Worksheet, report: Report) -> None:
    method = sheet.method
    dkd_r_5_1.evaluate(_for_the_comparison(sheet), report)
    _leave_out_the_guideline(method, report)
    room = _limits(method.room_temperature), _limits(method.room_humidity)
    check_environment(sheet.environment, report, *room, method.designation)
    if report.stopped:
        return
    for term in method.terms:
        if term.key not in sheet.method_terms:
            need(report, f"method_terms.{term.key}", message("the size of the term “%(name)s”", name=term.both))
    for item in method.confirmations:
        if sheet.method_confirmations.get(item.key) is False:
            text = message("Not as the procedure requires: %(statement)s", statement=item.both)
            report.deviation(item.key.replace("_", "-"), f"confirmations.{item.key}", text)
    if sheet.confirmations.get(STANDARDS_TERMS) is False:
        text = message("The budget does not take the standards' terms from their certificates.")
        report.deviation("standards-terms", f"confirmations.{STANDARDS_TERMS}", text)
    _count_points(sheet, report)
    _count_readings(sheet, report)


def _limits(given: Range | None) -> tuple[float, float] | None:
    return (given.low, given.high) if given else None


def _for_the_comparison(sheet: Worksheet) -> Worksheet:
    """Return the worksheet with the required terms in each point, and the method's limit on insulation."""
    changes: dict[str, Any] = {"confirmations": {}, "points": [_with_terms(point, sheet) for point in sheet.points]}
    least_ohms = (sheet.method.least_insulation or 0.0) * 1e6
    for check in ("insulation", "hot_insulation"):
        if test := getattr(sheet, check):
            changes[check] = test.model_copy(update={"required": least_ohms})
    return sheet.model_copy(update=changes)


def _with_terms(point: Point, sheet: Worksheet) -> Point:
    for required in sheet.method.terms:
        size, quantity = sheet.method_terms.get(required.key), getattr(point, required.acts_on)
        if size is None or quantity is None:
            continue
        is_normal = required.distribution == "normal"
        term = Term(
            name=required.both,
            distribution=required.distribution,
            U=size if is_normal else None,
            half_width=None if is_normal else size,
        )
        with_term = quantity.model_copy(update={"terms": [*quantity.terms, term]})
        point = point.model_copy(update={required.acts_on: with_term})
    return point


def _is_the_guidelines(finding: Finding) -> bool:
    """Whether only DKD-R 5-1 asks for this. The room is judged anew, by the method's limits."""
    if finding["field"].startswith("environment"):
        return True
    if finding["kind"] == "missing":
        return finding["field"] == "target_uncertainty"
    return finding["code"] in _LIMITS_OF_THE_GUIDELINE


def _citing(sentence: Mapping[str, Any], designation: str) -> Message:
    """Return the sentence with the method's code where it cited a clause."""
    params = dict(sentence["params"])
    for name, param in params.items():
        if name == "clause":
            params[name] = designation
        elif isinstance(param, Mapping):
            params[name] = _citing(param, designation)
    if sentence["template"].startswith("§8.4.5"):
        return message("The sensor seems cooler at the higher current. Are the two values swapped?")
    return message(sentence["template"], **params)


def _leave_out_the_guideline(method: Definition, report: Report) -> None:
    kept: list[Any] = [finding for finding in report.findings if not _is_the_guidelines(finding)]
    report.findings[:] = [finding | _citing(finding, method.designation) for finding in kept]
    report.limits[:] = [limit for limit in report.limits if limit["unit"] == "MΩ" and method.least_insulation]
    for budget in report.budgets:
        for term in budget["terms"]:
            if term["source"].startswith(("§", "A.")):
                term["source"] = method.designation


def _count_points(sheet: Worksheet, report: Report) -> None:
    """Each channel needs so many different temperatures. Points before an adjustment do not count."""
    if not sheet.points:
        need(report, "points", message("the calibration points"))
        return
    temperatures: dict[str, set[object]] = {}
    for index, point in enumerate(sheet.points):
        if not sheet.is_superseded(point):
            of_channel = temperatures.setdefault(point.channel, set())
            of_channel.add(f"unnamed {index}" if point.nominal is None else point.nominal)
    count = min(map(len, temperatures.values()), default=0)
    if count < sheet.method.fewest_points:
        text = message(
            "%(method)s asks for at least %(fewest)s points; the plan has %(count)s.",
            method=sheet.method.designation,
            fewest=sheet.method.fewest_points,
            count=count,
        )
        report.deviation("too-few-points", "points", text)


def _readings_in(quantity: Quantity | None) -> int:
    """Return how many readings stand behind a quantity. A mean that does not say counts as one."""
    if quantity is None:
        return 0
    return len(quantity.readings or ()) if quantity.mean is None else quantity.n or 1


def _count_readings(sheet: Worksheet, report: Report) -> None:
    method = sheet.method
    for index, point in enumerate(sheet.points):
        place = message("Point %(number)s", number=index + 1)
        if point.nominal is not None:
            place = message("Point %(t)s °C", t=point.nominal)
        counts = {"indication": _readings_in(point.indication)}
        if not point.fixed_point:
            counts["reference"] = _readings_in(point.reference)
        shortest = min(counts, key=lambda name: counts[name])
        if counts[shortest]:  # no reading at all is reported as missing
            field = f"points.{index}.{shortest}"
            check_count(report, field, place, counts[shortest], method.fewest_readings, method.designation)
