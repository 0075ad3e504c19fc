"""DKD-R 5-1 on a made-up Pt100. The expected figures are worked out here from §5 to §8 and Annex A."""

import math

import pytest
from pytest import approx

from tests.metrology.sheets import ROOM, around, limits, result_of, rows, said

ROOT_3 = math.sqrt(3)
PT100 = {"nominal_resistance": 100}
BATH = {"stability": 0.003, "uniformity": 0.006, "source": "B-1"}
BLOCK = {"stability": 0.003, "axial": 0.03, "radial": 0.006, "loading": 0.012, "source": "D-1"}
LOG = {"minutes": 25, "thermometers": [[0, 0.004, 0.002], [0.005, 0.006, 0.009]]}  # ±0.002 K, and 0.007 K apart

SHORT_BUDGET_ADVICE = " U stands as the procedure prescribes; a manager can state more by raising the scope's CMC."


def point(t, value, sensitivity=None, **more):
    return {
        "reference": {"mean": t, "u": 0.01},
        "indication": {"mean": value, "u": 0.003},
        "sensitivity": sensitivity,
    } | more


def dkd(*points, **changes):
    """By default 100 Ω at 0 °C with 0.4 Ω/K, and 175 Ω at 200 °C with 0.35 Ω/K. At 0 °C, u is 5 mΩ."""
    points = points or (point(0.02, 100.0, 0.4, nominal=0), point(200.1, 175.0, 0.35, nominal=200))
    return {"procedure": "dkd-r-5-1", **ROOM, "output": "resistance", "points": list(points)} | changes


def added(result, index=1):
    """The rows that the checks put in a point's budget, as (name, clause, half-width, correction)."""
    found = rows(result["budgets"][index], "symbol", "name", "source", "u", "estimate")
    assert not any(symbol for symbol, *_ in found)
    return [(name, source, u * ROOT_3, estimate) for _, name, source, u, estimate in found if "Reading" not in name]


def test_a_points_figures_and_budget():
    certificate = {"name": "Certificate", "distribution": "normal", "U": 0.018, "k": 3, "estimate": -0.004}
    meter = {"name": "Meter", "distribution": "triangular", "half_width": 0.003, "estimate": 0.001, "sensitivity": -2}
    given = {
        "reference": {"readings": around(100.0, 0.003), "terms": [certificate | {"dof": 50, "source": "R-1"}]},
        "indication": {"readings": around(138.542, 0.006), "terms": [meter]},
        "sensitivity": 0.38,
    }
    result = result_of(dkd(given, sensor=PT100))
    (budget,), (figures,) = result["budgets"], result["points"]
    assert rows(budget, "symbol", "name", "distribution", "source", "estimate", "u", "sensitivity", "dof") == [
        approx(("", "Reading of the reference", "normal", "", 100, 0.001, 0.38, 9)),
        approx(("", "Certificate", "normal", "R-1", -0.004, 0.006, 0.38, 50)),
        approx(("", "Reading of the thermometer", "normal", "", 138.542, 0.002, 1, 9)),
        approx(("", "Meter", "triangular", "", 0.001, 0.003 / math.sqrt(6), -2, None)),
    ]
    assert (budget["name"]["message"], budget["unit"], budget["reference_terms"]) == ("Point 1", "Ω", 2)
    # U = 2·√(0.38²·37 + 4 + 6) mΩ. IEC 60751 has 138.5055 Ω at 100 °C and 0.37928 Ω/K, so 138.54 Ω is 100.091 °C.
    assert figures["reported"] == {
        "value": "138.5400",
        "U": "0.0078",
        "U_kelvin": "0.021",
        "temperature": "99.996",
        "error": "0.095",
    }
    assert [series["mean"] for series in figures["series"].values()] == approx([100, 138.542])
    assert list(figures["series"]) == ["reference", "indication"] and said(result) == []
    assert (figures["indication"], figures["accredited"], figures["cmc"]) == (approx(138.54), None, None)
    assert (result["unit"], result["U"], result["reported"]) == ("Ω", approx(0.020616, 1e-4), {"U": "0.021"})


