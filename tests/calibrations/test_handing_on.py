"""What a session takes over when it joins a run or amends another, and what stops that or its submission."""

import hashlib

import pytest

from accounts import audit
from accounts.history import entries_of
from calibrations.models import StandardUse
from calibrations.services import review, sessions
from common.errors import StaleError
from common.models import Job
from instruments.models import Receipt
from tests.calibrations.test_decisions import refusal_of


def received(lab, procedure="dlvn-303"):
    return sessions.receive(lab.technician, lab.instrument(procedure), Receipt(condition="Intact"), "")


def test_a_submission_lists_the_certificates_it_used_and_owes_its_result(lab):
    session = lab.draft(changes={"standard.reference": str(lab.reference.pk)})
    with pytest.raises(StaleError) as stale:
        sessions.submit(lab.technician, session, session.version - 1)
    assert stale.value.version == session.version
    submission = sessions.submit(lab.technician, session)
    assert StandardUse.objects.filter(submission=submission, certificate=lab.reference.history()[-1]).exists()
    assert Job.objects.get(kind="evaluate", target=submission.pk).page == audit.reference(session)
    assert submission.sha256 == hashlib.sha256(submission.worksheet_json.encode()).hexdigest()
    assert submission.sources_json and session.returned_because == ""


def test_a_refused_submission_names_the_entry_or_the_person(lab):
    session = lab.draft(changes={"standing_hours": "soon"})
    assert list(refusal_of(sessions.submit, lab.technician, session)) == ["entries.standing_hours"]
    assert "soon" in refusal_of(sessions.submit, lab.technician, session)["entries.standing_hours"][0]
    newcomer = lab.person("newcomer", ["dlvn-303"], is_technician=True)
    lab.enter(session, {"performed_on": f"{session.receipt.received_on:%d/%m/%Y}"})
    assert "newcomer is not authorised" in refusal_of(sessions.submit, newcomer, session)


def test_joining_takes_the_runs_entries_and_drops_its_own(lab):
    lead, joining = received(lab, "dkd-r-5-1"), received(lab, "dkd-r-5-1")
    lab.enter(lead, {"plan.nominal.0": "0", "plan.nominal.1": "200"})
    plan = {"plan.nominal.0": "0", "plan.nominal.1": "50", "plan.nominal.2": "80"}
    lab.enter(joining, plan | {"plan.sensitivity.0": "0,39", "plan.sensitivity.1": "0,385"})
    sessions.join_run(lab.technician, joining, lead)
    kept = {key: text for key, text in joining.entries.items() if key.startswith(("plan.nominal", "plan.sensitivity"))}
    assert kept == {"plan.nominal.0": "0", "plan.nominal.1": "200", "plan.sensitivity.0": "0,39"}
    assert joining.run == lead.run is not None
    assert {entry.actor for draft in (lead, joining) for entry in entries_of(draft)} == {lab.technician}
    assert entries_of(joining).filter(action="entered").latest("pk").reason == ""


def test_each_refusal_to_join_names_its_cause(lab, monkeypatch):
    def refusal(session, lead):
        (text,) = refusal_of(sessions.join_run, lab.technician, session, lead)
        return text

    lead, second, third = received(lab), received(lab), received(lab)
    unlike = "Only two drafts of one comparison procedure can share a bath run."
    assert refusal(lead, lead) == refusal(received(lab, "dkd-r-5-1"), lead) == unlike
    assert refusal(received(lab, "dlvn-244"), received(lab, "dlvn-244")) == unlike
    sessions.join_run(lab.technician, second, lead)
    taken = "A session that was submitted before, or is in a run already, can't join another."
    assert refusal(second, third) == taken
    monkeypatch.setattr(sessions, "MOST_IN_A_RUN", 2)
    assert refusal(third, lead) == "The run is full. A bath run takes up to 2 sensors."
    measured = lab.draft()
    assert refusal(measured, third) == "This session has readings of its own, so it can't join a run."
    review.return_to_draft(lab.reviewer, lab.submit(measured), "Look again")
    assert refusal(measured, third) == refusal(third, measured) == taken


def test_an_amendment_takes_over_the_work_and_those_who_entered_it(lab):
    original = lab.issued().session
    colleague = lab.person("colleague", ["dlvn-303"], is_technician=True)
    amendment = sessions.copy_for_amendment(colleague, original, "A slip")
    assert set(amendment.editors.all()) == {lab.technician, colleague}
    assert amendment.entries == original.entries | {"scope_as_of": "original"}
    assert (amendment.amends, amendment.amended_because) == (original, "A slip")
    assert entries_of(amendment).earliest("pk").reason == "A slip"
    assert refusal_of(sessions.copy_for_amendment, colleague, original, "Again") == [
        "An amendment of this exists already."
    ]
    sessions.cancel(colleague, amendment, "No slip after all")
    audit.update(lab.manager, original.instrument, customer=lab.sample.customers["customer2"])
    assert refusal_of(sessions.copy_for_amendment, colleague, original, "Again") == [
        "The instrument has another owner now, whose particulars the amendment would print."
    ]
