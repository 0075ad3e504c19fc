"""Curves with known coefficients: ITS-90's sub-ranges, the way back to a temperature, and a certificate's table."""

import math

import pydantic
import pytest

from metrology import its90
from metrology.curves.characteristic import Characteristic, OutOfRangeError, invert, temperature_of
from metrology.curves.interpolation import interpolate
from metrology.curves.nominal import Sensor, Transmitter
from metrology.curves.slopes import slope_between_points
from metrology.curves.table import compare_with_row, round_temperatures
from tests.metrology.thermometers import R_TPW, SPRTS, pt100_resistance, sprt_resistance

IEC = {"R0": 100.0, "A": 3.9083e-3, "B": -5.775e-7, "C": -4.183e-12}


def sprt(subrange, **coefficients):
    low, high, _names = its90.SUBRANGES[subrange]
    given = {"R_TPW": R_TPW, **coefficients}
    return Characteristic(model="its-90", subrange=subrange, coefficients=given, low=low, high=high)


def platinum(low=-200, high=850, **changes):
    return Characteristic(model="callendar-van-dusen", coefficients=IEC | changes, low=low, high=high)


@pytest.mark.parametrize(
    ("t", "W_r"), [(-189.3442, 0.21585975), (156.5985, 1.60980185), (660.323, 3.37600860), (961.78, 4.28642053)]
)
def test_reference_ratios_of_its90s_table_1(t, W_r):
    assert its90.reference(t)[0] == pytest.approx(W_r, abs=1e-8)


@pytest.mark.parametrize(("t", "deviation"), [(-189.3442, 111482e-9), (-100, 53258e-9), (-38.8344, 19889e-9)])
def test_subrange_4s_function_against_another_program(t, deviation):
    """The Ruby library Tuscan gives these for the sample coefficients of NIST SP 250-81, at W = W_r."""
    terms = its90.deviation_terms(its90.reference(t)[0], 4, math.inf)
    assert -1.2579994e-4 * terms["a"][0] + 1.0678395e-5 * terms["b"][0] == pytest.approx(deviation, abs=1e-9)


def test_a_real_certificates_tin_and_zinc_points():
    """IPQ's certificate 501.20/1241312, as Tuscan quotes it."""
    curve = sprt(8, R_TPW=25.319871, a=-1.2134e-4, b=-9.9190e-6)
    found = [temperature_of(R, [curve], margin=0.1) for R in (47.922451, 65.039218)]
    assert found == pytest.approx([231.928, 419.527], abs=1e-4)


@pytest.mark.parametrize("subrange", SPRTS)
@pytest.mark.parametrize("impurity", [1, 100])
def test_each_subrange_against_its_written_out_function(subrange, impurity):
    coefficients = {name: impurity * value for name, value in SPRTS[subrange][0].items()}
    curve = sprt(subrange, **coefficients)
    for t in SPRTS[subrange][1]:
        below, R, above = (sprt_resistance(t + step, subrange, **coefficients) for step in (-1e-3, 0, 1e-3))
        assert curve.at(t)[0] == pytest.approx(R, abs=1e-10)
        assert curve.at(t)[1] == pytest.approx((above - below) / 2e-3, rel=1e-8)
        assert temperature_of(R, [curve], margin=0.1) == pytest.approx(t, abs=1e-8)


def test_a_coefficient_that_is_left_out_is_zero():
    assert sprt(6, a=-2e-4, d=4e-5).at(900)[0] == pytest.approx(sprt_resistance(900, 6, a=-2e-4, d=4e-5), abs=1e-10)
    without_C = Characteristic(model="callendar-van-dusen", coefficients={"R0": 100, "A": 4e-3, "B": 0}, low=-1, high=9)
    assert without_C.at(-1) == pytest.approx((99.6, 0.4))


def test_a_curve_with_no_subrange_keeps_the_polynomial_and_its_stored_form():
    stored = {"model": "its-90", "coefficients": {"R_TPW": R_TPW, **SPRTS[7][0]}, "low": -190, "high": 0, "origin": 0}
    curve = Characteristic(**stored)
    assert curve.model_dump() == stored and sprt(4, a=0.0).model_dump()["subrange"] == 4
    below, R, above = (sprt_resistance(t, 7, **SPRTS[7][0]) for t in (-186.001, -186, -185.999))
    assert curve.at(-186) == pytest.approx((R, (above - below) / 2e-3), rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"subrange": 1}, "ITS-90 sub-range 1 (from 13.8033 K) is not supported; sub-ranges 4 to 11 are"),
        ({"subrange": 3}, "ITS-90 sub-range 3 (from 54.3584 K) is not supported; sub-ranges 4 to 11 are"),
        ({"subrange": 12}, "ITS-90 has no sub-range 12; give one of 4 to 11"),
        ({"model": "polynomial", "coefficients": {"a0": 1}, "subrange": 8}, "only its-90 has a subrange"),
        ({"coefficients": {"R_TPW": 25, "a": 0, "d": 0}}, "the coefficient d needs subrange 6"),
        ({"coefficients": {"R_TPW": 25}}, "its-90 takes the coefficients R_TPW, a, b, c, d"),
        ({"low": 420}, "low must be below high"),
    ],
)
def test_a_malformed_curve_is_refused_with_its_cause(changes, cause):
    with pytest.raises(pydantic.ValidationError) as refusal:
        Characteristic(**{"model": "its-90", "coefficients": {"R_TPW": 25, "a": 0}, "low": 0, "high": 420} | changes)
    assert refusal.value.errors()[0]["msg"] == f"Value error, {cause}"


