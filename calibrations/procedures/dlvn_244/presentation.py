"""The results of ĐLVN 244 on pages and paper."""

from typing import cast

from django.utils.translation import gettext_lazy as _

from calibrations.entry.layout import Step
from calibrations.entry.work import Work
from calibrations.procedures import displays, exhibits
from calibrations.procedures.base import Response
from calibrations.procedures.dlvn_244.record import record as record
from calibrations.procedures.dlvn_244.record import result_of
from calibrations.procedures.exhibits import Exhibit, reported
from common.tables import Heading, Quantities, Table
from common.wording import Text, figure, phrase
from metrology.procedures.dlvn_244 import ERROR_LIMIT
from metrology.report import Result
from metrology.results import BlackbodyPoint, BlackbodyResult

EMISSIVITY = _("ε by §7.2.1.2 e")


def _measured(result: BlackbodyResult) -> list[BlackbodyPoint]:
    return [point for point in result.get("points", ()) if "error" in point]


def live(step: Step, work: Work) -> list[Exhibit]:
    point = {f"points.{index}": point for index, point in enumerate(result_of(work).get("points", ()))}.get(step.path)
    if point is None:
        return []
    figures = (
        (_("True temperature"), point.get("reference"), 4, "°C"),
        (_("Error"), point.get("error"), 4, "°C"),
        (EMISSIVITY, point.get("emissivity"), 5, ""),
        (_("Largest error + U (limit 0.05)"), result_of(work).get("total_error"), 4, "°C"),
    )
    rows = [[name, figure(value, decimals), unit] for name, value, decimals, unit in figures if value is not None]
    return [Quantities(_("Results so far"), rows)] if rows else []


def results(work: Work) -> list[Table]:
    result, points = result_of(work), _measured(result_of(work))
    headings = [
        Heading(_("True temperature"), "°C", "basic_referenceValue"),
        Heading(_("Indication"), "°C", "basic_measuredValue"),
        Heading(_("Radiation temperature"), "°C", "labsite_temperature"),
        Heading(_("Error"), "°C", "basic_measurementError", U=4),
        Heading("U", "°C"),
        Heading(EMISSIVITY),
    ]
    shown = displays.aligned([displays.with_error(point, work.worksheet.get("resolution")) for point in points])
    rows = [
        [
            row.temperature,
            row.indication,
            reported(p, "radiation"),
            reported(p, "error"),
            reported(result, "U"),
            reported(p, "emissivity", 5),
        ]
        for p, row in zip(points, shown, strict=True)
    ]
    table = exhibits.with_scope_marks(Table(_("Errors and emissivity"), headings, rows), points)
    if "total_error" in result:
        table.notes.append(
            phrase(
                "Largest error + U = %(total)s °C (limit 0.05 °C). Smallest ε = %(emissivity)s (limit 0.9995).",
                total=reported(result, "total_error"),
                emissivity=reported(result, "emissivity"),
            )
        )
    table.notes += displays.notes(shown)
    return [table] if rows else []


def plots(work: Work) -> list[Exhibit]:
    U = result_of(work).get("U", 0.0)
    return exhibits.errors_plot([(p["nominal"], p["error"], U, ERROR_LIMIT) for p in _measured(result_of(work))])


def statements(work: Work) -> list[Text]:
    return [
        _(
            "Conclusion: the source meets the metrological requirements of ĐLVN 244:2011. "
            "Decision rule: the largest error plus U must not exceed 0.05 °C."
        )
    ]


def responses(result: Result) -> list[Response]:
    own = cast(BlackbodyResult, result)
    return [Response(p["reference"], p["reading"], 1.0, own.get("U", 0.0)) for p in _measured(own)]
