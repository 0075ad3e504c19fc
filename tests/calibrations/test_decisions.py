"""Who may decide on a submission, what each refusal says, and what a decision leaves in the audit trail."""

from datetime import timedelta

import pytest
from django.contrib.auth.signals import user_login_failed
from django.core.exceptions import PermissionDenied, ValidationError
from django.test import RequestFactory

from accounts import audit
from accounts.history import entries_of
from calibrations.models import Approval, Outcome, Session, Stamp
from calibrations.services import entries, review, sessions
from certificates.services import issuing
from common import clock, jobs
from common.version import VERSION
from instruments.models import Hold, ScopeLine
from instruments.services import standards
from tests.laboratory import PASSWORD

FOUR_EYES = "You entered or changed this session's data, so another reviewer must approve it."


def approve(user, session, password=PASSWORD, **more):
    return review.approve(user, session, session.submission_id, password, **more)


def refusal_of(action, *args, **kwargs):
    with pytest.raises((ValidationError, PermissionDenied)) as refusal:
        action(*args, **kwargs)
    error = refusal.value
    return str(error) if isinstance(error, PermissionDenied) else getattr(error, "message_dict", None) or error.messages


@pytest.fixture
def both(lab):
    return lab.person("both", ["dlvn-303"], is_technician=True, is_reviewer=True)


def test_submitting_names_who_froze_what(lab):
    session = lab.draft(changes={"location": "Phòng nhiệt"})
    assert refusal_of(sessions.submit, lab.technician, session, session.version - 1) == [
        "The entries changed after you last saw them. Look again, then submit."
    ]
    submission = sessions.submit(lab.technician, session, session.version)
    entry = entries_of(session).get(action="submitted")
    assert (entry.actor, entry.changes[0]) == (lab.technician, ["sha256", "", submission.sha256])
    assert entries_of(session).filter(action="changed").latest("pk").actor == lab.technician
    assert "Phòng nhiệt" in submission.entries_json and submission.software == VERSION


def test_the_named_performer_cannot_approve_though_another_typed_it_all(lab, both):
    session = lab.submit(lab.draft(changes={"performed_by": str(both.pk)}))
    assert session.performed_by == both and both not in session.editors.all()
    assert refusal_of(approve, both, session) == FOUR_EYES


def test_who_typed_a_runs_readings_cannot_approve_a_thermometer_that_joined_later(lab, both):
    lead = lab.draft()
    entries.save_all(both, lead, {"points.1.reference.0": "10,0131"})
    own_readings = {key: text for key, text in lead.entries.items() if ".readings." in key or "thermometer." in key}
    joined = lab.open(lab.instrument("dlvn-303"), own_readings | {"standing_hours": "26"}, run_with=lead)
    assert joined.entries["points.1.reference.0"] == "10,0131"
    assert refusal_of(approve, both, lab.submit(joined)) == FOUR_EYES


def test_who_only_submitted_cannot_approve(lab, both):
    sessions.submit(both, session := lab.draft())
    assert refusal_of(approve, both, session) == FOUR_EYES


def test_each_refusal_names_its_cause(lab, both):
    session = lab.draft(changes={"standing_hours": "6", "justification.standing-time": "Urgent"})
    assert refusal_of(approve, lab.reviewer, session) == ["This session is not awaiting review."]
    sessions.submit(lab.technician, session)
    assert refusal_of(approve, lab.reviewer, session) == ["The result of record is not ready yet."]
    jobs.run_all_due()
    assert review.why_not_approver(lab.technician, session) == "Only a reviewer can approve."
    assert refusal_of(approve, lab.person("new", is_reviewer=True), session) == (
        "You are not authorised to review this procedure. A manager can authorise you."
    )
    assert refusal_of(approve, lab.reviewer, session, "wrong") == {"password": ["The password is wrong."]}
    assert refusal_of(review.approve, lab.reviewer, session, 0, PASSWORD) == [
        "The session was submitted anew since you opened it. Review it again."
    ]
    assert refusal_of(approve, lab.reviewer, session) == {"accepted": ["Accept each deviation, or return the session."]}

    request = RequestFactory().post("/")
    assert "password" in refusal_of(approve, lab.reviewer, session, "wrong", request=request)
    approval = approve(lab.reviewer, session, accepted=["standing-time"], request=request)
    entry = entries_of(session).get(action="approved")
    assert entry.actor == lab.reviewer == entries_of(session).filter(action="changed").latest("pk").actor
    assert entry.changes[:2] == [["SHA-256", "", session.submission.sha256], ["deviation", "", "standing-time"]]
    assert approve(lab.reviewer, session) == approval == Approval.objects.get()  # a double click
    assert refusal_of(approve, both, session) == ["This session is not awaiting review."]
    assert refusal_of(review.approve, lab.reviewer, session, 0, PASSWORD) == ["This session is not awaiting review."]
    other = lab.submit(lab.draft())
    assert "submitted anew" in refusal_of(review.approve, lab.reviewer, other, session.submission_id, PASSWORD)[0]


def test_a_return_clears_the_result_and_a_late_worker_does_not_bring_it_back(lab):
    session = lab.submit(lab.draft())
    outcome = session.submission.outcome
    assert (session.verdict, outcome.software) == ("pass", VERSION)
    assert "°C" in outcome.result_json and "coverage" in outcome.monte_carlo_json
    review.compute_outcome(session.submission_id)  # a job may run twice
    assert entries_of(session).filter(action="evaluated").count() == 1
    assert refusal_of(review.return_to_draft, lab.technician, session, "Mine")
    review.return_to_draft(lab.reviewer, session, " Look again ")
    entry = entries_of(session).get(action="returned")
    assert (entry.actor, entry.reason, session.returned_because) == (lab.reviewer, "Look again", "Look again")
    assert (session.status, session.verdict, session.submission) == ("draft", "", None)
    sessions.submit(lab.technician, session)
    assert session.returned_because == ""
    review.return_to_draft(lab.reviewer, session, "Once more")
    jobs.run_all_due()
    assert (Outcome.objects.count(), Session.objects.get().verdict) == (2, "")


