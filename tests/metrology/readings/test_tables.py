import pytest

from metrology.readings import AmbiguousError, ReadError, read_table

R = [25.3687, 25.3681, 25.3684]
STEADY = "25.36871\n25.36870\n25.36874\n25.36872\n25.36873\n"
STEADY_VALUES = [25.36871, 25.3687, 25.36874, 25.36872, 25.36873]


def read(text, **options):
    return read_table(text.encode(), **options)


def values(text, **options):
    return [column.values for column in read(text, **options).columns]


def notes(text):
    return "\n".join(read(text).as_json()["notes"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("25,5", [[25.5]]),
        ("25.512", [[25.512]]),
        ("0,018\n0,021", [[0.018, 0.021]]),
        ("25,1\t25,2\r\n25,3\t\r\n25,5\t25,6\r\n", [[25.1, 25.3, 25.5], [25.2, None, 25.6]]),
        ("25,1 25,2 25,3", [[25.1], [25.2], [25.3]]),
        ("25.1, 25.2, 25.3", [[25.1], [25.2], [25.3]]),
        ("25.1\n25,2\n25", [[25.1, 25.2, 25]]),
        ("1;25,512\n2;25,513\n", [[1, 2], [25.512, 25.513]]),
        ("1,25.512\n2,25.513\n", [[1, 2], [25.512, 25.513]]),
        ("1,100.52\n2,100.53\n3,100.51\n", [[1, 2, 3], [100.52, 100.53, 100.51]]),
        ("0,100.02\n50,119.40\n60,123.24\n", [[0, 50, 60], [100.02, 119.4, 123.24]]),
        ("1 100,52\n2 100,53\n3 100,51\n", [[1, 2, 3], [100.52, 100.53, 100.51]]),
        ("32 650,52\n32 649,92\n", [[32650.52, 32649.92]]),
        ("32,650.52\n32,649.92\n", [[32650.52, 32649.92]]),
        ("n,R\n1,25\n2,26\n3,25\n", [[1, 2, 3], [25, 26, 25]]),
        ("R, Ω\n25,36\n25,37\n", [[25.36, 25.37]]),
        ("Số đọc 1,414 mA\n25,36\n25,37\n", [[25.36, 25.37]]),
        ("Nhiệt độ, lần 1\n25,36\n25,37\n", [[25.36, 25.37]]),
        ("t (°C)\n25,512\n25,513\n", [[25.512, 25.513]]),
        ("25,512\t0,018\n25,513\t0,019\n", [[25.512, 25.513], [0.018, 0.019]]),
        ('R,t\n"10,000",25.01\n"9,998",25.02\n', [[10000, 9998], [25.01, 25.02]]),
        ("9,998.5\n10,000\n10,001.5\n", [[9998.5, 10000, 10001.5]]),
        ("Ch 101\t25.3\nCh 101\t25.4\n", [[25.3, 25.4]]),
        ("Ch1 4,8300E+2\nCh2 4,8301E+2\nMean 4,8300E+2\n", [[483.0, 483.01]]),
        ("Run 7;1,1\nRun 8;1,3\nRun 9;1,2\nRun 10;1,2\n", [[1.1, 1.3, 1.2, 1.2]]),
        ("Ch1 25,3\nCh1 25,4\n", [[25.3, 25.4]]),
        ("1,\t25.3,\t25.4\n2,\t25.5,\t25.6\n", [[1, 2], [25.3, 25.5], [25.4, 25.6]]),
        ("25,368 717 4   −29,9993\n25,368 714 8   −29,9967\n", [[25.3687174, 25.3687148], [-29.9993, -29.9967]]),
        ("2026-07-07 09:15:00 25,36\n2026-07-07 09:15:10 25,37\n", [[25.36, 25.37]]),
        ("| n | R |\n|---|---|\n| 1 | 25.3 |\n| 2 | 25.4 |\n", [[1, 2], [25.3, 25.4]]),
        ('"n,R"\n"1,25.3"\n"2,25.4"\n', [[1, 2], [25.3, 25.4]]),
        ("sep=;\nn;R\n1;25,3\n", [[1], [25.3]]),
        (
            "25.1,30.1\n25.2,30.2\n25.3,30.3\n25.4\n25.5\n",
            [[25.1, 25.2, 25.3, 25.4, 25.5], [30.1, 30.2, 30.3, None, None]],
        ),
    ],
)
def test_delimiters_and_marks(text, expected):
    assert values(text) == expected


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        ("R\n10,000\n10,002\n", [[10000, 10002]], [[10, 10.002]]),
        ("998\n1.002\n", [[998, 1.002]], [[998, 1002]]),
        ("25.51\n25,512\n", [[25.51, 25512]], [[25.51, 25.512]]),
        ("1,25\n2,26\n3,25\n", [[1, 2, 3], [25, 26, 25]], [[1.25, 2.26, 3.25]]),
    ],
)
def test_true_ambiguity_is_a_question(text, with_point, with_comma):
    with pytest.raises(AmbiguousError, match=r"Line \d") as raised:
        read(text)
    assert raised.value.question == "decimal"
    assert values(text, decimal=".") == with_point
    assert values(text, decimal=",") == with_comma


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("Tên;Ghi chú\nNhiệt kế;chưa đo\n", "No readings"),
        ("Biên bản số 12\nn,R\n", "No readings"),
        ("Channels:,2\nn,R\n", "No readings"),
        ("9.9E+37\n9.9E+37\n", "No readings"),
        ("n,R\n1,25,36\n2,25,37\n", "both as decimal marks"),
        ("25.3 Ω\n25.4 °C\n", "Line 2: column 1 mixes"),
        ("25.3 kΩ\n25.4\n25.5 kΩ\n", "Line 2: a number in column 1 has no unit"),
        ("Lần đọc Điện trở (mΩ)\n1 25368.7\n2 25368.8\n", "which column is in mΩ"),
        ("<html><p>1,5</p></html>", "not a table"),
        ('{"readings": [25.1, 25.2, 25.3]}', "not a table"),
        ("%PDF-1.7\n1 0 obj\n", "not a table"),
    ],
)
def test_refusal_names_the_cause(text, cause):
    with pytest.raises(ReadError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "unit", "texts"),
    [
        ("R (mΩ)\n25368.70\n", "Ω", ["25.36870"]),
        ("R (m?)\n25368.70\n", "Ω", ["25.36870"]),
        ("R_kohm\n10.02\n", "Ω", ["10020"]),
        ("R/mΩ at 1 mA\n25368.70\n", "Ω", ["25.36870"]),
        ("T/K\n273.16\n", "°C", ["0.01"]),
        ("Temp F\n212.0\n", "°C", ["100.0"]),
        ("ΔT (K)\n0.02\n", "°C", ["0.02"]),
        ("n;R\n;kΩ\n1;10,02\n", "Ω", ["10020"]),
        ("n R [kΩ]\n1 10.02\n2 10.03\n", "Ω", ["10020", "10030"]),
        ("n;Điện trở (kΩ);\n;1 mA;2 mA\n1;10,02;10,03\n2;10,04;10,05\n", "Ω", ["10030", "10050"]),
        ("Đơn vị: kΩ\nn;R\n1;10,02\n", "Ω", ["10020"]),
        ("Temperature (K)\nn,T1\n1,273.16\n", "°C", ["0.01"]),
        ("09:15,212.0,F\n09:16,100.5,C\n", "°C", ["100.0", "100.5"]),
        ("n,Unit,Value\n1,K,273.16\n", "°C", ["0.01"]),
        ("1 273.16 K\n2 273.17 K\n", "°C", ["0.01", "0.02"]),
        ("999.5 Ω\n1.0005 kΩ\n", "Ω", ["999.5", "1000.5"]),
        ("25.31,kohm\n25.32,kohm\n25.33,ko", "Ω", ["25310", "25320"]),
        ("Temperature unit: K\nR,Temp\n25.36,273.16\n", "°C", ["0.01"]),
        ("Temperature unit: K\nTemp,R\n273.16,25.36\n", None, ["25.36"]),
        ("1013.2 hPa\n", "hPa", ["1013.2"]),
        ("Số đọc 1 mA\n25.36\n", None, ["25.36"]),
        ("NTC 10 kΩ\n10002.5\n", None, ["10002.5"]),
        ("Probe A\n25.36\n", None, ["25.36"]),
        ("Probe (B),Probe (A)\n25.35,25.36\n", None, ["25.36"]),
        ("t,Type\n25.36,K\n", None, ["25.36"]),
        ("25.36,A\n25.37,A\n", None, ["25.36", "25.37"]),
    ],
)
def test_units(text, unit, texts):
    column = read(text).columns[-1]
    assert (column.unit, column.texts) == (unit, texts)


