"""ĐLVN 303 on made-up readings. The expected figures are worked out here from §7, §8 and Phụ lục 3."""

import math

import pytest
from pytest import approx

from metrology.procedures.dlvn_303 import plan
from metrology.procedures.dlvn_303.permitted_error import table_row
from metrology.procedures.dlvn_303.worksheet import Thermometer
from metrology.report import Report
from tests.metrology.sheets import ROOM, around, limits, result_of, rows, said

ROOT_3 = math.sqrt(3)
SCALE = {"scale_min": -1, "scale_max": 21, "division": 0.1, "reading_fraction": 0.2}

SHORT_BUDGET_ADVICE = " U stands as the procedure prescribes; a manager can state more by raising the scope's CMC."


def visit(nominal, true, correction, error, stability=0.004, uniformity=0.005):
    return {
        "nominal": nominal,
        "bath": {"stability": stability, "uniformity": uniformity, "source": f"bath {nominal}"},
        "reference": around(true - correction, 0.003),
        "reference_correction": correction,
        "readings": around(true + error, 0.015),
    }


def glass(**changes):
    points = [
        visit(0, 0.021, 0.004, 0.052),
        visit(10, 10.034, -0.007, -0.083, 0.006, 0.008),
        visit(20, 19.97, 0.002, 0.1),
    ]
    conduct = {"standing_hours": 26, "settling_minutes": 12, "magnification": 5}
    sheet = {"procedure": "dlvn-303", **ROOM, **conduct, "thermometer": SCALE, "points": points}
    return sheet | {"reference": {"U": 0.008, "source": "R-1"}, "recheck": visit(10, 10.02, -0.007, -0.053)} | changes


TERMS = [
    ("u_ch1", "Scatter of the reference's readings", 0.001 * ROOT_3, ""),
    ("u_ch2", "Reference thermometer", 0.004, "R-1"),
    ("u_ch3", "Stability and uniformity of the bath", 0.01 / ROOT_3, "bath 10"),
    ("u_bk1", "Scatter of the thermometer's readings", 0.005 * ROOT_3, ""),
    ("u_bk2", "Hysteresis", 0.03 / ROOT_3, ""),
    ("u_bk3", "Reading of the scale", 0.02 / ROOT_3, ""),
]
U = 2 * math.hypot(*(row[2] for row in TERMS))  # 0.04735 K
U_OF_STANDARDS = 2 * math.hypot(*(row[2] for row in TERMS[:3]))  # 0.01447 K


def test_errors_budget_and_limits():
    result = result_of(glass())
    (budget,) = result["budgets"]
    assert said(result) == [] and (budget["name"]["message"], budget["unit"]) == ("Whole range", "K")
    assert rows(budget, "symbol", "name", "u", "source") == [approx(row) for row in TERMS]
    assert result["reported"] == {"U": "0.047"}
    point = result["points"][1]
    assert point["reported"] == {"reference": "10.034", "reading": "9.951", "error": "-0.083", "correction": "0.083"}
    assert point["table_row"] == {"low": 0, "high": 100, "division": 0.1, "error": 0.3}
    assert point["series"]["readings"] == approx({"n": 10, "mean": 9.951, "s": 0.015 * math.sqrt(10 / 9)})
    assert limits(result) == {
        "room temperature": (23, "°C", 18, 28, True),
        "relative humidity": (50, "%RH", 0, 70, True),
        "time standing upright": (26, "h", 24, None, True),
        "time for the bath to settle": (12, "min", 10, None, True),
        "magnification": (5, "×", 4, None, True),
        "U of the reference thermometer": (0.008, "K", None, 0.01, True),
        "Point 0 °C, error": (approx(0.052), "°C", -0.3, 0.3, True),
        "Point 10 °C, error": (approx(-0.083), "°C", -0.3, 0.3, True),
        "Point 20 °C, error": (approx(0.1), "°C", -0.3, 0.3, True),
        "Recheck at 10 °C, error": (approx(-0.053), "°C", -0.3, 0.3, True),
        "stability of the bath at 10 °C": (0.006, "K", None, 0.01, True),
        "uniformity of the bath at 10 °C": (0.008, "K", None, 0.01, True),
        "U of the standards together": (approx(U_OF_STANDARDS), "K", None, approx(0.1), True),
    }


