"""Layouts that imitate instruments, terminals and spreadsheets."""

import random

import pytest

from metrology.readings import AmbiguousError, read_table

R = [25.3687, 25.3681, 25.3684, 25.3682]
T = [0.01, 0.03, 0.02, 0.05]
LVM_SEGMENT = (
    "Channels\t2\t\nSamples\t4\t4\nY_Unit_Label\tOhms\tKelvin\nX_Dimension\tTime\tTime\nX0\t0.0E+0\t0.0E+0\n"
    "Delta_X\t1.000\t1.000\n***End_of_Header***\t\t\nX_Value\tProbe\tBath\tComment\n"
)


def log(template, mark="."):
    """Four lines, with R as `r`, `milli` or `kilo`, and T as `t` or `kelvin`."""
    lines = []
    for n, (r, t) in enumerate(zip(R, T, strict=True), 1):
        numbers = {"r": r, "milli": f"{r * 1e3:.1f}", "kilo": f"{r / 1e3:.7f}", "t": t, "kelvin": f"{t + 273.15:.2f}"}
        spelled = {name: str(number).replace(".", mark) for name, number in numbers.items()}
        lines.append(template.format(n=n, clock=f"09:15:0{n}", **spelled) + "\n")
    return "".join(lines)


def series(text):
    return [[value for value in column.values if value is not None] for column in read_table(text.encode()).columns]


def notes(text):
    return "\n".join(read_table(text.encode()).as_json()["notes"])


@pytest.mark.parametrize(
    "text",
    [
        "STT;R (mΩ);T (K)\nĐiểm ba của nước;;\n" + log("{n};{milli};{kelvin}", ","),
        "Time,R (kOhm),T (K)\nLogging started\n0023,273.1\n" + log("{clock},{kilo},{kelvin}"),
        "R (kOhm),T (K)\n" + log("{n},{kilo},{kelvin}"),
        '"R (kohm)" "T (K)"\n' + log('"{n}" {kilo} {kelvin}'),
        "Timestamp,R (kOhm),T (K)\n" + log("07/07/2026,{clock},{kilo},{kelvin}"),
        "Time,R (kOhm),T (K)\n" + log("{clock};{kilo};{kelvin}"),
        "Time R(kOhm) T(K)\n" + log("{clock}\t{kilo}\t{kelvin}"),
        "Đơn vị;mΩ;K\nSTT;R;T\n" + log("{n};{milli};{kelvin}", ","),
        "TIMESTAMP,R,T\nTS,kohm,K\n,Avg,Avg\n" + log("{clock},{kilo},{kelvin}"),
        "STT;R (mili ôm);T std (K)\n" + log("{n};{milli};{kelvin}", ","),
        "STT;R (kW);UUT (K)\n" + log("{n};{kilo};{kelvin}", ","),
        "STT;R;Nhiệt độ ổn định (K)\n" + log("{n};{r};{kelvin}", ","),
        "n,R（mΩ）,T（K）\n" + log("{n},{milli},{kelvin}"),
        "; 25.0 0.5\n" + log("{r} {t}"),
        "n,R,Device (K)\n" + log("{n},{r},{kelvin}"),
        "n,R,Std (K)\n" + log("{n},{r},{t}"),
        "STT;R;t\n" + log("{n};{milli};{t} °C", ",") + "Đơn vị: mΩ;;\n",
        "STT;R;T (K)\n-1;-2;-3\n" + log("{n};{r};{kelvin}", ","),
        "Điểm;25;0\n" + log("Lần {n};{r};{t}", ","),
        LVM_SEGMENT + log("{n}.000\t{r}\t{kelvin}"),
        log("1 {r} O {clock}\n2 {t} C {clock}"),
        log("1,{r},Ohms,{clock}\n2,{kelvin},K,{clock}"),
        log("+{r}E+00OHM4W,+{t}SECS,+0000{n}RDNG#"),
        log("[Tue Jul 07 {clock}.123 2026] {r},{t}"),
        log("R={r};T={t}"),
        log("{clock} R:{r} T:{t}"),
        log("{r}, {t}", ","),
        "n;R;t\n" + log("{n};'{r};'{t}", ","),
        "Time,Ch1,Ch2\n" + log("{clock},{r}\n{clock},,{t}"),
    ],
)
def test_resistance_and_temperature(text):
    assert series(text)[-2:] == [R, T]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Rs,25.00001\nCurrent,1.000\nGain,100.0\nRoom,23.1\nCh,R\n" + log("A,{r}"), "Lines 1–4: left out"),
        ("Điểm Sn\n231,93\nSố đọc\n" + log("{r}", ","), "Lines 1–2: left out"),
        ("Ch,R\n" + log("A,{r}") + "\nElapsed,45.0\nBattery,3.6\n", "Lines 7–8: left out"),
        ("n;R\n" + log("{n};{r}", ",") + ";0,0003\n", "Line 6: left out, a mean"),
        ("R\n" + log("{r}") + "25.3684\n0.0003\n", "Lines 6–7: left out, a mean"),
        (log("{r}B") + "25.3000L\n25.4000H\n", "Lines 5–6: left out of column 1"),
        (log("{n},{r}") + "5,-9999\n6,+9.99999E+9\n7,1.00000E+30\n", "Lines 5–7: an overload"),
        (log("- {r}").replace("- ", "1 - "), "not read as a minus sign"),
        ("n;R (×10^-3 Ω)\n" + log("{n};{r}"), "factor in its heading was not applied"),
        ("Reference in kΩ,,\nn,a,b\n" + log("{n},{t},{r}"), "Line 1 names the unit kΩ"),
    ],
)
def test_note_on_what_is_not_a_plain_reading(text, note):
    assert series(text)[-1] == R
    assert note in notes(text)