def test_a_display_gets_a_correction_and_a_cmc_takes_all_values_to_its_place():
    scope = [{"low": 0, "high": 50, "cmc": 0.0992}]
    result = result_of(dkd(point(50.013, 50.131, nominal=50), point(80, 80), output="temperature", scope=scope))
    assert result["points"][0]["reported"] == (
        {
            "value": "-0.12",
            "U": "0.10",
            "U_kelvin": "0.10",
            "temperature": "50.01",
            "indication": "50.13",
            "error": "0.12",
        }
    )
    assert [figures["accredited"] for figures in result["points"]] == [True, False]
    assert result["budgets"][0]["unit"] == "K"


def test_a_cmc_in_kelvin_is_a_floor_in_ohms():
    assert said(result_of(dkd(point(0.02, 100.0, 0.4, cmc=0.05)))) == [
        "warning cmc @points.0: Point 1: the budget gives U = 0.01 Ω, so the laboratory's CMC of 0.02 Ω "
        "is stated instead."
    ]


def test_a_fixed_point_has_its_defined_temperature_and_no_bath():
    result = result_of(dkd(point(0.01, 100.0, 0.4, fixed_point="TPW", bath=BATH), point(50, 120, 0.4, bath=BATH)))
    assert rows(result["budgets"][0], "name") == [
        ("Defined temperature of the fixed point",),
        ("Reading of the thermometer",),
    ]
    assert added(result) == [approx(("Bath uniformity", "B-1", 0.006, 0)), approx(("Bath stability", "B-1", 0.003, 0))]


def test_a_log_replaces_only_the_figures_that_it_shows_to_be_worse():
    result = result_of(dkd(point(0, 100, 0.4, bath=BATH), point(200, 175, 0.35, bath=BLOCK), bath_log=LOG))
    assert result["checks"] == {"bath_log": approx({"minutes": 25, "stability": 0.002, "uniformity": 0.007})}
    assert added(result, 0) == [
        approx(("Bath uniformity", "§7", 0.007, 0)),
        approx(("Bath stability", "B-1", 0.003, 0)),
    ]
    assert added(result, 1) == [
        approx(("Axial uniformity of the block", "D-1", 0.03, 0)),
        approx(("Radial uniformity of the block", "§7", 0.007, 0)),
        approx(("Loading of the block", "D-1", 0.012, 0)),
        approx(("Stability of the block", "D-1", 0.003, 0)),
    ]
    assert added(result_of(dkd(bath_log=LOG)))[1] == approx(("Bath stability", "§7", 0.002, 0))


def test_a_block_owes_all_four_of_its_figures():
    baths = {"axial": 0.03}, {"stability": 0.003, "loading": 0}
    assert said(result_of(dkd(*(point(0, 100, 0.4, bath=bath) for bath in baths)))) == [
        "missing entry @points.0.bath.stability: Still needed: stability of the bath.",
        "missing entry @points.0.bath.radial: Still needed: radial uniformity of the bath.",
        "missing entry @points.0.bath.loading: Still needed: loading effect of the bath.",
        "missing entry @points.1.bath.axial: Still needed: axial uniformity of the bath.",
        "missing entry @points.1.bath.radial: Still needed: radial uniformity of the bath.",
    ]


@pytest.mark.parametrize("bath", [BATH, BLOCK])
def test_uniformity_does_not_average_out_in_a_curve_but_stability_does(bath):
    """A line's slope feels only what differs from point to point: u(a1) = u/√Σ(t − mean)²."""
    exact = {"u": 0.0}
    points = [
        {"reference": {"mean": t} | exact, "indication": {"mean": t} | exact, "bath": bath} for t in (0, 10, 30, 40)
    ]
    result = result_of(dkd(*points, output="temperature", curve="polynomial", curve_options={"degree": 1}))
    assert result["curve"]["uncertainties"]["a1"] == approx(0.003 / ROOT_3 / math.sqrt(1000))


