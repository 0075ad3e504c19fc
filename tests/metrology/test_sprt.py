"""ĐLVN 302 on a made-up 25.5 Ω thermometer. W_r and its slopes are ITS-90's published figures."""

import math

import pytest
from pytest import approx

from tests.metrology import sheets
from tests.metrology.sheets import ROOM, around, limits, result_of, rows

ROOT_3 = math.sqrt(3)
W_R = {"Zn": 2.56891730, "Sn": 1.89279768, "Ga": 1.11813889, "Hg": 0.84414211, "TPW": 1.0}
SLOPE = {"Zn": 3.49537e-3, "Sn": 3.71272e-3, "Ga": 3.95241e-3, "Hg": 4.03680e-3, "TPW": 3.98853e-3}
R_TPW, A = 25.5, -1.5e-4
POINT_OF = {"FPZn": "Zn", "FPSn": "Sn", "MPGa": "Ga", "TPHg": "Hg"} | {f"TPW{number}": "TPW" for number in range(2, 6)}

SHORT_BUDGET_ADVICE = " U stands as the procedure prescribes; a manager can state more by raising the scope's CMC."


def said(result, *codes):
    """Without the warning that U is too small for W, which ordinary cells bring about and which has its own tests."""
    return [text for text in sheets.said(result, *codes) if not text.startswith("warning budget-short @cells")]


def series(point, off=0.0, heating=0.001, a=A, ohms=R_TPW, n=30):
    """Readings of a thermometer with W − W_r = a(W − 1), `off` kelvin too warm, that 1 mA warms by `heating`."""
    c = ohms * SLOPE[point]
    R = ohms * (W_R[point] - a) / (1 - a) + c * off
    return {"i1": around(R + c * heating, c * 1e-4, n), "i2": around(R + 2 * c * heating, c * 2e-4, n)}


def anneal(change, **conduct):
    return {"before": series("TPW", change), "after": series("TPW"), **conduct}


def sprt(a=A, ohms=R_TPW, **changes):
    cell = {"U": 0.0004, "drift": 0.0003, "immersion_depth": 0.2, "source": "C-1", "drift_source": "history"}
    sheet = {
        "procedure": "dlvn-302",
        **ROOM,
        "nominal_resistance": 25,
        "subranges": [5, 8],
        "insulation": {"measured": 8e9, "required": 1e9},
        "cells": {point: dict(cell) for point in W_R},
        "bridge": {"U": 8e-8, "source": "B-1"},
        "resistor": {"nominal": 25, "U": 6e-7, "source": "S-1"},
        "resistor_bath": {"stability": 0.0006, "uniformity": 0.0008, "source": "O-1"},
        "readings_in": "ohm",
        "reading_interval": 12,
        "anneals": [anneal(0.0003, temperature=450, hours=4)],
        "series": {name: series(point, a=a, ohms=ohms) for name, point in POINT_OF.items()},
    }
    return sheet | changes


def terms_at(point, depth_coefficient):
    c = R_TPW * SLOPE[point]
    return [
        ("u_ch1", "Fixed-point cell", 0.0002, "C-1"),
        ("u_ch2", "Drift of the cell", 0.0003 / ROOT_3, "history"),
        ("u_ch3", "Resistance bridge", 25 * 4e-8 / c, "B-1"),
        ("u_ch4", "Standard resistor", 25 * 3e-7 / c, "S-1"),
        ("u_ch5", "Bath of the standard resistor", 0.001 / ROOT_3, "O-1"),
        ("u_bk1", "Scatter of the thermometer's readings", 1e-4 * math.sqrt(5 / 29), ""),
        ("u_bk2", "Deviation from the interpolating equation", 0, ""),
        ("u_bk3", "Immersion depth", 0.2 * depth_coefficient / ROOT_3, ""),
        ("u_bk4", "Self-heating", 0.001 / ROOT_3, ""),
        ("u_bk5", "Stability at the TPW", 0.0003 / 2 / ROOT_3, ""),
    ]