def test_a_function_with_no_solution_says_so():
    with pytest.raises(ArithmeticError, match=r"^the deviation function has no solution$"):
        sprt(8, a=0, b=1).at(400)
    with pytest.raises(ArithmeticError, match=r"^a resistance ratio must be positive$"):
        its90.deviation_terms(0.0, 4, math.inf)
    flat = {"A": 1 / 273.15, "B": 0, "C": 1e12}
    with pytest.raises(ArithmeticError, match=r"^the Steinhart-Hart equation has no solution$"):
        Characteristic(model="steinhart-hart", coefficients=flat, low=0, high=1).at(0)


def test_two_fixed_points_give_a_and_b():
    points = [(t, sprt_resistance(t, 8, a=-2e-2, b=3e-4) / R_TPW) for t in (231.928, 419.527)]
    assert its90.solve_deviation(*points) == pytest.approx((-2e-2, 3e-4), rel=1e-9)


@pytest.mark.parametrize("t", [-150, -0.5, 0.5, 600])
def test_callendar_van_dusen_takes_C_below_zero_only(t):
    assert platinum(C=-4e-9).at(t)[0] == pytest.approx(pt100_resistance(t, 100, C=-4e-9), rel=1e-13)


@pytest.mark.parametrize(("A", "B", "C"), [(1.129148e-3, 2.34125e-4, 8.76741e-8), (2.9e-3, -1e-4, 1.8e-6)])
def test_a_thermistor_from_its_equation(A, B, C):
    def celsius(R):
        return 1 / (A + B * math.log(R) + C * math.log(R) ** 3) - 273.15

    curve = Characteristic(model="steinhart-hart", coefficients={"A": A, "B": B, "C": C}, low=0, high=60)
    R, slope = curve.at(celsius(8000))
    assert pytest.approx(8000, rel=1e-12) == R
    assert slope == pytest.approx(0.2 / (celsius(8000.1) - celsius(7999.9)), rel=1e-7)
    assert temperature_of(8000, [curve]) == pytest.approx(celsius(8000), abs=1e-9)


def test_only_a_polynomial_has_an_origin():
    curve = Characteristic(model="polynomial", coefficients={"a0": 3, "a6": 0.5}, low=0, high=50, origin=20)
    assert curve.at(22) == (35, 96)
    assert platinum().model_copy(update={"origin": 20}).at(0)[0] == 100


def test_the_curve_whose_range_holds_a_reading_comes_before_anothers_margin():
    cold, warm = platinum(-50, 0, R0=100.01), platinum(0, 100)
    assert temperature_of(pt100_resistance(0.5, 100), [cold, warm], margin=1) == pytest.approx(0.5, abs=1e-9)
    for t, R0 in ((-50.9, 100.01), (100.9, 100)):
        assert temperature_of(pt100_resistance(t, R0), [cold, warm], margin=1) == pytest.approx(t, abs=1e-9)
        with pytest.raises(OutOfRangeError):
            temperature_of(pt100_resistance(t, R0), [cold, warm])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("t", [-7.0, -0.3, 0.02, 4.0, 30.0])
def test_inversion_holds_where_newtons_steps_would_run_away(sign, t):
    def steep(x):
        return sign * math.atan(5 * x), sign * 5 / (1 + 25 * x * x)

    assert invert(steep, steep(t)[0], -10, 40) == pytest.approx(t, abs=1e-8)


def test_inversion_passes_a_place_with_no_slope_and_refuses_a_flat_curve():
    assert invert(lambda x: (x**3, 3 * x * x), 2.0, -1, 2) == pytest.approx(2 ** (1 / 3))  # it starts at x = 0
    with pytest.raises(OutOfRangeError):
        invert(lambda x: (1.0, 0.0), 1.0, 0, 1)


def test_a_table_has_a_margin_at_both_ends_and_none_unless_asked():
    table = [(100, 0.01), (0, -0.02)]
    assert interpolate(table, -0.05, margin=0.1) == -0.02
    for points, x in ((table, -0.05), ([], 0)):
        with pytest.raises(OutOfRangeError):
            interpolate(points, x)