def test_conversion_is_noted():
    assert "converted from mΩ to Ω" in notes("R (mΩ)\n25368.70\n")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Room;23,5\nn;R\n1;25,3687\n2;25,3681\n3;25,3684\n", "Line 1: left out"),
        ("Room,23.5\nChannel,R\nA,25.3687\nA,25.3681\nA,25.3684\n", "Line 1: left out"),
        ("Serial\n12345\nR\n25.3687\n25.3681\n25.3684\n", "Lines 1–2: left out"),
        ("# 1.5\n25.3687\n25.3681\n25.3684\n", "Line 1: left out"),
        ("n,R\n1,25.3687\nn,R\n2,25.3681\n3,25.3684\n", "Line 3: left out, a repeated heading"),
        ("R\n25.3687\npaused\n25.3681\n25.3684\n", "Line 3: left out"),
        ("25.3687\n\n25.3681\n25.3684\n", "Line 2: blank"),
        ("n;R\n1;25,3687\n2;25,3681\n3;25,3684\nTB;25,3684\nU95;0,001\n", "Lines 5–6: left out, a mean"),
        ("A,25.3687\nA,25.3681\nA,25.3684\nMean,25.3684\ns,0.0003\n", "Lines 4–5: left out, a mean"),
        (";25,3687\n;25,3681\n;25,3684\nTrung bình;25,3684\n", "Line 4: left out, a mean"),
        ("1;25,3687\n2;25,3681\n3;25,3684\n;25,3684\n;0,0003\n", "Lines 4–5: left out, a mean"),
        ("25.3687\n25.3681\n25.3684\n\n25.3684\n", "Line 5: left out, a mean"),
        ("25.3687\n25.3681\n25.3684\nMean\n25.3684\n", "Line 5: left out, a mean"),
        ("R\n25.3687\n25.3681\n25.3684\nSD\n0.0003\n", "Line 6: left out, a mean"),
        ("25.3687\n25.3681\n25.3684\n76.1052\n", "Line 4: left out, a mean"),
        ("25.3687,\n25.3681,\n25.3684,\n25.37,mean\n", "Line 4: left out, a mean"),
        ("1,25.3687\n2,25.3681\n3,25.3684\nOperator,7\n", "Line 4: left out"),
        ("1,25.3687\n2,25,3,7\n3,25.3681\n4,25.3684\n", "Line 2: left out, cut off"),
        ("3682\n1,25.3687\n2,25.3681\n3,25.3684\n", "Line 1: left out, cut off"),
        ("682\n25.3687\n25.3681\n25.3684\n", "Line 1: left out, cut off"),
        ("5.3682\n25.3687\n25.3681\n25.3684\n", "Line 1: left out, cut off"),
        ('",25.1\n"9:15",25.3687\n"9:16",25.3681\n"9:17",25.3684\n', "Line 1: left out"),
        ("1,25.3687\n2,25.3681\n3,25.3684\n4,25.3", "Line 4: left out, cut off"),
        ("1,25.3687\n2,25.3681\n3,25.3684\n4,25.3\n", "Line 4: left out, cut off"),
        ("n,R\n-,\n1,25.3687\n2,25.3681\n3,25.3684\n", "Line 2: left out"),
        ("t,R\n1.5(2),25.3687\n1.6(2),25.3681\n1.7(2),25.3684\n", "Column “t” was not read as numbers"),
        ("1,25.3687\n2,25.3681\n3,25.3684\n4,2", "Line 4: left out, cut off"),
        ("1,25.3687\n2,25.3681\n3,25.3684\n4,", "Line 4: left out, cut off"),
        ("25.3687,C\n25.3681,C\n25.3684,C\n25.367", "Line 4: left out, cut off"),
        ("2.53687E+01\n2.53681E+01\n2.53684E+01\n2.53685", "Line 4: left out, cut off"),
        ("2.53687E+01\n2.53681E+01\n2.53684E+01\n2.53685E+0", "Line 4: left out, cut off"),
    ],
)
def test_rows_left_out_are_noted(text, note):
    assert values(text)[-1] == R
    assert note in notes(text)