HEATING = {"current_1": 0.5, "value_1": 100.0, "current_2": 1.5, "value_2": 100.008}  # 4 mΩ per mA²
LEADS = {"loop_resistance": 0.4, "lead_temperature": 23, "lead_temperature_variation": 5}


@pytest.mark.parametrize(
    ("key", "given", "figures", "row"),
    [
        (
            "immersion",
            {"depth": 150, "full": 175.0, "reduced": 174.9986},
            {"depth": 150, "change": 0.004},
            ("Heat conduction along the stem", "§8.2", 0.0014, 0),
        ),
        (
            "connection",
            {"wires": 2, **LEADS},
            {"wires": 2, "leads_in_reading": 2, **LEADS},
            ("Lead resistance", "§8.4.1", 0.0078, 0),
        ),
        (
            "connection",
            {"wires": 3, "leads_in_reading": 1, **LEADS},
            {"wires": 3, "leads_in_reading": 1, **LEADS},
            ("Lead resistance", "§8.4.2", 0.0039, -0.2),
        ),
        (
            "thermal_emf",
            {"forward": 100.01, "reverse": 100.004, "current": 2},
            {"ohms": 0.003, "microvolts": 6, "current": 2},
            ("Thermal EMF", "§8.4.4", 0.003, 0),
        ),
        (
            "self_heating",
            HEATING,
            {"current": 2, "kelvins": 0.04, "at_zero_current": 99.999, "extrapolated": False},
            ("Self-heating", "§8.4.5", 0.04 * 1.75 * 0.35, 0),
        ),
        (
            "self_heating",
            HEATING | {"extrapolate": True},
            {"current": 2, "kelvins": 0.04, "at_zero_current": 99.999, "extrapolated": True},
            ("Self-heating", "§8.4.5", 0.02 * 1.75 * 0.35, -0.04 * 1.75 * 0.35),
        ),
        (
            "hot_insulation",
            {"measured": 25e6},
            {"measured": 25e6, "required": 20e6, "temperature": 200},
            ("Leakage through the insulation", "§8.4.6", 175**2 / 25e6, 0),
        ),
        (
            "asymmetry",
            {"forward": 100.0, "reverse": 100.008},
            {"difference": 0.008, "kelvins": 0.02},
            ("Asymmetry", "§8.4.7", 0.0035, 0),
        ),
        (
            "hysteresis",
            {"rising": 174.0, "falling": 174.007},
            {"difference": 0.007, "kelvins": 0.02},
            ("Hysteresis", "§8.4.8", 0.0035, 0),
        ),
    ],
)
def test_each_check_gives_its_figures_and_its_row_at_200_degrees(key, given, figures, row):
    result = result_of(dkd(target_uncertainty=0.2, current=2, **{key: given}))
    assert (result["checks"], added(result), said(result)) == ({key: approx(figures, 1e-7)}, [approx(row)], [])


def test_a_display_has_no_ohms_to_correct_and_warms_alike_at_each_point():
    heating = {"current_1": 1, "value_1": 20.0, "current_2": 2, "value_2": 20.03, "extrapolate": True}
    sheet = dkd(
        point(20, 20), point(80, 80), output="temperature", self_heating=heating, connection={"wires": 3, **LEADS}
    )
    result = result_of(sheet | {"target_uncertainty": 0.1, "ageing": {"ice_point": [0.05, 0.07]}})
    assert added(result) == [approx(("Self-heating", "§8.4.5", 0.005, -0.01))]
    assert (result["checks"]["ageing"]["before"], result["checks"]["ageing"]["change"]) == approx((0.04, 0.02))