U_HG = 2 * math.hypot(*(row[2] for row in terms_at("Hg", 7.1e-3)))  # 2.39 mK, the largest


def test_coefficients_budgets_and_limits():
    result = result_of(sprt())
    assert said(result) == []
    mercury = next(budget for budget in result["budgets"] if budget["name"] == "Hg")
    assert rows(mercury, "symbol", "name", "u", "source") == [approx(row, abs=1e-8) for row in terms_at("Hg", 7.1e-3)]
    assert (mercury["unit"], result["reported"]) == ("K", {"U": "0.0024"})
    assert result["points"]["Hg"]["reported"] == {"R": "21.52622", "U": "0.0024"}
    assert result["points"]["Hg"]["sensitivity"] == approx(R_TPW * SLOPE["Hg"], 1e-5)
    assert [point["t"] for point in result["points"].values()] == [419.527, 231.928, 29.7646, -38.8344, 0.01]
    assert result["anneals"] == [{"stability": approx(0.0003, 1e-4)}] and result["stability_limit"] == 0.0005
    c, spread = R_TPW * SLOPE["TPW"], math.sqrt(30 / 29)
    assert result["series"]["series.TPW2"] == approx(
        {"n1": 30, "n2": 30, "R1": R_TPW + c / 1000, "R2": R_TPW + c / 500, "R": R_TPW}
        | {"s1": 1e-4 * c * spread, "s2": 2e-4 * c * spread, "self_heating": 0.001},
        1e-5,
    )
    assert result["series"]["series.FPZn"]["self_heating"] == approx(0.001, 1e-3)
    cold, hot = result["subranges"]["5"], result["subranges"]["8"]
    assert (hot["a"], hot["b"], hot["low"], hot["high"]) == approx((A, 0, 0.01, 419.527), abs=2e-8)
    assert [row["t"] for row in cold["table"]] == list(range(-38, 30))
    before, row, after = hot["table"][99:102]
    assert (row["dR_dt"], row["dW_dt"]) == approx(((after["R"] - before["R"]) / 2, (after["W"] - before["W"]) / 2))
    assert limits(result) == {
        "room temperature": (23, "°C", 18, 28, True),
        "relative humidity": (50, "%RH", 0, 70, True),
        "insulation resistance": (8000, "MΩ", 1000, None, True),
        "time between readings": (12, "s", 10, None, True),
        "temperature of anneal 1": (450, "°C", 440, 460, True),
        "duration of anneal 1": (4, "h", 3.5, 5, True),
        "change on annealing": (approx(0.0003, 1e-4), "K", None, 0.0005, True),
        "U of the Zn cell": (0.0004, "K", None, 0.0009, True),
        **{f"U of the {point} cell": (0.0004, "K", None, 0.0006, True) for point in ("Sn", "Ga", "Hg")},
        "U of the TPW cell": (0.0004, "K", None, 0.0005, True),
        "U of the bridge": (8e-8, "", None, 1e-7, True),
        "U of the standard resistor": (6e-7, "", None, 1e-6, True),
        "W at gallium": (approx(1.118121), "", 1.11807, None, True),
        "W at mercury": (approx(0.844165), "", None, 0.844235, True),
        "expanded uncertainty U": (approx(U_HG, 1e-4), "K", None, 0.01, True),
    }


def test_an_empty_worksheet_asks_for_everything():
    result = result_of({"procedure": "dlvn-302", **ROOM})
    assert (result["series"], result["points"], result["subranges"]) == ({}, {}, {})
    assert said(result) == [
        "missing entry @insulation.measured: Still needed: insulation resistance.",
        "missing entry @nominal_resistance: Still needed: the nominal resistance.",
        "missing entry @subranges: Still needed: the sub-range.",
        "missing entry @anneals.0: Still needed: the stability test.",
        "missing entry @cells.TPW: Still needed: the TPW cell.",
        "missing entry @bridge: Still needed: the bridge.",
        "missing entry @resistor: Still needed: the standard resistor.",
        "missing entry @resistor_bath: Still needed: the resistor's bath.",
    ]


