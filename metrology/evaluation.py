"""The one function that pages, API, tasks and the command line all calculate with."""

import math
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from metrology.messages import message
from metrology.procedures import PROCEDURES
from metrology.report import Report, Result
from metrology.schema import SMALLEST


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
    if not isinstance(code, str) or code not in PROCEDURES:
        raise WorksheetError([("procedure", f"must be one of {', '.join(PROCEDURES)}")])
    procedure = PROCEDURES[code]
    try:
        sheet = procedure.worksheet.model_validate(dict(worksheet))
    except ValidationError as error:
        raise WorksheetError([_problem(detail) for detail in error.errors(include_url=False)]) from None
    report = Report(code)
    try:
        procedure.evaluate(sheet, report)
        if not all(math.isfinite(budget["U"]) for budget in report.budgets):
            raise OverflowError
    except ArithmeticError:
        # Well-formed numbers can still be nonsense, such as the same readings under two fixed points.
        report = report.findings_only()
        report.missing("unsolvable", "", message("No result follows from these figures. Check the readings."))
    return report.result()


def _problem(detail: Mapping[str, Any]) -> tuple[str, str]:
    field = ".".join(str(part) for part in detail["loc"] if part != "[key]") or "worksheet"
    if detail["type"] == "extra_forbidden":
        return field, "unknown key"
    if detail["type"] == "greater_than_equal" and detail["ctx"]["ge"] == SMALLEST:
        return field, "Input should be greater than 0"
    return field, detail["msg"].removeprefix("Value error, ")
