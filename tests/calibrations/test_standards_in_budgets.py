"""The right standard on the right day, and what it brings to a budget."""

import math
import re
from datetime import timedelta

import pytest

from accounts import audit
from calibrations.entry.assessment import Assessment
from common import clock
from common.wording import show
from instruments.figures import figures_on
from instruments.models import Hold, IntermediateCheck, Standard
from instruments.services import standards
from operations.sample import readings


def errors(session):
    return " ".join(map(show, Assessment(session).inputs.errors.values()))


def terms_at(session, t):
    result = Assessment(session).work.result
    index = [point["nominal"] for point in result["points"]].index(t)
    return result["points"][index], {row["name"]: row for row in result["budgets"][index]["terms"]}


def test_figures_come_from_the_certificate_valid_on_the_day_of_work(lab):
    session = lab.draft(
        changes={"standard.readout": "", "performed_on": f"{clock.today() - timedelta(days=2):%d/%m/%Y}"}
    )
    lab.certify(lab.reference, days_ago=1, U=0.002, corrections=[[0, 0.1], [100, 0.1]])
    sheet = Assessment(session).work.worksheet
    assert sheet["reference"]["U"] == 0.008
    assert sheet["points"][3]["reference_correction"] == pytest.approx(0.003, abs=2e-6)
    assert sheet["points"][3]["bath"]["uniformity"] == 0.005


def test_a_later_certificate_never_alters_a_submitted_session(lab):
    session = lab.submit(lab.draft(changes={"standard.readout": ""}))
    lab.certify(lab.reference, U=0.002, corrections=[[0, 0.1], [100, 0.1]])
    assert lab.api(lab.reviewer).read(f"sessions/{session.pk}/worksheet/").json()["reference"]["U"] == 0.008


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda lab: lab.certify(lab.reference, days_ago=9, days_valid=8, U=0.008), "expired on"),
        (
            lambda lab: standards.record_check(
                lab.technician, IntermediateCheck(standard=lab.reference, deviation=-0.02, limit=0.01)
            ),
            "on hold",
        ),
        (lambda lab: Standard.objects.filter(pk=lab.reference.pk).update(retired_on=clock.today()), "retired"),
        (lambda lab: Standard.objects.filter(pk=lab.reference.pk).update(high=45), "not calibrated for use at 50 °C"),
        (
            lambda lab: lab.certify(lab.reference, U=0.008, corrections=[[0, 0], [40, 0]]),
            "not calibrated for use at 50.01",
        ),
    ],
)
def test_an_unfit_standard_blocks_with_the_reason(lab, spoil, reason):
    session = lab.draft()
    assert not errors(session)
    spoil(lab)
    assert reason in errors(session)


def test_a_check_at_its_limit_holds_nothing(lab):
    assert (
        standards.record_check(
            lab.technician, IntermediateCheck(standard=lab.reference, deviation=0.1 + 0.2, limit=0.3)
        )
        is None
    )


def test_drift_is_the_makers_until_three_certificates_give_a_history(lab):
    cell = lab.add_standard(
        "cell", "C", {"fixed_point": "TPW", "maker_drift": 0.0003}, days_ago=1461, U=0.0005, value=0.0
    )
    lab.certify(cell, 0, 1461, U=0.0005, value=-0.0004)
    figures = figures_on(Standard.objects.get(pk=cell.pk), clock.today())
    assert (figures.drift, figures.drift_source) == (0.0003, "C · maker's figure")
    lab.certify(cell, 2922, U=0.0005, value=0.0004)
    figures = figures_on(Standard.objects.get(pk=cell.pk), clock.today())
    assert (figures.drift, figures.drift_source) == (pytest.approx(0.0004), "C · fitted history")


def test_each_points_terms_come_from_that_points_values(lab):
    session = lab.draft("dkd-r-5-1")
    point, terms = terms_at(session, 150)
    assert terms["Calibration of the meter"]["u"] == pytest.approx((0.0005 + 1e-5 * point["value"]) / 2, rel=1e-4)
    assert terms["Calibration of the reference"]["estimate"] == pytest.approx(0.02, abs=1e-5)
    assert terms["Bath uniformity"]["u"] == pytest.approx(0.008 / math.sqrt(3))
    assert terms_at(session, 50)[1]["Bath uniformity"]["u"] == pytest.approx(0.005 / math.sqrt(3))
    assert terms["Drift of the reference"]["source"] == "REF-1 · maker's figure"


def test_a_reference_read_in_ohms_and_a_fixed_point_in_one_session(lab):
    curve = {
        "model": "callendar-van-dusen",
        "coefficients": {"R0": 100.0, "A": 3.9083e-3, "B": -5.775e-7},
        "low": 0.0,
        "high": 200.0,
    }
    reference = lab.add_standard("thermometer", "PRT", {"maker_drift": 0.002}, U=0.01, curves=[curve])
    changes = {
        "standard.reference": str(reference.pk),
        "reference_in": "ohm",
        "standard.readout": str(lab.standards["OHM-1"].pk),
    }
    changes |= {
        "plan.nominal.0": "0,01",
        "plan.method.0": "fixed-point",
        "plan.standard.0": str(lab.standards["CELL-TPW"].pk),
    }
    for row, R in ((1, 119.3971), (2, 138.5055), (3, 157.3251)):
        changes |= readings.column(f"points.{row}.reference", [R] * 10, 4)
    session = lab.draft("dkd-r-5-1", changes)
    point, terms = terms_at(session, 100)
    # This year the ohmmeter's table gives +1.83 mΩ at 100 Ω and −3.2 mΩ at 400 Ω.
    assert point["temperature"] == pytest.approx(100 + (0.00183 - 0.00503 * 38.5055 / 300) / 0.37928, abs=1e-6)
    assert terms["Calibration of the readout"]["contribution"] / point["sensitivity"] == pytest.approx(
        (0.0005 + 0.001385) / 2 / 0.37928, rel=1e-3
    )
    at_tpw, terms = terms_at(session, 0.01)
    assert at_tpw["temperature"] == pytest.approx(0.01 - 0.00008)  # the cell's certified difference
    assert "Hydrostatic head" in terms and "Bath stability" not in terms
    assert not errors(session)