RESISTOR = "entry @resistor.value: Still needed: the standard resistor's nominal and certified values."


@pytest.mark.parametrize(
    ("path", "asked"),
    [
        ("cells.Sn.immersion_depth", "entry @cells.Sn.immersion_depth: Still needed: immersion depth of the Sn cell."),
        ("resistor.nominal", RESISTOR),
        ("series.FPSn", "readings @series.FPSn.i1: FPSn: no readings yet."),
        ("series.TPW5", "readings @series.TPW5.i1: TPW5: no readings yet."),
        ("series.TPW3.i1", "readings @series.TPW3.i1: TPW3 at 1 mA: enter at least two readings."),
        ("series.MPGa.i2", "readings @series.MPGa.i2: MPGa at 1.414 mA: enter at least two readings."),
        ("anneals.0.before", "readings @anneals.0.before.i1: TPW before anneal 1: no readings yet."),
        ("anneals.0.after", "readings @anneals.0.after.i1: TPW after anneal 1: no readings yet."),
    ],
)
def test_U_waits_for_every_figure(path, asked):
    node = sheet = sprt()
    *parents, key = path.split(".")
    for parent in parents:
        node = node[int(parent) if parent.isdigit() else parent]
    del node[key]
    result = result_of(sheet)
    assert said(result) == [f"missing {asked}"] and "U" not in result


def test_ratios_need_the_resistors_value_and_are_not_taken_for_ohms():
    assert said(result_of(sprt(readings_in="ratio"))) == [f"missing {RESISTOR}"]
    sheet = sprt(ohms=1.02, subranges=[5], anneals=[])
    del sheet["readings_in"]
    findings = said(result_of(sheet))
    assert findings[1] == (
        "warning implausible @series.MPGa.i1: MPGa: 1.14 Ω, where about 28 Ω is expected. "
        "Check the fixed point, ohms or ratios, and the decimal mark."
    )
    assert findings[-1] == "missing entry @readings_in: Still needed: whether the readings are ohms or ratios."
    assert not any("readings_in" in finding for finding in said(result_of(sheet | {"readings_in": "ohm"})))


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (
            {"inspection_passed": False},
            "failure inspection @inspection: §7.1: the instrument failed the external inspection.",
        ),
        ({"insulation": {"required": 1e9}}, "missing entry @insulation.measured: Still needed: insulation resistance."),
        (
            {"insulation": {"measured": 1e9}},
            "missing entry @insulation.required: Still needed: the maker's least insulation resistance.",
        ),
        (
            {"insulation": {"measured": 5e8, "required": 1e9}},
            "failure insulation @insulation.measured: §7.2.1: the insulation resistance of 500 MΩ is below "
            "the maker's 1000 MΩ.",
        ),
        (
            {"nominal_resistance": 26},
            "deviation scope @nominal_resistance: §2.1: the procedure covers 25 Ω and 100 Ω, not 26 Ω.",
        ),
        (
            {"environment": {"temperature": 17, "humidity": 50}},
            "deviation environment @environment.temperature: §5: room temperature is 17 °C, below the limit of 18 °C.",
        ),
        (
            {"reading_interval": 2},
            "deviation reading-interval @reading_interval: §7.3.2: time between readings is 2 s, "
            "below the limit of 10 s.",
        ),
        (
            {"bridge": {"U": 2e-7}},
            "deviation standard-unfit @bridge: §4: U of the bridge is 2e-07, above the limit of 1e-07.",
        ),
        (
            {"anneals": [anneal(0, temperature=430)]},
            "deviation anneal @anneals.0.temperature: §7.2.2: temperature of anneal 1 is 430 °C, "
            "below the limit of 440 °C.",
        ),
        (
            {"anneals": [anneal(0.002), anneal(0, hours=6)]},
            "deviation anneal @anneals.1.hours: §7.2.2: duration of anneal 2 is 6 h, above the limit of 5 h.",
        ),
        (
            {"anneals": [anneal(0.002), anneal(-0.0012)]},
            "missing stability @anneals.2: §7.2.2: annealing changed the TPW by 1.2 mK, over the limit of 0.5 mK. "
            "Anneal again.",
        ),
        (
            {"anneals": [anneal(0.002), anneal(0.002), anneal(-0.0012), anneal(0)], "cells": {}},
            "failure stability @anneals.2.after: §7.2.2: after three anneals the TPW still changes by 1.2 mK, "
            "over the limit of 0.5 mK.",
        ),
        (
            {"anneals": [anneal(0)] * 4},
            "deviation anneal @anneals.3: §7.2.2: the procedure allows three anneals at most.",
        ),
    ],
)
def test_one_fault_gives_one_finding(change, finding):
    result = result_of(sprt(**change))
    assert said(result) == [finding] and result["stopped"] is finding.startswith("failure")


