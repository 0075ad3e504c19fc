"""The counter. The sample's scope for DKD-R 5-1 is −40 to 150 °C."""

import subprocess
from datetime import timedelta
from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from PIL import Image

from calibrations.agreement import departures
from calibrations.entry.assessment import Assessment
from calibrations.services import sessions
from common import clock
from instruments.models import Customer, Instrument, Order, Receipt
from orders.counter.cells import read_points, read_tolerance
from orders.counter.forms import COLUMNS
from orders.counter.pasting import read_pasted
from orders.services.receiving import receive_order
from tests.orders.building import order_of, picture

PT100 = {"name": "Pt100", "model": "P", "procedure": "dkd-r-5-1", "points": "0; 37,5", "tolerance": "cấp A"}


def posted(customer, *rows, **more):
    cells = {f"items-{index}-{name}": text for index, row in enumerate(rows) for name, text in row.items()}
    return {"customer_name": customer, "received_on": f"{clock.today():%d/%m/%Y}", **cells, **more}


def words_of(response):
    return " ".join(subprocess.check_output(["pdftotext", "-raw", "-", "-"], input=response.content).decode().split())


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("0; 37,5; 100", [0, 37.5, 100]),
        ("-20, 0, 50 °C", [-20, 0, 50]),
        ("−20°C / 0°C / 50,5°C", [-20, 0, 50.5]),
        ("0,50,100", [0, 50, 100]),
        ("0,5, 37,5", [0.5, 37.5]),
        ("0 50 100", [0, 50, 100]),
        ("37,5", [37.5]),
        ("0,01", [0.01]),
        ("37,25;", [37.25]),
        ("(0; 100) oC", [0, 100]),
        ("", []),
    ],
)
def test_points_as_people_write_them(text, points):
    assert read_points(text) == points


@pytest.mark.parametrize("text", ["0,100", "0,100 °C", "0-100", "0 - 100", "32 °F", "nan"])
def test_doubtful_points_are_not_guessed(text):
    with pytest.raises(ValidationError):
        read_points(text)


def test_tolerances_as_people_write_them():
    written = ["a", "Cấp AA", "Class B", "IEC 60751 C", "±0,5 °C", "+/- 0.3K", ""]
    expected = [("A", None), ("AA", None), ("B", None), ("C", None), ("", 0.5), ("", 0.3), ("", None)]
    assert [read_tolerance(text) for text in written] == expected
    for text in ("D", "0", "1 %"):
        with pytest.raises(ValidationError):
            read_tolerance(text)


def test_pasting_by_headings_or_by_position(db):
    sheet = (
        "DANH SÁCH THIẾT BỊ\t\t\t\t\t\r\n"
        "STT\tSố hiệu / Serial\tTên thiết bị\tĐiểm hiệu chuẩn (°C)\tChu kỳ\tĐơn giá\r\n"
        '1\t007\tNhiệt kế Pt100\t"0\n37,5"\t12 tháng\t500\r\n'
        "\t\t\t\t\t\r\n"
    )
    rows, notes = read_pasted(sheet, COLUMNS)
    row = {"serial": "007", "name": "Nhiệt kế Pt100", "points": "0; 37,5", "interval_months": "12"}
    assert rows == [row | {"procedure": "dkd-r-5-1"}]
    assert list(map(str, notes)) == ["The column “Đơn giá” was left out."]
    rows, notes = read_pasted("Thermometer\tT\t9\tĐLVN 303\nProbe\tP\t8\tDKD\t0\tA\tGuard band\n", COLUMNS)
    assert [(row["serial"], row["procedure"], row.get("rule")) for row in rows] == [
        ("9", "dlvn-303", None),
        ("8", "dkd-r-5-1", "guard-band"),
    ]
    assert read_pasted("S1\nS2\n", COLUMNS[2:]) == ([{"serial": "S1"}, {"serial": "S2"}], [])


