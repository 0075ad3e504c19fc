"""Budgets against GTC, and Monte Carlo against closed forms."""

import math

import GTC
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metrology import evaluate, monte_carlo
from metrology.budget import budget, rectangular, term
from metrology.published import annex_a

WIDTH = st.floats(1e-5, 0.1)
TERMS = st.lists(
    st.fixed_dictionaries(
        {
            "distribution": st.sampled_from(["normal", "rectangular", "triangular", "u-shaped"]),
            "width": WIDTH,
            "estimate": st.floats(-0.1, 0.1),
            "sensitivity": st.floats(-10, 10),
        }
    ),
    max_size=6,
)
READINGS = st.lists(st.integers(-50, 50), min_size=3, max_size=12, unique=True)
STANDARD_U = {
    "normal": lambda U: U / 2,
    "rectangular": GTC.type_b.uniform,
    "triangular": GTC.type_b.triangular,
    "u-shaped": GTC.type_b.u_shaped,
}


def both_ways(centre, steps, terms):
    readings = [centre + step / 1000 for step in steps]
    rows = [
        {"name": f"term {index}", "U" if row["distribution"] == "normal" else "half_width": row["width"]}
        | {key: row[key] for key in ("distribution", "estimate", "sensitivity")}
        for index, row in enumerate(terms)
    ]
    oracle = GTC.type_a.estimate(readings)
    for row in terms:
        oracle += row["sensitivity"] * GTC.ureal(row["estimate"], STANDARD_U[row["distribution"]](row["width"]))
    return {"readings": readings, "terms": rows}, oracle


@settings(max_examples=150)
@given(READINGS, TERMS, READINGS, TERMS, st.sampled_from([0.39, -440.0]))
def test_budgets_agree_with_gtc(reference_steps, reference_terms, steps, terms, c):
    (reference, t), (indication, R) = both_ways(100, reference_steps, reference_terms), both_ways(138, steps, terms)
    sheet = annex_a("A.2") | {"points": [{"reference": reference, "indication": indication, "sensitivity": c}]}
    point, oracle = evaluate(sheet)["points"][0], R - c * (t - t.x)
    assert (point["temperature"], point["value"], point["u"], point["u_temperature"]) == pytest.approx(
        (t.x, R.x, oracle.u, t.u)
    )
    assert min(point["dof"] or math.inf, 1e5) == pytest.approx(min(oracle.df, 1e5), rel=1e-6)


def test_a_shared_term_does_not_average_out_in_the_curve():
    def u_in_the_middle(shared):
        certificate = {"name": "certificate", "distribution": "normal", "U": 0.02, "shared": shared}
        points = [
            {"reference": {"mean": t, "u": 0.0, "terms": [certificate]}, "indication": {"mean": t, "u": 0.0}}
            for t in (0.0, 10.0, 30.0, 40.0)
        ]
        sheet = annex_a("A.4") | {"points": points, "curve": "polynomial", "curve_options": {"degree": 1}}
        return next(row["u"] for row in evaluate(sheet)["curve"]["table"] if row["t"] == 20)

    assert u_in_the_middle(True) == pytest.approx(0.01)
    assert u_in_the_middle(False) == pytest.approx(0.01 / math.sqrt(4))


@pytest.mark.parametrize(
    ("row", "k", "agrees"),
    [
        (term("", "", 1.0), 1.960, True),
        (rectangular("", "", 1.0), 0.95 * math.sqrt(3), False),
        (term("", "", 1.0, "triangular"), (1 - math.sqrt(0.05)) * math.sqrt(6), True),
        (rectangular("", "", 1.0, 1.0), (1 - math.sqrt(0.05)) * math.sqrt(6), True),
        (term("", "", 1.0, "u-shaped"), math.sin(0.95 * math.pi / 2) * math.sqrt(2), False),
        (term("", "", 1.0, dof=4), 2.776, False),
    ],
)
def test_monte_carlo_finds_each_distributions_coverage_factor(row, k, agrees):
    found = monte_carlo.check(budget("", "K", [row]))
    assert found["k"] == pytest.approx(k, rel=0.004) and found["agrees"] is agrees


def test_jcgm_101_example_9_2_3():
    """Four rectangles with u = 1 give the interval ±3.88."""
    found = budget("", "", [rectangular("", "", math.sqrt(3))] * 4)
    assert monte_carlo.check(found)["U"] == pytest.approx(3.88, abs=0.01)
    assert monte_carlo.check(found, 5000) == monte_carlo.check(found, 5000) != monte_carlo.check(found, 5000, seed=1)


@pytest.mark.parametrize(
    ("coverage", "k", "warned"), [("k2", 2, True), ("student", 3.18, False), ("monte-carlo", 3.18, False)]
)
def test_few_readings_warn_until_k_is_taken_from_elsewhere(coverage, k, warned):
    point = {"reference": {"mean": 20.0, "u": 0.0}, "indication": {"readings": [20.0, 20.1, 20.2, 20.05]}}
    result = evaluate(annex_a("A.4") | {"points": [point], "coverage": coverage})
    assert result["points"][0]["k"] == pytest.approx(k, abs=0.03)
    assert ("coverage" in [finding["code"] for finding in result["findings"]]) is warned
