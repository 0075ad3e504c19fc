"""What the worked cases leave out: warnings, optional conditions, checks, conformity, and half-filled worksheets."""

import copy
import json
import math
import random
from datetime import date

import pytest

from metrology import WorksheetError, evaluate
from metrology.conformity import RULES
from metrology.drift import Observation, fit_drift, suggest_interval
from metrology.messages import beyond, message
from metrology.procedures.common import check_condition
from metrology.procedures.dlvn_303 import plan
from metrology.published import annex_a
from metrology.report import Report
from metrology.series import examine
from tests.metrology.sheets import case, paths


def codes(result, kind):
    return {finding["code"] for finding in result["findings"] if finding["kind"] == kind}


def scaled(sheet, name, factor):
    sheet["series"][name] = {key: [value * factor for value in values] for key, values in sheet["series"][name].items()}


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (lambda sheet: scaled(sheet, "TPHg", 1 + 0.05 * 0.004 / 0.844), "inconsistent-point"),
        (lambda sheet: scaled(sheet, "MPGa", 1 + 0.002 * 0.004 / 1.118), "gallium-residual"),
        (lambda sheet: scaled(sheet, "TPW3", 1 + 0.001 * 0.004), "tpw-spread"),
        (lambda sheet: sheet.update(readings_in="ohm"), "implausible"),
        (lambda sheet: sheet["series"].update(FPZn=sheet["series"]["FPSn"]), "implausible"),
        (lambda sheet: scaled(sheet, "FPSn", 10), "implausible"),
        (
            lambda sheet: sheet["series"].update(
                FPSn=dict(zip(("i2", "i1"), sheet["series"]["FPSn"].values(), strict=True))
            ),
            "currents-swapped",
        ),
        (lambda sheet: sheet["series"]["FPSn"]["i1"].append(1.93405), "outlier"),
        (lambda sheet: sheet["series"]["FPSn"]["i1"].sort(), "trend"),
    ],
)
def test_sprt_warnings(spoil, code):
    sheet = case("302-both-subranges")
    assert codes(evaluate(sheet), "warning") <= {"budget-short"}
    spoil(sheet)
    assert code in codes(evaluate(sheet), "warning")


def test_a_too_large_U_names_the_largest_term_and_whose_it_is():
    sheet = case("302-subrange-5")
    sheet["resistor_bath"]["stability"] = 0.02
    (failure,) = [finding for finding in evaluate(sheet)["findings"] if finding["kind"] == "failure"]
    assert "u_ch5" in failure["message"] and "the laboratory's" in failure["message"]


@pytest.mark.parametrize("n", [5, 10, 30])
def test_clean_series_are_seldom_flagged_and_a_slip_always_is(n):
    generator, flagged = random.Random(n), 0
    for _ in range(500):
        readings = [round(generator.gauss(25, 0.003), 4) for _ in range(n)]
        examine(readings, "", "", report := Report(""))
        flagged += bool(report.findings)
        examine([*readings, 25.3], "", "", report := Report(""))
        assert n in [finding.get("index") for finding in report.findings]
    assert flagged <= 5


@pytest.mark.parametrize(
    ("name", "extra", "code"),
    [
        ("302-subrange-5", {"reading_interval": 2}, "reading-interval"),
        ("302-subrange-5", {"confirmations": {"one_resistor": False}}, "one-resistor"),
        ("303-0-to-50", {"settling_minutes": 5}, "settling-time"),
        ("303-0-to-50", {"magnification": 2}, "magnification"),
        ("244-passes", {"confirmations": {"order": False}}, "order"),
        (
            "244-passes",
            {"environment": {"temperature": 23, "humidity": 50, "temperature_limits": {"low": 19, "high": 21}}},
            "environment",
        ),
        ("dkd-pt100-curve", {"insulation": {"measured": 50e6}}, "insulation"),
        ("dkd-pt100-curve", {"hot_insulation": {"measured": 1e6}}, "insulation"),
        ("dkd-pt100-curve", {"immersion": {"full": 212.088, "reduced": 212.085}}, "immersion"),
        ("dkd-pt100-curve", {"bath_log": {"minutes": 20, "thermometers": [[0, 0.001], [0.002, 0.002]]}}, "bath-log"),
    ],
)
def test_an_optional_condition_out_of_limits_is_a_deviation(name, extra, code):
    result = evaluate(case(name) | extra)
    assert (result["verdict"], codes(result, "deviation")) == ("pass", {code})


