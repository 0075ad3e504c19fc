"""The end of an order: its one mail, its documents, the hand-back and what the portal shows."""

import io
import threading
import zipfile

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection

from accounts import audit
from accounts.models import AuditEntry
from calibrations.services import sessions
from certificates.models import stored_document
from certificates.services import issuing, rendering
from common import jobs
from common.errors import ConflictError
from common.models import Job, Mail
from instruments.models import HandOver, Receipt
from instruments.services import register
from operations.sample import readings
from orders.services import handing_back, telling
from tests.documents import text_of
from tests.orders.building import order_of

CRACKED = {"inspection.bulb": "fail"}


@pytest.fixture
def quick_pdfs(monkeypatch):
    """For tests of who is told when, which would otherwise spend their time on typesetting."""
    monkeypatch.setattr(rendering, "pdf_of", lambda html, *_dcc: html.encode())
    monkeypatch.setattr(rendering.signing, "stored_key", lambda _laboratory: None)


def english_order(lab, count, procedure="dlvn-303", **particulars):
    lab.take_days(0, 0)
    order = order_of(lab, count, procedure, **particulars)
    audit.update(lab.manager, order.customer, language="en")
    return order, list(order.items.order_by("pk"))


def draft(lab, item, changes=()):
    return lab.draft(item.instrument.procedure, changes, instrument=item.instrument)


def approved(lab, item, changes=()):
    return lab.approve(lab.submit(draft(lab, item, changes)))


def subjects(mailoutbox):
    jobs.run_all_due()
    return [mail.subject for mail in mailoutbox]


def test_from_the_last_approval_to_the_slip(lab, sign_in, mailoutbox):
    order, items = english_order(lab, 3, "dkd-r-5-1", contact="Người Mẫu", email="buyer@example.com", accessories="Hộp")
    # IEC 60751 class A allows 0.15 K at 0 °C; 100.16 Ω is 0.16 Ω / 0.391 Ω/K = 0.41 K off.
    good = approved(lab, items[0])
    off = approved(lab, items[1], readings.pt100(lab.random, 100.16, (0, 50, 100, 150)))
    Job.objects.filter(kind="record").delete()
    clerk = sign_in(lab.technician)
    assert clerk.get(f"/orders/{order.pk}/documents/").status_code == 409
    assert "Documents still being prepared" in clerk.get(f"/orders/{order.pk}/").text
    assert subjects(mailoutbox) == []

    archive = zipfile.ZipFile(io.BytesIO(clerk.get(f"/orders/{order.pk}/documents/").getvalue()))
    labels = text_of(archive.read("tem-labels.pdf"))
    for session in (good, off):
        signed = stored_document(session.pk, "certificate")
        assert archive.read(signed.name) == signed.data
        assert session.certificate.number in labels
    assert archive.read("CON-THIEU-still-to-come.txt").decode().splitlines()[1:] == [str(items[2].instrument)]
    theirs = zipfile.ZipFile(io.BytesIO(sign_in(lab.customer).get(f"/orders/{order.pk}/documents/").getvalue()))
    assert set(archive.namelist()) - set(theirs.namelist()) == {"tem-labels.pdf"}

    address = f"/orders/{order.pk}/hand-back/"
    form = clerk.post(address).context["form"]
    assert (form["to"].value(), sorted(form["items"].value())) == ("Người Mẫu", [items[0].pk, items[1].pk])
    assert [pk for pk, _text in form.fields["unfinished"].choices] == [items[2].pk]
    assert not HandOver.objects.exists()
    clerk.post(address, {"confirmed": 1, "items": [items[0].pk, items[1].pk], "to": "Người Nhận Mẫu"})
    slip = text_of(clerk.get(f"/hand-overs/{HandOver.objects.get().pk}/slip/").content)
    handed, staying = slip.split("Still in the laboratory")
    for text in (order.number, "Hộp", good.certificate.number, off.certificate.number, "Does not conform"):
        assert text in handed
    assert items[2].instrument.serial not in handed
    assert all(text in staying for text in (items[2].instrument.serial, "Người Nhận Mẫu", str(lab.technician)))

    clerk.post(f"/orders/{order.pk}/close-items/", {"confirmed": 1, "items": items[2].pk, "reason": "Open circuit"})
    assert subjects(mailoutbox) == [f"Order {order.number} is complete"]
    assert {"buyer@example.com", lab.customer.email} <= set(mailoutbox[0].to)
    assert mailoutbox[0].body.split("Please note:\n")[1].split("\n\n")[0].splitlines() == [
        f"- {items[1].instrument}: Does not conform",
        f"- {items[2].instrument}: Can't be done (Open circuit)",
    ]


def test_one_mail_then_one_for_an_amendment_and_one_for_an_added_item(lab, mailoutbox, quick_pdfs, sign_in):
    order, items = english_order(lab, 2)
    passed, failed = approved(lab, items[0]), approved(lab, items[1], CRACKED)
    complete = f"Order {order.number} is complete"
    assert subjects(mailoutbox) == [complete]
    assert f"- {items[1].instrument}: {failed.outcome_badge}" in mailoutbox[0].body
    archive = zipfile.ZipFile(io.BytesIO(sign_in(lab.customer).get(f"/orders/{order.pk}/documents/").getvalue()))
    assert stored_document(failed.pk, "notice").name in archive.namelist()

    rendering.render_certificate(passed.pk)
    rendering.render_notice(failed.pk)
    handing_back.hand_back(lab.technician, order, "Someone", None)
    assert subjects(mailoutbox) == [complete]

    amendment = issuing.amend_failure(lab.technician, failed, "Another bulb")
    lab.enter(amendment, {"inspection.bulb": "pass"}, "Another bulb")
    lab.approve(lab.submit(amendment))
    assert len(subjects(mailoutbox)) == 2
    assert amendment.certificate.number in mailoutbox[1].subject

    added = Receipt(instrument=lab.instrument("dlvn-303"), order=order, condition="Intact")
    approved(lab, register.save_receipt(lab.technician, added))
    assert subjects(mailoutbox)[2:] == [complete]
    assert "up to date" in mailoutbox[2].body and "up to date" not in mailoutbox[0].body

    without_order = lab.issued()
    assert without_order.number in subjects(mailoutbox)[3]