def test_the_ice_point_is_corrected_just_as_a_point_at_zero():
    meter = {"name": "Meter", "distribution": "normal", "U": 0.001, "estimate": 0.007}
    sheet = dkd(
        target_uncertainty=0.1,
        current=2,
        connection={"wires": 3, **LEADS},
        self_heating=HEATING | {"extrapolate": True},
    )
    sheet["points"][0]["indication"] = {"mean": 100.5, "u": 0.003, "terms": [meter]}
    sheet["ageing"] = {"ice_point": [100.5, 100.55, 100.546], "sensitivity": 0.4, "correction": 0.007}
    result = result_of(sheet)
    correction = 0.007 - 0.4 - 0.016 * 1.005
    assert result["checks"]["ageing"] == approx(
        {"before": 100.5 + correction, "after": 100.546 + correction, "before_as_read": 100.5}
        | {"correction": correction, "runs": 2, "change": -0.01, "waived": False},
        1e-9,
    )
    assert result["points"][0]["value"] == approx(100.5 + correction, 1e-9) and said(result) == []


@pytest.mark.parametrize(("corrected", "change"), [(True, 0.01), (False, 1.0425)])
def test_the_previous_ice_point_is_compared_like_with_like(corrected, change):
    ageing = {"ice_point": [100.417], "sensitivity": -0.4, "correction": -0.013, "previous": 100.0}
    sheet = dkd(
        target_uncertainty=0.1, connection={"wires": 3, **LEADS}, ageing=ageing | {"previous_corrected": corrected}
    )
    figures = result_of(sheet)["checks"]["ageing"]
    assert (figures["change"], figures["waived"]) == (approx(change), corrected)


def aged(*ice_point, **more):
    return {"target_uncertainty": 0.1, "ageing": {"ice_point": list(ice_point), "sensitivity": 0.4} | more}


def test_the_checks_limits():
    sheet = dkd(insulation={"measured": 5e8}, hot_insulation={"measured": 3e7, "required": 1e7}, sensor=PT100)
    sheet |= aged(100.0, 100.004, hours=9, temperature=205, highest_permitted=205, sensitivity=None)
    result = result_of(sheet | {"immersion": {"full": 100.0, "reduced": 100.002}})
    assert result["checks"]["insulation"] == {"measured": 5e8, "required": 1e8}
    assert limits(result) == {
        "insulation resistance": (500, "MΩ", 100, None, True),
        "change of the ice point": (approx(0.004 / 0.39083), "K", None, approx(0.03), True),
        "duration of ageing": (9, "h", 8, 12, True),
        "temperature of ageing": (205, "°C", 205, 205, True),
        "change at 90 % immersion": (approx(0.005), "K", None, approx(0.01), True),
        "insulation resistance at the highest temperature": (30, "MΩ", 10, None, True),
    }


@pytest.mark.parametrize(("t", "required"), [(250.4, 20e6), (251, 2e6), (651, 0.2e6)])
def test_iec_60751s_insulation_at_the_highest_temperature(t, required):
    result = result_of(dkd(point(t, 200, 0.3), hot_insulation={"measured": 1e8}))
    assert result["checks"]["hot_insulation"]["required"] == required


