"""Work done elsewhere: what a subcontractor's certificate changes, and who sees it."""

import io
import json
import zipfile
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts import audit
from accounts.history import entries_of
from calibrations.services import runs, sessions
from certificates.models import Certificate
from certificates.subcontracted import recording
from common import clock, jobs
from common.errors import ConflictError
from instruments.filters import due_within
from instruments.models import Instrument, Standard, SubcontractorCertificate
from instruments.services import register
from operations.backup import back_up
from orders import report_exhibits
from orders.report import Report
from orders.services import handing_back, merging
from orders.stages import Stage, stage_of
from tests.certificates.subcontracting import blank_pdf, day, theirs
from tests.documents import text_of
from tests.orders.building import order_of


def state(instrument):
    instrument.refresh_from_db()
    return instrument.calibrated_on, instrument.due_on, instrument.outcome


def files_in(response):
    archive = zipfile.ZipFile(io.BytesIO(response.getvalue()))
    return {name: archive.read(name) for name in archive.namelist() if name != "SHA256SUMS"}


def contact_of(customer):
    return customer.contacts.get()


def test_the_latest_of_ours_and_theirs_counts(lab, sign_in):
    with clock.set_to(clock.now() - timedelta(days=10)):
        ours = lab.issued()
    instrument = ours.instrument
    by_ours = state(instrument)

    theirs(lab, instrument, 40, outcome="fail")
    assert state(instrument) == by_ours
    assert Certificate.objects.get().mark_removed_on is None

    later = theirs(lab, instrument, 1, due_on=day(-20))
    assert state(instrument) == (day(1), day(-20), "conforms")
    assert instrument in due_within(30)

    changed_at = Certificate.objects.get().updated_at
    later.outcome, later.due_on = "fail", None
    recording.correct(lab.technician, later, "Misread")
    assert state(instrument) == (day(1), None, "fail")
    assert Certificate.objects.get().updated_at > changed_at
    assert Certificate.objects.listed().get().standing.text == "Instrument later failed"
    assert not Certificate.objects.still_marked().exists()
    assert lab.api(lab.manager).read(f"certificates/{ours.pk}/").json()["later_failed_on"] == str(day(1))
    assert "The instrument later failed" in sign_in(lab.manager).get(f"/certificates/{ours.pk}/").text
    # Once among what needs attention, and once among the subcontractors' certificates.
    assert sign_in(contact_of(ours.customer)).get("/portal/").text.count("EX/1 ") == 2

    recording.withdraw(lab.manager, later, "Another instrument's")
    assert state(instrument) == by_ours
    assert Certificate.objects.still_marked().get().mark_removed_on is None
    trail = {entry.reason: entry.changes for entry in entries_of(instrument) if entry.subject == audit.reference(later)}
    assert ["outcome", "conforms", "fail"] in trail["Misread"]
    assert "Another instrument's" in trail
    with pytest.raises(ConflictError, match="was withdrawn"):
        recording.correct(lab.technician, later, "Again")


def test_earlier_dates_and_the_agreed_interval(lab):
    instrument = lab.instrument("dkd-r-5-1", interval_months=12, earlier_calibrated_on=day(100), earlier_due_on=day(-9))
    theirs(lab, instrument, 200)
    assert state(instrument) == (day(100), day(-9), "")
    theirs(lab, instrument, 50, outcome="calibrated")
    assert (state(instrument)[1] - day(50)).days in (365, 366)


def test_it_finishes_an_item_of_an_order(lab, sign_in, mailoutbox):
    lab.take_days(0, 0)
    order = order_of(lab, 1, "dlvn-303", email="buyer@example.com")
    audit.update(lab.manager, order.customer, language="en")
    item = order.items.get()
    draft = lab.draft(instrument=item.instrument)
    clerk, address = sign_in(lab.technician), f"/instruments/{item.instrument_id}/subcontracted/"

    def send(content=None, **changes):
        typed = {"issuer": "Example Lab", "number": "EX/7", "performed_on": day(0), "outcome": "nonconforming"}
        pdf = SimpleUploadedFile("a.html", content or blank_pdf(), "text/html")
        return clerk.post(address, typed | {"item": item.pk, "pdf": pdf} | changes)

    assert "This is not a PDF" in send(b"<html>Signed out</html>").text
    assert "cut short" in send(blank_pdf()[:200]).text
    assert "lies in the future" in send(performed_on=day(-1)).text
    assert "must not come before" in send(due_on=day(1)).text
    assert "has no due date" in send(outcome="fail", due_on=day(-1)).text
    assert "before the instrument was received" in send(performed_on=day(400)).text
    assert not SubcontractorCertificate.objects.exists()
    assert send().url == order.get_absolute_url()
    assert "recorded for this instrument already" in send(item="", number="ex/7").text

    item.refresh_from_db()
    draft.refresh_from_db()
    assert (stage_of(item), draft.status, Certificate.objects.count()) == (Stage.READY, "cancelled", 0)
    jobs.run_all_due()
    (mail,) = mailoutbox
    named = "Certificate EX/7 of subcontractor Example Lab"
    assert named in mail.body and "Does not conform" in mail.body and "/v/" not in mail.body
    assert "Subcontractor: EX/7" in clerk.get(order.get_absolute_url()).text
    assert "EX/7" in clerk.get("/subcontracted/?q=example").text
    assert "EX/7" not in clerk.get("/subcontracted/?q=nobody").text
    with pytest.raises(ConflictError, match="A subcontractor has done"):
        sessions.open_session(lab.technician, item.instrument)
    assert item not in runs.waiting_items()
    assert named in sign_in(contact_of(order.customer)).get(f"/portal/orders/{order.pk}/").text
    ((name, content),) = files_in(clerk.get(f"/orders/{order.pk}/documents/")).items()
    assert name.startswith("nha-thau-phu-subcontractors/") and name.count("/") == 1 and content == blank_pdf()
    download = clerk.get(f"/subcontracted/{item.done_elsewhere_id}/pdf/")
    assert download["Content-Type"] == "application/pdf"
    assert download["Content-Disposition"].startswith("attachment") and ".html" not in download["Content-Disposition"]
    report = Report(day(0), day(0))
    assert (report.total.items, dict(report_exhibits.summary(report))["Done by a subcontractor"]) == (0, 1)
    assert report_exhibits.workbook(report).status_code == 200
    with pytest.raises(ConflictError, match="A subcontractor has done"):
        handing_back.close(lab.technician, order, [item.pk], "No")

    corrected = {"issuer": "Example Lab", "number": "EX/7", "performed_on": day(0), "outcome": "conforms"}
    clerk.post(f"/subcontracted/{item.done_elsewhere_id}/edit/", corrected | {"reason": "Misread"})
    jobs.run_all_due()
    assert len(mailoutbox) == 2 and ": Conforms" in mailoutbox[1].body

    clerk.post(f"/subcontracted/{item.done_elsewhere_id}/withdraw/", {"reason": "Wrong file"})
    item.refresh_from_db()
    assert stage_of(item) == Stage.RECEIVED
    assert Report(day(0), day(0)).subcontracted == []

    theirs(lab, item.instrument, 0, item)
    hand_over, _done = handing_back.hand_back(lab.technician, order, "Người nhận mẫu", None)
    assert "EX/0" in text_of(clerk.get(f"/hand-overs/{hand_over.pk}/slip/").content)


