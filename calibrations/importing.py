"""From a file's table to a session's series: by a mapping that a person chose, or by the session's own workbook."""

import io
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from calibrations.entry.layout import MOST_ROWS, Field, Layout
from calibrations.models import Session
from common.wording import Text, joined, phrase, say
from metrology.readings import Column, ReadError, Table, parse_number, read_sheets

MOST_PARTS = 24
WORKBOOK_MARK = "labsite:"
_FIRST_ROW = 4


class Pick(NamedTuple):
    """A source column, and where the file is split, the part whose rows count."""

    column: int
    part: str = ""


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


def picked_series(
    table: Table,
    picks: Mapping[str, Pick],
    targets: Mapping[str, Field],
    split: str,
    first: int | None,
    last: int | None,
) -> dict[str, list[str]]:
    """`first` and `last` are lines of the file. An empty cell keeps its row, so that rounds stay side by side."""
    parts = splitters(table)[split][1] if split else None
    rows = [row for row, line in enumerate(table.lines) if (first or 0) <= line <= (last or line)]
    series = {}
    for key, pick in picks.items():
        column = table.columns[pick.column]
        if problem := unit_problem(column, targets[key].unit):
            raise ValidationError(joined(": ", targets[key].label, problem))
        series[key] = [column.texts[row] for row in rows if not (parts and pick.part) or parts[row] == pick.part]
        if not any(series[key]):
            raise ValidationError(joined(": ", targets[key].label, _("no reading lies in the chosen lines.")))
    return series


def _reading_columns(layout: Layout) -> list[tuple[Text, Field]]:
    return [(step.title, column) for step in layout.steps for column in step.reading_columns]


def blank_workbook(session: Session, layout: Layout) -> bytes:
    """A column for each series. The cells are text, so that the digits stay exactly as typed."""
    import xlsxwriter

    book = xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True})
    sheet, heading = book.add_worksheet(), book.add_format({"bold": True, "text_wrap": True, "bg_color": "#E8EEF2"})
    columns = _reading_columns(layout)
    sheet.set_column(0, len(columns), 18, book.add_format({"num_format": "@", "align": "right"}))
    sheet.write_string(0, 0, f"{session} · {session.instrument.serial}", book.add_format({"bold": True}))
    sheet.set_row(1, options={"hidden": True})
    for x, (step, column) in enumerate(columns):
        sheet.write_string(1, x, f"{WORKBOOK_MARK}{session.pk}:{column.key}:{column.unit}")
        sheet.write_string(2, x, str(step), heading)
        sheet.write_string(3, x, str(joined(" ", column.label, column.unit and f"({column.unit})")), heading)
    sheet.freeze_panes(_FIRST_ROW, 0)
    book.close()
    return content.getvalue()


def workbook_series(session: Session, layout: Layout, content: bytes) -> dict[str, list[str]] | None:
    """The filled-in columns of a session's own workbook; None for any other file."""
    try:
        sheets = read_sheets(content)
    except ReadError:
        return None
    for sheet in sheets:
        marks = next((row for row in sheet.rows[:5] if any(cell.startswith(WORKBOOK_MARK) for cell in row.cells)), None)
        if marks:
            rows = {row.line - marks.line - 3: row.cells for row in sheet.rows if row.line > marks.line + 2}
            return _series_under(marks.cells, rows, marks.line + 3, session, layout)
    return None


def _series_under(
    marks: list[str], rows: dict[int, list[str]], first_line: int, session: Session, layout: Layout
) -> dict[str, list[str]]:
    expected = {
        f"{WORKBOOK_MARK}{session.pk}:{column.key}:{column.unit}": column for _step, column in _reading_columns(layout)
    }
    series: dict[str, list[str]] = {}
    problems: list[Text] = []
    for x in range(max(map(len, rows.values()), default=0)):
        filled = {y: cells[x] for y, cells in rows.items() if x < len(cells) and cells[x]}
        column = expected.get(marks[x]) if x < len(marks) else None
        if filled and (column is None or max(filled) >= MOST_ROWS):
            raise ValidationError(
                _("This workbook does not fit the session's plan. Download a blank one and fill that in.")
            )
        if filled and column:
            series[column.key] = [""] * (max(filled) + 1)
            for y, text in filled.items():
                try:
                    found = parse_number(text)
                    problem = unit_problem(Column("", found.unit, [], []), column.unit)
                    series[column.key][y] = found.text
                except ReadError as error:
                    problem = say(error.detail)
                if problem:
                    problems.append(joined(": ", column.label, phrase("Line %(line)s", line=y + first_line), problem))
    if problems or not series:
        raise ValidationError(problems[:20] or [_("The workbook has no readings yet.")])
    return series