def test_a_later_anneal_counts_though_an_earlier_one_is_unfinished():
    result = result_of(sprt(anneals=[{}, anneal(0.0003)]))
    assert result["anneals"] == [{"stability": None}, {"stability": approx(0.0003, 1e-4)}]


@pytest.mark.parametrize(("nominal", "ohms", "limit"), [(None, 25.5, 0.0005), (None, 100, 0.005), (50, 50, 0.005)])
def test_the_stability_limit_follows_the_resistance(nominal, ohms, limit):
    attempt = {"before": series("TPW", ohms=ohms), "after": series("TPW", ohms=ohms)}
    assert result_of(sprt(ohms=ohms, nominal_resistance=nominal, anneals=[attempt]))["stability_limit"] == limit


@pytest.mark.parametrize(
    ("name", "readings", "finding"),
    [
        (
            "FPSn",
            series("Sn") | {"i2": series("Sn", n=28)["i2"]},
            "deviation too-few-readings @series.FPSn.i2: §7.3.2: FPSn at 1.414 mA has 28 readings; "
            "at least 30 are required.",
        ),
        (
            "FPSn",
            series("Sn", n=28),
            "deviation too-few-readings @series.FPSn.i1: §7.3.2: FPSn at 1 mA has 28 readings; "
            "at least 30 are required.",
        ),
        (
            "FPSn",
            series("Sn", heating=-0.001),
            "warning currents-swapped @series.FPSn.i2: FPSn: the resistance is lower at the higher current. "
            "Are the two swapped?",
        ),
        (
            "FPSn",
            series("Sn", heating=0.0623),
            "warning implausible @series.FPSn.i2: FPSn: the two currents differ by 0.062 K, too much for "
            "self-heating. Are both from this point?",
        ),
        (
            "MPGa",
            series("Ga", -0.001234),
            "warning gallium-residual @series.MPGa: Gallium lies -1.23 mK off the curve through tin and zinc. "
            "Look at these three plateaus.",
        ),
        (
            "TPW3",
            series("TPW", 0.0006123),
            "warning tpw-spread @series.TPW3: The TPW values after annealing spread over 0.612 mK, "
            "more than the stability limit.",
        ),
        (
            "TPHg",
            series("Hg", a=-4.321e-4),
            "warning inconsistent-point @series.TPHg: TPHg: (W − 1)/(Wr − 1) is 0.999568, against 0.99985 at the "
            "other points. Look at the plateaus.",
        ),
    ],
)
def test_one_odd_series_gives_one_warning(name, readings, finding):
    sheet = sprt()
    sheet["series"][name] = readings
    assert [text for text in said(result_of(sheet)) if not text.startswith("failure uncertainty")] == [finding]


