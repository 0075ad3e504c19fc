"""The curve of a DKD-R 5-1 calibration. Points come from written-out thermometers; uncertainties from NumPy."""

import math

import numpy as np
import pydantic
import pytest

from metrology import evaluate
from metrology.curves import fitting
from metrology.procedures.dkd_r_5_1.worksheet import Worksheet
from tests.metrology.thermometers import R_TPW, SPRTS, pt100_resistance, sprt_resistance


def point(t, value, u=1e-4, terms=(), own_terms=(), **more):
    return {
        "reference": {"mean": t, "u": 0.0, "terms": list(terms)},
        "indication": {"mean": value, "u": u, "terms": list(own_terms)},
        **more,
    }


def sheet(curve, points, output="resistance", scope=None, **options):
    given = {"procedure": "dkd-r-5-1", "output": output, "points": points, "curve": curve, "curve_options": options}
    return given | {"inspection_passed": True, "scope": scope}


def term(name, u, **more):
    return {"name": name, "distribution": "normal", "U": u, "k": 1, **more}


def of_curve(result):
    """The findings that the curve gives rise to."""
    codes = ("curve", "residual", "no-spare-points", "not-monotonic", "c-undetermined", "its90-range")
    return [(f["kind"], f["code"], f["field"], f["message"]) for f in result["findings"] if f["code"] in codes]


def sprt_points(subrange, temperatures, **coefficients):
    return [point(t, sprt_resistance(t, subrange, **coefficients)) for t in temperatures]


def rows(result):
    return {row["t"]: row for row in result["curve"]["table"]}


@pytest.mark.parametrize("subrange", SPRTS)
@pytest.mark.parametrize("impurity", [1, 100])
def test_each_subrange_finds_the_coefficients_that_made_its_points(subrange, impurity):
    coefficients = {name: impurity * value for name, value in SPRTS[subrange][0].items()}
    points = sprt_points(subrange, reversed(SPRTS[subrange][1]), **coefficients)
    result = evaluate(sheet("its-90", points, subrange=subrange))
    assert result["curve"]["coefficients"] == pytest.approx({"R_TPW": R_TPW, **coefficients}, rel=1e-6)
    assert (result["curve"]["model"], result["curve"]["subrange"], of_curve(result)) == ("its-90", subrange, [])


@pytest.mark.parametrize("subrange", [4, 6, 7])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_uncertainties_of_a_subrange_are_what_moving_each_point_does(subrange, weighted):
    coefficients, temperatures = SPRTS[subrange]
    values = np.array([sprt_resistance(t, subrange, **coefficients) for t in temperatures])
    u = np.linspace(1e-4, 5e-4, len(values))

    def fitted(values):
        form = fitting.its90_subrange(subrange, {"R_TPW": 25.0})
        return fitting.fit(form, temperatures, values.tolist(), np.diag(u**2), weighted)

    fit, moved = fitted(values), [fitted(values + step).curve for step in np.diag(u)]
    for name, found in fit.coefficient_uncertainties().items():
        changes = [curve.coefficients[name] - fit.curve.coefficients[name] for curve in moved]
        assert found == pytest.approx(math.hypot(*changes), rel=2e-3)
    t = temperatures[-1] - 20
    assert fit.u_at(t) == pytest.approx(math.hypot(*(curve.at(t)[0] - fit.curve.at(t)[0] for curve in moved)), rel=2e-3)


@pytest.mark.parametrize(("degree", "names"), [(1, "a"), (2, "ab"), (5, "abc")])
def test_with_no_subrange_the_fit_is_a_polynomial_of_up_to_three_terms(degree, names):
    result = evaluate(sheet("its-90", sprt_points(7, (-40.4, 0, 100, 200, 400), a=-2e-4), degree=degree))
    assert list(result["curve"]["coefficients"]) == ["R_TPW", *names]
    assert "subrange" not in result["curve"] and of_curve(result) == []


def test_points_outside_the_function_are_named():
    points = sprt_points(8, (-41, 0, 100, 232), a=-2e-4)
    text = "Point 1 lies outside sub-range 8, which runs from 0 to 419.527 °C."
    assert of_curve(evaluate(sheet("its-90", points, subrange=8))) == [
        ("warning", "its90-range", "curve_options.subrange", text)
    ]
    text = "Below the mercury point, ITS-90 prescribes another deviation function than this one."
    assert of_curve(evaluate(sheet("its-90", points))) == [("warning", "its90-range", "curve", text)]