@pytest.mark.parametrize(
    ("scale", "points", "recheck"),
    [
        ((-1, 51, 0.1), [0, 10, 20, 30, 40, 50], 0),
        ((-35, 1, 0.2), [0, -5, -10, -15, -20, -25, -30, -35], 0),
        ((-11, 21, 0.1), [0, -10, 10, 20], 0),
        ((98, 202, 0.5), [100, 150, 200], 150),
    ],
)
def test_the_proposed_glass_plan_is_lawful(scale, points, recheck):
    assert plan.propose(*scale) == (points, recheck)
    plan.check_plan(points, *scale, report := Report(""))
    assert not report.findings


def with_check(**checks):
    """Annex A.2 with one check added: the point, the check's figures, and the u that it adds."""
    plain, result = (
        evaluate(annex_a("A.2"))["points"][0],
        evaluate(annex_a("A.2") | {"target_uncertainty": 0.05} | checks),
    )
    point = result["points"][0]
    return point, next(iter(result["checks"].values())), math.sqrt(point["u"] ** 2 - plain["u"] ** 2)


def test_25_microvolts_at_1_mA_is_25_milliohms():
    _point, figures, u = with_check(thermal_emf={"forward": 168.457, "reverse": 168.407, "current": 1})
    assert (figures["microvolts"], figures["ohms"], u) == pytest.approx((25, 0.025, 0.025 / math.sqrt(3)))


def test_hysteresis_of_22_milliohms_gives_6_4():
    assert with_check(hysteresis={"rising": 168.42, "falling": 168.442})[2] == pytest.approx(0.0064, abs=6e-5)


def test_self_heating_is_extrapolated_to_zero_current():
    test = {"current_1": 1, "value_1": 168.432, "current_2": 2, "value_2": 168.444, "extrapolate": True}
    point, figures, _u = with_check(self_heating=test)
    assert (point["value"], figures["kelvins"]) == pytest.approx((168.428, 0.01))


@pytest.mark.parametrize(("wires", "value"), [(2, 168.432), (3, 168.022), (4, 168.432)])
def test_only_three_wires_take_the_loop_out(wires, value):
    point, _figures, u = with_check(
        connection={"wires": wires, "loop_resistance": 0.41, "lead_temperature": 23, "lead_temperature_variation": 5}
    )
    assert point["value"] == pytest.approx(value)
    assert u == pytest.approx(0 if wires == 4 else 0.41 * 0.0039 * 5 / math.sqrt(3))


def test_a_baths_log_gives_its_largest_difference_and_half_its_swing():
    _point, figures, u = with_check(
        bath_log={"minutes": 25, "thermometers": [[180.0, 180.004, 180.002], [180.005, 180.006, 180.009]]}
    )
    assert (figures["uniformity"], figures["stability"]) == pytest.approx((0.007, 0.002))
    assert u == pytest.approx(0.4 * math.hypot(0.007, 0.002) / math.sqrt(3))


@pytest.mark.parametrize(("now", "verdict"), [(100.005, "pass"), (100.007, "incomplete")])
def test_a_stable_sensor_needs_no_ageing(now, verdict):
    result = evaluate(
        annex_a("A.2")
        | {"target_uncertainty": 0.05, "ageing": {"ice_point": [now], "previous": 100.0, "sensitivity": 0.39}}
    )
    assert (result["verdict"], result["checks"]["ageing"]["waived"]) == (verdict, verdict == "pass")