NO_TARGET = "missing entry @target_uncertainty: Still needed: the target uncertainty."
NO_ICE_POINT = "missing entry @ageing.ice_point: Still needed: the ice point before and after ageing."
UNSTABLE = (
    "failure ageing @ageing.ice_point: §6: after the second ageing the ice point still moves by 0.05 K, "
    "over the limit of 0.03 K."
)
ZERO = point(0.02, 100.0, 0.4)


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (
            {"inspection_passed": False},
            "failure inspection @inspection: §5: the instrument failed the external inspection.",
        ),
        ({"output": None}, "missing entry @output: Still needed: the kind of output."),
        ({"points": []}, "missing entry @points: Still needed: the calibration points."),
        (
            {"environment": {"temperature": 23, "humidity": 50, "humidity_limits": {"low": 20, "high": 45}}},
            "deviation environment @environment.humidity: §4: relative humidity is 50 %RH, above the limit of 45 %RH.",
        ),
        (
            {"confirmations": {"standards_terms": False, "equilibrium": True}},
            "deviation standards-terms @confirmations.standards_terms: Not as the procedure requires: "
            "The budget takes the standards' terms from their certificates (Annex A).",
        ),
        (
            {"insulation": {"measured": 5e8, "required": 1e9}},
            "deviation insulation @insulation: §5: insulation resistance is 500 MΩ, below the limit of 1000 MΩ.",
        ),
        (
            {"hot_insulation": {"measured": 1e7}},
            "deviation insulation @hot_insulation: §8.4.6: insulation resistance at the highest temperature is 10 MΩ, "
            "below the limit of 20 MΩ.",
        ),
        (aged(100.0, 100.0) | {"target_uncertainty": None}, NO_TARGET),
        (
            aged(100.0, 100.0, sensitivity=None),
            "missing entry @ageing.sensitivity: Still needed: the sensitivity at the ice point.",
        ),
        (aged(100.0), NO_ICE_POINT),
        (aged(previous=100.0), NO_ICE_POINT),
        (
            aged(100.0, 99.98),
            "missing ageing @ageing.ice_point: §6: the ice point moved by 0.05 K, over the limit of 0.03 K. "
            "Age the sensor and measure again.",
        ),
        (aged(100.0, 100.04, 100.02), UNSTABLE),
        (aged(100.02, 100.04, 100.02, 100.02), UNSTABLE),
        (
            aged(100.0, 100.04, 100.04, 100.04),
            "deviation ageing-run @ageing.ice_point: §6: the guideline allows two ageing runs at most.",
        ),
        (
            aged(100.0, 100.0, hours=7),
            "deviation ageing-run @ageing.hours: §6: duration of ageing is 7 h, below the limit of 8 h.",
        ),
        (
            aged(100.0, 100.0, temperature=205, highest_permitted=250),
            "deviation ageing-run @ageing.temperature: §6: temperature of ageing is 205 °C, below the limit of 210 °C.",
        ),
        (
            {"bath_log": LOG | {"minutes": 20}},
            "deviation bath-log @bath_log.minutes: §7: the bath's log covers 20 min; it must cover over 20.",
        ),
        ({"immersion": {"full": 100.0, "reduced": 100.008}}, NO_TARGET),
        (
            {"immersion": {"full": 100.0, "reduced": 100.008}, "target_uncertainty": 0.1},
            "deviation immersion @immersion: §8.2: change at 90 % immersion is 0.02 K, above the limit of 0.01 K.",
        ),
        (
            {"connection": {"wires": 3}},
            "missing entry @connection.loop_resistance: Still needed: the loop resistance of the leads.",
        ),
        (
            {"connection": {"wires": 2, "loop_resistance": 0.4}},
            "missing entry @connection.lead_temperature: Still needed: the temperature of the leads.",
        ),
        (
            {"self_heating": HEATING | {"value_2": 99.99}},
            "warning currents-swapped @self_heating: §8.4.5: the sensor seems cooler at the higher current. "
            "Are the two values swapped?",
        ),
        (
            {"hysteresis": {"rising": 100.0}},
            "missing entry @hysteresis.falling: Still needed: the key hysteresis.falling.",
        ),
        (
            {"current": 3.5},
            "warning implausible @current: 3.5 mA would heat this sensor with 2.1 mW. "
            "Is that the current it was measured with?",
        ),
        (
            {"target_uncertainty": 0.025},  # U is just 0.025 K at 0 °C, and 2·√(0.01² + (0.003/0.35)²) at 200 °C
            "warning target-uncertainty @target_uncertainty: Point 200 °C: U = 0.0263 K exceeds "
            "the target uncertainty of 0.025 K.",
        ),
        (
            {"left_out": [{"name": "Drift", "u": 0.01}]},
            "warning budget-short @points: The procedure's budget leaves out some of the standards' terms; "
            "the largest is “Drift”. With them, U would be 0.0331 K instead of 0.0263 K." + SHORT_BUDGET_ADVICE,
        ),
        (
            {"points": [ZERO | {"before_adjustment": True}]},
            "missing entry @points: Still needed: the points after adjustment.",
        ),
        (
            {"points": [ZERO, point(0, 100, before_adjustment=True)]},
            "missing entry @points.1.sensitivity: Still needed: Point 2 before adjustment, the sensitivity.",
        ),
        (
            {"points": [ZERO | {"reference": {"mean": 0}}]},
            "missing entry @points.0.reference.u: Still needed: Point 1, reference, u of the mean.",
        ),
        (
            {"points": [ZERO | {"indication": None}]},
            "missing readings @points.0.indication.readings: Point 1: enter at least two readings.",
        ),
        (
            {
                "points": [
                    ZERO | {"indication": {"mean": 1, "u": 0, "terms": [{"name": "Meter", "distribution": "normal"}]}}
                ]
            },
            "missing entry @points.0.indication.terms.0: Still needed: Point 1, the size of “Meter”.",
        ),
        (
            {"points": [ZERO | {"reference": {"mean": 0, "u": 0}, "indication": {"mean": 0.5, "u": 0}}]},
            "warning implausible @points.0: Point 1: U is zero. Add the budget's terms.",
        ),
        (
            {"points": [point(0, 0, 0.4)]},
            "warning implausible @points.0.indication: Point 1: a resistance can't be zero or less.",
        ),
        (
            {"points": [point(5.1, 102, 0.4, nominal=0), point(5, 102, 0.4, nominal=0)]},
            "warning wrong-point @points.0.reference: Point 0 °C: the reference reads 5.1 °C. Is this the right point?",
        ),
        (
            {"output": "temperature", "points": [point(-100, -106.9), point(100, 107.123)]},
            "warning implausible @points.1.indication: Point 2: the thermometer is 7.12 K off. "
            "Check the point, the unit and the decimal mark.",
        ),
        (
            {"sensor": PT100, "points": [point(0, 1000)]},  # beyond the nominal curve: 900 Ω over 0.39083 Ω/K
            "warning implausible @points.0.indication: Point 1: the thermometer is 2300 K off. "
            "Check the point, the unit and the decimal mark.",
        ),
        (
            {"points": [point(-273.15, 1, 0.4)]},
            "missing unsolvable @: No result follows from these figures. Check the readings.",
        ),
        (
            {"points": [ZERO | {"reference": {"mean": 0, "u": 0}, "indication": {"mean": 100, "u": 0.01, "n": 2}}]},
            "warning coverage @coverage: Point 1: with 1 degrees of freedom, k = 2 covers only 70.5 per cent. "
            "Take more readings, or take k from Student's t or Monte Carlo.",  # (2/π)·arctan 2
        ),
        (
            {"conformity": {"rule": "simple", "tolerance": 1}},
            "missing entry @sensor: Still needed: the nominal curve or span to judge conformity against.",
        ),
        (
            {
                "conformity": {"rule": "simple", "tolerance_class": "A"},
                "sensor": PT100 | {"material": "nickel"},
                "points": [ZERO],
            },
            "missing conformity @conformity.tolerance_class: The classes of IEC 60751 are for platinum. "
            "State this sensor's tolerance instead.",
        ),
        (
            {
                "conformity": {"rule": "simple", "tolerance_class": "AA"},
                "sensor": PT100,
                "points": [point(250.4, 194.2), point(251, 194.5)],
            },
            "deviation class-range @conformity: Point 2 lies outside the range of class AA.",
        ),
    ],
)
def test_one_fault_gives_one_finding(change, finding):
    result = result_of(dkd() | change)
    assert said(result) == [finding] and result["stopped"] is finding.startswith("failure")