def test_nominal_thermistors_metals_and_transmitters():
    thermistor = Sensor(material="thermistor", nominal_resistance=10_000, beta=3950)
    R = 10_000 * math.exp(3950 * (1 / 323.15 - 1 / 298.15))
    assert thermistor.at(50) == pytest.approx((R, -3950 * R / 323.15**2))
    assert thermistor.has_curve and Sensor(nominal_resistance=100).has_curve
    assert not Sensor(material="thermistor", nominal_resistance=10_000).has_curve
    assert Sensor(material="copper", nominal_resistance=50).at(0.5) == pytest.approx((50.107, 0.214), rel=1e-12)
    span = {"temperature_low": -50, "temperature_high": 150, "output_low": 4, "output_high": 20}
    assert Transmitter(**span).at(25) == pytest.approx((10, 0.08))
    assert Transmitter(**span).temperature(10) == pytest.approx(25)
    for flat in ({"temperature_high": -50}, {"output_high": 4}):
        with pytest.raises(pydantic.ValidationError, match=r", the two ends of the span must differ \["):
            Transmitter(**span | flat)


def test_a_slope_from_points_alone():
    metal = [(0, 100.0), (99.5, 138.0), (100, 138.5), (150, 157.5), (400, 247.0)]
    assert slope_between_points(metal, 100) == pytest.approx(19 / 50)
    assert slope_between_points([(0, 100.0), (1, 100.1), (1.5, 100.6)], 0) == pytest.approx(0.4)
    thermistor = [(t, 10_000 * math.exp(3950 * (1 / (t + 273.15) - 1 / 298.15))) for t in (0, 25, 100)]
    assert slope_between_points(thermistor, 100) == pytest.approx(-3950 * thermistor[2][1] / 373.15**2)
    with pytest.raises(ArithmeticError, match=r"^one temperature gives no slope$"):
        slope_between_points(metal[1:3], 100)


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (0, 419.527, [0, 100, 200, 300, 400, 419.527]),
        (-189.3442, 0.01, [-189.3442, -150, -100, -50, 0]),
        (19, 90, [20, 40, 60, 80, 90]),
        (9, 79, [10, 20, 30, 40, 50, 60, 70, 79]),
        (1000, 6000, [1000, 5000, 6000]),
    ],
)
def test_round_temperatures(low, high, expected):
    assert round_temperatures(low, high) == expected


@pytest.mark.parametrize(
    ("printed", "last_digit", "U", "agrees"),
    [
        # IEC 60751 gives 175.856 Ω at 200 °C, where 1 mK is 0.368 mΩ.
        (175.86, 0.01, 0, True),
        (175.85, 0.01, 0, False),
        (175.8564, 1e-4, 0, True),
        (175.8565, 1e-4, 0, False),
        (175.8597, 1e-4, 0.02, True),
        (175.8598, 1e-4, 0.02, False),
    ],
)
def test_a_row_agrees_within_its_rounding_and_half_of_U(printed, last_digit, U, agrees):
    comparison = compare_with_row(platinum(), 200, printed, last_digit, U)
    assert comparison == (pytest.approx(175.856), pytest.approx((175.856 - printed) / 0.36773), agrees)


def test_W_is_told_from_R_where_it_is_the_larger():
    assert compare_with_row(sprt(8, R_TPW=0.25, a=0, b=0), 419.527, 2.5689173, 1e-7, 0).agrees


@pytest.mark.parametrize("divisor", [1, R_TPW])
def test_an_sprts_row_may_give_R_or_W(divisor):
    printed = sprt_resistance(400.003, 8, **SPRTS[8][0]) / divisor
    comparison = compare_with_row(sprt(8, **SPRTS[8][0]), 400, printed, 1e-8, 0.002)
    assert comparison.kelvin_off == pytest.approx(-0.003, rel=1e-4) and not comparison.agrees


def test_a_thermistor_with_a_negative_C_stays_on_its_own_branch():
    """The cubic then falls again at large ln R, where it has a second root."""
    A, B, C = 0.9e-3, 2.9e-4, -2e-7
    t = 1 / (A + B * math.log(8000) + C * math.log(8000) ** 3) - 273.15
    curve = Characteristic(model="steinhart-hart", coefficients={"A": A, "B": B, "C": C}, low=0, high=60)
    assert curve.at(t)[0] == pytest.approx(8000, rel=1e-12)


def test_the_way_back_never_looks_outside_the_range():
    """Newton's method alone overshoots on an arctangent."""
    asked = []

    def curve(t):
        asked.append(t)
        return math.atan(t - 1010), 1 / (1 + (t - 1010) ** 2)

    assert invert(curve, math.atan(0.5), 1000, 1100) == pytest.approx(1010.5, abs=1e-9)
    assert all(1000 <= t <= 1100 for t in asked)


def test_the_way_back_takes_few_steps():
    """Each reading of a log takes this way. Bisection alone would need some forty steps."""
    asked = []

    def curve(t):
        asked.append(t)
        return platinum().at(t)

    assert invert(curve, 138.5055, -200, 850) == pytest.approx(100, abs=1e-9)  # IEC 60751 at 100 °C
    assert len(asked) <= 8