def test_points_before_adjustment_stay_out_of_curve_and_conformity():
    def point(t, error, **more):
        return {"reference": {"mean": t, "u": 0.01}, "indication": {"mean": t + error, "u": 0.0}, **more}

    points = [point(0.0, 0.5, before_adjustment=True), point(0.0, 0.01), point(50.0, 0.01), point(100.0, 0.01)]
    asked = {"curve": "polynomial", "curve_options": {"degree": 1}, "conformity": {"rule": "simple", "tolerance": 0.1}}
    result = evaluate(annex_a("A.4") | {"points": points} | asked)
    assert result["curve"]["coefficients"]["a0"] == pytest.approx(-0.01)
    assert (result["points"][0]["conformity"], result["conformity"]["outcome"], result["verdict"]) == (
        "fail",
        "pass",
        "pass",
    )


@pytest.mark.parametrize(
    ("error", "outcomes"),
    [
        (0.2, ("pass", "pass", "pass")),
        (-0.25, ("pass", "fail", "conditional-pass")),
        (0.4, ("fail", "fail", "conditional-fail")),
        (0.41, ("fail", "fail", "fail")),
    ],
)
def test_decision_rules(error, outcomes):
    assert tuple(rule(error, 0.1, 0.3) for rule in RULES.values()) == outcomes


def test_out_of_tolerance_is_a_statement_not_a_fail():
    sheet = annex_a("A.2") | {
        "sensor": {"nominal_resistance": 99.7},
        "conformity": {"rule": "simple", "tolerance_class": "A"},
    }
    result = evaluate(sheet)
    assert result["points"][0]["tolerance"] == pytest.approx(0.15 + 0.002 * 180.234)
    assert (result["verdict"], result["conformity"]["outcome"]) == ("pass", "fail")


def test_sensitivity_comes_from_the_curve_the_sensor_or_the_span():
    def sensitivity(sheet):
        for point in sheet["points"]:
            del point["sensitivity"]
        return evaluate(sheet)["points"][0].get("sensitivity")

    span = {"temperature_low": 0, "temperature_high": 320, "output_low": 4, "output_high": 20}
    assert sensitivity(annex_a("A.5") | {"transmitter": span}) == 0.05
    assert sensitivity(annex_a("A.2") | {"sensor": {"nominal_resistance": 100}}) == pytest.approx(
        0.39083 - 2 * 5.775e-5 * 180.234
    )
    assert sensitivity(case("dkd-thermistor")) == pytest.approx(-1717, rel=0.002)
    assert sensitivity(annex_a("A.2")) is None


def test_curve_warnings():
    sheet = case("dkd-curve-above-zero")
    assert "no-spare-points" in codes(evaluate(sheet | {"points": sheet["points"][:3]}), "warning")
    assert "curve" in codes(evaluate(sheet | {"points": sheet["points"][:2]}), "missing")
    cold = {"reference": {"mean": -5.0, "u": 0.008}, "indication": {"mean": 980.325, "u": 0.01}}
    assert "c-undetermined" in codes(evaluate(sheet | {"points": [cold, *sheet["points"]]}), "warning")
    held = evaluate(sheet | {"points": [cold, *sheet["points"]], "curve_options": {"hold_C": True}})
    assert held["curve"]["coefficients"]["C"] == -4.183e-12 and "c-undetermined" not in codes(held, "warning")
    sheet["points"][3]["indication"] = sheet["points"][0]["indication"]
    assert "not-monotonic" in codes(evaluate(sheet), "warning")


@pytest.mark.parametrize("name", ["302-subrange-5", "303-0-to-50", "244-passes"])
def test_no_procedure_states_less_than_the_cmc(name):
    cmc = {"302": 0.00741, "303": 0.0641, "244": 0.0341}[name[:3]]
    result = evaluate(case(name) | {"scope": [{"low": 0, "high": 40, "cmc": cmc}]})
    points = result["points"].values() if name.startswith("302") else result["points"]
    assert cmc < float(result["reported"]["U"]) < cmc * 1.04 and "cmc" in codes(result, "warning")
    assert {point["accredited"] for point in points} == {True, False}


@pytest.mark.not_for_mutants
@pytest.mark.parametrize(
    "name", ["302-both-subranges", "303-0-to-50", "244-passes", "dkd-pt100-curve", "dkd-thermistor", "dkd-aged-twice"]
)
def test_any_damage_gives_a_result_or_a_refusal(name):
    for seed in range(200):
        damage_and_evaluate(case(name), random.Random(seed))


