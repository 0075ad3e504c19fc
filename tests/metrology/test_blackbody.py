"""ĐLVN 244 on made-up readings. The expected figures are worked out here from §7 and §8."""

import math

import pytest
from pytest import approx

from tests.metrology.sheets import ROOM, around, limits, result_of, rows, said

ROOT_3 = math.sqrt(3)

SHORT_BUDGET_ADVICE = " U stands as the procedure prescribes; a manager can state more by raising the scope's CMC."


def blackbody(**changes):
    """True temperatures of 35.51, 36.98 and 41.53 °C; errors of 0.004, −0.012 and 0.007 K."""
    points = [
        {
            "reference": around(true - correction, 0.003),
            "reference_correction": correction,
            "readings": around(true + error, 0.006),
            "radiation": around(true + gap + 0.02, 0.002, 4),
            "radiation_correction": -0.02,
        }
        for true, correction, error, gap in (
            (35.51, 0.013, 0.004, -0.006),
            (36.98, -0.008, -0.012, -0.011),
            (41.53, 0.005, 0.007, -0.003),
        )
    ]
    standards = {
        "bath": {"stability": 0.004, "uniformity": 0.005, "source": "maker"},
        "reference": {"U": 0.008, "drift": 0.003, "source": "R-1", "drift_source": "R history"},
        "indicator": {"U": 0.009, "k": 3, "drift": 0.002, "source": "I-1", "drift_source": "I history"},
        "radiation_thermometer": {"U": 0.014, "drift": 0.005, "source": "P-1", "drift_source": "P history"},
    }
    return {"procedure": "dlvn-244", **ROOM, "resolution": 0.01, **standards, "points": points} | changes


TERMS = [
    ("u_A1", "Scatter of the standards' readings", math.hypot(0.001, 0.002 / ROOT_3), ""),
    ("u_A2", "Scatter of the source's readings", 0.002, ""),
    ("u_B1", "Standard thermometers", math.hypot(0.004, 0.007), "R-1; P-1"),
    ("u_B2", "Drift of the standard thermometers", math.hypot(0.003, 0.005) / ROOT_3, "R history; P history"),
    ("u_B3", "Temperature indicator", 0.003, "I-1"),
    ("u_B4", "Drift of the indicator", 0.002 / ROOT_3, "I history"),
    ("u_B5", "Stability and uniformity of the bath", math.hypot(0.004, 0.005) / ROOT_3, "maker"),
    ("u_B6", "Radiation temperature against true temperature", 0.011 / 2 / ROOT_3, ""),
    ("u_B7", "Resolution", 0.005 / ROOT_3, ""),
]
U = 2 * math.hypot(*(row[2] for row in TERMS))  # 0.0225 K
EMISSIVITY = math.exp(14387.69 / 9.25 * (1 / 310.13 - 1 / 310.119))  # 0.99982, at 37 °C


def test_both_corrections_are_added_and_the_budget_has_its_nine_rows():
    result = result_of(blackbody())
    assert said(result) == []
    assert [point["error"] for point in result["points"]] == approx([0.004, -0.012, 0.007])
    assert [point["radiation"] for point in result["points"]] == approx([35.504, 36.969, 41.527])
    (budget,) = result["budgets"]
    assert rows(budget, "symbol", "name", "u", "source") == [approx(row) for row in TERMS]
    assert (budget["name"]["message"], budget["unit"], budget["terms"][1]["dof"]) == ("Whole range", "K", approx(27))
    assert result["reported"] == {"U": "0.022", "total_error": "0.034", "emissivity": "0.99982"}
    assert result["points"][1]["reported"] == {
        "reference": "36.980",
        "reading": "36.968",
        "radiation": "36.969",
        "error": "-0.012",
        "emissivity": "0.99982",
    }
    assert limits(result) == {
        "room temperature": (23, "°C", 21, 25, True),
        "relative humidity": (50, "%RH", 30, 70, True),
        "U of the reference thermometer": (0.008, "K", None, 0.01, True),
        "U of the indicator": (approx(0.006), "K", None, 0.008, True),
        "U of the radiation thermometer": (0.014, "K", None, 0.015, True),
        "Point 35.5 °C, reference": (approx(35.51), "°C", 35, 36, True),
        "Point 37 °C, reference": (approx(36.98), "°C", 36.5, 37.5, True),
        "Point 41.5 °C, reference": (approx(41.53), "°C", 41, 42, True),
        "emissivity ε": (approx(EMISSIVITY, abs=1e-10), "", 0.9995, None, True),
        "largest error plus U": (approx(0.012 + U), "°C", None, 0.05, True),
    }


