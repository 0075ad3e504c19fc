"""Using a certificate. Expected values are worked out in the comments, or come from IEC 60751's table."""

import pytest

from metrology.curves.characteristic import Characteristic, OutOfRangeError
from metrology.in_use import Calibration, convert, corrections_by_reading, reaching_marks

TABLE = [(0.25, -0.2), (20.25, 0.1), (70.25, 0.35)]
GLASS = Calibration("°C", [(0.05, 0.02), (20.35, 0.04), (70.6, 0.08)], corrections=TABLE)
PT100 = Characteristic(
    model="callendar-van-dusen", coefficients={"R0": 100, "A": 3.9083e-3, "B": -5.775e-7}, low=10, high=100
)
CORRECTION = Characteristic(model="polynomial", coefficients={"a0": 1.0, "a1": 0.2, "a2": 0.001}, low=0, high=100)
# A reading may lie beyond a curve's end by the sum of these three: 0.05 + 0.2 + 0.1 = 0.35 K.
MARGINS = {"uncertainties": [(10, 0.01), (100, 0.1)], "range_rounding": 0.05, "largest_residual": 0.2}


def resistance(t):
    return 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t**2)


def indication(t):
    return t - (1 + 0.2 * t + 0.001 * t**2)


def test_a_table_is_by_reading_and_U_by_temperature():
    assert convert(GLASS, 20.25) == pytest.approx((20.35, 0.04))
    assert convert(GLASS, 45.25) == pytest.approx((45.475, 0.06))
    assert GLASS.span == pytest.approx((0.05, 70.6))


@pytest.mark.parametrize(
    ("table", "lowest", "highest"),
    [
        (TABLE, 0.05, 70.75),  # 1 % of 20 K and of 50 K
        ([(5, -0.2), (7, 0.1), (10, 0.35)], 4.9, 10.1),  # 0.1 K at least
    ],
)
def test_an_ends_correction_holds_a_little_beyond_it(table, lowest, highest):
    calibration = GLASS._replace(corrections=table)
    assert convert(calibration, lowest)[0] == pytest.approx(lowest - 0.2)
    assert convert(calibration, highest)[0] == pytest.approx(highest + 0.35)
    for reading in (lowest - 0.001, highest + 0.001):
        with pytest.raises(OutOfRangeError):
            convert(calibration, reading)


def test_an_auxiliary_mark_serves_only_around_itself():
    calibration = GLASS._replace(corrections=TABLE[1:], auxiliary=[(0.02, -0.03)])
    assert convert(calibration, 0.12)[0] == pytest.approx(0.09)
    with pytest.raises(OutOfRangeError):
        convert(calibration, 0.13)


@pytest.mark.parametrize("empty", [Calibration("Ω", []), Calibration("Ω", [(0, 0.1)])])
def test_nothing_converts_without_a_curve_or_a_table(empty):
    with pytest.raises(OutOfRangeError):
        convert(empty, 0)


def test_printed_pairs_become_a_sorted_table_without_binary_noise():
    printed = [("50.07", "50.01"), ("0.03", "0.05"), ("20.00", "20.25"), ("20.00", "20.75")]
    assert corrections_by_reading(printed) == [(0.03, 0.02), (20.0, 0.5), (50.07, -0.06)]


def test_a_mark_is_added_only_where_the_table_does_not_reach_it():
    assert reaching_marks(TABLE, [0, 20, 71]) == [(0, -0.2), *TABLE, (71, 0.35)]
    assert reaching_marks(TABLE, [0.1, 20, 70.7]) == TABLE
    assert reaching_marks([(0.5, 0.1), (50.5, 0.2)], [0, 51]) == [(0.5, 0.1), (50.5, 0.2)]


def test_a_curve_gives_the_temperature_of_iec_60751s_table():
    calibration = Calibration("Ω", curves=[PT100], **MARGINS)
    assert convert(calibration, 119.3971) == pytest.approx((50, 0.05), abs=1e-4)
    assert calibration.span == (10, 100)


@pytest.mark.parametrize(
    ("calibration", "reading_at", "low"),
    [
        (Calibration("Ω", curves=[PT100], **MARGINS), resistance, 10),
        (Calibration("°C", correction_curve=CORRECTION, **MARGINS), indication, 0),
    ],
)
def test_a_curve_serves_as_far_beyond_its_ends_as_its_own_points_may_lie(calibration, reading_at, low):
    for t in (low - 0.34, 37.5, 100.34):
        assert convert(calibration, reading_at(t))[0] == pytest.approx(t, abs=1e-10)
    for t in (low - 0.36, 100.36):
        with pytest.raises(OutOfRangeError):
            convert(calibration, reading_at(t))
    assert calibration.span == (low, 100)


@pytest.mark.parametrize(("k", "expected"), [(2, 0.1), (2.5, 0.125), (1.65, 0.1)])
def test_the_users_terms_join_the_certificates_u_and_k_is_two_at_least(k, expected):
    # u = 0.03 K, and half-widths whose u is 0.024 K and 0.032 K: together 0.05 K.
    calibration = GLASS._replace(uncertainties=[(20, 0.03 * k)], k=k)
    assert convert(calibration, 30, [0.024 * 3**0.5, 0.032 * 3**0.5])[1] == pytest.approx(expected)
    assert convert(calibration, 30, [0, 0])[1] == pytest.approx(0.03 * k)
