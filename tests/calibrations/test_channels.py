"""A logger's channels, from the entries to the documents."""

import io
import math
import os
from pathlib import Path
from statistics import fmean

import pytest
import xlsxwriter
from GTC import dof, type_a, type_b, uncertainty, ureal
from lxml import etree

from accounts import audit
from calibrations import importing
from calibrations.entry import run_table
from calibrations.entry.assessment import Assessment
from calibrations.entry.set_up import first_entries
from calibrations.procedures.dkd_r_5_1 import presentation
from certificates.services import issuing
from common import jobs
from common.wording import show
from metrology import WorksheetError, evaluate
from metrology.readings import read_sheets
from operations.sample import readings
from tests import channels
from tests.channels import AS_FOUND, AS_LEFT, POINTS, logger_draft
from tests.documents import text_of


def notices(session, kind):
    return {show(notice.text): notice.key for notice in Assessment(session).notices if notice.kind == kind}


def by_gtc(row):
    """One of the worksheet's terms as GTC's uncertain number."""
    u = row["U"] / row.get("k", 2) if row["distribution"] == "normal" else type_b.uniform(row["half_width"])
    return row.get("sensitivity", 1) * ureal(row.get("estimate", 0), u, row.get("dof", math.inf))


def test_each_channels_budget_agrees_with_gtc(lab):
    """The readings and the resolution are those that were typed; the standards' terms are the worksheet's."""
    work = Assessment(logger_draft(lab)).work
    expected = []
    for name in AS_FOUND:
        expected += [(name, t, AS_FOUND[name], name == "CH3") for t in POINTS]
        expected += [(name, t, AS_LEFT[name], False) for t in POINTS if name == "CH3"]
    for (name, t, error, before), given, point in zip(
        expected, work.worksheet["points"], work.result["points"], strict=True
    ):
        true = type_a.estimate(channels.reference_at(t)) + sum(map(by_gtc, given["reference"]["terms"]))
        true += sum(ureal(0, type_b.uniform(given["bath"][key])) for key in ("stability", "uniformity"))
        correction = true - type_a.estimate(channels.shown(name, t, error)) - ureal(0, type_b.uniform(0.05))
        assert (point["channel"], point["nominal"], point["before_adjustment"]) == (name, t, before)
        assert (point["value"], point["U"], point["dof"]) == pytest.approx(
            (correction.x, 2 * uncertainty(correction), dof(correction))
        )
    listed = work.result["channels"]
    assert [(c["probe"], c["adjusted"], c["as_found"], c["conformity"]["outcome"]) for c in listed] == [
        ("PRB-101", False, "pass", "pass"),
        ("PRB-102", False, "pass", "pass"),
        ("PRB-103", True, "fail", "pass"),
        ("PRB-104", False, "pass", "pass"),
    ]
    assert listed[0]["U"] < listed[1]["U"] < listed[2]["U"] < listed[3]["U"] == work.result["U"]
    assert work.result["conformity"]["outcome"] == "pass"
    with pytest.raises(WorksheetError, match=r"points\.12\.channel"):
        evaluate(work.worksheet | {"channels": work.worksheet["channels"][:3]})


def test_an_adjustment_is_described_and_measured(lab):
    session = logger_draft(lab)
    assert not Assessment(session).blockers()
    lab.enter(session, {"adjustment": "", "channels.adjusted.1": "yes", "channels.name.3": "CH1"}, "Test")
    missing = notices(session, "missing")
    assert missing["Still needed: a description of the adjustment."] == "adjustment"
    assert [key for text, key in missing.items() if "Channel CH2" in text] == [
        f"points.{row}.indication_2.0" for row in (3, 4, 5)
    ]
    assert list(notices(session, "error").values()) == ["channels.name.3"]

    plain = lab.open(lab.instrument("dkd-r-5-1"), readings.display(lab.random) | {"plan.stage.0": "before"})
    assert "adjustment" in notices(plain, "warning").values()
    assert not Assessment(plain).blockers()


def test_findings_and_curves_go_by_channel(lab):
    session = logger_draft(lab, adjusted=False)
    changes = {"points.1.indication_4.6": "9,9", "points.2.reference.3": "40,9"}
    lab.enter(session, changes | {"curve": "polynomial", "curve_options.degree": "2"}, "Test")
    assessment = Assessment(session)
    outliers = [(notice.key, "CH4" in show(notice.text)) for notice in assessment.notices if notice.excludable]
    assert outliers == [("points.1.indication_4.6", True), ("points.2.reference.3", False)]
    assert sum("no spare points" in text for text in notices(session, "warning")) == 4
    result = assessment.work.result
    assert (result["conformity"]["outcome"], result["channels"][1]["conformity"]["outcome"]) == ("fail", "pass")
    assert presentation.calibration(result) is None
    for name, calibration in presentation.calibrations(result).items():
        by_hand = fmean(channels.reference_at(-20)) - fmean(channels.shown(name, -20, AS_FOUND[name]))
        assert calibration.correction_curve.at(-19.98)[0] == pytest.approx(by_hand, abs=0.01)
    assert list(presentation.calibrations(result)) == list(AS_FOUND)


