"""Subcontractors' certificates through the API."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.certificates.subcontracting import blank_pdf, day
from tests.orders.building import order_of


def test_recording_correcting_and_withdrawing(lab):
    order = order_of(lab, 1)
    item, api, customer = order.items.get(), lab.api(lab.technician), lab.api(order.customer.contacts.get())

    def send(**changes):
        facts = {"instrument": item.instrument_id, "item": item.pk, "issuer": "Example Lab", "number": "EX/1"}
        facts |= {"performed_on": day(0), "outcome": "conforms", "pdf": SimpleUploadedFile("a.pdf", blank_pdf())}
        return api.post("/api/v1/subcontractor-certificates/", facts | changes)

    assert send(outcome="splendid").status_code == 400
    made = send()
    assert made.status_code == 201
    path = f"subcontractor-certificates/{made.json()['id']}/"
    assert customer.read(f"{path}pdf/").content == blank_pdf()
    (shown,) = customer.read(f"orders/{order.pk}/").json()["items"]
    assert (shown["stage"], shown["outcome"], shown["done_elsewhere"]) == ("ready", "conforms", made.json()["id"])

    due = {"due_on": str(day(-90))}
    assert api.send("patch", path, due, If_Match=made["ETag"]).status_code == 400  # no reason
    assert api.send("patch", path, due | {"reason": "Left out"}, If_Match=made["ETag"]).status_code == 200
    assert api.send("patch", path, due | {"reason": "Stale"}, If_Match=made["ETag"]).status_code == 412
    assert customer.read(f"instruments/{item.instrument_id}/").json()["due_on"] == due["due_on"]

    assert api.send("post", f"{path}withdraw/", {"reason": "Wrong file"}).json()["withdrawn_on"] == str(day(0))
    assert customer.read("subcontractor-certificates/").json()["results"] == []