def damage_and_evaluate(sheet, generator):
    for _ in range(generator.randint(1, 4)):
        *parents, key = generator.choice(paths(sheet))
        node = sheet
        for parent in parents:
            node = node[parent]
        if generator.random() < 0.5:
            del node[key]
        else:
            node[key] = copy.copy(generator.choice([0, -1, 1e-300, 1e-29, 1e29, 1, 1.0, -273, [], [1, 1], {}, None]))
    try:
        result = evaluate(sheet)
    except WorksheetError as error:
        assert error.problems
    else:
        assert json.loads(json.dumps(result, allow_nan=False))["verdict"] in ("pass", "fail", "incomplete")


def test_drift_is_a_line_with_the_scatter_about_it():
    history = [
        Observation(date.fromordinal(730000 + 1461 * step), value, 0.1) for step, value in enumerate([0.0, 5.0, 8.0])
    ]
    fit = fit_drift(history)
    assert (fit.rate, fit.u_rate) == pytest.approx((1.0, math.sqrt(2 / 3 / 32)))
    assert fit_drift(history[:2]) is None


def test_the_suggested_interval_follows_drift_and_at_most_doubles():
    def months(change):
        return suggest_interval([Observation(date(2024, 1, 1), 0, 0), Observation(date(2025, 1, 1), change, 0)], 0.05)

    assert (months(0.1), months(0.04), months(0.0)) == (6, 15, 24)


def comparison(pairs, **more):
    points = [{"reference": {"mean": t, "u": 0.005}, "indication": {"mean": R, "u": 0.0}} for t, R in pairs]
    return annex_a("A.2") | {"points": points} | more


def test_a_thermistor_over_a_narrow_range_keeps_to_its_own_branch():
    pairs = [(35.004, 6505.5), (37.016, 5989.4), (38.973, 5520.1)]
    curve = evaluate(comparison(pairs, curve="steinhart-hart"))["curve"]
    assert curve["coefficients"]["B"] < 0
    assert {row["t"]: row["value"] for row in curve["table"]}[37] == pytest.approx(5989.4 + 0.016 * 248, abs=0.5)


def test_self_heating_is_taken_at_the_measuring_current():
    test = {"current_1": 0.5, "value_1": 100.005, "current_2": 1, "value_2": 100.02, "extrapolate": True}
    sheet = comparison([(0, 100.02)], current=1, self_heating=test, sensor={"nominal_resistance": 100})
    assert evaluate(sheet)["points"][0]["value"] == pytest.approx(100.0, abs=1e-5)


def test_platinums_classes_are_not_stated_for_nickel():
    sensor, wanted = {"material": "nickel", "nominal_resistance": 100}, {"rule": "simple", "tolerance_class": "A"}
    result = evaluate(comparison([(100, 161.78)], sensor=sensor, conformity=wanted))
    assert "conformity" in codes(result, "missing") and "conformity" not in result


def test_a_points_own_cmc_never_undercuts_the_scope():
    sheet = annex_a("A.2") | {"scope": [{"low": 0, "high": 200, "cmc": 0.05}]}
    sheet["points"][0]["cmc"] = 0.001
    assert evaluate(sheet)["points"][0]["U_kelvin"] == pytest.approx(0.05)


def test_a_sub_range_is_solved_while_the_other_is_still_being_measured():
    sheet, expected = case("302-both-subranges"), case("302-both-subranges")
    del sheet["series"]["TPHg"], sheet["series"]["TPW5"]
    assert evaluate(sheet)["subranges"]["8"]["a"] == evaluate(expected)["subranges"]["8"]["a"]


def test_only_the_blackbody_procedure_lets_own_room_limits_replace_its_own():
    room = {"temperature": 30, "humidity": 50, "temperature_limits": {"low": 10, "high": 35}}
    assert "environment" in codes(evaluate(case("303-0-to-50") | {"environment": room}), "deviation")
    assert "environment" not in codes(evaluate(case("244-passes") | {"environment": room}), "deviation")