@pytest.mark.parametrize(
    "text",
    [
        2 * (LVM_SEGMENT + log("\t{t}\t{r} Ω")).replace("Kelvin", "Ohms"),
        2 * ("Serial,1594\nRs,25.00001\nCh,R\n" + log("A,{r}")),
        "Time,R\n" + log("{clock},{r}") + "09:15:05,25.3\nTime,R\n" + log("{clock},{r}"),
        log("{n} {clock} {r}") + "\nPage 2 of 2\n" + log("{n} {clock} {r}"),
        "n;R\n" + 2 * (log("{n};{r}", ",") + ";25,36835\n"),
        "Thiết bị;R\n" + log("Chuẩn;{r}") + log("TB-01;{r}"),
    ],
)
def test_two_runs_make_one_column(text):
    assert series(text)[-1] == R + R


def test_column_that_is_only_sometimes_written():
    assert series("n,R,Room\n1,25.3687,23.5\n2,25.3681\n3,25.3684,23.6\n4,25.3682\n")[1:] == [R, [23.5, 23.6]]


@pytest.mark.parametrize("text", ["1 + 0.25\n2 - 0.50\n3 + 0.75\n", "1;0,25\n2;—0,50\n3;0,75\n"])
def test_signs(text):
    assert series(text)[-1] == [0.25, -0.5, 0.75]


def test_empty_cell_between_semicolons_and_spaces():
    assert series("1;25.1 ± 0.1;0.5;9.5\n2;25.2 ± 0.1;;9.6\n3;25.3 ± 0.1;0.7;9.7\n")[-2:] == [
        [0.5, 0.7],
        [9.5, 9.6, 9.7],
    ]


def test_nines_among_readings_of_their_size_are_kept():
    assert series("10001\n9999\n10002\n") == [[10001, 9999, 10002]]


def test_last_row_that_equals_the_mean_is_kept_with_a_note():
    assert "Line 4: kept, but it equals the mean" in notes("25.3600\n25.3700\n25.3830\n25.3710\n")


def test_tail_of_an_unread_number_is_no_reading():
    assert series("n;R\n" + log("{n};~{r}", ",")) == [[1, 2, 3, 4]]
    with pytest.raises(AmbiguousError):
        series(log("~{r}", ","))


@pytest.mark.parametrize("decimals", [2, 3])
def test_no_reading_at_the_ice_point_is_taken_for_a_mean_or_a_total(decimals):
    chance = random.Random(decimals)
    for _ in range(300):
        steps = [chance.randint(-3, 3) for _ in range(chance.randint(4, 6))]
        texts = [f"{step / 10**decimals:.{decimals}f}" for step in steps]
        assert series("\n".join(texts) + "\n") == [[float(text) for text in texts]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ref,0.012\nPt1000,999.99\nRef,0.013\nPt1000,999.99\n", [[0.012, 999.99, 0.013, 999.99]]),
        ("9999\n680\n390\n", [[9999, 680, 390]]),
        ("-20\t-21\n-20.1\t-20.9\n-20.2\t-20.8\n", [[-20, -20.1, -20.2], [-21, -20.9, -20.8]]),
    ],
)
def test_readings_that_resemble_a_code_or_a_heading_are_kept(text, expected):
    assert series(text) == expected
