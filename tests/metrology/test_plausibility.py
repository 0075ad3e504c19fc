"""Real certificates' coefficients pass; a lost sign or a slipped exponent is named."""

import pytest

from metrology.curves.characteristic import Characteristic
from metrology.curves.plausibility import needs_subrange, problems_of, within_subrange
from tests.metrology.thermometers import SPRTS

CHECK = "Check its sign and its exponent."


def curve(model, low, high, subrange=None, **coefficients):
    given = {name: value for name, value in coefficients.items() if value is not None}
    return Characteristic(model=model, coefficients=given, low=low, high=high, subrange=subrange)


def platinum(low=-196, high=420, **changes):
    iec_60751 = {"R0": 100.02, "A": 3.9083e-3, "B": -5.775e-7, "C": -4.183e-12}
    return curve("callendar-van-dusen", low, high, **iec_60751 | changes)


def sprt(subrange, low=None, high=None, **changes):
    coefficients, temperatures = SPRTS[subrange or 7]
    low, high = temperatures[0] if low is None else low, temperatures[-1] if high is None else high
    return curve("its-90", low, high, subrange, **{"R_TPW": 25.5432} | coefficients | changes)


def thermistor(low=0, high=100, **changes):
    return curve("steinhart-hart", low, high, **{"A": 1.129148e-3, "B": 2.34125e-4, "C": 8.76741e-8} | changes)


def said(curve):
    return [problem["message"] for problem in problems_of(curve)]


REAL = {
    "Pt100 385": platinum(),
    "Pt100 392": platinum(A=3.9848e-3, B=-5.87e-7, C=-4e-12),
    "Pt1000 375": platinum(R0=1000, A=3.81e-3, B=-6.02e-7, C=-6e-12),
    "Pt0.5": platinum(R0=0.5),
    "PTB's example": platinum(0, 60, A=3.9155e-3, B=-6.469e-7, C=None),
    "no C down to -1": platinum(-1, C=None),
    "C given as 0": platinum(C=0.0),
    "C barely determined": platinum(-40, C=1.7e-11),
    "C that never applies": platinum(50, C=1e-9),
    "nickel as CVD": platinum(0, 180, A=5.485e-3, B=6.65e-6, C=None),
    "copper as CVD": platinum(0, 180, A=4.28e-3, B=0.0, C=None),
    "nickel": curve("polynomial", -60, 250, a0=100, a1=0.5485, a2=6.65e-4, a4=2.805e-9, a6=-2e-15),
    "nickel parabola": curve("polynomial", 0, 100, a0=100, a1=0.5485, a2=6.65e-4),
    "copper": curve("polynomial", -50, 200, a0=10, a1=0.0428),
    "platinum parabola": curve("polynomial", 0, 850, a0=100, a1=0.39083, a2=-5.775e-5),
    "platinum line": curve("polynomial", 0, 100, a0=100, a1=0.385),
    "narrow cubic": curve("polynomial", 0, 30, a0=100, a1=0.39083, a2=1e-5, a3=-1e-6),
    "falling polynomial": curve("polynomial", 20, 30, a0=21_000, a1=-440),
    "10 kΩ thermistor": thermistor(),
    "another 10 kΩ": thermistor(A=1.009e-3, B=2.378e-4, C=2.019e-7),
    "strongly bent": thermistor(A=1.2e-3, B=1.9e-4, C=3.5e-7),
    "narrow thermistor": thermistor(5, 45, A=2.9e-3, B=-1e-4, C=1.8e-6),
    "industrial by ITS-90": sprt(8, R_TPW=100.03, a=-1.95e-2, b=-6e-4),
    "to boiling nitrogen": sprt(4, -197, 0.01),
    "rounded ends": sprt(8, -1, 420),
    "a foreign zero": sprt(8, c=0.0),
    "b just within": sprt(8, b=-3.1e-4),
    "d just within": sprt(6, d=1.9e-3),
    "no sub-range": sprt(None, b=None),
    **{f"sub-range {number}": sprt(number) for number in SPRTS},
}


@pytest.mark.parametrize("name", REAL)
def test_real_thermometers_pass(name):
    assert said(REAL[name]) == []


@pytest.mark.parametrize(
    ("name", "values", "usual"),
    [
        ("A", (0.039083, 0.00039083, -0.0039083, 0.0049083), "0.0039083"),
        ("B", (5.775e-7, -5.775e-6, -5.775e-8), "-5.775e-07"),
        ("C", (4.183e-12, -4.183e-11, -4.183e-13), "-4.183e-12"),
    ],
)
def test_what_is_not_platinum(name, values, usual):
    for value in values:
        expected = f"{name} = {value} is not platinum's, which is near {usual}. {CHECK}"
        assert said(platinum(**{name: value})) == [expected]


