import contextlib
import random

import pytest

from metrology.readings import MAX_ROWS, ReadError, read_sheets, read_table

PAGE = """<html><head><title>Log 7</title><style>td {width: 1.5em}</style></head><body>
<h1>Biên bản</h1><!-- <td>9.9</td> -->
<table>
<tr><th rowspan=2>STT<th colspan="2">R (m&Omega;)<th rowspan=2>t (<sup>o</sup>F)
<tr><th>1 mA<th>2 mA
<tr><td>1<td>25&nbsp;368,7<td><b>25368,9</b><td>32,0
<tr><td>2<td>25368,1<sup>1</sup><td>25368,8<td>212,0
<tr><td>3<td>25368,4<td><td>50,0
</table></body></html>"""


def workbook(rows, prolog=""):
    return (
        f'<?xml version="1.0"?>{prolog}\n<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"\n'
        ' xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
        '<Worksheet ss:Name="Ẩn"><Table><Row><Cell><Data ss:Type="Number">1.5</Data></Cell></Row></Table>'
        '<WorksheetOptions xmlns="urn:schemas-microsoft-com:office:excel"><Visible>SheetHidden</Visible>'
        f'</WorksheetOptions></Worksheet><Worksheet ss:Name="Số đọc"><Table>{rows}</Table></Worksheet></Workbook>'
    )


def cell(value, kind="Number", attributes="", comment=""):
    return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data>{comment}</Cell>'


def values(text, **options):
    return [column.values for column in read_table(text.encode(), **options).columns]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_html_table(encoding):
    table = read_table(PAGE.encode(encoding))
    assert [(column.unit, column.values) for column in table.columns] == [
        (None, [1, 2, 3]),
        ("Ω", [25.3687, None, 25.3684]),
        ("Ω", [25.3689, 25.3688, None]),
        ("°C", [0, 100, 10]),
    ]
    assert table.lines == [4, 5, 6]


def test_html_keeps_the_unrounded_number_but_not_a_dates_serial():
    page = '<table><tr><td x:num="46115">03/04/2026<td x:num="25.3687174">25,37<td x:num>00123<td>A<br>B</table>'
    assert read_sheets(page.encode())[0].rows == [(1, ["03/04/2026", "25.3687174", "00123", "A B"])]


def test_declared_code_page():
    page = b'<meta charset="windows-1258"><table><tr><td>\xe3'
    assert read_sheets(page + b"</td>")[0].rows == [(1, ["ă"])]


def test_table_inside_a_layout_table():
    page = "<table><tr><td>Unit: kΩ<table><tr><td>1.5</td></tr><tr><td>2.5</td></tr></table></td></tr></table>"
    assert values(page) == [[1500, 2500]]


@pytest.mark.parametrize("opening", ["<td>", "<td><font size=2>"])
def test_html_cut_inside_a_number(opening):
    assert values(f"<table><tr><td>25.36</td></tr><tr><td>25.37</td></tr><tr>{opening}2") == [[25.36, 25.37]]


def test_cell_outside_any_row():
    assert read_sheets(b"<table><td>1.5</table>")[0].rows == [(1, ["1.5"])]


def test_xml_cells():
    note = "<Comment><ss:Data>9.9</ss:Data></Comment>"
    cells = [
        cell("00123", "String", 'ss:MergeAcross="1"'),
        cell("25.368717400000001", comment=note),
        cell("2026-04-03T00:00:00.000", "DateTime", 'ss:Index="5"'),
        cell("1899-12-31T09:15:00.000", "DateTime"),
        cell("A &amp; <B>B</B>", "String"),
    ]
    hidden, sheet = read_sheets(workbook(f'<Row ss:Index="3">{"".join(cells)}</Row>').encode())
    assert (hidden.hidden, sheet.hidden, sheet.name) == (True, False, "Số đọc")
    assert sheet.rows == [(3, ["00123", "", "25.3687174", "", "2026-04-03", "09:15:00", "A & B"])]


def test_xml_numbers_ignore_the_chosen_mark():
    assert values(workbook(f"<Row>{cell(25.512)}</Row><Row>{cell(25.513)}</Row>"), decimal=",") == [[25.512, 25.513]]


def test_entities_are_not_resolved(tmp_path):
    (outside := tmp_path / "outside").write_text("7.25")
    for definition in (f'SYSTEM "{outside.as_uri()}"', '"7.25"'):
        prolog = f"<!DOCTYPE Workbook [<!ENTITY e {definition}>]>"
        with pytest.raises(ReadError, match="not a table"):
            values(workbook(f"<Row>{cell('&e;')}</Row>", prolog))
        assert "7.25" not in read_sheets(f"{prolog}<table><tr><td>&e;</table>".encode())[0].rows[-1].cells[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (workbook(f'<Row ss:Index="{2 * MAX_ROWS}">{cell(1.5)}</Row>'), "rows"),
        (workbook("<Row>" + cell(1.5, attributes='ss:Index="999999999999"') + "</Row>"), "columns"),
        (workbook(f"<Row>{cell(1.5)}</Row>")[:-30], "Line 3: the file is damaged"),
        ("<table><tr><td colspan=99999999><td>1.5</table>", "columns"),
        ("<table><tr><td colspan=1000 rowspan=99999999>1.5</table>", "columns"),
        ("<table>" + "<tr><td colspan=1900><td>1.5" * 2200, "cells"),
        ('<?xml version="1.0"?><log><r>25.3</r></log>', "not a table"),
    ],
    ids=range(7),
)
def test_refusals(text, cause):
    with pytest.raises(ReadError, match=cause):
        values(text)


@pytest.mark.parametrize("text", [PAGE, workbook(3 * f"<Row>{cell(1)}{cell(25.5)}</Row>")], ids=["html", "xml"])
def test_damaged_markup_is_read_or_refused(text):
    chance = random.Random(1)
    for _ in range(200):
        data = bytearray(text.encode())
        start = chance.randrange(len(data))
        data[start : start + chance.randrange(30)] = chance.randbytes(chance.randrange(3))
        with contextlib.suppress(ReadError):
            read_table(bytes(data))
