"""The results of ĐLVN 303 on pages and paper."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.layout import Step
from calibrations.entry.work import Work
from calibrations.procedures import exhibits
from calibrations.procedures.base import Response
from calibrations.procedures.dlvn_303.record import permitted_errors, visits
from calibrations.procedures.dlvn_303.record import record as record
from calibrations.procedures.exhibits import Exhibit, reported
from common.tables import Heading, Quantities, Table
from common.wording import Text, figure, joined, phrase
from metrology.in_use import Calibration, corrections_by_reading, reaching_marks
from metrology.limits import above
from metrology.report import Result


def _measured(result: Result) -> list[dict[str, Any]]:
    return sorted((point for point in result.get("points", ()) if "error" in point), key=lambda point: point["nominal"])


def live(step: Step, work: Work) -> list[Exhibit]:
    if step.slug == "plan":
        return [permitted_errors(work)]
    point = visits(work).get(step.path, {})
    names = {"reference": _("True temperature"), "error": _("Error"), "permitted_error": _("Permitted error ±")}
    rows = [[name, figure(point[key], 3), "°C"] for key, name in names.items() if key in point]
    if step.path == "recheck" and "hysteresis" in work.result:
        rows.append([_("Hysteresis"), figure(work.result["hysteresis"], 3), "°C"])
    return [Quantities(_("Results so far"), rows)] if rows else []


def results(work: Work) -> list[Table]:
    points, U = _measured(work.result), reported(work.result, "U")
    headings = [
        Heading(_("True temperature"), "°C", "basic_referenceValue"),
        Heading(_("Indication"), "°C", "basic_measuredValue"),
        Heading(_("Error"), "°C", "basic_measurementError", U=4),
        Heading(_("Correction"), "°C", "labsite_correction", U=4),
        Heading("U", "°C"),
        Heading(_("Permitted error ±"), "°C", "basic_toleranceLimitUpper"),
    ]
    rows = [
        [
            *(reported(p, key) for key in ("reference", "reading", "error", "correction")),
            U,
            figure(p.get("permitted_error")),
        ]
        for p in points
    ]
    notes = [_("True temperature = indication + correction, at total immersion.")]
    return [exhibits.with_scope_marks(Table(_("Corrections"), headings, rows, notes), points)] if rows else []


def plots(work: Work) -> list[Exhibit]:
    U = work.result.get("U", 0.0)
    return exhibits.errors_plot(
        [(p["nominal"], p["error"], U, p.get("permitted_error")) for p in _measured(work.result)]
    )


def specification(work: Work) -> Text:
    scale = work.inputs.numbers("thermometer", "scale_min", "scale_max", "division")
    return (
        phrase("Scale %(scale_min)s to %(scale_max)s °C, division %(division)s °C", **scale) if len(scale) == 3 else ""
    )


def statements(work: Work) -> list[Text]:
    scale = work.worksheet["thermometer"]
    main = [
        p["nominal"] for p in _measured(work.result) if scale["scale_min"] <= p["nominal"] <= scale["scale_max"]
    ] or [0.0]
    limit = (
        _("the stated permitted error")
        if "permitted_error" in scale
        else _("the permitted error of ĐLVN 303:2016, Phụ lục 3")
    )
    return [
        joined(
            ". ",
            specification(work),
            phrase("Range calibrated: %(low)s °C to %(high)s °C.", low=main[0], high=main[-1]),
        ),
        phrase(
            "At every point the error lies within %(limit)s. Decision rule: "
            "simple acceptance, with no allowance for U.",
            limit=limit,
        ),
    ]


def responses(result: Result) -> list[Response]:
    return [Response(p["reference"], p["reading"], 1.0, result.get("U", 0.0)) for p in _measured(result)]


def _has_auxiliary_zero(marks: list[float]) -> bool:
    """Whether 0 °C is an end of these rising marks, and further from its neighbour than the next step is wide."""
    distances = sorted(abs(mark) for mark in marks)
    is_an_end = 0 in (marks[0], marks[-1])
    return is_an_end and len(marks) > 2 and above(distances[1], distances[2] - distances[1])


def _table_of(points: list[dict[str, Any]]) -> list[tuple[float, float]]:
    printed = [(point["reported"]["reading"], point["reported"]["reference"]) for point in points]
    return reaching_marks(corrections_by_reading(printed), [point["nominal"] for point in points])


def calibration(result: Result) -> Calibration:
    """The corrections by reading. An auxiliary 0 °C mark stands apart: nothing lies between it and the scale."""
    points, U = _measured(result), float(result["reported"]["U"])
    auxiliary = []
    if _has_auxiliary_zero(sorted({point["nominal"] for point in points})):
        auxiliary = _table_of([point for point in points if point["nominal"] == 0])
        points = [point for point in points if point["nominal"] != 0]
    along = [(point["nominal"], U) for point in points]
    return Calibration("°C", along, corrections=_table_of(points), auxiliary=auxiliary)
