"""The sample's two own methods, from entries to documents. The type K's budget is worked again with GTC."""

import os
from pathlib import Path

import pytest
from GTC import type_a, type_b, ureal
from lxml import etree

from calibrations.entry.frozen import approved_work
from common import jobs
from operations.sample import logger, methods
from operations.sample.readings import column
from tests.certificates.test_dcc import FOLDER, xml_of
from tests.documents import text_of

# By nominal point: the reference's readings and correction, the display's readings, and the dry block's half-widths.
POINTS = {
    50: ([50.031, 50.044, 50.038, 50.047, 50.035], -0.012, [49.6, 49.7, 49.7, 49.6, 49.6], (0.02, 0.06, 0.015, 0.01)),
    100: ([100.05, 100.04, 100.06, 100.05, 100.07], 0.008, [99.9, 99.9, 99.9, 99.8, 99.9], (0.02, 0.06, 0.015, 0.01)),
    300: ([300.11, 300.07, 300.14, 300.09, 300.12], 0.035, [300.9, 301.1, 301, 300.8, 301], (0.04, 0.15, 0.03, 0.025)),
}
REFERENCE_U, REFERENCE_DRIFT, HALF_DIGIT, COLD_JUNCTION, INHOMOGENEITY = 0.03, 0.02, 0.05, 0.2, 0.3


@pytest.fixture
def own(lab):
    methods.define(lab.sample)
    flat_around = [[t + side, point[1]] for t, point in POINTS.items() for side in (-5, 5)]
    corrections = [[-10, -0.02], *flat_around]
    lab.add_standard("thermometer", "REF-K", {"maker_drift": REFERENCE_DRIFT}, U=REFERENCE_U, corrections=corrections)
    return lab


def finished(lab, draft, changes=()):
    lab.enter(draft, {"standard.reference": str(lab.standards["REF-K"].pk), "standard.readout": ""} | dict(changes))
    return lab.finish(draft)


def rectangular(*half_widths):
    return sum(ureal(0, type_b.uniform(half_width)) for half_width in half_widths)


def test_the_budget_of_a_type_k_in_a_dry_block_agrees_with_gtc(own):
    typed = {}
    for row, (reference, _correction, shown, _block) in zip((0, 1, 3), POINTS.values(), strict=True):
        typed |= column(f"points.{row}.reference", reference, 3) | column(f"points.{row}.indication", shown, 1)
    session = finished(own, methods.thermocouple_draft(own), typed)
    found = {point["nominal"]: point for point in approved_work(session).result["points"]}
    for t, (reference, correction, shown, block) in POINTS.items():
        true = type_a.estimate(reference) + ureal(correction, REFERENCE_U / 2) + rectangular(REFERENCE_DRIFT, *block)
        indicated = type_a.estimate(shown) + rectangular(HALF_DIGIT, COLD_JUNCTION, INHOMOGENEITY)
        # The immersion test moved the display by 0.1 K, which is taken as a half-width (DKD-R 5-1 §8.2).
        expected = true - indicated + rectangular(0.1)
        assert found[t]["value"] == pytest.approx(expected.x, abs=1e-9)
        assert found[t]["U"] == pytest.approx(2 * expected.u, rel=1e-9)


def test_each_certificate_names_its_method_and_not_the_guideline(own):
    type_k, dial = finished(own, methods.thermocouple_draft(own)), finished(own, methods.dial_draft(own))
    jobs.run_all_due()
    for session, code, series in ((type_k, "qt-mau-01", "CN-"), (dial, "qt-mau-02", "HC-")):
        certificate = own.api(own.manager).read(f"certificates/{session.certificate.pk}/").json()
        pdf = own.api(own.manager).read(f"certificates/{session.certificate.pk}/pdf/").getvalue()
        if folder := os.environ.get("LABSITE_PICTURES"):
            (Path(folder) / f"{code}.pdf").write_bytes(pdf)
        assert certificate["procedure"] == code and certificate["number"].startswith(series)
        assert code.upper() in text_of(pdf) and "DKD" not in text_of(pdf)


def test_the_samples_logger_conforms_as_left(lab):
    result = approved_work(lab.finish(logger.draft(lab))).result
    assert [channel["name"] for channel in result["channels"]] == ["CH1", "CH2", "CH3", "CH4"]
    assert {point["channel"] for point in result["points"] if point["before_adjustment"]} >= {"CH3"}
    assert result["conformity"]["outcome"] == "pass"


@pytest.mark.dcc_schema
def test_their_dccs_pass_the_schema(own):
    schema = etree.XMLSchema(etree.parse(FOLDER / "schema/v3.3.0/dcc.xsd"))
    for draft in (methods.thermocouple_draft(own), methods.dial_draft(own)):
        xml = xml_of(finished(own, draft).certificate)
        schema.assertValid(etree.fromstring(xml))
        assert draft.procedure.upper().encode() in xml and b"DKD-R" not in xml