def test_standards_that_do_not_drift_add_nothing():
    still = {"U": 0.004, "drift": 0}
    result = result_of(blackbody(reference=still, indicator=still, radiation_thermometer=still))
    assert (result["components"]["u_B2"], result["components"]["u_B4"]) == (0, 0)


def test_an_empty_worksheet_asks_for_everything():
    assert said(result_of({"procedure": "dlvn-244"})) == [
        "missing entry @environment.temperature: Still needed: room temperature.",
        "missing entry @environment.humidity: Still needed: relative humidity.",
        "missing entry @inspection: Still needed: the external inspection.",
        "missing entry @reference: Still needed: the reference thermometer.",
        "missing entry @indicator: Still needed: the indicator.",
        "missing entry @radiation_thermometer: Still needed: the radiation thermometer.",
        "missing entry @bath: Still needed: the source's bath.",
        "missing entry @resolution: Still needed: the resolution of the display.",
        "missing readings @points.0.reference: Point 35.5 °C: no readings yet.",
        "missing readings @points.1.reference: Point 37 °C: no readings yet.",
        "missing readings @points.2.reference: Point 41.5 °C: no readings yet.",
    ]


@pytest.mark.parametrize(
    ("part", "asked"),
    [
        ({"indicator": {"U": 0.006}}, "indicator.drift: Still needed: drift of the indicator."),
        ({"indicator": {"drift": 0.002}}, "indicator.U: Still needed: U of the indicator."),
        ({"bath": {"stability": 0.004}}, "bath.uniformity: Still needed: uniformity of the source's bath."),
        ({"resolution": None}, "resolution: Still needed: the resolution of the display."),
    ],
)
def test_U_waits_for_every_figure(part, asked):
    result = result_of(blackbody(**part))
    assert said(result) == [f"missing entry @{asked}"] and "U" not in result


@pytest.mark.parametrize("kept", ["reference", "readings", "radiation"])
def test_a_point_with_one_series_asks_for_the_other_two(kept):
    sheet = blackbody()
    sheet["points"][1] = {kept: sheet["points"][1][kept]}
    names = {"reference": "reference", "readings": "source", "radiation": "radiation"}
    assert said(result_of(sheet)) == [
        f"missing readings @points.1.{key}: Point 37 °C, {name}: enter at least two readings."
        for key, name in names.items()
        if key != kept
    ]


def test_a_failed_inspection_ends_the_verification():
    result = result_of(blackbody(inspection_passed=False))
    assert said(result) == ["failure inspection @inspection: §7.1: the instrument failed the external inspection."]
    assert (result["stopped"], result["points"]) == (True, [])


def test_deviations_name_their_clause_place_and_figures():
    sheet = blackbody(environment={"temperature": 25.5, "humidity": 29}, confirmations={"immersion": False})
    sheet["reference"]["U"] = 0.011
    sheet["points"][0]["readings"] = around(35.514, 0.006, 8)
    sheet["points"][2] = {key: around(42.1, 0) for key in ("reference", "readings", "radiation")}
    assert said(result_of(sheet)) == [
        "deviation environment @environment.temperature: §5.3: room temperature is 25.5 °C, above the limit of 25 °C.",
        "deviation environment @environment.humidity: §5.3: relative humidity is 29 %RH, below the limit of 30 %RH.",
        "deviation immersion @confirmations.immersion: Not as the procedure requires: "
        "The SPRT reached the tip of the cavity's cone without touching it (§6.3).",
        "deviation standard-unfit @reference: §4: U of the reference thermometer is 0.011 K, "
        "above the limit of 0.01 K.",
        "deviation too-few-readings @points.0.readings: §7.2.1.1: Point 35.5 °C, source has 8 readings; "
        "at least 10 are required.",
        "deviation point-plan @points.2.reference: §7.2.1.1: Point 41.5 °C, reference is 42.1 °C, "
        "above the limit of 42 °C.",
    ]


def test_emissivity_above_one_is_a_warning_and_below_the_limit_a_failure():
    sheet = blackbody()
    sheet["points"][0]["radiation_correction"] = 0.0
    sheet["points"][1]["radiation_correction"] = -0.049  # 40 mK low: ε = exp(−1555.43 · 0.04/310.11²)
    assert said(result_of(sheet)) == [
        "warning emissivity-above-one @points.0.radiation: Point 35.5 °C: ε exceeds 1, "
        "as the radiation reads above the reference.",
        "failure emissivity @points.1.radiation: §7.2.1.2: at 37 °C the emissivity of 0.9993532 is below 0.9995.",
    ]


