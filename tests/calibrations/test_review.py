import hashlib
from contextlib import nullcontext
from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from accounts import audit
from accounts.services import people
from calibrations.entry.assessment import Assessment
from calibrations.services import review, sessions
from certificates.models import Certificate
from certificates.services import issuing
from common import clock, jobs
from common.errors import ConflictError, StaleError
from instruments.models import Hold, Receipt, ScopeLine
from instruments.services import register, standards
from tests.documents import text_of
from tests.laboratory import PASSWORD


def approve(user, session, password=PASSWORD, accepted=()):
    return review.approve(user, session, session.submission_id, password, accepted)


def test_submitting_freezes_the_worksheet_and_a_worker_computes_the_result(lab):
    session = lab.draft()
    with pytest.raises(StaleError):
        sessions.submit(lab.technician, session, session.version - 1)
    submission = sessions.submit(lab.technician, session)
    assert submission.sha256 == hashlib.sha256(submission.worksheet_json.encode()).hexdigest()
    with pytest.raises(ConflictError, match="not ready"):
        approve(lab.reviewer, session)
    jobs.run_all_due()
    assert approve(lab.reviewer, session).submission == submission


def test_nobody_approves_data_that_they_entered_or_changed(lab):
    everything = lab.person("everything", ["dlvn-303"], is_technician=True, is_reviewer=True, is_manager=True)
    session = lab.draft()
    sessions.entries.save_all(everything, session, {"standing_hours": "27"})
    with pytest.raises(PermissionDenied, match="another reviewer"):
        approve(everything, lab.submit(session))
    assert approve(everything, lab.submit(lab.draft()))


def test_approval_needs_the_password_the_authorisation_and_each_deviation(lab):
    session = lab.submit(lab.draft(changes={"standing_hours": "6", "justification.standing-time": "Urgent"}))
    with pytest.raises(ValidationError, match="password"):
        approve(lab.reviewer, session, "wrong")
    with pytest.raises(PermissionDenied, match="not authorised"):
        approve(lab.person("other", is_reviewer=True), session)
    with pytest.raises(ValidationError, match="Accept each"):
        approve(lab.reviewer, session)
    assert not Certificate.objects.exists()
    assert approve(lab.reviewer, session, accepted=["standing-time"])


def test_an_authorisation_ends_on_its_date(lab):
    session = lab.submit(lab.draft())
    authorisation = lab.reviewer.authorisations.get(procedure="dlvn-303")
    authorisation.valid_until = clock.today() - timedelta(days=1)
    people.save_qualification(lab.manager, authorisation)
    with pytest.raises(PermissionDenied):
        approve(lab.reviewer, session)


def test_the_reviewer_approves_only_the_submission_that_they_saw(lab):
    session = lab.submit(lab.draft())
    seen = session.submission_id
    review.return_to_draft(lab.reviewer, session, "Again")
    lab.submit(session)
    with pytest.raises(ConflictError, match="submitted anew"):
        review.approve(lab.reviewer, session, seen, PASSWORD)


def test_a_hold_set_after_submission_stops_approval(lab):
    session = lab.submit(lab.draft())
    standards.save_hold(lab.technician, Hold(standard=lab.reference, reason="Dropped"))
    with pytest.raises(ConflictError, match="Dropped"):
        approve(lab.reviewer, session)


def test_a_stamp_is_used_once(lab):
    first, second = (lab.submit(lab.draft("dlvn-244", {"stamp_number": number})) for number in ("T 001", "t  001"))
    approve(lab.reviewer, first)
    with pytest.raises(ConflictError, match=first.number):
        approve(lab.reviewer, second)
    assert "stamp_number" in Assessment(lab.draft("dlvn-244", {"stamp_number": "T 001"})).inputs.errors


def test_readings_that_left_the_plan_reach_the_reviewer_and_the_record(lab, sign_in):
    session = lab.submit(lab.draft(changes={"points.5.readings.0": "50,91", "plan.skipped.5": "yes"}))
    page = sign_in(lab.reviewer).get(session.get_absolute_url()).content.decode()
    assert "5 entries belong to steps that are no longer in the plan" in page and "50.91" in page
    assert "50,91" in text_of(sign_in(lab.reviewer).get(f"/sessions/{session.pk}/preview/record/").content)


def test_the_item_stands_still_under_review(lab):
    instrument = lab.submit(lab.draft()).instrument
    instrument.refresh_from_db()
    instrument.serial = "OTHER"
    with pytest.raises(ValidationError, match="awaits review"):
        register.save_instrument(lab.technician, instrument)