def test_subrange_6_needs_a_point_above_aluminium():
    text = "Sub-range 6 needs a point above the aluminium point, 660.323 °C. Up to there, use sub-range 7."
    points = [point(t, sprt_resistance(t, 7, a=-2e-4), sensitivity=0.09) for t in (0, 157, 232, 420, 661)]
    assert of_curve(evaluate(sheet("its-90", points, subrange=6))) == [("missing", "curve", "curve", text)]


def test_only_its90_takes_a_subrange():
    with pytest.raises(pydantic.ValidationError, match=r", curve_options.subrange: only its-90 has a subrange \["):
        Worksheet.model_validate(sheet("polynomial", [], subrange=8))


@pytest.mark.parametrize("options", [{}, {"hold_C": True}])
def test_callendar_van_dusen_through_zero(options):
    points = [point(t, pt100_resistance(t)) for t in (-80, -40, -0.5, 0.7, 100, 200)]
    curve = evaluate(sheet("callendar-van-dusen", points, **options))["curve"]
    expected = {"R0": 100.02, "A": 3.9083e-3, "B": -5.775e-7, "C": -4.183e-12}
    assert curve["coefficients"] == pytest.approx(expected, rel=1e-7, abs=0)
    assert (curve["model"], curve["spare_points"]) == ("callendar-van-dusen", 3 if options else 2)


def test_C_is_held_at_zero_unless_another_value_is_given():
    temperatures = (0, 100, 200)
    fit = fitting.Fit(fitting.callendar_van_dusen(False), temperatures, [pt100_resistance(t) for t in temperatures])
    assert fit.curve.coefficients["C"] == 0


def test_C_is_zero_down_to_minus_one_and_undetermined_just_below():
    points = [point(t, pt100_resistance(t)) for t in (-1, 50, 100, 200, 300)]
    assert evaluate(sheet("callendar-van-dusen", points))["curve"]["coefficients"]["C"] == 0
    text = "These points do not determine C. Measure further below zero, or hold C at IEC 60751's value."
    assert of_curve(evaluate(sheet("callendar-van-dusen", [point(-5, pt100_resistance(-5)), *points]))) == [
        ("warning", "c-undetermined", "curve_options.hold_C", text)
    ]


def thermistor_points(resistances=(30_000, 10_000, 3000, 700, 0.9)):
    def celsius(R):
        return 1 / (1.129e-3 + 2.341e-4 * math.log(R) + 8.77e-8 * math.log(R) ** 3) - 273.15

    return [point(celsius(R), R, u=0, terms=[term("bath", 0.01, shared=False)]) for R in resistances]


def test_a_thermistors_curve_keeps_its_U_in_kelvin():
    result = evaluate(sheet("steinhart-hart", thermistor_points()))
    assert result["curve"]["coefficients"] == pytest.approx({"A": 1.129e-3, "B": 2.341e-4, "C": 8.77e-8}, rel=1e-7)
    assert min(row["U_kelvin"] for row in result["curve"]["table"]) == pytest.approx(0.02)
    exact = evaluate(sheet("steinhart-hart", thermistor_points((30_000, 10_000, 700))))["curve"]["table"][0]
    assert exact["u"] == pytest.approx(0.01 * -exact["slope"], rel=0.005)  # it passes through the point there


def test_a_curve_that_misses_its_points_with_none_to_spare_is_missing():
    """Three points solve the equation, but on two of its branches."""
    points = [point(t, R, sensitivity=-100.0) for t, R in ((0, 30_000), (25, 10_000), (26.5, 3000))]
    result = evaluate(sheet("steinhart-hart", points))
    assert "curve" not in result and result["verdict"] == "incomplete"
    assert "The curve misses Point 3" in of_curve(result)[0][3]


def test_a_repeated_point_is_no_spare_one():
    def findings(repeated):
        points = [point(t, R, u=0.01, sensitivity=0.4) for t, R in ((0, 100), (100, 140), (100, repeated))]
        return of_curve(evaluate(sheet("polynomial", points, degree=1)))

    text = "The curve has no spare points: it passes through each, and cannot reveal a bad one."
    assert findings(140.03) == [("warning", "no-spare-points", "curve", text)]
    text = (
        "The curve misses Point 2 by 0.12 K, and has no point to spare. "
        "Check the readings, add a point, or choose another curve."
    )
    assert findings(140.0984) == [("missing", "curve", "curve", text)]


