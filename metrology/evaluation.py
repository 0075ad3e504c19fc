"""The one function that pages, API, tasks and the command line all calculate with."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import ValidationError

from metrology.messages import message
from metrology.procedures import PROCEDURES, own_method
from metrology.procedures.common import need
from metrology.report import Report, Result
from metrology.schema import SMALLEST, BaseWorksheet


class WorksheetError(ValueError):
    """A malformed worksheet. `problems` pairs each field's path with what is wrong there."""

    def __init__(self, problems: list[tuple[str, str]]) -> None:
        super().__init__("; ".join(f"{field}: {problem}" for field, problem in problems))
        self.problems = problems


def evaluate(worksheet: Mapping[str, Any]) -> Result:
    """All that can be computed from a worksheet, however much of it is filled in."""
    if not isinstance(worksheet, Mapping):
        raise WorksheetError([("worksheet", "must be a JSON object")])
    code = worksheet.get("procedure")
    if not isinstance(code, str) or not (PROCEDURES.is_built_in(code) or "method" in worksheet):
        raise WorksheetError([("procedure", f"must be one of {', '.join(PROCEDURES)}")])
    # An own method's worksheet carries its definition, so nothing is looked up.
    procedure = PROCEDURES[code] if PROCEDURES.is_built_in(code) else None
    schema = procedure.worksheet if procedure else own_method.Worksheet
    calculate: Callable[[Any, Report], None] = procedure.evaluate if procedure else own_method.evaluate
    sheet, lacking = _validated(schema, dict(worksheet))
    report = Report(code)
    try:
        calculate(sheet, report)
        if not all(math.isfinite(budget["U"]) for budget in report.budgets):
            raise OverflowError
    except ArithmeticError:
        # Well-formed numbers can still be nonsense, such as the same readings under two fixed points.
        report = report.findings_only()
        report.missing("unsolvable", "", message("No result follows from these figures. Check the readings."))
    for field in lacking:
        need(report, field, message("the key %(key)s", key=field))
    return report.result()


def _validated(schema: type[BaseWorksheet], worksheet: dict[str, Any]) -> tuple[BaseWorksheet, list[str]]:
    """The worksheet without its unfinished parts, and the keys that those lack."""
    try:
        return schema.model_validate(worksheet), []
    except ValidationError as error:
        details = error.errors(include_url=False)
    if not all(detail["type"] == "missing" and detail["loc"][0] in schema.waits_until_whole for detail in details):
        raise WorksheetError([_problem(detail) for detail in details])
    unfinished = {detail["loc"][0] for detail in details}
    sheet, _none = _validated(schema, {key: part for key, part in worksheet.items() if key not in unfinished})
    return sheet, [_problem(detail)[0] for detail in details]


def _problem(detail: Mapping[str, Any]) -> tuple[str, str]:
    field = ".".join(str(part) for part in detail["loc"] if part != "[key]") or "worksheet"
    if detail["type"] == "extra_forbidden":
        return field, "unknown key"
    if detail["type"] == "greater_than_equal" and detail["ctx"]["ge"] == SMALLEST:
        return field, "Input should be greater than 0"
    return field, detail["msg"].removeprefix("Value error, ")