def test_a_newcomer_amends_the_work_of_someone_who_has_left(lab):
    certificate, performer = lab.issued(), lab.technician
    performer.is_active = False
    people.save_user(lab.manager, performer)
    with clock.set_to(clock.now() + timedelta(days=5)):
        lab.technician = lab.person("newcomer", ["dlvn-303"], is_technician=True)
        audit.update(lab.technician, certificate.instrument, tag="T-2")
        amendment = lab.approve(lab.submit(issuing.amend(lab.technician, certificate, "A wrong tag")))
    assert amendment.snapshot.facts["performed_by"] == str(performer)


def test_a_check_is_waived_for_one_session_only(lab):
    instrument = lab.issued("dkd-r-5-1").instrument
    session = sessions.receive(lab.technician, instrument, Receipt(condition="Sound"), instrument.procedure)
    assert session.entries["curve"] and not [key for key in session.entries if key.startswith("waived.")]


def test_a_later_pass_does_not_put_an_old_mark_back(lab, sign_in):
    first = lab.issued()
    lab.finish(lab.draft(instrument=first.instrument, changes={f"points.1.readings.{n}": "10,9" for n in range(5)}))
    second = lab.issued(instrument=first.instrument)
    assert first.mark_removed_on == clock.today() + lab.approved_after
    assert list(Certificate.objects.still_marked()) == [second]
    client = sign_in(lab.customer)
    assert client.get("/portal/certificates/").text.count("Instrument later failed") == 1
    for address in (f"/portal/certificates/{first.pk}/", first.verify_path):
        page = client.get(address).text
        assert "Instrument later failed" in page and "its mark was removed on" in page and ">Valid<" not in page


def test_the_reviewer_hears_that_no_correction_was_applied(lab, sign_in):
    plain = lab.add_standard("thermometer", "REF-2", {"maker_drift": 0.003}, U=0.008)
    session = lab.submit(lab.draft(changes={"standard.reference": str(plain.pk)}))
    assert b"lists no corrections" in sign_in(lab.reviewer).get(session.get_absolute_url()).content


def test_a_standards_certificate_corrected_after_submission_stops_the_approval(lab):
    first, second = (lab.submit(lab.draft(changes={"standard.reference": str(lab.reference.pk)})) for _ in range(2))
    certificate = lab.reference.history()[-1]
    standards.save_certificate(lab.manager, certificate, ("scan.pdf", b"%PDF"))
    lab.approve(first)
    certificate.corrections = [[-40, -0.004], [0, -0.1], [100, 0.01]]
    standards.save_certificate(lab.manager, certificate)
    with pytest.raises(ConflictError, match="corrected after submission"):
        lab.approve(second)


@pytest.mark.parametrize(
    ("change", "obstacle"),
    [
        (lambda lab, age: lab.certify(lab.reference, days_ago=age, U=0.009), "added after submission"),
        (lambda lab, age: lab.certify(lab.reference, days_ago=1, U=0.009), "added after submission"),
        (lambda lab, age: audit.update(lab.manager, lab.reference, maker_drift=0.02), "corrected after submission"),
        (lambda lab, age: lab.certify(lab.reference, days_ago=0, U=0.009), None),
    ],
    ids=["reissued", "recalibrated before the work", "drift", "recalibrated on the day of work"],
)
def test_approval_needs_the_figures_that_now_hold_for_the_day_of_work(lab, change, obstacle):
    session = lab.submit(lab.draft())
    change(lab, (clock.today() - lab.reference.history()[-1].calibrated_on).days)
    with pytest.raises(ConflictError, match=obstacle) if obstacle else nullcontext():
        lab.approve(session)
    assert Certificate.objects.exists() is (obstacle is None)


def test_a_cmc_entered_after_submission_stops_the_approval(lab):
    session = lab.submit(lab.draft())
    audit.store(lab.manager, ScopeLine(procedure="dlvn-303", low=-40, high=420, cmc=0.5))
    with pytest.raises(ConflictError, match="scope was changed"):
        lab.approve(session)


def test_a_card_found_to_have_lapsed_stops_the_approval_but_leaving_the_laboratory_does_not(lab):
    verification, calibration = lab.submit(lab.draft("dlvn-244")), lab.submit(lab.draft())
    lab.technician.cards.update(valid_until=clock.today() - timedelta(days=1))
    audit.update(lab.manager, lab.technician, is_active=False)
    with pytest.raises(ConflictError, match="no verifier's card"):
        lab.approve(verification)
    assert lab.approve(calibration).certificate
