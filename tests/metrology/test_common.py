"""The parts that all procedures share: refusals, sentences, limits, rounding, series and rows of a budget."""

import math

import pytest
from pytest import approx

from metrology import WorksheetError, evaluate, monte_carlo
from metrology.budget import budget, rectangular, scatter, student_coverage, term
from metrology.limits import above, below, inside
from metrology.messages import beyond, brief, message, outside, plain, spell
from metrology.procedures.common import accredited, cmc_of_point, stated
from metrology.published import Comparison, comparisons
from metrology.report import Report
from metrology.rounding import fixed, reported, significant
from metrology.schema import ScopeRange
from metrology.series import examine
from tests.metrology.sheets import around, case, case_names, result_of, said


def test_each_cases_result_is_of_its_procedures_type():
    for name in case_names():
        if "refused" not in name:
            assert result_of(case(name))["procedure"] == case(name)["procedure"]


@pytest.mark.parametrize(
    ("sheet", "refusal"),
    [
        ([1], "worksheet: must be a JSON object"),
        ({"procedure": []}, "procedure: must be one of dlvn-302, dlvn-303, dlvn-244, dkd-r-5-1"),
        ({"procedure": "dlvn-9"}, "procedure: must be one of dlvn-302, dlvn-303, dlvn-244, dkd-r-5-1"),
        (
            {"procedure": "dlvn-244", "resolution": 0, "bath": {"axial": -1}, "bth": 1},
            "resolution: Input should be greater than 0; bath.axial: Input should be greater than or equal to 0; "
            "bth: unknown key",
        ),
        ({"procedure": "dlvn-302", "cells": {"Au": {}}}, "cells.Au: Input should be 'Zn', 'Sn', 'Ga', 'Hg' or 'TPW'"),
        ({"procedure": "dlvn-303", "points": [{}]}, "points.0.nominal: Field required"),
        (
            {"procedure": "dlvn-303", "thermometer": {"scale_min": 5, "scale_max": 5}},
            "thermometer: scale_min must be below scale_max",
        ),
        (
            {"procedure": "dkd-r-5-1", "conformity": {"rule": "simple"}},
            "conformity: give either tolerance_class or tolerance",
        ),
        (
            {"procedure": "dkd-r-5-1", "output": "current", "curve": "its-90"},
            "worksheet: curve: its-90 describes a resistance; use polynomial",
        ),
    ],
)
def test_a_refusal_names_each_field_and_its_fault(sheet, refusal):
    with pytest.raises(WorksheetError) as raised:
        evaluate(sheet)
    assert str(raised.value) == refusal == "; ".join(map(": ".join, raised.value.problems))


def test_numbers_in_sentences():
    numbers = (0.1 + 0.2, -0.0, 1e-5, 9e-6, 999e9, 1e12, 0.1234567890123)
    assert [plain(number) for number in numbers] == [
        "0.3",
        "0",
        "0.00001",
        "9e-06",
        "999000000000",
        "1e+12",
        "0.123456789012",
    ]
    assert (brief(1.23456), outside(1.23456, None, 1), outside(0.99996, 1, None)) == (1.235, 1.23, 0.99996)
    assert (beyond(-0.30149, 0.3), plain(-1e-5), plain(1.5e12)) == (-0.301, "-0.00001", "1.5e+12")
    assert outside(1 + 1e-13, None, 1) == 1 + 1e-13


def test_a_sentence_within_a_sentence_is_translated_too():
    sentence = message("%(a)s of %(b)s", a=message("half %(x)s", x=0.5), b="text")
    words = {"%(a)s of %(b)s": "%(a)s của %(b)s", "half %(x)s": "nửa %(x)s"}
    assert spell(sentence, words.get, lambda number: str(number).replace(".", ",")) == "nửa 0,5 của text"
    assert message("90 %")["message"] == "90 %"


@pytest.mark.parametrize(
    ("limit", "noise", "real"), [(0, 9e-13, 2e-12), (0.3, 9e-13, 2e-12), (1e-7, 9e-17, 2e-16), (1e9, 9e-6, 2e-5)]
)
def test_noise_never_decides_and_a_real_difference_always_does(limit, noise, real):
    assert inside(limit + noise, limit, limit) and inside(limit - noise, limit, limit)
    assert above(limit + real, limit) and below(limit - real, limit)