def test_an_error_too_large_is_told_before_U_is_known_and_fails_afterwards():
    sheet = blackbody()
    sheet["points"][2]["readings"] = around(41.53 - 0.0612, 0.006)
    assert said(result_of(sheet)) == [
        f"failure error-limit @points.2.readings: §7.2.3: at 41.5 °C the error plus U is {0.0612 + U:.3} °C, "
        "above 0.05 °C."
    ]
    sheet["points"][0] = {}
    assert said(result_of(sheet), "error-limit") == [
        "warning error-limit @points.2.readings: §7.2.3: at 41.5 °C the error of -0.0612 °C is beyond 0.05 °C "
        "even without U."
    ]


def test_a_cmc_that_is_rounded_up_to_another_place_takes_all_values_with_it():
    result = result_of(blackbody(scope=[{"low": 36, "high": 50, "cmc": 0.0992}]))
    assert said(result, "cmc") == [
        f"warning cmc @points: Whole range: the budget gives U = {U:.3} K, "
        "so the laboratory's CMC of 0.0992 K is stated instead."
    ]
    assert result["reported"] == {"U": "0.10", "total_error": "0.11", "emissivity": "0.99982"}
    assert list(result["points"][1]["reported"].values()) == ["36.98", "36.97", "36.97", "-0.01", "0.99982"]
    assert [point["accredited"] for point in result["points"]] == [False, True, True]


def test_a_reference_in_ohms_goes_through_its_curve_unless_that_is_not_platinums():
    coefficients = {"R0": 100, "A": 3.9083e-3, "B": -5.775e-7}
    sheet = blackbody()
    sheet["reference"]["characteristics"] = [
        {"model": "callendar-van-dusen", "coefficients": coefficients, "low": 0, "high": 41.2}
    ]
    for point in sheet["points"]:
        point["reference"] = [100 + 0.39083 * t - 5.775e-5 * t * t for t in point["reference"]]
    assert result_of(sheet)["points"][2]["error"] == approx(0.007, abs=1e-8)
    sheet["points"][0]["reference"][3] += 1
    assert said(result_of(sheet), "outlier")[0].startswith(
        f"warning outlier @points.0.reference: Point 35.5 °C, reference: {sheet['points'][0]['reference'][3]:.12g} lies"
    )
    sheet["points"][0]["reference"][3] += 9
    assert said(result_of(sheet)) == [
        "missing reference-range @points.0.reference: Point 35.5 °C, reference: "
        "a reading in ohms lies outside the reference's calibrated range."
    ]
    coefficients["B"] *= -1
    (finding,) = said(result_of(sheet), "reference-curve")
    assert finding.startswith(
        "missing reference-curve @reference.characteristics.0: The reference's curve can't be used. B = "
    )


@pytest.mark.parametrize(("share", "warned"), [(0.35, False), (0.37, True)])
def test_terms_left_out_are_named_once_U_would_cover_under_94_per_cent(share, warned):
    """±2u covers 94 % of a normal distribution that is 2/1.8808 times as wide: with a further 0.3617 u."""
    further = share * U / 2
    left_out = [{"name": "Small", "u": 0.6 * further}, {"name": "Large", "u": 0.8 * further}]
    result = result_of(blackbody(left_out=left_out))
    warning = (
        "warning budget-short @points: The procedure's budget leaves out some of the standards' terms; the largest "
        f"is “Large”. With them, U would be {U * math.hypot(1, share):.3} K instead of {U:.3} K." + SHORT_BUDGET_ADVICE
    )
    assert (said(result), result["U"]) == ([warning] * warned, approx(U))
    assert not said(
        result_of(blackbody(left_out=left_out, scope=[{"low": 0, "high": 50, "cmc": 0.03}])), "budget-short"
    )


def test_errors_need_not_wait_for_the_references_figures():
    assert result_of(blackbody(reference=None))["points"][1]["error"] == approx(-0.012)


def test_U_waits_for_the_last_radiation_readings():
    sheet = blackbody()
    del sheet["points"][2]["radiation"]
    assert "U" not in result_of(sheet)


def test_the_equipments_own_room_limits_have_a_lower_end_too():
    room = {"temperature": 22, "humidity": 50, "temperature_limits": {"low": 22.5, "high": 24}}
    assert limits(result_of(blackbody(environment=room)))["room temperature"] == (22, "°C", 22.5, 24, False)