def test_last_line_that_lost_one_digit():
    assert values(STEADY + "25.3687") == [STEADY_VALUES]


@pytest.mark.parametrize(
    "text", [STEADY + "25.36872", STEADY + "25.3687\n", "25.10\n25.12\n25.11\n25.1", "0.01\n50.02\n100.01\n150"]
)
def test_ordinary_last_reading_is_kept(text):
    assert values(text) == [[float(line) for line in text.split()]]


@pytest.mark.parametrize(
    "cell", ["9.9E+37", "-9.90000E+37", "OVLD", "NaN", "#DIV/0!", "", "about 25.4", "25.4x", "25.\x00\x004"]
)
@pytest.mark.parametrize("line", [2, 3, 4])
def test_bad_cell_leaves_a_gap_in_its_column_only(cell, line):
    cells = [cell if at == line else "25.3" for at in (2, 3, 4)]
    text = "n,R,t\n" + "".join(f"{n},{written},0.5\n" for n, written in enumerate(cells, 1))
    assert values(text) == [[1, 2, 3], [None if at == line else 25.3 for at in (2, 3, 4)], [0.5] * 3]
    assert f"Line {line}:" in notes(text)


@pytest.mark.parametrize("heading", ["1 mA;1,414 mA", "101;102", "Ref;2", "0 °C;50 °C"])
def test_heading_made_of_numbers(heading):
    table = read(f"{heading}\n25,31;25,32\n25,33;25,34\n")
    assert [(column.name, column.values) for column in table.columns] == list(
        zip(heading.split(";"), [[25.31, 25.33], [25.32, 25.34]], strict=True)
    )