@pytest.mark.parametrize(
    ("value", "U", "floor", "printed"),
    [
        (1.2345, 0.0996, 0, ("1.23", "0.10")),
        (1.2345, 0.0125, 0, ("1.235", "0.013")),
        (-0.0004, 0.012, 0, ("0.000", "0.012")),
        (1.2345, 0.0121, 0.0121, ("1.235", "0.013")),
        (1.2345, 0.0121, 0.012, ("1.235", "0.012")),
        (1.2345, 0.0992, 0.0992, ("1.23", "0.10")),
        (1234.5, 250, 0, ("1230", "250")),
        (1.23456789, 0, 0, ("1.234568", "0")),
        (1e29, 1e-3, 0, ("99999999999999991433150857216.0000", "0.0010")),
    ],
)
def test_reporting(value, U, floor, printed):
    assert reported(value, U, floor) == dict(zip(("value", "U"), printed, strict=True))


def test_a_half_computed_with_noise_still_rounds_up_but_less_than_a_half_does_not():
    assert (fixed(0.0124999999999886, 3), fixed(0.0124999999, 3), fixed(14.6, -8)) == ("0.013", "0.012", "0")
    assert (str(significant(0.0124999999999886)), str(significant(1.2345, 3))) == ("0.013", "1.23")
    assert reported(1.23456, 0.012) == {"value": "1.235", "U": "0.012"}


def findings(readings):
    examine(readings, "Here", "there", report := Report(""))
    return said(report.result())


def test_an_outlier_is_named_from_five_readings_on_and_five_at_most():
    assert findings([20.001, 20.002, 20.003, 20.002, 20.2]) == [
        "warning outlier @there: Here: 20.2 lies far from the other readings. Correct it, exclude it or keep it."
    ]
    assert findings([20.001, 20.002, 20.003, 20.2]) == []
    assert len(findings(around(20, 0.001, 40) + [21] * 6)) == 5


@pytest.mark.parametrize(("n", "steps"), [(4, 24.6 * math.sqrt(4 / 3)), (10, 8.6 * math.sqrt(10 / 9))])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_distance_at_which_a_reading_is_an_outlier(n, steps, sign):
    """(4.6 + 30/(n − 2.5)) standard deviations of the n others, from the median."""
    for share in (0.99, 1.01):
        wild = 20 + sign * 0.01 * (1 + share * steps)
        assert len(findings([*around(20, 0.01, n), wild])) == (share > 1)


@pytest.mark.parametrize(("steady", "digit"), [(20.0, 0.1), (20.125, 0.001), (138.5055, 0.0001)])
def test_a_steady_display_may_flicker_by_its_last_digit(steady, digit):
    """With no scatter, half a digit stands in for it: ten readings allow 8.6 halves."""
    assert not findings([steady] * 10 + [steady + 4 * digit]) and findings([steady] * 10 + [steady + 5 * digit])


def test_a_trend_needs_eight_readings_and_more_than_two_digits_of_change():
    falling = [round(20.5 - 0.0123 * index, 4) for index in range(8)]
    assert findings(falling) == [
        "warning trend @there: Here: the readings drift by -0.086 from first to last. Had the temperature settled?"
    ]
    assert findings(falling[:7]) == []
    assert findings([20.01] * 10 + [20.02] * 10) == []  # the line rises by 1.4 digits
    assert findings([20.01] * 10 + [20.03] * 10) != []  # and here by 2.9


@pytest.mark.parametrize(("t", "warned"), [(4.9, False), (5.1, True)])
def test_a_trend_is_five_standard_errors_of_the_slope(t, warned):
    """The pattern has no slope of its own, so the slope's standard error is 0.01·√(8/6)/√42."""
    slope = t * 0.01 * math.sqrt(8 / 6 / 42)
    pattern = (1, -1, -1, 1, 1, -1, -1, 1)
    assert bool(findings([20 + 0.01 * sign + slope * index for index, sign in enumerate(pattern)])) is warned


