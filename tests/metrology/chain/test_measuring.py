"""The rules of the measuring chain, each against figures worked out by hand."""

import math

import pytest

from metrology.chain import Route, Source
from metrology.chain.links import combined_u
from metrology.curves.characteristic import Characteristic
from tests.metrology.chain.standards import (
    LINE,
    bridge,
    by_name,
    chain_of,
    indicator,
    ohmmeter,
    problems,
    resistor,
    sensor,
    standard,
    system,
)

ROOT_3 = math.sqrt(3)


def reference(**more):
    return Route(sensor="reference", readout="readout", resistor="resistor", **more)


def meter(**more):
    return Route(readout="readout", resistor="resistor", **more)


def test_a_table_is_entered_at_the_mean_reading():
    chain = chain_of(reference=system(resolution=0.01))
    measured = chain.measure(reference(), [120.2, 120.4], nominal=120)
    assert (measured.correction, measured.place) == (pytest.approx(0.03 - 0.002 * 20.3), 120)
    assert (measured.readings, measured.scale, measured.curves) == ([120.2, 120.4], 1, [])
    assert [term.as_row() for term in measured.terms] == [
        {"name": "Calibration of the reference", "source": "THE · C-1", "sensitivity": 1, "distribution": "normal"}
        | {"U": 0.02, "k": 2, "estimate": pytest.approx(-0.0106)},
        {"name": "Drift of the reference", "source": "THE · maker's figure", "sensitivity": 1}
        | {"distribution": "rectangular", "half_width": 0.006},
        {"name": "Resolution of the reference", "source": "THE", "sensitivity": 1}
        | {"distribution": "rectangular", "half_width": 0.005, "shared": False},
    ]
    assert chain.sources() == [
        Source("Thermometer · THE", "Correction", 120.3, "°C", pytest.approx(-0.0106), "K", None, "C-1"),
        Source("Thermometer · THE", "Expanded uncertainty U", None, "°C", 0.02, "K", 2, "C-1"),
        Source("Thermometer · THE", "Drift ±", None, "°C", 0.006, "K", None, "maker's figure"),
        Source("Thermometer · THE", "Resolution", None, "°C", 0.01, "K", None, ""),
    ]
    assert not chain.problems() and not chain.cautions()


@pytest.mark.parametrize(
    ("table", "reading", "correction"),
    [
        (None, 150.5, -0.07),
        (None, 150.51, None),
        (None, -1.0, -0.02),
        (None, -1.01, None),
        ([(36.0, 0.01), (37.0, 0.02)], 37.1, 0.02),
        ([(36.0, 0.01), (37.0, 0.02)], 35.9, 0.01),
        ([(36.0, 0.01), (37.0, 0.02)], 37.11, None),
        ([(10.0, 0.01), (60.0, 0.02)], 9.5, 0.01),
        ([(10.0, 0.01), (60.0, 0.02)], 9.49, None),
        ([(37.0, 0.02)], 37.1, 0.02),
        ([(37.0, 0.02)], 36.89, None),
    ],
)
def test_a_table_serves_one_per_cent_of_its_last_interval_beyond_an_end(table, reading, correction):
    figures = system(corrections=table) if table else system()
    chain = chain_of(reference=figures)
    assert chain.measure(reference(), [reading], nominal=round(reading)).correction == correction
    refusal = {"reference": f"Thermometer · THE is not calibrated for use at {reading} °C."}
    assert problems(chain) == ({} if correction else refusal)
    assert figures.covers(reading) == bool(correction)


@pytest.mark.parametrize(("reading", "correction"), [(3.96, 0.0005), (20.03, 0.003), (20.05, None), (3.95, None)])
def test_an_ammeter_serves_a_little_beyond_its_ends(reading, correction):
    table = [(4.0, 0.0005), (12.0, -0.002), (16.0, 0.001), (20.0, 0.003)]
    chain = chain_of(readout=standard("ammeter", U=0.002, drift=0.001, low=4, high=20, corrections=table))
    measured = chain.measure(meter(), [reading])
    assert bool(chain.problems()) == (correction is None)
    assert correction is None or measured.correction == correction


