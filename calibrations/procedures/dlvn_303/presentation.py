"""The results of ĐLVN 303 on pages and paper."""

from typing import cast

from django.utils.translation import gettext_lazy as _

from calibrations.entry.layout import Step
from calibrations.entry.work import Work
from calibrations.procedures import exhibits
from calibrations.procedures.base import Response
from calibrations.procedures.dlvn_303.record import permitted_errors, result_of, visits
from calibrations.procedures.dlvn_303.record import record as record
from calibrations.procedures.exhibits import Exhibit, reported
from common.tables import Heading, Quantities, Table
from common.wording import Text, figure, joined, phrase
from metrology.in_use import Calibration, corrections_by_reading, reaching_marks
from metrology.limits import above
from metrology.report import Result
from metrology.results import GlassPoint, GlassResult


def _measured(result: GlassResult) -> list[GlassPoint]:
    return sorted((point for point in result.get("points", ()) if "error" in point), key=lambda point: point["nominal"])


def live(step: Step, work: Work) -> list[Exhibit]:
    if step.slug == "plan":
        return [permitted_errors(work)]
    point = visits(work).get(step.path)
    if point is None:
        return []
    figures = (
        (_("True temperature"), point.get("reference")),
        (_("Error"), point.get("error")),
        (_("Permitted error ±"), point.get("permitted_error")),
    )
    rows = [[name, figure(value, 3), "°C"] for name, value in figures if value is not None]
    if step.path == "recheck" and "hysteresis" in result_of(work):
        rows.append([_("Hysteresis"), figure(result_of(work)["hysteresis"], 3), "°C"])
    return [Quantities(_("Results so far"), rows)] if rows else []


def results(work: Work) -> list[Table]:
    points, U = _measured(result_of(work)), reported(result_of(work), "U")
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
    U = result_of(work).get("U", 0.0)
    return exhibits.errors_plot(
        [(p["nominal"], p["error"], U, p.get("permitted_error")) for p in _measured(result_of(work))]
    )


def specification(work: Work) -> Text:
    scale = work.inputs.numbers("thermometer", "scale_min", "scale_max", "division")
    return (
        phrase("Scale %(scale_min)s to %(scale_max)s °C, division %(division)s °C", **scale) if len(scale) == 3 else ""
    )


def statements(work: Work) -> list[Text]:
    scale = work.worksheet["thermometer"]
    main = [
        p["nominal"] for p in _measured(result_of(work)) if scale["scale_min"] <= p["nominal"] <= scale["scale_max"]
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
    own = cast(GlassResult, result)
    return [Response(p["reference"], p["reading"], 1.0, own.get("U", 0.0)) for p in _measured(own)]


def _has_auxiliary_zero(marks: list[float]) -> bool:
    """Whether 0 °C is an end of these rising marks, and further from its neighbour than the next step is wide."""
    distances = sorted(abs(mark) for mark in marks)
    is_an_end = 0 in (marks[0], marks[-1])
    return is_an_end and len(marks) > 2 and above(distances[1], distances[2] - distances[1])


def _table_of(points: list[GlassPoint]) -> list[tuple[float, float]]:
    printed = [(point["reported"]["reading"], point["reported"]["reference"]) for point in points]
    return reaching_marks(corrections_by_reading(printed), [point["nominal"] for point in points])


def calibration(result: Result) -> Calibration:
    """The corrections by reading. An auxiliary 0 °C mark stands apart: nothing lies between it and the scale."""
    own = cast(GlassResult, result)
    points, U = _measured(own), float(own["reported"]["U"])
    auxiliary = []
    if _has_auxiliary_zero(sorted({point["nominal"] for point in points})):
        auxiliary = _table_of([point for point in points if point["nominal"] == 0])
        points = [point for point in points if point["nominal"] != 0]
    along = [(point["nominal"], U) for point in points]
    return Calibration("°C", along, corrections=_table_of(points), auxiliary=auxiliary)
