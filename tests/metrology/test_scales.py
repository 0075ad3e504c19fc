"""ITS-90, nominal curves, fits and rounding, against published figures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metrology import its90
from metrology.curves import fitting
from metrology.curves.characteristic import Characteristic, OutOfRangeError, temperature_of
from metrology.curves.interpolation import interpolate
from metrology.curves.nominal import Sensor
from metrology.limits import above, below
from metrology.published import comparisons
from metrology.rounding import reported


@pytest.mark.parametrize(
    ("point", "W_r"), [("Hg", 0.84414211), ("Ga", 1.11813889), ("Sn", 1.89279768), ("Zn", 2.56891730)]
)
def test_its90_reference_ratios(point, W_r):
    assert its90.reference(its90.FIXED_POINTS[point])[0] == pytest.approx(W_r, abs=1e-8)


@given(
    t=st.floats(-38.8344, 419.527),
    a=st.floats(-5e-4, 1e-4),
    b=st.floats(-4e-4, 1e-4),
    R=st.sampled_from([25.5, 100.02]),
)
def test_t_to_R_to_t_within_a_microkelvin(t, a, b, R):
    curve = Characteristic(model="its-90", coefficients={"R_TPW": R, "a": a, "b": b}, low=-39, high=420)
    assert temperature_of(curve.at(t)[0], [curve]) == pytest.approx(t, abs=1e-6)


@pytest.mark.parametrize("t", [-100, -20, 15, 300])
def test_the_slope_is_the_derivative(t):
    difference = (its90.reference(t + 1e-3)[0] - its90.reference(t - 1e-3)[0]) / 2e-3
    assert its90.reference(t)[1] == pytest.approx(difference, rel=1e-8)


@given(R0=st.floats(1, 10_000))
def test_iec_60751_ends_for_any_R0(R0):
    sensor = Sensor(nominal_resistance=R0)
    for t, R in ((-200, 18.5201), (850, 390.4811)):
        assert sensor.at(t)[0] * 100 / R0 == pytest.approx(R, abs=5e-5)
        assert sensor.temperature(sensor.at(t)[0]) == pytest.approx(t, abs=1e-7)


@pytest.mark.parametrize(
    ("material", "t", "R"),
    [("nickel", 100, 161.78), ("nickel", -60, 69.52), ("copper", 100, 142.80), ("copper", -50, 78.46)],
)
def test_nickel_and_copper_tables(material, t, R):
    assert Sensor(material=material, nominal_resistance=100).at(t)[0] == pytest.approx(R, abs=0.006)


def test_gum_h3():
    t = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    b = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
    fit = fitting.Fit(fitting.polynomial(1, origin=20), t, b)
    line, u = fit.curve.coefficients, fit.coefficient_uncertainties()
    assert (round(line["a0"], 4), round(u["a0"], 4)) == (-0.1712, 0.0029)
    assert (round(line["a1"], 5), round(u["a1"], 5)) == (0.00218, 0.00067)
    assert (round(fit.curve.at(30)[0], 4), round(fit.u_at(30), 4)) == (-0.1494, 0.0041)


def test_an_its90_fit_finds_the_coefficients_that_made_the_points():
    W = np.array([1.0001, 1.2, 1.6, 2.0, 2.5])
    W_r = W + 2e-4 * (W - 1) + 3e-5 * (W - 1) ** 2
    ideal = Characteristic(model="its-90", coefficients={"R_TPW": 1.0, "a": 0.0}, low=0, high=420)
    t = [temperature_of(float(value), [ideal]) for value in W_r]
    found = fitting.Fit(fitting.its90_deviation(2, 25.0), t, (25.4321 * W).tolist()).curve.coefficients
    assert found == pytest.approx({"R_TPW": 25.4321, "a": -2e-4, "b": -3e-5}, rel=1e-6)


def test_the_validation_report_agrees_and_can_disagree():
    found = comparisons()
    assert len(found) > 20 and all(comparison.agrees for comparison in found)
    assert not found[0]._replace(computed=found[0].expected + 2e-8).agrees


def test_interpolation_never_extrapolates():
    table = [(0, 0.0), (100, 0.01)]
    assert interpolate(table, 25) == pytest.approx(0.0025)
    assert interpolate(table, 100.05, margin=0.1) == 0.01
    with pytest.raises(OutOfRangeError):
        interpolate(table, 100.2, margin=0.1)


@pytest.mark.parametrize(
    ("value", "U", "floor", "expected"),
    [
        (1.2345, 0.0996, 0, ("1.23", "0.10")),
        (-0.0004, 0.021, 0, ("0.000", "0.021")),
        (420.0125 - 420, 0.0125, 0, ("0.013", "0.013")),
        (-0.0165, 0.021, 0, ("-0.017", "0.021")),
        (33159.57, 263.5, 0, ("33160", "260")),
        (168.432, 0.0114, 0.0114, ("168.432", "0.012")),
        (168.432, 0.012000000000000002, 0.012000000000000002, ("168.432", "0.012")),
        (1.0, 0.0994, 0.0993, ("1.00", "0.10")),
    ],
)
def test_reporting(value, U, floor, expected):
    assert tuple(reported(value, U, floor).values()) == expected


def test_binary_noise_never_decides_but_a_real_digit_does():
    assert not above(20.3 - 20.0, 0.3) and not below(420.3 - 420.0, 0.3)
    assert above(0.3000001, 0.3) and above(1.0001e-7, 1e-7) and below(1.118069999, 1.11807)
