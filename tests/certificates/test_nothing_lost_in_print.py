"""Foreign scripts reach the PDF, and what can't be printed stops the approval with nothing used up."""

import os
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibrations.models import Approval, Status
from certificates.documents import dcc, glyphs, printing
from certificates.models import Certificate, Snapshot
from common import jobs
from common.errors import ConflictError
from common.models import Job
from instruments.models import Customer, Instrument
from operations.sample import readings
from orders.services import reviewing
from tests.certificates.test_dcc import found, xml_of
from tests.documents import run_on, text_of
from tests.laboratory import PASSWORD
from tests.orders.test_reviewing import order_of

# Unicode will never give these a meaning, so no font has them.
NO_GLYPH = "\ufdd0\ufdd1"


def test_korean_chinese_japanese_and_thai_names_are_on_the_certificate(lab):
    names = {"name": "温度计 溫度計", "maker": "さくら計器カブシキ", "model": "บริษัท ไทย"}
    session = lab.draft()
    Instrument.objects.filter(pk=session.instrument_id).update(**names)
    Customer.objects.filter(pk=session.customer_id).update(name="Công ty 한국정밀")
    session.refresh_from_db()
    certificate = lab.finish(session).certificate
    jobs.run(Job.objects.get(kind="certificate").pk)
    pdf = certificate.file("certificate").data
    if folder := os.environ.get("LABSITE_PICTURES"):
        Path(folder, "scripts.pdf").write_bytes(pdf)
    printed = text_of(pdf).replace(" ", "")
    for name in ("Công ty 한국정밀", *names.values()):
        assert name.replace(" ", "") in printed
    assert b"CJK" in run_on(pdf, "pdffonts", "{}")


def test_a_character_without_a_glyph_refuses_its_item_alone_and_takes_no_number(lab):
    lab.take_days(0, 0)
    first, odd, last = (lab.submit(lab.draft(model=model)) for model in ("A", f"B {NO_GLYPH}", "C"))
    ticks = [reviewing.Tick(session.pk, session.submission_id) for session in (first, odd, last)]
    decided = reviewing.approve(lab.reviewer, order_of(lab, first, odd, last), ticks, PASSWORD)
    assert decided.done == [first, last]
    assert "\ufdd0 (U+FDD0), \ufdd1 (U+FDD1)." in str(decided.refused[0])

    with pytest.raises(ConflictError, match="No font"):
        lab.approve(odd)
    assert odd.status == Status.SUBMITTED
    Instrument.objects.filter(pk=odd.instrument_id).update(model="B")
    lab.approve(odd)
    in_turn = Certificate.objects.order_by("sequence").values_list("session", "sequence")
    assert list(in_turn) == [(first.pk, 1), (last.pk, 2), (odd.pk, 3)]


def test_a_fault_in_the_documents_refuses_the_approval_and_loses_nothing(lab, monkeypatch):
    session = lab.submit(lab.draft("dkd-r-5-1"))
    with monkeypatch.context() as patch:
        patch.delitem(dcc.UNITS, "Ω")
        with pytest.raises(ConflictError, match="can't state the unit “Ω”"):
            lab.approve(session)
    with monkeypatch.context() as patch:
        patch.setattr(printing, "_record_context", lambda _facts, _work: 1 / 0)
        with pytest.raises(ConflictError, match=r"can't be made \(ZeroDivisionError"):
            lab.approve(session)
    assert not any(model.objects.exists() for model in (Approval, Certificate, Snapshot))
    assert not Job.objects.filter(kind__in=["certificate", "record"]).exists()
    assert lab.approve(session).certificate.sequence == 1


def test_only_visible_characters_count_and_a_font_installed_later_is_found(monkeypatch):
    assert glyphs.without_a_glyph("Nhiệt\u200b\u00ad\ufe0f\U000e0100\u3000\n 10⁻⁴ Ω 한 ก") == []
    assert glyphs.without_a_glyph("<p>\U0010fffd &#x10fffc;</p>") == ["\U0010fffd", "\U0010fffc"]
    monkeypatch.setattr(glyphs, "_found_in_a_font", set())
    monkeypatch.setattr(glyphs, "installed_fonts", lambda _detail: {"20-7e 10fffa-10fffc"})
    assert glyphs.without_a_glyph("\U0010fffd\U0010fffc") == ["\U0010fffd"]


def test_without_fontconfigs_tools_nothing_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert glyphs.without_a_glyph(NO_GLYPH) == []


def test_a_running_worker_takes_up_new_fonts(monkeypatch):
    before = printing._fonts("한")
    assert printing._fonts("한") is before
    monkeypatch.setattr(glyphs, "installed_fonts", lambda: frozenset({"new.ttf"}))
    assert printing._fonts("Việt") is before
    assert printing._fonts("한") is not before


def test_units_are_written_as_in_the_d_si_brochure():
    assert dcc.d_si_unit("mA/K") == r"\milli\ampere\kelvin\tothe{-1}"
    assert dcc.d_si_unit("1/K³") == r"\kelvin\tothe{-3}"
    with pytest.raises(dcc.UnknownUnitError):
        dcc.d_si_unit("furlong/K")


def test_a_displays_own_dcc_reads_back_with_a_word_on_its_signature(lab, sign_in):
    certificate = lab.finish(lab.open(lab.instrument("dkd-r-5-1"), readings.display(lab.random))).certificate
    xml = xml_of(certificate)
    assert found(xml, "//dcc:quantity[@refType='basic_measurementError']")
    answer = lab.api(lab.manager).post("/api/v1/read-dcc/", {"file": SimpleUploadedFile("c.xml", xml)}).json()
    points = certificate.session.submission.outcome.result["points"]
    expected = [[point["indication"], point["temperature"] - point["indication"]] for point in points]
    assert answer["corrections"] == [pytest.approx(row, abs=0.006) for row in expected]
    assert answer["U"] == max(float(point["reported"]["U"]) for point in points)
    assert "signature is not checked" in answer["warning"]
    # A program sends the answer on as it is, less the serial number.
    del answer["serial"]
    answer |= {"standard": lab.reference.pk, "valid_until": "2099-01-01"}
    saved = lab.api(lab.manager).post("/api/v1/standard-certificates/", answer, content_type="application/json")
    assert saved.status_code == 201, saved.json()

    client, address = sign_in(lab.manager), f"/standards/{lab.reference.pk}/certificates/dcc/"
    assert "signature is not checked" in client.get(address).text
    proposal = client.post(address, {"file": SimpleUploadedFile("c.xml", xml)}, follow=True)
    assert proposal.redirect_chain and "signature is not checked" in proposal.text
