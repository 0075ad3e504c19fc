import contextlib
import io
import random
import zipfile
from datetime import date

import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from metrology.readings import MAX_UNPACKED_BYTES, ReadError, read_sheets, read_table


def numbered(rows):
    return [(r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None]


def xlsx(sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, c, cell in numbered(rows):
                sheet.write(r, c, cell)
    return output.getvalue()


def xls(sheets):
    output, book = io.BytesIO(), xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, c, cell in numbered(rows):
            sheet.write(r, c, cell, xlwt.easyxf(num_format_str="dd/mm/yyyy" if isinstance(cell, date) else "General"))
    book.save(output)
    return output.getvalue()


def ods_cell(value):
    if value is None:
        return TableCell()
    if isinstance(value, date):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    cell = TableCell(valuetype="string") if isinstance(value, str) else TableCell(valuetype="float", value=value)
    cell.addElement(P(text=str(value)))
    return cell


def ods(sheets):
    output, book = io.BytesIO(), OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for cells in rows:
            row = TableRow()
            for value in cells or [None]:
                row.addElement(ods_cell(value))
            table.addElement(row)
        book.spreadsheet.addElement(table)
    book.write(output)
    return output.getvalue()


def rewritten(data, old, new):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return output.getvalue()


formats = pytest.mark.parametrize("write", [xlsx, xls, ods])
SESSION = {
    "Bìa": [["Biên bản", 12]],
    "Số đọc": [
        [],
        [None, "n", "R (Ω)"],
        [None, 1, 25.512],
        [None, 2, "25,513"],
        [None, 3, 25.514],
        [None, "TB", 25.513],
    ],
}


@formats
def test_readings_on_a_later_sheet_with_numbers_stored_as_text(write):
    table = read_table(write(SESSION))
    assert (table.sheet, table.sheets, table.lines) == ("Số đọc", ["Bìa", "Số đọc"], [3, 4, 5])
    assert (table.columns[1].unit, table.columns[1].values) == ("Ω", [25.512, 25.513, 25.514])
    assert "Not read: Bìa" in table.notes[0]["message"]


def test_sheet_by_name():
    assert read_table(xlsx(SESSION), sheet="bìa").columns[0].values == [12]
    with pytest.raises(ReadError, match="the sheets are Bìa, Số đọc"):
        read_table(xlsx(SESSION), sheet="Zn")


def test_number_cells_ignore_the_chosen_mark():
    assert read_table(xlsx({"A": [[25.512], [25.513]]}), decimal=",").columns[0].values == [25.512, 25.513]


def test_csv_lines_kept_in_the_first_column():
    assert read_table(xlsx({"A": [["n;R"], ["1;25,3"], ["2;25,4"]]})).columns[1].values == [25.3, 25.4]


def test_csv_lines_split_at_their_decimal_commas():
    with pytest.raises(ReadError, match="Line 2: the spreadsheet split"):
        read_table(xlsx({"A": [["n;R"], ["1;25", 368], ["2;25", 34]]}))


@formats
def test_register_cells(write):
    row = ["00123", 123, 0.1 + 0.2, 1e-7, date(2026, 4, 3), " Nhie\u0323\u0302t "]
    empty, sheet = read_sheets(write({"Empty": [], "Register": [[], row]}))
    assert empty.rows == []
    assert sheet.rows == [(2, ["00123", "123", "0.3", "0.0000001", "2026-04-03", "Nhiệt"])]


@pytest.mark.parametrize("far_cell", [b"XFD1048576", b"A1048576", b"XFD2", b"ALL150000"])
def test_far_off_cell(far_cell):
    with pytest.raises(ReadError, match="more than"):
        read_table(rewritten(xlsx({"A": [[1.5], [2.5]]}), b'r="A2"', b'r="%s"' % far_cell))


def test_repeat_counts():
    data = rewritten(ods({"A": [[1.5]]}), b"<table:table-row", b'<table:table-row table:number-rows-repeated="1000000"')
    data = rewritten(data, b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="16000"')
    with pytest.raises(ReadError, match=r"too large|more than"):
        read_table(data)


def test_empty_rows_repeated_to_the_end_of_the_sheet_cost_nothing():
    padding = (
        b'<table:table-row table:number-rows-repeated="1048575">'
        b'<table:table-cell table:number-columns-repeated="16384"/></table:table-row></table:table>'
    )
    assert read_table(rewritten(ods({"A": [[1.5]]}), b"</table:table>", padding)).columns[0].values == [1.5]


def test_unpacked_size():
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.filelist[0].file_size = MAX_UNPACKED_BYTES + 1
    with pytest.raises(ReadError, match="unpacks to more than"):
        read_table(output.getvalue())


@formats
def test_damaged_workbook(write):
    data, chance = write(SESSION), random.Random(1)
    with pytest.raises(ReadError, match="damaged"):
        read_table(data[:300])
    for _ in range(8):
        mutated = bytearray(data)
        for _ in range(10):
            mutated[chance.randrange(8, len(data))] = chance.randrange(256)
        with contextlib.suppress(ReadError):
            read_table(bytes(mutated))
