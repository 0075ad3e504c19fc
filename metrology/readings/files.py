"""A whole file or paste, whose format is told from its content."""

import re
from dataclasses import replace

from metrology.messages import Message, message

from .body import Body, find_body
from .decoding import clean, decode
from .delimiters import readings_delimiter, text_delimiter
from .errors import MAX_BYTES, MAX_ROWS, AmbiguousError, ReadError, excerpt, no_readings, too_many_rows
from .kinds import has_number, row_kinds
from .markup import is_markup, markup_sheets
from .model import Grid, Mark, Row, Sheet, Table
from .notes import place
from .splitting import declared_delimiter, lines_of, split_rows
from .tables import build_table
from .workbooks import is_workbook, workbook_sheets

_SAMPLE_ROWS = 100
_CUT_AT_COMMA = re.compile(r".*;-?\d+\0\d+(?:;.*)?")


def _contents(data: bytes) -> tuple[list[Sheet] | str, list[Message]]:
    """A workbook's sheets or a text file's text, with notes on its encoding."""
    if len(data) > MAX_BYTES:
        raise ReadError(
            message("The file is larger than %(limit)s MB. Split it into smaller files.", limit=MAX_BYTES >> 20)
        )
    if not data.strip():
        raise ReadError(message("The file is empty."))
    if is_workbook(data):
        return workbook_sheets(data), []
    text, notes = decode(data)
    return markup_sheets(text) if is_markup(text) else text, notes


def _text_grid(text: str, decimal: Mark | None) -> Grid:
    declared, text = declared_delimiter(text)
    lines = lines_of(text)
    delimiter = declared or readings_delimiter(lines, decimal)
    rows = split_rows(lines, delimiter)
    return Grid(rows, delimiter, ends_mid_line=bool(rows) and rows[-1].line == len(lines) and not text.endswith("\n"))


def _unpacked(grid: Grid, decimal: Mark | None) -> Grid:
    """Split the lines of a CSV file that a spreadsheet opened with the wrong delimiter and kept in its first column."""
    if not grid.rows or any(len(row.cells) > 1 or "\n" in row.cells[0] for row in grid.rows):
        return grid
    if any(map(has_number, row_kinds(grid.rows))):
        return grid
    lines = [""] * grid.rows[-1].line
    for row in grid.rows:
        lines[row.line - 1] = row.cells[0]
    return _text_grid("\n".join(lines) + "\n", decimal)


def _refuse_cut_numbers(sheet: Sheet) -> None:
    """Refuse 1;25 beside 368: a spreadsheet split these lines at their decimal commas, and may have dropped zeros."""
    rows = sheet.rows[-_SAMPLE_ROWS:]
    cut = [row for row in rows if _CUT_AT_COMMA.fullmatch("\0".join(row.cells[:2])[-200:])]
    if len(cut) > len(rows) / 2:
        raise ReadError(
            message(
                "%(place)s: the spreadsheet split the numbers at their decimal commas. Use the original CSV file.",
                place=place([cut[0].line]),
            )
        )


def _fullest(sheets: list[Sheet], decimal: Mark | None) -> tuple[Sheet, Body]:
    """The visible sheet with the most readings."""
    found, questions = [], []
    for sheet in sheets:
        try:
            found.append((sheet, find_body(_unpacked(Grid(sheet.rows), decimal))))
        except AmbiguousError as question:
            questions.append(question)
        except ReadError:
            continue
    if not found:
        raise questions[0] if questions else no_readings()
    return max(found, key=lambda pair: (not pair[0].hidden, pair[1].weight))


def _named(sheets: list[Sheet], name: str) -> Sheet:
    exact = [sheet for sheet in sheets if sheet.name == name]
    alike = [sheet for sheet in sheets if sheet.name.strip().casefold() == clean(name).strip().casefold()]
    if not alike and not exact:
        names = ", ".join(sheet.name for sheet in sheets)
        raise ReadError(
            message("There is no sheet “%(name)s”; the sheets are %(names)s.", name=excerpt(name), names=names)
        )
    return (exact or alike)[0]


def read_table(data: bytes, *, decimal: Mark | None = None, sheet: str | None = None) -> Table:
    """The readings in a file or in pasted text. `decimal` settles numbers that could be read both ways."""
    contents, notes = _contents(data)
    if isinstance(contents, str):
        table = build_table(find_body(_unpacked(_text_grid(contents, decimal), decimal)), decimal)
        return replace(table, notes=notes + table.notes)
    sheets = contents
    chosen, body = _fullest([_named(sheets, sheet)] if sheet else sheets, decimal)
    _refuse_cut_numbers(chosen)
    table = build_table(body, decimal)
    if not sheet and (others := [other.name for other in sheets if other.rows and other is not chosen]):
        notes.append(
            message("Sheet “%(name)s” was read. Not read: %(others)s.", name=chosen.name, others=", ".join(others))
        )
    return replace(
        table, notes=notes + table.notes, sheet=chosen.name, sheets=[other.name for other in sheets if other.name]
    )


def read_sheets(data: bytes) -> list[Sheet]:
    """The cells of each sheet as text. A text file is one sheet without a name."""
    sheets, _ = _contents(data)
    if isinstance(sheets, str):
        declared, text = declared_delimiter(sheets)
        lines = lines_of(text)
        sheets = [Sheet("", split_rows(lines, declared or text_delimiter(lines)))]
    if any(len(sheet.rows) > MAX_ROWS + 1 for sheet in sheets):
        raise too_many_rows()
    return [replace(sheet, rows=[Row(row.line, list(map(str, row.cells))) for row in sheet.rows]) for sheet in sheets]