def test_a_further_attempt_does_not_undo_a_stop():
    sprt, sensor = case("302-unstable"), case("dkd-not-calibratable")
    sprt["anneals"].append(case("302-both-subranges")["anneals"][-1])
    sensor["ageing"]["ice_point"].append(sensor["ageing"]["ice_point"][-1])
    for sheet, code in ((sprt, "stability"), (sensor, "ageing")):
        assert evaluate(sheet)["stopped"] and codes(evaluate(sheet), "failure") == {code}


def test_ratios_never_pass_as_ohms_by_default():
    sheet = case("302-both-subranges")
    del sheet["readings_in"]
    assert evaluate(sheet)["verdict"] == "incomplete"
    for series in (*sheet["series"].values(), *sheet["anneals"][0].values()):
        series.update({key: [ratio * sheet["resistor"]["value"] for ratio in series[key]] for key in series})
    assert evaluate(sheet)["verdict"] == "pass"


def test_the_largest_reported_U_is_found_after_rounding():
    sheet = comparison([(0, 100.0), (100, 138.5)], sensor={"nominal_resistance": 100})
    sheet["points"][0]["cmc"] = 0.0111
    sheet["points"][1]["reference"]["u"] = 0.0057
    result = evaluate(sheet)
    assert (result["U"], result["reported"]["U"]) == (pytest.approx(0.0114), "0.012")


@pytest.mark.parametrize(
    ("name", "part", "field"),
    [
        ("dkd-pt100-curve", {"hysteresis": {"rising": 100.0}}, "hysteresis.falling"),
        ("dkd-pt100-curve", {"insulation": {"required": 1e8}}, "insulation.measured"),
        ("303-0-to-50", {"recheck": {"readings": [0.0]}}, "recheck.nominal"),
    ],
)
def test_an_unfinished_part_is_missing_and_a_misspelt_one_is_refused(name, part, field):
    result = evaluate(case(name) | part)
    assert result["verdict"] == "incomplete" and field in [finding["field"] for finding in result["findings"]]
    assert all("reference" in point or "value" in point for point in result["points"])
    with pytest.raises(WorksheetError, match="unknown key"):
        evaluate(case(name) | {key: given | {"rissing": 1} for key, given in part.items()})


def test_a_term_without_its_size_holds_back_only_its_own_point():
    sheet = case("dkd-curve-above-zero")
    sheet["points"][0]["reference"]["terms"] = [{"name": "Bath", "distribution": "rectangular"}]
    result = evaluate(sheet)
    assert result["verdict"] == "incomplete" and ["U" in point for point in result["points"][:2]] == [False, True]
    sheet["points"][0]["reference"]["terms"][0]["U"] = 0.01
    with pytest.raises(WorksheetError, match="takes half_width"):
        evaluate(sheet)


def test_a_blackbody_far_off_is_told_at_the_first_point():
    sheet = case("244-passes")
    sheet["points"] = [sheet["points"][0] | {"readings": [35.8] * 10}]
    result = evaluate(sheet)
    assert result["verdict"] == "incomplete" and "error-limit" in codes(result, "warning")


@pytest.mark.parametrize(("ohms", "u"), [(-100.0, 0.005), (100.0, 0.0)])
def test_negative_ohms_and_a_U_of_zero_get_a_warning(ohms, u):
    point = {"reference": {"mean": 0.0, "u": u}, "indication": {"mean": ohms, "u": 0.0}, "sensitivity": 0.39}
    assert "implausible" in codes(evaluate(annex_a("A.2") | {"points": [point]}), "warning")


@pytest.mark.parametrize(("error", "quoted"), [(0.440115, 0.44), (-0.30004, -0.30004), (0.3014, 0.301)])
def test_a_figure_over_its_limit_is_quoted_with_just_the_digits_that_show_it(error, quoted):
    assert beyond(error, 0.3) == quoted


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0.01420473, "0.0142"), (0.010004218, "0.010004"), (0.0101255, "0.0101255"), (-0.3 / 7, "-0.0429")],
)
def test_a_deviation_quotes_typed_figures_whole_and_computed_ones_briefly(value, shown):
    check_condition(report := Report("dlvn-303"), "standard-unfit", "", message("drift"), value, "K", "§4", 0, 0.01)
    assert f"is {shown} K" in report.findings[0]["message"]
