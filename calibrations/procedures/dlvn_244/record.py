"""The Biên bản of ĐLVN 244: the rows of Phụ lục 1, and all that U is worked out from."""

from typing import Any, cast

from django.utils.translation import gettext_lazy as _

from calibrations.entry.work import Work
from calibrations.procedures import workings
from calibrations.procedures.exhibits import reported
from calibrations.procedures.workings import certified, given, working
from common.tables import Table
from common.wording import Text, figure, joined
from metrology.procedures.dlvn_244 import NOMINALS
from metrology.results import BlackbodyResult


def result_of(work: Work) -> BlackbodyResult:
    return cast(BlackbodyResult, work.result)


def _form_rows(work: Work) -> list[list[Any]]:
    """The form's columns hold the means as they were read. Each standard's corrected value stands beside its own."""
    points = result_of(work).get("points", [])
    rows = []
    for index, nominal in enumerate(NOMINALS):
        point = points[index] if points else None
        rows.append(
            [
                figure(nominal, 1),
                workings.mean_as_read(work, f"points.{index}.reference")[0],
                reported(point, "reference"),
                workings.mean_as_read(work, f"points.{index}.readings")[0],
                workings.mean_as_read(work, f"points.{index}.radiation")[0],
                reported(point, "radiation"),
                reported(point, "error"),
            ]
        )
    return rows


def _series(work: Work) -> Table:
    table = workings.SeriesTable(work)
    for index, point in enumerate(result_of(work).get("points", ())):
        entered = work.worksheet["points"][index]
        for key in ("reference", "readings", "radiation"):
            place = joined(" ", figure(point["nominal"], 1), "°C")
            correction = entered.get(f"{key}_correction")
            table.add(place, [f"points.{index}.{key}"], point["series"].get(key), correction=correction)
    return table.table()


def _budget(work: Work) -> Table:
    sheet = work.worksheet
    reference, radiation, indicator = sheet["reference"], sheet["radiation_thermometer"], sheet["indicator"]
    largest_gap = max(abs(point["radiation"] - point["reference"]) for point in result_of(work)["points"])
    drifts = given("d1", reference["drift"], "K"), given("d2", radiation["drift"], "K")
    formulas: dict[str, Text] = {
        "u_A1": joined(", ", "√(Σ(s²/n)/3)", _("over the series of both standards")),
        "u_A2": joined(", ", "√(Σ(s²/n)/3)", _("over the source's series")),
        "u_B1": working("√((U1/k1)² + (U2/k2)²)", certified(reference, "K", "1"), certified(radiation, "K", "2")),
        "u_B2": working("√(d1² + d2²)/√3", *drifts),
        "u_B3": working("U3/k3", certified(indicator, "K", "3")),
        "u_B4": working("d3/√3", given("d3", indicator["drift"], "K")),
        "u_B5": workings.medium_working(sheet["bath"]),
        "u_B6": working("Δmax/(2√3)", given("Δmax", largest_gap, "K")),
        "u_B7": working("r/(2√3)", given("r", sheet["resolution"], "K")),
    }
    legend = _(
        "1: the reference; 2: the radiation thermometer; 3: the indicator. Each U and drift d is the largest over "
        "the points. Δmax is the largest difference between columns 4a and 2a."
    )
    return workings.whole_range_budget(work, formulas, legend)


def record(work: Work) -> dict[str, Any]:
    failures = {finding["code"] for finding in work.findings("failure")}
    return {
        "rows": _form_rows(work),
        "reference_unit": workings.mean_as_read(work, "points.0.reference")[1],
        "emissivity": reported(result_of(work), "emissivity", 5),
        "emissivity_passed": "emissivity" not in failures if "emissivity" in result_of(work) else None,
        "total_error": reported(result_of(work), "total_error"),
        "series": _series(work),
        "budgets": [_budget(work)] if result_of(work)["budgets"] else [],
        "small_tables": [] if result_of(work)["stopped"] else workings.reference_tables(work, NOMINALS),
    }
