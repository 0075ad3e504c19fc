"""Sessions that an earlier release left submitted. Its faults are put into the worksheet as it is frozen."""

import copy

import pytest

from calibrations.entry.assessment import Assessment
from calibrations.models import Outcome
from calibrations.services import review, sessions
from common import jobs
from common.errors import ConflictError
from tests.laboratory import PASSWORD


@pytest.fixture
def left_submitted(lab, monkeypatch):
    def submit(spoil=lambda worksheet: None, changes=()):
        session, canonical = lab.draft(changes=changes), sessions.canonical

        def as_it_was_built(worksheet):
            spoil(worksheet := copy.deepcopy(worksheet))
            return canonical(worksheet)

        with monkeypatch.context() as earlier:
            earlier.setattr(sessions, "VERSION", "0.1.0")
            earlier.setattr(sessions, "canonical", as_it_was_built)
            earlier.setattr(sessions, "dump_sources", lambda built: "")
            sessions.submit(lab.technician, session)
        return session

    return submit


def approve(lab, session):
    return review.approve(lab.reviewer, session, session.submission_id, PASSWORD)


def test_one_whose_printed_figures_stand_is_approved_once_its_result_is_computed(lab, sign_in, left_submitted):
    plain = lab.add_standard("thermometer", "REF-2", {"maker_drift": 0.003}, U=0.008)
    session = left_submitted(
        lambda worksheet: worksheet["reference"].update(U=worksheet["reference"]["U"] + 1e-9),
        {"standard.reference": str(plain.pk)},
    )
    reviewer = sign_in(lab.reviewer)
    assert "Return to the technician" in reviewer.get(session.get_absolute_url()).text
    with pytest.raises(ConflictError, match="not ready"):
        approve(lab, session)
    jobs.run_all_due()
    assert "lists no corrections" in reviewer.get(session.get_absolute_url()).text
    assert approve(lab, session).submission.software == "0.1.0"


def test_one_whose_figures_change_is_returned_with_old_and_new_and_then_issued_right(lab, sign_in, left_submitted):
    session = left_submitted(lambda worksheet: worksheet["reference"].update(U=0.04))
    jobs.run_all_due()
    old, new = session.submission.outcome.result["reported"]["U"], Assessment(session).work.result["reported"]["U"]
    with pytest.raises(ConflictError, match=r"Labsite 0\.1\.0") as refusal:
        approve(lab, session)
    _heading, cause, figures = refusal.value.messages
    assert "standard" in cause and f"{old} → {new}" in figures
    reviewer, address = sign_in(lab.reviewer), f"/sessions/{session.pk}/return/"
    assert "Approve and issue" not in reviewer.get(session.get_absolute_url()).text
    reviewer.post(address, {"reason": reviewer.get(address).context["form"]["reason"].value()})
    session.refresh_from_db()
    assert session.returned_because == "\n".join(refusal.value.messages)
    assert lab.approve(lab.submit(session)).submission.outcome.result["reported"]["U"] == new


@pytest.mark.parametrize(
    ("spoil", "cause", "has_outcome"),
    [
        (lambda worksheet: worksheet["reference"].update(U=-1), "reference.U", False),
        (lambda worksheet: worksheet.pop("reference"), "reference", True),
    ],
    ids=["refused", "incomplete"],
)
def test_one_that_can_have_no_result_of_record_is_returned_with_the_cause(
    lab, sign_in, left_submitted, spoil, cause, has_outcome
):
    session = left_submitted(spoil)
    jobs.run_all_due()
    assert Outcome.objects.exists() is has_outcome
    with pytest.raises(ConflictError, match=r"Labsite 0\.1\.0") as refusal:
        approve(lab, session)
    assert cause in refusal.value.messages[1]
    page = sign_in(lab.reviewer).get(session.get_absolute_url()).text
    assert "Labsite 0.1.0, whose" in page and "Return to the technician" in page and "Approve the" not in page