def test_errors_name_row_and_cell_and_keep_everything(lab, sign_in):
    client, customers = sign_in(lab.technician), Customer.objects.count()
    sent = SimpleUploadedFile("IMG_1.JPG", picture((4000, 3000), turned=True))
    assert sent.size > 5_000_000
    signed = client.post("/photographs/new/", {"file": sent}).json()["photograph"]
    rows = [PT100 | {"serial": "S1", "photographs": signed}, {"points": "0"}, PT100 | {"serial": "s1"}]
    rows.append(PT100 | {"serial": "G", "procedure": "dlvn-303"})
    page = client.post("/orders/new/", posted("Công ty Mới", *rows, customer_address="1 Example Road")).text
    assert "Row 3, Serial number: This instrument is in the order already." in page
    assert "Row 4, Class or tolerance (K): ĐLVN 303" in page
    assert signed in page
    assert 'value="0; 37,5"' in page
    assert (Order.objects.count(), Customer.objects.count()) == (0, customers)

    client.post("/orders/new/", posted("Công ty Mới", rows[0], customer_address="1 Example Road"))
    item = Order.objects.get(number=f"PYC-{clock.today().year}-0001").items.get()
    assert (item.points, item.tolerance_class, item.sessions.count()) == ([0, 37.5], "A", 0)
    shown = Image.open(BytesIO(client.get(f"/photographs/{item.photographs.get().pk}/").content))
    assert (shown.size, dict(shown.getexif())) == ((1500, 2000), {})
    refused = client.post("/photographs/new/", {"file": SimpleUploadedFile("a.jpg", b"<svg/>")})
    assert "not a whole JPEG" in refused.text

    alike = posted("Cty Moi", PT100 | {"serial": "S2"}, customer_address="2 Example Road")
    assert "Is this “Công ty Mới”?" in client.post("/orders/new/", alike).text
    assert client.post("/orders/new/", alike | {"is_another_customer": "on"}).status_code == 302
    foreign = posted("Cty Moi", PT100 | {"serial": "S1", "instrument": item.instrument_id})
    assert "belongs to another customer" in client.post("/orders/new/", foreign).text


def test_outside_the_scope_is_said_before_saving_and_on_the_receipt(lab, sign_in):
    client, customer = sign_in(lab.technician), lab.sample.customers["customer"]
    form = posted(customer.name, PT100 | {"serial": "IN-1"}, PT100 | {"serial": "OUT-1", "points": "150; 200,5"})
    warning = "Row 2: Outside the accredited scope: 200.5 °C."
    assert client.post("/orders/new/scope/", form).json() == {"warnings": [warning]}
    assert warning in client.post("/orders/new/", form).text
    assert not Order.objects.exists()
    client.post("/orders/new/", form | {"warnings_shown": warning})
    order = Order.objects.get()
    words = words_of(lab.api(lab.customer).read(f"orders/{order.pk}/receipt/"))
    for expected in (order.number, "OUT-1", "Ngoài phạm vi được công nhận: 200,5", "Outside the accredited scope"):
        assert expected in words
    assert lab.api(lab.customer2).read(f"orders/{order.pk}/receipt/").status_code == 404
    public = Client().get(f"/progress/{order.token}/").text
    assert order.number in public
    assert "OUT-1" not in public
    assert customer.name not in public


def test_the_agreement_goes_ahead_of_the_last_set_up_and_sets_the_due_date(lab):
    instrument = lab.issued("dkd-r-5-1", interval_months=12).instrument  # 0, 50, 100, 150 °C to class A
    agreed = {"points": [-20, 37.5], "tolerance": 0.25, "rule": "simple", "interval_months": 6}
    with clock.set_to(clock.now() + timedelta(days=10)):
        order = Order(customer=instrument.customer, on_site=True, site="Cold store 2")
        receive_order(lab.technician, order, [Receipt(instrument=instrument, condition="Intact", **agreed)])
        session = sessions.open_session(lab.technician, Instrument.objects.get(pk=instrument.pk))
        flowed = {key: text for key, text in session.entries.items() if key.startswith(("plan.", "conf", "loc"))}
        assert flowed == {
            "plan.nominal.0": "-20",
            "plan.nominal.1": "37.5",
            "conformity.tolerance_class": "stated",
            "conformity.tolerance": "0.25",
            "conformity.rule": "simple",
            "location": "Cold store 2",
        }
        assert departures(session, Assessment(session).work) == []
        changes = {"plan.nominal.0": "0", "conformity.tolerance": "0.3", "conformity.rule": "guard-band"}
        lab.enter(session, changes | {"location": "Laboratory"})
        said = [str(text) for text in departures(session, Assessment(session).work)]
        for text, expected in zip(said, ("-20 °C", "±0.25 K", "Simple acceptance", "Cold store 2"), strict=True):
            assert expected in text.replace("−", "-")

        lab.open(order_of(lab, 1, interval_months=24).items.get().instrument, lab.typed("dkd-r-5-1"))
        finished = lab.finish(Order.objects.last().items.get().sessions.get())
        assert finished.certificate.valid_until.year == finished.performed_on.year + 2


