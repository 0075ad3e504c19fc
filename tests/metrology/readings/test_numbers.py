import pytest

from metrology.readings import ReadError, parse_number, split_unit


@pytest.mark.parametrize(
    ("typed", "text", "unit"),
    [
        ("25,512", "25.512", None),
        (" 25.510 ", "25.510", None),
        ("+.5", "0.5", None),
        ("007", "7", None),
        ("−0,018", "-0.018", None),
        ("２５．５", "25.5", None),
        ("32.650,52", "32650.52", None),
        ("32,650.52", "32650.52", None),
        ("32\u202f650,52", "32650.52", None),
        ("25,368 717 4 Ω", "25.3687174", "Ω"),
        ("2.5040E-001", "0.25040", None),
        ("25368.70 mΩ", "25.36870", "Ω"),
        ("1,5 kohm", "1500", "Ω"),
        ("2 M\u2126", "2000000", "Ω"),
        ("273.16K", "0.01", "°C"),
        ("98.6 °F", "37.0", "°C"),
        ("37 ℃", "37", "°C"),
        ("37 độ C", "37", "°C"),
        ("12.4 μA", "0.0124", "mA"),
        ("0.004 A", "4", "mA"),
        ("4.096 mV", "0.004096", "V"),
        ("1013 hPa", "1013", "hPa"),
        ("5 MOHM", "5", "MOHM"),
    ],
)
def test_typed_number(typed, text, unit):
    assert parse_number(typed) == (float(text), text, unit)


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "abc",
        "NaN",
        "-inf",
        "9.9E+37",
        "-9,91e37",
        "1e999",
        "25 5",
        "25..5",
        "1,2,3",
        "10²",
        "1_0",
        "2.5e",
        "5-",
        "1/2",
    ],
)
def test_not_a_reading(typed):
    with pytest.raises(ReadError):
        parse_number(typed)


def test_a_given_mark_makes_the_other_group_thousands():
    assert parse_number("10,000", ".").value == 10000
    assert parse_number("10.000", ",").value == 10000
    with pytest.raises(ReadError):
        parse_number("25,5", ".")


def test_split_unit_converts_nothing():
    assert split_unit("0,010 K") == ("0.010", "K")
    assert split_unit("200MΩ") == ("200", "MΩ")
    assert split_unit("−3") == ("-3", None)