def test_too_few_temperatures():
    points = [point(t, 100 + 0.4 * t, sensitivity=0.4) for t in (0, 1, 50)]
    text = "The curve needs 3 temperatures that lie over 1 K apart."
    assert of_curve(evaluate(sheet("polynomial", points))) == [("missing", "curve", "curve", text)]


def test_a_point_off_the_curve_is_named_and_its_scatter_counts():
    temperatures, values = [0, 25, 50, 75, 100], [100, 110, 120.0615, 130, 140]
    points = [point(t, R, u=0.01, sensitivity=0.4) for t, R in zip(temperatures, values, strict=True)]
    result = evaluate(sheet("polynomial", points, degree=1, origin=50))
    text = "Point 3 lies 0.12 K off the curve, more than its U."
    assert of_curve(result) == [("warning", "residual", "points.2.indication", text)]
    curve = result["curve"]
    assert curve["residuals"][2] == pytest.approx({"t": 50, "residual": 0.0492, "kelvin": 0.123})
    assert curve["coefficients"] == pytest.approx({"a0": 120.0123, "a1": 0.4}) and curve["origin"] == 50
    variance = (0.0492**2 + 4 * 0.0123**2) / 3 + 0.01**2
    assert curve["uncertainties"] == pytest.approx({"a0": math.sqrt(variance / 5), "a1": math.sqrt(variance / 6250)})


def test_weights_are_one_over_u():
    temperatures, values, u = [0, 30, 60, 100], [100.0, 112.03, 123.98, 140.05], np.array([0.01, 0.02, 0.04, 0.08])
    points = [point(*given) for given in zip(temperatures, values, u.tolist(), strict=True)]
    curve = evaluate(sheet("polynomial", points, degree=1, weighted=True))["curve"]
    line, covariance = np.polyfit(temperatures, values, 1, w=1 / u, cov="unscaled")
    scatter = np.sum(((values - np.polyval(line, temperatures)) / u) ** 2) / 2
    assert list(curve["coefficients"].values()) == pytest.approx(line[::-1], rel=1e-10)
    assert list(curve["uncertainties"].values()) == pytest.approx(np.sqrt(np.diag(covariance) * (1 + scatter))[::-1])
    plain = evaluate(sheet("polynomial", points, degree=1))["curve"]["coefficients"]
    assert list(plain.values()) == pytest.approx(np.polyfit(temperatures, values, 1)[::-1], rel=1e-10)


@pytest.mark.parametrize(
    ("terms", "own_terms", "u_of_the_mean"),
    [
        (lambda t: [term("x", 0.05)], lambda t: [], 0.02),
        (lambda t: [term("x", 0.025, sensitivity=2)], lambda t: [], 0.02),
        (lambda t: [term("x", 0.05, shared=False)], lambda t: [], 0.01),
        (lambda t: [term("x", 0.03, shared=False), term("y", 0.04, shared=False)], lambda t: [], 0.01),
        (lambda t: [term("x", 0.05, source=str(t))], lambda t: [], 0.01),
        (lambda t: [term("x", 0.03), term("x", 0.04)], lambda t: [], 0.02),
        (lambda t: [term("x", 0.03)], lambda t: [term("x", 0.016)], 0.02),
    ],
)
def test_a_shared_error_does_not_average_out(terms, own_terms, u_of_the_mean):
    points = [point(t, 100 + 0.4 * t, 0, terms(t), own_terms(t)) for t in (0, 40, 60, 100)]
    assert rows(evaluate(sheet("polynomial", points, degree=1)))[50]["u"] == pytest.approx(u_of_the_mean)


def test_a_baths_uniformity_is_shared_and_its_stability_is_not():
    bath = {"stability": 0.06, "uniformity": 0.03}
    points = [point(t, 100 + 0.4 * t, 0, bath=bath) for t in (0, 40, 60, 100)]
    expected = 0.4 * math.hypot(0.06 / 2, 0.03) / math.sqrt(3)
    assert rows(evaluate(sheet("polynomial", points, degree=1)))[50]["u"] == pytest.approx(expected)


