"""What the review of an order or a run shows of each session, and the table of all their points."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

from django.utils.translation import gettext_lazy as _

from accounts.models import User
from calibrations import amendments, days, last_time, review_plots
from calibrations.channel_results import by_channel
from calibrations.corrections import corrections_table
from calibrations.entry.frozen import work_of
from calibrations.findings import findings_of
from calibrations.models import Session
from calibrations.outcomes import is_comparison
from calibrations.procedures import PROCEDURES
from calibrations.procedures.dkd_r_5_1.presentation import OUTCOMES
from calibrations.procedures.exhibits import Exhibit, reported
from calibrations.services import review
from common.listing import Badge
from common.tables import Table
from common.wording import Figure, Text, figure, joined
from instruments.outcomes import CONCERNS
from metrology.report import Result
from metrology.results import AnyResult, DkdPoint, DkdResult


class Cell(NamedTuple):
    """A point as the certificate will print it. `quantity` is empty for an error, and names anything else."""

    value: Figure
    U: Figure
    quantity: Text = ""
    unit: str = ""
    remark: Badge | None = None
    tolerance: Figure = Figure()


class Point(NamedTuple):
    """A column of the table. `visit` counts the earlier times that one instrument was at this temperature."""

    t: float
    visit: int

    @property
    def heading(self) -> Figure:
        return figure(f"{self.t:.10g}")


class Channel(NamedTuple):
    name: str
    cells: dict[Point, Cell]
    conformity: Badge | None


@dataclass
class Item:
    session: Session
    cells: dict[Point, Cell] = field(default_factory=dict)
    channels: list[Channel] = field(default_factory=list)
    """An instrument with channels has its cells in these."""
    findings: dict[str, Any] = field(default_factory=dict)
    """Empty until the result of record is there."""
    corrections: Table | None = None
    exhibits: list[Exhibit] = field(default_factory=list)
    courses: list[review_plots.Course] = field(default_factory=list)
    """Only the series with an outlier or an exclusion."""
    obstacles: list[Text] = field(default_factory=list)
    to_accept: list[tuple[str, Text]] = field(default_factory=list)
    is_ticked: bool = False
    accepted: list[str] = field(default_factory=list)

    @property
    def may_approve(self) -> bool:
        return bool(self.findings) and not self.obstacles

    @property
    def outcome(self) -> Badge | None:
        return self.session.outcome_badge

    @property
    def days_of_work(self) -> Text:
        return days.span(days.days_of(self.session))

    @property
    def has_remarks(self) -> bool:
        """Whether there is anything to read before approving."""
        found = self.findings
        if not self.may_approve or self.to_accept or self.session.note_to_reviewer or self.session.amends_id:
            return True
        if self.session.outcome in CONCERNS or (self.corrections and self.corrections.rows):
            return True
        return bool(found["failures"] or found["warnings"] or found["disagrees"])


def _dkd_cell(point: DkdPoint, unit: str) -> Cell:
    U = reported(point, "U_kelvin")
    if "error" not in point["reported"]:
        return Cell(reported(point, "value"), U, _("Correction") if unit == "°C" else _("Indication"), unit)
    outcome = point.get("conformity", "pass")
    remark = None if outcome == "pass" else Badge(OUTCOMES[outcome], "bad" if outcome == "fail" else "warn")
    return Cell(reported(point, "error"), U, remark=remark, tolerance=figure(point.get("tolerance"), 3))


def cells_of(result: Result) -> dict[Point, Cell]:
    """Return the evaluated points as the instrument leaves, by their nominal temperatures."""
    typed = cast(AnyResult, result)
    measured: list[tuple[float, Cell]] = []
    if is_comparison(result["procedure"]):
        comparison = cast(DkdResult, result)
        for point in comparison.get("points", ()):
            if "reported" in point and not point["before_adjustment"]:
                t = round(point["temperature"], 1) if point["nominal"] is None else point["nominal"]
                measured.append((t, _dkd_cell(point, comparison["unit"])))
    elif typed["procedure"] == "dlvn-302":
        for fixed in typed.get("points", {}).values():
            measured.append((fixed["t"], Cell(reported(fixed, "R"), reported(fixed, "U"), "R", "Ω")))
    elif typed["procedure"] == "dlvn-303" or typed["procedure"] == "dlvn-244":
        for compared in typed.get("points", ()):
            if "error" in compared:
                measured.append((compared["nominal"], Cell(reported(compared, "error"), reported(typed, "U"))))

    cells: dict[Point, Cell] = {}
    for t, cell in measured:
        visit = sum(earlier.t == t for earlier in cells)
        cells[Point(t, visit)] = cell
    return cells


def item_of(session: Session, reviewer: User) -> Item:
    """Return a submitted session as this reviewer is to see it."""
    work = work_of(session)
    item = Item(session, obstacles=review.obstacles(session, work))
    if problem := review.why_not_approver(reviewer, session):
        item.obstacles.append(problem)
    if work is None or work.result["verdict"] == "incomplete":
        return item
    for name, result in by_channel(work.result).items():
        if name:
            item.channels.append(Channel(name, cells_of(result), PROCEDURES[session.procedure].conformity(result)))
        else:
            item.cells = cells_of(result)
    item.findings = findings_of(session, work)
    item.corrections = corrections_table(session, work.layout)
    item.exhibits = [
        *review_plots.result_plots(session, work)[:1],
        *last_time.exhibits(session, work),
        item.corrections,
    ]
    item.courses = [course for course in review_plots.courses(session, work) if course.is_marked]
    for deviation in work.deviations():
        item.to_accept.append((deviation.code, joined("", deviation.findings[0])))
    for withdrawal in amendments.warnings(session):
        item.to_accept.append((amendments.WITHDRAWAL, withdrawal))
    return item


class PointsTable(NamedTuple):
    """Sensors × points, for one procedure."""

    procedure: str
    points: list[Point]
    rows: list[tuple[Item, list[Cell | None]]]

    def rows_with_channels(self) -> list[tuple[Item, list[Cell | None], list[tuple[Channel, list[Cell | None]]]]]:
        """Return each instrument's row, and the rows of its channels."""
        found = []
        for item, cells in self.rows:
            beneath = [(channel, [channel.cells.get(point) for point in self.points]) for channel in item.channels]
            found.append((item, cells, beneath))
        return found


def tables_of(items: list[Item]) -> list[PointsTable]:
    by_procedure: dict[str, list[Item]] = {}
    for item in items:
        by_procedure.setdefault(item.session.get_procedure_display(), []).append(item)
    tables = []
    for procedure, members in by_procedure.items():
        measured: set[Point] = set()
        for item in members:
            measured.update(item.cells, *(channel.cells for channel in item.channels))
        points = sorted(measured)
        table = PointsTable(procedure, points, [])
        for item in members:
            table.rows.append((item, [item.cells.get(point) for point in points]))
        tables.append(table)
    return tables