@pytest.mark.parametrize(("x", "fits"), [(9.9, True), (9.89, False), (202, True), (202.1, False)])
def test_a_meters_own_range(x, fits):
    chain = chain_of(meter=standard("megohmmeter", low=10, high=200))
    assert chain.attend("meter", 50, x).kind == "megohmmeter" and chain.attend("other", x) is None
    assert problems(chain) == ({} if fits else {"meter": f"Megohmmeter · MEG is not calibrated for use at {x:g} MΩ."})


@pytest.mark.parametrize(
    ("reading", "place", "U"),
    [(None, 100, 0.01), (100.4, 100, 0.01), (100.47, 100, 0.01), (100.49, 100.52, 0.05), (99.46, 99.49, 0.01)],
)
def test_range_and_U_are_taken_at_the_nominal_point_unless_the_bath_stood_well_off(reading, place, U):
    figures = system(corrections=[(0, 0.03), (150, 0.03)], ranges=[[0, 100, 0.01], [100.2, 150, 0.05]], high=100)
    chain = chain_of(reference=figures)
    measured = chain.measure(reference(), [reading] if reading else [], nominal=100)
    assert (measured.place, measured.terms[0].figure) == (pytest.approx(place), U)
    assert bool(chain.problems()) == (place > 100)
    assert chain.sources()[1][1:5] == ("Expanded uncertainty U", place, "°C", U)


@pytest.mark.parametrize(
    ("t", "U"), [(-0.1, 0.01), (-0.11, None), (100, 0.05), (99.95, 0.01), (150.1, 0.05), (151, None)]
)
def test_figures_by_range(t, U):
    figures = standard("thermometer", ranges=[[0, 100, 0.01], [100, 150, 0.05]])
    assert (figures.U_at(t), figures.is_in_range(t), figures.covers(t)) == (U, bool(U), bool(U))
    assert figures.U_at() == 0.05


def test_a_relative_part_of_U_grows_with_the_reading():
    assert ohmmeter().U_at(-300, 100) == pytest.approx(0.004)
    assert (ohmmeter().U_at(), ohmmeter(U=None).U_at(100)) == pytest.approx((0.001, 0.001))
    assert bridge(U_relative=1e-7).U_at(100) == pytest.approx(3e-7)


@pytest.mark.parametrize("shows", ["own-unit", "ohm"])
def test_a_bare_sensor_needs_a_readout(shows):
    chain = chain_of(reference=sensor())
    chain.measure(reference(shows=shows), nominal=50)
    assert problems(chain) == {"readout": "Thermometer · THE is a bare sensor. Choose what it is read with."}


@pytest.mark.parametrize(("shows", "reading"), [("own-unit", 150.0), ("ohm", 160.0)])
def test_an_indicators_correction_applies_whichever_unit_it_shows(shows, reading):
    chain = chain_of(reference=sensor(resolution=0.1), readout=indicator(ranges=[[0, 100, 0.003], [100, 200, 0.009]]))
    measured = chain.measure(reference(shows=shows), [reading], nominal=150)
    assert measured.correction == pytest.approx(-0.02)
    assert measured.curves == ([LINE] if shows == "ohm" else [])
    assert {term.name: term.u for term in measured.terms} == pytest.approx(
        {
            "Calibration of the reference": 0.005,
            "Drift of the reference": 0.003 / ROOT_3,
            "Calibration of the readout": 0.003,
            "Drift of the readout": 0.002 / ROOT_3,
            "Resolution of the readout": 0.0005 / ROOT_3,
        }
    )
    assert [term.correction for term in measured.terms] == pytest.approx([0, 0, -0.02, 0, 0])
    assert not chain.problems() and not chain.cautions()


@pytest.mark.parametrize(
    ("figures", "readout", "shows", "counts"),
    [
        (sensor, indicator(resolution=None), "own-unit", True),
        (sensor, indicator(resolution=None), "ohm", False),
        (system, indicator(), "own-unit", True),
    ],
)
def test_the_references_own_resolution_counts_where_it_is_what_was_read(figures, readout, shows, counts):
    measured = chain_of(reference=figures(resolution=0.1), readout=readout).measure(reference(shows=shows), nominal=50)
    assert ("Resolution of the reference" in by_name(measured)) == counts
    assert all(term.name for term in measured.terms)