def test_second_heading_may_swap_columns_or_change_units():
    assert values("R,t\n25.1,0.1\n25.2,0.2\nt,R\n0.3,25.3\n") == [[25.1, 25.2, 25.3], [0.1, 0.2, 0.3]]
    assert values("R (Ω)\n25.1\n25.2\nR (mΩ)\n25300.0\n") == [[25.1, 25.2, None], [None, None, 25.3]]


def test_side_table_and_remarks_do_not_cost_readings():
    text = "n;R;;;\n1;25,3687;;Mean;25,3684\n2;25,3681;;;\n3;25,3684;max;;\n"
    assert values(text)[1] == R


def test_labels_and_lines():
    table = read("Run 7\nTime,Channel,R\n09:15,A,25.10\n\n09:16,B,25.20\n")
    assert [(label.name, label.texts) for label in table.labels] == [
        ("Time", ["09:15", "09:16"]),
        ("Channel", ["A", "B"]),
    ]
    assert table.lines == [3, 5]
    assert table.as_json()["columns"] == [{"name": "R", "unit": None, "values": [25.1, 25.2]}]


def test_layout_follows_the_columns_and_not_the_readings():
    layout = read("n,R\n1,25.1\n").layout
    assert read("Run 8\nn,R\n1,65.2\n2,65.3\n").layout == layout
    assert read("R,n\n25.1,1\n").layout != layout