def test_an_empty_worksheet_asks_for_everything():
    assert said(result_of({"procedure": "dlvn-303", **ROOM})) == [
        "missing entry @thermometer.scale_min: Still needed: the start of the scale.",
        "missing entry @thermometer.scale_max: Still needed: the end of the scale.",
        "missing entry @thermometer.division: Still needed: the scale division.",
        "missing entry @thermometer.reading_fraction: Still needed: the fraction of a division that can be read.",
        "missing entry @points: Still needed: the calibration points.",
        "missing entry @reference: Still needed: the reference thermometer.",
        "missing entry @recheck: Still needed: the closing recheck.",
    ]


@pytest.mark.parametrize(
    ("lacking", "asked"),
    [
        (["reference", "readings"], "readings @points.1.reference: Point 10 °C: no readings yet."),
        (["reference"], "readings @points.1.reference: Point 10 °C, reference: enter at least two readings."),
        (["readings"], "readings @points.1.readings: Point 10 °C: enter at least two readings."),
        (["reference_correction"], "entry @reference: Still needed: the reference's correction at 10 °C."),
        (["bath"], "entry @points.1.bath: Still needed: the bath at 10 °C."),
    ],
)
def test_U_waits_for_every_part_of_a_point(lacking, asked):
    sheet = glass()
    for key in lacking:
        del sheet["points"][1][key]
    result = result_of(sheet)
    assert said(result) == [f"missing {asked}"] and "U" not in result


@pytest.mark.parametrize("key", SCALE)
def test_a_scale_not_fully_described_is_incomplete(key):
    result = result_of(glass(thermometer=SCALE | {key: None}))
    assert (result["verdict"], "U" in result) == ("incomplete", key.startswith("scale"))


def test_the_recheck_must_repeat_a_point_and_the_inspection_must_pass():
    assert said(result_of(glass(recheck=visit(5, 5.0, 0, 0)))) == [
        "missing recheck @recheck.nominal: §7.2.2: the recheck must repeat one of the points."
    ]
    assert said(result_of(glass(recheck={"nominal": 0}))) == [
        "missing readings @recheck.reference: Recheck at 0 °C: no readings yet."
    ]
    result = result_of(glass(inspection_passed=False))
    assert said(result) == ["failure inspection @inspection: §7.1: the instrument failed the external inspection."]
    assert result["points"] == []


def test_deviations_name_their_clause_place_and_figures():
    sheet = glass(standing_hours=20, settling_minutes=5, magnification=3, reference={"U": 0.012})
    sheet["environment"] = {"temperature": 29, "humidity": 50}
    sheet["points"][0] |= {"readings": around(0.073, 0.01, 4), "reference": around(0.017, 0.001, 2)}
    sheet["points"][2] = visit(20, 22.1234, 0, 0.1)
    sheet["recheck"]["bath"]["stability"] = 0.02
    assert said(result_of(sheet)) == [
        "deviation environment @environment.temperature: §5: room temperature is 29 °C, above the limit of 28 °C.",
        "deviation standing-time @standing_hours: §7.2.1: time standing upright is 20 h, below the limit of 24 h.",
        "deviation settling-time @settling_minutes: §7.2.1: time for the bath to settle is 5 min, "
        "below the limit of 10 min.",
        "deviation magnification @magnification: §4: magnification is 3 ×, below the limit of 4 ×.",
        "deviation standard-unfit @reference: §4: U of the reference thermometer is 0.012 K, "
        "above the limit of 0.01 K.",
        "deviation too-few-readings @points.0.readings: §7.2.1: Point 0 °C has 4 readings; at least 5 are required.",
        "deviation too-few-readings @points.0.reference: §7.2.1: Point 0 °C, reference has 2 readings; "
        "at least 4 are required.",
        "warning wrong-point @points.2.reference: Point 20 °C: the reference reads 22.12 °C. Is this the right point?",
        "deviation standard-unfit @recheck.bath: §4: stability of the bath at 10 °C is 0.02 K, "
        "above the limit of 0.01 K.",
    ]