@pytest.mark.parametrize(
    ("readout", "refusal"),
    [
        (indicator(high=140), "Indicator · IND is not calibrated for use at 150 °C."),
        (indicator(corrections=[(0, 0.0), (100, 0.0)]), "Indicator · IND is not calibrated for use at 150 °C."),
        (ohmmeter(high=150), "Ohmmeter · OHM is not calibrated for use at 160 Ω."),
    ],
)
def test_the_readouts_range_is_checked(readout, refusal):
    chain = chain_of(reference=sensor(), readout=readout)
    chain.measure(reference(), [150.0], nominal=150)
    assert problems(chain) == {"readout": refusal}


def test_a_readouts_correction_moves_the_place():
    chain = chain_of(reference=sensor(), readout=indicator(corrections=[(0, -0.4), (200, -0.4)]))
    assert chain.measure(reference(), [49.8], nominal=50).place == pytest.approx(49.4)


@pytest.mark.parametrize(("shows", "reading"), [("own-unit", 150.0), ("ohm", 160.0)])
def test_an_ohmmeters_ohms_become_kelvins_by_the_sensors_slope(shows, reading):
    chain = chain_of(reference=sensor(), readout=ohmmeter())
    measured = chain.measure(reference(shows=shows), [reading], nominal=150.2)
    calibration = by_name(measured)["Calibration of the readout"]
    assert measured.correction == pytest.approx(0.008 / 0.4)
    assert (calibration.correction, calibration.sensitivity) == pytest.approx((0.008, 2.5))
    assert calibration.u == pytest.approx((0.001 + 0.0016) / 2 / 0.4)
    noted = Source("Ohmmeter · OHM", "Expanded uncertainty U", 160, "Ω", pytest.approx(0.0026), "Ω", 2, "C-1")
    assert noted in chain.sources()


def test_a_large_correction_follows_a_curve_that_bends():
    # R = 1000 − 20·t + 0.1·t², so 640 Ω is 20 °C and 632.025 Ω is 20.5 °C. The tangent would give 20.4984 °C.
    bent = Characteristic(model="polynomial", coefficients={"a0": 1000.0, "a1": -20.0, "a2": 0.1}, low=0.0, high=50.0)
    readout = ohmmeter(corrections=[(600, -7.975), (700, -7.975)], U_relative=None)
    measured = chain_of(reference=sensor(curves=[bent]), readout=readout).measure(reference(shows="ohm"), [640.0], 20)
    assert measured.correction == pytest.approx(0.5, abs=1e-5)
    assert by_name(measured)["Calibration of the readout"].u == pytest.approx(0.0005 / 15.95, rel=1e-4)


def test_a_readout_without_a_table_or_beyond_it():
    def correction(**figures):
        chain = chain_of(reference=sensor(), readout=ohmmeter(**figures))
        return chain.measure(reference(), [150.0], 150).correction

    assert (correction(corrections=[]), correction(corrections=[(0, 1.0), (50, 1.0)])) == (0, None)


@pytest.mark.parametrize(
    ("shows", "holds", "correction"), [("own-unit", True, 0.0), ("own-unit", False, 0.005), ("ohm", False, 0.0)]
)
def test_coefficients_and_a_table_never_both_correct(shows, holds, correction):
    drifts = {"table_drifts": [(0, 0.05)], "curve_drifts": [(0, 0.07)]}
    chain = chain_of(reference=system(curves=[LINE], **drifts), readout=indicator())
    route = reference(shows=shows, readout_holds_coefficients=holds)
    measured = chain.measure(route, [50.0 if shows == "own-unit" else 120.0], nominal=50)
    assert measured.correction == pytest.approx(correction, abs=1e-12) and not chain.problems()
    drift = 0.05 if correction else 0.07
    assert Source("Thermometer · THE", "Drift ±", 50, "°C", drift, "K", None, "fitted history") in chain.sources()
    assert any(row[:2] == ("Thermometer · THE", "Correction") for row in chain.sources()) == bool(correction)