def test_a_logger_shares_a_run_and_its_workbook_with_a_pt100(lab, client):
    logger = logger_draft(lab, adjusted=False)
    pt100 = lab.open(lab.instrument("dkd-r-5-1", serial="PT-1"), {}, run_with=logger)
    logger.refresh_from_db()
    rows = read_sheets(importing.blank_workbook(logger))[0].rows
    marks, headings = rows[1].cells, rows[3].cells[:6]
    serial = logger.instrument.serial
    assert headings == ["Reference (°C)", *(f"N1 · {serial} · {name} (°C)" for name in AS_FOUND), "N2 · PT-1 (Ω)"]
    with xlsxwriter.Workbook(filled := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A2", marks)
        sheet.write_row("D5", ["-19,1", "", "92,17"])
    series = importing.workbook_series(logger, filled.getvalue())
    assert [(column.session, column.field.key, texts) for column, texts in series] == [
        (logger, "points.0.indication_3", ["-19.1"]),
        (pt100, "points.0.indication", ["92.17"]),
    ]
    cell = run_table.rows_of([logger, pt100])[0].cells[1]
    assert (cell.channel, [own.conformity for own in cell.channels]) == ("CH3", ["pass", "pass", "fail", "pass"])
    client.force_login(lab.technician)
    page = client.get(f"/runs/{logger.run_id}/work/point-2/").content.decode()
    assert f'name="{logger.pk}:points.1.indication_4.0"' in page
    assert "and measure again" not in page, "one logger's adjustment would reach the Pt100 too"
    assert not any(key.startswith("channels.") for key in pt100.entries)


@pytest.mark.dcc_schema
def test_a_loggers_dcc_is_valid_by_the_schema(lab):
    schema = etree.XMLSchema(etree.parse(Path(os.environ["LABSITE_DCC_FOLDER"]) / "schema/v3.3.0/dcc.xsd"))
    certificate = lab.finish(logger_draft(lab)).certificate
    jobs.run_all_due()
    dcc = lab.api(lab.customer).read(f"certificates/{certificate.pk}/dcc/").getvalue()
    schema.assertValid(etree.fromstring(dcc))
    assert all(name.encode() in dcc for name in AS_FOUND)


def test_each_probe_of_a_resistance_logger_has_its_own_curve_on_the_documents(lab):
    """The second probe is the first with 0.2 % more resistance, so its R0 is 100.01 Ω × 1.002."""
    typed = readings.pt100(lab.random, 100.01, (0, 50, 100, 150))
    for key, text in list(typed.items()):
        if ".indication." in key:
            typed[key.replace("indication", "indication_2")] = readings.typed(float(text.replace(",", ".")) * 1.002, 4)
    session = lab.open(lab.instrument("dkd-r-5-1", channels=channels.CHANNELS[:2]), typed)
    first, second = Assessment(session).work.result["channels"]
    assert second["curve"]["coefficients"]["R0"] / first["curve"]["coefficients"]["R0"] == pytest.approx(
        1.002, abs=1e-5
    )
    assert (first["conformity"]["outcome"], second["conformity"]["outcome"]) == ("pass", "fail")
    certificate = lab.finish(session).certificate
    jobs.run_all_due()
    text = text_of(lab.api(lab.customer).read(f"certificates/{certificate.pk}/pdf/").getvalue())
    assert "Channel CH2 · Table of the curve" in text
    assert "These figures stand for all channels." in text


def test_a_probe_changed_at_the_bench_is_recorded_on_approval(lab):
    session = logger_draft(lab)
    lab.enter(session, {"channels.probe.1": "PRB-777", "channels.probe.3": ""}, "A new probe")
    instrument = lab.submit(session).instrument
    instrument.refresh_from_db()
    assert instrument.channels == channels.CHANNELS
    lab.approve(session)
    instrument.refresh_from_db()
    assert [channel["probe"] for channel in instrument.channels] == ["PRB-101", "PRB-777", "PRB-103", "PRB-104"]
    assert first_entries(instrument, "dkd-r-5-1", session.performed_on)["channels.probe.1"] == "PRB-777"

    # An amendment mends the first serial, and leaves the second, which was changed again meanwhile.
    audit.update(lab.technician, instrument, channels=[channels.CHANNELS[0], {"name": "CH2", "probe": "PRB-888"}])
    jobs.run_all_due()
    amendment = issuing.amend(lab.technician, session.certificate, "A slip")
    lab.enter(amendment, {"channels.probe.0": "PRB-110"}, "A slip")
    lab.finish(amendment)
    instrument.refresh_from_db()
    assert [channel["probe"] for channel in instrument.channels] == ["PRB-110", "PRB-888"]