def test_each_obstacle_names_its_standard_and_is_judged_for_the_day_of_work(lab):
    used, session = lab.reference, lab.submit(lab.draft(changes={"standard.reference": str(lab.reference.pk)}))
    first = used.history()[-1]
    with clock.set_to(clock.now() + timedelta(days=3)):
        standards.save_hold(lab.technician, Hold(standard=used, reason="Dropped after the work"))
        line = ScopeLine.objects.get(procedure="dlvn-303")
        audit.update(lab.manager, line, high=line.high + 1)
        assert refusal_of(approve, lab.reviewer, session) == ["The accredited scope was changed after submission."]
        audit.update(lab.manager, line, high=line.high - 1)
        audit.update(lab.manager, first, U=0.02)
        assert refusal_of(approve, lab.reviewer, session) == [f"The figures of {used} were corrected after submission."]
        second = lab.certify(used, days_ago=4, U=0.009)
        assert refusal_of(approve, lab.reviewer, session) == [
            f"Certificate {second.number} of {used} was added after submission, and applies to the day of work."
        ]
        audit.update(lab.manager, first, withdrawn=True)
        assert refusal_of(approve, lab.reviewer, session) == [
            f"The certificate of {used} that was used has been withdrawn."
        ]


def test_a_certificate_of_the_day_of_work_serves_that_day(lab):
    lab.certify(lab.reference, U=0.007)
    assert approve(lab.reviewer, lab.submit(lab.draft(changes={"standard.reference": str(lab.reference.pk)})))


def test_only_a_pass_takes_a_stamp_and_its_amendment_keeps_it(lab):
    failing = {"stamp_number": "T 1"} | {f"points.0.readings.{row}": "36,0" for row in range(10)}
    early, late, passed = (lab.submit(lab.draft("dlvn-244", c)) for c in (failing, failing, {"stamp_number": "T 1"}))
    assert lab.approve(early).verdict == "fail" and not Stamp.objects.exists()
    lab.approve(passed)
    lab.approve(late)
    lab.enter(amendment := issuing.amend(lab.technician, passed.certificate, "Room"), {"location": "Room 2"}, "Room")
    lab.approve(lab.submit(amendment))
    assert Stamp.objects.get().session == passed


def test_a_certificate_that_is_added_with_the_date_of_the_work_may_have_followed_it(lab):
    session = lab.submit(lab.draft(changes={"standard.reference": str(lab.reference.pk)}))
    lab.certify(lab.reference, U=0.009)
    assert lab.approve(session).certificate


def test_a_stamp_taken_meanwhile_and_a_lapsed_card_stop_the_approval_but_leaving_does_not(lab):
    first, second = (lab.submit(lab.draft("dlvn-244", {"stamp_number": "T 1"})) for _ in range(2))
    audit.update(lab.manager, lab.technician, is_active=False)
    lab.approve(first)
    lab.technician.cards.update(valid_until=clock.today() - timedelta(days=1))
    second.refresh_from_db()
    card, stamp = refusal_of(lab.approve, second)
    assert "has no verifier's card" in card and stamp == f"This stamp was used for {first}."


def test_the_withdrawal_of_the_original_takes_a_tick_of_its_own(lab):
    original = lab.issued()
    amendment = issuing.amend(lab.technician, original, "Misread")
    lab.enter(amendment, {"points.1.readings.0": "10,3", "points.1.readings.1": "10,3"}, "Misread")
    lab.submit(amendment)
    issuing.withdraw(lab.manager, original, "10 °C is wrong")
    withdrawal, advice = refusal_of(approve, lab.reviewer, amendment)["accepted"]
    assert "10 °C is wrong" in withdrawal and advice == "Accept this (“withdrawal”), or return the session."
    approve(lab.reviewer, amendment, accepted=["withdrawal"])
    assert ["accepted", "", "withdrawal"] in entries_of(amendment).get(action="approved").changes


def test_a_wrong_password_from_a_page_counts_as_a_failed_sign_in(lab):
    session, failed = lab.submit(lab.draft()), []

    def note(credentials, **_signal):
        failed.append(credentials["username"])

    user_login_failed.connect(note)
    refusal_of(approve, lab.reviewer, session, "wrong", request=RequestFactory().post("/"))
    user_login_failed.disconnect(note)
    assert failed == [lab.reviewer.username]


def test_an_incomplete_result_of_record_is_never_approved(lab, monkeypatch):
    evaluate = review.evaluate
    monkeypatch.setattr(review, "evaluate", lambda worksheet: evaluate(worksheet) | {"verdict": "incomplete"})
    assert refusal_of(approve, lab.reviewer, lab.submit(lab.draft())) == ["The result of record is not ready yet."]


def test_a_draft_has_no_obstacles_and_an_amendment_that_changes_nothing_has_one(lab):
    amendment = issuing.amend(lab.technician, lab.issued(), "No slip")
    assert review.obstacles(amendment, None) == []
    assert "changes nothing" in refusal_of(lab.submit, amendment)["__all__"][0]
    address = amendment.customer.address
    audit.update(lab.manager, amendment.customer, address="2 Example Street")
    lab.submit(amendment)
    audit.update(lab.manager, amendment.customer, address=address)
    assert "changes nothing" in refusal_of(approve, lab.reviewer, amendment)[0]