@pytest.mark.parametrize(
    ("standards", "route", "key", "words"),
    [
        ({"reference": system(curves=[LINE])}, reference(), "reference", "Its certificate has both coefficients and a"),
        ({"reference": system()}, reference(shows="ohm"), "reference", "The reference's certificate has no coeff"),
        ({"reference": system(), "readout": ohmmeter()}, reference(), "readout", "Without the reference's coeff"),
        ({"reference": sensor(), "readout": ohmmeter()}, reference(shows="ratio"), "readout", "Only a bridge gives"),
        ({"reference": sensor(), "readout": bridge()}, reference(shows="ratio"), "resistor", "Choose the standard res"),
        ({"readout": bridge()}, meter(bridge_holds=100.0), "resistor", "Choose the standard resistor: its certified"),
        (
            {"readout": bridge(), "resistor": resistor(value=None)},
            meter(shows="ratio"),
            "resistor",
            "Resistor · RES has no certified value on record. A manager can add it.",
        ),
        (
            {"readout": bridge(), "resistor": resistor()},
            meter(bridge_holds=100.11),
            "resistor",
            "The bridge holds 100.11 Ω, but this resistor has 100.002 Ω. Is it the right one?",
        ),
    ],
)
def test_a_set_up_that_can_not_give_a_result_is_refused(standards, route, key, words):
    chain = chain_of(**standards)
    measured = chain.measure(route, [120.0], nominal=50)
    assert list(problems(chain)) == [key] and problems(chain)[key].startswith(words)
    assert measured.readings == ([] if route.shows == "ratio" else [120.0]) and measured.scale == 1
    assert route.sensor or not measured.correction


def test_a_certificate_without_corrections_is_a_caution_and_no_certificate_gives_nothing():
    chain = chain_of(reference=system(corrections=[]))
    assert chain.measure(reference(), [50.0], 50).correction == 0 and not chain.problems()
    assert chain.cautions()["reference"]["message"] == "Its certificate lists no corrections, so none is applied."
    for shows in ("own-unit", "ohm"):
        chain = chain_of(reference=standard("thermometer", certificate=None), readout=ohmmeter())
        measured = chain.measure(reference(shows=shows), [50.0], 50)
        assert (measured.correction, measured.terms, chain.problems(), chain.cautions()) == (None, [], {}, {})


def test_with_no_reference_chosen_the_readings_pass_uncorrected():
    chain = chain_of(readout=indicator(), other=system())
    chain.measure(Route(sensor="other"))
    measured = chain.measure(reference(), [50.2], 50)
    assert (measured.readings, measured.place, measured.correction, chain.problems()) == ([50.2], 50, None, {})
    assert chain.measure(Route(readout="none"), [3.0]).readings == [3.0]


@pytest.mark.parametrize(("ohms", "place", "fits"), [(180.12, 200, True), (181.2, 203, False), (400.0, 200, True)])
def test_a_curves_range_is_taken_at_the_place(ohms, place, fits):
    chain = chain_of(reference=sensor(), readout=ohmmeter(corrections=[]))
    measured = chain.measure(reference(shows="ohm"), [ohms], nominal=200)
    assert measured.place == pytest.approx(place) and "Calibration of the readout" in by_name(measured)
    assert problems(chain) == ({} if fits else {"reference": "Thermometer · THE is not calibrated for use at 203 °C."})
    assert [sensor().covers(t) for t in (-50.11, -50.1, 200.1, 200.11)] == [False, True, True, False]


def test_a_stored_curve_that_is_not_platinums_is_refused():
    coefficients = {"R0": 100.0, "A": 3.9e-3, "B": 5.8e-7}
    curve = Characteristic(model="callendar-van-dusen", coefficients=coefficients, low=0.0, high=200.0)
    chain = chain_of(reference=sensor(curves=[curve]), readout=indicator())
    chain.measure(reference(), [50.0], 50)
    refusal = problems(chain)["reference"]
    assert refusal.startswith("Thermometer · THE: B = ") and refusal.endswith("A manager can correct it.")