def test_an_order_is_corrected_and_added_to(lab, sign_in):
    client, order = sign_in(lab.manager), order_of(lab, 2, points=[0])
    first, second = order.items.order_by("pk")
    address, yesterday = f"/orders/{order.pk}/", clock.today() - timedelta(days=1)
    client.post(f"{address}edit/", {"received_on": f"{yesterday:%d/%m/%Y}", "reference": "PO-7"})
    first.refresh_from_db()
    assert first.received_on == yesterday
    client.post(f"{address}items/{first.pk}/", PT100 | {"serial": "RIGHT-1", "version": first.version})
    client.post(f"{address}items/{second.pk}/remove/")
    client.post(f"{address}add/", posted("", PT100 | {"serial": "LATE-1"}))
    assert [(item.instrument.serial, item.points, item.received_on) for item in order.items.order_by("pk")] == [
        ("RIGHT-1", [0, 37.5], yesterday),
        ("LATE-1", [0, 37.5], clock.today()),
    ]
    assert b"PO-7" in client.get("/orders/?q=late-1&export=csv").getvalue()
    assert "PO-7" not in client.get("/orders/?state=done").text
    sessions.open_session(lab.technician, Instrument.objects.get(serial="RIGHT-1"))
    assert "stays in its order" in client.post(f"{address}items/{first.pk}/remove/", follow=True).text


def test_the_api_receives_once_and_shows_a_customer_only_its_own(lab):
    api, known = lab.api(lab.technician), lab.instrument("dlvn-303")
    new = {"procedure": "dkd-r-5-1", "name": "Pt100", "serial": "N-1", "condition": "Intact"}
    body = {"customer": known.customer_id, "items": [new, {"instrument": known.pk, "condition": "Intact"}]}
    first, again = (api.send("post", "orders/", body, Idempotency_Key="k") for _ in range(2))
    assert (first.status_code, again.json(), Order.objects.count()) == (201, first.json(), 1)
    assert [item["procedure"] for item in first.json()["items"]] == ["dkd-r-5-1", "dlvn-303"]
    assert api.send("post", "orders/", body).status_code == 409
    for wrong, field in (
        ({"points": ["warm"]}, "points.0"),
        ({"serail": "1"}, "serail"),
        ({"points": [-300]}, "points"),
    ):
        refused = api.send("post", "orders/", body | {"items": [new | {"serial": "N-2"} | wrong]})
        assert (refused.status_code, refused.json()["errors"][0]["field"]) == (400, f"items.0.{field}")
    address, item = f"orders/{first.json()['id']}/", first.json()["items"][0]["id"]
    assert api.send("patch", address, {"reference": "PO-9"}, If_Match="*").json()["reference"] == "PO-9"
    assert api.send("patch", f"receipts/{item}/", {"points": [0, 90]}, If_Match="*").status_code == 200
    added = api.post(f"/api/v1/receipts/{item}/photographs/", {"file": SimpleUploadedFile("a.jpg", picture((9, 9)))})
    shown = lab.api(lab.customer).read(address).json()["items"][0]
    assert (shown["points"], shown["photographs"]) == ([0, 90], [added.json()["id"]])
    assert lab.api(lab.customer2).read("orders/").json()["results"] == []
    opened = api.send("post", "sessions/", {"instrument": known.pk})
    assert opened.status_code == 201