def test_an_odd_C_is_refused_once_it_moves_the_cold_end_by_50_mK():
    # At -40 °C: (C + 4.183e-12)·140·40³/A is 49.9 mK for the first, and 50.2 mK for the second.
    assert said(platinum(-40, C=1.76e-11)) == [] and len(said(platinum(-40, C=1.77e-11))) == 1


def test_a_cold_curve_needs_C():
    expected = "A curve that goes down to -1.5 °C needs C. If the certificate has none, give C = 0."
    assert said(platinum(-1.5, C=None)) == [expected]


@pytest.mark.parametrize(
    ("subrange", "name", "value"),
    [
        (8, "a", -0.0021),
        (8, "a", 0.00051),
        (8, "b", -0.00033),
        (4, "b", -0.00054),
        (7, "c", 0.000167),
        (None, "c", 0.000167),
        (6, "d", 0.0021),
    ],
)
def test_an_sprts_slipped_exponent(subrange, name, value):
    assert said(sprt(subrange, **{name: value})) == [f"No platinum thermometer of 25.5 Ω has {name} = {value}. {CHECK}"]


def test_an_industrial_thermometers_slipped_exponent():
    assert len(said(sprt(8, R_TPW=100.03, a=-0.195, b=-6e-3))) == 2


def test_a_subrange_has_its_own_range_and_coefficients():
    assert said(sprt(8, -39, 419)) == ["Sub-range 8 runs from 0 to 419.527 °C, but this curve from -39 to 419 °C."]
    assert said(sprt(9, 0, 419)) == ["Sub-range 9 runs from 0 to 231.928 °C, but this curve from 0 to 419 °C."]
    assert said(sprt(8, c=1e-6)) == ["Sub-range 8 has no coefficient c."]
    assert said(sprt(6, d=None)) == ["Sub-range 6 needs the coefficient d, if only as 0."]
    assert [within_subrange(t, 8) for t in (-2.1, -2, 421.5, 421.6)] == [False, True, True, False]
    assert [within_subrange(t, 4) for t in (-200.1, -200)] == [False, True]


def test_only_an_unnamed_its90_curve_below_minus_40_needs_its_subrange():
    curves = (sprt(None, -41), sprt(None, -40), sprt(4), platinum())
    assert [needs_subrange(curve) for curve in curves] == [True, False, False, False]


def test_what_is_no_thermistor():
    # With C = 0, β is 1/B, and ln R is (1/T - A)/B.
    assert said(thermistor(20, 30, A=1e-3, B=2.34125e-3, C=0.0)) == [
        "This is no thermistor's curve: it gives 2.733 Ω and β = 427.1 K at 25 °C. "
        "Check the signs and exponents of A, B and C."
    ]
    for slip in ({"A": 1.129e-2}, {"B": 2.34e-5}, {"C": 8.77e-6}, {"C": -2e-7}, {"A": 1e-3, "B": 2.4e-4, "C": 2e-6}):
        assert "no thermistor's" in said(thermistor(**slip))[0]


@pytest.mark.parametrize(
    ("coefficients", "expected"),
    [
        ({"a1": 0.039083}, "No metal has 100 Ω and 0.03908 Ω/K at 0 °C. Check the coefficients' signs and exponents."),
        ({"a1": 3.9083}, "No metal has 100 Ω and 3.908 Ω/K at 0 °C. Check the coefficients' signs and exponents."),
        ({"a2": 5.775e-5}, f"a2 = 0.00005775 is not platinum's, which is near -0.00005775. {CHECK}"),
        ({"a2": -5.775e-3}, "The curve is not monotonic: some readings would match two temperatures."),
        ({"a1": 0.0, "a2": 0.0}, "The curve is not monotonic: some readings would match two temperatures."),
        ({"a2": -2.2e-3}, "The curve is not monotonic: some readings would match two temperatures."),
        ({"a0": 0.0}, "The curve gives a resistance of zero or less within its range."),
    ],
)
def test_a_polynomials_slips(coefficients, expected):
    given = {"a0": 100, "a1": 0.39083, "a2": -5.775e-5} | coefficients
    assert said(curve("polynomial", 0, 100, **given)) == [expected]


def test_what_is_no_curve_at_all():
    assert said(platinum(R0=-100)) == ["The curve gives a resistance of zero or less within its range."]
    assert said(thermistor(B=0.0, C=0.0)) == ["These coefficients and this range do not describe a curve."]
