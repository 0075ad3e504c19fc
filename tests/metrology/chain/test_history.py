"""Drift by place. The lines are worked out by hand, on days four years apart: 1461 days are exactly 4 × 365.25."""

import math
from datetime import date, timedelta

import pytest

from metrology.chain.history import (
    Certified,
    choose_drift,
    curve_tracks,
    fitted_at,
    function_is_unknown,
    half_widths_of,
    table_tracks,
    value_track,
)
from metrology.curves.characteristic import Characteristic
from metrology.drift import Observation, fit_drift, suggest_interval
from tests.metrology.chain.standards import system

DAYS = [date(2010, 3, 1) + timedelta(days=1461 * count) for count in range(5)]


def values_of(track):
    return [seen.value for seen in track.observations]


def test_a_line_and_the_uncertainty_of_its_rate():
    # Residuals −1, 2, −1 (×0.001) give s² = 6e-6 with one degree of freedom, and Σ(x − x̄)² = 32 years².
    fit = fit_drift([Observation(day, value, 0) for day, value in zip(DAYS, (0.019, 0.002, -0.021), strict=False)])
    assert (fit.centre, fit.value, fit.rate) == (DAYS[1], pytest.approx(0), pytest.approx(-0.005))
    assert fit.u_rate == pytest.approx(math.sqrt(6e-6 / 32))
    assert fit.half_width(DAYS[2], DAYS[4]) == pytest.approx(8 * (0.005 + 2 * math.sqrt(6e-6 / 32)))
    assert fit.at(DAYS[3]) == pytest.approx(-0.04)


def test_a_line_through_four_certificates():
    # About x̄ = 6 years: Σ(x − x̄)² = 80, rate = 0.25 a year, residuals ∓0.1 ±0.1 ±0.1 ∓0.1, so s² = 0.04 / 2.
    fit = fit_drift([Observation(day, value, 0) for day, value in zip(DAYS, (0.9, 2.1, 3.1, 3.9), strict=False)])
    assert (fit.rate, fit.u_rate) == pytest.approx((0.25, math.sqrt(0.02 / 80)))
    assert fit.at(DAYS[0]) == pytest.approx(1.0)