def test_two_workers_that_finish_together_send_one_mail(committed_lab, quick_pdfs, monkeypatch):
    lab = committed_lab
    order, items = english_order(lab, 2)
    failed = [approved(lab, item, CRACKED) for item in items]
    together = threading.Barrier(2, timeout=60)
    store = rendering.writing

    def store_together():
        together.wait()
        return store()

    def work(session):
        try:
            rendering.render_notice(session.pk)
            telling.tell_if_complete(order)
        finally:
            connection.close()

    monkeypatch.setattr(rendering, "writing", store_together)
    workers = [threading.Thread(target=work, args=[session]) for session in failed]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    assert Mail.objects.filter(subject__contains=order.number).count() == 1


def test_unfinished_work_is_named_and_a_hand_back_can_be_undone(lab):
    order, (closed, waiting) = english_order(lab, 2)
    other, (foreign,) = english_order(lab, 1, owner="customer2")
    api, path = lab.api(lab.technician), f"orders/{order.pk}"
    assert api.send("post", f"{path}/hand-back/", {"to": "A"}).status_code == 409
    assert api.send("post", f"{path}/hand-back/", {"to": "A", "unfinished": [foreign.pk]}).status_code == 400
    api.send("post", f"{path}/close-items/", {"items": [closed.pk], "reason": "Broken"})
    assert api.send("post", f"{path}/hand-back/", {"to": " "}).status_code == 400
    answer = api.send("post", f"{path}/hand-back/", {"to": "Wrong person"}).json()
    assert answer["items"] == [closed.pk]
    assert [left["item"] for left in answer["left"]] == [waiting.pk]
    assert waiting.instrument.serial in answer["left"][0]["message"]
    assert lab.api(lab.customer).read("hand-overs/").json()["results"][0]["items"] == [closed.pk]
    assert lab.api(lab.customer2).read("hand-overs/").json()["results"] == []
    assert api.send("post", f"{path}/reopen-items/", {"items": [closed.pk], "reason": "x"}).status_code == 409

    api.send("post", f"{path}/undo-hand-back/", {"items": [closed.pk], "reason": "Wrong box"})
    assert register.stay_of(closed.instrument) == closed
    assert not HandOver.objects.exists()
    assert "Wrong person" in str(AuditEntry.objects.get(reason="Wrong box").changes)

    handing_back.hand_back(lab.technician, order, "B", None, unfinished=[waiting.pk])
    register.save_receipt(lab.technician, Receipt(instrument=waiting.instrument, condition="Back again"))
    with pytest.raises(ConflictError, match="received again"):
        handing_back.undo_hand_back(lab.technician, order, [waiting.pk], "Slip of the hand")
    with pytest.raises(PermissionDenied):
        handing_back.hand_back(lab.reviewer, other, "C", None, [foreign.pk])


def test_closing_keeps_the_readings_and_spares_submitted_and_approved_work(lab):
    order, items = english_order(lab, 3)
    ids = [item.pk for item in items]
    session = draft(lab, items[0])
    session.refresh_from_db()
    typed = dict(session.entries)
    lab.submit(draft(lab, items[1]))
    approved(lab, items[2])
    with pytest.raises(ValidationError, match="Give a reason"):
        handing_back.close(lab.technician, order, ids, " ")
    done = handing_back.close(lab.technician, order, ids, "The column is broken")
    session.refresh_from_db()
    assert (done.items, list(done.left), session.status, session.entries) == (ids[:1], ids[1:], "cancelled", typed)
    assert handing_back.reopen(lab.technician, order, ids, "It was rejoined").items == ids[:1]
    assert sessions.open_session(lab.technician, items[0].instrument).receipt == items[0]


def test_the_portal_shows_progress_but_nothing_unapproved_internal_or_foreign(lab, sign_in):
    order, items = english_order(lab, 3, note="Pays late", reference="PO-77")
    other, _items = english_order(lab, 1, owner="customer2")
    failing = lab.submit(draft(lab, items[0], CRACKED))
    handing_back.close(lab.technician, order, [items[1].pk], "The column is broken")
    hand_over, _done = handing_back.hand_back(lab.technician, order, "Someone", [items[1].pk])
    owner, outsider = sign_in(lab.customer), sign_in(lab.customer2)

    page = owner.get(f"/portal/orders/{order.pk}/").text
    for shown in ("1 of 3 finished", "In progress", "The column is broken", "PO-77", f"/hand-overs/{hand_over.pk}/"):
        assert shown in page
    for hidden in ("Pays late", "Fail", "review", failing.number, "Undo"):
        assert hidden not in page
    for address in ("/portal/", "/portal/orders/", "/portal/orders/?export=csv"):
        listed = outsider.get(address).getvalue().decode()
        assert other.number in listed and order.number not in listed
    for address in (
        f"/portal/orders/{order.pk}/",
        f"/orders/{order.pk}/documents/",
        f"/hand-overs/{hand_over.pk}/slip/",
    ):
        assert outsider.get(address).status_code == 404
    assert owner.get("/portal/orders/", {"q": "PO-77"}).context["listed"]["rows"]
