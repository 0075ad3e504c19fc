"""Amending and withdrawing, and all that follows from them."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import translation

from accounts import audit
from accounts.history import entries_of
from accounts.models import Laboratory
from calibrations import amendments
from calibrations.entry.frozen import work_of
from calibrations.services import review, sessions
from certificates.documents.archives import documents_of
from certificates.models import Certificate, Document, stored_document
from certificates.services import issuing
from common import clock, jobs
from common.errors import ConflictError
from common.models import Job
from instruments.filters import due_within
from instruments.models import Hold, Instrument, Receipt, ScopeLine
from instruments.services import register, standards
from operations.sample import readings
from tests.documents import in_order, text_of
from tests.laboratory import PASSWORD


def test_an_amendment_has_its_own_number_and_prints_what_changed_and_why(lab, mailoutbox):
    original = lab.issued("dlvn-244", render=True)
    pdf = original.file("certificate").data
    amendment = issuing.amend(lab.technician, original, "Sai số hiệu")
    with pytest.raises(ConflictError):
        issuing.amend(lab.technician, original, "Twice")
    audit.update(lab.technician, original.instrument, serial="NEW-9")
    lab.enter(amendment, {"bath.stability": "0,009"}, "Misread")
    assert original.status == "valid"
    lab.approve(lab.submit(amendment))
    jobs.run_all_due()
    original.refresh_from_db()
    text = text_of(amendment.certificate.file("certificate").data)
    assert in_order(
        text,
        amendment.certificate.number,
        f"thay thế giấy chứng nhận số {original.number}",
        "Sai số hiệu",
        "CUSTOMER-001 NEW-9",
        "0,004 0,009",
    )
    assert (original.status, original.successor, original.file("certificate").data) == (
        "replaced",
        amendment.certificate,
        pdf,
    )
    record = text_of(amendment.certificate.file("record").data)
    assert in_order(record, f"thay thế biên bản số {original.session.number}", "Sai số hiệu", "0,004 0,009")
    assert original.number in mailoutbox[-1].body and "Sai số hiệu" in mailoutbox[-1].body


def test_a_fail_that_was_a_slip_is_amended_and_the_old_mark_stands_again(lab, sign_in):
    earlier = lab.issued()
    instrument, right = earlier.instrument, {"inspection.bulb": "pass"}
    failed = lab.finish(lab.draft(changes={"inspection.bulb": "fail"}, instrument=instrument))
    with pytest.raises(ConflictError):
        issuing.amend_failure(lab.technician, earlier.session, "It passed")
    sign_in(lab.technician).post(f"/sessions/{failed.pk}/amend/", {"reason": "Another thermometer's bulb"})
    lab.enter(amendment := failed.amendment, right, "Misplaced")
    notice = f"/sessions/{failed.pk}/notice/"
    assert earlier.mark_removed_on and notice in sign_in(lab.customer).get("/portal/").text
    lab.approve(lab.submit(amendment))
    jobs.run(Job.objects.get(kind="certificate", target=amendment.pk).pk)
    instrument.refresh_from_db()
    assert not earlier.mark_removed_on and not instrument.mark_removed_on
    assert instrument.due_on == amendment.certificate.valid_until
    assert notice not in sign_in(lab.customer).get(f"/portal/instruments/{instrument.pk}/").text
    text = text_of(amendment.certificate.file("certificate").data)
    assert in_order(
        text,
        f"thay thế thông báo không đạt số {failed.number}",
        "Another thermometer's bulb",
        "Không đạt Fail Đạt Pass",
    )


def test_an_amendment_that_fails_withdraws_the_certificate_and_its_notice_says_so(lab):
    original = lab.issued()
    lab.enter(amendment := issuing.amend(lab.technician, original, "Overlooked"), {"inspection.bulb": "fail"}, "Crack")
    lab.approve(lab.submit(amendment))
    jobs.run(Job.objects.get(kind="notice").pk)
    original.refresh_from_db()
    text = text_of(stored_document(amendment.pk, "notice").data)
    assert original.status == "withdrawn"
    assert in_order(text, f"thay thế giấy chứng nhận số {original.number}", "Overlooked", "Đạt Pass Không đạt Fail")


def test_who_entered_the_original_cannot_approve_its_amendment(lab):
    both = lab.person("both", ["dlvn-303"], is_technician=True, is_reviewer=True)
    session = lab.draft()
    sessions.entries.save_all(both, session, {"standing_hours": "27"})
    amendment = issuing.amend(lab.technician, lab.finish(session).certificate, "The room")
    lab.enter(amendment, {"location": "Room 2"}, "The room")
    lab.submit(amendment)
    with pytest.raises(PermissionDenied):
        review.approve(both, amendment, amendment.submission_id, PASSWORD)


def test_a_withdrawal_tells_the_customer_and_due_date_and_standard_follow(lab, mailoutbox):
    own = lab.standards["SPRT-1"]
    audit.update(lab.manager, own.instrument.customer, email="own@example.invalid", language="en")
    first = lab.issued("dlvn-302", instrument=own.instrument)
    with clock.set_to(clock.now() + timedelta(days=20)):
        second = lab.issued("dlvn-302", instrument=own.instrument)
        Job.objects.all().delete()
        with pytest.raises(ValidationError):
            issuing.withdraw(lab.reviewer, second, " ")
        issuing.withdraw(lab.reviewer, second, "Bad zinc plateau")
        jobs.run_all_due()
        own.refresh_from_db()
        assert own.certificate_on(clock.today()).number == first.number and own.instrument.due_on == first.valid_until
    assert "Bad zinc plateau" in mailoutbox[0].body


def test_an_instrument_whose_only_certificate_is_withdrawn_is_due_at_once(lab):
    certificate = lab.issued()
    Receipt.objects.update(returned_on=clock.today())
    assert not due_within(60).exists()
    issuing.withdraw(lab.reviewer, certificate, "The reference had drifted")
    instrument = due_within(0).get()
    assert (instrument, instrument.due_on) == (certificate.instrument, clock.today())
    with translation.override("en"):
        assert instrument.standing.text == "No valid certificate"


def test_an_amendment_lists_a_dropped_table_and_a_changed_statement(lab):
    session = issuing.amend(lab.technician, lab.issued("dkd-r-5-1"), "Another request")
    lab.enter(session, {"curve": "", "conformity.tolerance_class": "B"}, "Another request")
    listed = [change["en"] for change in lab.approve(lab.submit(session)).snapshot.facts["replaces"]["changes"]]
    assert ["Table of the curve", "", "No longer stated"] in listed
    assert any("class A" in before and "class B" in after for _what, before, after in listed)


def amended(lab, session, changes=None):
    """With no changes given, it corrects the place of work."""
    changes = {"location": f"Room {session.pk}"} if changes is None else changes
    amend, original = (
        (issuing.amend, session.certificate) if session.verdict == "pass" else (issuing.amend_failure, session)
    )
    lab.enter(amendment := amend(lab.technician, original, "A slip"), changes, "A slip")
    return lab.approve(lab.submit(amendment))


@pytest.mark.parametrize(("verdicts", "is_marked"), [(("pass", "fail"), False), (("fail", "pass"), True)])
def test_amending_the_first_of_a_days_two_results_leaves_the_second_the_latest(lab, verdicts, is_marked):
    instrument = lab.instrument("dlvn-303")
    first, _second = (lab.finish(lab.draft(changes={"inspection.bulb": v}, instrument=instrument)) for v in verdicts)
    amended(lab, amended(lab, first))
    instrument.refresh_from_db()
    standing = Certificate.objects.filter(ended="")
    assert bool(instrument.due_on) is standing.still_marked().exists() is is_marked
    assert (standing.get().mark_removed_on is None) is is_marked


def test_the_first_certificates_public_page_names_the_one_that_stands(lab, client):
    first = lab.issued()
    latest = amended(lab, amended(lab, first.session)).certificate
    assert latest.verify_path in client.get(first.verify_path).text


def test_an_amendment_keeps_the_scope_of_its_original_unless_that_was_the_mistake(lab):
    session = lab.issued().session
    audit.update(lab.manager, ScopeLine.objects.get(procedure="dlvn-303"), cmc=0.09)
    same = amended(lab, session)
    assert [change["en"][2] for change in same.snapshot.facts["replaces"]["changes"]] == [same.entries["location"]]
    assert amended(lab, same, {"scope_as_of": "present"}).submission.outcome.result["U"] == 0.09


def test_an_amendment_names_a_newly_used_standard_and_no_id(lab):
    session = lab.finish(lab.open(lab.instrument("dkd-r-5-1"), readings.display(lab.random)))
    changes = amended(lab, session, {"insulation.measured": "500"}).snapshot.facts["replaces"]["changes"]
    ((before, after),) = [change["en"][1:] for change in changes if "Megohmmeter" in change["en"][0]]
    assert before == "" and "MEG-1" in after


def test_the_hold_of_an_own_standard_follows_the_amendments_of_its_fail(lab):
    own = lab.standards["SPRT-1"]
    failed = lab.finish(lab.draft("dlvn-302", {"insulation.measured": "5"}, instrument=own.instrument))
    again = amended(lab, failed)
    assert own.holds.count() == 1 and own.is_on_hold
    other = standards.save_hold(lab.manager, Hold(standard=own, reason=f"Dropped after {failed}"))
    passed = amended(lab, again, {"insulation.measured": "5000"})
    assert own.hold_on(clock.today()) == other and own.certificate_on(clock.today()).number == passed.certificate.number


def test_a_replaced_notice_lies_apart_in_the_customers_zip(lab):
    failed = lab.finish(lab.draft(changes={"inspection.bulb": "fail"}))
    jobs.run(Job.objects.get(kind="notice").pk)
    amended(lab, failed)
    assert [name.split("/")[0] for name, _content in documents_of(Document.objects.all())] == ["replaced"]


def test_after_a_change_of_owner_neither_sees_the_others_particulars(lab, sign_in):
    certificate = lab.issued()
    instrument = Instrument.objects.get(pk=certificate.instrument_id)
    register.ask_for_recalibration(lab.customer, instrument, "")
    instrument.customer, instrument.name = lab.sample.customers["customer2"], "Renamed by the buyer"
    register.save_instrument(lab.manager, instrument)
    assert "Renamed" not in sign_in(lab.customer).get(f"/portal/certificates/{certificate.pk}/").text
    assert not lab.api(lab.customer).read("sessions/?q=buyer").json()["results"]
    assert "You asked" not in sign_in(lab.customer2).get(f"/portal/instruments/{instrument.pk}/").text
    with pytest.raises(ConflictError, match="another owner"):
        issuing.amend(lab.technician, Certificate.objects.get(), "A slip")


def test_the_next_ice_point_is_the_latest_calibrations_whatever_was_amended(lab):
    older = lab.issued("dkd-r-5-1")
    ice = {"ageing.ice_point.0": "100,031", "ageing.ice_point.1": "100,03"}
    lab.issued("dkd-r-5-1", ice, instrument=older.instrument)
    amended(lab, older.session)
    again = sessions.receive(lab.technician, older.instrument, Receipt(condition="Intact"), "")
    assert float(again.entries["ageing.previous"]) == pytest.approx(100.03 + 0.00183, abs=1e-6)  # and the meter's


def problems_of(amendment):
    amendment.refresh_from_db()
    return " ".join(map(str, amendments.problems(amendment, work_of(amendment))))


@pytest.mark.parametrize("procedure", ["dlvn-303", "dlvn-302", "dlvn-244", "dkd-r-5-1"])
def test_an_amendment_that_changes_nothing_is_refused_and_the_technician_hears_at_once(lab, sign_in, procedure):
    original = lab.issued(procedure)
    amendment = issuing.amend(lab.technician, original, "The address")
    assert "changes nothing" in sign_in(lab.technician).get(amendment.get_absolute_url()).text
    lab.enter(amendment, {"environment.temperature": "23.1"}, "The same, with a point for its comma")
    assert "changes nothing" in problems_of(amendment)
    with pytest.raises(ConflictError, match="changes nothing"):
        lab.submit(amendment)
    address = original.customer.address
    audit.update(lab.manager, original.customer, address="2 Example Street")
    assert problems_of(amendment) == ""
    lab.submit(amendment)
    audit.update(lab.manager, original.customer, address=address)
    amendment.refresh_from_db()
    with pytest.raises(ConflictError, match="changes nothing"):
        lab.approve(amendment)


def correct_the_reference(lab, **figures):
    certificate = lab.reference.history()[-1]
    for name, value in figures.items():
        setattr(certificate, name, value)
    standards.save_certificate(lab.manager, certificate)


@pytest.mark.parametrize(
    ("correct", "listed"),
    [
        (lambda lab, item: audit.update(lab.manager, item, serial="NEW-9"), "Serial number"),
        (lambda lab, item: audit.update(lab.manager, Laboratory.current(), address="2 Example Street"), "Laboratory"),
        (lambda lab, item: correct_the_reference(lab, issuer="Another Institute"), "Issuer"),
        (lambda lab, item: correct_the_reference(lab, corrections=[[-40, -0.03], [250, 0.06]]), "Correction"),
    ],
)
def test_a_correction_outside_the_entries_is_a_change(lab, correct, listed):
    original = lab.issued(changes={"standard.reference": str(lab.reference.pk)})
    correct(lab, original.instrument)
    replaces = amended(lab, original.session, {}).snapshot.facts["replaces"]
    assert any(listed in change["en"][0] for change in replaces["changes"])
    assert (replaces["number"], replaces["is_notice"]) == (original.number, False)


OTHER_READINGS = {f"points.1.readings.{row}": "10,09" for row in range(5)}


def test_withdrawn_results_are_not_issued_again_under_another_serial_number(lab, sign_in):
    original = lab.issued()
    audit.update(lab.technician, original.instrument, serial="NEW-9")
    amendment = issuing.amend(lab.technician, original, "The serial number")
    lab.enter(amendment, {"standing_hours": "6", "justification.standing-time": "Urgent"}, "Misread")
    lab.submit(amendment)
    issuing.withdraw(lab.manager, original, "The bath was unstable")
    with pytest.raises(ConflictError, match=r"withdrawn \(The bath was unstable\)"):
        lab.approve(amendment)
    reviewer = sign_in(lab.reviewer)
    page = reviewer.get(amendment.get_absolute_url()).text
    assert "The bath was unstable" in page and "Approve and issue" not in page
    assert "The bath was unstable" in reviewer.get(f"/sessions/{amendment.pk}/return/").text


def test_corrected_results_are_issued_once_the_reviewer_has_read_the_withdrawal(lab, sign_in):
    original = lab.issued()
    lab.enter(amendment := issuing.amend(lab.technician, original, "Misread"), OTHER_READINGS, "Misread")
    reviewer, address = sign_in(lab.reviewer), lab.submit(amendment).get_absolute_url()
    decision = {"submission": amendment.submission_id, "password": PASSWORD}
    issuing.withdraw(lab.manager, original, "10 °C is wrong")  # while the reviewer reads
    with pytest.raises(ValidationError, match="10 °C is wrong") as refusal:
        lab.approve(amendment)
    assert refusal.value.message_dict["accepted"][1] == "Accept this (“withdrawal”), or return the session."
    assert 'value="withdrawal"' in reviewer.post(address, decision).text
    assert reviewer.post(address, decision | {"accepted": "withdrawal"}).status_code == 302
    original.refresh_from_db()
    assert (original.status, original.successor.session) == ("withdrawn", amendment)
    assert ["accepted", "", "withdrawal"] in entries_of(amendment).get(action="approved").changes

    back = issuing.amend(lab.technician, original.successor, "Back again")
    lab.enter(back, {key: original.session.entries[key] for key in OTHER_READINGS}, "Back again")
    assert original.number in problems_of(back)


def test_a_pass_amended_to_a_fail_by_mistake_can_be_amended_back(lab):
    failed = amended(lab, lab.issued().session, {"inspection.bulb": "fail"})
    assert amended(lab, failed, {"inspection.bulb": "pass"}).certificate.status == "valid"