@pytest.mark.parametrize(
    ("t", "subrange", "in_house", "serves"),
    [(-80, None, False, False), (-40, None, False, True), (-80, 4, False, True), (-80, None, True, True)],
)
def test_an_outside_curve_with_no_subrange_does_not_serve_below_mercury(t, subrange, in_house, serves):
    coefficients = {"R_TPW": 25.5, "a": -1.7e-4, "b": -5e-5}
    curve = Characteristic(model="its-90", subrange=subrange, coefficients=coefficients, low=-189.0, high=0.01)
    chain = chain_of(reference=sensor(curves=[curve], in_house=in_house), readout=indicator(corrections=[]))
    chain.measure(reference(), [t], t)
    refusal = "Thermometer · THE can't serve below -40 °C until a manager has named its coefficients' sub-range."
    assert problems(chain) == ({} if serves else {"reference": refusal})


def test_a_bridges_ratios_are_multiplied_by_the_certified_value():
    chain = chain_of(readout=bridge(), resistor=resistor())
    measured = chain.measure(meter(shows="ratio", bridge_holds=100.0), [1.5, 2.5], kelvins_per_unit=2.5)
    assert (measured.readings, measured.scale, measured.correction) == (pytest.approx([150.003, 250.005]), 100.002, 0)
    assert {term.name: term.u / 200.004 / 2.5 for term in measured.terms} == pytest.approx(
        {
            "Calibration of the meter": 1e-7,
            "Drift of the meter": 3e-7 / ROOT_3,
            "Standard resistor": 5e-7,
            "Drift of the standard resistor": 4e-6 / ROOT_3,
        }
    )
    assert Source("Resistor · RES", "Certified value", None, "Ω", 100.002, "Ω", None, "C-1") in chain.sources()
    assert Source("Bridge · BRI", "Drift ±", None, "Ω", 3e-7, "", None, "maker's figure") in chain.sources()
    assert not chain.problems() and not chain.spare()


def test_a_bridges_ohms_are_rescaled_from_the_value_that_it_holds():
    chain = chain_of(readout=bridge(corrections=[(0, -1e-6), (400, -1e-6)]), resistor=resistor(offset=3e-6))
    measured = chain.measure(meter(bridge_holds=100.0), [200.0])
    assert (measured.readings, measured.scale) == ([200.0], 1)
    assert measured.correction == pytest.approx(200 * (2e-5 - 1e-6 + 3e-6))
    assert [term.correction for term in measured.terms] == pytest.approx([-0.0002, 0, 0.0046, 0])
    assert Source("Resistor · RES", "Value held by the bridge", None, "Ω", 100.0, "Ω", None, "") in chain.sources()
    assert chain.measure(meter(), [500.0]).correction is None


def test_a_reference_read_as_ratios():
    chain = chain_of(reference=sensor(), readout=bridge(), resistor=resistor(value=80.0))
    measured = chain.measure(reference(shows="ratio"), [1.51], nominal=50)
    assert (measured.readings, measured.scale, measured.place) == (pytest.approx([120.8]), 80, pytest.approx(52))
    assert by_name(measured)["Standard resistor"].u == pytest.approx(120.8 * 5e-7 / 0.4)


def test_a_resistor_serves_a_bridge_and_nothing_else():
    chain = chain_of(readout=bridge())
    measured = chain.measure(meter(), [100.0])
    assert (len(measured.terms), measured.correction, chain.problems()) == (2, 0, {})
    assert chain.cautions()["resistor"]["message"] == "None is chosen, so the bridge's own U must cover its resistor."
    chain = chain_of(readout=ohmmeter(), resistor=resistor())
    chain.measure(meter(), [100.0])
    assert (chain.spare(), chain.problems(), chain.cautions()) == ({"resistor"}, {}, {})
    chain = chain_of(readout=bridge(), resistor=resistor())
    assert chain.measure(meter(shows="ratio")).scale == 100.002 and not chain.spare()
    chain = chain_of(readout=bridge(), resistor=resistor())
    assert not chain.measure(meter()).terms and not chain.spare()


