"""A run's results as one table: a row for each sensor, and a cell for each point."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from calibrations.entry.assessment import Assessment, Notice, assess_all
from calibrations.entry.frozen import work_of
from calibrations.entry.inputs import Inputs
from calibrations.entry.work import Work
from calibrations.models import Session, Status
from calibrations.outcomes import badge_of_result
from calibrations.procedures import blocks
from calibrations.procedures.dkd_r_5_1 import channels
from calibrations.procedures.dkd_r_5_1.presentation import OUTCOMES
from common.listing import Badge


class Cell(NamedTuple):
    """A sensor at a point. The figures are texts, rounded as the certificate will print them."""

    nominal: float
    takes_part: bool
    value: str = ""
    unit: str = ""
    error: str = ""
    U: str = ""
    conformity: str = ""
    channel: str = ""
    channels: Sequence[Any] = ()
    """A logger's cell for each channel. Its own figures are then those of the least favourable one."""

    @property
    def badge(self) -> Badge | None:
        tone = {"pass": "good", "fail": "bad"}.get(self.conformity, "warn")
        return Badge(OUTCOMES[self.conformity], tone) if self.conformity else None


class Row(NamedTuple):
    session: Session
    cells: list[Cell]
    badge: Badge | None
    blockers: list[Notice]
    remarks: list[Notice]

    @property
    def can_submit(self) -> bool:
        return self.session.status == Status.DRAFT and not self.blockers


def live_badge(assessment: Assessment) -> Badge:
    """A good outcome is not shown as one while an entry is wrong or missing: either may still change it."""
    result = assessment.work.result
    badge = badge_of_result(assessment.procedure.code, result)
    lacks_entries = any(notice.kind in ("error", "missing") for notice in assessment.notices)
    if result["verdict"] == "pass" and badge.tone in ("good", "") and lacks_entries:
        return Badge(_("Not final: entries remain"), "info")
    return badge


def _cell(t: float, point: Mapping[str, Any], result: Mapping[str, Any]) -> Cell:
    if "reported" not in point:
        return Cell(t, True, channel=point.get("channel", ""))
    printed = point["reported"]
    return Cell(
        t,
        True,
        value=printed.get("value") or printed["reading"],
        unit=result.get("unit", "°C"),
        error=printed.get("error", ""),
        U=printed.get("U_kelvin") or result.get("reported", {}).get("U", ""),
        conformity=point.get("conformity", ""),
        channel=point.get("channel", ""),
    )


def _how_unfavourable(cell: Cell) -> tuple[int, float]:
    return list(OUTCOMES).index(cell.conformity or "pass"), abs(float(cell.error or 0))


def _cells_of_channels(work: Work, plan: Sequence[tuple[int, float]]) -> list[Cell]:
    at_point: dict[tuple[int, float], list[Cell]] = {}
    points = work.result.get("points", ())
    for index, (channel, row, t) in enumerate(channels.readings(work.inputs)):
        point = points[index] if points else {"channel": channel.name}
        at_point.setdefault((row, t), []).append(_cell(t, point, work.result))
    cells = []
    for row, t in plan:
        own = at_point.get((row, t))
        cells.append(max(own, key=_how_unfavourable)._replace(channels=own) if own else Cell(t, False))
    return cells


def _cells(work: Work, plan: Sequence[tuple[int, float]]) -> list[Cell]:
    if "channels" in work.worksheet:
        return _cells_of_channels(work, plan)
    own_plan = blocks.planned(work.inputs)
    columns = {step.path: step.reading_columns for step in work.layout.steps}
    taken = [(row, t) for row, t in own_plan.items() if not all(c.shared for c in columns.get(f"points.{row}", ()))]
    points = dict(zip(taken, work.result.get("points", ()), strict=False))
    return [_cell(t, points.get((row, t), {}), work.result) if (row, t) in taken else Cell(t, False) for row, t in plan]


def plan_of(sensors: Sequence[Session]) -> list[tuple[int, float]]:
    """The table's columns, as rows of the plan with their temperatures. A submitted sensor may have an older plan."""
    return sorted({point for sensor in sensors for point in blocks.planned(Inputs(sensor.entries)).items()})


def cell_at(sensor: Assessment, slug: str) -> Cell | None:
    """Return the sensor's result at a step, if that step is a point of the plan."""
    step = sensor.layout.step(slug)
    for row, t in plan_of([sensor.session]):
        if step and step.path == f"points.{row}":
            return _cells(sensor.work, [(row, t)])[0]
    return None


def rows_of(sensors: Sequence[Session], assessed: Sequence[Assessment] = ()) -> list[Row]:
    """A row for each sensor. `assessed` are the drafts that the caller has evaluated already."""
    known = {assessment.session: assessment for assessment in assessed}
    unassessed = [sensor for sensor in sensors if sensor.status == Status.DRAFT and sensor not in known]
    known |= dict(zip(unassessed, assess_all(unassessed), strict=True))
    plan, rows = plan_of(sensors), []
    for sensor in sensors:
        if sensor.status == Status.DRAFT:
            draft = known[sensor]
            remarks = [notice for notice in draft.notices if notice.kind not in ("error", "missing")]
            rows.append(Row(sensor, _cells(draft.work, plan), live_badge(draft), draft.blockers(), remarks))
        elif work := work_of(sensor):
            rows.append(Row(sensor, _cells(work, plan), badge_of_result(sensor.procedure, work.result), [], []))
        else:  # its result of record is still being computed
            rows.append(Row(sensor, [Cell(t, True) for _row, t in plan], None, [], []))
    return rows
