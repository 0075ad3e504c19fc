"""Expected values are worked by hand, or come from the curve named in the test."""

import math

import pytest

from metrology.movement import Movement, Response, movements, same_point


def display(t, error, U=0.0):
    return Response(t, t + error, 1.0, U)


@pytest.mark.parametrize(
    ("change", "is_significant"), [(0.049, False), (0.05, False), (0.051, True), (-0.05, False), (-0.051, True)]
)
def test_two_uncertainties_of_30_and_40_mk_allow_50_mk(change, is_significant):
    movement = Movement(display(50.3, -0.02, 0.03), display(49.9, -0.02 + change, 0.04))
    assert (movement.change, movement.allowed) == pytest.approx((change, 0.05))
    assert movement.earlier_indication == pytest.approx(49.88)
    assert movement.is_significant is is_significant


@pytest.mark.parametrize(("earlier_U", "U"), [(0.0, 0.04), (0.03, 0.0)])
def test_nothing_is_judged_while_a_u_is_unknown(earlier_U, U):
    movement = Movement(display(50, 0, earlier_U), display(50, 1, U))
    assert movement.allowed is None and movement.is_significant is False


def test_a_thermistor_in_a_bath_one_kelvin_warmer_shows_only_its_own_drift():
    def thermistor(t, reads_high_by=0.0):
        """R = 10 kΩ · exp(B/T − B/T25), with B = 3950 K."""
        T = t + reads_high_by + 273.15
        R = 10_000 * math.exp(3950 / T - 3950 / 298.15)
        return Response(t, R, -3950 / T**2 * R, 0.01)

    movement = Movement(thermistor(24.5), thermistor(25.5, reads_high_by=0.03))
    assert movement.change == pytest.approx(0.03, abs=0.0005)  # either slope alone is 25 mK off
    assert movement.earlier_indication == pytest.approx(thermistor(25.5).indication, abs=0.5)


def test_each_point_meets_the_nearest_of_last_time_within_two_kelvins():
    last = [display(0, 0.01), display(36, 0.02), display(37, 0.03), display(100, 0.04)]
    today = [display(-2.01, 0), display(36.6, 0), display(36.4, 0), display(50, 0), display(102, 0)]
    assert [(found.earlier.t, found.now.t) for found in movements(last, today)] == [(37, 36.6), (36, 36.4), (100, 102)]


@pytest.mark.parametrize(("then", "now", "compares"), [(0.16, -0.16, False), (0.16, 1.6, True), (-0.1, -0.2, True)])
def test_an_output_whose_direction_was_reversed_does_not_compare(then, now, compares):
    earlier = Response(50, 12, then, 0.1)
    assert same_point([earlier], Response(50, 12, now, 0.1)) == (earlier if compares else None)