def test_a_fixed_point_cell():
    cell = standard("cell", fixed_point="Ga", U=0.0006, drift=0.0002, value=-0.0003, offset=0.001, immersion_depth=0.2)
    chain = chain_of(cell=cell.model_copy(update={"ranges": [[29, 30, 0.0004], [30, 99, 0.9]]}))
    measured = chain.measure(Route(sensor="cell"))
    assert (measured.readings, measured.place, measured.correction) == ([], 29.7646, pytest.approx(0.0007))
    assert [(term.name, term.size, term.correction, term.source) for term in measured.terms] == [
        ("Fixed-point cell", 0.0004, pytest.approx(0.0007), "CEL · C-1"),
        ("Drift of the cell", 0.0002, 0, "CEL · maker's figure"),
        ("Hydrostatic head", pytest.approx(0.2 * 1.2e-3), 0, "CEL"),  # ĐLVN 302, Phụ lục 4
    ]
    assert chain.sources()[2:] == [
        Source("Cell · CEL", "Difference from the defined temperature", None, "°C", -0.0003, "K", None, "C-1"),
        Source("Cell · CEL", "Immersion depth", None, "°C", 0.2, "m", None, ""),
    ]


@pytest.mark.parametrize(("lacking", "words"), [("U", "U"), ("drift", "drift"), ("immersion_depth", "immersion depth")])
def test_a_figure_that_is_not_on_record_stops_the_work_once_a_budget_takes_it(lacking, words):
    figures = {"U": 0.0006, "drift": 0.0002, "immersion_depth": 0.2, lacking: None}
    chain = chain_of(cell=standard("cell", fixed_point="Sn", **figures))
    measured = chain.measure(Route(sensor="cell"))
    assert measured.correction == 0 and not chain.problems() and len(chain.left_out()) == 2
    chain.take(measured.terms)
    assert problems(chain) == {"cell": f"Cell · CEL has no {words} on record. A manager can add it."}


def test_a_baths_figures_by_range():
    chain = chain_of(bath=standard("bath", ranges=[[-40, 100, 0.003, 0.009], [100, 250, 0.006, 0.008]]))
    assert chain.medium("bath", 50) == {"stability": 0.003, "uniformity": 0.009, "source": "BAT · C-1"}
    assert chain.medium("bath") == {"stability": 0.006, "uniformity": 0.009, "source": "BAT · C-1"}
    assert chain.sources()[0] == Source("Bath · BAT", "Stability ±", 50, "°C", 0.003, "K", None, "C-1")
    assert chain.medium("other") is None and not chain.problems()
    chain.medium("bath", 260)
    assert problems(chain) == {"bath": "Bath · BAT is not calibrated for use at 260 °C."}


def test_a_furnaces_rows_of_U_are_not_its_stability():
    chain = chain_of(bath=standard("furnace", stability=0.02, ranges=[[-30, 400, 0.15]]))
    assert chain.medium("bath", 100) == {"stability": 0.02, "uniformity": None, "source": "FUR · C-1"}
    assert not chain.problems()


def test_a_dry_block_has_four_figures():
    chain = chain_of(block=standard("dry-block", ranges=[[0, 100, 1, 2, 3, 4], [100, 400, 5, 6, 7, 8]]))
    assert chain.medium("block", 200) == {"stability": 5, "axial": 6, "radial": 7, "loading": 8, "source": "DRY · C-1"}
    assert [row.figure for row in chain.sources()][1:] == ["Axial uniformity ±", "Radial uniformity ±", "Loading ±"]
    assert not chain.problems()
    chain = chain_of(block=standard("dry-block", stability=1, axial=2, radial=3))
    chain.medium("block", 200)
    assert problems(chain) == {"block": "Dry-Block · DRY has no Loading ± on record. A manager can add it."}
    assert chain.sources()[0].at is None