def test_an_in_house_sprt_serves_the_other_three_procedures(lab):
    own = lab.standards["SPRT-1"]
    certificate = lab.issued("dlvn-302", instrument=own.instrument)
    for procedure in ("dlvn-303", "dlvn-244", "dkd-r-5-1"):
        session = lab.submit(lab.draft(procedure, {"standard.reference": str(own.pk)}))
        sources = {row["source"] for row in session.submission.outcome.result["budgets"][0]["terms"]}
        assert session.verdict == "pass" and any(f"SPRT-1 · {certificate.number}" in source for source in sources)


def test_a_failed_in_house_standard_goes_on_hold(lab):
    own = lab.standards["SPRT-1"]
    lab.finish(lab.draft("dlvn-302", {"insulation.measured": "1"}, instrument=own.instrument))
    assert own.hold_on(clock.today())


def test_a_standard_that_served_nothing_is_not_listed_and_its_lapse_blocks_nothing(lab):
    megohmmeter = lab.standards["MEG-1"]
    session = lab.open(lab.instrument("dkd-r-5-1"), readings.display(lab.random))
    standards.save_hold(lab.manager, Hold(standard=megohmmeter, since=clock.today(), reason="Dropped"))
    assert session.entries["standard.megohmmeter"] == str(megohmmeter.pk) and not errors(session)
    assert "MEG-1" not in [figures.serial for figures in Assessment(session).work.standards()]
    lab.enter(session, {"hot_insulation.measured": "800"})
    assert "on hold" in errors(session)


def test_range_scope_and_correction_follow_a_bath_that_stood_off_its_point(lab):
    warm = {f"points.3.reference.{row}": "154" for row in range(10)}
    session = lab.draft("dkd-r-5-1", warm | {"standard.reference": str(lab.reference.pk)})
    point, terms = terms_at(session, 150)
    assert point["accredited"] is False
    assert terms["Calibration of the reference"]["estimate"] == pytest.approx(0.01 + 0.03 * 54 / 150)
    lab.certify(lab.reference, U=0.008, corrections=[[0, 0.0], [150, 0.01]])
    assert "not calibrated for use at 154 °C" in errors(session)


def test_a_dropped_points_cell_is_not_among_the_standards(lab):
    row = {"plan.nominal.4": "232", "plan.method.4": "fixed-point", "plan.standard.4": str(lab.standards["CELL-Sn"].pk)}
    session = lab.draft("dkd-r-5-1", row)
    assert "CELL-Sn" in [figures.serial for figures in Assessment(session).work.standards()]
    lab.enter(session, {"plan.nominal.4": ""})
    assert "CELL-Sn" not in [figures.serial for figures in Assessment(session).work.standards()]


@pytest.mark.parametrize("procedure", ["dlvn-302", "dkd-r-5-1"])
def test_a_megohmmeter_can_not_have_read_beyond_its_range(lab, procedure):
    audit.update(lab.manager, lab.standards["MEG-1"], low=1, high=200)
    assert "MEG-1 is not calibrated for use at" in errors(lab.draft(procedure))
    shorted = {"insulation.measured": "0,2"} | ({"hot_insulation.measured": "0,1"} if procedure == "dkd-r-5-1" else {})
    assert not errors(lab.draft(procedure, shorted))


def test_a_glass_thermometers_reference_read_in_ohms_counts_with_its_readout(lab):
    curve = {"model": "polynomial", "coefficients": {"a0": 25.0, "a1": 0.1}, "low": -10, "high": 100}
    reference = lab.add_standard("thermometer", "REF-OHM", {"maker_drift": 0.001}, U=0.006, curves=[curve])
    meter = lab.add_standard("ohmmeter", "OHM-2", {"maker_drift": 0.0}, U=0.0008, corrections=[[0, 0.001], [99, 0.001]])
    changes = {"reference_in": "ohm", "standard.reference": str(reference.pk), "standard.readout": str(meter.pk)}
    session = lab.draft(changes=changes)
    lab.enter(
        session,
        {
            k: f"{25 + 0.1 * float(v.replace(',', '.')):.5f}"
            for k, v in session.entries.items()
            if re.search(r"\.(reference|closing)\.\d", k)
        },
    )
    work = Assessment(session).work
    # At 0.1 Ω/K the meter's 0.8 mΩ are 8 mK, and its correction of 1 mΩ is 10 mK.
    assert work.result["components"]["u_ch2"] == pytest.approx(math.hypot(0.003, 0.004))
    assert work.worksheet["points"][1]["reference_correction"] == pytest.approx(0.01)
