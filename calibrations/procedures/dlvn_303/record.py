"""The Biên bản of ĐLVN 303: the rows of Phụ lục 1, and all that U is worked out from."""

import math
from typing import Any, cast

from django.utils.translation import gettext_lazy as _

from calibrations.entry.work import Work
from calibrations.procedures import workings
from calibrations.procedures.dlvn_303.entry import own_points
from calibrations.procedures.exhibits import reported
from calibrations.procedures.workings import certified, given, working
from common.tables import Heading, Table
from common.wording import Text, figure, joined, phrase
from metrology.results import GlassPoint, GlassResult

_WITH_A_READOUT = _(
    "u_ch2 holds the reference's U/k and, for its readout and any standard resistor, U/k, drift/√3 and "
    "resolution/(2√3), as a root sum of squares at the point where that is largest. "
    "A relative figure is multiplied by R, and ohms are divided by dR/dt."
)


def result_of(work: Work) -> GlassResult:
    return cast(GlassResult, work.result)


def visits(work: Work) -> dict[str, GlassPoint]:
    """Each point's figures, by the path of its entries."""
    paths = [f"points.{row}" for row in own_points(work.inputs)]
    found = dict(zip(paths, result_of(work).get("points", ()), strict=False))
    if recheck := result_of(work).get("recheck"):
        found["recheck"] = recheck
    return found


def _row_used(point: GlassPoint) -> Text:
    if row := point.get("table_row"):
        return phrase(
            "Phụ lục 3: %(low)s to %(high)s °C, division %(division)s °C",
            low=float(row["low"]),
            high=float(row["high"]),
            division=float(row["division"]),
        )
    return _("Stated, not from Phụ lục 3") if "permitted_error" in point else ""


def permitted_errors(work: Work) -> Table:
    rows = [
        [figure(point["nominal"]), figure(point.get("permitted_error")), _row_used(point)]
        for point in result_of(work).get("points", ())
    ]
    headings = [Heading(_("Point"), "°C"), Heading(_("Permitted error ±"), "°C"), Heading(_("Taken from"))]
    return Table(_("Permitted errors"), headings, rows)


def _series(work: Work) -> Table:
    table = workings.SeriesTable(work)
    entered = [*work.worksheet["points"], work.worksheet.get("recheck", {})]
    for (path, point), visit in zip(visits(work).items(), entered, strict=False):
        place = joined(" ", _("Closing recheck") if path == "recheck" else "", figure(point["nominal"]), "°C")
        series, correction = point.get("series", {}), visit.get("reference_correction")
        table.add(place, [f"{path}.reference", f"{path}.closing"], series.get("reference"), correction=correction)
        table.add(place, [f"{path}.readings"], series.get("readings"))
    return table.table()


def _budget(work: Work) -> Table:
    sheet, recheck = work.worksheet, result_of(work)["recheck"]
    baths = [point["bath"] for point in sheet["points"]]
    worst_bath = max(baths, key=lambda bath: math.hypot(*workings.medium_widths(bath).values()))
    first_visit = next(point for point in result_of(work)["points"] if point["nominal"] == recheck["nominal"])
    errors = given("E1", first_visit["error"], "K"), given("E2", recheck["error"], "K")
    scale = sheet["thermometer"]
    formulas: dict[str, Text] = {
        "u_ch1": joined(", ", "√Σ(s²/n)", _("over the reference's series")),
        "u_ch2": working("U/k", certified(sheet["reference"], "K")),
        "u_ch3": workings.medium_working(worst_bath),
        "u_bk1": joined(", ", "√Σ(s²/n)", _("over the thermometer's series")),
        "u_bk2": working("|E2 − E1|/√3", *errors),
        "u_bk3": working("f·d/√3", given("f", scale["reading_fraction"]), given("d", scale["division"], "K")),
    }
    legend = _(
        "The sums leave out the recheck. The bath is the worst among the points. E1 and E2: the errors at the first "
        "visit and at the recheck. f: the fraction of the division d that can be read."
    )
    notes = [legend, _WITH_A_READOUT] if "standard.readout" in work.inputs.standards else [legend]
    return workings.whole_range_budget(work, formulas, *notes)


def record(work: Work) -> dict[str, Any]:
    rows = [
        {
            "reference": reported(point, "reference"),
            "reading": reported(point, "reading"),
            "error": reported(point, "error"),
            "is_recheck": path == "recheck",
        }
        for path, point in visits(work).items()
        if "error" in point
    ]
    nominals = [point["nominal"] for point in work.worksheet["points"]]
    return {
        "rows": rows,
        "hysteresis": figure(result_of(work).get("hysteresis"), 4),
        "series": _series(work),
        "budgets": [_budget(work)] if result_of(work)["budgets"] else [],
        "tables": [permitted_errors(work)] if rows else [],
        "small_tables": workings.reference_tables(work, nominals) if rows else [],
    }