def test_a_tight_permitted_error_fails_the_thermometer_and_the_standards():
    result = result_of(glass(thermometer=SCALE | {"permitted_error": 0.03}))
    assert said(result)[1] == (
        "failure error-limit @points.1.readings: §9.1: Point 10 °C has an error of -0.083 °C; ±0.03 °C is permitted."
    )
    assert said(result)[-2:] == [
        "deviation standard-unfit @reference: §4: U of the standards together is 0.0145 K, above the limit of 0.01 K.",
        f"warning large-uncertainty @points: U = {U:.3} °C is more than a third of the permitted error.",
    ]
    assert result["points"][0]["table_row"] is None and not result["stopped"]


def test_a_limit_is_never_guessed():
    assert said(result_of(glass(thermometer=SCALE | {"division": 0.25})))[0] == (
        "missing permitted-error @thermometer.permitted_error: "
        "Point 0 °C: Phụ lục 3 has no row for this thermometer. State its permitted error."
    )


def test_a_cmc_that_is_rounded_up_to_another_place_takes_all_values_with_it():
    result = result_of(glass(scope=[{"low": 5, "high": 10, "cmc": 0.0992}]))
    assert said(result) == [
        f"warning cmc @points: Whole range: the budget gives U = {U:.3} K, "
        "so the laboratory's CMC of 0.0992 K is stated instead."
    ]
    assert (result["reported"]["U"], *result["points"][1]["reported"].values()) == (
        ("0.10", "10.03", "9.95", "-0.08", "0.08")
    )


@pytest.mark.parametrize(
    ("true", "high", "accredited"), [(20.4, 20, True), (19.6, 19.8, False), (20.6, 20, False), (19.3, 19, True)]
)
def test_scope_is_judged_at_the_nominal_point_unless_the_bath_stood_well_off_it(true, high, accredited):
    sheet = glass(scope=[{"low": 0, "high": 10, "cmc": 0.01}, {"low": 15, "high": high, "cmc": 0.06}])
    sheet["points"][2] = visit(20, true, 0, 0.1)
    result = result_of(sheet)
    assert (result["points"][2]["accredited"], result["U"]) == (accredited, approx(0.06 if accredited else U))
    sheet["points"][2] = {"nominal": 20}
    assert result_of(sheet)["points"][2]["accredited"] is (high == 20)


def test_a_dry_block_brings_all_four_of_its_figures():
    sheet = glass()
    sheet["points"][2]["bath"] = {"stability": 0.002, "axial": 0.008, "radial": 0.004, "loading": 0.006}
    assert result_of(sheet)["components"]["u_ch3"] == approx(math.sqrt(120e-6 / 3))


def test_the_references_drift_stays_out_of_U_and_is_warned_of():
    result = result_of(glass(left_out=[{"name": "Drift", "u": 0.02}]))
    (warning,) = said(result)
    assert warning.endswith(
        f"“Drift”. With them, U would be {math.hypot(U, 0.04):.3} K instead of {U:.3} K." + SHORT_BUDGET_ADVICE
    )


def test_the_references_curve_is_used_and_checked():
    curve = {"model": "callendar-van-dusen", "low": -1, "high": 50}
    curve["coefficients"] = {"R0": 100, "A": 3.9083e-3, "B": -5.775e-7}
    sheet = glass(reference={"U": 0.008, "characteristics": [curve]})
    for point in (*sheet["points"], sheet["recheck"]):
        point["reference"] = [100 + 0.39083 * t - 5.775e-5 * t * t for t in point["reference"]]
    assert result_of(sheet)["points"][1]["error"] == approx(-0.083)
    curve["coefficients"]["B"] *= -1
    assert said(result_of(sheet))[0].startswith("missing reference-curve @reference.characteristics.0:")


