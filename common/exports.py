"""Tables as XLSX, and as CSV that Excel opens correctly. Text stays text, whatever it looks like."""

import csv
import io
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any

from django.http import StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone, translation

from common.downloads import as_download, download_spooled
from common.tables import Table
from common.wording import Excluded, Figure, is_vietnamese, show_to_a_program

FORMATS = ("xlsx", "csv")
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
Rows = Iterable[Sequence[Any]]


def export(name: str, form: str, sheets: Sequence[tuple[str, Rows]]) -> HttpResponseBase:
    """Each sheet's first row is its heading. CSV sets the sheets one below the other."""
    if form == "csv":
        lines = _csv_lines(sheets, translation.get_language())
        return as_download(StreamingHttpResponse(lines, content_type="text/csv; charset=utf-8"), f"{name}.csv")
    return download_spooled(f"{name}.xlsx", _workbook(sheets), XLSX)


def export_tables(name: str, form: str, tables: Sequence[Table]) -> HttpResponseBase:
    def rows(table: Table) -> Rows:
        headings = [f"{heading.text} ({heading.unit})" if heading.unit else heading.text for heading in table.headings]
        # In brackets an excluded reading is text, which no formula will count.
        cells = (
            [f"[{show_to_a_program(cell)}]" if isinstance(cell, Excluded) else cell for cell in row]
            for row in table.rows
        )
        return [headings or [table.title], *cells]

    return export(name, form, [(str(table.title), rows(table)) for table in tables])


def _csv_cell(value: Any) -> str:
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, date):
        return value.isoformat()
    text = show_to_a_program(value)
    if isinstance(value, Figure | float | int):
        return text
    if re.fullmatch(r"0\d+|\d{12,}|\d+([-/]\d+){1,2}|\d+[eE]\d+", text):
        return f'="{text}"'  # a serial number that Excel would turn into a number or a date
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def _csv_lines(sheets: Sequence[tuple[str, Rows]], language: str | None) -> Iterator[str]:
    with translation.override(language):
        buffer = io.StringIO()
        buffer.write("\ufeff")
        # Excel splits at semicolons wherever the comma is the decimal mark.
        writer = csv.writer(buffer, delimiter=";" if is_vietnamese() else ",")
        for title, rows in sheets:
            if len(sheets) > 1:
                writer.writerows([[], [_csv_cell(title)]])
            for row in rows:
                writer.writerow(map(_csv_cell, row))
                if buffer.tell() > 65536:
                    yield buffer.getvalue()
                    buffer.seek(buffer.truncate(0))
        yield buffer.getvalue()


def _workbook(sheets: Sequence[tuple[str, Rows]]) -> Any:
    import xlsxwriter

    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    book = xlsxwriter.Workbook(file, {"constant_memory": True})
    formats: dict[str, Any] = {}

    def shown_as(pattern: str) -> Any:
        return formats.get(pattern) or formats.setdefault(pattern, book.add_format({"num_format": pattern}))

    bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
    for position, (title, rows) in enumerate(sheets or [("", [])], 1):
        name = re.sub(r"[^\w ,.()–-]", " ", f"{position} {title}")
        sheet = book.add_worksheet(name[:31].strip())
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, 30, 20)
        for y, row in enumerate(rows):
            for x, value in enumerate(row):
                if isinstance(value, Figure) and value:
                    mantissa, exponent, _ = value.upper().partition("E")
                    decimals = "0" * len(mantissa.partition(".")[2])
                    sheet.write_number(
                        y, x, float(value), shown_as(f"0.{decimals}".rstrip(".") + "E+00" * len(exponent))
                    )
                elif isinstance(value, datetime):
                    local = timezone.localtime(value).replace(tzinfo=None)
                    sheet.write_datetime(y, x, local, shown_as("dd/mm/yyyy hh:mm"))
                elif isinstance(value, date):
                    sheet.write_datetime(y, x, value, shown_as("dd/mm/yyyy"))
                elif isinstance(value, float | int) and not isinstance(value, bool):
                    sheet.write_number(y, x, value)
                elif text := show_to_a_program(value):
                    sheet.write_string(y, x, text, None if y else bold)
    book.close()
    return file