def test_rows_of_a_budget():
    plain_row = {"symbol": "u1", "name": "One", "estimate": 0, "sensitivity": 1, "dof": None, "source": "", "parts": []}
    assert term("u1", "One", 2) == plain_row | {"distribution": "normal", "u": 2, "contribution": 2}
    assert rectangular("u1", "One", -math.sqrt(3)) == plain_row | {
        "distribution": "rectangular",
        "u": 1,
        "contribution": 1,
    }
    assert rectangular("", "", 3, -4)["parts"] == approx([3 / math.sqrt(3), 4 / math.sqrt(3)])
    assert scatter("", "", [(3, 4), (4, 9)])["dof"] == approx(5**4 / (3**4 / 3 + 4**4 / 8))  # Welch-Satterthwaite
    assert scatter("", "", [(0, 4)])["dof"] is None
    assert student_coverage(2.23, 10) == approx(0.95, abs=5e-4)  # GUM table G.2


@pytest.mark.parametrize(
    ("distribution", "dof", "k", "coverage"),
    [
        ("normal", None, 1.960, 0.9545),
        ("normal", 4, 2.776, 0.8839),
        ("rectangular", None, 0.95 * math.sqrt(3), 1),
        ("triangular", None, (1 - math.sqrt(0.05)) * math.sqrt(6), 1 - (1 - 2 / math.sqrt(6)) ** 2),
        ("u-shaped", None, math.sin(0.95 * math.pi / 2) * math.sqrt(2), 1),
    ],
)
def test_monte_carlo_scales_each_distribution(distribution, dof, k, coverage):
    found = monte_carlo.check(budget("", "K", [term("", "", 0.1, distribution, sensitivity=-3, dof=dof)]), 50_000, 7)
    agrees = 0.94 < coverage < 0.97
    assert found == approx(
        {"trials": 50_000, "seed": 7, "coverage": coverage, "U": 0.3 * k, "k": k, "agrees": agrees}, 0.015
    )
    assert monte_carlo.covers_too_little(found) is (coverage < 0.94)


def test_monte_carlo_of_nothing():
    found = monte_carlo.check(budget("", "K", [term("", "", 0)]), seed=3)
    assert found == {"trials": 0, "seed": 3, "coverage": 1, "U": 0, "k": 2, "agrees": True}
    assert not monte_carlo.covers_too_little({"coverage": 0.94})


def test_the_published_examples_are_compared_as_their_sources_print_them():
    """Each tolerance is half of the last digit printed; ITS-90's is one digit."""
    printed = {
        "ITS-90": (1e-8, "Wr(Hg)", "Wr(Ga)", "Wr(Sn)", "Wr(Zn)"),
        "IEC 60751": (5e-5, "Pt100, -200 °C / Ω", "Pt100, 850 °C / Ω"),
        "DKD-R 5-1 A.1": (5e-5, "u(t) / K"),
        "DKD-R 5-1 A.2": (5e-5, "u(R) / Ω", "U(R) / Ω"),
        "DKD-R 5-1 A.3": (5e-5, "u(R) / Ω", "U / K"),
        "DKD-R 5-1 A.4": (5e-5, "K(t) / K", "u(K) / K"),
        "DKD-R 5-1 A.5": (5e-5, "i / mA", "U(i) / mA"),
        "JCGM 100 (GUM) H.3": (5e-5, "y1 / °C", "u(y1) / °C", "y2", "u(y2)", "b(30 °C) / °C", "u(b(30 °C)) / °C"),
    }
    other_digits = {"U / K": 5e-3, "K(t) / K": 5e-4, "y2": 5e-6, "u(y2)": 5e-6}
    expected = []
    for source, (tolerance, *quantities) in printed.items():
        expected += [(source, quantity, other_digits.get(quantity, tolerance), True) for quantity in quantities]
    assert [(row.source, row.quantity, row.tolerance, row.agrees) for row in comparisons()] == expected
    assert Comparison("", "", 1, 1.5, 0.5).agrees and not Comparison("", "", 1, 0.4, 0.5).agrees


def test_a_scope_serves_half_a_kelvin_beyond_either_end_and_no_scope_says_nothing():
    scope = [ScopeRange(low=10, high=20, cmc=0.03)]
    assert [cmc_of_point(t, None, scope) for t in (9.4, 9.6, 20.4, 20.6)] == [None, 0.03, 0.03, None]
    assert accredited(15, None) is None


def test_a_large_U_is_stated_without_an_exponent():
    assert stated(254) == "250"
