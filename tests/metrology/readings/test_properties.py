import contextlib
import json
import unicodedata
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metrology.readings import MAX_BYTES, MAX_ROWS, ReadError, parse_dates, parse_number, read_sheets, read_table

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=250)
SAMPLE = 'Đo;;\nn;R (mΩ);t\n1;25,36;"9:15"\n2;2,5E+1;9:16\n3;9.9E+37;9:17\nn;R;t\n4;25,3 K;x\nTB;25,3;'.encode()
PIECES = [
    *'\n\n\n\t;,,..  "|-#=',
    "1",
    "25",
    "000",
    "E+37",
    "25.36",
    "25,368",
    "K",
    "(mΩ)",
    "R",
    "Mean",
    "9:15",
    "Unit",
    "\u200e",
]


@st.composite
def written_tables(draw):
    def pick(*options):
        return draw(st.sampled_from(options))

    delimiter, mark = pick(",", ";", "\t", " ", "   ", "|", ", "), pick(".", ",")
    spaced = not delimiter.strip(" ")
    quote = '"' if (mark in delimiter) or (not spaced and draw(st.booleans())) else ""
    height, minus, exponent = draw(st.integers(3, 12)), pick("-", "−"), pick(False, False, True)
    columns = []
    for _ in range(draw(st.integers(1, 3))):
        decimals, level = pick(1, 2, 4, 5, 7), draw(st.integers(-200, 40_000))
        noise = draw(st.lists(st.integers(0, 99), min_size=height, max_size=height))
        columns.append([level + Decimal(step).scaleb(-decimals) for step in noise])

    def spell(number):
        return quote + format(number, ".12E" if exponent else "f").replace(".", mark).replace("-", minus) + quote

    key = pick(None, "{}", "09:15:{:02}", "2026-07-07T09:{:02}:00", "Ch{}")
    rows = [[key.format(n)] if key else [] for n in range(1, height + 1)]
    rows = [start + [spell(column[n]) for column in columns] for n, start in enumerate(rows)]
    if draw(st.booleans()):
        heading = ["Lần"] * bool(key) + [f"Số_đọc_{n}" for n in range(len(columns))]
        if draw(st.booleans()):
            rows.insert(2, heading)
        rows.insert(0, heading)
    if key and draw(st.booleans()):
        rows.append(["Average", *(spell(column[0]) for column in columns)])
    ending = "" if spaced else pick("", delimiter)
    lines = [delimiter.join(row) + ending for row in rows]
    if draw(st.booleans()):
        lines.insert(draw(st.integers(0, len(lines))), "")
    lines = pick([], ["BIÊN BẢN HIỆU CHUẨN", ""], ["Model: F18", "Serial: 1234", "# bridge log"]) + lines
    newline = pick("\n", "\r\n", "\r")
    text = unicodedata.normalize(pick("NFC", "NFD"), newline.join(lines) + pick("", newline))
    return text.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le")), columns


@seeded
@given(written_tables())
def test_any_dialect_reads_back(written):
    data, columns = written
    found = read_table(data).columns[-len(columns) :]
    assert [column.values for column in found] == [list(map(float, column)) for column in columns]


@st.composite
def mutations(draw):
    data = bytearray(SAMPLE)
    for _ in range(draw(st.integers(1, 6))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.integers(0, 9))] = draw(st.binary(max_size=3))
    return bytes(data)


@settings(seeded, max_examples=600)
@given(st.binary() | mutations() | st.lists(st.sampled_from(PIECES), min_size=8).map("".join).map(str.encode))
def test_any_bytes_are_read_or_refused(data):
    with contextlib.suppress(ReadError):
        read_sheets(data)
    with contextlib.suppress(ReadError):
        table = read_table(data)
        json.dumps(table.as_json(), allow_nan=False)
        assert all(len(column.values) == len(table.lines) for column in table.columns)


@seeded
@given(st.text() | st.text("0123456789.,/-+ eE:K"))
def test_any_cell_is_read_or_refused(text):
    with contextlib.suppress(ReadError):
        parse_number(text)
    with contextlib.suppress(ReadError):
        parse_dates([text])


@pytest.mark.parametrize("read", [read_table, read_sheets])
@pytest.mark.parametrize(
    ("piece", "count", "cause"),
    [(b"1", MAX_BYTES + 1, "20 MB"), (b"1.5\n", MAX_ROWS + 2, "200000 rows"), (b"1.5;", 3_000, "columns")],
)
def test_limits(read, piece, count, cause):
    with pytest.raises(ReadError, match=cause):
        read(piece * count)
