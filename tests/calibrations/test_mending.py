"""Mistakes in a session can be undone, and the trail keeps them."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts import history
from calibrations.entry.frozen import approved_work
from calibrations.models import Session
from calibrations.services import mending, review, sessions
from certificates.documents.facts import with_dates
from certificates.documents.printing import html_of
from common.errors import ConflictError
from instruments.models import Receipt
from instruments.services import register
from operations.sample import readings
from tests.laboratory import GLASS_POINTS, PASSWORD


def readings_of(session):
    return {key: text for key, text in session.entries.items() if key.startswith(("points.", "recheck.re"))}


def received(lab, owner="customer2", **agreed):
    instrument = lab.instrument("dlvn-303", owner)
    register.save_receipt(lab.technician, Receipt(instrument=instrument, condition="Scratched", **agreed))
    return instrument


def test_another_procedure_keeps_every_reading_and_leaves_the_run(lab):
    lead = lab.draft()
    session = lab.open(lab.instrument("dlvn-303"), readings.glass(lab.random, GLASS_POINTS, 0.1), lead)
    before = readings_of(session)
    api = lab.api(lab.technician)
    for procedure in ("dkd-r-5-1", "dlvn-302", "dlvn-244", "dlvn-303"):
        answer = api.send("post", f"sessions/{session.pk}/change/", {"procedure": procedure, "reason": "Wrong form"})
        assert answer.json()["procedure"] == procedure
        session.refresh_from_db()
        assert readings_of(session) == before and session.run is None
        assert not any(key.startswith("confirmations.") for key in session.entries)
        assert api.read(f"sessions/{session.pk}/entries/").json()["can_submit"] is False
    assert len(before) == 100  # 6 points of 3 series, and 2 series of the recheck, with 5 readings each
    trail = history.entries_of(session).filter(reason="Wrong form")
    assert any(["procedure", "dlvn-303", "dkd-r-5-1"] in entry.changes for entry in trail)


def test_another_instrument_brings_its_own_customer_receipt_and_agreement(lab, sign_in):
    session, other = lab.draft(changes={"location": "The first customer's site"}), lab.draft(owner="customer2")
    first, before, right = session.instrument, readings_of(session), received(lab, tolerance=0.3)
    client, form = sign_in(lab.technician), {"procedure": "dlvn-303", "reason": "Mixed up"}
    client.post(f"/sessions/{session.pk}/change/", form | {"instrument": right.pk})
    session.refresh_from_db()
    assert (session.instrument, session.customer, session.receipt.condition) == (right, right.customer, "Scratched")
    assert readings_of(session) == before and "first customer" not in session.entries["location"]
    assert session.entries["thermometer.permitted_error"] == "0.3"
    assert sessions.open_session(lab.technician, first).instrument == first

    second = other.instrument
    refused = client.post(f"/sessions/{session.pk}/change/", form | {"instrument": second.pk})
    assert f"has the open session {other}" in refused.text
    client.post(f"/sessions/{session.pk}/change/", form | {"instrument": second.pk, "swap": "on"})
    swapped = Session.objects.filter(pk__in=[session.pk, other.pk]).order_by("pk")
    assert [(draft.instrument, draft.receipt.instrument) for draft in swapped] == [(second, second), (right, right)]


def test_no_work_starts_on_an_item_that_is_closed_or_handed_back(lab):
    closed, gone, draft = received(lab, closed_because="No bath is deep enough"), received(lab), lab.draft()
    register.hand_back(lab.technician, gone)
    for instrument, why in ((closed, "deep enough"), (gone, "Receive the instrument")):
        with pytest.raises(ConflictError, match=why):
            sessions.open_session(lab.technician, instrument)
        with pytest.raises(ConflictError, match=why):
            mending.change_instrument(lab.technician, draft, instrument, "Mixed up")


def test_only_its_technician_takes_a_submission_back_and_never_after_approval(lab):
    session = lab.submit(lab.draft())
    seen_by_the_reviewer, path = session.submission_id, f"sessions/{session.pk}/take-back/"
    stranger = lab.person("stranger", ["dlvn-303"], is_technician=True)
    assert lab.api(stranger).send("post", path).status_code == 403
    answer = lab.api(lab.technician).send("post", path).json()
    assert (answer["status"], answer["verdict"], session.submissions.count()) == ("draft", None, 1)
    with pytest.raises(ConflictError, match="not awaiting review"):
        review.approve(lab.reviewer, session, seen_by_the_reviewer, PASSWORD)
    lab.submit(session)
    with pytest.raises(ConflictError, match="submitted anew"):
        review.approve(lab.reviewer, session, seen_by_the_reviewer, PASSWORD)
    seen_by_the_technician = Session.objects.get(pk=session.pk)
    lab.approve(session)
    with pytest.raises(ConflictError, match="has been approved"):
        mending.take_back(lab.technician, seen_by_the_technician)


def test_the_note_and_files_reach_the_reviewer_and_no_customer(lab, sign_in):
    session, technician = lab.draft(), sign_in(lab.technician)
    technician.post(f"/sessions/{session.pk}/note/", {"note": "The stirrer rattled"})
    files = [SimpleUploadedFile("page.html", b"<b>1</b>", "text/html"), SimpleUploadedFile("bath.jpg", b"\xff\xd8")]
    technician.post(f"/sessions/{session.pk}/files/", {"files": files})
    lab.submit(session)
    reviewer = sign_in(lab.reviewer)
    page = reviewer.get(session.get_absolute_url()).text
    assert "The stirrer rattled" in page and "page.html" in page and "bath.jpg" in page
    served = reviewer.get(f"/sessions/{session.pk}/files/{session.attachments.get(name='page.html').pk}/")
    assert served["Content-Type"] == "application/octet-stream" and "attachment" in served["Content-Disposition"]

    lab.approve(session)
    path, customer = f"sessions/{session.pk}/", lab.api(lab.customer)
    assert lab.api(lab.reviewer).read(f"{path}note/").json() == {"note": "The stirrer rattled"}
    assert lab.api(lab.technician).send("post", f"{path}note/", {"note": ""}).status_code == 409
    assert customer.read(f"{path}note/").status_code == 403
    record = html_of("record", with_dates(session.snapshot.facts), approved_work(session))
    assert session.number in customer.read(path).text and "rattled" not in customer.read(path).text + record