def test_a_reference_in_ohms_goes_through_its_curve_unless_that_is_not_platinums():
    curve = {"model": "callendar-van-dusen", "low": 0, "high": 200}
    curve["coefficients"] = {"R0": 100, "A": 3.9083e-3, "B": -5.775e-7}
    sheet = dkd(point(0, 138.5, 0.38) | {"reference": {"readings": [138.5055] * 2}}, reference_characteristics=[curve])
    assert result_of(sheet)["points"][0]["temperature"] == approx(100)
    curve["coefficients"]["B"] *= 10
    assert said(result_of(sheet))[0].startswith("missing reference-curve @reference_characteristics.0:")


def test_the_fitted_curve_gives_the_sensitivity_from_the_points_after_adjustment():
    points = [point(0, 100), point(50, 120), point(100, 140, 0.3), point(100, 150, before_adjustment=True)]
    result = result_of(dkd(*points, curve="polynomial", curve_options={"degree": 1}, sensor=PT100))
    assert [figures["sensitivity"] for figures in result["points"]] == approx([0.4, 0.4, 0.3, 0.4])


def test_students_t_sets_k_and_U():
    given = {"reference": {"mean": 0, "u": 0}, "indication": {"mean": 0, "u": 0.01, "n": 5}}
    (figures,) = result_of(dkd(given, output="temperature", coverage="student"))["points"]
    assert (figures["k"], figures["U"], figures["dof"]) == approx((2.78, 0.0278, 4))  # GUM table G.2