def test_the_curves_U_is_never_below_the_points_interpolated():
    points = [point(t, 100 + 0.4 * t, u) for t, u in ((0, 0.004), (40, 0.008), (60, 0.016), (100, 0.004))]
    table = rows(evaluate(sheet("polynomial", points, degree=1)))
    row = table[50]
    assert row.pop("reported") == {"value": "120.000", "U": "0.024", "U_kelvin": "0.060"}
    u = math.hypot(0.004, 0.008, 0.016, 0.004) / 4
    assert row == pytest.approx({"t": 50, "value": 120, "slope": 0.4, "u": u, "U": 0.024, "U_kelvin": 0.06})
    assert table[100]["U"] == pytest.approx(2 * table[100]["u"]) and table[100]["U"] > 0.008


def test_the_curves_U_is_never_below_the_cmc_and_is_rounded_up_to_it():
    scope = [{"low": 0, "high": 100, "cmc": 0.0101}, {"low": 20, "high": 30, "cmc": 0.0503}]
    points = [point(t, 100 + 0.4 * t) for t in (0, 50, 100)]
    points[2]["cmc"] = 0.0303
    table = rows(evaluate(sheet("polynomial", points, scope=scope, degree=1)))
    assert [table[t]["U_kelvin"] for t in (20, 24, 30, 100)] == pytest.approx([0.0101, 0.0503, 0.0101, 0.0303])
    assert table[24]["reported"] == {"value": "109.600", "U": "0.021", "U_kelvin": "0.051"}
    assert table[100]["reported"]["U_kelvin"] == "0.031"


@pytest.mark.parametrize(
    ("low", "high", "first", "last"),
    [
        (-0.04, 59.97, [0, 1], [59, 60]),
        (0.26, 61, [0.3, 2], [60, 61]),
        (-40, 250, [-40, -35], [245, 250]),
        (200, 250, [200, 201], [249, 250]),
        (-100, 1400, [-100, -90], [1380, 1400]),
        (3, 420, [3, 10], [410, 420]),
        (0, 960, [0, 20], [940, 960]),
        (0, 1500, [0, 30], [1470, 1500]),
    ],
)
def test_the_table_has_round_steps_and_both_ends(low, high, first, last):
    curve = evaluate(sheet("polynomial", [point(t, 100 + 0.4 * t) for t in (low, high)], degree=1))["curve"]
    temperatures = [row["t"] for row in curve["table"]]
    assert (temperatures[:2], temperatures[-2:]) == (first, last)
    assert (repr(curve["low"]), curve["high"], curve["k"]) == (repr(float(first[0])), last[1], 2)


def test_a_correction_may_turn_but_an_indication_may_not():
    shown = [point(t, t - correction, u=0.01) for t, correction in ((0, 0), (25, 0.3), (50, 0.4), (100, 0))]
    result = evaluate(sheet("polynomial", shown, output="temperature"))
    assert result["curve"]["monotonic"] and rows(result)[50]["U_kelvin"] == rows(result)[50]["U"] == pytest.approx(0.02)
    text = "The curve is not monotonic: some readings would match two temperatures."
    for output in ("resistance", "temperature"):
        turning = [point(t, 100 + 0.8 * t - 0.005 * t * t, sensitivity=0.4) for t in (0, 25, 50, 100)]
        assert of_curve(evaluate(sheet("polynomial", turning, output))) == [("warning", "not-monotonic", "curve", text)]


def test_a_turn_near_the_end_is_seen():
    points = [point(t, 100 + 0.98 * t - 0.005 * t * t, sensitivity=0.4) for t in (0, 25, 50, 100)]  # turns at 98 °C
    assert not evaluate(sheet("polynomial", points))["curve"]["monotonic"]


def test_a_polynomials_origin_is_zero_unless_given():
    assert fitting.Fit(fitting.polynomial(1), [0, 10], [3, 23]).curve.coefficients == pytest.approx({"a0": 3, "a1": 2})


def test_points_that_fit_nothing_are_refused_with_the_cause():
    with pytest.raises(ArithmeticError, match=r"^a resistance must be positive$"):
        fitting.Fit(fitting.steinhart_hart(), [0, 25, 50], [300, 100, 0])
    with pytest.raises(ArithmeticError, match=r"^the points do not determine the coefficients$"):
        fitting.Fit(fitting.steinhart_hart(), [0, 25, 50], [300, 100, 100])
    with pytest.raises(ArithmeticError):
        fitting.Fit(fitting.polynomial(1), [0, 0], [1, 2])
    with pytest.raises(OverflowError):
        fitting.Fit(fitting.polynomial(1), [0, 1e-3], [0, 1e29])