def test_it_does_not_displace_our_work_on_an_item(lab):
    lab.take_days(0, 0)
    session = lab.submit(lab.draft())
    with pytest.raises(ConflictError, match="under review"):
        theirs(lab, session.instrument, 0, session.receipt)
    with pytest.raises(ConflictError, match="not this instrument's"):
        theirs(lab, session.instrument, 0, order_of(lab, 1).items.get())


def test_who_sees_it(lab, sign_in):
    instrument, other = lab.instrument("dkd-r-5-1"), lab.instrument("dkd-r-5-1", "customer2").customer
    former, present = contact_of(instrument.customer), contact_of(other)
    before = theirs(lab, instrument, 40)
    instrument.refresh_from_db()
    instrument.customer = other
    register.save_instrument(lab.manager, instrument)
    after, mistaken = theirs(lab, instrument, 20), theirs(lab, instrument, 10)
    recording.withdraw(lab.manager, mistaken, "Another customer's")

    for contact, own in ((former, before), (present, after)):
        portal = sign_in(contact)
        pages = portal.get("/portal/").text + portal.get("/subcontracted/").text
        pages += portal.get(f"/portal/instruments/{instrument.pk}/").text
        for certificate in (before, after, mistaken):
            assert (certificate.number in pages) == (certificate == own)
            download = portal.get(f"/subcontracted/{certificate.pk}/pdf/")
            assert download.status_code == (200 if certificate == own else 404)
        for archive in (lab.api(contact).read("certificates/archive/"), portal.get("/portal/archive/")):
            (name,) = files_in(archive)
            assert f"/{own.pk}-" in name


def test_their_fail_puts_our_own_standard_on_hold(lab):
    instrument = lab.instrument("dkd-r-5-1")
    Standard.objects.filter(pk=lab.reference.pk).update(instrument=instrument)
    theirs(lab, instrument, 9)
    theirs(lab, instrument, 30, outcome="fail")  # it has conformed since
    assert not lab.reference.holds.exists()
    theirs(lab, instrument, 2, outcome="fail")
    assert list(lab.reference.holds.values_list("since", "until")) == [(day(2), None)]


def test_merges_carry_it(lab):
    kept, duplicate = lab.instrument("dkd-r-5-1"), lab.instrument("dkd-r-5-1", "customer2")
    certificate = theirs(lab, duplicate, 5, due_on=day(-300))
    audit.update(lab.manager, duplicate.customer, tax_code="")
    merging.merge_customers(lab.manager, kept.customer, duplicate.customer, "One firm")
    merging.merge_instruments(lab.manager, kept, Instrument.objects.get(pk=duplicate.pk), "One thermometer")
    certificate.refresh_from_db()
    assert (certificate.instrument, certificate.customer) == (kept, kept.customer)
    assert state(kept) == (day(5), day(-300), "conforms")


def test_a_backup_holds_it(committed_lab, tmp_path):
    theirs(committed_lab, committed_lab.instrument("dkd-r-5-1"), 5)
    back_up(tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        assert "EX/5" in json.loads(backup.read("tables/instruments.subcontractorcertificate.jsonl"))
        assert b"scan.pdf" in backup.read("tables/common.storedfile.jsonl")


def test_channels_are_checked_and_frozen_under_review(lab):
    wrong = ([{"name": " "}], [{"name": "A"}, {"name": "a"}], [{"name": f"{n}"} for n in range(49)], ["A"], {"A": ""})
    for channels in wrong:
        with pytest.raises(ValidationError) as refusal:
            lab.instrument("dkd-r-5-1", channels=channels)
        assert list(refusal.value.message_dict) == ["channels"]
    assert lab.instrument("dkd-r-5-1", channels=[{"name": " A "}]).channels == [{"name": "A", "probe": ""}]
    instrument = Instrument.objects.get(pk=lab.submit(lab.draft()).instrument_id)
    instrument.channels = [{"name": "A"}, {"name": "B"}]
    with pytest.raises(ValidationError, match="awaits review"):
        register.save_instrument(lab.technician, instrument)