def test_conformity_is_the_worst_outcome_with_U_as_the_guard_band():
    requirement = {"rule": "four-outcomes", "tolerance": 0.05, "tolerance_per_degree": 0.001}
    result = result_of(dkd(point(0, 0.01), point(-50, -50.09), output="temperature", conformity=requirement))
    assert [(figures["tolerance"], figures["conformity"]) for figures in result["points"]] == [
        (0.05, "pass"),
        (0.1, "conditional-pass"),
    ]
    assert result["conformity"] == requirement | {"tolerance_class": None, "outcome": "conditional-pass"}


def test_the_scatter_of_each_point_averages_out_in_a_curve_and_a_checks_term_does_not():
    """A line through four points: u(a1) = u/√Σ(t − mean)², and about their middle u(a0) = u/2 ⊕ what is shared."""
    points = [
        {"reference": {"mean": t, "u": 0.004}, "indication": {"readings": around(t, 0.009)}} for t in (-20, -10, 10, 20)
    ]
    sheet = dkd(*points, output="temperature", curve="polynomial", curve_options={"degree": 1})
    found = result_of(sheet | {"hysteresis": {"rising": 0, "falling": 0.006}})["curve"]["uncertainties"]
    assert found == approx({"a0": math.hypot(0.0025, 0.003 / ROOT_3), "a1": 0.005 / math.sqrt(1000)})


def test_a_references_term_counts_by_both_sensitivities():
    resistor = {"name": "Resistor", "distribution": "normal", "U": 0.002, "sensitivity": 10}
    result = result_of(dkd(ZERO | {"reference": {"mean": 0, "u": 0.01, "n": 1, "terms": [resistor]}}))
    assert rows(result["budgets"][0], "sensitivity", "contribution")[1] == approx((4, 0.004))


def test_the_cmc_is_the_nominal_points_and_the_largest_U_is_the_largest_number():
    scope = [{"low": 0, "high": 50, "cmc": 9}, {"low": 50.3, "high": 200, "cmc": 11}]
    result = result_of(dkd(point(50.4, 120, 0.4, nominal=50), point(100, 140, 0.4), scope=scope))
    assert ([figures["cmc"] for figures in result["points"]], result["reported"]) == ([9, 11], {"U": "11"})


@pytest.mark.parametrize(
    ("connection", "half_width"), [({"wires": 2, "leads_in_reading": 0, **LEADS}, 0.0078), ({"wires": 3}, 0)]
)
def test_two_wires_always_have_the_whole_loop_and_an_unknown_loop_corrects_nothing(connection, half_width):
    assert added(result_of(dkd(connection=connection)))[0][2:] == approx((half_width, 0))


def test_the_ice_point_keeps_its_self_heating_unless_the_points_lose_theirs():
    for sheet in (
        dkd(self_heating=HEATING),
        dkd(point(0, 100), self_heating=HEATING | {"extrapolate": True}),  # no sensitivity yet
    ):
        assert result_of(sheet | aged(100.0, 100.0))["checks"]["ageing"]["correction"] == 0


def test_a_log_with_columns_of_unequal_length_compares_the_instants_that_all_have():
    log = {"minutes": 25, "thermometers": [[0, 0.001, 0.02], [0.002, 0.002]]}
    assert result_of(dkd(bath_log=log))["checks"]["bath_log"]["uniformity"] == 0.002
