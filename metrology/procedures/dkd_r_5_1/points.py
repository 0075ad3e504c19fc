"""A calibration point's two quantities, each a mean with the terms of its budget (Annex A)."""

import math
from dataclasses import dataclass

from metrology.budget import DIVISORS, Term, combined, term
from metrology.curves.characteristic import Characteristic
from metrology.its90 import KELVIN
from metrology.messages import Message, message, translatable
from metrology.procedures.common import examine_reference, need
from metrology.procedures.dkd_r_5_1.worksheet import Point, Quantity, Worksheet
from metrology.report import Report
from metrology.results.dkd_r_5_1 import DkdFigures, DkdPoint
from metrology.series import Series, figures_of


@dataclass(slots=True)
class Measured:
    terms: list[Term]
    shared: list[bool]
    series: Series | None = None

    @property
    def value(self) -> float:
        return math.fsum([row["sensitivity"] * row["estimate"] for row in self.terms])

    @property
    def as_read(self) -> float:
        """The mean of the readings, before any correction."""
        return self.terms[0]["estimate"]

    @property
    def u(self) -> float:
        return combined(self.terms)

    def add(self, row: Term, shared: bool = True) -> None:
        self.terms.append(row)
        self.shared.append(shared)


@dataclass(slots=True)
class MeasuredPoint:
    given: Point
    path: str
    place: Message
    reference: Measured
    indication: Measured
    figures: DkdPoint
    slope: float = 0.0
    """Output per kelvin, with its sign; 0 until it is known."""
    place_in_plan: Message | None = None
    """The place without its channel, for what all channels share."""

    def value(self, sheet: Worksheet) -> float:
        return self.reference.value - self.indication.value if sheet.reads_temperature else self.indication.value


def of_channel(name: str, text: Message) -> Message:
    """Return the text with its channel's name in front."""
    return message("Channel %(name)s · %(text)s", name=name, text=text)


def as_left(points: list[MeasuredPoint]) -> list[MeasuredPoint]:
    """Return the points that show the instrument as it leaves the laboratory."""
    return [point for point in points if not point.figures["before_adjustment"]]


def measure_points(sheet: Worksheet, report: Report[DkdFigures]) -> list[MeasuredPoint]:
    """The points that have both their quantities. Every point gets its place in the result."""
    measured = []
    for index, point in enumerate(sheet.points):
        path = f"points.{index}"
        place = (
            message("Point %(number)s", number=index + 1)
            if point.nominal is None
            else message("Point %(t)s °C", t=point.nominal)
        )
        if point.before_adjustment:
            place = message("%(place)s before adjustment", place=place)
        place_in_plan = place
        figures: DkdPoint = {
            "nominal": point.nominal,
            "fixed_point": point.fixed_point,
            "before_adjustment": sheet.is_superseded(point),
        }
        if point.channel:
            figures["channel"] = point.channel
            place = of_channel(point.channel, place)
        report.figures["points"].append(figures)
        reference = _measure(point.reference, True, sheet.reference_characteristics, place_in_plan, path, report)
        indication = _measure(point.indication, False, [], place, path, report)
        if reference and point.fixed_point:
            reference.terms[0]["name"] = translatable("Defined temperature of the fixed point")
        figures["series"] = figures_of(
            reference=reference.series if reference else None, indication=indication.series if indication else None
        )
        if reference and indication:
            if reference.value <= -KELVIN:
                raise ArithmeticError("a temperature below absolute zero")
            measured.append(MeasuredPoint(point, path, place, reference, indication, figures, 0.0, place_in_plan))
    if not sheet.points:
        need(report, "points", message("the calibration points"))
    return measured


def _measure(
    given: Quantity | None,
    is_reference: bool,
    curves: list[Characteristic],
    place: Message,
    path: str,
    report: Report[DkdFigures],
) -> Measured | None:
    given = given or Quantity()
    name = translatable("Reading of the reference") if is_reference else translatable("Reading of the thermometer")
    path += ".reference" if is_reference else ".indication"
    if given.mean is not None and given.u is not None:
        dof = given.n - 1 if given.n and given.n > 1 else None
        measured = Measured([term("", name, given.u, estimate=given.mean, dof=dof)], [False])
    else:
        place = message("%(place)s, reference", place=place) if is_reference else place
        if given.mean is not None:
            need(report, f"{path}.u", message("%(place)s, u of the mean", place=place))
            return None
        series = examine_reference(given.readings or [], curves, place, f"{path}.readings", report)
        if series is None:
            return None
        measured = Measured([term("", name, series.u, estimate=series.mean, dof=series.n - 1)], [False], series)
    for index, row in enumerate(given.terms):
        if row.U is None and row.half_width is None:
            need(
                report,
                f"{path}.terms.{index}",
                message("%(place)s, the size of “%(name)s”", place=place, name=row.name),
            )
            return None
        u = row.U / row.k if row.U is not None else (row.half_width or 0.0) / DIVISORS[row.distribution]
        measured.terms.append(
            term(
                "",
                row.name,
                u,
                row.distribution,
                source=row.source,
                estimate=row.estimate,
                sensitivity=row.sensitivity,
                dof=row.dof,
            )
        )
        measured.shared.append(row.shared)
    return measured
