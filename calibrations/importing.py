"""From a file's table to a session's series: by a mapping that a person chose, or by the session's own workbook."""

import io
from collections.abc import Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from calibrations.entry import runs
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import MOST_ROWS, Step
from calibrations.models import Session
from calibrations.procedures import layout_of
from common.wording import Text, joined, phrase, say
from metrology.readings import Column, ReadError, Table, parse_number, read_sheets

MOST_PARTS = 24
WORKBOOK_MARK = "labsite:"
_FIRST_ROW = 4
Series = list[tuple[runs.Column, list[str]]]
"""Readings, each list with the column that it goes to."""


class Pick(NamedTuple):
    """A source column; where the file is split, the part whose rows count; and the file's lines to take."""

    column: int
    part: str = ""
    first: int | None = None
    last: int | None = None


def targets_of(session: Session) -> dict[str, tuple[Step, list[runs.Column]]]:
    """By step, the columns that take readings. In a bath run, those of all its thermometers."""
    members = {draft: layout_of(draft) for draft in session.run_drafts()}
    found = {}
    for step in members[session].steps:
        grids = (index for index, block in enumerate(step.blocks) if block.holds_readings)
        if columns := [column for index in grids for column in runs.columns_of(session, step, index, members)]:
            found[step.slug] = step, columns
    return found


def readings_in(target: runs.Column) -> int:
    return len(Inputs(target.session.entries).rows(target.field.key))


def unit_problem(column: Column, unit: str) -> Text:
    if column.unit in (None, unit):
        return ""
    wanted = unit or _("ratios")
    return phrase("These readings are in %(found)s, but the column takes %(wanted)s.", found=column.unit, wanted=wanted)


def splitters(table: Table) -> dict[str, tuple[str, Sequence[str]]]:
    """The columns with a few repeating values, such as a channel or a current: each one's name and texts."""
    candidates = {f"label-{index}": (label.name, label.texts) for index, label in enumerate(table.labels)}
    candidates |= {f"column-{index}": (column.name, column.texts) for index, column in enumerate(table.columns)}
    return {
        key: found for key, found in candidates.items() if 1 < len(set(found[1])) <= min(MOST_PARTS, len(found[1]) // 2)
    }


def picked_series(table: Table, picks: Sequence[tuple[runs.Column, Pick]], split: str) -> Series:
    """An empty cell keeps its row, so that rounds stay side by side."""
    parts = splitters(table)[split][1] if split else None
    series, taken = [], set[tuple[int, int]]()
    for target, pick in picks:
        column = table.columns[pick.column]
        rows = [
            row
            for row, line in enumerate(table.lines)
            if (pick.first or 0) <= line <= (pick.last or line)
            and not (parts and pick.part and parts[row] != pick.part)
        ]
        cells = {(pick.column, row) for row in rows if column.texts[row]}
        problem = unit_problem(column, target.field.unit)
        if not cells:
            problem = _("no reading lies in the chosen lines.")
        elif cells & taken:
            problem = _("another series takes the same readings. Choose another column, or other lines.")
        if problem:
            raise ValidationError(joined(": ", target.label, problem))
        taken |= cells
        series.append((target, [column.texts[row] for row in rows]))
    return series


def _marked_columns(session: Session) -> dict[str, tuple[Step, runs.Column]]:
    """By the mark that a workbook carries above each column. A run's workbook fits every one of its sessions."""
    marked = {}
    for step, columns in targets_of(session).values():
        for column in columns:
            owner = f"run-{session.run_id}" if column.field.shared and session.is_in_a_run else column.session.pk
            marked[f"{WORKBOOK_MARK}{owner}:{column.field.key}:{column.field.unit}"] = step, column
    return marked


def blank_workbook(session: Session) -> bytes:
    """A column for each series. The cells are text, so that the digits stay exactly as typed."""
    import xlsxwriter

    book = xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True})
    sheet, heading = book.add_worksheet(), book.add_format({"bold": True, "text_wrap": True, "bg_color": "#E8EEF2"})
    columns = _marked_columns(session)
    sheet.set_column(0, len(columns), 18, book.add_format({"num_format": "@", "align": "right"}))
    sheet.write_string(0, 0, f"{session} · {session.instrument.serial}", book.add_format({"bold": True}))
    sheet.set_row(1, options={"hidden": True})
    for x, (mark, (step, (_session, field, label))) in enumerate(columns.items()):
        sheet.write_string(1, x, mark)
        sheet.write_string(2, x, str(step.title), heading)
        sheet.write_string(3, x, str(joined(" ", label, field.unit and f"({field.unit})")), heading)
    sheet.freeze_panes(_FIRST_ROW, 0)
    book.close()
    return content.getvalue()


def workbook_series(session: Session, content: bytes) -> Series | None:
    """The filled-in columns of a session's own workbook; None for any other file."""
    try:
        sheets = read_sheets(content)
    except ReadError:
        return None
    for sheet in sheets:
        marks = next((row for row in sheet.rows[:5] if any(cell.startswith(WORKBOOK_MARK) for cell in row.cells)), None)
        if marks:
            rows = {row.line - marks.line - 3: row.cells for row in sheet.rows if row.line > marks.line + 2}
            return _series_under(marks.cells, rows, marks.line + 3, session)
    return None


def _series_under(marks: list[str], rows: dict[int, list[str]], first_line: int, session: Session) -> Series:
    expected = {mark: column for mark, (_step, column) in _marked_columns(session).items()}
    series: Series = []
    problems: list[Text] = []
    for x in range(max(map(len, rows.values()), default=0)):
        filled = {y: cells[x] for y, cells in rows.items() if x < len(cells) and cells[x]}
        column = expected.get(marks[x]) if x < len(marks) else None
        if filled and (column is None or max(filled) >= MOST_ROWS):
            raise ValidationError(
                _("This workbook does not fit the session's plan or units. Download a blank one and fill that in.")
            )
        if filled and column:
            series.append((column, texts := [""] * (max(filled) + 1)))
            for y, text in filled.items():
                try:
                    found = parse_number(text)
                    problem = unit_problem(Column("", found.unit, [], []), column.field.unit)
                    texts[y] = found.text
                except ReadError as error:
                    problem = say(error.detail)
                if problem:
                    problems.append(joined(": ", column.label, phrase("Line %(line)s", line=y + first_line), problem))
    if problems or not series:
        raise ValidationError(problems[:20] or [_("The workbook has no readings yet.")])
    return series