def test_a_thermistors_uncertainties_are_those_of_its_three_equations():
    """With three points, the coefficients solve a linear system, in which an error of R acts as one of 1/T."""
    B, C = 2.341e-4, 8.77e-8
    R = np.array([30_000.0, 10_000.0, 700.0])
    temperatures = 1 / (1.129e-3 + B * np.log(R) + C * np.log(R) ** 3) - 273.15
    u = 1e-4 * R
    u_of_inverse_T = (B + 3 * C * np.log(R) ** 2) * u / R
    solver = np.linalg.inv(np.column_stack([np.ones(3), np.log(R), np.log(R) ** 3]))
    fit = fitting.fit(fitting.steinhart_hart(), temperatures.tolist(), R.tolist(), np.diag(u**2))
    expected = np.linalg.norm(solver * u_of_inverse_T, axis=1)
    assert list(fit.coefficient_uncertainties().values()) == pytest.approx(expected, rel=1e-5, abs=0)


def test_the_uncertainty_of_A_is_that_of_a_quotient():
    """The parabola through 0, 100 and 200 °C has A = (4 R1 - R2 - 3 R0) / (200 R0). Only R0 is uncertain."""
    R0, R1, R2, u = 100.0, 138.5, 175.9, 0.1
    fit = fitting.fit(fitting.callendar_van_dusen(False), [0, 100, 200], [R0, R1, R2], np.diag([u**2, 0, 0]))
    assert fit.coefficient_uncertainties()["A"] == pytest.approx(u * (4 * R1 - R2) / (200 * R0**2), rel=1e-5)


def test_a_subrange_is_weighted_only_on_request_and_then_follows_its_best_points():
    coefficients, temperatures = SPRTS[4][0], [0.01, -100, -38.8344, -189.3442]
    values = [sprt_resistance(t, 4, **coefficients) for t in temperatures]
    values[1] += 0.001  # a bad point, which is known to be poor
    given = (fitting.its90_subrange(4, {"R_TPW": R_TPW}), temperatures, values, np.diag([1e-10, 1, 1e-10, 1e-10]))
    assert fitting.fit(*given, weighted=True).curve.coefficients["a"] == pytest.approx(coefficients["a"], rel=1e-4)
    for plain in (fitting.fit(*given), fitting.Fit(*given)):
        assert plain.curve.coefficients["a"] != pytest.approx(coefficients["a"], rel=0.01)


@pytest.mark.parametrize("temperatures", [(0, 100, 200, 300), (-80, -40, 0, 100, 200)])
def test_a_C_that_is_determined_or_not_fitted_brings_no_warning(temperatures):
    points = [point(t, pt100_resistance(t)) for t in temperatures]
    assert of_curve(evaluate(sheet("callendar-van-dusen", points))) == []


@pytest.mark.parametrize("temperatures", [(), (100,)])
def test_an_its90_curve_with_hardly_any_points_says_how_many_it_needs(temperatures):
    result = evaluate(sheet("its-90", sprt_points(8, temperatures, **SPRTS[8][0]), subrange=8))
    assert of_curve(result) == [
        ("missing", "curve", "curve", "The curve needs 3 temperatures that lie over 1 K apart.")
    ]


def test_an_exact_curve_must_meet_its_points_however_large_their_U():
    points = [point(t, R, u=1e5, sensitivity=-100.0) for t, R in ((0, 30_000), (25, 10_000), (26.5, 3000))]
    assert "The curve misses Point 3" in of_curve(evaluate(sheet("steinhart-hart", points)))[0][3]


@pytest.mark.parametrize(("turns_at", "monotonic"), [(99.4, False), (101, True)])
def test_only_a_turn_within_the_range_counts(turns_at, monotonic):
    points = [point(t, 200 - 0.005 * (t - turns_at) ** 2, sensitivity=0.4) for t in (0, 25, 50, 100)]
    assert evaluate(sheet("polynomial", points))["curve"]["monotonic"] is monotonic