def test_the_odd_point_is_outvoted_or_of_two_the_one_further_from_pure_platinum():
    sheet = sprt(a=-4e-4)
    sheet["series"]["FPSn"] = series("Sn", a=-1e-4)
    assert "@series.FPSn" in said(result_of(sheet), "inconsistent-point")[0]
    for odd, point in (("MPGa", "Ga"), ("TPHg", "Hg")):
        sheet = sprt(subranges=[5])
        sheet["series"][odd] = series(point, a=-4e-4)
        assert f"@series.{odd}" in said(result_of(sheet), "inconsistent-point")[0]


def test_the_tpw_after_annealing_counts_in_the_spread():
    attempt = {"before": series("TPW", 0.0007), "after": series("TPW", 0.0007)}
    assert "spread over 0.7 mK" in said(result_of(sprt(anneals=[attempt])))[0]


def test_purity_waits_for_mercury_only_where_mercury_is_measured():
    gallium, mercury = ((W_R[point] + 0.001) / 1.001 for point in ("Ga", "Hg"))
    failure = (
        f"failure purity @series.MPGa: §7.3.3: the platinum is not pure enough. W(Ga) = {gallium:.8} is below 1.11807."
    )
    result = result_of(sprt(-0.001))
    assert (said(result), result["stopped"]) == ([f"{failure} W(Hg) = {mercury:.8} is above 0.844235."], True)
    assert said(result_of(sprt(-0.001, subranges=[8]))) == [failure] and result["subranges"] == {}
    for waiting in ("TPHg", "MPGa"):
        sheet = sprt(-0.001)
        del sheet["series"][waiting]
        assert result_of(sheet)["verdict"] == "incomplete"


def test_a_warm_cell_is_brought_back_to_its_defined_temperature():
    sheet = sprt()
    sheet["series"]["FPZn"] = series("Zn", 0.004)
    sheet["cells"]["Zn"]["correction"] = 0.004
    assert result_of(sheet)["points"]["Zn"]["W"] == approx((W_R["Zn"] - A) / (1 - A), abs=5e-9)


def test_a_resistors_temperature_coefficient_scales_its_bath():
    sheet = sprt()
    sheet["resistor"]["temperature_coefficient"] = -2e-6
    sheet["cells"]["Zn"] |= {"drift": 0, "immersion_depth": 0}
    zinc = rows(result_of(sheet)["budgets"][0], "name", "u")
    name = "Bath of the standard resistor, through its temperature coefficient"
    assert zinc[4] == approx((name, 0.001 / ROOT_3 * 2e-6 * 25 / (R_TPW * SLOPE["Zn"])), abs=1e-12)
    assert (zinc[1][1], zinc[7][1]) == (0, 0)


def test_a_too_large_U_is_laid_at_the_right_door():
    ours, theirs = sprt(), sprt()
    ours["cells"]["Sn"]["drift"] = 0.3
    theirs["series"]["FPZn"] = series("Zn", heating=0.03)
    assert said(result_of(ours)) + said(result_of(theirs)) == [
        "failure uncertainty @cells.Sn: §9.1: U = 0.3464 °C at Sn exceeds 0.010 °C. "
        "The largest term, u_ch2 (Drift of the cell), is the laboratory's.",
        "failure uncertainty @series: §9.1: U = 0.03467 °C at Zn exceeds 0.010 °C. "
        "The largest term, u_bk4 (Self-heating), is the thermometer's.",
    ]


def test_the_cmc_and_terms_left_out():
    result = result_of(sprt(scope=[{"low": -40, "high": -30, "cmc": 0.00992}]))
    assert said(result) == [
        f"warning cmc @cells.Hg: Hg: the budget gives U = {U_HG:.3} K, "
        "so the laboratory's CMC of 0.00992 K is stated instead."
    ]
    assert result["points"]["Hg"]["reported"] == {"R": "21.5262", "U": "0.010"} and result["reported"]["U"] == "0.010"
    (warning,) = said(result_of(sprt(left_out=[{"name": "Drift", "u": 0.001}])))
    assert warning.endswith(f"U would be {math.hypot(U_HG, 0.002):.3} K instead of {U_HG:.3} K." + SHORT_BUDGET_ADVICE)