def test_a_budget_with_one_row_takes_the_largest_and_the_rest_is_left_out():
    figures = sensor(ranges=[[0, 60, 0.03], [60, 140, 0.01], [140, 200, 0.9]], maker_drift=0.003, k=2.5)
    figures.curve_drifts = [(0, 0.0), (200, 0.02)]
    chain = chain_of(reference=figures, readout=ohmmeter())
    measurements = [chain.measure(reference(), [t], t) for t in (10, 100, 70)]
    assert chain.take_largest("reference", "calibration") == {"U": 0.03, "k": 2.5, "source": "THE · C-1"}
    assert {row["name"]: row["u"] for row in chain.left_out()} == pytest.approx(
        {
            "Drift of the reference": 0.01 / ROOT_3,
            "Calibration of the readout": (0.001 + 0.0014) / 2 / 0.4,
            "Drift of the readout": 0.0008 / ROOT_3 / 0.4,
        }
    )
    assert chain.take_largest("reference", "calibration", "drift") == {
        "U": 0.03,
        "k": 2.5,
        "source": "THE · C-1",
        "drift": pytest.approx(0.01),
        "drift_source": "THE · fitted history",
    }
    assert combined_u(chain.take(measurements[1].terms[2:])) == pytest.approx(math.hypot(0.003, 0.002 / ROOT_3))
    assert chain.left_out() == [] and chain.take_largest("other", "drift") is None


def test_before_anything_is_measured_a_standard_gives_its_worst():
    figures = sensor(ranges=[[0, 60, 0.03], [60, 140, 0.01]])
    taken = chain_of(reference=figures).take_largest("reference", "calibration", "drift")
    assert taken == {"U": 0.03, "k": 2, "source": "THE · C-1", "drift": 0.003, "drift_source": "THE · maker's figure"}
    assert figures.drifting(100)["U"] == 0.01


def test_typed_terms_replace_the_chains():
    chain = chain_of(reference=system())
    chain.measure(reference(), [50.0], 50)
    chain.hand_over()
    assert (chain.left_out(), chain.sources()) == ([], [])


def test_a_procedure_that_forgets_a_link_is_stopped():
    chain = chain_of(reference=system(), readout=indicator())
    assert not chain.problems()
    chain.measure(Route(sensor="reference"), [50.0], 50)
    assert problems(chain) == {"readout": "Indicator · IND is chosen, but no result passes through it."}


def test_a_study_may_suppose_that_a_standard_was_off():
    true = Characteristic(model="polynomial", coefficients={"a0": 100.04, "a1": 0.4}, low=-50.0, high=200.0)
    figures = sensor(offset=0.02, true_curves=[true])
    assert [figures.correction_at(t, by_curve=True) for t in (50, -50.3)] == pytest.approx([-0.08, -0.08])
    assert system(offset=0.02).correction_at(100) == pytest.approx(0.05)


def test_a_meters_terms_are_its_own_and_in_its_own_unit():
    chain = chain_of(readout=ohmmeter(resolution=0.001, table_drifts=[(100, 0.05)]))
    terms = chain.measure(meter(), [100.0]).terms
    assert [(term.key, term.sensitivity, term.size) for term in terms] == [
        ("readout", 1, pytest.approx(0.002)),
        ("readout", 1, 0.05),
        ("readout", 1, 0.0005),
    ]


def test_a_standard_with_no_certificate_corrects_nothing_not_even_by_zero():
    assert chain_of(reference=system(certificate=None)).measure(reference(), [50.0], 50).correction is None


def test_a_resistor_that_is_refused_does_not_rescale():
    chain = chain_of(readout=bridge(), resistor=resistor())
    assert chain.measure(meter(bridge_holds=25.0), [100.0]).correction == 0


def test_a_curve_that_gives_no_slope_is_refused():
    flat = Characteristic(model="polynomial", coefficients={"a0": 150.0}, low=0.0, high=100.0)
    chain = chain_of(reference=sensor(curves=[flat]), readout=ohmmeter())
    assert chain.measure(reference(), [50.0], 50).correction is None
    assert problems(chain) == {"reference": "Thermometer · THE is not calibrated for use at 50 °C."}