def test_two_days_give_no_line_however_many_certificates():
    assert fit_drift([Observation(DAYS[index // 2], index, 0) for index in range(4)]) is None


@pytest.mark.parametrize(
    ("values", "allowed", "months"),
    [
        ((0, 0.048), 0.0105, 10),  # 1 mK a month
        ((0, -0.096, -0.048), 0.0105, 5),  # the faster of the last two intervals
        ((9, 0, 0.048, 0.048), 0.0205, 20),  # an older jump is forgotten
        ((0, 0.048), 0.001, 3),
        ((0, 0), 0.01, 60),
        ((0,), 0.01, None),
    ],
)
def test_the_suggested_interval(values, allowed, months):
    history = [Observation(day, value, 0) for day, value in zip(DAYS, values, strict=False)]
    assert suggest_interval(history, allowed) == months


def test_the_suggested_interval_at_most_doubles_the_last():
    days = (date(2020, 1, 1), date(2022, 1, 1), date(2023, 1, 1))
    assert suggest_interval([Observation(day, 0, 0) for day in days], 0.01) == 24


def test_each_point_of_the_latest_table_has_its_own_line():
    history = [
        Certified(DAYS[0], 0.005, corrections=[(0, 0.0), (200, 0.08)]),
        Certified(DAYS[1], 0.004, corrections=[(0.6, 0.0), (100, 0.02), (200, 0.0)]),
        Certified(DAYS[2], 0.003, corrections=[(300, 0.5), (200, -0.08), (100, 0.0), (0, 0.0)]),
    ]
    tracks = table_tracks(history, margin=1.0)
    assert half_widths_of(tracks, DAYS[2], DAYS[3]) == [
        (0, pytest.approx(0)),
        (100, pytest.approx(0.02)),
        (200, pytest.approx(0.08)),
        (300, None),
    ]
    assert tracks[2].observations[1] == (DAYS[1], 0.0, 0.004)


def table(day, correction, as_found=None, adjusted=False):
    found = [] if as_found is None else [(50, as_found)]
    return Certified(day, corrections=[(50, correction)], adjusted=adjusted or bool(found), as_found=found)


def test_an_adjustment_is_not_drift():
    history = [table(DAYS[0], 0.1), table(DAYS[1], -0.02, 0.14), table(DAYS[2], 0.01, 0.02), table(DAYS[3], 0.05)]
    (track,) = table_tracks(history, margin=0.0)
    assert values_of(track) == pytest.approx([0.1, 0.14, 0.18, 0.22])


def test_without_as_found_values_the_history_starts_anew():
    history = [table(DAYS[0], 0.1), table(DAYS[1], 0.0, 0.2), table(DAYS[2], 0.01, adjusted=True), table(DAYS[3], 0.03)]
    (track,) = table_tracks(history, margin=0.0)
    assert (values_of(track), track.fit) == ([0.01, 0.03], None)


def test_an_adjustment_that_does_not_reach_the_place_ends_its_history():
    elsewhere = Certified(DAYS[1], corrections=[(90, 0.0)], adjusted=True, as_found=[(50, 0.3)])
    (track,) = table_tracks([table(DAYS[0], 0.1), elsewhere, table(DAYS[2], 0.02)], margin=0.0)
    assert values_of(track) == [0.02]


def test_a_single_value_has_one_track():
    history = [Certified(day, value=value) for day, value in zip(DAYS, (9.0, 1.0, None, 3.0, 4.0), strict=True)]
    history[1] = history[1]._replace(adjusted=True)
    track = value_track(history)
    assert (track.at, values_of(track), track.fit.rate) == (None, [1, 3, 4], pytest.approx(0.25))


def parabola(day, bulge, low=0.0, high=200.0, **more):
    """0.4 Ω/K, and `bulge` ohms higher at 100 °C, but not at 0 °C or 200 °C."""
    coefficients = {"a0": 100.0, "a1": 0.4 + bulge / 50, "a2": -bulge / 10000}
    return Certified(
        day, curves=[Characteristic(model="polynomial", coefficients=coefficients, low=low, high=high)], **more
    )


def test_a_curve_that_moves_only_between_its_ends_is_seen_to_drift():
    tracks = curve_tracks([parabola(DAYS[0], 0.008), parabola(DAYS[1], 0.004, 0.9, 199.1), parabola(DAYS[2], 0.0)])
    assert [track.at for track in tracks] == [0, 50, 100, 150, 200]
    assert values_of(tracks[2]) == pytest.approx([0.02, 0.01, 0])
    widths = [width for _at, width in half_widths_of(tracks, DAYS[2], DAYS[3])]
    assert widths == pytest.approx([0, 0.0075, 0.01, 0.0075, 0], abs=1e-9)


def test_an_older_curve_counts_only_where_it_holds_and_not_across_an_adjustment():
    tracks = curve_tracks([parabola(DAYS[0], 0.008, 21.1, 98.9), parabola(DAYS[1], 0.0, 20, 100)])
    assert [(track.at, len(track.observations)) for track in tracks] == [(20, 1), (40, 2), (60, 2), (80, 2), (100, 1)]
    tracks = curve_tracks([parabola(DAYS[0], 0.008), parabola(DAYS[1], 0.0, adjusted=True)])
    assert values_of(tracks[2]) == [0]


def test_where_two_curves_meet_each_serves_its_own_side():
    def two(day, jump):
        cold = Characteristic(model="polynomial", coefficients={"a0": 100.0 + jump, "a1": 0.4}, low=-40.0, high=-0.5)
        return Certified(day, curves=[cold, *parabola(day, 0.0).curves])

    moved = {track.at: values_of(track)[0] for track in curve_tracks([two(DAYS[0], 0.04), two(DAYS[1], 0.0)])}
    assert (moved[-0.5], moved[0]) == pytest.approx((0.1, 0))


def sprt(subrange):
    coefficients = {"R_TPW": 25.5, "a": -1.7e-4, "b": -5e-5}
    return Characteristic(model="its-90", subrange=subrange, coefficients=coefficients, low=-189.0, high=0.0)


def test_coefficients_of_an_unknown_function_are_not_compared_below_mercury():
    def counts(**older):
        history = [Certified(DAYS[0], curves=[sprt(None)], **older), Certified(DAYS[1], curves=[sprt(4)])]
        return [len(track.observations) for track in curve_tracks(history)]

    assert (counts(), counts(in_house=True)) == ([1, 1, 1, 1, 2], [2] * 5)
    assert [function_is_unknown(sprt(None), t, False) for t in (-40.1, -40.0)] == [True, False]


def test_a_curve_that_gives_no_value_has_no_history():
    flat = Characteristic(model="polynomial", coefficients={"a0": 100.0}, low=0.0, high=100.0)
    assert not any(track.observations for track in curve_tracks([Certified(DAYS[0], curves=[flat])]))


@pytest.mark.parametrize(
    ("x", "makers", "expected"),
    [
        (-5, 0.01, 0.002),
        (20, None, 0.002),
        (40, 0.01, 0.004),
        (100, None, 0.010),
        (150, 0.03, 0.02),
        (150, None, None),
        (200, 0.03, None),
        (250, 0.03, None),
        (325, 0.03, 0.04),
        (325, None, None),
        (401, None, 0.07),
    ],
)
def test_between_places_half_widths_are_interpolated(x, makers, expected):
    places = [(20, 0.002), (100, 0.010), (200, None), (300, None), (400, 0.07)]
    assert fitted_at(places, x, makers) == (expected and pytest.approx(expected))


@pytest.mark.parametrize(
    ("fitted", "makers", "set_aside", "expected"),
    [
        (None, 0.01, True, (0.01, "maker's figure")),
        (0.002, 0.01, False, (0.01, "maker's figure")),
        (0.01, 0.01, False, (0.01, "maker's figure")),
        (0.02, 0.01, False, (0.02, "fitted history")),
        (0.002, 0.003, False, (0.003, "maker's figure")),
        (0.007, 0.01, True, (0.007, "fitted history")),
        (0.002, 0.01, True, (0.005, "the certificate's U/k")),
        (0.0, None, False, (0.005, "the certificate's U/k")),
    ],
)
def test_the_larger_of_history_and_maker_counts(fitted, makers, set_aside, expected):
    assert choose_drift(fitted, makers, set_aside, u=0.005) == expected


def test_a_standard_takes_its_drift_along_the_table_or_the_curve():
    places = {"table_drifts": [(0, 0.001), (100, 0.041), (200, None)], "curve_drifts": [(0, 0.05), (100, 0.07)]}
    figures = system(maker_drift=0.011, **places)
    assert figures.drift_at(50) == (pytest.approx(0.021), "fitted history")
    assert figures.drift_at(150) == (pytest.approx(0.026), "fitted history")
    assert figures.drift_at(50, by_curve=True) == (pytest.approx(0.06), "fitted history")
    assert figures.drift_at(0) == (0.011, "maker's figure")
    ranges = [[0, 10, 0.012], [10, 200, 0.09]]
    trusted = system(maker_drift=0.011, maker_drift_set_aside="Ten quiet years", k=3, ranges=ranges, **places)
    assert trusted.drift_at(0) == (pytest.approx(0.004), "the certificate's U/k")
    assert system(U=None, **places).drift_at(0) == (0.001, "fitted history")