def test_W_at_zinc_takes_on_the_water_cells_error():
    """A kelvin at the water cell is 2.931 K at zinc: 2.931·(0.25 ⊕ 1.732) = 5.130 mK.

    Zinc's own rows add 0.646 mK, and the heads 0.54 + 0.428 mK. Its U is 1.850 mK: Φ(0.171) − Φ(−0.545) = 0.275.
    """
    sheet = sprt()
    sheet["cells"]["TPW"] |= {"U": 0.0005, "drift": 0.003}
    assert sheets.said(result_of(sheet)) == [
        "warning budget-short @cells.Zn: At Zn, the procedure's U covers the error of W in only about 27 per cent "
        "of cases. The main cause is the water cell's error, which enters W." + SHORT_BUDGET_ADVICE
    ]


def test_the_head_of_mercury_is_a_bias():
    """The heads make 1.42 + 0.12 mK. With no bath and no self-heating to widen it, U is only 1.7 mK."""
    sheet = sprt(subranges=[5], resistor_bath={"stability": 0, "uniformity": 0})
    sheet["series"]["TPHg"] = series("Hg", heating=0)
    (warning,) = sheets.said(result_of(sheet))
    assert warning.startswith("warning budget-short @cells.Hg: At Hg,")
    assert warning.endswith("The main cause is the hydrostatic head, which is not corrected." + SHORT_BUDGET_ADVICE)


def test_good_cells_at_little_depth_need_no_warning():
    sheet = sprt()
    for cell in sheet["cells"].values():
        cell |= {"U": 0.0001, "drift": 0, "immersion_depth": 0.05}
    assert sheets.said(result_of(sheet)) == []


def test_readings_that_give_no_resistance_keep_their_findings_and_lose_their_figures():
    sheet = sprt()
    sheet["series"]["FPSn"] = {"i1": [48.0] * 30, "i2": [96.0] * 30}
    result = result_of(sheet)
    assert said(result)[1:] == ["missing unsolvable @: No result follows from these figures. Check the readings."]
    assert "points" not in result


def test_ordinary_cells_leave_W_at_zinc_short_of_its_coverage():
    """The heads make 0.968 mK, the scatter is 0.776 ⊕ 0.642 mK, and U is 1.844 mK: Φ(0.870) − Φ(−2.79) = 0.805."""
    (warning,) = sheets.said(result_of(sprt()))
    assert "At Zn, the procedure's U covers the error of W in only about 80 per cent" in warning
    assert "gallium_residual" not in result_of(sprt())["subranges"]["5"]


def test_the_scatter_of_ratios_is_given_in_ohms():
    sheet = sprt(readings_in="ratio", resistor={"nominal": 25, "value": 25.0, "U": 6e-7})
    sheet["series"]["TPW2"] = {"i1": around(1.02, 1e-7, 30), "i2": around(1.02001, 2e-7, 30)}
    found = result_of(sheet)["series"]["series.TPW2"]
    assert (found["s1"], found["s2"]) == approx((2.5e-6 * math.sqrt(30 / 29), 5e-6 * math.sqrt(30 / 29)))


def test_a_low_tpw_is_named_too_and_three_points_can_outvote():
    sheet = sprt(a=-4e-4, subranges=[8])
    sheet["series"] |= {"TPW3": series("TPW", -0.0007), "FPZn": series("Zn", a=-1e-4)}
    result = result_of(sheet)
    assert "@series.TPW3" in said(result, "tpw-spread")[0] and "@series.FPZn" in said(result, "inconsistent-point")[0]