@pytest.mark.parametrize(
    ("scale_max", "division", "nominal", "row"),
    [
        (51, 0.2, -0.5, (-35, 0, 0.2, 0.4)),
        (51, 0.5, -35, (-35, 0, 0.5, 0.5)),
        (51, 0.5, -36, None),
        (51, 0.1, -5, None),
        (5, 0.5, 0, (-35, 0, 0.5, 0.5)),
        (5.5, 0.5, 0, (0, 150, 0.5, 0.5)),
        (155, 0.5, 153, (0, 150, 0.5, 0.5)),
        (151, 0.1, 120, None),
        (151, 0.1, 151, None),
        (156, 0.5, 100, (0, 100, 0.5, 0.5)),
        (156, 0.5, 150, (100, 300, 0.5, 1.0)),
        (302, 0.2, 250, None),
        (420, 0.5, 301, (300, 500, 0.5, 4.0)),
        (51, 0.3 - 0.2, 50, (0, 100, 0.1, 0.3)),
    ],
)
def test_the_row_of_phu_luc_3(scale_max, division, nominal, row):
    assert table_row(Thermometer(scale_max=scale_max, division=division), nominal) == row


UNEVEN = "deviation point-plan @points: §7.2.1: the points are not evenly spaced; the steps run from "
OUT_OF_ORDER = (
    "warning point-order @points: §7.2.1: the points should start at 0 °C and move away from it, without turning back."
)
UNCOVERED = "warning scale-uncovered @points: The points cover only {} °C of the scale; the certificate will say so."


@pytest.mark.parametrize(
    ("points", "scale", "findings"),
    [
        ([0, 100, 110, 120], (99, 121), []),
        ([0, -0.5, -1, 0.5, 1], (-1, 1), []),
        (
            [0, 10],
            (0, 10),
            ["deviation point-plan @points: §7.2.1: 2 points lie on the scale; at least three are required."],
        ),
        ([0, 9.87654, 19.6], (0, 20), [UNEVEN + "9.72346 to 9.87654 °C."]),
        (
            [0, 10.1234, 20.2468],
            (0, 21),
            ["deviation point-plan @points: §7.2.1: a step of 10.1234 °C is more than 100 divisions."],
        ),
        ([10, 0, 20], (0, 20), [OUT_OF_ORDER]),
        ([0, 1, 0.5], (0, 1), [OUT_OF_ORDER]),
        ([0, -1, -0.5], (-1, 0), [OUT_OF_ORDER]),
        ([0, 10, 20], (0, 21.1), [UNCOVERED.format("0 to 20")]),
        ([10, 15, 20], (8.9, 20), [UNCOVERED.format("10 to 20")]),
        ([1, 2, 3], (0, 3), ["warning no-zero-point @points: §7.2.1: the scale has a 0 °C mark, but no point there."]),
        ([1, 2, 3], (0.5, 3), []),
    ],
)
def test_the_plan_of_points(points, scale, findings):
    plan.check_plan(points, *scale, 0.1, report := Report("dlvn-303"))
    assert said(report.result()) == findings


@pytest.mark.parametrize(
    ("scale", "proposal"),
    [
        ((-56, 1, 0.5), ([0, -20, -40], 0)),  # the procedure's scope ends at −40 °C
        ((395, 505, 0.5), ([400, 410, 420], 410)),  # and at 420 °C
        ((0.3, 0.6, 0.01), ([0.3, 0.4, 0.5, 0.6], 0.5)),
        ((0, 5, 0.2), ([0, 2, 4], 0)),  # 2.5 °C is not a mark of this scale
        ((0, 0.15, 0.1), None),
        ((0, 59, 0.01), (list(range(60)), 0)),
        ((0, 60, 0.01), None),
    ],
)
def test_proposals(scale, proposal):
    assert plan.propose(*scale) == proposal


def test_scope_and_order():
    assert plan.in_scope([-40, 420], 0.5)
    assert not plan.in_scope([0, 421], 0.5) and not plan.in_scope([0], 1)
    assert plan.in_order([0.5, -2, 3, 0, -1]) == [0, -1, -2, 0.5, 3]


def test_a_denied_statement_is_a_deviation_and_readings_need_not_wait_for_the_reference():
    result = result_of(glass(confirmations={"total_immersion": False}, reference=None))
    assert [finding["code"] for finding in result["findings"]] == ["total-immersion", "entry"]
    assert result["points"][1]["error"] == approx(-0.083)


def test_the_coarsest_plan_is_proposed_where_none_covers_the_scale():
    assert plan.propose(10.15, 39.85, 0.01) == (list(range(11, 40)), 25)
